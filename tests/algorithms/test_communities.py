"""Communities have no one answer, so these check their laws, and that planted ones are found."""

from unittest import mock

import graphblas as gb
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grbalgos as ga
from grbalgos.algorithms.communities import louvain as algebra
from grbalgos.testing import graphs, oracles, structured
from tests.strategies import named_graphs, some

RESOLUTIONS = st.sampled_from([1, 0, 0.4, 3])
BARBELL = ga.Graph.from_edges(list("abccxyz"), list("bcaxyzx"))


def check_laws(drawn, resolution, weighted, seed):
    g, weights = drawn.graph(), drawn.weights if weighted else drawn.edges
    found = ga.communities(g, resolution, weighted, seed)
    c = found.to_numpy()
    # Each is connected, and is called by its first vertex.
    assert np.array_equal(c, oracles.components(drawn.edges & (c[:, None] == c)))
    B = oracles.modularity_matrix(drawn.edges, weights, resolution)
    S = (c[:, None] == np.unique(c)).astype(float)
    between = S.T @ B @ S
    assert ga.modularity(g, found, resolution, weighted) == pytest.approx(between.trace(), abs=1e-9)
    assert between.trace() >= B.trace() - 1e-12  # no worse than every vertex alone
    assert (np.triu(between, 1) <= 1e-10).all()  # no two are better as one


@given(graphs(), RESOLUTIONS, st.booleans(), st.integers(0, 9))
def test_laws(drawn, resolution, weighted, seed):
    check_laws(drawn, resolution, weighted, seed)


@some
@given(structured(), RESOLUTIONS, st.booleans())
def test_laws_on_structured_graphs(drawn, resolution, weighted):
    check_laws(drawn, resolution, weighted, 0)


def test_a_level_whose_moves_undo_each_other_is_tried_again():
    with mock.patch.object(algebra, "BATCHES", (1, 64)):  # at once, the two only change places
        assert dict(ga.communities(ga.Graph.from_edges([0], [1]))) == {0: 0, 1: 0}


@some
@given(st.integers(0, 2**32))
def test_no_community_is_in_pieces_though_a_batch_of_moves_can_cut_one(seed):
    """With one batch, every vertex of a path moves at once, and many leave a gap behind."""
    g = ga.generators.grid(1, 200)
    with mock.patch.object(algebra, "BATCHES", (1, 2, 64)):
        c = ga.communities(g, seed=seed).to_numpy()
    assert np.array_equal(c, np.maximum.accumulate(c))


def planted(groups, size, inside, outside):
    """Edges with `inside + outside` draws for each vertex, and each vertex's group."""
    random = np.random.default_rng(0)
    names = random.permutation(groups * size)
    tails = np.repeat(np.arange(len(names)), inside + outside)
    near = tails // size * size + random.integers(size, size=len(tails))
    is_near = np.arange(len(tails)) % (inside + outside) < inside
    heads = np.where(is_near, near, random.integers(len(names), size=len(tails)))
    return names[tails], names[heads], np.argsort(names) // size


def firsts(groups):
    return np.unique(groups, return_index=True)[1][groups]


def test_planted_communities_are_found():
    tails, heads, groups = planted(20, 100, inside=6, outside=2)
    found = ga.communities(ga.Graph.from_edges(tails, heads))
    assert np.array_equal(found.to_numpy(), firsts(groups))


def test_large_sparse_planted_communities_are_all_but_matched():
    """Early merges go astray here, and without the refinement Q falls far short."""
    tails, heads, groups = planted(70, 1000, inside=7, outside=1)
    g = ga.Graph.from_edges(tails, heads)
    assert ga.modularity(g, ga.communities(g)) > ga.modularity(g, dict(enumerate(groups))) - 0.005


@pytest.mark.parametrize("scale", [1e-320, 0.1, 1e306])
def test_communities_that_only_the_weights_show_are_found_at_any_scale(scale):
    groups = np.arange(60) % 5
    g = ga.as_graph(np.where(groups[:, None] == groups, 10 * scale, scale), directed=False)
    assert np.array_equal(ga.communities(g, weighted=True).to_numpy(), groups)
    assert ga.modularity(g, dict(enumerate(groups)), weighted=True) == pytest.approx(
        130 / 178 - 0.2
    )
    assert set(ga.communities(g, 0.9).values()) == {0}


@pytest.mark.parametrize(
    "G",
    [nx.les_miserables_graph(), nx.grid_2d_graph(25, 25), nx.barabasi_albert_graph(800, 4, seed=0)],
)
def test_modularity_is_about_that_of_networkx_s_louvain(G):
    theirs = nx.community.modularity(G, nx.community.louvain_communities(G, None, seed=0), None)
    assert ga.modularity(G, ga.communities(G)) > theirs - 0.01


def test_a_seed_fixes_the_result_on_any_number_of_threads():
    tails, heads, _ = ga.generators.rmat(10).matrix.to_coo()
    g = ga.Graph.from_edges(tails, heads, np.random.default_rng(0).choice([0.1, 0.3], len(tails)))
    before = {key: gb.ss.config[key] for key in ("nthreads", "chunk")}
    alone = ga.communities(g, weighted=True, seed=5)
    try:
        gb.ss.config.update(nthreads=3, chunk=512)
        assert ga.communities(g, weighted=True, seed=5) == alone
    finally:
        gb.ss.config.update(before)
    assert ga.communities(g, weighted=True, seed=6) != alone


@given(named_graphs(), RESOLUTIONS, st.booleans(), st.integers(0, 99))
def test_modularity_of_any_partition_matches_the_oracle(named, resolution, weighted, seed):
    drawn, names, g = named
    groups = np.random.default_rng(seed).integers(4, size=drawn.size)
    weights = drawn.weights if weighted else drawn.edges
    expected = oracles.modularity(drawn.edges, weights, groups, resolution)
    mapping = {name: ["x", 7, (), 0.5][group] for name, group in zip(names, groups, strict=True)}
    sets = ({names[v] for v in np.flatnonzero(groups == group)} for group in range(5))
    for partition in (dict(reversed(mapping.items())), sets):
        found = ga.modularity(g, partition, resolution, weighted)
        assert found == pytest.approx(expected, abs=1e-12)


def test_any_result_is_a_partition_also_that_of_a_graph_in_another_order():
    by_degree = ga.modularity(BARBELL, [set("abyz"), set("cx")])
    assert ga.modularity(BARBELL, BARBELL.degrees("both")) == by_degree
    other = ga.Graph.from_edges(list("abxy"), list("bcyz"), vertices=list("axbycz"))
    assert ga.modularity(BARBELL, ga.connected_components(other)) == pytest.approx(5 / 14)


@pytest.mark.parametrize(
    ("partition", "cause"),
    [
        ([set("abc"), set("xy")], "'z' is in none"),
        ([set("abcx"), set("xyz")], "'x' is listed more than once"),
        (ga.bfs(BARBELL, "x").levels, "'a' is in none"),
        ([0, 0, 0, 1, 1, 1], "found 0"),
        (["abc", "xyz"], "found 'abc'"),
        (None, "found None"),
        (pd.Series(0, list("abcxyza")), "'a' is listed more than once"),
        (pd.Series(0, list("abcxy")), "'z' is in none"),
        (pd.Series([0, 0, 0, 1, 1, None], list("abcxyz")), "missing value"),
        (pd.Series([0, 0, 0, 1, 1, None], list("abcxyz"), "Int64"), "missing value"),
        (pd.DataFrame({"group": 0}, list("abcxyz")), "cannot be a frame"),
        (ga.communities(BARBELL).to_frame(), "cannot be a frame"),
        (dict.fromkeys("abcxyz", np.nan), "missing value"),
        ([set("abcxyzq")], "'q'"),
    ],
)
def test_what_is_no_partition_is_refused(partition, cause):
    with pytest.raises(ga.GraphError, match=cause):
        ga.modularity(BARBELL, partition)


@pytest.mark.parametrize("dtype", [int, float, bool, str, "category", "Int64"])
def test_a_series_is_read_by_its_index(dtype):
    groups = pd.Series([1, 0, 1, 0, 1, 0], list("zaybxc")).astype(dtype)
    assert ga.modularity(BARBELL, groups) == pytest.approx(5 / 14)
    as_sets = groups.index.to_series().groupby(groups.to_numpy()).apply(set)
    assert ga.modularity(BARBELL, as_sets) == pytest.approx(5 / 14)


def test_tuples_in_a_series_are_names_of_communities_or_their_vertices():
    names = pd.Series([("north", 1)] * 3 + [("south", 1)] * 3, list("abcxyz"))
    short = names.map(lambda name: name[:1])
    for partition in names, short, names.to_dict(), pd.Series([tuple("abc"), tuple("xyz")]):
        assert ga.modularity(BARBELL, partition) == pytest.approx(5 / 14)
    alone = pd.Series([(vertex,) for vertex in "abcxyz"])
    assert ga.modularity(BARBELL, alone) == ga.modularity(BARBELL, list(map(set, "abcxyz")))


@pytest.mark.parametrize("bad", [-1, np.nan, np.inf])
def test_bad_numbers_are_refused(bad):
    g = ga.Graph.from_edges([0], [1], [bad])
    for call in (ga.communities, lambda g, **options: ga.modularity(g, [{0, 1}], **options)):
        with pytest.raises(ga.InputError, match="0 → 1 has the weight"):
            call(g, weighted=True)
        with pytest.raises(ga.InputError, match="resolution"):
            call(g, resolution=bad)
    with pytest.raises(ga.InputError, match="seed"):
        ga.communities(g, seed=bad)
