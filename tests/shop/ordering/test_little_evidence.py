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


def kept_order(items, before, since, today=MONDAY, **options):
    """Return the order of Tea, whose plan was kept before its latest sales."""
    termlot.plan(items, sales=records(Tea=before, Rice=usual(9, len(before))), save_plan="plan.json")
    sales = records(Tea=before + since, Rice=usual(9, len(before + since)))
    sales["date"] += today - MONDAY
    return termlot.order(items, today, sales=sales, plan="plan.json", **options).items.iloc[0]


def test_a_bare_shelf_is_tried_at_its_best_recent_sales():
    item = WEEKLY | {"on_hand": 0, "shelf_life_days": 10, "min_delivery_value": 100, "delivery_cost": 5}
    line = kept_order([item], usual(8), [1, 0, 1, 0, 1, 1, 0, 1, 0, 0])
    assert line["order_now"] == 50 and "hides its sales" in line["reason"]
    assert kept_order([item], usual(8), [1, 0, 1, 0, 1, 1, 0, 1, 0, 0] * 2)["order_now"] == 0


def test_a_season_that_has_ended_is_not_filled_up_to_the_least_value():
    item = WEEKLY | {"on_hand": 0, "shelf_life_days": 30, "min_delivery_value": 20}
    assert kept_order([item], usual(8), [0] * 20)["order_now"] == 0


@pytest.mark.parametrize(("stocked_count", "is_early"), [(0, True), (1, True), (2, False)])
def test_a_turn_is_ordered_early_only_if_half_of_the_suppliers_shelves_are_bare(stocked_count, is_early):
    others = [WEEKLY | {"item": f"Jam {number}", "on_hand": 90, "demand": 900} for number in range(stocked_count)]
    line = kept_order([WEEKLY | {"on_hand": 0, "shelf_life_days": 10}, *others], usual(8), [0], today=day(-3))
    assert (line["order_now"] > 50) == is_early


def test_a_new_item_without_stock_does_not_wait_for_its_last_order_day():
    items = [WEEKLY | {"on_hand": 0, "demand": 3650}]
    sales = records(Rice=usual(9))[:-3]
    line = termlot.order([*items, TEA | {"item": "Rice", "on_hand": 0}], day(-3), sales=sales).items.iloc[0]
    assert line["order_now"] >= 70 and line["delivery_date"] == day(1)


def test_a_new_item_is_ordered_though_a_little_of_its_pack_will_expire():
    items = [TEA | {"on_hand": 0, "demand": 800, "pack_size": 12, "shelf_life_days": 5}, TEA | {"item": "Rice"}]
    order = termlot.order(items, MONDAY, sales=records(Rice=usual(9)))
    assert order.items["order_now"][0] == 12


def test_what_is_on_order_for_a_delivery_counts_towards_its_least_value():
    item = WEEKLY | {"on_hand": 0, "min_delivery_value": 100}
    line = kept_order([item], usual(8), [], open_orders=[{"item": "Tea", "quantity": 50, "due_on": day(1)}])
    assert 0 < line["order_now"] < 30 and "fill" not in line["reason"]


@pytest.mark.parametrize("plain_means_win", [False, True])
def test_a_fall_is_not_taken_for_an_empty_shelf_while_little_sells(plain_means_win, monkeypatch):
    monkeypatch.setattr("termlot.shop.forecasting.errors.Errors.plain_is_better", plain_means_win)
    fallen = [1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1]
    sales = records(Tea=usual(6) + fallen, Rice=usual(9, 100))
    assert termlot.forecast([{"item": "Tea"}], sales=sales).days["forecast"][:7].mean() < 1


def test_a_new_item_takes_no_weekday_pattern_from_a_first_week_that_sold_out():
    sales = records(Tea=[14, 18, 11, 4, 0, 0, 0], Rice=usual(9))
    days = termlot.forecast([{"item": "Tea"}, {"item": "Rice"}], sales=sales).days.query("item == 'Tea'")
    assert days["forecast"][:7].max() < 1.3 * days["forecast"][:7].min()


def test_a_review_does_not_give_up_an_item_whose_empty_days_hid_its_sales():
    item = WEEKLY | {"on_hand": 0, "shelf_life_days": 5, "delivery_cost": 45}
    review_day = datetime.date.fromordinal(MONDAY.toordinal() - (MONDAY.toordinal() - 1) % 84)
    sales = records(Tea=usual(8, 140) + ([0] * 10 + usual(8, 4)) * 6, Rice=usual(9, 224))
    sales["date"] += review_day - MONDAY
    assert termlot.plan([item], sales=sales).table["status"][0] == "no_optimum"
    line = termlot.order([item], review_day, sales=sales).items.iloc[0]
    assert line["status"] == "optimal" and line["next_order_date"] <= review_day + datetime.timedelta(14)


def test_orders_are_raised_to_a_least_value_where_the_rest_pays_for_the_waste():
    item = WEEKLY | {"demand": 2200, "demand_sd": 2.5, "shelf_life_days": 5, "min_delivery_value": 80, "on_hand": 0}
    row = termlot.plan([item]).table.iloc[0]
    assert row["status"] == "optimal" and "to reach min_delivery_value" in row["message"]
    sold = 5 * 2200 / 365
    assert row["annual_profit"] == pytest.approx(365 / 7 * (4 * sold - 2 * row["order_quantity"] - 1), rel=0.05)
    assert 40 <= row["order_quantity"] <= 41 and termlot.order([item], MONDAY).items["order_now"][0] >= 40
    assert termlot.plan([item | {"min_delivery_value": 130}]).table["status"][0] == "infeasible"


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
    goods[0].rates[:] = 50
    assert set(changing_shops.faults_of(goods[0])) == {"empty", "too much"}
