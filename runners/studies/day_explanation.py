"""Why an item that is planned by the day orders as it does, and why a supplier delivers as it does."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from ...data.figures import amount, money
from ...data.spelling.weekdays import WEEKDAYS
from ...data.text import count
from ..days.item import Lots, OrderRule
from ..days.kernel import LEDGER
from ..days.levels import cover
from ..days.outcomes import DayPolicy
from ..days.simulation import Draws, Figures, Simulation
from ..suppliers.summary import Deliveries
from .sentences import paying, way_in

_STEPS = np.arange(-10, 11) / 4


def service_curve(policy: DayPolicy) -> pd.DataFrame:
    """The same lot or rhythm with more or less safety stock, on the draws that the plan is reported from."""
    item, rule = policy.item, policy.rule
    simulation, rows = Simulation(item, Draws.REPORTING), []
    if isinstance(rule, Lots):
        spread = item.spread(item.lead + 1) + 0.3 * item.sales.mean + 0.02 * rule.lot
        points = np.unique(rule.point + np.round(_STEPS * spread))
        rules: list[OrderRule] = [
            replace(rule, point=each) for each in points.tolist() if each >= 0 or item.rules.waiting
        ]
    else:
        means, spreads = cover(item, rule.rhythm, rule.even)
        levels = np.unique(rule.levels + np.round(np.outer(_STEPS, spreads + 0.03 * means)), axis=0)
        rules = [replace(rule, levels=tuple(each)) for each in levels.tolist() if max(each) > 0]
    for each in rules:
        figures = simulation.run(each).figures(policy.way)
        level = {"reorder_point": each.point} if isinstance(each, Lots) else {"order_up_to": max(each.levels)}
        shown = {name: getattr(figures, name) for name in ("fill_rate", "safety_stock", "spoiled_share", "annual_cost")}
        rows.append(
            level | shown | {"annual_profit": figures.annual_profit if item.priced else np.nan, "chosen": each == rule}
        )
    return pd.DataFrame(rows)


def sample_stock(policy: DayPolicy) -> pd.DataFrame:
    """The evening's stock less backorders, over some simulated weeks."""
    item, days = policy.item, int(np.clip(4 * policy.figures.cycle_days, 56, 1500))
    simulation = Simulation(item, Draws.REPORTING)
    ledger = np.zeros((end := simulation.warm + days, len(LEDGER)))
    simulation.run_rows(policy.rule.rows(item.lead), item.sales.mean * item.lead, (0, end, False), ledger)
    stock = ledger[-days:, LEDGER.index("stock")] - ledger[-days:, LEDGER.index("backorders")]
    return pd.DataFrame({"day": np.arange(days), "stock": stock})


def _last_point(curve: pd.DataFrame, figures: Figures) -> list[str]:
    """What one point of fill rate less, or more, would change."""
    said, curve = [], curve.sort_values("fill_rate")
    loss = (-curve["annual_profit"]).fillna(curve["annual_cost"])
    here = float(loss[curve["chosen"]].iloc[0])
    for step in (-0.01, 0.01):
        if curve["fill_rate"].min() <= (fill := figures.fill_rate + step) <= curve["fill_rate"].max():
            change = float(np.interp(fill, curve["fill_rate"], loss)) - here
            effect = f"{'cost' if change > 0 else 'save'} {money(abs(change))} a year{' more' * (change > 0)}"
            said.append(f"One point {'more' if step > 0 else 'less'} of fill rate, {fill:.1%}, would {effect}.")
    return said


def describe_by_day(policy: DayPolicy, curve: pd.DataFrame) -> list[str]:
    item, rule, figures = policy.item, policy.rule, policy.figures
    pay = f"pay {way_in(f'pay {policy.paying.words()}') or paying(policy.paying.first_day)}"
    if isinstance(rule, Lots):
        when = f"when stock and open orders fall to {rule.point:,.10g}, about every {amount(figures.cycle_days)} days"
        said = [f"Order {rule.lot:,.10g} units {when}, and {pay}."]
    else:
        levels = ", ".join(
            f"{level:,.10g} for {WEEKDAYS[day]}" for day, level in zip(rule.rhythm.weekdays, rule.levels, strict=True)
        )
        weeks = f" every {rule.rhythm.weeks} weeks" * (rule.rhythm.weeks > 1)
        said = [f"Order {count(item.lead, 'day')} before each delivery, up to {levels}{weeks}, and {pay}."]
    said += [f"Sell at {money(item.price)}."] * bool(item.cells.price_slope or item.cells.price_elasticity)
    said += [f"Give customers {item.credit:g} days to pay."] * bool(item.cells.max_demand > 0)
    outcome = (
        f"{figures.fill_rate:.1%} of demand is met from stock, and {figures.spoiled_share:.1%} of what is bought spoils"
    )
    said.append(
        f"Run day by day, {outcome}. A delivery finds {amount(round(figures.safety_stock, 1))} units left, on average."
    )
    if len(ways := item.cells.terms.ways) > 1 and isinstance(rule, Lots):
        losses = Simulation(item, Draws.REPORTING).run(rule).losses
        rival = min((place for place in range(len(ways)) if place != policy.way), key=losses.__getitem__)
        more = money(losses[rival] - losses[policy.way])
        said.append(f"The next best way to pay ({ways[rival].words()}) would cost {more} a year more.")
    return said + _last_point(curve, figures)


def alternatives_frame(deliveries: Deliveries) -> pd.DataFrame:
    rows = [(each.words, each.deliveries_per_year, each.extra_cost) for each in deliveries.alternatives]
    return pd.DataFrame(rows, columns=["deliveries", "deliveries_per_year", "extra_cost"]).replace(np.inf, np.nan)


def describe_deliveries(deliveries: Deliveries) -> list[str]:
    """The plan, and the alternatives next to it."""
    when = f"on {deliveries.weekdays}" if deliveries.weekdays else f"every {amount(deliveries.cycle_days)} days"
    worth = f"{amount(round(deliveries.deliveries_per_year, 1))} a year, worth {money(deliveries.mean_value)} each"
    said = [
        f"Take deliveries from {deliveries.supplier} {when}: {worth}, for {money(deliveries.cost_delivery)} in charges."
    ]
    ordered = sorted(deliveries.alternatives, key=lambda each: each.deliveries_per_year)
    here = min(range(len(ordered)), key=lambda i: abs(ordered[i].deliveries_per_year - deliveries.deliveries_per_year))
    labels = ("One delivery day fewer", "One more") if deliveries.weekdays else ("Fewer deliveries", "More")
    for label, place in zip(labels, (here - 1, here + 1), strict=True):
        if not 0 <= place < len(ordered):
            said += ["The supplier has no further delivery day."] * (place > 0)
        elif math.isfinite((other := ordered[place]).extra_cost):
            said.append(f"{label} ({other.words}) would cost {money(other.extra_cost)} a year more.")
        else:
            said.append(f"{label} would miss an item's target, break its rules, or fall below min_delivery_value.")
    return said
