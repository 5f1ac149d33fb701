"""Invoices by hand, and beside Python's decimals."""

import datetime
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from termlot.data.parsing.terms import parse_terms
from termlot.data.purchasing.invoice import Due, Purchase, after_lapsing, charge_on, dues_of, in_cents, invoice

DAY = datetime.date(2027, 1, 4).toordinal()
TERMS = ["net 0", "net 30", "2/10 net 30", "3/30 net 60", "30/60/90 days", "30% on order, 70% in 60 days", "net 30 EOM"]
quick = settings(max_examples=150, deadline=None, derandomize=True)


def purchase(value, terms, way=0, delivered=DAY):
    read = parse_terms(terms)
    return Purchase(value, read, read.ways[way], delivered - 2, delivered)


def dues(*purchases, charge=0.0):
    return [(due.day - DAY, due.amount) for due in dues_of(purchases, charge)]


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


mills = st.integers(1, 10**8)
deliveries = st.lists(st.tuples(mills, st.sampled_from(TERMS), st.sampled_from([0, -1])), min_size=1, max_size=6)


@pytest.mark.parametrize(
    ("value", "terms", "expected"),
    [
        (100.05, "30/60/90 days", [(30, 33.35), (60, 33.35), (90, 33.35)]),
        (1000, "30/60/90 days", [(30, 333.33), (60, 333.33), (90, 333.34)]),
        (200, "30/60/90 days", [(30, 66.67), (60, 66.67), (90, 66.66)]),
        (69.25, "2/10 net 30", [(10, 67.87)]),  # 67.865
        (50, "30% on order, 70% in 60 days", [(-2, 15), (60, 35)]),
        (50, "net 30 EOM", [(27 + 30, 50)]),
    ],
)
def test_one_line(value, terms, expected):
    assert dues(purchase(value, terms)) == expected


def test_lines_are_rounded_before_the_discount_comes_off_their_sum():
    assert dues(*[purchase(0.125, "net 30")] * 2) == [(30, 0.26)]
    assert dues(*[purchase(0.2, "2/10 net 30")] * 10) == [(10, 1.96)]


def test_each_delivery_pays_its_charge_last_and_without_discount():
    early, late = purchase(100, "2/10 net 30"), purchase(100, "net 60")
    assert dues(early, charge=50) == [(10, 148)]
    assert dues(early, late, charge=50) == dues(late, early, charge=50) == [(10, 98), (60, 150)]
    assert dues(early, purchase(100, "net 10"), charge=50) == [(10, 150), (10, 98)]
    assert dues(purchase(90, "30/60/90 days"), charge=5) == [(30, 30), (60, 30), (90, 35)]
    assert dues(early, purchase(100, "2/10 net 30", delivered=DAY + 1), charge=5) == [(10, 103), (11, 103)]
    assert dues(charge=50) == []


def test_a_lapsed_discount_is_paid_back_and_the_charge_stays():
    bought = [purchase(100.25, "3/7, 1/14, net 28"), purchase(7, "net 0")]
    on_delivery, discounted = dues_of(bought, 5)
    assert str(discounted) == "pay 102.24 by 11 Jan, 3% off"
    assert after_lapsing(discounted, bought) == [Due(DAY + 14, 104.25, 0.01), Due(DAY + 28, 105.25, 0)]
    assert after_lapsing(on_delivery, bought) == []


@quick
@given(st.integers(-(10**11), 10**11))
def test_cents_are_those_of_decimals(count):
    assert in_cents(count / 1000) == float(cents(Decimal(count) / 1000))


@quick
@given(deliveries, st.integers(0, 9999), st.randoms(use_true_random=False))
def test_the_payments_add_up_in_any_order_of_the_lines(lines, charge, random):
    bought = [purchase(value / 1000, terms, way) for value, terms, way in lines]
    sums = {}
    for (value, _, _), each in zip(lines, bought, strict=True):
        sums[each.option] = sums.get(each.option, 0) + cents(Decimal(value) / 1000)
    owed = sum(cents(value * (1 - Decimal(str(option.discount)))) for option, value in sums.items())
    paid = dues_of(bought, charge / 100)
    assert sum(Decimal(str(due.amount)) for due in paid) == owed + Decimal(charge) / 100
    random.shuffle(bought)
    assert dues_of(bought, charge / 100) == paid


@quick
@given(deliveries)
def test_many_runs_at_once_are_each_priced_alone(lines):
    def priced(scale):
        return invoice([(purchase(0, terms, way).option, scale * value / 1000) for value, terms, way in lines], 4.5)

    together = priced(np.array([1, 0.37]))
    for run, scale in enumerate([1, 0.37]):
        assert {option: [each[run] for each in amounts] for option, amounts in together.items()} == priced(scale)


def test_a_delivery_is_free_from_its_value_on():
    assert [charge_on(value, 15, free_from=250) for value in (249.99, 0.1 * 2500 - 1e-9, 250, 251)] == [15, 0, 0, 0]
