"""The method of whole shops, on small problems: against a separate MILP's values, HiGHS, and a run of its own."""

import cash
import numpy as np
import pytest
from cash import PROBLEMS, START, TEA, date, lots, small
from pytest import approx

import termlot

# In one group, only one worker waits for Numba.
pytestmark = [pytest.mark.usefixtures("plans_once"), pytest.mark.xdist_group("by prices")]


@pytest.fixture
def by_prices(monkeypatch):
    """Plan as for a whole shop, or with `exactly` as for a small one."""

    def planned(problem, exactly=False, **more):
        monkeypatch.setattr("termlot.shop.cash_plan.planning.FEW_ITEMS", 20 * exactly)
        return cash.planned(problem, **more)

    return planned


@pytest.mark.parametrize("problem", PROBLEMS)
def test_reference_problems(problem, by_prices):
    made = by_prices(problem)
    value, balances = cash.priced(problem, made)
    best = problem["best"]
    assert made.days["balance"].tolist() == approx(balances)
    # The first one's payments take all but 0.5 % of what the best plan earns, so a plan that is only close misses.
    assert made.shortfall < 0.005 * best["margin"] if problem is PROBLEMS[0] else made.shortfall == 0
    assert made.value == approx(value) and best["value"] - 0.02 * best["margin"] <= value <= best["bound"]
    assert made.bound >= best["value"] and (made.gap < 0.04 or made.shortfall)


@pytest.mark.parametrize("cash_now", [0, 1e4])
@pytest.mark.parametrize(
    "item",
    [
        {"decay_scale": 8, "salvage_value": 1},
        {"shelf_life_days": 3, "lost_sale_cost": 1, "lead_time_days": 1},
        {"customer_credit_days": 3, "on_hand": 33},
        {"tax_rate": 0.2, "price_includes_tax": False, "rebate": 0.03},
        {"price_breaks": "150:9.5", "min_order": 50},
        {"min_delivery_value": 1100, "free_delivery_value": 1400, "delivery_handling_cost": 5},
        {"max_stock": 80, "supply_rate": 1},
        {"price": None, "on_order": 100, "due_on": date(1), "on_hand": 20},
    ],
)
def test_the_best_plan_lies_between_the_value_and_the_bound(item, cash_now, by_prices):
    problem = small(item, [(9, 600)], credit_line=100, cash=cash_now + 3000 * ("price" in item))
    made, best = by_prices(problem), by_prices(problem, exactly=True)
    margin = 4 * 280
    assert made.shortfall == best.shortfall == 0
    assert made.value <= best.bound + 0.01 and best.value <= made.bound + 0.01
    assert made.value >= best.value - 0.05 * margin or ("min_delivery_value" in item and not cash_now)
    assert made.model.worth() == approx(made.value, abs=0.05)


def test_a_suppliers_credit_limit_is_kept(by_prices, monkeypatch):
    monkeypatch.setattr("termlot.shop.cash_plan.planning._MANY_ITEMS", 0)
    limited = TEA | {"item": "Jam", "supplier": "Farm", "supplier_credit_limit": 150}
    problem = small(
        credit_line=500, items=[TEA, limited], demand={"Tea": [20] * 14 + [0] * 7, "Jam": [5] * 14 + [0] * 7}
    )
    made = by_prices(problem)
    assert made.shortfall == 0 and made.gap < 0.04
    farm = made.invoices.query("supplier == 'Farm'")
    for day in map(date, range(21)):
        assert farm["amount"][(farm["delivery_date"] <= day) & (farm["pay_date"] > day)].sum() <= 150.01


def test_buying_rules_are_kept(by_prices):
    def quantities(item):
        return list(lots(by_prices(small(item))).values())

    assert min(quantities({"min_order": 200})) >= 200 and max(quantities({"max_order": 70})) <= 70
    assert min(quantities({"min_delivery_value": 2500})) >= 250
    assert quantities({"price_breaks": "300:8"}) == [300]
    assert max(quantities({"max_stock": 80})) <= 80


def test_a_line_that_no_plan_keeps_is_missed_by_about_the_least(by_prices):
    problem = small(payments=[(2, 5000)], credit_line=100)
    made, best = by_prices(problem), by_prices(problem, exactly=True)
    assert made.shortfall == approx(best.shortfall, rel=0.01) and "No plan keeps" in made.sentences[1]


def test_what_tight_cash_costs_is_told_alike(by_prices):
    problem = small({"terms": "net 0"}, cash=100, credit_line=0)
    made, best = by_prices(problem), by_prices(problem, exactly=True)
    assert made.shortage["matter"].tolist() == best.shortage["matter"].tolist() == ["sales given up"]
    assert made.shortage["cost"][0] == approx(best.shortage["cost"][0], rel=0.15)


@pytest.mark.parametrize("few_items", [0, 20])
def test_want_of_cash_cuts_a_larger_shops_order_and_raises_no_line(few_items, monkeypatch):
    monkeypatch.setattr("termlot.shop.cash_plan.planning.FEW_ITEMS", few_items)
    monkeypatch.setattr("termlot.shop.cash_plan.today.FEW_ITEMS", 0)
    tea = TEA | {"demand": 7300, "terms": "net 0", "demand_sd": 5}
    items = [tea, tea | {"item": "Jam", "supplier": "Farm", "terms": "net 30", "delivery_cost": 60, "on_hand": 30}]
    usual = termlot.order(items, START).items["order_now"]
    tight = termlot.order(items, START, cash=0, credit_line=0, weeks=2, seconds=3).items["order_now"]
    assert 0 < tight[0] < usual[0] and tight[1] <= usual[1]


@pytest.mark.parametrize(("charge", "cash_now"), [(20, 900), (20, 5000), (200, 1150)])
def test_the_money_for_today_is_kept_also_where_less_would_lose_the_free_delivery(charge, cash_now, monkeypatch):
    for module in ("planning", "today"):
        monkeypatch.setattr(f"termlot.shop.cash_plan.{module}.FEW_ITEMS", 0)
    monkeypatch.setattr("termlot.shop.cash_plan.planning.InOneModel.__init__", None)
    tea = TEA | {"demand": 7300, "demand_sd": 5, "terms": "90% deposit, balance net 10", "lead_time_days": 3}
    tea |= {"on_hand": 60, "max_order": 140, "customer_credit_days": 4}
    tea |= {"delivery_cost": charge, "free_delivery_value": 1400}
    made = termlot.ahead([tea], START, cash=cash_now, credit_line=0, weeks=2, spend=1400)
    value = made.orders.query("order_date == @START")["value"].sum()
    assert 0 < value + charge * (value < 1400) <= 1400 and not made.sentences[1].startswith("No plan keeps")


def test_a_shop_of_many_items_begins_with_its_order_and_keeps_its_safety():
    rng = np.random.default_rng(0)
    rates = rng.uniform(5, 30, 2).repeat(11)
    items = [
        TEA | {"item": f"T{number}", "demand": 365 * rate, "demand_sd": rate / 3, "on_hand": round(2 * rate)}
        for number, rate in enumerate(rates)
    ]
    money = {"cash": 0, "credit_line": 0, "weeks": 3, "workers": 1}
    made = termlot.ahead(items, START, **money)
    order = termlot.order(items, START, **money)
    assert made.orders.query("order_date == @START")["quantity"].tolist() == order.items["order_now"].tolist()
    assert made.shortfall == 0 and made.gap < 0.04 and "discount passed up" in set(made.shortage["matter"])
    assert made.closing_stock > 10 * rates.sum()
