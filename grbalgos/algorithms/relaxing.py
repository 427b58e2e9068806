"""Distances, by relaxing edges in the (min, +) semiring:

    d min= d[q] min.+ A[q, :]       q holds vertices whose distance has fallen since they were in q

With all such vertices in q, this is Bellman and Ford's method, which allows negative weights.
With only the nearest few it is ρ-stepping, which like Δ-stepping relaxes most edges just once, but
needs no bucket width to suit the weights.

Dong, Gu, Sun and Zhang, "Efficient stepping algorithms and implementations for parallel shortest
paths", SPAA 2021.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from graphblas import Vector, binary, semiring

from grbalgos._support.process import between_steps
from grbalgos.algorithms.adjacency import Adjacency
from grbalgos.algorithms.dense import Array

STEP_EDGES = 2**12  # a step takes about so many edges or more, or the calls would dominate
STEP_SHARE = 8  # and at least 1/8 of the edges of the pending vertices
SAMPLE = 250  # of those vertices, to find the nearest

# A sparse product merges and sorts what it reaches, for tens of nanoseconds an edge. With q as a
# bitmap, SuiteSparse lowers d in place for a few, but reads every vertex. So the edges of q decide.

FEW_EDGES, VERTICES_AN_EDGE = 1000, 16  # a wide step has so many, and one more for each 16 vertices
WIDE_STEP_EDGES = 2**16  # since they are cheap, it then takes this many, and one for each vertex


class Relaxation:
    """Lowers `d`, which it takes over. A vertex that is not reached is `far`.

    With `min_first` for the `ring`, every edge has the length 0.
    """

    def __init__(self, graph: Adjacency, d: Array, ring: Any = semiring.min_plus) -> None:
        self.d, self._degrees = d, graph.out_degrees
        self._wide = FEW_EDGES + len(d) // VERTICES_AN_EDGE
        self._list, self._bitmap, self._t = (Vector(d.dtype, len(d)) for _ in range(3))
        self._list.ss.config["sparsity_control"] = "sparse"
        self._bitmap.ss.config["sparsity_control"] = "bitmap"
        # Expressions are built once: they read q anew at each use.
        self._from_list = self._list.vxm(graph.A, ring[d.dtype])
        self._from_bitmap = self._bitmap.vxm(graph.A, ring[d.dtype])

    def steps(self, pending: Array, nearest_first: bool = True) -> Iterator[Array]:
        """Relax the edges of `pending`, and so on. After each step, those that are pending then."""
        is_pending = np.zeros(len(self.d), bool)
        is_pending[pending] = True
        while len(pending):
            q, pending = self._nearest(pending) if nearest_first else (pending, pending[:0])
            is_pending[q] = False
            fallen = self.push(q)
            pending = np.concatenate([pending, fallen[~is_pending[fallen]]])
            is_pending[fallen] = True
            yield pending

    def push(self, q: Array) -> Array:
        """Relax the edges of q, and give the vertices whose d falls."""
        is_wide = self._degrees[q].sum() >= self._wide
        return self._in_place(q) if is_wide else self._sparsely(q)

    def settled(self, pending: Array) -> Array:
        """d, once no edge can lower it. No weight is negative."""
        for _ in self.steps(pending):
            between_steps()
        return self.d

    def _sparsely(self, q: Array) -> Array:
        self._list.ss.pack_sparse(indices=q, values=self.d[q])
        self._t << self._from_list
        reached, through = self._t.to_coo(sort=False)
        is_shorter = through < self.d[reached := reached.view(np.int64)]
        self.d[fallen := reached[is_shorter]] = through[is_shorter]
        return fallen

    def _in_place(self, q: Array) -> Array:
        in_q = np.zeros(len(self.d), bool)
        in_q[q] = True
        self._bitmap.ss.pack_bitmap(
            bitmap=in_q, values=self.d.copy(), nvals=len(q), take_ownership=True
        )
        self._t.ss.pack_full(self.d, take_ownership=True)
        self._t(binary.min) << self._from_bitmap
        self.d = self._t.ss.unpack("full")["values"]
        return np.flatnonzero(self.d < self._bitmap.ss.unpack("bitmap")["values"])

    def _nearest(self, pending: Array) -> tuple[Array, Array]:
        """Those of `pending` that make the next step, and the others."""
        sample = pending[:: (stride := len(pending) // SAMPLE + 1)]
        edges = self._degrees[sample] * stride
        total = int(edges.sum())
        if (wanted := max(STEP_EDGES, total // STEP_SHARE)) >= self._wide:
            wanted = max(wanted, len(self.d), WIDE_STEP_EDGES)
        if total <= wanted:
            return pending, pending[:0]
        order = np.argsort(keys := self.d[sample])
        is_near = self.d[pending] <= keys[order[np.searchsorted(edges[order].cumsum(), wanted)]]
        return pending[is_near], pending[~is_near]


def at_start(graph: Adjacency, sources: Array) -> Relaxation:
    dtype = graph.A.dtype.np_type
    d = np.full(graph.size, far(dtype), dtype)
    d[sources] = 0
    return Relaxation(graph, d)


def far(dtype: Any) -> float:
    """The distance of a vertex that is not reached. Adding a path's weight does not overflow it."""
    return np.inf if dtype == np.float64 else 2 ** (np.iinfo(dtype).bits - 2)


def distance_type(longest: float) -> type[np.signedinteger[Any]]:
    """The narrowest type with compiled kernels for sums of integers up to `longest`."""
    return np.int32 if longest < far(np.int32) else np.int64
