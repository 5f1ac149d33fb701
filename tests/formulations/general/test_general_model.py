"""The general model against reference optima, an ODE solver, a brute-force search and textbook answers."""

import math

import judge
import oracle
import pytest
import samples
from pytest import approx
from samples import BOLTS, CHEESE

import termlot
from termlot import Item


@pytest.mark.parametrize(("name", "count"), [("core", 60), ("rules", 30), ("instalments", 28)])
def test_reference_items_reach_their_optimum(name, count):
    rows = termlot.plan(samples.REFERENCE / f"{name}.csv", workers=1).table.to_dict("records")
    assert len(rows) == count
    for item, row, best in zip(samples.reference(name), rows, samples.reference(f"{name}-optima"), strict=True):
        assert row["status"] == "optimal", row
        size = sum(abs(best[cost]) for cost in oracle.COSTS)
        target = best["annual_cost"] if math.isnan(best["annual_profit"]) else -best["annual_profit"]
        true = oracle.price_policy(item, row)
        assert true["objective"] <= target + 1e-6 * size, row["item"]
        for cost in (*oracle.COSTS, "annual_cost"):
            assert row[cost] == approx(true[cost], abs=1e-6 * size), (row["item"], cost)


@pytest.mark.parametrize("rules", [False, True])
def test_random_items_agree_with_the_ode_and_beat_the_search(rules):
    items = [samples.random_item(seed, rules) for seed in range(100_000, 100_000 + (50 if rules else 250))]
    rows = termlot.plan(items, workers=1).table.to_dict("records")
    assert sum(row["status"] == "optimal" for row in rows) > 0.85 * len(items)
    assert {i: faults for i, pair in enumerate(zip(items, rows, strict=True)) if (faults := judge.faults(*pair))} == {}


@pytest.mark.parametrize(
    ("seed", "status"),
    [
        (13506, "no_optimum"),
        (14973, "optimal"),
        (17094, "optimal"),
        (17197, "optimal"),
        (2005921, "optimal"),
        (5005147, "optimal"),
        (5008437, "optimal"),
    ],
)
def test_items_with_a_valley_that_is_easy_to_miss(seed, status):
    """An endless shortage; an order bound beside a root at 0; a far shortage; a credit that moves along two rules;
    a price that only a shorter shortage frees from the largest order; a pack sold off at the lowest price; the longest
    shortage that the fill rate allows."""
    item = samples.random_item(seed, rules=seed % 2)
    plan = termlot.plan([item])
    assert plan.table["status"][0] == status and judge.faults(item, plan.table.iloc[0]) == []
    assert not (plan.cases["order_quantity"] > item.get("max_order", math.inf)).any()


@pytest.mark.parametrize(
    "item",
    [
        BOLTS,
        CHEESE,
        BOLTS | {"price": 1, "stock_effect": 0.1},
        BOLTS | {"price": 5, "stock_effect": 2, "max_order": 5000},
        BOLTS | {"price": 2, "price_slope": 500},
    ],
)
def test_the_judge_does_not_take_no_optimum_on_trust(item):
    assert judge.faults(item, {"status": "no_optimum"}) == [judge.NOT_CONFIRMED]


def test_eoq():
    policy = termlot.solve(Item(**BOLTS))
    assert (policy.order_quantity, policy.annual_cost) == approx((304.04678, 68.410526), rel=1e-7)
    assert policy.annual_profit is None and policy.fill_rate == 1 and policy.spoiled_share == 0


def test_eoq_with_backorders():
    policy = termlot.solve(Item(**BOLTS, backorder_cost=5))
    assert (policy.order_quantity, policy.annual_cost) == approx((310.81256, 66.921364), rel=1e-7)


def test_all_units_breaks():
    item = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_rate=0.3, price_breaks="400:0.72; 800:0.68")
    policy = termlot.solve(item)
    assert policy.order_quantity == 800
    assert policy.annual_cost + 0.75 * 1300 == approx(978.60)


def test_incremental_breaks():
    breaks = {"price_breaks": "300:90; 600:80", "break_type": "incremental"}
    policy = termlot.solve(Item(demand=2400, unit_cost=100, order_cost=150, holding_rate=0.25, **breaks))
    assert (policy.order_quantity, policy.annual_cost + 240_000) == approx((1481.8907, 222762.81), rel=1e-7)


@pytest.mark.parametrize(("years", "point"), [(1 / 12, 200), (0, 0), (0.5, 1200)])
def test_reorder_point_counts_what_is_on_order(years, point):
    policy = termlot.solve(
        Item(demand=2400, unit_cost=1, order_cost=3.2, holding_cost=0.24, lead_time_days=365 * years)
    )
    assert policy.order_quantity == approx(252.98, abs=0.005)
    assert policy.reorder_point == approx(point, abs=1e-6)


def test_reorder_point_under_decay_and_backorders():
    policy = termlot.solve(Item(**CHEESE, lead_time_days=9))
    curve = oracle.OdeCurve(oracle.read(CHEESE), policy.stock_days / 365)
    assert policy.reorder_point == approx(2400 * curve.at((policy.cycle_days - 9) / 365)[0], rel=1e-7)
    short = termlot.solve(Item(**BOLTS, backorder_cost=5))
    assert short.reorder_point == approx(short.peak_stock - short.order_quantity)


def test_spoilage_is_the_share_lost_over_its_period():
    stated = termlot.solve(Item(**BOLTS, spoilage="3% per month"))
    assert stated.annual_cost == approx(termlot.solve(Item(**BOLTS, decay_scale=-12 * math.log(0.97))).annual_cost)


def test_on_a_tie_the_later_payment_wins():
    assert termlot.solve(Item(**BOLTS, terms="net 30", credit_min_order=1)).pay_day == 30


def test_packs_are_solved_not_rounded():
    # The EOQ is 1.45 packs, and yet two are cheaper than one.
    assert termlot.solve(Item(**BOLTS, pack_size=210)).order_quantity == 420


def test_customer_credit_is_the_best_whole_day():
    item = CHEESE | {"price": 26, "max_demand": 4000, "demand_saturation": 0.08}
    best = termlot.solve(Item(**item))
    given = [
        CHEESE | {"price": 26, "customer_credit_days": day, "demand": 4000 - 1600 * 0.92**day} for day in range(120)
    ]
    profits = termlot.plan(given).table["annual_profit"]
    assert (best.customer_credit_days, best.annual_profit) == (profits.idxmax(), approx(profits.max(), rel=1e-9))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"price": 5, "stock_effect": 2}, "stock on display.*max_order"),
        ({"backorder_cost": 1, "backorder_share": 0, "lost_sale_cost": 0.001}, "losing every sale.*lost_sale_cost"),
        ({"price": 1, "price_elasticity": 0.7}, "max_price"),
        ({"price": 0.76, "price_slope": 100_000}, "no price covers"),
        ({"holding_cost": 0}, "keeping stock costs too little"),
        ({"order_cost": 0}, "order_cost or min_order"),
        ({"backorder_cost": 0}, "backorder_cost"),
    ],
)
def test_no_optimum_names_its_cause(changes, cause):
    with pytest.raises(termlot.NoOptimumError, match=cause):
        termlot.solve(Item(**BOLTS | changes))
    row = termlot.plan([BOLTS | changes, BOLTS]).table
    assert row["status"].tolist() == ["no_optimum", "optimal"]
    assert row.loc[0, ["order_quantity", "cycle_days", "annual_cost"]].isna().all()


@pytest.mark.parametrize("bound", [{"max_price": 150_000}, {"shelf_life_days": 109_000}])
def test_a_second_peak_far_along_a_narrow_band_of_orders(bound):
    item = {"demand": 26090, "unit_cost": 1511, "order_cost": 7.262e8, "holding_rate": 0.09, "stock_effect": 0.00675}
    item |= {"price": 14018, "price_elasticity": 1.52, "min_order": 590_000, "max_order": 756_000}
    with pytest.raises(termlot.NoOptimumError, match="any price; set max_price"):
        termlot.solve(Item(**item))
    row = termlot.plan([item | bound]).table.iloc[0]
    assert row["selling_price"] > 100_000 and judge.faults(item | bound, row) == []


def test_the_named_bound_gives_an_optimum():
    assert termlot.solve(Item(**BOLTS, price=5, stock_effect=2, max_order=5000)).order_quantity == 5000


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"min_order": 500, "max_order": 400}, r"min_order \(500\) is 100 above max_order \(400\)"),
        ({"min_order": 500, "shelf_life_days": 73}, r"min_order \(500\) is 240 above .* shelf_life_days \(73\)"),
        ({"pack_size": 300, "min_order": 310, "max_order": 590}, r"pack_size \(600\) is 10 above max_order"),
    ],
)
def test_contradicting_rules_are_named_with_the_amount(rules, message):
    with pytest.raises(termlot.InfeasibleError, match=message):
        termlot.solve(Item(**BOLTS | rules))


def test_credit_without_interest_rates_is_warned_of():
    with pytest.warns(termlot.TermlotWarning, match="valued at nothing"):
        assert "valued at nothing" in termlot.solve(Item(**BOLTS, terms="net 30")).message


def test_savings_price_todays_practice_under_the_same_model():
    for day in (10, 30):
        policy = termlot.solve(Item(**CHEESE, current_order_quantity=600, current_pay_day=day))
        held = termlot.solve(Item(**CHEESE, min_order=600, max_order=600))
        today = vars(held) | {"pay_day": day, "selling_price": math.nan}
        assert policy.current_annual_cost == approx(oracle.price_policy(CHEESE, today)["annual_cost"], rel=1e-7)
        assert policy.annual_saving == approx(policy.current_annual_cost - policy.annual_cost)
