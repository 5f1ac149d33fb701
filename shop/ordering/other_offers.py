"""An extra delivery from another of an article's suppliers, where its own would come too late or cost more.

It bridges the days until the article's own supplier can come. If that one can come in time, the two are rivals for the
same extra delivery.
"""

import collections
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...data.calendar import DAYS_A_YEAR, day_words
from ...data.purchasing.invoice import after_discount
from ...data.purchasing.terms import PaymentOption
from ...data.suppliers import Supplier
from .article import Article
from .extra import LEAST_CHANCE, priced_extra
from .line import Line, most_allowed, quantity_for
from .minimum import fill
from .policies import policy_of
from .worth import Cover, keeping_cost, saving

_STEPS = 12
"""So many quantities are priced, up to the one with the full safety."""


class _Bridge(NamedTuple):
    """A rival's `line` in place of an article's `own`, and what it would `gain` before the delivery's charge."""

    line: Line
    own: Line
    gain: float
    chance: float


def add_other_offers(lines: dict[int, Line], rivals: Mapping[int, Sequence[Article]]) -> None:
    """Add the lines that pay to those of a morning, and plan the articles' own lines again around them.

    `rivals` has the other offers of an article under the row of its own.
    """
    deliveries = collections.defaultdict(list)
    for row in filter(rivals.__contains__, lines):
        for rival in rivals[row]:
            if rival.calendar.next_order_day(rival.today) == rival.today:
                name = rival.supplier.name if rival.supplier else rival.row
                deliveries[name, rival.calendar.arrival(rival.today)].append((row, rival))

    while deliveries:
        offers = {key: _priced_delivery(key[1], own_rivals, lines) for key, own_rivals in deliveries.items()}
        gain, bridges = max(offers.values(), key=lambda offer: offer[0])
        if gain <= 0:
            return
        for bridge in bridges:
            _take(bridge, lines)
        bridged = {bridge.own.article.row for bridge in bridges}
        deliveries = {  # type: ignore[assignment]
            key: [pair for pair in own_rivals if pair[0] not in bridged]
            for key, own_rivals in deliveries.items()
            if offers[key][0] > 0 and offers[key][1] is not bridges
        }


def _priced_delivery(
    day: int, rivals: list[tuple[int, Article]], lines: dict[int, Line]
) -> tuple[float, list[_Bridge]]:
    """Return the lines of one rival's delivery, after what it gains over the best other way to fill the same gaps."""
    bridges = [bridge for row, rival in rivals if (bridge := _bridge(lines[row], rival, day))]
    if not bridges:
        return 0.0, []
    supplier = bridges[0].line.article.supplier
    anyway = _value_going(supplier, day, lines)
    filling_cost = _reach_least_value(supplier, bridges, anyway)
    charge = 0.0 if anyway else _cost_of_delivery(supplier, sum(bridge.line.value for bridge in bridges))
    gain = sum(bridge.gain for bridge in bridges) - charge - filling_cost
    return gain - max(_gain_of_waiting(supplier, bridges), _gain_of_own_extras(bridges, lines), 0.0), bridges


def _bridge(own: Line, rival: Article, day: int) -> _Bridge | None:
    """Price an order that comes on a day, for the first gap that the article's own orders leave."""
    shelf = replace(own.shelf, article=rival)
    own_arrival = own.delivery if own.quantity else own.article.calendar.arrival(rival.today)
    ends = {own_arrival, *(lot.arrival for lot in shelf.coming if lot.arrival < own_arrival and not lot.guessed)}
    if own.article.ordering.rhythm and not own.quantity:
        ends.add(own.cover.next_arrival)
    covers = (Cover(shelf, day, end) for end in sorted(ends) if end > day)
    cover = next((each for each in covers if each.chance_of_shortage >= LEAST_CHANCE), None)
    if cover is None:
        return None
    line = Line(shelf, cover, own.next_order, is_extra=True, way=_best_way(rival))

    def gain_of(quantity: float) -> float:
        costs = keeping_cost(cover, 0.0, quantity) + _premium(replace(line, quantity=quantity), own, quantity)
        return _saving(line, own, quantity) - costs - rival.item.cells.order_cost

    rules = rival.item.rules
    most = min(quantity_for(cover, rival.safety(cover.until)), most_allowed(cover))
    quantities = {math.ceil(most * step / _STEPS / rules.pack - 1e-9) * rules.pack for step in range(1, _STEPS + 1)}
    line.quantity = max(sorted(each for each in quantities if each >= rules.least), key=gain_of, default=0.0)
    gain = gain_of(line.quantity) if line.quantity else 0.0
    return _Bridge(line, own, gain, cover.chance_of_shortage) if gain > 0 else None


def _saving(line: Line, own: Line, quantity: float) -> float:
    """Return what the sales that a rival's line saves are worth at the usual cost, of which `_premium` has the rest."""
    return saving(Cover(own.shelf, line.delivery, line.cover.until), quantity)


def _worth_of_paying(article: Article, way: PaymentOption) -> float:
    """Return what a unit of value at list prices comes to, with the discount and the interest of a way to pay."""
    item = article.item
    interest = item.cells.interest_charged * way.pay_day(item.offer.lead_time_days) / DAYS_A_YEAR
    return float(after_discount(1, way.discount) * (1 - interest))


def _best_way(article: Article) -> PaymentOption:
    return min(reversed(article.item.offer.terms.ways), key=lambda way: _worth_of_paying(article, way))


def _premium(line: Line, own: Line, quantity: float) -> float:
    """Return how much more some units cost from the rival. The plan chose among the offers, so never less than 0."""
    usual_way = own.article.decision.way_in(own.article.item.offer.terms)
    usual = quantity * own.article.item.offer.unit_cost * _worth_of_paying(own.article, usual_way)
    return max(line.article.item.offer.value_of(quantity) * _worth_of_paying(line.article, line.paying) - usual, 0.0)


def _value_going(supplier: Supplier | None, day: int, lines: dict[int, Line]) -> float:
    """Return the value that a supplier delivers on a day anyway."""
    if supplier is None:
        return 0.0
    return sum(lines[row].value for row in supplier.rows if row in lines and lines[row].delivery == day)


def _cost_of_delivery(supplier: Supplier | None, value: float) -> float:
    return supplier.handling + supplier.charge_on(value) if supplier else 0.0


def _reach_least_value(supplier: Supplier | None, bridges: list[_Bridge], anyway: float) -> float:
    """Raise the lines to the supplier's least value, and return what that costs; infinite if they cannot reach it."""
    lines = [bridge.line for bridge in bridges]
    lacking = supplier.least_value - anyway - sum(line.value for line in lines) if supplier else 0.0
    if lacking <= 0:
        return 0.0
    quantities, cost = fill(lines, [line.cover for line in lines], lacking)
    for (line, own, *_), quantity in zip(bridges, quantities, strict=True):
        cost += _premium(line, own, quantity) - _premium(line, own, line.quantity)
        cost -= _saving(line, own, quantity) - _saving(line, own, line.quantity)
        line.quantity = quantity
    return cost


def _gain_of_waiting(supplier: Supplier | None, bridges: list[_Bridge]) -> float:
    """Return the gain of the rival's next delivery, whose charge is only paid if it proves needed."""
    day = bridges[0].line.article.calendar.arrival_after(bridges[0].line.delivery)
    later = [found for each in bridges if (found := _bridge(each.own, each.line.article, day))]
    later = [each for each in later if each.line.cover.until <= max(now.line.cover.until for now in bridges)]
    chance = max((each.chance for each in later), default=0.0)
    charge = _cost_of_delivery(supplier, sum(each.line.value for each in later))
    return sum(each.gain for each in later) - chance * charge + 1e-9


def _gain_of_own_extras(bridges: list[_Bridge], lines: dict[int, Line]) -> float:
    """Return what the articles' own suppliers would gain by coming as early as they can, for the same days."""
    gains: dict[tuple[Supplier | None, int], float] = collections.defaultdict(float)
    for bridge in bridges:
        own = bridge.own
        cover = Cover(own.shelf, own.article.calendar.arrival(own.article.today), bridge.line.cover.next_arrival)
        if not own.quantity and cover.arrival < cover.next_arrival:
            gains[own.article.supplier, cover.arrival] += priced_extra(own, cover, line_cost_share=1.0).gain
    charges = [0.0 if _value_going(*key, lines) else _cost_of_delivery(key[0], 0.0) for key in gains]
    return sum(max(gain - charge, 0.0) for gain, charge in zip(gains.values(), charges, strict=True))


def _take(bridge: _Bridge, lines: dict[int, Line]) -> None:
    line, own = bridge.line, bridge.own
    quantity = line.quantity
    why = f"an extra delivery, since its usual supplier brings nothing before {day_words(line.cover.next_arrival)}"
    line.order_what_is_missing(line.article.safety(line.cover.until), why)
    line.change_to(quantity, "to fill the delivery" if quantity > line.quantity else "that would not pay at this price")
    line.stands_in_for = own.article.row
    lines[line.article.row] = line

    lot = line.article.fresh_lot(line.delivery, quantity)
    lines[own.article.row] = policy_of(own.article).planned_line(replace(own.shelf, coming=[*own.shelf.coming, lot]))
