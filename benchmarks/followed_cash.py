"""Is the credit line crossed as often as `ahead` says? python benchmarks/followed_cash.py [SEED [SHOPS]].

Each generated shop asks `ahead` once, and then orders and pays for three weeks as `termlot.order` says, on each of its
supplier's order days. Its sales go on as in its records, by a law that termlot never sees.
"""

import datetime
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import termlot

START = datetime.date(2027, 1, 3)  # a Sunday
ORDER_DAYS = (0, 3)
WEEKS = 3
PAST = 140
INTEREST = 0.12
RENT_DAY = 15
SECONDS = 2
"""The usual minute would polish each plan a little, and make the benchmark three times as long."""


def date(day: int) -> datetime.date:
    return START + datetime.timedelta(day)


def draw_sales(rng: np.random.Generator, rates: np.ndarray) -> np.ndarray:
    """Draw sales [day, item] with a pattern of weekdays, good and bad days, and a level that wanders."""
    day_count = PAST + 7 * WEEKS
    level = np.zeros(day_count)
    for day in range(1, day_count):
        level[day] = 0.97 * level[day - 1] + rng.normal(0, 0.015)
    whole_shop = np.resize(rng.uniform(0.7, 1.3, 7), day_count) * np.exp(level) * rng.gamma(60, 1 / 60, day_count)
    return rng.poisson(whole_shop[:, None] * rates * rng.gamma(20, 1 / 20, (day_count, len(rates)))).astype(float)


class FollowedShop:
    """Three items of one supplier, a large payment, and a line a little above the least that any plan needs."""

    def __init__(self, seed: int, plan: Path) -> None:
        rng = np.random.default_rng(seed)
        rates = rng.uniform(5, 30, 3)
        costs = rng.uniform(2, 9, 3).round(2)
        supplier = {"supplier": "S", "delivery_days": "Mon, Thu", "lead_time_days": 1, "delivery_cost": 10}
        supplier["terms"] = rng.choice(["2/10 net 30", "2/0 net 14", "net 7", "net 14"])
        cells = {"item": ["A", "B", "C"], "unit_cost": costs, "price": (costs * rng.uniform(1.3, 1.7, 3)).round(2)}
        cells |= {"shelf_life_days": rng.choice([10, 30, 300], 3), "pack_size": rng.choice([1, 6], 3)}
        self.items = pd.DataFrame(cells | supplier | {"holding_rate": 0.2, "interest_charged": INTEREST})
        self.demand = draw_sales(rng, rates)
        self.recorded = self.demand.copy()
        self.plan = plan
        self.balance = 0.0
        self.batches: list[dict[str, Any]] = []
        for name, rate in zip(self.items["item"], rates, strict=True):
            self.receive(name, round(3 * rate), date(-1))
        self.payments: list[dict[str, Any]] = [{"date": date(RENT_DAY), "amount": round(30 * float(rates @ costs))}]

        termlot.plan(self.items, sales=self.keywords(0)["sales"], save_plan=plan, workers=1)
        lowest = termlot.ahead(**self.keywords(0), credit_line=0).days.sort_values("balance").iloc[0]
        room = rng.uniform(0, 1) * (lowest["high"] - lowest["low"])
        self.credit_line = round(max(room - lowest["balance"], 0.0))

    def receive(self, name: str, quantity: float, arrival: datetime.date) -> None:
        life = int(self.items.set_index("item")["shelf_life_days"][name])
        last_day = arrival + datetime.timedelta(life - 1)
        self.batches.append({"item": name, "quantity": quantity, "due_on": arrival, "expires_on": last_day})

    def keywords(self, day: int) -> dict[str, Any]:
        sales = pd.DataFrame(self.recorded[: PAST + day], columns=self.items["item"].tolist())
        sales.insert(0, "date", pd.date_range(end=date(day - 1), periods=PAST + day))
        stock = [batch for batch in self.batches if batch["due_on"] < date(day)]
        stock += [{"item": name, "quantity": 0} for name in self.items["item"]]
        return {
            **{"items": self.items, "date": date(day), "sales": sales, "plan": self.plan, "workers": 1},
            "stock": pd.DataFrame(stock).reindex(columns=["item", "quantity", "expires_on"]),
            "open_orders": [batch for batch in self.batches if batch["due_on"] >= date(day)] or None,
            "payments": [payment for payment in self.payments if payment["date"] >= date(day)] or None,
            **{"cash": self.balance, "weeks": WEEKS, "seconds": SECONDS},
        }

    def order(self, day: int) -> None:
        order = termlot.order(**self.keywords(day), credit_line=self.credit_line)
        for line in order.items[order.items["order_now"] > 0].itertuples():
            self.receive(line.item, line.order_now, line.delivery_date)
        for invoice in order.orders[order.orders["lines"] > 0].itertuples():
            self.payments.append({"date": invoice.pay_date, "amount": invoice.amount})

    def run_day(self, day: int) -> float:
        """Order, pay and sell, and return the evening's balance."""
        if day % 7 in ORDER_DAYS:
            self.order(day)
        self.balance *= 1 + INTEREST / 365 * (self.balance < 0)
        self.balance -= sum(payment["amount"] for payment in self.payments if payment["date"] == date(day))
        for place, item in enumerate(self.items.itertuples()):
            unmet = self.demand[PAST + day, place]
            for batch in self.batches:
                if batch["item"] == item.item and batch["due_on"] <= date(day):
                    taken = min(unmet, batch["quantity"])
                    batch["quantity"] -= taken
                    unmet -= taken
            self.recorded[PAST + day, place] -= unmet
            self.balance += item.price * self.recorded[PAST + day, place]
        self.batches = [batch for batch in self.batches if batch["quantity"] and batch["expires_on"] > date(day)]
        return self.balance


def follow(seed: int, plan: Path) -> dict[str, float]:
    shop = FollowedShop(seed, plan)
    said = termlot.ahead(**shop.keywords(0), credit_line=shop.credit_line)
    balances = np.array([shop.run_day(day) for day in range(7 * WEEKS)])
    return {
        "said": said.chance,
        "crossed": balances.min() < -shop.credit_line,
        "days in range": ((said.days["low"] <= balances) & (balances <= said.days["high"])).mean(),
    }


def main(first_seed: int = 5000, shop_count: int = 100) -> None:
    rows = []
    for seed in range(first_seed, first_seed + shop_count):
        with tempfile.TemporaryDirectory() as folder:
            rows.append(follow(seed, Path(folder, "plan.json")))
        print(seed, *(f"{name} {value:.2f}" for name, value in rows[-1].items()), flush=True)
    table = pd.DataFrame(rows)
    groups = table.groupby(pd.cut(table["said"], [0, 0.15, 0.35, 1], include_lowest=True), observed=True)
    print(groups.mean().assign(shops=groups.size()).round(2))
    spread = np.sqrt((table["said"] * (1 - table["said"])).sum())
    print(f"expected {table['said'].sum():.1f} ± {spread:.1f} crossings; there were {table['crossed'].sum()}")
    print(f"{table['days in range'].mean():.0%} of the days were within the range of four runs in five")


if __name__ == "__main__":
    warnings.simplefilter("ignore", termlot.TermlotWarning)
    main(*map(int, sys.argv[1:]))
