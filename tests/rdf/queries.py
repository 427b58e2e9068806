"""Stores from a line of Turtle, and answers as short strings."""

import tempfile
from pathlib import Path

from grbalgos import rdf

PREFIXES = "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"


def store_of(trig):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.trig")
        path.write_text(PREFIXES + trig, "utf-8")
        return rdf.load(path)


def rows(store, query, **options):
    """The sorted rows, each as its terms' local names or lexical forms, with - for unbound."""
    solutions = store.query(PREFIXES + query, **options)
    return sorted(
        " ".join(
            row[name].value.rpartition("/")[2] if name in row else "-"
            for name in solutions.variables
        )
        for row in solutions
    )
