"""What our tests add to `grbalgos.testing`: labels, Kronecker products, and numbers of examples."""

from contextlib import contextmanager
from unittest import mock

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st

import grbalgos as ga
from grbalgos.algorithms.centrality import path_counts
from grbalgos.algorithms.components import batches
from grbalgos.algorithms.paths import delta_stepping, many_sources, tight_edges
from grbalgos.algorithms.primitives import blocks
from grbalgos.testing import graphs, shapes


def share_of_the_examples(divisor):
    return settings(max_examples=max(settings().max_examples // divisor, 1))


# Large graphs are slow to check. Of the default profile's 60 examples, these run 6 and 3.
some, few = share_of_the_examples(10), share_of_the_examples(20)
each_shape = pytest.mark.parametrize("shape", shapes.SHAPES)


# Kinds of positive weights whose sums are exact, so that an oracle need not allow for rounding.
LENGTHS = (
    np.array([1, 2, 3], np.int8),
    np.array([3]),
    np.array([0.125, 0.25, 0.375, 40.0]),
    np.array([1, 2, 2**24 + 1, 2**33]),
    np.array([1, 2, 7], np.float32),
    np.arange(1, 256),
)


@st.composite
def block_settings(draw):
    """A context in which small graphs take narrow blocks, and any mix of the kinds of product."""
    budget, share = draw(st.sampled_from([2**28, 6000, 1])), draw(st.sampled_from([0.2, 0, 9]))
    searches, edges = draw(st.sampled_from([128, 1])), draw(st.sampled_from([2**13, 7]))
    group = draw(st.sampled_from([1024, 2, 1]))

    @contextmanager
    def settings():
        with (
            mock.patch.object(blocks, "BUDGET", budget),
            mock.patch.object(path_counts, "DENSE_SHARE", share),
            mock.patch.object(delta_stepping, "DENSE_SHARE", {"i": share, "f": share}),
            mock.patch.object(many_sources, "LEAST_SEARCHES_FOR_PRUNING", searches),
            mock.patch.object(tight_edges, "EDGES_AT_ONCE", edges),
            mock.patch.object(batches, "GROUP_WIDTH", group),
        ):
            yield

    return settings


def vertices(drawn):
    return st.integers(0, drawn.size - 1)


def labellings(size):
    """`size` distinct labels, in any order: all integers, or all text."""
    kinds = st.sampled_from([st.integers(-(2**63), 2**63 - 1), st.integers(0, 40), st.text()])
    return kinds.flatmap(lambda kind: st.lists(kind, min_size=size, max_size=size, unique=True))


def labelled(drawn, labels, order):
    """The graph whose vertex i is called `labels[i]`, with its vertices in that `order`."""
    rows, cols = np.nonzero(drawn.edges)
    ends = [labels[i] for i in rows], [labels[j] for j in cols]
    return ga.Graph.from_edges(*ends, drawn.weights[rows, cols], drawn.directed, order)


def relabelled(drawn, labels):
    return labelled(drawn, labels, sorted(labels))


ODD_LABELS = [0, 1, -7, 2**70, 2.5, "", "a", "0", (), (0, 1), (2, 3), frozenset({1}), b"a", len]


@st.composite
def named_graphs(draw, **options):
    """A drawn graph, a label of any kind for each vertex, and the `Graph` with those labels."""
    drawn = draw(graphs(**options))
    pairs = [divmod(i, 4) for i in range(drawn.size)]
    names = draw(labellings(drawn.size) | st.permutations(ODD_LABELS) | st.permutations(pairs))
    names = names[: drawn.size]
    return drawn, names, labelled(drawn, names, names)


@st.composite
def kronecker_products(draw):
    """Two simple graphs as `edges`, and their Kronecker product: skewed, with thousands of hubs."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    sizes = random.integers(90, 130, 2)
    factors = [np.triu(shapes.power_law(random, size, degree=9), 1) for size in sizes]
    A, B = (factor | factor.T for factor in factors)
    (i, j), (u, v) = np.nonzero(A), np.nonzero(B)
    ends = np.add.outer(i * len(B), u).ravel(), np.add.outer(j * len(B), v).ravel()
    return A, B, ga.Graph.from_edges(*ends, directed=False, vertices=np.arange(len(A) * len(B)))


def stored_as(matrix, storage):
    """A copy of `matrix` in a drawn storage format."""
    return storage.matrix(matrix.apply("one").new(bool).to_dense(False), matrix.to_dense(0))
