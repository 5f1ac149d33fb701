"""A supplier's deliveries, as they are reported."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...data.purchasing.terms import PaymentOption, Terms
from ...data.suppliers import Supplier
from ...data.text.figures import amount


@dataclass(frozen=True)
class Alternative:
    """Other deliveries, and how much more they would cost a year; infinite if they break a rule or a target."""

    words: str
    deliveries_per_year: float
    extra_cost: float


@dataclass(frozen=True)
class Deliveries:
    """How often a supplier delivers under a plan, and what that costs.

    `weekdays` is empty without a calendar. `pay_day` and `discount` are those of the terms under which most is bought.
    `mean_value` is that of one delivery at list prices, and `cost_delivery` the charge for a year. The best plan may
    be better by the share `gap` of the costs. `waived` are the charges of a year's free deliveries, and
    `cost_paying_earlier` is the interest that the supplier's credit limit costs in a year.
    """

    supplier: str
    cycle_days: float
    weekdays: str
    deliveries_per_year: float
    pay_day: float
    discount: float
    mean_value: float
    cost_delivery: float
    gap: float
    alternatives: tuple[Alternative, ...] = ()
    waived: float = 0.0
    cost_paying_earlier: float = 0.0


def invoices(terms: Iterable[Terms]) -> list[list[int]]:
    """Group the positions of the items that have the same terms, and so are paid the same way."""
    positions_by_ways: dict[tuple[PaymentOption, ...], list[int]] = {}
    for position, item_terms in enumerate(terms):
        positions_by_ways.setdefault(item_terms.ways, []).append(position)
    return list(positions_by_ways.values())


def too_small_message(supplier: Supplier, largest_value: float) -> str:
    """Say that no deliveries reach the supplier's least value, and how large one can be if that is known."""
    message = f"no deliveries of {supplier.name} reach min_delivery_value ({supplier.least_value:.10g})"
    if largest_value > 0:
        message += f"; the items' rules allow about {amount(largest_value)}"
    return message
