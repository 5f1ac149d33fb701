"""Why an item that is planned by the day orders as it does: its sentences, and the points behind its charts."""

import numpy as np
import pandas as pd

from ....data.text.figures import amount, money
from ...stochastic.kernel import LEDGER
from ...stochastic.outcomes import DayPolicy
from ...stochastic.simulation import Draws, Simulation, Window
from ..pay_words import how_paid

_STEPS = np.arange(-10, 11) / 4
"""The changes of safety stock that are tried, in spreads of the sales."""

_CYCLES_SHOWN = 4
_FEWEST_DAYS_SHOWN = 56
_MOST_DAYS_SHOWN = 1500
_ONE_POINT = 0.01  # of fill rate


def service_curve(policy: DayPolicy) -> pd.DataFrame:
    """Run the same lot or rhythm with more or less safety stock, on the draws that the plan is reported from."""
    item = policy.item
    simulation = Simulation(item, Draws.REPORTING)
    rows = []
    for rule in policy.rule.around(item, _STEPS):
        figures = simulation.run(rule).figures(policy.way)
        outcome = {
            "fill_rate": figures.fill_rate,
            "safety_stock": figures.safety_stock,
            "spoiled_share": figures.spoiled_share,
            "annual_cost": figures.annual_cost,
            "annual_profit": figures.annual_profit if item.priced else np.nan,
            "chosen": rule == policy.rule,
        }
        rows.append(rule.level | outcome)
    return pd.DataFrame(rows)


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
    sentences = [f"{policy.rule.words(item.lead, figures.cycle_days)}, and pay {how_paid(way)}."]
    if item.cells.price_slope or item.cells.price_elasticity:
        sentences.append(f"Sell at {money(item.price)}.")
    if item.cells.max_demand > 0:
        sentences.append(f"Give customers {item.credit:g} days to pay.")

    met = f"{figures.fill_rate:.1%} of demand is met from stock"
    spoiled = f"{figures.spoiled_share:.1%} of what is bought spoils"
    left = amount(round(figures.safety_stock, 1))
    sentences.append(f"Run day by day, {met}, and {spoiled}. A delivery finds {left} units left, on average.")
    if len(item.offer.terms.ways) > 1 and not policy.rule.rhythm:
        sentences.append(_next_best_way_words(policy))
    return sentences + _describe_one_point(service, figures.fill_rate)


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
