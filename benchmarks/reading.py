"""From a text edge list to each library's undirected graph."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from benchmarks import datasets
from benchmarks.measure import Row, Timing, from_new_process, once

READERS = ("grbalgos", "networkit", "igraph")


def compare(graph: Path, peers: list[str]) -> Row:
    tails, heads = datasets.load(graph).edges()
    edges = pl.DataFrame({"tail": tails, "head": heads}).sample(fraction=1, shuffle=True, seed=0)
    edges.write_csv(text := graph.with_suffix(".txt"), separator=" ", include_header=False)
    row = {}
    for reader in (name for name in READERS if name in ("grbalgos", *peers)):
        (row[reader],) = from_new_process(_read, reader, str(text))
        if row[reader].answer != edges.height:
            raise SystemExit(f"{reader} read {row[reader].answer} edges, not {edges.height}")
    return row


def _read(reader: str, path: str) -> Iterator[Timing]:
    if reader == "grbalgos":
        from grbalgos import read_graph

        yield once(lambda: read_graph(path, directed=False), lambda g: g.num_edges)[0]
    elif reader == "networkit":
        from networkit.graphio import EdgeListReader

        yield once(lambda: EdgeListReader(" ", 0).read(path), lambda g: g.numberOfEdges())[0]
    else:
        from igraph import Graph

        yield once(lambda: Graph.Read_Edgelist(path, directed=False), lambda g: g.ecount())[0]
