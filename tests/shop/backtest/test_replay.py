"""The replay of recorded sales."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import termlot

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
