"""The graphs that a query sees: the store's own, or those that FROM and FROM NAMED choose."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from grbalgos.rdf.dataset import DEFAULT_GRAPH, Dataset
from grbalgos.rdf.matrices import GraphMatrices, run_of


class StoredGraphs:
    """The matrices of each graph of a store, kept from one query to the next."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.names = frozenset(dataset.graph_names)
        self._graphs: dict[int, GraphMatrices] = {}

    def graph(self, name: int) -> GraphMatrices:
        if name not in self._graphs:
            self._graphs[name] = self.of(run_of(self.dataset.quads, "graph", name))
        return self._graphs[name]

    @cached_property
    def all_named(self) -> GraphMatrices:
        quads = self.dataset.quads
        return self.of(quads.head(quads["graph"].search_sorted(DEFAULT_GRAPH, side="left")))

    def of(self, quads: pl.DataFrame) -> GraphMatrices:
        return GraphMatrices(quads, len(self.dataset.terms))


@dataclass(frozen=True)
class QueryGraphs:
    """`merged` and `named` are the keys after FROM and FROM NAMED. Nothing is ever fetched."""

    stored: StoredGraphs
    merged: tuple[str, ...]
    named: tuple[str, ...]

    @cached_property
    def default(self) -> GraphMatrices:
        if not (self.merged or self.named):
            return self.stored.graph(DEFAULT_GRAPH)
        names = self._loaded(self.merged)
        if len(names) == 1:
            return self.stored.graph(*names)
        order = ["predicate", "subject", "object"]
        return self.stored.of(self._quads_in(names).unique(order).sort(order))

    @cached_property
    def names(self) -> frozenset[int]:
        return self._loaded(self.named) if self.merged or self.named else self.stored.names

    @cached_property
    def all_named(self) -> GraphMatrices:
        if self.names == self.stored.names:
            return self.stored.all_named
        return self.stored.of(self._quads_in(self.names))

    def _loaded(self, keys: tuple[str, ...]) -> frozenset[int]:
        return self.stored.names.intersection(map(self.stored.dataset.terms.find, keys))

    def _quads_in(self, names: frozenset[int]) -> pl.DataFrame:
        return self.stored.dataset.quads.filter(pl.col("graph").is_in(list(names)))
