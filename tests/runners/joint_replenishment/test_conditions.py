"""Free delivery and the credit limit in the plan, against trying everything."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import termlot
from termlot.data.calendar import ReviewSchedule
from termlot.data.suppliers import Supplier
from termlot.runners.joint_replenishment.free_delivery import line_values, waived_on_calendar
from termlot.runners.joint_replenishment.review_schedules import WEEKS

RICE = {"item": "Rice", "supplier": "Mill", "demand": 3650, "unit_cost": 10, "holding_rate": 0.2, "delivery_cost": 30}
RICE |= {"cost_of_money": 0.1}
BY_DAY = RICE | {"delivery_days": "Mon", "pack_size": 1, "price": 15}


def plan_of(cells, **more):
    return termlot.plan([cells | more])


@pytest.mark.parametrize(("free_from", "quantity", "charges"), [(2000, 200, 0), (5000, 500, 0), (6000, 270.19, 405.28)])
def test_one_steady_item_takes_the_cheaper_of_its_two_cases(free_from, quantity, charges):
    row = plan_of(RICE, free_delivery_value=free_from).table.iloc[0]
    assert (row["order_quantity"], row["cost_delivery"]) == approx((quantity, charges), abs=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_steady_items_equal_trying_all_multiples(seed):
    rng = np.random.default_rng(seed)
    line_costs, holding, demand = rng.uniform(0, 15, 3), rng.uniform(0.2, 1, 3), 10 ** rng.uniform(2.5, 4, 3)
    free_from = math.sqrt(2 * 40 / (holding @ demand)) * demand.sum() * rng.uniform(0.8, 1.6)
    years = np.geomspace(1, 400, 6000)[:, None] / 365
    best = math.inf
    for multiples in map(np.array, itertools.product(range(1, 7), repeat=3)):
        if multiples.min() == 1:
            values = (np.arange(60)[:, None] % multiples == 0) @ (demand * multiples)
            charges = 40 * (years * values < free_from).mean(axis=1) / years[:, 0]
            own = line_costs / (years * multiples) + holding * demand * years * multiples / 2
            best = min(best, (own.sum(axis=1) + charges).min())
    items = {"order_cost": line_costs, "holding_cost": holding, "demand": demand, "unit_cost": 1}
    plan = termlot.plan(pd.DataFrame(items | {"supplier": "S", "delivery_cost": 40, "free_delivery_value": free_from}))
    assert plan.total_cost == approx(best, rel=2e-3)


@pytest.mark.parametrize("free_from", [2800, 3200, 9000])
def test_by_the_day_the_plan_is_the_best_of_all_rhythms(free_from):
    def cost(weeks):
        return 3 * 70 * weeks / 2 + 30 * (700 * weeks < free_from) * 365 / (7 * weeks)

    plan = plan_of(BY_DAY, free_delivery_value=free_from)
    weeks = min((1, *WEEKS), key=cost)
    assert plan.table["every"][0] == weeks and plan.total_cost == approx(cost(weeks), rel=0.01)


def test_a_slow_item_comes_more_often_where_that_makes_every_delivery_free():
    rows = [BY_DAY | {"demand": 36_500}, BY_DAY | {"item": "Salt", "demand": 730, "order_cost": 8}]
    assert termlot.plan(rows).table["every"].tolist()[1] > 1
    plan = termlot.plan([row | {"free_delivery_value": 7100} for row in rows])
    assert plan.table["every"].tolist() == [1, 1] and plan.deliveries["cost_delivery"][0] == 0


def test_the_share_of_free_deliveries_is_that_of_drawn_sales():
    item = plan_of(BY_DAY, demand_sd=4)._source.policies.by_day[0].item
    supplier = Supplier("Mill", (0,), 30.0, 0.0, (0,), free_from=1300.0)
    waived = waived_on_calendar(supplier, [line_values(item, ReviewSchedule((0,), 2), 36_500)])
    values = 10 * item.sales.draw(np.random.default_rng(1), 8000).reshape(-1, 14).sum(axis=1)
    assert waived / (30 * 365 / 14) == approx((values >= 1300).mean(), abs=0.03)


@pytest.mark.parametrize("limit", [500, 3000, 5000])
def test_under_a_credit_limit_the_cycle_is_the_best_of_all(limit):
    def cost(days):
        ages = (np.arange(200) + 0.5) / 200 * days
        owed = 100 * days * np.ceil((60 - ages) / days).clip(0)
        return 30 * 365 / days + 0.3 * 100 * days / 2 - 0.1 * np.minimum(owed, limit).mean()

    plan = plan_of(RICE, terms="net 60", supplier_credit_limit=limit)
    assert plan.total_cost == approx(min(map(cost, np.linspace(10, 60, 1001))), rel=3e-3)
    assert "is paid earlier" in plan.table["message"][0]


@pytest.mark.parametrize("cells", [RICE | {"price": 15, "earn_on": "price", "interest_earned": 0.03}, BY_DAY])
def test_no_credit_is_paying_on_delivery_and_ample_credit_changes_nothing(cells):
    def total(**more):
        return plan_of(cells, **more).total_cost

    assert total(terms="net 30", supplier_credit_limit=1e-6) == approx(total(terms="net 0"), rel=1e-3)
    assert total(terms="net 30", supplier_credit_limit=1e5) == total(terms="net 30")


def test_a_discount_is_taken_where_the_limit_takes_the_credit_anyway():
    discounts = [
        plan_of(RICE, terms="1/10 net 60", supplier_credit_limit=limit).table["discount"][0] for limit in (1e5, 1000)
    ]
    assert discounts == [0, 0.01]
