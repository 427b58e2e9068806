"""Free matrices and vectors soon after their last use.

Each one is in a reference cycle with its `.ss`, so only the garbage collector frees it. The
collector counts objects and not bytes, so it lets gigabytes pile up, and a full collection takes
longer than most calls. Instead, new ones are noted while they are in the youngest generation, and
the cycle is cut once nothing else refers to it. One that is missed is left to the collector.
"""

import gc
from itertools import chain, compress
from sys import getrefcount
from threading import RLock
from time import thread_time
from typing import Any
from weakref import ref

from graphblas import Matrix, Vector

_KINDS = frozenset({id(Matrix), id(Vector)})
_noted: dict[int, ref[Any]] = {}
_sweeping = RLock()


def note_young(phase: str = "start", details: object = None) -> None:
    """Note the new matrices and vectors. As a `gc` callback, it sees them before they age."""
    if phase != "start":
        return
    # Fill, filter and empty `young` in one call that runs no bytecode, so that no other thread
    # runs: a tuple that a thread is still building must have no second reference.
    young: list[Any] = []
    fill = map(young.extend, map(gc.get_objects, [0]))
    chosen = compress(young, map(_KINDS.__contains__, map(id, map(type, young))))
    for found in list(chain(fill, chosen, map(list.clear, [young])))[1:-1]:
        _noted[id(found)] = ref(found)


def sweep() -> float:
    """Free those that are out of use. Returns the seconds that it took to find them."""
    with _sweeping:
        started = thread_time()
        note_young()
        unused = []
        for key, reference in _noted.copy().items():
            if (count := _references(reference)) == _OWN_REFERENCES:
                unused.append(reference())
            elif count is None and reference() is None and _noted.get(key) is reference:
                _noted.pop(key, None)
        seconds = thread_time() - started
        for found in unused:
            if found is not None:
                found.ss = None
        return seconds


def _references(reference: ref[Any]) -> int | None:
    """The references to the three objects of a cycle, counted at one instant."""
    found = reference()
    if (ss := getattr(found, "ss", None)) is None:  # freed, or not yet built
        return None
    return sum(map(getrefcount, (found, ss, ss.config)))


def _own_references() -> int | None:
    vector = Vector(bool, 1)
    held = _references(ref(vector))
    return None if held is None else held - 1


_OWN_REFERENCES = _own_references()
