"""Triangles, by masked products.

A is a simple undirected graph, and L and U are its strict lower and upper triangles, so each is
an acyclic orientation of it. Every entry is 1, so `+.pair` is `+.*` without the multiplication.

Azad, Buluç and Gilbert, "Parallel triangle counting and enumeration using matrix algebra", 2015.
"""

from math import isqrt

import numpy as np
from graphblas import Matrix, Vector, binary, monoid, semiring
from numpy.typing import NDArray

from grbalgos.algorithms.adjacency import Adjacency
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
SHORT_ROWS = 4
TILE_BYTES = 2**23  # a bitmap small enough to stay in the cache
SLOTS_PER_EDGE = 1000  # clearing this many bitmap slots costs what a bitmap saves on one edge


def count_tuned(graph: Adjacency) -> int:
    L, rank = _oriented(graph)
    if rank is not None:
        return _count_by_hubs(L)
    # C<L> = L +.* L meets each triangle once too, and is quicker unless the rows are very short.
    return total(intersections(L) if L.nvals < SHORT_ROWS * L.nrows else masked_product(L, L))


def per_vertex(graph: Adjacency) -> Vector:
    """The row sums of C<A> = A +.* L, zeros included."""
    L, rank = _oriented(graph)
    sums = masked_product(_both_ways(graph, L, rank), L).reduce_rowwise().new().to_dense(0)
    return Vector.from_dense(sums if rank is None else sums[rank], dtype="INT64")


def clustering_coefficients(graph: Adjacency) -> Vector:
    """Each vertex's triangles, over its d (d − 1) / 2 pairs of neighbours."""
    d = graph.out_degrees
    return Vector.from_dense(2 * per_vertex(graph).to_dense() / np.maximum(d * (d - 1), 1))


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
    rows = L.ss.unpack("csr")
    tails = np.repeat(rank, np.diff(rows["indptr"].view(np.int64)))
    heads = rank[rows.pop("col_indices").view(np.int64)]
    return build_matrix(np.maximum(tails, heads), np.minimum(tails, heads), None, L.shape), rank


def _is_skewed(degrees: NDArray[np.int64]) -> bool:
    d = degrees[degrees > 0].astype(np.float64)
    return bool((d * d).mean() >= SKEW * d.mean() ** 2)


def _both_ways(graph: Adjacency, L: Matrix, rank: NDArray[np.uint32] | None) -> Matrix:
    return graph.A if rank is None else binary.pair(L | L.T).new()


def _count_by_hubs(L: Matrix) -> int:
    """The total of C<L> = L +.pair Lᵀ, for an L in order of falling degree.

    Most edges i → j point at a hub j, whose row names only greater hubs. Held as a bitmap, those
    short rows turn each intersection into look-ups with no branch to mispredict.
    """
    count, done = 0, 0
    with progress("triangles", "edge", L.nvals) as advance:
        while done < L.nrows:
            width = min(max(2 * done, isqrt(TILE_BYTES // 2), 1), L.nrows)
            to_hubs = L[:, :width].new()
            edges = to_hubs[:, done:].new()
            if (width - done) * width > SLOTS_PER_EDGE * edges.nvals:
                break
            height = max(TILE_BYTES // width, 1)
            (masks,) = edges.ss.split([None, height])
            tiles = to_hubs[done:width, :].new().ss.split([height, None])
            for mask, (tile,) in zip(masks, tiles, strict=True):
                tile.ss.config["sparsity_control"] = "bitmap"
                count += total(plus_pair(to_hubs @ tile.T).new(mask=mask.S, axb_method="dot"))
                advance(mask.nvals)
                tile.clear()  # now, so that the next tile gets the same memory
            done = width
    rest = L[done:, :].new()
    return count + total(plus_pair(rest[:, done:].new() @ rest).new(mask=rest.S))
