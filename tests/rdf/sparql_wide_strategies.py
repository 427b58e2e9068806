"""Queries in the wider language, as text, on stores so dense that most of them have answers."""

from itertools import product

from hypothesis import strategies as st

from tests.rdf.sparql_planting import GRAPHS
from tests.rdf.sparql_strategies import ABSENT, pick

NODES = [":a", ":b", ":c", ":d"]
PREDICATES = [":p", ":q"]
VARIABLES = ["?s", "?t", "?u", "?v"]


@st.composite
def stores(draw, literals):
    """A dense core, and a few triples with literals, a rare predicate or a predicate as a node."""
    core = list(product(NODES, PREDICATES, NODES))
    fringe = st.tuples(
        pick(*NODES, ":p"), pick(*PREDICATES, ":r"), pick(*literals, *literals, ":q", ":g", ":a")
    )
    quads = []
    for graph in [None, *GRAPHS]:
        triples = draw(st.permutations(core))[: draw(pick(12, 16, 20, 8, 12, 3))]
        triples += draw(st.lists(fringe, min_size=2, max_size=8))
        fewest = 1 if graph else 0  # a named graph exists through its triples
        triples = triples[: draw(pick(*[None] * 12, fewest, 1))]
        quads += [(graph, *triple) for triple in dict.fromkeys(triples)]
    return quads


class Writer:
    """Draws one query. Each method that writes a pattern gives its text and its variables.

    SPARQL leaves the order of unlike literals open. So a query either has `mixed` literals, or has
    integers alone and may then use ORDER BY, MIN and MAX.
    """

    def __init__(self, draw, mixed):
        self.draw, self.mixed = draw, mixed
        self.literals = ("1", "2", "10", '"x"') if mixed else ("1", "2", "10")
        self.named = 0

    def one(self, *options):
        return self.draw(pick(*options))

    def new_variable(self):
        self.named += 1
        return f"?n{self.named}"

    def variable(self, scope):
        return self.one(*sorted(scope) * 3, *VARIABLES)

    def triples(self, scope):
        patterns = []
        for _ in range(self.one(1, 1, 2)):
            s = self.one(*VARIABLES[:2] * 4, *VARIABLES, ":a")
            o = self.one(*[name for name in VARIABLES if name != s] * 4, s, ":b", *sorted(scope))
            # Oxigraph drops the duplicates of `|`, and the zero-length path of a term
            # that is not in the graph: `sparql_oracle` checks those.
            patterns.append((s, self.one(*PREDICATES * 4, "?p", "^:p", ":p/:q", ":q+"), o))
        names = {slot for pattern in patterns for slot in pattern if slot.startswith("?")}
        return " ".join(f"{s} {p} {o} ." for s, p, o in patterns), names

    def values(self):
        names = self.draw(st.lists(pick(*VARIABLES), min_size=1, max_size=2, unique=True))
        cells = (*NODES, "UNDEF", "UNDEF", ABSENT, "1")
        rows = [" ".join(self.one(*cells) for _ in names) for _ in range(self.one(3, 4, 2, 4, 1))]
        return f"VALUES ({' '.join(names)}) {{ ({') ('.join(rows)}) }}", set(names)

    def value(self, scope, depth=1):
        kind = self.one("variable", "variable", "constant", *["sum", "if", "coalesce"] * depth)
        if kind == "variable":
            return self.variable(scope)
        if kind == "constant":
            return self.one(*self.literals, ":a", ":b", ABSENT)
        x, y = self.value(scope, 0), self.value(scope, 0)
        if kind == "sum":
            return f"({x} {self.one(*'+-*')} {self.one(y, '1', '2')})"
        return f"IF({self.test(scope, 0)}, {x}, {y})" if kind == "if" else f"COALESCE({x}, {y})"

    def test(self, scope, depth=1):
        kind = self.one(
            "!=", "!=", "=", "<", "call", "call", "in", *["logic", "logic", "!"] * depth
        )
        if kind == "logic":
            return f"({self.test(scope, 0)} {self.one('||', '||', '&&')} {self.test(scope, 0)})"
        if kind == "!":
            return f"(!{self.test(scope, 0)})"
        x = self.variable(scope)
        if kind == "call":
            return f"{self.one('BOUND', 'BOUND', 'isIRI', 'isIRI', 'isLiteral', 'isNumeric')}({x})"
        if kind == "in":
            return f"({x} {self.one('NOT IN', 'IN')} (:a, {self.value(scope, 0)}))"
        if kind == "<":
            return self.one(f"(STR({x}) <= STR({self.variable(scope)}))", f"({x} < 10)")
        return f"({x} {kind} {self.value(scope, depth)})"

    def group(self, depth, without=()):
        """`without` lists the kinds of part that are left out, at any depth."""
        kinds = ["triples", "VALUES", "BIND", "FILTER", "equality"]
        if depth:
            kinds += [
                "OPTIONAL",
                "OPTIONAL",
                "UNION",
                "MINUS",
                "EXISTS",
                "GRAPH",
                "SELECT",
                "group",
                "unbound",
            ]
        kinds = [kind for kind in kinds if kind not in without]
        parts = [self.one(*kinds) for _ in range(self.one(1, 2, 0, 3) if depth else self.one(0, 1))]
        if self.one(True, True, True, True, False):
            parts.insert(0, "triples")
        texts, scope = [], set()
        for kind in parts:
            text, names = self.part(kind, scope, depth - 1, without)
            texts.append(text)
            scope |= names
        return f"{{ {' '.join(texts)} }}", scope

    def part(self, kind, scope, depth, without):
        if kind == "triples":
            return self.triples(scope)
        if kind == "VALUES":
            return self.values()
        if kind == "FILTER":
            return f"FILTER({self.test(scope)})", set()
        if kind == "equality":
            return self.equality(scope)
        if kind == "unbound":
            name, start = self.new_variable(), self.variable(scope)
            condition = self.one("", f"FILTER({self.test(scope | {name}, 0)})")
            optional = f"OPTIONAL {{ {start} {self.one(*PREDICATES, ':r')} {name} {condition} }}"
            return f"{optional} FILTER(!BOUND({self.one(name, name, start)}))", {name, start}
        if kind == "BIND":
            name = self.one(self.new_variable(), *sorted(set(VARIABLES) - scope))
            is_test = self.mixed and self.one(False, True)
            return f"BIND({self.test(scope) if is_test else self.value(scope)} AS {name})", {name}
        if kind == "SELECT":
            text, names = self.select(depth, without)
            return f"{{ {text} }}", set(names)
        if kind == "EXISTS":
            # Substitution into these parts is undefined or disputed in the specification.
            text, _ = self.group(depth, (*without, "BIND", "VALUES", "MINUS", "SELECT"))
            return f"FILTER {self.one('EXISTS', 'NOT EXISTS')} {text}", set()
        if kind == "GRAPH":
            name = self.one("?g", "?g", *GRAPHS)
            text, names = self.group(depth, without)
            return f"GRAPH {name} {text}", names | ({name} & {"?g"})
        text, names = self.group(depth, without)
        if kind == "UNION":
            other, more = self.group(depth, without)
            return f"{text} UNION {other}", names | more
        return text if kind == "group" else f"{kind} {text}", set() if kind == "MINUS" else names

    def equality(self, scope):
        """The filters that the planner turns into candidates and joins."""
        x, term = self.variable(scope), self.one(*NODES, *self.literals)
        s, o = self.new_variable(), self.new_variable()
        y = self.one(s, o)
        named = [f"{x} = {term}", f"sameTerm({term}, {x})", f"{x} IN (:a, {term}, :a)"]
        named += [f"{x} = :b || {self.one(x, x, '?s')} = {term}", f"{x} != :a && {x} = {term}"]
        joins = [f"{x} = {y}", f"sameTerm({y}, {x})", f"STR({x}) = STR({y})", f"{y} = {x} + 1"]
        if self.one(True, False):
            return f"FILTER({self.one(*named)})", set()
        return f"{s} {self.one(*PREDICATES)} {o} FILTER({self.one(*joins)})", {s, o}

    def aggregate(self, where, scope):
        name = self.one("COUNT", "COUNT", "SUM", *[] if self.mixed else ["MIN", "MAX"])
        # Oxigraph's COUNT is unbound once its expression fails, where it should skip that row.
        argument = self.one(self.value(scope, 0), "*") if name == "COUNT" else self.value(scope)
        if argument == "*" and "/" in where:
            return "COUNT(*)"  # Oxigraph's DISTINCT * sees the hidden middle of a path
        return f"{name}({self.one('', 'DISTINCT ')}{argument})"

    def select(self, depth, without=()):
        """The text of a SELECT, and its columns. Any ORDER BY is total, so LIMIT has one answer."""
        where, scope = self.group(depth, without)
        names = self.draw(st.permutations(sorted(scope) or ["?s"]))[: self.one(4, 2, 3, 1)]
        items, modifiers = list(names), []
        if self.one(False, False, True):
            names = names[: self.one(1, 0, 2)]
            modifiers += [f"GROUP BY {' '.join(names)}"] * bool(names)
            totals = {
                self.new_variable(): self.aggregate(where, scope) for _ in range(self.one(1, 2))
            }
            items = names + [f"({total} AS {name})" for name, total in totals.items()]
            names = names + list(totals)
            if self.one(False, False, False, True):
                modifiers.append(f"HAVING ({self.aggregate(where, scope)} != 1)")
        if not self.mixed and self.one(True, False):
            keys = [f"{self.one('ASC', 'DESC')}({name})" for name in names]
            modifiers += ["ORDER BY", *self.draw(st.permutations(keys))]
            modifiers.append(self.one("LIMIT 5", "", "LIMIT 1", "LIMIT 3 OFFSET 1"))
        head = f"SELECT {self.one('', '', 'DISTINCT ')}{' '.join(items)}"
        if "VALUES" not in without and not modifiers and self.one(*[False] * 5, True):
            modifiers.append(self.values()[0])
        return " ".join([head, where, *modifiers]), names


@st.composite
def wide_cases(draw):
    """Quads, and the text of a SELECT."""
    writer = Writer(draw, mixed=draw(st.booleans()))
    text, _ = writer.select(depth=draw(pick(1, 2)))
    return draw(stores(writer.literals)), text
