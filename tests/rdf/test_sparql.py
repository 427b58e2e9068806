"""Queries with known answers, among them those that other engines get wrong."""

import pytest

import grbalgos as ga
from grbalgos import rdf
from tests.rdf.queries import PREFIXES, rows, store_of

NUMBERS = ':a :p 1 . :b :p 1.0 . :c :p "x" .'
GRAPHS = ":a :p :d . :g { :a :p :b . :b :p :c } :h { :a :p :b . :h :p :h }"


@pytest.mark.parametrize(
    ("data", "query", "expected"),
    [
        (":a :p :b ; :q :b .", "SELECT ?o { :a :p|:q ?o }", ["b", "b"]),
        (":a :p :b ; :q :b .", "SELECT * { :a :p|:q :b }", ["", ""]),
        (":a :p :b ; :q :b .", "SELECT ?o { :a (:p|:q)+ ?o }", ["b"]),
        (":a :p :b ; :q :b .", "SELECT ?o { :a !:r ?o }", ["b"]),
        (":a :p :b .", "SELECT ?o { :z :p* ?o }", ["z"]),
        (":a :p :b .", "SELECT ?o { :p :p*|:q? ?o }", ["p", "p"]),
        (":a :p :b .", "SELECT ?o { VALUES ?s { :z :p } ?s :p* ?o }", []),
        (":a :p :b, :c . :b :q :d . :c :q :d .", "SELECT ?o { :a :p/:q ?o }", ["d", "d"]),
        (":a :p :b . :c :q :a .", "SELECT ?o { :a !(^:p) ?o }", ["c"]),
        (":a :p 1 .", "SELECT * { VALUES ?s { :a :b } OPTIONAL { ?s :p ?o } }", ["a 1", "b -"]),
        (NUMBERS, "SELECT (COUNT(*) AS ?n) { ?s :none ?o }", ["0"]),
        (NUMBERS, "SELECT (COUNT(*) AS ?n) { ?s :none ?o } GROUP BY ?s", []),
        (NUMBERS, "SELECT ?s { ?s :p ?v FILTER(?v = 1) }", ["a", "b"]),
        (NUMBERS, "SELECT ?s { ?s :p 1 }", ["a"]),
        (":a :p 0.1, 0.2 .", "SELECT (SUM(?v) = 0.3 AS ?x) { ?s :p ?v }", ["true"]),
        # Semi-joins keep all six vertices of a hexagon as candidates for a triangle.
        (
            ":a :p :b . :b :p :c . :c :p :d . :d :p :e . :e :p :f . :f :p :a .",
            "SELECT * { ?x :p ?y . ?y :p ?z . ?z :p ?x }",
            [],
        ),
        (GRAPHS, "SELECT ?o { :a :p ?o }", ["d"]),
        (GRAPHS, "SELECT * { GRAPH ?g { ?x :p/:p ?y } }", ["g a c", "h h h"]),
        (GRAPHS, "SELECT ?g { GRAPH ?g { ?g ?p ?g } }", ["h"]),
        (GRAPHS, "SELECT ?g ?x { GRAPH ?g { ?x :p ?y FILTER(?y != :b) } }", ["g b", "h h"]),
        (GRAPHS, "SELECT ?g { GRAPH ?g { ?x :p ?y FILTER(BOUND(?g)) } }", []),
        (GRAPHS, "SELECT ?g { GRAPH ?g { :a :p ?y FILTER EXISTS { ?y :p [] } } }", ["g"]),
        (
            GRAPHS,
            "SELECT * { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?x :p :c } HAVING(COUNT(*) < 1) } }",
            ["h 0"],
        ),
        (
            GRAPHS,
            "SELECT * { VALUES ?g { :h UNDEF } GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?x :p :c } } }",
            ["g 1", "h 0", "h 0"],
        ),
        (GRAPHS, "SELECT ?o FROM :g FROM :h { :a :p ?o }", ["b"]),
        (GRAPHS, "SELECT ?g FROM NAMED :h FROM NAMED :none { GRAPH ?g { :a :p :b } }", ["h"]),
        (GRAPHS, "SELECT * FROM <http://example.org/remote> { ?s ?p ?o }", []),
        (
            NUMBERS,
            "SELECT ?s { ?s :p ?v FILTER NOT EXISTS { ?t :p ?w FILTER(?w = ?v && ?t != ?s) } }",
            ["c"],
        ),
        (NUMBERS, "SELECT * { ?s :p [] MINUS { ?t :p 1 } } ORDER BY ?s OFFSET 2", ["c"]),
        (NUMBERS, "SELECT * { :a :p 1 } OFFSET 99999999999999999999999", []),
        (NUMBERS, "SELECT ?s { ?s :p 1 } LIMIT 99999999999999999999999", ["a"]),
    ],
)
def test_known_answers(data, query, expected):
    assert rows(store_of(data), query) == expected


def test_a_literal_keeps_its_form_and_datatype():
    (row,) = store_of(':a :p "07"^^xsd:short .').query("SELECT ?o { ?s ?p ?o }")
    assert row == {"o": rdf.Literal("07", "http://www.w3.org/2001/XMLSchema#short")}


@pytest.fixture(scope="module")
def spokes():
    triples = ":hub :k :x ." + "".join(f":s{i} :p :hub ." for i in range(1500))
    return store_of(f"{triples} :g {{ {triples} }} :h {{ {triples} }}")


@pytest.mark.parametrize(
    "operand",
    [
        "OPTIONAL { ?h :k ?x BIND(UUID() AS ?u) }",
        "OPTIONAL { ?s :none ?x } { ?h :k ?x BIND(UUID() AS ?u) }",
        "OPTIONAL { ?s :none ?u } { { ?h :k [] BIND(UUID() AS ?u) } UNION { ?h :none ?u } }",
    ],
)
def test_an_operand_makes_its_new_values_once_for_all_batches(spokes, operand):
    def count(where, **options):
        return len(rows(spokes, f"SELECT DISTINCT ?u {{ {where} }} LIMIT 9", **options))

    where = f"?s :p ?h {operand}"
    assert count(where) == 1
    assert count(where, bindings={"h": rdf.IRI("http://example.org/hub")}) == 1
    assert count(f"GRAPH ?g {{ {where} }}") == 2


def test_a_long_chain():
    store = store_of("".join(f":n{i} :p :n{i + 1} .\n" for i in range(5000)))
    assert rows(store, "SELECT ?o { :n0 :p+ ?o }") == sorted(f"n{i + 1}" for i in range(5000))


def test_a_binding_is_a_term_and_never_query_text():
    text = '" } UNION { ?s ?p ?o'
    store = store_of(f":a :p '{text}' . :b :p 'other', 5 .")
    assert rows(store, "SELECT ?s { ?s :p ?v }", bindings={"v": text}) == ["a"]
    assert rows(store, "SELECT ?s ?v { ?s :p ?v }", bindings={"?v": 5}) == ["b 5"]
    assert rows(store, "SELECT ?s { ?s :p ?v }", bindings={"v": "absent"}) == []


def test_bindings_reach_filters_and_nested_groups():
    store, a = store_of(":a :p 1 ; :q 0 . :b :p 9 ."), rdf.IRI("http://example.org/a")
    assert rows(store, "SELECT ?s { { ?s :p ?v FILTER(?v > ?n) } }", bindings={"n": 5}) == ["b"]
    assert rows(store, "SELECT ?v { ?s :p ?v MINUS { ?s :q 0 } }", bindings={"s": a}) == []
    assert rows(store, "SELECT (?n + 1 AS ?m) {}", bindings={"n": 1}) == ["2"]
    with pytest.raises(ga.InputError, match="'typo', which is no variable"):
        store.query("ASK { ?s ?p ?o }", bindings={"typo": 1})


def test_construct_keeps_only_triples_and_makes_new_blank_nodes():
    store = store_of(':a :p "x", :b .')
    for size in (2, 4):  # the second time, on blank nodes that CONSTRUCT made
        store = store.query(PREFIXES + "CONSTRUCT { [] :p ?s, ?o . 1 :p ?o } { ?s :p ?o }")
        assert len(store) == 2 * size
        assert rows(store, "SELECT ?s { ?s :p [] . [] :p ?s }") == []


def test_describe_follows_blank_nodes():
    store = store_of(":a :p [ :q [ :r :b ] ] . :b :p :c . _:x :p _:y . _:y :p _:x . :c :p _:x .")
    assert len(store.query(PREFIXES + "DESCRIBE :a")) == 3
    assert len(store.query(PREFIXES + "DESCRIBE ?o { :b :p ?o }")) == 3
    assert len(store.query(PREFIXES + "DESCRIBE :absent")) == 0


@pytest.mark.parametrize("height", [0, 1, 2])
def test_a_column_that_is_all_unbound_keeps_its_name_and_height(height):
    store = store_of(":a :p 1, 2 .")
    where = ":a :p ?o BIND(1 / 0 AS ?error) VALUES ?undefined { UNDEF }"
    query = f"SELECT ?o ?none ?error ?undefined {{ {where} }}"
    frame = store.query(f"{PREFIXES} {query} LIMIT {height}").to_frame()
    assert frame.columns == ["o", "none", "error", "undefined"]
    assert frame.null_count().row(0) == (0, height, height, height)
