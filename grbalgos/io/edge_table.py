"""Rows of text, from a file or a worksheet, turned into ids and weights."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from grbalgos.errors import InputError, warn
from grbalgos.io.columns import (
    OTHER_WEIGHT,
    Choice,
    Column,
    Names,
    WeightColumn,
    choose_columns,
    one_type,
)
from grbalgos.io.fields import Fields, excerpt
from grbalgos.io.sniff import Row, is_weight
from grbalgos.io.source import PathLike


@dataclass(frozen=True)
class TableOptions:
    """The options of `read_graph` that only tables have."""

    source: Column = None
    target: Column = None
    weight: WeightColumn = None
    header: bool | None = None
    encoding: str | None = None

    @property
    def columns(self) -> tuple[Column, Column, WeightColumn]:
        return self.source, self.target, self.weight


def table_width(header: Row | None, rows: Sequence[Row]) -> int:
    """The columns of a table: those of its first row, less any that are empty all the way down."""
    first = header or next(iter(rows), Row(0, 0, []))
    return max(2, min(len(first.cells), max(row.width for row in [first, *rows])))


def choose_text_columns(
    names: Names | None, rows: Sequence[Row], width: int, options: TableOptions, path: PathLike
) -> Choice:
    """Choose columns by their names and by `rows`, the first rows below them."""
    # One number is enough: the other cells of a column of weights are then errors, not text.
    numeric = [any(is_weight(row.cell(i)) for row in rows) for i in range(width)]
    names = names and [*names, *[None] * width][:width]
    choice = choose_columns(names, numeric, *options.columns, path)
    if names is None and width > 2 and choice.weight is None and options.columns == (None,) * 3:
        cause = f"the third field, {excerpt(rows[0].cell(2))}, is not a weight"
        advice = "leave it out with weight=False (--no-weight), or quote ids that hold a separator"
        raise InputError(f"{cause}; {advice}", path, rows[0].line)
    return choice


def collect_edges(
    tables: Iterable[Fields], choice: Choice, decimal_comma: bool = False
) -> tuple[pl.Series, pl.Series, pl.Series | None]:
    """Sources, targets and weights of all rows. Ids are integers where all are plain ones."""
    ends: list[pl.Series] = []
    weights: list[Fields] = []
    for fields in filter(len, tables):
        ends += [_ids(fields, choice.source, "source"), _ids(fields, choice.target, "target")]
        if choice.weight is not None:
            weights.append(Fields([fields.columns[choice.weight]], fields.path, fields.lines))
    ends = one_type(ends) or [pl.Series(dtype=pl.Int64)] * 2
    return (
        pl.concat(ends[0::2], rechunk=False),
        pl.concat(ends[1::2], rechunk=False),
        _weights(weights, decimal_comma) if weights else None,
    )


def _ids(fields: Fields, column: int, role: str) -> pl.Series:
    ids = fields.columns[column]
    if ids.has_nulls():
        raise fields.error(ids.is_null().arg_true()[0], f"the {role} is missing")
    if ids.dtype == pl.String and not ids.str.contains(r"\A(?:0|-?[1-9][0-9]*)\z").all():
        return ids
    for dtype in (pl.Int32, pl.Int64, pl.Int128):
        narrow = ids.cast(dtype, strict=False)
        if not narrow.has_nulls():
            return narrow
    return ids


def _weights(parts: list[Fields], decimal_comma: bool) -> pl.Series:
    columns = [part.columns[0] for part in parts]
    if any(c.dtype == pl.String and c.str.contains(",", literal=True).any() for c in columns):
        lines = pl.concat(part.every_line() for part in parts)
        whole = Fields([pl.concat(one_type(columns))], parts[0].path, lines)
        parts = [Fields([_without_commas(whole, decimal_comma)], whole.path, lines)]
    try:
        return pl.concat(one_type([part.numbers(0, "weight") for part in parts]), rechunk=False)
    except InputError as error:
        raise InputError(f"{error.cause}; {OTHER_WEIGHT}", error.path, error.line) from None


def _without_commas(fields: Fields, decimal_comma: bool) -> pl.Series:
    """Respell 1,5 and 1.234,5 and 1,234.5. The column as a whole tells what 1,234 is."""
    text = fields.columns[0]

    def spelt_with(point: str, group: str) -> pl.Series:
        whole = f"[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+"
        return text.str.contains(f"^[-+−]?(?:{whole})(?:[{point}][0-9]*)?(?:[eE][-+]?[0-9]+)?$")

    comma, point = spelt_with(",", ". \xa0\u202f"), spelt_with(".", ",")
    says_comma, says_point = (comma & ~point).any(), (point & ~comma).any()
    either = comma & point & text.str.contains("[.,]")
    if says_comma == says_point and either.any() and (says_point or not decimal_comma):
        row = either.arg_true()[0]
        cause = f"the weight {excerpt(text[row])} may hold a decimal mark or a thousands separator"
        raise fields.error(row, f"{cause}; save weights as 1234.5, or {OTHER_WEIGHT}")
    is_comma = comma & ~point if says_point else comma
    from_comma = text.str.replace_all("[. \xa0\u202f]", "").str.replace(",", ".", literal=True)
    from_point = text.str.replace_all(",", "", literal=True).zip_with(point, text)
    return from_comma.zip_with(is_comma, from_point)


def warn_at(path: PathLike, line: int | None, message: str) -> None:
    """Warn about a place in a file, in the form that errors take."""
    warn(str(InputError(message, path, line)))
