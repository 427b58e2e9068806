"""Check what came of a guessed layout, and give one warning if it throws information away.

Each doubt is a clause that names the option that settles it. The caller's choices raise none.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain, groupby
from math import inf
from operator import eq
from typing import Any

import polars as pl

from grbalgos._support.display import counted
from grbalgos.io.options import Options
from grbalgos.io.streams.source import PathLike, warn_at
from grbalgos.io.tables.columns import (
    ENDS,
    Choice,
    ends_advice,
    is_about_rows,
    likeliest_pair,
    may_number_rows,
    pairs_by_overlap,
)
from grbalgos.io.tables.fields import excerpt
from grbalgos.io.tables.layout import Layout
from grbalgos.io.tables.names import (
    PREDICATE,
    WEIGHT,
    are_backward,
    are_two_kinds,
    bare_name,
    is_end,
    is_identifier,
    is_weight_name,
    names_ends,
)
from grbalgos.io.tables.sample import (
    BINARY,
    MOST,
    Sample,
    are_counted,
    are_distinct,
    are_padded,
    are_sorted,
    are_unix_times,
    is_number,
)
from grbalgos.io.tables.two_mode import TWO_MODE, share_ids

# A long table is judged by this many runs of this many rows, which bounds the cost. They are spread
# evenly, since the table may be sorted, and are runs, since its repeats are then neighbours.
_RUNS, _RUN_ROWS = 32, 1024
# Fewest rows of which a share says anything.
_FEWEST_ROWS = 3
# Distinct values that are a handful. So few may be codes or ratings, and equal ids by chance.
_HANDFUL = 10
# The share of rows that repeat an earlier one, from which they are a log's and not slips.
_MANY_REPEATS = 0.1
# The `Sample.overlap` of two columns of numbers, above which it is no accident.
_SHARED = 0.2
# How many times the overlap of the ends another pair needs, to be their rival.
_CLEARLY_MORE = 2
# Most ids in a table that may have been typed. Among more, some differ only in case by right.
_MOST_TYPED = 1000
# Fewest characters of a name. In shorter symbols case matters, as in "Co" and "CO".
_SHORTEST_NAME = 3
# The least ratio of the greatest ids of two columns, at which they may number different things.
_UNEVEN = 1.25
# Two sides that are numbered apart: the least share of its numbers that each uses, and the most
# loops as a multiple of those that chance would give.
_FILLED, _BY_CHANCE = 0.9, 4
# A large number as R and Excel write it, in at most 15 digits, such as 1e+05. NumPy's `savetxt`
# writes every id alike and in 19 digits, which loses nothing.
_EXPONENT = r"^-?\d(\.\d{1,14})?[eE]\+\d+$"
# What may stand beside an amount, as in "$5", "5%" and "5 km".
_UNIT = re.compile(r"\s?[$€£¥%]\s?|\s[a-z]{1,3}$")


def checked_graph(
    build: Callable[[Options], Any],
    rows: pl.DataFrame,
    layout: Layout,
    options: Options,
    path: PathLike | None,
    height: int | None = None,
    odd_lines: Sequence[tuple[int, str]] = (),
) -> Any:
    """Return the graph that `build(options)` makes of `rows`, and warn if `layout` is suspect.

    `rows` is as `Edges.frame` gives it. A cluster passes its `spread`, and the full `height`.
    `odd_lines` has what was found while reading, each with its line, to go in the same warning.
    """
    height, mirrored = height or len(rows), 0
    if "undirected" in rows and not rows["undirected"].all():  # in a mix, such a row is two edges
        mirrored = int((rows["undirected"] & (rows["source"] != rows["target"])).sum())
    rows = rows.drop("undirected", strict=False)
    doubts = find_doubts(rows, layout, height)
    # Building warns of repeats that differ in weight. Where we warn anyway, we say that too.
    is_quiet = bool(doubts or odd_lines) and "weight" in rows and options.duplicates is None
    graph = build(replace(options, duplicates="last") if is_quiet else options)
    is_merged = layout.sample and options.duplicates is None and graph.num_edges < height + mirrored
    if is_merged and (is_quiet or _do_many_repeat(spread(rows), height, graph)):
        advice = 'pass duplicates="sum" (--duplicates) to add them up, or "last" to keep the last'
        doubts.append(f"rows that repeat are one edge; {advice}")
    causes = [f"line {line}: {cause}" if i else cause for i, (line, cause) in enumerate(odd_lines)]
    if doubts:
        sizes = counted(graph.num_vertices, "vertex", "vertices"), counted(graph.num_edges, "edge")
        read = f"a table of {counted(height, 'row')} is read as {' and '.join(sizes)}"
        causes.append(f"{read} ({layout.summary}), but {'. Also, '.join(doubts)}")
    if causes:
        warn_at(path, odd_lines[0][0] if odd_lines else None, ". Also, ".join(causes))
    return graph


def spread(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows by which a table is judged: all of a short one, and runs of a long one."""
    runs = (rows.slice(len(rows) * run // _RUNS, _RUN_ROWS) for run in range(_RUNS))
    return pl.concat(runs) if len(rows) > _RUNS * _RUN_ROWS else rows


def find_doubts(rows: pl.DataFrame, layout: Layout, height: int) -> list[str]:
    """The doubts that can be had before the graph is built."""
    choice, sample, options = layout.parts, layout.sample, layout.options
    if not (sample and isinstance(choice, Choice) and len(rows) and sample.columns[0]):
        return []
    if layout.may_be_matrix:
        advice = 'pass format="adjacency" (--format) to read_graph, with its CSV if it is a frame'
        return [f"it may be an adjacency matrix; if so, {advice}, and if not, {ENDS}"]
    unread = [cells for i, cells in enumerate(sample.columns) if i not in choice.columns]
    is_said = layout.says_undirected or any("undirected" in map(str.casefold, c) for c in unread)
    direction = 'it is directed, yet has the word "undirected"; pass directed=False (--undirected)'
    runs = spread(rows)
    doubts = (
        sample.names is None and options.header is None and _doubt_header(sample, rows, height),
        None in (options.source, options.target) and _doubt_ends(sample, choice, options, runs),
        None in (options.source, options.target) and _doubt_spelling(runs),
        None in (options.source, options.target) and _doubt_exponents(runs, rows),
        options.two_mode is None and _doubt_one_mode(sample, choice, options, rows),
        options.weight is None and _doubt_weights(sample, choice, options, runs),
        options.directed is None and choice.kind is None and is_said and f"{direction} or True",
    )
    return [doubt for doubt in doubts if doubt]


def _do_many_repeat(rows: pl.DataFrame, height: int, graph: Any) -> bool:
    """Whether many rows merged unsaid. An undirected edge may be listed once in each direction."""
    pairs = rows.n_unique(["source", "target"])
    most_pairs = graph.num_edges * (1 if graph.directed else 2)
    kept = max(graph.num_edges / height, min(pairs / len(rows), most_pairs / height))
    are_many = height >= _FEWEST_ROWS and kept <= 1 - _MANY_REPEATS
    return are_many and rows.n_unique() == pairs  # if weights differ, building has warned


def _doubt_header(sample: Sample, rows: pl.DataFrame, height: int) -> str | None:
    """Doubt the first row of a table that has no header."""
    if min(height, len(sample.columns[0])) < _FEWEST_ROWS:
        return None
    first, below = [cells[0] for cells in sample.columns], [cells[1:] for cells in sample.columns]
    ids = pl.concat([rows["source"][1:], rows["target"][1:]], rechunk=False)
    if first == list(map(str, range(sample.width))):  # as pandas names its columns
        is_odd = _is_out_of_place(below, do_recur=ids.is_in(rows.row(0)[:2]).any())
    else:
        is_odd = _counts_rows(first, ids, height - 1) or _may_be_names(first[:2], below[:2], ids)
    advice = "pass header=True (--header) to skip it, or header=False (--no-header)"
    return f"the first row may be no edge; {advice}" if is_odd else None


def _is_out_of_place(below: list[list[str]], do_recur: bool) -> bool:
    """Whether a first row "0,1" or "0,1,2" is unlike the rows `below`, where its ids may recur."""
    sources, targets, *rest = below
    weights, is_long = set(rest[0] if rest else ()), len(sources) >= _HANDFUL
    if weights and "2" not in weights and (is_long or all("." in w or w == "1" for w in weights)):
        return True
    # An edge from 0 to 1 comes first where ids are given out in turn, or the rows are sorted.
    are_in_turn = bool({sources[0], targets[0]} & {"0", "1", "2"})
    is_shuffled = is_long and not (are_sorted(sources) or are_sorted(targets))
    return not are_in_turn and (is_shuffled or not do_recur)


def _counts_rows(first: list[str], ids: pl.Series, count: int) -> bool:
    """Whether a row is "n m" or "n n m", above m rows whose `ids` are those of n vertices."""
    if not (first[-1] == str(count) and len(set(first[:-1])) == 1 and first[0].isdecimal()):
        return False
    are_within = not ids.dtype.is_integer() or ids.is_between(0, int(first[0])).all()
    return are_within and ids.n_unique() <= int(first[0]) + 1


def _may_be_names(ends: list[str], below: list[list[str]], ids: pl.Series) -> bool:
    """Whether two words never recur as ids, though most ids do or all are in another case."""
    # Ids that differ from later ones only in their digits are usual: "v1 v2" above "v3 v4".
    words, later = ({re.sub("[0-9]+", "0", id) for id in part} for part in (ends, chain(*below)))
    if any(map(is_number, ends)) or ends[0] == ends[1] or words & later or ids.is_in(ends).any():
        return False
    is_other_case = set(map(str.islower, words)).isdisjoint(map(str.islower, later))
    return is_other_case or ids.is_duplicated().sum() >= MOST * len(ids)


def _doubt_ends(sample: Sample, choice: Choice, options: Options, rows: pl.DataFrame) -> str | None:
    """Doubt the guessed ends, and name the likeliest pair where names or values show one."""
    names = [sample.name(i) for i in choice.ends]
    is_directed = options.directed_or(not choice.is_undirected)
    if is_directed and options.source is options.target and are_backward(*names):
        return f"the names run backward; {ends_advice(sample, choice.ends[::-1])}"
    taken = (*choice.ends, choice.kind, None if options.weight is None else choice.weight)
    others = [i for i in range(sample.width) if i not in taken and _may_be_end(sample, i)]
    if not others:
        return None
    loops = 0 if options.two_mode else (rows["source"] == rows["target"]).sum()
    if len(rows) >= _FEWEST_ROWS and loops > MOST * len(rows):
        return f"most rows are self-loops; {ends_advice(sample, likeliest_pair(sample, others))}"
    named = [i for i in (*choice.ends, *others) if is_end(sample.name(i))]
    if names_ends(names) or (all(map(is_end, names)) and len(named) < 4):  # no second named pair
        return None
    # The first rows of a sorted table say little, so compare all the values that were read.
    values = (column.unique().cast(pl.String).to_list() for column in rows)
    read = dict(zip(choice.columns, values, strict=False))
    whole = replace(sample, columns=[read.get(i, cells) for i, cells in enumerate(sample.columns)])
    pair = named[-2:] if len(named) > 1 else _without_misfit(sample, whole, choice, others[0])
    pairs = pairs_by_overlap(sample, [*choice.ends, *others])
    pair = sorted(pair or next((p for p in pairs if _is_rival(p, choice, sample, whole)), ()))
    left_out = max(choice.ends) + 1 if options.weight is False else None
    unread = [i for i in others if i not in read and i != left_out]
    vertices = len({*read[choice.source], *read[choice.target]})
    is_handful = options.duplicates is None and vertices <= _HANDFUL < len(rows) / vertices
    if pair or (unread and (is_handful or not _do_stand_out(whole, choice, unread))):
        return f"no name says which columns are the ends; {ends_advice(sample, pair)}"
    return None


def _may_be_end(sample: Sample, column: int) -> bool:
    is_other = is_about_rows(sample, column) or is_weight_name(sample.name(column))
    return sample.may_be_ids(column) and not is_other


def _without_misfit(sample: Sample, whole: Sample, choice: Choice, spare: int) -> Sequence[int]:
    """One end and `spare`, if the other holds times, row ids, fractions or the arrow of 1 -> 2."""
    first, second = sorted(choice.ends)
    left, right = sample.columns[first], sample.columns[second]
    first_fits, second_fits = _may_be_end(sample, first), _may_be_end(sample, second)
    is_one_word = len(set(right)) == 1 and len(right) >= _FEWEST_ROWS and not is_number(right[0])
    if (first_fits and not second_fits) or (is_one_word and sample.numeric[first]):
        return first, spare
    if first_fits or not second_fits:
        return ()
    # Numbers of the rows share ids with any column of small integers, so that proves nothing. They
    # may be the vertices of a path or a tree, unless the next two columns look like ends.
    is_id_before_weight = may_number_rows(sample, first) and spare == choice.weight
    numbers, ids, spare_ids = (whole.columns[i] for i in (first, second, spare))
    is_pair = is_id_before_weight or (
        len(ids) < len(numbers)
        and _reach_as_far(ids, spare_ids)
        and not _is_tree(left, right, sample.columns[spare])
    )
    is_row_id = is_pair and sample.numeric[second] and not is_end(sample.name(second))
    may_be_vertices = (sample.overlap(first, second) or are_counted(left)) and not is_row_id
    return () if may_be_vertices else (second, spare)


def _reach_as_far(*columns: list[str]) -> bool:
    """Whether the greatest integers of the columns are close, as they are among one set of ids."""
    tops: list[Any] = [pl.Series(c).str.to_integer(strict=False).max() or 0 for c in columns]
    return min(tops) > max(_HANDFUL, max(tops) / _UNEVEN)


def _is_tree(children: list[str], parents: list[str], spare: list[str]) -> bool:
    """Whether the rows are "child, parent, weight" of a tree, with parents numbered first.

    In "row number, source, target" the second number may always be less than the first too, if the
    edges are listed vertex by vertex. So a column whose equal values stand together rules it out.
    """
    child, parent = (pl.Series(c).str.to_integer(strict=False) for c in (children, parents))
    is_grouped = any(len(list(groupby(c))) == len(set(c)) < len(c) for c in (parents, spare))
    return (parent < child).fill_null(False).all() and not is_grouped


def _is_rival(pair: tuple[int, int], choice: Choice, sample: Sample, whole: Sample) -> bool:
    """Whether `pair` shares so many ids that it may be the ends, in place of those of `choice`.

    `whole` has the distinct values of each column: of all rows, if the column was read.
    """
    overlap = (whole if {*pair} <= {*choice.columns} else sample).overlap(*pair)
    if overlap <= _SHARED or len(sample.columns[0]) < _FEWEST_ROWS:
        return False
    return overlap > _overlap_to_beat(pair, sorted(choice.ends), sample, whole)


def _overlap_to_beat(
    pair: tuple[int, int], ends: list[int], sample: Sample, whole: Sample
) -> float:
    """The overlap above which `pair` rivals the `ends`. The fewer edges it gives, the higher."""
    (first, second), sizes = ends, [len(cells) for cells in whole.columns]
    keeps_first, numbers_rows = first in pair, is_about_rows(sample, first)
    more_edges = _count_edges(sample, pair) - _count_edges(sample, ends)
    if pair[0] == second and not any(map(eq, *(sample.columns[i] for i in pair))):
        more_edges = max(more_edges, 0)  # pairs that repeat, but are never loops, may be a log's

    is_star = more_edges <= 0 and 1 in (sizes[first], sizes[second])
    are_ratings = more_edges < 0 and min(sizes[i] for i in pair) <= _HANDFUL
    is_short_count = numbers_rows and keeps_first and len(sample.columns[0]) <= _HANDFUL
    # The ends of a star share no ids by right. Ratings, and 1, 2, 3, match any small integers.
    if is_star or are_ratings or is_short_count:
        return inf
    if more_edges >= 0 and not keeps_first and second not in pair:
        return 0  # two other columns make a graph of their own
    of_ends = whole.overlap(first, second)
    if more_edges > 0 or (more_edges == 0 and numbers_rows and not keeps_first):
        return of_ends

    # Only the overlap speaks for the pair, and weights share values with an end by chance. It must
    # be most ids if edges are lost, or if the end that is dropped looks like vertices: its values
    # recur, unlike tickets, and are too many to be years or kinds.
    are_many = sizes[second] > _HANDFUL and sizes[second] >= MOST * sizes[pair[1]]
    drops_vertices = keeps_first and are_many and not are_distinct(sample.columns[second])
    return max(_CLEARLY_MORE * of_ends, MOST if drops_vertices or more_edges < 0 else 0)


def _count_edges(sample: Sample, ends: Sequence[int]) -> int:
    """The number of distinct edges between two columns of the first rows, less self-loops."""
    return len({(u, v) for u, v in zip(*(sample.columns[i] for i in ends), strict=True) if u != v})


def _do_stand_out(whole: Sample, choice: Choice, unread: list[int]) -> bool:
    """Whether the ends share ids, or are the only columns of text."""
    if any(whole.numeric[i] for i in choice.ends):  # numbers are shared by chance, and text is not
        return whole.overlap(*choice.ends) > _SHARED
    # One column of numbers or of yes and no is no rival, as in "customer, product, quantity".
    cells = whole.columns[unread[0]]
    is_aside = whole.numeric[unread[0]] or len(set(cells)) <= 2 < len(cells)
    return whole.overlap(*choice.ends) > 0 or (len(unread) == 1 and is_aside)


def _doubt_one_mode(
    sample: Sample, choice: Choice, options: Options, rows: pl.DataFrame
) -> str | None:
    """Doubt ends that share ids, if their names or their numbering show two kinds of thing."""
    ends = rows["source"], rows["target"]
    names, is_guess = list(map(sample.name, choice.ends)), options.source is options.target is None
    are_two = are_two_kinds(*names) and share_ids(*ends)
    are_two = are_two or (is_guess and not all(map(is_end, names)) and _are_numbered_apart(*ends))
    cause = "the ends look like two kinds of thing, and an id that both use is one vertex"
    return f"{cause}; pass {TWO_MODE}, or False (--no-two-mode)" if are_two else None


def _are_numbered_apart(*ends: pl.Series) -> bool:
    """Whether each end counts from 0 or 1 to a size of its own, and the two meet only by chance."""
    if not ends[0].dtype.is_integer() or {end.min() for end in ends} not in ({0}, {1}):
        return False
    sizes: list[Any] = [end.max() for end in ends]
    return (
        _HANDFUL < min(sizes) <= max(sizes) / _UNEVEN
        and 0 < (ends[0] == ends[1]).sum() <= _BY_CHANCE * len(ends[0]) / max(sizes)
        and all(end.n_unique() >= _FILLED * size for end, size in zip(ends, sizes, strict=True))
    )


def _doubt_spelling(rows: pl.DataFrame) -> str | None:
    """Doubt ids that differ only in case, a final period or their form in Unicode."""
    ids = pl.concat([rows["source"], rows["target"]]).unique(maintain_order=True)
    if ids.dtype != pl.String or len(ids) > _MOST_TYPED:
        return None
    plain = ids.str.normalize("NFKC").str.strip_suffix(".")
    plain = plain.zip_with(plain.str.len_chars() < _SHORTEST_NAME, plain.str.to_lowercase())
    for twin in plain.filter(plain.is_duplicated() & (plain != "")):
        one, other = map(excerpt, ids.filter(plain == twin)[:2])
        return f"{one} and {other} are two vertices; spell them alike, or confirm with {ENDS}"
    return None


def _doubt_exponents(runs: pl.DataFrame, rows: pl.DataFrame) -> str | None:
    """Doubt integer ids of which some have an exponent. It makes them all text, and may round."""
    ends = pl.col("source", "target")
    if runs["source"].dtype != pl.String:
        return None
    if not all(runs.select(ends.str.contains(rf"^-?\d+$|{_EXPONENT}").all()).row(0)):
        return None
    ids = pl.concat([rows["source"], rows["target"]], rechunk=False)
    for id in ids.filter(ids.str.contains(_EXPONENT)).head(1):
        advice = f"write it in full, or confirm with {ENDS}"
        return f"the id {excerpt(id)} is read as text, and not as a number; {advice}"
    return None


def _doubt_weights(
    sample: Sample, choice: Choice, options: Options, rows: pl.DataFrame
) -> str | None:
    none = "weight=False (--no-weight)"
    zeros = "and a row with 0 is an edge too; leave such rows out first, or pass"
    if (column := choice.weight) is not None:
        weights, confirm = rows["weight"], f"weight={sample.called(column)} (--weight)"
        cells = sample.columns[column]
        if (are_unix_times(cells) or are_padded(cells)) and not is_weight_name(sample.name(column)):
            return f"the weights look like Unix times or codes; pass {none}, or {confirm}"
        count, ones = (int((weights == value).sum()) for value in (0, 1))
        if len(rows) >= _FEWEST_ROWS and count > MOST * len(rows):
            return f"most weights are 0, {zeros} {confirm}"
        if ones < len(rows):
            is_flag = len(rows) >= _FEWEST_ROWS and count + ones == len(rows)
            is_flag = is_flag and not WEIGHT.fullmatch(bare_name(sample.name(column)))
            return f"every weight is 0 or 1, {zeros} {confirm}" if is_flag else None
    # A caller who names the ends has passed over the columns before them.
    start = 0 if None in (options.source, options.target) else min(choice.ends)
    for i in (i for i in range(start, sample.width) if i not in choice.columns):
        cells = [cell.casefold() for cell in sample.columns[i] if cell]
        if i == max(choice.ends) + 1 and cells.count("false") > max(1, MOST * len(cells)):
            return f"column {sample.called(i)} is mostly false, {zeros} {none}"
        is_measure = sum(is_number(_UNIT.sub("", cell)) for cell in cells) > MOST * len(cells)
        is_code = is_identifier(sample.name(i)) or PREDICATE.fullmatch(sample.name(i).casefold())
        if (
            is_measure
            and not (is_code or are_padded(cells) or is_about_rows(sample, i))
            and any(BINARY.get(cell) != 1 for cell in cells)
        ):
            cause = f"every weight is 1, and the numbers in column {sample.called(i)} are not read"
            return f"{cause}; pass weight={sample.called(i)} (--weight), or {none}"
    return None
