"""An item's stock by day, from the facts. Days are small numbers here."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from termlot.shop.books.facts import Came, Count, Delivery, Waste
from termlot.shop.books.ledger import ledger_of
from termlot.shop.books.stock import movements_of


def came(day, units, expires_on=None):
    return Delivery(1, [Came(0, "milk", units, expires_on)], day=day, order=1)


def counted(day, *batches, delivery=""):
    return Count({"milk": [each if isinstance(each, tuple) else (each, None) for each in batches]}, delivery, day=day)


def thrown(day, units, settles=False):
    return Waste({"milk": units}, settles, day=day)


def ledger(facts, today, sales=None, life=0, compiled=False, picking=()):
    for number, fact in enumerate(facts):
        fact.id = number
    movements = movements_of([fact for fact in facts if fact.day <= today], ["milk"], {"milk": [(0, life)]})["milk"]
    sold = np.array([(sales or {}).get(day, 0.0) for day in range(movements[0][0], today)], dtype=float)
    return ledger_of(movements, sold, today, compiled, picking)


@pytest.mark.parametrize(
    ("facts", "stock"),
    [
        ([counted(2, 5), came(2, 34)], 39),
        ([came(2, 34), counted(2, 5)], 5),
        ([came(2, 34), counted(2, 5, delivery="before")], 39),
        ([counted(2, 36, delivery="after"), came(2, 34)], 36),
        ([counted(2, 5), came(1, 34)], 5),
        ([counted(2, 5), counted(1, 80)], 5),
    ],
)
def test_a_count_is_before_or_after_the_days_delivery(facts, stock):
    assert ledger(facts, 3).stock == stock


def test_a_count_without_a_date_keeps_its_ages_from_day_to_day():
    facts = [counted(10, 60)]
    assert [tuple(ledger(facts, day, life=4).batches[0])[:2] for day in (10, 11, 12)] == [(60, 12)] * 3
    assert (ledger(facts, 13, life=4).stock, ledger(facts, 13, life=4).expired) == (0, 60)


def test_a_count_that_finds_less_keeps_the_youngest():
    batches = ledger([came(1, 20, 5), came(2, 30, 9), counted(3, 35)], 3, life=4).batches
    assert [(each.units, each.expires_on) for each in batches] == [(5, 5), (30, 9)]


def test_a_count_by_dates_replaces_the_ages_and_the_first_to_expire_is_sold_first():
    result = ledger([came(1, 50, 9), counted(2, (10, 3), (8, 6))], 4, {2: 4, 3: 4}, life=9)
    assert (result.stock, result.expired, result.total("difference")) == (8, 2, -32)


@pytest.mark.parametrize(
    ("waste", "stock", "in_all", "unconfirmed"),
    [([], 30, 10, 10), ([(10, True)], 30, 10, 0), ([(4, True)], 36, 4, 0), ([(13, True)], 27, 13, 0)],
)
def test_what_expires_is_thrown_away_once_however_it_is_confirmed(waste, stock, in_all, unconfirmed):
    result = ledger([came(1, 10, 2), came(1, 30, 9), *(thrown(3, *each) for each in waste)], 3, life=9)
    assert (result.stock, result.total("thrown"), result.expired) == (stock, in_all, unconfirmed)


def test_customers_who_pick_leave_the_older_batch_from_the_day_on_which_that_is_said():
    facts, sales = [came(1, 20, 3), came(1, 30, 9)], {1: 10, 2: 10}
    assert [ledger(facts, 4, sales, picking=[(0, share)]).expired for share in (0, 0.5, 1)] == [0, 10, 20]
    later = ledger(facts, 4, sales, picking=[(0, 0), (2, 1)])
    assert (later.expired, later.stock) == (10, 20)
    assert ledger(facts, 4, sales, picking=[(0, 0), (4, 1)]).days.tolist() == ledger(facts, 4, sales).days.tolist()


def test_a_refund_adds_and_a_sale_beyond_the_stock_is_a_difference():
    assert ledger([counted(1, 10)], 2, {1: -6}).stock == 16
    beyond = ledger([counted(1, 10)], 3, {2: 14})
    assert (beyond.stock, beyond.total("difference", 2)) == (0, 4)


DAYS = st.integers(1, 12)
UNITS = st.integers(0, 150).map(lambda thirds: thirds / 3)
FACTS = st.lists(
    st.builds(came, DAYS, UNITS.filter(bool), st.none() | st.integers(12, 20))
    | st.builds(counted, DAYS, UNITS | st.tuples(UNITS, DAYS), delivery=st.sampled_from(["", "before", "after"]))
    | st.builds(thrown, DAYS, UNITS, st.booleans()),
    min_size=1,
    max_size=8,
)


@settings(max_examples=150, deadline=None)
@given(FACTS, st.dictionaries(DAYS, UNITS.map(lambda units: units - 5)), st.integers(0, 5), st.sets(DAYS))
def test_every_day_and_every_period_adds_up_and_no_later_day_changes_it(facts, sales, life, starts):
    result = ledger(facts, 14, sales, life)
    arrived, sold, wasted, difference, closing = result.days.T
    assert np.diff(closing, prepend=0) == pytest.approx(arrived - sold - wasted + difference, abs=1e-6)
    assert closing.min() >= -1e-9 and sum(each.units for each in result.batches) == pytest.approx(
        result.stock, abs=1e-6
    )
    assert result.total("came") == pytest.approx(sum(f.lines[0].units for f in facts if isinstance(f, Delivery)))

    periods = result.periods([0, *sorted(starts)])
    assert [each.opening for each in periods] == [*(each.closing for each in periods[1:]), 0]
    for each in periods:
        assert each.opening + each.came - each.sold - each.thrown + each.difference == pytest.approx(each.closing)
    assert sum(each.difference for each in periods) == pytest.approx(difference.sum(), abs=0.03 * len(periods))

    earlier = ledger(facts, result.first + 2, sales, life).days[:-1]
    assert earlier == pytest.approx(result.days[:2])
