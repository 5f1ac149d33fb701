"""Recorded waste beside the plan's."""

import re

import numpy as np
import oats
import pandas as pd
import pytest

import termlot
from termlot.shop.learning.waste import Thrown

pytestmark = pytest.mark.usefixtures("plans_once")

MILK = oats.FRESH | {"shelf_life_days": 5, "delivery_days": "Tue, Fri", "on_hand": 10}
SALES = oats.records()


def thrown(mean):
    return oats.records(mean=mean, seed=1)


def told(result):
    return " ".join(text for text in result.warnings if "thrown away" in text)


@pytest.mark.parametrize(
    ("units", "expected", "exceeds"),
    [
        ([2] * 28, 0.05, True),
        ([2] * 27, 0.05, False),
        ([2] * 28, 0.15, False),
        ([0.1] * 84, 0.0, False),
        ([0] * 83 + [200], 0.0, False),
    ],
)
def test_waste_counts_if_it_is_lasting_and_clearly_more(units, expected, exceeds):
    assert Thrown(np.array(units, float), np.full(len(units), 10.0)).exceeds(expected) == exceeds


def test_the_plan_shows_the_recorded_share_and_stays_as_it_is():
    waste = thrown(2)
    usual, beside = (termlot.plan([MILK], sales=SALES, waste=each) for each in (None, waste))
    units = waste["quantity"].sum()
    assert beside.table.pop("recorded_spoiled_share")[0] == pytest.approx(units / (units + SALES["quantity"].sum()))
    assert beside.table.equals(usual.table) and "freshest_first" in told(beside)
    assert not told(termlot.plan([MILK], sales=SALES, waste=thrown(0.2)))


def test_the_figure_that_is_named_is_the_one_that_made_the_waste():
    """The plan's levels are followed unit by unit, on a shelf whose goods keep for 6 days in place of 9."""
    item = MILK | {"delivery_days": "Tue", "shelf_life_days": 9}
    level = termlot.plan([item], sales=SALES).table["order_up_to"][0]
    last_days, coming, lost = [], 0, []
    for day, (date, wanted) in enumerate(zip(SALES["date"], SALES["quantity"], strict=True)):
        last_days += [day + 5] * coming
        coming = int(level - len(last_days)) * (date.weekday() == 0)
        left = last_days[wanted:]
        last_days = [last for last in left if last > day]
        lost.append(len(left) - len(last_days))
    assert 'shelf_life_days "6"' in told(termlot.plan([item], sales=SALES, waste=SALES.assign(quantity=lost)))


def test_a_steady_item_that_is_taken_to_keep_is_given_the_spoilage_that_would_lose_as_much():
    rice = {"item": "Oats", "demand": 3650, "unit_cost": 1, "order_cost": 8, "holding_rate": 0.2}
    plan = termlot.plan([rice], waste=SALES.assign(quantity=1))
    rate = float(re.search(r'as if it kept. With spoilage "([\d.]+)% per day"', told(plan))[1]) / 100
    assert rate * plan.table["cycle_days"][0] / 2 == pytest.approx(1 / 11, rel=0.15)


def test_a_morning_knows_only_earlier_waste():
    assert "of 'Oats' was thrown away in 84 days" in told(oats.order(MILK, waste=thrown(3)))
    later = thrown(3).assign(date=lambda table: table["date"] + pd.Timedelta(days=70))
    assert "under four weeks of waste" in " ".join(oats.order(MILK, waste=later).warnings)


def test_a_replay_has_what_was_thrown_away_on_its_own_days():
    replay = termlot.replay([MILK], "2026-11-27", sales=SALES, waste=SALES.assign(quantity=3))
    assert replay.items["recorded_spoiled_share"][0] == pytest.approx(9 / (9 + SALES["quantity"][-3:].sum()))
    assert told(replay)
