"""The replay of recorded sales."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import termlot
from termlot.shop.backtest.report import replay_result

pytestmark = pytest.mark.usefixtures("plans_once")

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


@pytest.mark.parametrize(
    "more", [{"backorder_cost": 90}, {"supplier": "Baker", "delivery_days": "Mon, Thu", "delivery_cost": 7}]
)
def test_a_replay_balances_and_knows_no_later_day(more):
    items = ITEMS.assign(current_order_quantity=60, current_reorder_point=50, **more)
    whole, cut = (termlot.replay(items, "2026-04-15", sales=records) for records in (WIDE, WIDE[:150]))
    assert whole.items["rule"].tolist() == ["plan", "safety_stock", "current"] * 2
    for (name, rule), days in whole.days.groupby(["item", "rule"]):
        assert days["demand"].tolist() == WIDE[name][100:].tolist()
        assert days["stock"].tolist() == approx((days["received"] - days["sold"] - days["spoiled"]).cumsum().tolist())
        assert days["backorders"].tolist() == approx((days["demand"] - days["sold"] - days["lost"]).cumsum().tolist())
        assert days["received"].tolist()[1:] == days["ordered"].tolist()[:-1]
        earlier = cut.days[(cut.days["item"] == name) & (cut.days["rule"] == rule)]
        assert earlier["ordered"].tolist() == days["ordered"].tolist()[:50]
    plan = whole.days[
        (whole.days["rule"] == "plan") & (whole.days["received"] > 0) & (whole.days["date"] > whole.days["date"].min())
    ]
    charges = whole.items["cost_delivery"][whole.items["rule"] == "plan"].sum()
    assert charges == approx(more.get("delivery_cost", 0) * plan["date"].nunique() * 365 / 110)


@pytest.mark.parametrize("price", [3.5, None])
def test_the_summary_compares_the_same_items_and_ends_with_the_difference(price):
    items = ITEMS.assign(price=price, terms="9/10 net 30", order_cost=0.1, current_order_up_to=[None, 20])
    replay = termlot.replay(items, "2026-07-01", sales=WIDE)
    table = replay.items.set_index(["item", "rule"])
    assert table.loc[("007", "plan"), "annual_cost"] < 0  # the discount outweighs all costs
    plan, own = (table.loc["cake", rule] for rule in ("plan", "current"))
    gain = own["annual_cost"] + own["lost_margin"] - plan["annual_cost"] - plan["lost_margin"]
    if price:
        assert gain == approx(plan["annual_profit"] - own["annual_profit"])
    by_item, *lines = replay_result(replay).screen()
    assert not [cell for row in by_item.rows for cell in row if cell.startswith("-")]
    assert [line.split(":")[0] for line in lines[-3:-1]] == ["termlot, 1 item", "Today, 1 item"]
    verb, amount, side = re.fullmatch(r"On the same item, termlot (\w+) (\S+) a year (\w+) .*", lines[-1]).groups()
    assert float(amount.replace(",", "")) == approx(abs(gain), abs=0.03)
    assert (verb, side == "more") == (("earns", gain > 0) if price else ("costs", gain < 0))


@pytest.mark.parametrize("point", [None, 50])
def test_a_par_level_is_topped_up(point):
    items = ITEMS[:1].assign(current_order_up_to=120, current_reorder_point=point)
    days = termlot.replay(items, "2026-07-01", sales=WIDE[["date", "007"]]).days.query("rule == 'current'")
    position = (days["stock"] + days["ordered"]).to_numpy()[:-1]
    assert days["ordered"].tolist()[1:] == approx(np.where(position <= (point or 120), 120 - position, 0))
