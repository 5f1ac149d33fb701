"""Numbers as people write them: currency signs, thousands separators, decimal commas and percent signs.

"1,234" means 1234 under a decimal point and 1.234 under a decimal comma. `readings` gives both, and `parse_number`
chooses by the `Marks` that `decide_marks` has found in the rest of the table.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ...errors import InputError
from ..text.cells import Cell, Percent
from ..text.messages import Notice
from ..text.packed import as_lines
from .currencies import MARK, currency_named

_LONGEST_NUMBER = 64
_MARK_NAMES = {".": "point", ",": "comma"}

_ORDINARY_CHARACTERS = str.maketrans("０１２３４５６７８９．，％", "0123456789.,%") | {
    ord("\t"): " ",
    ord("\N{NO-BREAK SPACE}"): " ",
    ord("\N{NARROW NO-BREAK SPACE}"): " ",
    ord("\N{THIN SPACE}"): " ",
    ord("\N{MINUS SIGN}"): "-",
    ord("\N{RIGHT SINGLE QUOTATION MARK}"): "'",
    ord("\N{ZERO WIDTH SPACE}"): None,
    ord("\N{ZERO WIDTH NO-BREAK SPACE}"): None,
}

NO_CENTS = r"(?:[.,:/](?:[-–—]{1,2}|=))"
"""A pattern for the dash that stands for no cents, as in "1200,-", "1200.–", "1200:-" and "1,200/-". It is no minus."""
_NUMBER = re.compile(
    rf"(?P<first_sign>[+-]?) ?(?P<before>{MARK})? ?(?P<inner_sign>[+-]?)"  # -$ or $-
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)"
    rf"(?:(?P<no_cents>{NO_CENTS})|(?P<last_mark>[.,]))?"
    r"(?P<exponent>[eE][+-]?[0-9]{1,3})?"
    rf" ?(?P<after>%|{MARK})?(?P<last_sign>-?)"
)
_PLAIN_SIGNS = b"0123456789.eE+-\n"
# A line whose point cannot separate thousands: 1.5, 1.2345, 0.125, 1234.567.
_SURE_POINT = re.compile(r"^-?(?:\d*\.(?:\d\d?|\d{4,})|0\.\d+|\d{4,}\.\d+)$", re.MULTILINE)


def _digits_pattern(mark: str) -> re.Pattern[str]:
    """Return the pattern of digits under a decimal mark, with or without separators between the thousands."""
    other_mark = "," if mark == "." else r"\."
    ungrouped = r"\d*"
    in_threes = rf"[1-9]\d{{0,2}}(?P<gap>[{other_mark}' ])\d{{3}}(?:(?P=gap)\d{{3}})*"
    groupings = [ungrouped, in_threes]
    if mark == ".":
        groupings.append(r"[1-9]\d?(?:,\d\d)+,\d{3}")  # as in India: 12,34,567
    return re.compile(rf"(?P<whole>{'|'.join(groupings)})(?:[{mark}](?P<decimals>\d*))?")


_DIGITS_UNDER = {mark: _digits_pattern(mark) for mark in ".,"}


class Formatted(float):
    """A workbook's number whose format shows words or a sign beside it, such as `0" per month"`.

    Its value is the number that is shown, `label` is what stands beside that, and `stored` is what the cell holds.
    """

    label: str
    stored: float

    @classmethod
    def of(cls, stored: float, label: str, percent: bool = False) -> "Formatted":
        """Return a stored number as it is shown. A `percent` format shows it a hundred times as large."""
        number = cls(100 * stored if percent else stored)
        number.stored = stored
        number.label = f"% {label}" if percent else label
        return number


@dataclass(frozen=True)
class Marks:
    """The decimal marks that a table may use, and the `usual` one that settles "1,234", if any does."""

    allowed: str = ".,"
    usual: str | None = None

    @classmethod
    def of(cls, mark: str) -> "Marks":
        """Return the marks of a table that is known to use this one alone."""
        return cls(allowed=mark, usual=mark)

    def either_allowed(self) -> "Marks":
        """Return marks that accept a point and a comma, and settle doubts as these do."""
        return Marks(usual=self.usual)

    def settling(self, text: str) -> str | None:
        """Return the mark under which to read a text that fits both, if that is known."""
        if self.usual != TYPED.usual:
            return self.usual
        return None if "," in text else "."


TYPED = Marks(".,", "typed")
"""For a value by itself, as in Python or on the command line: "1.234" has a decimal point, and "1,234" is unclear."""


def tidy(text: str) -> str:
    """Return the text with ordinary spaces, digits and signs."""
    return text.translate(_ORDINARY_CHARACTERS).strip()


def currency_in(text: str) -> str | None:
    """Return the currency that stands before or after a number, if any does."""
    if len(text) > _LONGEST_NUMBER:
        return None
    number = _NUMBER.fullmatch(tidy(text).strip("()"))
    if not number:
        return None
    return currency_named(number["before"] or number["after"] or "")


def readings(text: str) -> dict[str, float]:
    """Return what a text means under each decimal mark that fits it; nothing if it is no number."""
    text = tidy(text)
    if len(text) > _LONGEST_NUMBER:
        return {}
    bracketed = text.startswith("(") and text.endswith(")")
    number = _NUMBER.fullmatch(text[1:-1] if bracketed else text)
    if not number:
        return {}
    sign = number["first_sign"] + number["inner_sign"] + number["last_sign"]
    if bracketed:  # an accountant's minus
        sign += "-"
    if len(sign) > 1 or (number["before"] and number["after"]):
        return {}
    values = {}
    for mark in ".,":
        value = _value_under(mark, number, sign)
        if value is not None and math.isfinite(value):
            values[mark] = value
    return values


def _value_under(mark: str, number: re.Match[str], sign: str) -> float | None:
    """Return a number's value under one decimal mark, or None if its digits do not fit that mark."""
    digits = _DIGITS_UNDER[mark].fullmatch(number["digits"] + (number["last_mark"] or ""))
    if not digits or (number["no_cents"] and digits["decimals"]):
        return None
    whole = re.sub(r"\D", "", digits["whole"])
    exponent = number["exponent"] or ""
    if exponent and whole != digits["whole"]:  # nobody separates thousands before an exponent
        return None
    literal = f"{sign}0{whole}.{digits['decimals'] or 0}{exponent}"
    if number["after"] == "%":
        return Percent(Decimal(literal).scaleb(-2))  # moving the point avoids the rounding of a division by 100
    return float(literal)


def parse_number(text: str, marks: Marks = TYPED) -> float:
    """Return the number that was written, or refuse the text.

    >>> parse_number("$1,250.50"), parse_number("1.250,50 €"), parse_number("12,5 %"), parse_number("1.200,-")
    (1250.5, 1250.5, 0.125, 1200.0)
    """
    values = readings(text)
    if not values:
        raise InputError("is not a number")
    if len(values) == 1:
        mark, value = values.popitem()
        if mark not in marks.allowed:
            raise InputError(f"fits a decimal {_MARK_NAMES[mark]}, but other numbers in the file do not")
        return value
    if values["."] == values[","]:
        return values["."]
    settling_mark = marks.settling(text)
    if settling_mark in values:
        return values[settling_mark]
    remedy = "Write it without a thousands separator, or say which decimal mark the file has: "
    remedy += "--decimal point or --decimal comma"
    raise InputError(Notice(f"may mean {values['.']:.10g} or {values[',']:.10g}.", remedy=remedy))


def plain_text(cells: Sequence[Cell]) -> str | None:
    """Return the cells as lines, if all are text made of digits, points and exponents alone: most columns are."""
    lines = as_lines(cells)
    is_plain = lines is not None and lines.isascii() and not lines.encode().translate(None, _PLAIN_SIGNS)
    return lines if is_plain else None


def _votes_of(cells: Sequence[Cell]) -> Counter[str]:
    """Count, for each decimal mark, the cells of a column that fit it alone."""
    votes: Counter[str] = Counter()
    lines = plain_text(cells)
    if lines is not None:  # then one search of the whole column is usually enough
        point_count = lines.count(".")
        if point_count <= len(cells):
            votes["."] = len(_SURE_POINT.findall(lines))
        if votes["."] or not point_count:
            return votes
    texts = Counter(cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    for text, cell_count in texts.items():
        fitting_marks = list(readings(text))
        if len(fitting_marks) == 1:
            votes[fitting_marks[0]] += cell_count
    return votes


def decide_marks(columns: Iterable[Sequence[Cell]]) -> Marks | None:
    """Return the decimal mark that the columns' text shows, or None if no cell shows one."""
    columns = list(columns)
    texts = list(map(plain_text, columns))
    if all(text is not None for text in texts) and any(_SURE_POINT.search(text or "") for text in texts):
        return Marks.of(".")  # no cell has a comma, so there is nothing to count
    votes: Counter[str] = Counter()
    for cells in columns:
        votes += _votes_of(cells)
    points = votes["."]
    commas = votes[","]
    if not points and not commas:
        return None
    majority = "." if points > commas else ","
    if not points or not commas:
        return Marks.of(majority)
    # Both occur. The cells of the minority are refused, and so are those that either mark would fit.
    return Marks(allowed="" if points == commas else majority)
