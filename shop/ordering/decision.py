"""One morning's decision. `order` and `replay` both call `decide_morning`, and nothing else orders."""

import collections
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...data.stock import Stock
from ...data.suppliers import Supplier
from ...data.text.figures import about
from ...runners.stochastic.kernel import BAND_FROM, TINY, order_size
from ..saved_plan.decisions import AtReorderPoint
from .extra import add_extras
from .line import Line, current_lot, days_to_reorder_point, next_lot_day, planned_line
from .minimum import reach_minimum
from .shop import Assortment, Idle
from .spending import cut_to
from .stock import shelf_of

_MOST_OF_A_CYCLE = 0.9
"""At a common cycle, an item joins a delivery unless its stock lasts for this share of the time until the next."""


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
    2. Each supplier's lines are brought together: an extra delivery or a common one, and its least value.
    3. All orders are cut to the money that there is to `spend`.
    """
    morning = Morning({}, dict(assortment.idle), {})
    by_supplier: dict[str, list[Line]] = collections.defaultdict(list)
    for article in assortment.articles:
        stock = stocks[article.row]
        if stock.fault:
            morning.idle[article.row] = Idle("invalid", stock.fault)
            continue
        line = planned_line(shelf_of(article, stock))
        morning.lines[article.row] = line
        if article.supplier:
            by_supplier[article.supplier.name].append(line)

    for name, lines in by_supplier.items():
        supplier = lines[0].article.supplier
        assert supplier
        morning.remarks[name] = _share_deliveries(supplier, lines)

    if spend is not None:
        cut_to(spend, list(morning.lines.values()))
    for line in morning.lines.values():
        if isinstance(line.article.ordering, AtReorderPoint):
            line.next_order = next_lot_day(line)
    return morning


def _share_deliveries(supplier: Supplier, lines: list[Line]) -> str:
    """Bring one supplier's lines together, and return what there is to say of its least value."""
    extra_gains = {}
    if supplier.weekdays:
        extra_gains = add_extras(supplier, lines)
    elif any(line.quantity for line in lines):
        for line in lines:
            _join_common_delivery(line)
    days = sorted({line.delivery for line in lines if line.quantity})
    remarks = [reach_minimum(supplier, lines, day, extra_gains.get(day)) for day in days]
    return "; ".join(filter(None, remarks))


def _join_common_delivery(line: Line) -> None:
    """Top an item up if its stock would not last until the next delivery, so that it falls into step with them."""
    article = line.article
    ordering = article.ordering
    if not isinstance(ordering, AtReorderPoint) or article.calendar.next_order_day(article.today) != article.today:
        return
    days_left = days_to_reorder_point(line, ordered=0.0)
    if not line.quantity and days_left >= max(1, _MOST_OF_A_CYCLE * (ordering.common_cycle_days or 0)):
        return
    item = article.item
    rules = item.rules
    lot = current_lot(article, ordering)
    wanted = float(order_size(days_left * article.outlook.usual.mean, math.inf, 0.0, lot, rules))
    # The order keeps the price break and the credit that the plan's lot reaches.
    reached = [start for start in (*item.bands[:, BAND_FROM], rules.credit_from) if start <= lot]
    least = math.ceil(max(*reached, 0) / rules.pack - TINY) * rules.pack
    have = line.shelf.free + line.shelf.due_before(line.cover.until)
    line.reasons = [f"{about(have)} in stock and on order would not last until the next delivery"]
    line.was_cut = False
    line.order(max(wanted, least) if wanted else line.quantity)
