"""Integrals as Pyomo expressions, by Gauss–Legendre rules that are graded towards the lower end."""

import functools
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from pyomo.core import quicksum

from ...errors import InputError
from .pyomo_types import Expr

_PANEL_ENDS = [0, 0.004, 0.03, 0.12, 0.3, 0.52, 0.72, 0.86, 0.95, 1]
"""The panels are narrow near 0, where powers of t are not smooth, and near 1, where an exponential is steepest."""
_NODES_IN_A_PANEL = 9
_NODES_IN_THE_SINGLE_RULE = 40


class Panel(NamedTuple):
    """A part of [0, 1] with its own rule: ∫ f over it is Σ weights · f(nodes).

    `running_weights` has a row for each node: the weights that integrate from the panel's start to that node.
    """

    nodes: list[float]
    weights: list[float]
    running_weights: list[list[float]]


@functools.cache
def panels() -> list[Panel]:
    """Return the panels that cover [0, 1], for integrals whose running value is needed too."""
    roots, weights = legendre.leggauss(_NODES_IN_A_PANEL)
    # A column for each root: the polynomial that is 1 there, and 0 at the others.
    basis = np.linalg.inv(legendre.legvander(roots, _NODES_IN_A_PANEL - 1))
    basis_integrals = legendre.legint(basis, lbnd=-1)

    # The same rule on [0, 1] in place of [−1, 1].
    s = (roots + 1) / 2
    unit_weights = weights / 2
    unit_running_weights = legendre.legval(roots, basis_integrals).T / 2

    all_panels = []
    for start, end in itertools.pairwise(_PANEL_ENDS):
        slope: np.ndarray | float  # dt/ds
        if start == 0:
            # Powers of t are not smooth at 0; t = s⁶ makes them smooth enough.
            nodes = end * s**6
            slope = 6 * end * s**5
        else:
            nodes = start + (end - start) * s
            slope = end - start
        panel_weights = unit_weights * slope
        running_weights = unit_running_weights * slope
        all_panels.append(Panel(nodes.tolist(), panel_weights.tolist(), running_weights.tolist()))
    return all_panels


@functools.cache
def _single_rule() -> tuple[list[float], list[float]]:
    """Return nodes and weights on [0, 1] after t = s g⁴, g = 6s / (1 + 5s): like s⁵ at 0, nearly even further on."""
    roots, weights = legendre.leggauss(_NODES_IN_THE_SINGLE_RULE)
    s = (roots + 1) / 2
    bend = (6 * s / (1 + 5 * s)) ** 4
    nodes = s * bend
    bent_weights = weights / 2 * bend * (1 + 4 / (1 + 5 * s))  # times dt/ds
    return nodes.tolist(), bent_weights.tolist()


def weighted_sum(weights: list[float], values: list[Expr]) -> Expr:
    """Return Σ weight · value."""
    return quicksum(weight * value for weight, value in zip(weights, values, strict=True))


def is_constant(given: Any) -> bool:
    """Say whether a rate is the same at all times. Pyomo's expressions can be called too, but are constants."""
    return hasattr(given, "is_expression_type") or isinstance(given, int | float)


def as_function(given: Any, role: str) -> Callable[[Expr], Expr]:
    """Return a function of time, from one or from a constant. `role` names it in an error."""
    if is_constant(given):
        return lambda _: given
    if not callable(given):
        raise InputError(f"{role} must be a function of t, such as lambda t: m.D * t, not {given!r}")

    def checked(time: Expr) -> Expr:
        value = given(time)
        if value is None:
            raise InputError(f"{role} returns nothing; end it with 'return' and its formula")
        return value

    return checked


def integral(f: Callable[[Expr], Expr], a: Expr, b: Expr) -> Expr:
    """Return ∫ f(t) dt from a to b, as a Pyomo expression. The ends may be decisions, and calls may nest.

    It is good to 1e-7 for smooth f, and for powers of t − a above −½. Split it wherever f has a kink or a sharp peak.

    >>> round(integral(lambda t: t**-0.4, 0, 1), 6)
    1.666667
    """
    function = as_function(f, "integral's f")
    length = b - a
    if isinstance(length, int | float) and length == 0:
        return 0.0
    nodes, weights = _single_rule()
    values = [function(a + length * node) for node in nodes]
    return length * weighted_sum(weights, values)
