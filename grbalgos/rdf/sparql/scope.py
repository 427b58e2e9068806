"""Which variables a pattern may bind: SPARQL 1.1 Query, section 18.2.1."""

from grbalgos.rdf.sparql import algebra as a


def in_scope(pattern: a.Pattern | a.Optional | a.Minus | a.Bind) -> tuple[str, ...]:
    """The names that `SELECT *` gives, in order of first appearance: none that starts with `_:`."""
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
