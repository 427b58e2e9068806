"""A drawn graph, written in a drawn layout, is read right, or with one warning, or refused."""

import io
import warnings

from hypothesis import given
from hypothesis import strategies as st

import grbalgos as ga
from tests.io.edge_files import edges_of

# The other columns of drawn tables, as functions of the row's number.
EXTRAS = {
    "id": lambda row: row + 1,
    "date": lambda row: f"2024-01-{row % 28 + 1:02}",
    "timestamp": lambda row: 1_700_000_000 + 60 * row,
    "site": lambda row: ("north", "south", "east")[row * row % 7 % 3],
    "round": lambda row: row * row % 5 + 1,
    "ticket": lambda row: 70_000 + row * 37 % 101,
    "note": lambda row: "" if row % 3 else "see above",
}
NAMES = [
    ("source", "target", "weight"),
    ("From", "To", "km"),
    ("sender", "receiver", "count"),
    ("Pflanze", "Insekt", "Besuche"),
]


@st.composite
def tables(draw):
    """The text of a drawn graph in a drawn layout, and its edges.

    The source comes before the target unless their names say otherwise. The graph has a cycle
    through every vertex, and without a header only a ticket may stand before an end: without
    such evidence, a table is just as well the table of another graph.
    """
    size = draw(st.integers(12, 20))
    label = draw(st.sampled_from([int, (1000).__add__, "v{}".format]))
    vertex = st.integers(0, size - 1)
    pairs = {(i, (i + 1) % size) for i in range(size)}
    pairs = draw(
        st.permutations(sorted(pairs | draw(st.sets(st.tuples(vertex, vertex), max_size=8))))
    )
    weights = draw(
        st.sampled_from([None, st.integers(1, 5), st.integers(1, 99).map((0.25).__mul__)])
    )
    edges = {(label(u), label(v)): 1 if weights is None else draw(weights) for u, v in pairs}
    separator, form = (
        draw(st.sampled_from(",;\t")),
        draw(st.sampled_from(["named"] * 3 + ["bare", "matrix"])),
    )
    if form == "matrix":
        ids = [label(i) for i in range(size)]
        rows = [["", *ids], *([u, *(edges.get((u, v), 0) for v in ids)] for u in ids)]
    else:
        names = draw(st.sampled_from(NAMES))[: 2 if weights is None else 3]
        columns = list(
            zip(names, zip(*((*e, w) for e, w in edges.items()), strict=True), strict=False)
        )
        if form == "named" and names[0] in ("source", "From"):
            columns = draw(st.permutations(columns))
        for name in draw(st.lists(st.sampled_from(list(EXTRAS)), unique=True, max_size=3)):
            if weights is None and (name == "round" or (name, form) == ("id", "bare")):
                continue  # it would be as good a weight as any
            last = len(columns)
            if name == "ticket" and weights is None:  # after the ends it would be a weight too
                at = draw(st.integers(0, 1))
            else:
                at = draw(st.integers(0, last)) if form == "named" else last
            columns.insert(at, (name, list(map(EXTRAS[name], range(len(edges))))))
        rows = list(zip(*([name, *cells] for name, cells in columns), strict=True))[
            form == "bare" :
        ]
    return "".join(separator.join(map(str, row)) + "\n" for row in rows), edges


@given(tables())
def test_a_drawn_table_is_read_right_or_with_a_warning_or_refused(table):
    text, edges = table
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = edges_of(ga.read_graph(io.StringIO(text)))
        except ga.InputError:
            return
    assert len(caught) == 1 or (not caught and found == edges)
