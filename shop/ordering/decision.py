"""One morning's decision. `order` and `replay` both call `decide_morning`, and nothing else orders."""

import collections
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...data.stock import Stock
from ...data.suppliers import Supplier
from .dated.first_step import follow_dates
from .extra import add_extras
from .line import Line
from .minimum import reach_minimum
from .policies import policy_of
from .shop import Assortment, Idle
from .spending import cut_to
from .stock import shelf_of


@dataclass
class Morning:
    """By row, the `lines` of the articles, and why the others are `idle`. `remarks` go by the supplier's name."""

    lines: dict[int, Line]
    idle: dict[int, Idle]
    remarks: dict[str, str]


def decide_morning(
    assortment: Assortment, stocks: Sequence[Stock] | Mapping[int, Stock], spend: float | None
) -> Morning:
    """Decide what is ordered, from the plan, the forecast and the calendar in the `assortment`, and each row's stock.

    1. Each article orders what its plan asks for today.
    2. Where prices or days of credit differ between deliveries, it orders the first step of its best dated plan.
    3. Each supplier's lines are brought together: an extra delivery or a common one, and its least value.
    4. All orders are cut to the money that there is to `spend`.
    """
    morning = Morning({}, dict(assortment.idle), {})
    by_supplier: dict[str, list[Line]] = collections.defaultdict(list)
    for article in assortment.articles:
        stock = stocks[article.row]
        if stock.fault:
            morning.idle[article.row] = Idle("invalid", stock.fault)
            continue
        line = policy_of(article).planned_line(shelf_of(article, stock))
        morning.lines[article.row] = line
        if article.supplier:
            by_supplier[article.supplier.name].append(line)

    follow_dates(morning.lines.values(), assortment.room)
    for name, lines in by_supplier.items():
        supplier = lines[0].article.supplier
        assert supplier
        morning.remarks[name] = _share_deliveries(supplier, lines)

    if spend is not None:
        cut_to(spend, list(morning.lines.values()))
    for line in morning.lines.values():
        if line.finish_dated:
            line.finish_dated()
        else:
            line.next_order = policy_of(line.article).next_order(line)
    return morning


def _share_deliveries(supplier: Supplier, lines: list[Line]) -> str:
    """Bring one supplier's lines together, and return what there is to say of its least value."""
    extra_gains = {}
    if supplier.weekdays:
        extra_gains = add_extras(supplier, lines)
    elif any(line.quantity for line in lines):
        for line in lines:
            if not line.finish_dated:
                policy_of(line.article).join_delivery(line)
    days = sorted({line.delivery for line in lines if line.quantity})
    remarks = [reach_minimum(supplier, lines, day, extra_gains.get(day)) for day in days]
    return "; ".join(filter(None, remarks))
