"""Follow `termlot.order` on made-up shops, and time a morning: python benchmarks/mornings.py [following] [speed]."""

import json
import os
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from run import TERMLOT, timed

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import following

import termlot

START = "2026-07-20"
DAYS = 112
SEEDS = range(9001, 9004)
FIRST_MISSED = (1, 4, 6)
"""One morning in eight is missed, from each of these on."""


def shops(seed: int) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
    """Return the items and the sales of each kind of shop."""
    items, sales = following.made_up_shop(seed, days=140 + DAYS)
    calm = following.made_up_shop(seed, days=140 + DAYS, noise=0.2)
    return {
        "calendar": (items, sales),
        "calendar, calm sales": calm,
        "on their own": (following.on_their_own(items), sales),
    }


def follow_shops() -> None:
    """Print, for each kind of shop, the loss of following the mornings over that of the replay."""
    rows = []
    for seed in SEEDS:
        for kind, (items, sales) in shops(seed).items():
            termlot.plan(items, sales=sales[sales["date"] < START], save_plan="plan.json", workers=1)
            shown, opening = following.replayed(items, sales, START, DAYS, plan="plan.json")
            rows.append({"kind": kind, "replay": shown} | _followed(items, sales, opening, plan="plan.json"))
        rows.append({"kind": "common cycle"} | _common_cycle(seed))
    items, sales = following.made_up_shop(SEEDS[0], count=3, days=140 + DAYS)
    shown, opening = following.replayed(items, sales, START, DAYS)
    unkept = following.follow(items, sales, START, DAYS, opening)
    rows.append(
        {"kind": "calendar, no kept plan", "replay": shown, "followed": unkept.loss, "moved": len(unkept.dropped)}
    )

    totals = pd.DataFrame(rows).groupby("kind", sort=False).sum(min_count=1)
    totals["followed / replay"] = totals["followed"] / totals["replay"]
    totals["missed / followed"] = totals["missed"] / totals["followed"]
    print(totals.round(2).to_string(), flush=True)


def _followed(items: pd.DataFrame, sales: pd.DataFrame, opening: Any, **options: Any) -> dict[str, float]:
    every = following.follow(items, sales, START, DAYS, opening, **options)
    missing = [following.follow(items, sales, START, DAYS, opening, range(k, DAYS, 8), **options) for k in FIRST_MISSED]
    return {
        "followed": every.loss,
        "missed": float(np.mean([each.loss for each in missing])),
        "moved": len(every.dropped),
    }


def _common_cycle(seed: int) -> dict[str, float]:
    """Follow steady items. They have no records to replay, so the plan's own charges stand in for the replay."""
    items, sales = following.made_up_shop(seed, days=140 + DAYS)
    daily = sales[items["item"]].mean().round()
    sales = sales.assign(**daily.to_dict())
    items = items.drop(columns=["delivery_days", "pack_size"])
    items = items.assign(demand=365 * daily.to_numpy(), shelf_life_days=60, holding_rate=0.9)
    plan = termlot.plan(items, save_plan="plan.json", workers=1)
    planned = plan.table[["cost_ordering", "cost_delivery"]].sum().sum() * DAYS / 365
    opening = daily * (items["lead_time_days"][0] + plan.deliveries["cycle_days"][0] / 2)
    return {"replay": planned} | _followed(items, sales, opening, plan="plan.json", with_records=False)


def write_shop(count: int) -> None:
    """Write the items of a shop with 40 for each supplier, and half a year of their sales."""
    items, sales = following.made_up_shop(SEEDS[0], count=count, days=182, first="2026-01-19")
    rng = np.random.default_rng(0)
    supplier = np.arange(count) // 40
    items = items.assign(supplier=supplier, on_hand=rng.integers(0, 80, count))
    items["shelf_life_days"] *= 1 + supplier % 5
    items["delivery_days"] = np.array(["Mon, Wed, Fri", "Tue, Thu, Sat"])[supplier % 2]
    items.to_csv("items.csv", index=False)
    sales.to_csv("sales.csv", index=False)


def repeat_shop(times: int) -> None:
    """Repeat the items, their sales and their kept plan under other names, which spares planning them all."""
    items = pd.read_csv("items.csv")
    sales = pd.read_csv("sales.csv", index_col="date")
    kept = json.loads(Path("plan.json").read_text())
    prefixes = [f"{copy}-" for copy in range(times)]
    names = items[["item", "supplier"]].astype(str)
    pd.concat(items.assign(**(prefix + names)) for prefix in prefixes).to_csv("items.csv", index=False)
    pd.concat((sales.add_prefix(prefix) for prefix in prefixes), axis=1).to_csv("sales.csv")
    kept["items"] = [
        entry | {"item": prefix + entry["item"], "supplier": prefix + entry["supplier"]}
        for prefix in prefixes
        for entry in kept["items"]
    ]
    Path("plan.json").write_text(json.dumps(kept))


def time_mornings() -> None:
    files = ["items.csv", "--sales", "sales.csv", "-o", "out.csv"]
    morning = [*TERMLOT, "order", *files, "--plan", "plan.json", "--date", START]
    write_shop(400)
    plan = timed(*TERMLOT, "plan", *files, "--save-plan", "plan.json", partly=True)
    small = timed(*morning, partly=True)
    share = small.seconds / plan.seconds
    print(f"400 items: the plan takes {plan.seconds:.0f} s, and a morning {share:.2f} of that", flush=True)
    repeat_shop(25)
    large = timed(*morning, partly=True)
    assert "kept plan" not in large.printed, large.printed
    print(f"10,000 items: a morning takes {large.seconds:.1f} s and {large.megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    parts = {"following": follow_shops, "speed": time_mornings}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    warnings.simplefilter("ignore", termlot.TermlotWarning)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in sys.argv[1:] or parts:
            parts[part]()
