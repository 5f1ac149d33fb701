"""What a workbook's number format adds to a number: a percent sign, a currency, words, or leading zeros."""

import functools
import re
from collections.abc import Callable
from typing import Any

from ...spelling.numbers import Formatted, Percent

_PART = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|(?i:general|e[+-])|.')
_DIGITS = "0#?"


def _shown(part: str) -> str:
    """The text that one part of a format prints."""
    if part[0] in '"\\':
        return part.strip('"').lstrip("\\")
    if part.startswith("[$"):  # [$€-407]
        return f" {part[2:-1].split('-')[0]} "
    return "" if len(part) > 1 or part in "0#?.,%@/" else part


@functools.lru_cache(maxsize=1024)
def reader_of(code: str) -> Callable[[float], Any] | None:
    """The function that gives a number what its format says; None if that is nothing.

    >>> reader_of('0" per month"')(100).label, reader_of("0_%"), reader_of("000")(7)
    ('per month', None, '007')
    """
    if re.fullmatch("00+", code):
        return lambda value: f"{int(value):0{len(code)}}" if value == int(value) else value
    parts = _PART.findall(code)
    parts = parts[: parts.index(";")] if ";" in parts else parts
    label = " ".join("".join(map(_shown, parts)).split()).strip("()+-:. ")
    if re.search(rf"[{_DIGITS}],+(?![{_DIGITS},])", "".join(part for part in parts if len(part) == 1)):
        # Such commas only show the number in thousands or millions. The cell holds all of it.
        label = re.sub(r"(?i)^([^\w\s]?) ?(?:k|m|mn|mio|tsd|t|bn|thousands?|millions?)\b\.?", r"\1", label).strip()
    if "%" in parts:
        return (lambda value: Formatted.of(value, label, percent=True)) if label else Percent
    if label == "%":
        return lambda value: Percent(value / 100)
    return (lambda value: Formatted.of(value, label)) if label else None
