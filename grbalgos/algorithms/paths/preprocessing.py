"""When a graph builds its contraction hierarchy.

Building costs as much as several searches, and nobody knows how many will come. This is the ski
rental problem, with its usual answer: search without the hierarchy until the time that it would
have saved reaches the cost of building it. So no series of searches takes much over twice as
long as it had to. A job with many sources knows what will come, and pays ahead. Costs are estimated
from the work done, so that no clock decides.
"""

from contextlib import suppress
from math import inf
from threading import Lock

from graphblas.exceptions import OutOfMemory

from grbalgos.algorithms.adjacency import Adjacency, cached
from grbalgos.algorithms.paths.contraction_hierarchy import Hierarchy, contract
from grbalgos.algorithms.paths.lengths import length_matrix

# Costs, in nanoseconds of a typical machine.
BUILDING_COST, BUILDING_COST_PER_ENTRY = 20_000_000, 300
BFS_LEVEL_COST = 90_000
RELAXATION_COST = 200_000  # one product of delta-stepping, with its edges
# A search of the hierarchy takes about this many products itself, so only further ones are saved.
HIERARCHY_STEPS = 200


class Preprocessing:
    """A tally of what searches have cost so far, and the hierarchy once that pays for it."""

    def __init__(self, graph: Adjacency, weighted: bool) -> None:
        self.built: Hierarchy | None = None
        self._graph, self._weighted, self._lock = graph, weighted, Lock()
        self._unpaid: float = BUILDING_COST + BUILDING_COST_PER_ENTRY * graph.A.nvals

    def charge(self, steps: int, searches: int = 1) -> None:
        """Count searches that each take this many products without the hierarchy."""
        self._unpaid -= self._saving(steps, searches)

    def _saving(self, steps: int, searches: int) -> int:
        cost = RELAXATION_COST if self._weighted else BFS_LEVEL_COST
        return searches * max(steps - HIERARCHY_STEPS, 0) * cost

    def hierarchy(self) -> Hierarchy | None:
        """The hierarchy, if the searches so far have paid for it."""
        return self._built_if_paid(0)

    def hierarchy_after(self, steps: int, searches: int = 1) -> Hierarchy | None:
        """The hierarchy, if searches that have taken `steps` products should start again on it."""
        saving = self._saving(steps, searches)
        return self._built_if_paid(saving) if saving else None

    def _built_if_paid(self, saving: int) -> Hierarchy | None:
        """One thread builds it, once. Meanwhile the others search without it."""
        if self._unpaid <= saving and self._lock.acquire(blocking=False):
            try:
                if self.built is None:
                    with suppress(MemoryError, OutOfMemory):  # the search can do without, too
                        self.built = _build(self._graph, self._weighted)
                self._unpaid = inf
            finally:
                self._lock.release()
        return self.built


@cached
def preprocessing(graph: Adjacency, weighted: bool) -> Preprocessing:
    """The graph's tally for searches by weight, or that for searches by the number of edges."""
    return Preprocessing(graph, weighted)


def _build(graph: Adjacency, weighted: bool) -> Hierarchy | None:
    if weighted and graph.weight_range[0] < 0:
        return None
    A = length_matrix(graph, weighted)
    A << A.select("offdiag")
    return contract(A, graph.symmetric)
