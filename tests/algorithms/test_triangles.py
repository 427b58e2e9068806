from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grbalgos as ga
from grbalgos.algorithms import hubs
from grbalgos.algorithms import triangles as algebra
from tests import oracles
from tests.strategies import graphs, labellings

METHODS = ["auto", "masked", "intersection"]
EXAMPLE = ["01", "03", "13", "14", "16", "23", "25", "26", "35", "36", "45", "46"]


@pytest.fixture
def example():
    return ga.Graph.from_edges(*zip(*(map(int, e) for e in EXAMPLE), strict=True), directed=False)


@st.composite
def tunings(draw):
    """Patches that lower the thresholds, so that small graphs reach each tuned path."""

    def pick(*values):
        return draw(st.sampled_from(values))

    return (
        mock.patch.multiple(
            algebra, FEW_ENTRIES=0, SHORT_ROWS=pick(0, 4), SKEW=pick(0, 0, 1.2, 99)
        ),
        mock.patch.multiple(hubs, TILE_BYTES=pick(1, 9, 40, 999), SLOTS_PER_EDGE=pick(999, 2, 0)),
    )


def test_known_masked_product(example):
    rows = ["".join(map(str, row)) for row in ga.masked_triangle_matrix(example).to_dense(0)]
    assert " ".join(rows) == "0100000 1001100 0002000 1120000 0100000 0010000 0210000"
    assert ga.triangles(example).to_numpy().tolist() == [1, 3, 2, 4, 1, 1, 3]
    assert [ga.triangle_count(example, method) for method in METHODS] == [5, 5, 5]
    assert sum(ga.edge_triangles(example, oriented=True).values()) == 5


def test_the_mask_l_loses_a_vertex_s_triangles(example):
    L = algebra.lower(example.matrix)
    wrong = algebra.masked_product(example.matrix, L).dup(mask=L.S)
    assert wrong.to_dense(0).sum(axis=1).tolist() == [0, 1, 0, 4, 1, 1, 3]


@pytest.mark.parametrize("directed", [True, False])
def test_repeats_and_loops_make_no_triangle(directed):
    g = ga.Graph.from_edges([0, 0, 1, 1, 2, 2], [1, 1, 0, 2, 0, 2], directed=directed)
    assert [ga.triangle_count(g, method) for method in METHODS] == [1, 1, 1]
    assert dict(ga.edge_triangles(g)) == {(0, 1): 1, (0, 2): 1, (1, 2): 1}


@pytest.mark.slow
def test_a_count_past_32_bits():
    assert ga.triangle_count(np.ones((3000, 3000), bool)) == 4_495_501_000


@pytest.mark.parametrize("size", [0, 1, 4])
def test_no_edges(size):
    g = ga.Graph.from_edges([], [], vertices=range(size))
    assert [ga.triangle_count(g, method) for method in METHODS] == [0, 0, 0]
    assert dict(ga.triangles(g)) == dict.fromkeys(range(size), 0)
    assert len(ga.edge_triangles(g)) == ga.masked_triangle_matrix(g).nvals == 0


def test_an_unknown_method_is_named():
    with pytest.raises(ga.InputError, match=r"method must be one of .* not 'fast'"):
        ga.triangle_count([[0]], method="fast")


@given(graphs())
def test_plain_formulas_match_the_oracle(drawn):
    g, at_vertices = drawn.graph(), oracles.vertex_triangles(drawn.edges)
    for method in METHODS:
        count = ga.triangle_count(g, method)
        assert (type(count), count) == (int, at_vertices.sum() // 3)
    assert dict(ga.triangles(g)) == dict(enumerate(at_vertices))
    C, expected = ga.masked_triangle_matrix(g), oracles.masked_triangle_matrix(drawn.edges)
    assert np.array_equal(C.to_dense(0), expected)
    assert C.nvals == np.count_nonzero(expected)
    for oriented in (True, False):
        assert dict(ga.edge_triangles(g, oriented)) == oracles.edge_triangles(drawn.edges, oriented)


@given(graphs(max_size=30), tunings())
def test_tuned_paths_match_the_formula_and_the_oracle(drawn, patches):
    g = drawn.graph()
    with patches[0], patches[1]:
        assert ga.triangle_count(g) == ga.triangle_count(g, "masked")
        assert dict(ga.triangles(g)) == dict(enumerate(oracles.vertex_triangles(drawn.edges)))
        assert dict(ga.edge_triangles(g)) == oracles.edge_triangles(drawn.edges, False)


@given(graphs(), st.data())
def test_relabelling_changes_nothing(drawn, data):
    names = data.draw(labellings(drawn.size))
    g, renamed = drawn.graph(), drawn.relabelled(names)
    assert dict(ga.triangles(renamed)) == {names[v]: n for v, n in ga.triangles(g).items()}
    on_edges = ga.edge_triangles(renamed)
    assert all(on_edges[names[u], names[v]] == n for (u, v), n in ga.edge_triangles(g).items())
