"""The shop's own time for a delivery: it is planned with like the supplier's charge, and is never billed."""

import oats
import pandas as pd
import pytest
from pytest import approx

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")

BILLED = {"delivery_cost": 12}
SPLIT = {"delivery_cost": 3, "delivery_handling_cost": 9}


def test_a_plan_weighs_the_sum():
    rows = pd.DataFrame({"item": ["a", "b"], "demand": [900, 4000], "unit_cost": 3, "holding_rate": 0.2})
    billed, split = (termlot.plan(rows.assign(supplier="S", **cells)) for cells in (BILLED, SPLIT))
    own_time_only = termlot.plan(rows.assign(supplier="S", delivery_handling_cost=[12, None]))
    cycle_days = 365 * (2 * 12 / (0.2 * 3 * 4900)) ** 0.5
    for plan in (billed, split, own_time_only):
        assert plan.deliveries["cycle_days"].item() == approx(cycle_days, rel=1e-3)
        assert plan.deliveries["cost_delivery"].item() == approx(12 * 365 / cycle_days, rel=1e-3)


def test_an_order_bills_only_the_charge():
    billed, split = (oats.order(oats.FRESH | {"on_hand": 0} | cells) for cells in (BILLED, SPLIT))
    assert split.items["order_now"].item() == billed.items["order_now"].item() > 0
    assert split.orders["delivery_cost"].item() == 3
    assert split.orders["amount"].item() == approx(split.orders["value"].item() + 3)


def test_a_replay_counts_the_sum():
    billed, split = (
        termlot.replay([oats.FRESH | cells], "2026-11-16", sales=oats.records()) for cells in (BILLED, SPLIT)
    )
    assert split.items["cost_delivery"].tolist() == approx(billed.items["cost_delivery"].tolist())
    assert split.items["cost_delivery"].min() > 0


def test_the_weeks_ahead_weigh_it_and_do_not_pay_it():
    tea = {"item": "Tea", "supplier": "Mill", "unit_cost": 10, "price": 14, "holding_cost": 30, "on_hand": 0}
    tea |= {"delivery_days": "Mon-Sun"}
    forecast = pd.DataFrame({"date": pd.date_range("2026-11-02", periods=21), "Tea": [20] * 14 + [0] * 7})
    billed, split = (
        termlot.ahead([tea | cells], "2026-11-02", weeks=3, forecast=forecast) for cells in (BILLED, SPLIT)
    )
    deliveries = len(split.orders)
    assert 1 < deliveries == len(billed.orders) < 14
    assert split.value == approx(billed.value) and split.gap == approx(0, abs=1e-4)
    assert split.invoices["amount"].sum() == approx(2800 + 3 * deliveries)
    assert split.days["balance"].iloc[-1] == approx(4 * 280 - 3 * deliveries)
