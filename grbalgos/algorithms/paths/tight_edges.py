"""Tight edges: those that lie on a shortest path. The slack of such an edge u → v is 0:

    S[u, v] = d[u] + A[u, v] − d[v]

For a block of distances D, the slacks are one dense product. B is the incidence matrix, with a row
for each edge that has 1 at its tail and −1 at its head, and w holds the edges' lengths:

    S = w + B D
"""

import numpy as np
from graphblas import Matrix, Vector, binary, monoid, semiring

from grbalgos._support.arrays import Array, fill_rows
from grbalgos._support.row_matrix import by_rows
from grbalgos.algorithms import bfs
from grbalgos.algorithms.adjacency import Adjacency
from grbalgos.algorithms.paths.lengths import is_exact_in_floats
from grbalgos.algorithms.primitives.blocks import add_block_product

# Two float lengths tie where they differ by less than this share, as they do in igraph.
TIE = 1e-10
# Shares of the distances within which a slack counts as 0, to try in turn until a tree spans all
# that was reached. Only negative weights and the hierarchy's shortcuts need any but the first.
TOLERANCES = (0, 1e-15, 1e-13, TIE, 1e-5, np.inf)
EDGES_AT_ONCE = 2**13  # in one product, so that their slacks stay in the cache

TightEdges = tuple[Array, Array, Array]  # each one's number, and the cells of its tail and its head


def slack(A: Matrix, d: Vector) -> Matrix:
    """S, among the vertices that d has."""
    arrivals = semiring.min_plus[d.dtype](d.diag() @ A).new()
    return semiring.min_plus(arrivals @ (-d).new().diag()).new()


def first_tails(A: Matrix) -> Array:
    """The first vertex with an edge to each vertex, or −1."""
    tails = A.apply(binary.ss.firsti["INT64"], right=0).new()
    return tails.reduce_columnwise(monoid.min).new().to_dense(-1)


def parents(A: Matrix, d: Vector, sources: Array) -> Vector:
    """A tree of shortest paths: a breadth-first search along the tight edges.

    Taking any tight edge into each vertex would not do, since they may form a cycle of weight 0.
    """
    S = slack(A, d)
    if d.dtype == "FP64":  # as a share of the sizes of the distances at both ends
        sizes = binary.max(abs(d), np.finfo(float).tiny).new().diag()
        at_tails = semiring.any_first(sizes @ S).new()
        S << binary.truediv(abs(S) & semiring.any_max(at_tails @ sizes))
    roots = sources[d[sources].new().to_dense(-1) == 0]  # a negative path may lead to a source
    for tolerance in TOLERANCES:
        tight = Adjacency(S.select("<=", tolerance).new(), symmetric=False)
        tree: Vector = bfs.search(tight, roots, with_parents=True, direction="push")[1]
        if tree.nvals == d.nvals:
            break
    return tree


class Incidence:
    """B, in bands of rows, for a graph whose lengths are positive."""

    def __init__(self, graph: Adjacency) -> None:
        tails, heads, self._lengths = graph.A.select("offdiag").new().to_coo(float)
        self.ends = self.tails, self.heads = tails.view(np.int64), heads.view(np.int64)
        self._size, self._is_exact = graph.size, is_exact_in_floats(graph)
        self._bands = {first: self._band(first) for first in range(0, len(tails), EDGES_AT_ONCE)}

    def tight(self, D: Array) -> TightEdges:
        """The edges that are tight in each column of D.

        D holds floats. An edge is numbered by its place in `ends`.
        """
        X, found, width = np.where(np.inf > D, D, np.nan), [self.tails[:0]], D.shape[1]
        for first, B in self._bands.items():
            w = self._lengths[first : first + B.nrows]
            S, X = add_block_product(w[:, None].repeat(width, axis=1), B, X, semiring.plus_times)
            found.append(np.flatnonzero(S <= 0) + first * width)
        edges = (places := np.concatenate(found)) // width
        places -= edges * width
        u, v = self.tails.take(edges) * width + places, self.heads.take(edges) * width + places
        if self._is_exact:
            return edges, u, v
        leads_on = D.take(u) < D.take(v)  # or an edge that is shorter than a tie could lead back
        return edges[leads_on], u[leads_on], v[leads_on]

    def _band(self, first: int) -> Matrix:
        """The head has −(1 + TIE) where sums are rounded, so a slack within a tie is under 0."""
        some = slice(first, first + EDGES_AT_ONCE)
        ends = np.column_stack([self.tails[some], self.heads[some]])
        signs = np.tile([1.0, -1 if self._is_exact else -1 - TIE], len(ends))
        B, starts = Matrix(float, len(ends), self._size), np.arange(0, ends.size + 1, 2)
        return by_rows(fill_rows(B, starts, ends.ravel(), signs, is_sorted=False))
