"""What each saved policy orders on a morning, with nothing planned and nothing simulated."""

import datetime

import msgspec
import numpy as np
import pytest

from termlot import Item
from termlot.data.purchasing.offer import Offer
from termlot.data.sales import Sales
from termlot.data.stock import Batch, OpenOrder, Stock
from termlot.runners.planning.one_item import catalogue_of
from termlot.runners.stochastic.item import DayItem
from termlot.shop.calendars import ShopCalendar
from termlot.shop.forecasting.outlook import outlook_of
from termlot.shop.ordering.article import Article
from termlot.shop.ordering.policies import policy_of
from termlot.shop.ordering.stock import shelf_of
from termlot.shop.saved_plan.decisions import Decision
from termlot.shop.saved_plan.policies import Ordering, PeriodicReview, Planned, ReorderPoint, Turn

DATE = datetime.date(2027, 1, 4)
MONDAY = DATE.toordinal()
TURNS = (Turn(weekday=1, sales=40, safety=5), Turn(weekday=4, sales=50, safety=9))
TUESDAY_AND_FRIDAY = PeriodicReview(turns=TURNS, weeks=1, counts_from=DATE, by_age=False)
LOTS = ReorderPoint(lot=60, point=28, steady=False)


def article_of(ordering, today=MONDAY):
    """Ten are sold a day, and an order takes one."""
    items = catalogue_of(Item(demand=3650, unit_cost=1, price=2, order_cost=1, holding_rate=0.2, lead_time_days=1))
    cells = items.complete(np.arange(1)).row(0)
    item = DayItem(cells, Offer.of(cells), Sales(10, 0), price=2, credit=0, fill_target=0, lot=0, point=0)
    given = {"way": 0, "price": 2, "customer_credit_days": 0, "daily_sales": 10, "sales_factor": 1, "target_price": 0}
    calendar = ShopCalendar(items).of(0, today)
    outlook = outlook_of(items, 0, today, 1.0)
    return Article(0, item, Decision(ordering=ordering, **given), None, calendar, outlook, np.inf, None, "optimal")


def morning(ordering, on_hand, day=0, on_order=0, joins=False):
    """Return the quantity, and the day of the next order."""
    article = article_of(ordering, MONDAY + day)
    policy = policy_of(article)
    line = policy.planned_line(shelf_of(article, Stock([Batch(on_hand)], [OpenOrder(on_order, MONDAY + day + 1)])))
    if joins:
        policy.join_delivery(line)
    return line.quantity, policy.next_order(line) - MONDAY


def test_a_turn_orders_up_to_its_sales_and_safety():
    assert morning(TUESDAY_AND_FRIDAY, on_hand=20) == (40 + 5 - 20, 3)
    assert morning(TUESDAY_AND_FRIDAY, on_hand=20, day=3, on_order=7) == (50 + 9 - 27, 7)
    assert morning(TUESDAY_AND_FRIDAY, on_hand=0, day=1, joins=True) == (0, 3)


def test_sales_that_are_lost_before_the_delivery_are_not_ordered_by_age():
    assert morning(TUESDAY_AND_FRIDAY, on_hand=0)[0] == 45
    assert morning(msgspec.structs.replace(TUESDAY_AND_FRIDAY, by_age=True), on_hand=0)[0] == 35


def test_a_lot_is_ordered_at_the_point_and_not_above():
    assert morning(LOTS, on_hand=28) == (60, 6)
    assert morning(LOTS, on_hand=29) == morning(LOTS, on_hand=15, on_order=14) == (0, 1)
    assert morning(LOTS, on_hand=68) == (0, 4)


def test_a_steady_item_orders_before_its_point_and_falls_into_step():
    steady = ReorderPoint(lot=60, point=10, steady=True, common_cycle_days=6)
    assert (morning(steady, on_hand=19)[0], morning(steady, on_hand=21)[0]) == (60, 0)
    assert morning(steady, on_hand=40, joins=True)[0] == 30
    assert morning(steady, on_hand=65, joins=True)[0] == 0


def test_what_each_policy_expects():
    article = article_of(LOTS)
    item, calendar = article.item, article.calendar
    expected = {TUESDAY_AND_FRIDAY: (4, 40, 35, 7, 4, MONDAY + 4), LOTS: (6, 60, 60, 8, 1, MONDAY + 2)}
    for each, figures in expected.items():
        sizes = (each.longest_cycle(10), each.largest_order(10), each.mean_order(10))
        assert (*sizes, each.usual_safety(item), each.review_days, each.next_arrival(calendar, MONDAY + 1)) == figures
    assert TUESDAY_AND_FRIDAY.planned(item, 41, weekday=4) == Planned(5, 50, 9)
    assert TUESDAY_AND_FRIDAY.planned(item, 41, weekday=None) == Planned(4, 40, 5)
    assert TUESDAY_AND_FRIDAY.past_deliveries(calendar, MONDAY + 8, MONDAY + 2) == [MONDAY + 8, MONDAY + 4]
    assert LOTS.past_deliveries(calendar, MONDAY + 8, MONDAY) == []


@pytest.mark.parametrize(
    ("ordering", "fields", "words"),
    [
        (
            TUESDAY_AND_FRIDAY,
            "rule turns weeks counts_from by_age projected promised planned_weekdays",
            "It is planned for Tue, Fri",
        ),
        (LOTS, "rule lot point steady common_cycle_days by_age projected", "About 60 are ordered when 28 are left"),
    ],
)
def test_what_each_policy_saves_and_says(ordering, fields, words):
    assert list(msgspec.to_builtins(ordering)) == fields.split()
    assert msgspec.json.decode(msgspec.json.encode(ordering), type=Ordering) == ordering
    assert ordering.words() == words
