"""Columns of terms as columns of plain values. A type is given only where every term fits it."""

from typing import Any
from weakref import WeakKeyDictionary

import polars as pl

from grbalgos.rdf.dictionary import Dictionary, QueryTerms
from grbalgos.rdf.key_columns import INTEGER_RANGES, datatype, is_blank, is_iri, lexical
from grbalgos.rdf.terms import XSD

_KEY, _TEXT, _TYPE = pl.col("key"), pl.col("text"), pl.col("type")

_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_DOUBLE = rf"{_DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN"
_DATE = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_DATE_TIME = _DATE + r"T[0-9]{2}:[0-9]{2}:[0-5][0-9](?:\.[0-9]{1,6}0*)?"
_ZONE = "(?:Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))"
_EXACT_IN_FLOAT = 2**53

_inner_texts: WeakKeyDictionary[Dictionary, pl.Series] = WeakKeyDictionary()


def plain_text(keys: pl.Expr) -> pl.Expr:
    """An IRI's text, `_:label`, or a literal's lexical form."""
    return pl.when(is_blank(keys)).then(keys).otherwise(lexical(keys))


def natural_column(ids: pl.Series, terms: QueryTerms) -> pl.Series:
    """The values of the terms `ids`, in the one type that holds them all; else as plain text."""
    highest: Any = ids.max()
    if highest is None or highest < len(terms.stored):
        text = _inner_text(terms.stored).gather(ids)
        if text.null_count() == ids.null_count():
            return text.alias(ids.name)
    distinct = ids.drop_nulls().unique().sort()
    return _values(terms.decode(distinct)).gather(_positions(ids, distinct)).alias(ids.name)


def as_pandas(frame: pl.DataFrame) -> Any:
    """Without PyArrow, and without the floats that NumPy makes of integers beside a null."""
    import pandas as pd

    def converted(column: pl.Series) -> Any:
        if column.has_nulls() and column.dtype in (pl.Int64, pl.Boolean):
            masked = pd.arrays.IntegerArray if column.dtype == pl.Int64 else pd.arrays.BooleanArray
            values = column.fill_null(strategy="zero").to_numpy(writable=True)
            return masked(values, column.is_null().to_numpy())
        if column.dtype == pl.Datetime("us", "UTC"):
            return pd.DatetimeIndex(column.to_numpy(), tz="UTC")
        return column.to_numpy()

    return pd.DataFrame({c.name: converted(c) for c in frame}, index=pd.RangeIndex(frame.height))


def _inner_text(terms: Dictionary) -> pl.Series:
    """The text of each IRI and each simple literal, in the memory of the keys; else null."""
    if (text := _inner_texts.get(terms)) is None:
        inner = pl.when(is_iri(_KEY) | _KEY.str.ends_with('"')).then(_KEY.str.slice(1).str.head(-1))
        text = _inner_texts[terms] = terms.keys.to_frame("key").select(inner).to_series().rechunk()
    return text


def _positions(ids: pl.Series, distinct: pl.Series) -> pl.Series:
    return distinct.search_sorted(ids, side="left").set(ids.is_null(), None)


def _values(keys: pl.Series) -> pl.Series:
    terms = keys.to_frame("key").select(text=plain_text(_KEY), type=datatype(_KEY))
    for reading in _readings(set(terms["type"].unique())):
        if not (values := terms.select(reading).to_series()).has_nulls():
            return values
    return terms["text"]


def _readings(datatypes: set[str | None]) -> list[pl.Expr]:
    """The ways to read literals of these datatypes. Each gives null for one that it cannot hold."""
    if not all(iri and iri.startswith(XSD) for iri in datatypes):
        return []
    names = {str(iri).removeprefix(XSD) for iri in datatypes}
    if names <= INTEGER_RANGES.keys():
        return [_by_type({name: _integer(name) for name in names})]
    if names <= {*INTEGER_RANGES, "decimal", "float", "double"}:
        return [_by_type({name: _real(name) for name in names})]
    if names == {"boolean"}:
        return [_matching("true|false|1|0").is_in(["true", "1"])]
    if names == {"date"}:
        return [_in_python_years(_matching(_DATE).str.to_date("%Y-%m-%d", strict=False))]
    if names <= {"dateTime", "dateTimeStamp"}:
        zoned = _time_stamp(_DATE_TIME + _ZONE, "%#z")
        return [zoned] if "dateTimeStamp" in names else [zoned, _time_stamp(_DATE_TIME, "")]
    return []


def _by_type(readings: dict[str, pl.Expr]) -> pl.Expr:
    return pl.coalesce(pl.when(_TYPE.eq(XSD + name)).then(v) for name, v in readings.items())


def _matching(pattern: str) -> pl.Expr:
    return pl.when(_TEXT.str.contains(f"^(?:{pattern})$")).then(_TEXT)


def _within(value: pl.Expr, measure: pl.Expr, least: int, most: int) -> pl.Expr:
    return pl.when(measure.is_between(least, most)).then(value)


def _integer(name: str, bound: int = 2**63) -> pl.Expr:
    """Literals of the integer type `name`, from `-bound` up to but without `bound`."""
    least, most = INTEGER_RANGES[name]
    value = _matching("[+-]?[0-9]+").cast(pl.Int64, strict=False)
    least = -bound if least is None else max(least, -bound)
    return _within(value, value, least, bound - 1 if most is None else min(most, bound - 1))


def _real(name: str) -> pl.Expr:
    if name in INTEGER_RANGES:
        return _integer(name, _EXACT_IN_FLOAT).cast(pl.Float64)
    if name != "decimal":
        return _matching(_DOUBLE).cast(pl.Float64, strict=False)
    value = _matching(_DECIMAL).cast(pl.Float64, strict=False)
    return pl.when(value.abs() < _EXACT_IN_FLOAT).then(value)


def _time_stamp(pattern: str, zone_format: str) -> pl.Expr:
    form = f"%Y-%m-%dT%H:%M:%S%.f{zone_format}"
    return _in_python_years(_matching(pattern).str.to_datetime(form, time_unit="us", strict=False))


def _in_python_years(value: pl.Expr) -> pl.Expr:
    return _within(value, value.dt.year(), 1, 9999)
