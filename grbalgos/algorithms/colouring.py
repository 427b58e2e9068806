"""Colours that no strong component straddles, and one component of each colour.

    c min= c[q] min.first Aᵀ    each vertex has a key, and its colour is the least that it reaches
    m min= m[q] min.first A     a root, which keeps its key, marks what it reaches in its colour

Hubs have the least keys, so the first colour is a search backward from a great hub, and its marks
are the search forward. Each vertex also has two shortcuts, with which both take fewer steps:

    ahead = A min.second keys   a hub that it reaches; `behind`, from Aᵀ, is one that reaches it
"""

import numpy as np
from graphblas import Matrix, semiring

from grbalgos._support.process import between_steps
from grbalgos.algorithms.adjacency import Adjacency, index_type
from grbalgos.algorithms.dense import Array, add_product
from grbalgos.algorithms.relaxing import Relaxation


class TooDeep(Exception):
    """A budget is used up."""


class Budget:
    """A number of steps, counted as those of a few vertices."""

    def __init__(self, steps: int) -> None:
        self._left = steps

    def spend(self, steps: int) -> None:
        between_steps()
        self._left -= steps
        if self._left < 0:
            raise TooDeep


def coloured(graph: Adjacency, budget: Budget) -> tuple[Array, Array]:
    """The root of each vertex's colour, and whether it is in the root's component."""
    keys = _Keys(graph)
    ahead, behind = keys.hubs(graph.A), keys.hubs(graph.AT)
    c = keys.own.take(ahead)
    # Against the edges, what is ahead is behind.
    c = _spread(graph.reversed, c, np.flatnonzero(c < keys.own), behind, ahead, budget)
    # Along the edges colours only rise, so the mark −c − 1 is under −c only within its colour.
    is_root, unmarked = c == keys.own, -c
    q = np.flatnonzero(is_root & (graph.out_degrees > 0))
    return keys.owners(c), _spread(graph, unmarked - is_root, q, ahead, behind, budget) < unmarked


RANK_BITS = 6
JUMPS = 2


class _Keys:
    """A number for each vertex, the less the more paths of two edges it is the middle of.

    Only their power of 2 counts. Then chance decides, and splits a chain evenly: the low bits of
    v's key are a v + b. Since a is odd, they can be turned back.
    """

    def __init__(self, graph: Adjacency) -> None:
        bits, last_rank = graph.size.bit_length(), 2**RANK_BITS - 1
        a, self._b = np.random.default_rng(graph.size).integers(2**bits, size=2).tolist()
        self._inverse, self._low = pow(a := a | 1, -1, 2**bits), 2**bits - 1
        v = np.arange(graph.size, dtype=index_type(2 ** (RANK_BITS + bits) - 1))
        paths = np.multiply(graph.out_degrees, graph.reversed.out_degrees, dtype=np.float32)
        ranks = last_rank - np.frexp(paths)[1].astype(v.dtype, copy=False)
        self.own = ranks << bits | (a * v + self._b) & self._low

    def owners(self, keys: Array) -> Array:
        return ((keys - self._b) * self._inverse & self._low).astype(np.intp, copy=False)

    def hubs(self, A: Matrix) -> Array:
        """Where each vertex comes to in a few moves to its least neighbour, if that is less."""
        hubs = self.owners(add_product(self.own.copy(), A, self.own, semiring.min_second))
        for _ in range(JUMPS):
            hubs = hubs.take(hubs)
        return hubs


PULL_SHARE = 3  # with a third of the vertices in q, all look along their in-edges instead
# Shortcuts read every vertex, so a step takes them only with a share of those in q, and a few more.
WIDE_SHARE, FEW = 32, 500
WIDE_STEPS = 10  # what such a step is charged


def _spread(
    graph: Adjacency, c: Array, q: Array, ahead: Array, behind: Array, budget: Budget
) -> Array:
    """c min= c[q] min.first A, until it settles. It uses up c."""
    relaxation = Relaxation(graph, c, semiring.min_first)
    while len(q):
        is_wide = len(q) >= graph.size // WIDE_SHARE + FEW
        budget.spend(WIDE_STEPS if is_wide else 1)
        if len(q) * PULL_SHARE > graph.size:
            c = relaxation.d
            relaxation.d = add_product(c.copy(), graph.AT, c, semiring.min_second)
            q = np.flatnonzero(relaxation.d < c)
        else:
            q = relaxation.push(q)
        if is_wide:
            q = _by_shortcuts(relaxation.d, q, ahead, behind)
    return relaxation.d


def _by_shortcuts(c: Array, q: Array, ahead: Array, behind: Array) -> Array:
    """c[ahead[q]] min= c[q], and then c min= c[behind]. It gives q and the others that fall."""
    hubs, offers = ahead.take(q), c.take(q)
    taken = np.flatnonzero(offers < c.take(hubs))
    np.minimum.at(c, hubs := hubs.take(taken), offers.take(taken))
    has_fallen = (through := c.take(behind)) < c
    np.minimum(c, through, out=c)
    has_fallen[q] = has_fallen[hubs] = True
    return np.flatnonzero(has_fallen)
