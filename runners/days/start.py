"""Items that are planned by the day: from their cases to the simulation's start, and from its outcome to their rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Array, otherwise, places
from ...data.catalogue import Items
from ...data.sales import Sales
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...formulations.general.features.pricing import Curve
from ...formulations.general.item_features import Features
from ...formulations.general.safety import safety_cases
from ..cases.picking import winners
from ..cases.solving import solve_cases
from ..steady.causes import NOT_SOLVED, contradictions
from ..steady.plan import case_results, policies_of
from ..steady.policies import CaseResults, Policies
from .item import DayItem, Levels, Rhythm, fill_targets
from .outcomes import DayPolicy, NoPolicy, as_today, reported, todays_rule


def _rounded(value: float, digits: int) -> float:
    """So that the solver's last digits, which depend on the batch, never reach the simulation."""
    return float(f"{value:.{digits}g}")


@np.errstate(all="ignore")
def start_days(
    items: Items, sales: Sequence[Sales], shared_cost: Array
) -> tuple[list[DayItem | NoPolicy], CaseResults]:
    """Solve the cases with safety stock. An item bears `shared_cost` of each delivery; NaN if it is on its own."""
    targets = fill_targets(items)[0]
    bearing = replace(items, order_cost=items.order_cost + np.nan_to_num(shared_cost))
    cases = safety_cases(bearing, targets)
    solved = solve_cases(cases)
    safety, variation = solved.values.pop("safety_stock"), solved.values.pop("cost_variation")
    solved.values["annual_cost"] = solved.values["annual_cost"] + variation
    solved.values["annual_profit"] = solved.values["annual_profit"] - variation
    best, known = winners(cases, solved), contradictions(items, Features.of(items))
    chosen, found = cases.take(best), solved.take(best)
    steady, decided = policies_of(chosen, found, places(cases.owner)[best]), chosen.pricing.curve != Curve.FIXED
    decided |= chosen.credit.decided
    started: list[DayItem | NoPolicy] = []
    for i in range(len(items)):
        policy, cells = steady.row(i), items.row(i)
        bounded = not np.isnan(shared_cost[i]) or cells.shelf_life_days > 0
        if i in known:
            started.append(NoPolicy(*known[i]))
        elif not policy.planned and (decided[i] or (policy.status == "no_optimum" and not bounded)):
            started.append(
                NoPolicy(*((policy.status, policy.message) if policy.message else ("failed", NOT_SOLVED.format("any"))))
            )
        elif not policy.planned:
            price, lot = float(otherwise(cells.price, cells.unit_cost)), 7 * sales[i].mean
            started.append(DayItem(cells, sales[i], price, cells.customer_credit_days, targets[i], lot, 0.0))
        else:
            price = (
                _rounded(policy.selling_price, 6)
                if chosen.pricing.curve[i]
                else float(otherwise(cells.price, cells.unit_cost))
            )
            price = float(np.fmin(np.fmax(price, cells.min_price), cells.max_price))
            own = sales[i].scaled(_rounded(policy.demand_rate / cells.demand, 6)) if decided[i] else sales[i]
            lot, point = _rounded(policy.order_quantity, 3), _rounded(policy.reorder_point + safety[best[i]], 3)
            started.append(DayItem(cells, own, price, float(policy.customer_credit_days), targets[i], lot, point))
    return started, case_results(cases, solved)


def _case_place(policy: DayPolicy, cases: CaseResults) -> int:
    """The place of the case that is nearest the settled policy, among those with its way to pay."""
    same = np.array([name.split("; ")[0] == f"pay {policy.paying.words()}" for name in cases.case])
    distance = np.abs(np.log(otherwise(cases.order_quantity, 1e-300) / policy.figures.order_quantity))
    return int(np.argmin(distance + 1e4 * ~same))


def day_row(outcome: DayPolicy | NoPolicy, cases: CaseResults | None = None) -> Policies:
    """One item's row. `cases` are its own."""
    if isinstance(outcome, NoPolicy):
        return Policies.blank(1, outcome.status, outcome.message)
    row, item, rule, figures = Policies.blank(1, "optimal"), outcome.item, outcome.rule, outcome.figures
    cells: dict[str, Any] = {name: value for name, value in vars(figures).items() if name in vars(row)} | figures.costs
    cells |= {"pay_day": outcome.paying.pay_day(item.cells.lead_time_days), "discount": outcome.paying.discount}
    cells |= {"case": f"pay {outcome.paying.words()}; planned by the day", "customer_credit_days": item.credit}
    cells |= {"selling_price": item.price} if item.priced else {"annual_profit": np.nan}
    cells |= {"by_day": outcome, "choice": 0 if cases is None else _case_place(outcome, cases)}
    if isinstance(rule, Levels):
        cells |= {"order_up_to": max(rule.levels), "every": rule.rhythm.weeks, "delivered_on": str(rule.rhythm)}
    else:
        cells |= {"order_quantity": rule.lot, "reorder_point": rule.point}
    for name, value in cells.items():
        getattr(row, name)[0] = value
    if item.priced and figures.annual_profit < 0:
        row.remark(0, "even the best plan makes a loss")
    return row


def today_by_day(item: DayItem, rhythm: Rhythm | None = None) -> DayPolicy:
    """Today's practice in the same simulation, at the row's own price and credit."""
    cells = item.cells
    if cells.price > 0 and (cells.price_slope or cells.price_elasticity or cells.max_demand > 0):
        sales = item.sales.scaled(cells.demand / DAYS_A_YEAR / item.sales.mean)
        item = replace(item, sales=sales, price=cells.price, credit=0.0 if cells.max_demand > 0 else item.credit)
    item = as_today(item)
    return reported(item, todays_rule(item, rhythm), 0)
