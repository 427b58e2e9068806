"""Directed acyclic graphs by vertex label: their levels, and a longest path."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from grbalgos._support.arrays import full_vector
from grbalgos._support.process import entry_point
from grbalgos.algorithms.paths import dag
from grbalgos.api.weights import refuse_lengths
from grbalgos.convert import as_graph
from grbalgos.errors import InputError
from grbalgos.graph import Graph
from grbalgos.results import VertexValues

MOST_LISTED = 100  # vertices of a cycle in an error's message


@entry_point
def topological_levels(g: Any) -> VertexValues:
    """Order an acyclic graph: give each vertex the edges on the longest path that ends there.

    Every edge leads to a higher level, so the vertices sorted by level are in topological order.

    Raises
    ------
    InputError
        If the graph has a cycle. The message lists one.

    Examples
    --------
    >>> import grbalgos as ga
    >>> dict(ga.topological_levels(ga.Graph.from_edges(["a", "a", "c"], ["b", "c", "b"])))
    {'a': 0, 'b': 2, 'c': 1}
    """
    graph = as_graph(g)
    with _naming_a_cycle(graph):
        levels = dag.topological_levels(graph._adjacency)
    return VertexValues(graph._labels, full_vector(levels), "level")


@entry_point
def longest_path(g: Any, weighted: bool = False) -> list[Any]:
    """List the vertices along a longest path of an acyclic graph, which may start anywhere.

    Of several, it is the one that ends at the first vertex, and steps back to the first each time.

    Parameters
    ----------
    g : Graph, or anything that `as_graph` takes
    weighted : bool
        Whether to sum the weights, which may be 0 or negative, rather than count the edges.

    Raises
    ------
    InputError
        If the graph has a cycle. The message lists one.

    Examples
    --------
    >>> import grbalgos as ga
    >>> g = ga.Graph.from_edges(["a", "a", "c"], ["b", "c", "b"], weights=[9, 2, 3])
    >>> ga.longest_path(g), ga.longest_path(g, weighted=True)
    (['a', 'c', 'b'], ['a', 'b'])
    """
    graph = as_graph(g)
    if weighted:
        refuse_lengths(graph, positive=False)
    with _naming_a_cycle(graph):
        path = dag.longest_path(graph._adjacency, bool(weighted))
    return graph._labels.series.gather(path).to_list() if path else []


@contextmanager
def _naming_a_cycle(graph: Graph) -> Iterator[None]:
    try:
        yield
    except dag.Cycle as error:
        (cycle,) = error.args
        names = [repr(label) for label in graph._labels.take(cycle[:MOST_LISTED])]
        more = [f"{len(cycle) - MOST_LISTED:,} more"] if len(cycle) > MOST_LISTED else []
        advice = "condensation makes one vertex of each strong component, which leaves none"
        if not graph.directed:
            advice = "it is undirected, so each edge runs both ways"
        listed = " → ".join([*names, *more, names[0]])
        raise InputError(f"the graph has the cycle {listed}; {advice}") from None
