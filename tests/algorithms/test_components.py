from unittest import mock

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import grbalgos as ga
from grbalgos.algorithms import components as algebra
from tests import oracles
from tests.strategies import graphs, labellings


@given(graphs(max_size=30), st.sampled_from([0, 2, 16]))
def test_components_match_the_oracle_with_and_without_the_search(drawn, depth):
    with mock.patch.object(algebra, "GIANT_DEPTH", depth):
        found = ga.connected_components(drawn.graph())
    assert dict(found) == dict(enumerate(oracles.components(drawn.edges)))


@given(st.permutations(range(60)), st.sets(st.integers(0, 58), max_size=3))
def test_paths_in_any_order_are_labelled_by_their_first_vertex(order, cuts):
    links = [i for i in range(59) if i not in cuts]
    g = ga.Graph.from_edges(
        *([order[i + end] for i in links] for end in (0, 1)), vertices=range(60)
    )
    pieces = np.split(order, [cut + 1 for cut in sorted(cuts)])
    assert dict(ga.connected_components(g)) == {v: min(piece) for piece in pieces for v in piece}


@given(graphs(), st.data())
def test_relabelling_changes_only_which_vertex_is_first(drawn, data):
    names, roots = data.draw(labellings(drawn.size)), oracles.components(drawn.edges)
    found = ga.connected_components(drawn.relabelled(names))
    for name, root in zip(names, roots, strict=True):
        assert found[name] == min(n for n, r in zip(names, roots, strict=True) if r == root)
