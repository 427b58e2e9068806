import pickle
from collections.abc import Mapping

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grbalgos as ga
from grbalgos import labels
from tests.strategies import graphs


@pytest.fixture
def kite():
    return ga.Graph.from_edges(list("abcc"), list("bcad"), vertices=list("dcbae"))


def test_vertex_values_are_a_read_only_mapping(kite):
    counts = ga.triangles(kite)
    assert isinstance(counts, Mapping)
    assert list(counts.items()) == [("d", 0), ("c", 1), ("b", 1), ("a", 1), ("e", 0)]
    assert {type(counts["a"]), *map(type, counts.values())} == {int}
    assert ("a" in counts, "z" in counts, [] in counts) == (True, False, False)
    with pytest.raises(TypeError):
        counts["a"] = 2
    counts.to_numpy()[:] = 9
    assert counts.to_numpy().tolist() == counts.vector.to_dense().tolist() == [0, 1, 1, 1, 0]
    assert pickle.loads(pickle.dumps(counts)) == counts


def test_frames_hold_labels(kite):
    parents = ga.bfs(kite, "c", parents=True).parents
    expected = {"vertex": ["d", "c", "b", "a"], "parent": ["c", "c", "a", "c"]}
    assert parents.to_frame().to_dict(as_series=False) == expected
    assert parents.to_pandas().to_dict("list") == expected
    assert parents.get("e") is None


def test_an_undirected_edge_is_listed_once_and_found_both_ways(kite):
    counts = ga.edge_triangles(kite)
    assert counts.to_frame().rows() == [("d", "c", 0), ("c", "b", 1), ("c", "a", 1), ("b", "a", 1)]
    assert (len(counts), counts["a", "c"], counts["c", "d"]) == (4, 1, 0)
    assert counts.top(1) == [(("c", "b"), 1)]
    assert not any(key in counts for key in [("a", "d"), ("a", "z"), "ab", 3])
    assert ("a", "c") not in ga.edge_triangles(kite, oriented=True)


@given(graphs(), st.integers(0, 20))
def test_top_breaks_ties_in_vertex_order(drawn, k):
    counts = ga.triangles(drawn.graph())
    assert counts.top(k) == sorted(counts.items(), key=lambda pair: -pair[1])[:k]


def test_look_ups_agree_before_and_after_hashing(monkeypatch):
    monkeypatch.setattr(labels, "SEARCHES_BEFORE_HASHING", 5)
    levels = ga.bfs(ga.Graph.from_edges([10, 20], [20, 40]), 10).levels
    for _ in range(3):
        assert [levels.get(v) for v in (20, 40.0, 30, "20", np.uint8(10))] == [1, 2, None, None, 0]


def test_reprs_are_short_and_keep_labels_as_text():
    g = ga.Graph.from_edges(["<script>\x1b[2J"] * 500, [f"v{i}" for i in range(500)])
    for shown in (g, ga.pagerank(g), ga.edge_triangles(g), ga.bfs(g, g.labels[0], True).parents):
        assert len(repr(shown).splitlines()) <= 13
        assert "\x1b" not in repr(shown)
        assert "&lt;script&gt;\\x1b[2J" in shown._repr_html_()
        assert "<script>" not in shown._repr_html_()
    assert repr(ga.triangles(g)).endswith("… 491 more")
