"""Price a policy that someone else chose, such as today's practice or a textbook rule's, under the full model."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ...arrays import Array, Record, objects, otherwise
from ...data.catalogue import Catalogue, Items
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...data.suppliers import planned_by_the_day
from ...data.ways import Terms
from ...formulations.general.cases import list_cases
from ...formulations.general.features.shortage import Shortage
from ...formulations.general.outputs import DECISIONS, Outputs
from ...formulations.layer.table import Range
from ..cases.forms import Steering
from ..cases.picking import denoised
from ..cases.solving import solve_cases
from ..cases.workers import Workers
from .batching import split_items
from .plan import best_policies
from .policies import Policies, Savings


@dataclass
class Held(Record):
    """What a policy prescribes. NaN is left to the solver."""

    pay_day: Array
    order_quantity: Array
    stock_days: Array
    shortage_days: Array
    cycle_days: Array
    selling_price: Array
    customer_credit_days: Array

    @classmethod
    def nothing(cls, count: int) -> "Held":
        return cls(*(np.full(count, np.nan) for _ in fields(cls)))

    def ranges(self, items: Items) -> tuple[Range, ...]:
        short = Shortage.of(items).allowed
        return (
            *(Range.at(name, getattr(self, name)) for name in ("order_quantity", *DECISIONS)),
            Range.at("orders_per_year", np.where(short, DAYS_A_YEAR / self.cycle_days, np.nan)),
            # The upper bounds follow from the cycle, but they rule out many cases without a solve.
            Range.between("stock_days", np.where(short, np.nan, self.cycle_days), self.cycle_days),
            Range.between("shortage_days", np.nan, self.cycle_days),
        )


def price_policies(items: Items, held: Held, keep_fill_rate: bool = False) -> Policies:
    """The plan's columns with some decisions `held`, and the others at their best.

    The item's buying rules and shelf life are set aside, so that a policy that breaks them still has a price.
    """
    empty = np.full(len(items), np.nan)
    free = replace(
        items,
        terms=objects(list(map(Terms.paying_on, items.terms, held.pay_day.tolist(), items.lead_time_days.tolist()))),
        # The search ranges and the starts follow the item's own bounds.
        min_order=otherwise(held.order_quantity, 0),
        max_order=held.order_quantity,
        min_price=otherwise(held.selling_price, items.min_price),
        max_price=otherwise(held.selling_price, items.max_price),
        min_order_value=np.zeros(len(items)),
        pack_size=empty,
        shelf_life_days=empty,
        min_fill_rate=items.min_fill_rate if keep_fill_rate else empty,
    )
    cases = list_cases(free)
    solved = solve_cases(cases, steering=Steering(held.ranges(free)).take(cases.owner))
    policies = best_policies(cases, solved)
    policies.withdraw(cases.owner[solved.failed], "failed", "")
    return policies


def broken_rules(items: Items, policies: Outputs) -> Array:
    """For each policy, the item's rules that it breaks."""
    quantity, near = policies.order_quantity, 1 + 1e-7
    packs = quantity / items.pack_size
    broken = {
        "min_order": quantity * near < items.min_order,
        "min_order_value": policies.order_value * near < items.min_order_value * (1 - policies.discount),
        "max_order": quantity > near * items.max_order,
        "pack_size": np.abs(packs - np.round(packs)) > 1e-7 * packs,
        "shelf_life_days": policies.stock_days > near * items.shelf_life_days,
        "min_fill_rate": policies.fill_rate * near < items.min_fill_rate,
    }
    return objects([", ".join(name for name, where in broken.items() if where[i]) for i in range(len(quantity))])


def price_today(items: Items) -> Policies:
    """Today's order and pay day, at the row's own price and customer credit, with the shortage that suits them best.

    The messages say what today's practice breaks.
    """
    usual = [(terms.ways[-1], lead) for terms, lead in zip(items.terms, items.lead_time_days.tolist(), strict=True)]
    net_day = np.array([way.dated(lead)[-1][0] for way, lead in usual])
    held = replace(
        Held.nothing(len(items)),
        pay_day=otherwise(items.current_pay_day, np.array([way.pay_day(lead) for way, lead in usual])),
        order_quantity=items.current_order_quantity,
        selling_price=items.price,
        customer_credit_days=np.floor(items.customer_credit_days),
    )
    longest = np.fmax(items.max_customer_credit_days, items.customer_credit_days)
    today = price_policies(replace(items, max_customer_credit_days=longest), held, keep_fill_rate=True)
    today.message = objects([f"today's order breaks {rules}" * bool(rules) for rules in broken_rules(items, today)])
    for i in np.flatnonzero(held.pay_day > net_day).tolist():
        today.remark(i, "today's payment is after the net day")
    today.message[~today.planned] = "today's order could not be priced"
    return today


def savings_against_today(items: Catalogue, steady: Array, policies: Policies, crew: Workers) -> Savings | None:
    """For the `steady` rows; None if no item tells today's practice. What that breaks is added to the messages."""
    known = items.given("current_order_quantity")
    if not known.any() and not (items.given("current_reorder_point") & planned_by_the_day(items)).any():
        return None
    savings = Savings(np.full(len(items), np.nan), np.full(len(items), np.nan))
    parts = split_items(items, steady[(known & policies.planned)[steady]])[0]
    for which, today in crew.run("Pricing today's practice", price_today, parts, items.complete):
        if today is not None:
            ours = policies.take(which)
            savings.put(which, Savings(today.annual_cost, denoised(today.objective - ours.objective, ours.size)))
            for position, note in zip(which.tolist(), today.message, strict=True):
                policies.remark(position, note)
    return savings
