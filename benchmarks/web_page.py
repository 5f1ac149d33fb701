"""`termlot app` with 2,000 items and two years of facts: its screens while plans are made, and a dropped day.

python benchmarks/web_page.py [FOLDER]    # a folder is kept, to be looked at
"""

import contextlib
import datetime
import importlib
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from past_years import add_past

from termlot.shop.books.store.database import Store

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
web: Any = importlib.import_module("web")

TODAY = datetime.date(2027, 1, 4)
ITEM_COUNT = 2000
SUPPLIER_COUNT = 50
DAY_COUNT = 730
SCREENS = ["/", "/attention", "/deliveries", "/items", "/items?q=19", "/suppliers", "/ahead", "/record", "/files"]
SCREENS += ["/history", "/history?key=A0007", "/count", "/waste", "/statement?name=Supplier+7", "/orders/7"]
SCREENS += ["/item?key=A0007", "/item/chart.svg?key=A0007", "/supplier?name=Supplier+7", "/order?supplier=Supplier+7"]


def made_up(seed: int = 77) -> tuple[pd.DataFrame, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    rates = rng.lognormal(1.3, 0.9, ITEM_COUNT)
    costs = rng.uniform(0.5, 12, ITEM_COUNT).round(2)
    suppliers = np.arange(ITEM_COUNT) % SUPPLIER_COUNT
    items = pd.DataFrame(
        {
            "item": [f"A{number:04}" for number in range(ITEM_COUNT)],
            "description": [f"Article {number}" for number in range(ITEM_COUNT)],
            "supplier": [f"Supplier {number}" for number in suppliers],
            "unit_cost": costs,
            "price": (costs * rng.uniform(1.3, 1.8, ITEM_COUNT)).round(2),
            "on_hand": (rates * rng.uniform(2, 12, ITEM_COUNT)).round(),
            "pack_size": rng.choice([1, 6, 12], ITEM_COUNT),
            "shelf_life_days": rng.choice([np.nan, np.nan, 14, 30], ITEM_COUNT),
            "lead_time_days": 1 + suppliers % 3,
            "delivery_days": np.array(["Tue, Fri", "Mon-Fri", "Wed"])[suppliers % 3],
            "delivery_cost": 10 + suppliers,
            "terms": np.array(["2/10 net 30", "net 14"])[suppliers % 2],
        }
    )
    days = np.arange(-DAY_COUNT, 0)
    pattern = np.array([0.8, 0.9, 0.9, 1, 1.2, 1.4, 0.8])[days % 7] * (1 + 0.25 * np.sin(2 * np.pi * days / 365))
    units = rng.poisson(pattern[:, None] * rates)
    day, item = np.nonzero(units)
    dates = np.array([str(TODAY + datetime.timedelta(int(each))) for each in days])
    return items, pd.DataFrame(
        {"date": dates[day], "item": items["item"].to_numpy()[item], "quantity": units[day, item]}
    )


def visit_all(client: Any, slowest: dict[str, float]) -> None:
    for path in SCREENS:
        began = time.perf_counter()
        if client.get(path).status == 200:
            slowest[path] = max(slowest.get(path, 0), time.perf_counter() - began)


def visit_while_busy(client: Any, slowest: dict[str, float], seconds: float = 3600) -> None:
    deadline = time.perf_counter() + seconds
    while '"busy":true' in client.get("/status").text and time.perf_counter() < deadline:
        visit_all(client, slowest)
        time.sleep(2)


@contextlib.contextmanager
def timed(what: str) -> Iterator[None]:
    began = time.perf_counter()
    yield
    print(f"{what}: {time.perf_counter() - began:.1f} s", flush=True)


@contextlib.contextmanager
def serving(folder: str, date: datetime.date) -> Iterator[Any]:
    command = [sys.executable, "-m", "termlot", "app", folder, "--no-browser", "--port=0", f"--date={date}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr
            with timed("From the command to its address"):
                address = re.findall(r"http\S+", server.stderr.readline())[0]
            yield web.Client(address)
        finally:
            server.terminate()


def main(folder: str) -> None:
    items, sales = made_up()
    is_last_day = sales["date"] == sales["date"].max()
    slowest: dict[str, float] = {}
    with serving(folder, TODAY - datetime.timedelta(1)) as client:
        client.use("items.csv", items)
        client.drop("sales.csv", sales[~is_last_day])
        client.wait()
        with timed(f"From {len(sales):,} lines of sales to the first order"):
            client.submit("/files/2", "Use this file", do="use")
            visit_while_busy(client, slowest)
    with Store(Path(folder)).changing() as db:
        add_past(db, items, sales[~is_last_day])

    with serving(folder, TODAY) as client:
        visit_while_busy(client, slowest)
        with timed("From a dropped day to the new order"):
            client.drop("yesterday.csv", sales[is_last_day])
            assert "Mark as sent" in client.wait()
        visit_all(client, slowest)
        client.submit("/", "Mark as sent", do="send")
        client.submit("/suppliers", "Review it")
        visit_while_busy(client, slowest, seconds=60)
    print("The slowest answers:", *(f"  {seconds:.2f} s  {path}" for path, seconds in slowest.items()), sep="\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1] if len(sys.argv) > 1 else scratch)
