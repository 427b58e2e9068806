from graphblas import Matrix

import grbalgos as ga
from grbalgos import rdf


def test_every_repr_is_short_and_escaped(tmp_path):
    names = [f"<b>\x1b{i:04}{'x' * 500}" for i in range(300)]
    g = ga.Graph.from_edges(names[:-1], names[1:], directed=False)
    found = ga.bfs(g, names[0], parents=True)
    ranks, edges = ga.pagerank(g), ga.edge_triangles(g)
    triples = (f'<urn:s> <urn:p> "<b>\\u001B{i}{"x" * 500}" .\n' for i in range(300))
    (tmp_path / "a.nt").write_text("".join(triples))
    store = rdf.load(tmp_path / "a.nt")
    solutions = store.query("SELECT * { ?s ?p ?o }")
    trace = rdf.Program.parse("a = G.T()\n" * 300).run(Matrix.from_coo([0, 1], [1, 0], 1))
    labelled = [g, ranks, edges, found.parents, store, solutions]
    for shown in [*labelled, found, trace]:
        text, html = repr(shown), shown._repr_html_()
        assert text.count("\n") < 45
        assert len(text) < 6000
        assert len(html) < 15_000
        assert " more<" in html
        assert "\x1b" not in text + html
        assert "<b>" not in html
    assert all("&lt;b&gt;" in shown._repr_html_() for shown in labelled)
    # Only the head was read: the whole of a result is cached on first use.
    assert not any("_entries" in vars(result) for result in (ranks, edges, found.parents))
