"""Price a policy that someone else chose, such as the current practice or a textbook rule's, under the full model."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ...arrays import Array, Record, objects, otherwise
from ...data.calendar import DAYS_A_YEAR
from ...data.catalogue import Items
from ...data.purchasing.invoice import after_discount
from ...data.purchasing.terms import Terms
from ...formulations.general.cases import list_cases
from ...formulations.general.features.shortage import Shortage
from ...formulations.general.outputs import Outputs
from ...formulations.layer.table import Range
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.forms import BoundsAndPrices
from ..cases.solving import solve_cases
from .policies import Policies
from .rows import best_policies

_RULE_TOLERANCE = 1e-7
"""A rule that is missed by no more than this share is kept; the rest is the solver's rounding."""


@dataclass
class Held(Record):
    """Holds what a policy prescribes for each item. NaN is left to the solver."""

    pay_day: Array
    order_quantity: Array
    stock_days: Array
    shortage_days: Array
    cycle_days: Array
    selling_price: Array
    customer_credit_days: Array

    @classmethod
    def nothing(cls, count: int) -> "Held":
        """Return rows that leave every decision to the solver."""
        return cls(*(np.full(count, np.nan) for _ in fields(cls)))

    def ranges(self, items: Items) -> tuple[Range, ...]:
        """Return the bounds that hold the decisions. Without shortages, the cycle is held by the days in stock."""
        may_run_short = Shortage.of(items).allowed
        orders_per_year = np.where(may_run_short, DAYS_A_YEAR / self.cycle_days, np.nan)
        least_stock_days = np.where(may_run_short, np.nan, self.cycle_days)
        return (
            Range.at("order_quantity", self.order_quantity),
            Range.at("stock_days", self.stock_days),
            Range.at("shortage_days", self.shortage_days),
            Range.at("selling_price", self.selling_price),
            Range.at("customer_credit_days", self.customer_credit_days),
            Range.at("orders_per_year", orders_per_year),
            # The upper bounds follow from the cycle, but they rule out many cases without a solve.
            Range.between("stock_days", least_stock_days, self.cycle_days),
            Range.between("shortage_days", np.nan, self.cycle_days),
        )


def price_policies(
    items: Items, held: Held, keep_fill_rate: bool = False, additions: Additions = NOTHING_ADDED
) -> Policies:
    """Return the plan's columns with some decisions `held`, and the others at their best.

    The item's buying rules and shelf life are set aside, so that a policy that breaks them still has a price.
    """
    empty = np.full(len(items), np.nan)
    held_terms = map(Terms.paying_on, items.terms, held.pay_day.tolist(), items.lead_time_days.tolist())
    without_rules = replace(
        items,
        terms=objects(list(held_terms)),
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
    cases = list_cases(without_rules)
    if additions.extra_cost:
        cases = cases.with_extra_cost()
    steering = BoundsAndPrices(held.ranges(without_rules)).take(cases.owner)
    solved = solve_cases(cases, additions, steering)
    policies = best_policies(cases, solved)
    policies.withdraw(cases.owner[solved.failed], "failed", "")
    return policies


def broken_rules(items: Items, policies: Outputs) -> Array:
    """Return, for each policy, the names of the item's rules that it breaks, as one text."""
    slack = 1 + _RULE_TOLERANCE
    quantity = policies.order_quantity
    packs = quantity / items.pack_size
    is_broken = {
        "min_order": quantity * slack < items.min_order,
        "min_order_value": policies.order_value * slack < after_discount(items.min_order_value, policies.discount),
        "max_order": quantity > slack * items.max_order,
        "pack_size": np.abs(packs - np.round(packs)) > _RULE_TOLERANCE * packs,
        "shelf_life_days": policies.stock_days > slack * items.shelf_life_days,
        "min_fill_rate": policies.fill_rate * slack < items.min_fill_rate,
    }
    texts = []
    for position in range(len(quantity)):
        rules = [rule for rule, broken in is_broken.items() if broken[position]]
        texts.append(", ".join(rules))
    return objects(texts)
