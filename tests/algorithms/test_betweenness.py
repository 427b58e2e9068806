from collections import Counter
from dataclasses import replace
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import grbalgos as ga
from grbalgos.algorithms.centrality import path_counts
from grbalgos.algorithms.paths import many_sources
from grbalgos.testing import copies, graphs, oracles, structured
from tests.strategies import LENGTHS, block_settings, each_shape, few, some, vertices


def check_vertices(drawn, sources, weighted):
    starts = range(drawn.size) if sources is None else sources
    expected = oracles.betweenness(drawn.edges, starts, drawn.weights if weighted else None)
    found = ga.betweenness(drawn.graph(), sources, False, weighted).to_numpy()
    assert_allclose(found * (2 - drawn.directed), expected, 1e-11, 1e-11)


def check_edges(drawn, sources, weighted):
    starts = range(drawn.size) if sources is None else sources
    shares = oracles.edge_betweenness(drawn.edges, starts, drawn.weights if weighted else None)
    expected = np.where(drawn.edges, shares if drawn.directed else (shares + shares.T) / 2, -1)
    found = ga.edge_betweenness(drawn.graph(), sources, False, weighted).matrix.to_dense(-1)
    assert_allclose(found, expected, 1e-11, 1e-11)


@pytest.mark.parametrize("weighted", [False, True])
@given(graphs(weights=LENGTHS), block_settings(), st.sampled_from([900, 1]), st.data())
def test_vertices_and_edges_match_the_oracle_in_any_blocks(weighted, drawn, blocks, step, data):
    sources = data.draw(st.none() | st.lists(vertices(drawn), max_size=5)) if drawn.size else None
    with blocks(), mock.patch.object(path_counts, "EXPONENT_STEP", step):
        check_vertices(drawn, sources, weighted)
        check_edges(drawn, sources, weighted)


@given(graphs(weights=[np.arange(1, 5)]), st.sampled_from([0.1, 1 / 3, 1e-30, 7e21]))
def test_floats_that_differ_only_by_rounding_tie(drawn, unit):
    g = replace(drawn, weights=drawn.weights * unit).graph()
    found = ga.betweenness(g, normalized=False, weighted=True).to_numpy() * (2 - drawn.directed)
    expected = oracles.betweenness(drawn.edges, range(drawn.size), drawn.weights)
    assert_allclose(found, expected, 1e-11, 1e-11)


@pytest.mark.parametrize("length", [2**24, 2**48, 2.0**48])
def test_long_whole_lengths_that_differ_by_one_do_not_tie(length):
    g = ga.Graph.from_edges([0, 0, 1, 2], [1, 2, 3, 3], [length, length, length, length + 1])
    assert dict(ga.betweenness(g, normalized=False, weighted=True)) == {0: 0, 1: 1, 2: 0, 3: 0}


@pytest.mark.parametrize(
    "measure", [ga.betweenness, ga.edge_betweenness, ga.closeness, ga.harmonic, ga.eccentricity]
)
@pytest.mark.parametrize("weight", [0, -1, np.nan, np.inf])
def test_a_length_that_is_not_positive_is_named(measure, weight):
    g = ga.Graph.from_edges(["a", "b"], ["b", "c"], [2, weight])
    with pytest.raises(ga.InputError, match=f"'b' → 'c' has the weight {weight}.*above 0"):
        measure(g, weighted=True)


def test_a_length_that_rounding_loses_is_refused():
    g = ga.Graph.from_edges([0, 1, 2], [1, 2, 3], [1, 1e-20, 1])
    with pytest.raises(ga.InputError, match="from 1e-20 to 1, so the least are lost in rounding"):
        ga.betweenness(g, weighted=True)


def test_many_small_components_share_the_columns_of_one_block():
    """Squares, beside one ring that needs more columns than they do."""
    v, ring = np.arange(40_000), 40_000 + np.arange(101)
    tails, heads = np.r_[v, ring], np.r_[v // 4 * 4 + (v + 1) % 4, np.roll(ring, 1)]
    with mock.patch.object(path_counts, "_Sums", wraps=path_counts._Sums) as blocks:
        found = ga.betweenness(ga.Graph.from_edges(tails, heads, directed=False), None, False)
    assert_allclose(found.to_numpy(), np.repeat([0.5, 49 * 50 / 2], [40_000, 101]))
    assert sum(call.args[0].size * call.args[1] for call in blocks.call_args_list) < 400_000


def test_sources_that_reach_little_of_a_connected_graph_search_only_that():
    """Each vertex of a tree points at its parent, so it is on each path from below to above it."""
    n, branches = 8000, 20
    v = np.arange(1, n)
    G = nx.DiGraph(zip(v.tolist(), ((v - 1) // branches).tolist(), strict=True))
    g, depth = ga.as_graph(G), nx.shortest_path_length(G, target=0)
    with mock.patch.object(path_counts, "_Sums", wraps=path_counts._Sums) as blocks:
        found = ga.betweenness(g, normalized=False)
    below = {u: len(nx.ancestors(G, u)) for u in G}
    assert dict(found) == {u: below[u] * depth[u] for u in G}
    cells = sum(call.args[0].size * call.args[1] for call in blocks.call_args_list)
    assert cells < n * n / 2  # of 2 n² in the whole graph, since there are two passes
    of_edges = ga.edge_betweenness(g, normalized=False)
    assert dict(of_edges) == {(u, v): (below[u] + 1) * depth[u] for u, v in G.edges}


@pytest.mark.parametrize("normalized", [True, False])
@pytest.mark.parametrize("directed", [True, False])
def test_normalization_is_that_of_networkx(normalized, directed):
    G = nx.gnp_random_graph(12, 0.3, seed=1, directed=directed)
    exact = nx.betweenness_centrality(G, normalized=normalized)
    assert dict(ga.betweenness(G, normalized=normalized)) == pytest.approx(exact)
    partial = nx.betweenness_centrality_subset(G, [2, 5], list(G), normalized=normalized)
    assert dict(ga.betweenness(G, [2, 5], normalized)) == pytest.approx(partial)
    of_edges = nx.edge_betweenness_centrality(G, normalized=normalized)
    assert dict(ga.edge_betweenness(G, normalized=normalized)) == pytest.approx(of_edges)


def test_more_paths_than_a_float_counts():
    layer, i, j = np.indices((320, 10, 10)).reshape(3, -1)
    found = ga.betweenness(ga.Graph.from_edges(10 * layer + i, 10 * layer + 10 + j), 0, False)
    # Each vertex of a layer has a tenth of the paths to the ten of each later one.
    expected = np.repeat([0, *range(319, -1, -1)], 10)
    np.testing.assert_allclose(found.to_numpy(), expected, rtol=1e-11)


def exact_dependencies(edges, source):
    """Brandes's sums for one source, from a list of edges, with paths counted exactly."""
    onward = {}
    for u, v in edges:
        onward.setdefault(u, []).append(v)
    levels, paths = [{source: 1}], {source: 1}
    while levels[-1]:
        level = Counter()
        for u in levels[-1]:
            level.update({v: paths[u] for v in onward.get(u, ()) if v not in paths})
        levels.append(level)
        paths |= level
    share = {}
    for level, below in zip(levels[-2:0:-1], levels[:1:-1], strict=True):
        for u in level:
            ends = (v for v in onward.get(u, ()) if v in below)
            share[u] = sum(paths[u] / paths[v] * (1 + share[v]) for v in ends)
    return share


def check_exactly(g, sources):
    edges, expected = np.column_stack(g.matrix.to_coo()[:2]).tolist(), np.zeros(len(g))
    for source in sources:
        shares = exact_dependencies(edges, source)
        expected[list(shares)] += list(shares.values())
    found = ga.betweenness(g, sources, normalized=False).to_numpy()
    np.testing.assert_allclose(found * (2 - g.directed), expected, rtol=1e-11, atol=1e-11)


def test_counts_of_one_level_that_differ_by_more_than_a_float_spans():
    """720 layers of 8 vertices have 2^2160 paths. Beside them runs one, and they end together."""
    layer, i, j = np.indices((719, 8, 8)).reshape(3, -1)
    path, end = 9 * np.arange(720) + 9, 9 * 720 + 1
    tails = [np.zeros(9, int), 9 * layer + i + 1, path[:-1], np.arange(end - 9, end + 1)]
    heads = [np.arange(1, 10), 9 * layer + j + 10, path[1:], [end] * 9 + [end + 1]]
    check_exactly(ga.Graph.from_edges(np.concatenate(tails), np.concatenate(heads)), [0])


@pytest.mark.parametrize("keep", [1, 0.98])
def test_a_lattice_from_four_sources_whose_counts_have_several_exponents(keep):
    """As `grid(1000)` does at the real step. The lattice is full, or has gaps."""
    g = ga.generators.grid(70, keep=keep)
    with mock.patch.object(path_counts, "EXPONENT_STEP", 50):
        check_exactly(g, [0, 69, 700, 2485])


@each_shape
@few
@given(data=st.data())
def test_structured_graphs_match_the_oracle(shape, data):
    drawn = data.draw(structured(shape, LENGTHS))
    check = data.draw(st.sampled_from([check_vertices, check_edges]))
    check(drawn, [drawn.hub, data.draw(vertices(drawn))], data.draw(st.booleans()))


@some
@given(copies())
def test_copies_that_hold_sources_have_the_small_graph_s_values(drawn):
    small, expected = drawn.small, np.zeros(drawn.names.shape)
    expected[-9:] = oracles.betweenness(small.edges, range(small.size)) / (2 - small.directed)
    found = ga.betweenness(drawn.graph(), drawn.names[-9:].ravel(), normalized=False)
    np.testing.assert_allclose(found.to_numpy(), drawn.spread(expected), rtol=1e-11, atol=1e-11)


@pytest.mark.parametrize("width", [300, 1000])
def test_a_hub_behind_a_level_that_holds_nearly_every_vertex(width):
    """That level is a bitmap, and the mask of the product back from the hub."""
    edges = [(0, v) for v in range(1, width + 1)] + [(v, width + 1) for v in range(1, 301)]
    g = ga.Graph.from_edges(*zip(*edges, strict=True), directed=True)
    found = ga.betweenness(g, [0], normalized=False)
    assert dict(found) == pytest.approx({v: (1 <= v <= 300) / 300 for v in range(width + 2)})


@pytest.mark.parametrize("directed", [False, True])
def test_the_edges_of_a_small_component_beside_a_large_one(directed):
    """The large ring is searched in the whole graph, which has the small one's edges too."""
    tails, heads = np.arange(44), np.r_[1:41, 0, 42, 43, 41]
    found = ga.edge_betweenness(ga.Graph.from_edges(tails, heads, directed=directed), None, False)
    assert_allclose(found.to_numpy(), np.repeat([820, 3] if directed else [210, 1], [41, 3]))


def test_integers_whose_sums_a_float_rounds():
    v, lengths = np.arange(21), np.random.default_rng(0).integers(2**52, 2**54, 20)
    g = ga.Graph.from_edges(v[:-1], v[1:], lengths)
    assert_allclose(ga.betweenness(g, None, False, True).to_numpy(), v * (20 - v))
    assert_allclose(ga.edge_betweenness(g, None, False, True).to_numpy(), v[1:] * (21 - v[1:]))
    farthest = ga.eccentricity(g, 0, weighted=True).to_numpy()
    assert (farthest.dtype, farthest[0]) == (float, float(lengths.sum()))


@pytest.mark.parametrize(
    ("lengths", "share"), [([0.1, 0.7, 0.8], 0.5), ([2**25 + 1, 2**25 + 1, 2**26 + 1], 0)]
)
def test_a_detour_ties_with_an_edge_by_rounding_but_not_by_single_precision(lengths, share):
    g = ga.Graph.from_edges([0, 1, 0], [1, 2, 2], lengths)
    with mock.patch.object(many_sources, "LEAST_SEARCHES_FOR_PRUNING", 1):
        assert ga.betweenness(g, None, False, True)[1] == share


def test_a_dense_graph_is_pruned_only_for_as_many_sources_as_its_degree():
    g = ga.as_graph(np.random.default_rng(0).integers(1, 99, (140, 140)))._adjacency
    entries = [many_sources.edges_to_search(g, True, searches).nvals for searches in (130, 140)]
    assert entries[0] == g.nvals > entries[1]
