"""Closeness, harmonic centrality and eccentricity, from the size of each level of many searches.

`formulas.closeness` holds every distance. Here only their sums are kept, and the searches run as a
`multi_source_bfs`, on a graph whose structurally equivalent vertices are merged.

Searches share a product's work only where they reach a vertex in the same step. In a web graph most
paths lead through the same few hubs, but some sources are much farther from those than others. So
the far ones set out first, and all pass the main hub together.

With weights, the distances come in blocks from `many_sources`. So they do on a road map, where no
delay brings the searches together, and its contraction hierarchy is quicker.
"""

from typing import Any

import numpy as np
from graphblas import Matrix, semiring

from grbalgos._support.arrays import Array, release, take_bitmap
from grbalgos._support.process import between_steps
from grbalgos._support.progress import progress
from grbalgos._support.row_matrix import by_rows
from grbalgos.algorithms.adjacency import Adjacency, cached
from grbalgos.algorithms.components.batches import parts
from grbalgos.algorithms.paths.hops import hops
from grbalgos.algorithms.paths.many_sources import BYTES_PER_CELL, block_distances
from grbalgos.algorithms.paths.multi_source_bfs import BITS, Starts, level_sizes, with_all_sources
from grbalgos.algorithms.paths.preprocessing import preprocessing
from grbalgos.algorithms.paths.structural_equivalence import merged
from grbalgos.algorithms.primitives.blocks import add_block_product, block_width
from grbalgos.algorithms.primitives.partitions import membership

# Least number of sources for a multi-source BFS. Fewer are quicker with a compiled search each.
LEAST_SOURCES = 10
# Most words of `seen` in a batch, which is 16 MB. A batch has at least two rows, for two threads.
MOST_WORDS = 2**21
# Least standard deviation, in edges, of the sources' distances to the hub for which delays pay.
LEAST_DEVIATION = 1.5
# Least number of entries for a hierarchy. Below it, a search's calls cost more than its edges.
LEAST_ENTRIES_FOR_HIERARCHY = 2**19


class DistanceSums:
    """For each source: sums over the other vertices that it reaches, at the distances d."""

    def __init__(self, sources: int) -> None:
        self.reached = np.zeros(sources, np.int64)  # Σ 1
        self.total = np.zeros(sources)  # Σ d
        self.harmonic = np.zeros(sources)  # Σ 1 / d
        self.farthest = np.zeros(sources)  # max d

    def add(self, sources: Array, d: Array, sizes: Array) -> None:
        """Count levels at the distances d. Both have a row a level, and a column a source."""
        sizes = sizes * (d > 0)
        self.reached[sources] += sizes.sum(axis=0)
        self.total[sources] += (sizes * d).sum(axis=0)
        self.harmonic[sources] += (sizes / d.clip(min=1)).sum(axis=0)
        self.farthest[sources] = np.maximum(self.farthest[sources], (d * (sizes > 0)).max(axis=0))

    def closeness(self, n: int, by_share: bool = True) -> Array:
        """1 over the mean distance, times the share of the other vertices that are reached."""
        share = self.reached / max(n - 1, 1) if by_share else 1
        return self.reached / np.where(self.reached, self.total, 1) * share


def distance_sums(graph: Adjacency, sources: Array, weighted: bool = False) -> DistanceSums:
    """The sums of a search along the edges from each of `sources`. Lengths must be positive."""
    least, most = graph.weight_range if weighted else (1, 1)
    if least != most:
        return _by_blocks(graph, sources, weighted=True)
    sums = _by_hops(graph, sources)
    if weighted and graph.nvals:
        sums.total *= most
        sums.harmonic /= most
        sums.farthest *= most
    return sums


def _by_hops(graph: Adjacency, sources: Array) -> DistanceSums:
    if len(sources) < LEAST_SOURCES:
        return _one_by_one(graph, sources)
    to_hub = _distances_to_hub(graph)
    tally = preprocessing(graph, weighted=False)
    is_large = graph.nvals >= LEAST_ENTRIES_FOR_HIERARCHY
    if is_large and tally.hierarchy_after(to_hub.max(), len(sources)):
        return _by_blocks(graph, sources, weighted=False)
    return _together(graph, sources, _delays(to_hub[sources]))


def _by_blocks(graph: Adjacency, sources: Array, weighted: bool) -> DistanceSums:
    """Several components share each column of D, so the sums are by component: Sᵀ D."""
    distinct, place = np.unique(sources, return_inverse=True)
    sums = np.zeros((4, len(distinct)))
    with progress("searches", "source", len(distinct)) as advance:
        for part in parts(graph, distinct):
            S = membership(part.components, part.components.max() + 1)
            ST, most = by_rows(S.T.new("FP64")), block_width(part.graph.size, BYTES_PER_CELL)
            for first in range(0, part.width, most):
                starts, width = part.block(first, most)
                D = block_distances(part.graph, weighted, starts, width, part.width)
                own, columns = np.divmod(starts, width)
                found = np.array(_reduced(ST, D))[:, part.components[own], columns]
                del D
                sums[:, distinct.searchsorted(part.vertices[own])] = found
                advance(len(starts))
    result = DistanceSums(len(sources))
    result.reached[:], result.total[:], result.harmonic[:], result.farthest[:] = sums[:, place]
    return result


def _reduced(ST: Matrix, D: Array) -> tuple[Array, Array, Array, Array]:
    """Σ 1, Σ d, Σ 1 / d and max d, for each component and column. It takes ownership of D."""

    def product(X: Array, ring: Any) -> tuple[Array, Array]:
        return add_block_product(np.zeros((ST.nrows, X.shape[1])), ST, X, ring)

    D[np.inf == D] = 0
    total, D = product(D, semiring.plus_times)
    farthest, D = product(D, semiring.max_second)
    reached, _ = product((D > 0).astype(float), semiring.plus_times)
    harmonic, _ = product(np.divide(1, D, out=D, where=D > 0), semiring.plus_times)
    return reached, total, harmonic, farthest


def _one_by_one(graph: Adjacency, sources: Array) -> DistanceSums:
    sums = DistanceSums(len(sources))
    with progress("searches", "source", len(sources)) as advance:
        for i in range(len(sources)):
            is_reached, levels = take_bitmap(hops(graph, sources[i : i + 1])[0])
            sizes = np.bincount(levels[is_reached])[:, None]
            sums.add(np.array([i]), np.arange(len(sizes))[:, None], sizes)
            advance(1)
    return sums


@cached
def _distances_to_hub(graph: Adjacency) -> Array:
    """To the vertex with the greatest in-degree times out-degree; −1 where there is no path."""
    hub = (graph.out_degrees * graph.T.out_degrees).argmax()
    return hops(graph.T, np.array([hub]))[0].to_dense(-1)


def _delays(to_hub: Array) -> Array:
    """The step at which each source sets out, so that all reach the hub in the same step."""
    known = to_hub[to_hub >= 0]
    if not len(known) or known.std() < LEAST_DEVIATION:
        return np.zeros_like(to_hub)
    return np.where(to_hub >= 0, known.max() - to_hub, 0)


def _together(graph: Adjacency, sources: Array, delays: Array) -> DistanceSums:
    quotient, c = merged(graph)
    A, members = with_all_sources(quotient), np.bincount(c)
    sums, batch_size = DistanceSums(len(sources)), BITS * max(MOST_WORDS // A.nrows, 2)
    with progress("searches", "source", len(sources)) as advance:
        for first in range(0, len(sources), batch_size):
            batch = np.arange(first, min(first + batch_size, len(sources)))
            waits = delays[batch] - delays[batch].min()
            starts = _starts(graph, sources[batch], waits, c, members)
            for step, sizes in enumerate(level_sizes(A, starts, members, c[sources[batch]])):
                between_steps()
                sums.add(batch, step - waits[None], sizes[None])
            advance(len(batch))
    release(A)
    return sums


def _starts(graph: Adjacency, sources: Array, waits: Array, c: Array, members: Array) -> Starts:
    """A source that is a class by itself begins there. A larger class has the out-edges of all its
    members, so such a source begins one step later, at the classes of its own out-neighbours."""
    is_alone = members[c[sources]] == 1
    alone, others = np.flatnonzero(is_alone), np.flatnonzero(~is_alone)
    rows, heads, _ = graph.A[sources[others], :].new().to_coo(values=False)
    is_no_loop = heads.view(np.int64) != sources[others][rows]
    others, heads = others[rows[is_no_loop]], heads[is_no_loop]
    vertices = np.r_[c[sources[alone]], c[heads]]
    return Starts(np.r_[alone, others], vertices, np.r_[waits[alone], waits[others] + 1])
