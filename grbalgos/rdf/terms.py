"""RDF terms, and their keys.

A key is a term as one string: its N-Triples form with nothing escaped. So `<iri>`, `_:label`,
`"text"`, `"text"@language` or `"text"^^<datatype>`, where the text ends at the last quote. Tags are
in lower case and `xsd:string` is left out, so two terms are equal just when their keys are.
"""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real
from typing import TypeAlias

import numpy as np

from grbalgos.errors import InputError

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XSD = "http://www.w3.org/2001/XMLSchema#"

NOT_IN_IRI = r'\x00-\x20<>"{}|^`\\'  # the inside of a character class
LANGUAGE_TAG = r"[a-zA-Z]+(?:-[a-zA-Z0-9]+)*"

_UNFIT_FOR_IRI = re.compile(f"[{NOT_IN_IRI}]")
_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True, slots=True)
class IRI:
    """An IRI, given without its angle brackets.

    Examples
    --------
    >>> IRI("http://example.org/a").value
    'http://example.org/a'
    """

    value: str

    def __post_init__(self) -> None:
        if unfit := _UNFIT_FOR_IRI.search(_text(self.value, "an IRI")):
            raise InputError(f"{self.value!r} is no IRI: it holds {unfit[0]!r}")


@dataclass(frozen=True, slots=True)
class BlankNode:
    """A blank node, by the label that its store gave it, without the `_:`."""

    value: str

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\w[\w.-]*", _text(self.value, "a blank node's label")):
            raise InputError(f"{self.value!r} is no label of a blank node")


@dataclass(frozen=True, slots=True, init=False)
class Literal:
    """A literal: its lexical form `value`, with the IRI of its `datatype` or a `language`.

    A number, a Boolean, a date or a time stamp is given its XSD form and datatype.

    Examples
    --------
    >>> Literal("chat", language="FR").language
    'fr'
    >>> Literal(7)
    Literal(value='7', datatype='http://www.w3.org/2001/XMLSchema#integer', language=None)
    """

    value: str
    datatype: str
    language: str | None

    def __init__(
        self, value: object, datatype: str | IRI | None = None, language: str | None = None
    ) -> None:
        lexical, natural = _lexical_form(value)
        if language is not None:
            if not re.fullmatch(LANGUAGE_TAG, _text(language, "a language tag")):
                raise InputError(f"{language!r} is no language tag")
            language, natural = language.lower(), RDF + "langString"
        iri = (datatype if isinstance(datatype, IRI) else IRI(datatype or natural)).value
        if language is not None and iri != natural:
            raise InputError("a literal has a language or a datatype, not both")
        object.__setattr__(self, "value", lexical)
        object.__setattr__(self, "datatype", iri)
        object.__setattr__(self, "language", language)


Term: TypeAlias = IRI | BlankNode | Literal


def key_of(term: object) -> str:
    """The key of a term, or of the literal that a Python value stands for."""
    if isinstance(term, IRI):
        return f"<{term.value}>"
    if isinstance(term, BlankNode):
        return f"_:{term.value}"
    literal = term if isinstance(term, Literal) else Literal(term)
    return literal_key(literal.value, literal.datatype, literal.language)


def literal_key(lexical: str, datatype: str | None = None, language: str | None = None) -> str:
    if language:
        return f'"{lexical}"@{language.lower()}'
    return f'"{lexical}"' if datatype in (None, XSD + "string") else f'"{lexical}"^^<{datatype}>'


def term_of(key: str) -> Term:
    if key[0] == "<":
        return IRI(key[1:-1])
    if key[0] == "_":
        return BlankNode(key[2:])
    lexical, _, suffix = key[1:].rpartition('"')
    if suffix.startswith("@"):
        return Literal(lexical, language=suffix[1:])
    return Literal(lexical, suffix[3:-1] or None)


def _text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {type(value).__name__}")
    if _SURROGATE.search(value):
        raise InputError(f"{what} must be Unicode text, but {value!r} holds a lone surrogate")
    return value


def _lexical_form(value: object) -> tuple[str, str]:
    if isinstance(value, str):
        return _text(str(value), "a literal"), XSD + "string"
    if isinstance(value, bool | np.bool_):
        return str(value).lower(), XSD + "boolean"
    if isinstance(value, Integral):
        return str(int(value)), XSD + "integer"
    if isinstance(value, Decimal) and value.is_finite():
        return f"{value:f}", XSD + "decimal"
    if isinstance(value, Real):
        special = {math.inf: "INF", -math.inf: "-INF"}.get(number := float(value))
        return "NaN" if math.isnan(number) else special or repr(number), XSD + "double"
    if isinstance(value, date):
        return value.isoformat(), XSD + ("dateTime" if isinstance(value, datetime) else "date")
    raise InputError(f"{value!r} is no RDF term, nor a value that stands for a literal")
