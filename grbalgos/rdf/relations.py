"""Sets and relations of terms, as GraphBLAS vectors and matrices. Threads may share them."""

from functools import cached_property
from typing import Any

import numpy as np
from graphblas import Matrix, Vector, binary, monoid, semiring
from numpy.typing import NDArray

from grbalgos._support.building import one_a_row
from grbalgos._support.masks import in_columns

Ids = NDArray[np.uint32]
Array = NDArray[Any]

ANY_PAIR = semiring.any_pair[bool]
HASH_COST = 4  # an entry through a hash table takes as long as clearing so many slots
_TRUE = np.ones(1, bool)


class TermSet:
    """Some of `size` terms: a Boolean vector and ascending ids, each made from the other on use."""

    def __init__(self, members: Vector | Ids, size: int = 0) -> None:
        if isinstance(members, Vector):
            members.wait()
            self.vector, self.count, self.size = members, members.nvals, members.size
        else:
            self.ids, self.count, self.size = members, len(members), size

    @cached_property
    def ids(self) -> Ids:
        return self.vector.to_coo(values=False)[0].astype(np.uint32)

    @cached_property
    def vector(self) -> Vector:
        return vector_at(self.ids, None, self.size)

    @cached_property
    def identity(self) -> "Relation":
        return Relation(_by_row(self.diagonal()))

    def diagonal(self) -> Matrix:
        """diag(c), hypersparse, so that its cost does not grow with `size`."""
        if not self.count:  # SuiteSparse refuses to import an empty hypersparse 1 by 1 matrix
            return Matrix(bool, self.size, self.size)
        rows = _indices(self.ids, self.size)
        return Matrix.ss.import_hypercsr(
            nrows=self.size,
            ncols=self.size,
            rows=rows,
            indptr=np.arange(self.count + 1, dtype=np.uint64),
            col_indices=rows.copy(),
            values=_TRUE.copy(),
            is_iso=True,
            sorted_cols=True,
            take_ownership=True,
        )

    def __and__(self, other: "TermSet") -> "TermSet":
        return TermSet(self.vector.ewise_mult(other.vector, binary.pair[bool]).new())

    def __or__(self, other: "TermSet") -> "TermSet":
        return TermSet(self.vector.ewise_add(other.vector, binary.pair[bool]).new())

    def __sub__(self, other: "TermSet") -> "TermSet":
        return TermSet(self.ids[~other.holds(self.ids)], self.size)

    def holds(self, ids: Ids) -> NDArray[np.bool_]:
        """Whether each of `ids` is a member."""
        if not self.count:
            return np.zeros(len(ids), bool)
        return self.ids.take(self.ids.searchsorted(ids), mode="clip") == ids


class Relation:
    """A matrix that is read by row. It is Boolean, or it holds the ways in which a path matches."""

    is_transposed = False

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self.pairs, self.shape = matrix, matrix.nvals, matrix.shape
        self.has_counts = matrix.dtype != bool

    @classmethod
    def between(cls, tails: Array, heads: Array, shape: tuple[int, int]) -> "Relation":
        return cls(_by_row(Matrix.from_coo(tails, heads, True, nrows=shape[0], ncols=shape[1])))

    @cached_property
    def T(self) -> "Relation":
        return _Transposed(self)

    @cached_property
    def tails(self) -> TermSet:
        """The rows that have an entry."""
        return TermSet(self.matrix.reduce_rowwise(monoid.any).new(bool))

    @cached_property
    def fan_out(self) -> float:
        """The mean length of a row that is not empty."""
        return self.pairs / max(self.tails.count, 1)

    @cached_property
    def lengths(self) -> Array:
        """That of each row of `tails`."""
        ones = Vector.from_scalar(True, self.shape[1])
        return self.matrix.mxv(ones, semiring.plus_pair["INT64"]).new().to_coo(indices=False)[1]

    @cached_property
    def longest(self) -> int:
        return int(self.lengths.max(initial=0))

    def lengths_at(self, rows: Ids) -> Array:
        if not self.pairs:
            return np.zeros(len(rows), np.int64)
        at = self.tails.ids.searchsorted(rows)
        return self.lengths.take(at, mode="clip") * (self.tails.ids.take(at, mode="clip") == rows)

    def length_of(self, row: int) -> int:
        return int(self.lengths_at(np.array([row], np.uint32))[0])

    def leaving(self, c: TermSet | None) -> "Relation":
        """diag(c) × M. Without c, every row."""
        if c is None:
            return self
        over = semiring.any_second["INT64"] if self.has_counts else ANY_PAIR
        return Relation(c.diagonal().mxm(self.matrix, over).new())

    def reaching(self, c: TermSet) -> "Relation":
        """M × diag(c), where each column of c has an entry."""
        if c.count == self.T.tails.count:
            return self
        kept = self.in_columns(c)
        kept.T.tails = c
        return kept

    def in_columns(self, c: TermSet) -> "Relation":
        """M × diag(c)."""
        return Relation(in_columns(self.matrix, c.ids))

    def reached(self, c: TermSet | None) -> TermSet:
        """c × M."""
        if c is None:
            return self.T.tails
        if c.count == 1:
            return TermSet(self.matrix[int(c.ids[0]), :].new(bool))
        return TermSet(c.vector.vxm(self.matrix, ANY_PAIR).new())

    def ways_after(self, w: Vector) -> Vector:
        """w +.× M, in INT64."""
        over = semiring.plus_times if self.has_counts else semiring.plus_first
        # Gustavson's method takes a slot for every term, which few products repay.
        method = "hash" if self.pairs * HASH_COST < w.size else "default"
        return w.vxm(self.matrix, over["INT64"]).new(axb_method=method)

    def diagonal(self) -> "Relation":
        return Relation(self.matrix.select("diag").new())


class _Transposed(Relation):
    """Its sizes are known before its matrix is built."""

    is_transposed = True

    def __init__(self, original: Relation) -> None:
        self.T, self.pairs, self.shape = original, original.pairs, original.shape[::-1]
        self.has_counts = original.has_counts

    @cached_property
    def matrix(self) -> Matrix:
        return _by_row(self.T.matrix.T.new())

    @cached_property
    def tails(self) -> TermSet:
        return TermSet(self.T.matrix.reduce_columnwise(monoid.any).new(bool))


class Function(Relation):
    """pick(column): every row has one entry, so a product with it is a gather."""

    fan_out = 1.0
    longest = 1

    def __init__(self, column: Ids, size: int) -> None:
        self.column, self.pairs, self.shape = column, len(column), (len(column), size)
        self.has_counts = False

    @cached_property
    def matrix(self) -> Matrix:
        return pick(self.column, self.shape[1])

    @cached_property
    def tails(self) -> TermSet:
        return TermSet(np.arange(self.pairs, dtype=np.uint32), self.pairs)

    def lengths_at(self, rows: Ids) -> Array:
        return np.ones(len(rows), np.int64)


def pick(ids: Array, size: int) -> Matrix:
    """The matrix whose row i has one entry, at `ids[i]`."""
    return one_a_row(_indices(ids, size), size, bool)


def vector_at(ids: Array, values: Array | None, size: int) -> Vector:
    """The vector with `values`, or true, at the ascending `ids`."""
    return Vector.ss.import_sparse(
        size=size,
        indices=_indices(ids, size),
        values=(_TRUE if values is None else values).copy(),
        is_iso=values is None,
        sorted_index=True,
        take_ownership=True,
    )


def distinct(ids: Array) -> Array:
    """The distinct ones, ascending."""
    ids = np.sort(ids)
    return np.concatenate([ids[:1], ids[1:][ids[1:] != ids[:-1]]])


def _indices(ids: Array, size: int) -> Array:
    """SuiteSparse trusts what it imports, and would crash."""
    if len(ids) and ids.max() >= size:
        raise IndexError(f"the id {ids.max()} is past the last of {size}")
    return ids.astype(np.uint64)


def _by_row(M: Matrix) -> Matrix:
    """By row, hypersparse unless most rows are in use, and with no pending work."""
    M.ss.config["format"] = "by_row"
    M.ss.config["sparsity_control"] = {"hypersparse", "sparse"}
    M.wait()
    return M
