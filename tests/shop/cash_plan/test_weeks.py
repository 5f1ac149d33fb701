"""The weeks ahead as an owner reads them."""

import itertools
import re

import pytest
from pytest import approx

import termlot
from termlot.shop.cash_plan.report.result import chart_of, views_of

pytestmark = pytest.mark.usefixtures("plans_once")

DAY = "2027-01-04"
TEA = {"item": "Tea", "demand": 3650, "unit_cost": 10.37, "price": 14.13, "order_cost": 20, "holding_rate": 0.3}
TEA |= {"on_hand": 50, "interest_charged": 0.4, "interest_earned": 0.3}
PAYMENTS = [
    {"date": "2027-01-06", "amount": 310.5, "kind": "invoice"},
    {"date": "2027-01-12", "amount": 100.25, "every": "week", "until": "2027-01-19"},
]


def test_each_week_adds_up_as_it_is_shown():
    made, plain = (termlot.ahead([TEA], DAY, weeks=4, cash=3969.4, payments=each) for each in (PAYMENTS, None))
    (table,) = views_of(made).values()
    rows = [[int(cell.replace(",", "")) for cell in row[1:]] for row in table.rows]
    for opening, takings, suppliers, others, interest, closing, _ in rows:
        assert opening + takings - suppliers - others + interest == closing and interest > 0
    assert [row[0] for row in rows] == [3969] + [row[5] for row in rows[:-1]]
    assert made.weeks["payments"].tolist() == [0, 100.25, 100.25, 0]
    assert made.weeks["invoices"].sum() - plain.weeks["invoices"].sum() == approx(310.5)


@pytest.mark.parametrize(("life", "days"), [(None, 14), (5, 5)])
def test_a_stopped_items_takings_go_on_until_it_is_sold(life, days):
    stopped = TEA | {"item": "Old", "price": 20, "on_hand": 140, "active": "no", "shelf_life_days": life}
    both, alone = (termlot.ahead(items, DAY, weeks=3) for items in ([TEA, stopped], [TEA]))
    assert (both.days["takings"] - alone.days["takings"]).tolist() == approx([200] * days + [0] * (21 - days))
    assert set(both.orders["item"]) == {"Tea"}


def test_nothing_is_to_spare_beside_a_large_chance():
    tea = TEA | {"demand_sd": 8, "lead_time_days": 1}
    rent = [{"date": "2027-01-15", "amount": 2000}]
    made = termlot.ahead([tea], DAY, weeks=2, credit_line=1100, payments=rent)
    words = " ".join(made.sentences)
    assert made.chance > 0.1 and not made.shortfall
    assert "nine cases of ten" in words and not re.search("to spare|binds|gap|bound", words)


@pytest.mark.parametrize("weeks", [2, 26])
def test_the_labels_fit_a_phone(weeks):
    figure = chart_of(termlot.ahead([TEA], DAY, weeks=weeks, credit_line=5000, seconds=1), is_narrow=True)
    figure.draw_without_rendering()
    labels = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(labels) > 1 and all(left.x1 < right.x0 for left, right in itertools.pairwise(labels))
    assert figure.get_figwidth() < 4 and figure.legends[0].get_window_extent().width < figure.bbox.width
