"""REGEX and REPLACE: XPath's regular expressions, rewritten for Polars's linear-time engine."""

import re
from collections.abc import Callable
from functools import lru_cache, partial

import polars as pl

from grbalgos.errors import UnsupportedError
from grbalgos.rdf.sparql.expressions.columns import frame, map_distinct, nulls, spread
from grbalgos.rdf.sparql.expressions.values import Booleans, Terms, Written, constant

_NO_FLAGS = constant('""')
_TOKEN = re.compile(r"\\[pP]\{[^}]*\}|\\.|.", re.DOTALL)
_NAME_START = r":_\p{L}\p{Nl}"
_NAME = _NAME_START + r"\p{Nd}\p{M}\-.\xB7"
_CLASSES = {"s": r" \t\n\r", "i": _NAME_START, "c": _NAME}
_ESCAPES = {
    **{f"\\{letter}": f"[{members}]" for letter, members in _CLASSES.items()},
    **{f"\\{letter.upper()}": f"[^{members}]" for letter, members in _CLASSES.items()},
    r"\p{IsBasicLatin}": r"[\x00-\x7F]",
    r"\P{IsBasicLatin}": r"[^\x00-\x7F]",
}


def matches(source: Terms, pattern: Terms, flags: Terms = _NO_FLAGS) -> Terms:
    regex = map_distinct(_translate, pl.String, pattern.string, flags.string)
    text = spread(source.text, max(len(source.text), len(regex)))
    return Booleans(text.str.contains(pl.lit(regex), strict=False))


def replace(
    check_time: Callable[[], None],
    source: Terms,
    pattern: Terms,
    replacement: Terms,
    flags: Terms = _NO_FLAGS,
) -> Terms:
    if len(pattern.string) == len(flags.string) == 1:
        text = _replace(source.text, replacement.string, pattern.string[0], flags.string[0])
        return Written(text, source.form)
    rows = frame(text=source.text, by=replacement.string, regex=pattern.string, flags=flags.string)
    pieces = []
    for (regex, letters), part in rows.with_row_index().group_by("regex", "flags"):
        check_time()
        text = _replace(part["text"], part["by"], regex, letters)
        pieces.append(frame(index=part["index"], text=text))
    return Written(pl.concat(pieces).sort("index")["text"], source.form)


def _replace(text: pl.Series, by: pl.Series, pattern: str | None, flags: str | None) -> pl.Series:
    if pattern is None or flags is None or (regex := _translate(pattern, flags)) is None:
        return nulls(pl.String)
    # A pattern that is invalid, or that matches the empty string, is an error.
    if pl.Series([""]).str.contains(regex, strict=False)[0] is not False:
        return nulls(pl.String)
    if "q" in flags:
        by = by.str.replace_all("$", "$$", literal=True)
    else:
        by = map_distinct(partial(_template, _count_groups(regex)), pl.String, by)
    if len(by) == 1:
        return nulls(pl.String) if by[0] is None else text.str.replace_all(regex, by[0])
    replaced = pl.col("text").str.replace_all(regex, pl.col("by").fill_null(""))
    return frame(text=text, by=by).select(pl.when(by.is_not_null()).then(replaced)).to_series()


@lru_cache(maxsize=256)
def _translate(pattern: str, flags: str) -> str | None:
    """The pattern for Polars, which rejects an invalid one. None for an unknown flag."""
    if set(flags) - set("smixq"):
        return None
    if "q" in flags:
        return f"(?u{'i' * ('i' in flags)}){pl.escape_regex(pattern)}"
    pieces, depth = ["(?u", *sorted(set(flags) - {"x"}), ")"], 0  # depth: of character classes
    for token in _TOKEN.findall(pattern):
        if token in _ESCAPES:
            token = _ESCAPES[token]
        elif token[1:].startswith(("p{Is", "P{Is")):
            raise UnsupportedError(f"the Unicode block {token!r} in a pattern is not supported")
        elif token == "[":
            if depth and pieces[-1] == "-":  # a subtraction
                token = "-["
            depth += 1
        elif depth:
            depth -= token == "]"
            token = "\\" + token if token in ("&", "~") else token
        elif token == "." and "s" not in flags:
            token = r"[^\n\r]"
        elif token in " \t\n\r" and "x" in flags:
            continue
        elif re.fullmatch(r"\\[1-9]", token) and int(token[1]) <= _count_groups("".join(pieces)):
            raise UnsupportedError(
                f"the back-reference in the pattern {pattern!r} is not supported"
            )
        pieces.append(token)
    return "".join(pieces)


def _count_groups(regex: str) -> int:
    return re.findall(r"\\.|\[(?:\\.|[^\]\\])*\]|\(\??", regex, re.DOTALL).count("(")


def _template(groups: int, replacement: str) -> str | None:
    """An XPath replacement for Polars. None if a `$` or a backslash stands alone."""
    pieces = []
    for token in re.findall(r"\\[\\$]|\$[0-9]{1,9}|[\\$]|[^\\$]+", replacement):
        if token in ("\\", "$"):
            return None
        if token[0] == "$":  # digits that would name no group are text
            number = token[1:]
            while int(number) > max(groups, 9):
                number = number[:-1]
            token = f"${{{int(number)}}}{token[1 + len(number) :]}"
        pieces.append({"\\\\": "\\", "\\$": "$$"}.get(token, token))
    return "".join(pieces)
