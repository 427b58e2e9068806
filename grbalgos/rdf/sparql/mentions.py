"""What a part of a query refers to."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass

from grbalgos.rdf.sparql.algebra import Bind, Call, Select, Values, Variable

_NEW_EACH_TIME = {"RAND", "BNODE", "UUID", "STRUUID"}


def mentioned(node: object) -> set[str]:
    """The variables that a pattern or an expression shares with what is around it."""
    names: set[str] = set()
    for part in parts_of(node):
        if isinstance(part, Variable):
            names.add(part.name)
        elif isinstance(part, Bind):
            names.add(part.variable)
        elif isinstance(part, Values | Select):
            names.update(part.variables)
    return names


def is_repeatable(expression: object) -> bool:
    """Whether equal rows always give equal values."""
    return not any(isinstance(p, Call) and p.name in _NEW_EACH_TIME for p in parts_of(expression))


def parts_of(node: object) -> Iterator[object]:
    """`node` and all that is in it, but for the insides of subqueries and of VALUES."""
    pending = [node]
    while pending:
        part = pending.pop()
        if isinstance(part, tuple):
            pending.extend(part)
            continue
        yield part
        if is_dataclass(part) and not isinstance(part, Values | Select):
            pending.extend(getattr(part, field.name) for field in fields(part))
