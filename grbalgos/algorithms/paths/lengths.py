"""Weights as the lengths of edges: the type in which they are summed, and its infinity."""

from typing import Any

import numpy as np
from graphblas import Matrix, unary

from grbalgos._support.arrays import Array
from grbalgos.algorithms.adjacency import Adjacency, cached

WHOLE_IN_DOUBLE = 2**53  # a float holds every whole number under this


def infinity(dtype: Any) -> float:
    """The distance of a vertex that is not reached. Adding a path's weight does not overflow it."""
    return np.inf if dtype == np.float64 else 2 ** (np.iinfo(dtype).bits - 2)


def initial_distances(A: Matrix, starts: Array, width: int | None = None) -> Array:
    """0 at `starts` and infinity elsewhere, in the type of A: a vector, or a block of `width`."""
    shape = A.nrows if width is None else (A.nrows, width)
    d = np.full(shape, infinity(A.dtype.np_type), A.dtype.np_type)
    d.put(starts, 0)
    return d


def as_floats(d: Array) -> Array:
    """Distances of any type as floats, with a true infinity."""
    return d if d.dtype == np.float64 else np.where(d < infinity(d.dtype), d, np.inf)


@cached
def distance_type(graph: Adjacency, weighted: bool) -> Any:
    """The narrowest type with compiled kernels that holds the length of any path.

    Floats that are whole numbers count as integers, whose (min, +) kernel is several times quicker.
    """
    least, most = graph.weight_range if weighted else (1, 1)
    longest = max(-least, most) * graph.size
    if isinstance(most, float):
        is_whole = longest < WHOLE_IN_DOUBLE and least % 1 == most % 1 == 0
        if not (is_whole and _are_whole(graph.A)):
            return np.float64
    return next((t for t in (np.int32, np.int64) if longest < infinity(t)), np.float64)


def result_type(graph: Adjacency) -> Any:
    """The type of the distances that a user gets: integers for integers, if their sums fit."""
    are_floats = graph.A.dtype.np_type.kind == "f" or distance_type(graph, True) == np.float64
    return np.float64 if are_floats else np.int64


def is_exact_in_floats(graph: Adjacency) -> bool:
    """Whether the weights are integers, and a float holds the length of any path without loss."""
    longest = max(map(abs, graph.weight_range)) * graph.size
    return graph.A.dtype.np_type.kind != "f" and longest < WHOLE_IN_DOUBLE


def _are_whole(A: Matrix) -> bool:
    rounded = unary.floor(A).new()
    is_same = rounded.isequal(A)
    rounded.clear()
    return is_same


@cached
def lengths(graph: Adjacency, weighted: bool) -> Adjacency:
    """The graph with its weights, or else with ones, in its `distance_type`."""
    if weighted and graph.A.dtype == distance_type(graph, weighted):
        return graph
    return Adjacency(length_matrix(graph, weighted), graph.symmetric)


def length_matrix(graph: Adjacency, weighted: bool) -> Matrix:
    """The matrix of `lengths`, as a copy that the graph does not keep."""
    dtype = distance_type(graph, weighted)
    return graph.A.dup(dtype) if weighted else unary.one[dtype](graph.A).new()
