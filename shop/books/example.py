"""The bundled shop, as the files and the facts of a new store. termlot has run it for some weeks.

Those weeks are a replay of its sales, which `benchmarks/example_weeks.py` keeps in a table, so that it opens at once.
"""

import collections
import csv
import datetime
import io
import math
from collections.abc import Iterable
from importlib import resources
from importlib.resources.abc import Traversable

from ...data.calendar import DAYS_A_WEEK, date_of, day_words
from ...data.shelf import last_day_of
from ...errors import InputError
from ..ordering.effects import Paying
from ..ordering.report.slips import order_number
from . import facts
from .orders import Invoice, OrderAccount
from .store import entries, imports, journal
from .store.database import Db

WEEKS = resources.files("termlot.shop.books") / "example-weeks.csv"
_BUNDLED = resources.files("termlot.data") / "examples"
_FIRST_MORNING = datetime.date(2026, 12, 21).toordinal()
"""The day after the bundled records."""
_BALANCE = 2500.0
_CREDIT_LINE = 2500.0
_PAR_LEVELS = {
    **{"Milk": 180, "Yoghurt": 108, "Butter": 60, "Cream": 24},
    **{"Strawberries": 48, "Bananas": 108, "Lettuce": 48},
    **{"Coffee": 72, "Pasta": 192, "Olive oil": 24},
}
"""How the shop used to order."""
_HEADERS = {
    **{"item": "Item", "supplier": "Supplier", "unit_cost": "Unit cost", "price": "Selling price", "terms": "Terms"},
    **{"shelf_life_days": "Shelf life (days)", "pack_size": "Pack size", "current_order_up_to": "Current par"},
    **{"holding_rate": "Holding rate", "cost_of_money": "Cost of money", "order_cost": "Order cost"},
    **{"lead_time_days": "Lead time (days)", "delivery_days": "Delivery days", "delivery_cost": "Delivery cost"},
}
"""Its list of items is headed as a shop's export would be."""
_FREE_DELIVERY = "Greengrocer"
"""It then comes on most days, so that whichever morning the shop opens on has something to do."""

Row = dict[str, str]


def _rows(table: Traversable) -> list[Row]:
    text = table.read_text("utf-8")
    return list(csv.DictReader(io.StringIO(text)))


def _day(row: Row) -> int:
    return datetime.date.fromisoformat(row["date"]).toordinal()


def example_items() -> list[Row]:
    """Return the bundled items with their old rule, and without their stock."""
    rows = _rows(_BUNDLED / "shop.csv")
    for row in rows:
        del row["on_hand"]
        row["current_order_up_to"] = str(_PAR_LEVELS[row["item"]])
        if row["supplier"] == _FREE_DELIVERY:
            row |= {"delivery_cost": "0", "order_cost": "0.1"}
    return rows


def _drop(db: Db, name: str, rows: list[Row], day: int, headers: dict[str, str]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writerow({name: headers.get(name, name) for name in rows[0]})
    writer.writerows(rows)
    answers = imports.Answers(confirmed=True, has_receipt=False)
    imports.add(db, imports.Dropped.of(name, text.getvalue().encode()), day, answers)


def fill_with_example(db: Db, name: str, today: int) -> None:
    """Add the shop, with its days moved by whole weeks so that they end yesterday. A store that has it stays."""
    if name != "shop":
        raise InputError(f"--example {name}: the only example of a whole shop is 'shop'")
    if entries.setting(db, "example"):
        return
    if entries.last_step(db):
        raise InputError("this folder already holds a shop; --example needs a new one")
    shift = DAYS_A_WEEK * math.ceil((today - _FIRST_MORNING) / DAYS_A_WEEK)
    items = {row["item"]: row for row in example_items()}
    days: dict[int, list[Row]] = collections.defaultdict(list)
    for row in _rows(WEEKS):
        days[_day(row) + shift].append(row)
    start = min(days)

    _drop(db, "shop.csv", list(items.values()), start, _HEADERS)
    sales = [
        row | {"date": str(date_of(day))} | {each["item"]: each["sold"] for each in days.get(day, [])}
        for row in _rows(_BUNDLED / "shop-sales.csv")
        if (day := _day(row) + shift) < today
    ]
    _drop(db, "shop-sales.csv", sales, today, {})

    buyer = _Buyer(db, items)
    buyer.open_shop(start, days[start])
    for day in range(start, today):
        buyer.work(day, days[day], days.get(day - 1, []))
    journal.record(db, today, "Entered the balance, the credit line and the other payments", _cash(today))
    entries.put_setting(db, "example", name)


def _cash(today: int) -> Iterable[facts.Fact]:
    yield facts.Balance(_BALANCE, day=today)
    yield facts.Setting("credit line", _CREDIT_LINE, day=today)
    for row in _rows(_BUNDLED / "shop-payments.csv"):
        if not row["kind"]:  # this shop has invoices of its own
            day = _day(row) + today - _FIRST_MORNING
            yield facts.OtherPayment(float(row["amount"]), row["every"], row["what"], day=day)


class _Buyer:
    """Enters each day what a buyer would who follows the proposals. Only the first discount is missed."""

    def __init__(self, db: Db, items: dict[str, Row]) -> None:
        self._db = db
        self._items = items
        self._orders: list[facts.Order] = []
        self._to_pay: dict[int, list[tuple[Invoice, float]]] = collections.defaultdict(list)
        self._has_missed_one = False

    def open_shop(self, day: int, rows: list[Row]) -> None:
        def last_day(item: str) -> int | None:
            life = self._items[item]["shelf_life_days"]
            return last_day_of(day, int(life)) if life else None

        count = facts.Count({row["item"]: [(float(row["received"]), last_day(row["item"]))] for row in rows}, day=day)
        details = facts.Setting("details", {"buyer": "The example shop", "currency": "EUR"}, day=day)
        journal.record(self._db, day, "Opened the example shop, and counted its stock", [details, count])

    def work(self, day: int, rows: list[Row], yesterday: list[Row]) -> None:
        if expired := _units(yesterday, "spoiled"):
            journal.record(self._db, day, "Threw away what had expired", [facts.Waste(expired, True, day=day)])
        proposed = _units(rows, "ordered")
        entries.put_proposals(self._db, day, proposed)
        for supplier in dict.fromkeys(self._items[item]["supplier"] for item in proposed):
            self._send(
                day, {item: units for item, units in proposed.items() if self._items[item]["supplier"] == supplier}
            )
        for order in self._orders:
            if order.lines[0].due_on == day:
                self._receive(day, order)
        for invoice, amount in self._to_pay[day]:
            payment = facts.Payment(amount, day=day, order=invoice.order.order, invoice=invoice.number)
            journal.record(
                self._db, day, f"Paid {invoice.order.supplier} for order {invoice.order.reference}", [payment]
            )

    def _send(self, day: int, quantities: dict[str, float]) -> None:
        shared = self._items[next(iter(quantities))]
        supplier = shared["supplier"]
        paying, due_on = Paying(shared["terms"], "", 0), day + int(shared["lead_time_days"])
        lines = []
        for item, units in quantities.items():
            pack, price = (float(self._items[item][name]) for name in ("pack_size", "unit_cost"))
            lines.append(facts.Line(item, item, None, None, units, pack, price, paying, due_on))
        reference, charge = order_number(date_of(day), supplier), float(shared["delivery_cost"])
        order = facts.Order(
            reference, supplier, supplier, lines, None, charge, "EUR", day=day, order=len(self._orders) + 1
        )
        self._orders.append(order)
        journal.record(self._db, day, f"Sent order {reference} to {supplier}", [order])

    def _receive(self, day: int, order: facts.Order) -> None:
        came = [facts.Came(place, line.item, line.quantity) for place, line in enumerate(order.lines)]
        delivery = OrderAccount(order, [order]).delivery_of(day, 1, came)
        journal.record(self._db, day, f"Received the order of {day_words(order.day)} from {order.supplier}", [delivery])
        for invoice in OrderAccount(order, [order, delivery]).invoices:
            is_missed = len(invoice.dues) > 1 and not self._has_missed_one
            self._has_missed_one |= is_missed
            due = invoice.dues[-1 if is_missed else 0]
            self._to_pay[due.day].append((invoice, due.amount))


def _units(rows: list[Row], column: str) -> dict[str, float]:
    return {row["item"]: units for row in rows if (units := float(row[column]))}
