"""The order of the rows changes no result, in any table."""

import any_shop
import numpy as np
import pandas as pd
import pytest

import termlot


def shuffled(tables, seed):
    """The first seed turns each table round, which changes the order of any two rows."""
    rng = np.random.default_rng(seed)
    orders = {name: rng.permutation(len(table)) if seed else slice(None, None, -1) for name, table in tables.items()}
    return {name: table.iloc[orders[name]].reset_index(drop=True) for name, table in tables.items()}


def in_order(table):
    names = [name for name in table if not pd.api.types.is_float_dtype(table[name])]
    return table.sort_values(names, key=lambda column: column.map(str), ignore_index=True)


def check_same(one, other):
    for name, value in vars(one).items():
        if isinstance(value, pd.DataFrame):
            pd.testing.assert_frame_equal(in_order(value), in_order(getattr(other, name)), rtol=1e-9, obj=name)
        elif isinstance(value, float):
            assert getattr(other, name) == pytest.approx(value, rel=1e-9), name


def check_command(command, tables, seed=0, **options):
    check_same(*(any_shop.run(command, each, **options) for each in (tables, shuffled(tables, seed))))


@pytest.mark.usefixtures("plans_once")
@pytest.mark.parametrize(
    ("command", "options"),
    [("plan", {}), ("forecast", {}), ("order", {"spend": 260}), ("replay", {})],
)
def test_each_command_gives_the_same_from_shuffled_tables(command, options):
    check_command(command, any_shop.tables_of(seed=0), **options)


@pytest.mark.usefixtures("plans_once")
def test_the_weeks_ahead_are_the_same_from_shuffled_tables():
    tables = any_shop.tables_of(seed=0)
    del tables["forecast"], tables["prices"]
    check_command("ahead", tables | {"items": tables["items"][:2]})


def test_the_trees_learn_from_the_same_samples():
    rng = np.random.default_rng(0)
    dates = pd.date_range(end="2026-12-20", periods=380, name="date")
    bursts = np.exp(pd.DataFrame(rng.normal(0, 1, (len(dates), 16))).ewm(halflife=1).mean())
    sales = pd.DataFrame(rng.poisson(30 * bursts), dates, [f"item {number}" for number in range(16)])
    items = pd.DataFrame({"item": sales.columns})
    one, other = (termlot.forecast(each, sales=sales.reset_index()) for each in (items, items[::-1]))
    assert (one.days["correction"] != 1).any()
    check_same(one, other)


def test_of_twins_under_limits_the_same_one_gives_way():
    cells = {"demand": 1000, "unit_cost": 5, "order_cost": 40, "holding_rate": 0.2, "price_breaks": "500: 4.5"}
    limits = pd.DataFrame({"limit": ["budget", "capacity"], "amount": [5500, 1150]})
    tables = {"items": pd.DataFrame({"item": list("abc"), "volume": 1, **cells}), "limits": limits}
    one, other = (termlot.plan(**each, workers=1) for each in (tables, shuffled(tables, seed=0)))
    assert one.table["order_quantity"].round().nunique() > 1
    check_same(one, other)


def test_of_offers_in_two_currencies_the_same_one_is_taken():
    cells = {"item": "Mug", "demand": 500, "order_cost": 12, "holding_rate": 0.25}
    items = pd.DataFrame({"supplier": ["Tassen", "Kop"], "unit_cost": [4, 30], "currency": ["EUR", "DKK"], **cells})
    check_same(termlot.plan(items), termlot.plan(items[::-1].reset_index(drop=True)))


def test_recipes_count_alike_in_any_order():
    sales = any_shop.tables_of(seed=0)["sales"]
    first, second = sales["item"].unique()[:2]
    rows = [(first, "Sauce", 0.3), (first, "Oil", 0.1), ("Sauce", "Oil", 0.7), ("Sauce", "Salt", 2), (second, "Oil", 1)]
    recipes = pd.DataFrame(rows, columns=["sold", "item", "quantity"])
    tables = {"items": pd.DataFrame({"item": ["Oil", "Salt"]}), "sales": sales, "recipes": recipes}
    check_same(termlot.forecast(**tables), termlot.forecast(**shuffled(tables, seed=0)))
