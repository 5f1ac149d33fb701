"""The options about the cash, checked."""

import math
import numbers
from dataclasses import dataclass
from typing import Any

from ...data.catalogue import Catalogue
from ...data.parsing.numbers import parse_number
from ...data.payments import Payment
from ...data.tax_due import TaxDue, read_tax_due
from ...data.text.cells import Percent
from ...data.text.messages import quoted
from ...errors import InputError
from ...files.settings import Settings
from ...files.tables.payments import read_payments
from ..money import currency_of

USUAL_WEEKS = 10
USUAL_SECONDS = 60.0
_MOST_WEEKS = 156
_LARGEST_AMOUNT = 1e13


@dataclass(frozen=True)
class CashOptions:
    """`credit_line` is infinite if none was given."""

    cash: float
    credit_line: float
    payments: list[Payment]
    weeks: int
    seconds: float
    currency: str | None
    tax_due: TaxDue | None = None


def read_cash_options(items: Catalogue, settings: Settings, today: int) -> CashOptions:
    """Read the options. What there is to tell is added to the items' notices."""
    routine = settings.routine
    cash = _number(routine.cash, "--cash", 0.0)
    credit_line = _number(routine.credit_line, "--credit-line", math.inf)
    weeks = _number(routine.weeks, "--weeks", USUAL_WEEKS)
    seconds = _number(routine.seconds, "--seconds", USUAL_SECONDS)
    if abs(cash) > _LARGEST_AMOUNT:
        raise InputError(f"--cash: {quoted(routine.cash)} must be an amount of money")
    if credit_line < 0:
        raise InputError(f"--credit-line: {quoted(routine.credit_line)} must be at least 0: how far below 0 you may go")
    if not (1 <= weeks <= _MOST_WEEKS and weeks % 1 == 0):
        raise InputError(f"--weeks: {quoted(routine.weeks)} must be a whole number from 1 to {_MOST_WEEKS}")
    if seconds <= 0:
        raise InputError(f"--seconds: {quoted(routine.seconds)} must be above 0")
    tax_due = None if routine.tax_due is None else read_tax_due(routine.tax_due)
    payments = read_payments(routine.payments, settings, today, items.notices)
    credit_line = credit_line if credit_line < _LARGEST_AMOUNT else math.inf
    return CashOptions(cash, credit_line, payments, int(weeks), seconds, currency_of(items, settings), tax_due)


def _number(given: Any, flag: str, usual: float) -> float:
    if given is None:
        return usual
    try:
        number = given if isinstance(given, numbers.Real) else parse_number(str(given))
    except InputError as fault:
        raise InputError(f"{flag}: {quoted(given)} {fault}") from None
    if isinstance(number, Percent | bool) or math.isnan(number):
        raise InputError(f"{flag}: {quoted(given)} must be a plain number")
    return float(number)
