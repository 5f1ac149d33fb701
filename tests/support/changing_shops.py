"""Generated shops whose sales start, jump, fall and end, followed through `termlot.order`. All share one table.

The records hold what was sold, so an empty shelf hides its demand. The faults are judged by the true rates alone:

- *empty*: an empty shelf could be filled by the next morning's order, and stays empty for a week from that delivery,
  or for its shelf life, though the margin of those days would have paid twice the charges and the waste. A rate
  counts only as far as it was ever reached with stock on the shelf: nobody can see a jump of an item that is not there.
- *too much*: an order is above one pack and twice what sells in its shelf life, or in half a year, at the highest true
  rate of the two weeks before it and the week after it. A new item's guess counts as such a rate for two weeks.
"""

import datetime
import math
import warnings
from dataclasses import dataclass, field
from unittest import mock

import numpy as np
import pandas as pd

import termlot
from termlot.shop.saved_plan import additions

START = datetime.date(2027, 1, 4)
PAST = 84
COURSES = ("flat", "launch", "jump", "spike", "fall", "dip", "end")
DELIVERY_DAYS = {"Tue": (1,), "Mon, Thu": (0, 3), "Mon-Sat": range(6), None: range(7)}


@dataclass
class Good:
    """`rates`, `wanted` and `recorded` count from the first record, and the other days from START."""

    cells: dict
    course: str
    rates: np.ndarray
    wanted: np.ndarray
    listed_from: int
    missed: np.ndarray
    unrecorded: range
    recorded: np.ndarray
    batches: list
    coming: list = field(default_factory=list)
    empty: list = field(default_factory=list)
    orders: list = field(default_factory=list)
    sold: float = 0.0
    spoiled: float = 0.0

    @property
    def life(self):
        return self.cells["shelf_life_days"] or 10_000


def _rates(rng, course, days, launch):
    rates = np.full(PAST + days + 14, rng.lognormal(2, 0.7) + 1)
    first = PAST + int(rng.integers(0, days * 2 // 3))
    last = first + int(rng.integers(2, 8)) if course in ("spike", "dip") else None
    if course == "launch":
        rates[: PAST + launch] = 0
    elif course in ("jump", "spike"):
        rates[first:last] *= rng.uniform(2, 8)
    elif course in ("fall", "dip"):
        rates[first:last] *= rng.uniform(0.05, 0.4)
    elif course == "end":
        rates[first:] *= np.maximum(1 - np.arange(len(rates) - first) / rng.integers(1, 15), 0)
    return rates


def draw_goods(seed, shop_count, days, courses=COURSES):
    """Draw shops of one or two items. A shop has one supplier, misses mornings, and may lose some days' records."""
    rng = np.random.default_rng(seed)
    goods = []
    for shop in range(shop_count):
        weekdays = list(DELIVERY_DAYS)[rng.integers(4)]
        supplier = {"supplier": f"S{shop}", "delivery_days": weekdays, "lead_time_days": int(rng.integers(1, 5))}
        if weekdays:
            supplier |= {"delivery_cost": int(rng.integers(3, 40)), "min_delivery_value": rng.choice([None, None, 60])}
        missed = rng.random(days) < rng.choice([0, 0.1, 0.25])
        gap = int(rng.integers(0, days))
        unrecorded = range(gap, gap + int(rng.integers(2, 11)) * (rng.random() < 0.3))
        for number in range(rng.choice([1, 1, 1, 1, 2])):
            course = courses[len(goods) % len(courses)]
            launch = int(rng.choice([0, days // 3]))
            rates = _rates(rng, course, days, launch)
            cost = round(rng.uniform(1, 9), 2)
            cells = supplier | {
                **{"item": f"{shop}-{number}", "unit_cost": cost, "price": round(cost * rng.uniform(1.4, 2.2), 2)},
                **{"holding_rate": 0.2, "order_cost": 0.5 if weekdays else int(rng.integers(3, 20))},
                "pack_size": int(rng.choice([1, 6, 12])),
                "shelf_life_days": [5, 10, 30, 120, None][rng.integers(5)],
                "demand": round(365 * rates[-1] * rng.uniform(0.5, 2)) if course == "launch" else None,
            }
            wanted = rng.poisson(rates * rng.gamma(25, 1 / 25, len(rates))).astype(float)
            opening = [] if course == "launch" else [[0, round(5 * rates[0])]]
            listed_from = launch if course == "launch" else 0
            recorded = np.where(np.arange(len(rates)) < PAST, wanted, 0)
            goods.append(Good(cells, course, rates, wanted, listed_from, missed, unrecorded, recorded, opening))
    return goods


def _tables(goods, day):
    listed = [good for good in goods if good.listed_from <= day]
    items = pd.DataFrame([good.cells | {"on_hand": sum(units for _, units in good.batches)} for good in listed])
    sales = {good.cells["item"]: good.recorded[: PAST + day] for good in listed if good.recorded.any()}
    return listed, items, pd.DataFrame({"date": pd.date_range(end=_date(day - 1), periods=PAST + day), **sales})


def _date(day):
    return START + datetime.timedelta(day)


def _planning_once():
    """Spare the mornings from making the same plan again, of the same items as of the same earlier day."""
    plans = {}
    plan_rows = additions.plan_rows

    def once(items, rows, day, *others):
        key = (rows, tuple(items.names[list(rows)]), day)
        if key not in plans:
            plans[key] = plan_rows(items, rows, day, *others)
        return plans[key]

    return mock.patch.object(additions, "plan_rows", once)


def follow(goods, days, plan=None, watch=None):
    """Order every morning, and run the days. With the path of a `plan`, that of the first day is kept."""
    with warnings.catch_warnings(), _planning_once():
        warnings.simplefilter("ignore", termlot.TermlotWarning)
        for day in range(days):
            listed, items, sales = _tables(goods, day)
            if plan and not day:
                termlot.plan(items, sales=sales, save_plan=plan, workers=1)
            coming = [(good.cells["item"], units, _date(due)) for good in listed for due, units in good.coming]
            open_orders = pd.DataFrame(coming, columns=["item", "quantity", "due_on"]) if coming else None
            order = termlot.order(items, _date(day), sales=sales, open_orders=open_orders, plan=plan, workers=1)
            for good, line in zip(listed, order.items.to_dict("records"), strict=True):
                if line["order_now"] > 0 and not good.missed[day]:
                    good.coming.append(((line["delivery_date"] - START).days, line["order_now"]))
                    good.orders.append((day, line["order_now"]))
                _run_day(good, day)
            if watch:
                watch(day, order)


def _run_day(good, day):
    good.batches += [[due, units] for due, units in good.coming if due == day]
    good.coming = [each for each in good.coming if each[0] != day]
    if not good.batches:
        good.empty.append(day)
    sold = 0.0
    for batch in good.batches:
        taken = min(batch[1], good.wanted[PAST + day] - sold)
        batch[1] -= taken
        sold += taken
    good.sold += sold
    good.recorded[PAST + day] = 0 if day in good.unrecorded else sold
    good.spoiled += sum(units for came, units in good.batches if day + 1 - came >= good.life)
    good.batches = [batch for batch in good.batches if batch[1] and day + 1 - batch[0] < good.life]


def _would_pay(good, arrival, day_count):
    """Say whether the least delivery for some days earns twice its charges and its waste."""
    cells = good.cells
    stocked = [day for day in range(-PAST, arrival) if day not in good.empty]
    seen = good.rates[PAST + np.array(stocked)].max() if good.course != "launch" else math.inf
    sold = np.minimum(good.rates[PAST + arrival :][:day_count], seen).sum()
    least = max(sold, (cells.get("min_delivery_value") or 0) / cells["unit_cost"])
    ordered = math.ceil(least / cells["pack_size"]) * cells["pack_size"]
    wasted = max(ordered - sold * good.life / day_count, 0) * cells["unit_cost"]
    return sold * (cells["price"] - cells["unit_cost"]) > 2 * (
        cells.get("delivery_cost", 0) + cells["order_cost"] + wasted
    )


def _stays_empty(good, day):
    """Say whether the delivery that could be ordered after an empty day would pay, and none comes."""
    weekdays = DELIVERY_DAYS[good.cells["delivery_days"]]
    mornings = [each for each in range(day + 1, len(good.missed)) if not good.missed[each]]
    if not mornings:
        return False
    first = mornings[0] + good.cells["lead_time_days"]
    arrival = next(each for each in range(first, first + 7) if each % 7 in weekdays)
    day_count = min(7, good.life)
    empty_days = set(range(day, arrival + day_count))
    return empty_days <= set(good.empty) and _would_pay(good, arrival, day_count)


def _is_too_much(good, day, units):
    rate = good.rates[PAST + day - 14 : PAST + day + 7].max()
    if good.cells["demand"] and day < good.listed_from + 14:
        rate = max(rate, good.cells["demand"] / 365)
    return units > good.cells["pack_size"] + 2 * rate * min(good.life, 182)


def faults_of(good):
    """Return the first day of each kind of fault that an item has."""
    days = {
        "empty": [day for day in good.empty if _stays_empty(good, day)],
        "too much": [day for day, units in good.orders if _is_too_much(good, day, units)],
    }
    return {kind: own[0] for kind, own in days.items() if own}
