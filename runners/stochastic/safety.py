"""What a morning needs to know of a policy besides its numbers: its safety, and what its target costs."""

from typing import NamedTuple

from .levels import FINE_CARE, FINE_DAYS, LevelSearch, days_for
from .outcomes import DayPolicy
from .rules import Levels, OrderRule
from .search import Trials
from .simulation import Draws, Run, Simulation

_NOTABLE_WASTE = 0.002
_NOTABLE_SHARE_OF_LIFE = 0.5
"""Age matters where that share of the goods spoils, or a level holds this share of what sells within the shelf life."""
_DAYS = 15 * 364
_LONG_LEAD_DAYS = 7
_STEP_IN_SPREADS = 0.3
_NEARLY_HALF = 0.49


class Safety(NamedTuple):
    """The `rule` for a morning to follow, whether that runs the stock forward `by_age`, and the price of its target."""

    rule: OrderRule
    by_age: bool
    target_price: float


def settle_safety(policy: DayPolicy, may_change: bool) -> Safety:
    """Settle the levels of perishable goods again for a morning, which knows what will expire, and so needs less.

    Levels that a shared limit holds down are not to change.
    """
    item = policy.item
    rule = policy.rule
    by_age = may_change and _age_matters(policy)
    has_target = item.fill_target or item.service_target
    if not by_age and not has_target:
        return Safety(rule, False, 0.0)

    days = days_for(rule.rhythm, _DAYS) if rule.rhythm else FINE_DAYS
    simulation = Simulation(item, Draws.CHOOSING, int(1.1 * days) + 20 * item.lead, by_age=by_age)
    trials = Trials(simulation, days, way=policy.way)
    if by_age and rule.rhythm:
        search = LevelSearch(trials, rule.rhythm, FINE_CARE)
        settled = search.refine(search.settle(search.base, factor=1.0).factor)
        if settled.run.shortfall:
            return settle_safety(policy, may_change=False)
        rule = settled.rule if has_target else _between_units(trials, settled.rule, policy.way)
    return Safety(rule, by_age, _target_price(trials, rule, policy.way) if has_target else 0.0)


def _age_matters(policy: DayPolicy) -> bool:
    """Say whether running the stock forward knows more than its position: what expires, or what is lost meanwhile."""
    if not policy.rule.rhythm:
        return False
    item = policy.item
    if item.sales.from_records and item.lead >= _LONG_LEAD_DAYS and not item.rules.waiting:
        return True
    sold_within_life = item.rules.life * item.sales.mean
    is_tight = max(policy.rule.level.values()) > _NOTABLE_SHARE_OF_LIFE * sold_within_life
    return is_tight or policy.figures.spoiled_share > _NOTABLE_WASTE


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
