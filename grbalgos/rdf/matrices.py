"""An RDF graph as Boolean matrices, one for each predicate, each built on first use."""

from functools import cached_property

import numpy as np
import polars as pl
from graphblas import Matrix, Vector, binary, monoid


def rows_of(M: Matrix) -> Vector:
    """The rows that have an entry."""
    return M.reduce_rowwise(monoid.any).new()


def columns_of(M: Matrix) -> Vector:
    """The columns that have an entry."""
    return M.reduce_columnwise(monoid.any).new()


def vector_of(ids: pl.Series, size: int) -> Vector:
    """The set of those `ids` that are under `size`."""
    distinct = ids.filter(ids < size).unique().sort()
    return Vector.from_coo(distinct.to_numpy(), True, size=size)


class Relation:
    """A Boolean matrix that can be read by row in either direction."""

    def __init__(self, tails: pl.Series, heads: pl.Series, shape: tuple[int, int]) -> None:
        rows, cols = tails.to_numpy(), heads.to_numpy()
        self._forward = _finished(Matrix.from_coo(rows, cols, True, nrows=shape[0], ncols=shape[1]))
        self.pairs: int = self._forward.nvals

    def matrix(self, forward: bool) -> Matrix:
        return self._forward if forward else self._backward

    def fan_out(self, forward: bool) -> float:
        """The mean length of a row that is not empty."""
        return self.pairs / max(self._ends[not forward], 1)

    @cached_property
    def _backward(self) -> Matrix:
        return _finished(self._forward.T.new())

    @cached_property
    def _ends(self) -> tuple[int, int]:
        return rows_of(self._forward).nvals, columns_of(self._forward).nvals


class GraphMatrices:
    """The matrices of some quads, over `size` terms. Threads may share them."""

    def __init__(self, quads: pl.DataFrame, size: int) -> None:
        self.quads = quads
        self.size = size
        self._predicates: dict[int | None, Relation] = {}
        self._roles: dict[str, Relation] = {}

    def predicate(self, predicate: int | None) -> Relation:
        """P[s, o] for each triple (s, predicate, o). The quads must be of one graph, and sorted."""
        if predicate not in self._predicates:
            triples = run_of(self.quads, "predicate", predicate)
            self._predicates[predicate] = self._between_terms(triples)
        return self._predicates[predicate]

    def all_but(self, predicates: list[int]) -> Relation:
        """The union of the matrices of every other predicate."""
        return self._between_terms(self.quads.filter(~pl.col("predicate").is_in(predicates)))

    def role(self, role: str) -> Relation:
        """R[t, x] where x is the subject, predicate, object or graph of quad number t."""
        if role not in self._roles:
            numbers = pl.int_range(self.quads.height, eager=True)
            self._roles[role] = Relation(numbers, self.quads[role], (len(numbers), self.size))
        return self._roles[role]

    @cached_property
    def nodes(self) -> Vector:
        """Every subject and object."""
        is_node = np.zeros(self.size, bool)
        is_node[self.quads["subject"].to_numpy()] = is_node[self.quads["object"].to_numpy()] = True
        nodes = Vector.from_coo(np.flatnonzero(is_node), True, size=self.size)
        nodes.wait()
        return nodes

    def _between_terms(self, triples: pl.DataFrame) -> Relation:
        return Relation(triples["subject"], triples["object"], (self.size, self.size))


def run_of(quads: pl.DataFrame, column: str, value: int | None) -> pl.DataFrame:
    """The rows that hold `value` in `column`, by which they are sorted."""
    if value is None:
        return quads.clear()
    start, stop = (quads[column].search_sorted(value, side=side) for side in ("left", "right"))
    return quads[start:stop]


def both(u: Vector, v: Vector) -> Vector:
    """The intersection of two sets."""
    return u.ewise_mult(v, binary.pair[bool]).new()


def _finished(M: Matrix) -> Matrix:
    """By row, hypersparse unless most rows are in use, and with no pending work."""
    M.ss.config["format"] = "by_row"
    M.ss.config["sparsity_control"] = {"hypersparse", "sparse"}
    M.wait()
    return M
