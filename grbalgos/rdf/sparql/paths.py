"""Property paths as matrices. `leaving(c)` is diag(c) × M: only the rows that are asked for.

    ^p      Pᵀ                  p|q     P + Q
    p/q     P × Q               p?      I ∨ P
    p+      P ∨ P² ∨ …          p*      I ∨ P ∨ P² ∨ …

`|` and `/` keep each way of matching, so their entries are counts. The others give sets.
"""

from abc import ABC, abstractmethod

import numpy as np
from graphblas import Matrix, Vector, binary, semiring, unary

from grbalgos.rdf.matrices import GraphMatrices, Relation, both, columns_of, rows_of
from grbalgos.rdf.sparql import budget as budgets
from grbalgos.rdf.sparql.budget import Budget

COUNT = "FP64"  # exact far past any number of rows, and it cannot wrap
CLOSURE_STEPS = 4  # a guess, used only to order the products


class Link(ABC):
    """A matrix between two variables, written `name`, or `name`ᵀ if read backward."""

    name: str

    @abstractmethod
    def leaving(self, c: Vector | None, forward: bool) -> Matrix:
        """diag(c) × M, or diag(c) × Mᵀ. Without c, every row."""

    @abstractmethod
    def work(self, rows: int | None, forward: bool) -> float:
        """About how many entries `leaving` reads for so many rows."""

    @abstractmethod
    def stays(self, both_ends_given: bool) -> int:
        """The matches from a term outside the graph to itself, which take no edge."""

    def product(self, F: Matrix, forward: bool) -> Matrix:
        """Rows of M that include all those by which F × M multiplies."""
        return self.leaving(columns_of(F), forward)


class Edge(Link):
    """One stored matrix."""

    def __init__(self, name: str, relation: Relation) -> None:
        self.name, self.relation = name, relation

    def leaving(self, c: Vector | None, forward: bool) -> Matrix:
        M = self.relation.matrix(forward)
        return M if c is None else semiring.any_pair[bool](c.diag() @ M).new()

    def work(self, rows: int | None, forward: bool) -> float:
        if rows is None:
            return self.relation.pairs + (not forward)  # the transpose may have to be built
        return min(rows * self.relation.fan_out(forward), self.relation.pairs)

    def stays(self, both_ends_given: bool) -> int:
        return 0

    def product(self, F: Matrix, forward: bool) -> Matrix:
        return self.relation.matrix(forward)


class Reversed(Link):
    def __init__(self, link: Link) -> None:
        self.name, self.link = f"{link.name}ᵀ", link

    def leaving(self, c: Vector | None, forward: bool) -> Matrix:
        return self.link.leaving(c, not forward)

    def work(self, rows: int | None, forward: bool) -> float:
        return self.link.work(rows, not forward)

    def stays(self, both_ends_given: bool) -> int:
        return self.link.stays(both_ends_given)

    def product(self, F: Matrix, forward: bool) -> Matrix:
        return self.link.product(F, not forward)


class Sum(Link):
    def __init__(self, links: list[Link]) -> None:
        self.name, self.links = f"({' + '.join(link.name for link in links)})", links

    def leaving(self, c: Vector | None, forward: bool) -> Matrix:
        M = self.links[0].leaving(c, forward)
        for link in self.links[1:]:
            M = binary.plus[COUNT](M | link.leaving(c, forward)).new()
        return M

    def work(self, rows: int | None, forward: bool) -> float:
        return sum(link.work(rows, forward) for link in self.links)

    def stays(self, both_ends_given: bool) -> int:
        return sum(link.stays(both_ends_given) for link in self.links)


class Product(Link):
    def __init__(self, links: list[Link], budget: Budget) -> None:
        self.name = f"({' × '.join(link.name for link in links)})"
        self.links, self.budget = links, budget

    def leaving(self, c: Vector | None, forward: bool) -> Matrix:
        first, *rest = self.links if forward else self.links[::-1]
        R = first.leaving(c, forward)
        for link in rest:
            R = _multiply(R, link.product(R, forward), semiring.plus_times[COUNT], self.budget)
        return R

    def work(self, rows: int | None, forward: bool) -> float:
        return sum(link.work(rows, forward) for link in self.links)

    def stays(self, both_ends_given: bool) -> int:
        # The term in the middle is a variable's, so it is outside the graph only if both halves
        # are given it.
        first, second, *rest = self.links
        return first.stays(False) * second.stays(False) if both_ends_given and not rest else 0


class Closure(Link):
    def __init__(self, link: Link, times: str, graph: GraphMatrices, budget: Budget) -> None:
        self.name = f"(I ∨ {link.name})" if times == "?" else f"({link.name}){times}"
        self.link, self.times, self.graph, self.budget = link, times, graph, budget

    def leaving(self, c: Vector | None, forward: bool) -> Matrix:
        R = self.link.leaving(c, forward).apply(unary.one[bool]).new()
        if self.times != "?":
            R = self._closed(R, forward)
        if self.times != "+":
            identity = (self.graph.nodes if c is None else both(c, self.graph.nodes)).diag()
            R = _either(R, identity)
        return R

    def _closed(self, frontier: Matrix, forward: bool) -> Matrix:
        """A breadth-first search from every row at once: F<¬seen> = F × M, until F is empty."""
        # Merging rewrites all that is seen, so on a deep search the last few levels wait apart.
        settled, recent = frontier.dup(clear=True), frontier
        while frontier.nvals:
            M = self.link.product(frontier, forward)
            frontier = _multiply(frontier, M, semiring.any_pair[bool], self.budget)
            for seen in (recent, settled):
                if (known := binary.pair[bool](frontier & seen).new()).nvals:
                    frontier = frontier.dup(mask=~known.S)
            recent = _either(recent, frontier)
            if recent.nvals**2 > settled.nvals * frontier.nvals + budgets.SLAB:
                settled, recent = _either(settled, recent), recent.dup(clear=True)
            self.budget.check_pairs(settled.nvals + recent.nvals)
        return _either(settled, recent)

    def work(self, rows: int | None, forward: bool) -> float:
        if rows is None:  # every start: the last resort
            return float(self.graph.size) ** 2 + self.link.work(None, forward)
        return CLOSURE_STEPS * self.link.work(rows, forward)

    def stays(self, both_ends_given: bool) -> int:
        return min(self.link.stays(False), 1) if self.times == "+" else 1


def _either(A: Matrix, B: Matrix) -> Matrix:
    return binary.pair[bool](A | B).new()


def _multiply(A: Matrix, B: Matrix, over: object, budget: Budget) -> Matrix:
    """A × B, by halves of A's rows while it is large, so that the limits can stop it in time."""
    if A.nvals * B.nvals > budgets.SLAB and _multiplications(A, B) > budgets.SLAB:
        rows = rows_of(A).to_coo(values=False)[0]
        if len(rows) > 1:
            middle = np.int64(rows[len(rows) // 2 - 1])
            top, bottom = (A.select(side, middle).new() for side in ("rowle", "rowgt"))
            C = _multiply(top, B, over, budget).ewise_add(
                _multiply(bottom, B, over, budget), binary.first
            )
            C = C.new()
            budget.check_pairs(C.nvals)
            return C
    budget.check_time()
    return A.mxm(B, over).new()


def _multiplications(A: Matrix, B: Matrix) -> int:
    uses = rows_of(A).vxm(A, semiring.plus_pair["INT64"]).new()
    return int(uses.vxm(B, semiring.plus_first["INT64"]).new().reduce().new().get(0))
