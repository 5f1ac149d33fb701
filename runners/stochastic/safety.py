"""What a morning needs to know of a policy besides its numbers: its safety, and what its target costs."""

from typing import NamedTuple

import numpy as np

from ...data.calendar import ReviewSchedule
from .item import DayItem
from .kernel import TINY
from .levels import FINE_CARE, FINE_DAYS, LevelSearch, days_for
from .lots import best_point
from .outcomes import DayPolicy
from .rules import Levels, Lots, OrderRule
from .search import Trials, Tried
from .simulation import Draws, Run, Simulation

_NOTABLE_WASTE = 0.002
_NOTABLE_SHARE_OF_LIFE = 0.5
"""Age matters where that share of the goods spoils, or a level holds this share of what sells within the shelf life."""
_NOTABLE_LOST_SALES = 0.003
_OVERLAPPING_LEAD_TIMES = 2
"""Lost sales matter from that share on, where orders follow each other within so many lead times."""
_HINDERING_WASTE = 0.05
"""From this share of waste on, a rhythm may be rare only because stock that is about to expire holds back orders."""
_SMALLER_LOT = 0.7
_CLEAR_SAVING = 0.003
_DAYS = 15 * 364
_LONG_LEAD_DAYS = 7
_STEP_IN_SPREADS = 0.3
_NEARLY_HALF = 0.49


class Safety(NamedTuple):
    """The `rule` for a morning to follow, whether that runs the stock forward `by_age`, and the price of its target.

    `spoiled_share` is what then spoils of all that is bought.
    """

    rule: OrderRule
    by_age: bool
    target_price: float
    spoiled_share: float


def is_projected(item: DayItem) -> bool:
    """Say whether the stock at a delivery is a matter of chance, so that a morning takes its mean over drawn sales."""
    return bool(item.lead and item.sales.sd)


def settle_safety(policy: DayPolicy, may_change: bool) -> Safety:
    """Settle the levels again for a morning, which knows what will expire, be lost or not come, and so needs less.

    Levels that a shared limit holds down are not to change.
    """
    item = policy.item
    rule = policy.rule
    by_age = may_change and _age_matters(policy)
    has_target = item.fill_target or item.service_target
    spoiled_share = policy.figures.spoiled_share
    if not by_age and not has_target:
        return Safety(rule, False, 0.0, spoiled_share)

    days = days_for(rule.rhythm, _DAYS) if rule.rhythm else FINE_DAYS
    simulation = Simulation(item, Draws.CHOOSING, int(1.1 * days) + 20 * item.lead, by_age=by_age)
    trials = Trials(simulation, days, way=policy.way)
    if by_age:
        settled = _settle_rhythm(trials, rule, policy) if isinstance(rule, Levels) else _settle_point(trials, rule)
        if settled.run.shortfall:
            return settle_safety(policy, may_change=False)
        spoiled_share = settled.run.figures(policy.way).spoiled_share
        rule = settled.rule
        if is_projected(item):
            rule = _to_quarter_units(trials, rule)
        elif isinstance(rule, Levels) and not has_target:
            rule = _between_units(trials, rule, policy.way)
    return Safety(rule, by_age, _target_price(trials, rule, policy.way) if has_target else 0.0, spoiled_share)


def _age_matters(policy: DayPolicy) -> bool:
    """Say whether a projection knows more than the position: what expires, is lost meanwhile, or does not come."""
    item = policy.item
    rule = policy.rule
    figures = policy.figures
    if item.rules.supply_rate < 1 or figures.spoiled_share > _NOTABLE_WASTE:
        return True
    if is_projected(item) and not item.rules.waiting:
        orders_overlap = figures.cycle_days <= _OVERLAPPING_LEAD_TIMES * item.lead
        is_long = rule.rhythm and item.sales.from_records and item.lead >= _LONG_LEAD_DAYS
        if is_long or (orders_overlap and figures.fill_rate < 1 - _NOTABLE_LOST_SALES):
            return True
    sold_within_life = item.rules.life * item.sales.mean
    return bool(rule.rhythm) and max(rule.level.values()) > _NOTABLE_SHARE_OF_LIFE * sold_within_life


def _settle_rhythm(trials: Trials, rule: Levels, policy: DayPolicy) -> Tried[Levels]:
    """Settle the levels, and come on all days that cost no further delivery if that is clearly better."""
    best = _settle_levels(trials, rule.rhythm)
    is_hindered = rule.rhythm.weeks == 1 and policy.figures.spoiled_share >= _HINDERING_WASTE
    if not is_hindered or not policy.densest or policy.densest == rule.rhythm:
        return best
    denser = _settle_levels(trials, policy.densest)
    return denser if _is_clearly_better(denser, best) else best


def _is_clearly_better(rival: Tried, best: Tried) -> bool:
    return rival.rank < best.rank._replace(loss=best.rank.loss - _CLEAR_SAVING * best.run.size)


def _settle_levels(trials: Trials, rhythm: ReviewSchedule) -> Tried[Levels]:
    search = LevelSearch(trials, rhythm, FINE_CARE)
    settled = search.settle(search.base, factor=1.0)
    are_alike = np.ptp(search.base) < TINY and len(set(rhythm.gaps)) == 1  # then one can only be luckier than another
    return settled.tried if are_alike else search.refine(settled.factor)


def _settle_point(trials: Trials, rule: Lots) -> Tried[Lots]:
    """Settle the reorder point, and take smaller lots while they are clearly better.

    The plan's own may be large only because stock that is about to expire holds back its next order.
    """
    item = trials.item
    best = best_point(trials, rule.lot, rule.point, FINE_CARE)
    while (lot := item.nearest_lot(min(_SMALLER_LOT * best.rule.lot, best.rule.lot - item.rules.pack))) < best.rule.lot:
        smaller = best_point(trials, lot, best.rule.point, FINE_CARE)
        if not _is_clearly_better(smaller, best):
            break
        best = smaller
    return best


def _to_quarter_units(trials: Trials, rule: OrderRule) -> OrderRule:
    """Move whole levels by parts of a unit, since the expected stock is not whole. Of equals, the middle one counts."""
    unit = min(1.0, trials.item.rules.pack)
    if rule.spread(trials.item) > FINE_CARE * unit / 4:
        return rule
    tried = [trials(rule.shifted(unit * quarters / 4)) for quarters in range(-3, 4)]
    least = min(each.rank for each in tried)
    best = [each.rule for each in tried if each.rank == least]
    return best[len(best) // 2]


def _between_units(trials: Trials, rule: Levels, way: int) -> OrderRule:
    """Move whole levels by under half a unit, to the lowest point of a parabola through their neighbours' losses.

    A morning rounds them again. So they stay the same for the same sales, and suit other sales better.
    """
    unit = min(1.0, trials.item.rules.pack)
    lower, same, higher = (trials(rule.shifted(units)).run.losses[way] for units in (-unit, 0.0, unit))
    bend = lower - 2 * same + higher
    if bend <= 0:
        return rule
    share = float((lower - higher) / (2 * bend))
    return rule.shifted(unit * min(max(share, -_NEARLY_HALF), _NEARLY_HALF))


def _target_price(trials: Trials, rule: OrderRule, way: int) -> float:
    """Return what one more unit that is served from stock adds to the loss, between a lower and a higher safety."""
    step = max(_STEP_IN_SPREADS * rule.spread(trials.item), min(1.0, trials.item.rules.pack))
    lower = trials(rule.shifted(-step)).run
    higher = trials(rule.shifted(step)).run
    served = _unserved_a_year(lower) - _unserved_a_year(higher)
    if served <= 0:
        return 0.0
    return max(float(higher.losses[way] - lower.losses[way]) / served, 0.0)


def _unserved_a_year(run: Run) -> float:
    return run.yearly * (run.tally.demand - run.tally.filled)
