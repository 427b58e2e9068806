"""The first rows of a table as text, and the tests on cells that the guesses of layout use."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from grbalgos.io.tables.fields import excerpt
from grbalgos.io.tables.names import Names

# Most rows from which a layout is guessed. They are examined in Python, so they must be few.
SAMPLE_ROWS = 200
# The share of rows or cells above which they are "most": a majority outvotes titles and slips.
MOST = 0.5
BINARY = {"0": 0, "1": 1, "0.0": 0, "1.0": 1, "false": 0, "true": 1}

_NUMBER = re.compile(r"[-+−]?([0-9][0-9.,]*|[.,][0-9]+)([eEdD][-+]?[0-9]+)?")
NO_NUMBER = re.compile(r"(?i)[-+]?(nan|inf|infinity)|#?n/?a|null|none|[-?]")
FRACTION = re.compile(r"[-+−]?[0-9]*[.,][0-9]*[1-9][0-9]*([eE][-+]?[0-9]+)?")
_DATE = re.compile(r"(\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})([ T].*)?|\d\d?:\d\d(:\d\d)?")
# A Unix time from 1989 to 2065, in seconds, milliseconds, microseconds or nanoseconds.
_UNIX_TIME = re.compile(r"([6-9]|[12]\d)\d{8}(\d{3}){0,3}(\.\d*)?")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_weight(cell: str) -> bool:
    """Whether a cell is a number, or a word such as "NA" or "inf" that stands in for one."""
    return is_number(cell) or bool(NO_NUMBER.fullmatch(cell))


def are_dates(cells: Collection[str]) -> bool:
    return bool(cells) and all(map(_DATE.fullmatch, cells))


def are_unix_times(cells: Collection[str]) -> bool:
    return len(cells) > 1 and all(map(_UNIX_TIME.fullmatch, cells))


def are_distinct(cells: Collection[str]) -> bool:
    return len(set(cells)) == len(cells)


def are_padded(cells: Collection[str]) -> bool:
    """Whether some number has a leading zero, as a postal code may."""
    return any(re.match(r"0\d", cell) for cell in cells)


def are_sorted(cells: list[str]) -> bool:
    return sorted(cells, key=lambda cell: (len(cell), cell)) == cells


def are_counted(cells: Sequence[str]) -> bool:
    """Whether the cells count the rows, from 0 or from 1."""
    return any(all(cell == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


@dataclass(frozen=True)
class Sample:
    """A table's first rows, by column. An empty cell is the empty string."""

    names: Names | None  # None where there is no header
    columns: list[list[str]]
    numeric: list[bool]  # which columns hold numbers
    height: int | None  # the rows of the whole table, where that is known
    index: tuple[int, ...] = ()  # the columns that hold the index of a pandas frame
    line: int | None = None  # the line number of the first row

    @property
    def width(self) -> int:
        return len(self.columns)

    def name(self, column: int) -> str:
        return (self.names[column] or "") if self.names else ""

    def called(self, column: int) -> str:
        """The column as an option would name it: by its name in quotes, or by its position."""
        return excerpt(self.name(column)) if self.name(column) else str(column)

    def may_be_ids(self, column: int) -> bool:
        cells = self.columns[column]
        return all(cells) and not any(map(FRACTION.fullmatch, cells)) and not are_dates(cells)

    def overlap(self, first: int, second: int) -> float:
        """The Jaccard similarity of two columns' values. It is high for the two ends of edges."""
        left, right = set(self.columns[first]), set(self.columns[second])
        return len(left & right) / max(1, len(left | right))
