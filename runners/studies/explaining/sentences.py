"""Why a steady item's plan is what it is, in a buyer's words. `item` is always a table of one row."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....data.calendar import DAYS_A_YEAR
from ....data.catalogue import Items
from ....data.text.figures import amount, money, percent
from ...cases.additions import Additions
from ...steady.plan import plan_steady_items
from ...steady.policies import CaseResults
from ..pay_words import how_paid, when_paid
from ..whatif import break_even_discount, cost_of_deposit, discount_for_paying_at_once, without_rules

PolicyRow = Any
"""One row of `Policies`, with a single value in each field."""

# These are shares of the amount that they are compared with.
_NEGLIGIBLE = 1e-6  # a shortage or a waste that is not worth a sentence
_ROUNDING = 1e-7  # of the solver
_PRICE_CHANGE_TOLD = 1e-3

_LARGEST_EXPONENT = 700  # exp overflows a little above this
_LARGEST_RATE_TOLD = 100  # a compound rate of 10,000 % tells nobody anything


class YearlyRates(NamedTuple):
    """A rate of interest, counted in two ways."""

    simple: float
    compound: float


def describe_policy(item: Items, policy: PolicyRow) -> list[str]:
    """Say what to order and when to pay, and what follows for shortage, price, credit and waste."""
    order = f"Order {amount(policy.order_quantity)} units every {amount(policy.cycle_days)} days"
    sentences = [f"{order}, and pay {how_paid(policy.way)}."]
    shortage_days = policy.cycle_days - policy.stock_days
    if shortage_days > _NEGLIGIBLE * policy.cycle_days:
        served = f"{percent(policy.fill_rate)} of demand is served from stock"
        sentences.append(f"Stock runs out {amount(shortage_days)} days before each delivery; {served}.")
    if item.price_slope[0] or item.price_elasticity[0]:
        sentences.append(f"Sell at {money(policy.selling_price)}.")
    if item.max_demand[0] > 0:
        sentences.append(f"Give customers {policy.customer_credit_days:g} days to pay.")
    if policy.spoiled_share > _NEGLIGIBLE:
        sentences.append(f"{percent(policy.spoiled_share)} of each order spoils.")
    return sentences


def describe_reasons(
    item: Items, policy: PolicyRow, unlimited: PolicyRow, cases: CaseResults, additions: Additions
) -> list[str]:
    """Give the reasons for a policy. The rest of them are those of `unlimited`, the policy without shared limits."""
    if not unlimited.planned:
        return ["Only the shared limits bound this order."]
    return [
        *_describe_limits(policy, unlimited),
        *_describe_discounts(item, unlimited, cases, additions),
        *_describe_instalments(item, additions),
        *_describe_rules(item, unlimited, additions),
        *_describe_extra_cost(item, unlimited, additions),
    ]


def _describe_limits(policy: PolicyRow, unlimited: PolicyRow) -> list[str]:
    """Say what the shared limits cost the item, if they moved its plan."""
    same_order = np.isclose(unlimited.order_quantity, policy.order_quantity, rtol=_NEGLIGIBLE, atol=0)
    if same_order and unlimited.choice == policy.choice:
        return []
    loss = money(float(policy.objective - unlimited.objective))
    order = f"{amount(unlimited.order_quantity)} and pay {how_paid(unlimited.way)}"
    return [f"The shared limits cost this item {loss} a year. Without them it would order {order}, as follows."]


def passing_up(discount: float, days: float) -> YearlyRates:
    """Return the simple and the compound yearly rate of paying `days` later without the discount.

    >>> [round(rate, 4) for rate in passing_up(0.02, 35)]
    [0.2128, 0.2345]
    """
    interest = discount / (1 - discount)
    times_a_year = DAYS_A_YEAR / days
    exponent = min(times_a_year * math.log1p(interest), _LARGEST_EXPONENT)
    return YearlyRates(simple=interest * times_a_year, compound=math.expm1(exponent))


def _describe_discounts(item: Items, policy: PolicyRow, cases: CaseResults, additions: Additions) -> list[str]:
    """Say whether to take a discount, what that gains, and the yearly rate that passing each up amounts to."""
    ways = item.terms[0].ways
    offers = [way for way in ways if way.discount]
    if not offers:
        return []
    sentences = [_discount_verdict(policy, cases)]
    lead_days = item.lead_time_days[0]
    net_day = ways[-1].pay_day(lead_days)
    for offer in offers:
        days_later = net_day - offer.pay_day(lead_days)
        if days_later > 0:
            sentences.append(_passing_up_words(offer.discount, days_later))
    break_even = break_even_discount(item, additions)[0]
    if break_even > 0:
        when = when_paid(offers[0].first_day)
        sentences.append(f"Paying {when} is best at any discount above {percent(break_even)}.")
    return sentences


def _discount_verdict(policy: PolicyRow, cases: CaseResults) -> str:
    """Set the best case with a discount against the best without one."""
    objectives = np.nan_to_num(cases.objective, nan=np.inf)
    best_with = objectives[cases.discount > 0].min(initial=np.inf)
    best_without = objectives[cases.discount == 0].min(initial=np.inf)
    if policy.discount:
        advice = f"Take the {percent(policy.discount)} discount"
        if best_without < np.inf:
            return f"{advice}: it gains {money(best_without - best_with)} a year over paying without it."
        return f"{advice}."
    if best_with < np.inf:
        return f"Pass up the discount: taking it would lose {money(best_with - best_without)} a year."
    return "No order that the item's rules allow earns the discount."


def _passing_up_words(discount: float, days_later: float) -> str:
    rates = passing_up(discount, days_later)
    rate_words = f"{percent(rates.simple)} a year"
    if rates.compound < _LARGEST_RATE_TOLD:
        rate_words += f" ({percent(rates.compound)} compounded)"
    return f"Passing up {percent(discount)} to pay {days_later:g} days later is like borrowing at {rate_words}."


def _describe_instalments(item: Items, additions: Additions) -> list[str]:
    """Say what a deposit costs, and the cash discount that would be worth as much as the instalments."""
    way = item.terms[0].ways[-1]
    sentences = []
    share_ahead = sum(share for day, share in way.instalments if day < 0)
    if share_ahead:
        deposit = cost_of_deposit(item, additions)
        if math.isfinite(deposit.annual_cost):
            subject = f"The deposit of {percent(share_ahead)}" if way.last_day >= 0 else "Paying ahead"
            later = when_paid(deposit.later_day)
            sentences.append(f"{subject} costs {money(deposit.annual_cost)} a year, against paying it {later}.")
    if len(way.instalments) > 1:
        break_even = discount_for_paying_at_once(item, additions)[0]
        if break_even > 0:
            when = when_paid(way.first_day)
            sentences.append(f"The instalments are worth as much as {percent(break_even)} off for paying all {when}.")
    return sentences


def _describe_rules(item: Items, policy: PolicyRow, additions: Additions) -> list[str]:
    """Say what holds the plan where it is: a rule, a price break, the longest credit, or nothing."""
    sentences = _describe_binding_rules(item, policy, additions) + _describe_constraints(item, policy, additions)
    for quantity, price in item.price_breaks[0] or ():
        if abs(policy.order_quantity - quantity) <= _ROUNDING * quantity:
            price_break = f"the price break at {quantity:,.10g}, to {price:,.10g} a unit"
            sentences.append(f"The order is just large enough for {price_break}.")
    decides_credit = item.max_demand[0] > 0
    if decides_credit and policy.customer_credit_days >= np.floor(item.max_customer_credit_days[0]):
        sentences.append("The customers' credit is as long as max_customer_credit_days allows.")
    return sentences or ["No rule holds the order: a larger one costs more to keep, and a smaller one more to order."]


def _describe_binding_rules(item: Items, policy: PolicyRow, additions: Additions) -> list[str]:
    """Name the rules that hold the plan, found by planning again without each, and then without all."""
    rules, freed = without_rules(item, additions)
    gains = policy.objective - freed.objective
    matters = (gains > _ROUNDING * policy.size) | (freed.status == "no_optimum")
    sentences = []
    for row, name in enumerate(rules):
        if matters[row]:
            value = getattr(item, name)[0]
            effect = _effect_words(policy, freed.row(row), gains[row])
            sentences.append(f"{name} ({value:,.10g}) holds the plan: without it, {effect}.")
    if not sentences and matters[-1]:
        effect = _effect_words(policy, freed.row(-1), gains[-1])
        sentences.append(f"{' and '.join(rules)} hold the plan together: without them, {effect}.")
    return sentences


def _describe_constraints(item: Items, policy: PolicyRow, additions: Additions) -> list[str]:
    """Say what the user's constraints cost, if they hold the plan."""
    if not additions.constraints:
        return []
    freed = plan_steady_items(item, additions.without_constraints).policies.row(0)
    gain = policy.objective - freed.objective
    if gain > _ROUNDING * policy.size or freed.status == "no_optimum":
        return [f"Your constraints hold the plan: without them, {_effect_words(policy, freed, gain)}."]
    return []


def _describe_extra_cost(item: Items, policy: PolicyRow, additions: Additions) -> list[str]:
    """Say what the user's own cost comes to, and how it moves the order."""
    if not additions.extra_cost:
        return []
    plain = plan_steady_items(item, Additions(additions.constraints)).policies.row(0)
    effect = f"the best order would be {amount(plain.order_quantity)}" if plain.planned else "there would be no plan"
    return [f"Your extra cost comes to {money(policy.cost_extra)} a year; without it, {effect}."]


def _effect_words(policy: PolicyRow, freed: PolicyRow, gain: float) -> str:
    """Say how the plan would change without a rule."""
    if freed.status != "optimal":
        return "there would be no optimum"
    order = amount(freed.order_quantity)
    if abs(freed.selling_price / policy.selling_price - 1) > _PRICE_CHANGE_TOLD:
        order += f" at a price of {money(freed.selling_price)}"
    return f"the best order would be {order}, which gains {money(gain)} a year"
