"""Units, flags and unused columns of sales and of forecasts."""

import shlex
from pathlib import Path

import exports
import pytest
from small_tables import ITEMS, table

import termlot
from termlot.files.settings import Settings
from termlot.files.tables.items import read_catalogue
from termlot.shop.reading import read_items

SAMPLES = Path(__file__).parents[3] / "reference/buying"


def read(header, *rows, kind="sales", items=ITEMS, **options):
    """Return the milk's units on one day, and the warnings. Each row has the cells from the quantity on."""
    text = " / ".join([f"Date,Item,{header}", *(f"2026-11-02,Milk,{row}" for row in rows)])
    found = read_catalogue(items, Settings(**{kind: table(text)}, **options))
    history = found.sales[0] if kind == "sales" else found.own_forecasts[0]
    return history.units[0], [each for each in found.notices if each.warning and "column" in each]


@pytest.mark.parametrize(
    ("case", "demand"), [("sold-by-the-box", 5840), ("return-flag", 3650), ("drop-shipped-sales", 3650)]
)
def test_samples(case, demand):
    items = read_items(SAMPLES / case / "items.csv", sales=SAMPLES / case / "sales.csv")
    assert items.values["demand"].tolist() == pytest.approx([demand])
    assert not [notice for notice in items.notices if notice.warning]


def test_nordic_headers():
    folder = SAMPLES / "nordic-sales-headers"
    items = read_catalogue(folder / "items.csv", Settings(sales=folder / "sales.csv"), needs_costs=False)
    assert sum(history.units.sum() for history in items.sales) == 174


@pytest.mark.parametrize(
    ("header", "rows", "units"),
    [
        ("Qty,UOM", ["4,Each", "1,Case"], 16),
        ("Qty,Units", ["4,pcs", "2,Dozen"], 28),
        ("Menge,Einheit", ["4,Stk", "1,Karton 6"], 10),
        ("Qty,UOM,Conversion Factor", ["4,Nos,1", "1,Tray,30"], 34),
        ("Qty,Unit of Measure,Quantity (Base)", ["4,PCS,4", "1,BOX,20"], 24),
        ("Qty,Stock Qty", ["4,96", "1,95"], 5),
        ("Qty (cases)", ["2"], 24),
        ("Qty,Is Return", ["10,0", "2,1"], 8),
        ("Qty,Is Return", ["10,0", "-2,1"], 8),
        ("Qty,Refunded", ["10,no", "2,yes"], 10),
        ("Qty,Refunded on", ["10,", "2,2026-11-20"], 10),
        ("Qty,Type,Transaction refunded", ["10,Sales,", "2,Sales,yes", "2,Refund,"], 10),
        ("Qty,Returned Qty", ["10,0", "5,2"], 13),
        ("Net quantity,Returned quantity", ["10,0", "3,-2"], 13),
        ("Qty,Refunded Amount", ["10,0", "5,2.50"], 15),
        ("Qty,Drop ship", ["10,FALSE", "30,TRUE"], 10),
        ("Cantidad,Anulado", ["10,no", "30,sí"], 10),
        ("Antal,Type", ["10,Salg", "3,Retur"], 7),
        ("Qty,Customer,Note", ["10,Ann,", "3,Bo,call first", "1,Ann,"], 14),
    ],
)
def test_units_and_flags_are_honoured(header, rows, units):
    assert read(header, *rows) == (units, [])


def test_a_quantity_in_stock_units_is_not_converted_twice():
    rows = ["4,Nos,1,4", "1,Box,12,12"]
    assert read("Qty,UOM,Conversion Factor,Stock Qty", *rows, sales_columns={"quantity": "Stock Qty"})[0] == 16


def test_a_pack_of_unknown_size_is_refused():
    with pytest.raises(termlot.InputError, match="row 3, column 'UOM': 'Pallet' holds an unknown number of 'Milk'"):
        read("Qty,UOM", "4,Each", "1,Pallet")


def test_a_dish_by_the_dozen():
    sales = table("date,item,qty,unit / 2026-11-02,Scone,2,each / 2026-11-02,Scone,1,dozen")
    settings = Settings(sales=sales, recipes=[{"sold": "Scone", "item": "Milk", "quantity": 0.5}])
    assert read_catalogue(ITEMS, settings).sales[0].units.tolist() == [7]


@pytest.mark.parametrize("header", ["Consignment", "Type", "Loan status"])
def test_a_doubtful_column_is_named_and_its_advice_works(header):
    rows = ["10,own", "30,lent", "1,own"]
    units, (warning,) = read(f"Qty,{header}", *rows)
    skip = shlex.split(warning.remedy.partition("--skip ")[2])[0].replace("VALUE", "lent")
    assert units == 41 and f"'{header}'" in warning
    assert read(f"Qty,{header}", *rows, skip=[skip]) == (11, [])
    assert read(f"Qty,{header}", *rows, ignore=[f"sales:{header}"]) == (41, [])


def test_options_overrule_what_is_read():
    assert read("Qty,Status", "10,Done", "3,Odd", count=["sales:Status=Odd"]) == (13, [])
    assert read("Qty,Status", "10,Done", "3,Draft", ignore=["sales:Status"]) == (13, [])
    assert read("Qty,Drop ship", "10,no", "3,yes", count=["sales:Drop ship=yes"]) == (13, [])
    assert read("Out,How", "1,each", "3,case", columns={"sales:unit": "How", "sales:quantity": "Out"}) == (37, [])
    assert read("Qty", "2", units={"sales:quantity": "cases"}) == (24, [])


def test_a_forecast_has_units_and_statuses_too():
    assert read("Forecast,Unit", "2,case", kind="forecast") == (24, [])
    assert read("Forecast (cases)", "2", kind="forecast") == (24, [])
    assert read("Forecast,Status", "2,Approved", "9,Draft", kind="forecast") == (2, [])
    with pytest.raises(termlot.InputError, match="--column forecast:quantity=HEADER"):
        read("Guess", "2", kind="forecast")
    assert read("Guess", "2", kind="forecast", columns={"forecast:quantity": "Guess"}) == (2, [])


def test_a_long_quoted_file_keeps_its_units_and_flags(monkeypatch):
    monkeypatch.setattr("termlot.files.cells.delimited._ROWS_AT_ONCE", 60)
    rows = [f'1,"Box",{size},{"yes" * (size > 100)}' for size in range(1, 121)]
    assert read("Qty,UOM,Conversion Factor,Delivered by supplier", *rows) == (5050, [])


@pytest.mark.parametrize("export", exports.ALL)
def test_ordinary_exports_bring_no_doubt(export):
    content = export()
    Path("sales.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    notices = read_catalogue(exports.ITEMS, Settings(sales="sales.csv")).notices
    assert not [each for each in notices if each.code == "doubtful column"]
