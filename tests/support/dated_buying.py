"""Steady items under deals and month-end terms: their least present value, and what following `order` costs.

It shares no code with termlot. Days count from Monday 2027-01-04, and deliveries come from Monday to Friday.
"""

import calendar
import datetime
import itertools
import json
import math
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import termlot

START = datetime.date(2027, 1, 4)
DAYS = 560
MONTH_END_TERMS = ["net 30 EOM", "end of following month", "20th of following month", "1/10 EOM net 30 EOM"]


def reference():
    """The items with deals and rises, and those with month-end terms."""
    return json.loads((Path(__file__).parents[1] / "reference" / "deals.json").read_text())


def made_up(seed, kind, count=8):
    """Items like the reference's, with "prices", month-end "terms", or "neither"."""
    rng = np.random.default_rng(seed)
    items, prices = [], []
    for number in range(count):
        name, daily, cost = f"{kind}{number}", int(rng.integers(5, 38)), round(rng.uniform(8, 29), 2)
        rate = round(rng.uniform(0.12, 0.24), 2)
        cycle = rng.uniform(9, 19) if kind == "terms" else rng.uniform(7, 19)
        item = reference()[0]["items"][0] | {"item": name, "supplier": f"S{name}", "demand": 365 * daily}
        item |= {"unit_cost": cost, "price": round(1.6 * cost, 2), "cost_of_money": rate, "holding_cost": cost / 10}
        item |= {"terms": MONTH_END_TERMS[number % 4] if kind == "terms" else ["net 30", "2/10 net 30"][number % 2]}
        item |= {"delivery_cost": round((rate + 0.1) * cost * daily * cycle**2 / 730), "on_hand": 9 * daily}
        item |= {"lead_time_days": int(rng.integers(1, 4))}
        items.append(item | {"shelf_life_days": 45 if kind == "prices" and number % 3 == 2 else None})
        for first in [rng.integers(25, 70), rng.integers(140, 190)] if kind == "prices" and number % 2 == 0 else []:
            days = {"from": str(date(first)), "to": str(date(first + rng.integers(5, 13)))}
            prices.append({"item": name, **days, "unit_cost": round(cost * rng.uniform(0.88, 0.96), 2)})
        if kind == "prices" and number % 2:
            days = {"from": str(date(rng.integers(60, 120))), "to": None}
            prices.append({"item": name, **days, "unit_cost": round(cost * rng.uniform(1.04, 1.12), 2)})
    return {"items": items, "prices": prices}


def date(day):
    return START + datetime.timedelta(int(day))


def _to_month_end(day):
    return day + calendar.monthrange(date(day).year, date(day).month)[1] - date(day).day


def ways(terms, delivery):
    """List the pay days of a delivery, each with its discount."""
    end = _to_month_end(delivery)
    return {
        "net 30": [(delivery + 30, 0)],
        "2/10 net 30": [(delivery + 10, 0.02), (delivery + 30, 0)],
        "net 30 EOM": [(end + 30, 0)],
        "end of following month": [(_to_month_end(end + 1), 0)],
        "20th of following month": [(end + 20, 0)],
        "1/10 EOM net 30 EOM": [(end + 10, 0.01), (end + 30, 0)],
    }[terms]


class Ledger:
    """Prices one item's orders at present value."""

    def __init__(self, item, prices):
        self.item = item
        self.daily = item["demand"] / 365
        self.prices = [row for row in prices if row["item"] == item["item"]]
        self.worth = (1 + item["cost_of_money"] / 365) ** -np.arange(DAYS + 400.0)
        self.worth_before = np.append(0, np.cumsum(self.worth))
        self.held_before = np.append(0, np.cumsum(self.worth_before[:-1] + self.worth / 2))

    def price_on(self, day):
        held = [row for row in self.prices if row["from"] <= str(date(day)) <= (row["to"] or "9999")]
        return held[0]["unit_cost"] if held else self.item["unit_cost"]

    def arrival(self, day):
        day += self.item["lead_time_days"]
        return day + {5: 2, 6: 1}.get(day % 7, 0)

    def holding(self, delivery, first, until):
        """Of the units that are sold from one instant until another, which are counted in days."""
        held = np.interp([first, until], np.arange(len(self.held_before)), self.held_before)
        days_held = held[1] - held[0] - (until - first) * self.worth_before[delivery]
        return self.daily * days_held * self.item["holding_cost"] / 365

    def payment(self, value, pay_day, discount):
        return (value * (1 - discount) + self.item["delivery_cost"]) * self.worth[pay_day]

    def least_from(self, covered, first_order_day):
        """The least cost of all sales after the instant until which they are `covered`."""
        life = self.item["shelf_life_days"] or DAYS
        orders = {}
        for day in range(first_order_day, DAYS):
            orders[self.arrival(day)] = min(orders.get(self.arrival(day), math.inf), self.price_on(day))
        before_rises = {one for one, later in itertools.pairwise(orders) if orders[one] < orders[later]}
        ends = np.arange(DAYS + 1)

        def least(first, best):
            costs = [math.inf]
            for delivery, price in orders.items():
                if delivery <= first and (delivery >= first - 4 or delivery in before_rises):
                    until = ends[math.floor(first) + 1 : delivery + life + 1]
                    value = price * self.daily * (until - first)
                    paid = np.min([self.payment(value, *way) for way in ways(self.item["terms"], delivery)], axis=0)
                    held = self.held_before[until] - np.interp(first, ends, self.held_before[: DAYS + 1])
                    held -= (until - first) * self.worth_before[delivery]
                    total = paid + self.daily * held * self.item["holding_cost"] / 365 + best[until]
                    costs.append(total.min(initial=math.inf))
            return min(costs)

        best = np.zeros(DAYS + 1)
        for first in range(DAYS - 1, math.floor(covered), -1):
            best[first] = least(first, best)
        return least(covered, best) if covered < DAYS else 0.0

    def optimum(self):
        return self.least_from(self.item["on_hand"] / self.daily, 0)


class Outcome(NamedTuple):
    """The cost `above` the optimum as a share of the purchases, the units `lost`, and the promises `moved` back."""

    above: float
    lost: float
    moved: int


def follow(problem, days, plan_path):
    """Order each morning, and leave the rest of the 560 days to the optimum. Return each item's `Outcome`."""
    table = pd.DataFrame(problem["items"])
    ledgers = {item["item"]: Ledger(item, problem["prices"]) for item in problem["items"]}
    covered = {name: ledger.item["on_hand"] / ledger.daily for name, ledger in ledgers.items()}
    coming = {name: [] for name in ledgers}
    costs, lost, moved = (dict.fromkeys(ledgers, 0) for _ in range(3))
    promised = {}
    prices = {"prices": problem["prices"]} if problem["prices"] else {}
    warnings.simplefilter("ignore", termlot.TermlotWarning)
    termlot.plan(table, save_plan=plan_path, workers=1)

    for day in range(days):
        due = [(name, arrival, units) for name in ledgers for arrival, units in coming[name] if arrival >= day]
        on_order = {name: sum(units for each, _, units in due if each == name) for name in ledgers}
        table["on_hand"] = [max((covered[name] - day) * ledgers[name].daily - on_order[name], 0) for name in ledgers]
        open_orders = [{"item": name, "quantity": units, "due_on": date(arrival)} for name, arrival, units in due]
        made = termlot.order(table, date(day), plan=plan_path, open_orders=open_orders or None, workers=1, **prices)
        for line in made.items.to_dict("records"):
            name, ledger = line["item"], ledgers[line["item"]]
            moved[name] += not line["order_now"] and line["next_order_date"] > promised.get(name, datetime.date.max)
            promised[name] = line["next_order_date"]
            if not line["order_now"]:
                continue
            delivery = (line["delivery_date"] - START).days
            assert delivery >= ledger.arrival(day) and delivery % 7 < 5
            assert math.isclose(line["unit_price"], ledger.price_on(day))
            short = max(delivery - covered[name], 0) * ledger.daily
            first = max(covered[name], delivery)
            covered[name] = first + line["order_now"] / ledger.daily
            assert covered[name] <= delivery + (ledger.item["shelf_life_days"] or math.inf) + 1e-6, line
            pay_day = (line["pay_date"] - START).days
            discount = max(off for due_on, off in ways(ledger.item["terms"], delivery) if due_on >= pay_day)
            costs[name] += ledger.payment(line["value"], pay_day, discount)
            costs[name] += ledger.holding(delivery, first, covered[name])
            costs[name] += short * ledger.item["price"] * ledger.worth[delivery]
            lost[name] += short
            coming[name].append((delivery, line["order_now"]))

    outcomes = {}
    for name, ledger in ledgers.items():
        above = costs[name] + ledger.least_from(covered[name], days) - ledger.optimum()
        outcomes[name] = Outcome(above / (days * ledger.daily * ledger.item["unit_cost"]), lost[name], moved[name])
    return outcomes
