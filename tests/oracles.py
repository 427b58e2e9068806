"""The answers by dense NumPy, from the definitions. Nothing here imports the package.

`edges` is a square Boolean array, and `weights` a square array that counts only where it is true.
"""

import numpy as np


def simple(edges):
    """The simple undirected graph, as 0s and 1s."""
    A = (edges | edges.T).astype(np.int64)
    np.fill_diagonal(A, 0)
    return A


def vertex_triangles(edges):
    A = simple(edges)
    return np.diag(A @ A @ A) // 2


def masked_triangle_matrix(edges):
    A = simple(edges)
    return A * (A @ np.tril(A))


def edge_triangles(edges, oriented):
    A = simple(edges)
    return {
        (int(u), int(v)): int((A[u] & A[v])[v if oriented else 0 :].sum())
        for u, v in np.argwhere(np.triu(A))
    }


def google_matrix(weights, damping, teleport=None, dangling=None):
    """The chance of each move of the walk: `G[i, j]` from i to j."""
    teleport = np.ones(len(weights)) if teleport is None else teleport
    dangling = teleport if dangling is None else dangling
    moves = np.array([row if row.any() else dangling for row in weights], float)
    moves /= moves.sum(axis=1, keepdims=True)
    return damping * moves + (1 - damping) * teleport / teleport.sum()


def stationary(G):
    """The x with x G = x that sums to 1, by a direct solution."""
    size = len(G)
    return np.linalg.solve(np.eye(size) - G.T + 1, np.ones(size))


def hops(edges, sources):
    """Edges on a shortest path from the nearest source; infinite where there is none."""
    distance = np.where(edges, 1.0, np.inf)
    np.fill_diagonal(distance, 0)
    for k in range(len(edges)):  # Floyd and Warshall
        distance = np.minimum(distance, distance[:, [k]] + distance[[k]])
    return distance[list(sources)].min(axis=0, initial=np.inf)
