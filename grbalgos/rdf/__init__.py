"""RDF stores, whose SPARQL queries and matrix programs run as chains of matrix products.

Examples
--------
>>> from grbalgos import rdf
>>> store = rdf.load("examples/university.ttl")
>>> store.query("ASK { ?student <http://example.org/advisor> ?professor }")
True
"""

from typing import TYPE_CHECKING

from grbalgos._support.lazy import attach

if TYPE_CHECKING:
    from grbalgos.rdf.program import Program as Program
    from grbalgos.rdf.program import Step as Step
    from grbalgos.rdf.program import Trace as Trace
    from grbalgos.rdf.solutions import Solutions as Solutions
    from grbalgos.rdf.store import Store as Store
    from grbalgos.rdf.store import from_triples as from_triples
    from grbalgos.rdf.store import load as load
    from grbalgos.rdf.store import open as open
    from grbalgos.rdf.store import parse as parse
    from grbalgos.rdf.terms import IRI as IRI
    from grbalgos.rdf.terms import BlankNode as BlankNode
    from grbalgos.rdf.terms import Literal as Literal
else:
    __all__, __getattr__, __dir__ = attach(__name__)
