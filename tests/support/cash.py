"""The problems of `reference/cash.json`, and a day-by-day run that prices a dated plan without termlot."""

import collections
import datetime
import json
import math
import re
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pandas as pd

import termlot

PROBLEMS = json.loads((Path(__file__).parents[1] / "reference" / "cash.json").read_text())
START = datetime.date(2027, 1, 4)
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
TEA = {
    **{"item": "Tea", "supplier": "Mill", "unit_cost": 10, "price": 14, "order_cost": 2, "holding_rate": 0.3},
    **{"terms": "2/0 net 14", "delivery_cost": 20, "delivery_days": "Mon, Thu", "lead_time_days": 0, "on_hand": 0},
    **{"interest_charged": 0.12, "interest_earned": 0.02, "pack_size": 5},
}


def date(day):
    return START + datetime.timedelta(day)


def keywords(problem):
    demand = pd.DataFrame(problem["demand"])
    return {
        "forecast": demand.assign(date=[date(day) for day in demand.index]),
        "payments": [{"date": date(day), "amount": amount} for day, amount in problem["payments"]] or None,
        **{name: problem[name] for name in ("weeks", "cash", "credit_line")},
    }


def planned(problem, **more):
    return termlot.ahead(problem["items"], START, **keywords(problem) | more)


def small(item=None, payments=(), **more):
    """Two weeks of sales, in three."""
    problem = {"items": [TEA | (item or {})], "demand": {"Tea": [20] * 14 + [0] * 7}, "payments": list(payments)}
    return problem | {"weeks": 3, "cash": 0, "credit_line": None} | more


def lots(made):
    return dict(zip([(day - START).days for day in made.orders["delivery_date"]], made.orders["quantity"], strict=True))


def ways_of(terms):
    """Pairs of days and a discount, from such as "3/7, 1/14, net 28"."""
    ways = [(int(days), int(percent) / 100) for percent, days in re.findall(r"(\d+)/(\d+)", terms)]
    return [*ways, (int(terms.split("net")[1]), 0)]


def decimal(number):
    return Decimal(str(number))


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def priced(problem, made):
    """Check a plan against the suppliers' rules, and return its value and each day's balance."""
    items = {item["item"]: item for item in problem["items"]}
    day_count = 7 * problem["weeks"]
    arriving = collections.defaultdict(float)
    worth_of = collections.defaultdict(Decimal)
    value = 0
    for order in made.orders.itertuples():
        item = items[order.item]
        assert order.quantity % item.get("pack_size", 1) == 0 and order.order_date >= START
        assert WEEKDAYS[order.delivery_date.weekday()] in item["delivery_days"]
        assert (order.delivery_date - order.order_date).days >= item["lead_time_days"]
        arriving[order.item, (order.delivery_date - START).days] += order.quantity
        worth_of[order.supplier, order.delivery_date] += cents(decimal(order.quantity) * decimal(item["unit_cost"]))
        value -= item["order_cost"]

    going_out = collections.Counter()
    for day, amount in problem["payments"]:
        going_out[day] += amount
    assert sorted(zip(made.invoices["supplier"], made.invoices["delivery_date"], strict=True)) == sorted(worth_of)
    for invoice in made.invoices.itertuples():
        item = next(item for item in items.values() if item["supplier"] == invoice.supplier)
        assert ((invoice.pay_date - invoice.delivery_date).days, invoice.discount) in ways_of(item["terms"])
        goods = cents(worth_of[invoice.supplier, invoice.delivery_date] * (1 - decimal(invoice.discount)))
        amount = float(goods) + item["delivery_cost"]
        assert math.isclose(invoice.amount, amount)
        going_out[(invoice.pay_date - START).days] += amount

    takings = collections.Counter()
    for name, item in items.items():
        batches = [[0, item["on_hand"]]]
        for day in range(day_count):
            batches.append([day, arriving[name, day]])
            before = sum(units for _, units in batches)
            wanted = problem["demand"][name][day]
            for batch in batches:
                taken = min(wanted, batch[1])
                batch[1] -= taken
                wanted -= taken
            sold = problem["demand"][name][day] - wanted
            takings[day + item.get("customer_credit_days", 0)] += sold * item["price"]
            value -= item["holding_rate"] * item["unit_cost"] / 365 * (before - sold / 2)
            value -= item.get("lost_sale_cost", 0) * wanted
            scale, shape = item.get("decay_scale", 0), item.get("decay_shape", 1)
            for batch in batches:
                age = day - batch[0]
                batch[1] *= math.exp(-scale * (((age + 1) / 365) ** shape - (age / 365) ** shape))
            batches = [batch for batch in batches if day - batch[0] + 1 < (item.get("shelf_life_days") or math.inf)]

    balances = [problem["cash"]]
    for day in range(day_count):
        rate = item["interest_earned" if balances[-1] > 0 else "interest_charged"]
        balances.append(balances[-1] * (1 + rate / 365) + takings.pop(day, 0) - going_out.pop(day, 0))
    return value + balances[-1] + takings.total() - going_out.total(), balances[1:]
