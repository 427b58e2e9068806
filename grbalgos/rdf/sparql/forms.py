"""The two query forms that answer with a graph: CONSTRUCT and DESCRIBE."""

import polars as pl

from grbalgos.rdf import key_columns
from grbalgos.rdf.dataset import Dataset
from grbalgos.rdf.dictionary import ID, Dictionary
from grbalgos.rdf.loading import dataset_from_keys
from grbalgos.rdf.sparql import algebra, tables
from grbalgos.rdf.sparql.algebra import Variable
from grbalgos.rdf.sparql.evaluate import Scope, evaluate
from grbalgos.rdf.sparql.tables import Table

_ROLES = ("subject", "predicate", "object")
_NO_TRIPLES = pl.DataFrame(schema=dict.fromkeys(_ROLES, pl.String))


def construct(template: tuple[algebra.Triple, ...], table: Table, scope: Scope) -> Dataset:
    """The template filled from each row. What would be no RDF triple is left out."""
    scope.run.budget.check_rows(table.height * len(template))
    stem, blanks = _unused_stem(scope.terms.stored), dict[str, int]()

    def keys(slot: algebra.Slot) -> pl.Series:
        if isinstance(slot, Variable):
            return scope.terms.decode(tables.project(table, [slot.name]).to_series())
        if slot.startswith("_:"):
            prefix = f"{stem}{blanks.setdefault(slot, len(blanks))}_"
            return prefix + pl.int_range(table.height, eager=True).cast(pl.String)
        return pl.repeat(slot, table.height, dtype=pl.String, eager=True)

    filled = [
        pl.DataFrame({role: keys(getattr(triple, role)) for role in _ROLES}) for triple in template
    ]
    is_triple = ~key_columns.is_literal(pl.col("subject")) & key_columns.is_iri(pl.col("predicate"))
    return _as_dataset(pl.concat([_NO_TRIPLES, *filled]).drop_nulls().filter(is_triple), scope)


def describe(described: tuple[algebra.Slot, ...], table: Table, scope: Scope) -> Dataset:
    """The triples about each term, and about the blank nodes that those reach."""
    bound = tables.project(table, {slot.name for slot in described if isinstance(slot, Variable)})
    named = pl.Series([slot for slot in described if isinstance(slot, str)], dtype=pl.String)
    subjects = pl.concat([scope.terms.encode(named), *bound]).drop_nulls().unique()
    seen, found = pl.Series(dtype=ID), [_NO_TRIPLES]
    anything = algebra.Triples((algebra.Triple(*map(Variable, _ROLES)),))
    while len(subjects):
        seen = pl.concat([seen, subjects])
        about = evaluate(anything, Scope(scope.run, scope.graph, hints={"subject": subjects}))
        about = tables.project(about, _ROLES)
        found.append(pl.DataFrame([scope.terms.decode(ids) for ids in about]))
        is_blank = found[-1].select(key_columns.is_blank(pl.col("object"))).to_series()
        reached = about["object"].filter(is_blank).unique()
        subjects = reached.filter(~reached.is_in(seen.implode()))
    return _as_dataset(pl.concat(found), scope)


def _as_dataset(triples: pl.DataFrame, scope: Scope) -> Dataset:
    dataset = dataset_from_keys(triples)
    scope.run.log.note("graph", dataset.quads.height, "triple")
    return dataset


def _unused_stem(terms: Dictionary) -> str:
    """A start for labels of blank nodes that none of the store's has."""
    stem = "_:c"
    while (at := terms.keys.search_sorted(stem, side="left")) < len(terms):
        if not terms.keys[at].startswith(stem):
            break
        stem += "c"
    return stem
