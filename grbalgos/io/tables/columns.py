"""Guess which columns hold an edge's source, target, weight and direction."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from numbers import Integral

from grbalgos.errors import InputError
from grbalgos.io.options import Options
from grbalgos.io.tables.fields import excerpt
from grbalgos.io.tables.names import (
    ID,
    MEASURE,
    PREDICATE,
    ROW_NUMBER,
    SOURCE,
    TARGET,
    WEIGHT,
    bare_name,
    find_name,
    is_end,
    is_identifier,
    is_moment,
    words,
)
from grbalgos.io.tables.sample import (
    BINARY,
    Sample,
    are_counted,
    are_dates,
    are_distinct,
    are_sorted,
    are_unix_times,
    is_number,
)

# Advice that several messages share.
ENDS = "source= and target= (--source, --target)"
OTHER_WEIGHT = (
    "choose another column with weight= (--weight), or none with weight=False (--no-weight)"
)
# The values that mark a row as undirected, in a column of directions.
UNDIRECTED_WORDS = ("undirected", "mutual", "false")

# The names of a column of directions, and the values that it may hold under each.
_KINDS = {
    **dict.fromkeys(("type", "edgetype", "direction"), ("directed", "undirected", "mutual")),
    "directed": ("true", "false"),
}
# Most columns that are compared pairwise in search of the ends, since the work is quadratic.
_MOST_COMPARED = 16
# Most names of columns that an error lists, so that it stays a few lines long.
_MOST_LISTED = 20


@dataclass(frozen=True)
class Choice:
    """The positions of the columns to read. `kind` is a column that gives each row's direction."""

    source: int
    target: int
    weight: int | None
    kind: int | None = None
    is_undirected: bool = False  # whether the column `kind` marks the first row as undirected

    @property
    def ends(self) -> tuple[int, int]:
        return self.source, self.target

    @property
    def columns(self) -> list[int]:
        return [i for i in (*self.ends, self.weight, self.kind) if i is not None]


def choose_columns(sample: Sample, options: Options) -> Choice:
    """Take the columns that the caller names, then those with known names, then the first ones."""
    weight = None if options.weight is False else options.weight
    asked = {"source": options.source, "target": options.target, "weight": weight}
    taken = {role: _position(role, at, sample) for role, at in asked.items() if at is not None}
    if len(set(taken.values())) < len(taken):
        raise InputError("the source, the target and the weight must be different columns")
    usable = [i for i in range(sample.width) if i not in sample.index or sample.name(i)]
    known = (("source", SOURCE), ("target", TARGET), ("weight", WEIGHT), ("weight", MEASURE))
    for role, pattern in known:
        free = [None if i in taken.values() else name for i, name in enumerate(sample.names or ())]
        at = find_name(free, pattern)
        if at is not None and (pattern is not MEASURE or (sample.numeric[at] and len(usable) > 2)):
            taken.setdefault(role, at)
    missing = [role for role in ("source", "target") if role not in taken]
    spare = _likeliest_ends(sample, [i for i in usable if i not in taken.values()], len(missing))
    if len(spare) < len(missing):
        raise InputError(f"no column is left for the {missing[-1]} of an edge")
    taken.update(zip(missing, spare, strict=False))
    ends = taken["source"], taken["target"]
    weight = None if options.weight is False else taken.get("weight", _next_weight(sample, ends))
    is_unsaid = options.columns == (None, None, None) and not sample.names
    if is_unsaid and sample.width > 2 and (*ends, weight) == (0, 1, None):
        # Without a header, a third field of text may be half of an id such as "New York".
        pair = likeliest_pair(sample, range(sample.width))
        pair = pair or ((0, 2) if len(set(sample.columns[1])) == 1 < len(sample.columns[1]) else ())
        cause = f"the third field, {excerpt(sample.columns[2][0])}, is not a weight"
        advice = ends_advice(sample, () if pair == ends else pair)
        if pair in ((), ends):
            advice += ", pass weight=False (--no-weight), or quote ids that hold a separator"
        raise InputError(f"{cause}; {advice}", line=sample.line)
    if options.directed is not None or (kind := _kind(sample, ends)) is None:
        return Choice(*ends, weight)
    return Choice(*ends, weight, kind, sample.columns[kind][0].casefold() in UNDIRECTED_WORDS)


def _position(role: str, column: object, sample: Sample) -> int:
    if isinstance(column, str):
        if (names := sample.names) is None:
            raise InputError(f"{role}={column!r} names a column, but there is no header row")
        found = [i for i, name in enumerate(names) if name == column] or [
            i for i, name in enumerate(names) if (name or "").casefold() == column.casefold()
        ]
        if len(found) != 1:
            listed = ", ".join(excerpt(name) for name in names[:_MOST_LISTED] if name)
            fault = "several columns" if found else "no column"
            raise InputError(f"{role}={column!r} names {fault}; the columns are {listed}")
        return found[0]
    width = sample.width - len(sample.index)
    if isinstance(column, bool) or not isinstance(column, Integral) or not 0 <= int(column) < width:
        cause = f"{role}={column!r} is neither a name nor a position from 0 to {width - 1}"
        raise InputError(cause)
    return int(column)


def _likeliest_ends(sample: Sample, spare: list[int], needed: int) -> list[int]:
    """The spare columns, without the row numbers, ids and times before the ends, or a predicate."""
    own = [i for i in spare if i not in sample.index]
    if len(own) < needed:
        return [*(i for i in spare if i in sample.index), *own]
    while len(own) > needed and _is_about_the_row(sample, own[0], own[1 : needed + 1]):
        del own[0]
    names = [bare_name(sample.name(i)) for i in own]
    if needed == 2 < len(own) and PREDICATE.fullmatch(names[1]) and all(map(is_end, names[:3:2])):
        del own[1]
    return own


def _is_about_the_row(sample: Sample, column: int, following: list[int]) -> bool:
    """Whether `column` holds row numbers, row ids or times, so that the ends follow it."""
    name, cells = sample.name(column), sample.columns[column]
    if sample.names and not name:  # as pandas and R write their row numbers
        return True
    if not following or not all(map(sample.may_be_ids, following)):
        return False
    if are_dates(cells) or (is_moment(name) and _are_alike(sample, following)):
        return True
    if not (may_number_rows(sample, column) and _are_alike(sample, following)):
        return False
    # A column named "id" is an end in a table of "id, parent, depth".
    first, last = following[0], following[-1]
    return (
        not ID.fullmatch(bare_name(name))
        or all(is_end(sample.name(i)) for i in following)
        or (sample.numeric[column] and not sample.numeric[first])
        or sample.overlap(column, first) == 0 < sample.overlap(first, last)
    )


def may_number_rows(sample: Sample, column: int) -> bool:
    name = bare_name(sample.name(column))
    is_so_named = sample.names and (ROW_NUMBER.fullmatch(name) or ID.fullmatch(name))
    return bool(is_so_named) and are_distinct(sample.columns[column])


def _are_alike(sample: Sample, columns: list[int]) -> bool:
    return len({sample.numeric[i] for i in columns}) == 1


def _is_time(sample: Sample, column: int) -> bool:
    return is_moment(sample.name(column)) or are_dates(sample.columns[column])


def _next_weight(sample: Sample, ends: tuple[int, int]) -> int | None:
    """The column right after the ends, if it holds numbers that are no ids or times.

    Only row ids and times may precede the ends. Under a header, only times and a column of
    directions may follow the weight.
    """
    first, column, width = min(ends), max(ends) + 1, sample.width - len(sample.index)
    if column != first + 2 or column >= width or not sample.numeric[column]:
        return None
    name = sample.name(column)
    is_when = is_moment(name) or ("time" in words(name) and are_unix_times(sample.columns[column]))
    lead = [i for i in range(first) if not may_number_rows(sample, i)]
    rest = [i for i in range(column + 1, width) if sample.names and i != _kind(sample, ends)]
    is_alone = all(_is_time(sample, i) for i in lead + rest)
    return column if is_alone and not (is_when or (sample.names and is_identifier(name))) else None


def _kind(sample: Sample, ends: tuple[int, int]) -> int | None:
    """A column such as Gephi's "Type", which holds "Directed" or "Undirected"."""
    for i, cells in enumerate(sample.columns):
        if (known := _KINDS.get(bare_name(sample.name(i)))) and i not in ends:
            values = {cell.casefold() for cell in cells if cell}
            if values and values <= set(known):
                return i
    return None


def is_about_rows(sample: Sample, column: int) -> bool:
    """Whether a column seems to hold times or the numbers of the rows, and not ends or weights."""
    cells, name = sample.columns[column], sample.name(column)
    if bare_name(name) == "time" and all(map(is_number, cells)) and not are_unix_times(cells):
        return are_sorted(cells)  # unlike durations
    is_unnamed = column in sample.index or bool(sample.names and not name)
    is_counter = (is_unnamed and sample.numeric[column]) or (column == 0 and are_counted(cells))
    is_when = _is_time(sample, column) or are_unix_times(cells)
    return is_counter or is_when or may_number_rows(sample, column)


def pairs_by_overlap(sample: Sample, columns: Iterable[int]) -> list[tuple[int, int]]:
    """The pairs of `columns` that hold ids, from the one that shares most."""
    cells = sample.columns
    ids = sorted(i for i in columns if sample.may_be_ids(i) and set(cells[i]) - set(BINARY))
    return sorted(combinations(ids[:_MOST_COMPARED], 2), key=lambda pair: -sample.overlap(*pair))


def likeliest_pair(sample: Sample, columns: Iterable[int]) -> Sequence[int]:
    return next((pair for pair in pairs_by_overlap(sample, columns) if sample.overlap(*pair)), ())


def ends_advice(sample: Sample, ends: Sequence[int]) -> str:
    if not ends:
        return f"choose the ends with {ENDS}"
    source, target = map(sample.called, ends)
    return f"the ends may be source={source}, target={target} (--source {source} --target {target})"


def described(choice: Choice, sample: Sample) -> str:
    """The choice in words, as in "source 'from', target 'to', no weight"."""
    roles = zip(("source", "target", "weight"), (*choice.ends, choice.weight), strict=True)
    named = (f"no {role}" if i is None else f"{role} {sample.called(i)}" for role, i in roles)
    return ", ".join(named if sample.names else ("no header", *named))
