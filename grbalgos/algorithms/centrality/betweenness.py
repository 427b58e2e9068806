"""Betweenness of vertices and of edges by Brandes's method, for a block of sources at a time.

That is `formulas.betweenness`, within a budget of memory, and for any number of paths. Trees need
no search, and are left to `folding`. Without weights, `path_counts` follows the levels of a
breadth-first search. With them, the distances come first, and it follows their tight edges.

Brandes, "A faster algorithm for betweenness centrality", 2001.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from graphblas import Matrix, binary, unary

from grbalgos._support.arrays import Array, release
from grbalgos._support.progress import progress
from grbalgos.algorithms.adjacency import Adjacency
from grbalgos.algorithms.centrality.folding import Folded, fold
from grbalgos.algorithms.centrality.path_counts import Counts, along_tight_edges, by_hops
from grbalgos.algorithms.components.batches import Part, parts
from grbalgos.algorithms.paths.many_sources import block_distances, edges_to_search
from grbalgos.algorithms.paths.tight_edges import Incidence, TightEdges
from grbalgos.algorithms.primitives.blocks import block_width

BYTES_PER_CELL, BYTES_PER_TIGHT_EDGE = 64, 64  # of a block
LEAST_TIGHT_EDGES = 2  # that a cell is given room for, since the next block may have more
# Least number of cells in a level, in the mean. With fewer, the calls dominate, so the block grows.
LEAST_CELLS_PER_LEVEL = 2**13


class LostLength(Exception):
    """An edge is so short beside a path that adding it changes nothing, so paths have no order."""


def dependencies(graph: Adjacency, sources: Array, weighted: bool = False) -> Array:
    """For each vertex, its share of the shortest paths from each source to each other vertex."""
    total = (folded := fold(graph, sources)).through
    for search in _searches(graph, folded, weighted, of_edges=False):
        total[search.part.vertices] += search.totals
    return total


def edge_dependencies(graph: Adjacency, sources: Array, weighted: bool = False) -> Matrix:
    """The same for each edge. An undirected one has the paths that cross it either way."""
    total = binary.second["FP64"](graph.A, 0).new()

    def add(tails: Array, heads: Array, shares: Array) -> None:
        F = Matrix.from_coo(tails, heads, shares, "FP64", nrows=graph.size, ncols=graph.size)
        total(binary.plus) << (binary.plus(F | F.T) if graph.symmetric else F)
        release(F)

    add(*(folded := fold(graph, sources)).tree_edges)
    for search in _searches(graph, folded, weighted, of_edges=True):
        tails, heads = (search.part.vertices[end] for end in search.incidence.ends)
        add(tails, heads, search.totals)
    return total


def _searches(
    graph: Adjacency, folded: Folded, weighted: bool, of_edges: bool
) -> Iterator["_Search"]:
    """The search of each part of the core, once it is done."""
    sources = folded.core[folded.s[folded.core] > 0]
    with progress("betweenness", "source", len(sources)) as advance:
        for part in parts(graph, sources, folded.core):
            search = _Search(part, folded, weighted, of_edges)
            for done in search.blocks():
                advance(done)
            yield search


class _Search:
    """Sums the shares of one part's vertices, or those of its edges, in `totals`.

    The letters s and t are those of `folding`; σ, G, X, W and e are those of `path_counts`.
    """

    def __init__(self, part: Part, folded: Folded, weighted: bool, of_edges: bool) -> None:
        least, most = part.graph.weight_range if weighted else (1, 1)
        self.part, self._of_edges, self._weighted = part, of_edges, least != most
        self._s, self._t = folded.s[part.vertices], folded.t[part.vertices]
        self._by_hops = not self._weighted
        self._tight_per_cell = 0.0  # the most that a block has had, for each cell that it reached
        self.totals = np.zeros(len(self.incidence.tails) if of_edges else part.graph.size)

    @cached_property
    def incidence(self) -> Incidence:
        return Incidence(edges_to_search(self.part.graph, self._weighted, self.part.width))

    @cached_property
    def _ones(self) -> Adjacency:
        return Adjacency(unary.one["FP64"](self.part.graph.A).new(), self.part.graph.symmetric)

    def blocks(self) -> Iterator[int]:
        """Add one block after another, and yield the number of sources in each."""
        first, wanted = 0, 0.0
        while first < self.part.width:
            width = block_width(self.part.graph.size, self._bytes_per_cell(), wanted)
            starts, width = self.part.block(first, width)
            try:
                wanted = width * LEAST_CELLS_PER_LEVEL / self._add_block(starts, width)
            except OverflowError:  # only the counts along tight edges have exponents
                self._by_hops = False
            else:
                first += width
                yield len(starts)

    def _bytes_per_cell(self) -> int:
        """Until a block has shown how many edges are tight, there is room for all of them."""
        if self._by_hops and not self._of_edges:
            return BYTES_PER_CELL
        graph = self.part.graph
        tight = self._tight_per_cell or graph.nvals / graph.size / (2 if graph.symmetric else 1)
        return int(BYTES_PER_CELL + BYTES_PER_TIGHT_EDGE * max(tight, LEAST_TIGHT_EDGES))

    def _add_block(self, starts: Array, width: int) -> float:
        """Add the shares of one block. Returns the mean number of cells in a level."""
        sources, columns = np.divmod(starts, width)
        # W is each cell's t, times the s of the source that its component has in that column.
        s = np.zeros((self.part.components.max() + 1, width))
        s[self.part.components[sources], columns] = self._s[sources]
        W = s.take(self.part.components, axis=0)
        W *= self._t[:, None]
        (levels, e), tight = self._counts(starts, W)
        reached = sum(len(level.cells) for level in levels)
        if tight is not None:
            self._tight_per_cell = max(self._tight_per_cell, len(tight[0]) / reached)
        if tight is None or not self._of_edges:
            for cells, σ, G in levels[1:]:
                np.add.at(self.totals, cells // width, σ * G)
        else:
            σ, X = np.zeros((2, W.size))
            for level in levels:
                σ[level.cells], X[level.cells] = level.σ, W.take(level.cells) / level.σ + level.G
            edges, u, v = tight
            shares = σ.take(u) * X.take(v)
            np.add.at(self.totals, edges, shares if e is None else np.ldexp(shares, e[u] - e[v]))
        return reached / len(levels)

    def _counts(self, starts: Array, W: Array) -> tuple[Counts, TightEdges | None]:
        if self._by_hops:
            counts = by_hops(self._ones, starts, W)
            if not self._of_edges:
                return counts, None
            D = np.full(W.shape, np.inf)
            for depth, level in enumerate(counts.levels):
                D.put(level.cells, depth)
            return counts, self.incidence.tight(D)
        D = block_distances(self.part.graph, self._weighted, starts, W.shape[1], self.part.width)
        tight, reached = self.incidence.tight(D), np.count_nonzero(np.inf > D)
        del D
        counts = along_tight_edges(*tight[1:], starts, W)
        if sum(len(level.cells) for level in counts.levels) < reached:
            raise LostLength
        return counts, tight
