"""Parse the chosen columns of a table as ids and weights, and make a graph of them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import polars as pl

from grbalgos.errors import InputError
from grbalgos.graph import Graph
from grbalgos.io.options import Options
from grbalgos.io.tables.columns import OTHER_WEIGHT, UNDIRECTED_WORDS, Choice
from grbalgos.io.tables.fields import Fields, excerpt
from grbalgos.io.tables.two_mode import sides_apart

# A "plain" integer, which prints back as it was written: not 007, +7 or -0.
_INTEGER = r"\A(?:0|-?[1-9][0-9]*)\z"
# A float such as 2.0. With at most 15 digits, a 64-bit float holds it exactly.
WHOLE_FLOAT = r"\A(?:0|-?[1-9][0-9]{0,14})\.0+\z"


class Edges(NamedTuple):
    """The columns of a table of edges. `undirected`, if given, has a flag for each row."""

    sources: pl.Series
    targets: pl.Series
    weights: pl.Series | None
    undirected: pl.Series | None = None

    def frame(self) -> pl.DataFrame:
        """The columns `source` and `target`, then `weight` and `undirected` if there are such."""
        columns = zip(("source", "target", "weight", "undirected"), self, strict=True)
        return pl.DataFrame({name: column for name, column in columns if column is not None})

    def graph(
        self, options: Options, directed: bool = True, vertices: pl.Series | None = None
    ) -> Graph:
        """Make the graph. `directed` is the default, which the rows and then `options` override.

        If only some rows are undirected, the graph is directed and has those edges both ways.
        """
        sources, targets, weights, undirected = self
        if options.two_mode:
            sources, targets = sides_apart(sources, targets)
            if vertices is not None and sources is not self.sources:
                raise InputError("this file lists one set of vertices, so two_mode does not apply")
            if vertices is None and not options.directed_or(directed):
                # Without a direction, only the order of the vertices tells the two sides.
                vertices = pl.concat([sources.unique().sort(), targets.unique().sort()])
        if undirected is not None:
            directed = not undirected.all()
            if directed and undirected.any() and options.directed is not False:
                # Each mirrored edge goes beside its own row, so that the last in the file stands.
                mirrored = (undirected & (sources != targets)).arg_true().cast(pl.Int64)
                rows = pl.concat([pl.int_range(len(sources), eager=True), mirrored])
                order = rows.arg_sort()
                sources, targets = (
                    pl.concat([sources, targets[mirrored]])[order],
                    pl.concat([targets, sources[mirrored]])[order],
                )
                weights = None if weights is None else weights[rows[order]]
        directed = options.directed_or(directed)
        return Graph.from_edges(sources, targets, weights, directed, vertices, options.duplicates)


def collect_edges(tables: Iterable[Fields], choice: Choice, decimal_comma: bool = False) -> Edges:
    """Parse and concatenate the blocks. Ids are integers if all are plain, and otherwise text."""
    sources: list[pl.Series] = []
    targets: list[pl.Series] = []
    weights: list[Fields] = []
    kinds: list[pl.Series] = []
    for fields in filter(len, tables):
        sources.append(as_ids(fields.required(choice.source, "source")))
        targets.append(as_ids(fields.required(choice.target, "target")))
        if choice.weight is not None:
            weights.append(Fields([fields.columns[choice.weight]], fields.path, fields.lines))
        if choice.kind is not None:
            kinds.append(undirected_rows(fields.columns[choice.kind]))
    try:
        values = as_weights(weights, decimal_comma) if weights else None
    except InputError as error:
        raise InputError(f"{error.cause}; {OTHER_WEIGHT}", error.path, error.line) from None
    return Edges(*concat_ends(sources, targets), values, pl.concat(kinds) if kinds else None)


def undirected_rows(kinds: pl.Series) -> pl.Series:
    return kinds.cast(pl.String).str.to_lowercase().is_in(UNDIRECTED_WORDS).fill_null(False)


def as_ids(ids: pl.Series) -> pl.Series:
    """Cast the ids to Int32, Int64 or Int128 if all are plain integers; else return them as is."""
    if ids.dtype == pl.String and not ids.str.contains(_INTEGER).all():
        return ids
    for dtype in (pl.Int32, pl.Int64, pl.Int128):
        narrow = ids.cast(dtype, strict=False)
        if not narrow.has_nulls():
            return narrow
    return ids


def concat_ends(sources: list[pl.Series], targets: list[pl.Series]) -> tuple[pl.Series, pl.Series]:
    """Concatenate the blocks of sources and those of targets, all cast to one type."""
    parts = same_type([*_floats_as_ints(sources, targets), *_floats_as_ints(targets, sources)])
    parts = parts or [pl.Series(dtype=pl.Int64)] * 2
    half = len(parts) // 2
    return pl.concat(parts[:half], rechunk=False), pl.concat(parts[half:], rechunk=False)


def _floats_as_ints(parts: list[pl.Series], others: list[pl.Series]) -> list[pl.Series]:
    """Cast ids such as "2.0" to integers, if all are so and the `others` are integers.

    pandas writes a column of integers that way if it once had a missing value.
    """
    if all(other.dtype.is_integer() for other in others) and all(
        part.dtype == pl.String and part.str.contains(WHOLE_FLOAT).all() for part in parts
    ):
        return [part.cast(pl.Float64).cast(pl.Int64) for part in parts]
    return parts


def same_type(parts: Sequence[pl.Series]) -> list[pl.Series]:
    """Cast the parts to a common type: text if any is text, else floats, else integers."""
    types = {part.dtype for part in parts}
    if len(types) <= 1:
        return list(parts)
    if pl.String in types:
        return [part.cast(pl.String) for part in parts]
    if any(dtype.is_float() for dtype in types):
        return [part.cast(pl.Float64) for part in parts]
    wide = types & {pl.Int128(), pl.UInt64()}
    return [part.cast(pl.Int128 if wide else pl.Int64) for part in parts]


def as_weights(parts: list[Fields], decimal_comma: bool = False) -> pl.Series:
    """Parse and concatenate blocks of weights, each of which is a `Fields` of one column."""
    columns = [part.columns[0] for part in parts]
    if any(c.dtype == pl.String and c.str.contains(",", literal=True).any() for c in columns):
        lines = pl.concat(part.every_line() for part in parts)
        whole = Fields([pl.concat(same_type(columns))], parts[0].path, lines)
        parts = [Fields([_without_commas(whole, decimal_comma)], whole.path, lines)]
    return pl.concat(same_type([part.numbers(0, "weight") for part in parts]), rechunk=False)


def _without_commas(fields: Fields, decimal_comma: bool) -> pl.Series:
    """Rewrite numbers such as 1,5 and 1.234,5 and 1,234.5 with a decimal point and no grouping.

    1,234 is ambiguous, and the column's other values decide it. If none does, it is 1.234 with
    `decimal_comma`, and an error without.
    """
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
        raise fields.error(row, f"{cause}; save weights as 1234.5")
    is_comma = comma & ~point if says_point else comma
    from_comma = text.str.replace_all("[. \xa0\u202f]", "").str.replace(",", ".", literal=True)
    from_point = text.str.replace_all(",", "", literal=True).zip_with(point, text)
    return from_comma.zip_with(is_comma, from_point)
