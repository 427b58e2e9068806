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


def all_distances(edges, weights):
    """By Floyd and Warshall: infinite with no path, and negative on a negative cycle's diagonal."""
    distance = np.where(edges, weights.astype(float), np.inf)
    np.fill_diagonal(distance, np.minimum(distance.diagonal(), 0))
    for k in range(len(edges)):
        distance = np.minimum(distance, distance[:, [k]] + distance[[k]])
    return distance


def hops(edges, sources):
    """Edges on a shortest path from the nearest source; infinite where there is none."""
    return all_distances(edges, edges)[list(sources)].min(axis=0, initial=np.inf)


def components(edges):
    """The first vertex that each one reaches, along edges in either direction."""
    reaches = np.isfinite(all_distances(edges | edges.T, edges | edges.T))
    return [int(row.argmax()) for row in reaches]


def betweenness(edges, sources):
    """Σ over ordered pairs (s, t) of paths(s, v) · paths(v, t) / paths(s, t), with v between."""
    size, d = len(edges), all_distances(edges, edges)
    walks, paths = np.eye(size), np.eye(size)
    for length in range(1, size):
        walks = walks @ edges
        paths[d == length] = walks[d == length]
    total = np.zeros(size)
    for s in set(sources):
        for t in np.flatnonzero(np.isfinite(d[s])):
            between = (d[s] + d[:, t] == d[s, t]) & (d[s] > 0) & (d[:, t] > 0)
            total += between * paths[s] * paths[:, t] / paths[s, t]
    return total


def clustering(edges):
    A = simple(edges)
    among = (A[np.ix_(row, row)] for row in A.astype(bool))
    return [block.sum() / max(block.size - len(block), 1) for block in among]


def core_numbers(edges):
    A, core = simple(edges), np.zeros(len(edges), int)
    for k in range(1, len(edges)):
        inside = np.ones(len(edges), bool)
        for _ in range(len(edges)):
            inside &= A @ inside >= k
        core[inside] = k
    return core


def truss(edges, k):
    A = simple(edges)
    while not np.array_equal(A, kept := A * (k - 2 <= A @ A)):
        A = kept
    return A
