"""Dates whose order, year or day is not written out."""

import datetime

import pytest

from termlot import InputError
from termlot.data.parsing import dates
from termlot.data.parsing.dates import read_dates, read_day, read_loose_dates


@pytest.fixture(autouse=True)
def in_2027(monkeypatch):
    monkeypatch.setattr(dates, "_this_year", lambda: 2027)


def iso(days):
    return " ".join(str(day and datetime.date.fromordinal(day)) for day in days)


@pytest.mark.parametrize(
    ("cells", "order", "expected"),
    [
        ("26-12-28 27-06-01", None, "2026-12-28 2027-06-01"),
        ("26-12-28 2027-01-05 32-01-05", None, "2026-12-28 2027-01-05 2032-01-05"),
        ("26/12/28 27/06/01", "year-first", "2026-12-28 2027-06-01"),
        ("26-12-28", "year-first", "2026-12-28"),
        ("26-12-28", "day-first", "2028-12-26"),
        ("28-12-26 04-01-27", None, "2026-12-28 2027-01-04"),
        ("28/12/26", None, "2026-12-28"),
        ("12-28-26", None, "2026-12-28"),
        ("25/12/2026", "year-first", "2026-12-25"),
        ("04.01.2027 5.1.27", None, "2027-01-04 2027-01-05"),
        ("04.01.2027 12.25.2026", None, "2027-04-01 2026-12-25"),
        ("04.01.2027", "month-first", "2027-04-01"),
    ],
)
def test_both_readers_find_the_order(cells, order, expected):
    assert iso(read_loose_dates(cells.split(), order).days) == expected
    assert iso(read_dates(cells.split(), str, order).tolist()) == expected


@pytest.mark.parametrize(
    ("cells", "order", "doubt"),
    [
        ("26-12-28", None, "year first or last"),
        ("26/12/28 27/06/01", None, "year first or last"),
        ("26-12-28 27-06-01", "day-first", "seems to have its year first"),
        ("04/01/2027 05.01.2027", None, "two ways"),
    ],
)
def test_both_readers_ask(cells, order, doubt):
    loose = read_loose_dates(cells.split(), order)
    assert not any(loose.days) and doubt in loose.faults[0]
    with pytest.raises(InputError, match=doubt):
        read_dates(cells.split(), str, order)


def test_one_typed_date():
    assert iso(map(read_day, ["04.01.2027", "27-06-01", "12/25/26"])) == "2027-01-04 2027-06-01 2026-12-25"
    for text in ("26-12-28", "04/01/2027"):
        with pytest.raises(InputError, match="one way"):
            read_day(text)


@pytest.mark.parametrize("text", ["02/2028", "2.2028", "2028-02", "Feb 2028", "FEB-28", "02/28", "Feb '28", "202802"])
def test_a_month_alone(text):
    assert iso(read_loose_dates([text, "2027-01-04", ""], None, "last").days) == "2028-02-29 2027-01-04 None"
    assert iso(read_loose_dates([text], None, "first").days) == "2028-02-01"
    assert read_loose_dates([text], None).faults


def test_a_day_without_its_year_is_no_month():
    assert len(read_loose_dates(["12/05", "Dec 28", "28-Dec", "13/2027", "12.28"], None, "last").faults) == 5
