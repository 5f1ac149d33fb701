"""The fixed rule for each operation. It is written once, for the numbers of NumPy, of CasADi and of Pyomo.

A *vector* has an entry for each node of a rule. Arithmetic works on it entry by entry, also with a single number.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from .gauss import SHORT, bent, panels, rule_of
from .operations import Integral, Operation, Stock, children_first, operation_of

Number = Any
Vector = Any
Function = Callable[..., Any]

_DEFAULT_WIDTH = 1e-3
_DEFAULT_REACH = math.asinh(1e11)
"""Without a window, an infinite range is t = width · sinh u, up to this u."""
_STEPS_IN_A_PIECE = 24
_LEAST_STOCK = 1e-100
"""A stock that is exactly 0 would stay so under an outflow such as √I."""
_NEAR_THE_END = 1e-9


class Window(NamedTuple):
    """Where an integrand matters: between `low` and `high`, and most within about a `width` of the `centre`."""

    low: Number
    high: Number
    centre: Number
    width: Number


class Rule(NamedTuple):
    """How finely an operation is written out: in so many `pieces`, and for an integral perhaps within a `window`."""

    pieces: int = 1
    window: Window | None = None


def first_rule(operation: Operation) -> Rule:
    """Return the rule that serves as long as nothing is known of an operation's values."""
    if not isinstance(operation, Integral):
        return Rule()
    if operation.is_infinite:
        return Rule(16)
    nodes = (node for each in operation.integrands for node in children_first([each.body], each.inputs))
    is_nested = any(map(operation_of, nodes))
    return Rule(SHORT if is_nested else 1)


class Numbers:
    """NumPy's numbers, [point], whose vectors are [node, point]. A subclass says what differs for other kinds."""

    maths: Any = np
    """Has `exp`, `sinh`, `cosh`, `arcsinh`, `fmin` and `fmax`."""

    def vector(self, entries: Array) -> Vector:
        return entries[:, None]

    def total(self, weights: Array, vector: Vector) -> Number:
        return weights @ vector

    def running(self, pieces: int, vector: Vector) -> Vector:
        """Return the integral from 0 up to each node of the `panels`."""
        rule = panel_rule(pieces)
        by_panel = vector.reshape(*rule.weights_by_panel.shape, -1)
        totals = (rule.weights_by_panel[:, None] @ by_panel).cumsum(axis=0)
        within = rule.running_weights @ by_panel
        within[1:] += totals[:-1]
        return within.reshape(vector.shape)


class PanelRule(NamedTuple):
    """The `panels` as arrays: [node], [panel, node of it], and [panel, node of it, node of it]."""

    shares: Array
    weights_by_panel: Array
    running_weights: Array


@functools.cache
def panel_rule(pieces: int) -> PanelRule:
    shares, weights, running_weights = map(np.array, zip(*panels(pieces), strict=True))
    return PanelRule(shares.ravel(), weights, running_weights)


def write_out(
    operation: Operation, functions: Sequence[Function], ends: Sequence[Number], rule: Rule, numbers: Numbers
) -> Number:
    """Return an operation's value by a rule. `functions` are its integrands, which take vectors."""
    if isinstance(operation, Integral):
        return _integral(operation, functions[0], ends[0], ends[1], rule, numbers)
    assert isinstance(operation, Stock)
    if len(functions) == 2:
        return linear_stock(operation, functions, ends, rule.pieces, numbers)
    return any_stock(operation, functions[0], ends, _dormand_prince(), _STEPS_IN_A_PIECE * rule.pieces, numbers)


def _integral(
    integral: Integral, function: Function, low: Number, high: Number, rule: Rule, numbers: Numbers
) -> Number:
    graded = rule_of(rule.pieces)
    shares = numbers.vector(graded.shares)
    maths = numbers.maths
    if rule.window is not None:
        times, slopes = _in_window(integral, low, high, rule.window, shares, maths)
        return numbers.total(graded.weights, function(times) * slopes)
    if not integral.is_infinite:
        length = high - low
        return length * numbers.total(graded.weights, function(low + length * shares))

    distances = numbers.vector(_DEFAULT_WIDTH * np.sinh(_DEFAULT_REACH * graded.shares))
    weights = graded.weights * _DEFAULT_WIDTH * _DEFAULT_REACH * np.cosh(_DEFAULT_REACH * graded.shares)
    if not integral.open_below:
        return numbers.total(weights, function(low + distances))
    if not integral.open_above:
        return numbers.total(weights, function(high - distances))
    return numbers.total(weights, function(distances) + function(-distances))


def _in_window(
    integral: Integral, low: Number, high: Number, window: Window, shares: Vector, maths: Any
) -> tuple[Vector, Vector]:
    """Return t = centre + width · sinh u at the nodes, and its slopes. Outside the window nothing is lost."""
    low = window.low if integral.open_below else maths.fmin(maths.fmax(low, window.low), window.high)
    high = window.high if integral.open_above else maths.fmin(maths.fmax(high, window.low), window.high)
    first, last = (maths.arcsinh((end - window.centre) / window.width) for end in (low, high))
    gone = (last - first) * shares
    if integral.open_below:
        times = window.centre + window.width * maths.sinh(first + gone)
    else:  # the same, in a form that keeps the digits of t − low
        times = low + 2 * window.width * maths.cosh(first + gone / 2) * maths.sinh(gone / 2)
    return times, (last - first) * window.width * maths.cosh(first + gone)


def linear_stock(
    stock: Stock, functions: Sequence[Function], ends: Sequence[Number], pieces: int, numbers: Numbers
) -> Number:
    """Solve I′ = −f − g I. With G = ∫ g and A = ∫ e^(−G) from the start, I = ∫ f e^G and ∫ I = ∫ f e^G A.

    What is left at T counts as one more demand, at that instant.
    """
    demand, decay = functions
    start, until, left = ends
    rule = panel_rule(pieces)
    weights = rule.weights_by_panel.ravel()
    length = until - start
    times = start + length * numbers.vector(rule.shares)
    decay_rates = decay(times)
    growth = numbers.maths.exp(length * numbers.running(pieces, decay_rates))
    needed = demand(times) * growth
    needed_for_rest = left * numbers.maths.exp(length * numbers.total(weights, decay_rates))
    if not stock.held:
        return length * numbers.total(weights, needed) + needed_for_rest
    survival = 1 / growth
    for_demand = length**2 * numbers.total(weights, needed * numbers.running(pieces, survival))
    return for_demand + needed_for_rest * length * numbers.total(weights, survival)


class Tableau(NamedTuple):
    """A Runge–Kutta method, by Butcher's names."""

    a: Array
    b: Array
    c: Array


@functools.cache
def _dormand_prince() -> Tableau:
    from scipy.integrate import RK45

    return Tableau(RK45.A, RK45.B, RK45.C)


def any_stock(
    stock: Stock, outflow: Function, ends: Sequence[Number], tableau: Tableau, step_count: int, numbers: Numbers
) -> Number:
    """Solve I′ = −f(t, I) backwards from T, in steps that are short near both ends."""
    start, until, level = ends
    length = until - start
    step = 1 / step_count
    places = np.clip(1 - step * (np.arange(step_count)[:, None] + tableau.c), _NEAR_THE_END, 1 - _NEAR_THE_END)
    rising, falling = bent(places), bent(1 - places)
    both = rising.shares + falling.shares
    shares = rising.shares / both
    spans = step * (rising.weights * falling.shares + falling.weights * rising.shares) / both**2

    held = 0.0
    for step_shares, step_spans in zip(shares.tolist(), spans.tolist(), strict=True):
        gains: list[Number] = []
        for stage, (share, span) in enumerate(zip(step_shares, step_spans, strict=True)):
            here = level + _combined(tableau.a[stage], gains)
            if stock.stays_positive:
                here = numbers.maths.fmax(here, _LEAST_STOCK)
            gains.append(span * length * outflow(start + share * length, here))
            if stock.held and tableau.b[stage]:
                held = held + float(tableau.b[stage] * span) * here
        level = level + _combined(tableau.b, gains)
    return length * held if stock.held else level


def _combined(weights: Array, values: list[Number]) -> Number:
    return sum(weight * value for weight, value in zip(weights.tolist(), values, strict=False) if weight)
