"""Edge tables in Parquet files and Excel workbooks."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from grbalgos._limits import check_limit
from grbalgos.errors import GraphError, InputError, UnsupportedError
from grbalgos.graph import Graph
from grbalgos.io.columns import graph_from_frame
from grbalgos.io.edge_table import (
    TableOptions,
    choose_text_columns,
    collect_edges,
    table_width,
    warn_at,
)
from grbalgos.io.fields import Fields, excerpt
from grbalgos.io.sniff import SAMPLE_ROWS, Row, split_header
from grbalgos.io.source import FREE_EXPANSION_BYTES, PathLike, as_path, open_bytes

_CELL_BYTES = 32
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


def read_parquet(
    path: PathLike, options: TableOptions, *, directed: bool | None, duplicates: str | None
) -> Graph:
    """Read a Parquet file, whose columns have names and types of their own."""
    with open_bytes(path) as stream:
        data = stream.read()
    with _damage(path, "Parquet file", pl.exceptions.PolarsError, pl.exceptions.PanicException):
        frame = pl.read_parquet(data)
    return graph_from_frame(
        frame,
        directed=directed,
        source=options.source,
        target=options.target,
        weight=options.weight,
        duplicates=duplicates,
        path=path,
    )


def read_xlsx(
    path: PathLike, options: TableOptions, *, directed: bool | None, duplicates: str | None
) -> Graph:
    """Read a workbook's first sheet as an edge list is read; a line is a row of the sheet."""
    text, numbers = _load_sheet(path)
    is_row = text.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
    text, numbers, lines = text.filter(is_row), numbers.filter(is_row), is_row.arg_true() + 1
    first = zip(lines.head(SAMPLE_ROWS), text.head(SAMPLE_ROWS).rows(), strict=True)
    rows = [Row(line, line, cells) for line, cells in first]
    header, body = split_header(rows, options.header, options.columns)
    width, start = table_width(header, body), len(rows) - len(body)
    choice = choose_text_columns(header and header.cells, body, width, options, path)
    columns = text.slice(start).get_columns()
    if (i := choice.weight) is not None:
        # As text, a number is rounded to nine places.
        exact = numbers.to_series(i).slice(start)
        is_rounded = (exact != columns[i].cast(pl.Float64, strict=False)).fill_null(False)
        columns[i] = exact.cast(pl.String).zip_with(is_rounded, columns[i])
    sources, targets, weights = collect_edges([Fields(columns, path, lines.slice(start))], choice)
    directed = True if directed is None else directed
    return Graph.from_edges(sources, targets, weights, directed=directed, duplicates=duplicates)


def _load_sheet(path: PathLike) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The first sheet's cells, once as text and once as numbers."""
    try:
        import fastexcel
    except ImportError:
        raise UnsupportedError('reading xlsx needs: pip install "grbalgos[xlsx]"') from None
    with _damage(path, "xlsx workbook", fastexcel.FastExcelError, *_ZIP_ERRORS):
        data = as_path(path).read_bytes()
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            _check_growth(size, len(data), path)
            for name in archive.namelist():
                _check_growth(_CELL_BYTES * _cells_spanned(archive.read(name)), len(data), path)
        book = fastexcel.read_excel(data)
        text = book.load_sheet(0, header_row=None, skip_rows=0, dtypes="string").to_polars()
        numbers = book.load_sheet(0, header_row=None, skip_rows=0, dtypes="float").to_polars()
        for other in book.sheet_names[1:]:
            if book.load_sheet(other, header_row=None, n_rows=1).height:
                warn_at(path, None, f"only the first sheet is read, not {excerpt(other)}")
                break
    if text.width < 2:
        raise InputError("the first sheet has no two columns to take edges from", path)
    return text.select(pl.all().str.strip_chars(" \t").replace("", None)), numbers


def _check_growth(size: int, stored: int, path: PathLike) -> None:
    if size > FREE_EXPANSION_BYTES:
        check_limit("expansion", size / stored, f"{path}: expands {size / stored:,.0f} times")


def _cells_spanned(xml: bytes) -> int:
    """The cells from A1 to a sheet's far corner. All of them take memory, empty or not."""
    text = pl.Series([xml.decode(errors="replace")])
    cells = text.str.extract_all(r"""\sr=["'][A-Z]{1,7}[0-9]{1,10}""").explode().drop_nulls()
    rows = cells.str.extract("([0-9]+)").cast(pl.Int64).to_numpy().max(initial=0)
    last = max(cells.str.extract("([A-Z]+)").unique(), key=lambda s: (len(s), s), default="")
    return int(rows) * sum(26**i * (ord(letter) - 64) for i, letter in enumerate(reversed(last)))


@contextmanager
def _damage(path: PathLike, kind: str, *errors: type[BaseException]) -> Iterator[None]:
    caught: tuple[type[BaseException], ...] = (OSError, *errors)
    try:
        yield
    except GraphError:
        raise
    except caught as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"cannot be read as a whole {kind}: {cause!r}", path) from None
