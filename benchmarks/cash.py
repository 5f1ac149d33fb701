"""The weeks ahead of a whole shop, beside its plan: python benchmarks/cash.py [SEED [ITEMS ...]].

Both commands read the same records, and `ahead` has no kept plan, so its time includes the planning.
"""

import datetime
import json
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from run import TERMLOT, timed

START = datetime.date(2027, 1, 4)
ITEMS_A_SUPPLIER = 40
RECORDED_DAYS = 182


def write_shop(seed: int, item_count: int) -> None:
    """Write items of which half perish, their sales, and two payments that each take two weeks' takings."""
    rng = np.random.default_rng(seed)
    suppliers = [
        {
            "supplier": f"S{number}",
            "terms": rng.choice(["2/10 net 30", "2/0 net 21", "3/7, 1/14, net 28", "net 14"]),
            "delivery_days": rng.choice(["Mon, Thu", "Tue, Fri", "Wed", "Mon, Wed, Fri"]),
            "delivery_cost": rng.integers(10, 60),
            "min_delivery_value": rng.choice([0, 500]),
            "lead_time_days": rng.integers(1, 4),
        }
        for number in range(max(item_count // ITEMS_A_SUPPLIER, 2))
    ]
    rates = rng.lognormal(1.8, 0.8, item_count) + 1
    costs = rng.uniform(1, 12, item_count).round(2)
    items = pd.DataFrame(suppliers[number % len(suppliers)] for number in range(item_count)).assign(
        item=[f"I{number}" for number in range(item_count)],
        unit_cost=costs,
        price=(costs * rng.uniform(1.25, 1.6, item_count)).round(2),
        pack_size=rng.choice([1, 6, 12], item_count),
        shelf_life_days=rng.choice([np.nan, np.nan, 12, 21], item_count),
        on_hand=(5 * rates).round(),
        order_cost=rng.choice([0, 0.5, 2], item_count),
    )
    items.assign(holding_rate=0.25, interest_charged=0.12, interest_earned=0.02).to_csv("items.csv", index=False)
    of_day = np.resize(rng.uniform(0.7, 1.3, 7), RECORDED_DAYS) * rng.gamma(100, 1 / 100, RECORDED_DAYS)
    sold = rng.poisson(of_day[:, None] * rates * rng.gamma(12, 1 / 12, (RECORDED_DAYS, item_count)))
    dates = pd.date_range(end=START - datetime.timedelta(1), periods=RECORDED_DAYS, name="date")
    pd.DataFrame(sold, dates, items["item"]).to_csv("sales.csv")
    amount = round(14 * rates @ items["price"])
    payments = [{"date": START + datetime.timedelta(day), "amount": amount} for day in (23, 50)]
    pd.DataFrame(payments).to_csv("payments.csv", index=False)


def measure(seed: int, item_count: int) -> float:
    """Print how `ahead` does for one shop, and return its seconds."""
    write_shop(seed, item_count)
    files = ["items.csv", "--sales", "sales.csv"]
    cash = ["--date", str(START), "--cash", "0", "--credit-line", "0", "--payments", "payments.csv"]
    plan = timed(*TERMLOT, "plan", *files, "-o", "plan.csv", partly=True)
    ahead = timed(*TERMLOT, "ahead", *files, *cash, "-o", "ahead.json", partly=True)
    made = json.loads(Path("ahead.json").read_text())
    print(f"{item_count} items: plan {plan.seconds:.0f} s; ahead {ahead.seconds / plan.seconds:.2f} times that,")
    print(f"in {ahead.megabytes:.0f} MB, with a gap of {made['gap']:.2%}", *made["sentences"], sep="\n", flush=True)
    return ahead.seconds


def main(seed: int = 3501, *item_counts: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        seconds = [measure(seed, item_count) for item_count in item_counts or (400, 2000)]
    print(f"the last takes {seconds[-1] / seconds[0]:.1f} times as long as the first")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
