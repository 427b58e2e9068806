"""The graph kernels: ours and the peers' on the same graphs, with the answers compared."""

from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import datasets
from benchmarks.engines import ENGINES
from benchmarks.measure import Timing, first_and_warm, in_new_process

KERNELS = ("bfs", "pagerank", "triangles")
FROM_A_SOURCE = {"bfs"}

Row = tuple[str, dict[str, Timing]]


def measure_engine(engine: str, path: Path, kernels: list[str]) -> dict[str, Timing]:
    offered = [kernel for kernel in kernels if hasattr(ENGINES[engine], kernel)]
    if not offered:
        return {}
    data = datasets.load(path)
    library, sources, timings = ENGINES[engine](data), data.sources, {}
    del data
    for kernel in offered:
        if job := getattr(library, kernel)():
            call, answer = job
            timings[kernel] = first_and_warm(
                from_each(call, sources) if kernel in FROM_A_SOURCE else call, answer
            )
    return timings


def from_each(call: Any, sources: list[int]) -> Any:
    turns = cycle(sources)
    return lambda: call(next(turns))


def agree(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, np.ndarray) and ours.dtype.kind == "f":
        return bool(np.abs(ours - theirs).sum() <= 2e-5 * np.abs(ours).sum())
    return np.array_equal(ours, theirs)


def run(graph: str, path: Path, kernels: list[str], engines: list[str]) -> Iterator[Row]:
    measured = {name: in_new_process(measure_engine, name, path, kernels) for name in engines}
    for kernel in kernels:
        row = {name: timings[kernel] for name, timings in measured.items() if kernel in timings}
        for name, timing in row.items():
            if not agree(row["grbalgos"].answer, timing.answer):
                raise SystemExit(f"{kernel} on {graph}: the answer of {name} is not ours")
        yield f"{kernel}, {graph}", row
