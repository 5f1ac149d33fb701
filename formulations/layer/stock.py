"""The stock of any demand and decay, from its differential equation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pyomo.core import exp

from .quadrature import Expr, as_function, panels, weighted


def _running(values: list[list[Expr]]) -> tuple[list[list[Expr]], Expr]:
    """The integral over [0, 1] of values at the panels' nodes: up to each node, and in all."""
    before: Expr = 0
    upto = []
    for (_, weights, running), part in zip(panels(), values, strict=True):
        upto.append([before + weighted(row, part) for row in running])
        before = before + weighted(weights, part)
    return upto, before


def _total(values: list[list[Expr]]) -> Expr:
    return sum(weighted(weights, part) for (_, weights, _), part in zip(panels(), values, strict=True))


def _each(function: Callable[..., Expr], *tables: list[list[Expr]]) -> list[list[Expr]]:
    return [list(map(function, *parts)) for parts in zip(*tables, strict=True)]


@dataclass(frozen=True)
class _Stretch:
    """From a to b, with G(t) = ∫ g from a: e^G at the nodes, and f e^G, the units that each one's demand needs."""

    length: Expr
    growth: list[list[Expr]]
    needed: list[list[Expr]]


class StockCurve:
    """The solution of I′ = −f(t) − g(t) I with I(T₁) = 0, which is I(t) = ∫ f(u) e^(G(u) − G(t)) du from t to T₁."""

    def __init__(self, demand: Any, decay: Any, until: Expr) -> None:
        self._demand, self._decay = as_function(demand, "demand"), as_function(decay, "decay")
        self._steady = hasattr(decay, "is_expression_type") or not callable(decay)
        self._until = until

    def _stretch(self, start: Expr, end: Expr) -> _Stretch:
        length = end - start
        shares = [nodes for nodes, _, _ in panels()]
        times = _each(lambda share: start + length * share, shares)
        if self._steady:
            loss = self._decay(start) * length
            growth = _each(lambda share: exp(loss * share), shares)
        else:
            growth = _each(lambda lost: exp(length * lost), _running(_each(self._decay, times))[0])
        return _Stretch(length, growth, _each(lambda time, more: self._demand(time) * more, times, growth))

    def level(self, t: Expr) -> Expr:
        """I(t), for t up to T₁. I(0) is what must be delivered."""
        if t is self._until:
            return 0.0
        stretch = self._stretch(t, self._until)
        return stretch.length * _total(stretch.needed)

    def held(self, a: Expr, b: Expr) -> Expr:
        """∫ I dt from a to b, in unit-years.

        With A(t) = ∫ e^(−G) from a, it is ∫ f e^G A for the demand up to b, and I(b) e^G(b) A(b) for the rest.
        """
        stretch = self._stretch(a, b)
        stay, whole_stay = _running(_each(lambda more: 1 / more, stretch.growth))
        own = stretch.length**2 * _total(_each(lambda units, time: units * time, stretch.needed, stay))
        if b is self._until:
            return own
        shares = [nodes for nodes, _, _ in panels()]
        loss = stretch.length * _total(_each(lambda share: self._decay(a + stretch.length * share), shares))
        return own + self.level(b) * exp(loss) * stretch.length * whole_stay


def stock_curve(demand: Any, decay: Any = 0, until: Expr = None) -> StockCurve:
    """The stock that meets `demand` and `decay`, and is gone at the time `until`.

    Both are rates: functions of t, or constants. They must be smooth, but for powers above −½ of the time since the
    start of a stretch. The result has `.level(t)` and `.held(a, b)`.

    >>> stock = stock_curve(demand=100, decay=0, until=0.5)
    >>> round(stock.level(0.1), 9), round(stock.held(0, 0.5), 9)
    (40.0, 12.5)
    """
    if until is None:
        raise TypeError("stock_curve needs until=, the time at which the stock is gone")
    return StockCurve(demand, decay, until)
