"""Recipes on the page: dropped, typed, undone; and what they take off the shelf."""

import datetime
import re
from pathlib import Path

import pandas as pd
import pytest
from own_shop import OwnShop
from pytest import approx
from test_files import START, empty  # noqa: F401
from web import MONDAY, table_rows, text_of

from termlot.shop.books import facts
from termlot.shop.books.export import export
from termlot.shop.reading import read_items

LIST = "Item,Description,Cost,Selling price,In stock,Unit\nL1,Lamb,14,,50,kg\nO1,Onions,1,,20,kg\nC1,Can,0.5,1,100,\n"
RECIPES = "Dish,Ingredient,Amount,Unit\nKebab,Lamb,200,g\nKebab,Onions,50,g\nKebab,Salt,2,g\nSix-pack,Can,6,\n"


def sales(first, end):
    days = [MONDAY + datetime.timedelta(day) for day in range(first, end)]
    return pd.DataFrame({"Date": days, "Kebab": 10, "Six-pack": 2, "Can": 3})


@pytest.fixture
def shop(empty):  # noqa: F811
    empty.use(LIST)
    empty.use(RECIPES, "recipes.csv")
    empty.use(sales(-35, 0))
    return empty


def save(shop, key="", **typed):
    return shop.client.submit(f"/recipe?key={key}", "Save the recipe", **{"do": "save"} | typed)


def undo(shop, back=0):
    action = re.findall(r'href="/history/(\d+)', shop.client.get("/history").text)[back]
    return shop.client.post(f"/history/{action}", {"do": "undo"})


def listed(shop):
    return {row["What is sold"]: row["Uses"] for row in table_rows(shop.client.get("/recipes").text, "Uses")}


def test_sales_take_the_parts_off_the_shelf_and_count_in_the_order(shop):
    assert listed(shop) == {"Kebab": "0.2 kg Lamb, 0.05 kg Onions", "Six-pack": "6 Can"}
    assert shop.on(2).drop(sales(0, 2)) is None
    assert shop.stock == {"L1": 46, "O1": 19, "C1": 70}
    assert "It is used in Kebab" in text_of(shop.client.get("/item?key=L1").text)
    items = read_items(None, settings=export(shop.store, Path("out"), START + 2))
    assert (items.values["demand"] / 365).tolist() == approx([2, 0.5, 15])
    shop.record(facts.Count({"L1": [(0, None)]}, day=START + 2))
    assert OwnShop(shop.client, "shop").morning().proposed["L1"] > 0


def test_sales_that_wait_are_read_again_once_there_are_recipes(empty):  # noqa: F811
    empty.client.drop("recipes.csv", RECIPES.encode())
    empty.client.drop("sales.csv", sales(-35, 0).drop(columns="Can"))
    empty.client.drop("items.csv", LIST.encode())
    for file in (3, 1, 2):
        empty.client.wait()
        assert empty.client.submit(f"/files/{file}", "Use this file", do="use").status == 303
    assert empty.screen() is None and empty.sold("L1", -1) == 2


def test_a_change_holds_from_today_unless_it_is_a_correction(shop):
    shop.on(2).drop(sales(0, 2))
    assert save(shop, "kebab", **{"amount-0": "300 g"}).status == 303
    shop.on(3).drop(sales(2, 3))
    assert shop.stock["L1"] == 50 - 2 - 2 - 3
    undo(shop, 1)
    assert shop.stock["L1"] == 50 - 3 * 2
    assert save(shop, "kebab", **{"amount-0": "0.1", "holds": "past"}).status == 303
    assert shop.stock["L1"] == 50 - 3 * 1


def test_a_file_shows_what_differs_and_can_be_undone(shop):
    screen = text_of(shop.drop(RECIPES.replace("200", "250"), "new.csv"))
    assert (
        "0.25 kg Lamb, 0.05 kg Onions. So far: 0.2 kg Lamb" in screen and "6 Can" not in screen and "'Salt'" in screen
    )
    assert shop.answer() is None and listed(shop)["Kebab"].startswith("0.25")
    undo(shop)
    assert listed(shop)["Kebab"].startswith("0.2 ")


def test_what_is_sold_without_a_recipe_is_offered_one(shop):
    shop.on(1).use("Date,Item,Qty\n2027-01-04,Kebab,10\n2027-01-04,Soup,8\n")
    assert "/recipe?sold=Soup" in shop.client.get("/recipes").text
    assert save(shop, sold="Stock", makes="5 l", **{"part-0": "onions", "amount-0": "2"}).status == 303
    assert save(shop, sold="Soup", **{"part-0": "stock", "amount-0": "250 ml"}).status == 303
    assert shop.sold("O1", 0) == approx(0.5 + 0.8) and "sold=Soup" not in shop.client.get("/recipes").text
    assert "It is a part of Soup" in save(shop, "stock", do="remove").text


FORMS = [
    ({"part-0": "Can", "amount-0": "200 g"}, "it is not known what this is counted in"),
    ({"part-0": "Lamb", "amount-0": "1 l"}, "cannot be converted to kg"),
    ({"part-0": "Lamb", "amount-0": "0"}, "above 0"),
    ({"part-0": "Lamb", "amount-0": "200"}, "Each sale takes 200 kg of Lamb"),
    ({"part-0": "Lamm", "amount-0": "1"}, "is no item of yours"),
    ({"part-0": "Lamb", "amount-0": "1", "part-1": "L1", "amount-1": "1"}, "in an earlier line"),
    ({"part-0": "Lamb", "amount-0": "1", "sold": "kebab"}, "It has a recipe already"),
    ({"part-0": "Kebab", "amount-0": "1", "sold": "Lamb"}, "makes a circle"),
    ({}, "at least one thing"),
]


def test_faults_and_questions_of_the_form(empty):  # noqa: F811
    cells = {"Lamb": "kg", "Can": ""}
    rows = {name[0] + "1": {"item": name[0] + "1", "description": name, "unit": unit} for name, unit in cells.items()}
    empty.record(facts.Cells(rows, day=START), facts.Recipe("Kebab", {"L1": 0.2}, day=START))
    for typed, said in FORMS:
        answer = save(empty, **{"sold": "Stew"} | typed)
        assert answer.status == 422 and said in text_of(answer.text), typed


def test_neither_a_file_nor_an_undo_makes_a_circle(shop):
    assert save(shop, sold="Menu", **{"part-0": "Kebab", "amount-0": "1"}).status == 303
    assert "makes a circle" in shop.drop("sold,item,quantity\nKebab,Menu,1\n")
    assert save(shop, "menu", **{"part-0": "Can"}).status == 303
    assert save(shop, "kebab", **{"part-2": "Menu", "amount-2": "1"}).status == 303
    assert undo(shop, 1).status == 409 and listed(shop)["Menu"] == "1 Can"


def test_a_recipe_outlives_the_renaming_of_its_item_and_takings_count_once(shop):
    renamed = {"C1": {"item": "C2"}, "Six-pack": {"item": "Six-pack", "unit_cost": "3", "price": "5"}}
    shop.record(facts.Cells(renamed, day=START), facts.Balance(0, day=START))
    shop.on(1).drop(sales(0, 1))
    assert shop.stock["C1"] == 85 and shop.books.cash.takings == 2 * 5 + 3 * 1
    assert "Six-pack,C2,6" in export(shop.store, Path("out"), START + 1).with_name("recipes.csv").read_text("utf-8")


def test_one_month_of_sales_stays_a_month_in_the_export(empty):  # noqa: F811
    empty.use(LIST)
    empty.use("Month,Item,Qty\n2026-11,Can,300\n")
    assert read_items(None, settings=export(empty.store, Path("out"), START)).sales[2].units.tolist() == [10] * 30


def test_a_doubtful_column_of_sales_is_asked_about(empty):  # noqa: F811
    empty.use(LIST)
    lines = "Date,Item,Qty,Unit,Consignment\n2027-01-03,Can,1,dozen,own\n2027-01-03,Can,30,each,lent\n"
    assert "Which rows count, by “Consignment”" in empty.drop(lines)
    assert empty.answer({"“own”": "They count", "“lent”": "Leave them out"}) is None or empty.answer() is None
    assert empty.sold("C1", -1) == 12
