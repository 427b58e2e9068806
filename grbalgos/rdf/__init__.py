"""RDF stores, whose SPARQL queries and matrix programs run as chains of matrix products.

>>> from grbalgos import rdf
>>> store = rdf.load("examples/university.ttl")
>>> store.query("ASK { ?student <http://example.org/advisor> ?professor }")
True
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from grbalgos.rdf.program import Program, Step, Trace
    from grbalgos.rdf.solutions import Solutions
    from grbalgos.rdf.store import Store, load, open
    from grbalgos.rdf.terms import IRI, BlankNode, Literal

__all__ = [
    "IRI",
    "BlankNode",
    "Literal",
    "Program",
    "Solutions",
    "Step",
    "Store",
    "Trace",
    "load",
    "open",
]

# Each name is imported on first use: a matrix program needs no RDF or SPARQL parser.
_NAMES_BY_MODULE = {
    "program": ("Program", "Step", "Trace"),
    "solutions": ("Solutions",),
    "store": ("Store", "load", "open"),
    "terms": ("IRI", "BlankNode", "Literal"),
}

if not TYPE_CHECKING:  # so that type checkers still report a misspelt name

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
