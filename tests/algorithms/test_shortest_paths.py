from dataclasses import replace
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest
from hypothesis import event, given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import grbalgos as ga
from grbalgos.algorithms.paths import delta_stepping
from grbalgos.testing import copies, graphs, oracles, structured
from grbalgos.testing.shapes import path, roads, tree
from grbalgos.testing.strategies import WEIGHTS, WIDE_WEIGHTS
from tests.strategies import block_settings, each_shape, few, some, vertices

SIGNED = (np.array([-1, 0, 1, 2, 3, 9, 9]), np.array([-0.5, 0, 0.25, 1, 4, 8]))


@pytest.mark.parametrize("weights", [WEIGHTS, SIGNED], ids=["not negative", "signed"])
@given(
    data=st.data(), edges=st.sampled_from([1, 8, 2**14]), few_edges=st.sampled_from([0, 10, 1000])
)
def test_distances_and_paths_match_the_oracle(weights, data, edges, few_edges):
    drawn = data.draw(graphs(min_size=1, max_size=20, weights=weights))
    source = data.draw(st.integers(0, drawn.size - 1))
    between = oracles.all_distances(drawn.edges, drawn.weights)
    if (between.diagonal() < 0)[np.isfinite(between[source])].any():
        event("negative cycle")
        with pytest.raises(ga.InputError, match="negative cycle"):
            ga.shortest_paths(drawn.graph(), source)
        return
    thresholds = {"LEAST_EDGES": edges, "LEAST_EDGES_IN_PLACE": 0, "IN_PLACE_EDGES": few_edges}
    with mock.patch.multiple(delta_stepping, **thresholds):
        found = ga.shortest_paths(drawn.graph(), source)
    assert dict(found.distances) == {v: d for v, d in enumerate(between[source]) if d < np.inf}
    assert list(found.parents) == list(found.distances)
    for v, distance in found.distances.items():
        route = found.path_to(v)
        assert (route[0], route[-1]) == (source, v)
        assert all(drawn.edges[edge] for edge in pairwise(route))
        assert sum(float(drawn.weights[edge]) for edge in pairwise(route)) == distance


@given(st.integers(0, 2**32), st.integers(2, 25))
def test_negative_weights_without_a_negative_cycle(seed, size):
    random = np.random.default_rng(seed)
    edges, height = random.random((size, size)) < 0.25, random.integers(50, size=size)
    weights = random.integers(3, size=(size, size)) + height[:, None] - height  # cycles stay ≥ 0
    g = ga.Graph.from_edges(*np.nonzero(edges), weights[edges], vertices=range(size))
    expected = oracles.all_distances(edges, weights)[0]
    found = ga.shortest_paths(g, 0)
    assert dict(found.distances) == {v: d for v, d in enumerate(expected) if d < np.inf}
    assert all(found.path_to(v)[0] == 0 for v in found.distances)


def test_a_negative_cycle_is_found_long_before_n_rounds():
    leaves = np.arange(3, 200_000)
    g = ga.Graph.from_edges([0, 1, 2, *leaves * 0 + 2], [1, 2, 1, *leaves], [1, 1, -2, *leaves])
    with pytest.raises(ga.InputError, match="negative cycle passes through 'a',"):
        ga.shortest_paths(ga.Graph.from_edges(["a"], ["a"], [-1]), "a")
    with pytest.raises(ga.InputError, match=r"negative cycle lies between 0 and [12],"):
        ga.shortest_paths(g, 0)


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ([2**53, 1], 2**53 + 1),
        (np.array([100, 100], np.int8), 200),
        (np.array([2**63, 2**63], np.uint64), 2.0**64),
        ([2**29, 2**29], 2**30),
        ([2**53 + 1] * 2, 2**54 + 2),
        ([3.0, 3.0], 6.0),
        ([0.1, 0.2], 0.1 + 0.2),
    ],
)
def test_sums_are_exact_and_never_wrap(weights, expected):
    found = ga.shortest_paths(ga.Graph.from_edges([0, 1], [1, 2], weights), 0)
    assert (type(found.distances[2]), found.distances[2]) == (type(expected), expected)
    assert found.path_to(2) == [0, 1, 2]


@pytest.mark.parametrize("weight", [np.nan, np.inf, -np.inf, 1e308])
def test_a_weight_without_a_finite_sum_is_refused(weight):
    with pytest.raises(ga.InputError, match="weight"):
        ga.shortest_paths(ga.Graph.from_edges([0, 1], [1, 2], [weight, 1]), 0)


def test_a_source_that_is_no_vertex_is_named():
    with pytest.raises(ga.VertexError, match="-1 is not a vertex"):
        ga.shortest_paths([[1]], -1)


@pytest.mark.parametrize("signed", [False, True])
@each_shape
@few
@given(data=st.data())
def test_structured_graphs_match_the_oracle(shape, signed, data):
    drawn = data.draw(structured(shape, signed=signed))
    edges, source = drawn.edges, drawn.hub
    d = oracles.distances(edges, drawn.weights, [source])
    found = ga.shortest_paths(drawn.graph(), source)
    assert dict(found.distances) == {v: d[v] for v in np.flatnonzero(d < np.inf)}
    on_a_shortest_path = edges & (d[:, None] + drawn.weights == d)
    expected = oracles.first_parents(on_a_shortest_path, [source])
    assert_array_equal(found.parents.vector.to_dense(-1), expected)


@some
@given(copies(weights=WIDE_WEIGHTS))
def test_a_root_joined_to_every_copy_adds_its_edge_to_the_small_graph_s_distances(drawn):
    small, root, steps = drawn.small, drawn.names.size, np.arange(len(drawn.names))
    joins = np.full(len(steps), root), drawn.names[:, small.hub], steps
    entries = map(np.concatenate, zip(drawn.entries(), joins, strict=True))
    g = ga.Graph.from_edges(*entries, vertices=np.arange(root + 1))
    expected = steps[:, None] + oracles.distances(small.edges, small.weights, [small.hub])
    found = ga.shortest_paths(g, root).distances.vector.to_dense(np.inf)
    assert_array_equal(found[:root], drawn.spread(expected))


@some
@given(st.data())
def test_one_edge_that_closes_a_negative_cycle_is_found(data):
    drawn = data.draw(structured(data.draw(st.sampled_from([path, roads, tree])), signed=True))
    edges, weights = drawn.edges.copy(), drawn.weights.astype(float)
    far = np.nan_to_num(oracles.hops(edges, [drawn.hub]), posinf=-1).argmax()
    closing = -oracles.distances(edges, weights, [drawn.hub])[far]
    edges[far, drawn.hub], weights[far, drawn.hub] = True, closing
    found = ga.shortest_paths(replace(drawn, edges=edges, weights=weights).graph(), drawn.hub)
    assert found.distances[far] == -closing
    weights[far, drawn.hub] -= 1
    with pytest.raises(ga.InputError, match="negative cycle"):
        ga.shortest_paths(replace(drawn, edges=edges, weights=weights).graph(), drawn.hub)


@pytest.mark.parametrize("weights", [WEIGHTS, None], ids=["not negative", "signed"])
@given(data=st.data(), edges=st.sampled_from([1, 2**14]))
def test_several_sources_a_target_and_a_cutoff(weights, data, edges):
    drawn = data.draw(graphs(min_size=1, weights=weights or WEIGHTS))
    if not weights:  # differences of height cancel round a cycle
        height = np.arange(drawn.size) * 7 % 5 * 3
        drawn = replace(drawn, weights=drawn.weights + height[:, None] - height, directed=True)
    sources = data.draw(st.lists(vertices(drawn), min_size=1, max_size=3))
    d = oracles.distances(drawn.edges, drawn.weights, sources)
    target = data.draw(st.none() | vertices(drawn))
    cutoff = data.draw(st.none() | st.sampled_from([-1, 0.3, np.inf, *d.tolist()]))
    with mock.patch.object(delta_stepping, "LEAST_EDGES", edges):
        found = ga.shortest_paths(drawn.graph(), sources, target, cutoff)
    within = {v: x for v, x in enumerate(d) if x < np.inf and (cutoff is None or x <= cutoff)}
    assert dict(found.distances).items() <= within.items()
    assert set(found.distances) >= (within.keys() if target is None else within.keys() & {target})
    for v, distance in found.distances.items():
        route = found.path_to(v)
        assert route[0] in sources
        assert sum(float(drawn.weights[edge]) for edge in pairwise(route)) == distance
    for v in set(range(drawn.size)) - set(found.distances):
        with pytest.raises(ga.VertexError, match="not reached"):
            found.path_to(v)


@pytest.mark.parametrize("bound", [{"cutoff": 500}, {"target": 505}])
def test_a_bounded_search_stops_near_its_source(bound):
    g, relax = ga.generators.grid(100), delta_stepping.Relaxation.relax
    g = ga.as_graph((g.matrix * 50).new(), directed=False)
    with mock.patch.object(delta_stepping.Relaxation, "relax", autospec=True) as spy:
        spy.side_effect = relax
        assert len(ga.shortest_paths(g, 0, **bound).distances) == 66
    assert sum(len(call.args[1]) for call in spy.call_args_list) == 66


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(([],), "source is empty"), ((0, None, "9"), "cutoff must be a number, not '9'")],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ga.InputError, match=message):
        ga.shortest_paths([[1]], *arguments)


@given(graphs(1, weights=[np.array([0, 0, 0, 1, 3])]), st.sampled_from([1, 10**4]), st.data())
def test_decimal_weights_whose_cycles_sum_to_zero_have_distances_and_paths(drawn, scale, data):
    height = np.array(data.draw(st.lists(st.integers(0, 99), min_size=14, max_size=14)))
    height = height[: drawn.size] * scale ** (np.arange(drawn.size) % 2)
    tenths = drawn.weights + height[:, None] - height
    g = replace(drawn, weights=tenths / 10, directed=True).graph()
    d, found = oracles.distances(drawn.edges, tenths, [0]), ga.shortest_paths(g, 0)
    expected = {v: x / 10 for v, x in enumerate(d) if x < np.inf}
    assert dict(found.distances) == pytest.approx(expected, abs=1e-13 * scale)
    for v in expected:
        assert sum(tenths[edge] for edge in pairwise(found.path_to(v))) == d[v]


def test_a_cycle_of_floats_is_negative_only_by_more_than_rounding():
    G = ga.Graph.from_edges
    found = ga.shortest_paths(G([0, 1, 2], [1, 2, 1], [0.2, 0.7, -0.7]), 0)
    assert list(found.distances.values()) == [0, 0.2, 0.2 + 0.7]
    found = ga.shortest_paths(G([0, 1, 2, 3, 3], [1, 2, 3, 1, 4], [3.2, 1.4, 0.3, -1.7, 1.0]), 0)
    assert found.path_to(4) == [0, 1, 2, 3, 4]
    with pytest.raises(ga.InputError, match="negative cycle"):
        ga.shortest_paths(G([0, 1, 2], [1, 2, 1], [0.2, 0.7, -0.7 - 1e-13]), 0)


@pytest.mark.parametrize("weights", [(*WEIGHTS, *WIDE_WEIGHTS), SIGNED], ids=["plain", "signed"])
@given(data=st.data(), blocks=block_settings())
def test_the_table_is_in_the_order_asked(weights, data, blocks):
    drawn = data.draw(graphs(min_size=1, weights=weights))
    ends = [data.draw(st.none() | st.lists(vertices(drawn), max_size=5)) for _ in range(2)]
    rows, columns = (np.arange(drawn.size) if end is None else np.array(end, int) for end in ends)
    between = oracles.all_distances(drawn.edges, drawn.weights)
    if (np.isfinite(between[rows]) & (between.diagonal() < 0)).any():
        with pytest.raises(ga.InputError, match="negative cycle"):
            ga.distance_table(drawn.graph(), *ends)
        return
    with blocks():
        table = ga.distance_table(drawn.graph(), *ends)
    assert_array_equal(table, between[np.ix_(rows, columns)], strict=True)


def test_a_negative_path_may_pass_the_cutoff_but_the_result_does_not():
    found = ga.shortest_paths(ga.Graph.from_edges([0, 1, 0], [1, 2, 3], [5, -4, 9]), 0, cutoff=2)
    assert (dict(found.distances), dict(found.parents)) == ({0: 0, 2: 1}, {0: 0, 2: 1})
    assert found.path_to(2) == [0, 1, 2]


def test_a_cycle_of_weight_0_far_from_the_source_is_not_negative():
    """The distance is rounded by more than the cycle's own weights could be."""
    for far in np.random.default_rng(0).random(12) * 1e6:
        g = ga.Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 1], [far, 0.1, 0.1, -0.2])
        assert ga.shortest_paths(g, 0).distances[3] == pytest.approx(far + 0.2, rel=1e-15)
