"""Sort the nodes that a search reached into the order in which NetworkX would visit them.

NetworkX's results are dictionaries in the order of its queue, and its paths break ties by that
order. Nodes come by distance. Those at equal distance come in the order in which they were queued:
by the position of the parent, and then by the order of the parent's edges.

An edge u → v is tight if d(u) + w(u, v) = d(v). A node's parent is the tail of its first tight
edge.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import grbalgos as ga
from grbalgos._support.building import Indices, build_matrix
from grbalgos.graph import adopt
from grbalgos.networkx.conversion import Converted


class Visit(NamedTuple):
    """The nodes that a search reached, in NetworkX's order."""

    order: Indices
    distances: NDArray[Any]
    tree: Indices  # for each node after the sources, the index of the entry that queued it


def queue_order(G: Converted, sources: list[int], d: NDArray[Any], weights: Any = None) -> Visit:
    """Sort the nodes whose distance in `d` is not −1. Only their edges are read.

    `weights` has a value for each of `G.entries`. By default each is 1.
    """
    tails, heads = G.entries
    size, reached = len(G.nodes), np.flatnonzero(d >= 0)
    entries = G.entries_of(reached)
    arrivals = d[tails[entries]] + (1 if weights is None else weights[entries])
    tight = entries[arrivals == d[heads[entries]]]

    # A node whose tight edges all weigh 0 is queued after its parent, at the same distance. `hops`
    # counts the zero-weight edges that lead to it, and breaks that tie.
    hops = np.zeros(size, np.int64)
    if (is_zero := d[tails[tight]] == d[heads[tight]]).any():
        seeds = np.concatenate([sources, heads[tight[~is_zero]]])
        hops = levels_along(G, tight[is_zero], seeds).vector.to_dense(0)
        tight = tight[~is_zero | (hops[tails[tight]] < hops[heads[tight]])]

    # Sort by distance and hops. The nodes that still tie form a group, which begins at `begins`.
    order = reached[np.lexsort((hops[reached], d[reached]))]
    order[: len(sources)] = sources
    position = np.empty(size, np.int64)
    position[order] = np.arange(len(order))
    is_new = np.append(True, (np.diff(d[order]) != 0) | (np.diff(hops[order]) != 0))
    begins = np.flatnonzero(is_new)[is_new.cumsum() - 1]
    is_tied = ~(is_new & np.append(is_new[1:], True))

    # Group the tight edges by head, as in CSR: `starts` has an offset for each position in `order`.
    tight = tight[np.argsort(position[heads[tight]])]
    starts = np.searchsorted(position[heads[tight]], np.arange(len(order) + 1))
    tight_tails = tails[tight]

    def first_tight(low: int, high: int) -> Indices:
        """For each node that began in order[low:high], the least key of a tight edge into it.

        A key encodes the position of the edge's tail, and then the index of the edge.
        """
        span = slice(starts[low], starts[high])
        keys = position[tight_tails[span]] * len(tails) + tight[span]
        return np.minimum.reduceat(keys, starts[low:high] - starts[low])

    # Nearest groups first, since sorting a group needs the final positions of its parents. All the
    # groups that need none from `low` onwards are sorted together. `needed` is the latest position
    # that is not yet final, of those that the nodes up to each position need.
    low, parents = len(sources), position[tight_tails]
    needed = np.maximum.reduceat(parents * is_tied[parents], starts[low:-1]) * is_tied[low:]
    needed, unsorted = np.maximum.accumulate(needed), order[low:].copy()
    while low < len(order):
        high = len(sources) + int(needed.searchsorted(low))
        high = begins[high] if high < len(order) else high
        places = np.lexsort((first_tight(low, high), begins[low:high]))
        order[low:high] = order[low:high][places]
        position[order[low:high]] = np.arange(low, high)
        low = high

    # Parents come last, since a node that ties with none may still have a choice of some that do.
    entry_into = np.empty(size, np.int64)
    entry_into[unsorted] = first_tight(len(sources), len(order)) % max(len(tails), 1)
    return Visit(order, d[order], entry_into[order[len(sources) :]])


def dense(distances: ga.VertexValues) -> NDArray[Any]:
    """The distance of each vertex, or −1."""
    return distances.vector.to_dense(-1)


def levels_along(G: Converted, entries: Indices, sources: Any) -> ga.VertexValues:
    """The BFS levels from `sources`, using only the edges at these indices of `G.entries`."""
    tails, heads = G.entries
    A = build_matrix(tails[entries], heads[entries], None, (len(G.nodes), len(G.nodes)))
    return ga.bfs(adopt(A, directed=True), sources).levels


def indices_of(values: ga.VertexValues) -> Indices:
    """The vertices that have a value, ascending."""
    return values.vector.to_coo(values=False)[0].view(np.int64)
