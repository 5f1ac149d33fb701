"""One offer for each article, chosen with its effect on the suppliers' deliveries."""

import itertools

import pytest
from pytest import approx

import termlot

COMMON = {"demand": 3650, "holding_rate": 0.25, "order_cost": 1}
BUTTER = COMMON | {"item": "Butter", "price": 2.69}
TWO = [
    BUTTER | {"supplier": "Fast", "unit_cost": 2.0, "delivery_cost": 5},
    BUTTER | {"supplier": "Cheap", "unit_cost": 1.9, "delivery_cost": 10},
]


def offer(item, supplier, unit_cost, **more):
    return COMMON | {"item": item, "supplier": supplier, "unit_cost": unit_cost, "delivery_cost": 60} | more


def outlay(rows):
    plan = termlot.plan(rows)
    bought = [row for row, quantity in zip(rows, plan.table["order_quantity"], strict=True) if quantity > 0]
    return plan.total_cost + sum(row["unit_cost"] * row["demand"] for row in bought)


def test_the_other_offer_stays_as_a_row_and_counts_in_no_total():
    plan, alone = termlot.plan(TWO), termlot.plan(TWO[1:])
    assert plan.table["order_quantity"].tolist() == [0, alone.table["order_quantity"][0]]
    assert plan.table["message"][0] == "it is ordered from Cheap" and not plan.warnings
    assert plan.total_cost == alone.total_cost and plan.deliveries["supplier"].tolist() == ["Cheap"]
    assert termlot.explain(TWO, "Butter").policy["order_quantity"] == alone.table["order_quantity"][0]
    assert termlot.explain(TWO, supplier="Fast").sentences[1] == "Butter: it is ordered from Cheap."


@pytest.mark.parametrize("more", [{}, {"min_delivery_value": 2500}, {"free_delivery_value": 700}])
def test_the_choice_is_the_best_of_all(more):
    certain = offer("Flour", "A", 0.5)
    articles = [
        [offer("Oats", "A", 2.0), offer("Oats", "B", 1.93, **more)],
        [offer("Rye", "A", 2.0), offer("Rye", "B", 1.96, **more)],
    ]
    best = min(outlay([certain, *rows]) for rows in itertools.product(*articles))
    assert outlay([certain, *itertools.chain(*articles)]) == approx(best)


def test_offers_in_two_currencies_need_preferred():
    rows = [row | {"unit_cost": cost, "price": None} for row, cost in zip(TWO, ["DKK 30", "EUR 6"], strict=True)]
    with pytest.warns(termlot.TermlotWarning) as told:
        assert termlot.plan(rows).table["order_quantity"][0] == 0  # Cheap comes first by name
    assert any("preferred" in str(each.message) for each in told)
