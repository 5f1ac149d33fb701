"""A table of other payments: date, amount, and how often each repeats."""

import re

from ...data.calendar import LAST_DAY, date_of
from ...data.column_spec import Column
from ...data.payments import Interval, Payment
from ...data.text.messages import Notice, first_few
from ..cells.table import Source
from ..settings import Settings
from .dated import TEXT, DatedTable

_SCHEMA = {"amount": Column("", "number", "", span="[-1e15, 1e15]")}
_SCHEMA |= dict.fromkeys(["date", "every", "until", "what", "kind", "supplier"], TEXT)
_SYNONYMS = {
    "date": ["due", "due date", "due on", "pay date", "payment date", "day", "from", "start", "datum", "fällig"],
    "amount": ["amount due", "open amount", "sum", "total", "value", "payment", "betrag"],
    "every": ["repeat", "repeats", "recurs", "recurring", "recurrence", "frequency", "interval", "how often", "turnus"],
    "until": ["to", "end", "end date", "last date", "bis"],
    "what": ["description", "purpose", "name", "payee", "memo", "note", "text", "verwendungszweck"],
    "supplier": ["vendor", "supplier name", "vendor name", "creditor", "lieferant", "kreditor"],
}
_UNITS = {
    "day|daily|täglich": Interval(days=1),
    "week|weekly|wöchentlich": Interval(days=7),
    "fortnight|fortnightly|biweekly": Interval(days=14),
    "month|monthly|monatlich": Interval(months=1),
    "quarter|quarterly|vierteljährlich": Interval(months=3),
    "year|yearly|annually|jährlich": Interval(months=12),
}
_ONCE = {"once", "no", "none", "never", "-", "one-off", "einmalig"}
_INVOICE = {"invoice", "invoices", "supplier", "suppliers", "goods", "rechnung", "lieferant"}
_INTERVAL = re.compile(r"(?:every |each )?(?P<count>[1-9]\d{0,2})? ?(?P<unit>\w+?)s?")


def read_interval(text: str) -> Interval | None:
    """Read words such as "month" or "every 2 weeks". Return None for others.

    >>> read_interval("every 2 weeks")
    Interval(days=14, months=0)
    """
    match = _INTERVAL.fullmatch(" ".join(text.lower().split()))
    for words, unit in _UNITS.items():
        if match and match["unit"] in words.split("|"):
            count = int(match["count"] or 1)
            return Interval(count * unit.days, count * unit.months)
    return None


def read_payments(source: Source, settings: Settings, today: int, notices: list[Notice]) -> list[Payment]:
    """Read the table, if there is one. What there is to tell goes to `notices`."""
    table = DatedTable.read(source, _SCHEMA, ["date", "amount"], _SYNONYMS, settings)
    if table is None:
        return []
    payments = []
    past = []
    are_invoices = [(kind or "").lower() in _INVOICE for kind in table.texts("kind")]
    suppliers = table.texts("supplier")
    columns = zip(table.days("date"), table.days("until"), table.texts("every"), table.texts("what"), strict=True)
    for position, (day, until, words, purpose) in enumerate(columns):
        repeats = words is not None and words.lower() not in _ONCE
        every = read_interval(words) if words and repeats else None
        if repeats and every is None:
            table.fault(position, "every", "must be week, month, quarter, year, or such as '2 weeks'")
        elif day is None:
            if not table.faults:
                table.fault(position, "date", "is not a date")
        elif until is not None and until < day:
            table.fault(position, "until", "lies before the date")
        elif day < today and not every:
            past.append(f"row {table.records.table.rows[position]} ({date_of(day)})")
        else:
            supplier = suppliers[position]
            amount = float(table.records.values["amount"][position])
            payments.append(
                Payment(
                    day, amount, every, until or LAST_DAY, purpose or supplier or "", are_invoices[position], supplier
                )
            )
    notices += table.finish()
    if past:
        advice = "are past, and taken as paid; give one that is still owed today's date"
        notices.append(Notice(f"{table.records.table.name}: {first_few(past, write=str)} {advice}"))
    return payments
