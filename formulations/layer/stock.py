"""The stock of any demand and decay, from its differential equation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyomo.core import exp

from .pyomo_types import Expr
from .quadrature import as_function, is_constant, panels, weighted_sum

AtNodes = list[list[Expr]]
"""A function's values at the nodes of the quadrature: a list for each panel of [0, 1]."""


class _RunningIntegral(NamedTuple):
    """An integral from 0: up to each node, and up to 1."""

    at_nodes: AtNodes
    total: Expr


def _nodes() -> AtNodes:
    """Return the nodes themselves, which are shares of a stretch."""
    return [panel.nodes for panel in panels()]


def _at_each_node(function: Callable[..., Expr], *arguments: AtNodes) -> AtNodes:
    """Apply a function node by node."""
    values = []
    for arguments_in_panel in zip(*arguments, strict=True):
        values.append(list(map(function, *arguments_in_panel)))
    return values


def _integrate(values: AtNodes) -> Expr:
    """Return ∫ f ds over [0, 1]."""
    by_panel = zip(panels(), values, strict=True)
    return sum(weighted_sum(panel.weights, panel_values) for panel, panel_values in by_panel)


def _integrate_running(values: AtNodes) -> _RunningIntegral:
    """Return ∫ f ds from 0 up to each node, and up to 1."""
    earlier_panels: Expr = 0
    at_nodes = []
    for panel, panel_values in zip(panels(), values, strict=True):
        at_nodes.append([earlier_panels + weighted_sum(row, panel_values) for row in panel.running_weights])
        earlier_panels = earlier_panels + weighted_sum(panel.weights, panel_values)
    return _RunningIntegral(at_nodes, earlier_panels)


@dataclass(frozen=True)
class _Stretch:
    """The time from a to b, with G(t) = ∫ g from a.

    `growth` is e^G, and `needed` is f e^G: the units at a that the demand at each node needs.
    """

    length: Expr
    growth: AtNodes
    needed: AtNodes


class StockCurve:
    """The solution of I′ = −f(t) − g(t) I with I(T₁) = 0, which is I(t) = ∫ f(u) e^(G(u) − G(t)) du from t to T₁."""

    def __init__(self, demand: Any, decay: Any, until: Expr) -> None:
        self._demand = as_function(demand, "demand")
        self._decay = as_function(decay, "decay")
        self._decay_is_constant = is_constant(decay)
        self._until = until

    def _stretch(self, start: Expr, end: Expr) -> _Stretch:
        """Return e^G and f e^G at the nodes between two times."""
        length = end - start
        times = _at_each_node(lambda share: start + length * share, _nodes())
        if self._decay_is_constant:
            loss = self._decay(start) * length
            growth = _at_each_node(lambda share: exp(loss * share), _nodes())
        else:
            decay_rates = _at_each_node(self._decay, times)
            decay_so_far = _integrate_running(decay_rates).at_nodes
            growth = _at_each_node(lambda decay: exp(length * decay), decay_so_far)
        needed = _at_each_node(lambda time, factor: self._demand(time) * factor, times, growth)
        return _Stretch(length, growth, needed)

    def level(self, t: Expr) -> Expr:
        """Return I(t), for t up to T₁. I(0) is what must be delivered."""
        if t is self._until:
            return 0.0
        stretch = self._stretch(t, self._until)
        return stretch.length * _integrate(stretch.needed)

    def held(self, a: Expr, b: Expr) -> Expr:
        """Return ∫ I dt from a to b, in unit-years.

        With A(t) = ∫ e^(−G) from a, it is ∫ f e^G A for the demand up to b, and I(b) e^G(b) A(b) for the rest.
        """
        stretch = self._stretch(a, b)
        survival = _at_each_node(lambda factor: 1 / factor, stretch.growth)
        stay = _integrate_running(survival)
        unit_years = _at_each_node(lambda units, time: units * time, stretch.needed, stay.at_nodes)
        for_demand_until_b = stretch.length**2 * _integrate(unit_years)
        if b is self._until:
            return for_demand_until_b

        decay_rates = _at_each_node(lambda share: self._decay(a + stretch.length * share), _nodes())
        loss = stretch.length * _integrate(decay_rates)
        for_later_demand = self.level(b) * exp(loss) * stretch.length * stay.total
        return for_demand_until_b + for_later_demand


def stock_curve(demand: Any, decay: Any = 0, until: Expr = None) -> StockCurve:
    """Return the stock that meets `demand` and `decay`, and is gone at the time `until`.

    Both are rates: functions of t, or constants. They must be smooth, but for powers above −½ of the time since the
    start of a stretch. The result has `.level(t)` and `.held(a, b)`.

    >>> stock = stock_curve(demand=100, decay=0, until=0.5)
    >>> round(stock.level(0.1), 9), round(stock.held(0, 0.5), 9)
    (40.0, 12.5)
    """
    if until is None:
        raise TypeError("stock_curve needs until=, the time at which the stock is gone")
    return StockCurve(demand, decay, until)
