"""The shelf by hand, beside a shelf of single units, and beside its two other forms."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from termlot.data.shelf import FOREVER, NEVER, Forward, Lot, Shelf
from termlot.formulations.dated.ageing import Ageing
from termlot.runners.stochastic.kernel import LEDGER, Chance, Foresight, Rules, compiled_days

quick = settings(max_examples=100, deadline=None, derandomize=True)
days_of_units = st.lists(st.integers(0, 9), min_size=12, max_size=12)
lives = st.sampled_from([1, 2, 3, 5, FOREVER])
shares = st.sampled_from([0.0, 0.0, 0.5, 1.0])
decay = st.lists(st.sampled_from([0.0, 0.1, 0.5]), max_size=4).map(np.array)


def run(arriving, demand, life, loss_at=(), picking=0.0):
    shelf = Shelf([Lot.fresh(day, life, units) for day, units in enumerate(arriving)], loss_at, picking)
    return np.array([shelf.run_day(day, wanted) for day, wanted in enumerate(demand)])


def test_a_batch_is_on_sale_for_its_life_from_the_day_it_comes():
    assert run([0, 10], [1] * 5, life=3).tolist() == [[1, 0, 0], [0, 9, 0], [0, 8, 0], [0, 7, 7], [1, 0, 0]]


def test_decay_goes_by_age_and_its_last_share_goes_on():
    assert run([0, 100], [0] * 5, FOREVER, [0.5, 0.2])[:, 2].tolist() == pytest.approx([0, 50, 10, 8, 6.4])


def test_what_expires_first_is_sold_first_whenever_it_came():
    shelf = Shelf([Lot(last_day=9, arrival=0, units=5)])
    shelf.receive(Lot(last_day=4, arrival=1, units=5))
    shelf.run_day(1, 3)
    assert shelf.lots == [Lot(4, 1, 2), Lot(9, 0, 5)]
    shelf.run_day(2, -1)  # a return
    assert shelf.lots == [Lot(4, 1, 3), Lot(9, 0, 5)]
    assert shelf.take(4) == 0 and shelf.lots == [Lot(9, 0, 4)]
    assert shelf.take(7) == 3 and shelf.units == 0


def test_running_forward_leaves_the_shelf_and_spares_the_last_evening():
    shelf = Shelf([Lot(101, 90, 10), Lot(104, 103, 20)])
    assert shelf.forward(100, [3] * 5) == Forward(3, left=14, spoiled=4, runs_out=2)
    assert shelf.forward(100, [5.1, 5.1]).runs_out == NEVER != shelf.forward(100, [5.3, 5.3]).runs_out


@quick
@given(days_of_units, days_of_units, lives, shares)
def test_beside_single_units(arriving, demand, life, picking):
    ages = []
    demand = [wanted - wanted % 2 if picking == 0.5 else wanted for wanted in demand]
    for came, wanted, result in zip(arriving, demand, run(arriving, demand, life, (), picking), strict=True):
        ages += [0] * came
        unmet = max(wanted - len(ages), 0)
        for customer in range(wanted - unmet):
            ages.pop(-1 if customer < picking * wanted else 0)
        assert result.tolist() == [unmet, len(ages), ages.count(life - 1)]
        ages = [age + 1 for age in ages if age + 1 < life]


@quick
@given(days_of_units, days_of_units, days_of_units, lives, decay, shares)
def test_many_runs_at_once_are_each_run_alone(arriving, one, other, life, loss_at, picking):
    shelf = Shelf([Lot.fresh(day, life, units) for day, units in enumerate(arriving)], loss_at, picking)
    both = [np.broadcast_arrays(*shelf.run_day(day, wanted)) for day, wanted in enumerate(np.transpose([one, other]))]
    for column, demand in enumerate([one, other]):
        assert np.array(both)[:, :, column] == pytest.approx(run(arriving, demand, life, loss_at, picking))


@quick
@given(days_of_units, days_of_units, lives, decay, shares, st.integers(0, 2))
def test_the_simulation_has_the_same_shelf(arriving, demand, life, loss_at, picking, lead):
    policy = np.array([[1e9 if units else -math.inf, units, 0] for units in arriving], dtype=float)
    ledger = np.zeros((len(demand), len(LEDGER)))
    no_foresight = Foresight(np.zeros(0), np.zeros((0, 0, 0)), np.zeros(0, dtype=np.int64), np.zeros(0))
    rules = Rules(least=1.0, most=1.0, pack=1.0, credit_from=0.0, waiting=0.0, life=life)  # so one lot a day
    wanted = np.array(demand, dtype=float)
    arriving = ([0] * lead + arriving)[: len(demand)]
    given = (
        Chance(wanted, picking * wanted, np.full(len(demand), lead), np.zeros(0)),
        policy,
        no_foresight,
        rules,
        loss_at,
    )
    compiled_days()(*given, np.array([[-math.inf, 1, 0]]), np.zeros(0), 0.0, 0, len(demand), False, ledger, np.zeros(0))
    columns = dict(zip(LEDGER, ledger.T, strict=True))
    assert columns["received"].tolist() == arriving
    simulated = np.transpose([columns["lost"], columns["stock"] + columns["spoiled"], columns["spoiled"]])
    assert simulated == pytest.approx(run(arriving, demand, life, loss_at, picking), abs=1e-8)


@quick
@given(days_of_units, lives, decay, st.integers(0, 11))
def test_the_dated_model_has_the_same_shelf(demand, life, loss_at, arrival):
    """A lot of what the coefficients say that its sales take, and 5 more, serves them and leaves what they say."""
    offers = [SimpleNamespace(day=arrival)]
    goods = {"life": life, "loss_at": loss_at, "tracked_days": 12, "is_by_day": True, "stock": [], "offers": offers}
    course = Ageing(SimpleNamespace(demand=np.array(demand, dtype=float), **goods)).of_delivery(arrival)
    sold = np.array(demand)[course.periods]
    shelf = Shelf([Lot.fresh(arrival, life, course.takes @ sold + 5)], loss_at)
    unmet, left, _ = np.transpose([shelf.run_day(day, demand[day]) for day in course.periods])
    assert unmet == pytest.approx(0)
    assert (left + sold / 2).sum() == pytest.approx(course.held @ sold + 5 * course.rest_held)
    assert shelf.units == pytest.approx(0 if course.expires else 5 * course.kept)
    assert course.periods.stop == min(arrival + life, 12)
