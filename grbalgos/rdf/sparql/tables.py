"""Relational algebra on tables of term ids. A null is unbound, and is compatible with anything."""

from collections.abc import Callable, Collection, Iterable, Iterator
from math import ceil

import numpy as np
import polars as pl

from grbalgos.rdf.dictionary import ID
from grbalgos.rdf.sparql.budget import Budget

_LEFT, _RIGHT = "_:left#", "_:right#"  # row numbers

Table = pl.DataFrame


def unit() -> Table:
    """The one solution that binds nothing."""
    return pl.DataFrame(height=1)


def project(table: Table, variables: Iterable[str]) -> Table:
    """Just these columns, unbound where `table` has none. The rows stay, even with no column."""
    present = set(table.columns)
    columns = [
        table.get_column(name)
        if name in present
        else pl.Series(name, dtype=ID).extend_constant(None, table.height)
        for name in variables
    ]
    return pl.DataFrame(columns) if columns else pl.DataFrame(height=table.height)


def distinct(table: Table) -> Table:
    return table.unique(maintain_order=True) if table.width else table.head(1)


def union(tables: list[Table]) -> Table:
    variables = dict.fromkeys(name for table in tables for name in table.columns)
    return pl.concat([project(table, variables) for table in tables])


def join(left: Table, right: Table, budget: Budget, limit: int | None = None) -> Table:
    """With `limit`, a cross product may stop at so many rows."""
    if limit is not None and right.height and not _shared(left, right):
        right = right.head(limit)
        left = left.head(ceil(limit / max(right.height, 1)))
    return _merged(left, right, _compatible_pairs(left, right, budget))


def left_join(
    left: Table, right: Table, keep: Callable[[Table], pl.Series] | None, budget: Budget
) -> Table:
    """The joined rows that `keep` passes, then each row of `left` that has none."""
    pairs = _compatible_pairs(left, right, budget)
    joined = _merged(left, right, pairs)
    if keep is not None:
        kept = keep(joined)
        joined, pairs = joined.filter(kept), pairs.filter(kept)
    alone = left.filter(~_marked(left.height, pairs[_LEFT]))
    budget.check_rows(joined.height + alone.height)
    return union([joined, alone])


def minus(left: Table, right: Table, variables: Collection[str]) -> Table:
    """The rows of `left` compatible with no row of `right` that binds one of `variables` too."""
    removed = [
        a.join(b, on, "semi")[_LEFT]
        for a, b, on in _by_bound_variables(left, right)
        if any(name in variables for name in on)
    ]
    return left.filter(~_marked(left.height, pl.concat(removed))) if removed else left


def _shared(left: Table, right: Table) -> list[str]:
    return sorted(set(left.columns) & set(right.columns))


def _compatible_pairs(left: Table, right: Table, budget: Budget) -> Table:
    """The row numbers of each compatible pair. They are counted before they are listed."""
    parts = list(_by_bound_variables(left, right))
    if left.height * right.height > budget.max_rows:
        budget.check_rows(sum(_join_size(*part) for part in parts))
    pairs = [pl.DataFrame(schema={_LEFT: ID, _RIGHT: ID})]
    for a, b, on in parts:
        budget.check_time()
        if on:
            pairs.append(a.join(b, on, maintain_order="left_right").select(_LEFT, _RIGHT))
        else:
            pairs.append(a.select(_LEFT).join(b.select(_RIGHT), how="cross", maintain_order="left"))
    return pl.concat(pairs)


def _join_size(a: Table, b: Table, on: list[str]) -> float:
    if not on:
        return a.height * b.height
    matches = a.join(b.group_by(on).len(_RIGHT), on)[_RIGHT]
    return float(matches.cast(pl.Int64).sum())


def _by_bound_variables(left: Table, right: Table) -> Iterator[tuple[Table, Table, list[str]]]:
    """Split both sides so that, within a pair of parts, compatible means equal on some columns."""
    shared = _shared(left, right)
    right_parts = list(_parts(right, shared, _RIGHT))
    for a, bound_in_a in _parts(left, shared, _LEFT):
        for b, bound_in_b in right_parts:
            yield a, b, sorted(bound_in_a & bound_in_b)


def _parts(table: Table, variables: list[str], index: str) -> Iterator[tuple[Table, set[str]]]:
    """The numbered rows, grouped by which of `variables` they bind."""
    if not table.height:
        return
    keys = project(table, variables).with_row_index(index)
    loose = [pl.col(name).is_null() for name in variables if keys[name].has_nulls()]
    for _, part in keys.group_by(loose, maintain_order=True) if loose else [((), keys)]:
        yield part, {name for name in variables if not part[name].has_nulls()}


def _merged(left: Table, right: Table, pairs: Table) -> Table:
    columns = {column.name: column.gather(pairs[_LEFT]) for column in left}
    for column in right:
        known = columns.get(column.name)
        if known is None:
            columns[column.name] = column.gather(pairs[_RIGHT])
        elif known.has_nulls():
            columns[column.name] = known.fill_null(column.gather(pairs[_RIGHT]))
    return pl.DataFrame(columns) if columns else pl.DataFrame(height=pairs.height)


def _marked(size: int, rows: pl.Series) -> pl.Series:
    marks = np.zeros(size, bool)
    marks[rows.to_numpy()] = True
    return pl.Series(marks)
