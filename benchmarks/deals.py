"""Follow `termlot.order` through deals and month-end terms: python benchmarks/deals.py [steady] [varying] [speed]."""

import collections
import datetime
import os
import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from mornings import START, repeat_shop, write_shop

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import dated_buying
import following

import termlot

SEED = int(os.environ.get("SEED", "7100"))
FOLLOWED_DAYS = 250
VARYING_DAYS = 182
VARYING_SHOPS = 4
THIN_SHOPS = 3
"""These follow the others. Their goods keep for 4 to 12 days, and a target of 95 % sets their safety."""
RECORDED_DAYS = 140
COST_OF_MONEY = 0.12
HOLDING_RATE = 0.2


def follow_steady() -> None:
    """Print what following costs above the optimum, as a share of the purchases."""
    with_prices, with_terms = dated_buying.reference()
    problems = {
        "deals and rises, the reference": with_prices,
        "deals and rises, new": dated_buying.made_up(SEED, "prices"),
        "month-end terms, the reference": with_terms,
        "month-end terms, new": dated_buying.made_up(SEED + 1, "terms"),
        "neither, the reference's items": with_prices | {"prices": []},
    }
    for name, problem in problems.items():
        outcomes = dated_buying.follow(problem, FOLLOWED_DAYS, "plan.json").values()
        above = [100 * each.above for each in outcomes]
        lost, moved = sum(each.lost for each in outcomes), sum(each.moved for each in outcomes)
        print(f"{name}: mean {np.mean(above):.3f} %, worst {max(above):.3f} %; {lost:.0f} lost, {moved} moved back")


def varying_shop(seed: int) -> tuple[pd.DataFrame, pd.DataFrame, list[dict[str, Any]]]:
    """Return five perishables on one supplier's calendar and five on their own, their sales, and three deals each."""
    rng = np.random.default_rng(seed)
    items, sales = following.made_up_shop(seed, count=10, days=RECORDED_DAYS + VARYING_DAYS)
    items = items.assign(shelf_life_days=rng.integers(7, 36, 10), cost_of_money=COST_OF_MONEY, terms="net 30")
    items = items.assign(holding_rate=HOLDING_RATE, unit_cost=3 * items["unit_cost"], price=3 * items["price"])
    items.loc[5:, ["supplier", "delivery_days", "delivery_cost", "order_cost"]] = ["Wholesaler", None, None, 4.0]
    if seed >= SEED + VARYING_SHOPS:
        items = items.assign(
            shelf_life_days=rng.integers(4, 13, 10), price=1.1 * items["unit_cost"], min_fill_rate=0.95
        )
    prices = []
    for name in items["item"]:
        for first in np.array([10, 60, 110]) + rng.integers(0, 25, 3):
            begins = pd.Timestamp(START) + pd.Timedelta(days=first)
            days = {"from": begins.date(), "to": (begins + pd.Timedelta(days=rng.integers(2, 10))).date()}
            prices.append({"item": name, **days, "change": -round(rng.uniform(0.04, 0.12), 2)})
    return items, sales, prices


def _follow_varying(seed: int, knows_deals: bool) -> pd.DataFrame:
    """Order from the totals in stock and the records, and pay each day's price. Return each item's accounts."""
    items, sales, prices = varying_shop(seed)
    rows = items.set_index("item").to_dict("index")
    start = datetime.date.fromisoformat(START)
    by_date = sales.set_index(sales["date"].dt.date)
    shelves: dict[str, Any] = {name: collections.deque([[start, 3.0 * round(sales[name].mean())]]) for name in rows}
    coming: list[dict[str, Any]] = []
    accounts: dict[str, dict[str, float]] = {name: collections.defaultdict(float) for name in rows}
    for number in range(VARYING_DAYS):
        today = start + datetime.timedelta(number)
        table = items.assign(on_hand=[sum(units for _, units in shelves[name]) for name in rows])
        options = {"sales": sales[sales["date"].dt.date < today], "prices": prices if knows_deals else None}
        made = termlot.order(table, today, plan="plan.json", open_orders=coming or None, workers=1, **options)
        for line in made.items[made.items["order_now"] > 0].to_dict("records"):
            name, units = line["item"], line["order_now"]
            change = sum(row["change"] for row in prices if row["item"] == name and row["from"] <= today <= row["to"])
            value = units * rows[name]["unit_cost"] * (1 + change)
            accounts[name]["purchases"] += value
            accounts[name]["profit"] -= value + rows[name]["order_cost"]
            coming.append({"item": name, "quantity": units, "due_on": line["delivery_date"]})

        arriving = [order for order in coming if order["due_on"] <= today]
        coming = [order for order in coming if order["due_on"] > today]
        for order in arriving:
            shelves[order["item"]].append([today, order["quantity"]])
        charged = [order["item"] for order in arriving if rows[order["item"]]["supplier"] == "Farm"]
        for name in charged[:1]:
            accounts[name]["profit"] -= rows[name]["delivery_cost"]
        for name, row in rows.items():
            _run_day(shelves[name], row, today, float(by_date[name][today]), accounts[name])

    for name, row in rows.items():
        left = sum(units for _, units in shelves[name]) + sum(
            each["quantity"] for each in coming if each["item"] == name
        )
        accounts[name]["profit"] += left * row["unit_cost"]
    kinds = np.where(items["supplier"] == "Farm", "on a calendar", "on their own")
    kinds = np.char.add(kinds, ", with a target" if "min_fill_rate" in items else "")
    return pd.DataFrame(accounts).T.assign(seed=seed, kind=kinds, knows_deals=knows_deals)


def _run_day(shelf: Any, row: dict[str, Any], today: datetime.date, demand: float, account: dict[str, float]) -> None:
    before = sum(units for _, units in shelf)
    day = following.Followed()
    following._run_day(shelf, row, today, demand, day)
    sold = demand - day.lost
    account["demand"] += demand
    account["sold"] += sold
    account["spoiled"] += before - sold - sum(units for _, units in shelf)
    keeping = (before - sold / 2) * row["unit_cost"] * (HOLDING_RATE + COST_OF_MONEY) / 365
    account["profit"] += sold * row["price"] - keeping


def follow_varying() -> None:
    """Print what knowing of the deals gains, as a share of the purchases, and what becomes of fill rate and waste."""
    tables = []
    for seed in range(SEED, SEED + VARYING_SHOPS + THIN_SHOPS):
        items, sales, _ = varying_shop(seed)
        termlot.plan(items, sales=sales[sales["date"] < START], save_plan="plan.json", workers=1)
        tables += [_follow_varying(seed, knows_deals) for knows_deals in (False, True)]
    accounts = pd.concat(tables)
    totals = accounts.groupby(["kind", "knows_deals"]).sum()
    totals["fill rate %"] = 100 * totals["sold"] / totals["demand"]
    totals["waste %"] = 100 * totals["spoiled"] / totals["demand"]
    print(totals[["profit", "purchases", "fill rate %", "waste %"]].round(2).to_string())
    by_shop = accounts.groupby(["knows_deals", "kind", "seed"]).sum()
    gains = 100 * (by_shop["profit"][True] - by_shop["profit"][False]) / by_shop["purchases"][False]
    print("Gain of each shop, in % of its purchases:", gains.unstack().round(2).to_string(), sep="\n", flush=True)


def time_mornings() -> None:
    """Time a morning of 2,000 items with records and a kept plan: without deals, and with one on every tenth item."""
    write_shop(80)
    items = pd.read_csv("items.csv")
    items["shelf_life_days"] *= np.where(items.index % 20 < 10, 1, 20)  # half of them keep for months
    items.assign(cost_of_money=COST_OF_MONEY, terms="net 30").to_csv("items.csv", index=False)
    termlot.plan("items.csv", sales="sales.csv", save_plan="plan.json", workers=1)
    repeat_shop(25)
    _time_both("with sales records", sales="sales.csv")

    alone = pd.DataFrame(dated_buying.made_up(SEED, "neither", count=40)["items"])
    together = alone.assign(supplier=alone.index // 20, delivery_cost=150, order_cost=3)
    for name, table in {"20 to a supplier": together, "each from its own supplier": alone}.items():
        table.to_csv("items.csv", index=False)
        termlot.plan("items.csv", save_plan="plan.json", workers=1)
        Path("sales.csv").write_text("date\n")  # there are none to repeat
        repeat_shop(50)
        _time_both(f"with steady sales, {name}")


def _time_both(name: str, **options: Any) -> None:
    rng = np.random.default_rng(SEED)
    names = pd.read_csv("items.csv")["item"][::10]
    first = pd.Timestamp(START) + pd.to_timedelta(rng.integers(-10, 14, len(names)), unit="D")
    last = first + pd.Timedelta(days=10)
    pd.DataFrame({"item": names, "from": first, "to": last, "change": "-10%"}).to_csv("prices.csv", index=False)
    seconds: dict[str | None, list[float]] = {None: [], "prices.csv": []}
    for prices in [*seconds] * 5:
        began = time.process_time()
        made = termlot.order("items.csv", START, plan="plan.json", prices=prices, workers=1, **options)
        seconds[prices].append(time.process_time() - began)
        assert not any("kept plan" in warning for warning in made.warnings), made.warnings
    without, with_deals = map(statistics.median, seconds.values())
    times = f"{without:.2f} s without deals, {with_deals:.2f} s with {len(names)}"
    print(f"{len(made.items):,} items {name}: {times}; {with_deals / without:.2f} times as long", flush=True)


if __name__ == "__main__":
    parts = {"steady": follow_steady, "varying": follow_varying, "speed": time_mornings}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    warnings.simplefilter("ignore", termlot.TermlotWarning)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in sys.argv[1:] or parts:
            parts[part]()
