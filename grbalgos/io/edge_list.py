"""Edge lists in text: SNAP, KONECT, CSV, TSV and their kin."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain

import polars as pl

from grbalgos.errors import InputError
from grbalgos.graph import Graph
from grbalgos.io.columns import Choice, Names
from grbalgos.io.edge_table import (
    TableOptions,
    choose_text_columns,
    collect_edges,
    table_width,
    warn_at,
)
from grbalgos.io.fields import Dialect, Fields, split_blocks
from grbalgos.io.sniff import (
    COMMENTS,
    Row,
    find_separator,
    is_number,
    names_ends,
    sample_rows,
    split_header,
)
from grbalgos.io.source import Block, PathLike, read_blocks

_SAMPLE_BYTES = 2**15
_PREAMBLE = re.compile(rb"(?:[ \t]*+(?:[#%][^\n]*+)?\n)*+")
_EXCEL_SEPARATOR = re.compile(r'"?sep=([,;|\t :])"?[,;\t ]*\n', re.IGNORECASE)
_KONECT = re.compile(
    r"\A%[ \t]*(sym|asym|bip)\b.*\n(?:%[ \t]*(\d{1,18})(?:[ \t]+\d+){0,2}\s*$)?", re.M
)
_SNAP_COUNTS = re.compile(r"^#\s*Nodes:\s*(\d{1,18})\s+Edges:\s*(\d{1,18})\b", re.I | re.M)
_SNAP_UNDIRECTED = re.compile(r"^[ \t]*#[ \t]*undirected\b", re.I | re.M)
# Each of these would pass for rows of two fields.
_LOOKALIKES = {
    r"%+\s*MatrixMarket": 'Matrix Market, not an edge list; pass format="mtx" (--format)',
    r"<!DOCTYPE html|<html[>\s][<\w]*[=>\n]": "a web page, not an edge list: did a download fail?",
    r"<\?xml\s": "XML, not an edge list",
    r"version \S*git-lfs\S*\noid ": "a Git LFS pointer, not the data; run 'git lfs pull'",
}
# NetworkX ends each row with the edge's attributes, as in "1 2 {'weight': 0.5}".
_ATTRIBUTES = rb"\{(?:'weight': ([^{},\n]*))?\}$"
_ROW_WITH_ATTRIBUTES = re.compile(rb"[^\s,]+[ \t,][^\s,]+[ \t,]" + _ATTRIBUTES, re.M)


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    width: int
    choice: Choice
    names: Names | None
    first_line: int


def read_edge_list(
    path: PathLike, options: TableOptions, *, directed: bool | None, duplicates: str | None
) -> Graph:
    """Read an edge list, in one pass. Its first rows tell how it is laid out."""
    with closing(read_blocks(path, encoding=options.encoding)) as text:
        preamble, layout, body = open_edge_list(text, options, path)
        sources, targets, weights = collect_edges(
            edge_tables(body, layout, path), layout.choice, layout.dialect.separator == ";"
        )

    if len(sources) == layout.width > 4 and not layout.names and options.columns == (None,) * 3:
        cause = "this square table is read as rows of edges, not as an adjacency matrix"
        warn_at(path, None, f"{cause}; pass such a matrix to as_graph, or save it as Matrix Market")
    kind = declared_kind(preamble)
    if kind == "bip":
        sources, targets = _keep_sides_apart(sources, targets, path)
    if directed is None:
        directed = kind == "asym"
    graph = Graph.from_edges(sources, targets, weights, directed=directed, duplicates=duplicates)
    check_count(preamble, len(sources), graph, path)
    return graph


def open_edge_list(
    text: Iterator[Block], options: TableOptions, path: PathLike
) -> tuple[str, Layout, Iterator[Block]]:
    """The opening comments, the layout, and the blocks from the first row on."""
    blocks = _without_attributes(text)
    head, preamble, sample = _read_head(blocks)
    for start, cause in _LOOKALIKES.items():
        if re.match(rf"\s*(?:{start})", sample, re.IGNORECASE):
            raise InputError(f"this is {cause}", path, 1)
    layout = _find_layout(preamble, sample, options, path)
    body = Block(head.split(b"\n", layout.first_line - 1)[-1], layout.first_line)
    return preamble, layout, chain([body], blocks)


def edge_tables(body: Iterable[Block], layout: Layout, path: PathLike) -> Iterator[Fields]:
    return _with_warnings(split_blocks(body, layout.width, path, layout.dialect), layout, path)


def declared_kind(preamble: str) -> str:
    """In KONECT's words, "asym" for a directed graph, "sym" for an undirected one, or "bip"."""
    kind = konect[1] if (konect := _KONECT.match(preamble)) else "asym"
    return "sym" if kind == "asym" and _SNAP_UNDIRECTED.search(preamble) else kind


def _without_attributes(blocks: Iterator[Block]) -> Iterator[Block]:
    has_attributes = False
    for data, line in blocks:
        if line == 1 and (comments := _PREAMBLE.match(data)):
            has_attributes = bool(_ROW_WITH_ATTRIBUTES.match(data, comments.end()))
        yield Block(re.sub(_ATTRIBUTES, rb"\1", data, flags=re.M) if has_attributes else data, line)


def _read_head(blocks: Iterator[Block]) -> tuple[bytes, str, str]:
    """The first blocks; the comments that open them; and those with the first rows as well."""
    head, start = b"", 0
    for block in blocks:
        head += block.data if block.data.endswith(b"\n") else block.data + b"\n"
        start = comments.end() if (comments := _PREAMBLE.match(head, start)) else start
        if len(head) > start + _SAMPLE_BYTES:
            break
    end = head.find(b"\n", start + _SAMPLE_BYTES) + 1 or len(head)
    return head, head[:start].decode(), head[:end].decode()


def _find_layout(preamble: str, sample: str, options: TableOptions, path: PathLike) -> Layout:
    first_line = 1
    if declared := _EXCEL_SEPARATOR.match(sample):
        separator, sample, first_line = declared[1].strip(" ") or None, sample[declared.end() :], 2
    else:
        separator = find_separator(sample)
    rows = sample_rows(sample, first_line, separator)
    header, body = split_header(rows, options.header, options.columns)
    if len(body) < len(rows):
        first_line = rows[-len(body) - 1].last_line + 1
    names, width = header and header.cells, table_width(header, body)
    comments = list(enumerate(preamble.split("\n"), 1))
    in_comment = _header_in(comments, separator, width, options)
    if in_comment and not (header and names_ends(header)):
        header, body, first_line = in_comment, rows, in_comment.line + 1
        names = None if options.header is False else header.cells
    choice = choose_text_columns(names, body, width, options, path)

    marked_rows = not all(is_number(row.cell(0)) for row in body) if body else header is not None
    # Skip the opening comments, up to the first that could be a row.
    row_like = rf"\s*[{COMMENTS}]+[^\s{COMMENTS}]" + ("" if marked_rows else r".*\d$")
    doubtful = (line for line, text in comments[first_line - 1 :] if re.match(row_like, text))
    first_line = next(doubtful, max(first_line, len(comments)))
    dialect = Dialect(separator, COMMENTS, quotes=True, marked_rows=marked_rows)
    return Layout(dialect, width, choice, names, first_line)


def _header_in(
    comments: list[tuple[int, str]], separator: str | None, width: int, options: TableOptions
) -> Row | None:
    """The header in the last opening comment, as in SNAP's "# FromNodeId ToNodeId"."""
    wanted = {name for name in options.columns if isinstance(name, str)}
    line, text = next((entry for entry in reversed(comments) if entry[1].strip()), (1, ""))
    for row in sample_rows(text.lstrip(f"{COMMENTS} \t") + "\n", line, separator):
        if row.width == width and (names_ends(row) or (wanted and wanted <= set(row.cells))):
            return row
    return None


def _with_warnings(tables: Iterable[Fields], layout: Layout, path: PathLike) -> Iterator[Fields]:
    """Pass the tables on, with a warning for the first row that may be a comment or a header."""
    dialect, names, ends = layout.dialect, layout.names, layout.choice[:2]
    # Below the header of a CSV file of names, "#a,b" is a row and nothing else.
    watch_marks = not (dialect.marked_rows and names and dialect.separator)
    for fields in tables:
        if watch_marks and fields.doubtful_line:
            watch_marks = False
            taken = "an edge" if dialect.marked_rows else "a comment"
            advice = "put a space after the mark of a comment, and quotes round such an id"
            cause = f"a line that begins with # or % and looks like a row is read as {taken}"
            warn_at(path, fields.doubtful_line, f"{cause}; {advice}")
        if names and all(fields.columns[i].dtype == pl.String and i < len(names) for i in ends):
            source, target = (fields.columns[i].eq_missing(names[i]) for i in ends)
            for row in (source & target).arg_true().head(1):
                names = None
                warn_at(
                    path, fields.line(row), "this row repeats the header, and is read as an edge"
                )
        yield fields


def _keep_sides_apart(
    sources: pl.Series, targets: pl.Series, path: PathLike
) -> tuple[pl.Series, pl.Series]:
    """KONECT numbers each side of a bipartite graph from 1."""
    if not sources.unique().is_in(targets.unique().implode()).any():
        return sources, targets
    warn_at(path, 1, "both sides of this bipartite graph use the same ids; labels are L1, R1, ...")
    return "L" + sources.cast(pl.String), "R" + targets.cast(pl.String)


def check_count(preamble: str, rows: int, graph: Graph, path: PathLike) -> None:
    """KONECT's count is exact. SNAP's can be off, so it takes missing vertices too to refuse."""
    if (konect := _KONECT.match(preamble)) and konect[2]:
        declared = int(konect[2])
        agrees, is_sure = rows == declared, True
    elif snap := _SNAP_COUNTS.search(preamble):
        vertices, declared = int(snap[1]), int(snap[2])
        # Either the count or the rows may take an undirected edge once each way.
        twice = declared == 2 * rows or rows == 2 * declared
        agrees = declared in (rows, graph.num_edges) or (twice and vertices == graph.num_vertices)
        is_sure = rows < declared and graph.num_vertices < vertices
    else:
        return
    if agrees:
        return
    hint = ": it may be cut short" if rows < declared else ""
    cause = f"the file declares {declared:,} edges and holds {rows:,}{hint}"
    if is_sure:
        raise InputError(f"{cause}; to read it as it is, delete the comment with the count", path)
    warn_at(path, None, cause)
