"""List solutions from reduced matrices. Row i of pick(?x) × M holds the ways to extend row i."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from graphblas import Matrix, Vector, agg, binary, monoid, semiring
from numpy.typing import NDArray

from grbalgos.rdf.sparql import budget as budgets
from grbalgos.rdf.sparql.budget import Budget
from grbalgos.rdf.sparql.explain import Log, shown
from grbalgos.rdf.sparql.paths import COUNT

Column = NDArray[Any]
Columns = dict[str, Column]
WAYS = "#"  # the column that says how many times each row counts, if a path has counts


@dataclass
class Reduced:
    """An edge's matrix, with the number of non-empty rows and columns when last counted."""

    name: str
    matrix: Matrix
    tail: str
    head: str
    tails: int
    heads: int

    def other_end(self, variable: str) -> str:
        return self.head if variable == self.tail else self.tail

    def starting_at(self, variable: str) -> "Reduced":
        if variable == self.tail:
            return self
        transposed = self.matrix.T.new()
        return Reduced(f"{self.name}ᵀ", transposed, self.head, self.tail, self.heads, self.tails)

    def fan_out(self) -> float:
        return float(self.matrix.nvals / self.tails)


class Extension(NamedTuple):
    """Bind `along.head`. The `closing` edges reach it from other variables that are bound."""

    along: Reduced
    closing: list[Reduced]


def list_solutions(
    root: str,
    candidates: Vector,
    extensions: list[Extension],
    budget: Budget,
    log: Log,
    limit: int | None,
) -> pl.DataFrame:
    # Past the last cycle every row leads to a solution, so `limit` rows are enough from there on.
    last_cycle = max((i for i, step in enumerate(extensions) if step.closing), default=-1)
    roots = candidates.to_coo(values=False)[0].astype(np.uint32)
    columns = {root: roots[:limit] if last_cycle < 0 else roots}
    log.note(f"start from {shown(root)}", len(columns[root]), "row")
    for i, extension in enumerate(extensions):
        columns = _extend(columns, extension, budget, log, limit if i >= last_cycle else None)
    if (ways := columns.pop(WAYS, None)) is not None:
        ways = ways if limit is None else np.diff(np.minimum(ways.cumsum(), limit), prepend=0)
        budget.check_rows(ways.sum())
        columns = {name: ids.repeat(ways.astype(np.int64)) for name, ids in columns.items()}
        log.note("repeat each row for each way that a path matches", len(columns[root]), "row")
    budget.check_rows(len(columns[root]))
    return pl.DataFrame(columns)


def _extend(
    columns: Columns, extension: Extension, budget: Budget, log: Log, limit: int | None
) -> Columns:
    along, closing = extension
    sizes, pieces = np.zeros(1 + len(closing), np.int64), []
    for rows in _slabs(columns[along.tail], along, budget, bool(closing) or limit is not None):
        slab = {name: ids[rows] for name, ids in columns.items()}
        T = _step(slab[along.tail], along.matrix)
        sizes[0] += T.nvals
        for i, edge in enumerate(closing, start=1):
            closed = _step(slab[edge.tail], edge.matrix, mask=T.S)
            T = closed if T.dtype == bool else binary.times[COUNT](closed & T).new()
            sizes[i] += T.nvals
        pieces.append(_rows(slab, T, along.head))
        budget.check_rows(min(sizes[-1], inf if limit is None else limit))
        if limit is not None and sizes[-1] >= limit:
            break
    formula = f"T = pick({shown(along.tail)}) × {along.name}, which binds {shown(along.head)}"
    log.note(formula, int(sizes[0]), "row")
    for edge, size in zip(closing, sizes[1:].tolist(), strict=True):
        log.note(
            f"T<T> = pick({shown(edge.tail)}) × {edge.name}, which closes a cycle", size, "row"
        )
    return {name: _joined([piece[name] for piece in pieces])[:limit] for name in pieces[0]}


def _slabs(ids: Column, edge: Reduced, budget: Budget, may_shrink: bool) -> Iterator[slice]:
    """Runs of rows whose extensions fit one product. They are counted before they are listed."""
    fits = len(ids) * (edge.matrix.nvals - edge.tails + 1) <= budgets.SLAB
    if not fits:
        lengths = edge.matrix.reduce_rowwise(agg.count).new()
        fits = len(ids) * lengths.reduce(monoid.max).new().value <= budgets.SLAB
    if fits:
        yield slice(None)
        return
    ends = _pick(ids, lengths.size).mxv(lengths, semiring.plus_second).new().to_dense(0).cumsum()
    if not may_shrink:
        budget.check_rows(ends[-1])
    start = 0
    while start < len(ids):
        listed = ends[start - 1] if start else 0
        stop = max(int(ends.searchsorted(listed + budgets.SLAB, side="right")), start + 1)
        yield slice(start, stop)
        start = stop


def _pick(ids: Column, size: int) -> Matrix:
    """The matrix whose row i has one entry, at `ids[i]`."""
    return Matrix.ss.import_csr(
        nrows=len(ids),
        ncols=size,
        indptr=np.arange(len(ids) + 1, dtype=np.uint64),
        col_indices=ids.astype(np.uint64),
        values=np.ones(1, bool),
        is_iso=True,
        sorted_cols=True,
        take_ownership=True,
    )


def _step(ids: Column, M: Matrix, mask: Any = None) -> Matrix:
    over = semiring.any_pair[bool] if M.dtype == bool else semiring.any_second[M.dtype]
    return over(_pick(ids, M.nrows) @ M).new(mask=mask)


def _rows(slab: Columns, T: Matrix, variable: str) -> Columns:
    """One row for each entry of T: the row of `slab` that it extends, and its column."""
    has_counts, entries = T.dtype != bool, T.ss.unpack("csr", sort=True)
    lengths = np.diff(entries["indptr"].view(np.int64))
    if not (lengths == 1).all():
        extended = np.repeat(np.arange(len(lengths)), lengths)
        slab = {name: ids[extended] for name, ids in slab.items()}
    slab[variable] = entries["col_indices"].astype(np.uint32)
    if has_counts:
        slab[WAYS] = slab.get(WAYS, np.ones(len(slab[variable]))) * entries["values"]
    return slab


def _joined(pieces: list[Column]) -> Column:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
