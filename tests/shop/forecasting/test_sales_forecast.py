"""What is estimated from sales records."""

import numpy as np
import pandas as pd
from pytest import approx

import termlot
from termlot.runners.planning.grouping import expected_sales
from termlot.shop.reading import read_items

COSTS = {"unit_cost": 2, "order_cost": 8, "holding_rate": 0.2, "lead_time_days": 1, "shelf_life_days": 6}
ITEMS = pd.DataFrame([{"item": "007", "description": "Rolls", **COSTS}, {"item": "cake", **COSTS}])
DAYS = pd.date_range("2026-01-05", periods=210)
PATTERN = np.array([0.6, 0.7, 0.8, 1, 1.4, 1.9, 0.6])
WIDE = pd.DataFrame(
    {
        "date": DAYS,
        **dict(
            zip(ITEMS["item"], np.random.default_rng(0).poisson(np.outer([40, 6], np.tile(PATTERN, 30))), strict=True)
        ),
    }
)
LINES = WIDE.melt("date", var_name="item", value_name="quantity")


def estimates(sales, **options):
    items = read_items(ITEMS, sales=sales, **options)
    return np.array([items.number("demand"), items.number("demand_sd")])


def written(form="%Y-%m-%d", lines=LINES, **options):
    lines.assign(date=lines["date"].dt.strftime(form)).to_csv("sales.csv", index=False, **options)
    return "sales.csv"


def test_the_estimates():
    sales = expected_sales(read_items(ITEMS, sales=WIDE), 0)
    assert (sales.mean, sales.sd) == (approx(40, rel=0.04), approx(40**0.5, rel=0.15))
    assert sales.weekdays == approx(PATTERN, abs=0.08)
    short = read_items(ITEMS, sales=WIDE[:20])
    assert not expected_sales(short, 0).patterned and "under four weeks" in short.notes[0][0]


def test_freak_days_closed_days_and_strangers(cli):
    freak, closed = WIDE.copy(), WIDE.drop(range(190, 197))
    freak.loc[200, "007"] = 4000
    usual, wild = (termlot.plan(ITEMS[:1], sales=each).table["peak_stock"][0] for each in (WIDE, freak))
    assert wild < 1.25 * usual and estimates(closed)[0] == approx(estimates(WIDE)[0], rel=0.03)
    assert "7 on usually busy weekdays" in str(read_items(ITEMS, sales=closed).notices)

    ITEMS.to_csv("items.csv", index=False)
    run = cli("plan", "items.csv", "--sales", written(lines=LINES.replace({"item": {"cake": "pie"}})))
    assert run.code == 1 and "that no item has: 'pie'" in run.err and "without sales records" in run.err
    assert "--sales FILE" in cli("plan", "sales.csv").err
