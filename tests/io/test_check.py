"""A table is read right, or with one warning, or not at all. An ordinary table draws no warning."""

import io
import random
from pathlib import Path

import polars as pl
import pytest

import grbalgos as ga
from tests.io.edge_files import edges_of, read_bytes
from tests.io.test_layouts import CALLS, PATH, as_frames, as_workbook, read


def ways_in(text):
    """A function for each way that the table can be read, which takes the options."""
    frames, parquet = as_frames(text), io.BytesIO()
    frames[-1].write_parquet(parquet)
    yield lambda **options: read(text, **options)
    yield lambda **options: read_bytes(as_workbook(text), "g.xlsx", **options)
    yield lambda **options: read_bytes(parquet.getvalue(), **options)
    yield lambda **options: ga.as_graph(frames[0], **options)
    yield lambda **options: ga.as_graph(frames[-1], **options)


@pytest.mark.parametrize(
    ("text", "cause", "options", "meant"),
    [
        (
            "source,target,minutes,notes|p,q,3,x|q,r,2,y",
            "no weight.*column 'minutes' are not read; pass weight='minutes'",
            {"weight": "minutes"},
            {("p", "q"): 3, ("q", "r"): 2},
        ),
        ("from,to,goals,against|p,q,3,1|q,r,4,0", "'goals'", {"weight": False}, PATH),
        (
            "sender,n,receiver|10,10,11|11,12,12|12,11,10",
            "target='receiver'",
            {"source": 0, "target": 2, "weight": False},
            CALLS,
        ),
        ("a,id,b|10,11,11|11,12,12|12,13,10", "target='b'", {"source": 0, "target": 2}, CALLS),
        ("from,to,paid|p,q,$3.50|q,r,$2", "'paid' are not read", {"weight": False}, PATH),
        ("from,to,far|p,q,3 km|q,r,2.5 km", "'far' are not read", {"weight": False}, PATH),
        ("a,relation,b,w|p,is,q,1|q,has,r,1", "no name says", {"source": 0, "target": 2}, PATH),
        ("id,a,b|11,10,11|12,11,12|10,12,10", "source='a'", {"source": 1, "target": 2}, CALLS),
        ("km,from,to|3,p,q|2,q,r", "'km'", {"weight": False}, PATH),
        ("from,to,time|p,q,3.5|q,r,2.5", "'time'", {"weight": False}, PATH),
        ("from,to,weight,km|p,q,1,3|q,r,1,2", "'km'", {"weight": "weight"}, PATH),
        (
            "Site,Round,Plant,Insect,Visits|A,1,31,125,1|A,2,32,11,2|B,1,31,11,1",
            "source 'Site', target 'Round'.*no name says which columns are the ends.*source=",
            {"source": "Plant", "target": "Insect", "weight": "Visits"},
            {(31, 125): 1, (32, 11): 2, (31, 11): 1},
        ),
        ("head,link,tail|p,knows,q|q,likes,r", "no name says", {"source": 0, "target": 2}, PATH),
        (
            "onset,terminus,tail,head|5,5,1,2|6,6,2,3|7,7,3,1|8,8,1,3",
            "most rows are self-loops; the ends may be source='tail', target='head'",
            {"source": "tail", "target": "head"},
            {(1, 2): 1, (2, 3): 1, (3, 1): 1, (1, 3): 1},
        ),
        (
            "onset,terminus,tail,head|5,6,10,11|6,7,11,12|7,8,12,10",
            "source='tail', target='head'",
            {"source": "tail", "target": "head"},
            CALLS,
        ),
        (
            "x,y,who,whom|" + "|".join(f"{i % 2},{i // 2 % 2},a{i},b{i}" for i in range(24)),
            "24 rows is read as 2 vertices.*no name says",
            {"source": "who", "target": "whom"},
            {(f"a{i}", f"b{i}"): 1 for i in range(24)},
        ),
        (
            "Name1,Name2,Married|a,b,1|a,c,0|c,d,0",
            "most weights are 0.*weight='Married'",
            {"weight": "Married"},
            {("a", "b"): 1, ("a", "c"): 0, ("c", "d"): 0},
        ),
        *(
            (
                f"from,to|p,Zoë|{twin},q",
                "are two vertices",
                {"source": 0, "target": 1},
                {("p", "Zoë"): 1, (twin, "q"): 1},
            )
            for twin in ("ZOË.", "Zoe\u0308")
        ),
        ("u,v,wed|10,11,1|11,12,1|12,10,0", "0 or 1", {"weight": False}, CALLS),
        ("u,v,wed|10,11,true|11,12,false|12,10,false", "mostly false", {"weight": False}, CALLS),
        (
            "from,to|p,q|p,q|q,r",
            '3 rows is read as 3 vertices and 2 edges.*duplicates="sum"',
            {"duplicates": "sum"},
            PATH | {("p", "q"): 2},
        ),
        ("from,to,weight|p,q,1|p,q,1|q,r,1", 'duplicates="sum"', {"duplicates": "last"}, PATH),
        ("from,to,weight|p,q,2|p,q,1|q,r,1", "differ in weight", {"duplicates": "last"}, PATH),
    ],
)
def test_one_warning_names_the_option_that_settles_it(text, cause, options, meant):
    for way in ways_in(text):
        with pytest.warns(UserWarning, match=cause) as caught:
            way()
        assert len(caught) == 1
        assert edges_of(way(**options)) == meant


@pytest.mark.parametrize(
    "text", [",e1,e2,e3|Ann,1,0,0|Bo,0,1,1|Ann,0,1,0|Cy,1,0,1", ",Ann,Bo|Ann,0,2|Bo,3,0|Ann,0,4"]
)
def test_a_repeated_row_of_a_matrix_is_named(text):
    for way in ways_in(text):
        with pytest.raises(ga.InputError, match=r"more than one row .* 'Ann'"):
            way()


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("0,1,2|10,11,1|11,12,1|12,10,1", CALLS),
        ("0,1|10,11|11,12|12,10", CALLS),
        ("0,1,2|0,2,0.5|2,1,1.5", {(0, 2): 0.5, (2, 1): 1.5}),
    ],
)
def test_the_numbers_that_pandas_gives_columns(text, meant):
    with pytest.warns(UserWarning, match="first row may be no edge; pass header=True"):
        read(text)
    assert edges_of(read(text, header=True)) == meant
    assert read(text, header=False).num_edges == len(meant) + 1


def test_the_numbers_of_columns_above_shuffled_ids_from_0():
    ring = {(i, (i + 1) % 12): 1 for i in (5, 3, 9, 1, 7, 0, 11, 4, 8, 2, 10, 6)}
    text = "|".join(f"{v},{u}" for u, v in ring)
    with pytest.warns(UserWarning, match="first row may be no edge; pass header=True"):
        read(f"0,1|{text}")
    assert edges_of(read(f"0,1|{text}", header=True)) == {(v, u): 1 for u, v in ring}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to|1e+05,2|2,100000", r"'1e\+05' is read as text"),
        ("from,to|7,1.23457E+11|8,7", r"'1.23457E\+11' is read as text"),
        ("from,to|Bo,Cy|Cy.,Di", "'Cy.' and 'Cy' are two vertices"),
        ("from,to|1,2|2,\N{FULLWIDTH DIGIT ONE}", "are two vertices"),
    ],
)
def test_an_id_that_may_be_another_spelling(text, cause):
    with pytest.warns(UserWarning, match=cause):
        read(text)
    assert read(text, source=0, target=1).num_edges == 2


def test_ids_that_numpy_saved_as_floats_draw_no_warning():
    a, b, c = (f"{id:.18e}" for id in (0, 1, 100_000))
    assert edges_of(read(f"{a} {b}|{b} {c}")) == {(a, b): 1, (b, c): 1}


def test_short_ids_may_differ_in_case_and_names_may_look_like_exponents():
    assert read("from,to|Co,CO|CO,1e+05").num_vertices == 3


def test_a_header_in_another_case_than_ids_that_never_recur():
    text = "wer,wen|Ann,Bo|Cy,Dee"
    with pytest.warns(UserWarning, match="first row may be no edge; pass header=True"):
        read(text)
    assert edges_of(read(text, header=True)) == {("Ann", "Bo"): 1, ("Cy", "Dee"): 1}


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("10 7001 11|11 7040 12|12 7013 10", {"source": 0, "target": 2}),
        ("10 2020 11|11 2020 12|12 2021 10", {"source": 0, "target": 2}),
        ("350 10 11|120 11 12|875 12 10", {"source": 1, "target": 2}),
    ],
)
def test_three_columns_of_integers_whose_extra_one_is_not_last(text, ends):
    with pytest.warns(UserWarning, match="source={source}, target={target}".format(**ends)):
        read(text)
    assert edges_of(read(text, weight=False, **ends)) == CALLS


@pytest.mark.parametrize("names", ["id,a,b,weight", "Lfd,a,b,kg", "match,home,away", ""])
def test_row_numbers_before_the_ends_of_a_sparse_graph(names):
    draw, width = random.Random(0), 3 + (names.count(",") == 3)
    edges = {tuple(draw.sample(range(1, 3000), 2)): draw.randint(1, 9) for _ in range(3000)}
    rows = [(i, *ends, w)[:width] for i, (ends, w) in enumerate(edges.items(), 1)]
    text = "|".join(filter(None, [names, *(",".join(map(str, row)) for row in rows)]))
    source, target = map(repr, names.split(",")[1:3] or (1, 2))
    with pytest.warns(UserWarning, match=f"the ends may be source={source}, target={target}"):
        read(text)
    meant, weight = (edges, 3) if width == 4 else (dict.fromkeys(edges, 1), None)
    assert edges_of(read(text, source=1, target=2, weight=weight)) == meant


def test_a_weighted_tree_or_path_whose_sources_count_the_rows_draws_no_warning():
    draw = random.Random(0)
    tree = {(child, draw.randrange(child)): draw.randint(1, 50) for child in range(1, 500)}
    path = {(u, u + 1): draw.randint(1, 100) for u in range(100)}
    for edges in tree, path:
        assert edges_of(read("|".join(f"{u} {v} {w}" for (u, v), w in edges.items()))) == edges


def test_a_tree_whose_weights_reach_as_far_as_its_ids_is_told_from_numbered_edges():
    draw = random.Random(1)
    tree = {(child, draw.randrange(child)): draw.randint(1, 100) for child in range(1, 101)}
    assert edges_of(read("|".join(f"{u} {v} {w}" for (u, v), w in tree.items()))) == tree
    by_source = [(u, draw.randrange(100)) for u in (0, 2, 1, *range(3, 100)) for _ in "ab"]
    by_target = [(draw.randrange(max(1, v - 5), v + 1) - 1, v) for v in range(1, 100) for _ in "ab"]
    for edges in by_source, by_target:
        with pytest.warns(UserWarning, match="source=1, target=2"):
            read("|".join(f"{i} {u} {v}" for i, (u, v) in enumerate(edges, 1)))


def test_tickets_between_ends_that_share_a_third_of_their_ids():
    edges = {(u, u + step): 1 for u in range(20) for step in (10, 11)}
    text = "|".join(f"{u} {70_000 + 37 * i} {v}" for i, (u, v) in enumerate(edges))
    with pytest.warns(UserWarning, match="source=0, target=2"):
        read(text)
    assert edges_of(read(text, source=0, target=2, weight=False)) == edges


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to|p,q|p,q|from,to|p,q|q,r", "line 4: this row repeats the header.*duplicates="),
        ("p q|p q|#p q|p q|q r", "line 3: a line that begins with #.*duplicates="),
        ("p q 1|#p q 1|p q 2", "line 2: a line that begins with #.*duplicates="),
        ("from to|#p q|from to|q r", "line 2: a line that begins.*line 3: this row repeats"),
        ("% bip|1 1|1 1|1 2", "line 1: both sides.*duplicates="),
    ],
)
def test_odd_lines_and_other_doubts_are_one_warning(text, cause):
    with pytest.warns(UserWarning, match=cause) as caught:
        read(text)
    assert len(caught) == 1


def test_a_second_header_is_named_where_its_weight_is_refused():
    with pytest.warns(UserWarning, match="line 3: this row repeats"), pytest.raises(ga.InputError):
        read("from,to,weight|p,q,1|from,to,weight|q,r,2")


def test_repeats_are_told_in_a_mix_that_has_as_many_edges_as_rows():
    text = "Source,Target,Type,Weight|Ann,Bob,Directed,1|bob,Cy,Undirected,2|Cy,Cy,Undirected,2"
    for way in ways_in(text):
        with pytest.warns(UserWarning, match=r"are two vertices[^.]*$"):
            way()
    for way in ways_in(f"{text}|Ann,Bob,Directed,5"):
        with pytest.warns(UserWarning, match='are two vertices.*duplicates="sum"') as caught:
            way()
        assert len(caught) == 1


@pytest.mark.parametrize("directed", [True, False])
def test_a_log_is_told_from_a_list_that_has_each_edge_both_ways(directed):
    pairs = [(i, i + step) for i in range(20_000) for step in (1, 2)]

    def graph(rows):
        return ga.as_graph(pl.DataFrame(rows, ["from", "to"], orient="row"), directed)

    both = [*pairs, *((v, u) for u, v in pairs)]
    assert graph(both + pairs[:100]).num_edges == len(both if directed else pairs)
    for log in (random.Random(0).choices(pairs[:2800], k=17_000), sorted(pairs + pairs[::2])):
        with pytest.warns(UserWarning, match='duplicates="sum"'):
            graph(log)


def test_a_log_without_a_header_whose_times_come_first():
    text = "|".join(f"{100 + 20 * i} {i % 12} {(i + 1) % 12}" for i in range(36))
    with pytest.warns(UserWarning, match="source=1, target=2"):
        read(text)
    graph = read(text, source=1, target=2, duplicates="sum")
    assert edges_of(graph) == {(i, (i + 1) % 12): 3 for i in range(12)}


def test_the_check_looks_past_the_first_rows():
    rows = pl.select(u=pl.int_range(50_000)).with_columns(v=pl.col("u") + 1, w=pl.col("u") < 9000)
    with pytest.warns(UserWarning, match="most weights are 0"):
        ga.as_graph(rows.cast(pl.Int64))


@pytest.mark.parametrize(
    "text",
    [
        "userId,movieId,rating,timestamp|1,31,2.5,1260759144|1,1029,3,1260759179|2,31,4,835355493",
        "Source,Target,Type,Id,Label,timeset,Weight|p,q,Directed,0,,,1|q,r,Directed,1,,,1",
        '"","from","to"|"1","p","q"|"2","q","r"|"3","r","s"',
        "home,away,friendly,neutral,year|p,q,yes,no,2001|q,r,no,no,2001|r,p,yes,yes,2002",
        "from,to,time|p,q,20|q,r,40|r,p,100",
        "% bip multiweighted|% 3 2 2|1 7 1 20|2 7 1 10|2 8 1 30",
        "0 1 4|0 2 1|2 1 2|1 3 1|2 3 5",
        "0 1|1 2|2 3",
        "0 1|2 3|4 5",
        "1 0 2|2 0 3|3 0 1|4 0 2",
        "t,i,j,Ci,Cj|20,1,2,A,B|20,2,3,B,C|40,3,1,C,A|60,4,2,A,B|60,2,1,B,A",
        "from,to,weight|p,q,0|q,r,1|r,p,1",
        "drug,disease,score,pmid|p,x,0.5,7211|q,y,0.25,9034|p,z,1,8120",
        "1.1 1.2 5|1.2 2.1 7|2.1 1.1 3|2.1 2.2 4",
    ],
)
def test_an_ordinary_table_draws_no_warning(text):
    rows = [row for row in text.split("|") if row[0] != "%"]
    assert read(text).num_edges == len(rows) - ("," in text)  # those with commas have a header


def test_codes_with_leading_zeros_are_not_weights_in_silence():
    text = "from,to,zip|p,q,02139|q,r,10001"
    with pytest.warns(UserWarning, match="or codes; pass weight=False"):
        read(text)
    assert edges_of(read(text, weight=False)) == PATH


def test_numbers_that_a_frame_holds_as_text_are_not_dropped_in_silence():
    frame = pl.DataFrame({"from": ["p", "q"], "to": ["q", "r"], "minutes": ["3", "2"]})
    with pytest.warns(UserWarning, match="pass weight='minutes'"):
        ga.as_graph(frame)
    assert edges_of(ga.as_graph(frame, weight="minutes")) == {("p", "q"): 3, ("q", "r"): 2}


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("10 -> 21|11 -> 22|12 -> 23", "source=0, target=2"),
        ("a,km,b|10,0.5,21|11,1.5,22", "source='a', target='b'"),
        ("km,a,b|0.5,10,21|1.5,11,22", "source='a', target='b'"),
    ],
)
def test_arrows_and_fractions_are_no_ends_though_no_id_recurs(text, ends):
    with pytest.warns(UserWarning, match=ends):
        read(text)


def test_the_example_draws_no_warning():
    assert ga.read_graph(Path(__file__).parents[2] / "examples" / "metro.csv").num_edges == 14
