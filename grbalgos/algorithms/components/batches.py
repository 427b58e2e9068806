"""Sources dealt into the columns of blocks, so that small components cost only what they hold.

Searches in different components never meet, so they share a column: column j has the j-th source of
every component. A component with few sources would then sit idle in the later columns, so the graph
is first split into parts whose components have about as many sources as each other.

A directed graph can be connected while each source reaches little of it, as in a hierarchy or among
citations. So there the sources go in groups, and each group searches only the subgraph it reaches.
"""

from collections.abc import Iterator
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from grbalgos._support.arrays import Array, take_bitmap
from grbalgos.algorithms import bfs
from grbalgos.algorithms.adjacency import Adjacency
from grbalgos.algorithms.components.connected import components
from grbalgos.algorithms.primitives.partitions import numbered

# Least share of the vertices for which a part is searched in the whole graph, and not copied out.
LEAST_SHARE_IN_PLACE = 0.9
# Columns in a group of sources. Finding and copying what it reaches costs about as much as a few of
# its searches, and each column costs a pass over all that the group reaches.
GROUP_WIDTH = 1024
MOST_SHARE_REACHED = 0.5  # of a part's vertices, above which a group's subgraph is not worth a copy


class Part(NamedTuple):
    """Some components, and their sources in order of column, numbered as in `graph`."""

    graph: Adjacency
    vertices: Array  # the number of each vertex in the whole graph
    components: Array  # the number of each vertex's component, from 0
    sources: Array
    columns: Array

    @property
    def width(self) -> int:
        return int(self.columns[-1]) + 1

    def block(self, first: int, width: int) -> tuple[Array, int]:
        """The sources' cells in the block that begins at the column `first`, and its width."""
        width = min(width, self.width - first)
        some = slice(*np.searchsorted(self.columns, [first, first + width]))
        return self.sources[some] * width + self.columns[some] - first, width


def parts(graph: Adjacency, sources: Array, among: Array | None = None) -> Iterator[Part]:
    """Parts that have each of the distinct `sources` once, with all that it reaches.

    They are parts of the subgraph `among`, if that is given. In a directed graph they may overlap.
    """
    if among is not None and len(among) < graph.size:
        for part in parts(_subgraph(graph, among), among.searchsorted(sources)):
            yield part._replace(vertices=among[part.vertices])
        return
    for part in _by_components(graph, sources):
        yield from [part] if graph.symmetric or part.width <= GROUP_WIDTH else _by_reach(part)


def _by_reach(whole: Part) -> Iterator[Part]:
    """The parts of each group that reaches little, and then one for all the other groups."""
    bounds = whole.columns.searchsorted(np.arange(0, whole.width + GROUP_WIDTH, GROUP_WIDTH))
    is_left = np.ones(len(whole.sources), bool)
    for group in starmap(slice, pairwise(bounds)):
        levels = bfs.search(whole.graph, whole.sources[group])[0]
        reached = np.flatnonzero(take_bitmap(levels)[0])
        if len(reached) <= MOST_SHARE_REACHED * whole.graph.size:
            is_left[group] = False
            for part in parts(whole.graph, whole.sources[group], reached):
                yield part._replace(vertices=whole.vertices[part.vertices])
    if is_left.any():
        columns = np.unique(whole.columns[is_left], return_inverse=True)[1]
        yield whole._replace(sources=whole.sources[is_left], columns=columns)


def _by_components(graph: Adjacency, sources: Array) -> Iterator[Part]:
    c = components(graph)
    sources = sources[np.argsort(c[sources], kind="stable")]
    counts = np.bincount(c[sources], minlength=graph.size)
    columns = np.arange(len(sources)) - (counts.cumsum() - counts)[c[sources]]
    magnitudes = np.frexp(counts)[1][c]  # the binary digits of the count in each one's component
    for magnitude in np.unique(magnitudes[sources]):
        vertices = np.flatnonzero(magnitudes == magnitude)
        if len(vertices) >= LEAST_SHARE_IN_PLACE * graph.size:
            edges, vertices = graph, np.arange(graph.size)
        else:
            edges = _subgraph(graph, vertices)
        own = np.flatnonzero(magnitudes[sources] == magnitude)
        own = own[np.argsort(columns[own], kind="stable")]
        numbers = numbered(vertices.searchsorted(c[vertices]))[0]
        yield Part(edges, vertices, numbers, vertices.searchsorted(sources[own]), columns[own])


def _subgraph(graph: Adjacency, vertices: Array) -> Adjacency:
    return Adjacency(graph.A[vertices, vertices].new(), graph.symmetric)
