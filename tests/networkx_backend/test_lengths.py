"""Weights as lengths against plain NetworkX: centralities, all pairs, and routes."""

import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grbalgos as ga
from grbalgos.algorithms.paths import preprocessing
from grbalgos.networkx import interface, lengths
from grbalgos.networkx.caching import cached_conversion
from tests.networkx_backend.test_answers import WEIGHTS, check, graphs, nodes_of
from tests.networkx_backend.test_measures import BACKENDS, answer, lengths_of
from tests.networkx_backend.test_measures import check as check_rounded

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
half = settings(max_examples=settings().max_examples // 2)
# Their sums are exact, so both sides see the same ties.
UNMIXED = [st.none(), st.integers(1, 3), st.sampled_from([0.25, 0.5, 1.0]), st.just(2.5)]
POSITIVE = [*UNMIXED, st.sampled_from([None, 0.5, 2])]
CUTOFFS = st.sampled_from([None, None, -1, 0, 0.3, 1.5, 2, 10**400, float("nan")])
ATTRIBUTES = st.sampled_from([None, "weight"])


def with_weights(G, draw):
    nx.set_edge_attributes(G, {edge: draw() for edge in G.edges}, "weight")
    return G


@half
@given(graphs(weights=POSITIVE), st.booleans(), ATTRIBUTES, st.data())
def test_betweenness(G, normalized, weight, data):
    k, seed = data.draw(st.none() | st.integers(0, len(G) + 1)), data.draw(st.integers(0, 9))
    check("betweenness_centrality", G, k, normalized, "weight", seed=seed)
    sources = data.draw(st.lists(nodes_of(G), unique=True))
    check("betweenness_centrality_subset", G, sources, list(G), normalized, "weight")
    if (0, 1) not in G or not G.has_edge(0, 1):
        check("edge_betweenness_centrality", G, k, normalized, weight, seed=seed)


def test_a_node_that_is_equal_to_an_edge_is_declined():
    with pytest.raises(NotImplementedError):
        nx.edge_betweenness_centrality(nx.Graph([(0, 1), (1, (0, 1))]), backend="grbalgos")


@half
@given(graphs(weights=UNMIXED), st.booleans(), ATTRIBUTES, st.data())
def test_closeness_and_its_kin(G, is_connected, weight, data):
    one, some = st.none() | nodes_of(G), st.lists(nodes_of(G))
    if is_connected:
        nx.add_cycle(G, list(G), weight=next((w for *_, w in G.edges(data="weight") if w), 1))
    check_rounded("closeness_centrality", G, data.draw(one), "weight", is_connected)
    check_rounded("harmonic_centrality", G, data.draw(one | some), "weight")
    check("eccentricity", G, data.draw(one | some), weight="weight")
    method = data.draw(st.sampled_from([None, "unweighted", "bellman-ford", "floyd-warshall", "?"]))
    check_rounded("average_shortest_path_length", G, weight, method)


@pytest.mark.parametrize("length", [0, -1, float("inf"), float("nan"), 2**53])
def test_lengths_that_a_centrality_cannot_use_are_declined(length):
    G = nx.Graph([(0, 1, {"w": length}), (1, 2, {"w": 1})])
    for name in ("betweenness_centrality", "edge_betweenness_centrality", "eccentricity"):
        with pytest.raises(NotImplementedError):
            getattr(nx, name)(G, weight="w", backend="grbalgos")
    with pytest.raises(NotImplementedError):
        nx.harmonic_centrality(G, distance="w", backend="grbalgos")


@half
@given(graphs(), CUTOFFS)
def test_all_pairs(G, cutoff):
    check("all_pairs_shortest_path_length", G, cutoff)
    check("all_pairs_dijkstra_path_length", G, cutoff)


@half
@given(graphs(weights=[*WEIGHTS, st.integers(-1, 4)]))
def test_all_pairs_by_bellman_and_ford(G):
    ours, theirs = (answer("all_pairs_bellman_ford_path_length", G, backend=b) for b in BACKENDS)
    assert ours == theirs


def test_all_pairs_follow_a_graph_that_changes_between_rows():
    G = nx.path_graph(4)
    rows = nx.all_pairs_shortest_path_length(G, backend="grbalgos")
    assert next(rows)[1][3] == 3
    G.add_edge(1, 3)
    assert next(rows)[1][3] == 1


@given(graphs(), CUTOFFS, st.data())
def test_routes(G, cutoff, data):
    u, v = data.draw(nodes_of(G)), data.draw(nodes_of(G))
    check("dijkstra_path", G, u, v)
    check("dijkstra_path_length", G, u, v)
    check("shortest_path_length", G, u, v, "weight")
    check("single_source_dijkstra", G, u, v, cutoff)
    check("single_source_dijkstra", G, u, None, cutoff)
    ours, theirs = (answer("bidirectional_dijkstra", G, u, v, backend=b) for b in BACKENDS)
    if isinstance(theirs, tuple):
        assert ours[0] == pytest.approx(theirs[0])
        assert lengths_of(G, ours[1], "weight") == (u, v, pytest.approx(theirs[0]))
    else:
        assert ours == theirs


def test_a_path_goes_through_the_first_queued_of_parents_that_tie():
    """2 is queued before 1, though it comes later among the nodes. Nothing ties with 3."""
    G = nx.empty_graph(4)
    G.add_edges_from([(0, 2), (0, 1), (1, 3), (2, 3)])
    assert nx.dijkstra_path(G, 0, 3, backend="grbalgos") == [0, 2, 3]
    assert nx.single_source_dijkstra(G, 0, backend="grbalgos")[1][3] == [0, 2, 3]
    assert nx.shortest_path(G, 0, backend="grbalgos")[3] == [0, 2, 3]


@pytest.mark.parametrize("most", [3, 200])
def test_ties_keep_their_order_in_several_blocks(most):
    draw = random.Random(0)
    G = with_weights(nx.gnm_random_graph(70, 160, seed=0), lambda: draw.randint(1, most))
    check("all_pairs_dijkstra_path_length", G)


def test_floats_are_exact_on_a_graph_that_has_a_hierarchy(monkeypatch):
    monkeypatch.setattr(preprocessing, "BUILDING_COST", -(10**9))
    G = with_weights(nx.grid_2d_graph(12, 12), random.Random(0).random)
    nx.closeness_centrality(G, distance="weight", backend="grbalgos")
    graph = cached_conversion(G).weights("weight").graph
    assert preprocessing.preprocessing(graph._adjacency, weighted=True).built
    check("single_source_dijkstra", G, (0, 0))
    check("dijkstra_path_length", G, (0, 0), (11, 11))
    paths = nx.shortest_path(G, (0, 0), None, "weight", "bellman-ford", backend="grbalgos")
    assert paths == nx.shortest_path(G, (0, 0), None, "weight")


def test_a_search_stops_at_its_cutoff_or_target(monkeypatch):
    reached, search = [], ga.shortest_paths

    def counted(*args):
        reached.append(len((found := search(*args)).distances))
        return found

    monkeypatch.setattr(lengths.ga, "shortest_paths", counted)
    G = nx.path_graph(1000)
    check("single_source_dijkstra_path_length", G, 0, 4)
    check("dijkstra_path", G, 0, 6)
    assert reached == [5, 7]


def test_unchanged_code_sends_only_what_gains_and_stays_the_same():
    draw = random.Random(0)
    G = with_weights(nx.gnm_random_graph(1000, 8000, seed=0), lambda: draw.randint(1, 9))
    ga.as_graph(nx.path_graph(2))  # loads GraphBLAS

    def is_taken(name, *args, **kwargs):
        return interface.should_run(name, (G, *args), kwargs) is True

    by_ties = ("betweenness_centrality", "edge_betweenness_centrality", "eccentricity")
    by_sums = ("average_shortest_path_length", "all_pairs_dijkstra_path_length")
    assert all(is_taken(name, weight="weight") for name in by_ties + by_sums)
    assert not is_taken("all_pairs_dijkstra_path_length", cutoff=3)
    assert not is_taken("dijkstra_path", 0, 1)
    assert not is_taken("single_source_dijkstra", 0, 1)
    G.add_edge(0, 1, weight=0.1)
    assert not any(is_taken(name, weight="weight") for name in by_ties)
    assert all(is_taken(name, weight="weight") for name in by_sums)
    assert is_taken("closeness_centrality", distance="weight")


def test_weights_that_are_declined_do_not_bar_a_call_without_them():
    G = with_weights(nx.gnm_random_graph(1000, 8000, seed=0), lambda: 0)
    with pytest.raises(NotImplementedError):
        nx.closeness_centrality(G, distance="weight", backend="grbalgos")
    assert interface.should_run("closeness_centrality", (G, None, "weight"), {}) is not True
    assert interface.should_run("closeness_centrality", (G,), {}) is True
