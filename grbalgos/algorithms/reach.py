"""What searches from many sources reach, and at which distances: closeness and its kin.

Searches share a product's work only where they reach a vertex at the same step. In a web graph most
paths lead through the same few hubs, but some sources are much farther from them than others. So
the far ones set out first, and all pass a hub together. Those that go the same way share a row.
Many sources search a graph whose twins are merged, and a few get a plain search each.

On a road map no timing brings them together. Its eliminated form takes them one by one.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from grbalgos._support.process import between_steps
from grbalgos._support.progress import progress
from grbalgos.algorithms import bfs, elimination, twins
from grbalgos.algorithms.adjacency import Adjacency, release
from grbalgos.algorithms.dense import Array
from grbalgos.algorithms.many_searches import BITS, Edges, level_sizes
from grbalgos.algorithms.relaxing import far

MOST_SETS = 2**21  # a batch has as many rows as keep `seen` under this, or two
MOST_APART = 2**11  # sources that share one merging of twins, which leaves them out
SHARING = 16  # about so many sources cross an edge together
FEW_SOURCES = 10  # fewer are quicker with a search each, whose kernels are compiled
FEW_ENTRIES = 2**15  # too few to repay a search from the hub
LEAST_SPREAD = 1.5  # of the distances to the hub, as a standard deviation
LEAST_ENTRIES_TO_ELIMINATE = 2**19  # under this, the calls of a search alone cost more than sharing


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


def reach(graph: Adjacency, sources: Array) -> Reach:
    """What a search along the edges finds from each of `sources`, which are distinct."""
    if len(sources) < FEW_SOURCES:
        return _one_by_one(sources, partial(_sizes_by_search, graph))
    to_hub, order = np.full(len(sources), -1), np.arange(len(sources))  # −1: no path is known
    if graph.A.nvals >= FEW_ENTRIES:
        levels, parents = graph.derived(_hub_tree)
        depth = int(levels.max()) + 1
        if depth > elimination.SHALLOW_STEPS and graph.A.nvals >= LEAST_ENTRIES_TO_ELIMINATE:
            # These searches are sure to come, so they count towards the form before they are made.
            elimination.charge(graph, False, depth, len(sources) * bfs.LEVEL_COST)
            if form := elimination.kept_form(graph, weighted=False):
                return _one_by_one(sources, partial(_sizes_by_distance, form))
        to_hub, order = levels[sources], _by_branch(sources, levels[sources], parents)
    return _together(graph, sources, to_hub, order)


def _hub_tree(graph: Adjacency) -> list[Array]:
    """Each vertex's distance to the chief hub, and its next vertex on the way; or −1."""
    hub = (graph.out_degrees * graph.reversed.out_degrees).argmax()
    *tree, _ = bfs.tuned_search(graph.reversed, np.array([hub]), True, None, "auto")
    return [vector.to_dense(-1) for vector in tree if vector is not None]


def _starts(to_hub: Array) -> Array:
    """The step at which each source sets out."""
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


def _together(graph: Adjacency, sources: Array, to_hub: Array, order: Array) -> Reach:
    found, starts, whole = Reach(len(sources)), _starts(to_hub), Edges(graph, None)
    # The share of the graph that a source reaches decides whether twins are worth merging. It is
    # taken from the last group. For the first, a source that passes the hub counts as reaching all.
    share = (to_hub[order[:MOST_APART]] >= 0).mean()
    with progress("searches", "source", len(sources)) as advance:
        for group in _pieces(order, MOST_APART):
            merged = twins.merged(graph, sources[group], int(share * len(group) / SHARING))
            edges = whole if merged.twins is None else Edges(merged.graph, merged.twins)
            rows = max(MOST_SETS // merged.graph.size, 2)
            for piece in _pieces(np.arange(len(group)), BITS * rows):
                batch = group[piece]
                delays = starts[batch] - starts[batch].min()
                for step, sizes in enumerate(level_sizes(edges, merged.sources[piece], delays)):
                    between_steps()
                    found.add(batch, step - delays[None], sizes[None])
                advance(len(batch))
            share = found.vertices[group].mean() / graph.size
            if edges is not whole:
                edges.release()
                release(merged.graph.A, merged.graph.AT)
    whole.release()
    return found


def _pieces(whole: Array, size: int) -> Iterator[Array]:
    return (whole[first : first + size] for first in range(0, len(whole), size))


def _one_by_one(sources: Array, sizes_from: Callable[[Array], Array]) -> Reach:
    found = Reach(len(sources))
    with progress("searches", "source", len(sources)) as advance:
        for i in range(len(sources)):
            sizes = sizes_from(sources[i : i + 1])
            found.add(np.array([i]), np.arange(len(sizes))[:, None], sizes[:, None])
            advance(1)
    return found


def _sizes_by_search(graph: Adjacency, source: Array) -> Array:
    *_, steps = bfs.tuned_search(graph, source, False, None, "auto")
    return np.array([step.frontier for step in steps])


def _sizes_by_distance(form: elimination.Eliminated, source: Array) -> Array:
    d = form.distances(source)
    return np.bincount(d[d < far(d.dtype)])
