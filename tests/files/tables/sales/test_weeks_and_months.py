"""Weeks and months: of which there may be only one or two, and of which the last may be unfinished."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from small_tables import ITEMS, iso, table

import termlot
from termlot.files.settings import Settings
from termlot.files.tables.items import read_catalogue
from termlot.shop.reading import read_items

SAMPLE = Path(__file__).parents[3] / "reference/buying/unfinished-period"


@pytest.mark.parametrize(
    ("text", "first", "days"),
    [
        ("month,item,forecast / 2027-01,Milk,1860", "2027-01-01", 31),
        ("period,item,forecast / Jan 2027,Milk,1860", "2027-01-01", 31),
        ("Monat,Artikel,Prognose / 2027-01-01,Milk,1860", "2027-01-01", 31),
        ("date,item,Monthly forecast / 2027-01-01,Milk,1860", "2027-01-01", 31),
        ("month,item,Forecast per day / 2027-01,Milk,60", "2027-01-01", 31),
        ("date,item,forecast / 2027-02-01,Milk,1680 / 2027-03-01,Milk,1860", "2027-02-01", 59),
        ("date,item,forecast / 2027-01-01,Milk,5400 / 2027-04-01,Milk,5460", "2027-01-01", 181),
        ("date,item,forecast / 2027-W01,Milk,420", "2027-01-04", 7),
        ("week,item,forecast / 2027-01-04,Milk,420", "2027-01-04", 7),
        ("week ending,item,forecast / 2027-01-10,Milk,420", "2027-01-04", 7),
        ("date,item,forecast / 2027-01-04,Milk,420 / 2027-01-11,Milk,420", "2027-01-04", 14),
        ("week,item,forecast / 2027-01-04,Milk,60 / 2027-01-05,Milk,60", "2027-01-04", 2),
        ("item,2027-01-04,2027-01-11 / Milk,420,420", "2027-01-04", 14),
        ("item,2027-01-04,2027-01-05 / Milk,60,60", "2027-01-04", 2),
        ("Forecast of the week / item,2027-01-04,2027-01-05 / Milk,60,60", "2027-01-04", 2),
        ("item,2027-01 / Milk,1860 / Tea,31", "2027-01-01", 31),
        ("month,Milk,Tea / 2027-01,1860,31", "2027-01-01", 31),
    ],
)
def test_a_forecast_of_few_periods(text, first, days):
    own = read_catalogue(ITEMS, Settings(forecast=table(text))).own_forecasts[0]
    assert (iso(own.first), own.units.tolist()) == (first, [60] * days)


def test_a_forecast_of_one_day_is_doubted_and_one_with_a_gap_refused():
    items = read_catalogue(ITEMS, Settings(forecast=table("date,item,forecast / 2027-01-01,Milk,1860")))
    assert any(each.warning and "the one day 2027-01-01" in each for each in items.notices)
    with pytest.raises(termlot.InputError, match="gap for 'Milk' from 2027-01-11 to 2027-01-17"):
        own = table("week,item,forecast / 2027-01-04,Milk,1 / 2027-01-04,Tea,1 / 2027-01-11,Tea,1 / 2027-01-18,Milk,1")
        read_catalogue(ITEMS, Settings(forecast=own))


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("month,item,qty / 2026-11,Milk,300", [10] * 30),
        ("item,2026-W45,2026-W46 / Milk,70,70", [10] * 14),
        ("date,item,qty / 2026-11-02,Milk,7 / 2026-11-09,Milk,7", [7, 0, 0, 0, 0, 0, 0, 7]),
    ],
)
def test_few_dates_of_sales_are_periods_only_if_they_say_so(text, units):
    assert read_catalogue(ITEMS, Settings(sales=table(text))).sales[0].units.tolist() == units


def test_an_unfinished_month_is_left_out_unless_it_is_said_to_be_whole():
    items = read_items(SAMPLE / "items.csv", sales=SAMPLE / "sales.csv")
    (warning,) = [notice for notice in items.notices if notice.warning]
    assert items.values["demand"].tolist() == approx([3650, 7300])
    assert "unfinished" in warning and warning.remedy.endswith("--sales-count 2026-11-01")
    whole = read_items(SAMPLE / "items.csv", sales=SAMPLE / "sales.csv", sales_count="2026-11-01")
    assert iso(whole.records_end) == "2026-12-01" and not [notice for notice in whole.notices if notice.warning]


def judged(milk, tea=None, last=datetime.date(2026, 6, 1), **options):
    """Return whether the last of some weeks is left out, and whether there is a warning about it."""
    sales = pd.DataFrame({"week": pd.date_range(end=last, periods=len(milk), freq="7D"), "Milk": milk})
    items = read_catalogue(ITEMS, Settings(sales=sales.assign(Tea=milk if tea is None else tea), **options))
    return items.records_end == last.toordinal(), any(each.warning and "unfinished" in each for each in items.notices)


def test_what_looks_unfinished():
    usual = [700, 690, 720, 705, 695]
    assert judged([*usual, 200]) == (True, True)
    assert judged([*usual, 500]) == (False, True)
    assert judged([*usual, 500], sales_skip="2026-06-01") == (True, False)
    assert judged([*usual, 500], last=datetime.date.today() - datetime.timedelta(4)) == (True, True)


def test_what_does_not():
    assert judged([700, 690, 720, 705, 695, 670]) == (False, False)
    assert judged([4, 3, 5, 4, 3, 1]) == (False, False)
    assert judged([1600, 1500, 1200, 800, 400, 190]) == (False, False)
    assert judged([700, 100, *[700] * 51, 100]) == (False, False)


def test_chance_seldom_looks_unfinished():
    weeks = np.random.default_rng(0).gamma(25, 20, (30, 2, 10)).round()
    assert sum(judged(*each)[1] for each in weeks) <= 1
