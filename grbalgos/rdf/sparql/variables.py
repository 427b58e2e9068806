"""The variables of a part of a query: those that it names, may bind, must bind, or must not see."""

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import Any, TypeVar

from grbalgos.rdf.sparql import algebra as a

T = TypeVar("T")
Names = frozenset[str]

_NEW_EACH_TIME = {"RAND", "BNODE", "UUID", "STRUUID"}


def remembered(function: Callable[[Any], T]) -> Callable[[Any], T]:
    """Work out a fact about a node once."""

    @wraps(function)
    def recalled(node: Any) -> T:
        if not isinstance(node, a.Node):
            return function(node)
        if function not in node.facts:
            node.facts.setdefault(function, function(node))  # of two threads, the first
        return node.facts[function]

    return recalled


def parts_of(node: object, closed: tuple[type, ...] = (a.Values,)) -> Iterator[object]:
    """`node` and all that is in it, but for the insides of what is `closed`."""
    pending = [node]
    while pending:
        part = pending.pop()
        if isinstance(part, tuple):
            pending += part
            continue
        yield part
        if isinstance(part, a.Node) and not isinstance(part, closed):
            pending += part.children()


@remembered
def mentioned(node: object) -> Names:
    """The variables that a pattern or an expression shares with what is around it."""
    names: set[str] = set()
    for part in parts_of(node, (a.Variable, a.Values, a.Select)):
        if isinstance(part, a.Variable):
            names.add(part.name)
        elif isinstance(part, a.Bind):
            names.add(part.variable)
        elif isinstance(part, a.Values | a.Select):
            names.update(part.variables)
    return frozenset(names)


def in_scope(pattern: a.Part) -> tuple[str, ...]:
    """Section 18.2.1: the names that `SELECT *` gives, in order. None starts with `_:`."""
    names: list[str] = []
    pending: list[object] = [pattern]
    while pending:
        match pending.pop():
            case a.Variable(name) | a.Bind(name):
                names.append(name)
            case a.Triple(subject, predicate, object_):
                pending += (object_, predicate, subject)
            case a.Triples(parts) | a.Group(parts) | a.Union(parts):
                pending += reversed(parts)
            case a.InGraph(graph, inner):
                pending += (inner, graph)
            case a.Optional(inner):
                pending.append(inner)
            case a.Values(variables=variables) | a.Select(variables=variables):
                names += variables
    return tuple(name for name in dict.fromkeys(names) if not name.startswith("_:"))


@remembered
def possible(pattern: a.Part) -> Names:
    """Those that some solution may bind. A blank node is known only to its own triples."""
    return frozenset(in_scope(pattern))


@remembered
def certain(pattern: a.Part) -> Names:
    """Those that every solution binds."""
    match pattern:
        case a.Triples():
            return mentioned(pattern)
        case a.Values(names, rows):
            columns = zip(names, *rows, strict=True)
            return frozenset(column[0] for column in columns if None not in column)
        case a.Union(patterns):
            return frozenset.intersection(*map(certain, patterns))
        case a.InGraph(name, inner):
            return certain(inner) | mentioned(name)
        case a.Group(parts):
            return frozenset().union(*map(certain, parts))
        case a.Select(where=where, grouping=None):
            return certain(where).intersection(pattern.variables)
        case a.Select(where=where, grouping=a.Grouping(keys)):
            plain = {name for name, key in keys if key == a.Variable(name)}
            return certain(where).intersection(plain, pattern.variables)
    return frozenset()


@remembered
def shielded(group: a.Group) -> Names:
    """Those that a filter, OPTIONAL, MINUS or BIND of the group may read while they are unbound.

    Joining rows that bind one of them first would change the answer. If the group makes new values,
    such as blank nodes, that holds for all its variables.
    """
    if makes_new_values(group):
        return mentioned(group)
    names: set[str] = set()
    bound: set[str] = set()
    for part in group.parts:
        if not isinstance(part, a.Pattern):
            names |= mentioned(part) - bound
        bound |= certain(part)
    return frozenset(names | mentioned(group.filters) - bound)


@remembered
def is_repeatable(node: object) -> bool:
    """Whether equal rows always give equal values."""
    return not any(map(_is_new, parts_of(node)))


@remembered
def makes_new_values(group: a.Group) -> bool:
    """Whether an expression of its own does. A pattern in it that does is solved only once."""
    binds = [part for part in group.parts if isinstance(part, a.Bind)]
    conditions = [part.pattern.filters for part in group.parts if isinstance(part, a.Optional)]
    return any(map(_is_new, parts_of((group.filters, *binds, *conditions), (a.Exists,))))


@remembered
def patterns_in(expressions: object) -> list[a.Pattern]:
    """Those of each EXISTS."""
    return [p.pattern for p in parts_of(expressions, (a.Exists,)) if isinstance(p, a.Exists)]


@remembered
def canonical(triple: a.Triple) -> list[str]:
    """A key that orders triples by what they hold. A deep path would overflow `repr`."""
    return [
        part if isinstance(part, str) else type(part).__name__
        for part in parts_of((triple.object, triple.subject, triple.predicate))
    ]


def connected(things: Iterable[T], names_of: Callable[[T], Names]) -> list[list[T]]:
    """The groups of `things` that shared variables hold together."""
    groups: list[tuple[set[str], list[T]]] = []
    for thing in things:
        names, members = set(names_of(thing)), [thing]
        for group in [group for group in groups if not names.isdisjoint(group[0])]:
            groups = [other for other in groups if other is not group]
            names, members = names | group[0], group[1] + members
        groups.append((names, members))
    return [members for _, members in groups]


def _is_new(part: object) -> bool:
    return isinstance(part, a.Call) and part.name in _NEW_EACH_TIME
