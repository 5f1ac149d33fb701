"""What an order costs on a day."""

import pytest

from termlot.data.purchasing.offer import FreeUnits, Offer
from termlot.data.purchasing.prices import Costs, DatedPrice, PriceList, overlaps

OWN = Costs(10.0, ((500.0, 9.5),))
RISE = DatedPrice(first=20, change=0.1)
DEAL = DatedPrice(first=30, last=35, unit_cost=9.0)


def test_a_bounded_row_overrides_an_open_one_on_its_days_only():
    prices = PriceList(OWN, announced=(DEAL, RISE))
    assert [prices.on(day).unit_cost for day in (19, 20, 29, 30, 35, 36)] == [10, 11, 11, 9, 9, 11]
    assert prices.changes(0, 99) == [20, 30, 36]
    assert prices.regular_on(32) == Costs(11, ((500, 10.45),))


def test_a_break_holds_where_it_is_cheaper_than_the_day_s_price():
    assert PriceList(OWN, announced=(DEAL,)).on(30) == Costs(9.0)
    assert PriceList(OWN, announced=(DEAL._replace(unit_cost=9.8),)).on(30) == Costs(9.8, ((500, 9.5),))


def test_a_row_for_large_orders_leaves_the_small_ones():
    prices = PriceList(Costs(10.0), announced=(RISE, DEAL._replace(min_order=200)))
    assert prices.on(30) == Costs(11, ((200, 9),))
    lasting_break = DatedPrice(min_order=200, unit_cost=9.5)
    assert PriceList(Costs(10.0), announced=(lasting_break, DEAL)).on(30) == Costs(9.0)


def test_free_units_leave_the_risen_price():
    free = FreeUnits(10, 1)
    assert PriceList(Costs(10.0), announced=(RISE, DatedPrice(30, 35, free=free))).on(31) == Costs(11, (), free)


def test_between_listed_rows_the_last_price_holds():
    prices = PriceList(Costs(5.0), listed=(DatedPrice(10, 19, unit_cost=5.0), DatedPrice(30, 39, unit_cost=6.0)))
    assert [prices.on(day).unit_cost for day in (5, 25, 30, 50)] == [5, 5, 6, 6]
    assert [prices.is_listed_on(day) for day in (5, 10, 25)] == [False, True, False]


@pytest.mark.parametrize(
    ("other", "clashes"),
    [
        (DEAL._replace(first=35, last=40), True),
        (DEAL._replace(first=36, last=40), False),
        (DEAL._replace(min_order=100), False),
        (DEAL._replace(source="a repeat"), False),
        (RISE, False),
    ],
)
def test_overlaps(other, clashes):
    assert bool(list(overlaps([DEAL, other]))) == clashes


@pytest.mark.parametrize(
    ("pack", "least", "quantity", "free"),
    [
        (1, 0, 10, 0),
        (1, 0, 11, 1),
        (1, 0, 120, 10),
        (10, 0, 100, 0),
        (10, 0, 230, 20),
        (1, 100, 99, 0),
        (1, 100, 110, 10),
    ],
)
def test_free_units_count_in_the_quantity_and_not_in_its_value(pack, least, quantity, free):
    offer = Offer(10, pack_size=pack, free=FreeUnits(10, 1, least))
    assert (offer.free_among(quantity), offer.value_of(quantity)) == (free, 10 * (quantity - free))


def test_a_least_order_and_a_break_count_the_paid_units():
    offer = Offer(10, ((100, 9),), min_order=50, free=FreeUnits(10, 1))
    assert offer.least == 54
    assert (offer.value_of(105), offer.value_of(110)) == (960, 900)


@pytest.mark.parametrize("pack", [1, 4, 10])
def test_the_band_around_any_order_prices_all_of_its_orders(pack):
    offer = Offer(10, ((100, 9),), pack_size=pack, free=FreeUnits(12, 2, 30))
    for quantity in range(pack, 300, pack):
        band = offer.band_around(quantity)
        assert band.order_from <= quantity < band.order_to
        for other in range(pack, 300, pack):
            if band.order_from <= other < band.order_to:
                assert band.price * other + band.surcharge == pytest.approx(offer.value_of(other))
