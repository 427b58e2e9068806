"""Solutions made straight from terms, without a query."""

import polars as pl

from grbalgos.rdf import Solutions
from grbalgos.rdf.dictionary import Dictionary, QueryTerms
from grbalgos.rdf.terms import key_of


def solutions_of(columns, stored=True):
    """`columns` maps variables to terms or None, which are in the store or else computed."""
    keys = {
        name: pl.Series([None if term is None else key_of(term) for term in terms], dtype=pl.String)
        for name, terms in columns.items()
    }
    known = {key for column in keys.values() for key in column.drop_nulls() if stored}
    terms = QueryTerms(Dictionary(pl.Series(sorted({"<urn:other>", *known}))))
    return Solutions(pl.DataFrame({name: terms.encode(k) for name, k in keys.items()}), terms)
