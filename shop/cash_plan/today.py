"""The one answer for today: whether the line binds, and how much of the morning's own order stands.

The morning's order allows for sales that vary, which the dated plan only comes close to. So it stands, unless the line
makes it dearer than it is without one. Relaxations decide that, so it does not depend on how far a search gets.
"""

import math
from typing import NamedTuple

from ...data.purchasing.invoice import HALF_A_CENT
from ...data.text.messages import Notice
from ...errors import InfeasibleError
from .drawn import Draws
from .goods import is_known_exactly
from .method import NO_PINS, Method, Pins, Relaxed
from .problem import FEW_ITEMS, Setting
from .running import Run

_BINDS = 1e-7
_WORTH_A_CHANGE = 1e-4
"""Shares of the margin: from the first the line binds, and from the second that changes today's order."""


class Outset(NamedTuple):
    """The relaxation `within` the line and `without` it, under some `pins`.

    `order_stands` says that the morning's order is today's.
    """

    pins: Pins
    within: Relaxed
    without: Relaxed
    binds: bool = False
    order_stands: bool = True

    @property
    def cost_of_line(self) -> float:
        return self.within.cost - self.without.cost


def settle_today(setting: Setting, method: Method, draws: Draws) -> Outset:
    """Solve the relaxations, and give the method its reserve."""
    credit_line = setting.options.credit_line
    pins = _pins_of(setting)
    without = method.relax(pins, math.inf)
    if without is None:
        pins, without = NO_PINS, _without_pins(setting, method)
    if math.isinf(credit_line):
        return Outset(pins, without, without)

    if draws.vary:
        expected = Run.expected(setting.problem, method.without_line(pins))
        method.keep_reserve(expected.balance[:, 0] - draws.range_of(expected).low)
    within = method.relax(pins, credit_line)
    assert within, "the line is only weighed, so it allows what was allowed without it"
    choices = [Outset(pins, within, without)]
    noticeable = _WORTH_A_CHANGE * setting.problem.margin
    if choices[0].cost_of_line > noticeable and pins.packs:
        for freer in _freer_than(pins, is_small=len(setting.lines) <= FEW_ITEMS):
            if choices[-1].pins.may_shrink and choices[-1].within.most_missed <= HALF_A_CENT:
                break
            freer_without = method.relax(freer, math.inf) or without
            choices.append(Outset(freer, method.relax(freer, credit_line) or within, freer_without))
    enough = min(each.cost_of_line for each in choices) + noticeable
    chosen = next(each for each in choices if each.cost_of_line <= enough)

    binds = choices[0].cost_of_line > _BINDS * setting.problem.margin
    is_all_pinned = chosen is choices[0] and not any(is_known_exactly(each.article) for each in setting.lines.values())
    return chosen._replace(binds=binds, order_stands=not binds or (is_all_pinned and bool(pins.packs)))


def _freer_than(pins: Pins, is_small: bool) -> list[Pins]:
    """List what today's order may give up in turn: its ways to pay, some of its packs, and all.

    A larger shop gives up all only to keep the line. Else many lines would grow because a few must shrink.
    """
    other_ways = [Pins(pins.packs, {})] if pins.ways else []
    fewer_packs = [] if is_small else [Pins(pins.packs, {}, may_shrink=True)]
    return [*other_ways, *fewer_packs, NO_PINS]


def _without_pins(setting: Setting, method: Method) -> Relaxed:
    found = method.relax(NO_PINS, math.inf)
    if found is None:
        raise InfeasibleError("no dated plan keeps your constraints together with the suppliers' rules and the limits")
    text = "today's order breaks a daily limit or a constraint, so the weeks ahead begin with another"
    setting.today.items.notices.append(Notice(text, code="weeks ahead"))
    return found


def _pins_of(setting: Setting) -> Pins:
    """Return the morning's quantities and its ways to pay. Sales that are known exactly need neither."""
    quantities = {}
    ways = {}
    for goods in setting.problem.goods:
        line = setting.lines[goods.name]
        if is_known_exactly(line.article):
            continue
        offered_ways = line.article.item.offer.terms.ways
        for offer in goods.offers:
            if offer.order_day == 0:
                packs = round(line.quantity / goods.pack) if offer.day == line.delivery - setting.today.day else 0
                quantities[goods.name, offer.day] = packs
                invoice = offer.band_of(packs).invoice
                if packs and len(setting.problem.invoices[invoice]) > 1 and line.paying in offered_ways:
                    ways[invoice] = offered_ways.index(line.paying)
    return Pins(quantities, ways)
