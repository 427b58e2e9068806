import numpy as np
import pytest

import grbalgos as ga
from grbalgos.generators import grid, rmat, uniform


def degrees(g):
    return g.matrix.to_dense(0).sum(axis=1)


@pytest.mark.parametrize("make", [rmat, uniform, lambda n, seed: grid(n, seed=seed, keep=0.5)])
def test_a_seed_fixes_a_simple_undirected_graph(make):
    A = make(6, seed=1).matrix
    assert A.isequal(make(6, seed=1).matrix)
    assert not A.isequal(make(6, seed=2).matrix)
    assert A.isequal(A.T)
    assert A.diag().nvals == 0


def test_rmat_is_skewed_and_uniform_is_not():
    skewed, even = degrees(rmat(10)), degrees(uniform(10))
    assert skewed.max() > 10 * skewed.mean()
    assert even.max() < 2 * even.mean()
    assert even.mean() == pytest.approx(32, rel=0.05)


def test_the_grid_joins_neighbouring_cells():
    row, col = np.divmod(np.arange(12), 4)
    adjacent = abs(row[:, None] - row) + abs(col[:, None] - col) == 1
    assert np.array_equal(grid(3, 4).matrix.to_dense(0), adjacent)
    assert grid(100, keep=0.8).num_edges == pytest.approx(0.8 * 19_800, rel=0.02)


def test_a_bad_size_is_named():
    with pytest.raises(ga.InputError, match="scale"):
        rmat(-1)
    with pytest.raises(ga.LimitError, match=r"2\*\*1000 vertices"):
        uniform(1000)
