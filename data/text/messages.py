"""Notices for the user, and the pieces that messages are made of."""

import difflib
import functools
import os
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Literal, Self

from ...errors import TermlotWarning
from .cells import Cell, as_text, key_of, single_spaced

_LONGEST_QUOTE = 60
_SAFE_IN_A_SHELL = re.compile(r"[\w.%/:=,+-]+")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')

Code = Literal[
    "option",
    "repeated codes",
    "no records",
    "stale records",
    "kept plan",
    "no credit line",
    "weeks ahead",
    "two readings",
    "unclear tax",
    "doubtful column",
]
"""The kinds of notice that the program itself must tell apart. "option" is one that starts with an option's name."""

SCRATCH_FOLDER: ContextVar[Path | None] = ContextVar("SCRATCH_FOLDER", default=None)
"""Where a job keeps its copies of the user's files. Messages do not name this folder."""


class Notice(str):
    """Something to tell the user. As a string it is what a terminal prints: the statement, and then the remedy.

    | Attribute | Holds |
    |---|---|
    | `statement` | What is true wherever it is said, with the punctuation that leads to the remedy |
    | `remedy` | The advice at its end that only a terminal can follow, or "" |
    | `code`, `facts` | What happened, for code that drops the notice or words it otherwise |
    | `warning` | Whether it may change the plan; the rest is for the record |

    It can be an error's argument or a cell's fault. `+` and `joined` keep its statement apart; an f-string does not.

    >>> notice = "row 2: " + Notice("the date can be read two ways;", remedy="add --dates day-first")
    >>> notice, notice.statement
    ('row 2: the date can be read two ways; add --dates day-first', 'row 2: the date can be read two ways;')
    """

    statement: str
    remedy: str
    code: Code | None
    facts: dict[str, Any]
    warning: bool

    def __new__(cls, text: str, warning: bool = True, remedy: str = "", code: Code | None = None, **facts: Any) -> Self:
        notice = super().__new__(cls, " ".join(filter(None, [text, remedy])))
        notice.statement = getattr(text, "statement", text)
        notice.remedy = remedy or getattr(text, "remedy", "")
        notice.code, notice.facts, notice.warning = code, facts, warning
        return notice

    @property
    def text(self) -> str:
        """The terminal's words as an ordinary string, for public results."""
        return str(self)

    def __add__(self, other: str) -> "Notice":
        end = Notice(other)
        both = Notice(f"{self}{end}", self.warning, code=self.code, **self.facts)
        # The punctuation that follows a remedy goes with it.
        both.statement = self.statement + (f" {end.statement.lstrip('.; ')}" if self.remedy else end.statement)
        both.remedy = end.remedy
        return both

    def __radd__(self, other: str) -> "Notice":
        return Notice(other, self.warning, code=self.code, **self.facts) + self


def joined(separator: str, messages: Sequence[str]) -> str:
    """Join messages as `str.join` does, but keep the statements of notices apart."""
    return functools.reduce(lambda start, end: start + (separator + end), messages) if messages else ""


def message_of(error: Exception) -> str:
    """Return an error's message, which is a `Notice` if it was raised with one."""
    return next((argument for argument in error.args if isinstance(argument, Notice)), str(error))


def option_name(flag: str) -> Notice:
    """Return an option as a part of a statement. Away from a terminal it is a word, such as "country"."""
    name = Notice(flag, code="option")
    name.statement = flag.removeprefix("--")
    return name


def file_name(path: str | Path) -> str:
    """Return what messages call a file: its path as it was given, but without the `SCRATCH_FOLDER`."""
    folder = SCRATCH_FOLDER.get()
    return str(Path(path).relative_to(folder) if folder and Path(path).is_relative_to(folder) else path)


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


def for_shell(value: str, on_windows: bool = os.name == "nt") -> str:
    """Return a value with the quotes that a shell needs around it, if any."""
    if _SAFE_IN_A_SHELL.fullmatch(value):
        return value
    if on_windows:  # where cmd.exe takes single quotes literally
        doubled = re.sub(r'\\+(?="|$)|"', r"\g<0>\g<0>", value)  # each quote, and the backslashes before one
        return f'"{doubled}"'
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
