"""A guess about a table either rests on evidence, or warns with advice that gives the graph."""

import ast
import io
import json
import re
import tarfile
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import grbalgos as ga
from tests.io.edge_files import edges_of, read_bytes

PATH = {("p", "q"): 1, ("q", "r"): 1}
RING = PATH | {("r", "p"): 1}
CALLS = {(10, 11): 1, (11, 12): 1, (12, 10): 1}


def read(text, name="g.csv", **options):
    """Read `text` as a file, with a line break for each `|`."""
    return read_bytes(text.replace("|", "\n").encode(), name, **options)


def both_ways(edges):
    return edges | {(v, u): weight for (u, v), weight in edges.items()}


def as_frames(text):
    """The table in pandas, plain and with nullable types, and in Polars."""
    data = text.replace("|", "\n")
    frame = pd.read_csv(io.StringIO(data), index_col=0 if data[0] == "," else None)
    return frame, frame.convert_dtypes(), pl.read_csv(data.encode())


def as_workbook(text):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(text.split("|")):
            sheet.write_row(i, 0, row.split(","))
    return data.getvalue()


SHOWN = {
    "p,q,r|0,1,0|0,0,1|1,0,0": RING,
    ",p,q,r|p,0,1,0|q,0,0,1|r,1,0,0": RING,
    "name,p,q,r|p,0,1,0|q,0,0,1|r,1,0,0": RING,
    ",p,q,r|r,1,0,0|p,0,1,0|q,0,0,1": RING,
    ",p,q,r|p,,2.5,|q,,,3|r,,,": {("p", "q"): 2.5, ("q", "r"): 3},
    ",x,y,z|p,1,0,1|q,0,1,0": both_ways({("p", "x"): 1, ("p", "z"): 1, ("q", "y"): 1}),
    ",p.1,q.1|p 1,0,2|q 1,0,0": {("p 1", "q 1"): 2},  # R respells the names of columns
    ",X10,X11,X12|10,0,1,0|11,0,0,1|12,1,0,0": CALLS,
    "from,to,amount,date|p,q,3,2024-01-01|q,r,4,2024-01-02": {("p", "q"): 3, ("q", "r"): 4},
    "subject,predicate,object|p,knows,q|q,likes,r": PATH,
    "head,relation,tail|10,0,11|11,0,12|12,1,10": CALLS,
    "drug,interaction,score|p,q,3|q,r,4": {("p", "q"): 3, ("q", "r"): 4},
    "id1,id2,id3,id4|0,1,0,0|0,0,1,0|0,0,0,1|1,0,0,0": {
        (f"id{i}", f"id{i % 4 + 1}"): 1 for i in (1, 2, 3, 4)
    },
    "geneA,geneB,geneC|0,2,0|0,0,3|0,0,0": {("geneA", "geneB"): 2, ("geneB", "geneC"): 3},
    "follower,followee|p,q|q,r": PATH,
    "Source,Target,Type|p,q,Undirected|q,r,Undirected": both_ways(PATH),
    "Source,Target,Type|p,q,Undirected|q,r,Directed": PATH | {("q", "p"): 1},
    "id,caller,callee|1,10,11|2,11,12|3,12,10": CALLS,
    "id,a,b|1,10,11|2,11,12|3,12,10": CALLS,
    "time,a,b|5,10,11|5,11,12|9,12,10": CALLS,
    "when,a,b|2024-01-01,p,q|2024-01-02,q,r": PATH,
    "id,parent,depth|2,1,1|3,2,2": {(2, 1): 1, (3, 2): 2},
    ",a,b|0,10,11|1,11,12|2,12,10": CALLS,
    "source,target|10,11.0|11,12.0|12,10.0": CALLS,
    "source,target,distance|p,q,0.5|q,r,2.5": {("p", "q"): 0.5, ("q", "r"): 2.5},
    **{
        f"source,target,{name}|p,q,3|q,r,4": {("p", "q"): 3, ("q", "r"): 4}
        for name in ("paid", "travel_time", "bid", "callsPerDay")
    },
    **{
        f"source,target,{name}|p,q,3|q,r,4": PATH
        for name in ("created_at", "timestamp", "edge_id", "movieid", "releaseYear")
    },
}


@pytest.mark.parametrize("text", SHOWN)
def test_what_a_table_shows_is_read_from_files_and_frames_alike(text):
    frames, parquet = as_frames(text), io.BytesIO()
    frames[-1].write_parquet(parquet)
    files = read(text), read_bytes(as_workbook(text), "g.xlsx"), read_bytes(parquet.getvalue())
    for graph in (*files, *map(ga.as_graph, frames)):
        assert edges_of(graph) == SHOWN[text]
        assert graph.directed == (SHOWN[text] != both_ways(SHOWN[text]))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p,q,r|p,0,1,0|q,0,0,1|r,1,0,0", RING),
        ("0 1 0 0|0 0 1 0|0 0 0 1|0 0 0 0", {(0, 1): 1, (1, 2): 1, (2, 3): 1}),
        (",p,q,r,|p,0,1,0,|q,0,0,1,|r,1,0,0,", RING),
        ("Who calls whom,,,||,p,q,r|p,0,1,0|q,0,0,1|r,1,0,0", RING),
        ("2024-01-01,p,q|2024-01-02,q,r", PATH),
        ("3 2|0 1 5|1 2 6", {(0, 1): 5, (1, 2): 6}),
        ("3|0 1|1 2", {(0, 1): 1, (1, 2): 1}),
        ("3|2|0 1|1 2", {(0, 1): 1, (1, 2): 1}),
        ("subject predicate object|p knows q|q likes r", PATH),
        ("root a|1 b|2 c", {("root", "a"): 1, ("1", "b"): 1, ("2", "c"): 1}),
        ("p q|q r,s", {("p", "q"): 1, ("q", "r,s"): 1}),
        ("1 2 {}|2 3 {'weight': 2}", {(1, 2): 1, (2, 3): 2}),
        ("1 2 {'c': 'a b', 'weight': np.float64(0.5)}|2 3 {}", {(1, 2): 0.5, (2, 3): 1}),
        ("1 2.0|2 2.5", {("1", "2.0"): 1, ("2", "2.5"): 1}),
        ("1 2 3|2 3 1|3 1 2", {(1, 2): 3, (2, 3): 1, (3, 1): 2}),
        ("1 p 5|2 p 3|3 q 4|4 q 1", {("1", "p"): 5, ("2", "p"): 3, ("3", "q"): 4, ("4", "q"): 1}),
        ("0 1 2|0 2 3|0 3 3", {(0, 1): 2, (0, 2): 3, (0, 3): 3}),
        ("a:: p|b:: q", {("a::", "p"): 1, ("b::", "q"): 1}),
        ("2 3|1 2|1 3", {(2, 3): 1, (1, 2): 1, (1, 3): 1}),
        ("v8 v9|v1 v2|v2 v1", {("v8", "v9"): 1, ("v1", "v2"): 1, ("v2", "v1"): 1}),
    ],
)
def test_text_that_needs_no_word(text, expected):
    assert edges_of(read(text)) == expected


def advised(message):
    """Parse the first options that an error or a warning advises, as keyword arguments."""
    found = re.search(r"(?:pass|may be) ((?:\w+=[^\s,]+(?:, )?)+)", str(message))
    pairs = (option.split("=") for option in found[1].rstrip(", ").split(", "))
    return {name: ast.literal_eval(value) for name, value in pairs}


@pytest.mark.parametrize(
    ("text", "vertices", "meant"),
    [
        ("wer,wen|p,q|q,r|r,p", 5, RING),
        ("3 2|0 1|1 2", 4, {(0, 1): 1, (1, 2): 1}),
        ("3 2|p q|q r", 5, PATH),
        ("0,1,0|0,0,1|1,0,0", 2, {(0, 1): 1, (1, 2): 1, (2, 0): 1}),
        ("p,q,r|1,2,0|0,0,3|0,0,0", 3, {("p", "p"): 1, ("p", "q"): 2, ("q", "r"): 3}),
        (",x,y|p,3,4|q,5,0", 4, both_ways({("p", "x"): 3, ("p", "y"): 4, ("q", "x"): 5})),
        ("1,10,11|2,11,12|3,12,10", 6, CALLS),
        ("call,a,b|901,10,11|955,11,12|990,12,10", 6, CALLS),
        ("call_id,a,b|901,p,q|955,q,r|990,r,p", 6, RING),
        ("1700000000 10 11|1700000060 11 12|1700000061 12 10", 6, CALLS),
        ("10 11 1700000000|11 12 1700000060|12 10 1700000061", 3, CALLS),
        ("callee,caller|q,p|r,q", 3, PATH),
        ("to_account,from_account|11,10|12,11|10,12", 3, CALLS),
        ("Source,Target,Type|p,q,Undirected|q,r,Undirect", 3, both_ways(PATH)),
        ("20 10 11|20 11 12|40 12 10", 5, CALLS),
        ("10 -> 11|11 -> 12|12 -> 10", 4, CALLS),
        (
            "0 .5 .5|.2 .8 0|.3 0 .7",
            5,
            {(0, 1): 0.5, (0, 2): 0.5, (1, 0): 0.2, (1, 1): 0.8, (2, 0): 0.3, (2, 2): 0.7},
        ),
        (
            "|".join(f"{i},{i // 2},{i // 2 + i % 2 + 1}" for i in range(30)),
            30,
            {(i, i + step): 1 for i in range(15) for step in (1, 2)},
        ),
    ],
)
def test_a_doubt_keeps_the_plain_reading_and_names_the_option(text, vertices, meant):
    with pytest.warns(UserWarning, match="is read as") as caught:
        assert len(read(text)) == vertices
    assert len(caught) == 1
    assert edges_of(read(text, **advised(caught[0].message))) == meant


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("p pp q|q pp r", PATH),
        ("2B,410,p,29,q,30,,0,CR2|2B,410,q,30,r,31,,0,CR2|4U,9,r,31,p,29,Y,0,320", RING),
        ("p pp q|r pp s", {("p", "q"): 1, ("r", "s"): 1}),
        ("p: q|q: r", PATH),
        ("p;q;r|q;r|r", PATH | {("p", "r"): 1}),
        ("p q r|q r|r", PATH | {("p", "r"): 1}),
        ("p pp q r|q pp r|r", PATH | {("p", "r"): 1}),
    ],
)
def test_the_advice_in_an_error_leads_to_the_graph(text, meant):
    with pytest.raises(ga.InputError) as caught:
        read(text, "routes.dat")
    assert "--no-weight" not in str(caught.value)
    assert edges_of(read(text, "routes.dat", **advised(caught.value))) == meant


def test_the_advice_on_a_frame_keeps_its_labels():
    counts = pd.crosstab(pd.Series([*"pppq"]), pd.Series([*"xxyz"]))
    with pytest.warns(UserWarning, match="read_graph, with its CSV") as caught:
        ga.as_graph(counts)
    graph = ga.read_graph(io.StringIO(counts.to_csv()), **advised(caught[0].message))
    assert dict(graph.edges) == {("p", "x"): 2, ("p", "y"): 1, ("q", "z"): 1}


def test_a_table_of_all_pairs_keeps_its_zeros_and_says_so():
    text = "u,v,linked|p,q,1|p,r,0|q,p,0|q,r,1|r,p,0|r,q,0"
    for make in (lambda: read(text), lambda: ga.as_graph(as_frames(text)[0])):
        with pytest.warns(UserWarning, match="most weights are 0"):
            assert sorted(edges_of(make()).values()) == [0, 0, 0, 0, 1, 1]
    assert read(text, weight="linked").num_edges == 6


def test_counts_that_do_not_fit_the_rows():
    with pytest.raises(ga.InputError, match="line 1: this line is neither an edge nor a count"):
        read("3 7|0 1 5|1 2 6")
    with pytest.warns(UserWarning, match="of the 9 vertices that this line counts, 3 have an edge"):
        assert read("9 2|0 1 5|1 2 6").num_edges == 2


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("0,1|1,0|1,1", {"format": "adjacency"}, "3 by 2 needs names"),
        (",p,p|p,0,1|q,1,0", {"format": "adjacency"}, "more than one column .* 'p'"),
        (",p,q|p,0,#DIV/0!|q,1,0", {}, "line 2: the weight '#DIV/0!'"),
        ("0,1|1,0", {"format": "adjacency", "source": 0}, "no source, target or weight"),
        ("p q", {"separator": "ab"}, "separator must be"),
        ("(1, 2)|(2, 3)", {}, "tuples"),
        ("DL n=2|format = edgelist1|data:|1 2", {}, "UCINET"),
    ],
)
def test_refusals_name_the_cause(text, options, cause):
    with pytest.raises(ga.InputError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    "text", ["source,target,weight|x,y,1|y,z,3", "a,b,kg|x,y,1|y,z,3", "n,a,b|4,x,y|7,y,z|9,z,x"]
)
def test_an_id_given_for_a_column_does_not_make_its_row_the_header(text):
    with pytest.raises(ga.InputError, match="target='y' names no column"):
        read(text, target="y")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a,b,kg|x,y,1|u,v,3", {"source": "x"}),
        ("a,b,kg|x,y,1|y,z,3", {"source": "x", "target": "y"}),
        ("from,to,kg|x,y,1|u,v,3", {"source": "x", "target": "y"}),
        ("a,b|1,2|3,4", {"source": "1", "target": "2"}),
    ],
)
def test_two_ids_or_one_that_never_recurs_do_not_make_their_row_the_header(text, options):
    with pytest.raises(ga.InputError, match="names no column"):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Firm,Firm,Year|seller,buyer,2020|x,y,1|y,z,3", {"source": "seller", "target": "buyer"}),
        ("Our trade network|a b 2020|x y 1|y z 3", {"source": "a", "target": "b"}),
        ("Firm,Firm,Sold,Year|a,b,kg,2020|x,y,1,0.5|y,z,3,0.7", {"weight": "kg"}),
    ],
)
def test_a_named_header_that_holds_a_year_may_stand_below_a_title(text, options):
    assert edges_of(read(text, **options)) == {("x", "y"): 1, ("y", "z"): 3}


def test_a_separator_settles_a_doubt():
    assert edges_of(read("p q,r s", separator=",")) == {("p q", "r s"): 1}
    assert edges_of(read("p,q r,s", separator=" ")) == {("p,q", "r,s"): 1}
    assert edges_of(read("p>q|q>r", separator=">")) == PATH


@pytest.mark.parametrize(
    "G",
    [
        nx.path_graph(2),
        nx.cycle_graph(3, nx.DiGraph),
        nx.DiGraph([(0, 0, {"weight": 3}), (0, 1, {"weight": 2}), (1, 2, {"weight": 5})]),
        nx.les_miserables_graph(),
        nx.path_graph(210),  # more rows than are sampled
    ],
    ids=str,
)
def test_the_adjacency_frames_of_networkx(G):
    frame = nx.to_pandas_adjacency(G)
    expected = {(u, v): w for u, v, w in G.to_directed().edges(data="weight", default=1)}
    for graph in (ga.as_graph(frame), read_bytes(frame.to_csv().encode())):
        assert (list(graph), edges_of(graph)) == (list(G), expected)
        assert graph.directed == G.is_directed()


def test_respelt_columns_beyond_the_sample():
    frame = nx.to_pandas_adjacency(nx.path_graph(f"v {i}" for i in range(210)), dtype=int)
    graph = read_bytes(frame.rename(columns=lambda name: name.replace(" ", ".")).to_csv().encode())
    assert (list(graph), graph.num_edges) == (list(frame), 209)


FRAME = pd.DataFrame({"source": ["p", "q"], "target": ["q", "r"], "distance": [0.5, 2.5]})


def test_pandas_types_and_indexes():
    for frame in (FRAME.astype(object), FRAME.set_index(["source", "target"])):
        assert edges_of(ga.as_graph(frame)) == {("p", "q"): 0.5, ("q", "r"): 2.5}
    codes = FRAME.drop(columns="distance").assign(zip=["02139", "10001"])
    assert edges_of(ga.as_graph(codes)) == PATH
    with pytest.raises(ga.InputError, match="'distance' has no value in row 1"):
        ga.as_graph(FRAME.assign(distance=pd.array([0.5, None], "Float64")))


def test_arrow_types_and_the_parquet_of_pandas():
    pytest.importorskip("pyarrow")
    arrow = FRAME.convert_dtypes(dtype_backend="pyarrow")
    assert edges_of(ga.as_graph(arrow)) == {("p", "q"): 0.5, ("q", "r"): 2.5}
    filtered = FRAME[["source", "target"]].set_axis([7, 3])
    assert edges_of(read_bytes(filtered.to_parquet())) == PATH


@pytest.mark.parametrize("index", ["__index_level_0__", "n"])
def test_an_index_in_parquet_is_no_weight(index):
    data, metadata = io.BytesIO(), {"pandas": json.dumps({"index_columns": [index]})}
    frame = pl.DataFrame({"a": ["p", "q"], "b": ["q", "r"], index: [7, 3]})
    frame.write_parquet(data, metadata=metadata)
    assert edges_of(read_bytes(data.getvalue())) == PATH


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("ring.graph", b"3 3\n2 3\n1 3\n1 2\n", both_ways({(0, 1): 1, (0, 2): 1, (1, 2): 1})),
        ("data/m.mtx", b"3 3 2\n1 2 5\n2 3 6\n", {(0, 1): 5, (1, 2): 6}),
    ],
)
def test_the_name_of_a_member_gives_the_format(name, data, expected):
    zipped, tarred, member = io.BytesIO(), io.BytesIO(), tarfile.TarInfo(name)
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr(name, data)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    assert edges_of(read_bytes(zipped.getvalue(), "a.zip")) == expected
    assert edges_of(read_bytes(tarred.getvalue(), "a.tar.gz")) == expected


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("g.mtx", b"%%MatrixMarket matrix coordinate pattern general\n% \x81\xff\0\n2 2 1\n1 2\n"),
        ("g.txt", b"# \x81\xff\0\n0 1\n"),
    ],
)
def test_a_stray_byte_in_a_comment(name, data):
    assert edges_of(read_bytes(data, name)) == {(0, 1): 1}


def test_what_stands_for_no_edge_in_an_array():
    assert edges_of(ga.as_graph(np.array([[np.nan, 2], [np.inf, 0]]))) == {(0, 1): 2}
    masked = np.ma.masked_array([[9, 0], [5, 9]], np.eye(2))
    assert edges_of(ga.as_graph(masked)) == {(0, 1): 0, (1, 0): 5}
    assert edges_of(ga.as_graph(np.ma.masked_invalid([[0.0]]))) == {(0, 0): 0}


def test_tuples_may_be_edges():
    with pytest.warns(UserWarning, match="may be edges.*from_edges"):
        assert ga.as_graph([(1, 2, 5), (2, 3, 5), (3, 1, 5)]).num_edges == 9
    assert ga.as_graph([(0, 2, 5), (2, 0, 5), (3, 1, 0)]).num_edges == 6
    with pytest.raises(ga.InputError, match="from_edges"):
        ga.as_graph([("p", "q"), ("q", "r")])


def test_parallel_edges_are_said_aloud_and_sum_as_in_networkx():
    G = nx.MultiDiGraph([(0, 1), (0, 1), (0, 1), (0, 2), (1, 0), (2, 0)])
    with pytest.warns(UserWarning, match="2 edges are parallel.*duplicates="):
        ga.pagerank(G, weighted=True)
    ranks = ga.pagerank(ga.as_graph(G, duplicates="sum"), weighted=True)
    assert dict(ranks) == pytest.approx(nx.pagerank(G, tol=1e-12, max_iter=999), abs=1e-6)


def test_as_graph_takes_the_options_that_its_messages_name():
    frame = pl.DataFrame({"km": [1, 2], "b": ["q", "q"], "a": ["p", "p"]})
    assert edges_of(ga.as_graph(frame, None, "a", "b", "km", "sum")) == {("p", "q"): 3}
    G = nx.DiGraph([("p", "q", {"km": 4, "weight": 2}), ("q", "r")])
    assert edges_of(ga.as_graph(G, weight="km")) == {("p", "q"): 4, ("q", "r"): 1}
    for x in (G, ga.as_graph(G)):
        assert edges_of(ga.as_graph(x, weight=False)) == PATH
    assert edges_of(ga.as_graph([[0, 2], [3, 0]], False, duplicates="min"))[1, 0] == 2
    for x, options in ((G, {"weight": "miles"}), (G, {"source": 0}), ([[0]], {"weight": "km"})):
        with pytest.raises(ga.InputError, match=f"{next(iter(options))}="):
            ga.as_graph(x, **options)
