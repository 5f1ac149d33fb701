"""Numbers as people write them: currency signs, thousands separators, decimal commas and percent signs."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ...errors import InputError
from .currencies import MARK, currency_named


class Percent(float):
    """A fraction that was written with a percent sign, so that no one need guess what it means."""


class Formatted(float):
    """A workbook's number whose format shows words or a sign beside it, such as `0" per month"`."""

    label: str
    stored: float

    @classmethod
    def of(cls, stored: float, label: str, percent: bool = False) -> "Formatted":
        number = cls(100 * stored if percent else stored)
        number.stored, number.label = stored, "% " * percent + label
        return number


_SPACES = dict.fromkeys(map(ord, "\u00a0\u202f\u2009\t"), " ") | {0x2212: "-", 0x2019: "'", 0x200B: None, 0xFEFF: None}
_SPACES |= {ord(wide): narrow for wide, narrow in zip("０１２３４５６７８９．，％", "0123456789.,%", strict=True)}
_WRAPPED = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>{MARK})? ?(?P<inner>[+-]?)"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(?P<power>[eE][+-]?[0-9]{{1,3}})?"
    rf" ?(?P<after>%|{MARK})?(?P<last>-?)"
)
_LONGEST = 64
_NAMES = {".": "point", ",": "comma"}


def _digits_pattern(mark: str) -> re.Pattern[str]:
    other = "," if mark == "." else r"\."
    western = rf"[1-9]\d{{0,2}}(?P<gap>[{other}' ])\d{{3}}(?:(?P=gap)\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(rf"(?P<whole>\d*|{western}{indian})(?:[{mark}](?P<part>\d*))?")


_DIGITS = {mark: _digits_pattern(mark) for mark in ".,"}


def tidy(text: str) -> str:
    """With ordinary spaces, digits and signs."""
    return text.translate(_SPACES).strip()


def currency_in(text: str) -> str | None:
    """The currency that stands before or after a number."""
    found = len(text) <= _LONGEST and _WRAPPED.fullmatch(tidy(text).strip("()"))
    return currency_named(found["before"] or found["after"] or "") if found else None


def readings(text: str) -> dict[str, float]:
    """What `text` means under each decimal mark that fits it; empty if it is no number."""
    text = tidy(text)
    bracketed = text.startswith("(") and text.endswith(")")
    found = len(text) <= _LONGEST and _WRAPPED.fullmatch(text[1:-1] if bracketed else text)
    if not found:
        return {}
    signs = found["sign"] + found["inner"] + found["last"] + "-" * bracketed
    if len(signs) > 1 or (found["before"] and found["after"]):
        return {}
    values = {}
    for mark, pattern in _DIGITS.items():
        if digits := pattern.fullmatch(found["digits"]):
            whole = re.sub(r"\D", "", digits["whole"])
            if found["power"] and whole != digits["whole"]:
                continue
            exact = f"{signs}0{whole}.{digits['part'] or 0}{found['power'] or ''}"
            value = Percent(Decimal(exact).scaleb(-2)) if found["after"] == "%" else float(exact)
            if math.isfinite(value):
                values[mark] = value
    return values


@dataclass(frozen=True)
class Marks:
    """The decimal marks that a table may use, and the one that settles "1,234", if any does."""

    allowed: str = ".,"
    usual: str | None = None

    @classmethod
    def of(cls, mark: str) -> "Marks":
        return cls(mark, mark)


TYPED = Marks(".,", "typed")
"""For a value by itself, as in Python or on the command line: "1.234" has a decimal point, and "1,234" is unclear."""


def parse_number(text: str, marks: Marks = TYPED) -> float:
    """The number that was written.

    >>> parse_number("$1,250.50"), parse_number("1.250,50 €"), parse_number("12,5 %")
    (1250.5, 1250.5, 0.125)
    """
    values = readings(text)
    if not values:
        raise InputError("is not a number")
    allowed = {mark: value for mark, value in values.items() if mark in marks.allowed}
    if len(values) == 2 and values["."] == values[","]:
        return values["."]
    if len(values) == 2 and (mark := "." if marks.usual == "typed" and "," not in text else marks.usual) in values:
        return values[mark]
    if len(values) == 2:
        raise InputError(
            f"may mean {values['.']:.10g} or {values[',']:.10g}. Write it without a thousands separator, "
            "or say which decimal mark the file has: --decimal point or --decimal comma"
        )
    if not allowed:
        mark = next(iter(values))
        raise InputError(f"fits a decimal {_NAMES[mark]}, but other numbers in the file do not")
    return next(iter(allowed.values()))


_PLAIN = re.compile(r"[0-9.eE+\-\n]*")
_SURE_POINT = re.compile(r"^-?(?:\d*\.(?:\d\d?|\d{4,})|0\.\d+|\d{4,}\.\d+)$", re.MULTILINE)


def plain_text(cells: Sequence[Any]) -> str | None:
    """The cells as lines, if all are text made of digits, points and exponents alone: most columns are."""
    try:
        joined = "\n".join(cells)
    except TypeError:
        return None
    return joined if _PLAIN.fullmatch(joined) else None


def decide_marks(columns: Iterable[Sequence[Any]]) -> Marks | None:
    """The decimal mark that the columns' text shows, or None if no cell shows one."""
    votes = {".": 0, ",": 0}
    for cells in columns:
        if (
            (joined := plain_text(cells)) is not None
            and joined.count(".") <= len(cells)
            and (sure := len(_SURE_POINT.findall(joined)))
        ):
            votes["."] += sure
        elif joined is None or "." in joined:
            seen: dict[str, dict[str, float]] = {}
            for cell in cells:
                if isinstance(cell, str) and ("." in cell or "," in cell):
                    values = seen[cell] if cell in seen else seen.setdefault(cell, readings(cell))
                    if len(values) == 1:
                        votes[next(iter(values))] += 1
    if not any(votes.values()):
        return None
    if not all(votes.values()):
        return Marks.of(max(votes, key=votes.__getitem__))
    # Both occur. The cells of the minority are refused, and so are those that either mark would fit.
    return Marks("".join(mark for mark in votes if votes[mark] > min(votes.values())))
