"""The contraction hierarchy gives what a plain search gives, and is built once it is paid for."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from math import inf
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import grbalgos as ga
from grbalgos.algorithms.paths import contraction_hierarchy, elimination, preprocessing
from grbalgos.testing import graphs, oracles, structured
from grbalgos.testing.strategies import WEIGHTS, WIDE_WEIGHTS
from tests.strategies import LENGTHS, block_settings, each_shape, few, some, vertices

WHOLE = (
    np.array([0, 1, 2, 7]),
    np.array([0, 1, 100, 127], np.int8),
    np.array([1.0, 2.0, 2.0**40]),
    np.array([1, 2**26, 2**29]),
    np.arange(1, 256),
)


def free_to_build():
    return mock.patch.multiple(preprocessing, BUILDING_COST=0, BUILDING_COST_PER_ENTRY=0)


@contextmanager
def at_once(most_degree=40):
    """The first search builds the hierarchy, and building never gives up."""
    with (
        free_to_build(),
        mock.patch.multiple(elimination, MOST_FILL_IN=inf, MOST_DEGREE=most_degree),
        mock.patch.multiple(contraction_hierarchy, MOST_CORE=inf, MOST_MEMORY=inf),
    ):
        yield


def built(g):
    """The hierarchies that the graph holds, by the kind of search."""
    held = {x._weighted: x.built for x in g._adjacency.cache.values() if hasattr(x, "built")}
    return {"weights" if weighted else "hops": each for weighted, each in held.items() if each}


def searched(g, sources):
    found = ga.bfs(g, sources, parents=True)
    vectors = found.levels.vector, found.parents.vector
    sizes = [step.frontier for step in found.steps]
    return [(v.dtype, v.to_dense(-1).tolist()) for v in vectors], sizes


def routed(g, source):
    found = ga.shortest_paths(g, source)
    return found.distances.vector.dtype, dict(found.distances), dict(found.parents)


def road_map(size=3000, weights=lambda lengths: lengths, directed=False):
    """A long ladder, and a few vertices that it does not reach."""
    v = np.arange(size)
    tails, heads = np.r_[v[:-2], v[::2]], np.r_[v[2:], v[1::2]]
    lengths = np.random.default_rng(0).integers(1, 99, len(tails))
    return ga.Graph.from_edges(tails, heads, weights(lengths), directed, np.arange(size + 3))


@given(
    graphs(min_size=1, max_size=24, weights=WHOLE),
    st.sampled_from([40, 3, 1]),
    st.data(),
)
def test_searches_match_the_oracle_and_the_plain_ones(drawn, degree, data):
    sources = data.draw(st.lists(vertices(drawn), max_size=3))
    g, plain, source = drawn.graph(), drawn.graph(), data.draw(vertices(drawn))
    expected = searched(plain, sources), routed(plain, source)
    with at_once(degree):
        assert (searched(g, sources), routed(g, source)) == expected
    assert "hops" in built(g)
    assert "weights" in built(g) or len(np.unique(drawn.weights[drawn.edges])) <= 1
    d = oracles.distances(drawn.edges, drawn.weights, [source])
    assert expected[1][1] == {v: d[v] for v in np.flatnonzero(d < inf)}


@pytest.mark.slow
@each_shape
@few
@given(data=st.data())
def test_structured_graphs_match_the_oracle(shape, data):
    drawn = data.draw(structured(shape, weights=WHOLE))
    g = drawn.graph()
    for source in (drawn.hub, data.draw(vertices(drawn))):
        with at_once():
            found, search = ga.shortest_paths(g, source), ga.bfs(g, source, parents=True)
        expected = oracles.distances(drawn.edges, drawn.weights, [source])
        assert_array_equal(found.distances.vector.to_dense(inf), expected)
        assert_array_equal(search.levels.vector.to_dense(inf), oracles.hops(drawn.edges, [source]))
        expected = oracles.first_parents(drawn.edges, [source])
        assert_array_equal(search.parents.vector.to_dense(-1), expected)
    assert built(g).keys() == {"hops", "weights"}


@given(graphs(min_size=1, weights=(*WEIGHTS, *WIDE_WEIGHTS)))
def test_no_weights_whose_sums_are_exact_make_the_answer_depend_on_the_hierarchy(drawn):
    expected = routed(drawn.graph(), drawn.hub)
    with at_once():
        assert routed(drawn.graph(), drawn.hub) == expected


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("unit", [0.1, 2.0**40 + 1 / 3])
def test_floats_differ_only_in_their_last_digits_and_have_paths(directed, unit):
    g, whole = (road_map(600, lambda w, u=u: w * u, directed) for u in (unit, 1))
    with free_to_build():
        found, table = ga.shortest_paths(g, 0), ga.distance_table(g, [7, 0], [599, 601, 3])
    assert built(g)
    exact = ga.shortest_paths(whole, 0).distances
    assert_allclose(found.distances.to_numpy(), exact.to_numpy() * unit, 1e-14)
    assert_allclose(table, ga.distance_table(whole, [7, 0], [599, 601, 3]) * unit, 1e-14)
    assert list(found.parents) == list(exact)
    assert sum(whole.edges[edge] for edge in pairwise(found.path_to(599))) == exact[599]


@given(graphs(min_size=1, max_size=24, weights=LENGTHS), st.sampled_from([40, 2]), block_settings())
def test_many_sources_match_the_oracle(drawn, degree, blocks):
    g, everyone = drawn.graph(), range(drawn.size)
    with at_once(degree), blocks():
        table, between = ga.distance_table(g), ga.betweenness(g, None, False, True).to_numpy()
    assert "weights" in built(g)
    assert_array_equal(table, oracles.all_distances(drawn.edges, drawn.weights))
    expected = oracles.betweenness(drawn.edges, everyone, drawn.weights)
    assert_allclose(between * (2 - drawn.directed), expected, 1e-11, 1e-11)


def test_a_job_with_many_sources_builds_it_at_once_and_a_near_search_never():
    g = road_map(weights=lambda lengths: lengths / 7)
    for source in range(20):
        ga.shortest_paths(g, source, cutoff=100)
        ga.shortest_paths(g, source, target=source + 30)
    assert not built(g)
    ga.distance_table(g, range(50), range(50))
    assert built(g)


def test_a_near_search_stays_plain_once_it_is_built():
    """Loops are no obstacle to building it, either."""
    v = np.arange(1, 1000)
    g = ga.Graph.from_edges(np.r_[v - 1, v], np.r_[v, v], np.r_[v, v] % 3 + 1, directed=False)
    with free_to_build():
        assert ga.distance_table(g, 0, 999).item() == 1998
    assert built(g)
    with mock.patch.object(contraction_hierarchy.Hierarchy, "distances") as whole_search:
        assert dict(ga.shortest_paths(g, 0, cutoff=5).distances) == {0: 0, 1: 2, 2: 5}
    whole_search.assert_not_called()


def test_one_search_that_takes_a_product_for_each_vertex_builds_it():
    """A chain, whose source also has a dearer edge to each vertex."""
    v = np.arange(1, 10_000)
    g = ga.Graph.from_edges(np.r_[v - 1, 0 * v[1:]], np.r_[v, v[1:]], np.r_[v // v, 2 * v[1:]])
    assert_array_equal(ga.shortest_paths(g, 0).distances.to_numpy(), np.arange(10_000))
    assert built(g)


@some
@given(st.integers(2**16, 2**17), st.sampled_from([1, 2**14, 2**40]), st.booleans(), st.data())
def test_distances_along_a_shuffled_path_are_running_sums(size, most, directed, data):
    random = np.random.default_rng(data.draw(st.integers(0, 2**32)))
    path, lengths = random.permutation(size), random.integers(most // 2, most + 1, size - 1)
    g = ga.Graph.from_edges(path[:-1], path[1:], lengths, directed)
    with at_once():
        found, search = ga.shortest_paths(g, path[0]), ga.bfs(g, path[0], parents=True)
    assert_array_equal(found.distances.to_numpy()[path[1:]], lengths.cumsum())
    assert_array_equal(search.levels.to_numpy()[path], np.arange(size))
    assert_array_equal(search.parents.to_numpy()[path[1:]], path[:-1])
    assert len(built(g)["hops"].downward) < 40


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("call", "name"), [(searched, "hops"), (routed, "weights")])
def test_a_long_road_gets_its_hierarchy_by_the_second_call(call, name, directed):
    g = road_map(directed=directed)
    first = call(g, 0)
    assert call(g, 0) == first
    hierarchy = built(g)[name]
    assert call(g, 1001) == call(road_map(directed=directed), 1001)
    assert built(g) == {name: hierarchy}
    entries = (
        hierarchy.upward.A.nvals + hierarchy.core.A.nvals + sum(M.nvals for M in hierarchy.downward)
    )
    assert entries <= 4 * g.matrix.nvals
    assert not built(pickle.loads(pickle.dumps(g)))


def test_a_search_that_is_cut_short_or_directed_by_hand_stays_plain():
    g = road_map()
    with at_once():
        assert len(ga.bfs(g, 0, max_depth=2).levels) == 5
        assert {step.direction for step in ga.bfs(g, 0, direction="pull").steps} == {"pull"}
    assert not built(g)


def test_a_graph_of_low_diameter_never_pays():
    g = ga.generators.grid(2, 100)
    for _ in range(12):
        ga.bfs(g, 0)
    assert not built(g)


@pytest.mark.parametrize(
    ("g", "call"),
    [
        (lambda: road_map(weights=lambda lengths: lengths - 9, directed=True), routed),
        (lambda: ga.generators.grid(40), searched),
        (lambda: ga.as_graph(np.ones((50, 50))), searched),
    ],
    ids=["negative weights", "fill-in", "a large core"],
)
def test_building_gives_up(g, call):
    expected, g = call(g(), 0), g()
    with free_to_build():
        assert call(g, 0) == expected
    assert not built(g)


def test_threads_share_the_building_and_the_hierarchy():
    g, expected = road_map(1000), routed(road_map(1000), 0)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(routed, [g] * 12, [0] * 12)) == [expected] * 12
    assert built(g)


def test_the_steps_say_whether_a_search_ran_or_the_hierarchy_answered():
    g = road_map()
    searched_for, answered = ga.bfs(g, 0), ga.bfs(g, 0)
    assert {step.direction for step in searched_for.steps} == {"push"}
    for found in (answered, pickle.loads(pickle.dumps(ga.bfs(g, 0)))):
        assert found.steps == tuple(s._replace(direction="hierarchy") for s in searched_for.steps)
    assert [text.get_text() for text in answered.plot().get_legend().texts] == ["hierarchy"]


@pytest.mark.parametrize("outcome", [None, MemoryError])
def test_building_is_tried_again_after_ctrl_c_but_not_after_it_gave_up(outcome):
    g, expected = road_map(400), routed(road_map(400), 0)
    build = mock.Mock(side_effect=[KeyboardInterrupt, outcome])
    with free_to_build(), mock.patch.object(preprocessing, "contract", build):
        with pytest.raises(KeyboardInterrupt):
            routed(g, 0)
        assert [routed(g, 0), routed(g, 0)] == [expected] * 2
    assert build.call_count == 2


def test_a_target_keeps_its_path_where_rounding_puts_it_nearer_than_the_vertex_before():
    v, random = np.arange(900), np.random.default_rng(0)
    g = ga.Graph.from_edges(v, v + 1, random.random(900) * (v % 2))
    with at_once(), mock.patch.object(preprocessing, "HIERARCHY_STEPS", 0):
        targets = np.flatnonzero(np.diff(ga.shortest_paths(g, 0).distances.to_numpy()) < 0) + 1
        assert len(targets)
        for target in targets[:3].tolist():
            assert ga.shortest_paths(g, 0, target).path_to(target) == list(range(target + 1))


def test_a_cutoff_on_floats_is_that_of_the_plain_search():
    g = road_map(200, lambda lengths: lengths / 7)
    expected = ga.shortest_paths(g, 0).distances
    with at_once(), mock.patch.object(preprocessing, "HIERARCHY_STEPS", 0):
        found = ga.shortest_paths(g, 0, cutoff=expected[190]).distances
    assert dict(found) == {v: d for v, d in expected.items() if d <= expected[190]}
