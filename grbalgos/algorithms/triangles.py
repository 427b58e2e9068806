"""Triangles, by masked products.

A is a simple undirected graph, and L and U are its strict lower and upper triangles, so each is
an acyclic orientation of it. Every entry is 1, so `+.pair` is `+.*` without the multiplication.

Azad, Buluç and Gilbert, "Parallel triangle counting and enumeration using matrix algebra", 2015.
"""

from math import isqrt

import numpy as np
from graphblas import Matrix, Vector, binary, monoid, semiring
from numpy.typing import NDArray

from grbalgos.algorithms.adjacency import Adjacency, row_counts
from grbalgos.building import build_matrix
from grbalgos.progress import progress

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
    return int(C.reduce_scalar(monoid.plus, allow_empty=False).value)


def with_zeros(C: Matrix, pattern: Matrix) -> Matrix:
    """C, with a stored 0 at each other position of `pattern`."""
    return C.ewise_union(pattern, binary.first["INT64"], left_default=0, right_default=0).new()


# Any acyclic orientation gives the same counts. Where degrees are skewed, pointing each edge at
# its end of higher degree leaves no row longer than √(2m), which bounds the work by m^1.5.

SKEW = 4.0  # order by degree where an edge's end has this many times the mean degree
FEW_ENTRIES = 20_000  # below this, ordering costs more than it can save
BAND_BYTES = 2**24  # the bitmap of one band of rows
SLOTS_PER_WEDGE = 8  # clearing this many bitmap slots costs what a bitmap saves on one wedge


def count_tuned(graph: Adjacency) -> int:
    L, rank = _oriented(graph)
    if rank is None:
        return total(masked_product(L, L))  # C<L> = L +.* L meets each triangle once
    return _count_in_bands(L)


def per_vertex(graph: Adjacency) -> Vector:
    """The row sums of C<A> = A +.* L, zeros included."""
    L, rank = _oriented(graph)
    sums = masked_product(_both_ways(graph, L, rank), L).reduce_rowwise().new().to_dense(0)
    return Vector.from_dense(sums if rank is None else sums[rank], dtype="INT64")


def per_edge(graph: Adjacency) -> Matrix:
    """C<A> = A +.pair A, zeros included: the triangles on each edge."""
    L, rank = _oriented(graph)
    # The third vertex of the edge i → j either points at j, or both ends point at it.
    C = plus_pair(_both_ways(graph, L, rank) @ L).new(mask=L.S)
    C = binary.plus(C | intersections(L)).new()
    if rank is not None:
        C = C[rank, rank].new()
    return with_zeros(binary.plus(C | C.T).new(), graph.A)


def _oriented(graph: Adjacency) -> tuple[Matrix, NDArray[np.uint32] | None]:
    """L; and where it pays to renumber the vertices by falling degree, each one's new number."""
    L = lower(graph.A)
    if graph.A.nvals <= FEW_ENTRIES or not _is_skewed(graph.out_degrees):
        return L, None
    rank = np.empty(graph.size, np.uint32)
    rank[np.argsort(-graph.out_degrees, kind="stable")] = np.arange(graph.size)
    tails, heads = (rank[ends.view(np.int64)] for ends in L.to_coo(values=False)[:2])
    return build_matrix(np.maximum(tails, heads), np.minimum(tails, heads), None, L.shape), rank


def _is_skewed(degrees: NDArray[np.int64]) -> bool:
    d = degrees[degrees > 0].astype(np.float64)
    return bool((d * d).mean() >= SKEW * d.mean() ** 2)


def _both_ways(graph: Adjacency, L: Matrix, rank: NDArray[np.uint32] | None) -> Matrix:
    return graph.A if rank is None else binary.pair(L | L.T).new()


def _count_in_bands(L: Matrix) -> int:
    """The total of C<L> = L +.pair Lᵀ, for an L in order of falling degree.

    The first rows hold most of the work. Held as a bitmap, a band of them turns each intersection
    into look-ups with no branch to mispredict. The other rows are too sparse for that to pay.
    """
    lengths = Vector.from_dense(row_counts(L))
    wedges = semiring.plus_second["INT64"](L @ lengths).new().to_dense(0)
    count, done = 0, 0
    with progress("triangles", "wedge", int(wedges.sum())) as advance:
        while done < L.nrows:
            width = min(max(2 * done, isqrt(BAND_BYTES)), L.nrows)
            if (width - done) * width > SLOTS_PER_WEDGE * wedges[done:width].sum():
                return count + total(masked_product(L[done:, :].new(), L))
            hubs, height = L[:width, :width].new(), max(BAND_BYTES // width, 1)
            for start in range(done, width, height):
                rows = slice(start, min(start + height, width))
                count += total(_bitmap_intersections(hubs[rows, :].new(), hubs))
                advance(int(wedges[rows].sum()))
            done = width
    return count


def _bitmap_intersections(band: Matrix, L: Matrix) -> Matrix:
    bitmap = band.dup()
    bitmap.ss.config["sparsity_control"] = "bitmap"
    return plus_pair(bitmap @ L.T).new(mask=band.S, axb_method="dot")
