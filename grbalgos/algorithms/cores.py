"""Core numbers, by peeling. The k-core is what is left when vertices of degree under k keep going.

    q = the vertices left with degree ≤ k       their core number is k
    degrees −= q +.pair A                       and k rises when there is no such vertex

Batagelj and Zaveršnik, "An O(m) algorithm for cores decomposition of networks", 2003.
"""

import numpy as np
from graphblas import Vector, semiring

from grbalgos.algorithms.adjacency import Adjacency
from grbalgos.progress import progress


def core_numbers(graph: Adjacency) -> Vector:
    """`graph` is simple."""
    degrees = graph.out_degrees.copy()  # it stops falling at k, so it ends as the core number
    left = np.flatnonzero(degrees)
    q, lost = Vector(bool, graph.size), Vector("INT64", graph.size)
    neighbours = q.vxm(graph.A, semiring.plus_pair["INT64"])
    with progress("cores", "vertex", len(left)) as advance:
        while len(left):
            k = degrees[left].min()
            peeled = left[degrees[left] == k]
            while len(peeled):
                advance(len(peeled))
                q.ss.pack_sparse(indices=peeled, values=[True], is_iso=True)
                lost << neighbours
                touched, losses = lost.to_coo(sort=False)
                is_left = degrees[touched.view(np.int64)] > k
                touched = touched.view(np.int64)[is_left]
                degrees[touched] = np.maximum(degrees[touched] - losses[is_left], k)
                peeled = touched[degrees[touched] == k]
            left = left[degrees[left] > k]
    return Vector.from_dense(degrees)
