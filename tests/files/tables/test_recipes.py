"""What is sold is not always what is bought."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from small_tables import table

import termlot
from termlot.files.settings import Settings, load_settings, save_settings
from termlot.files.tables.items import read_catalogue
from termlot.shop.reading import read_items

SAMPLE = Path(__file__).parents[2] / "reference/buying/recipes"
COSTS = {"unit_cost": 2, "order_cost": 5, "holding_rate": 0.2}
ITEMS = [{"item": "Lamb", "Unit": "kg", **COSTS}, {"item": "Oil", "Unit": "l", **COSTS}, {"item": "Can", **COSTS}]
KEBABS = "date,item,quantity / 2026-11-02,Kebab,10 / 2026-11-03,Kebab,20"


def read(recipes, sales=KEBABS, items=ITEMS, **options):
    sales = sales and table(sales, "sales.csv")
    return read_catalogue(items, Settings(sales=sales, recipes=table(recipes, "recipes.csv"), **options))


def used(*given, **options):
    items = read(*given, **options)
    return {name: each.units.tolist() for name, each in zip(items.names, items.sales, strict=True) if each}


def warnings(*given, **options):
    return [notice for notice in read(*given, **options).notices if notice.warning]


def test_a_restaurant_sells_dishes_and_buys_ingredients():
    items = read_items(SAMPLE / "items.csv", sales=SAMPLE / "sales.csv", recipes=SAMPLE / "recipes.csv")
    assert (items.values["demand"] / 365).tolist() == approx([9, 1.5], rel=0.01)
    assert not [notice for notice in items.notices if notice.warning]


def test_the_command_and_saved_settings(cli):
    tables = ["--sales", SAMPLE / "sales.csv", "--recipes", SAMPLE / "recipes.csv"]
    assert cli("forecast", *map(str, [SAMPLE / "items.csv", *tables]), "--save-settings", "kept.toml").code == 0
    assert Path(load_settings("kept.toml").recipes).resolve() == (SAMPLE / "recipes.csv").resolve()
    save_settings(Settings(recipes="recipes.csv"), Path("alone.toml"))
    with pytest.raises(termlot.InputError, match="no sales are given; add --sales"):
        read_items(ITEMS, settings="alone.toml")


def test_a_six_pack_counts_beside_the_cans_and_from_its_first_sale():
    sales = "date,item,quantity / 2026-11-02,Six-pack,1 / 2026-11-03,Can,4 / 2026-11-03,SIX-PACK,2 / 2026-11-04,Can,1"
    assert used("sold,item,quantity / Six-pack,Can,6", sales) == {"Can": [6, 16, 1]}


def test_a_refunded_dish_gives_back_its_parts_from_that_day_on():
    history = read("sold,item,quantity / Kebab,Lamb,0.5", KEBABS + " / 2026-11-04,Kebab,-4").sales[0]
    assert history.units.tolist() == [5, 8, 0]
    assert history.before(datetime.date(2026, 11, 4).toordinal()).units.tolist() == [5, 10]


@pytest.mark.parametrize(
    "recipes",
    [
        "sold,item,quantity / Kebab,Lamb,0.2 / Kebab,Oil,0.01",
        "sold,item,quantity / Kebab,Lamb,200 g / Kebab,Oil,10 ml",
        "Dish,Ingredient,Amount,Unit / Kebab,Lamb,200,g / ,Oil,10,ml",
        "Gericht;Zutat;Menge;Einheit / Kebab;Lamb;0,2;kg / Kebab;Oil;0,01;Liter",
        "Product,Component,Qty / Kebab,Lamb,0.2 / Kebab,Oil,0.01",
        "Item,Ingredient,Qty,Serves / Kebab,Lamb,0.8,4 portions / Kebab,Oil,0.04,",
        "Dish,SKU,Ingredient,Qty / Kebab,Lamb,Shoulder,0.2 / Kebab,Oil,Olive,0.01",
        "sold,item,quantity / Kebab,Skewer,2 / Skewer,Lamb,0.1 / Skewer,Oil,0.004 / Kebab,Oil,0.002",
        "sold,item,quantity,makes / Kebab,Mince,250 g, / Mince,Lamb,4,5 kg / Mince,Oil,200 ml,",
        "sold,item,quantity,Active / Kebab,Lamb,0.2,yes / Kebab,Lamb,0.3,no / Kebab,Oil,0.01,yes",
    ],
)
def test_one_recipe_in_many_spellings(recipes):
    assert used(recipes) == {"Lamb": [2, 4], "Oil": [0.1, 0.2]}


def test_the_unit_of_an_item_may_be_that_of_its_cost():
    items = [{"item": "Lamb", **COSTS, "unit_cost": "14 per kg"}]
    assert used("sold,item,Quantity (g) / Kebab,Lamb,200", items=items) == {"Lamb": [2, 4]}


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("Kebab,Dip,1 / Dip,Base,1 / Base,Dip,1", "circle: 'Base' uses 'Dip', which uses 'Base'"),
        ("Lamb,Lamb,0.2", "circle: 'Lamb' uses 'Lamb'"),
        ("Kebab,Can,200 g", "row 2, quantity: '200 g' of 'Can' is in g, and it is not known .* column 'Unit'"),
        ("Kebab,Dip,50 ml / Dip,Oil,1", "row 2, quantity: '50 ml' of 'Dip' .* column 'makes'"),
        ("Kebab,Lamb,200 ml", "row 2, .*'ml' cannot be converted to 'kg'"),
        ("Kebab,Can,1 case", "row 2, .*unknown number of 'Can'"),
        ("Kebab,Lamb,-1", "row 2, quantity: '-1' must be"),
        ("Kebab,Lamb,", "row 2, quantity: is empty"),
        ("Kebab,Lamb,a pinch", "row 2, quantity: 'a pinch' is not a number"),
        (",Lamb,1", "row 2, sold: is empty"),
        ("Kebab,,1", "row 2, item: is empty"),
    ],
)
def test_faulty_recipes(rows, fault):
    with pytest.raises(termlot.InputError, match=fault):
        read("sold,item,quantity / " + rows)


@pytest.mark.parametrize(
    ("recipes", "fault"),
    [
        ("sold,item,quantity,unit / Kebab,Oil,1,tbsp", "is in a unit that is not known"),
        ("sold,item,quantity,unit / Kebab,Lamb,1,each", "is in pieces, but the item is counted in kg"),
        ("sold,item,quantity,yield / Kebab,Lamb,1,80%", "row 2, makes: '80%'"),
        ("sold,item,quantity,makes / Kebab,Lamb,1,4 / Kebab,Oil,1,5", "row 3, makes: '5' differs"),
        ("Product,Quantity,BoM Lines/Component,BoM Lines/Quantity / Kebab,4,Lamb,1", "--column recipes:makes=HEADER"),
        ("item,quantity / Lamb,1", "lacks the column sold"),
    ],
)
def test_what_could_only_be_guessed_is_refused(recipes, fault):
    with pytest.raises(termlot.InputError, match=fault):
        read(recipes)


def test_the_advice_on_two_quantities_works():
    recipes = "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity / Kebab,4,Lamb,1 / ,,Oil,2"
    columns = {"recipes:quantity": "BoM Lines/Quantity", "recipes:makes": "Quantity"}
    assert used(recipes, columns=columns) == {"Lamb": [2.5, 5], "Oil": [5, 10]}


def test_what_has_neither_item_nor_recipe_is_named():
    told = warnings("sold,item,quantity,Waste / Kebab,Lamb,1,5% / Kebab,Salt,1,0", KEBABS + " / 2026-11-03,Tea,1")
    assert [any(f"'{name}'" in each for each in told) for name in ("Salt", "Tea", "Waste")] == [True] * 3


def test_rows_that_repeat_are_added_and_named():
    recipes = "sold,item,quantity / Kebab,Oil,0.1 / Kebab,Oil,0.2"
    assert used(recipes) == {"Oil": [3, 6]} and "'Oil' in 'Kebab'" in warnings(recipes)[0]


def test_dishes_are_found_by_their_codes_and_in_later_files():
    later = table("date,PLU,quantity / 2026-11-03,0012,5 / 2026-11-04,0012,7", "later.csv")
    earlier = table("date,PLU,quantity / 2026-11-02,12,1 / 2026-11-03,12,2", "earlier.csv")
    settings = Settings(sales=[later, earlier], recipes=[{"sold": 12, "item": "Can", "quantity": 2}])
    assert read_catalogue(ITEMS, settings).sales[2].units.tolist() == [2, 10, 14]


def test_a_dish_takes_from_the_store_that_sold_it():
    items = [{"item": "Lamb", "location": store, **COSTS} for store in "AB"] + [ITEMS[1] | {"location": "A"}]
    sales = "date,item,store,quantity / 2026-11-02,Kebab,A,10 / 2026-11-02,Kebab,B,30"
    found = read("sold,item,quantity / Kebab,Lamb,0.5 / Kebab,Oil,1", sales, items)
    assert [each.units.tolist() for each in found.sales] == [[5], [15], [10]]
    assert "'Oil' at 'b'" in " ".join(found.notices)


def test_an_item_with_a_recipe_is_not_ordered_beside_its_parts():
    items = [{"item": name, **COSTS, "price": 3, "on_hand": 0, "demand": 999} for name in ("Can", "Six-pack")]
    sales = pd.DataFrame({"date": pd.date_range("2026-10-05", periods=35), "Six-pack": 2})
    tables = {"sales": sales, "recipes": [{"sold": "Six-pack", "item": "Can", "quantity": 6}]}
    order = termlot.order(items, "2026-11-09", **tables).items
    assert order["order_now"][0] > 12 and order["order_now"][1] == 0 and "has a recipe" in order["reason"][1]


def test_a_forecast_of_dishes():
    recipes = "sold,item,quantity / Kebab,Lamb,0.2 / Koefte,Lamb,0.1"
    own = table("week,item,forecast / 2027-W01,Kebab,70 / 2027-W01,Koefte,140 / 2027-W02,Koefte,0")
    items = read(recipes, None, forecast=own)
    assert items.own_forecasts[0].units.tolist() == [4] * 7
    assert "only from 2027-01-04 to 2027-01-10" in " ".join(items.notices)
    told = warnings(recipes, None, forecast=table("week,item,forecast / 2027-W01,Kebab,70"))
    assert "no forecast for 'Koefte'" in told[0]


def test_the_order_of_rows_changes_nothing():
    rng = np.random.default_rng(0)
    rows = [f"D{dish},{part},{rng.random():.3f}" for dish in range(6) for part in ("Lamb", "Oil", f"D{dish + 1}")]
    lines = [f"2026-11-0{day},D{dish},{rng.integers(1, 30)}" for day in range(1, 6) for dish in range(6)]
    results = [
        used(
            " / ".join(["sold,item,quantity", *rng.permutation(rows)]),
            " / ".join(["date,item,qty", *rng.permutation(lines)]),
        )
        for _ in range(3)
    ]
    assert results[0] == results[1] == results[2]
