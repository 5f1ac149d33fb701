"""The stock that an order will find: by hand, and beside all the sales that could happen."""

import itertools

import numpy as np
import pytest
from scipy import stats

from termlot.data.projection import Projection, drawn_sales, missing_units, project
from termlot.data.shelf import FOREVER, Lot, Shelf


def projected(lots, sales, lead, variance=0.0, picking=0.0):
    drawn = drawn_sales(sales[:lead], variance).tolist()
    return project(drawn, sales, *Shelf(lots).columns(0), (), picking)


def test_what_is_unmet_counts_before_the_delivery_or_after_it():
    lots = [Lot(1, -10, 10), Lot(4, 3, 20)]
    assert projected(lots, [3] * 5, lead=3) == Projection(3, 0, left=14, spoiled=4)
    assert projected(lots, [3] * 5, lead=2) == Projection(0, 3, left=14, spoiled=4)
    assert projected(lots, [3] * 2, lead=2) == Projection(0, 0, left=4, spoiled=0)


def test_what_comes_after_a_gap_does_not_fill_it():
    assert missing_units(Projection(4, 0, left=10, spoiled=0), safety=3, made_up=0.5) == 2 + 3 - 10
    assert missing_units(Projection(0, 6, left=10, spoiled=0), safety=3, made_up=0.5) == 6


@pytest.mark.parametrize(("picking", "needed"), [(0, 10), (0.5, 20), (1, 30)])
def test_an_order_must_also_serve_those_who_pass_older_stock_over(picking, needed):
    old = Lot(1, -3, 20)
    assert missing_units(projected([old], [10] * 3, 0, picking=picking), 0, 0) == needed
    for units, is_enough in [(needed, True), (needed - 1, False)]:
        assert (Shelf([old, Lot(5, 0, units)], (), picking).forward(0, [10] * 3).unmet == 0) == is_enough


@pytest.mark.parametrize("days", [1, 3, 4, 11])
def test_drawn_sales_have_the_mean_and_the_spread(days):
    runs = drawn_sales([100.0] * days, variance=2)
    assert runs.mean(axis=0) == pytest.approx(100) and runs.sum(axis=1).var() == pytest.approx(200 * days)
    slow = drawn_sales([0.1, 0.0] * days, variance=1)
    assert slow.min() == 0 and slow.mean(axis=0) == pytest.approx([0.1, 0] * days)


@pytest.mark.parametrize(
    "lots",
    [
        [Lot(FOREVER, 0, 6), Lot(FOREVER, 1, 4)],
        [Lot(0, -2, 5), Lot(2, 0, 7)],
        [Lot(1, -1, 10), Lot(2, 0, 3), Lot(3, 1, 2)],
    ],
)
def test_the_stock_at_the_delivery_is_near_its_exact_mean(lots):
    exact = 0.0
    for sales in itertools.product(range(20), repeat=2):
        exact += np.prod(stats.poisson.pmf(sales, 5)) * Shelf(lots).forward(0, [*sales, 0]).left
    a_tenth_of_a_spread = 0.1 * 5**0.5
    assert projected(lots, [5, 5, 0], 2, variance=1).left == pytest.approx(exact, abs=a_tenth_of_a_spread)
    assert abs(projected(lots, [5, 5, 0], 2).left - exact) > a_tenth_of_a_spread  # which the mean sales are not
