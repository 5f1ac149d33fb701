"""What to ask a supplier for."""

import math

import pytest
from pytest import approx

import termlot
from termlot.errors import InputError
from termlot.files.reports.content.explanation import explanation_result
from termlot.files.reports.formats.page import as_html
from termlot.runners.studies.concessions import concessions_of
from termlot.shop.reading import read_items

RICE = {"item": "Rice", "supplier": "Mill", "demand": 3650, "unit_cost": 10, "holding_rate": 0.2, "order_cost": 5}
RICE |= {"cost_of_money": 0.1, "terms": "net 30", "delivery_cost": 30}


def outlay(cost=10, fixed=35, days=30):
    return 3650 * cost * (1 - 0.1 * days / 365) + math.sqrt(2 * fixed * 3650 * 0.3 * cost)


def asked(cells, offer=None):
    return concessions_of(read_items([cells]), "mill", offer).set_index("concession")


def test_each_worth_is_that_of_the_formula_and_its_cut_is_worth_as_much():
    table = asked(RICE, ["terms=net 90", "unit_cost=+4%"])
    right = {
        "Their offer: terms net 90, unit_cost +4%": outlay(cost=10.4, days=90),
        "Free delivery": outlay(fixed=5),
        "1% off": outlay(cost=9.9),
        "30 more days to pay": outlay(days=60),
        "15 more days to pay": outlay(days=45),
    }
    for name, then in right.items():
        assert table["annual_worth"][name] == approx(outlay() - then, abs=0.01)
        assert outlay(cost=10 * (1 - table["equal_price_cut"][name])) == approx(then, abs=0.05)
    assert table["annual_worth"][1:].is_monotonic_decreasing and table["annual_worth"].iloc[0] < 0


def test_days_and_lead_time_are_worth_most_for_what_spoils():
    milk = RICE | {"price": 15, "demand_sd": 4, "shelf_life_days": 4, "lead_time_days": 3, "delivery_days": "Mon"}
    worth = asked(milk)["annual_worth"]
    (day,) = [name for name in worth.index if name.startswith("Another delivery day")]
    assert day.endswith(("(Thu)", "(Fri)")) and worth[day] == worth.max()
    assert worth["A day less of lead time"] >= 0


def test_without_other_costs_free_delivery_is_worth_the_charges():
    table = asked(RICE | {"order_cost": 0})
    assert table["annual_worth"]["Free delivery"] == approx(math.sqrt(30 * 3650 * 3 / 2), rel=1e-3)


def test_an_offer_that_cannot_be_met_says_why():
    row = asked(RICE | {"max_order": 500}, {"min_delivery_value": 9000}).iloc[0]
    assert math.isnan(row["annual_worth"]) and "deliveries of Mill reach min_delivery_value" in row["note"]


@pytest.mark.parametrize(
    "offer", ["net 60", "terms=soon", "demand=5", "unit_cost=-100%", "colour=red", "min_order=+5%"]
)
def test_a_faulty_offer_is_refused(offer):
    with pytest.raises(InputError, match="--offer"):
        asked(RICE, offer)


def test_a_supplier_without_shared_deliveries_has_a_page_too():
    page = as_html(explanation_result(termlot.explain([RICE | {"delivery_cost": None}], supplier="Mill"), False))
    assert "The meeting with Mill" in page and "30 more days to pay" in page and "Free delivery" not in page
