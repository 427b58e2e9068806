"""Evaluate the algebra: graph patterns by `chain`, the relational rest on tables of ids."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from itertools import count

import polars as pl

from grbalgos.rdf.dictionary import ID, QueryTerms
from grbalgos.rdf.matrices import GraphMatrices, vector_of
from grbalgos.rdf.sparql import algebra, expressions, tables
from grbalgos.rdf.sparql.algebra import Expression, Pattern, Variable
from grbalgos.rdf.sparql.budget import Budget
from grbalgos.rdf.sparql.chain import match
from grbalgos.rdf.sparql.explain import Log, shown
from grbalgos.rdf.sparql.graphs import QueryGraphs
from grbalgos.rdf.sparql.mentions import is_repeatable, mentioned, parts_of
from grbalgos.rdf.sparql.pattern_graph import Constraint, PatternReader
from grbalgos.rdf.sparql.scope import in_scope
from grbalgos.rdf.sparql.tables import Table

Hints = Mapping[str, pl.Series]


class Run:
    """What all the steps of one run of a query share."""

    def __init__(self, query: algebra.Query, graphs: QueryGraphs, budget: Budget) -> None:
        self.graphs, self.budget, self.base = graphs, budget, query.base
        self.terms = QueryTerms(graphs.stored.dataset.terms)
        self.now = datetime.now(UTC)
        self.log = Log(query.prefixes)
        self.reader = PatternReader(self.terms, budget, self.log)
        self.numbers = count()


@dataclass(frozen=True)
class Scope:
    """Where a pattern is evaluated. It is also the `Context` of the expressions there.

    `seed` holds the bindings from outside, of EXISTS or of the caller: each solution extends one of
    its rows. `hints` holds, for some variables, every value that the outside can use; a solution
    with another value may be left out.
    """

    run: Run
    graph: GraphMatrices
    seed: Table | None = None
    hints: Hints = field(default_factory=dict)

    @property
    def terms(self) -> QueryTerms:
        return self.run.terms

    @property
    def base(self) -> str | None:
        return self.run.base

    @property
    def now(self) -> datetime:
        return self.run.now

    def check_time(self) -> None:
        self.run.budget.check_time()

    def exists(self, pattern: Pattern, table: Table) -> pl.Series:
        """All rows at once: each distinct binding seeds the pattern, and keeps its number."""
        outer = tables.project(table, sorted(mentioned(pattern).intersection(table.columns)))
        with self.run.log.under("EXISTS"):
            if not outer.width:
                found = evaluate(pattern, Scope(self.run, self.graph), limit=1).height > 0
                return pl.repeat(found, table.height, eager=True)
            number = f"_:row#{next(self.run.numbers)}"
            seed = tables.distinct(outer).with_row_index(number)
            matched = evaluate(pattern, Scope(self.run, self.graph, seed))
        numbers = outer.join(seed, outer.columns, nulls_equal=True, maintain_order="left")[number]
        return numbers.is_in(tables.project(matched, [number])[number].implode())

    def beside(self, pattern: Pattern, hints: Hints) -> "Scope":
        """For a pattern that will be combined with rows that already extend the seed."""
        needs_seed = self.seed is not None and not mentioned(pattern).isdisjoint(self.seed.columns)
        return Scope(self.run, self.graph, self.seed if needs_seed else None, hints)

    def noted(self, formula: str, table: Table) -> Table:
        self.run.log.note(formula, table.height, "row")
        self.run.budget.check_rows(table.height)
        return table


def evaluate(pattern: Pattern, scope: Scope, limit: int | None = None) -> Table:
    """The solutions of `pattern`. With `limit`, any so many of them are enough."""
    if isinstance(pattern, algebra.Union):
        branches, rows = [], 0
        for number, branch in enumerate(pattern.patterns, start=1):
            with scope.run.log.under(f"UNION, branch {number}"):
                branches.append(evaluate(branch, scope, limit))
            scope.run.budget.check_rows(rows := rows + branches[-1].height)
        return scope.noted("union", tables.union(branches))
    if isinstance(pattern, algebra.InGraph):
        return _in_graph(pattern, scope, limit)
    group = pattern if isinstance(pattern, algebra.Group) else algebra.Group((pattern,))
    filters = list(group.filters)
    operands: list[Pattern] = []  # neighbours that are joined, and so may be taken in any order
    table = scope.seed
    for at, part in enumerate(group.parts):
        if not isinstance(part, algebra.Optional | algebra.Minus | algebra.Bind):
            operands.append(part)
            continue
        table, operands = _join_all(table, operands, filters, scope), []
        if isinstance(part, algebra.Optional):
            table = _optional(table, part.pattern, scope)
        elif isinstance(part, algebra.Minus):
            table = _minus(table, algebra.Group(group.parts[:at]), part.pattern, scope)
        else:
            table = _bind(table, part, scope)
    table = _join_all(table, operands, filters, scope, None if group.filters else limit)
    return _filter(table, filters, scope)


def select(query: algebra.Select, scope: Scope, limit: int | None = None) -> Table:
    """The rows of a query or a subquery, with just its variables."""
    limit = min((n for n in (limit, query.limit) if n is not None), default=None)
    stop = None if limit is None else query.offset + limit
    needs_all = query.grouping or query.having or query.values or query.order or query.distinct
    values = _values(query.values, scope) if query.values else None
    if values is not None and not query.grouping:
        scope = replace(scope, hints=_hints(scope.hints, values))
    table = evaluate(query.where, scope, None if needs_all else stop)
    if query.grouping:
        grouped = expressions.group(table, query.grouping, scope)
        table = scope.noted(scope.run.log.grouping(query.grouping), grouped)
    table = _filter(table, query.having, scope)
    if values is not None:
        table = _join(table, values, scope)
    for bind in query.binds:
        table = _bind(table, bind, scope)
    if query.order and table.width:
        table = scope.noted("order", table[expressions.ordering(table, query.order, scope)])
    table = tables.project(table, query.variables)
    if query.distinct:
        table = scope.noted("distinct", tables.distinct(table))
    if query.offset or stop is not None:
        end = table.height if stop is None else min(stop, table.height)
        table = scope.noted("slice", table.head(end).tail(max(end - query.offset, 0)))
    return table


def _join_all(
    table: Table | None,
    patterns: list[Pattern],
    filters: list[Expression],
    scope: Scope,
    limit: int | None = None,
) -> Table:
    """Join `table` with `patterns`. A filter is applied, and taken off the list, when it can be."""
    operands = [] if table is None else [table]
    triples = [t for part in patterns if isinstance(part, algebra.Triples) for t in part.triples]
    others = [p for p in patterns if isinstance(p, algebra.Union | algebra.InGraph | algebra.Group)]
    for part in patterns:  # these two take no hints, so they go first and give some
        if isinstance(part, algebra.Values):
            operands.append(_values(part, scope))
        elif isinstance(part, algebra.Select):
            with scope.run.log.under("subquery"):
                operands.append(select(part, Scope(scope.run, scope.graph)))
    enough = limit if not operands and bool(triples) + len(others) == 1 else None
    if triples:
        operands += _match(triples, replace(scope, hints=_hints(scope.hints, *operands)), enough)
    for part in others:
        operands.append(evaluate(part, scope.beside(part, _hints(scope.hints, *operands)), enough))

    operands = sorted((_filter_early(each, filters, scope) for each in operands), key=len)
    table = operands.pop(0) if operands else tables.unit()
    while operands:  # the smallest that shares a variable; a cross product only if none does
        bound = set(table.columns)
        at = next((i for i, each in enumerate(operands) if bound.intersection(each.columns)), 0)
        operand = operands.pop(at)
        table = _join(table, operand, scope, None if operands else limit)
        table = _filter_early(table, filters, scope)
    return table


def _match(
    triples: list[algebra.Triple], scope: Scope, limit: int | None, graph: Variable | None = None
) -> list[Table]:
    run, names = scope.run, sorted(mentioned((*triples, graph)))
    with run.log.under(" ".join(["match", *map(shown, names)])):
        pattern = run.reader.read(triples, scope.graph, graph)
        for name in names:
            if name in scope.hints:
                terms = vector_of(scope.hints[name], scope.graph.size)
                pattern.constraints.append(Constraint(name, "its values so far", terms))
        return pattern.tables + match(
            pattern, run.budget, run.log, None if pattern.tables else limit
        )


def _hints(known: Hints, *sources: Table) -> Hints:
    hints = dict(known)
    for column in (column for table in sources for column in table if not column.has_nulls()):
        if len(column) < len(hints.get(column.name, range(len(column) + 1))):
            hints[column.name] = column
    return hints


def _join(left: Table, right: Table, scope: Scope, limit: int | None = None) -> Table:
    on = " ".join(shown(name) for name in left.columns if name in right.columns)
    joined = tables.join(left, right, scope.run.budget, limit)
    return scope.noted(f"join on {on}" if on else "cross product", joined)


def _optional(left: Table, group: algebra.Group, scope: Scope) -> Table:
    pattern = algebra.Group(group.parts)
    with scope.run.log.under("OPTIONAL"):
        right = evaluate(pattern, scope.beside(pattern, _hints({}, left)))
    filters = group.filters
    condition = algebra.Call("&&", filters) if len(filters) > 1 else next(iter(filters), None)
    keep = None if condition is None else partial(expressions.holds, condition, context=scope)
    return scope.noted("left join", tables.left_join(left, right, keep, scope.run.budget))


def _minus(left: Table, before: Pattern, pattern: Pattern, scope: Scope) -> Table:
    with scope.run.log.under("MINUS"):
        right = evaluate(pattern, scope.beside(pattern, _hints({}, left)))
    shared = set(in_scope(before)).intersection(in_scope(pattern))
    return scope.noted("anti-join", tables.minus(left, right, shared))


def _bind(table: Table, bind: algebra.Bind, scope: Scope) -> Table:
    values = expressions.compute(bind.expression, table, scope).alias(bind.variable)
    if bind.variable in table.columns:  # by the seed
        given = table[bind.variable]
        table = table.with_columns(values.fill_null(given)).filter(
            (values == given).fill_null(True)
        )
    else:
        table = pl.DataFrame([*table, values])
    formula = scope.run.log.expression(bind.expression)
    return scope.noted(f"bind {shown(bind.variable)} = {formula}", table)


def _filter(table: Table, conditions: Iterable[Expression], scope: Scope) -> Table:
    for condition in conditions:
        formula = f"filter {scope.run.log.expression(condition)}"
        table = scope.noted(formula, table.filter(expressions.holds(condition, table, scope)))
    return table


def _filter_early(table: Table, filters: list[Expression], scope: Scope) -> Table:
    """Apply those `filters` whose variables every row binds: no later step can change them."""
    if not filters:
        return table
    bound = {column.name for column in table if not column.has_nulls()}
    ready = [each for each in filters if mentioned(each) <= bound and is_repeatable(each)]
    filters[:] = [each for each in filters if not any(each is done for done in ready)]
    return _filter(table, ready, scope)


def _values(values: algebra.Values, scope: Scope) -> Table:
    columns = {
        name: scope.terms.encode(pl.Series([row[i] for row in values.rows], dtype=pl.String))
        for i, name in enumerate(values.variables)
    }
    table = pl.DataFrame(columns) if columns else pl.DataFrame(height=len(values.rows))
    return scope.noted(" ".join(["VALUES", *map(shown, values.variables)]), table)


def _in_graph(pattern: algebra.InGraph, scope: Scope, limit: int | None) -> Table:
    run, name = scope.run, pattern.name
    if isinstance(name, str):
        found = run.terms.stored.find(name)
        if found is None or found not in run.graphs.names:
            return scope.noted(f"GRAPH {run.log.term(name)}, which is not there", pl.DataFrame())
        with run.log.under(f"GRAPH {run.log.term(name)}"):
            return evaluate(
                pattern.pattern, replace(scope, graph=run.graphs.stored.graph(found)), limit
            )

    hints = scope.hints if scope.seed is None else _hints(scope.hints, scope.seed)
    if group := _plain_group(pattern.pattern, name):  # all graphs at once, as a fourth column
        triples, filters = group
        enough = None if filters or scope.seed is not None else limit
        table, *rest = _match(triples, Scope(run, run.graphs.all_named, hints=hints), enough, name)
        for other in rest if scope.seed is None else [*rest, scope.seed]:
            table = _join(table, other, scope)
        return _filter(table, filters, scope)
    names, parts, rows = run.graphs.names, [pl.DataFrame()], 0
    for graph in sorted(
        names.intersection(hints[name.name].unique()) if name.name in hints else names
    ):
        with run.log.under(f"GRAPH {run.log.term(run.terms.stored.keys[graph])}"):
            table = evaluate(pattern.pattern, replace(scope, graph=run.graphs.stored.graph(graph)))
            parts.append(_join(table, pl.Series(name.name, [graph], ID).to_frame(), scope))
        run.budget.check_rows(rows := rows + parts[-1].height)
    return scope.noted("union of the graphs", tables.union(parts))


def _plain_group(
    pattern: Pattern, graph: Variable
) -> tuple[list[algebra.Triple], tuple[Expression, ...]] | None:
    """The triples and filters of a group that has no more, and in which the graph plays no part."""
    match pattern:
        case algebra.Group((algebra.Triples(triples),), filters) if triples:
            has_paths = not all(isinstance(each.predicate, Variable | str) for each in triples)
            if not has_paths and not any(
                part == graph or isinstance(part, algebra.Exists) for part in parts_of(filters)
            ):
                return list(triples), filters
    return None
