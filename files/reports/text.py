"""Users' text, made safe to show."""

import re

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Put spaces for the characters that a terminal would obey, or that reorder what follows them."""
    return _UNPRINTABLE.sub(" ", text)


def shortened(text: str, most: int) -> str:
    """Return the text, printable and cut to at most so many characters."""
    if len(text) > most:
        text = text[: most - 1] + "…"
    return printable(text)
