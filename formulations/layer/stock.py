"""The stock of any demand and decay, from its differential equation."""

from collections.abc import Callable
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import PowExpression

from ...errors import InputError
from ...solver.calculus.cancellation import Rewriter
from ...solver.calculus.evaluation import true_value
from ...solver.calculus.normal import Numeric
from ...solver.calculus.operations import Integrand, Stock, children_first, children_of, is_number
from .pyomo_types import Expr
from .quadrature import OfTime, argument_names, as_function, as_nodes, formula_for, place_of, symbolic, unchecked


class StockCurve:
    """The solution of I′ = −outflow(t, I) with I(T) = `left`, as `stock_curve` returns it.

    Examples
    --------
    >>> stock = stock_curve(demand=100, until=0.5)
    >>> round(stock.level(0.1), 9), round(stock.held(0, 0.5), 9)
    (40.0, 12.5)
    """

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
                self._integrands = [Integrand.of(as_function(outflow, "outflow"), Rewriter(), *names)]

    def _from(self, time: Expr, held: bool) -> Expr:
        ends = [time, self._until, self._left]
        if len(self._integrands) == 1:
            stock = Stock(tuple(self._integrands), self._name, held, _needs_stock(self._integrands[0]))
            node = stock.node(*ends)
            return true_value(stock, list(map(pyo.value, node.args))) if all(map(is_number, node.args)) else node
        if None in self._integrands:
            return unchecked(Stock((), self._name, held), self._functions, ends)
        return formula_for(Stock(tuple(self._integrands), self._name, held), self._functions, ends)

    def level(self, t: "Numeric") -> "Numeric":
        """Return I(t). I(0) is what must be delivered.

        Parameters
        ----------
        t : float or Pyomo expression
            A time up to T.

        Returns
        -------
        float or Pyomo expression
            The units in stock.
        """
        return self._left if t is self._until else self._from(t, held=False)

    def held(self, a: "Numeric", b: "Numeric") -> "Numeric":
        """Return ∫ I dt from a to b, on which holding costs are paid.

        Parameters
        ----------
        a, b : float or Pyomo expression
            Times up to T.

        Returns
        -------
        float or Pyomo expression
            Units times time: unit-years, if the rates are for a year.
        """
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
    demand: "OfTime | None" = None,
    decay: "OfTime" = 0,
    until: "Numeric | None" = None,
    *,
    outflow: "Callable[[Expr, Expr], Numeric] | None" = None,
    left: "Numeric" = 0,
) -> StockCurve:
    """Return the stock I that solves I′ = −demand(t) − decay(t) I, with I(`until`) = `left`.

    Parameters
    ----------
    demand : callable, float or Pyomo expression
        Units sold in a unit of time: a function of t, or a constant.
    decay : callable, float or Pyomo expression
        The rate at which the stock spoils, in the same unit of time and the same forms.
    until : float or Pyomo expression
        The time T at which the curve ends. It is needed.
    outflow : callable
        In place of both rates, −I′ as any function of t and the level. It is slower.
    left : float or Pyomo expression
        The units in stock at T.

    Returns
    -------
    StockCurve
        Its `level(t)` and `held(a, b)` are checked as an `integral` is.

    Raises
    ------
    TypeError
        Without `until`.
    InputError
        Unless either the rates or `outflow` are given.

    Examples
    --------
    >>> round(stock_curve(demand=100, decay=0.2, until=0.5).level(0), 4)
    52.5855
    >>> round(stock_curve(outflow=lambda t, level: 2 * level**0.5, until=3).level(0), 6)
    9.0
    """
    if until is None:
        raise TypeError("stock_curve needs until=, the time at which the stock is gone")
    has_rates = demand is not None or not (isinstance(decay, int | float) and decay == 0)
    if (outflow is None and demand is None) or (outflow is not None and has_rates):
        raise InputError("stock_curve needs either demand= and decay=, or outflow=lambda t, level: ... with both in it")
    return StockCurve(demand, decay, until, outflow, left)
