"""The forecast on real sales: python benchmarks/seasons.py FOLDER [french|m5|bakery|vn2|ranges ...], or speed.

FOLDER holds the public sets that docs/validation.md names. They may not be copied into the project.
"""

import os
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from run import TERMLOT, timed

import termlot

SETS = {"french": ("2022-03-07", "FR"), "m5": ("2015-04-27", "US"), "bakery": ("2018-04-30", "DE-BW")}
LIVES = {
    "short": {"shelf_life_days": 4, "lead_time_days": 1, "delivery_days": "Mon, Wed, Fri"},
    "long": {"shelf_life_days": 12, "lead_time_days": 4, "delivery_days": "Fri"},
}
COSTS = {"unit_cost": 1, "price": 2, "holding_rate": 0.01, "supplier": "S", "delivery_cost": 0}
WARM_UP_DAYS = 14
VN2_WEEKS = (63, 69, 75, 87, 93, 99, 105, 111, 117, 123, 129, 135, 141, 149)
VN2_COSTS = {"unit_cost": 1, "holding_cost": 0.2 * 365 / 7, "lost_sale_cost": 1.1, "lead_time_days": 14}


def records_of(folder: Path, name: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return a set's items, and the keywords for its records."""
    sales = pd.read_csv(folder / f"{name}.csv", parse_dates=["date"])
    events = folder / f"{name}-events.csv"
    items = pd.DataFrame({"item": sales.columns[1:], **COSTS, "delivers_on_holidays": "yes"})
    return items, {"sales": sales, "country": SETS[name][1], "events": events if events.exists() else None}


def replay_set(folder: Path, name: str) -> None:
    """Print the units lost and thrown away, over those asked for."""
    items, records = records_of(folder, name)
    start = SETS[name][0]
    for life, cells in LIVES.items():
        began = time.perf_counter()
        days = termlot.replay(items.assign(**cells), start, workers=1, **records).days
        days = days[
            (days["rule"] == "plan")
            & (pd.to_datetime(days["date"]) >= pd.Timestamp(start) + pd.Timedelta(days=WARM_UP_DAYS))
        ]
        lost, spoiled = (days[column].sum() / days["demand"].sum() for column in ("lost", "spoiled"))
        seconds = time.perf_counter() - began
        loss = f"loss {lost + spoiled:.4f}, of which {lost:.4f} lost"
        print(f"{name}, {life}: {loss}; {len(items)} items in {seconds:.0f} s", flush=True)


def ranges(folder: Path) -> None:
    """Print the share of the weekly sums that lay within their 80 % range, on every sixth Monday."""
    for name, (start, _) in SETS.items():
        items, records = records_of(folder, name)
        sales = records["sales"].set_index("date")
        held = []
        for monday in pd.date_range(start, sales.index[-7], freq="42D"):
            table = termlot.forecast(items[["item"]], monday, weeks=1, **records).items
            sold = sales[monday:][:7].sum().to_numpy()
            held.append((table["next_week_low"] <= sold) & (sold <= table["next_week_high"]))
        print(f"{name}: {np.mean(held):.3f} of {np.size(held)} weekly sums lay in their range", flush=True)


def _vn2_rule(sales: np.ndarray, weeks_of_year: np.ndarray, week: int) -> np.ndarray:
    """Return the challenge's level: four weeks of a 13-week mean, with a seasonal factor from all items."""
    past = sales[:, :week]
    means = pd.Series(np.nanmean(past, axis=0)).groupby(weeks_of_year[:week]).mean()
    factors = (means / means.mean()).reindex(weeks_of_year[: week + 4], fill_value=1).to_numpy()
    level = np.nan_to_num(np.nanmean((past / factors[:week])[:, -13:], axis=1))
    return level * factors[week:].sum()


def _vn2_cost(sold: np.ndarray, week: int, opening: np.ndarray, order: Any) -> float:
    """Order on six Mondays, and count the six weeks in which those orders arrive."""
    stock = opening[0].copy()
    coming = {week: opening[1], week + 1: opening[2]}
    cost = 0.0
    for now in range(week, week + 8):
        if now < week + 6:
            coming[now + 2] = order(now, stock, {due: units for due, units in coming.items() if due >= now})
        stock = stock + coming[now]
        lost = np.maximum(sold[:, now] - stock, 0)
        stock = np.maximum(stock - sold[:, now], 0)
        cost += (lost.sum() + 0.2 * stock.sum()) * (now >= week + 2)
    return cost


def vn2(folder: Path, weeks: tuple[int, ...] = VN2_WEEKS) -> None:
    """Print the cost of following `termlot.order` over that of the challenge's benchmark."""
    table = pd.read_csv(folder / "vn2.csv", index_col="item")
    events = pd.read_csv(folder / "vn2-events.csv")
    mondays = pd.to_datetime(table.columns)
    sold = table.to_numpy(dtype=float)
    in_stock = sold.copy()
    for first, last, _, item in events.to_numpy():
        in_stock[table.index.get_loc(item), (mondays >= first) & (mondays <= last)] = np.nan
    weeks_of_year = mondays.isocalendar().week.to_numpy(dtype=int)
    items = pd.DataFrame({"item": table.index, "supplier": "S", "delivery_days": "Mon", **VN2_COSTS})

    def known(week: int) -> dict[str, Any]:
        return {"sales": table.iloc[:, :week], "events": events[pd.to_datetime(events["from"]) < mondays[week]]}

    def by_rule(week: int, stock: np.ndarray, coming: dict[int, np.ndarray]) -> np.ndarray:
        return np.maximum(_vn2_rule(in_stock, weeks_of_year, week) - stock - sum(coming.values()), 0).round()

    def by_termlot(week: int, stock: np.ndarray, coming: dict[int, np.ndarray]) -> np.ndarray:
        due = [
            pd.DataFrame({"item": table.index, "quantity": units, "due_on": mondays[day]})
            for day, units in coming.items()
        ]
        made = termlot.order(
            items.assign(on_hand=stock), mondays[week], open_orders=pd.concat(due), plan="plan.json", **known(week)
        )
        return made.items["order_now"].fillna(0).to_numpy()

    for week in weeks:
        termlot.plan(items, save_plan="plan.json", workers=1, **known(week))
        a_week = (_vn2_rule(in_stock, weeks_of_year, week) / 4).round()
        ours, theirs = (_vn2_cost(sold, week, np.array([a_week] * 3), rule) for rule in (by_termlot, by_rule))
        print(f"vn2, from week {week}: {ours:,.0f} against {theirs:,.0f}, which is {ours / theirs:.3f}", flush=True)


def _write_shop(count: int) -> None:
    """Write made-up items with three years of records."""
    rng = np.random.default_rng(0)
    dates = pd.date_range(end="2026-11-29", periods=1095)
    names = [f"item {number}" for number in range(count)]
    course = 1 + 0.3 * np.sin(np.arange(len(dates)) / 58) + 0.3 * (dates.day_of_week > 4)
    sales = pd.DataFrame(rng.poisson(np.outer(course, rng.lognormal(1.5, 1, count))), index=dates, columns=names)
    sales.to_csv("sales.csv", index_label="date")
    pd.DataFrame({"item": names, **COSTS, **LIVES["short"]}).to_csv("items.csv", index=False)


def speed() -> None:
    files = ["items.csv", "--sales", "sales.csv", "--country", "DE", "-o", "out.csv"]
    _write_shop(40)
    run = timed(*TERMLOT, "replay", *files, "--from", "2025-11-30", partly=True)
    print(f"a year's replay of 40 items: {run.seconds:.0f} s", flush=True)
    seconds = []
    for count in (2000, 20_000):
        _write_shop(count)
        run = timed(*TERMLOT, "forecast", *files)
        seconds.append(run.seconds)
        times = f"{run.seconds:.0f} s, {run.seconds / seconds[0]:.1f} times the first"
        print(f"{count:,} items: {times}; {run.megabytes:.0f} MB", flush=True)


def main(words: list[str]) -> None:
    if not words:
        sys.exit(__doc__)
    folder = Path(words[0]).resolve()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        if words == ["speed"]:
            speed()
            return
        for part in words[1:] or [*SETS, "vn2", "ranges"]:
            if part in SETS:
                replay_set(folder, part)
            else:
                {"vn2": vn2, "ranges": ranges}[part](folder)


if __name__ == "__main__":
    main(sys.argv[1:])
