from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import grbalgos as ga
from grbalgos.algorithms import elimination, many_searches
from tests import centrality_oracles as oracles
from tests.strategies import graphs, named_graphs
from tests.structured import clique, copies, crawl, few, hubs, some, star, structured


def check(g, edges, chosen, vertices):
    to_each = oracles.distances_from(edges.T, chosen)
    assert_allclose(ga.closeness(g, vertices).to_numpy(), oracles.closeness(to_each), rtol=1e-12)
    assert_allclose(ga.harmonic(g, vertices).to_numpy(), oracles.harmonic(to_each), rtol=1e-12)
    farthest = oracles.eccentricity(oracles.distances_from(edges, chosen))
    assert_array_equal(ga.eccentricity(g, vertices).to_numpy(), farthest)


@given(graphs(max_size=20), st.booleans())
def test_they_match_the_oracle_whenever_the_sources_set_out(drawn, staggered):
    spread = 0 if staggered else np.inf
    with mock.patch.multiple(many_searches, FEW_SOURCES=1, FEW_ENTRIES=0, LEAST_SPREAD=spread):
        check(drawn.graph(), drawn.edges, np.arange(drawn.size), None)


@pytest.mark.parametrize("shape", [star, clique, crawl, hubs])
@few
@given(data=st.data())
def test_structured_graphs_match_the_oracle_in_several_batches(shape, data):
    drawn = data.draw(structured(shape))
    chosen = np.sort(np.random.default_rng(0).permutation(drawn.size)[:150])
    with mock.patch.object(many_searches, "MOST_SETS", 0):
        check(drawn.graph(), drawn.edges, chosen, chosen)


@few
@given(copies())
def test_each_copy_has_the_small_graph_s_values(drawn):
    chosen, small = drawn.names[-10:], drawn.small
    to_each = oracles.distances_from(small.edges.T, np.arange(small.size))
    expected = drawn.spread(oracles.harmonic(to_each))[np.sort(chosen.ravel())]
    assert_allclose(ga.harmonic(drawn.graph(), chosen.ravel()).to_numpy(), expected)


def test_a_level_of_over_65_536_vertices():
    g = ga.Graph.from_edges(np.zeros(70_000, int), np.arange(1, 70_001), directed=False)
    assert ga.harmonic(g, range(70)).to_numpy().tolist() == [70_000] + [1 + 69_999 / 2] * 69


def test_sources_far_from_a_hub_pass_it_with_the_near_ones():
    edges = np.eye(260, k=1, dtype=bool)
    edges[60:, 60:] = True  # a clique with a tail
    edges |= edges.T
    tail = np.arange(0, 60, 3)
    with mock.patch.object(many_searches, "_members", wraps=many_searches._members) as counted:
        found = ga.eccentricity(edges, tail)
    assert_array_equal(found.to_numpy(), np.maximum(61 - tail, tail))
    assert sum(len(call.args[0]) > 150 for call in counted.call_args_list) == 1


def test_the_sources_of_a_branch_are_put_together():
    sources = np.random.default_rng(0).permutation(np.arange(16, 32))  # leaves of a binary tree
    order = many_searches._by_branch(sources, np.full(16, 4), parents=np.arange(32) // 2)
    assert_array_equal(sources[order], np.arange(16, 32))


def test_a_wide_search_pulls_its_last_levels_though_some_sources_have_ended():
    edges = np.random.default_rng(0).random((200, 200)) < 0.05
    edges[::40] = edges[:, 7::40] = False
    with mock.patch.object(many_searches, "sparse_mask", wraps=many_searches.sparse_mask) as pull:
        check(edges, edges, np.arange(200), None)
    assert pull.call_count >= 3


def test_a_late_source_sets_out_though_the_others_have_ended():
    g = ga.Graph.from_edges([0, 2, 3], [1, 3, 4])
    sources, starts, order = np.array([[0, 2], [0, 9], [1, 0]])
    found = many_searches._together(g._adjacency, sources, starts, order)
    assert (found.total.tolist(), found.farthest.tolist()) == ([1, 3], [1, 2])


@pytest.mark.parametrize("directed", [False, True])
def test_a_deep_graph_is_searched_in_its_eliminated_form(directed):
    edges = np.eye(450, k=1, dtype=bool) | np.eye(450, k=-1, dtype=bool)
    edges[440, 441] = edges[441, 440] = False
    edges[10, 30], edges[30, 10] = True, not directed
    g, chosen = ga.as_graph(edges, directed), np.arange(0, 450, 28)
    with (
        mock.patch.object(many_searches, "LEAST_ENTRIES_TO_ELIMINATE", 0),
        mock.patch.object(many_searches, "FEW_ENTRIES", 0),
        mock.patch.object(many_searches, "_together", side_effect=AssertionError),
    ):
        check(g, edges, chosen, chosen)
    assert elimination.kept_form(g._adjacency, weighted=False)


@some
@given(named_graphs(min_size=1), st.data())
def test_chosen_vertices_keep_their_labels_and_their_values(named, data):
    _, names, g = named
    chosen = data.draw(st.lists(st.sampled_from(names)))
    for measure in (ga.closeness, ga.harmonic, ga.eccentricity):
        every = measure(g)
        assert list(measure(g, chosen).items()) == [(v, every[v]) for v in names if v in chosen]


@pytest.mark.parametrize("measure", [ga.closeness, ga.harmonic, ga.eccentricity])
def test_what_is_no_vertex_is_refused(measure):
    g = ga.Graph.from_edges([0, 1], [1, 2])
    assert list(measure(g, 1)) == [1]
    with pytest.raises(ga.VertexError):
        measure(g, [1, 7])
    with pytest.raises(ga.InputError, match="mask"):
        measure(g, [True, False, True])
    with pytest.raises(ga.VertexError, match="was not asked for"):
        measure(g, 1)[2]
