"""A holiday is known by what it is, and what a country leaves out is told."""

import datetime

import pytest

from termlot.data import events
from termlot.data.events import Holiday, holidays_on, missing_holidays


def on(country, date):
    return holidays_on(country, datetime.date.fromisoformat(date).toordinal())


@pytest.mark.parametrize(
    ("country", "date", "expected"),
    [
        ("AE", "2027-03-09", [("Eid al-Fitr", False)]),  # estimated
        ("AE", "2024-04-09", [("Eid al-Fitr Holiday", True)]),
        ("US", "2027-12-24", [("Christmas Day (observed)", True)]),
        ("US", "2027-12-25", [("Christmas Day", False)]),
        ("CO", "2027-01-11", [("Epiphany", False)]),  # moved to a Monday
        ("CO", "2025-01-06", [("Epiphany", False)]),
        ("DE", "2008-05-01", [("Ascension Day", False), ("Labor Day", False)]),
        ("HU", "2024-12-24", [("a day off in lieu", True)]),
        ("DE", "9700-12-25", []),
    ],
)
def test_a_holiday_has_one_name_in_all_years(country, date, expected):
    assert on(country, date) == tuple(Holiday(*each) for each in expected)


@pytest.mark.parametrize("country", ["DE", "CA", "TH", "GB-ENG"])
def test_the_machines_language_changes_no_name(country, monkeypatch):
    usual = events._holidays_in(country, 2027)
    monkeypatch.setenv("LANGUAGE", "th:fr")
    assert events._holidays_in.__wrapped__(country, 2027) == usual


@pytest.mark.parametrize(
    ("country", "words"), [("GB", "GB-ENG, GB-NIR"), ("ch", "CH-ZH"), ("CA", "CA-ON"), ("UA", "no known holidays")]
)
def test_holidays_that_are_left_out_are_told(country, words):
    notice = missing_holidays(country, 2027)
    assert notice.warning and words in notice.statement and "--" not in notice.statement


@pytest.mark.parametrize("country", ["GB-ENG", "de_bw", "NL"])
def test_a_whole_calendar_brings_no_warning(country):
    assert missing_holidays(country, 2027) is None
