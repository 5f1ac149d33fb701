"""A made-up shop with every kind of table, and each command on it. Some items are twins, so that there are ties."""

import datetime

import numpy as np
import pandas as pd

import termlot

TODAY = pd.Timestamp("2026-12-21")
SUPPLIERS = [
    {"supplier": "Dairy", "delivery_days": "Mon, Thu", "delivery_cost": 8, "min_delivery_value": 150},
    {"supplier": "Mill", "delivery_cost": 15, "free_delivery_value": 400, "supplier_credit_limit": 900},
    {"supplier": "Port"},
    {"supplier": "Quay"},
]


def day(days):
    return str(TODAY.date() + datetime.timedelta(int(days)))


def tables_of(seed, size=2, days=70):
    """Return the tables by their keywords. Each supplier has `size` items, and the Dairy's have records."""
    rng = np.random.default_rng(seed)
    items = []
    for supplier in ("Dairy", "Mill", "Port"):
        for number in range(size):
            if number % 2 == 0:
                cost = round(rng.uniform(1, 4), 2)
                cells = {"unit_cost": cost, "price": 2 * cost, "order_cost": 2, "holding_rate": 0.25, "volume": 1}
                cells |= {"demand": int(rng.integers(1500, 5000)), "pack_size": 6 if supplier != "Mill" else None}
                cells |= {"demand_sd": 3 if supplier == "Port" and number else None, "terms": "2/10 net 30"}
                cells |= {"shelf_life_days": 12 if supplier == "Dairy" else None, "lead_time_days": 1}
            items.append({"item": f"{supplier} {number}", "supplier": supplier, "cost_of_money": 0.1, **cells})
    names = [each["item"] for each in items]
    items.append(items[2 * size] | {"supplier": "Quay"})  # an offer that is just as good
    dates = pd.date_range(end=day(-1), periods=days).strftime("%Y-%m-%d")
    sales = [(date, name, rng.poisson(9)) for name in names[:size] for date in dates]
    return {
        "items": pd.DataFrame(items),
        "suppliers": pd.DataFrame(SUPPLIERS),
        "sales": pd.DataFrame(sales, columns=["date", "item", "quantity"]),
        "forecast": pd.DataFrame({"date": map(day, range(21)), "item": names[-1], "forecast": rng.poisson(8, 21)}),
        "events": pd.DataFrame(
            [
                (day(-30), day(-24), "Flyer", names[0], None),
                (day(-27), day(-20), "Fair", None, None),
                (day(1), day(6), "Flyer", names[0], None),
                (day(2), day(3), "Market", None, "+30%"),
                (day(1), day(4), "Snow", None, "-10%"),
                (day(7), day(8), "closed", names[1], None),
                (day(4), day(4), "closed", None, None),
            ],
            columns=["from", "to", "event", "item", "change"],
        ),
        "prices": pd.DataFrame(
            [("Mill", day(3), day(9), "-10%"), ("Mill", day(10), None, "+5%")],
            columns=["supplier", "from", "to", "change"],
        ),
        "stock": pd.DataFrame(
            [(name, units, day(life)) for name in names for units, life in ((2.1, 3), (4.2, 9), (1.7, 9))],
            columns=["item", "quantity", "expires_on"],
        ),
        "open_orders": pd.DataFrame(
            [(name, 6, day(due)) for name in names[:2] for due in (3, 10)], columns=["item", "quantity", "due_on"]
        ),
        "payments": pd.DataFrame(
            [(day(2), 100.1, "Mill", None), (day(2), 200.2, "Mill", None), (day(-5), 60.3, None, "week")],
            columns=["date", "amount", "supplier", "every"],
        ),
    }


def run(command, tables, date=None, **options):
    """Give a command the tables that it takes."""
    unused = {"order": (), "ahead": ()}.get(command, ("stock", "open_orders", "payments"))
    given = {name: table for name, table in tables.items() if name not in unused} | options
    given |= {} if command == "forecast" else {"workers": 1}
    given |= {"cash": 200, "credit_line": 100, "weeks": 1} if command == "ahead" else {}
    dates = [] if command == "plan" else [date or day(-4 if command == "replay" else 0)]
    return getattr(termlot, command)(given.pop("items"), *dates, country="DE-BW", **given)
