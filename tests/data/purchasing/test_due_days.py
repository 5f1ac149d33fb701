"""From the spelling of terms to the dates on which money is due."""

import csv
import datetime

import pytest
import samples

from termlot import InputError
from termlot.data.calendar import date_of
from termlot.data.parsing.terms import parse_terms
from termlot.data.purchasing.due_days import transfer_day, waits
from termlot.data.purchasing.invoice import due_dates
from termlot.shop.ordering.effects import Paying

with (samples.REFERENCE / "due-dates.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))


def day(text):
    return datetime.date.fromisoformat(text).toordinal()


def dates(terms, delivered):
    ways = []
    for way in terms.ways:
        listed = "; ".join(str(date_of(due)) for due, _ in due_dates(terms, way, delivered, delivered).instalments)
        ways.append(f"{listed} at {100 * way.discount:g}%" if way.discount else listed)
    return ", or ".join(ways)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["terms"])
def test_due_dates_are_right_also_after_the_terms_were_kept_as_text(row):
    terms = parse_terms(row["terms"]).with_statement_day(float(row["statement_day"] or "nan"))
    assert dates(terms, day(row["delivered"])) == row["due"]
    assert dates(parse_terms(terms.in_full()), day(row["delivered"])) == row["due"]
    for way in terms.ways:
        for part in way.parts:
            if part.chain:
                real = waits(part.chain, terms.statement_day)
                assert min(real) >= 0 and part.day == pytest.approx(sum(real) / len(real), abs=1.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("on the 15th", "the month of '15th' is unclear"),
        ("30 days, on the 35th", "no month has a 35th"),
        ("2% 10th prox net 30", "whether the net day follows the calendar"),
        ("2% 25th, net 10th", "ends after the net day"),
        ("net 30, cut-off 25", "needs terms that go by the month"),
        ("60% end of month, 60% end of next month", "add up to 120 %"),
        ("200 months, then end of month", "at most 3650"),
    ],
)
def test_unclear_terms_are_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_terms(text)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *[("45 days end of month", 45), ("30 jours fin de mois", 30), ("30% deposit, 70% 60 days EOM", 60)],
        *[("end of month 45 days", None), ("45 days after end of month", None), ("net 30 EOM", None)],
        *[("45 days, then end of month", None), ("45 jours fin de mois le 10", None), ("60 gg DFFM", None)],
    ],
)
def test_only_terms_that_leave_the_order_open_have_two_readings(text, days):
    assert parse_terms(text).two_readings == days


def test_a_transfer_leaves_on_a_bank_day_that_is_not_past():
    easter_monday = day("2027-03-29")
    assert transfer_day(easter_monday, easter_monday - 30, None) == easter_monday
    assert transfer_day(easter_monday, easter_monday - 30, "DE") == day("2027-03-25")
    assert transfer_day(easter_monday, easter_monday - 1, "DE") == easter_monday - 1


def test_a_stored_line_with_month_end_terms_keeps_its_dates():
    stored = Paying("2/25 net 45", "month-end terms", 0)
    assert dates(stored.purchase(1, 0, 0).terms, day("2027-01-12")) == "2027-02-10 at 2%, or 2027-03-02"
