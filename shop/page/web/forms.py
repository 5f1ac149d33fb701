"""Reading what was typed. Each fault is kept under its field's name, to be shown beside it.

What is possible but unlikely gets a question instead, and is saved once the buyer has said yes.
"""

import hashlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

from ....data.calendar import date_of
from ....data.checking.checks import parse_setting
from ....data.columns import COLUMNS
from ....data.parsing.dates import read_day
from ....data.parsing.numbers import parse_number
from ....data.purchasing.invoice import in_cents
from ....data.text.cells import Percent
from ....data.text.messages import message_of
from ....errors import InputError
from ..work.wording import plain

_LONGEST_TEXT = 500
_LARGEST_NUMBER = 1e12
_EARLIEST_DAY = 730_120  # 2000-01-01
_UNLIKELY_DAYS_AWAY = 550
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

    def cell(self, name: str) -> str:
        """Return a value for the column of the field's name, or "". A share may lack its percent sign."""
        text = self.text(name)
        if COLUMNS[name].fraction and text.replace(",", "").replace(".", "").isdecimal() and not text.startswith("0"):
            text += "%"
        try:
            if text and name not in self.faults:
                parse_setting(name, [text])
        except InputError as fault:
            self.faults[name] = plain(fault)
        return text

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
            advice = (
                "Nothing was saved. What you typed is kept: look at it, and press the button again if it still holds."
            )
            raise FormError({"": f"This has changed since you opened it, perhaps in another tab. {advice}"}, 409)
