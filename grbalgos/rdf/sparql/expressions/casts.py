"""The XSD constructor functions (SPARQL 1.1, section 17.5)."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

import polars as pl

from grbalgos.rdf.sparql.expressions import exact, forms, numbers
from grbalgos.rdf.sparql.expressions.columns import (
    all_null,
    choose,
    first,
    keep,
    map_distinct,
    present,
)
from grbalgos.rdf.sparql.expressions.exact import Exact
from grbalgos.rdf.sparql.expressions.numbers import Numbers
from grbalgos.rdf.sparql.expressions.values import Booleans, Numeric, Terms, Written, parse_booleans


def to_string(a: Terms) -> Terms:
    """Numbers and Booleans are written as XPath writes their values; the rest as STR gives it."""
    number, size = a.number, a.number.real.abs()
    plain = _written_out(keep((size == 0) | ((size >= 1e-6) & (size < 1e6)), number.shortest()))
    plain = plain.str.strip_suffix(".0")
    return Written(first(a.boolean.cast(pl.String), plain, number.canonical(), a.spelling))


def to_boolean(a: Terms) -> Terms:
    return Booleans(first(a.boolean, a.number.truth(), parse_booleans(_trimmed(a))))


def to_decimal(a: Terms) -> Terms:
    values = exact.either(_exact_value(a), exact.parse_decimals(_trimmed(a)))
    return Numeric(numbers.of_exact(values, decimal=True))


def to_integer(form: str, a: Terms) -> Terms:
    whole = exact.to_whole(_exact_value(a), "truncate")
    whole = exact.either(whole, exact.parse_integers(_trimmed(a)))
    if form == forms.INTEGER:
        return Numeric(numbers.of_exact(whole))
    return Written(keep(Written(whole.text, form).number.valid, whole.text), form)


def to_real(a: Terms, *, double: bool) -> Terms:
    values = first(
        a.number.doubles if double else a.number.floats,
        a.boolean.cast(pl.Float64),
        numbers.parse_reals(_trimmed(a), double=double),
    )
    return Numeric(numbers.of_reals(values, double=double))


def to_time(form: str, a: Terms) -> Terms:
    """To a dateTime or a date, from a string or from either."""
    text = first(keep(present(a.time.year), a.lexical), _trimmed(a))
    if a.forms & forms.TIMES:
        time = a.time
        year = time.year.abs().cast(pl.String).str.zfill(4)
        month, day = (part.cast(pl.String).str.zfill(2) for part in (time.month, time.day))
        date = choose(time.year < 0, "-" + year, year) + "-" + month + "-" + day
        clock = "" if form == forms.DATE else "T00:00:00"
        text = choose(time.is_date != (form == forms.DATE), date + clock + time.zone, text)
    return Written(keep(present(Written(text, form).time.year), text), form)


def _trimmed(a: Terms) -> pl.Series:
    return a.string if all_null(a.string) else a.string.str.strip_chars(" \t\n\r")


def _exact_value(a: Terms) -> Exact:
    """The value of a Boolean or of a finite number."""
    values = exact.either(a.number.exact, exact.integers(a.boolean.cast(pl.Int8)))
    return exact.either(values, _reals_as_exact(a.number))


def _reals_as_exact(number: Numbers) -> Exact:
    if all_null(number.real):
        return exact.NONE
    return exact.parse_decimals(_written_out(number.shortest()))


def _written_out(shortest: pl.Series) -> pl.Series:
    with_exponent = keep(shortest.str.contains("e", literal=True), shortest)
    return first(map_distinct(lambda x: f"{Decimal(x):f}", pl.String, with_exponent), shortest)


_BY_FORM: dict[str, Callable[[Terms], Terms]] = {
    forms.xsd("string"): to_string,
    forms.BOOLEAN: to_boolean,
    forms.DECIMAL: to_decimal,
    forms.FLOAT: partial(to_real, double=False),
    forms.DOUBLE: partial(to_real, double=True),
    **{form: partial(to_integer, form) for form in forms.INTEGERS},
    **{form: partial(to_time, form) for form in (forms.DATE, forms.DATE_TIME)},
}
CASTS = {form.removeprefix("^^"): cast for form, cast in _BY_FORM.items()}  # by the IRI's key
