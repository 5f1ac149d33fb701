"""Instalments, deposits and payment ahead, beside the other features."""

import judge
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import termlot
from termlot import Item

IMPORT = {
    "demand": 2400,
    "unit_cost": 20,
    "order_cost": 300,
    "holding_rate": 0.1,
    "cost_of_money": 0.12,
    "lead_time_days": 40,
}
TERMS = [
    "30% on order, 70% in 60 days",
    "3/10 or 50% in 30 days, 50% in 90 days",
    "20% on order, 30% on delivery, 25% in 15 days, 25% in 45 days",
    "100% on order",
]


@settings(derandomize=True, database=None, deadline=None, max_examples=15)
@given(st.integers(0, 10_000), st.integers(0, 120), st.integers(1, 99))
def test_shares_on_one_day_are_plain_credit(seed, day, share):
    item = samples.random_item(seed, rules=False) | {"max_demand": None, "demand_saturation": None, "stock_effect": 0}
    spellings = [f"net {day}", f"100% in {day} days", f"{share}% in {day} days, {100 - share}% in {day} days"]
    table = termlot.plan([item | {"terms": terms} for terms in spellings]).table
    assert len(table.drop(columns="item").drop_duplicates()) == 1


def test_with_every_other_feature():
    items = [
        samples.random_item(seed, rules=True) | {"terms": TERMS[seed % 4], "lead_time_days": 21} for seed in range(16)
    ]
    rows = termlot.plan(items, workers=1).table.to_dict("records")
    assert [judge.faults(*pair) for pair in zip(items, rows, strict=True)] == [[]] * len(items)


@pytest.mark.parametrize("count", [2, 3, 12])
def test_n_instalments_make_n_plus_one_cases(count):
    terms = "net " + "/".join(str(30 * (j + 1)) for j in range(count))
    cases = termlot.cases(Item(**IMPORT, terms=terms))
    assert len(cases) == len(set(map(str, cases))) == count + 1 and cases[0].pay_day == approx(15 * (count + 1))


def test_payment_ahead_is_financed_through_the_lead_time():
    ahead, on_delivery = (termlot.solve(Item(**IMPORT, terms=terms)) for terms in ("CIA", "COD"))
    assert ahead.pay_day == -40 and ahead.annual_cost - on_delivery.annual_cost == approx(48_000 * 0.12 * 40 / 365)
    assert "lead_time_days is empty" in termlot.solve(Item(**IMPORT | {"lead_time_days": None}, terms="CIA")).message


def test_explain_and_sweep(cli):
    """With one rate for money owed and in hand, each day of credit is worth the same."""
    item = Item(**IMPORT, terms=TERMS[0], current_order_quantity=500)
    said = " ".join(termlot.explain(item).sentences)
    assert "pay 30% on order, 70% in 60 days" in said
    assert f"The deposit of 30% costs {0.3 * 48_000 * 0.12 * 100 / 365:.2f} a year" in said
    table = termlot.sweep(item, {"terms": TERMS})
    even = table["break_even_discount"][0]
    assert f"{100 * even:.4g}% off for paying all on order" in said
    same = termlot.solve(Item(**IMPORT, terms=f"{100 * even:.8f}% discount on order or 100% on order"))
    assert same.annual_cost == approx(table["annual_cost"][0], rel=1e-5)
    run = cli(
        "sweep", "grocer.csv", "--item", "Coffee", "--vary", f"terms={TERMS[0]},net 30", "-o", "a.csv", "-o", "a.png"
    )
    assert run.code == 0


def test_under_a_budget_and_against_today():
    items = [IMPORT | {"terms": terms, "current_order_quantity": 500} for terms in TERMS]
    plan = termlot.plan(items, termlot.Budget(20_000))
    assert plan.table["order_value"].sum() == approx(20_000) and plan.gap < 1e-6
    held = termlot.solve(Item(**IMPORT, terms=TERMS[0]), lambda m: m.order_quantity == 500)
    assert plan.table["current_annual_cost"][0] == approx(held.annual_cost)
    assert (termlot.compare(items)["annual_loss"] >= 0).all()
