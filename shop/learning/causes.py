"""The figures that would explain more waste than a plan expects: one at a time, while its policy stays as it is."""

import bisect
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...data.calendar import DAYS_A_YEAR
from ...data.catalogue import Catalogue
from ...data.purchasing.offer import Offer
from ...data.shelf import FOREVER
from ...runners.stochastic.item import DayItem
from ...runners.stochastic.rules import Levels, Lots, OrderRule
from ...runners.stochastic.simulation import Draws, Simulation
from ..saved_plan.decisions import Decision
from ..saved_plan.policies import PeriodicReview

_DAYS = 20 * 364
_PICKING_SHARES = (0.25, 0.5, 0.75, 1.0)
_LOSSES_A_DAY = [float(f"{share:.2g}") for share in np.geomspace(1e-5, 0.6, 120)]
_LEFT_UNEXPLAINED = 0.35
"""A cause may miss the recorded waste by this share of its excess over the plan's."""


class Planned(NamedTuple):
    """The `rule` by which an item is ordered for some `daily_sales`, and the `spoiled_share`, if the plan has it."""

    rule: OrderRule
    daily_sales: float
    spoiled_share: float | None

    @classmethod
    def of(cls, decision: Decision) -> "Planned":
        ordering = decision.ordering
        rule: OrderRule
        if isinstance(ordering, PeriodicReview):
            rule = Levels(ordering.rhythm, tuple(turn.sales + turn.safety for turn in ordering.turns))
        else:
            rule = Lots(ordering.point, ordering.lot)
        return cls(rule, decision.daily_sales, decision.spoiled_share)


class Cause(NamedTuple):
    """A `column`'s value, and the `text` of a cell that has it."""

    column: str
    value: float
    text: str


class WasteTrials:
    """Simulates one row's policy, with its own cells or with others. `expected` is what then spoils by the plan."""

    def __init__(self, items: Catalogue, row: int, planned: Planned) -> None:
        from ...runners.planning.grouping import expected_sales  # loads the solver

        cells = items.complete(np.array([row])).row(0)
        sales = expected_sales(items, row)
        sales = sales.scaled(planned.daily_sales / sales.mean)
        self._item = DayItem(cells, Offer.of(cells), sales, cells.unit_cost, 0.0, fill_target=0.0, lot=0.0, point=0.0)
        self._rule = planned.rule
        self._has_scale = bool(items.given("decay_scale")[row])
        self._as_it_is = self._simulated(self._item)
        self.expected = self._as_it_is if planned.spoiled_share is None else planned.spoiled_share

    @property
    def keeps(self) -> bool:
        """Whether the item has neither a shelf life nor a decay."""
        return self._item.rules.life == FOREVER and not len(self._item.loss_at)

    def _simulated(self, item: DayItem) -> float:
        return Simulation(item, Draws.REPORTING, _DAYS).run(self._rule).figures(0).spoiled_share

    def _share_with(self, cause: Cause) -> float:
        """Return the plan's share, and what a cause adds to it."""
        field = "decay_scale" if cause.column == "spoilage" else cause.column
        item = replace(self._item, cells=replace(self._item.cells, **{field: cause.value}))
        return self.expected + self._simulated(item) - self._as_it_is

    def causes(self, recorded: float) -> Iterator[Cause]:
        """Yield each figure that explains a `recorded` share: customers who pick, a shorter life, and then decay."""
        item = self._item
        life = item.rules.life
        if not self.keeps:
            shares = [share for share in _PICKING_SHARES if share > item.rules.freshest_first]
            yield from self._nearest(shares, lambda share: Cause("freshest_first", share, f"{share:.0%}"), recorded)
        if life < FOREVER:
            yield from self._nearest(range(life - 1, 0, -1), _shelf_life, recorded)
        yield from self._nearest(_LOSSES_A_DAY, self._decay, recorded)

    def _decay(self, share: float) -> Cause:
        """Return the decay that takes a share of the stock on its first day, in the column that the item has."""
        scale = -math.log1p(-share) * DAYS_A_YEAR ** float(self._item.cells.decay_shape)
        if self._has_scale:
            return Cause("decay_scale", scale, f"{scale:.3g}")
        return Cause("spoilage", scale, f"{100 * share:.2g}% per day")

    def _nearest(self, values: Sequence[float], cause_of: Callable[[float], Cause], recorded: float) -> list[Cause]:
        """Return the cause that comes nearest, if it is near. Waste rises along the `values`."""
        place = bisect.bisect(values, recorded, key=lambda value: self._share_with(cause_of(value)))
        around = map(cause_of, values[max(place - 1, 0) : place + 1])
        misses = sorted((abs(self._share_with(cause) - recorded), cause) for cause in around)
        return [cause for miss, cause in misses[:1] if miss <= _LEFT_UNEXPLAINED * (recorded - self.expected)]


def _shelf_life(days: float) -> Cause:
    return Cause("shelf_life_days", float(days), f"{days:.0f}")
