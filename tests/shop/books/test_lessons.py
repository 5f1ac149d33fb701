"""The figures that deliveries and waste call into question."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from past_weeks import DAIRY, MILK, TODAY, deliveries, fill, opening, waste

from termlot.shop.books import facts, lessons
from termlot.shop.books.books import books_of
from termlot.shop.books.migration import bring_up_to_date
from termlot.shop.books.store.database import Store

IDS = itertools.count(10)
ANY_DAY = {"lead_time_days": "1"}


@pytest.fixture
def books():
    """Return the books with some further facts."""
    store = Store(Path("shop"))
    with store.locked("here"):
        bring_up_to_date(store)
    fill(store)
    with store.reading() as db:
        with_facts = books_of(db, TODAY).with_facts
    return lambda *more: with_facts(*(replace(fact, id=next(IDS)) for fact in more))


def proposed(books):
    lives = lessons.lives_on_arrival(books)
    found = [*lessons.life_lessons(books, lives), *lessons.supply_lessons(books), *lessons.late_lessons(books)]
    owners = [cells for each in found for cells in (*each.change.items.values(), *each.change.suppliers.values())]
    return {name: text for cells in owners for name, text in cells.items()}


@pytest.mark.parametrize(
    ("supplier", "past", "cells"),
    [
        (DAIRY, {}, {}),
        (DAIRY, {"life": (4, 3, 4, 5)}, {"shelf_life_days": "4"}),
        (DAIRY, {"life": (9,)}, {"shelf_life_days": "9"}),
        (DAIRY, {"life": (4,), "count": 4}, {}),
        (DAIRY, {"life": (2, 9, 3, 6)}, {}),
        (DAIRY, {"life": (2, None, None), "count": 18}, {}),
        (DAIRY, {"came": (30, 36, 33, 35)}, {"supply_rate": "80%"}),
        (DAIRY, {"came": (0, 42, 42, 42, 42, 42, 42, 42)}, {}),
        (DAIRY, {"came": (60,)}, {}),
        (DAIRY, {"came": (5,)}, {}),
        (ANY_DAY, {"late": (2,)}, {"lead_time_days": "3"}),
        (ANY_DAY, {"late": (-1,)}, {"lead_time_days": "0"}),
        (ANY_DAY, {"late": (1, 3)}, {"lead_time_days": "3", "lead_time_sd_days": "1"}),
        (ANY_DAY, {"late": (-1, 1)}, {"lead_time_sd_days": "1"}),
        (ANY_DAY, {"late": (3, 0, 0, 0, 0, 0, 0, 0)}, {}),
        ({"lead_time_days": "2 working days"}, {"late": (3, 1)}, {"lead_time_days": "3 working days"}),
        (DAIRY, {"late": (1,)}, {"lead_time_sd_days": "1"}),
    ],
)
def test_a_figure_is_proposed_on_enough_evidence_and_not_again_once_it_is_taken(books, supplier, past, cells):
    assert proposed(books(*opening(supplier=supplier), *deliveries(**past))) == cells
    if "lead_time_days" not in cells:  # which is judged by the orders that follow it
        assert proposed(books(*opening([MILK | cells], supplier), *deliveries(**past))) == {}


def test_what_came_before_a_change_says_nothing_of_the_new_figure(books):
    past = [*opening(supplier=ANY_DAY), *deliveries(came=(30,), late=(2,), life=(3,))]
    assert len(proposed(books(*past))) == 3
    change = facts.Cells(
        {"Milk": {"shelf_life_days": "7", "supply_rate": "95%"}}, {"Dairy": {"lead_time_days": "3"}}, day=TODAY
    )
    assert proposed(books(*past, change)) == {}


def test_an_order_that_is_still_awaited_is_not_short(books):
    awaited = [each for each in deliveries(came=(30,)) if not isinstance(each, facts.Expected)]
    assert proposed(books(*opening(), *awaited)) == {}


def test_true_figures_are_seldom_called_into_question(books):
    rng = np.random.default_rng(1)
    true = MILK | {"supply_rate": "80%", "lead_time_sd_days": "1"}
    alarms = 0
    for _ in range(200):
        came, late, life = rng.uniform(0.6, 1, 8) * 42, rng.normal(0, 1, 8).round(), rng.integers(4, 9, 8)
        past = deliveries(came=came.tolist(), late=late.astype(int).tolist(), life=life.tolist())
        alarms += bool(proposed(books(*opening([true], ANY_DAY), *past)))
    assert alarms <= 20  # four tests, each wrong in about one case of fifty


def test_only_waste_that_was_entered_counts_and_none_from_before_a_change(books):
    assert lessons.thrown_lately(books(*opening(), *deliveries(life=(1,)))) == {}
    thrown = lessons.thrown_lately(books(*opening(), *waste((6,))))["Milk"]
    assert thrown.units.sum() == 6 * 23 and thrown.share == pytest.approx(2 / 14, abs=0.01)
    change = facts.Cells({"Milk": {"freshest_first": "50%"}}, day=TODAY - 20)
    assert len(lessons.thrown_lately(books(*opening(), *waste(), change))["Milk"].units) == 20 - 6
