"""Communities and their modularity by vertex label."""

from collections.abc import Iterable, Mapping
from itertools import chain, count
from typing import Any

import numpy as np

from grbalgos._support.arrays import Array, full_vector
from grbalgos._support.checks import mapping, not_negative, whole_number
from grbalgos._support.interrupts import listed
from grbalgos._support.process import entry_point
from grbalgos.algorithms.communities.louvain import Level, first_level, louvain
from grbalgos.api import Partition
from grbalgos.api.weights import refuse_weights
from grbalgos.convert import as_graph
from grbalgos.errors import InputError
from grbalgos.graph import Graph
from grbalgos.labels import Labels, label_series
from grbalgos.results import VertexValues


@entry_point
def communities(
    g: Any, resolution: float = 1.0, weighted: bool = False, seed: int = 0
) -> VertexValues:
    """Find communities by the Louvain method. Each vertex maps to the first of its own.

    Every community is connected. Direction is ignored.

    Parameters
    ----------
    g : Graph, or anything that `as_graph` takes
    resolution : float
        Above 1 gives smaller communities, and below 1 larger ones.
    weighted : bool
        Whether a heavier edge is a closer tie. Of two opposite edges, the heavier counts.
    seed : int
        It fixes the order of the moves, and so the result, on any number of threads.

    Examples
    --------
    >>> import grbalgos as ga
    >>> g = ga.Graph.from_edges(list("abccxyz"), list("bcaxyzx"))
    >>> dict(ga.communities(g))
    {'a': 'a', 'b': 'a', 'c': 'a', 'x': 'x', 'y': 'x', 'z': 'x'}
    """
    γ = not_negative("resolution", resolution)
    random = np.random.default_rng(whole_number("seed", seed))
    graph = as_graph(g)
    representatives = louvain(_level(graph, weighted), γ, random)
    return VertexValues(graph._labels, full_vector(representatives), "community", of_vertices=True)


@entry_point
def modularity(
    g: Any, communities: Partition, resolution: float = 1.0, weighted: bool = False
) -> float:
    """Score a partition: the share of the edges inside its communities, less that due to chance.

    Direction is ignored. A graph with no edge, or no weight, scores 0.

    Parameters
    ----------
    g : Graph, or anything that `as_graph` takes
    communities : mapping from each vertex to its community, or iterable of sets of vertices
        Each vertex is in exactly one community. A pandas Series maps its index to its values.
    resolution : float
        What the share due to chance is multiplied by.
    weighted : bool
        Whether edges count by their weight. Of two opposite edges, the heavier counts.

    Examples
    --------
    >>> import grbalgos as ga
    >>> g = ga.Graph.from_edges(list("abccxyz"), list("bcaxyzx"))
    >>> ga.modularity(g, ga.communities(g)), ga.modularity(g, [set("abcxyz")])
    (0.357..., 0.0)
    """
    γ, graph = not_negative("resolution", resolution), as_graph(g)
    c = _numbers(graph._labels, communities)
    return _level(graph, weighted).modularity(γ, c)


def _level(graph: Graph, weighted: bool) -> Level:
    if weighted:
        refuse_weights(graph, "modularity needs finite weights, 0 or more", allow_negative=False)
    return first_level(graph._adjacency, weighted)


def _numbers(labels: Labels, partition: Any) -> Array:
    """A number for each vertex's community."""
    if isinstance(partition, VertexValues) and partition._labels is labels:
        members, values = partition._entries
        are_indices = values.dtype.kind == "i" and ((values >= 0) & (values < len(labels))).all()
        numbers = values if are_indices else np.unique(values, return_inverse=True)[1]
    elif hasattr(type(partition), "columns"):  # each would pass for a community
        raise InputError("communities cannot be a frame; pass dict(zip(vertices, groups))")
    elif isinstance(partition, Mapping) or _is_series_of_names(partition, labels):
        partition = mapping("communities", partition, "their communities")
        names = label_series(partition.values(), "communities").to_list()
        number_of = dict(zip(dict.fromkeys(names), count()))
        members = labels.indices(partition)
        numbers = np.fromiter(map(number_of.__getitem__, names), np.int64)
    else:
        groups = list(map(_members, _members(partition)))
        members = labels.indices(chain.from_iterable(groups))
        numbers = np.repeat(np.arange(len(groups)), np.fromiter(map(len, groups), np.int64))
    times = np.bincount(members, minlength=len(labels))
    if len(odd := np.flatnonzero(times != 1)):
        fault = "is listed more than once" if times[odd[0]] else "is in none"
        raise InputError(
            f"communities must hold each vertex once: {labels.series[int(odd[0])]!r} {fault}"
        )
    c = np.empty(len(labels), np.int64)
    c[members] = numbers
    return c


def _is_series_of_names(partition: Any, labels: Labels) -> bool:
    """Whether this is a Series by vertex. One from `groupby` may list sets of vertices instead."""
    if not hasattr(partition, "items"):
        return False
    groups = list(filter(_is_group, partition))
    if not groups or not all(isinstance(group, tuple) for group in groups):
        return not groups
    # A tuple may be either. But communities that list vertices hold each just once, so none recurs
    # and together they are no longer than the vertices.
    tuples = [repr(group) for group in groups if group]
    return len(set(tuples)) < len(tuples) or len(partition) == len(labels) < sum(map(len, groups))


def _is_group(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _members(group: Any) -> list[Any]:
    if not _is_group(group):
        raise InputError(
            "communities must map each vertex to its community, or list sets of vertices; "
            f"found {group!r}"
        )
    return listed(group)
