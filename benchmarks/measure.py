"""Time calls, each engine in a new process so that its threads and its memory are its own."""

import os
import resource
import statistics
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

T = TypeVar("T")

WARM_SECONDS = 3.0  # repeat a call until it has had this long
WARM_CALLS = 50
LONG_SECONDS = 20.0  # a call this long is not repeated: warming up is lost in it


@dataclass
class Timing:
    first: float
    warm: float
    answer: Any = None
    peak_gb: float | None = None


def timed(call: Callable[[], T]) -> tuple[float, T]:
    start = perf_counter()
    result = call()
    return perf_counter() - start, result


def first_and_warm(call: Callable[[], T], answer: Callable[[T], Any]) -> Timing:
    """The first call, and the median of those after it. `answer` runs off the clock."""
    first, result = timed(call)
    found, seconds = answer(result), []
    del result
    while first < LONG_SECONDS and sum(seconds) < WARM_SECONDS and len(seconds) < WARM_CALLS:
        seconds.append(timed(call)[0])
    return Timing(first, statistics.median(seconds or [first]), found, peak_gb())


def peak_gb() -> float:
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss would include the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def use_threads(threads: int) -> None:
    """Set the thread count of every process started from now on."""
    for name in ("OMP_NUM_THREADS", "POLARS_MAX_THREADS", "RAYON_NUM_THREADS"):
        os.environ[name] = str(threads)


def in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
