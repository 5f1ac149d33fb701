"""Search the lot and the reorder point of an item that is ordered on its own."""

import math

import numpy as np

from .item import DayItem
from .kernel import BAND_FROM, TINY
from .rules import Lots
from .search import Rank, Trials, Tried, best_whole
from .simulation import LONGEST, Charge, Draws, Simulation

# A rough search covers a wide range of lots, and a fine one the best of them. Each runs so many days, and finds a
# lot's reorder point to within the share 1 / care of the spread of demand.
_ROUGH_DAYS = 3000
_FINE_DAYS = 18_000
_ROUGH_CARE = 6
_FINE_CARE = 30

_LONG_CYCLE_DAYS = 25
"""For a longer cycle the run grows in step, up to `_MOST_LENGTHENING` times."""
_MOST_LENGTHENING = 5
_STEADY_SHORTENING = 4
"""Where nothing varies, the run is shorter by this factor."""

_LOT_RATIO = 1.2
"""From one lot of the rough search to the next."""
_PATIENCE = 3
"""The rough search turns back after so many lots in a row that are clearly worse than the best."""
_MOST_LOTS = 40
_LONGEST_COVER_DAYS = 2000
_FINE_STEPS = (0.08, 0.03, 0.01)
"""The steps of the fine search, as shares of the lot."""
_MOVES_PER_STEP = 3
_FINALISTS = 3

# Differences in loss, as shares of the costs' size.
_CLEARLY_WORSE = 0.04
_NEAR_THE_BEST = 0.05
_NO_DIFFERENCE = 0.01


def best_lots(item: DayItem, charge: Charge | None = None) -> Tried[Lots]:
    """Find the best lot and reorder point: roughly over a wide range, finely around the best, and last on all days."""
    simulation = Simulation(item, Draws.CHOOSING)
    promising = _search_roughly(simulation, charge)
    ranked = _search_finely(simulation, charge, promising)
    return _settle_finalists(simulation, charge, ranked[:_FINALISTS])


def best_point(trials: Trials, lot: float, start: float, care: float = 25, reach: float = 0.25) -> Tried[Lots]:
    """Find the best reorder point for a lot, to within the share 1 / `care` of the spread of demand.

    The first steps are the share `reach` of that spread.
    """
    item = trials.item
    unit = min(1.0, item.rules.pack)
    # A little of a day's sales and of the lot keep the spread above 0 where demand does not vary.
    spread = item.spread(item.lead + 1) + 0.3 * item.sales.mean + 0.01 * lot
    spread_in_units = spread / unit

    def trial(unit_count: int) -> Tried[Lots]:
        return trials(Lots(unit_count * unit, lot))

    stride = spread_in_units * max(reach, 1 / care)
    least = -math.inf if item.rules.waiting else 0  # only backorders take the position below 0
    finest = max(1, spread_in_units / care)
    return trial(best_whole(trial, round(start / unit), stride, least, finest))


def own_trials(item: DayItem, lot: float, days: float = _FINE_DAYS) -> Trials:
    """Set up trials for one lot, on no more draws than it needs."""
    counted_days = _days_for_lot(item, lot, days)
    with_warm_up = 1.2 * counted_days + 1000
    simulation = Simulation(item, Draws.CHOOSING, int(min(with_warm_up, LONGEST)))
    return Trials(simulation, counted_days)


def _days_for_lot(item: DayItem, lot: float, days: float) -> float:
    """Adapt the length of a run. Long cycles need more days for as many stock-outs, and steady ones need fewer."""
    cycle_days = min(lot / item.sales.mean, item.rules.life)
    days *= float(np.clip(cycle_days / _LONG_CYCLE_DAYS, 1, _MOST_LENGTHENING))
    steady = item.sales.sd < 1e-6 * item.sales.mean and not item.cells.lead_time_sd_days
    return days / _STEADY_SHORTENING if steady else days


def _search_roughly(simulation: Simulation, charge: Charge | None) -> list[Lots]:
    """Try a wide range of lots, and every price break. Return three rules that deserve a finer search, the best first.

    The lot that the cases chose is among them if it is near the best.
    """
    item = simulation.item
    sold_within_life = item.rules.life * item.sales.mean
    start = Lots(item.point, min(item.lot, sold_within_life) or 1)
    trials = Trials(simulation, _days_for_lot(item, start.lot, _ROUGH_DAYS), charge)
    search = _LotSearch(trials, _ROUGH_CARE, start)
    search.walk(start.lot, 1 / _LOT_RATIO)
    search.walk(start.lot, _LOT_RATIO)
    for lot in _lots_at_breaks(item):
        search.try_lot(lot)
    from_cases = search.try_lot(item.lot)

    leaders = search.ranked[:3]
    best = leaders[0]
    is_near_best = from_cases.rank.loss < best.rank.loss + _NEAR_THE_BEST * best.run.size
    third = from_cases if is_near_best else leaders[-1]
    return [tried.rule for tried in (*leaders[:2], third)]


def _lots_at_breaks(item: DayItem) -> list[float]:
    """List the smallest lots, in whole packs, that reach each price break and the supplier's credit."""
    pack = item.rules.pack
    thresholds = [*item.bands[1:, BAND_FROM], item.rules.credit_from]
    return [math.ceil(threshold / pack - TINY) * pack for threshold in thresholds if threshold]


def _search_finely(simulation: Simulation, charge: Charge | None, promising: list[Lots]) -> list[Tried[Lots]]:
    """Run the promising rules on more days, and close in on the best lot. Return all that were tried, ranked."""
    days = _days_for_lot(simulation.item, promising[0].lot, _FINE_DAYS)
    trials = Trials(simulation, days, charge)
    search = _LotSearch(trials, _FINE_CARE, promising[0])
    for rule in promising:
        search.best_by_lot[rule.lot] = best_point(trials, rule.lot, rule.point, _FINE_CARE, reach=0.1)
    search.close_in(search.ranked[0].rule.lot)
    return search.ranked


def _settle_finalists(simulation: Simulation, charge: Charge | None, finalists: list[Tried[Lots]]) -> Tried[Lots]:
    """Let the best few meet on all days, since among many lots the best is partly the luckiest."""
    trials = Trials(simulation, LONGEST, charge)

    def settle_point(rule: Lots) -> Tried[Lots]:
        return best_point(trials, rule.lot, rule.point, _FINE_CARE, reach=0)

    on_all_days = []
    for finalist in finalists:
        tried = trials(finalist.rule)
        on_all_days.append(settle_point(finalist.rule) if tried.run.shortfall else tried)
    winner = min(on_all_days, key=lambda tried: tried.rank)
    return settle_point(winner.rule)


class _LotSearch:
    """The lots that were tried so far, each with its best reorder point."""

    def __init__(self, trials: Trials, care: float, start: Lots) -> None:
        self.trials = trials
        self.item = trials.item
        self.care = care
        self.start = start
        self.best_by_lot: dict[float, Tried[Lots]] = {}

    @property
    def ranked(self) -> list[Tried[Lots]]:
        """All lots so far, the best first."""
        return sorted(self.best_by_lot.values(), key=lambda tried: tried.rank)

    def try_lot(self, quantity: float) -> Tried[Lots]:
        """Return the allowed lot nearest a quantity, with its best reorder point."""
        lot = self.item.nearest_lot(quantity)
        if lot not in self.best_by_lot:
            start = self._nearest_rule(lot).point
            self.best_by_lot[lot] = best_point(self.trials, lot, start, self.care, reach=2 / self.care)
        return self.best_by_lot[lot]

    def _nearest_rule(self, lot: float) -> Lots:
        """Find the rule with the nearest lot among those that met the targets; without any, the start."""
        rules = [tried.rule for tried in self.best_by_lot.values() if not tried.run.shortfall]
        return min(rules or [self.start], key=lambda rule: abs(math.log(rule.lot / lot)))

    def walk(self, lot: float, factor: float) -> None:
        """Multiply the lot by a factor again and again, while one of the last few lots was near the best."""
        item = self.item
        largest_lot = _LONGEST_COVER_DAYS * item.sales.mean + 4 * item.rules.least
        lot = item.nearest_lot(lot)
        worse_in_a_row = 0
        for _ in range(_MOST_LOTS):
            tried = self.try_lot(lot)
            best = self.ranked[0]
            still_near = Rank(best.rank.shortfall, best.rank.loss + _CLEARLY_WORSE * best.run.size)
            worse_in_a_row = worse_in_a_row + 1 if tried.rank > still_near else 0

            step = max(abs(lot * factor - lot), item.rules.pack)
            next_lot = item.nearest_lot(lot + step if factor > 1 else lot - step)
            if worse_in_a_row >= _PATIENCE or next_lot == lot or next_lot > largest_lot:
                return
            lot = next_lot

    def close_in(self, lot: float) -> None:
        """Move to a better lot nearby in ever smaller steps, as long as those make a difference."""
        item = self.item
        lot = item.nearest_lot(lot)
        for share in _FINE_STEPS:
            for _ in range(_MOVES_PER_STEP):
                step = max(share * lot, item.rules.pack)
                nearby = [lot, item.nearest_lot(lot - step), item.nearest_lot(lot + step)]
                best_lot = min(nearby, key=lambda candidate: self.try_lot(candidate).rank)
                if best_lot == lot:
                    break
                lot = best_lot
            losses = [self.try_lot(candidate).rank.loss for candidate in nearby]
            if np.ptp(losses) < _NO_DIFFERENCE * self.try_lot(lot).run.size:
                return
