"""Functions on dates and times (SPARQL 1.1, section 17.4.5)."""

import polars as pl

from grbalgos.rdf.sparql.expressions import exact, forms, numbers
from grbalgos.rdf.sparql.expressions.columns import choose, keep
from grbalgos.rdf.sparql.expressions.values import Numeric, Terms, Written, integers


def hours(a: Terms) -> Terms:
    return integers(keep(~a.time.is_date, a.time.hour))


def minutes(a: Terms) -> Terms:
    return integers(keep(~a.time.is_date, a.time.minute))


def seconds(a: Terms) -> Terms:
    text = keep(~a.time.is_date, a.time.second.cast(pl.String) + "." + a.time.fraction)
    return Numeric(numbers.of_exact(exact.parse_decimals(text), decimal=True))


def timezone(a: Terms) -> Terms:
    def part(count: pl.Series, unit: str) -> pl.Series:
        return choose(count == 0, pl.Series([""]), count.cast(pl.String) + unit)

    offset = a.time.offset
    size = "PT" + part(offset.abs() // 60, "H") + part(offset.abs() % 60, "M")
    text = choose(offset == 0, pl.Series(["PT0S"]), choose(offset < 0, "-" + size, size))
    return Written(text, forms.xsd("dayTimeDuration"))
