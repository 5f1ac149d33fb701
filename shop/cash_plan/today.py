"""The one answer for today: whether the line binds, and how much of the morning's own order stands.

The morning's order allows for sales that vary, which the dated plan only comes close to. So it stands, unless the line
makes it dearer than it is without one. Relaxations decide that, so it does not depend on how far a search gets.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.purchasing.invoice import HALF_A_CENT
from ...data.text.messages import Notice
from ...errors import InfeasibleError
from ...solver.linear.highs import Found, Relaxation
from .drawn import Draws
from .goods import is_known_exactly
from .problem import Setting
from .programme import Programme
from .running import Run

_NO_PLAN = "no dated plan keeps your constraints together with the suppliers' rules and the limits"
_BINDS = 1e-7
_WORTH_A_CHANGE = 1e-4
"""Shares of the margin: from the first the line binds, and from the second that changes today's order."""


class Pins(NamedTuple):
    """The `values` at which some `columns` are held."""

    columns: Array
    values: Array

    def __add__(self, other: "Pins") -> "Pins":  # type: ignore[override]
        return Pins(np.append(self.columns, other.columns), np.append(self.values, other.values))


_NO_PINS = Pins(np.zeros(0, dtype=int), np.zeros(0))


@dataclass(frozen=True)
class Outset:
    """The relaxation `within` the line and `without` it. `order_stands` says that the morning's order is today's."""

    relaxation: Relaxation
    within: Found
    without: Found
    binds: bool
    order_stands: bool


def settle_today(setting: Setting, programme: Programme, draws: Draws) -> Outset:
    """Solve the relaxations, and hold in the programme's bounds the reserve and what stands of the morning's order."""
    quantities, ways = _pins_of(setting, programme)
    is_all_known = all(is_known_exactly(each.article) for each in setting.lines.values())
    if programme.is_large and math.isfinite(setting.options.credit_line) and is_all_known:
        return _with_one_relaxation(setting, programme)
    unlimited = _Trials(programme, has_line=False)
    without = unlimited.solve(quantities + ways)
    if without is None:
        quantities = ways = _NO_PINS
        without = _without_pins(setting, unlimited)
    pins = all_pins = quantities + ways
    if math.isinf(setting.options.credit_line):
        _hold(programme, pins)
        return Outset(unlimited.relaxation, without, without, binds=False, order_stands=True)

    if draws.vary:
        expected = Run.expected(setting.problem, programme.schedule_at(without.x))
        reserve = expected.balance[:, 0] - draws.range_of(expected).low
        columns = programme.columns("reserve")
        _hold(programme, Pins(columns, reserve[: len(columns)]))
    limited = _Trials(programme, has_line=True)
    limited.relaxation.start_from(unlimited.relaxation)
    within = limited.solve(pins)
    assert within, "the line is only weighed, so it allows what was allowed without it"
    margin = setting.problem.margin
    binds = within.cost - without.cost > _BINDS * margin
    is_dear = within.cost - without.cost > _WORTH_A_CHANGE * margin
    if programme.is_large:  # where each further relaxation takes too long for a small gain
        is_dear = within.x[programme.columns("most_missed")].max() > HALF_A_CENT
    if is_dear and len(pins.columns):
        choices = [_Choice(pins, within, without)]
        for freer in [quantities, _NO_PINS] if len(ways.columns) else [_NO_PINS]:
            choices.append(_Choice(freer, limited.solve(freer) or within, unlimited.solve(freer) or without))
        enough = min(each.cost_of_line for each in choices) + _WORTH_A_CHANGE * margin
        pins, within, without = next(each for each in choices if each.cost_of_line <= enough)
    limited.pin(pins)
    _hold(programme, pins)
    is_all_pinned = pins is all_pins and not any(is_known_exactly(each.article) for each in setting.lines.values())
    return Outset(limited.relaxation, within, without, binds, not binds or (is_all_pinned and len(pins.columns) > 0))


def _with_one_relaxation(setting: Setting, programme: Programme) -> Outset:
    """Solve only within the line, where nothing is pinned. Without it, each supplier in turn is solved from there."""
    relaxation = Relaxation(programme.matrix, is_hard=True)
    within = relaxation.solve()
    if within is None:
        raise InfeasibleError(_NO_PLAN)
    x = within.x.copy()
    for supplier in range(len(setting.problem.suppliers)):
        columns = np.flatnonzero((programme.supplier == supplier) | (programme.item < 0))
        part = programme.matrix.part(columns, x)
        part.upper[np.isin(columns, programme.columns("credit_line"))] = np.inf
        found = Relaxation(part).solve()
        if found:
            x[columns] = found.x
    cost = programme.matrix.cost_of(x)
    binds = within.cost - cost > _BINDS * setting.problem.margin
    return Outset(relaxation, within, Found(x, cost, -math.inf), binds, order_stands=not binds)


class _Choice(NamedTuple):
    pins: Pins
    within: Found
    without: Found

    @property
    def cost_of_line(self) -> float:
        return self.within.cost - self.without.cost


class _Trials:
    """One relaxation, with or without the line, that is solved under several sets of pins."""

    def __init__(self, programme: Programme, has_line: bool) -> None:
        self._lower, self._upper = programme.matrix.lower.copy(), programme.matrix.upper.copy()
        self._pinned = _NO_PINS.columns
        self.relaxation = Relaxation(programme.matrix, programme.is_large and len(programme.columns("safety_used")) > 0)
        if not has_line:
            self.relaxation.bound(programme.columns("credit_line"), 0, np.inf)

    def pin(self, pins: Pins) -> None:
        self.relaxation.bound(self._pinned, self._lower[self._pinned], self._upper[self._pinned])
        self.relaxation.bound(pins.columns, pins.values, pins.values)
        self._pinned = pins.columns

    def solve(self, pins: Pins) -> Found | None:
        if ((pins.values < self._lower[pins.columns]) | (pins.values > self._upper[pins.columns])).any():
            return None
        self.pin(pins)
        return self.relaxation.solve()


def _without_pins(setting: Setting, trials: _Trials) -> Found:
    found = trials.solve(_NO_PINS)
    if found is None:
        raise InfeasibleError(_NO_PLAN)
    text = "today's order breaks a daily limit or a constraint, so the weeks ahead begin with another"
    setting.today.items.notices.append(Notice(text, code="weeks ahead"))
    return found


def _hold(programme: Programme, pins: Pins) -> None:
    """Hold some columns from now on, in the matrix and in the model."""
    programme.matrix.lower[pins.columns] = programme.matrix.upper[pins.columns] = pins.values
    for column, value in zip(pins.columns.tolist(), pins.values.tolist(), strict=True):
        programme.compiled.variables[column].bounds = (value, value)


def _pins_of(setting: Setting, programme: Programme) -> tuple[Pins, Pins]:
    """Return the morning's quantities and its ways to pay. Sales that are known exactly need neither."""
    m = programme.model
    quantities = []
    ways = {}
    for goods in setting.problem.goods:
        line = setting.lines[goods.name]
        if is_known_exactly(line.article):
            continue
        offered_ways = line.article.item.offer.terms.ways
        for offer in goods.offers:
            if offer.order_day == 0:
                packs = round(line.quantity / goods.pack) if offer.day == line.delivery - setting.today.day else 0
                quantities += [
                    (m.packs[goods.name, offer.day], packs),
                    (m.ordered[goods.name, offer.day], min(packs, 1)),
                ]
                invoice = offer.band_of(packs).invoice
                if packs and len(setting.problem.invoices[invoice]) > 1 and line.paying in offered_ways:
                    ways[invoice] = (m.pays[*invoice, offered_ways.index(line.paying)], 1)

    def as_pins(pairs: list[tuple[object, int]]) -> Pins:
        columns = programme.compiled.columns_of(variable for variable, _ in pairs)
        return Pins(columns[columns >= 0], np.array([value for _, value in pairs], dtype=float)[columns >= 0])

    return as_pins(quantities), as_pins(list(ways.values()))
