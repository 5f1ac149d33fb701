"""A small shop that calls `termlot.order` every morning. Its days share no code with termlot's."""

import collections
import datetime
import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import termlot

WEEK = np.array([0.8, 0.8, 0.9, 1.0, 1.3, 1.5, 0.7])


def made_up_shop(seed, count=5, days=196, first="2026-03-02", noise=0.35):
    """Perishables from one supplier on a calendar, and their sales. `noise` is the days' variation beyond Poisson."""
    rng = np.random.default_rng(seed)
    cost = rng.uniform(0.5, 3, count).round(2)
    items = pd.DataFrame(
        {
            "item": [f"item {number}" for number in range(count)],
            "supplier": "Farm",
            "unit_cost": cost,
            "price": (cost * rng.uniform(1.4, 2.2, count)).round(2),
            "shelf_life_days": rng.integers(3, 8, count),
            "pack_size": rng.choice([1, 4, 6], count),
            "holding_rate": 0.2,
            "order_cost": 0.3,
            "lead_time_days": int(rng.integers(1, 3)),
            "delivery_days": "Mon-Sat",
            "delivery_cost": float(rng.integers(6, 15)),
        }
    )
    dates = pd.date_range(first, periods=days)
    means = rng.uniform(6, 40, count) * WEEK[dates.day_of_week.to_numpy()][:, None]
    sales = pd.DataFrame(
        rng.poisson(means * rng.gamma(noise**-2, noise**2, means.shape)), columns=items["item"].tolist()
    )
    return items, sales.assign(date=dates)


def on_their_own(items):
    """The same items with longer lives, each ordered at a reorder point."""
    own = items.drop(columns=["delivery_days", "delivery_cost"])
    return own.assign(order_cost=6, shelf_life_days=4 * items["shelf_life_days"])


@dataclass
class Followed:
    """`loss` is lost margin, waste and charges. `dropped` are the announced order days that later moved back."""

    loss: float = 0.0
    lost: float = 0.0
    demand: float = 0.0
    extras: int = 0
    dropped: list = field(default_factory=list)
    ordered: dict = field(default_factory=dict)


def follow(items, sales, start, days, opening, missed=(), with_records=True, **options):
    """Order each morning from the total stock and the total on order, and from the sales until the day before."""
    start = datetime.date.fromisoformat(str(start))
    rows = items.set_index("item").to_dict("index")
    shelves = {name: collections.deque([[start, float(opening[name])]]) for name in rows}
    coming = {name: [] for name in rows}
    by_date = sales.set_index(sales["date"].dt.date)
    announced = {}
    result = Followed()
    for number in range(days):
        today = start + datetime.timedelta(number)
        if number not in missed:
            table = items.assign(
                on_hand=[sum(units for _, units in shelves[name]) for name in rows],
                on_order=[sum(units for _, units in coming[name]) for name in rows],
            )
            records = {"sales": sales[sales["date"].dt.date < today]} if with_records else {}
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", termlot.TermlotWarning)
                order = termlot.order(table, today, workers=1, **records, **options)
            _check_promises(order, announced, today, result)
            for line in order.items[order.items["order_now"] > 0].to_dict("records"):
                coming[line["item"]].append((line["delivery_date"], line["order_now"]))
                result.ordered[line["item"], today] = line["order_now"]
                result.loss += rows[line["item"]]["order_cost"]
                result.extras += "extra delivery" in line["reason"]

        delivering = set()
        for name, row in rows.items():
            for arrival in [each for each in coming[name] if each[0] <= today]:
                coming[name].remove(arrival)
                shelves[name].append([today, arrival[1]])
                delivering.add((row.get("supplier"), row.get("delivery_cost", 0)))
            _run_day(shelves[name], row, today, float(by_date[name][today]), result)
        result.loss += sum(charge for _, charge in delivering)
    return result


def _check_promises(order, announced, today, result):
    for row in order.orders.to_dict("records"):
        promised = announced.get(row["supplier"])
        if promised is not None and not row["lines"] and today <= promised < row["next_order_date"]:
            result.dropped.append((row["supplier"], promised, today))
        announced[row["supplier"]] = row["next_order_date"]


def _run_day(shelf, row, today, wanted, result):
    result.demand += wanted
    for batch in reversed(shelf) if row.get("freshest_first") == 1 else shelf:
        taken = min(batch[1], wanted)
        batch[1] -= taken
        wanted -= taken
    result.lost += wanted
    result.loss += wanted * (row["price"] - row["unit_cost"])
    while shelf and (not shelf[0][1] or (today - shelf[0][0]).days + 1 >= row["shelf_life_days"]):
        result.loss += shelf.popleft()[1] * row["unit_cost"]


def replayed(items, sales, start, days, **options):
    """The same loss as `termlot.replay` shows it, and the stock that it opens with."""
    until = pd.Timestamp(start) + pd.Timedelta(days=days)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", termlot.TermlotWarning)
        replay = termlot.replay(items, start, sales=sales[sales["date"] < until], workers=1, **options)
    table = replay.items[replay.items["rule"] == "plan"]
    ledger = replay.days[replay.days["rule"] == "plan"]
    margin = (items["price"] - items["unit_cost"]).set_axis(items["item"])
    lost_margin = (ledger.groupby("item")["lost"].sum() * margin).sum()
    yearly = table[["cost_spoilage", "cost_ordering", "cost_delivery"]].sum().sum()
    opening = ledger.groupby("item")["received"].first()
    return lost_margin + yearly * days / 365, opening
