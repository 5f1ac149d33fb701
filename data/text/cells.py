"""Cells and headers as text that can be shown and compared."""

import datetime
import html
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, TypeAlias

from ...errors import InputError

Cell: TypeAlias = Any
"""Whatever a file, a DataFrame or a caller has put in one cell: text, a number, a date or nothing."""

_MISSING_VALUES = ("<NA>", "NaT", "nan", "NaN")  # as pandas and NumPy print them
_LARGEST_CODE = 1e16  # from here on, a float no longer holds every digit
_LONGEST_HEADER = 200  # only so many characters of a header are read
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{2})")
_ERROR = re.compile(r"#(?:N/[ABD]|NV|DIV/0!|NAME\?|(?:REF|VALUE|NUM|NULL|SPILL|CALC|BEZUG|WERT|ZAHL|VALEUR)!)")
_LONGEST_NAME = 200
_TAG = re.compile(
    r"</?(?:p|div|span|br|b|i|u|em|strong|ul|ol|li|h\d|a|img|table|t[rdh]|meta|font)(?:\s[^<>]*)?/?>", re.I
)
_ANY_MARKUP = re.compile(r"<(style|script)\b.*?(?:</\1>|$)|<[a-z/!][^<>]*(?:>|$)", re.IGNORECASE | re.DOTALL)
_PER_ANNUM = re.compile(r"\bp\. ?a\b")


class Percent(float):
    """A fraction that was written with a percent sign, so that no one need guess what it means."""


def is_empty(cell: Cell) -> bool:
    """Say whether a cell is None, blank text, NaN, or one of pandas' missing values."""
    if cell is None:
        return True
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, (int, float, datetime.date)):
        return cell != cell  # true of NaN and NaT alone
    return str(cell) in _MISSING_VALUES


def is_error(cell: Cell) -> bool:
    """Say whether a cell is a spreadsheet's error, such as #N/A or its German #NV."""
    return isinstance(cell, str) and cell.startswith("#") and bool(_ERROR.fullmatch(cell))


def as_text(cell: Cell) -> str:
    """Return a cell as the user sees it: 1001.0 from a workbook is the code 1001."""
    if isinstance(cell, str):
        text = cell.strip()
        return text if text.isascii() else unicodedata.normalize("NFC", text)  # é is one sign, however it was typed
    if is_empty(cell):
        return ""
    if isinstance(cell, Percent):
        return f"{100 * cell:.10g}%"
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < _LARGEST_CODE:
        return str(int(cell))
    return str(cell)


def as_name(text: str) -> str:
    """Return a text that is fit to call an item by: without HTML, and cut short if it is long.

    >>> as_name("<p>A <b>warm</b>&nbsp;hat</p>"), as_name("Bolt <M8> & nut")
    ('A warm hat', 'Bolt <M8> & nut')
    """
    if "<" in text and _TAG.search(text):
        text = single_spaced(html.unescape(_ANY_MARKUP.sub(" ", text)))
    return text if len(text) <= _LONGEST_NAME else single_spaced(text[: _LONGEST_NAME - len("...")]) + "..."


def single_spaced(text: str) -> str:
    """Return the text with one space between words, and none around them."""
    return " ".join(text.split())


def without_accents(text: str) -> str:
    """Return the text with é as e and ä as a."""
    letters = unicodedata.normalize("NFD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def folded(cell: Cell) -> str:
    """Return a cell as it is compared with another: without letter case and spare spaces."""
    return single_spaced(as_text(cell).casefold())


def plain_header(header: str) -> str:
    """Return a header in lower case, without accents, and with its signs as words."""
    text = unicodedata.normalize("NFKD", header[:_LONGEST_HEADER])
    text = _CAMEL_CASE_JOINT.sub(" ", text).lower()
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = text.replace("_", " ")
    text = _PER_ANNUM.sub(" pa ", text)
    return text.replace("%", " percent ").replace("/", " per ")


def words_of(header: str) -> list[str]:
    """Return a header's words, without letter case, accents and punctuation."""
    return re.findall(r"\w+", plain_header(header))


def key_of(header: str) -> str:
    """Return what the spellings of a header have in common: "Unit Cost" and "unit_cost" are both "unitcost"."""
    return "".join(words_of(header))


def find_header(wanted: str, headers: Sequence[str]) -> int | None:
    """Find the position of a header that the user names, in its spelling or failing that in any."""
    for simplify in (str.strip, key_of):
        places = [place for place, header in enumerate(headers) if simplify(header) == simplify(wanted) != ""]
        if len(places) > 1:
            raise InputError(f"{len(places)} columns are headed '{wanted}'; rename or remove all but one")
        if places:
            return places[0]
    return None
