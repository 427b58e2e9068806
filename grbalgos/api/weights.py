"""The check on edge weights, for the algorithms that read them."""

from math import inf, isfinite
from typing import Any, NamedTuple

from graphblas import Matrix, monoid, unary

from grbalgos.algorithms.adjacency import Adjacency, cached
from grbalgos.errors import InputError
from grbalgos.graph import Graph
from grbalgos.labels import Labels


class BadWeight(NamedTuple):
    """An edge that is refused. Of several, the least is the one to name."""

    is_finite: bool
    source: int
    target: int
    weight: Any

    def error(self, labels: Labels, rule: str) -> InputError:
        source, target = labels.series[self.source], labels.series[self.target]
        return InputError(f"the edge {source!r} → {target!r} has the weight {self.weight}; {rule}")


def refuse_weights(graph: Graph, rule: str, *, allow_negative: bool) -> None:
    """Raise `InputError`, with an edge and the `rule`, for a NaN, infinite or negative weight."""
    if bad := _bad_weight(graph._adjacency, allow_negative):
        raise bad.error(graph._labels, rule)


def refuse_lengths(graph: Graph, *, positive: bool) -> None:
    """Raise `InputError` unless the weights are finite, can be summed, and if asked are above 0."""
    rule = "the lengths of paths need finite weights"
    if positive:
        rule = "with weighted=True the weights are lengths, which must be finite and above 0"
    refuse_weights(graph, rule, allow_negative=not positive)
    least, most = graph._adjacency.weight_range
    if positive and least == 0 and graph.matrix.nvals:
        i, j, weight = next(graph.matrix.select("==", 0).new().ss.iteritems())
        raise BadWeight(True, i, j, weight).error(graph._labels, rule)
    if not isfinite(max(-least, most) * graph.num_vertices):
        raise InputError("the weights are so large that a path's total could overflow")


@cached
def _bad_weight(graph: Adjacency, allow_negative: bool) -> BadWeight | None:
    return first_bad_weight(graph.A, allow_negative=allow_negative)


def first_bad_weight(
    A: Matrix, *, allow_negative: bool, transposed: bool = False
) -> BadWeight | None:
    """The least bad weight of A, whose rows are the edges' targets if it is `transposed`."""
    if A.dtype.np_type.kind == "f" and not abs(A.reduce_scalar(monoid.plus).new().get(0)) < inf:
        bad = A.dup(mask=unary.isfinite(A).new().select("==", False).new().S)
    else:
        bad = A.dup(clear=True)
    if not bad.nvals and not allow_negative and A.reduce_scalar(monoid.min).new().get(0) < 0:
        bad = A.select("<", 0).new()
    if not bad.nvals:
        return None
    i, j, weight = next((bad.T.new() if transposed else bad).ss.iteritems())
    return BadWeight(isfinite(weight), i, j, weight)
