"""The standard normal distribution's functions, as nodes of a Pyomo expression. They keep their digits in the tails."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from pyomo.core.expr.numeric_expr import NPV_UnaryFunctionExpression, NumericValue, UnaryFunctionExpression

from ...arrays import Array
from .operations import Node, is_number

Numeric: TypeAlias = float | NumericValue
"""A number or a Pyomo expression, in a public signature."""

ROOT_OF_2 = math.sqrt(2)
ROOT_OF_2_PI = math.sqrt(2 * math.pi)


def cdf_values(z: Array) -> Array:
    from scipy.special import ndtr

    return ndtr(z)


@np.errstate(all="ignore")
def loss_values(z: Array) -> Array:
    """Use that the loss at −z is z more than that at z."""
    from scipy.special import erfcx

    size = np.abs(z)
    upper = np.exp(-np.square(z) / 2) * (1 / ROOT_OF_2_PI - size * erfcx(size / ROOT_OF_2) / 2)
    return np.maximum(upper, 0) + np.maximum(-z, 0)


def _node(name: str, values: Callable[[Any], Any], z: Node) -> Node:
    if is_number(z):
        return values(np.asarray(z() if callable(z) else z, dtype=float))[()]
    kind = UnaryFunctionExpression if z.is_potentially_variable() else NPV_UnaryFunctionExpression
    return kind((z,), name, values)


def normal_cdf(z: "Numeric") -> "Numeric":
    """Return Φ(z), the standard normal distribution function.

    Parameters
    ----------
    z : float or Pyomo expression
        A distance from the mean, in standard deviations.

    Returns
    -------
    float or Pyomo expression
        The chance of at most z; a number if z is one.

    Examples
    --------
    >>> print(round(normal_cdf(1.96), 4))
    0.975
    """
    return _node("normal_cdf", cdf_values, z)


def normal_loss(z: "Numeric") -> "Numeric":
    """Return φ(z) − z (1 − Φ(z)), the standard normal loss function.

    Parameters
    ----------
    z : float or Pyomo expression
        A distance from the mean, in standard deviations.

    Returns
    -------
    float or Pyomo expression
        The expected excess over z, in standard deviations; a number if z is one.

    Examples
    --------
    >>> print(round(normal_loss(0), 4))
    0.3989
    """
    return _node("normal_loss", loss_values, z)
