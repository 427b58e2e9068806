"""What the SPARQL parser refuses, and what it then says."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import grbalgos as ga
from grbalgos.rdf.sparql.algebra import Query
from grbalgos.rdf.sparql.syntax import parse_query


# § marks the place of the mistake.
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("§", "expected ASK, BASE, CONSTRUCT, DESCRIBE, PREFIX or SELECT, found the end"),
        ("§SELECTT * {}", "found 'SELECTT'"),
        ("ASK { ?s §name ?o }", "expected a predicate, found 'name'"),
        ("ASK { ?s §about ?o }", "expected a predicate, found 'about'"),
        ("ASK { ?s §A ?o }", "expected a predicate, found 'A'"),
        ("ASK { ?s ?p ?o§\n", "found the end of the query"),
        ("ASK {\r\n\r?s ?p §}", "expected a variable or a term, found '}'"),
        (r"ASK { ?\u0073 ?p '\U00000061\\' §?x }", "found '?x'"),
        ("ASK { ?s ?p §\x1b }", r"found '\x1b'"),
        ("ASK { ?s ?p §'a\n' }", "expected a closing '"),
        (r"ASK { ?s ?p '''a§\d''' }", r"\d is no escape"),
        (r"ASK { ?s ?p '§\uD800' }", "surrogate"),
        ("ASK { ?s ?p '§\udc00' }", "surrogate"),
        (r"ASK { ?s ?p '§\U00110000' }", "expected a character"),
        ("ASK { ?s ?p §<e:a b> }", "holds no space"),
        ("ASK { ?s ?p §<a> }", "give a BASE"),
        ("ASK { ?s §foaf:name ?o }", "the prefix foaf: is not defined"),
        ("ASK { FILTER(?a§<?b&&?c>?d) }", "found '<?b&&?c>'"),
        ("ASK { FILTER(1 = 2 §= 3) }", "found '='"),
        ("ASK { FILTER(§STRLENGTH(?a)) }", "expected an expression, found 'STRLENGTH'"),
        ("ASK { FILTER §regex(?a) }", "expected 2 or 3 arguments for REGEX, found 1"),
        ("ASK { FILTER BOUND(§1) }", "expected a variable"),
        ("ASK { _:b ?p ?o BIND(1 AS ?x) §_:b ?p ?o }", "another basic graph pattern"),
        ("ASK { _:b ?p ?o FILTER EXISTS { §_:b ?p ?o } }", "another basic graph pattern"),
        ("ASK { OPTIONAL { ?s ?p ?o } BIND(1 AS §$o) }", "already in use"),
        ("ASK { BIND(1 AS ?x) BIND(1 AS §?x) }", "already in use"),
        ("SELECT ?x (1 AS §?x) {}", "already in use"),
        ("SELECT (1 AS §?x) {} VALUES ?x { 1 }", "already in use"),
        ("SELECT (1 AS §?x) {} GROUP BY (2 AS ?x)", "already in use"),
        ("ASK { FILTER(§COUNT(*) > 1) }", "an aggregate may stand only"),
        ("ASK {} GROUP BY §SUM(?x)", "an aggregate may stand only"),
        ("ASK {} HAVING (SUM(§MAX(?x)))", "not in another"),
        ("ASK {} HAVING (SUM(?x) && EXISTS { FILTER(§SUM(?x)) })", "an aggregate may stand only"),
        ("ASK { FILTER <e:f>(§DISTINCT ?x) }", "an aggregate may stand only"),
        ("ASK {} HAVING SUM(§*)", "only COUNT"),
        ("ASK {} HAVING SUM(?x; SEPARATOR=§'')", "only GROUP_CONCAT"),
        ("SELECT §?s { ?s ?p ?o } ORDER BY COUNT(*)", "?s is not grouped"),
        ("SELECT (BOUND(§?o) AS ?b) { ?s ?p ?o } GROUP BY ?s", "?o is not grouped"),
        ("SELECT §* { ?s ?p ?o } HAVING COUNT(*)", "expected variables"),
        ("ASK { VALUES (?a ?b) { (1 2) §(1) } }", "as many values as variables, 2, found 1"),
        ("ASK { VALUES (?a §$a) {} }", "listed twice"),
        ("CONSTRUCT { ?s <e:p>§+ ?o } {}", "found '+'"),
        ("CONSTRUCT WHERE { ?s ?p ?o §FILTER(1) }", "found 'FILTER'"),
        ("ASK {} LIMIT §-1", "expected a whole number"),
        ("ASK { SERVICE <e:s> {} ?s ?p §}", "found '}'"),
    ],
)
def test_a_mistake_has_its_place_and_cause(text, cause):
    with pytest.raises(ga.QuerySyntaxError, match=re.escape(cause)) as caught:
        parse_query(text.replace("§", ""))
    lines = text[: text.index("§") + 1].splitlines()
    assert (caught.value.line, caught.value.column) == (len(lines), len(lines[-1]))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("ASK { SERVICE SILENT ?s {} }", "SERVICE"),
        ("PREFIX : <e:> insert data { :a :b :c }", "INSERT"),
        ("ADD <e:a> TO <e:b>", "ADD"),
        ("SELECT (<e:f>(DISTINCT ?x) AS ?y) {}", "<e:f>"),
    ],
)
def test_unsupported(text, named):
    with pytest.raises(ga.UnsupportedError, match=named):
        parse_query(text)


@pytest.mark.parametrize(("text", "base"), [(b"ASK {}", None), ("ASK {}", "a/b"), ("ASK {}", 1)])
def test_bad_arguments(text, base):
    with pytest.raises(ga.InputError, match="must be"):
        parse_query(text, base)


@pytest.mark.parametrize(
    ("frame", "opening", "inside", "closing"),
    [
        ("ASK {%s}", "{", "", "}"),
        ("ASK {%s}", "SELECT * {", "", "}"),
        ("ASK {%s}", "FILTER NOT EXISTS {", "", "}"),
        ("ASK { ?s ?p %s }", "[ ?p ", "1", "]"),
        ("ASK { ?s ?p %s }", "(", "1", ")"),
        ("ASK { ?s %s ?o }", "a|a/^(", "a", ")*"),
        ("ASK {} HAVING SUM(%s)", "1 || 1 && 1 = 1 + 1 * -STR(", "?x", ")"),
    ],
)
def test_nesting_is_bounded_by_its_limit_alone(frame, opening, inside, closing, monkeypatch):
    text = frame % (opening * 1099 + inside + closing * 1099)
    with pytest.raises(ga.LimitError, match="nesting"):
        parse_query(text)
    monkeypatch.setattr(ga.limits, "nesting", 1100)
    assert parse_query(text).form == "ASK"


def test_length_limit(monkeypatch):
    monkeypatch.setattr(ga.limits, "query_length", 5)
    with pytest.raises(ga.LimitError, match="query_length"):
        parse_query("ASK {}")


WORDS = r"""BASE <e:/> PREFIX : <p#> SELECT DISTINCT ?s ( COUNT ( DISTINCT * ) AS ?n ) FROM NAMED :g
    WHERE { ?s a [ :p ( 1 -2.0 'x\n' @en ) ] ; ^ :p / ! ( a | ^ :q ) * _:b .
    OPTIONAL { SELECT * { } }
    { } UNION { GRAPH ?g { } } MINUS { } BIND ( IF ( ?s IN ( ) , - 1 +1 , :f ( ) ) AS ?x )
    FILTER NOT EXISTS { } } GROUP BY ?s ( 1 AS ?k ) HAVING ( GROUP_CONCAT ( ?x ; SEPARATOR = "" ) )
    ORDER BY DESC ( ?x ) LIMIT 1 VALUES ( ?v ) { ( UNDEF ) ( "1" ^^ :t ) }""".split()  # noqa: SIM905
EDITS = st.tuples(
    st.integers(0, len(WORDS)), st.integers(0, 3), st.sampled_from(WORDS) | st.text(max_size=2)
)


@given(st.lists(EDITS, max_size=3))
def test_a_mutated_query_parses_or_has_a_placed_mistake(edits):
    words = list(WORDS)
    for start, length, word in edits:
        words[start : start + length] = [word]
    try:
        outcome = parse_query(" ".join(words))
    except ga.QuerySyntaxError as mistake:
        outcome = mistake
    if not isinstance(outcome, Query):
        assert edits
        assert min(outcome.line, outcome.column) >= 1
        assert outcome.cause.isprintable()
