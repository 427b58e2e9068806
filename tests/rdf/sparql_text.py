"""Drawn data and queries as text, and answers as rows of such text."""

import json
import tempfile
from pathlib import Path

import pytest
from hypothesis import event, note

from grbalgos import rdf

named_graphs_may_be_all = pytest.mark.filterwarnings("ignore:the default graph is empty")

PREFIX = "PREFIX : <e:>\n"
XSD = "http://www.w3.org/2001/XMLSchema#"


def trig(quads):
    return PREFIX + "".join(f"{g or ''} {{ {s} {p} {o} }}\n" for g, s, p, o in quads)


def path_text(path):
    if isinstance(path, str):
        return path
    operator, *operands = path
    if operator == "!":
        return f"!({'|'.join(map(''.join, operands))})"
    texts = [x if isinstance(x, str) else f"({path_text(x)})" for x in operands]
    if operator in "/|":
        return operator.join(texts)
    return "^" + texts[0] if operator == "^" else texts[0] + operator


def blocks_text(blocks):
    texts = []
    for graph, patterns in blocks:
        text = " ".join(f"{s} {path_text(p)} {o} ." for s, p, o in patterns)
        texts.append(f"GRAPH {graph} {{ {text} }}" if graph else text)
    return " ".join(texts)


def load(quads, *more_files):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.trig")
        path.write_text(trig(quads), "utf-8")
        return rdf.load([path, *more_files])


def written(term):
    """A term of the JSON results as a query writes it; None where it is unbound."""
    if term is None:
        return None
    if term["type"] == "uri":
        return term["value"].removeprefix("e")
    if term.get("datatype") == XSD + "integer":
        return term["value"]
    return f'"{term["value"]}"{term.get("datatype", "")}'


def rows_of(results):
    answer = json.loads(results)
    names = answer["head"]["vars"]
    return [
        tuple(written(row.get(name)) for name in names) for row in answer["results"]["bindings"]
    ]


def answer_of(store, query):
    note(query)
    rows = rows_of(store.query(PREFIX + query).serialize("json"))
    event("has rows", bool(rows))
    return rows
