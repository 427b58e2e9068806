"""Local clusters of 1, 2 and 4 workers against one process, on the same cores and the same file."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import grbalgos as ga
from benchmarks import datasets, report
from benchmarks.measure import Row, first_and_warm, from_new_process, once, peak_gb
from benchmarks.report import number

WORKERS = (1, 2, 4)
JOBS = ("read", "pagerank", "bfs", "triangles")


def distributed(options: Namespace) -> dict[str, Row]:
    saved = datasets.saved("kron", options.scale, options.folder)
    data, path = datasets.load(saved), saved.with_suffix(".edges")
    if not path.exists():
        pl.DataFrame(list(data.edges())).write_csv(path, include_header=False, separator=" ")
    source = data.sources[0]
    del data
    ((alone, peaks, _),) = from_new_process(_one_process, path, source)
    times = [["one process", *(number(alone[job].warm) for job in JOBS)]]
    memory = [["one process", *(f"{peak:.2f}" for peak in peaks), "", ""]]
    for count in WORKERS:
        ((row, workers, sizes),) = from_new_process(_cluster, path, source, count, options.threads)
        _check(row, alone)
        name = f"{count} worker{'s' * (count > 1)}"
        ratios = {job: number(row[job].warm / alone[job].warm) for job in JOBS}
        times.append([name, *(f"{number(row[job].warm)} ({ratios[job]}x)" for job in JOBS)])
        peaks = [", ".join(f"{peak:.2f}" for peak in stage) for stage in workers]
        memory.append([name, *peaks, f"{sum(sizes) / 1e9:.3f}", f"{max(sizes) / sum(sizes):.1%}"])
    title = f"Dask on kron at scale {options.scale}, {options.threads} threads in all"
    report.table(f"{title}: seconds (÷ one process's)", ["", *JOBS], times)
    header = ["", "peak after reading", "peak at the end", "the graph", "largest share"]
    report.table("Dask: memory of each worker, in GB", header, memory)
    return {}


def _jobs(engine: Any, g: Any, source: int) -> Row:
    return {
        "pagerank": first_and_warm(lambda: engine.pagerank(g), lambda ranks: ranks.to_numpy()),
        "bfs": first_and_warm(
            lambda: engine.bfs(g, source), lambda r: r.levels.vector.to_dense(-1)
        ),
        "triangles": once(lambda: engine.triangle_count(g), int)[0],
    }


def _size(g: Any) -> tuple[int, int]:
    return g.num_vertices, g.num_edges


def _one_process(path: Path, source: int) -> Iterator[tuple[Row, list[float], None]]:
    read, g = once(lambda: ga.read_graph(path, directed=False), _size)
    yield {"read": read} | _jobs(ga, g, source), [read.peak_gb, peak_gb()], None


def _cluster(path: Path, source: int, count: int, threads: int) -> Iterator[tuple[Any, ...]]:
    from grbalgos.distributed.cluster import local_client

    with local_client(count, threads, memory_limit=None) as client:
        client.run(_graph_bytes)  # the imports are off the clock, as in one process
        read, g = once(lambda: ga.distributed.read_graph(path, client, directed=False), _size)
        sizes, after_reading = client.run(_graph_bytes), client.run(peak_gb)
        row = {"read": read} | _jobs(ga.distributed, g, source)
        peaks = [list(stage.values()) for stage in (after_reading, client.run(peak_gb))]
    yield row, peaks, list(sizes.values())


def _graph_bytes(dask_worker: Any) -> int:
    from grbalgos.distributed.matrix import Block

    values = list(dask_worker.data.values())
    return sum(value.matrix.ss.nbytes for value in values if isinstance(value, Block))


def _check(row: Row, alone: Row) -> None:
    for job in JOBS:
        error = np.abs(np.subtract(row[job].answer, alone[job].answer)).sum()
        if not error < 1e-7:
            raise SystemExit(f"{job} on a cluster differs from one process's by {error}")
