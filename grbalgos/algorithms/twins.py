"""Twins: vertices with the same in-neighbours, among which each may count itself.

They are equally far from every other vertex, so a search needs only one vertex for them all, which
has their out-edges. The pages of a web site, with their one menu, are mostly twins.

    h = Aᵀ +.second x       x is random, so h names a vertex's in-neighbours, and h + x with itself
    Aᵀ = Aᵀ[firsts, :] S    S puts each vertex with its twins. That makes new twins, so repeat

Sariyüce and others, "Graph manipulations for fast centrality computation", TKDD 2017.
"""

from typing import NamedTuple

import numpy as np
from graphblas import semiring

from grbalgos.algorithms.adjacency import Adjacency, release
from grbalgos.algorithms.dense import Array, add_product
from grbalgos.algorithms.partitions import first_members, membership, numbered

MERGINGS = 2  # a third seldom repays the look
LEAST_SAVING = 1 / 8  # of the edges that are kept, since twins are dearer to count


class Merged(NamedTuple):
    """A graph, how many `twins` each vertex stands for unless all are 1, and its `sources`."""

    graph: Adjacency
    twins: Array | None
    sources: Array


def merged(graph: Adjacency, sources: Array, passes: int) -> Merged:
    """Merge the twins, but not `sources`, while that repays so many `passes` over the edges."""
    if not passes:
        return Merged(graph, None, sources)
    into, twins = graph.reversed, None
    for _ in range(MERGINGS):
        c, firsts = numbered(_apart(into, sources))
        kept = into.out_degrees[firsts].sum()
        # To merge costs about a pass over what is kept.
        if into.A.nvals - kept <= kept * max(1 / passes, LEAST_SAVING):
            break
        rows, S = into.A[firsts, :].new(), membership(c, len(firsts))
        AT = semiring.any_pair[bool](rows @ S).new()
        release(rows, S)
        if twins is not None:  # so it is not the caller's
            release(into.A)
        into = Adjacency(AT, symmetric=False)
        twins, sources = np.bincount(c, twins).astype(np.int64), c[sources]
    return Merged(graph if twins is None else into.reversed, twins, sources)


def _apart(into: Adjacency, sources: Array) -> Array:
    """The first vertex of each vertex's group of twins, where each source is a group of its own."""
    groups = into.derived(_groups).copy()
    groups[sources] = sources
    return first_members(groups)


def _groups(into: Adjacency) -> Array:
    """A number for each vertex, which only its twins share. Those under n are left for sources."""
    AT, n, random = into.A, into.size, np.random.default_rng(0)
    loops = AT.diag().to_coo(values=False)[0]

    def names() -> Array:
        """Vertex v has those at 2v and 2v + 1."""
        x = random.integers(2**64, size=n, dtype=np.uint64)
        h = add_product(np.zeros_like(x), AT, x, semiring.plus_second)
        h[loops] -= x[loops]
        return np.column_stack([h, h + x]).ravel()

    # One draw proposes and another confirms, so a false twin has a chance of about 2⁻⁶⁴.
    proposed, confirming = _first_alike(names()), names()
    first = np.where(confirming.take(proposed) == confirming, proposed, np.arange(2 * n))
    # Of its two names, a vertex goes by the one that most others have.
    sharing = np.bincount(first).take(first)
    return np.where(sharing[::2] >= sharing[1::2], first[::2], first[1::2]) + n


def _first_alike(names: Array) -> Array:
    """For each name, the first with the same high bits. The low bits carry its place in a sort."""
    bits = len(names).bit_length()
    keys = np.sort(names >> bits << bits | np.arange(len(names), dtype=np.uint64))
    places, high = (keys & 2**bits - 1).view(np.int64), keys >> bits
    starts = np.flatnonzero(np.r_[True, high[1:] != high[:-1]])
    first = np.empty_like(places)
    first[places] = places[starts].repeat(np.diff(starts, append=len(keys)))
    return first
