"""Distances from many sources at once. D is a block, with a column for each search:

    D min= Aᵀ min.+ D

On a graph of low diameter, a few dense products settle it. On one of high diameter the first block
soon shows that the searches to come would repay a contraction hierarchy, which then answers all.
"""

from collections.abc import Iterator

import numpy as np

from grbalgos._support.arrays import Array
from grbalgos._support.progress import progress
from grbalgos.algorithms.adjacency import Adjacency, cached
from grbalgos.algorithms.paths import single_source
from grbalgos.algorithms.paths.delta_stepping import BlockRelaxation
from grbalgos.algorithms.paths.elimination import without_detours
from grbalgos.algorithms.paths.lengths import as_floats, initial_distances, lengths
from grbalgos.algorithms.paths.preprocessing import preprocessing
from grbalgos.algorithms.primitives.blocks import block_width

BYTES_PER_CELL = 32  # D before and after a product, D in floats, and the cells that are pending
# Least number of searches that repays dropping the edges that have a shorter detour. That
# reads two rows for each edge, so it also takes as many searches as the mean degree to repay.
LEAST_SEARCHES_FOR_PRUNING = 128


def edges_to_search(graph: Adjacency, weighted: bool, searches: int) -> Adjacency:
    """The lengths; for many searches, without some edges that lie on no shortest path."""
    edges = lengths(graph, weighted)
    pays = searches >= LEAST_SEARCHES_FOR_PRUNING and searches * graph.size >= graph.nvals
    return _pruned(edges) if weighted and pays else edges


@cached
def _pruned(graph: Adjacency) -> Adjacency:
    return Adjacency(without_detours(graph.A, graph.AT), graph.symmetric)


def block_distances(
    graph: Adjacency,
    weighted: bool,
    starts: Array,
    width: int,
    searches: int,
    targets: Array | None = None,
) -> Array:
    """D in floats, from the cells `starts`, with a row for each of `targets`, or for each vertex.

    `searches` is the number of columns in the whole job. No weight may be negative.
    """
    tally = preprocessing(graph, weighted=weighted)
    if not (hierarchy := tally.hierarchy()):
        edges = edges_to_search(graph, weighted, searches)
        search = BlockRelaxation(edges, initial_distances(edges.A, starts, width))
        for step, _ in enumerate(search.steps(starts), start=1):
            if hierarchy := tally.hierarchy_after(step, searches):
                break
        else:
            return as_floats(search.d if targets is None else search.d[targets])
        del search
    return as_floats(hierarchy.distances(starts, width, targets))


def distance_table(graph: Adjacency, sources: Array, targets: Array) -> Array:
    """The distance from each of `sources` to each of `targets`, which may repeat."""
    has_negative = graph.weight_range[0] < 0
    if len(targets) < len(sources) and not has_negative:
        return np.ascontiguousarray(distance_table(graph.T, targets, sources).T)
    table, first = np.empty((len(sources), len(targets))), 0
    find_rows = _rows_one_by_one if has_negative else _rows_by_blocks
    with progress("distances", "source", len(sources)) as advance:
        for rows in find_rows(graph, sources, targets):
            table[first : first + len(rows)] = rows
            first += len(rows)
            advance(len(rows))
    return table


def _rows_one_by_one(graph: Adjacency, sources: Array, targets: Array) -> Iterator[Array]:
    """With a negative weight, each source's search must look for a negative cycle by itself."""
    for source in sources[:, None]:
        yield single_source.distances(graph, source).to_dense(np.inf, float)[None, targets]


def _rows_by_blocks(graph: Adjacency, sources: Array, targets: Array) -> Iterator[Array]:
    """Once there is a hierarchy, the remaining sources search only the part that they need."""
    tally, searches = preprocessing(graph, weighted=True), len(sources)
    while len(sources) and not tally.hierarchy():
        starts, k = _first_block(sources, max(graph.size, len(targets)))
        yield block_distances(graph, True, starts, k, searches, targets).T
        sources = sources[k:]
    if len(sources) and tally.built:
        restricted = tally.built.between(sources, targets)
        while len(sources):
            starts, k = _first_block(sources, max(restricted.upward.size, len(targets)))
            yield as_floats(restricted.distances(starts, k, targets)).T
            sources = sources[k:]


def _first_block(sources: Array, rows: int) -> tuple[Array, int]:
    """The cells of as many of the first sources as a block of `rows` rows has columns for."""
    width = min(block_width(rows, BYTES_PER_CELL), len(sources))
    return sources[:width] * width + np.arange(width), width
