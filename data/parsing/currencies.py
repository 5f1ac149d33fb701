"""Finding the codes and signs of currencies in text."""

import re
from collections.abc import Iterable

from ..purchasing.currencies import CODES, SIGNS

LIKE_WORDS = frozenset(
    {"ALL", "AMD", "BOB", "COP", "CUP", "GEL", "KGS", "MAD", "MOP", "PEN", "RUB", "SOS", "TOP", "TRY"}
)
"""Codes that mean something else unless they stand beside an amount of money."""

_USUAL_SPELLING = {mark.casefold(): mark for mark in (*SIGNS, *CODES)}


def _any_of(marks: Iterable[str]) -> str:
    """Return a pattern for the marks. The longest come first, so that "US$" is not taken for less."""
    longest_first = sorted(marks, key=lambda mark: (-len(mark), mark))
    return "|".join(map(re.escape, longest_first))


_ABBREVIATION_POINT = r"(?<=[^\W\d]|/)\."  # after a letter or a slash, as in "Rs." and "S/."
MARK = rf"(?i:(?:{_any_of(_USUAL_SPELLING.values())})(?:{_ABBREVIATION_POINT})?)"
"""A pattern for any code or sign beside a number."""

# The signs that cannot be mistaken for words. The commonest count even straight after a letter.
_SYMBOLS = [sign for sign in SIGNS if not sign.isalpha() and sign != "S/"]
SYMBOL = re.compile(rf"(?<![A-Za-z])(?:{_any_of(_SYMBOLS)})|[$€£¥円元]")


def currency_named(text: str) -> str | None:
    """Return the usual spelling of a code or a sign, or None if the text is neither."""
    mark = text.strip().removesuffix(".")
    return _USUAL_SPELLING.get(mark.casefold())
