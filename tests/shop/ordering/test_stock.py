"""What counts as stock, and what is never ordered."""

import datetime

import oats
import pandas as pd
import pytest
from oats import FRESH, OWN, line

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")


@pytest.mark.parametrize(
    "cells",
    [
        {"on_hand": 200, "Reserved Qty": 195},
        {"Qty on hand": 200, "Committed": 195},
        {"On hand": 200, "Allocated": 195},
        {"on_hand": 200, "Available": 5},
        {"Stock": 200, "Free to Use": 5},
        {"Available": 5},
        {"on_hand": 5, "on_order": 300, "Expected delivery date": "2027-03-15"},
        {"on_hand": 5, "On order": 300, "ETA": "15.03.2027"},
        {"on_hand": 5, "Incoming": 300, "due_on": datetime.date(2026, 11, 26)},
        {"on_hand": 200, "Expiry date": "2026-11-29"},
        {"on_hand": 200, "Best before": "11/28/2026"},
        {"on_hand": 200, "MHD": pd.Timestamp("2026-11-30")},
    ],
)
def test_stock_that_cannot_be_sold_does_not_count(cells):
    assert line(OWN | cells)["order_now"] == line(OWN | {"on_hand": 5})["order_now"] > 100


@pytest.mark.parametrize(
    "cells",
    [
        {"on_hand": 200, "Reserved": 5, "Available": 195, "Best before": "2027-06-01", "Status": "Active"},
        {"on_hand": 200, "Available": "yes", "Discontinued": "FALSE"},
        {"on_hand": 5, "on_order": 300},
        {"on_hand": 5, "on_order": 300, "ETA": "2026-11-27"},
        {"on_hand": 25, "on_order": 300, "ETA": "2026-12-04"},
        {"on_hand": 5, "Status": "Discontinued"},
        {"on_hand": 5, "Product status": "archived"},
        {"on_hand": 5, "Active": "No"},
        {"on_hand": 5, "Is active": False},
        {"on_hand": 5, "Discontinued": 1},
    ],
)
def test_nothing_is_ordered(cells):
    assert line(OWN | cells)["order_now"] == 0


def test_expired_and_overdue_are_named():
    order = oats.order(OWN | {"on_hand": 200, "expires_on": "2026-11-28", "on_order": 9, "due_on": "2026-11-27"})
    assert order.attention["matter"].tolist() == ["runs out", "expired", "overdue"]
    assert "due tomorrow" in order.attention["message"][2] and len([w for w in order.warnings if "'Oats'" in w]) == 2
    assert "no longer count" in line(OWN | {"on_hand": 0, "on_order": 9, "due_on": "2026-11-26"})["reason"]
    assert "'B' are still ordered" in oats.order(OWN | {"on_hand": 0, "Status": "B"}).warnings[0]


@pytest.mark.parametrize(
    ("orders", "is_ordered"),
    [
        ([{"item": "Oats", "quantity": 300, "due_on": "2026-12-02"}], False),
        ([{"SKU": "oats", "Qty Ordered": 300, "Qty Received": 100, "Expected Date": "2 Dec 2026"}], False),
        ([{"Product": "Oats", "Ordered": 300, "Received": 298, "ETA": "2026-12-02"}], True),
        ([{"No.": "x", "Item No.": "Oats", "Quantity": 300, "Outstanding Quantity": 0}], True),
        ([{"item": "Oats", "quantity": 300, "Status": "Cancelled"}], True),
        ([], True),
    ],
)
def test_open_orders_replace_on_order(orders, is_ordered):
    assert bool(line(OWN | {"on_hand": 15, "on_order": 500}, open_orders=orders)["order_now"]) == is_ordered


def test_batches_are_run_forward_by_age():
    item = FRESH | {"shelf_life_days": 3, "on_hand": 70}
    old = [{"SKU": "Oats", "Qty": 68, "Use by": "2026-11-30"}, {"SKU": "Oats", "Qty": 2, "Use by": "2026-12-02"}]
    order = oats.order(item, stock=old)
    assert 6 <= order.items["order_now"][0] <= 35 and str(order.items["delivery_date"][0]) == "2026-12-01"
    assert order.attention["matter"].tolist() == ["expires"] and "Mon 30 Nov" in order.attention["message"][0]
    assert line(item, stock=[{"item": "Oats", "quantity": 70, "expires_on": "2026-12-02"}])["order_now"] == 0


@pytest.mark.parametrize(
    ("option", "row", "words"),
    [
        ("stock", {"item": "Oats", "quantity": "many"}, "row 1, quantity: 'many'"),
        ("stock", {"item": "Oats", "quantity": 5, "expires_on": "soon"}, "row 1, expires_on: 'soon' is not a date"),
        ("open_orders", {"item": "Oats", "quantity": 5, "due_on": "03/04/2027"}, "two ways; add --dates"),
        ("open_orders", {"item": "Oats", "quantity": -5}, "row 1, quantity: '-5'"),
        ("events", {"from": "2026-12-09", "to": "2026-12-01", "event": "closed"}, "row 1, to: '2026-12-01'"),
        ("events", {"from": "2026-12-09", "event": "fair", "change": "40"}, "row 1, change: '40'"),
    ],
)
def test_a_faulty_row_is_refused_with_its_value(option, row, words):
    with pytest.raises(termlot.InputError, match=words):
        oats.order(OWN | {"on_hand": 5}, **{option: [row]})


def test_rows_that_match_no_item_are_named():
    rye = {"item": "Rye", "quantity": 5}
    events = [{"from": "2026-12-01", "event": "closed", "supplier": "Mil"}]
    warnings = " ".join(oats.order(OWN | {"on_hand": 5}, stock=[rye], open_orders=[rye], events=events).warnings)
    assert warnings.count("row 1, item: 'Rye'") >= 1 and "row 1, supplier: 'Mil'" in warnings
    bad_date = line(OWN | {"on_hand": 5, "expires_on": "soon"})
    assert bad_date["status"] == "invalid" and "row 1, expires_on: 'soon'" in bad_date["reason"]


def test_one_offer_is_ordered_from():
    offers = [OWN | {"on_hand": 5, "supplier": "Depot", "unit_cost": 2.2}, OWN | {"on_hand": 5, "supplier": "Mill"}]
    order = oats.order(offers)
    assert (order.items["order_now"] > 0).tolist() == [False, True] and "from Mill" in order.items["reason"][0]
    assert not order.warnings
    offers[0]["Preferred"] = "yes"
    assert (oats.order(offers).items["order_now"] > 0).tolist() == [True, False]
    offers[0]["Status"] = "discontinued"
    assert (oats.order(offers).items["order_now"] > 0).tolist() == [False, True]


def test_a_dormant_item_waits_unless_it_was_out_of_stock():
    sales = pd.concat([oats.records("2026-10-15", 150), oats.records(item="Rye")])
    order = oats.order(OWN | {"on_hand": 0}, sales=sales)
    assert order.items["order_now"][0] == 0 and order.attention["matter"].tolist() == ["not ordered"]
    empty = [{"from": "2026-10-15", "to": "2026-11-29", "event": "Out of stock", "item": "Oats"}]
    assert 250 < line(OWN | {"on_hand": 0}, sales=sales, events=empty)["order_now"] < 400


def test_max_stock_and_short_records_cap_an_order():
    assert line(OWN | {"on_hand": 5, "Max stock": 90, "pack_size": 12})["order_now"] == 84
    assert line(FRESH | {"on_hand": 0, "delivery_days": "Tue", "Maximum stock level": 30})["order_now"] == 30
    order = oats.order(OWN | {"on_hand": 5}, sales=[{"date": "2026-11-29", "item": "Oats", "quantity": 40}])
    assert order.items["order_now"][0] == 7 * 40 and "'Oats'" in order.warnings[-1]


def test_each_store_is_planned_from_its_own_sales():
    item = FRESH | {"on_hand": 10, "delivery_days": "Tue", "delivery_cost": 5}
    north, south = oats.records().assign(Store="North"), oats.records(mean=30, seed=1).assign(Store="South")
    both = oats.order([item | {"Warehouse": "North"}, item | {"Warehouse": "South"}], sales=pd.concat([north, south]))
    alone = [line(item, sales=sales)["order_now"] for sales in (north, south)]
    assert both.items["order_now"].tolist() == pytest.approx(alone, rel=0.05)  # they share what they learn of weekdays
    assert both.orders["delivery_cost"].tolist() == [5, 5]
    assert both.orders[["supplier", "location"]].to_numpy().tolist() == [["Mill", "North"], ["Mill", "South"]]


def test_a_short_dated_order_counts_as_the_same_batch_in_stock():
    def ordered(**tables):
        return oats.order(OWN | {"on_hand": 0}, **tables).items["order_now"][0]

    batch = {"item": "Oats", "quantity": 300, "Best before": "2026-11-30"}
    assert ordered(open_orders=[batch | {"due_on": "2026-11-30"}]) == ordered(stock=[batch]) > 100
    assert ordered(open_orders=[batch]) > 100
    assert ordered(open_orders=[batch | {"due_on": "2026-11-30", "Best before": None}]) == 0
    assert ordered(open_orders=[batch | {"due_on": "2026-12-02"}]) == ordered()
