"""Two-mode graphs from tables and matrices, and `labels=`."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse

import grbalgos as ga
from grbalgos.cli import main

RATINGS = pl.DataFrame({"userId": [1, 1, 2], "movieId": [1, 2, 1], "rating": [5, 3, 4]})
B = np.array([[5, 0, 3], [0, 4, 0]])
EDGES = {("L0", "R0"): 5, ("L0", "R2"): 3, ("L1", "R1"): 4}


def test_named_kinds_that_share_ids_draw_a_warning_until_it_is_settled(tmp_path, capsys):
    RATINGS.write_csv(tmp_path / "r.csv")
    RATINGS.write_parquet(tmp_path / "r.parquet")
    for x in (RATINGS, tmp_path / "r.csv", tmp_path / "r.parquet"):
        read = ga.as_graph if x is RATINGS else ga.read_graph
        with pytest.warns(UserWarning, match="two kinds of thing.*two_mode=True"):
            read(x, source="userId", target="movieId")
        assert len(read(x, two_mode=False)) == 2
        g = read(x, two_mode=True)
        assert dict(g.edges) == {("L1", "R1"): 5, ("L1", "R2"): 3, ("L2", "R1"): 4}
    assert main(["project", str(tmp_path / "r.csv"), "--two-mode", "--weighted"]) == 0
    assert capsys.readouterr().out.split()[-3:] == ["R1", "R2", "15"]


def test_ends_of_one_kind_or_without_shared_ids_draw_none():
    assert len(ga.as_graph(RATINGS.rename({"movieId": "friendId"}))) == 2
    apart = RATINGS.with_columns(pl.col("userId") + 10)
    assert list(ga.as_graph(apart)) == list(ga.as_graph(apart, two_mode=True)) == [1, 2, 11, 12]
    assert list(ga.as_graph(apart, False, two_mode=True)) == [11, 12, 1, 2]


@pytest.mark.parametrize("header", ["", "Kunde Artikel"])
def test_whatever_the_names_sides_of_two_sizes_draw_the_warning(tmp_path, header):
    def table(shape):
        ends = np.argwhere(np.random.default_rng(0).random(shape) < 0.3) + 1
        np.savetxt(path := tmp_path / "u.data", ends, "%d", header=header, comments="")
        return path

    assert len(ga.read_graph(table((50, 50)))) == 50
    with pytest.warns(UserWarning, match="two kinds of thing"):
        ga.read_graph(table((30, 50)))


def test_a_rectangular_matrix_in_every_form(tmp_path):
    ga.write_matrix(tmp_path / "b.mtx", ga.as_graph(B, two_mode=True).matrix[:2, 2:].new())
    scipy.sparse.save_npz(tmp_path / "b.npz", scipy.sparse.dia_array(B))
    (tmp_path / "b.csv").write_text(",0,1,2\n0,5,0,3\n1,0,4,0\n")
    for x in (B, scipy.sparse.csr_array(B), ga.read_matrix(tmp_path / "b.mtx")):
        assert dict(ga.as_graph(x, two_mode=True).edges) == EDGES
    for name, format in ("b.mtx", None), ("b.npz", None), ("b.csv", "adjacency"):
        g = ga.read_graph(tmp_path / name, False, format, two_mode=True)
        assert dict(g.edges) == EDGES
        assert g.matrix.isequal(g.matrix.T)


def test_labels_name_the_rows_and_the_columns():
    for labels in (["b", "a"], [3, 2, 1]), ["b", "a", 3, 2, 1]:
        g = ga.as_graph(B, two_mode=True, labels=labels)
        assert dict(g.edges) == {("b", 3): 5, ("b", 1): 3, ("a", 2): 4}
    assert ga.as_graph(g.matrix.T @ g.matrix, labels=g.labels).edges[1, 3] == 15


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        (B, {}, "two_mode=True"),
        (B, {"two_mode": True, "labels": ([1, 2], [1, 2])}, "2 labels for 3 columns"),
        (np.eye(2), {"labels": ["a", "a"]}, "labels lists 'a' more than once"),
        (np.eye(2), {"labels": {"a", "b"}}, "a set has no order"),
        (np.eye(2), {"labels": {0: "a", 1: "b"}}, "not a mapping"),
        (RATINGS, {"labels": ["a", "b"]}, "has its own"),
        (ga.as_graph(np.eye(2)), {"two_mode": True}, "has its vertices already"),
    ],
)
def test_options_that_do_not_fit_are_refused(x, options, cause):
    with pytest.raises(ga.InputError, match=cause):
        ga.as_graph(x, **options)


def test_a_pivoted_frame_is_a_matrix():
    table = pd.DataFrame(RATINGS.to_dict()).pivot(
        index="userId", columns="movieId", values="rating"
    )
    assert ga.as_graph(table, two_mode=True).edges == ga.as_graph(RATINGS, two_mode=True).edges


@pytest.mark.parametrize("items", [[1, 2, 3], [10, 20, 30]])
@pytest.mark.parametrize("corner", ["userId", "id", ""])
@pytest.mark.parametrize("format", [None, "adjacency"])
def test_a_pivoted_file_keeps_the_ids_of_its_rows(tmp_path, items, corner, format):
    (path := tmp_path / "p.csv").write_text("{},{},{},{}\n1,5,0,3\n2,,4,\n".format(corner, *items))
    g = ga.read_graph(path, format=format, two_mode=True)
    found = {(int(str(u).lstrip("L")), int(str(v).lstrip("R"))): w for (u, v), w in g.edges.items()}
    assert found == {(1, items[0]): 5, (1, items[2]): 3, (2, items[1]): 4}


def test_tables_of_edges_and_pivots_are_told_apart():
    frame, expected = pd.DataFrame(RATINGS.to_dict()), ga.as_graph(RATINGS, two_mode=True).edges
    pivoted = frame.pivot(index="userId", columns="movieId", values="rating").reset_index()
    for x in frame.rename_axis(columns="field"), pivoted, RATINGS.pivot("movieId", index="userId"):
        assert ga.as_graph(x, two_mode=True).edges == expected
    with pytest.warns(UserWarning, match="4 by 2 matrix, but may be edges"):
        ga.as_graph([(1, 1), (1, 2), (2, 1), (3, 2)], two_mode=True)


def test_equal_ids_of_two_kinds_are_no_loops():
    table = RATINGS.with_columns(movieId=pl.Series([1, 2, 2]))
    assert ga.as_graph(table, two_mode=True).num_edges == 3


@pytest.mark.parametrize("corner", ["user", "movieId"])
def test_a_first_column_of_ids_is_no_column_of_the_matrix(tmp_path, corner):
    (path := tmp_path / "p.csv").write_text(f"{corner},Up,Ran\n7,5,0\n9,3,4\n")
    g = ga.read_graph(path, format="adjacency", two_mode=True)
    assert dict(g.edges) == {(7, "Up"): 5, (9, "Up"): 3, (9, "Ran"): 4}
