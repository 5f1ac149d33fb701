"""Customers who pick, short-dated orders, and what the books show, through the page's forms."""

import datetime
import re
from pathlib import Path

import pandas as pd
import pytest
from own_shop import OwnShop
from past_weeks import MILK, TODAY, deliveries, fill, opening, waste
from web import MONDAY, serving, text_of

import termlot
from termlot.shop.books import facts
from termlot.shop.books.export import export
from termlot.shop.books.lessons import news_since_learnt
from termlot.shop.page.work.learning import make_lessons
from termlot.shop.page.work.reading import read_file
from termlot.shop.page.work.scheduler import Scheduler

pytestmark = pytest.mark.usefixtures("plans_once")

ITEM = "/item?key=Milk"
RICE = {name: text for name, text in MILK.items() if name != "shelf_life_days"} | {"item": "Rice", "demand": "3650"}


@pytest.fixture
def shop(monkeypatch):
    monkeypatch.setattr(Scheduler, "_next_job", lambda *_: None)
    with serving("shop") as client:
        yield OwnShop(client, "shop")


def screen(shop, path="/"):
    return text_of(shop.client.get(path).text)


def cell(shop, name, key="Milk"):
    return shop.books.items.in_force(key).get(name)


def learn(shop, *past):
    fill(shop.store, *past)
    shop.morning().run(make_lessons)
    return screen(shop, "/lessons")


def test_self_service_is_asked_once_and_holds_for_what_spoils(shop):
    fill(shop.store, *opening([MILK, RICE]))
    form = shop.morning().client.forms("/", "serve themselves")[0]
    assert form[1]["freshest_first"] == "50"
    assert shop.client.post(form[0], form[1] | {"do": "yes", "freshest_first": "150"}).status == 422
    assert shop.client.post(form[0], form[1] | {"do": "yes"}).status == 303
    assert [cell(shop, "freshest_first", key) for key in ("Milk", "Rice")] == ["50%", None]
    assert "serve themselves" not in screen(shop)
    assert shop.client.post(form[0], form[1] | {"do": "no"}).status == 409
    assert shop.client.forms("/items/new", "freshest_first")[0][1]["freshest_first"] == "50"

    shop.client.drop("items.csv", pd.DataFrame([MILK, MILK | {"item": "Cream"}, RICE]).drop(columns="demand"))
    shop.run(read_file, 1)
    shop.client.confirm(shop.client.submit("/files/1", "Use this file", do="use"))
    shop.run(read_file, 1)
    assert cell(shop, "freshest_first", "Cream") == "50%"


@pytest.mark.parametrize(("name", "ends", "beyond"), [("freshest_first", (0, 100), -1), ("supply_rate", (80, 100), 0)])
def test_both_shares_are_edited_on_an_item_and_on_many(shop, name, ends, beyond):
    fill(shop.store, *opening([MILK, RICE]))
    for percent in ends:
        assert shop.client.submit(ITEM, "Save the changes", **{name: percent}).status == 303
        assert cell(shop, name) == f"{percent}%"
    for percent in (beyond, 101):
        assert "at most 100 %" in shop.client.submit(ITEM, "Save the changes", **{name: percent}).text
    shop.client.confirm(shop.client.submit("/items/change", "What changes", **{name: "70"}))
    assert cell(shop, name) == cell(shop, name, "Rice") == "70%"


def test_an_open_order_keeps_its_last_day_into_the_order_and_the_stock(shop):
    line = facts.Line("Milk", "Milk", None, None, 90, 1, 1.0, None, TODAY)
    fill(shop.store, *opening(), facts.Order("D-1", "Dairy", "Dairy", [line], day=TODAY - 1, order=1))
    assert shop.morning().proposed["Milk"] == 0
    last_day = MONDAY + datetime.timedelta(1)
    assert shop.client.submit("/orders/1", "expires-0", do="dates", **{"expires-0": last_day}).status == 303
    assert "keep until Tue 5 Jan" in screen(shop, ITEM) and shop.morning().proposed["Milk"] > 24
    shop.client.submit("/deliveries", 'value="all"', do="all")
    assert shop.books.ledgers(["Milk"])["Milk"].batches == [(90, TODAY + 1)]


def test_a_lesson_changes_nothing_until_it_is_taken_and_can_be_undone(shop):
    told = learn(shop, *opening(), *deliveries(came=(30, 36, 33, 35)))
    assert "Of its last 8 orders 80% came, and the plan counts on all" in told
    assert int(re.search(r"worth about (\d+) a year", told)[1]) > 20
    assert all("80% of an order coming" in screen(shop, path) for path in ("/", ITEM)) and not cell(shop, "supply_rate")
    with shop.store.reading() as db:
        assert news_since_learnt(db, shop.books) is None

    before = shop.proposed["Milk"]
    answer = shop.client.submit("/", "Plan with that", do="take")
    assert cell(shop, "supply_rate") == "80%" and shop.morning().proposed["Milk"] > 1.15 * before
    assert "Plan with that" not in screen(shop)
    shop.client.submit(answer.headers["location"], "Undo", do="undo")
    assert not cell(shop, "supply_rate") and "Plan with that" in screen(shop)

    shop.client.submit("/", "Plan with that", do="dismiss")
    shop.run(make_lessons)
    assert not cell(shop, "supply_rate") and "No figure is in question" in screen(shop, "/lessons")


def test_the_dates_on_arrival_explain_the_waste_and_lateness_goes_to_the_supplier(shop):
    told = learn(shop, *opening(), *deliveries(life=(4,), late=(-1, 1)), *waste())
    assert "shelf life of 4 days? It is worth" in told and "threw away" not in told
    assert "about 1 day off its day?" in screen(shop, "/supplier?name=Dairy")


def test_waste_is_put_down_to_picking_and_is_in_the_export(shop):
    assert re.search(
        r"threw away 1\d% of it .* customers taking the freshest\? It is", learn(shop, *opening(), *waste())
    )
    settings = export(shop.store, Path("out"), TODAY)
    assert pd.read_csv("out/waste.csv")["quantity"].sum() == sum(each.units["Milk"] for each in waste())
    with pytest.warns(termlot.TermlotWarning, match="of 'Milk' was thrown away"):
        assert termlot.order(date=MONDAY, settings=settings).items["order_now"].tolist() == [shop.proposed["Milk"]]
