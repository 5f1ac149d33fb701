"""The bundled shop, as the files and the entries of a new store."""

import csv
import datetime
import io
import math
from importlib import resources

from ...data.calendar import DAYS_A_WEEK, date_of
from ...errors import InputError
from . import facts
from .store import entries, imports, journal
from .store.database import Db

_FIRST_MORNING = datetime.date(2026, 12, 21).toordinal()
"""The day after the bundled records."""
_BALANCE = 1500.0
_CREDIT_LINE = 1200.0


def _text(name: str) -> str:
    return (resources.files("termlot.data") / "examples" / name).read_text("utf-8")


def _day(text: str) -> int:
    return datetime.date.fromisoformat(text).toordinal()


def fill_with_example(db: Db, name: str, today: int) -> None:
    """Add the shop, with its sales moved by whole weeks so that they end yesterday. A store that has it stays."""
    if name != "shop":
        raise InputError(f"--example {name}: the only example of a whole shop is 'shop'")
    if entries.setting(db, "example"):
        return
    if entries.last_step(db):
        raise InputError("this folder already holds a shop; --example needs a new one")
    shift = DAYS_A_WEEK * math.ceil((today - _FIRST_MORNING) / DAYS_A_WEEK)
    header, *lines = _text("shop-sales.csv").splitlines()
    moved = [f"{date_of(_day(line[:10]) + shift)}{line[10:]}" for line in lines if _day(line[:10]) + shift < today]
    for file_name, text in (("shop.csv", _text("shop.csv")), ("shop-sales.csv", "\n".join([header, *moved]))):
        imports.add(db, imports.Dropped.of(file_name, text.encode()), today, imports.Answers(confirmed=True))
    own: list[facts.Fact] = [
        facts.Balance(_BALANCE, day=today),
        facts.Setting("credit line", _CREDIT_LINE, day=today),
        facts.Setting("details", {"buyer": "The example shop"}, day=today),
    ]
    for row in csv.DictReader(io.StringIO(_text("shop-payments.csv"))):
        day = _day(row["date"]) + today - _FIRST_MORNING
        own.append(facts.OtherPayment(float(row["amount"]), row["every"], row["what"], day=day))
    journal.record(db, today, "Opened the example shop", own)
    entries.put_setting(db, "example", name)
