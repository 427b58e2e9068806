"""The order of terms, for ORDER BY, MIN and MAX (SPARQL 1.1, section 15.1)."""

from collections.abc import Sequence

import polars as pl

from grbalgos.rdf.sparql.algebra import Expression
from grbalgos.rdf.sparql.context import Context
from grbalgos.rdf.sparql.expressions import exact, forms
from grbalgos.rdf.sparql.expressions.columns import (
    all_null,
    choose,
    frame,
    keep,
    once_each,
    present,
    spread,
)
from grbalgos.rdf.sparql.expressions.evaluation import evaluate
from grbalgos.rdf.sparql.expressions.values import Ids, Terms


def ordering(
    table: pl.DataFrame, conditions: Sequence[tuple[Expression, bool]], context: Context
) -> pl.Series:
    """The row numbers in sorted order. Rows that tie keep their order."""
    columns = {
        str(at): spread(ranks(evaluate(expression, table, context)), table.height)
        for at, (expression, _) in enumerate(conditions)
    }
    descending = [is_descending for _, is_descending in conditions]
    rows = pl.DataFrame({**columns, "row": pl.int_range(table.height, dtype=pl.UInt32, eager=True)})
    if not conditions:
        return rows["row"]
    return rows.sort(list(columns), descending=descending, maintain_order=True)["row"]


def ranks(value: Terms) -> pl.Series:
    """Integers that sort as the terms do. Terms of equal value tie."""
    if isinstance(value, Ids):
        return once_each(lambda ids: _ranks(Ids(ids, value.terms)), value.ids)
    return _ranks(value)


def _ranks(value: Terms) -> pl.Series:
    # Each facet is null outside its kind, and nulls sort first: so the highest kind leads here.
    facets = []
    has_value = value.number.valid | present(value.boolean)
    if value.forms & forms.TIMES:
        has_value |= present(value.time.year)
        facets += [value.time.instant, value.time.fraction]
    facets += [value.boolean, *_numbers(value)]
    is_resource = value.has_form(forms.RESOURCES.__contains__)
    is_other = value.bound & ~has_value & ~is_resource
    if is_other.any():
        facets = [keep(is_other, value.lexical), keep(is_other, value.form), *facets]
    facets += [value.iri, value.lexical_of(forms.BLANK.__eq__)]

    telling = [facet for facet in facets if len(facet) > 1 and not all_null(facet)]
    if not telling:
        return pl.Series([0], dtype=pl.UInt32)
    if len(telling) == 1:
        return telling[0].rank("dense").fill_null(0)
    rows = frame(**{str(at): facet for at, facet in enumerate(telling)})
    ascending = rows.with_row_index().sort(rows.columns)
    numbered = ascending.select("index", rank=pl.struct(rows.columns).rle_id())
    return numbered["rank"].gather(numbered["index"].arg_sort())


def _numbers(value: Terms) -> list[pl.Series]:
    number = value.number
    precise = exact.sort_key(number.exact)
    if all_null(number.real) or all_null(precise):
        return [number.real, precise]
    # Exact values break the ties of their doubles; a double ties with the least of them.
    rows = frame(double=number.doubles, precise=precise.rank("dense"))
    least = rows.select(pl.col("precise").min().over("double")).to_series()
    return [rows["double"], choose(present(precise), rows["precise"], least)]
