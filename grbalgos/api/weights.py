"""The check on edge weights, for the algorithms that read them."""

from math import inf

from graphblas import monoid, unary

from grbalgos.errors import InputError
from grbalgos.graph import Graph


def refuse_weights(graph: Graph, rule: str, *, allow_negative: bool) -> None:
    """Raise `InputError`, with an edge and the `rule`, for a NaN, infinite or negative weight."""
    A = graph.matrix
    if A.dtype.np_type.kind == "f" and not abs(A.reduce_scalar(monoid.plus).new().get(0)) < inf:
        bad = A.dup(mask=unary.isfinite(A).new().select("==", False).new().S)
    else:
        bad = A.dup(clear=True)
    if not bad.nvals and not allow_negative and A.reduce_scalar(monoid.min).new().get(0) < 0:
        bad = A.select("<", 0).new()
    if bad.nvals:
        i, j, weight = next(bad.ss.iteritems())
        source, target = graph.labels[i], graph.labels[j]
        raise InputError(f"the edge {source!r} → {target!r} has the weight {weight}; {rule}")
