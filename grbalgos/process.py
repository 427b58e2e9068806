"""What every public call does for the health of the process, as docs/process.md promises."""

import ctypes
import gc
import sys
from collections.abc import Callable
from functools import wraps
from threading import current_thread, main_thread
from time import monotonic
from traceback import walk_tb
from typing import Any, ParamSpec, TypeVar

import graphblas as gb
import polars  # noqa: F401 (see _load_lazy_parts)
from graphblas.exceptions import OutOfMemory

from grbalgos._fork import refuse_fork
from grbalgos._freeing import note_young, sweep

P = ParamSpec("P")
R = TypeVar("R")

WORK_PER_SWEEP = 100  # work this many times as long as it took to look for unused matrices
LEAST_WORK_SECONDS = 0.002
CALLS_PER_SWEEP = 16  # at most, however quick they are


def entry_point(function: Callable[P, R]) -> Callable[P, R]:
    """Make `function` refuse a forked child, raise `MemoryError`, and free what it leaves."""

    @wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
        refuse_fork()
        is_outermost = note_young not in gc.callbacks
        try:
            if is_outermost:
                _watch.start()
            return function(*args, **kwargs)
        except OutOfMemory:
            pass  # raised below, so that no traceback keeps the operands
        except KeyboardInterrupt as interrupt:
            _abandon_buffers(interrupt)
            raise
        finally:
            try:
                between_steps()
            finally:
                if is_outermost:
                    _watch.stop()
        sweep()
        raise MemoryError("GraphBLAS ran out of memory")

    return guarded


def between_steps() -> None:
    """Free unused matrices if that is due, and act on a Ctrl-C that Python dropped."""
    if monotonic() >= _watch.sweep_at:
        seconds = sweep()
        _watch.sweep_at = monotonic() + max(WORK_PER_SWEEP * seconds, LEAST_WORK_SECONDS)
    if _watch.interrupted and current_thread() is main_thread():
        _watch.interrupted = False
        raise KeyboardInterrupt


class _Watch:
    """The two hooks that are in place while a call runs, and the clock of the sweeps."""

    def __init__(self) -> None:
        self.sweep_at = self._stopped_at = monotonic()
        self.interrupted = False
        self._calls = 0
        self._callers_hook = sys.unraisablehook
        self._hook = self._keep_interrupt

    def start(self) -> None:
        self.sweep_at += monotonic() - self._stopped_at  # the caller's own time does not count
        self._calls += 1
        if self._calls % CALLS_PER_SWEEP == 0:
            self.sweep_at = 0
        gc.callbacks.append(note_young)
        if (hook := sys.unraisablehook) is not self._hook:
            self._callers_hook, sys.unraisablehook = hook, self._hook

    def stop(self) -> None:
        if sys.unraisablehook is self._hook:
            sys.unraisablehook = self._callers_hook
        self._stopped_at = monotonic()
        if note_young in gc.callbacks:
            gc.callbacks.remove(note_young)

    def _keep_interrupt(self, dropped: Any) -> None:
        """Python drops what a finalizer raises, and python-graphblas runs many finalizers."""
        if dropped.exc_type is KeyboardInterrupt:
            self.interrupted = True
        else:
            self._callers_hook(dropped)


def _abandon_buffers(interrupt: KeyboardInterrupt) -> None:
    """Leak the arrays of a pack, import or export that was cut short.

    For a moment both NumPy and GraphBLAS own them, and a second free would end the process.
    """
    for frame, _ in walk_tb(interrupt.__traceback__):
        is_ss = frame.f_globals.get("__name__", "").startswith("graphblas.core.ss.")
        if is_ss and frame.f_code.co_name.startswith(("_import_", "_export")):
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(dict(frame.f_locals)))


def _load_lazy_parts() -> None:
    """python-graphblas sets these up on first use, with no lock. Here the import's lock holds."""
    for namespace in ("agg", "binary", "indexunary", "monoid", "select", "semiring", "unary"):
        getattr(gb, namespace).ss  # noqa: B018
    gb.ss.config["format"]
    A = gb.Matrix(int, 1, 1)
    gb.semiring.any_truediv(A[:, :].new() @ A).new(axb_method="dot").diag()


_load_lazy_parts()
_watch = _Watch()
