"""Reading `--prices`, dated changes, and price lists in the table of items."""

import datetime

import pytest

from termlot import InputError
from termlot.data.purchasing.offer import FreeUnits
from termlot.files.settings import Settings, load_settings, save_settings
from termlot.files.tables.items import read_catalogue

DAY = datetime.date(2027, 2, 2).toordinal()
TEA = {"item": "Tea", "supplier": "Leaf", "demand": 730, "unit_cost": 10, "order_cost": 5, "holding_rate": 0.2}
ITEMS = [TEA, TEA | {"item": "Mate", "unit_cost": 20}, TEA | {"item": "Oats", "supplier": "Mill"}]
FEBRUARY = {"from": "2027-02-01", "to": "2027-02-28"}


def read(items=ITEMS, **settings):
    return read_catalogue(items, Settings(**settings), day=DAY)


def test_a_supplier_s_rise_is_the_regular_price_of_its_items_and_a_deal_is_not():
    items = read(
        prices=[
            {"supplier": "leaf", "from": "2027-01-15", "change": "+8%"},
            {"item": "Tea", **FEBRUARY, "unit_cost": 9},
        ]
    )
    assert items.values["unit_cost"].tolist() == [10.8, 21.6, 10]
    assert {row: prices.on(DAY).unit_cost for row, prices in items.prices.items()} == {0: 9, 1: 21.6}


@pytest.mark.parametrize("text", ["10+1", "10 + 1 free", "Buy 10 get 1 free", "11 for 10"])
def test_free_units(text):
    assert read(prices=[{"item": "Tea", "free": text, "min_order": 50}]).prices[0].on(DAY).free == FreeUnits(10, 1, 50)


def test_a_file_with_other_headers_marks_and_dates(folder):
    (folder / "p.csv").write_text("SKU;Valid from;Valid to;New price\nTea;01/02/2027;14/02/2027;9,50\n")
    save_settings(Settings(prices="p.csv"), folder / "shop.toml")
    prices = read_catalogue(ITEMS, load_settings("shop.toml"), day=DAY).prices[0]
    assert (prices.on(DAY).unit_cost, prices.changes(0, DAY + 99)) == (9.5, [DAY - 1, DAY + 13])


def test_a_price_by_the_case_is_converted():
    items = read(
        [TEA | {"Units per case": 12}], prices=[{"item": "Tea", "unit_cost": "108 per case", "min_order": "5 cases"}]
    )
    assert items.prices[0].on(DAY).price_breaks == ((60, 9),)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [{"item": "Tea", **FEBRUARY, "unit_cost": 9}, {"supplier": "Leaf", **FEBRUARY, "change": "-5%"}],
            "row 1 and row 2 overlap for 'Tea'",
        ),
        (
            [
                {"item": "Tea", "from": "2027-03-01", "change": "5%"},
                {"item": "Tea", "from": "2027-06-01", "change": "9%"},
            ],
            "row 1 and row 2 overlap",
        ),
        (
            [{"item": "Tea", "unit_cost": 9, "free": "10+1"}],
            "row 1 needs one of unit_cost, change and free, and has unit_cost and free",
        ),
        ([{"item": "Tea", "unit_cost": "n/a", "change": "-"}], "row 1 needs one of .* and has none"),
        ([{"item": "Tea", "unit_cost": "NaN"}], "row 1 needs one of .* and has none"),
        ([{"item": "Tea", "change": "8"}], "row 1, change: '8' would be 800 %"),
        ([{"item": "Tea", "change": "-100%"}], "row 1, change: '-100%' must be"),
        ([{"item": "Tea", "free": "some"}], "row 1, free: 'some' must be"),
        ([{"item": "Tea", "unit_cost": -1}], "row 1, unit_cost: '-1' must be"),
        ([{"item": "Tea", "unit_cost": "90 per case"}], "row 1, unit_cost: '90 per case' must be in units"),
        ([{"item": "Tea", "from": "2027-03-02", "to": "2027-03-01", "unit_cost": 9}], "row 1, to: .* lies before"),
        ([{"item": "Tea", "from": "soon", "unit_cost": 9}], "row 1, from: 'soon' is not a date"),
        ([{"item": "Tea", "unit_cost": 9}, {"unit_cost": 9}], "row 2 names neither an item nor a supplier"),
        ([{"item": "Tea", "discount": "5%"}], "lacks the column unit_cost or change or free"),
    ],
)
def test_faults_name_the_row_and_the_cause(rows, message):
    with pytest.raises(InputError, match=message):
        read(prices=rows)


def test_what_is_not_used_or_looks_wrong_is_told():
    rows = [{"item": "Cocoa", "unit_cost": 9, "terms": "net 60"}, {"item": "Tea", "unit_cost": 120}]
    told = " ".join(notice.text for notice in read(prices=rows).notices if notice.warning)
    assert all(words in told for words in ("match no item", "not planned with: 'terms'", "120 against 10"))


def test_a_dated_change_is_a_price_or_is_refused():
    change = {"item": "Tea", "column": "unit_cost", "value": 11, "from": "2027-03-01"}
    items = read(changes=[change])
    assert (items.values["unit_cost"][0], items.prices[0].on(DAY + 30).unit_cost) == (10, 11)
    with pytest.raises(InputError, match="row 1, from: '2027-03-01' cannot date a change of lead_time_days"):
        read(changes=[change | {"column": "lead_time_days"}])


@pytest.mark.parametrize("order", [1, -1])
def test_rows_of_one_offer_become_one_whatever_their_order(order):
    rows = [
        TEA | {"valid_from": "2026-01-01", "min_order": 12, "unit_cost": 9, "on_hand": 40},
        TEA | {"valid_from": "2027-01-01", "min_order": 12, "unit_cost": 10},
        TEA | {"valid_from": "2027-01-01", "min_order": 500, "unit_cost": 9.5},
        TEA | {"valid_from": "2027-03-01", "min_order": 12, "unit_cost": 11},
        TEA | {"item": "Oats", "unit_cost": "dear"},
    ][::order]
    items = read(rows)
    tea = items.find("Tea")
    cells = [items.values[name][tea] for name in ("unit_cost", "price_breaks", "min_order", "on_hand")]
    assert cells == [10, ((500, 9.5),), 12, 40]
    assert (len(items), list(items.faults), items.prices[tea].on(DAY + 30).unit_cost) == (2, [1 - tea], 11)


def test_listed_prices_that_overlap_spoil_only_their_item():
    rows = [TEA | {"valid_from": "2027-01-01", "valid_to": "2027-03-31"}]
    rows += [TEA | {"valid_from": "2027-02-01", "valid_to": "2027-04-30", "unit_cost": 9, "order_cost": 6}, ITEMS[2]]
    items = read(rows)
    assert "row 1 and row 2 both hold" in items.complaint(0)
    assert items.valid.tolist() == [1]
    assert any("differ in order_cost" in notice.text for notice in items.notices)


def test_a_lapsed_price_gives_way_to_another_offer_or_is_named():
    lapsed = TEA | {"valid_to": "2026-10-31"}
    assert list(read([lapsed, TEA | {"supplier": "Kettle"}]).left_out) == [0]
    alone = read([lapsed])
    assert not alone.left_out
    assert any("its price ended on 2026-10-31" in notice.text for notice in alone.notices if notice.warning)
