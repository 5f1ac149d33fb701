"""The simulated rules: what each orders, how it is varied, and how it is told."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from termlot.data.calendar import ReviewSchedule
from termlot.data.sales import Sales
from termlot.runners.stochastic.kernel import Rules, order_size
from termlot.runners.stochastic.rules import Levels, Lots, cover

RULES = Rules(least=12, most=60, pack=6, credit_from=0, waiting=0, life=3)
ITEM = SimpleNamespace(sales=Sales(10, 4), lead=2, rules=RULES, spread=lambda days: 4 * math.sqrt(days))
MONDAY_AND_SATURDAY = Levels(ReviewSchedule((0, 5)), (55, 45))


def orders(rule, position):
    return [order_size(position, *row, RULES) for row in rule.rows(ITEM.lead)]


@pytest.mark.parametrize(("position", "ordered"), [(31, 0), (30, 24), (7, 24), (6, 48), (-99, 48)])
def test_lots_lift_the_position_above_the_point_within_the_largest_order(position, ordered):
    assert orders(Lots(point=30, lot=24), position) == [ordered]


def test_levels_are_ordered_a_lead_time_ahead_in_whole_packs():
    assert orders(MONDAY_AND_SATURDAY, position=30) == [0, 0, 0, 18, 0, 30, 0]
    assert orders(MONDAY_AND_SATURDAY, position=54) == [0, 0, 0, 0, 0, 12, 0]
    assert orders(Levels(ReviewSchedule((1,), weeks=2), (99,)), position=0) == [0] * 13 + [60]


def test_a_level_covers_the_lead_time_and_the_gap_as_far_as_it_keeps():
    means, spreads = cover(ITEM, MONDAY_AND_SATURDAY.rhythm)
    assert means.tolist() == [50, 40] and spreads.tolist() == pytest.approx([4 * 5**0.5, 8])


@pytest.mark.parametrize("rule", [Lots(point=3, lot=24), MONDAY_AND_SATURDAY])
def test_a_rule_is_varied_around_itself(rule):
    others = rule.around(ITEM, np.array([-9, 0, 1]))
    assert others[0] == rule and len(others) == 2  # far less would be below 0
    (level,), (higher,) = (each.level.values() for each in others)
    assert rule.spread(ITEM) < higher - level < 2 * rule.spread(ITEM)
    assert list(rule.shifted(2).level.values()) == [level + 2]


def test_columns_and_words():
    lots = Lots(point=30, lot=24)
    assert lots.columns == {"reorder_point": 30, "order_quantity": 24}
    assert (lots.cycle_days(ITEM, 99), lots.cycle_days(ITEM, 2), MONDAY_AND_SATURDAY.cycle_days(ITEM, 2)) == (2.4, 2, 7)
    assert lots.words(2, 2.4) == "Order 24 units when stock and open orders fall to 30, about every 2.4 days"
    assert MONDAY_AND_SATURDAY.columns == {"order_up_to": 55, "every": 1, "delivered_on": "Mon, Sat"}
    assert MONDAY_AND_SATURDAY.words(2, 3.5) == "Order 2 days before each delivery, up to 55 for Mon, 45 for Sat"


def test_a_reorder_point_stands_against_the_lead_time_and_the_day_until_the_next_look():
    assert Lots(point=3, lot=24).spread(ITEM) == pytest.approx(4 * 3**0.5)
