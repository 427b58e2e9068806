"""Many breadth-first searches at once, over the power set semiring.

Q[r, v] is the set of those sources of row r that have just reached v: 64 sources, a bit each. An
edge lets every source pass, so one product moves all the searches on, and reads an edge once for
all the sources that cross it together:

    Q = (Q ∪.∩ A) − seen        seen ∪= Q        a source's bits in Q count its level's vertices

Then and others, "The more the merrier: efficient multi-source graph traversal", VLDB 2014.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from itertools import count

import numpy as np
from graphblas import Matrix, binary, semiring
from graphblas.ss import Context

from grbalgos._support.masks import sparse_mask
from grbalgos.algorithms.adjacency import Adjacency, finished, release
from grbalgos.algorithms.dense import Array

BITS = 64


def level_sizes(edges: "Edges", sources: Array, starts: Array) -> Iterator[Array]:
    """At each step, how many vertices each source comes to. It sets out at its step in `starts`."""
    rows, bits = np.divmod(np.arange(len(sources)), BITS)
    height, n = int(rows[-1]) + 1, edges.A.nrows
    seen = np.zeros(height * n, np.uint64)
    Q = Matrix(np.uint64, height, n)
    Q.ss.config["format"], Q.ss.config["sparsity_control"] = "by_row", "sparse"
    moved_on = semiring.bor_band(Q @ edges.A)
    for step in count():
        if (due := starts == step).any():
            own = np.uint64(1) << bits[due].astype(np.uint64)
            Q(binary.bor) << Matrix.from_coo(rows[due], sources[due], own, nrows=height, ncols=n)
        bounds, heads, sets = _unseen(Q, seen)
        if not len(sets) and step > starts.max():
            return
        yield (sizes := edges.members(sets, bounds, heads)[: len(sources)])
        pushed = edges.leaving(heads, bounds)
        if not edges.pull(Q, seen.reshape(height, n), pushed.sum(), (sizes > 0) | (starts > step)):
            Q.ss.pack_csr(indptr=bounds, col_indices=heads, values=sets, take_ownership=True)
            with _whole_rows_a_thread(pushed):
                Q << moved_on


def _unseen(Q: Matrix, seen: Array) -> tuple[Array, Array, Array]:
    """Q − seen as compressed rows, which `seen` then gains. It uses up Q."""
    stored = Q.ss.unpack("csr", sort=False)
    bounds, heads = stored["indptr"].view(np.int64), stored["col_indices"].view(np.int64)
    places = np.repeat(np.arange(Q.nrows) * Q.ncols, np.diff(bounds))
    places += heads
    before = seen.take(places)
    seen[places] = sets = before | stored["values"]  # which are one value, where Q is iso
    sets ^= before
    kept = np.flatnonzero(sets != 0)
    return np.searchsorted(kept, bounds), heads.take(kept), sets.take(kept)


ONE_THREAD_EDGES = 2**16  # SuiteSparse starts no second thread for fewer
SLACK = 1.2  # and shares no row that has up to so many times a thread's part


def _whole_rows_a_thread(edges: Array) -> AbstractContextManager[object]:
    """Threads that share a row of an uncompiled product take turns, and are slower than one."""
    if edges.sum() < ONE_THREAD_EDGES:
        return nullcontext()
    threads = Context(engage=False)
    threads["nthreads"] = min(threads["nthreads"], int(SLACK * edges.sum() / edges.max()))
    return threads


_LOW_BITS = np.uint64(0x0101_0101_0101_0101)


def _members(sets: Array, bounds: Array) -> Array:
    """For each row and each bit, how many of the row's sets have it."""
    counts = np.zeros((len(bounds) - 1, BITS), np.int64)
    if len(filled := np.flatnonzero(np.diff(bounds))):
        # One addition counts eight bits, each in a byte of its own, over a run of up to 255 sets.
        runs = np.union1d(bounds[filled], np.arange(0, len(sets), 255))
        sums = [np.add.reduceat(sets >> shift & _LOW_BITS, runs) for shift in range(8)]
        by_bit = np.stack(sums, axis=1, dtype="<u8").view(np.uint8).reshape(-1, 8, 8).mT
        firsts = np.searchsorted(runs, bounds[filled])
        counts[filled] = np.add.reduceat(by_bit.reshape(-1, BITS), firsts, dtype=np.int64)
    return counts.ravel()


_BITS_OF_BYTES = np.arange(256)[:, None] >> np.arange(8) & 1


def _weighted_members(sets: Array, bounds: Array, weights: Array) -> Array:
    """The same, where a set counts so many times. Sum the weights by the value of each byte."""
    is_new = np.ones(len(sets) + 1, bool)  # equal sets come in runs, which are counted as one
    is_new[1:-1], is_new[bounds] = sets[1:] != sets[:-1], True
    runs, height = np.flatnonzero(is_new), len(bounds) - 1
    bins = np.repeat(256 * np.arange(height), np.diff(np.searchsorted(runs, bounds)))
    weights = np.diff(_before(weights).take(runs)).astype(float)
    by_byte = sets.take(runs[:-1]).astype("<u8", copy=False).view(np.uint8).reshape(-1, 8).T
    sums = np.array([np.bincount(bins + values, weights, 256 * height) for values in by_byte])
    return (sums.reshape(8, height, 256) @ _BITS_OF_BYTES).swapaxes(0, 1).astype(np.int64).ravel()


# Late in a search most vertices have been seen by every source. Then the rest look along their
# in-edges, and each stops once it has the set of all sources:
#
#     Q<¬complete> = seen ∪.∩ A

WIDE_SHARE = 4  # pulling is considered where a push would read a quarter of the edges


class Edges:
    """A and Aᵀ, with the set of all sources for each entry. A vertex counts as its `twins`."""

    def __init__(self, graph: Adjacency, twins: Array | None) -> None:
        self._graph, self._twins = graph, twins
        self._made: list[Matrix] = []

    @cached_property
    def A(self) -> Matrix:
        return self._passing_all(self._graph.A)

    @cached_property
    def _AT(self) -> Matrix:
        return self.A if self._graph.symmetric else self._passing_all(self._graph.AT)

    def _passing_all(self, A: Matrix) -> Matrix:
        self._made.append(finished(A.apply(binary.second[np.uint64], right=-1).new()))
        return self._made[-1]

    def members(self, sets: Array, bounds: Array, heads: Array) -> Array:
        """For each row and each bit, how many vertices have it."""
        if self._twins is None:
            return _members(sets, bounds)
        return _weighted_members(sets, bounds, self._twins.take(heads))

    def leaving(self, heads: Array, bounds: Array) -> Array:
        """For each row, the number of edges that leave its heads."""
        return np.diff(_before(self._graph.out_degrees.take(heads))[bounds])

    def pull(self, Q: Matrix, seen: Array, pushed: int, is_going: Array) -> bool:
        """Put the next level in Q, if that reads fewer edges than a push. Says whether it did."""
        graph, (height, n) = self._graph, seen.shape
        if pushed * WIDE_SHARE <= height * (graph.A.nvals + n):
            return False
        going = np.packbits(np.pad(is_going, (0, -len(is_going) % BITS)), bitorder="little")
        seen |= ~going.view("<u8")[:, None]  # no vertex waits for a search that has ended
        lacks = seen != ~np.uint64(0)
        if lacks.sum(axis=0) @ graph.reversed.out_degrees > pushed:
            return False
        lacking = np.broadcast_to(np.arange(n, dtype=np.uint64), lacks.shape)[lacks]
        mask = Matrix.from_csr(_before(np.count_nonzero(lacks, axis=1)), lacking, True, ncols=n)
        Q(sparse_mask(mask)) << semiring.bor_band((S := Matrix.ss.import_fullr(seen)) @ self._AT.T)
        release(mask, S)
        return True

    def release(self) -> None:
        release(*self._made)


def _before(counts: Array) -> Array:
    """The sum of the counts before each place, and then of all."""
    sums = np.zeros(len(counts) + 1, np.int64)
    counts.cumsum(out=sums[1:])
    return sums
