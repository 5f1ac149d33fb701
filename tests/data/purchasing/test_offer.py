"""An offer by hand, beside a count of packs, and beside the cycle model's cases."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from termlot import Item
from termlot.data.parsing.terms import parse_terms
from termlot.data.purchasing.offer import Offer
from termlot.data.purchasing.terms import DEFAULT_TERMS
from termlot.formulations.general.cases import list_cases
from termlot.runners.planning.one_item import catalogue_of

BREAKS = ((100.0, 9.0), (200.0, 8.0))


def items_of(**cells):
    return catalogue_of(Item(demand=1000, unit_cost=10, order_cost=5, holding_rate=0.2, **cells)).complete(np.arange(1))


@pytest.mark.parametrize(
    ("kind", "values"), [("all_units", [0, 990, 900, 2000]), ("incremental", [0, 990, 1000, 1000 + 900 + 400])]
)
def test_the_value_of_an_order(kind, values):
    offer = Offer(10, BREAKS, kind)
    assert [offer.value_of(quantity) for quantity in (0, 99, 100, 250)] == values


def test_empty_cells_ask_for_nothing():
    offer = Offer.of(items_of().row(0))
    assert (offer.pack, offer.least, offer.most, offer.lead, offer.credit_from) == (1, 1, math.inf, 0, 0)


def test_limits_are_whole_packs_and_days():
    offer = Offer(10, pack_size=12, min_order=25, max_order=100, lead_time_days=1.2)
    assert (offer.least, offer.most, offer.lead) == (36, 96, 2)
    assert Offer(1, pack_size=0.1, min_order=0.3, max_order=0.3).least == pytest.approx(0.3)


def test_a_small_order_loses_its_credit_if_there_is_any():
    offer = Offer(10, terms=parse_terms("net 30"), credit_min_order=50)
    assert (offer.terms_for(49), offer.terms_for(50)) == (DEFAULT_TERMS, offer.terms)
    assert [band.order_to for band in offer.bands(also_at=offer.credit_from)] == [50, math.inf]
    assert Offer(10, credit_min_order=50).credit_from == 0


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.sampled_from(["all_units", "incremental"]), st.integers(1, 30), st.integers(0, 250), st.integers(0, 2500))
def test_from_the_least_order_on_all_are_allowed_here_and_in_the_cycle_model(kind, pack, fewest, least_value):
    rules = {"pack_size": pack, "min_order": fewest, "min_order_value": least_value, "max_order": 400}
    items = items_of(price_breaks="100:9; 200:8", break_type=kind, **rules)
    offer = Offer.of(items.row(0))
    cases = list_cases(items).buying

    def is_allowed(quantity):
        return quantity >= fewest and offer.value_of(quantity) >= least_value

    assert all(map(is_allowed, np.arange(offer.least, offer.most + 1, pack)))
    below = np.arange(offer.least - pack, offer.least, 0.01)
    assert offer.least == pack or not all(map(is_allowed, below))
    for quantity in (offer.least, offer.most):
        (case, *_) = np.flatnonzero((cases.smallest <= quantity + 1e-9) & (quantity <= cases.largest))[::-1]
        assert cases.break_price[case] * quantity + cases.break_surcharge[case] == offer.value_of(quantity)
    assert cases.largest.max() < offer.most + pack
