"""One search for shortest paths: the least solution, in the (min, +) semiring, of

    d = d min (d min.+ A),  with d = 0 at the sources

`delta_stepping` iterates towards it, or `bellman_ford` where a weight is negative. On a
high-diameter graph, the `contraction_hierarchy` solves for it directly, once that pays. Where all
weights are one integer, a breadth-first search does.
"""

from math import inf

import numpy as np
from graphblas import Vector, binary

from grbalgos._support.arrays import Array, bitmap_vector
from grbalgos._support.progress import progress
from grbalgos.algorithms.adjacency import Adjacency
from grbalgos.algorithms.paths.bellman_ford import bellman_ford
from grbalgos.algorithms.paths.delta_stepping import Relaxation
from grbalgos.algorithms.paths.hops import hops
from grbalgos.algorithms.paths.lengths import infinity, initial_distances, lengths, result_type
from grbalgos.algorithms.paths.preprocessing import preprocessing
from grbalgos.algorithms.paths.tight_edges import TIE


def distances(
    graph: Adjacency, sources: Array, target: int | None = None, cutoff: float = inf
) -> Vector:
    """From the nearest source, in the `result_type`.

    Only the vertices within `cutoff`, and no farther than `target`, have an entry. With a negative
    weight no search can stop early, so then all that are reached have one.
    """
    least, most = graph.weight_range
    dtype, is_bounded = result_type(graph), target is not None or cutoff < inf
    if dtype == np.int64 and least == most >= 0 and not is_bounded:
        return binary.times["INT64"](hops(graph, sources)[0], int(most)).new()
    if least < 0:
        d, radius = bellman_ford(lengths(graph, True), sources), inf
    else:
        d = _searched(graph, sources, target, cutoff)
        radius = _radius(d, target, cutoff)
    is_reached = d < infinity(d.dtype) if radius >= infinity(d.dtype) else d <= radius
    return bitmap_vector(is_reached, d.astype(dtype, copy=False))


def _searched(graph: Adjacency, sources: Array, target: int | None, cutoff: float) -> Array:
    """d, which is right within the radius. No weight is negative."""
    tally, is_bounded = preprocessing(graph, weighted=True), target is not None or cutoff < inf
    if not is_bounded and (hierarchy := tally.hierarchy()):
        return hierarchy.distances(sources)[:, 0]
    A = lengths(graph, True).A
    # The hierarchy's floats differ in their last digits, which could move a vertex across a cutoff.
    may_start_again = cutoff == inf or A.dtype != "FP64"
    search = Relaxation(A, graph.out_degrees, initial_distances(A, sources))
    radius = (lambda: _radius(search.d, target, cutoff)) if is_bounded else None
    with progress("shortest paths", "step") as advance:
        for step, _ in enumerate(search.steps(sources, radius), start=1):
            advance(1)
            if may_start_again and (hierarchy := tally.hierarchy_after(step)):
                return hierarchy.distances(sources)[:, 0]
    tally.charge(step if may_start_again else 0)
    return search.d


def _radius(d: Array, target: int | None, cutoff: float) -> float:
    """In the hierarchy's floats, a vertex on the target's path may seem just beyond the target."""
    if target is None:
        return cutoff
    return min(cutoff, d.item(target) * (1 + TIE if d.dtype.kind == "f" else 1))
