"""SPARQL's expressions, aggregates and ordering, column by column on tables of term ids."""

from grbalgos.rdf.sparql.expressions.aggregates import group
from grbalgos.rdf.sparql.expressions.evaluation import compute, holds
from grbalgos.rdf.sparql.expressions.order import ordering

__all__ = ["compute", "group", "holds", "ordering"]
