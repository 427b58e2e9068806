"""Which columns of a table are an edge's source, target and weight."""

import re
from collections.abc import Sequence
from numbers import Integral
from typing import Literal, NamedTuple

import polars as pl

from grbalgos.errors import InputError
from grbalgos.graph import Graph
from grbalgos.io.fields import excerpt
from grbalgos.io.source import PathLike

Column = str | int | None
WeightColumn = str | int | Literal[False] | None
Names = Sequence[str | None]

OTHER_WEIGHT = (
    "choose another column with weight= (--weight), or none with weight=False (--no-weight)"
)

_ENDS = "source= and target= (--source, --target)"
_SUFFIX = "(node|vertex)?(id|name|label)?"
_NUMBERED = "(node|vertex|id|nodeid|user|gene|protein)"
SOURCE = re.compile(f"(source|src|from|origin){_SUFFIX}|start(node|id)|{_NUMBERED}[1a]")
TARGET = re.compile(f"(target|tgt|dst|dest|destination|to){_SUFFIX}|end(node|id)|{_NUMBERED}[2b]")
WEIGHT = re.compile("(edge)?weights?")
_MEASURE = re.compile("w|wt|value|cost|distance|length|strength|capacity|count|score")
_NO_WEIGHT = re.compile(r".*(time|timestamp|date|year|id|index|type|label|key)|ts?|")


class Choice(NamedTuple):
    """Positions of the columns to read."""

    source: int
    target: int
    weight: int | None


def bare_name(name: str | None) -> str:
    """A column's name without case, spaces or punctuation: "From Node" is "fromnode"."""
    return re.sub(r"[\W_]", "", (name or "").casefold())


def find_name(names: Names, pattern: re.Pattern[str]) -> int | None:
    """The position of the first name that matches."""
    return next((i for i, name in enumerate(names) if pattern.fullmatch(bare_name(name))), None)


def choose_columns(
    names: Names | None,
    numeric: Sequence[bool],
    source: Column,
    target: Column,
    weight: WeightColumn,
    path: PathLike | None,
) -> Choice:
    """Take the columns that the caller names, then those with known names, then the first ones.

    `names` is None where there is no header; `numeric` tells which columns hold numbers.
    """
    width = len(numeric)
    asked = {"source": source, "target": target, "weight": None if weight is False else weight}
    taken = {
        role: _position(role, column, names, width, path)
        for role, column in asked.items()
        if column is not None
    }
    if len(set(taken.values())) < len(taken):
        raise InputError("the source, the target and the weight must be different columns", path)
    known = (("source", SOURCE), ("target", TARGET), ("weight", WEIGHT), ("weight", _MEASURE))
    for role, pattern in known:
        free = [None if i in taken.values() else name for i, name in enumerate(names or ())]
        found = find_name(free, pattern)
        if found is not None and (pattern is not _MEASURE or (numeric[found] and width > 2)):
            taken.setdefault(role, found)
    spare = [i for i in range(width) if i not in taken.values()]
    missing = [role for role in ("source", "target") if role not in taken]
    if len(spare) < len(missing):
        raise InputError(f"no column is left for the {missing[-1]} of an edge", path)
    if names and not names[0] and len(spare) > len(missing):
        spare = [i for i in spare if i]  # the row numbers that pandas and R write
    taken.update(zip(missing, spare, strict=False))
    third_is_free = width > 2 and numeric[2] and {taken["source"], taken["target"]} == {0, 1}
    if third_is_free and (not names or (width == 3 and find_name(names[2:], _NO_WEIGHT) is None)):
        taken.setdefault("weight", 2)
    return Choice(
        taken["source"], taken["target"], None if weight is False else taken.get("weight")
    )


def _position(
    role: str, column: object, names: Names | None, width: int, path: PathLike | None
) -> int:
    if isinstance(column, str):
        if names is None:
            raise InputError(f"{role}={column!r} names a column, but there is no header row", path)
        found = [i for i, name in enumerate(names) if name == column] or [
            i for i, name in enumerate(names) if (name or "").casefold() == column.casefold()
        ]
        if len(found) != 1:
            listed = ", ".join(excerpt(name or "") for name in names[:20])
            fault = "several columns" if found else "no column"
            raise InputError(f"{role}={column!r} names {fault}; the columns are {listed}", path)
        return found[0]
    if isinstance(column, bool) or not isinstance(column, Integral) or not 0 <= int(column) < width:
        cause = f"{role}={column!r} is neither a name nor a position from 0 to {width - 1}"
        raise InputError(cause, path)
    return int(column)


def graph_from_frame(
    frame: pl.DataFrame,
    *,
    directed: bool | None,
    source: Column = None,
    target: Column = None,
    weight: WeightColumn = None,
    duplicates: str | None = None,
    path: PathLike | None = None,
) -> Graph:
    """The graph whose edges are the rows of a table of typed columns."""
    numeric = [dtype.is_numeric() for dtype in frame.dtypes]
    choice = choose_columns(frame.columns, numeric, source, target, weight, path)
    edges = frame_edges([frame.to_series(i) for i in choice if i is not None], path)
    directed = True if directed is None else directed
    return Graph.from_edges(*edges, directed=directed, duplicates=duplicates)


def frame_edges(
    columns: Sequence[pl.Series], path: PathLike | None, first_row: int = 0
) -> tuple[pl.Series, pl.Series, pl.Series | None]:
    """Sources, targets and weights, from two or three typed columns that start at `first_row`."""
    for column in columns:
        if column.has_nulls():
            row = first_row + column.is_null().arg_true()[0]
            raise InputError(f"column {column.name!r} has no value in row {row} (from 0)", path)
    ends = one_type([_frame_ids(column, path) for column in columns[:2]])
    return ends[0], ends[1], _frame_weights(columns[2], path) if len(columns) > 2 else None


def one_type(parts: list[pl.Series]) -> list[pl.Series]:
    """The parts in the one type that holds them all: text, if any is text."""
    types = {part.dtype for part in parts}
    if len(types) <= 1:
        return parts
    if pl.String in types:
        return [part.cast(pl.String) for part in parts]
    if any(dtype.is_float() for dtype in types):
        return [part.cast(pl.Float64) for part in parts]
    wide = types & {pl.Int128(), pl.UInt64()}
    return [part.cast(pl.Int128 if wide else pl.Int64) for part in parts]


def _frame_ids(column: pl.Series, path: PathLike | None) -> pl.Series:
    dtype = column.dtype
    if dtype.is_integer():
        return column
    if dtype in (pl.String, pl.Categorical, pl.Enum):
        return column.cast(pl.String)
    if column.is_empty():
        return pl.Series(dtype=pl.Int64)
    if dtype.is_float() or dtype.is_decimal():
        # pandas turns integers into floats easily; past these sizes that has lost digits.
        exact = 2**24 if dtype == pl.Float32 else 2**53 if dtype == pl.Float64 else 2**63
        whole = column.cast(pl.Int64, strict=False)
        if not whole.has_nulls() and ((whole == column) & (whole.abs() < exact - 1)).all():
            return whole
    cause = f"column {column.name!r} holds {dtype}, but ids are integers or text"
    raise InputError(f"{cause}; cast it, or choose others with {_ENDS}", path)


def _frame_weights(column: pl.Series, path: PathLike | None) -> pl.Series:
    if column.dtype.is_integer() or column.dtype.is_float():
        return column
    if column.dtype in (pl.Boolean, pl.String, pl.Null, pl.Decimal):
        weights = column.cast(pl.Float64, strict=False)
        if not weights.has_nulls():
            return weights
    cause = f"column {column.name!r} holds weights that are not numbers"
    raise InputError(f"{cause}; {OTHER_WEIGHT}", path)
