"""Cells and headers as text, and the pieces that messages are made of."""

import difflib
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import TermlotWarning
from .spelling.numbers import Percent


@dataclass(frozen=True)
class Notice:
    """Something to tell the user about a whole table. A warning may change the plan; the rest is for the record."""

    text: str
    warning: bool = True


def warn(notices: Iterable[Notice], depth: int = 0) -> None:
    """Pass the warnings on to the caller of a public function, which is `depth` calls further up."""
    for notice in notices:
        if notice.warning:
            warnings.warn(notice.text, TermlotWarning, stacklevel=3 + depth)


def is_empty(cell: Any) -> bool:
    """None, blank text, NaN, or one of pandas' missing values."""
    if cell is None:
        return True
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, int | float):
        return cell != cell
    return str(cell) in ("<NA>", "NaT", "nan", "NaN")


def as_text(cell: Any) -> str:
    """A cell as the user sees it: 1001.0 from a workbook is the code 1001."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell.strip())  # so that é is the same in two tables, however it was typed
    if is_empty(cell):
        return ""
    if isinstance(cell, Percent):
        return f"{100 * cell:.10g}%"
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16 else str(cell)


def folded(cell: Any) -> str:
    """A cell as it is compared with another: without letter case and spare spaces."""
    return " ".join(as_text(cell).casefold().split())


def quoted(cell: Any) -> str:
    text = " ".join(as_text(cell).split())
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def first_few(cells: Sequence[Any], most: int = 10, write: Callable[[Any], str] = quoted) -> str:
    """The start of a list, for a message."""
    return ", ".join(map(write, cells[:most])) + ", ..." * (len(cells) > most)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def option(flag: str, name: str, value: str) -> str:
    """An option as it is typed in a shell."""
    return f"{flag} {name}={for_shell(value)}"


def for_shell(value: str) -> str:
    if re.fullmatch(r"[\w.%/:=,+-]+", value):
        return value
    if re.search(r'["$`\\!]', value):
        return "'" + value.replace("'", "'\\''") + "'"
    return f'"{value}"'


def plain_header(header: str) -> str:
    """A header in lower case, without accents, and with its signs as words."""
    text = unicodedata.normalize("NFKD", header[:200])
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{2})", " ", text).lower()
    text = "".join(letter for letter in text if not unicodedata.combining(letter)).replace("_", " ")
    return re.sub(r"\bp\. ?a\b", " pa ", text).replace("%", " percent ").replace("/", " per ")


def words_of(header: str) -> list[str]:
    """A header without letter case, accents and punctuation."""
    return re.findall(r"\w+", plain_header(header))


def key_of(header: str) -> str:
    return "".join(words_of(header))


def suggest(word: str, choices: Sequence[str], cutoff: float = 0.6) -> str:
    """The end of a message that offers the nearest choice, if one is near."""
    keys = {key_of(choice): choice for choice in choices}
    near = difflib.get_close_matches(key_of(word), keys, 1, cutoff)
    return f"; did you mean '{keys[near[0]]}'?" if near else ""
