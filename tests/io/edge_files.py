"""Reading a graph from bytes, and listing its edges."""

import tempfile
from pathlib import Path

import grbalgos as ga


def read_bytes(data, name="edges.txt", **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(data)
        return ga.read_graph(path, **options)


def edges_of(graph):
    labels = graph.labels.to_list()
    entries = zip(*(array.tolist() for array in graph.matrix.to_coo()), strict=True)
    return {(labels[i], labels[j]): weight for i, j, weight in entries}
