"""A schedule on drawn sales: `Ahead.chance` and the range, beside the gamma distribution."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from dated import DAYS, goods, problem, way
from scipy import stats

from termlot.data.sales import Sales
from termlot.data.shelf import FOREVER, Lot
from termlot.formulations.dated.problem import Band, DatedOffer, InvoiceKey
from termlot.shop.cash_plan.drawn import Draws
from termlot.shop.cash_plan.running import Run, Schedule

RUNS = 400


def draws_of(dated, spread):
    article = SimpleNamespace(row=0, outlook=SimpleNamespace(usual=Sales(10, spread)))
    items = SimpleNamespace(names=["Tea"], history_of=lambda row: None, location_of=lambda row: None)
    lines = {each.name: SimpleNamespace(article=article) for each in dated.goods}
    return Draws(
        SimpleNamespace(problem=dated, today=SimpleNamespace(day=1, items=items), lines=lines), lambda *_: None
    )


def range_of(bill, spread):
    """All demand is served, at 3 a unit, and the bill is due on the last day."""
    tea = goods("Tea", stock=[Lot(FOREVER, 0, 10_000)])
    dated = problem([tea], credit_line=0, payments=[0] * (DAYS - 1) + [bill])
    return draws_of(dated, spread).range_of(Run.expected(dated, Schedule({"Tea": np.zeros(0)}, {})))


@pytest.mark.parametrize("chance", [0.1, 0.5, 0.8])
def test_the_chance_of_crossing_the_line_and_the_range(chance):
    takings = stats.gamma(DAYS * 10**2 / 5**2, scale=3 * 5**2 / 10)
    bill = takings.ppf(chance)
    found = range_of(bill, spread=5)
    assert found.chance == pytest.approx(chance, abs=3 * math.sqrt(chance * (1 - chance) / RUNS))
    ends = takings.cdf([found.low[-1] + bill, found.high[-1] + bill])
    assert ends == pytest.approx([0.1, 0.9], abs=3 * math.sqrt(0.1 * 0.9 / RUNS))


@pytest.mark.parametrize(("bill", "chance"), [(420, 0), (420.004, 0), (420.01, 1)])
def test_known_sales_cross_the_line_from_a_cent_on(bill, chance):
    assert range_of(bill, spread=0).chance == chance


@pytest.mark.parametrize(("order_day", "is_spared"), [(0, False), (DAYS - 2, True)])
def test_a_later_morning_that_sees_slow_sales_passes_up_its_discount(order_day, is_spared):
    """The last day's balance is expected at the line. An invoice of 111.50 is due then, or later without discount."""
    invoice = InvoiceKey("Mill", DAYS - 1, 0)
    tea = goods("Tea", stock=[Lot(FOREVER, 0, 10_000)])
    jam = goods("Jam", price=0)
    jam.offers.append(DatedOffer(DAYS - 1, order_day, (Band(1, 200, 1.115, 0, invoice),)))
    dated = problem([tea, replace(jam, demand=np.zeros(DAYS))], credit_line=0, payments=[0] * (DAYS - 1) + [308.5])
    dated.invoices[invoice] = (way(DAYS - 1), way(DAYS + 20))
    schedule = Schedule({"Tea": np.zeros(0), "Jam": np.array([100.0])}, {invoice: 0})
    chance = draws_of(dated, spread=5).range_of(Run.expected(dated, schedule)).chance
    assert chance < 0.15 if is_spared else chance == pytest.approx(0.5, abs=0.08)
