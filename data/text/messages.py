"""Notices for the user, and the pieces that messages are made of."""

import difflib
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ...errors import TermlotWarning
from .cells import Cell, as_text, key_of, single_spaced

_LONGEST_QUOTE = 60
_SAFE_IN_A_SHELL = re.compile(r"[\w.%/:=,+-]+")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')


@dataclass(frozen=True)
class Notice:
    """Something to tell the user about a whole table. A warning may change the plan; the rest is for the record."""

    text: str
    warning: bool = True


def warn(notices: Iterable[Notice], depth: int = 0) -> None:
    """Pass the warnings on to the caller of a public function, which is `depth` calls further up."""
    stacklevel = 3 + depth  # 1 is this function, 2 the public one, and 3 its caller
    for notice in notices:
        if notice.warning:
            warnings.warn(notice.text, TermlotWarning, stacklevel=stacklevel)


def quoted(cell: Cell) -> str:
    """Return a cell in quotes and on one line, cut short if it is long."""
    text = single_spaced(as_text(cell))
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - len("...")] + "..."
    return f"'{text}'"


def first_few(cells: Sequence[Cell], most: int = 10, write: Callable[[Cell], str] = quoted) -> str:
    """Return the start of a list, for a message."""
    listed = ", ".join(map(write, cells[:most]))
    return f"{listed}, ..." if len(cells) > most else listed


def count(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 item" or "1,200 items"."""
    plural = "" if number == 1 else "s"
    return f"{number:,} {noun}{plural}"


def option(flag: str, name: str, value: str) -> str:
    """Return an option as it is typed in a shell."""
    return f"{flag} {name}={for_shell(value)}"


def for_shell(value: str) -> str:
    """Return a value with the quotes that a shell needs around it, if any."""
    if _SAFE_IN_A_SHELL.fullmatch(value):
        return value
    if _SPECIAL_IN_DOUBLE_QUOTES.search(value):
        escaped = value.replace("'", "'\\''")
        return f"'{escaped}'"
    return f'"{value}"'


def suggest(word: str, choices: Sequence[str], cutoff: float = 0.6) -> str:
    """Return the end of a message that offers the nearest choice, or "" if none is near."""
    choice_by_key = {key_of(choice): choice for choice in choices}
    near_keys = difflib.get_close_matches(key_of(word), choice_by_key, n=1, cutoff=cutoff)
    if not near_keys:
        return ""
    return f"; did you mean '{choice_by_key[near_keys[0]]}'?"
