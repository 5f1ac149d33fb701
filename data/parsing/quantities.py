"""One numeric cell, with the units that it and its header state, as a value in the column's own unit."""

import datetime
import math
import numbers
import re
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ...errors import InputError
from ..calendar import DAYS_A_YEAR
from ..column_spec import Column
from ..text.cells import Cell, Percent
from .currencies import LIKE_WORDS
from .numbers import NO_CENTS, Formatted, Marks, currency_in, parse_number, readings, tidy
from .packs import read_pack
from .unit_words import PIECE
from .units import Units, read_label

# What a `Quantity` counts if it is money in a column of units
MONEY = "money"
MONEY_AT_COST = "money at cost"

WORKING_DAY = "working day"
"""What a `Quantity` counts if it is a time that was given in working days. Its value is in calendar days."""
CALENDAR_DAYS_A_WORKING_DAY = 7 / 5

_LARGEST_NUMBER = 1e300  # leaves room to convert it without overflow
_TOO_LONG_FOR_A_NUMBER = 100

# Most cells have one of these, so they are made once.
_NO_UNITS = Units()
_ONLY_PERCENT = Units(percent=True)

_LIKE_UNITS = (*LIKE_WORDS, "Ft")  # "5 KGS" and "5 Ft" are money only in a column of money
_NUMBER_WITH_WORDS = re.compile(
    rf"(?P<number>\D{{0,6}}\d(?:[\d.,' ]*\d)?{NO_CENTS}?(?:[eE][+-]?\d+)? ?%?) ?(?P<words>[^\d\s.,+\-–~<>*].*)"
)
_NUMBER_AND_WORD = re.compile(r"[\d.,]+ ?[^\W\d_x]\w*\.?")
_MEANS_PER = re.compile(r"(?i)\b(?:an?|each|in) (?=\w)")  # 5 a week
_SAYS_PER = re.compile(r"(?i)\b(?:per|pro|every)\b|/")


class NumberWithUnits(NamedTuple):
    """A cell's number, and the units that the cell itself states."""

    number: float
    units: Units


class Quantity(NamedTuple):
    """A cell's value. `counted` is what it counts, or is the price of: a container, a measure or money.

    Those are converted later, since it may take another column or another table to do it.
    `unset` says that the cell was an export's 0 or −1 for "not set".
    """

    value: float
    counted: str | None = None
    currency: str | None = None
    unset: bool = False


def misfit(units: Units, column: Column) -> str | None:
    """Say what the units hold that has no meaning for the column, or is not understood. Return None if all fits."""
    if units.unknown:
        return f"'{units.unknown[0]}' is not understood"
    unfit_part = _unfit_part(units, column)
    return f"it holds {unfit_part}, which does not fit" if unfit_part else None


def _unfit_part(units: Units, column: Column) -> str | None:
    """Name the first part of the units that the column has no use for."""
    if units.percent and not column.fraction:
        return "a percentage"
    if units.days and not column.timed:
        return "a period"
    in_hours = (units.days or 1) < 1
    if (units.working_days or in_hours) and column.kind in ("flow", "rate", "spread"):
        return "working days or hours, of which a year has no fixed number"
    if units.factor != 1 and (_holds_shares_or_days(column) or not column.numeric):
        return "a multiple"
    in_packs = units.lot != 1 or units.counted not in (None, PIECE)
    if in_packs and not column.counts:
        return "a pack or a measure"
    if in_packs and units.per and column.counts == "units":
        return "an amount for each pack or lot"
    if units.currency and _holds_shares_or_days(column):
        return "money"
    return None


def _holds_shares_or_days(column: Column) -> bool:
    return column.fraction or column.kind == "days"


def _units_beside(words: str, column: Column, remark: str = "") -> Units:
    """Read the units that follow a number in its cell, or in its format. `remark` goes into any refusal."""
    words = _MEANS_PER.sub("per ", words)
    label = read_label(words, strict=True, of_money=column.holds_money)
    units = label.units
    # A second number is in order only after "per": "5 per 2 weeks" is a number, and "1 to 2 weeks" is not.
    stray_period = label.numbered and (column.kind == "days" or not _SAYS_PER.search(words))
    stray_lot = units.lot != 1 and not units.per and re.search(r"\d", words)
    if label.name or stray_period or stray_lot:
        raise InputError(f"is not a number{remark}")
    fault = misfit(units, column)
    if fault:
        raise InputError(f"is not a number with a unit of this column{remark}: {fault}")
    return units


def _content_of_pack(text: str) -> NumberWithUnits | None:
    """Return what is in the pack that a text names. "2 pallet" and "25 kg" are read as any number with a unit is."""
    pack = None if readings(text) else read_pack(text)
    if not pack or (_NUMBER_AND_WORD.fullmatch(text) and not read_label(text, strict=True).units.unknown):
        return None
    if pack.pieces:
        return NumberWithUnits(pack.pieces, Units(counted=PIECE))
    has_number = re.search(r"\d", text)  # "Case" and "kg" alone give no size
    return NumberWithUnits(pack.amount, Units(counted=pack.measure)) if pack.amount and has_number else None


def _split_text(text: str, column: Column, marks: Marks) -> NumberWithUnits:
    """Split a cell of text into its number and its units."""
    text = tidy(text)
    if column.takes_packs and (content := _content_of_pack(text)):
        return content
    currency = currency_in(text)
    currency_is_a_unit = currency in _LIKE_UNITS and not column.holds_money
    if readings(text) and not currency_is_a_unit:
        number = parse_number(text, marks)
        units = _NO_UNITS
    else:
        parts = _NUMBER_WITH_WORDS.fullmatch(text) if len(text) < _TOO_LONG_FOR_A_NUMBER else None
        if not parts:
            raise InputError("is not a number")
        # A spreadsheet in another language converts the numbers in a file, but not those inside text.
        number = parse_number(parts["number"], marks.either_allowed())
        currency = currency_in(parts["number"])
        units = _units_beside(parts["words"], column)
    if currency:
        units = replace(units, currency=currency)
    return NumberWithUnits(number, units)


def _is_ordinary_number(cell: Cell) -> bool:
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal):
        return False
    return -_LARGEST_NUMBER < cell < _LARGEST_NUMBER  # type: ignore[operator]


def _split_as_written(cell: Cell, column: Column, marks: Marks) -> NumberWithUnits:
    """Split a cell of any type into its number and its units."""
    if isinstance(cell, str):
        return _split_text(cell, column, marks)
    if isinstance(cell, Formatted):
        units = _units_beside(cell.label, column, remark=f" (it is shown with '{cell.label}')")
        return NumberWithUnits(float(cell), units)
    if isinstance(cell, datetime.timedelta) and column.kind == "days":
        return NumberWithUnits(cell / datetime.timedelta(days=1), Units(days=1.0))
    if not _is_ordinary_number(cell):
        raise InputError("is not a number")
    number = cell if isinstance(cell, Percent) else float(cell)
    return NumberWithUnits(number, _NO_UNITS)


def split_cell(cell: Cell, column: Column, marks: Marks) -> NumberWithUnits:
    """Return a cell's number and its own units. A percentage comes as a fraction."""
    written = _split_as_written(cell, column, marks)
    number, units = written
    if isinstance(number, Percent):  # a fraction already
        units = _ONLY_PERCENT if units is _NO_UNITS else replace(units, percent=True)
        return NumberWithUnits(float(number), units)
    if units.percent:
        return NumberWithUnits(number / 100, units)
    return written


def _as_fraction(number: float, cell_units: Units, header: Units) -> float:
    """Return a number as a fraction. Refuse one above 1 if nothing says that it is a percentage."""
    if cell_units.percent:
        return number
    if header.percent:
        return number / 100
    if number > 1:
        raise InputError(f"would be {100 * number:g} %. Write {number:g}% or {number / 100:g}")
    return number


def _in_column_period(value: float, units: Units, column: Column) -> float:
    """Convert a value from the period of its units to that of its column: a year, or days."""
    days = units.days
    if days and units.working_days:
        days *= CALENDAR_DAYS_A_WORKING_DAY
    if column.kind == "spoilage":
        if not days or not 0 <= value < 1:
            raise InputError('must be a share below 100 % and its period, such as "3% per month"')
        return -math.log1p(-value) * DAYS_A_YEAR / days
    if not days or not column.timed:
        return value
    if column.kind == "spread":  # of the sum of that many independent days
        return value / math.sqrt(days)
    if column.kind == "days":
        return value * days
    return value * (DAYS_A_YEAR / days)


def read_quantity(cell: Cell, column: Column, header: Units, marks: Marks) -> Quantity:
    """Read one cell of a numeric column. What the cell itself says counts before what its header says."""
    number, cell_units = split_cell(cell, column, marks)
    is_real_percentage = cell_units.percent and number != 0  # −100 % does not mean "not set"
    if number in column.unset and not is_real_percentage:
        return Quantity(math.nan, unset=True)
    if cell_units.percent and not column.fraction:
        raise InputError("is a percentage, but this column holds amounts")
    if cell_units.currency and _holds_shares_or_days(column):
        raise InputError("is money, which this column does not hold")

    units = header if cell_units is _NO_UNITS else cell_units.over(header)
    value = _as_fraction(number, cell_units, header) if column.fraction else number
    value = _in_column_period(value, units, column) * units.factor
    if not column.counts:
        return Quantity(value, WORKING_DAY if units.working_days else None, units.currency)

    labelled_as_money = (units.currency or units.money) and not cell_units.counted
    if column.counts == "units" and (cell_units.currency or labelled_as_money):
        return Quantity(value, MONEY_AT_COST if units.at_cost else MONEY, units.currency)
    value = value * units.lot if column.counts == "units" else value / units.lot
    counted = units.counted
    if not counted and units.lot != 1:
        counted = PIECE
    return Quantity(value, counted, units.currency)
