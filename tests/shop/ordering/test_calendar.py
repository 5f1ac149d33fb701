"""Order days, working days, holidays and closures; extra deliveries; today's money."""

import oats
import pandas as pd
import pytest
from oats import FRESH, OWN, line

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")


def test_an_empty_shelf_does_not_wait():
    item = FRESH | {"on_hand": 0, "delivery_cost": 12, "delivery_days": "Mon, Wed, Fri"}
    extra = line(item, "2026-12-01")
    assert 15 <= extra["order_now"] <= 130 and str(extra["delivery_date"]) == "2026-12-02"
    assert "extra delivery" in extra["reason"]
    assert line(item | {"on_hand": 90}, "2026-12-01")["order_now"] == 0


@pytest.mark.parametrize("cells", [{"Lead time (working days)": 2}, {"lead_time_days": "2 business days"}])
def test_working_days(cells):
    item = {name: value for name, value in FRESH.items() if name != "lead_time_days"} | cells
    item |= {"on_hand": 40, "delivery_days": "Mon"}
    assert str(line(item, "2026-12-03")["delivery_date"]) == "2026-12-07"
    assert str(line(item, "2026-12-02")["next_order_date"]) == "2026-12-03"
    # Christmas Day is a Friday, so the order for Monday goes out on Wednesday.
    assert str(line(item, "2026-12-23", country="DE")["delivery_date"]) == "2026-12-28"


def test_an_order_goes_out_on_the_last_day_on_which_it_can():
    item = FRESH | {"on_hand": 20, "shelf_life_days": 3}
    assert line(item, "2026-12-05")["order_now"] == 0
    saturday = line(item | {"order_days": "Mon-Sat"}, "2026-12-05")
    assert 8 <= saturday["order_now"] <= 60 and str(saturday["delivery_date"]) == "2026-12-07"
    sales = oats.records("2026-12-05")
    shut_on_sundays = line(item | {"on_hand": 10}, "2026-12-05", sales=sales[sales["date"].dt.day_of_week < 6])
    assert str(shut_on_sundays["delivery_date"]) == "2026-12-07"


@pytest.mark.parametrize(("date", "country", "days"), [("2026-12-23", "DE", 4), ("2027-03-24", "gb-eng", 2)])
def test_the_order_before_a_holiday_covers_it(date, country, days):
    item = FRESH | {"on_hand": 10, "shelf_life_days": 8}
    assert 10 * days <= line(item, date, country=country)["order_now"] <= 90
    assert line(item, date, country=country)["order_now"] >= line(item, date)["order_now"] + 10 * (days - 2)
    as_ever = line(item | {"delivers_on_holidays": "yes"}, date, country=country)
    assert as_ever["next_order_date"] == line(item, date)["next_order_date"]
    # The same sales are covered. The safety may differ, since the forecast's past errors then allow for holidays.
    assert as_ever["reason"].split(", plus")[0] == line(item, date)["reason"].split(", plus")[0]


def test_nothing_arrives_on_a_holiday_or_while_the_shop_is_shut():
    empty = OWN | {"on_hand": 0}
    assert str(line(empty, "2026-12-22", country="DE")["delivery_date"]) == "2026-12-27"
    shut = [{"From": "2026-12-02", "To": "2026-12-06", "Event": "Closed"}]
    assert str(line(empty, events=shut)["delivery_date"]) == "2026-12-07"
    with pytest.raises(termlot.InputError, match="the parts of DE"):
        line(empty, country="DE-XX")


def test_the_order_before_a_closure_covers_it_as_far_as_the_goods_keep():
    closed = [{"start": "2026-12-02", "end": "2026-12-08", "type": "closed", "vendor": "mill"}]
    item = FRESH | {"on_hand": 10}
    # At ten a day, the eight days until the next delivery sell 80, and the twelve for which the oats keep sell 120.
    # The plan's safety alone would go beyond that, so the units that waste more than they save must be taken off.
    covering = line(item, events=closed)
    assert 80 <= covering["order_now"] <= 120 and "would waste more than they save" in covering["reason"]
    assert 30 <= line(item | {"shelf_life_days": 3}, events=closed)["order_now"] <= 45
    assert str(line(item, events=closed)["next_order_date"]) == "2026-12-08"


def test_a_stated_change_raises_the_order():
    item = FRESH | {"on_hand": 10, "delivery_days": "Tue"}
    fair = [{"from": "2026-12-01", "to": "2026-12-07", "event": "fair", "change": "+50%"}]
    raised = line(item, events=fair)
    assert 1.4 < raised["order_now"] / line(item)["order_now"] < 1.6 and "fair sells 50% more" in raised["reason"]


def test_spend_cuts_where_money_saves_least():
    common = FRESH | {"on_hand": 10, "delivery_days": "Tue", "delivery_cost": 5, "pack_size": 6}
    items = [common | {"price": 3}, common | {"item": "Rye", "price": 1.3, "min_order": 24}]
    sales = pd.concat([oats.records(), oats.records(item="Rye", seed=1)])
    free = oats.order(items, sales=sales)
    assert oats.order(items, sales=sales, spend=free.orders["amount"][0]).items.equals(free.items)
    for spend in (0, 10, 11, 60, 110, 140):
        order = oats.order(items, sales=sales, spend=spend)
        dear, cheap = order.items["order_now"]
        assert spend - 24 < order.orders["amount"][0] <= spend
        assert dear % 6 == 0 == cheap % 6 and not 0 < cheap < 24 and dear >= min(spend - 10, 54)
        assert "left out" in order.attention["matter"].tolist()
    assert oats.order(items, sales=sales, spend=60, defaults={"min_delivery_value": 70}).orders["lines"][0] == 0
