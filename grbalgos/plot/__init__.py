"""Pictures of graphs, matrices and results. They need the `plot` extra, which is Matplotlib.

Each function draws on the axes `ax`, or on a new figure, and returns the axes.
"""

from grbalgos.plot.changes import convergence
from grbalgos.plot.levels import frontier
from grbalgos.plot.network import graph
from grbalgos.plot.patterns import masked_product, matrix
from grbalgos.plot.ranking import top
from grbalgos.plot.steps import chain

__all__ = ["chain", "convergence", "frontier", "graph", "masked_product", "matrix", "top"]
