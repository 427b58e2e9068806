"""Drawn queries on drawn stores, against a dense oracle and against Oxigraph."""

import json
from collections import Counter
from itertools import accumulate
from unittest import mock

import pyoxigraph as ox
import pytest
from hypothesis import assume, event, given, note
from hypothesis import strategies as st

from grbalgos import rdf
from grbalgos.rdf.sparql import budget
from tests.rdf import sparql_oracle as oracle
from tests.rdf import sparql_strategies as drawn

XSD = "http://www.w3.org/2001/XMLSchema#"
MOST_ROWS = 20_000  # a larger answer only makes a test slow


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("drawn") / "data.trig"

    def load(quads):
        path.write_text(drawn.trig(quads), "utf-8")
        return rdf.load(path)

    return load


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
    rows = rows_of(store.query(drawn.PREFIX + query).serialize("json"))
    event("has rows", bool(rows))
    return rows


def variables_of(blocks):
    slots = [slot for graph, patterns in blocks for p in [[graph], *patterns] for slot in p]
    return sorted(set(filter(oracle.is_variable, slots)))


def select(names, blocks, distinct=False):
    head = "DISTINCT " * distinct + (" ".join(names) or "*")
    return f"SELECT {head} {{ {drawn.blocks_text(blocks)} }}"


@pytest.mark.parametrize(
    ("s", "path", "o", "expected"),
    [
        (":a", ("|", ":p", ":p"), "?x", {":b": 2, ":c": 2}),
        (":a", ("/", ":p", ":q"), "?x", {":d": 2}),
        (":a", ("+", ("|", ":p", ":q")), "?x", {":b": 1, ":c": 1, ":d": 1}),
        (":b", ("!", ("^", ":q")), "?x", {":a": 1}),
        ("?x", ("*", ":p"), ":z", {":z": 1}),
        ("?x", ("?", ":p"), "?x", {":a": 1, ":b": 1, ":c": 1, ":d": 1}),
        (":z", ("/", ("*", ":p"), ("*", ":q")), "?x", {}),
    ],
)
def test_the_oracle_on_a_diamond(s, path, o, expected):
    quads = [(None, *(f":{x}" for x in triple)) for triple in ("apb", "apc", "bqd", "cqd")]
    bag = oracle.solutions(drawn.TERMS, quads, [(None, [(s, path, o)])], ["?x"])
    assert {term: count for (term,), count in bag.items()} == expected


@pytest.mark.parametrize("queries", [drawn.joins(), drawn.lone_paths()], ids=["joins", "paths"])
@given(quads=drawn.stores(), data=st.data())
def test_rows_are_those_of_the_dense_oracle(load, queries, quads, data):
    blocks = data.draw(queries)
    names = data.draw(st.permutations(variables_of(blocks)))[: data.draw(drawn.pick(5, 2, 1))]
    distinct = data.draw(drawn.pick(False, False, True))
    expected = oracle.solutions(drawn.TERMS, quads, blocks, names)
    assume(expected.total() <= MOST_ROWS)
    rows = answer_of(load(quads), select(names, blocks, distinct))
    assert Counter(rows) == (Counter(set(expected)) if distinct else expected)


@given(quads=drawn.stores(), blocks=drawn.joins(), data=st.data())
def test_the_order_of_patterns_changes_neither_rows_nor_plan(load, quads, blocks, data):
    assume(oracle.solutions(drawn.TERMS, quads, blocks, []).total() <= MOST_ROWS)
    shuffled = [(graph, data.draw(st.permutations(patterns))) for graph, patterns in blocks]
    first, second = (select(variables_of(blocks), order) for order in (blocks, shuffled))
    store = load(quads)
    assert Counter(answer_of(store, first)) == Counter(answer_of(store, second))
    assert store.explain(drawn.PREFIX + first) == store.explain(drawn.PREFIX + second)


def graph_by_graph(query):
    """Write each `GRAPH ?g` as the union that defines it, in section 18.6.

    Oxigraph instead puts ?g into the triple patterns, which is wrong for a subquery, MINUS, VALUES
    or another GRAPH inside.
    """
    before, found, rest = query.rpartition("GRAPH ?g ")
    if not found:
        return query
    end = list(accumulate((c == "{") - (c == "}") for c in rest)).index(0) + 1
    each = [f"{{ GRAPH {name} {rest[:end]} VALUES ?g {{ {name} }} }}" for name in drawn.GRAPHS]
    return graph_by_graph(before + " UNION ".join(each) + rest[end:])


@given(case=drawn.wide_cases())
def test_rows_are_those_of_oxigraph(load, case):
    quads, query = case
    peer = ox.Store()
    peer.load(drawn.trig(quads), ox.RdfFormat.TRIG)
    expected = rows_of(
        peer.query(drawn.PREFIX + graph_by_graph(query)).serialize(
            format=ox.QueryResultsFormat.JSON
        )
    )
    rows = answer_of(load(quads), query)
    if "ORDER BY" in query.rpartition("}")[2]:
        assert rows == expected
    else:
        assert Counter(rows) == Counter(expected)


@pytest.mark.parametrize("queries", [drawn.joins(), drawn.lone_paths()], ids=["joins", "paths"])
@given(quads=drawn.stores(), slab=drawn.pick(1, 4, 20), limit=drawn.pick(1, 3, 50), data=st.data())
def test_slabs_and_limits_change_no_row(load, queries, quads, slab, limit, data):
    blocks = data.draw(queries)
    names = variables_of(blocks)
    expected = oracle.solutions(drawn.TERMS, quads, blocks, names)
    assume(expected.total() < 2000)
    store, query = load(quads), select(names, blocks)
    with mock.patch.object(budget, "SLAB", slab):
        assert Counter(answer_of(store, query)) == expected
        some = Counter(answer_of(store, f"{query} LIMIT {limit}"))
    assert some <= expected
    assert some.total() == min(limit, expected.total())
