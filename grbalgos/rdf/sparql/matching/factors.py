"""A large closure as a few outer products and a sparse rest.

All the searches that come to one hub go on alike. With u for the sources that reach the hub, and v
for the hub and all that it reaches:

    diag(c) × M⁺ = u vᵀ + rest

No edge leaves v, so the rest of u is found with v taken out. Where most terms reach one another,
u vᵀ is nearly all of the closure, and its counts, its diagonal or a few of its columns cost about
what one search does.
"""

from functools import cached_property, reduce
from operator import or_

import numpy as np
from graphblas import Matrix, Vector, binary, semiring

from grbalgos.rdf.relations import ANY_PAIR, Relation, TermSet
from grbalgos.rdf.sparql import budget as budgets
from grbalgos.rdf.sparql.matching.closure import Closure
from grbalgos.rdf.sparql.matching.paths import Link, Path, either, multiply, stored

GAIN = 1  # u vᵀ is taken out where it has over so many times the entries of a step

Block = tuple[TermSet, TermSet]


class Factored(Path):
    """Σ u vᵀ + rest, of which no two share an entry. Its sizes are exact."""

    def __init__(self, blocks: list[Block], rest: Relation, of: Path) -> None:
        super().__init__(of.nodes, of.budget)
        self.blocks, self.rest = [(u, v) for u, v in blocks if v.count], rest
        self.pairs = rest.pairs + sum(u.count * v.count for u, v in blocks)
        self.fan_out = self.pairs / max(self.tails.count, 1)

    @cached_property
    def T(self) -> "Factored":
        return Factored([(v, u) for u, v in self.blocks], self.rest.T, self)

    @cached_property
    def tails(self) -> TermSet:
        return reduce(or_, (u for u, _ in self.blocks), self.rest.tails)

    def after(self, F: Matrix) -> Matrix:
        """F × rest ∨ Σ (F × u) vᵀ."""
        R = multiply(F, self.rest, ANY_PAIR, self.budget)
        for u, v in self.blocks:
            rows = F.mxv(u.vector, ANY_PAIR).new()
            self.budget.check_entries(R.nvals + rows.nvals * v.count)
            R = either(R, rows.outer(v.vector, binary.pair[bool]).new())
        return R

    def ways_after(self, w: Vector) -> Vector:
        """w × rest + Σ (w · u) v."""
        sums = self.rest.ways_after(w)
        for u, v in self.blocks:
            to_hub = w.inner(u.vector, semiring.plus_first["INT64"]).new()
            if not to_hub.is_empty:
                sums(binary.plus) << v.vector.apply(binary.second["INT64"], right=to_hub)
        return sums

    def reaching(self, c: TermSet) -> "Factored":
        """M × diag(c), where each column of c has an entry."""
        if c.count == self.T.tails.count:
            return self
        rest = self.rest.reaching(c & self.rest.T.tails)
        return Factored([(u, v & c) for u, v in self.blocks], rest, self)

    def diagonal(self) -> Relation:
        on_cycles = ((u & v).diagonal() for u, v in self.blocks)
        return Relation(reduce(either, on_cycles, self.rest.diagonal().matrix))


Computed = Relation | Factored


def factored(link: Link, c: TermSet | None) -> Computed:
    """diag(c) × M. Without c, every row."""
    if not isinstance(link, Closure) or link.times == "?":
        return link.leaving(c)
    blocks, rests, pending = [], [], [(link, c or link.tails)]
    while pending:
        closure, sources = pending.pop()
        if isinstance(found := _searched(closure, sources), Matrix):
            rests.append(found)
            continue
        step, (u, v) = found
        outside = Closure(step.reaching(step.T.tails - v), link.times, link.nodes, link.budget)
        blocks.append((u, v))
        pending += [part for part in [(closure, sources - u), (outside, u - v)] if part[1].count]
    rest = Relation(reduce(either, rests) if rests else Matrix(bool, *link.shape))
    return Factored(blocks, rest, link) if blocks else rest


def _searched(closure: Closure, c: TermSet) -> Matrix | tuple[Relation, Block]:
    """All of diag(c) × M⁺; or, once that outgrows M, M and a block that is worth taking out."""
    is_tried = False
    for seen, coming in closure.growing(c):
        if not is_tried and seen.nvals + coming > closure.link.pairs + budgets.SMALL:
            is_tried = True
            if (step := stored(closure.link)) and (block := _through_hub(closure, step, c, seen)):
                return step, block
    return seen


def _through_hub(closure: Closure, step: Relation, c: TermSet, seen: Matrix) -> Block | None:
    """The hub is the term that has the most searches so far, times edges."""
    least = GAIN * step.pairs
    if c.count * step.T.tails.count <= least:
        return None
    ids, searches = c.vector.vxm(seen, semiring.plus_pair["INT64"]).new().to_coo()
    best = (searches * step.lengths_at(ids.astype(np.uint32))).argmax()
    hub = TermSet(ids[[best]].astype(np.uint32), c.size)
    onward = Closure(step, "+", closure.nodes, closure.budget)
    if c.count * (v := hub | onward.reached(hub)).count <= least:
        return None
    u = c & onward.T.reached(hub)
    return (u, v) if u.count * v.count > least else None
