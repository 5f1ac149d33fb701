"""Integrals as Pyomo expressions, by Gauss–Legendre rules that are graded towards the lower end."""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from pyomo.core import quicksum

from ...errors import InputError

Expr = Any
"""A Pyomo expression or a plain number."""

_PANEL_ENDS = [0, 0.004, 0.03, 0.12, 0.3, 0.52, 0.72, 0.86, 0.95, 1]
_NODES, _SINGLE_NODES = 9, 40


@functools.cache
def panels() -> list[tuple[list[float], list[float], list[list[float]]]]:
    """For each panel of [0, 1]: nodes, weights, and the weights that integrate from its start to each node."""
    roots, weights = legendre.leggauss(_NODES)
    basis = np.linalg.inv(legendre.legvander(roots, _NODES - 1))
    running = legendre.legval(roots, legendre.legint(basis, lbnd=-1)).T / 2
    s, made = (roots + 1) / 2, []
    for start, end in itertools.pairwise(_PANEL_ENDS):
        # Powers of t are not smooth at 0; on the first panel, t = s⁶ makes them smooth enough.
        nodes, slope = (end * s**6, 6 * end * s**5) if start == 0 else (start + (end - start) * s, end - start)
        made.append((nodes.tolist(), (weights / 2 * slope).tolist(), (running * slope).tolist()))
    return made


def weighted(weights: list[float], values: list[Expr]) -> Expr:
    return quicksum(weight * value for weight, value in zip(weights, values, strict=True))


@functools.cache
def _single_rule() -> tuple[list[float], list[float]]:
    """Nodes and weights on [0, 1] after t = s g⁴, g = 6s / (1 + 5s): like s⁵ at 0, and nearly even further on."""
    roots, weights = legendre.leggauss(_SINGLE_NODES)
    s = (roots + 1) / 2
    bend = (6 * s / (1 + 5 * s)) ** 4
    return (s * bend).tolist(), (weights / 2 * bend * (1 + 4 / (1 + 5 * s))).tolist()


def as_function(given: Any, role: str) -> Callable[[Expr], Expr]:
    """A function of time, from one or from a constant. Pyomo's expressions can be called too, but are constants."""
    if hasattr(given, "is_expression_type") or isinstance(given, int | float):
        return lambda _: given
    if not callable(given):
        raise InputError(f"{role} must be a function of t, such as lambda t: m.D * t, not {given!r}")

    def checked(time: Expr) -> Expr:
        if (value := given(time)) is None:
            raise InputError(f"{role} returns nothing; end it with 'return' and its formula")
        return value

    return checked


def integral(f: Callable[[Expr], Expr], a: Expr, b: Expr) -> Expr:
    """∫ f(t) dt from a to b, as a Pyomo expression. The ends may be decisions, and calls may nest.

    It is good to 1e-7 for smooth f, and for powers of t − a above −½. Split it wherever f has a kink or a sharp peak.

    >>> round(integral(lambda t: t**-0.4, 0, 1), 6)
    1.666667
    """
    function, length = as_function(f, "integral's f"), b - a
    if isinstance(length, int | float) and length == 0:
        return 0.0
    nodes, weights = _single_rule()
    return length * weighted(weights, [function(a + length * node) for node in nodes])
