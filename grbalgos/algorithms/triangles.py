"""Triangles, by masked products.

A is a simple undirected graph, and L and U are its strict lower and upper triangles, so each is
an acyclic orientation of it. Every entry is 1, so `+.pair` is `+.*` without the multiplication.

Azad, Buluç and Gilbert, "Parallel triangle counting and enumeration using matrix algebra", 2015.
"""

from itertools import pairwise

import numpy as np
from graphblas import Matrix, Vector, binary, monoid, semiring, ss
from numpy.typing import NDArray

from grbalgos.algorithms.adjacency import Adjacency
from grbalgos.algorithms.hubs import against_hubs, by_falling_degree, hub_bounds

plus_pair = semiring.plus_pair["INT64"]


def masked_product(A: Matrix, L: Matrix) -> Matrix:
    """C<A> = A +.* L. Row i sums to the triangles at i: each far edge k → j is met once."""
    return plus_pair(A @ L).new(mask=A.S)


def intersections(U: Matrix) -> Matrix:
    """C<U> = U +.pair Uᵀ. For each edge, the out-neighbours that its two ends share."""
    return plus_pair(U @ U.T).new(mask=U.S)


def count_masked(graph: Adjacency) -> int:
    return total(masked_product(graph.A, lower(graph.A))) // 3


def count_intersection(graph: Adjacency) -> int:
    return total(intersections(upper(graph.A)))


def per_oriented_edge(graph: Adjacency) -> Matrix:
    U = upper(graph.A)
    return with_zeros(intersections(U), U)


def lower(A: Matrix) -> Matrix:
    return A.select("tril", -1).new()


def upper(A: Matrix) -> Matrix:
    return A.select("triu", 1).new()


def total(C: Matrix) -> int:
    return int(C.reduce_scalar(monoid.plus, allow_empty=False).new().value)


def with_zeros(C: Matrix, pattern: Matrix) -> Matrix:
    """C, with a stored 0 at each other position of `pattern`."""
    return C.ewise_union(pattern, binary.first["INT64"], left_default=0, right_default=0).new()


# Any acyclic orientation gives the same counts. Where degrees are skewed, pointing each edge at
# its end of higher degree leaves no row longer than √(2m), which bounds the work by m^1.5.

SKEW = 4.0  # order by degree where an edge's end has this many times the mean degree
FEW_ENTRIES = 100_000  # below this, ordering costs more than it can save
SHORT_ROWS = 4  # entries in a mean row of L


def count_tuned(graph: Adjacency) -> int:
    L, rank = _oriented(graph)
    if rank is None:
        # C<L> = L +.* L meets each triangle once too, and is quicker unless rows are very short.
        return total(intersections(L) if L.nvals < SHORT_ROWS * L.nrows else masked_product(L, L))
    count, bounds = 0, hub_bounds(L)
    for start, stop in pairwise(bounds):  # by the band that holds a triangle's middle vertex
        to_hubs = L[:, :stop].new()
        band, mask = to_hubs[start:stop, :].new(), to_hubs[:, start:].new()
        count += sum(map(total, against_hubs(to_hubs, band, mask)))
    rest = L[bounds[-1] :, :].new()
    return count + total(plus_pair(rest[:, bounds[-1] :].new() @ rest).new(mask=rest.S))


def per_vertex(graph: Adjacency) -> Vector:
    """The row sums of C<A> = A +.* L, zeros included."""
    L, rank = _oriented(graph)
    C = _from_last_vertex(L, rank is not None)
    # A triangle is twice in its last vertex's row, and once in the column of each other vertex.
    sums = C.reduce_rowwise().new().to_dense(0) // 2 + C.reduce_columnwise().new().to_dense(0)
    return Vector.from_dense(sums if rank is None else sums[rank], dtype="INT64")


def clustering_coefficients(graph: Adjacency) -> Vector:
    """Each vertex's triangles, over its d (d − 1) / 2 pairs of neighbours."""
    d = graph.out_degrees
    return Vector.from_dense(2 * per_vertex(graph).to_dense() / np.maximum(d * (d - 1), 1))


def per_edge(graph: Adjacency) -> Matrix:
    """C<A> = A +.pair A, zeros included: the triangles on each edge."""
    L, rank = _oriented(graph)
    C = _from_last_vertex(L, rank is not None)
    C(binary.plus) << plus_pair(C.T @ C).new(mask=L.S)  # the edge across from the last vertex
    if rank is not None:
        C = C[rank, rank].new()
    return with_zeros(binary.plus(C | C.T).new(), graph.A)


def _from_last_vertex(L: Matrix, has_hubs: bool) -> Matrix:
    """C<L> = L +.pair A: a triangle i → j → k counts on i → j and on i → k."""
    width = hub_bounds(L)[-1] if has_hubs else 0
    to_rest = L.select("colgt", width - 1).new() if width else L
    C = plus_pair(to_rest @ L).new(mask=L.S)
    C(binary.plus) << plus_pair(C @ L.T).new(mask=to_rest.S)  # only edges in C can close one
    if width:
        to_hubs, H = L[:, :width].new(), L[:width, :width].new()
        tiles = list(against_hubs(to_hubs, binary.pair(H | H.T).new(), to_hubs))
        C(binary.plus) << ss.concat([[*tiles, Matrix("INT64", L.nrows, L.ncols - width)]])
    return C


def _oriented(graph: Adjacency) -> tuple[Matrix, NDArray[np.uint32] | None]:
    """L; and where it pays to renumber the vertices by falling degree, each one's new number."""
    L = lower(graph.A)
    if graph.A.nvals <= FEW_ENTRIES or not _is_skewed(graph.out_degrees):
        return L, None
    return by_falling_degree(L, graph.out_degrees)


def _is_skewed(degrees: NDArray[np.int64]) -> bool:
    d = degrees[degrees > 0].astype(np.float64)
    return bool((d * d).mean() >= SKEW * d.mean() ** 2)
