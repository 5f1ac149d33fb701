"""What the headers of an export say about tax and trade discounts."""

import numpy as np
import pandas as pd
import pytest

from termlot.data.checking.checks import check
from termlot.files.settings import Settings
from termlot.files.tables.items import read_catalogue

BASE = {"item": "Cola", "demand": 100, "order_cost": 5, "holding_rate": 0.2}


def read(cells):
    return check(read_catalogue(pd.DataFrame([BASE | cells]), Settings()))


@pytest.mark.parametrize(
    "cells",
    [
        {"Cost ex VAT": 1, "Price incl VAT": 2.4, "VAT %": 20},
        {"Cost price (inc. GST)": 1.2, "Retail price (inc. GST)": 2.4, "GST rate": 20},
        {"unit_cost": 1, "Selling price incl. 20% VAT": 2.4},
        {"unit_cost": 1, "Price (tax included)": 2.4, "Tax rate": 0.2},
        {"unit_cost": 1, "price_inc_vat": 2.4, "VAT": "20%"},
        {"unit_cost": 1, "Price incl. VAT (€)": 2.4, "tax_rate": 20},
        {"EK netto": 1, "Verkaufspreis brutto": 2.4, "MwSt-Satz": 20},
        {"Einkaufspreis zzgl. MwSt": 1, "Verkaufspreis inkl. MwSt.": 2.4, "MwSt %": 20},
        {"Cost incl VAT": 1.2, "Cost ex VAT": 1, "Price incl VAT": 2.4, "Price ex VAT": 2, "VAT %": 20},
        {"unit_cost": 1, "price": 2.4, "Tax included": "TRUE", "Tax %": 20},
        {"Purchase price + VAT": 1.25, "Trade discount": "20%", "Price excl. tax": 2, "VAT rate": "20%"},
    ],
    ids=", ".join,
)
def test_prices_are_planned_without_tax(cells):
    items = read(cells)
    planned = items.complete(np.arange(1)).row(0)
    assert (planned.unit_cost, planned.price, planned.tax_rate) == pytest.approx((1, 2, 0.2))
    assert not items.faults and not [notice for notice in items.notices if notice.warning]


@pytest.mark.parametrize("cells", [{"VAT": 0.38}, {"Tax": 4.5}, {"Tax rate": "Standard"}, {"Rebate": 120}], ids=str)
def test_amounts_and_codes_are_not_taken_for_rates_but_told(cells):
    items = read({"unit_cost": 1} | cells)
    assert not items.faults and not items.any_given(["tax_rate", "rebate"])[0]
    assert any(notice.warning and f"'{next(iter(cells))}' is not read" in notice for notice in items.notices)


def test_a_price_with_tax_stands_without_a_rate_and_that_is_told():
    items = read({"unit_cost": 1, "Price incl VAT": 2.4})
    assert items.complete(np.arange(1)).price[0] == 2.4
    assert any(notice.warning and "tax_rate" in notice for notice in items.notices)


def test_a_flag_must_be_yes_or_no():
    assert "'partly' must be yes or no" in read({"unit_cost": 1, "cost_includes_tax": "partly"}).complaint(0)
