"""New items, sudden jumps and falls, and the safety net."""

import datetime
from pathlib import Path

import changing_shops
import pandas as pd
import pytest

import termlot

pytestmark = [pytest.mark.usefixtures("plans_once"), pytest.mark.filterwarnings("ignore::termlot.TermlotWarning")]

BUYING = Path(__file__).parents[2] / "reference" / "buying"
MONDAY = datetime.date(2027, 1, 11)
TEA = {"item": "Tea", "unit_cost": 2, "price": 4, "holding_rate": 0.2, "lead_time_days": 1, "order_cost": 10}
WEEKLY = TEA | {"supplier": "W", "delivery_days": "Tue", "delivery_cost": 1, "order_cost": 0}


def day(number):
    return MONDAY + datetime.timedelta(number)


def records(**units):
    """Each item's sales, which end on the eve of MONDAY."""
    columns = {name: pd.Series(own, pd.date_range(end=day(-1), periods=len(own))) for name, own in units.items()}
    return pd.DataFrame(columns).fillna(0).rename_axis("date").reset_index()


def usual(mean, days=84):
    return [mean + (-2, 1, 0, 2, -1)[number % 5] for number in range(days)]


def sample(name, on_calendar):
    items = pd.read_csv(BUYING / name / "items.csv").head(1)
    if not on_calendar:
        items = items.drop(columns="delivery_days").rename(columns={"delivery_cost": "order_cost"})
    return items, pd.read_csv(BUYING / name / "sales.csv").iloc[:, :2]


@pytest.mark.parametrize("kept", [None, "plan.json"])
@pytest.mark.parametrize("on_calendar", [True, False])
@pytest.mark.parametrize(("name", "least", "most"), [("new-item", 30, 70), ("three-busy-days", 24, 480)])
def test_a_short_order_is_followed_by_an_early_one(name, least, most, on_calendar, kept):
    items, sales = sample(name, on_calendar)
    if kept:
        termlot.plan(items, sales=sales[:-3], save_plan=kept)
    line = termlot.order(items, MONDAY, sales=sales, plan=kept).items.iloc[0]
    assert least <= line["order_now"] <= most and line["delivery_date"] == day(1)
    assert line["next_order_date"] <= day(14) and "look again by" in line["reason"]
    assert ("14 days of records" if name == "new-item" else "only 3 days ago") in line["reason"]


def test_a_jump_is_trusted_for_longer_as_it_lasts():
    item = TEA | {"on_hand": 0}
    termlot.plan([item], sales=records(Tea=usual(5)), save_plan="plan.json")
    sales = [records(Tea=usual(5) + usual(40, days)) for days in (4, 14, 50)]
    early, later, settled = (termlot.order([item], MONDAY, sales=own, plan="plan.json") for own in sales)
    before = termlot.order([item], MONDAY, sales=records(Tea=usual(5)), plan="plan.json")
    lots = [order.items["order_now"][0] for order in (before, early, later, settled)]
    assert lots[1] < 1.1 * lots[0] and lots[2] == pytest.approx(14 * 40, rel=0.1) and lots[3] > 2.5 * lots[0]
    assert "sales changed" in set(early.attention["matter"]) - set(settled.attention["matter"])


def test_after_a_sudden_fall_goods_that_keep_are_held_for_a_return():
    line = termlot.order([WEEKLY | {"on_hand": 10}], MONDAY, sales=records(Tea=[*usual(30), 4, 5, 3])).items.iloc[0]
    assert 7 * 30 <= line["order_now"] + 10 <= 9 * 30
    assert "fell from about 30 to 4 a day" in line["reason"] and line["next_order_date"] == day(7)


def test_days_without_a_sale_count_only_if_there_was_stock():
    sales = records(Tea=usual(30) + [0] * 12, Rice=usual(9, 96))
    rice = WEEKLY | {"item": "Rice", "on_hand": 20}
    empty, stocked = (termlot.order([WEEKLY | {"on_hand": own}, rice], MONDAY, sales=sales).items for own in (0, 40))
    assert 180 <= empty["order_now"][0] <= 270 and "probably since it ran out" in empty["reason"][0]
    assert stocked["order_now"][0] < 30
    early = termlot.order([WEEKLY | {"on_hand": 0}, rice], day(-3), sales=sales[:-3]).items.iloc[0]
    assert early["order_now"] >= 180 and early["delivery_date"] == day(1)


def test_after_the_end_of_a_season_only_the_least_order_is_tried():
    items = [WEEKLY | {"item": name, "shelf_life_days": 10, "on_hand": 0} for name in ("Tea", "Rice")]
    termlot.plan(items, sales=records(Tea=usual(30), Rice=usual(9)), save_plan="plan.json")
    sales = records(Tea=usual(30) + [0] * 15, Rice=usual(9, 99))
    line = termlot.order(items, MONDAY, sales=sales, plan="plan.json").items.iloc[0]
    assert line["order_now"] == 1 and "has not sold for 15 days" in line["reason"]


@pytest.mark.parametrize("cells", [{"demand": 7300}, {"like": "Rice"}, {"like": "Beans"}])
def test_a_first_guess_fades_as_the_records_grow(cells):
    items = [{"item": "Tea", **cells}, {"item": "Rice"}, {"item": "Beans", "demand": 7300}]
    sales = [records(Tea=[14] * days, Rice=usual(20)) for days in (1, 7, 56)]
    first, soon, late = (termlot.forecast(items, MONDAY, sales=own).items["next_week"][0] / 7 for own in sales)
    assert 20 > first > 18 > soon > 15 > late > 13.5


@pytest.mark.parametrize("cells", [{}, {"delivery_days": "Mon", "pack_size": 1, "min_order": 10, "delivery_cost": 5}])
def test_an_order_that_never_fits_is_named_and_not_promised(cells):
    order = termlot.order(pd.read_csv(BUYING / "pack-above-max-stock" / "items.csv").assign(**cells), "2027-03-10")
    messages = " ".join(order.attention["message"])
    assert "max_stock of 6" in messages and "would come" not in messages + order.items["reason"][0]
    assert order.items["next_order_date"].isna().all() and order.orders["next_order_date"].isna().all()


def test_max_stock_does_not_leave_a_shelf_empty_until_its_turn():
    items, _ = sample("new-item", on_calendar=True)
    line = termlot.order(items.assign(max_stock=36, demand_sd=2), MONDAY).items.iloc[0]
    assert (line["order_now"], line["delivery_date"]) == (36, day(1))


def test_a_pack_that_would_mostly_expire_is_not_ordered():
    item = TEA | {"on_hand": 0, "pack_size": 48, "shelf_life_days": 5, "order_cost": 1}
    termlot.plan([item], sales=records(Tea=usual(30)), save_plan="plan.json")
    order = termlot.order([item], MONDAY, sales=records(Tea=usual(30) + [1, 2] * 30), plan="plan.json")
    assert order.items["order_now"][0] == 0 and order.items["next_order_date"].isna().all()
    assert "of its least order of 48 would sell in time" in " ".join(order.attention["message"])


def test_generated_shops_have_neither_fault():
    goods = changing_shops.draw_goods(seed=5, shop_count=2, days=14, courses=("spike", "end"))
    changing_shops.follow(goods, 14, Path("plan.json"))
    assert not any(map(changing_shops.faults_of, goods)) and all(good.sold for good in goods)
    goods[0].empty, goods[0].orders = list(range(14)), [(0, 1e6)]
    assert set(changing_shops.faults_of(goods[0])) == {"empty", "too much"}
