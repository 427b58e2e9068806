"""Strong components: u and v share one where each reaches the other. A round has up to three parts:

    trim      degrees −= q +.pair A       q has no in-edge left, so is on no cycle
    colour    c min= c[q] min.first Aᵀ    each vertex takes the least key that it reaches
    mark      m min= m[q] min.first A     what a colour's root reaches within it is its component

No component has two colours, so the next round has only the edges within a colour, turned round.
Where the trim takes many edges, the round ends there, and the next trims from the other side.

A round gives up on a deep graph, which is then shortened. Vertices that are joined both ways become
one. Or else vertices e with no edge among them leave the rest k, which keeps its paths:

    A[k, k] ∨= A[k, e] A[e, k]            later, e joins the component that it leaves and enters

Slota, Rajamanickam and Madduri, "BFS and coloring-based parallel algorithms for strongly connected
components and related problems", IPDPS 2014.
"""

from contextlib import suppress

import numpy as np
from graphblas import Vector, binary, monoid, semiring

from grbalgos.algorithms import elimination
from grbalgos.algorithms.adjacency import Adjacency, release
from grbalgos.algorithms.colouring import Budget, TooDeep, coloured
from grbalgos.algorithms.components import components, first_vertices
from grbalgos.algorithms.dense import Array, as_vector
from grbalgos.algorithms.partitions import contracted, first_members, membership, numbered, within

# A round gives up after so many steps, and one for each so many entries: about a level's cost.
LEAST_STEPS, ENTRIES_A_STEP = 400, 2000
WORTH_A_COPY = 1 / 8  # of the edges or the vertices, to be rid of them


def strong_firsts(graph: Adjacency) -> Vector:
    """The first vertex of each vertex's strong component."""
    # Where as many edges enter each vertex as leave it, every edge lies on a cycle.
    if graph.symmetric or np.array_equal(graph.out_degrees, graph.reversed.out_degrees):
        return components(graph)
    # The components are the same both ways, but the more dead ends, the more colours.
    graph = min(graph, graph.reversed, key=lambda way: np.count_nonzero(way.out_degrees))
    return as_vector(first_members(_leaders(graph)))


def _leaders(graph: Adjacency, patience: int = 1) -> Array:
    """One vertex of each vertex's component."""
    steps = patience * (LEAST_STEPS + graph.A.nvals // ENTRIES_A_STEP)
    with suppress(TooDeep):
        return _leaders_by_rounds(graph, Budget(steps))
    return _leaders_when_shortened(graph, patience)


def _leaders_by_rounds(graph: Adjacency, budget: Budget) -> Array:
    """The same. It raises `TooDeep` if the first round uses up the budget."""
    leaders, colours = np.arange(graph.size), None
    is_done = _trimmed(graph, budget)
    if graph.out_degrees[is_done].sum() < WORTH_A_COPY * graph.A.nvals:
        colours, is_found = coloured(graph, budget)
        np.copyto(leaders, colours, where=is_found)
        is_done |= is_found
    if len(left := np.flatnonzero(~is_done)):
        rest = graph.A[left, left].new()
        if colours is not None:
            rest << within(rest, colours[left]).select("offdiag")
        leaders[left] = left[_leaders(Adjacency(rest, symmetric=False).reversed)]
    return leaders


def _trimmed(graph: Adjacency, budget: Budget) -> Array:
    """Whether each vertex goes, when those with no in-edge keep going."""
    in_degrees = graph.reversed.out_degrees.copy()
    q, lost = Vector(bool, graph.size), Vector(np.int64, graph.size)
    heads = q.vxm(graph.A, semiring.plus_pair[lost.dtype])
    dropped = np.flatnonzero(in_degrees == 0)
    while len(dropped):
        budget.spend(1)
        q.ss.pack_sparse(indices=dropped, values=[True], is_iso=True)
        lost << heads
        touched, losses = lost.to_coo(sort=False)
        in_degrees[touched := touched.view(np.int64)] -= losses
        dropped = touched[in_degrees[touched] == 0]
    return in_degrees == 0


def _leaders_when_shortened(graph: Adjacency, patience: int) -> Array:
    both_ways = binary.pair[bool](graph.A & graph.AT).new()
    c, firsts = numbered(first_vertices(both_ways))
    release(both_ways)
    if len(firsts) > (1 - WORTH_A_COPY) * graph.size:
        return _leaders_by_elimination(graph, 4 * patience)
    shorter = Adjacency(contracted(graph.A, c, len(firsts), monoid.any), symmetric=False)
    return firsts[_leaders(shorter, patience)][c]


def _leaders_by_elimination(graph: Adjacency, patience: int) -> Array:
    """Each time that a round gives up, the next has more steps, and higher degrees go before it."""
    A = graph.A.select("offdiag").new()
    A = A.apply(binary.second[np.int32], right=0).new()  # (min, +) on zeros keeps just the paths
    levels, ties = [], elimination.tie_breakers(graph.size)
    most_degree = min(patience, elimination.MOST_DEGREE)
    while 0 < A.nvals <= elimination.MOST_FILL * graph.A.nvals:
        e, k, _ = elimination.independent_set(A, AT := A.T.new(), ties[-A.nrows :], most_degree)
        if len(e) * ENTRIES_A_STEP < A.nvals:  # it costs more steps than it could spare
            break
        A, level = elimination.without(A, AT, e, k)
        levels.append(level)
    leaders = _leaders(Adjacency(A, symmetric=False), patience)
    for e, k, out, into in reversed(levels):
        S = membership(leaders, len(k))
        entered, exited = (semiring.any_pair[bool](side @ S).new() for side in (out, into))
        joining, joined, _ = binary.pair(entered & exited).new().to_coo(values=False)
        release(out, into, S, entered, exited)
        of_k, leaders = k[leaders], np.arange(len(e) + len(k))
        leaders[k], leaders[e[joining]] = of_k, k[joined]
    return leaders
