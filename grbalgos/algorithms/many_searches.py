"""Many breadth-first searches at once, over the power set semiring.

Q[r, v] is the set of those sources of row r that have just reached v: 64 sources, a bit each. An
edge lets every source pass, so one product moves all the searches on, and reads an edge once for
all the sources that cross it together:

    Q = (Q ∪.∩ A) − seen        seen ∪= Q        a source's bits in Q count its level's vertices

Then and others, "The more the merrier: efficient multi-source graph traversal", VLDB 2014.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np
from graphblas import Matrix, binary, semiring

from grbalgos._support.masks import sparse_mask
from grbalgos._support.process import between_steps
from grbalgos._support.progress import progress
from grbalgos.algorithms import bfs, elimination
from grbalgos.algorithms.adjacency import Adjacency, finished, release
from grbalgos.algorithms.dense import Array
from grbalgos.algorithms.relaxing import far

BITS = 64


class Reach:
    """For each source, over the other vertices that it reaches and their distances d."""

    def __init__(self, sources: int) -> None:
        self.vertices = np.zeros(sources, np.int64)  # Σ 1
        self.total = np.zeros(sources, np.int64)  # Σ d
        self.harmonic = np.zeros(sources)  # Σ 1 / d
        self.farthest = np.zeros(sources, np.int64)  # max d

    def add(self, sources: Array, d: Array, sizes: Array) -> None:
        """Count levels, of these `sizes`. Both arrays have a row a level, and a column a source."""
        sizes = sizes * (d > 0)
        self.vertices[sources] += sizes.sum(axis=0)
        self.total[sources] += (sizes * d).sum(axis=0)
        self.harmonic[sources] += (sizes / d.clip(min=1)).sum(axis=0)
        self.farthest[sources] = np.maximum(self.farthest[sources], (d * (sizes > 0)).max(axis=0))

    def closeness(self, n: int, by_share: bool = True) -> Array:
        """1 over the mean distance, times the share of the other vertices that are reached."""
        share = self.vertices / max(n - 1, 1) if by_share else 1
        return self.vertices / self.total.clip(min=1) * share


def level_sizes(edges: "_Edges", sources: Array, starts: Array) -> Iterator[Array]:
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
        yield (sizes := _members(sets, bounds)[: len(sources)])
        if not edges.pull(Q, seen.reshape(height, n), heads, (sizes > 0) | (starts > step)):
            Q.ss.pack_csr(indptr=bounds, col_indices=heads, values=sets, take_ownership=True)
            Q << moved_on


def _unseen(Q: Matrix, seen: Array) -> tuple[Array, Array, Array]:
    """Q − seen as compressed rows, which `seen` then gains. It uses up Q."""
    stored = Q.ss.unpack("csr", sort=False)
    bounds, heads = stored["indptr"].view(np.int64), stored["col_indices"].view(np.int64)
    places = np.repeat(np.arange(Q.nrows) * Q.ncols, np.diff(bounds)) + heads
    before = seen.take(places)
    seen[places] = after = before | stored["values"]
    kept = np.flatnonzero(after != before)
    return np.searchsorted(kept, bounds), heads.take(kept), (after ^ before).take(kept)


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


# Late in a search most vertices have been seen by every source. Then the rest look along their
# in-edges, and each stops once it has the set of all sources:
#
#     Q<¬complete> = seen ∪.∩ A

WIDE_SHARE = 4  # pulling is considered where a push would read a quarter of the edges


class _Edges:
    """A and Aᵀ, with the set of all sources for each entry."""

    def __init__(self, graph: Adjacency) -> None:
        self._graph, self.A = graph, _passing_all(graph.A)
        self._AT = self.A if graph.symmetric else None

    def pull(self, Q: Matrix, seen: Array, frontier: Array, is_going: Array) -> bool:
        """Put the next level in Q, if that reads fewer edges than a push. Says whether it did."""
        graph, (height, n) = self._graph, seen.shape
        pushed = graph.out_degrees.take(frontier).sum()
        if pushed * WIDE_SHARE <= height * (graph.A.nvals + n):
            return False
        going = np.packbits(np.pad(is_going, (0, -len(is_going) % BITS)), bitorder="little")
        seen |= ~going.view("<u8")[:, None]  # no vertex waits for a search that has ended
        rows, lacking = np.nonzero(~seen)
        if graph.reversed.out_degrees.take(lacking).sum() > pushed:
            return False
        self._AT = _passing_all(graph.AT) if self._AT is None else self._AT
        mask = Matrix.from_csr(np.searchsorted(rows, np.arange(height + 1)), lacking, True, ncols=n)
        Q(sparse_mask(mask)) << semiring.bor_band((S := Matrix.ss.import_fullr(seen)) @ self._AT.T)
        release(mask, S)
        return True

    def release(self) -> None:
        release(*(M for M in (self.A, self._AT) if M is not None))


def _passing_all(A: Matrix) -> Matrix:
    return finished(A.apply(binary.second[np.uint64], right=-1).new())


# Searches share work only where they reach a vertex at the same step. In a web graph most paths
# lead through the same few hubs, but some sources are much farther from them than others. So the
# far ones set out first, and all pass a hub together. Those that go there the same way share a row.
#
# On a road map no timing brings them together. Its eliminated form takes them one by one.

MOST_SETS = 2**21  # in `seen`, but for two rows
FEW_SOURCES, FEW_ENTRIES = 16, 2**15  # too few to repay a search from the hub
LEAST_SPREAD = 1.5  # of the distances to the hub, as a standard deviation
LEAST_ENTRIES_TO_ELIMINATE = 2**19  # under this, the calls of a search alone cost more than sharing


def reach(graph: Adjacency, sources: Array) -> Reach:
    """What a search along the edges finds from each of `sources`, which are distinct."""
    starts, order = np.zeros(len(sources), np.int64), np.arange(len(sources))
    if len(sources) >= FEW_SOURCES and graph.A.nvals >= FEW_ENTRIES:
        hub = (graph.out_degrees * graph.reversed.out_degrees).argmax()
        *tree, steps = bfs.tuned_search(graph.reversed, np.array([hub]), True, None, "auto")
        if len(steps) > elimination.SHALLOW_STEPS and graph.A.nvals >= LEAST_ENTRIES_TO_ELIMINATE:
            # These searches are sure to come, so they count towards the form before they are made.
            elimination.charge(graph, False, len(steps), len(sources) * bfs.LEVEL_COST)
            if form := elimination.kept_form(graph, weighted=False):
                return _one_by_one(form, sources)
        levels, parents = (vector.to_dense(-1) for vector in tree if vector is not None)
        starts, order = _starts(levels[sources]), _by_branch(sources, levels[sources], parents)
    return _together(graph, sources, starts, order)


def _starts(to_hub: Array) -> Array:
    """The step at which each source sets out. −1 is the distance of one that has no path there."""
    known = to_hub[to_hub >= 0]
    if not len(known) or known.std() < LEAST_SPREAD:
        return np.zeros_like(to_hub)
    return np.where(to_hub >= 0, known.max() - to_hub, 0)


def _by_branch(sources: Array, to_hub: Array, parents: Array) -> Array:
    """An order of the sources in which those of each branch of the hub's tree are together."""
    order, ancestors = np.arange(len(sources)), sources.copy()
    for level in range(to_hub.max(), 0, -1):
        order = order[np.argsort(ancestors[order], kind="stable")]
        ancestors[to_hub >= level] = parents[ancestors[to_hub >= level]]
    return order


def _together(graph: Adjacency, sources: Array, starts: Array, order: Array) -> Reach:
    found = Reach(len(sources))
    edges = _Edges(graph)
    at_once = BITS * max(MOST_SETS // max(graph.size, 1), 2)
    with progress("searches", "source", len(sources)) as advance:
        for first in range(0, len(sources), at_once):
            batch = order[first : first + at_once]
            delays = starts[batch] - starts[batch].min()
            for step, sizes in enumerate(level_sizes(edges, sources[batch], delays)):
                between_steps()
                found.add(batch, step - delays[None], sizes[None])
            advance(len(batch))
    edges.release()
    return found


def _one_by_one(form: elimination.Eliminated, sources: Array) -> Reach:
    found = Reach(len(sources))
    with progress("searches", "source", len(sources)) as advance:
        for i in range(len(sources)):
            d = form.distances(sources[i : i + 1])
            sizes = np.bincount(d[d < far(d.dtype)])
            found.add(np.array([i]), np.arange(len(sizes))[:, None], sizes[:, None])
            advance(1)
    return found
