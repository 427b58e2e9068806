"""Which calls the backend takes, and what it keeps between them."""

import copy
import logging
import os
import pickle
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from grbalgos.networkx import WHEN_NAMED, backend_info, conversion, cost_model, interface
from grbalgos.networkx.shape import shape_of

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")


@pytest.fixture
def G():
    return nx.gnm_random_graph(2000, 16000, seed=0)


@pytest.fixture
def taken(caplog):
    """With the backend first in priority: whether it took a call."""

    def call(function, *args, **kwargs):
        caplog.clear()
        with nx.config.backend_priority(algos=["grbalgos"]), caplog.at_level(logging.DEBUG):
            function(*args, **kwargs)
        return "Using backend 'grbalgos'" in caplog.text

    return call


def run(code, **variables):
    command = [sys.executable, "-W", "error", "-c", code]
    return subprocess.check_output(command, env=os.environ | variables, text=True).splitlines()


def test_small_work_loads_nothing_heavy():
    code = """if True:
        import sys, networkx as nx
        nx.triangles(nx.karate_club_graph()), nx.triangles(nx.gnm_random_graph(2000, 16000))
        print({"graphblas", "numpy", "polars"} & set(sys.modules))
        print("grbalgos" in nx.pagerank.backends)
    """
    assert run(code, NETWORKX_BACKEND_PRIORITY="grbalgos") == ["set()", "True"]


def test_the_priority_variable_keeps_the_answers_of_unchanged_code():
    code = """if True:
        import sys, networkx as nx
        from grbalgos.networkx import cost_model
        cost_model.LOADING = 0  # or the graph would have to be far larger
        G = nx.gnm_random_graph(5000, 20_000, seed=0)
        print(nx.clustering(G), nx.single_source_dijkstra_path_length(G, 0), nx.core_number(G))
        print("graphblas" in sys.modules)
    """
    plain = run(code, NETWORKX_BACKEND_PRIORITY="")
    ours = run(code, NETWORKX_BACKEND_PRIORITY="grbalgos", NETWORKX_WARNINGS_TO_IGNORE="cache")
    assert (plain[1], ours[1]) == ("False", "True")
    assert plain[0].split() == ours[0].split()


class Complement(nx.Graph):
    def __getitem__(self, node):
        return {other: {} for other in self._adj.keys() - self._adj[node] - {node}}


@pytest.mark.parametrize(
    ("name", "kind", "arguments", "reason"),
    [
        ("pagerank", nx.MultiGraph, {}, "parallel"),
        ("clustering", nx.DiGraph, {}, "directed"),
        ("core_number", nx.DiGraph, {}, "directed"),
        ("core_number", Complement, {}, "redefines"),
        ("clustering", nx.Graph, {"weight": "w"}, "weight is not"),
        ("k_truss", nx.Graph, {"k": 2.5}, "integer"),
        ("betweenness_centrality", nx.MultiGraph, {"weight": "w"}, "parallel"),
        ("closeness_centrality", nx.MultiGraph, {"distance": "w"}, "parallel"),
        ("edge_betweenness_centrality", nx.MultiGraph, {}, "parallel"),
        ("harmonic_centrality", nx.Graph, {"distance": max}, "function"),
        ("betweenness_centrality", nx.Graph, {"endpoints": True}, "endpoints"),
        ("betweenness_centrality_subset", nx.Graph, {"sources": [0], "targets": [1]}, "every"),
        ("betweenness_centrality_subset", nx.Graph, {"sources": [0, 0], "targets": []}, "repeated"),
        ("single_source_dijkstra_path_length", nx.Graph, {"source": 0, "weight": max}, "function"),
    ],
)
def test_what_is_not_covered_is_declined_with_a_reason(name, kind, arguments, reason):
    with pytest.raises(NotImplementedError) as raised:
        getattr(nx, name)(kind([(0, 1)]), backend="grbalgos", **arguments)
    assert reason in str(raised.value.__cause__)


def test_small_or_local_work_is_left_to_networkx(G, taken):
    assert taken(nx.pagerank, G)
    assert not taken(nx.pagerank, nx.karate_club_graph())
    assert not taken(nx.clustering, G, 0)
    assert not taken(nx.single_source_shortest_path_length, G, 0, cutoff=1)
    path = nx.path_graph(20_000)
    assert taken(nx.pagerank, path)
    assert not taken(nx.descendants, path, 0)
    assert not taken(nx.core_number, path)


@pytest.mark.parametrize("name", WHEN_NAMED)
def test_an_answer_that_may_differ_is_given_only_when_the_backend_is_named(name, G, monkeypatch):
    monkeypatch.setattr(interface, "why_not_faster", lambda *_: None)
    assert interface.should_run("pagerank", (G,), {}) is True
    assert interface.should_run(name, (G,), {}) == WHEN_NAMED[name]
    assert "only when" in backend_info()["functions"][name]["additional_docs"]
    manual = (Path(__file__).parents[2] / "docs/networkx.md").read_text(encoding="utf-8")
    assert f"`{name}`" in manual.split("## Only when named")[1].split("\n## ")[0]


def test_a_search_is_taken_once_the_graph_is_converted_or_often_searched(taken):
    G = nx.barabasi_albert_graph(25_000, 2, seed=0)
    choices = [taken(nx.descendants, G, node) for node in range(20)]
    assert choices == sorted(choices)
    assert (choices[2], choices[-1]) == (False, True)
    G.add_edge(0, "new")
    assert not taken(nx.is_connected, G)
    assert taken(nx.triangles, G)
    assert taken(nx.is_connected, G)
    assert not taken(nx.bfs_layers, G, 0)  # the caller may stop at any layer
    G.add_node("alone")
    assert taken(nx.triangles, G)
    assert not taken(nx.descendants, G, "alone")
    nx.add_path(G, range(24_999, 26_000))
    assert taken(nx.triangles, G)
    assert not taken(nx.descendants, G, 0)  # each step along the tail would cost a product


def test_a_loop_that_changes_the_graph_does_not_pay_for_measuring_it(taken):
    G = nx.path_graph(12_000)
    for node in range(3):
        G.remove_node(node)
        assert not taken(nx.is_connected, G)
        assert not taken(nx.number_connected_components, G)
        assert "_degrees" not in vars(shape_of(G))


def test_eccentricity_stays_where_networkx_raises_after_one_search(G, taken):
    assert taken(nx.eccentricity, G, range(200))
    for change in (lambda: G.add_node("a"), lambda: G.add_edge("a", "b")):
        change()
        assert "raises" in interface.should_run("eccentricity", (G,), {})


def test_a_run_of_small_searches_is_seldom_probed(taken, monkeypatch):
    probes = []
    monkeypatch.setattr(cost_model, "reaches", lambda *args: probes.append(args))
    G = nx.caveman_graph(20, 5)
    assert not taken(lambda: dict(nx.all_pairs_dijkstra_path_length(G)))
    assert len(probes) == 7  # of 100


@pytest.mark.parametrize("function", [nx.closeness_centrality, nx.eccentricity])
def test_searches_from_every_node_stay_where_they_are_long_or_small(function):
    for G in (nx.path_graph(1000), nx.caveman_graph(400, 5)):
        assert interface.should_run(function.__name__, (G,), {}) is not True


def test_graphblas_is_loaded_for_a_call_that_repays_it_or_after_many(G, monkeypatch):
    monkeypatch.delitem(sys.modules, "grbalgos.graph")
    monkeypatch.setattr(cost_model, "_forgone", 0)
    choices = [interface.should_run("clustering", (G,), {}) is True for _ in range(50)]
    assert (any(choices[:10]), choices[-1]) == (False, True)
    monkeypatch.setattr(cost_model, "_forgone", 0)
    assert interface.should_run("betweenness_centrality", (G,), {}) is True


def test_one_conversion_serves_until_the_graph_changes(monkeypatch):
    built, build = [], conversion.build_matrix
    monkeypatch.setattr(conversion, "build_matrix", lambda *args: built.append(1) or build(*args))
    G = nx.path_graph(3)
    for function in (nx.triangles, nx.pagerank, nx.core_number):
        function(G, backend="grbalgos")
    assert len(built) == 1
    G.add_edge(0, 2)
    assert nx.triangles(G, backend="grbalgos") == {0: 1, 1: 1, 2: 1}


def test_unchanged_code_may_set_a_weight_in_place(G, taken):
    with nx.config.backend_priority(algos=["grbalgos"]):
        before = nx.pagerank(G)
        G[0][next(iter(G[0]))]["weight"] = 1000
        after = nx.pagerank(G)
    assert before != after == pytest.approx(nx.pagerank(G), abs=1e-12)
    assert taken(nx.pagerank, G)


def test_unusable_weights_fall_back_to_networkx(G, taken):
    G.add_edge(0, 1, weight="3")
    with nx.config.backend_priority(algos=["grbalgos"]):
        found = nx.pagerank(G)
    assert found == nx.pagerank(G)
    assert not taken(nx.pagerank, G)  # they are not read a second time


def test_a_view_follows_the_graph_behind_it():
    G = nx.path_graph(4)
    view = G.subgraph([0, 1, 2])
    assert nx.transitivity(view, backend="grbalgos") == 0
    G.add_edge(0, 2)
    assert nx.transitivity(view, backend="grbalgos") == 1


def test_a_heavy_call_on_a_view_is_taken_and_never_stale(G, taken):
    view = G.subgraph(range(1900))
    assert taken(nx.clustering, view)
    assert not taken(nx.clustering, G.subgraph(range(60)))
    G.add_edges_from((0, node) for node in range(1, 2000))
    with nx.config.backend_priority(algos=["grbalgos"]):
        found = nx.triangles(view)
    assert taken(nx.triangles, view)
    assert found == nx.triangles(view.copy())


def test_a_search_on_an_empty_view_raises_as_in_networkx(G, taken):
    with pytest.raises(nx.NodeNotFound):
        taken(nx.single_source_dijkstra_path_length, G.subgraph([]), 0)


def test_the_conversion_stays_out_of_pickles_and_copies():
    G = nx.complete_graph(3)
    nx.triangles(G, backend="grbalgos")
    shape_of(G)
    assert b"Converted" not in pickle.dumps(G)
    assert b"Shape" not in pickle.dumps(G)
    for H in (pickle.loads(pickle.dumps(G)), copy.deepcopy(G)):
        assert nx.triangles(H, backend="grbalgos") == {0: 1, 1: 1, 2: 1}
