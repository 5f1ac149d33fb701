"""The dated plan: `size` for 200 items, and `following [SEEDS]` for the bundled shop on drawn sales."""

import datetime
import resource
import sys
import tempfile
import time
import warnings
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import termlot

START = datetime.date(2027, 1, 4)
SHOP_START = datetime.date(2026, 12, 21)
SHOP_CASH = {"cash": 1500.0, "credit_line": 1200.0}
FOLLOWED_WEEKS = 4


def large_shop(seed: int, item_count: int = 200, supplier_count: int = 10, weeks: int = 13) -> dict[str, Any]:
    """Items with a peak in the seventh week, half of them perishable, and payments that fall just before it."""
    rng = np.random.default_rng(seed)
    suppliers = [
        {
            "supplier": f"S{number}",
            "terms": rng.choice(["2/10 net 30", "2/0 net 21", "3/7, 1/14, net 28", "net 14"]),
            "delivery_days": rng.choice(["Mon, Thu", "Tue, Fri", "Wed", "Mon, Wed, Fri"]),
            "delivery_cost": rng.integers(10, 60),
            "lead_time_days": rng.integers(0, 3),
        }
        for number in range(supplier_count)
    ]
    days = np.arange(7 * weeks + 28)
    items: list[dict[str, Any]] = []
    forecast: dict[str, Any] = {"date": [START + datetime.timedelta(int(day)) for day in days]}
    for number in range(item_count):
        cost, rate = round(rng.uniform(2, 20), 2), rng.uniform(3, 40)
        cells = {"item": f"I{number}", "unit_cost": cost, "price": round(cost * rng.uniform(1.15, 1.45), 2)}
        cells |= {"order_cost": rng.integers(0, 6), "holding_rate": 0.3, "pack_size": rng.choice([1, 6, 12])}
        cells |= {"shelf_life_days": [None, None, 8, 12][rng.integers(4)], "on_hand": round(3 * rate)}
        items.append(cells | suppliers[number % supplier_count] | {"interest_charged": 0.12, "interest_earned": 0.02})
        forecast[f"I{number}"] = np.round(rate * (1 + rng.uniform(0.2, 2.5) * np.exp(-(((days - 45) / 5) ** 2))))
    daily_takings = sum(item["price"] * forecast[item["item"]][0] for item in items)
    payments = [
        {"date": START + datetime.timedelta(day), "amount": share * daily_takings} for day, share in ((16, 9), (38, 9))
    ]
    return {"items": items, "forecast": pd.DataFrame(forecast), "payments": payments, "weeks": weeks, "credit_line": 0}


def size(seed: int = 101) -> None:
    began = time.perf_counter()
    made = termlot.ahead(date=START, **large_shop(seed))
    seconds = time.perf_counter() - began
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"200 items over 13 weeks: {seconds:.0f} s, {memory:.0f} MB, gap {made.gap:.2%}", *made.sentences, sep="\n")


class FollowedShop:
    """The bundled shop, which orders and pays as `termlot.order` says.

    Its sales are recorded weeks, drawn anew and scaled to the level of the forecast.
    """

    def __init__(self, seed: int, plan: Path) -> None:
        examples = resources.files("termlot.data") / "examples"
        self.items = pd.read_csv(str(examples / "shop.csv"))
        self.sales = pd.read_csv(str(examples / "shop-sales.csv"), parse_dates=["date"])
        self.payments = pd.read_csv(str(examples / "shop-payments.csv"), parse_dates=["date"]).to_dict("records")
        self.plan = plan
        self.balance = SHOP_CASH["cash"]
        self.batches: list[dict[str, Any]] = []
        weeks = self.sales.drop(columns="date").to_numpy().reshape(-1, 7, len(self.items))
        level = termlot.forecast(self.items, sales=self.sales).items["next_month"].to_numpy() / 28
        rng = np.random.default_rng(seed)
        drawn = weeks[rng.integers(len(weeks), size=FOLLOWED_WEEKS)].reshape(-1, len(self.items))
        self.demand = np.floor(drawn * level / weeks.mean(axis=(0, 1)) + rng.random(drawn.shape))
        for item in self.items.itertuples():
            self.add(item.item, item.on_hand, SHOP_START - datetime.timedelta(1))

    def add(self, name: str, quantity: float, arrival: datetime.date) -> None:
        life = self.items.set_index("item")["shelf_life_days"].fillna(999)[name]
        self.batches.append(
            {
                "item": name,
                "quantity": quantity,
                "due_on": arrival,
                "expires_on": arrival + datetime.timedelta(life - 1),
            }
        )

    def keywords(self, date: datetime.date) -> dict[str, Any]:
        stock = pd.DataFrame(self.batches)
        coming = stock[stock["due_on"] >= date][["item", "quantity", "due_on"]]
        return {
            "items": self.items.assign(on_hand=0),
            "date": date,
            "stock": stock[stock["due_on"] < date][["item", "quantity", "expires_on"]],
            "open_orders": coming if len(coming) else None,
            "sales": self.sales,
            "payments": pd.DataFrame(self.payments),
            "plan": self.plan,
            "cash": self.balance,
            "credit_line": SHOP_CASH["credit_line"],
            "weeks": FOLLOWED_WEEKS,
            "seconds": 5,
        }

    def run_day(self, day: int, other_payments: float) -> None:
        date = SHOP_START + datetime.timedelta(day)
        order = termlot.order(**self.keywords(date))
        for line in order.items[order.items["order_now"] > 0].itertuples():
            self.add(line.item, line.order_now, line.delivery_date)
        for invoice in order.orders[order.orders["lines"] > 0].itertuples():
            self.payments.append({"date": pd.Timestamp(invoice.pay_date), "amount": invoice.amount, "what": "ordered"})
        due = sum(each["amount"] for each in self.payments if each["what"] == "ordered" and each["date"].date() == date)
        self.balance = self.balance * (1 + 0.1 / 365) - due - other_payments
        for item, wanted in zip(self.items.itertuples(), self.demand[day].tolist(), strict=True):
            for batch in self.batches:
                if batch["item"] == item.item and batch["due_on"] <= date:
                    taken = min(wanted, batch["quantity"])
                    batch["quantity"] -= taken
                    wanted -= taken
                    self.balance += taken * item.price
        self.batches = [each for each in self.batches if each["quantity"] and each["expires_on"] > date]
        self.sales.loc[len(self.sales)] = [pd.Timestamp(date), *self.demand[day]]


def following(seed_count: int = 30, first_seed: int = 1000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder) / "plan.json"
        shop = FollowedShop(0, plan)
        termlot.plan(shop.items, sales=shop.sales, save_plan=plan)
        said = termlot.ahead(**shop.keywords(SHOP_START))
        print(*said.sentences, sep="\n", flush=True)
        crossed, inside = [], []
        for seed in range(first_seed, first_seed + seed_count):
            shop = FollowedShop(seed, plan)
            balances = []
            for day, payments in enumerate(said.days["payments"]):
                shop.run_day(day, payments)
                balances.append(shop.balance)
            crossed.append(min(balances) < -SHOP_CASH["credit_line"])
            inside.append(((said.days["low"] <= balances) & (balances <= said.days["high"])).mean())
            print(f"seed {seed}: lowest {min(balances):.0f}", flush=True)
    print(
        f"said {said.chance:.0%}; crossed in {sum(crossed)} of {seed_count}; {np.mean(inside):.0%} of days in the range"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    jobs: dict[str, Any] = {"size": size, "following": following}
    jobs[sys.argv[1]](*map(int, sys.argv[2:]))
