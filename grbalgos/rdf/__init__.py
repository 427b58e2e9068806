"""RDF queries as chains of matrix products."""

from grbalgos.rdf.program import Program, Step, Trace

__all__ = ["Program", "Step", "Trace"]
