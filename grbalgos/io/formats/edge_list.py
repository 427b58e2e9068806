"""Edge lists in text: CSV, TSV, and the files of the SNAP and KONECT collections.

`sniff_edge_list` guesses the layout from the first rows, and `edge_tables` splits the rest by it.
They are separate because a cluster sniffs a file once, and then splits it in parts.
"""

import re
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import polars as pl

from grbalgos.errors import InputError
from grbalgos.io.options import Options, Reading
from grbalgos.io.streams.source import Block, PathLike, read_blocks, warn_at
from grbalgos.io.tables.adjacency import graph_of_grid
from grbalgos.io.tables.check import checked_graph
from grbalgos.io.tables.columns import Choice
from grbalgos.io.tables.counts import KONECT, Counts, check_counts, declared_kind, split_counts
from grbalgos.io.tables.edge_table import collect_edges
from grbalgos.io.tables.fields import Dialect, Fields, split_blocks
from grbalgos.io.tables.grid import Grid
from grbalgos.io.tables.layout import Layout, find_layout
from grbalgos.io.tables.names import Names, names_ends
from grbalgos.io.tables.sample import MOST, SAMPLE_ROWS, is_number
from grbalgos.io.tables.sniff import (
    COMMENTS,
    Row,
    find_separator,
    sample_rows,
    split_header,
    table_width,
    text_sample,
)
from grbalgos.io.tables.two_mode import sides_apart

# What is called with the number of an odd line, and what is odd about it.
Report = Callable[[int, str], None]

# Bytes after the opening comments from which the layout is guessed. That holds `SAMPLE_ROWS` rows
# of 160 bytes each.
_SAMPLE_BYTES = 2**15
# The comments and blank lines with which a file opens.
_PREAMBLE = re.compile(rb"(?:[ \t]*+(?:[#%][^\n]*+)?\n)*+")
_EXCEL_SEPARATOR = re.compile(r'"?sep=([,;|\t :])"?[,;\t ]*\n', re.IGNORECASE)
RDF_ADVICE = "RDF, not a graph file; load it with rdf.load, or ask it with 'grbalgos query'"
# The starts of other formats that could parse as an edge list, and what to say about each.
_LOOKALIKES = {
    r"%+\s*MatrixMarket": 'Matrix Market, not an edge list; pass format="mtx" (--format)',
    r"<!DOCTYPE html|<html[>\s][<\w]*[=>\n]": "a web page, not an edge list: did a download fail?",
    r"<\?xml\s": "XML, not an edge list",
    r"(%.*\s+)*\*(vertices +\d|network)": 'Pajek, not an edge list; pass format="pajek" (--format)',
    r"(#.*\s+)*@(prefix|base)\s+\S*\s*<": RDF_ADVICE,
    r"(strict\s+)?(di)?graph\b.*\{\s*\n": "Graphviz DOT, which is not read",
    r"dl[\s,]+n\s*=\s*\d": "UCINET's DL, which is not read",
    r"\([^()\n,]+,[^()\n]+\),?\n": "a list of tuples; take the brackets out",
    r"nodedef>": "GDF, which is not read",
    r"version \S*git-lfs\S*\noid ": "a Git LFS pointer, not the data; run 'git lfs pull'",
}
# NetworkX ends each row with the edge's attributes, as in "1 2 {'weight': 0.5}".
_ATTRIBUTES = r"\{(?:'.*)?\}$"
_ROW_WITH_ATTRIBUTES = re.compile(rf"[^\s,;|]++[ \t,;|].+[ \t,;|]{_ATTRIBUTES}".encode(), re.M)


@dataclass(frozen=True)
class Sniffed:
    """What the start of an edge list shows about the rest.

    `preamble` is the opening comments, `width` the number of fields in a row, and `names` the
    header, if any. The rows of data start at line `first_line`.
    """

    preamble: str
    dialect: Dialect
    width: int
    layout: Layout
    names: Names | None
    counts: Counts | None
    first_line: int


def read_edge_list(path: PathLike, options: Options) -> Reading:
    """Read an edge list, in one pass. Its first rows tell how it is laid out."""
    with closing(text_blocks(path, options)) as text:
        sniffed, body = sniff_edge_list(text, options, path)
        odd_lines: list[tuple[int, str]] = []
        tables = edge_tables(body, sniffed, path, lambda *found: odd_lines.append(found))
        parts = sniffed.layout.parts
        decimal_comma = sniffed.dialect.separator == ";"
        if isinstance(parts, Grid):
            graph = graph_of_grid(tables, parts, options, path, decimal_comma=decimal_comma)
            return Reading(graph, sniffed.layout.summary)
        try:
            edges = collect_edges(tables, parts, decimal_comma)
        except InputError:
            for line, cause in odd_lines:  # which may explain the error
                warn_at(path, line, cause)
            raise
    kind = declared_kind(sniffed.preamble)
    if kind == "bip":  # KONECT numbers each side from 1
        sources, targets = sides_apart(edges.sources, edges.targets)
        if sources is not edges.sources and not options.two_mode:
            cause = "both sides of this bipartite graph use the same ids; labels are L1, R1, ..."
            odd_lines.insert(0, (1, cause))
        edges = edges._replace(sources=sources, targets=targets)
    build = partial(edges.graph, directed=kind not in ("sym", "bip"))
    graph = checked_graph(build, edges.frame(), sniffed.layout, options, path, odd_lines=odd_lines)
    check_counts(sniffed.preamble, sniffed.counts, len(edges.sources), graph, path)
    return Reading(graph, sniffed.layout.summary)


def text_blocks(path: PathLike, options: Options) -> Generator[Block, None, None]:
    """The text of an edge list, in which comments may hold any bytes."""
    return read_blocks(path, encoding=options.encoding, comment=rb"[#%]+[ \t]")


def sniff_edge_list(
    text: Iterator[Block], options: Options, path: PathLike
) -> tuple[Sniffed, Iterator[Block]]:
    """Guess the layout from the start of `text`. Return it, and the blocks of the rows."""
    blocks, options = _replace_attribute_dicts(text, options)
    head, preamble, sample, is_whole = _read_head(blocks)
    for start, cause in _LOOKALIKES.items():
        if re.match(rf"\s*(?:{start})", sample, re.IGNORECASE):
            raise InputError(f"this is {cause}", path, 1)
    sniffed = _sniff(preamble, sample, is_whole, options)
    body = Block(head.split(b"\n", sniffed.first_line - 1)[-1], sniffed.first_line)
    return sniffed, chain([body], blocks)


def edge_tables(
    body: Iterable[Block], sniffed: Sniffed, path: PathLike, report: Report | None = None
) -> Iterator[Fields]:
    """Split `body` into columns. Warn of rows that may be no edges, or `report` them."""
    tables = split_blocks(body, sniffed.width, path, sniffed.dialect)
    parts, report = sniffed.layout.parts, report or partial(warn_at, path)
    return _watched(tables, sniffed, parts, report) if isinstance(parts, Choice) else tables


def _replace_attribute_dicts(
    text: Iterator[Block], options: Options
) -> tuple[Iterator[Block], Options]:
    """If rows end in NetworkX's dictionary of attributes, replace each by its weight, or by 1.

    `options.weight` may name the attribute. The options that are returned then name the column.
    """
    first = next(text, Block(b"", 1))
    blocks, comments = chain([first] if first.data else [], text), _PREAMBLE.match(first.data)
    if not (comments and _ROW_WITH_ATTRIBUTES.match(first.data, comments.end())):
        return blocks, options
    key = "weight"
    if isinstance(options.weight, str):
        key, options = options.weight, replace(options, weight=2)
        if f"'{key}': ".encode() not in first.data:
            raise InputError(f"weight={key!r} names no attribute of the first edges")
    value = rf"(?m)\{{(?:'.*)?'{pl.escape_regex(key)}': (?:np\.\w+\()?'?([^,'(){{}}\n]*).*\}}$"

    def replaced(block: Block) -> Block:
        rows = pl.Series([block.data.decode()]).str.replace_all(value, "${1}")
        return Block(rows.str.replace_all(f"(?m){_ATTRIBUTES}", "1")[0].encode(), block.first_line)

    return map(replaced, blocks), options


def _read_head(blocks: Iterator[Block]) -> tuple[bytes, str, str, bool]:
    """Read enough blocks to cover the opening comments and `_SAMPLE_BYTES` more.

    Returns those blocks joined, the comments, the sample (which includes the comments), and whether
    the sample is the whole file.
    """
    head, start = b"", 0
    for block in blocks:
        head += block.data if block.data.endswith(b"\n") else block.data + b"\n"
        start = comments.end() if (comments := _PREAMBLE.match(head, start)) else start
        if len(head) > start + _SAMPLE_BYTES:
            break
    end = head.find(b"\n", start + _SAMPLE_BYTES) + 1 or len(head)
    return head, head[:start].decode(), head[:end].decode(), len(head) <= start + _SAMPLE_BYTES


def _sniff(preamble: str, sample: str, is_whole: bool, options: Options) -> Sniffed:
    """Guess the separator, the header, any line of counts and the columns, in that order."""
    first_line = 1
    if declared := _EXCEL_SEPARATOR.match(sample):
        sample, first_line = sample[declared.end() :], 2
    separator = options.separator or (declared[1] if declared else find_separator(sample))
    separator = None if separator == " " else separator
    rows = sample_rows(sample, first_line, separator)
    header, body = split_header(rows, options.header, options.columns, options.two_mode)
    counts = None
    if header is None and len(body) == len(rows) and options.header is None:
        counts, body = split_counts(rows)
    if len(body) < len(rows):
        first_line = rows[-len(body) - 1].last_line + 1
    names, width = header and header.cells, table_width(header, body)
    comments = list(enumerate(preamble.split("\n"), 1))
    in_comment = _header_in_comment(comments, separator, width, options)
    if in_comment and not (header and names_ends(header.cells)):
        header, body, first_line, counts = in_comment, rows, in_comment.line + 1, None
        names = None if options.header is False else header.cells
    if header is None and not options.adjacency:
        _refuse_adjacency_lists(body)
    height = len(body) if is_whole and len(rows) < SAMPLE_ROWS else None
    layout = find_layout(text_sample(names, body, width, height), options)
    if KONECT.match(preamble) and header is None:  # its columns are no guess
        weight = 2 if options.weight is None else options.weight
        layout = layout._replace(options=replace(options, source=0, target=1, weight=weight))
    layout = layout._replace(says_undirected=declared_kind(preamble) is None)

    # Where ids are text, one may start with # or %. Where they are numbers, such a line is a
    # comment.
    marked_rows = not all(is_number(row.cell(0)) for row in body) if body else header is not None
    # Skip the opening comments, but stop at the first that could be a row.
    row_like = rf"\s*[{COMMENTS}]+[^\s{COMMENTS}]" + ("" if marked_rows else r".*\d$")
    doubtful = (line for line, text in comments[first_line - 1 :] if re.match(row_like, text))
    first_line = next(doubtful, max(first_line, len(comments)))
    dialect = Dialect(separator, COMMENTS, quotes=True, marked_rows=marked_rows)
    return Sniffed(preamble, dialect, width, layout, names, counts, first_line)


def _refuse_adjacency_lists(rows: Sequence[Row]) -> None:
    """Raise, with advice, if the rows look like adjacency lists or SIF and not like a table."""
    widths = {row.width for row in rows if row.cells}
    heads, tails = ([re.fullmatch("[^:]+:", row.cell(i)) for row in rows] for i in (0, 1))
    if len(rows) > 1 and all(heads) and not any(tails):
        cause = 'rows such as "a: b c" are a vertex and its neighbours; pass format="adjlist"'
        raise InputError(f"{cause} (--format)", line=rows[0].line)
    if len(widths) < 3 or len({len(row.cells) for row in rows if row.cells}) < 3:
        return
    kinds = {row.cell(1) for row in rows if row.width > 1}
    is_sif = 2 not in widths and len(kinds) < MOST * len(rows) and not any(map(is_number, kinds))
    parts, format = (", a kind of edge", "sif") if is_sif else ("", "adjlist")
    odd = next(row for row in rows if row.width != rows[0].width)
    raise InputError(
        f"rows have from {min(widths)} to {max(widths)} fields; if each is a vertex{parts} and its "
        f'neighbours, pass format="{format}" (--format); else quote ids that hold a separator',
        line=odd.line,
    )


def _header_in_comment(
    comments: list[tuple[int, str]], separator: str | None, width: int, options: Options
) -> Row | None:
    """The last opening comment, if it is a header, as SNAP's "# FromNodeId ToNodeId" is."""
    wanted = {name for name in options.columns if isinstance(name, str)}
    line, text = next((entry for entry in reversed(comments) if entry[1].strip()), (1, ""))
    for row in sample_rows(text.lstrip(f"{COMMENTS} \t") + "\n", line, separator):
        if row.width == width and (names_ends(row.cells) or (wanted and wanted <= set(row.cells))):
            return row
    return None


def _watched(
    tables: Iterable[Fields], sniffed: Sniffed, choice: Choice, report: Report
) -> Iterator[Fields]:
    """Pass the tables on. Report the first row that may be a comment, and a second header."""
    dialect, names, ends = sniffed.dialect, sniffed.names, choice.ends
    # Below the header of a CSV file whose ids are text, "#a,b" is surely a row, and needs no
    # warning.
    watch_marks = not (dialect.marked_rows and names and dialect.separator)
    for fields in tables:
        if watch_marks and fields.doubtful_line:
            watch_marks = False
            taken = "an edge" if dialect.marked_rows else "a comment"
            advice = "put a space after the mark of a comment, and quotes round such an id"
            cause = f"a line that begins with # or % and looks like a row is read as {taken}"
            report(fields.doubtful_line, f"{cause}; {advice}")
        if names and all(fields.columns[i].dtype == pl.String and i < len(names) for i in ends):
            source, target = (fields.columns[i].eq_missing(names[i]) for i in ends)
            for row in (source & target).arg_true().head(1):
                names = None
                report(fields.line(row), "this row repeats the header, and is read as an edge")
        yield fields
