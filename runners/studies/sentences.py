"""Why a plan is what it is, in a buyer's words. `plan` is always one row of `Policies`."""

import math
from typing import Any

import numpy as np

from ...data.catalogue import Items
from ...data.figures import amount, money, percent
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...data.ways import when_due
from ..steady.policies import CaseResults
from .whatif import break_even_discount, cost_of_deposit, discount_for_paying_at_once, without_rules


def paying(day: float) -> str:
    return f"on day {day:g}" if day > 0 else when_due(day)


def way_in(case: str) -> str | None:
    """The words of a case's name for instalments or payment ahead, which its mean day does not tell."""
    way = case.split("; ")[0].removeprefix("pay ")
    return way if case.startswith("pay ") and not way.startswith(("day ", "on delivery")) else None


def how_paid(plan: Any) -> str:
    return way_in(plan.case) or paying(plan.pay_day)


def describe_policy(item: Any, plan: Any) -> list[str]:
    short = plan.cycle_days - plan.stock_days
    said = [f"Order {amount(plan.order_quantity)} units every {amount(plan.cycle_days)} days"]
    said[0] += f", and pay {how_paid(plan)}."
    if short > 1e-6 * plan.cycle_days:
        served = f"{percent(plan.fill_rate)} of demand is served from stock"
        said.append(f"Stock runs out {amount(short)} days before each delivery; {served}.")
    if item.price_slope or item.price_elasticity:
        said.append(f"Sell at {money(plan.selling_price)}.")
    if item.max_demand > 0:
        said.append(f"Give customers {plan.customer_credit_days:g} days to pay.")
    if plan.spoiled_share > 1e-6:
        said.append(f"{percent(plan.spoiled_share)} of each order spoils.")
    return said


def passing_up(discount: float, days: float) -> tuple[float, float]:
    """The simple and the compound yearly rate of paying `days` later without the discount.

    >>> [round(rate, 4) for rate in passing_up(0.02, 35)]
    [0.2128, 0.2345]
    """
    loan, times = discount / (1 - discount), DAYS_A_YEAR / days
    return loan * times, math.expm1(min(times * math.log1p(loan), 700))


def describe_discounts(item: Items, plan: Any, cases: CaseResults) -> list[str]:
    """Whether to take a discount, what that gains, and the yearly rate that passing each up amounts to."""
    ways, lead = item.terms[0].ways, item.lead_time_days[0]
    offers, net = [way for way in ways if way.discount], ways[-1].pay_day(lead)
    if not offers:
        return []
    value = np.nan_to_num(cases.objective, nan=np.inf)
    taken, passed = (value[side].min(initial=np.inf) for side in (cases.discount > 0, cases.discount == 0))
    if plan.discount:
        gain = f": it gains {money(passed - taken)} a year over paying without it" * bool(passed < np.inf)
        said = [f"Take the {percent(plan.discount)} discount{gain}."]
    elif taken < np.inf:
        said = [f"Pass up the discount: taking it would lose {money(taken - passed)} a year."]
    else:
        said = ["No order that the item's rules allow earns the discount."]
    for day, discount in ((way.pay_day(lead), way.discount) for way in offers):
        if day < net:
            simple, compound = passing_up(discount, net - day)
            rates = f"{percent(simple)} a year" + f" ({percent(compound)} compounded)" * (compound < 100)
            said.append(f"Passing up {percent(discount)} to pay {net - day:g} days later is like borrowing at {rates}.")
    if (even := break_even_discount(item)[0]) > 0:
        said.append(f"Paying {paying(offers[0].first_day)} is best at any discount above {percent(even)}.")
    return said


def describe_instalments(item: Items) -> list[str]:
    """What a deposit costs, and the cash discount that would be worth as much as the instalments."""
    way, said = item.terms[0].ways[-1], []
    if ahead := sum(share for day, share in way.instalments if day < 0):
        cost, later = cost_of_deposit(item)
        what = f"The deposit of {percent(ahead)}" if way.last_day >= 0 else "Paying ahead"
        said += [f"{what} costs {money(cost)} a year, against paying it {paying(later)}."] * math.isfinite(cost)
    if len(way.instalments) > 1 and (even := discount_for_paying_at_once(item)[0]) > 0:
        said.append(f"The instalments are worth as much as {percent(even)} off for paying all {paying(way.first_day)}.")
    return said


def describe_rules(item: Items, plan: Any) -> list[str]:
    """The rules that hold the plan where it is, found by planning again without each."""
    names, freed = without_rules(item)
    gains = plan.objective - freed.objective
    matters = (gains > 1e-7 * plan.size) | (freed.status == "no_optimum")

    def effect(i: int) -> str:
        other = freed.row(i)
        if other.status != "optimal":
            return "there would be no optimum"
        price = f" at a price of {money(other.selling_price)}" * bool(
            abs(other.selling_price / plan.selling_price - 1) > 1e-3
        )
        return f"the best order would be {amount(other.order_quantity)}{price}, which gains {money(gains[i])} a year"

    said = [
        f"{name} ({getattr(item, name)[0]:,.10g}) holds the plan: without it, {effect(i)}."
        for i, name in enumerate(names)
        if matters[i]
    ]
    if not said and matters[-1]:
        said.append(f"{' and '.join(names)} hold the plan together: without them, {effect(-1)}.")
    for quantity, price in item.price_breaks[0] or ():
        if abs(plan.order_quantity - quantity) <= 1e-7 * quantity:
            said.append(
                f"The order is just large enough for the price break at {quantity:,.10g}, to {price:,.10g} a unit."
            )
    if item.max_demand[0] > 0 and plan.customer_credit_days >= np.floor(item.max_customer_credit_days[0]):
        said.append("The customers' credit is as long as max_customer_credit_days allows.")
    return said or ["No rule holds the order: a larger one costs more to keep, and a smaller one more to order."]
