"""The lot and the reorder point of an item that is ordered on its own."""

import math
from typing import cast

import numpy as np

from .item import DayItem, Lots
from .search import Trials, Tried, best_whole
from .simulation import LONGEST, Charge, Draws, Simulation

_ROUGH_DAYS, _FINE_DAYS = 3000, 18_000
_LOT_RATIO, _PATIENCE = 1.2, 3


def _days(item: DayItem, lot: float, days: float) -> float:
    """Long cycles need more days for as many stock-outs; steady ones need fewer."""
    steady = item.sales.sd < 1e-6 * item.sales.mean and not item.cells.lead_time_sd_days
    return days * float(np.clip(min(lot / item.sales.mean, item.rules.life) / 25, 1, 5)) / (1 + 3 * steady)


def best_point(trials: Trials, lot: float, start: float, care: float = 25, reach: float = 0.25) -> Tried:
    """The best reorder point for a lot, to within the share 1 / `care` of the spread of demand.

    The first steps are the share `reach` of that spread.
    """
    item = trials.item
    unit = min(1.0, item.rules.pack)
    spread = (item.spread(item.lead + 1) + 0.3 * item.sales.mean + 0.01 * lot) / unit

    def trial(count: int) -> Tried:
        return trials(Lots(count * unit, lot))

    least = -math.inf if item.rules.waiting else 0
    return trial(best_whole(trial, round(start / unit), spread * max(reach, 1 / care), least, max(1, spread / care)))


class _LotSearch:
    """The best point of each lot that is asked for, searched from that of the nearest lot before."""

    def __init__(self, trials: Trials, care: float, start: Lots) -> None:
        self.trials, self.care, self.start, self.rules = trials, care, start, trials.item.rules
        self.found: dict[float, Tried] = {}

    def allowed(self, lot: float) -> float:
        return min(max(round(lot / self.rules.pack) * self.rules.pack, self.rules.least), self.rules.most)

    def __call__(self, lot: float) -> Tried:
        if (lot := self.allowed(lot)) not in self.found:
            served = [cast(Lots, each.rule) for each in self.found.values() if not each.run.shortfall] or [self.start]
            near = min(served, key=lambda rule: abs(math.log(rule.lot / lot)))
            self.found[lot] = best_point(self.trials, lot, near.point, self.care, reach=2 / self.care)
        return self.found[lot]

    @property
    def ranked(self) -> list[Tried]:
        return sorted(self.found.values(), key=lambda each: each.rank)

    def walk(self, lot: float, factor: float) -> None:
        """Go on while one of the last few lots was near the best."""
        misses, lot = 0, self.allowed(lot)
        for _ in range(40):
            here, best = self(lot), self.ranked[0]
            slack = 0.04 * best.run.size
            misses = (misses + 1) * (here.rank > (best.rank[0], best.rank[1] + slack))
            further = self.allowed(lot + math.copysign(max(abs(lot * factor - lot), self.rules.pack), factor - 1))
            if (
                misses >= _PATIENCE
                or further == lot
                or further > 2000 * self.trials.item.sales.mean + 4 * self.rules.least
            ):
                return
            lot = further

    def close_in(self, lot: float) -> None:
        """In ever smaller steps, as long as those make a difference."""
        lot = self.allowed(lot)
        for share in (0.08, 0.03, 0.01):
            for _ in range(3):
                step = max(share * lot, self.rules.pack)
                around = [lot, self.allowed(lot - step), self.allowed(lot + step)]
                if (lot := min(around, key=lambda each: self(each).rank)) == around[0]:
                    break
            if np.ptp([self(each).rank[1] for each in around]) < 0.01 * self(lot).run.size:
                return


def best_lots(item: DayItem, charge: Charge | None = None) -> Tried:
    """Roughly over a wide range of lots, and at every price break; then finely around the best."""
    simulation, rules = Simulation(item, Draws.CHOOSING), item.rules
    start = Lots(item.point, min(item.lot, rules.life * item.sales.mean) or 1)
    rough = _LotSearch(Trials(simulation, _days(item, start.lot, _ROUGH_DAYS), charge), 6, start)
    for factor in (1 / _LOT_RATIO, _LOT_RATIO):
        rough.walk(start.lot, factor)
    steps = [
        math.ceil(each / rules.pack - 1e-9) * rules.pack for each in (*item.bands[1:, 0], rules.credit_from) if each
    ]
    for lot in (*steps, item.lot):
        rough(lot)
    near = rough(item.lot).rank[1] < rough.ranked[0].rank[1] + 0.05 * rough.ranked[0].run.size
    best = [cast(Lots, each.rule) for each in (*rough.ranked[:2], rough(item.lot) if near else rough.ranked[:3][-1])]
    fine = _LotSearch(Trials(simulation, _days(item, best[0].lot, _FINE_DAYS), charge), 30, best[0])
    for rule in best:
        fine.found[rule.lot] = best_point(fine.trials, rule.lot, rule.point, fine.care, reach=0.1)
    fine.close_in(cast(Lots, fine.ranked[0].rule).lot)
    # Among many lots the best is partly the luckiest, so the best few meet on all days.
    last = Trials(simulation, LONGEST, charge)

    def settled(tried: Tried) -> Tried:
        rule = cast(Lots, tried.rule)
        return best_point(last, rule.lot, rule.point, fine.care, reach=0)

    finalists = [settled(each) if last(each.rule).run.shortfall else last(each.rule) for each in fine.ranked[:3]]
    return settled(min(finalists, key=lambda each: each.rank))


def own_trials(item: DayItem, lot: float, days: float = _FINE_DAYS) -> Trials:
    days = _days(item, lot, days)
    return Trials(Simulation(item, Draws.CHOOSING, int(min(1.2 * days + 1000, LONGEST))), days)
