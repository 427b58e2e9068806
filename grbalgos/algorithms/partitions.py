"""A partition of the vertices: c[v] is the number of v's group, and S[v, c[v]] = 1.

A S         each vertex's edges into each group
Sᵀ A S      the graph with a vertex for each group
"""

from typing import Any

import numpy as np
from graphblas import Matrix, Vector, semiring

from grbalgos._support.building import one_a_row
from grbalgos.algorithms.adjacency import index_type, release
from grbalgos.algorithms.dense import Array


def membership(c: Array, groups: int) -> Matrix:
    """S, with that many columns."""
    return one_a_row(c.astype(np.uint64), groups, np.int64)


def numbered(roots: Array) -> tuple[Array, Array]:
    """From the root of each vertex's group: c, and the roots in the order of their numbers."""
    is_root = roots == np.arange(len(roots))
    return (np.cumsum(is_root) - 1).take(roots), np.flatnonzero(is_root)


def first_members(c: Array) -> Array:
    """The first vertex of each vertex's group."""
    first = np.full(c.max(initial=0) + 1, len(c))
    np.minimum.at(first, c, np.arange(len(c)))
    return first.take(c)


def contracted(A: Matrix, c: Array, groups: int, merge: Any) -> Matrix:
    """Sᵀ A S without its diagonal. The monoid `merge` makes one edge of several."""
    first, second = (getattr(semiring, f"{merge.name}_{side}") for side in ("first", "second"))
    S = membership(c, groups)
    ST, AS = S.T.new(), first[A.dtype](A @ S).new()
    Q = second[A.dtype](ST @ AS).new()
    release(S, ST, AS)
    Q << Q.select("offdiag")
    return Q


def within(A: Matrix, c: Array) -> Matrix:
    """The pattern of the entries of A whose ends are in one group: C any.== (A any.second C)."""
    C = Vector.from_dense(c.astype(index_type(len(c)))).diag()
    at_heads = semiring.any_second[C.dtype](A @ C).new()
    is_same = semiring.any_eq(C @ at_heads).new()
    release(C, at_heads)
    is_same << is_same.select("==", True)
    return is_same
