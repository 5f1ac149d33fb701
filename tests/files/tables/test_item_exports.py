"""Item tables as tills, web shops, ERPs and suppliers write them, and the advice that they get."""

# ruff: noqa: E501

import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

from termlot import InputError
from termlot.data.calendar import date_of
from termlot.files.item_keys import ItemKeys
from termlot.shop.reading import read_items

NAN = float("nan")
DEFAULTS = {"order_cost": 12, "holding_rate": "25%", "demand": 730, "unit_cost": 99}
OPTIONS = {"--column": "columns", "--unit": "units"}


def read(text, **options):
    Path("items.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return read_items("items.csv", defaults=DEFAULTS, **options)


def warnings_of(items):
    return [notice for notice in items.notices if notice.warning]


def assert_values(items, expected):
    assert not items.faults
    for name, values in expected.items():
        found = items.values[name].tolist() if name in items.values else None
        assert found == (values and approx(values, nan_ok=True)), name


HTML = '"<div><p>Keeps you <b>warm</b>&nbsp;all winter.</p><style>p {color: red}</style></div>"'
PROSE = "Woven by hand from soft wool. " * 6000
READ_QUIETLY = {
    "pack-per-case": ("SKU,PackSize / 55,200/CS / 56,Ctn 12 / 57,6 Outer / 58,12x330ml / 59,Each / 60,Dozen", {"pack_size": [200, 12, 6, 12, 1, 12]}),
    "priced by such a pack": ("SKU,Pack,Cost per case / 1,24x330ml,12 / 2,Box of 6,9", {"unit_cost": [0.5, 1.5]}),
    "a price unit": ("SKU,Cost price,Price unit / 1,12,Ctn 24 / 2,9,Each", {"unit_cost": [0.5, 9]}),
    "by weight": ("SKU,Pack,Annual usage (kg),Cost per kg / 1,6 x 2 kg,900,1 / 2,500 g bag,900,1", {"pack_size": [12, 0.5]}),
    "a minimum": ("SKU,Units per case,MOQ / 1,6,200/CS / 2,6,2 cases", {"min_order": [200, 12]}),
    "a multiple of cases": ("SKU,Units per case,Order multiple (cases) / 1,6,2", {"pack_size": [12]}),
    "stock-flag-as-count": (
        "ID,SKU,Name,Tax status,In stock?,Stock,Sale price,Regular price / 71,H,Honey,taxable,1,240,7,9 / 72,J,Jam,taxable,1,180,,6",
        {"on_hand": [240, 180], "price": [9, 6], "status": None},
    ),
    "a flag without its mark": ("SKU,In stock,Stock / 1,1,240 / 2,0,0", {"on_hand": [240, 0]}),
    "a flag alone": ("SKU,In stock?,Stock / 1,1, / 2,0,", {"on_hand": [NAN, NAN]}),
    "an empty rival": ("SKU,Cost price,Purchase price / 1,,3", {"unit_cost": [3]}),
    "supplier-code-as-supplier": ("sku,supplier_name,supplier_code / 1,Fizz, / 2,Crunch,", {"supplier": ["Fizz", "Crunch"]}),
    "the supplier's own codes": (
        "sku,supplier_name,supplier_code / 1,Fizz,F1 / 2,Fizz,F2",
        {"supplier": ["Fizz", "Fizz"], "supplier_item": ["F1", "F2"]},
    ),
    "codes of suppliers": ("sku,supplier_name,supplier_code / 1,Fizz,F / 2,Fizz,F / 3,Nut,N", {"supplier": list("FFN")}),
    "till-cost-headers": ("sku,supply_price,inventory_High_Street / 11,0.6,40", {"unit_cost": [0.6], "on_hand": [40]}),
    "another till": ("SKU,Current Quantity Corner Cafe,New Quantity Corner Cafe / 1,12,", {"on_hand": [12]}),
    "no store": ("SKU,Inventory Account,Stock days,PurchasesAccount / 1,1400,4,300", {"on_hand": None}),
    "season-as-expiry": ("Item,Season,YTD,Weekly / Bell,,, / Pump,AW26,4,2", {"expires_on": None, "max_stock": None}),
    "parts of our spellings": (
        "SKU,Size,Size (cm),Standard,Current,Order,Tax code,Min age,Mindestbestand / 1,42,30,3,1,7,S,12,5",
        {"item": ["1"], "pack_size": None, "current_order_up_to": None, "order_days": None},
    ),
    "words that look like units": ("SKU,In transit,BBD / 1,5,03/2027", {"on_order": [5], "expires_on": ["03/2027"]}),
    "subtotal-row-as-item": (
        "Category,Item Name,Annual demand / Drinks,Drinks Total,70 / Drinks,Cola,40 / Drinks,Tea,30",
        {"item": ["Cola", "Tea"]},
    ),
    "long-description": (f'sku,name,description / S1,Scarf,"{PROSE}" / S2,Hat,Warm', {"description": ["Scarf", "Hat"]}),
    "html-description-as-name": (f"sku,name,description / 1,Scarf,{HTML}", {"description": ["Scarf"]}),
    "html alone": (f"sku,description / 1,{HTML}", {"description": ["Keeps you warm all winter."]}),
    "bought as counted": ("SKU,UoM,Purchase UoM / 1,kg,KG / 2,Units,Each / 3,Box,Box / 4,Each,", {"pack_size": None}),
    "a first row of words": ("SKU,Unit / Cup,Box / Mug,Box", {"item": ["Cup", "Mug"]}),
    "no cents": ("SKU;Einkaufspreis / 1;1.200,- / 2;CHF 15.-", {"unit_cost": [1200, 15]}),
}  # fmt: skip


@pytest.mark.parametrize("case", READ_QUIETLY)
def test_read_without_a_warning(case):
    text, expected = READ_QUIETLY[case]
    items = read(text)
    assert_values(items, expected)
    assert warnings_of(items) == []


# A table; what is read at first; the start of the advice that fits the table; what is read once that is followed.
DOZENS = "Product,Unit of Measure,Purchase UoM"
ADVISED = {
    "purchase-unit": (f"{DOZENS},Vendor price / Cup,Units,Dozens,36", {"unit_cost": [3], "pack_size": [12]}, "single unit, add", {"unit_cost": [36]}),
    "it was for the dozen": (f"{DOZENS},Vendor price / Cup,Units,Dozens,36", {}, "if not,", {"unit_cost": [3]}),
    "a cost beside it": (f"{DOZENS},Unit cost / Flour,kg,25 kg bag,20", {"unit_cost": [20], "pack_size": [25]}, "for that, add", {"unit_cost": [0.8]}),
    "a box of known size": (f"{DOZENS},Units per box,Unit cost / Cup,Nos,Box,6,3", {"pack_size": [6]}, "for that, add", {"unit_cost": [0.5]}),
    "a minimum beside it": (f"{DOZENS},MOQ / Cup,Units,Dozens,2", {"min_order": [2]}, "those, add", {"min_order": [24]}),
    "the only unit": ("Code,UOM,Cost price / 1,Ctn 12,6 / 2,Each,4", {"unit_cost": [6, 4]}, "units, add", {"unit_cost": [0.5, 4], "pack_size": [12, 1]}),
    "packs under any header": ("Code,Format / 1,Ctn 12 / 2,Each", {"pack_size": None}, "of it, add", {"pack_size": [12, 1]}),
    "a pack's cost": ("Code,Case size,Cost price,Sell price / 1,12,6,1", {"unit_cost": [6]}, "packs, add", {"unit_cost": [0.5]}),
    "a minimum in packs": ("Code,Case size,MOQ / 1,12,2", {"min_order": [2]}, "packs, add", {"min_order": [24]}),
    "a weight as a pack": ("Code,Pack size,Demand,Cost price / 1,25 kg,900,1", {"pack_size": [NAN]}, "kg, add", {"pack_size": [25]}),
    "a bare rate": ("Code,MwSt / 1,19", {"tax_rate": None}, "add", {"tax_rate": [0.19]}),
    "a bare discount": ("Code,Discount / 1,5", {"trade_discount": None}, "add", {"trade_discount": [0.05]}),
    "sales without a period": ("Code,Qty sold / 1,30", {"demand": [730]}, "add", {"demand": [365]}),
    "a par level": ("Code,Par stock / 1,30", {"on_hand": None}, "add", {"current_order_up_to": [30]}),
    "several stores": ("sku,inventory_North,inventory_South / 1,4,9", {"on_hand": None}, "North or", {"on_hand": [9]}),
    "two counts": ("sku,Stock,Inventory / 1,4,9", {"on_hand": [4]}, "add", {"on_hand": [9]}),
    "ones and noughts": ("sku,In stock / 1,1 / 2,0 / 3,1", {"on_hand": [1, 0, 1]}, "if not,", {"on_hand": [1, 0, 1]}),
    "a status": ("Code,Range / 1,Core / 2,Delisted", {"status": None}, "add", {"status": ["Core", "Delisted"]}),
    "a flag": ("Code,Drop ship / 1,N / 2,Y", {"discontinued": None}, "add", {"discontinued": ["N", "Y"]}),
    "the opposite flag": ("Code,Purchasable / 1,N / 2,Y", {"active": None}, "add", {"active": ["N", "Y"]}),
    "only a supplier's code": (
        "sku,Cost price,supplier_code / " + " / ".join(f"{row},1,X{row}" for row in range(5)),
        {}, "add", {"supplier": None},
    ),
}  # fmt: skip


def options_in(advice):
    """Return the options with which a piece of advice starts, as keywords."""
    start = re.match(r'(?: --\w+ \w+=(?:"[^"]*"|[^\s;,]+))+', advice)[0]
    words = shlex.split(start.replace("per N days", "per 30 days"))
    options = {"columns": {}, "units": {}}
    for flag, wish in zip(words[::2], words[1::2], strict=True):
        options[OPTIONS[flag]].update([wish.split("=")])
    return options


@pytest.mark.parametrize("case", ADVISED)
def test_advice_that_is_followed_gives_the_right_values(case):
    text, at_first, lead, expected = ADVISED[case]
    items = read(text)
    assert_values(items, at_first)
    (warning,) = warnings_of(items)
    advised = read(text, **options_in(warning.remedy.split(lead, 1)[1]))
    assert_values(advised, expected)
    assert warning not in advised.notices


def test_a_purchase_unit_of_unknown_size_is_named_until_it_is_given():
    (warning,) = warnings_of(read(f"{DOZENS} / Cup,Units,Box"))
    assert "'Purchase UoM' is not planned with" in warning and "'Units per purchase unit'" in warning.remedy
    assert_values(read(f"{DOZENS},Units per purchase unit,Vendor price / Cup,Units,Box,6,3"), {"unit_cost": [0.5]})
    assert not warnings_of(read(f"{DOZENS} / Cup,Units,Box", ignore=["Purchase UoM"]))


@pytest.mark.parametrize(("header", "cell"), [("Pack size", "4x6x330ml"), ("Pack size", "Case"), ("Demand", "9/CS")])
def test_what_is_no_size_is_a_fault(header, cell):
    items = read(f"SKU,{header} / 1,12 / 2,{cell}")
    assert items.valid.tolist() == [0] and f"'{cell}'" in items.complaint(1)


def test_a_quotation_mark_that_swallows_rows_is_still_refused():
    rows = " / ".join(f"{row},Pipe,3" for row in range(2000))
    with pytest.raises(InputError, match="row 2; is a quote left open"):
        read(f'sku,name,Stock / A,"Pipe,3 / {rows} / B,Pipe 12",3')


def test_a_price_that_holds_for_some_months():
    (price,) = read("item,unit_cost,valid_from,valid_to / Tea,2,01/2020,Feb 2096").prices[0].listed
    assert (str(date_of(price.first)), str(date_of(price.last))) == ("2020-01-01", "2096-02-29")


@pytest.mark.parametrize(("header", "cell"), [("Min qty", "5"), ("Shelf life", "7 days"), ("Vendor", "Acme")])
def test_failed_look_ups_are_faults_even_where_most_failed(header, cell):
    items = read(f"SKU,{header} / 1,{cell} / 2,#N/A / 3,#REF!")
    assert items.valid.tolist() == [0] and "'#N/A'" in items.complaint(1)


def test_a_purchase_unit_under_any_header():
    assert_values(read("SKU,Comes in / 1,Dozens", columns={"purchase_unit": "Comes in"}), {"pack_size": [12]})
    assert_values(read("SKU,purchase_unit / 1,Ctn 6"), {"pack_size": [6]})


def test_other_tables_may_still_name_an_item_by_a_short_description():
    items = read("SKU,Name,Description / 1,Oats,Rolled oats 1 kg")
    assert items.values["description"][0] == "Oats" and ItemKeys.of(items).rows_named("Rolled oats 1 kg") == [0]
    assert read(f"SKU,Name,Description / 1,Oats,{HTML}").id_headers == {"SKU", "Name"}
