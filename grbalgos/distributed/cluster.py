"""All that is asked of Dask: tasks, their results, and a local cluster where there is no client.

Whatever a worker holds is the result of a task, never scattered data, so Dask can make it again.
"""

import atexit
import gc
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import cycle
from threading import Lock
from typing import Any
from uuid import uuid4

import numpy as np
import polars as pl
from graphblas.ss import Context
from numpy.typing import NDArray

from grbalgos.errors import InputError, UnsupportedError

try:
    import dask
    import distributed
    from dask.sizeof import sizeof
    from dask.system import CPU_COUNT
except ImportError:
    raise UnsupportedError('a cluster needs: pip install "grbalgos[distributed]"') from None

Future = Any  # Dask's
Dask: Any = distributed  # which is only partly typed

MESSAGE_BYTES = 2**23  # Dask warns of a task that carries more than 10 MB
STALL_SECONDS = 2

sizeof.register(pl.DataFrame, pl.DataFrame.estimated_size)  # type: ignore[no-untyped-call]
_starting, _recording = Lock(), Lock()
_local: list[Any] = []


class Cluster:
    """A client's workers. In each method, `fixed` holds keyword arguments for every call."""

    def __init__(self, client: Any) -> None:
        self.client = _default_client() if client is None else client
        if not hasattr(self.client, "wait_for_workers"):
            raise InputError(f"client must be a Dask Client, not {type(client).__name__}")

    def workers(self) -> list[str]:
        while not (threads := self.client.nthreads()):
            self.client.wait_for_workers(1)
        return sorted(threads)

    def map(self, function: Any, *columns: Sequence[Any], **fixed: Any) -> list[Future]:
        """A task for each row of `columns`, on the worker that holds most of its input."""
        keys = [_key(function) for _ in columns[0]]
        return self.client.map(partial(_run, partial(function, **fixed)), *columns, key=keys)

    def deal(self, function: Any, *columns: Sequence[Any], **fixed: Any) -> list[Future]:
        """As `map`, but on each worker in turn."""
        return self._on(cycle([worker] for worker in self.workers()), function, columns, fixed)

    def beside(self, function: Any, *columns: Sequence[Any], **fixed: Any) -> list[Future]:
        """As `map`, but where the future in the first column is, however large the others are."""
        holders = self.client.who_has(columns[0])
        return self._on((holders.get(f.key) for f in columns[0]), function, columns, fixed)

    def _on(self, places: Iterator[Any], function: Any, columns: Any, fixed: Any) -> list[Future]:
        """A place is a wish: where its workers are gone, any other will do."""
        submit = partial(self.client.submit, partial(_run, partial(function, **fixed)))
        return [
            submit(*row, key=_key(function), workers=at or None, allow_other_workers=bool(at))
            for row, at in zip(zip(*columns, strict=True), places, strict=False)
        ]

    def collect(self, function: Any, *columns: Sequence[Any], **fixed: Any) -> list[Any]:
        """The results of `map`, on the client."""
        return self.gather(self.map(function, *columns, **fixed))

    def gather(self, futures: Sequence[Future]) -> list[Any]:
        return self.client.gather(self.wait(futures))

    def wait(self, futures: Sequence[Future]) -> list[Future]:
        """The futures, once done. Of several errors in one file, the first line's is raised."""
        errors = (self._error_of(f) for f in futures if f.status != "finished")
        if failures := [error for error in errors if error is not None]:
            path = getattr(failures[0], "path", None)
            alike = [error for error in failures if getattr(error, "path", None) == path]
            raise min(alike, key=lambda error: getattr(error, "line", None) or 0)
        return list(futures)

    def _error_of(self, future: Future) -> BaseException | None:
        while True:
            try:
                return future.exception(timeout=STALL_SECONDS)
            except TimeoutError:
                self.client.run_on_scheduler(_wake_placed_tasks)

    def reduce(self, combine: Callable[[Any, Any], Any], futures: Sequence[Future]) -> Future:
        """Combine in pairs, so that no task holds more than two."""
        while (half := len(futures) // 2) > 0:
            pairs = self.map(combine, futures[:half], futures[half : 2 * half])
            futures = [*pairs, *futures[2 * half :]]
        return futures[0]

    def exchange(self, lists: Sequence[Future], length: int) -> list[list[Future]]:
        """From futures of lists, futures of the first items, of the second items, and so on."""
        items = [self.map(_item, [each] * length, range(length)) for each in lists]
        return [self.wait(column) for column in zip(*items, strict=True)]

    def lend(self, futures: Sequence[Future]) -> list[Future]:
        """The same values under new keys: the copies that workers fetch go when those keys do."""
        return self.map(_same, futures)

    def broadcast(self, function: Any, blocks: Sequence[Future], x: NDArray[Any]) -> list[Any]:
        """`function(block, x)` for each block. A long x goes in parts, from worker to worker."""
        if x.nbytes <= MESSAGE_BYTES:
            return self.collect(function, blocks, x=x)
        parts = np.array_split(x, -(-x.nbytes // MESSAGE_BYTES))
        sent = [self.map(_same, [part])[0] for part in parts]
        return self.collect(_with_joined, blocks, [sent] * len(blocks), kernel=function)


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """On a worker, keep the warnings raised inside, for the client to raise."""
    messages: list[str] = []
    with _recording, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield messages
    messages += [str(each.message) for each in caught if each.category is UserWarning]


def local_client(workers: int | None = None, cores: int = CPU_COUNT, **options: Any) -> Any:
    """A client of new workers that share the cores, and that listen on the loopback only."""
    workers = workers or Dask.deploy.utils.nprocesses_nthreads(cores)[0]
    threads = max(cores // workers, 1)
    if options.setdefault("processes", True):
        options["env"] = {"POLARS_MAX_THREADS": str(threads)}
    with dask.config.set({"distributed.worker.multiprocessing-method": "spawn"}):
        return Dask.Client(
            n_workers=workers,
            threads_per_worker=threads,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",  # Dask serves a health check even with no dashboard
            scheduler_kwargs={"dashboard": False},
            set_as_default=False,
            **options,
        )


def connect(address: str) -> Any:
    """A client of the scheduler at `address`."""
    try:
        # Checked first, since with no address Dask would start a cluster of its own.
        Dask.comm.get_address_host_port(address)
        return Dask.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None


def _default_client() -> Any:
    with suppress(ValueError):
        return Dask.default_client()
    with _starting:
        if not _local or _local[-1].status != "running":
            _local.append(local_client())
            atexit.register(_local[-1].close)
        return _local[-1]


def _key(function: Any) -> tuple[str, int]:
    """Each task is a group of its own: Dask spreads a large group with no regard to its input."""
    # Under the name of Dask's own such tasks, taking an item never moves the whole list.
    name = "split-shuffle" if function is _item else getattr(function, "func", function).__name__
    return f"{name.strip('_')}-{uuid4().hex}", 0


def _run(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call `function` with this task's part of the worker's threads."""
    threads = 1
    with suppress(ValueError):  # not on a worker
        state = Dask.get_worker().state
        threads = max(min(state.nthreads, CPU_COUNT) // max(state.executing_count, 1), 1)
    try:
        with Context(engage=False, nthreads=threads):
            return function(*arguments)
    finally:
        gc.collect(1)  # matrices are in reference cycles


def _wake_placed_tasks(dask_scheduler: Any) -> None:
    """Dask never retries a task that wished for a lost worker, if for a moment it had none left."""
    if dask_scheduler.running:
        stalled = [task.key for task in dask_scheduler.unrunnable if task.loose_restrictions]
        dask_scheduler.transitions(dict.fromkeys(stalled, "processing"), "wake-placed-tasks")


def _item(items: Sequence[Any], index: int) -> Any:
    return items[index]


def _same(value: Any) -> Any:
    return value


def _with_joined(block: Any, parts: list[NDArray[Any]], kernel: Any) -> Any:
    return kernel(block, np.concatenate(parts))
