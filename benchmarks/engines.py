"""How each library is asked for each kernel, in the fastest way that it offers.

A kernel is a method that returns the call to time, and a function that turns the call's result
into a common form. A library with no such method does not offer the kernel.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.datasets import Dataset

DAMPING, TOLERANCE = 0.85, 1e-6

Job = tuple[Callable[..., Any], Callable[[Any], Any]]


def level_sizes(levels: Any) -> list[int]:
    return np.bincount(np.asarray(levels, np.int64)).tolist()


def pattern_matrix(data: Dataset) -> Any:
    from graphblas import Matrix

    return Matrix.ss.import_csr(
        nrows=data.size,
        ncols=data.size,
        indptr=data.starts,
        col_indices=data.targets,
        values=np.ones(1, np.int64),
        is_iso=True,
        sorted_cols=True,
    )


class Grbalgos:
    def __init__(self, data: Dataset) -> None:
        import grbalgos

        self.ga, self.g = grbalgos, grbalgos.as_graph(pattern_matrix(data), directed=data.directed)
        self.ga.bfs, self.ga.pagerank, self.ga.triangle_count  # noqa: B018 (imports, off the clock)

    def bfs(self) -> Job:
        return lambda s: self.ga.bfs(self.g, s), lambda r: level_sizes(r.levels.to_numpy())

    def pagerank(self) -> Job:
        return lambda: self.ga.pagerank(self.g, DAMPING, TOLERANCE), lambda r: r.to_numpy()

    def triangles(self) -> Job:
        return lambda: self.ga.triangle_count(self.g), int


class NetworKit:
    def __init__(self, data: Dataset) -> None:
        import networkit

        self.nk, self.g = networkit, networkit.Graph(data.size, directed=data.directed)
        self.g.addEdges(tuple(ends.astype(np.uint64) for ends in data.edges()))

    def bfs(self) -> Job:
        def sizes(search: Any) -> list[int]:
            distances = np.array(search.getDistances())
            return level_sizes(distances[distances < 1e300])

        return lambda s: self.nk.distance.BFS(self.g, s, storePaths=False).run(), sizes

    def pagerank(self) -> Job:
        centrality = self.nk.centrality

        def run() -> Any:
            sinks = centrality.SinkHandling.DistributeSinks
            ranking = centrality.PageRank(self.g, DAMPING, TOLERANCE, distributeSinks=sinks)
            ranking.norm = centrality.Norm.L1_NORM
            return ranking.run()

        # It drops the rank of isolated vertices, which scales every score alike.
        return run, lambda ranking: np.array(ranking.scores()) / sum(ranking.scores())

    def triangles(self) -> Job | None:
        if self.g.isDirected():
            return None
        degrees = np.array(self.nk.centrality.DegreeCentrality(self.g).run().scores())
        return (
            lambda: self.nk.centrality.LocalClusteringCoefficient(self.g, turbo=True).run(),
            lambda local: round((local.scores() * degrees * (degrees - 1)).sum() / 6),
        )


class Igraph:
    def __init__(self, data: Dataset) -> None:
        import igraph

        self.g = igraph.Graph(data.size, np.column_stack(data.edges()), directed=data.directed)

    def bfs(self) -> Job:
        return self.g.bfs, lambda found: np.diff(found[1]).tolist()

    def pagerank(self) -> Job:
        return lambda: self.g.pagerank(damping=DAMPING), np.array  # it has no tolerance to set

    def triangles(self) -> Job | None:
        if self.g.is_directed():
            return None
        degrees = np.array(self.g.degree())
        wedges = (degrees * (degrees - 1) // 2).sum()
        return self.g.transitivity_undirected, lambda closed: round(closed * wedges / 3)


class SciPy:
    def __init__(self, data: Dataset) -> None:
        from scipy.sparse import csgraph, csr_array

        arrays = np.ones(len(data.targets)), data.targets, data.starts.astype(np.int32)
        self.csgraph, self.A = csgraph, csr_array(arrays, shape=(data.size, data.size))

    def bfs(self) -> Job:
        def sizes(found: tuple[np.ndarray, np.ndarray]) -> list[int]:
            order, parents = (array.tolist() for array in found)
            levels = {order[0]: 0}
            for vertex in order[1:]:
                levels[vertex] = levels[parents[vertex]] + 1
            return level_sizes(list(levels.values()))

        return lambda s: self.csgraph.breadth_first_order(self.A, s), sizes


class GraphblasAlgorithms:
    def __init__(self, data: Dataset) -> None:
        import graphblas_algorithms

        self.algorithms = graphblas_algorithms
        kind = graphblas_algorithms.DiGraph if data.directed else graphblas_algorithms.Graph
        self.g = kind(pattern_matrix(data))

    def bfs(self) -> Job:
        search = self.algorithms.single_source_shortest_path_length
        return lambda s: search(self.g, s), lambda levels: level_sizes(levels.to_coo()[1])

    def pagerank(self) -> Job:
        tol = TOLERANCE / len(self.g)  # it stops at N times its tolerance
        return (
            lambda: self.algorithms.pagerank(self.g, DAMPING, max_iter=1000, tol=tol),
            lambda ranks: ranks.to_dense(0),
        )

    def triangles(self) -> Job | None:
        if self.g.is_directed():
            return None
        return lambda: self.algorithms.total_triangles(self.g), int


ENGINES = {
    "grbalgos": Grbalgos,
    "networkit": NetworKit,
    "igraph": Igraph,
    "scipy": SciPy,
    "graphblas-algorithms": GraphblasAlgorithms,
}
