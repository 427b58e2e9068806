"""Weighted shortest paths by vertex label."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from math import inf, isnan
from numbers import Integral
from typing import Any

import numpy as np
from graphblas import Matrix, Vector
from numpy.typing import NDArray

from grbalgos._support.arrays import Array, bitmap_vector, take_bitmap
from grbalgos._support.checks import as_float
from grbalgos._support.process import entry_point
from grbalgos.algorithms.paths import many_sources, single_source, tight_edges
from grbalgos.algorithms.paths.bellman_ford import NegativeCycle
from grbalgos.api import Vertex, Vertices
from grbalgos.api.bfs import path_along
from grbalgos.api.weights import refuse_lengths
from grbalgos.convert import as_graph
from grbalgos.errors import InputError
from grbalgos.graph import Graph
from grbalgos.labels import Labels
from grbalgos.results import VertexValues


class ShortestPaths:
    """What `shortest_paths` found.

    Attributes
    ----------
    distances : VertexValues
        The least total weight of a path from a source, for the vertices reached.
    """

    # With a negative weight, a path may pass the cutoff and come back. This is the uncut result.
    _whole: "ShortestPaths | None" = None

    def __init__(self, labels: Labels, A: Matrix, source: int | Array, distances: Vector) -> None:
        self._labels, self._weights, self._source = labels, A, source
        self.distances = VertexValues(labels, distances, "distance")

    @cached_property
    @entry_point
    def parents(self) -> VertexValues:
        """Each reached vertex's predecessor on a shortest path; a source is its own.

        They are found on first use. Of paths that tie, one with the fewest edges is taken.
        """
        if self._whole is None:
            sources = np.atleast_1d(self._source)
            tree = tight_edges.parents(self._weights, self.distances.vector, sources)
        else:
            tree = self._whole.parents.vector.dup(mask=self.distances.vector.S)
        return VertexValues(self._labels, tree, "parent", of_vertices=True)

    def path_to(self, vertex: Any) -> list[Any]:
        """The labels along a shortest path from a source to `vertex`.

        Raises
        ------
        VertexError
            If `vertex` was not reached.
        """
        self.distances[vertex]  # which says why, if it has none
        return path_along((self._whole or self).parents, vertex)

    def __repr__(self) -> str:
        return repr(self.distances).replace("VertexValues", "ShortestPaths", 1)

    def _repr_html_(self) -> str:
        return self.distances._repr_html_().replace("VertexValues", "ShortestPaths", 1)


@entry_point
def shortest_paths(
    g: Any, source: Vertices, target: Vertex | None = None, cutoff: float | None = None
) -> ShortestPaths:
    """Find the paths of least total weight from `source`. Weights may be 0 or negative.

    Integer weights give exact integer distances, as long as the largest weight times the number
    of vertices is under 2**62. Otherwise distances are floats.

    Parameters
    ----------
    g : Graph, or anything that `as_graph` takes
    source : label, or iterable of labels; a tuple that is itself a vertex means that vertex
        The vertex to start from. With several, each distance is from the nearest.
    target : label, optional
        Stop once the path to this vertex is known. Farther vertices may then be left out.
    cutoff : float, optional
        Keep only the vertices at this distance or less, and search no farther.

    Raises
    ------
    InputError
        If `source` reaches a cycle of negative weight, which an undirected edge of negative weight
        is; or if a weight is NaN or infinite.

    Examples
    --------
    >>> import grbalgos as ga
    >>> g = ga.Graph.from_edges(["a", "a", "b"], ["c", "b", "c"], weights=[5, 4, -2])
    >>> found = ga.shortest_paths(g, "a")
    >>> dict(found.distances), found.path_to("c")
    ({'a': 0, 'b': 4, 'c': 2}, ['a', 'b', 'c'])
    """
    graph = as_graph(g)
    if not len(starts := graph._labels.one_or_many(source)):
        raise InputError("source is empty; give at least one vertex")
    end = None if target is None else graph._labels.index(target)
    radius = inf if cutoff is None else as_float(cutoff)
    if isnan(radius):
        raise InputError(f"cutoff must be a number, not {cutoff!r}")
    radius = int(cutoff) if isinstance(cutoff, Integral) else radius  # which a float may round
    with _searching(graph):
        d = single_source.distances(graph._adjacency, starts, end, radius)
    found = ShortestPaths(graph._labels, graph.matrix, starts, d)
    if cutoff is not None and graph._adjacency.weight_range[0] < 0:
        is_reached, values = take_bitmap(found.distances.vector.dup())
        near = bitmap_vector(is_reached & (values <= radius), values)
        whole, found = found, ShortestPaths(graph._labels, graph.matrix, starts, near)
        found._whole = whole
    if cutoff is not None or target is not None:
        found.distances._why_absent = "was not reached before the search stopped"
    return found


@entry_point
def distance_table(
    g: Any, sources: Vertices | None = None, targets: Vertices | None = None
) -> NDArray[np.float64]:
    """Find the distance from each source to each target: the least total weight of a path.

    The result is an array of floats, with a row for each source and a column for each target, in
    the order given. It has `inf` where there is no path. Weights are as for `shortest_paths`.

    Parameters
    ----------
    g : Graph, or anything that `as_graph` takes
    sources : label, or iterable of labels, optional
        The vertices to start from. The default is every vertex, in vertex order.
    targets : label, or iterable of labels, optional
        The vertices to end at. The default is every vertex, in vertex order.

    Examples
    --------
    >>> import grbalgos as ga
    >>> g = ga.Graph.from_edges(["a", "b"], ["b", "c"], weights=[1.5, 2])
    >>> ga.distance_table(g, ["b", "a"], ["c", "a"]).tolist()
    [[2.0, inf], [3.5, 0.0]]
    """
    graph = as_graph(g)
    rows, columns = (
        np.arange(len(graph)) if given is None else graph._labels.as_given(given)
        for given in (sources, targets)
    )
    with _searching(graph):
        return many_sources.distance_table(graph._adjacency, rows, columns)


@contextmanager
def _searching(graph: Graph) -> Iterator[None]:
    """Check the weights, and name a negative cycle by its labels."""
    refuse_lengths(graph, positive=False)
    try:
        yield
    except NegativeCycle as cycle:
        sources, vertex = cycle.args
        start = repr(graph.labels[int(sources[0])]) if len(sources) == 1 else "the sources"
        end = repr(graph.labels[vertex])
        place = f"passes through {end}" if start == end else f"lies between {start} and {end}"
        raise InputError(f"a negative cycle {place}, so no path is the shortest") from None
