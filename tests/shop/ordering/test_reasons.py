"""A reason's figures add up to its quantity, and a risk is told as the chance that it is."""

import re

import numpy as np
import oats
import pytest
from oats import FRESH, OWN, line

import termlot
from termlot.data.shelf import Lot, Shelf
from termlot.shop.ordering.risk import Risk, risk_of

pytestmark = pytest.mark.usefixtures("plans_once")
UNITS = r"(-?\d[\d,]*(?:\.\d+)?)"
TERMS = {
    **dict.fromkeys([" in stock", " on order", " lost before", " that it does not pay", " missing"], -1),
    **dict.fromkeys([" that will spoil", " coming too late", " owed to", " expected to sell", " as safety"], 1),
    " to spare": 1,
}
CLOSED = [{"start": "2026-12-02", "end": "2026-12-08", "type": "closed", "vendor": "Mill"}]
WEEKLY = FRESH | {"delivery_days": "Tue"}


def figures(pattern, reason):
    return [float(each.replace(",", "")) for each in re.findall(pattern, reason)]


def by_hand(reason):
    """Check each step as a buyer would, and return the quantity that they end at."""
    working = re.match(r".*?; so [^;]*", reason)[0]
    terms = [sign * units for words, sign in TERMS.items() for units in figures(UNITS + words, working)]
    assert sum(terms + figures("filled up to " + UNITS, working)) == pytest.approx(0, abs=1e-6), reason
    quantity = sum(figures(UNITS + " missing", working))
    for step in re.findall(r"[\d,.]+ (?:added|taken off) [^;]*", reason):
        quantity += figures(UNITS, step)[0] * (1 if " added " in step else -1)
        assert [quantity] == pytest.approx(figures("making " + UNITS, step)), reason
    return quantity


@pytest.mark.parametrize(
    ("item", "options", "words"),
    [
        (WEEKLY | {"pack_size": 12}, {}, "for packs of 12"),
        (WEEKLY | {"pack_size": 0.25}, {}, "missing"),
        (WEEKLY | {"min_order": 100}, {}, "for the least order"),
        (WEEKLY | {"max_stock": 30}, {}, "within its maximum of 30"),
        (WEEKLY | {"expires_on": "2026-11-30"}, {}, "that will spoil"),
        (WEEKLY | {"on_order": 90, "due_on": "2026-12-06"}, {}, "coming too late"),
        (WEEKLY | {"reserved": 20}, {}, "owed to customers"),
        (WEEKLY, {"spend": 30}, "to keep within --spend"),
        (FRESH, {"events": CLOSED}, "the supplier is closed from Wed 2 Dec to Tue 8 Dec"),
        (FRESH, {"date": "2026-12-23", "country": "DE"}, "no delivery on Christmas Day"),
        (OWN, {}, "added for lots of about"),
        (OWN | {"supplier": "Mill"}, {"events": CLOSED}, "the supplier is closed"),
        (OWN | {"on_order": 300, "due_on": "2026-12-07"}, {}, "since an open order comes on Mon 7 Dec"),
        (OWN | {"order_days": "Fri"}, {}, "since it cannot be ordered today"),
    ],
)
def test_the_figures_give_the_quantity(item, options, words):
    rows = [line(item | {"on_hand": on_hand}, **options) for on_hand in (0, 7.5, 33)]
    assert [by_hand(row["reason"]) for row in rows] == pytest.approx([row["order_now"] for row in rows])
    assert any(words in row["reason"] for row in rows), rows
    assert not any(re.search(r"(plus|less) 0 ", row["reason"]) for row in rows)


def test_items_that_share_a_cycle_are_filled_up():
    shared = {"supplier": "Mill", "delivery_cost": 40, "unit_cost": 2, "holding_rate": 0.2, "lead_time_days": 2}
    rows = [shared | {"item": "Oats", "demand": 3650, "on_hand": 5}, shared | {"item": "Rye", "demand": 900}]
    rows[1]["on_hand"] = 40
    table = termlot.order(rows, "2026-11-30").items
    assert table["reason"].str.contains("it is filled up to").all()
    assert table["reason"].map(by_hand).tolist() == pytest.approx(table["order_now"].tolist())


def test_a_closure_that_moves_nothing_is_not_named():
    between = [CLOSED[0] | {"end": "2026-12-04"}]
    assert "closed" not in line(WEEKLY | {"on_hand": 10}, events=between)["reason"]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({}, "today's order would come on Thu 3 Dec"),
        ({"on_order": 300, "due_on": "2026-12-02"}, "more comes on Wed 2 Dec"),
        ({"on_order": 300, "due_on": "2026-11-29", "on_hand": 0}, "the next order would come on"),
    ],
)
def test_only_what_is_on_order_and_on_time_comes(cells, words):
    message = oats.order(OWN | {"on_hand": 2} | cells).attention["message"][0]
    assert words in message and ("more comes" in message) == ("more comes" in words)


def test_a_usual_days_stock_has_an_even_chance():
    (message,) = oats.order(FRESH | {"on_hand": 40}, sales=oats.records(mean=41)).attention["message"]
    assert message.startswith("it may run out today (chance: about even)")


@pytest.mark.parametrize("lots", [[(9, 0, 110)], [(9, 0, 130)], [(0, 0, 70), (9, 1, 75)], [(9, 0, 45), (9, 1, 200)]])
def test_the_chance_is_that_of_drawn_sales(lots):
    shelf = Shelf(Lot(*lot) for lot in lots)
    drawn = np.random.default_rng(0).poisson(40, (4000, 3)).tolist()
    share = np.mean([shelf.forward(0, sales).unmet > 0 for sales in drawn])
    assert risk_of(shelf, 0, [40.0] * 3, 1.0, 1.0).chance == pytest.approx(share, abs=0.05)


@pytest.mark.parametrize(
    ("chance", "words"),
    [(0.01, "slight"), (0.2, "about 2 in 10"), (0.5, "about even"), (0.8, "about 8 in 10"), (0.97, "almost certain")],
)
def test_a_chance_in_words(chance, words):
    assert words in Risk(chance, 1).words(1)
