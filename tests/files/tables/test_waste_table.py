"""Reading what was thrown away."""

import datetime
from pathlib import Path

import pytest

from termlot import InputError
from termlot.shop.reading import read_items

MILK = {"item": "Milk", "demand": 3650, "unit_cost": 1, "order_cost": 2, "holding_rate": 0.2, "pack_size": 6}


def read(text, **options):
    Path("waste.csv").write_text(text, encoding="utf-8")
    return read_items([MILK], waste="waste.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        "date,item,quantity\n2027-01-14,Milk,12\n2027-01-16,milk,6\n",
        "Datum;Artikel;Menge;Grund\n14.01.2027;Milk;-12;Abgelaufen\n16.01.2027;Milk;-6;Bruch\n",
        "Date,SKU,Qty wasted,Unit\n14/01/2027,Milk,2,case\n16/01/2027,Milk,6,each\n",
        "Date,Product,Qty,Reason\n2027-01-14,Milk,12,Expired\n2027-01-15,Milk,9,Theft\n2027-01-16,Milk,6,Damaged\n",
        "date,item,quantity\n2027-01-14,Milk,20\n2027-01-14,Milk,-8\n2027-01-16,Milk,6\n",
    ],
)
def test_waste_is_read_in_units_by_the_day(text):
    items = read(text)
    assert items.waste[0].units.tolist() == [0, 12, 0, 6] and not any(each.warning for each in items.notices)
    assert items.waste[0].first == datetime.date(2027, 1, 13).toordinal()


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("2027-01-14,Milk,some", "row 2, quantity: 'some'"),
        ("2027-01-14,Milk,", "row 2, quantity: is empty"),
        ("soon,Milk,3", "row 2, date: 'soon'"),
        ("2027-01-14,Milk,3\n2027-01-15,Milk,-9", "row 3, quantity: '-9' takes back more"),
    ],
)
def test_a_faulty_row_is_named(rows, fault):
    with pytest.raises(InputError, match=fault):
        read(f"date,item,quantity\n{rows}\n")


def test_an_unknown_item_is_told_and_the_settings_keep_the_table():
    items = read("date,item,quantity\n2027-01-14,Cream,3\n2027-01-14,Milk,2\n", save_settings="shop.toml")
    assert any(each.warning and "'Cream'" in each for each in items.notices)
    assert read_items([MILK], settings="shop.toml").waste[0].units.tolist() == [2]
