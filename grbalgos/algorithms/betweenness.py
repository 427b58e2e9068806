"""Betweenness by Brandes's method, for a batch of sources at once: a row of each matrix a source.

    σ[d+1]<¬seen> = σ[d] +.first A      the number of shortest paths to each vertex of a level
    G<σ[d]> = X +.first Aᵀ              then back up the levels, with X = (1 + δ) / σ one level down
    δ = σ[d] .* G;  X = 1/σ[d] + G      δ is a source's dependency on a vertex, and they are summed

Brandes, "A faster algorithm for betweenness centrality", 2001.
"""

import numpy as np
from graphblas import Matrix, Vector, binary, semiring, unary
from numpy.typing import NDArray

from grbalgos.algorithms.adjacency import Adjacency
from grbalgos.progress import progress

BATCH_SLOTS = 2**22  # sources in a batch, times vertices

plus_first = semiring.plus_first["FP64"]


def dependencies(graph: Adjacency, sources: NDArray[np.int64]) -> NDArray[np.float64]:
    """For each vertex, its share of the shortest paths from each source to each other vertex."""
    total = Vector.from_dense(np.zeros(graph.size))
    batch = max(BATCH_SLOTS // max(graph.size, 1), 1)
    with progress("betweenness", "source", len(sources)) as advance:
        for start in range(0, len(sources), batch):
            σ = _path_counts(graph, sources[start : start + batch])
            X = unary.minv(σ[-1]).new()
            for level in reversed(σ[1:-1]):
                G = plus_first(X @ graph.AT).new(mask=level.S)
                total(binary.plus) << binary.times(level & G).new().reduce_columnwise()
                X << binary.plus(unary.minv(level).new() | G)
            advance(X.nrows)
    return total.to_dense()


def _path_counts(graph: Adjacency, sources: NDArray[np.int64]) -> list[Matrix]:
    shape = {"nrows": len(sources), "ncols": graph.size}
    frontier = Matrix.from_coo(np.arange(len(sources)), sources, 1.0, **shape)
    seen, σ = Matrix("FP64", **shape), []
    seen.ss.config["sparsity_control"] = "bitmap"
    while frontier.nvals:
        σ.append(frontier)
        seen(frontier.S) << frontier
        frontier = plus_first(frontier @ graph.A).new(mask=~seen.S)
    if seen.reduce_scalar("max").value == np.inf:
        raise OverflowError
    return σ
