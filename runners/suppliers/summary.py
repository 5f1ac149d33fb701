"""A supplier's deliveries, as they are reported."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ...data.figures import amount
from ...data.suppliers import Supplier
from ...data.ways import Terms


@dataclass(frozen=True)
class Alternative:
    """Other deliveries, and how much more they would cost a year; infinite if they break a rule or a target."""

    words: str
    deliveries_per_year: float
    extra_cost: float


@dataclass(frozen=True)
class Deliveries:
    """The way to pay is that of the terms under which most is bought."""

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


def invoices(terms: Iterable[Terms]) -> list[list[int]]:
    """The positions of the items that have the same terms, and so are paid the same way."""
    groups: dict[Any, list[int]] = {}
    for i, each in enumerate(terms):
        groups.setdefault(each.ways, []).append(i)
    return list(groups.values())


def too_small(supplier: Supplier, most: float) -> str:
    reach = f"; the items' rules allow about {amount(most)}" * bool(most > 0)
    return f"no deliveries of {supplier.name} reach min_delivery_value ({supplier.least_value:.10g}){reach}"
