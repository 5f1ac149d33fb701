"""Reading what was typed. Each fault is kept under its field's name, to be shown beside it.

What is possible but unlikely gets a question instead, and is saved once the buyer has said yes.
"""

import hashlib
import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ....data.calendar import date_of
from ....data.checking.checks import parse_setting
from ....data.columns import COLUMNS
from ....data.parsing.dates import read_day
from ....data.parsing.numbers import parse_number
from ....data.purchasing.invoice import in_cents
from ....data.text.cells import Percent, is_empty, single_spaced
from ....data.text.messages import message_of, quoted
from ....errors import InputError
from ..work.wording import plain
from .words import column_words

_LONGEST_TEXT = 500
_LARGEST_NUMBER = 1e12
_EARLIEST_DAY = 730_120  # 2000-01-01
_UNLIKELY_DAYS_AWAY = 550
_MAY_BE_NONE = ("tax_rate", "trade_discount", "rebate", "freshest_first")
_MAY_BE_ALL = ("freshest_first", "supply_rate")
_BARE_NUMBER = re.compile(r"[-+]?[\d.,]+")
_OUTDATED = (
    "This has changed since you opened it, perhaps in another tab. "
    "Nothing was saved. What you typed is kept: look at it, and press the button again if it still holds."
)
SURE = "sure"
"""The field by which the buyer says yes to a form's questions."""


class FormError(Exception):
    """Nothing is changed, and the page is shown again with what was typed. The field "" stands for the whole form."""

    def __init__(self, faults: Mapping[str, str], status: int = 422, questions: Sequence[str] = ()) -> None:
        self.faults = dict(faults)
        self.questions = list(questions)
        self.status = status


def token(*values: object) -> str:
    """Sum up what a form shows, so that a change to it in another tab is noticed."""
    return hashlib.sha256(repr(values).encode(errors="replace")).hexdigest()[:16]


class Form:
    def __init__(self, fields: Mapping[str, Any], today: int) -> None:
        self._today = today
        self._questions: list[str] = []
        self.typed = {name: value for name, value in fields.items() if isinstance(value, str)}
        self.faults: dict[str, str] = {}

    def text(self, name: str, is_needed: bool = False) -> str:
        text = " ".join(self.typed.get(name, "").split())
        if is_needed and not text:
            self.faults[name] = "This is needed."
        if len(text) > _LONGEST_TEXT:
            self.faults[name] = f"At most {_LONGEST_TEXT} characters."
        return text

    def number(self, name: str, least: float = -math.inf) -> float:
        """Return a number that is needed, or NaN with a fault."""
        text = self.text(name, is_needed=True)
        try:
            number = parse_number(text) if text else math.nan
        except InputError as fault:
            self.faults[name] = plain(f"'{text}' " + message_of(fault))
            return math.nan
        if text and (isinstance(number, Percent) or not max(least, -_LARGEST_NUMBER) <= number <= _LARGEST_NUMBER):
            self.faults[name] = "It must be a plain number" + (
                f", and at least {least:g}." if math.isfinite(least) else "."
            )
            return math.nan
        return float(number)

    def amount(self, name: str, above_zero: bool = False) -> float:
        """Return an amount of money that is needed, in whole cents; or 0 with a fault."""
        amount = self.number(name, least=0.01 if above_zero else 0)
        return 0.0 if math.isnan(amount) else in_cents(amount)

    def day(self, name: str, is_needed: bool = False) -> int | None:
        text = self.text(name, is_needed)
        try:
            day = read_day(text) if text else None
        except InputError as fault:
            self.faults[name] = plain(fault)
            return None
        if day is not None and day < _EARLIEST_DAY:
            self.faults[name] = "That is too long ago; check the year."
        elif day is not None and abs(day - self._today) > _UNLIKELY_DAYS_AWAY:
            self.ask(f"{date_of(day):%d %B %Y} is about {abs(day - self._today) / 365:,.0f} years away.".lstrip("0"))
        return day

    def percent(self, name: str) -> float | None:
        """Return the number in a field that is marked %, whether it was typed with that sign or not."""
        text = self.text(name)
        try:
            number = float(parse_number(text.removesuffix("%"))) if text else None
        except InputError:
            number = math.nan
        if number is None or abs(number) <= _LARGEST_NUMBER:
            return number
        self.faults[name] = "It must be a number of percent, such as 12.5."
        return None

    def cell(self, name: str) -> str:
        """Return a value for the column of the field's name, or "". A bare number for a share or a rate is percent."""
        text = self.text(name)
        column = COLUMNS[name]
        if column.kind == "spoilage" and _BARE_NUMBER.fullmatch(text.removesuffix("%").strip()):
            self.faults[name] = "Say in which time, such as 2% per day or 5% per month."
        elif text and (column.kind == "share" or (column.fraction and _BARE_NUMBER.fullmatch(text))):
            text = self._percent_cell(name)
        if not text or name in self.faults:
            return text
        try:
            value = parse_setting(name, [text]).values[0]
        except InputError as fault:
            self.faults[name] = plain(fault)
            return text
        if is_empty(value):
            self.faults[name] = f"{quoted(text)} is no value. Type one, or leave this empty."
        return text

    def _percent_cell(self, name: str) -> str:
        percent = self.percent(name)
        if percent is None:
            return ""
        is_at_an_end = (percent == 0 and name in _MAY_BE_NONE) or (percent == 100 and name in _MAY_BE_ALL)
        if COLUMNS[name].kind == "share" and not (0 < percent < 100 or is_at_an_end):
            low = "at least" if name in _MAY_BE_NONE else "above"
            self.faults[name] = f"It must be {low} 0 % and {'at most' if name in _MAY_BE_ALL else 'below'} 100 %."
        elif (0 < percent < 1 or (percent == 1 and name in _MAY_BE_ALL)) and "%" not in self.text(name):
            self.ask(f"{column_words(name)}: {percent:g} % is very little. For {100 * percent:g} %, type just that.")
        return f"{percent:.14g}%"

    def choice(self, name: str, choices: Collection[str]) -> str:
        text = self.typed.get(name, "")
        if text not in choices:
            self.faults[name] = "Choose from the list."
        return text

    def edited(self, present: Mapping[str, str]) -> list[str]:
        """Return the fields that the buyer has changed, of those with some `present` values.

        A field `was-NAME` has what the form showed. So what another tab has saved meanwhile is never set back.
        """
        shown = {name: single_spaced(self.typed.get(f"was-{name}", text)) for name, text in present.items()}
        present = {name: single_spaced(text) for name, text in present.items()}
        edited = [
            name for name in present if name in self.typed and self.text(name) not in (shown[name], present[name])
        ]
        if clashes := [name for name in edited if shown[name] != present[name]]:
            faults = {name: f"It is now {quoted(present[name]) if present[name] else 'empty'}." for name in clashes}
            raise FormError(faults | {"": _OUTDATED}, 409)
        if not edited:
            self.faults[""] = "You have changed nothing, so there is nothing to save."
        return edited

    def ask(self, statement: str) -> None:
        """Have the buyer confirm something, which is put as a statement. All of a form's are shown together."""
        if statement not in self._questions:
            self._questions.append(statement)

    def check(self) -> None:
        """Refuse the form if it has faults so far, or questions that the buyer has not said yes to."""
        if self.faults:
            raise FormError(self.faults)
        confirmed = self.typed.get(SURE, "").split()
        if any(token(each) not in confirmed for each in self._questions):
            raise FormError({"": "Nothing is saved yet."}, questions=self._questions)

    def digest(self, address: str) -> str:
        """Sum up all that was sent, by which the same form is known if it comes again."""
        return token(address, sorted(pair for pair in self.typed.items() if pair[0] != SURE))

    def check_unchanged(self, *values: object) -> None:
        """Refuse the form if what it showed is no longer so."""
        if self.typed.get("token") != token(*values):
            raise FormError({"": _OUTDATED}, 409)
