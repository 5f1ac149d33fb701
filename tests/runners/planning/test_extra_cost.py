"""A yearly cost of the user's own in the built-in model, against closed forms and a brute force."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from oracle import price_policy
from pyomo.core.expr.numeric_expr import MaxExpression
from pytest import approx

import termlot
from termlot import Budget, InputError, Item
from termlot.runners.limits.sharing import OPTIMAL_GAP

BOLTS = {"demand": 1300, "unit_cost": 0.75, "order_cost": 8, "holding_cost": 0.225}
CHEESE = {"demand": 2400, "unit_cost": 20, "order_cost": 150, "holding_rate": 0.15, "interest_charged": 0.14}
QUANTITIES = np.geomspace(10, 6000, 2_000_000)


def bolts_cost(quantity):
    return 8 * 1300 / quantity + 0.225 * quantity / 2


def per_order(m):
    """The same as an order cost of 32."""
    return 24 * m.orders_per_year


def rebate(quantity, exp, at=1500, width=60, depth=200):
    return -depth * exp(-(((quantity - at) / width) ** 2))


def test_it_is_in_the_optimum_the_totals_and_its_own_column():
    plan = termlot.plan([BOLTS | {"price": 2, "current_order_quantity": 100}], extra_cost=per_order)
    same = termlot.plan([BOLTS | {"price": 2, "current_order_quantity": 100, "order_cost": 32}])
    for name in ["order_quantity", "annual_cost", "annual_profit", "current_annual_cost", "annual_saving"]:
        assert plan.table[name][0] == approx(same.table[name][0], rel=1e-7)
    assert plan.total_cost == approx(same.total_cost) == plan.table.filter(regex="^cost_").sum().sum()
    assert plan.table["cost_extra"][0] == approx(0.75 * same.table["cost_ordering"][0])
    assert "cost_extra" not in same.table and termlot.solve(Item(**BOLTS)).cost_extra is None
    assert pyo.value(termlot.joint_model(plan).total_cost) == approx(plan.total_cost)


@pytest.mark.parametrize("at", [40, 130, 700, 1500, 4000])
def test_a_valley_far_from_the_closed_form_is_found(at):
    shape = {"at": at, "width": at / 25, "depth": 30 + bolts_cost(at) - bolts_cost(304)}
    costs = bolts_cost(QUANTITIES) + rebate(QUANTITIES, np.exp, **shape)
    policy = termlot.solve(Item(**BOLTS), extra_cost=lambda m: rebate(m.order_quantity, pyo.exp, **shape))
    assert policy.annual_cost == approx(costs.min(), rel=1e-5)


def test_whole_packs_take_the_best_of_all_valleys():
    packs = 48 * np.arange(1, 120)
    policy = termlot.solve(Item(**BOLTS, pack_size=48), extra_cost=lambda m: rebate(m.order_quantity, pyo.exp))
    assert policy.order_quantity == packs[np.argmin(bolts_cost(packs) + rebate(packs, np.exp))] == 1488


def test_a_tax_above_a_cap_may_rest_on_its_kink():
    policy = termlot.solve(Item(**BOLTS), extra_cost=lambda m: 5 * MaxExpression([0, m.peak_stock - 200]))
    assert (policy.order_quantity, policy.annual_cost) == approx((200, bolts_cost(200)), rel=1e-6)


def test_a_way_to_pay_that_the_plain_cost_rules_out_can_win():
    item = CHEESE | {"terms": "5/10 net 30", "decay_scale": 0.4}
    assert termlot.solve(Item(**item)).pay_day == 10
    table = termlot.plan([item], extra_cost=lambda m: 1e5 * m.discount + 3 * m.annual_spoiled_units).table

    def cost(days):
        cycle = {"stock_days": days, "cycle_days": days, "pay_day": 30, "selling_price": 20, "customer_credit_days": 0}
        figures = price_policy(item, cycle)
        return figures["annual_cost"] + 3 * figures["spoiled_share"] * figures["order_quantity"] * 365 / days

    assert table["pay_day"][0] == 30 and table["annual_cost"][0] == approx(cost(table["cycle_days"][0]))
    assert table["annual_cost"][0] <= min(map(cost, range(25, 45)))


def test_a_loss_is_no_optimum_only_if_pricing_the_sales_away_is_better():
    item = Item(**BOLTS, price=2, price_slope=500)
    plain = termlot.solve(item)
    with_rent = termlot.solve(item, extra_cost=lambda m: 1e4)
    assert (with_rent.selling_price, with_rent.annual_profit) == approx(
        (plain.selling_price, plain.annual_profit - 1e4)
    )
    with pytest.raises(termlot.NoOptimumError, match="extra_cost"):
        termlot.solve(item, extra_cost=lambda m: 3.6 * m.demand_rate)


def test_a_tax_on_the_profit_is_on_the_profit_before_it():
    item = Item(**BOLTS, price=2)
    taxed = termlot.solve(item, extra_cost=lambda m: 0.3 * m.annual_profit)
    assert taxed.annual_profit == approx(0.7 * termlot.solve(item).annual_profit)


def test_it_may_read_values_and_constraints_see_it():
    table = termlot.plan(
        [BOLTS, BOLTS | {"order_cost": 2}],
        extra_cost=lambda m: 3 * pyo.value(m.order_cost) * m.orders_per_year,
        constraints=lambda m: m.cost_extra <= 40,
    ).table
    assert table["order_quantity"].tolist() == approx([780, 304.0468])


def test_under_a_shared_limit():
    def extra(quantity):
        return 24 * 1300 / quantity + 1e-4 * quantity**2

    plan = termlot.plan([BOLTS, BOLTS | {"order_cost": 2}], [Budget(450)], extra_cost=lambda m: extra(m.order_quantity))
    first = np.arange(1, 599, 0.01)
    costs = bolts_cost(first) + extra(first) + bolts_cost(600 - first) - 6 * 1300 / (600 - first) + extra(600 - first)
    assert plan.total_cost == approx(costs.min(), rel=1e-7) and set(plan.table["status"]) == {"optimal"}


def test_with_shared_deliveries():
    rows = [BOLTS | {"supplier": "S", "delivery_cost": 20, "demand": demand} for demand in (9000, 1300)]
    plan = termlot.plan(rows, extra_cost=lambda m: rebate(m.order_quantity, pyo.exp, width=200))
    years = np.geomspace(0.02, 2, 20000)

    def cost(demand, cycle):
        return 8 / cycle + 0.225 * demand * cycle / 2 + rebate(demand * cycle, np.exp, width=200)

    multiples = itertools.product(range(1, 4), range(1, 16))
    least = min((20 / years + cost(9000, j * years) + cost(1300, k * years)).min() for j, k in multiples)
    assert plan.total_cost == approx(least, rel=OPTIMAL_GAP)


def test_a_proof_finds_a_valley_that_is_too_narrow_for_the_scan():
    policy = termlot.solve(Item(**BOLTS), extra_cost=lambda m: rebate(m.order_quantity, pyo.exp, width=1), prove=True)
    least = (bolts_cost(QUANTITIES) + rebate(QUANTITIES, np.exp, width=1)).min()
    assert policy.proved and (policy.annual_cost, policy.bound) == approx((least, least), rel=1e-4)


def test_sweep_and_explain_take_it_and_the_constraints():
    item = CHEESE | {"terms": "1/10 net 30", "max_order": 2000}
    dearer = Item(**item | {"order_cost": 174, "max_order": 300})
    own = {"extra_cost": per_order, "constraints": lambda m: m.order_quantity <= 300}
    sweep, same = termlot.sweep(Item(**item), "demand=500,2400", **own), termlot.sweep(dearer, "demand=500,2400")
    for name in ["order_quantity", "cost_change", "break_even_discount"]:
        assert sweep[name].tolist() == approx(same[name].tolist(), rel=1e-5)
    by_budget = termlot.sweep([BOLTS], "budget=300", extra_cost=per_order)
    assert by_budget["total_cost"][0] == approx(bolts_cost(400) + 24 * 1300 / 400)

    explanation = termlot.explain(Item(**item), **own)
    text = " ".join(explanation.sentences)
    assert "Your constraints hold the plan" in text and "Your extra cost comes to 192.00 a year" in text
    assert "No rule holds" not in text and "your constraints" in explanation.cases["binding"].tolist()
    least = termlot.solve(dearer).annual_cost
    assert explanation.costs["annual"].sum() == approx(least) == explanation.curves["annual_cost"].min()


def test_where_it_cannot_be_honoured_it_is_refused(tmp_path):
    table = termlot.plan([BOLTS, BOLTS | {"demand_sd": 2}], extra_cost=per_order).table
    assert table["status"].tolist() == ["optimal", "invalid"] and "extra_cost" in table["message"][1]
    with pytest.raises(InputError, match="kept plan"):
        termlot.plan([BOLTS], extra_cost=per_order, save_plan=tmp_path / "plan.json")
    assert not (tmp_path / "plan.json").exists()


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (3, "must be a function"),
        (lambda m: None, "returns nothing"),
        (lambda m: m.peak_stock <= 3, "one formula"),
        (lambda m: m.peak_stok, "did you mean 'peak_stock'"),
        (lambda m: np.nan, "finite"),
        (lambda m: m.stock_days.fix(3) or 1, "must not change"),
    ],
)
def test_a_slip_is_explained(cost, message):
    with pytest.raises(InputError, match=f"extra_cost.*{message}"):
        termlot.plan([BOLTS], extra_cost=cost)


def test_a_changed_objective_counts_and_is_warned_of():
    def change(m):
        m.objective.expr -= per_order(m)

    with pytest.warns(termlot.TermlotWarning, match="is the profit.*extra_cost"):
        assert termlot.solve(Item(**BOLTS), change).order_quantity == approx(608.0935)
    for study in (termlot.explain, lambda *items, **more: termlot.sweep(*items, "demand=100", **more)):
        with pytest.warns(termlot.TermlotWarning, match="extra_cost"):
            study(Item(**BOLTS), constraints=change)
    assert not termlot.plan([BOLTS], constraints=lambda m: m.cycle_days <= 30, extra_cost=per_order).warnings


def test_it_is_in_the_tables_the_figures_and_the_latex():
    bolts, least = Item(**BOLTS), 2 * (32 * 1300 * 0.225 / 2) ** 0.5
    assert "<th>cost_extra</th>" in termlot.solve(bolts, extra_cost=per_order)._repr_html_()
    explanation = termlot.explain(bolts, extra_cost=per_order)
    assert isinstance(explanation, termlot.Explanation) and ">Extra</td>" in explanation._repr_html_()
    assert f"Extra & {3 / 8 * least:.2f}" in explanation.latex()
    sweep = termlot.sweep(bolts, "demand=1300,2000", extra_cost=per_order)
    for figure in (explanation.figure, sweep.figure):
        assert np.nanmin(figure.axes[0].get_lines()[0].get_ydata()) == approx(least)
