"""The same algebra on a Dask cluster, for a graph that outgrows one machine.

It needs ``pip install "grbalgos[distributed]"``.
"""

from grbalgos.distributed.api import bfs, pagerank, triangle_count
from grbalgos.distributed.graph import DistributedGraph
from grbalgos.distributed.matrix import DistributedMatrix
from grbalgos.distributed.readers import read_graph, read_matrix

__all__ = [
    "DistributedGraph",
    "DistributedMatrix",
    "bfs",
    "pagerank",
    "read_graph",
    "read_matrix",
    "triangle_count",
]
