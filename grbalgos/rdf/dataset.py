"""A store's content: its terms, and its quads as sorted columns of ids."""

from dataclasses import dataclass

import polars as pl

from grbalgos.rdf.dictionary import Dictionary

DEFAULT_GRAPH = 2**32 - 1  # in the place of a graph's id
QUAD_COLUMNS = ("graph", "predicate", "subject", "object")


@dataclass(frozen=True, eq=False)
class Dataset:
    """`quads` has the UInt32 `QUAD_COLUMNS`; its rows are distinct, and sorted in that order.

    `graph_names` holds the ids of the named graphs, ascending, empty ones too.
    """

    terms: Dictionary
    quads: pl.DataFrame
    graph_names: tuple[int, ...]
