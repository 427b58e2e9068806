"""Strong components: u and v share one where each reaches the other. A round has three parts:

    trim      degrees −= q +.pair A       q has no in-edge or no out-edge left, so is on no cycle
    search    c min= c[q] min.first Aᵀ    one hub has a colour, which spreads to all that reach it
    colour    the same                    each vertex that is left has a colour, and takes the least

A root keeps its own colour, and its component is what it reaches within that colour: a search along
A. No component has two colours, so the next round has only the edges within a colour.

A step moves one edge on, so a round gives up on a deep graph, which is then shortened. Vertices e
with no edge among them leave the rest k, which keeps its paths:

    A[k, k] ∨= A[k, e] A[e, k]            later, e joins the component that it leaves and enters

Slota, Rajamanickam and Madduri, "BFS and coloring-based parallel algorithms for strongly connected
components and related problems", IPDPS 2014.
"""

import numpy as np
from graphblas import Vector, binary, semiring

from grbalgos._support.process import between_steps
from grbalgos.algorithms import elimination
from grbalgos.algorithms.adjacency import Adjacency, index_type, release
from grbalgos.algorithms.components import components
from grbalgos.algorithms.dense import Array, as_vector
from grbalgos.algorithms.partitions import first_members, membership, within
from grbalgos.algorithms.relaxing import Relaxation

# A part gives up after so many steps, and one for each so many entries: about a level's cost.
LEAST_STEPS, ENTRIES_A_STEP = 200, 4000


class _TooDeep(Exception):
    """A part of a round has used up its steps."""


def strong_firsts(graph: Adjacency) -> Vector:
    """The first vertex of each vertex's strong component."""
    # Where as many edges enter each vertex as leave it, every edge lies on a cycle.
    if graph.symmetric or np.array_equal(graph.out_degrees, graph.reversed.out_degrees):
        return components(graph)
    return as_vector(first_members(_leaders(graph)))


def _leaders(graph: Adjacency, patience: int = 1) -> Array:
    """One vertex of each vertex's component."""
    steps = patience * (LEAST_STEPS + graph.A.nvals // ENTRIES_A_STEP)
    leaders = np.arange(graph.size)
    try:
        left = _trimmed(graph, steps)
        for seeds in (_one_hub, _hubs_first):
            if not len(left):
                return leaders
            paths = graph.out_degrees[left] * graph.reversed.out_degrees[left]
            roots, is_found = _coloured(graph, left, left[seeds(paths)], steps)
            leaders[left[is_found]] = roots[is_found]
            left, colours = left[~is_found], roots[~is_found]
    except _TooDeep:
        return _leaders_by_elimination(graph, 4 * patience)
    if len(left):
        rest = graph.A[left, left].new()
        rest << within(rest, colours).select("offdiag")
        leaders[left] = left[_leaders(Adjacency(rest, symmetric=False))]
    return leaders


def _trimmed(graph: Adjacency, steps: int) -> Array:
    """The vertices that are left when those with no in-edge or no out-edge keep going."""
    is_left, q = np.ones(graph.size, bool), Vector(bool, graph.size)
    # To drop a vertex with no in-edge lowers only in-degrees, so each side runs on its own.
    for side, other in ((graph, graph.reversed), (graph.reversed, graph)):
        in_degrees, lost = other.out_degrees.copy(), Vector(np.int64, graph.size)
        heads = q.vxm(side.A, semiring.plus_pair[lost.dtype])
        dropped, taken = np.flatnonzero(is_left & (in_degrees == 0)), 0
        while len(dropped):
            _between_steps(taken := taken + 1, steps)
            is_left[dropped] = False
            q.ss.pack_sparse(indices=dropped, values=[True], is_iso=True)
            lost << heads
            touched, losses = lost.to_coo(sort=False)
            in_degrees[touched := touched.view(np.int64)] -= losses
            dropped = touched[(in_degrees[touched] == 0) & is_left[touched]]
    return np.flatnonzero(is_left)


def _one_hub(paths: Array) -> Array:
    """The vertex with the most paths of two edges through it, mostly in the giant component."""
    return np.array([paths.argmax()])


def _hubs_first(paths: Array) -> Array:
    """Every vertex, by the power of 2 of those. Then chance decides, and splits a chain evenly."""
    shuffled = np.random.default_rng(len(paths)).permutation(len(paths))
    return shuffled[np.argsort(-np.frexp(paths[shuffled])[1].astype(np.int8), kind="stable")]


def _coloured(graph: Adjacency, left: Array, seeds: Array, steps: int) -> tuple[Array, Array]:
    """For each vertex of `left`, the first seed that it reaches, and whether that reaches it."""
    c = np.full(graph.size, -graph.size, index_type(graph.size))  # so low that none passes here
    c[left], c[seeds] = len(seeds), np.arange(len(seeds))
    c = _spread(graph.reversed, c, seeds, steps)  # first, as few pages of a crawl reach a hub
    roots, colours = seeds[c[seeds] == np.arange(len(seeds))], c[left]
    # Along the edges colours only rise, so a root's −c is under 1 − c only within its colour.
    c[left] = 1 - colours
    c[roots] -= 1
    return seeds.take(colours, mode="clip"), _spread(graph, c, roots, steps)[left] == -colours


def _spread(graph: Adjacency, c: Array, starts: Array, steps: int) -> Array:
    """c min= c[q] min.first A, until it settles. It uses up c."""
    relaxation = Relaxation(graph, c, semiring.min_first)
    for taken, _ in enumerate(relaxation.steps(starts, nearest_first=False), 1):
        _between_steps(taken, steps)
    return relaxation.d


def _between_steps(taken: int, allowed: int) -> None:
    between_steps()
    if taken > allowed:
        raise _TooDeep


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
