"""Measure a NetworkX graph for `cost_model`, in a small part of the time of the call in question.

Sizes are entries of the adjacency matrix, of which an undirected edge has two.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from operator import mul
from typing import Any

from grbalgos.networkx.caching import cache_of
from grbalgos.networkx.views import is_view, underlying

# BFS levels that are explored in Python, to see whether the frontier becomes wide.
PROBED_LEVELS = 12
# Entries that NetworkX's BFS reads in the time of one product. A narrower level is faster there.
WIDE_LEVEL = 1000
# Nodes from which a graph is explored. More would find shorter tails, but each costs a search.
SAMPLES = 5
# One row in so many is read through a view's filters, which take as long as NetworkX's own pass.
VIEW_STRIDE = 32
# Nodes whose dictionaries fit in a processor's cache. NetworkX is several times slower on the rest.
CACHED_NODES = 20_000


class Shape:
    """What is known of `graph` until it changes. It decides where a call runs, never its answer."""

    def __init__(self, graph: Any) -> None:
        self.graph = graph
        self.forgone = 0.0  # microseconds that calls would have saved, had it been converted
        self.declined: set[tuple[str, Any]] = set()  # functions, and weights they could not use
        self.traversals = 0  # unweighted searches, and calls for components, before it was measured
        self.poor_searches = 0  # searches in a row that were left to NetworkX as small or narrow

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()  # to stay out of pickles and deep copies, as the conversion does

    @cached_property
    def nodes(self) -> int:
        return len(self._degrees)

    @cached_property
    def entries(self) -> float:
        return sum(self._degrees) * self._share_shown

    @cached_property
    def two_step_walks(self) -> float:
        """The sum of the squares of the degrees."""
        return sum(map(mul, self._degrees, self._degrees)) * self._share_shown**2

    @property
    def degree(self) -> float:
        return self.entries / max(self.nodes, 1)

    @property
    def uncached_nodes(self) -> int:
        return max(self.nodes - CACHED_NODES, 0)

    @cached_property
    def is_regular(self) -> bool:
        return len(set(self._degrees)) == 1

    @cached_property
    def samples(self) -> list[Any]:
        """Nodes at even steps from the first to the last."""
        nodes = list(self.graph)
        return [nodes[i * (len(nodes) - 1) // (SAMPLES - 1)] for i in range(SAMPLES)]

    @cached_property
    def is_long(self) -> bool:
        """Whether some part is like a path or a mesh, whose searches have many narrow levels."""
        G = self.graph
        sides = (G._succ, G._pred) if G.is_directed() else (G._adj,)

        def stays_narrow(node: Any) -> bool:
            for depth, (_, entries) in enumerate(levels([node], *sides)):
                if entries >= WIDE_LEVEL or depth == PROBED_LEVELS:
                    return entries < WIDE_LEVEL
            return False

        return any(map(stays_narrow, self.samples))

    @cached_property
    def first_reaches_all(self) -> bool:
        """Whether every node has an out-edge, and the first reaches every other."""
        if 0 in self._degrees:
            return False
        return sum(nodes for nodes, _ in levels(self.samples[:1], self.graph._adj)) == self.nodes

    @cached_property
    def _degrees(self) -> list[int]:
        """For a view, the degrees of its nodes in the underlying graph."""
        G, rows = self.graph, underlying(self.graph)._adj
        return list(map(len, map(rows.__getitem__, G) if is_view(G) else rows.values()))

    @cached_property
    def _share_shown(self) -> float:
        """The share of those degrees that a view shows, from a sample of its rows."""
        if not is_view(G := self.graph):
            return 1
        first = VIEW_STRIDE // 2  # the very first nodes are often hubs
        shown = sum(len(G._adj[node]) for node in islice(G, first, None, VIEW_STRIDE))
        return shown / (sum(self._degrees[first::VIEW_STRIDE]) or 1)


def shape_of(G: Any) -> Shape:
    cache = cache_of(G)
    if (shape := cache.get(__name__)) is None:
        shape = cache[__name__] = Shape(G)
    return shape


def levels(start: Iterable[Any], *adjacencies: Any) -> Iterator[tuple[int, int]]:
    """The numbers of nodes and of entries in each level of a BFS, one level at a time."""
    level, seen = set(start), set()
    while level:
        rows = [adjacency[node] for adjacency in adjacencies for node in level]
        yield len(level), sum(map(len, rows))
        seen |= level
        level = set().union(*rows) - seen


def reaches(adjacency: Any, start: Any, entries: float) -> bool:
    """Whether a BFS from the node `start` finds so many entries within `PROBED_LEVELS`."""
    for _, found in islice(levels([start], adjacency), PROBED_LEVELS):
        if (entries := entries - found) <= 0:
            return True
    return False
