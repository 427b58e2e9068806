"""Load an N-Triples file, and answer queries as data frames."""

import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import polars as pl

from benchmarks.measure import Row, Timing, first_and_warm, from_new_process, once

BASE = "http://example.org/"

# Each gives a function that loads a path, and a function from (store, query) to a frame.
Engine = tuple[Callable[[str], Any], Callable[[Any, str], pl.DataFrame]]


def _grbalgos() -> Engine:
    from grbalgos import rdf

    return rdf.load, lambda store, text: store.query(text).to_frame()


def _oxigraph() -> Engine:
    import pyoxigraph as ox

    def load(path: str) -> Any:
        store = ox.Store()
        store.bulk_load(path=path, format=ox.RdfFormat.N_TRIPLES, lenient=True)
        return store

    def frame(store: Any, text: str) -> pl.DataFrame:
        # Quicker than going through its rows in Python.
        return pl.read_csv(store.query(text).serialize(format=ox.QueryResultsFormat.CSV))

    return load, frame


def _maplib() -> Engine:
    from maplib import Model

    def load(path: str) -> Any:
        model = Model()
        model.read(path, format="ntriples", parallel=True, checked=False)
        return model

    return load, lambda model, text: model.query(text)


ENGINES = {"grbalgos": _grbalgos, "oxigraph": _oxigraph, "maplib": _maplib}


def plain_copy(source: Path, folder: Path) -> Path:
    """`source` unpacked, with the generator's relative `<>` resolved: the peers refuse it."""
    from grbalgos.io.source import read_blocks

    path = folder / f"{source.name.split('.')[0]}.nt"
    with path.open("wb") as file:
        for block in read_blocks(source):
            file.write((b"\n" + block.data).replace(b"\n<> ", f"\n<{BASE}> ".encode())[1:])
    return path


def compare(data: Path, queries: dict[str, str], peers: list[str]) -> dict[str, Row]:
    """The timings of "load" and of each query, by engine."""
    rows: dict[str, Row] = {job: {} for job in ("load", *queries)}
    for engine in (name for name in ENGINES if name in ("grbalgos", *peers)):
        timings = from_new_process(_measure, engine, str(data), list(queries.values()))
        for (job, row), timing in zip(rows.items(), timings, strict=True):
            row[engine] = timing
            if timing.answer != row["grbalgos"].answer:
                raise SystemExit(f"{job}: the rows of {engine} are not ours")
    return rows


def _measure(engine: str, path: str, queries: list[str]) -> Iterator[Timing]:
    load, frame = ENGINES[engine]()
    loading, store = once(lambda: load(path), lambda _: "checked by the queries")
    yield loading
    for text in queries:
        yield first_and_warm(lambda text=text: frame(store, text), _digest)


def _digest(frame: pl.DataFrame) -> str:
    """The same for the same bag of rows, whether or not IRIs are in angle brackets."""
    if frame.is_empty():
        return "no rows"
    cells = pl.all().cast(pl.String).str.strip_chars("<>").fill_null("")
    lines = frame.select(sorted(frame.columns)).select(pl.concat_str(cells, separator="\t"))
    return hashlib.sha256("\n".join(lines.to_series().sort()).encode()).hexdigest()
