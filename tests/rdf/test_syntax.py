"""The algebra that each form of query parses to."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from grbalgos.rdf.sparql import algebra as a
from grbalgos.rdf.sparql.syntax import parse_query
from grbalgos.rdf.terms import RDF, XSD

S, V, W = map(a.Variable, "svw")
P, Q, R = "<e:p>", "<e:q>", "<e:r>"


def parse(text):
    return parse_query("PREFIX : <e:> " + text)


def where(text):
    return parse(f"ASK {{ {text} }}").select.where


def triples(text):
    (part,) = where(text).parts
    return part.triples


def typed(lexical, datatype="integer"):
    return f'"{lexical}"^^<{XSD}{datatype}>'


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("007", typed("007")),
        ("+1.50", typed("+1.50", "decimal")),
        ("-.5E-3", typed("-.5E-3", "double")),
        ("1.e0", typed("1.e0", "double")),
        ("1.", typed("1")),
        ("tRuE", typed("true", "boolean")),
        ("'a'@EN-gb", '"a"@en-gb'),
        (f"'a'^^<{XSD}string>", '"a"'),
        ("'a' ^^ :t", '"a"^^<e:t>'),
        ("''", '""'),
        ('"""a"b""c\r\n#"""', '"a"b""c\r\n#"'),
        (r"'\t\'\"\\n'", '"\t\'"\\n"'),
        (r"'\u00e9\U0001F46A'", '"é\U0001f46a"'),
        (r"'\\u00e9'", r'"\u00e9"'),
        (r"\u003A\u0070", P),
        (":", "<e:>"),
        (":1a.b:c-é.", "<e:1a.b:c-é>"),
        (r":\~%2F\.", "<e:~%2F.>"),
        ("( # empty\n )", f"<{RDF}nil>"),
        ("<x://h/./a>", "<x://h/./a>"),
    ],
)
def test_terms(text, key):
    assert triples(f"?s :p {text}") == (a.Triple(S, P, key),)


def test_keywords_need_neither_case_nor_spaces():
    tight = parse("selectDistinct$s{?s a?v.filter(true)}orderBy?v limit5offset2")
    assert tight == parse("SELECT DISTINCT ?s {?s a ?v FILTER (true)} ORDER BY ?v OFFSET 2 LIMIT 5")
    assert (tight.select.distinct, tight.select.offset, tight.select.limit) == (True, 2, 5)


def test_a_prefix_may_be_spelt_like_a_keyword():
    query = parse("PREFIX a: <x:> PREFIX filter.b: <y:> ASK { filter.b:c a:a a: }")
    assert query.select.where.parts[0].triples == (a.Triple("<y:c>", "<x:a>", "<x:>"),)


def test_each_declaration_resolves_against_the_base_before_it():
    query = parse_query("\ufeffPREFIX p: <a#>\r\nBASE <b/>\r\nDESCRIBE p:x <y>", base="x://h/")
    assert query.described == ("<x://h/a#x>", "<x://h/b/y>")
    assert (query.base, query.prefixes) == ("x://h/b/", (("p", "x://h/a#"),))


def test_abbreviated_triples():
    assert triples("?s :p ?v, ?w ;; :q ?v ; .") == triples("?s :p ?v . ?s :p ?w . ?s :q ?v")
    head, first, inner, rest, second, end = triples("?s :p ([ :q ?v ] ?w)")
    assert first == a.Triple(head.object, f"<{RDF}first>", inner.subject)
    assert rest == a.Triple(head.object, f"<{RDF}rest>", second.subject)
    assert second == a.Triple(end.subject, f"<{RDF}first>", W)
    assert (inner.object, end.object) == (V, f"<{RDF}nil>")
    assert len({head.object, inner.subject, end.subject}) == 3


@pytest.mark.parametrize(
    ("text", "path"),
    [
        (":p|^:q*/:r", a.Alternative((P, a.Sequence((a.Inverse(a.Repeat(Q, "*")), R))))),
        ("((:p))?", a.Repeat(P, "?")),
        ("!()", a.Negated(())),
        ("!^:p+", a.Repeat(a.Inverse(a.Negated((P,))), "+")),
        ("!(:p|^:q|:r)", a.Alternative((a.Negated((P, R)), a.Inverse(a.Negated((Q,)))))),
    ],
)
def test_paths(text, path):
    assert triples(f"?s {text} ?v") == (a.Triple(S, path, V),)


@pytest.mark.parametrize(
    ("text", "expression"),
    [
        ("?s-1*?v", a.Arithmetic(S, (("-", a.Arithmetic(typed(1), (("*", V),))),))),
        ("?s - -1 +2", a.Arithmetic(S, (("-", typed(-1)), ("+", typed(2))))),
        ("?s/?v*?w", a.Arithmetic(S, (("/", V), ("*", W)))),
        ("- 1", a.Call("UNARY-", (typed(1),))),
        ("?s||?v&&!?w||?s", a.Call("||", (S, a.Call("&&", (V, a.Call("!", (W,)))), S))),
        ("?s<=?v", a.Call("<=", (S, V))),
        ("?s in (?v, ?w)", a.Call("IN", (S, V, W))),
        ("?s not in ()", a.Call("NOT IN", (S,))),
        ("isUri(uri(:p()))", a.Call("ISIRI", (a.Call("IRI", (a.Call(P, ()),)),))),
        ("not exists {}", a.Call("!", (a.Exists(a.Group(())),))),
    ],
)
def test_expressions(text, expression):
    assert where(f"FILTER({text})").filters == (expression,)


def test_a_filter_does_not_end_a_basic_pattern():
    assert len(triples("_:b :p ?v FILTER EXISTS { _:c :p ?v } _:b :q ?v")) == 2


def test_a_group_inside_optional_keeps_its_filter():
    assert where("OPTIONAL {{ FILTER(?v) }}").parts == (a.Optional(a.Group((a.Group((), (V,)),))),)


def test_values():
    assert where("VALUES ?s { :p UNDEF } VALUES () { () }").parts == (
        a.Values(("s",), ((P,), (None,))),
        a.Values((), ((),)),
    )


def test_star_lists_what_is_in_scope_in_the_order_of_the_text():
    query = parse("""SELECT * {
        ?z :p [ ?y _:b ] ; :q ?x FILTER(?no) MINUS { ?z :p ?no } GRAPH ?g { ?w :p ?z }
        { SELECT ?v { ?v :p ?no } } OPTIONAL { BIND(?no AS ?u) } } VALUES ?t {}""")
    assert query.select.variables == tuple("zyxgwvut")


def test_aggregates_become_hidden_variables():
    select = parse("""SELECT ?s (SUM(?v) AS ?v) (?v AS ?u) { ?s :p ?v, ?w } GROUP BY ?s
        HAVING (?v) (SUM(?v)) ORDER BY ?v DESC(?w) ?s""").select
    hidden = {aggregate: a.Variable(name) for name, aggregate in select.grouping.aggregates}
    total = hidden[a.Aggregate("SUM", V)]
    assert len(select.grouping.aggregates) == 3
    assert select.grouping.keys == (("s", S),)
    assert select.having == (hidden[a.Aggregate("SAMPLE", V)], total)
    assert select.binds == (a.Bind("v", total), a.Bind("u", V))
    assert select.order == ((V, False), (hidden[a.Aggregate("SAMPLE", W)], True), (S, False))


def test_an_aggregate_belongs_to_its_own_query():
    inner = "SELECT (GROUP_CONCAT(DISTINCT ?v; separator='\\n') AS ?n) {}"
    select = parse(f"SELECT (EXISTS {{ {inner} }} AS ?e) {{}}").select
    ((_, aggregate),) = select.binds[0].expression.pattern.parts[0].grouping.aggregates
    assert select.grouping is None
    assert aggregate == a.Aggregate("GROUP_CONCAT", V, True, "\n")


def test_a_named_key_is_bound_before_grouping():
    select = parse("SELECT ?w { ?s :p ?v } GROUP BY (?v AS ?w) (?s)").select
    assert select.where.parts[-1] == a.Bind("w", V)
    assert select.grouping.keys == (("w", W), ("s", S))


def test_a_template_has_blank_nodes_of_its_own():
    query = parse("CONSTRUCT { _:x :p [], _:x, ?v } FROM :q FROM NAMED :r FROM :q { _:x :p ?v }")
    assert [t.object for t in query.template] == ["_:b1", "_:b0", V]
    assert (query.default_graphs, query.named_graphs) == ((Q,), (R,))
    assert parse("CONSTRUCT WHERE { ?s :p _:x }") == parse("CONSTRUCT { ?s :p _:x } { ?s :p _:x }")


def test_describe():
    assert parse("DESCRIBE * { ?s :p ?v }").described == (S, V)
    assert parse("DESCRIBE :p ?v { ?s :p ?v } LIMIT 1").select.variables == ("v",)


def test_a_limit_may_have_any_number_of_digits():
    select = parse(f"SELECT * {{}} LIMIT {'9' * 5000} OFFSET {'0' * 5000}7").select
    assert (select.limit, select.offset) == (10**18, 7)


def test_long_runs_stay_flat():
    (union,) = where(" UNION ".join(["{ ?s :p ?v }"] * 2000)).parts
    assert len(union.patterns) == 2000
    assert len(where("FILTER(1" + " + 1" * 2000 + ")").filters[0].rest) == 2000
    assert len(triples("?s :p (" + " 1" * 2000 + ")")) == 4001


def test_threads_share_the_parser():
    texts = [f"PREFIX : <e{i}:> SELECT (COUNT(*) AS ?n) {{ _:b :p [] }}" for i in range(100)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(parse_query, texts)) == list(map(parse_query, texts))
