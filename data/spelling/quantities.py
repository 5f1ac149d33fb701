"""One numeric cell, with the units that it and its header state, as a value in the column's own unit."""

import datetime
import math
import numbers
import re
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from ...errors import InputError
from ..columns import Column
from .currencies import LIKE_WORDS
from .numbers import Formatted, Marks, Percent, currency_in, parse_number, readings, tidy
from .unit_words import DAYS_A_YEAR, PIECE
from .units import Units, read_label

MONEY, MONEY_AT_COST = "money", "money at cost"
_CALENDAR_DAYS_A_WORKING_DAY = 7 / 5
_BARE, _PERCENT = Units(), Units(percent=True)
_WITH_WORDS = re.compile(r"(\D{0,6}\d(?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)? ?%?) ?([^\d\s.,+\-–~<>*].*)")


class Quantity(NamedTuple):
    """`counted` is what the value counts, or is the price of: a container, a measure or money.

    Those are converted later, since it may take another column or another table to do it.
    """

    value: float
    counted: str | None = None
    currency: str | None = None
    unset: bool = False


def misfit(units: Units, column: Column) -> str | None:
    """What the units hold that has no meaning for the column, or that is not understood."""
    if units.unknown:
        return f"'{units.unknown[0]}' is not understood"
    counted = units.lot != 1 or units.counted not in (None, PIECE)
    partial_days = units.working_days or (units.days or 1) < 1
    misfits = {
        "a percentage": units.percent and not column.fraction,
        "a period": units.days and not column.timed,
        "working days or hours, of which a year has no fixed number": partial_days
        and column.kind in ("flow", "rate", "spread"),
        "a multiple": units.factor != 1 and (column.fraction or column.kind == "days" or not column.numeric),
        "a pack or a measure": counted and not column.counts,
        "an amount for each pack or lot": counted and units.per and column.counts == "units",
        "money": units.currency and (column.fraction or column.kind == "days"),
    }
    return next((f"it holds {what}, which does not fit" for what, holds in misfits.items() if holds), None)


def _units_beside(words: str, column: Column, shown: str) -> Units:
    """The units that follow a number in its cell, or in its format."""
    words = re.sub(r"(?i)\b(?:an?|each|in) (?=\w)", "per ", words)
    label = read_label(words, strict=True, of_money=column.holds_money)
    units = label.units
    ranged = label.numbered and (column.kind == "days" or not re.search(r"(?i)\b(?:per|pro|every)\b|/", words))
    if label.name or ranged or (units.lot != 1 and not units.per and re.search(r"\d", words)):
        raise InputError(f"is not a number{shown}")
    if fault := misfit(replace(units, per=False) if units.lot == 1 else units, column):
        raise InputError(f"is not a number with a unit of this column{shown}: {fault}")
    return units


def _split_text(text: str, column: Column, marks: Marks) -> tuple[float, Units]:
    text = tidy(text)
    currency = currency_in(text)
    if readings(text) and not (currency in (*LIKE_WORDS, "Ft") and not column.holds_money):
        number, units = parse_number(text, marks), _BARE
    elif len(text) < 100 and (found := _WITH_WORDS.fullmatch(text)):
        # A spreadsheet in another language converts the numbers in a file, but not those inside text.
        number, currency = parse_number(found[1], Marks(".,", marks.usual)), currency_in(found[1])
        units = _units_beside(found[2], column, "")
    else:
        raise InputError("is not a number")
    return number, replace(units, currency=currency) if currency else units


def split_cell(cell: Any, column: Column, marks: Marks) -> tuple[float, Units]:
    """A cell's number and its own units. A percentage comes as a fraction."""
    if isinstance(cell, str):
        number, units = _split_text(cell, column, marks)
    elif isinstance(cell, Formatted):
        number, units = float(cell), _units_beside(cell.label, column, f" (it is shown with '{cell.label}')")
    elif isinstance(cell, datetime.timedelta) and column.kind == "days":
        number, units = cell / datetime.timedelta(days=1), Units(days=1.0)
    elif isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal) or not -1e300 < cell < 1e300:  # type: ignore[operator]
        raise InputError("is not a number")
    else:
        number, units = cell if isinstance(cell, Percent) else float(cell), _BARE
    if isinstance(number, Percent):
        return float(number), _PERCENT if units is _BARE else replace(units, percent=True)
    return number / 100 if units.percent else number, units


def _as_fraction(number: float, own: Units, header: Units) -> float:
    if own.percent:
        return number
    if header.percent:
        return number / 100
    if number > 1:
        raise InputError(f"would be {100 * number:g} %. Write {number:g}% or {number / 100:g}")
    return number


def _in_time(value: float, units: Units, column: Column) -> float:
    """For a year, or in days."""
    days = units.days and units.days * (_CALENDAR_DAYS_A_WORKING_DAY if units.working_days else 1)
    if column.kind == "spoilage":
        if not days or not 0 <= value < 1:
            raise InputError('must be a share below 100 % and its period, such as "3% per month"')
        return -math.log1p(-value) * DAYS_A_YEAR / days
    if not days or not column.timed:
        return value
    if column.kind == "spread":  # of the sum of that many independent days
        return value / math.sqrt(days)
    return value * days if column.kind == "days" else value * (DAYS_A_YEAR / days)


def read_quantity(cell: Any, column: Column, header: Units, marks: Marks) -> Quantity:
    """What the cell itself says counts before what its header says."""
    number, own = split_cell(cell, column, marks)
    if number in column.unset and not (own.percent and number):
        return Quantity(math.nan, unset=True)
    if own.percent and not column.fraction:
        raise InputError("is a percentage, but this column holds amounts")
    if own.currency and (column.fraction or column.kind == "days"):
        raise InputError("is money, which this column does not hold")
    units = header if own is _BARE else own.over(header)
    value = _as_fraction(number, own, header) if column.fraction else number
    value = _in_time(value, units, column) * units.factor
    if column.counts == "units" and (own.currency or ((units.currency or units.money) and not own.counted)):
        return Quantity(value, MONEY_AT_COST if units.at_cost else MONEY, units.currency)
    if column.counts:
        value = value * units.lot if column.counts == "units" else value / units.lot
        return Quantity(value, units.counted or (PIECE if units.lot != 1 else None), units.currency)
    return Quantity(value, None, units.currency)
