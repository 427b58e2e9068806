"""A basic graph pattern as a graph of its own: a vertex for each variable, a matrix on each edge.

?x :p ?y      the edge ?x → ?y, with the matrix of :p
?x :p :c      no edge: ?x must be in column :c of that matrix
?x :p/:q ?y   two edges, through a new variable
?x ?p ?y      a new variable for the triple itself, with an edge to each of its three terms
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import polars as pl
from graphblas import Vector

from grbalgos.rdf.dictionary import ID, QueryTerms
from grbalgos.rdf.matrices import GraphMatrices
from grbalgos.rdf.sparql import algebra, paths
from grbalgos.rdf.sparql.algebra import Slot, Triple, Variable
from grbalgos.rdf.sparql.budget import Budget
from grbalgos.rdf.sparql.explain import Log
from grbalgos.rdf.sparql.mentions import parts_of


class PatternEdge(NamedTuple):
    tail: str
    link: paths.Link
    head: str
    is_loop: bool = False  # then `head` is a new name for `tail`

    def ends(self, forward: bool) -> tuple[str, str]:
        return (self.tail, self.head) if forward else (self.head, self.tail)


class Constraint(NamedTuple):
    """`variable` must be one of `terms`, which `formula` computes."""

    variable: str
    formula: str
    terms: Vector


@dataclass
class PatternGraph:
    edges: list[PatternEdge] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    tables: list[pl.DataFrame] = field(default_factory=list)  # matches that need no matrix


class PatternReader:
    """Reads the patterns of one run of a query, so that the variables it makes never clash."""

    def __init__(self, terms: QueryTerms, budget: Budget, log: Log) -> None:
        self._terms, self._budget, self._log = terms, budget, log
        self._numbers = count(1)

    def read(
        self, triples: list[Triple], graph: GraphMatrices, graph_name: Variable | None = None
    ) -> PatternGraph:
        """With `graph_name`, `graph` holds many graphs, and no predicate may be a path."""
        pattern = PatternGraph()
        for triple in sorted(triples, key=_canonical):  # so that the text's order never counts
            if isinstance(triple.predicate, Variable) or graph_name:
                quad = self._new_variable("triple")
                roles = {"subject": triple.subject, "predicate": triple.predicate}
                for role, slot in {**roles, "object": triple.object, "graph": graph_name}.items():
                    if isinstance(slot, Variable | str):
                        self._add(pattern, quad, paths.Edge(role, graph.role(role)), slot, graph)
            else:
                for tail, path, head in self._split(
                    triple.subject, triple.predicate, triple.object
                ):
                    self._add(pattern, tail, self._link(path, graph), head, graph)
        return pattern

    def _new_variable(self, stem: str) -> Variable:
        return Variable(f"_:{stem}#{next(self._numbers)}")

    def _split(
        self, tail: Slot, path: algebra.Path, head: Slot
    ) -> Iterator[tuple[Slot, algebra.Path, Slot]]:
        if isinstance(path, algebra.Inverse):
            yield from self._split(head, path.path, tail)
        elif isinstance(path, algebra.Sequence):
            stops = [tail, *(self._new_variable("via") for _ in path.paths[1:]), head]
            for start, part, stop in zip(stops, path.paths, stops[1:], strict=False):
                yield from self._split(start, part, stop)
        else:
            yield tail, path, head

    def _link(self, path: algebra.Path, graph: GraphMatrices) -> paths.Link:
        find, term = self._terms.stored.find, self._log.term
        match path:
            case str():
                return paths.Edge(term(path), graph.predicate(find(path)))
            case algebra.Negated(keys):
                others = graph.all_but([found for key in keys if (found := find(key)) is not None])
                return paths.Edge(f"!({'|'.join(map(term, keys))})", others)
            case algebra.Inverse(inner):
                return paths.Reversed(self._link(inner, graph))
            case algebra.Alternative(parts):
                return paths.Sum([self._link(part, graph) for part in parts])
            case algebra.Sequence(parts):
                return paths.Product([self._link(part, graph) for part in parts], self._budget)
            case algebra.Repeat(inner, times):
                return paths.Closure(self._link(inner, graph), times, graph, self._budget)

    def _add(
        self, pattern: PatternGraph, tail: Slot, link: paths.Link, head: Slot, graph: GraphMatrices
    ) -> None:
        ids = {end: self._terms.stored.find(end) for end in (tail, head) if isinstance(end, str)}
        for key, found in ids.items():
            if found is None or (link.stays(tail == head) and found not in graph.nodes):
                other = head if key == tail else tail
                pattern.tables.append(self._outside_the_graph(key, link, other))
                return

        def variable_for(end: Slot) -> str:
            if isinstance(end, Variable):
                return end.name
            name, only = self._new_variable("term").name, Vector(bool, graph.size)
            only[ids[end]] = True
            pattern.constraints.append(Constraint(name, f"{{{self._log.term(end)}}}", only))
            return name

        if isinstance(link, paths.Edge) and isinstance(head, str):
            column = link.relation.matrix(forward=False)[ids[head], :].new()
            formula = f"{link.name}[:, {self._log.term(head)}]"
            pattern.constraints.append(Constraint(variable_for(tail), formula, column))
        elif isinstance(link, paths.Edge) and isinstance(tail, str):
            row = link.relation.matrix(forward=True)[ids[tail], :].new()
            formula = f"{link.name}[{self._log.term(tail)}, :]"
            pattern.constraints.append(Constraint(variable_for(head), formula, row))
        elif isinstance(tail, Variable) and tail == head:
            pattern.edges.append(
                PatternEdge(tail.name, link, self._new_variable("same").name, True)
            )
        else:
            pattern.edges.append(PatternEdge(variable_for(tail), link, variable_for(head)))

    def _outside_the_graph(self, key: str, link: paths.Link, other: Slot) -> pl.DataFrame:
        """A term without edges matches only by a path of length zero."""
        matches = link.stays(other == key) if isinstance(other, Variable) or other == key else 0
        self._log.note(f"{link.name} at {self._log.term(key)}, which has no edge", matches, "row")
        if isinstance(other, Variable):
            return pl.Series(other.name, [self._terms.encode_one(key)] * matches, ID).to_frame()
        return pl.DataFrame(height=matches)


def _canonical(triple: Triple) -> list[str]:
    """A key that orders triples by what they hold. A deep path would overflow `repr`."""
    return [
        part if isinstance(part, str) else type(part).__name__
        for part in parts_of((triple.object, triple.subject, triple.predicate))
    ]
