"""Why an item that is planned by the day orders as it does: its sentences, and the points behind its charts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....data.calendar import WEEKDAYS
from ....data.text.figures import amount, money
from ....data.text.messages import count
from ...stochastic.item import DayItem, Levels, Lots, OrderRule
from ...stochastic.kernel import LEDGER
from ...stochastic.levels import cover
from ...stochastic.outcomes import DayPolicy
from ...stochastic.simulation import Draws, Simulation, Window
from ..pay_words import how_paid

_STEPS = np.arange(-10, 11) / 4
"""The changes of safety stock that are tried, in spreads of the sales."""
# These shares are added to the spread, so that the steps still differ where sales hardly vary.
_SHARE_OF_DAILY_SALES = 0.3
_SHARE_OF_LOT = 0.02
_SHARE_OF_COVERED_SALES = 0.03

_CYCLES_SHOWN = 4
_FEWEST_DAYS_SHOWN = 56
_MOST_DAYS_SHOWN = 1500
_ONE_POINT = 0.01  # of fill rate


def service_curve(policy: DayPolicy) -> pd.DataFrame:
    """Run the same lot or rhythm with more or less safety stock, on the draws that the plan is reported from."""
    item = policy.item
    simulation = Simulation(item, Draws.REPORTING)
    if isinstance(policy.rule, Lots):
        rules = _other_reorder_points(item, policy.rule)
    else:
        rules = _other_levels(item, policy.rule)
    rows = []
    for rule in rules:
        figures = simulation.run(rule).figures(policy.way)
        level = {"reorder_point": rule.point} if isinstance(rule, Lots) else {"order_up_to": max(rule.levels)}
        outcome = {
            "fill_rate": figures.fill_rate,
            "safety_stock": figures.safety_stock,
            "spoiled_share": figures.spoiled_share,
            "annual_cost": figures.annual_cost,
            "annual_profit": figures.annual_profit if item.priced else np.nan,
            "chosen": rule == policy.rule,
        }
        rows.append(level | outcome)
    return pd.DataFrame(rows)


def _other_reorder_points(item: DayItem, rule: Lots) -> list[OrderRule]:
    """Return the rule at reorder points around its own. One below 0 makes sense only if customers wait."""
    spread = item.spread(item.lead + 1) + _SHARE_OF_DAILY_SALES * item.sales.mean + _SHARE_OF_LOT * rule.lot
    points = np.unique(rule.point + np.round(_STEPS * spread))
    return [replace(rule, point=point) for point in points.tolist() if point >= 0 or item.rules.waiting]


def _other_levels(item: DayItem, rule: Levels) -> list[OrderRule]:
    """Return the rule with all its levels raised or lowered together."""
    means, spreads = cover(item, rule.rhythm, rule.even)
    shifts = np.round(np.outer(_STEPS, spreads + _SHARE_OF_COVERED_SALES * means))
    level_sets = np.unique(rule.levels + shifts, axis=0)
    return [replace(rule, levels=tuple(levels)) for levels in level_sets.tolist() if max(levels) > 0]


def sample_stock(policy: DayPolicy) -> pd.DataFrame:
    """Return the evening's stock less backorders, over some simulated weeks."""
    item = policy.item
    day_count = int(np.clip(_CYCLES_SHOWN * policy.figures.cycle_days, _FEWEST_DAYS_SHOWN, _MOST_DAYS_SHOWN))
    simulation = Simulation(item, Draws.REPORTING)
    end = simulation.warm + day_count
    ledger = np.zeros((end, len(LEDGER)))
    opening_stock = item.sales.mean * item.lead
    simulation.run_rows(policy.rule.rows(item.lead), opening_stock, Window(0, end, False), ledger)
    shown = ledger[-day_count:]
    stock = shown[:, LEDGER.index("stock")]
    backorders = shown[:, LEDGER.index("backorders")]
    return pd.DataFrame({"day": np.arange(day_count), "stock": stock - backorders})


def describe_by_day(policy: DayPolicy, service: pd.DataFrame) -> list[str]:
    """Say how to order and pay, how that fares, and what the nearest alternatives on the `service` curve cost."""
    item = policy.item
    figures = policy.figures
    way = policy.paying
    sentences = [f"{_order_words(policy)}, and pay {how_paid(way)}."]
    if item.cells.price_slope or item.cells.price_elasticity:
        sentences.append(f"Sell at {money(item.price)}.")
    if item.cells.max_demand > 0:
        sentences.append(f"Give customers {item.credit:g} days to pay.")

    met = f"{figures.fill_rate:.1%} of demand is met from stock"
    spoiled = f"{figures.spoiled_share:.1%} of what is bought spoils"
    left = amount(round(figures.safety_stock, 1))
    sentences.append(f"Run day by day, {met}, and {spoiled}. A delivery finds {left} units left, on average.")
    if len(item.offer.terms.ways) > 1 and isinstance(policy.rule, Lots):
        sentences.append(_next_best_way_words(policy))
    return sentences + _describe_one_point(service, figures.fill_rate)


def _order_words(policy: DayPolicy) -> str:
    """Put the order rule into words."""
    rule = policy.rule
    if isinstance(rule, Lots):
        when = f"when stock and open orders fall to {rule.point:,.10g}"
        return f"Order {rule.lot:,.10g} units {when}, about every {amount(policy.figures.cycle_days)} days"
    deliveries = zip(rule.rhythm.weekdays, rule.levels, strict=True)
    levels = ", ".join(f"{level:,.10g} for {WEEKDAYS[weekday]}" for weekday, level in deliveries)
    if rule.rhythm.weeks > 1:
        levels += f" every {rule.rhythm.weeks} weeks"
    return f"Order {count(policy.item.lead, 'day')} before each delivery, up to {levels}"


def _next_best_way_words(policy: DayPolicy) -> str:
    """Say what the best of the other ways to pay would cost under the same rule."""
    ways = policy.item.offer.terms.ways
    losses = Simulation(policy.item, Draws.REPORTING).run(policy.rule).losses
    other_places = [place for place in range(len(ways)) if place != policy.way]
    rival = min(other_places, key=lambda place: losses[place])
    extra_cost = money(losses[rival] - losses[policy.way])
    return f"The next best way to pay ({ways[rival].words()}) would cost {extra_cost} a year more."


def _describe_one_point(service: pd.DataFrame, planned_fill_rate: float) -> list[str]:
    """Say what one point of fill rate less, or more, would change, as far as the curve reaches."""
    curve = service.sort_values("fill_rate")
    fill_rates = curve["fill_rate"]
    losses = (-curve["annual_profit"]).fillna(curve["annual_cost"])
    planned_loss = float(losses[curve["chosen"]].iloc[0])
    sentences = []
    for direction, step in (("less", -_ONE_POINT), ("more", _ONE_POINT)):
        fill_rate = planned_fill_rate + step
        if not fill_rates.min() <= fill_rate <= fill_rates.max():
            continue
        change = float(np.interp(fill_rate, fill_rates, losses)) - planned_loss
        size = money(abs(change))
        effect = f"cost {size} a year more" if change > 0 else f"save {size} a year"
        sentences.append(f"One point {direction} of fill rate, {fill_rate:.1%}, would {effect}.")
    return sentences
