"""What a workbook's number format adds to a number: a percent sign, a currency, words, or leading zeros."""

import functools
import re
from collections.abc import Callable

from ...data.parsing.numbers import Formatted
from ...data.text.cells import Percent

NumberReader = Callable[[float], float | str]

_PART = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|(?i:general|e[+-])|.')
"""One part of a format: quoted text, an escaped sign, padding, a bracket, a keyword, or a single sign."""
_SIGNS_OF_THE_NUMBER = "0#?.,%@/"
_SCALING_COMMAS = re.compile(r"[0#?],+(?![0#?,])")
_SCALE_WORD = re.compile(r"(?i)^([^\w\s]?) ?(?:k|m|mn|mio|tsd|t|bn|thousands?|millions?)\b\.?")


@functools.lru_cache(maxsize=1024)
def reader_of(code: str) -> NumberReader | None:
    """Return the function that gives a number what its format says; None if that is nothing.

    >>> reader_of('0" per month"')(100).label, reader_of("0_%"), reader_of("000")(7)
    ('per month', None, '007')
    """
    if re.fullmatch("00+", code):
        return functools.partial(_with_leading_zeros, digits=len(code))
    parts = _PART.findall(code)
    if ";" in parts:  # the later sections are for negative numbers, zero and text
        parts = parts[: parts.index(";")]
    label = _label(parts)
    if "%" in parts:
        return functools.partial(Formatted.of, label=label, percent=True) if label else Percent
    if label == "%":  # only printed, so the cell holds 2 for 2 %
        return lambda value: Percent(value / 100)
    return functools.partial(Formatted.of, label=label) if label else None


def _with_leading_zeros(value: float, digits: int) -> float | str:
    return f"{int(value):0{digits}}" if value == int(value) else value


def _label(parts: list[str]) -> str:
    """Return the words and signs that a format prints beside the number."""
    printed = "".join(map(_printed, parts))
    label = " ".join(printed.split()).strip("()+-:. ")
    single_signs = "".join(part for part in parts if len(part) == 1)
    if _SCALING_COMMAS.search(single_signs):
        # Such commas only show the number in thousands or millions. The cell holds all of it.
        label = _SCALE_WORD.sub(r"\1", label).strip()
    return label


def _printed(part: str) -> str:
    """Return the text that one part of a format prints."""
    if part[0] in '"\\':
        return part.strip('"').lstrip("\\")
    if part.startswith("[$"):  # [$€-407]
        currency = part[2:-1].split("-")[0]
        return f" {currency} "
    return "" if len(part) > 1 or part in _SIGNS_OF_THE_NUMBER else part
