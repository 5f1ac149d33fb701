"""Two years of a made-up shop's facts, put straight into its store. `web_page.py` measures the screens on them."""

import datetime

import numpy as np
import pandas as pd

from termlot.shop.books import facts
from termlot.shop.books.orders import OrderAccount
from termlot.shop.books.sales import SalesLines
from termlot.shop.books.store import entries, journal
from termlot.shop.books.store.database import Db
from termlot.shop.ordering.effects import Paying

_ORDER_WEEKDAYS = (0, 3)
_DAYS_TO_PAY = 10
_DAYS_BETWEEN_COUNTS = 28


def add_past(db: Db, items: pd.DataFrame, sales: pd.DataFrame) -> None:
    """Add each day's sales, two orders a week to each supplier with their deliveries and payments, and counts."""
    days = [(datetime.date.fromisoformat(str(date)).toordinal(), lines) for date, lines in sales.groupby("date")]
    last_day = days[-1][0]
    sold = pd.Series(0, items["item"])
    number = 0
    for day, lines in days:
        units = lines.set_index("item")["quantity"]
        sold = sold.add(units, fill_value=0)
        journal.record(db, day + 1, "Used the day's sales", [_sales(db, day, units)])
        if day % _DAYS_BETWEEN_COUNTS == 0:
            stock = {item: [(float(units), None)] for item, units in zip(items["item"], items["on_hand"], strict=True)}
            journal.record(db, day, "Counted all items", [facts.Count(dict(stock), day=day)])
        if datetime.date.fromordinal(day).weekday() in _ORDER_WEEKDAYS:
            entries.put_proposals(db, day, dict(zip(sold.index, sold.tolist(), strict=True)))
            for _, own in items.assign(units=sold[items["item"]].to_numpy()).query("units > 0").groupby("supplier"):
                number += 1
                _add_order(db, number, own, day, last_day)
            sold *= 0


def _sales(db: Db, day: int, units: pd.Series) -> facts.Sales:
    none = np.zeros(0, int)
    places = np.arange(len(units))
    span = np.array([day, day + 1])
    lines = SalesLines(
        np.array(units.index, dtype=str), places, 0 * places + day, units.to_numpy(float), span, none, none
    )
    return facts.Sales(journal.add_blob(db, lines.packed()), day + 1, day=day + 1)


def _add_order(db: Db, number: int, items: pd.DataFrame, day: int, last_day: int) -> None:
    supplier, terms, charge = items[["supplier", "terms", "delivery_cost"]].to_numpy()[0]
    lines = [
        facts.Line(item, item, name, None, units, 1, cost, Paying(terms, "", 0), day + 1)
        for item, name, units, cost in items[["item", "description", "units", "unit_cost"]].to_numpy().tolist()
    ]
    order = facts.Order(f"N{number}", supplier, supplier, lines, charge=float(charge), day=day, order=number)
    journal.record(db, day, f"Sent order {order.reference} to {supplier}", [order])
    if day < last_day:
        came = [facts.Came(place, line.item, line.quantity) for place, line in enumerate(lines)]
        delivery = OrderAccount(order, [order]).delivery_of(day + 1, 1, came)
        journal.record(db, day + 1, f"Received order {order.reference} from {supplier}", [delivery])
        for invoice in OrderAccount(order, [order, delivery]).invoices * (day + _DAYS_TO_PAY < last_day):
            payment = facts.Payment(invoice.owed(day), day=day + _DAYS_TO_PAY, order=number, invoice=invoice.number)
            journal.record(db, payment.day, f"Paid {payment.amount:,.2f} to {supplier}", [payment])
