"""The stock of any demand and decay, from its differential equation."""

from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import PowExpression

from ...errors import InputError
from ...solver.calculus.evaluation import true_value
from ...solver.calculus.operations import Integrand, Stock, children_first, children_of, is_number
from .pyomo_types import Expr
from .quadrature import argument_names, as_function, as_nodes, formula_for, place_of, symbolic, unchecked


class StockCurve:
    """The solution of I′ = −outflow(t, I) with I(T) = `left`. The outflow may be f(t) + g(t) I, which is faster."""

    def __init__(self, demand: Any, decay: Any, until: Expr, outflow: Any = None, left: Expr = 0) -> None:
        self._until = until
        self._left = left
        given = [demand, decay] if outflow is None else [outflow]
        self._name = "the stock curve" + next(filter(None, map(place_of, given)), "")
        self._integrands: list[Any]
        if outflow is None:
            self._functions = [as_function(demand, "demand"), as_function(decay, "decay")]
            self._integrands = [symbolic(function, "t") for function in self._functions]
        else:
            with as_nodes():
                names = argument_names(outflow, "t", "level")
                self._integrands = [Integrand.of(as_function(outflow, "outflow"), *names)]

    def _from(self, time: Expr, held: bool) -> Expr:
        ends = [time, self._until, self._left]
        if len(self._integrands) == 1:
            stock = Stock(tuple(self._integrands), self._name, held, _needs_stock(self._integrands[0]))
            node = stock.node(*ends)
            return true_value(stock, list(map(pyo.value, node.args))) if all(map(is_number, node.args)) else node
        if None in self._integrands:
            return unchecked(Stock((), self._name, held), self._functions, ends)
        return formula_for(Stock(tuple(self._integrands), self._name, held), self._functions, ends)

    def level(self, t: Expr) -> Expr:
        """Return I(t), for t up to T. I(0) is what must be delivered."""
        return self._left if t is self._until else self._from(t, held=False)

    def held(self, a: Expr, b: Expr) -> Expr:
        """Return ∫ I dt from a to b, in unit-years."""
        if b is self._until:
            return self._from(a, held=True)
        return self._from(a, held=True) - self._from(b, held=True)


def _needs_stock(outflow: Integrand) -> bool:
    """Say whether an outflow takes a root, a logarithm or a power of the stock that may have no value below 0."""
    with_level = {id(outflow.variables[1])}
    for node in children_first([outflow.body]):
        children = children_of(node)
        if not any(id(child) in with_level for child in children):
            continue
        with_level.add(id(node))
        if isinstance(node, PowExpression):
            if not (isinstance(children[1], int | float) and children[1] % 1 == 0):
                return True
        elif node.getname() in ("sqrt", "log", "log10"):
            return True
    return False


def stock_curve(
    demand: Any = None, decay: Any = 0, until: Expr = None, *, outflow: Any = None, left: Expr = 0
) -> StockCurve:
    """Return the stock that meets `demand` and `decay`, and of which so much is `left` at the time `until`.

    Both are rates: functions of t, or constants. In their place, `outflow(t, level)` may depend on the stock in any
    way. The result has `.level(t)` and `.held(a, b)`, which are checked as integrals are.

    >>> stock = stock_curve(demand=100, decay=0, until=0.5)
    >>> round(stock.level(0.1), 9), round(stock.held(0, 0.5), 9)
    (40.0, 12.5)
    >>> round(stock_curve(outflow=lambda t, level: 2 * level**0.5, until=3).level(0), 6)
    9.0
    """
    if until is None:
        raise TypeError("stock_curve needs until=, the time at which the stock is gone")
    has_rates = demand is not None or not (isinstance(decay, int | float) and decay == 0)
    if (outflow is None and demand is None) or (outflow is not None and has_rates):
        raise InputError("stock_curve needs either demand= and decay=, or outflow=lambda t, level: ... with both in it")
    return StockCurve(demand, decay, until, outflow, left)
