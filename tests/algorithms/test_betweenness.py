from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grbalgos as ga
from grbalgos.algorithms import betweenness as algebra
from tests import oracles
from tests.strategies import graphs


@given(graphs(), st.sampled_from([1, 40, 2**22]), st.sampled_from([0, 200, 10**9]), st.data())
def test_betweenness_matches_the_oracle_in_batches_of_any_size(drawn, slots, cost, data):
    vertices = st.lists(st.integers(0, drawn.size - 1), max_size=5) if drawn.size else st.none()
    sources = data.draw(st.none() | vertices)
    with mock.patch.multiple(algebra, BATCH_SLOTS=slots, PUSH_COST=cost):
        found = ga.betweenness(drawn.graph(), sources, normalized=False)
    expected = oracles.betweenness(drawn.edges, range(drawn.size) if sources is None else sources)
    assert found.to_numpy() == pytest.approx(expected if drawn.directed else expected / 2)


@pytest.mark.parametrize("normalized", [True, False])
@pytest.mark.parametrize("directed", [True, False])
def test_normalization_is_that_of_networkx(normalized, directed):
    G = nx.gnp_random_graph(12, 0.3, seed=1, directed=directed)
    exact = nx.betweenness_centrality(G, normalized=normalized)
    assert dict(ga.betweenness(G, normalized=normalized)) == pytest.approx(exact)
    partial = nx.betweenness_centrality_subset(G, [2, 5], list(G), normalized=normalized)
    assert dict(ga.betweenness(G, [2, 5], normalized)) == pytest.approx(partial)


def test_more_paths_than_a_float_counts_is_an_error():
    layer, i, j = np.indices((320, 10, 10)).reshape(3, -1)
    with pytest.raises(ga.LimitError, match="1e308"):
        ga.betweenness(ga.Graph.from_edges(10 * layer + i, 10 * layer + 10 + j), 0)
