"""Guess the separator of a table in text, and which of its first rows is the header."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import polars as pl

from grbalgos.io.tables.fields import Dialect, split_records, unquote
from grbalgos.io.tables.grid import NARROWEST, WIDEST_EDGES
from grbalgos.io.tables.names import (
    SOURCE,
    TARGET,
    WEIGHT,
    Names,
    bare_name,
    find_name,
    is_end,
    names_ends,
)
from grbalgos.io.tables.sample import (
    BINARY,
    MOST,
    SAMPLE_ROWS,
    Sample,
    are_counted,
    are_dates,
    are_distinct,
    is_number,
    is_weight,
)

COMMENTS = "#%"
# In order of preference. The comma is last, since it is the likeliest to occur inside a field.
SEPARATORS = ("\t", ";", "|", ",")
# Rows that are searched for the header, since a title may stand above it.
_TITLE_ROWS = 20
_PLAIN_INTEGERS = re.compile(r"(?:[#%](?: .*)?\n)*+[0-9]+([\t ,])[0-9]+\n(?:[0-9]+\1[0-9]+\n)*+")


class Row(NamedTuple):
    """A row's first and last line, and its cells, which are None where empty."""

    line: int
    last_line: int
    cells: Names

    @property
    def width(self) -> int:
        """The number of cells, not counting empty ones at the end."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width

    def cell(self, column: int) -> str:
        return (self.cells[column] or "") if column < len(self.cells) else ""


def table_width(header: Row | None, rows: Sequence[Row]) -> int:
    """The number of columns: those of the first row, less trailing ones that are always empty."""
    first = header or next(iter(rows), Row(0, 0, []))
    return max(2, min(len(first.cells), max(row.width for row in [first, *rows])))


def text_sample(names: Names | None, rows: Sequence[Row], width: int, height: int | None) -> Sample:
    """Make a `Sample` of rows of text. `height` is the number of rows in the table, if known."""
    columns = [[row.cell(i) for row in rows] for i in range(width)]
    # One number is enough: the other cells of a column of weights are then errors, not text.
    numeric = [any(map(is_weight, cells)) for cells in columns]
    names = names and [*names, *[None] * width][:width]
    return Sample(names, columns, numeric, height, line=rows[0].line if rows else None)


def sample_rows(text: str, first_line: int, separator: str | None) -> list[Row]:
    """The first rows of `text`, less blank ones and comments. Misquoted ones have no cells."""
    dialect = Dialect(separator, COMMENTS, quotes=True)
    records = split_records(text, first_line, dialect)
    records = records.filter(pl.col("text").str.contains(r'[^ \t,;|"]'))
    marked = pl.col("text").str.contains(f"^[ \t]*[{COMMENTS}]")
    rows = records.filter(~marked)
    if rows.is_empty():  # every id may begin with a mark, as in "#a #b"
        row_like = f"^[ \t]*[{COMMENTS}][^ \t]+([\t;|,][^ ]| +[{COMMENTS}])"
        rows = records.filter(pl.col("text").str.contains(row_like))
    rows = rows.head(SAMPLE_ROWS).select(
        "line",
        last=pl.col("line") + pl.col("text").str.count_matches("\n"),
        cells=pl.col("fields").list.eval(unquote(pl.element(), dialect)),
    )
    return [Row(line, last, cells or []) for line, last, cells in rows.iter_rows()]


def find_separator(text: str) -> str | None:
    """The separator of the rows in `text`, or None for runs of blanks."""
    if plain := _PLAIN_INTEGERS.fullmatch(text):  # the usual file, at a glance
        return plain[1] if plain[1] == "," else None
    spaced = sample_rows(text, 1, None)
    splits = {mark: sample_rows(text, 1, mark) for mark in SEPARATORS if mark in text}
    headed = [
        mark
        for mark, rows in splits.items()
        if any(names_ends(row.cells) for row in rows[:_TITLE_ROWS])
    ]
    votes = {mark: sum(len(row.cells) > 1 for row in splits[mark]) for mark in headed[:1] or splits}
    best = max(votes, key=votes.__getitem__, default=None)
    if best is None or not votes[best] or (not headed and votes[best] < MOST * len(splits[best])):
        return None
    if best == "\t" and len({row.width for row in spaced}) == 1 and spaced[0].width > 1:
        # Tabs that only align columns, or that take turns with spaces, are blanks like any other.
        body = spaced[1:] or spaced
        numbers = all(is_number(row.cell(i)) for row in body for i in range(row.width))
        even = len({row.width for row in splits[best]}) == 1
        if numbers or not even or not any(row.cell(0) and row.cell(1) for row in splits[best]):
            return None
    if best == "," and not headed and all(map(_has_commas_in_numbers_only, spaced[1:] or spaced)):
        return None
    if not headed and votes[best] < len(splits[best]) and _are_linked(spaced):
        return None  # the mark is in some ids only, as in "p q" above "q r,s"
    return best


def _are_linked(rows: Sequence[Row]) -> bool:
    """Whether the rows have one width, and some id is both a source and a target."""
    sources, targets = ({row.cell(i) for row in rows} for i in (0, 1))
    return len({row.width for row in rows}) == 1 and rows[0].width > 1 and bool(sources & targets)


def _has_commas_in_numbers_only(row: Row) -> bool:
    ends, rest = row.cell(0) + row.cell(1), [row.cell(i) for i in range(2, row.width)]
    return "," not in ends and bool(rest) and all(map(is_weight, rest))


def split_header(
    rows: Sequence[Row], header: bool | None, wanted: Sequence[object], two_mode: bool | None
) -> tuple[Row | None, Sequence[Row]]:
    """The header, if there is one, and the rows of data. A title is left out.

    `wanted` holds the columns that the caller asks for: a name among them implies a header.
    """
    if header is not False and rows and _lacks_corner(rows[0], rows[1:]):
        return rows[0]._replace(cells=[None, *rows[0].cells]), rows[1:]
    if header is None and two_mode and len(rows) > 1 and _is_word_before_ids(rows[0], rows[1:]):
        return rows[0], rows[1:]
    if (index := _find_header(rows, header, wanted)) is not None:
        return rows[index], rows[index + 1 :]
    # With no header to mark its end, a title is lone cells of text, and an empty row below them.
    start = next((i for i, row in enumerate(rows) if row.width != 1 or is_number(row.cell(0))), 0)
    if start and rows[start].line > rows[start - 1].last_line + 1 and " " in rows[0].cell(0):
        return None, rows[start:]
    return None, rows


def _find_header(rows: Sequence[Row], header: bool | None, wanted: Sequence[object]) -> int | None:
    if header is False or not rows:
        return None
    names = {name.casefold() for name in wanted if isinstance(name, str)}
    tests = (
        lambda row, _: bool(names) and names <= {(cell or "").casefold() for cell in row.cells},
        _has_known_names,
        _is_text_above_numbers,
        _has_corner,
    )
    for is_header in tests:
        for i, row in enumerate(rows[:_TITLE_ROWS]):
            below = rows[i + 1 :]
            if is_header(row, below) and all(
                _is_title(top, row, below) and not _is_edge_under(top, row, below, len(names))
                for top in rows[:i]
            ):
                return i
    if _counts_columns(rows[0], rows[1:]):
        return 0
    if header or names:
        return next((i for i, row in enumerate(rows) if row.width > 1), 0)
    return None


def _has_known_names(row: Row, below: Sequence[Row]) -> bool:
    known = sum(find_name(row.cells, name) is not None for name in (SOURCE, TARGET, WEIGHT))
    if known < 2 and (sum(map(is_end, row.cells)) < 2 or not below or _recurs(row, below)):
        return False
    # "node1 node2" is an edge where "node3" follows.
    stems = {re.sub("[12]$", "", bare_name(cell)) for cell in row.cells[:2]}
    ids = {bare_name(other.cell(i)) for other in below for i in (0, 1)}
    numbered = {found[1] for name in ids if (found := re.fullmatch(r"(\D+)\d+", name))}
    return not (len(stems) == 1 and stems <= numbered)


def _is_text_above_numbers(row: Row, below: Sequence[Row]) -> bool:
    cells = [row.cell(i) for i in range(row.width)]
    if len(cells) < 2 or not below or any(map(is_number, cells)):
        return False
    if len(below[0].cells) < len(cells) or below[0].width > len(cells):
        return False
    if are_dates(cells[:1]) or _recurs(row, below):
        return False
    numeric = [_is_numeric(below, i) and not is_weight(cell) for i, cell in enumerate(cells)]
    # A wider table may lead with row ids or times. In one of two columns, ids may be mixed.
    is_lead = (numeric[0] and len(below) > 1) or are_dates([other.cell(0) for other in below])
    has_lead = len(cells) > 2 and is_lead
    return all(numeric[:2]) or has_lead or any(compress(numeric[2:], cells[2:]))


def _has_corner(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row is the header of a matrix, with a corner cell above the row names."""
    if row.width < NARROWEST or not below or not all(row.cells[1 : row.width]):
        return False
    if not row.cell(0):
        return all(other.cell(0) for other in below)
    return not is_number(row.cell(0)) and _names_the_rows(row.cells[1:], below)


def _is_word_before_ids(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row is like "user,10,20", above numeric ids: the header of a pivoted table."""
    ids = [*map(row.cell, range(1, row.width)), *(other.cell(0) for other in below)]
    return row.width >= NARROWEST and not is_number(row.cell(0)) and all(map(is_number, ids))


def _lacks_corner(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row is a header with no cell above the rows' names, as R writes one."""
    if row.width < 2 or not below or any(len(r.cells) != len(row.cells) + 1 for r in below):
        return False
    is_text = not any(is_number(row.cell(i)) for i in range(row.width))
    is_counted = are_counted([other.cell(0) for other in below])
    is_numbered = is_text and is_counted and below[0].width > row.width
    return is_numbered or _names_the_rows(row.cells, below)


def _names_the_rows(names: Names, rows: Sequence[Row]) -> bool:
    """Whether each row is one of the names and then numbers, as in an adjacency matrix."""
    first = [row.cell(0) for row in rows]
    cells = (cell for row in rows for cell in row.cells[1:] if cell)
    is_named = len(rows) > 1 and are_distinct(first) and set(first) <= set(names)
    return is_named and all(is_weight(cell) or cell.casefold() in BINARY for cell in cells)


def _counts_columns(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row is the 0, 1, 2 that pandas writes above columns without names."""
    if len(below) < 2 or list(row.cells) != list(map(str, range(max(2, row.width)))):
        return False
    is_square = len(below) == row.width >= NARROWEST
    is_matrix = is_square and all(cell in BINARY for other in below for cell in other.cells)
    is_text = not any(is_weight(other.cell(i)) for other in below for i in (0, 1))
    return is_matrix or is_text or row.width > WIDEST_EDGES


def _is_numeric(rows: Sequence[Row], column: int) -> bool:
    is_clean = all(is_weight(cell) for row in rows if (cell := row.cell(column)))
    return is_clean and any(is_number(row.cell(column)) for row in rows)


def _is_title(row: Row, header: Row, below: Sequence[Row]) -> bool:
    """Whether a row above a header is no edge of the table below."""
    if is_number(row.cell(0)) and is_number(row.cell(1)):
        return False
    if row.width != header.width or _is_numeric(below, 0):
        return True
    weighted = row.width > 2 and _is_numeric(below, 2) and not is_weight(row.cell(2))
    apart = bool(below) and not _recurs(row, below) and not _recurs(header, below)
    return weighted or (names_ends(header.cells) and apart)


def _is_edge_under(top: Row, row: Row, below: Sequence[Row], asked: int) -> bool:
    """Whether `top` is the header and `row` an edge, whose ids the caller may have given as names.

    `asked` is the number of columns that the caller named.
    """
    if top.width != row.width or names_ends(row.cells):
        return False
    words = {i: cell for i, cell in enumerate(row.cells) if cell and not is_weight(cell)}
    if not _is_text_above_numbers(top, [row, *below]) or any(_is_numeric(below, i) for i in words):
        return False
    if asked < 2 or not words or names_ends(top.cells):
        return True
    # The caller named two of its cells, so it may be a header such as "seller,buyer,2020". Ids are
    # likely to be found again further down, and the names of columns are not.
    return any(cell in words.values() for other in below for cell in other.cells)


def _recurs(row: Row, below: Sequence[Row]) -> bool:
    """Whether one of a row's first two cells is an id further down."""
    return any(other.cell(i) in row.cells[:2] for other in below for i in (0, 1))
