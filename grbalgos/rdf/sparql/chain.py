"""Match a pattern graph by a chain of products. Each variable has a vector of candidates.

    forward    M = diag(?x) × P × diag(?y)       every edge once, the cheapest first;
               ?x = rows(M), ?y = columns(M)     each shrinks the candidates at both its ends
    back       M = M × diag(?y), ?x ∧= rows(M)   from the leaves of a spanning tree to its root
    list       T = pick(?x) × M                  from the root out, one variable a product
               T<T> = pick(?z) × N               an edge outside the tree closes a cycle

After the pass back, every entry of a tree's matrices leads to a solution (Yannakakis, VLDB 1981),
so listing meets no dead end. On a cycle, semi-joins alone leave wrong candidates: the masked
product removes them, so the answer is exact.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass

import polars as pl
from graphblas import Matrix, Vector, semiring

from grbalgos.rdf.matrices import both, columns_of, rows_of
from grbalgos.rdf.sparql.budget import Budget
from grbalgos.rdf.sparql.explain import Log, shown
from grbalgos.rdf.sparql.listing import Extension, Reduced, list_solutions
from grbalgos.rdf.sparql.pattern_graph import Constraint, PatternEdge, PatternGraph

COLUMN_COST = 5  # choosing a matrix's columns takes about this many times what its rows take


class _NoMatch(Exception):
    """Some variable has no candidate left."""


def match(pattern: PatternGraph, budget: Budget, log: Log, limit: int | None) -> list[pl.DataFrame]:
    """A table for each connected part of the pattern. With `limit`, so many rows are enough."""
    chain = _Chain(budget, log)
    try:
        with log.under("candidates"):
            chain.constrain(pattern.constraints)
        with log.under("forward"):
            trees = chain.spanning_trees(chain.forward(pattern.edges))
        with log.under("back"):
            for extensions in trees.values():
                chain.back(extensions)
    except _NoMatch:
        return [pl.DataFrame()]
    with log.under("list"):
        return [
            list_solutions(root, chain.candidates[root], extensions, budget, log, limit)
            for root, extensions in trees.items()
        ]


@dataclass
class _Chain:
    budget: Budget
    log: Log

    def __post_init__(self) -> None:
        self.candidates: dict[str, Vector] = {}
        self.counts: dict[str, int] = {}

    def constrain(self, constraints: list[Constraint]) -> None:
        for variable, formula, terms in sorted(constraints, key=lambda c: c.terms.nvals):
            self._narrow(variable, formula, terms)

    def forward(self, edges: list[PatternEdge]) -> list[Reduced]:
        def work(choice: tuple[PatternEdge, bool]) -> float:
            x, y = choice[0].ends(choice[1])
            entries = choice[0].link.work(self.counts.get(x), choice[1])
            return entries * (COLUMN_COST if y in self.counts else 1)

        uses = Counter(variable for edge in edges for variable in edge.ends(True))
        pending, reduced = list(edges), []
        while pending:
            edge, forward = min(((e, way) for e in pending for way in (True, False)), key=work)
            pending.remove(edge)
            reduced.append(self._reduce(edge, forward, is_leaf=uses[edge.ends(forward)[1]] == 1))
        return reduced

    def _reduce(self, edge: PatternEdge, forward: bool, is_leaf: bool) -> Reduced:
        x, y = edge.ends(forward)
        formula = edge.link.name if forward else f"{edge.link.name}ᵀ"
        formula = f"diag({shown(x)}) × {formula}" if x in self.candidates else formula
        M = edge.link.leaving(self.candidates.get(x), forward)
        if edge.is_loop:
            M, formula = M.select("diag").new(), f"I ∧ {formula}"
        if y in self.candidates:
            heads, formula = columns_of(M), f"{formula} × diag({shown(y)})"
            if self._set(y, both(heads, self.candidates[y])) < heads.nvals:
                M = _keep_columns(M, self.candidates[y])
        elif not is_leaf:  # no other edge would read a leaf's candidates
            self._set(y, columns_of(M))
        name = self.log.new_name("M")
        self._note(f"{name} = {formula}", M.nvals, "pair")
        return Reduced(name, M, x, y, self._set(x, rows_of(M)), self.counts.get(y, 0))

    def spanning_trees(self, edges: list[Reduced]) -> dict[str, list[Extension]]:
        """From where the pass forward began, always along the edge that adds the fewest rows."""
        touching = defaultdict(list)
        for edge in edges:
            touching[edge.tail].append(edge)
            touching[edge.head].append(edge)
        trees: dict[str, list[Extension]] = {}
        bound: set[str] = set()
        for root in [*(edge.tail for edge in edges), *self.counts]:
            if root in bound:
                continue
            trees[root], reachable, variable = [], defaultdict(list), root
            while True:
                bound.add(variable)
                for edge in touching[variable]:
                    if (far := edge.other_end(variable)) not in bound:
                        reachable[far].append(edge.starting_at(variable))
                if not reachable:
                    break
                # A variable that closes a cycle comes first: it can only lessen the rows.
                variable = min(reachable, key=lambda v: _promise(reachable[v]))
                along, *closing = sorted(reachable.pop(variable), key=Reduced.fan_out)
                trees[root].append(Extension(along, closing))
        return trees

    def back(self, extensions: list[Extension]) -> None:
        for along, closing in reversed(extensions):
            for edge in (along, *closing):
                if self.counts.get(edge.head, 0) < edge.heads:
                    edge.matrix = _keep_columns(edge.matrix, self.candidates[edge.head])
                    formula = f"{edge.name} = {edge.name} × diag({shown(edge.head)})"
                    self._note(formula, edge.matrix.nvals, "pair")
                    tails = rows_of(edge.matrix)
                    edge.tails = tails.nvals
                    self._narrow(edge.tail, f"rows({edge.name})", tails)

    def _narrow(self, variable: str, formula: str, terms: Vector) -> None:
        known = self.candidates.get(variable)
        count = self._set(variable, terms if known is None else both(known, terms))
        self._note(f"{shown(variable)} {'=' if known is None else '∧='} {formula}", count)

    def _set(self, variable: str, terms: Vector) -> int:
        self.candidates[variable], self.counts[variable] = terms, terms.nvals
        return self.counts[variable]

    def _note(self, formula: str, size: int, unit: str = "term") -> None:
        self.log.note(formula, size, unit)
        self.budget.check_time()
        if not size:
            raise _NoMatch


def _keep_columns(M: Matrix, c: Vector) -> Matrix:
    """M × diag(c), with M's own values: those of a path are counts."""
    over = semiring.any_pair[bool] if M.dtype == bool else semiring.any_first[M.dtype]
    return over(M @ c.diag()).new()


def _promise(edges: list[Reduced]) -> tuple[int, float]:
    return -len(edges), min(edge.fan_out() for edge in edges)
