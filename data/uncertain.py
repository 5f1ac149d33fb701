"""A parameter's value that is not one number: a fuzzy number, or a random one."""

import math
import numbers
import warnings
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError

_TRAPEZOID_WEIGHTS = {"graded mean": (1, 2, 2, 1), "signed distance": (1, 1, 1, 1)}
_METHODS = (*_TRAPEZOID_WEIGHTS, "centroid")
_EXAMPLE = "scipy.stats.uniform(0, 0.35)"


@dataclass(frozen=True, init=False, repr=False)
class Fuzzy:
    """A triangular or trapezoidal fuzzy number, as the value of a `Model`'s parameter.

    The objective and the outputs are then weighted means of their values at the corners.

    Parameters
    ----------
    *corners : float
        Three for a triangle or four for a trapezoid, from the least to the greatest.
    method : str
        A triangle's corners weigh 1, 4, 1 for "graded mean"; 1, 2, 1 for "signed distance"; and 1, 1, 1 for "centroid".

    Raises
    ------
    InputError
        If the corners are not three or four finite numbers in order, or the method is unknown.

    Examples
    --------
    >>> Fuzzy(0.1, 0.2, 0.4, method="signed distance")
    Fuzzy(0.1, 0.2, 0.4, method='signed distance')
    """

    corners: tuple[float, ...]
    method: str

    def __init__(self, *corners: float, method: str = "graded mean") -> None:
        written = f"Fuzzy({', '.join(map(repr, corners))})"
        are_numbers = all(isinstance(each, numbers.Real) and not isinstance(each, bool) for each in corners)
        if len(corners) not in (3, 4) or not are_numbers or not all(map(math.isfinite, corners)):
            raise InputError(f"{written} needs three or four finite numbers, such as Fuzzy(0.1, 0.2, 0.4)")
        if list(corners) != sorted(corners):
            raise InputError(f"{written} needs its corners in order, from the least to the greatest")
        if method not in _METHODS:
            raise InputError(f"a Fuzzy's method is one of {', '.join(map(repr, _METHODS))}, not {method!r}")
        object.__setattr__(self, "corners", tuple(map(float, corners)))
        object.__setattr__(self, "method", method)

    def __repr__(self) -> str:
        method = "" if self.method == _METHODS[0] else f", method={self.method!r}"
        return f"Fuzzy({', '.join(f'{corner:.10g}' for corner in self.corners)}{method})"


def trapezoid_of(number: Fuzzy) -> tuple[float, float, float, float]:
    """Return four corners. A triangle's peak counts twice."""
    corners = number.corners
    return corners[0], corners[1], corners[-2], corners[-1]


def corner_weights(number: Fuzzy) -> tuple[float, ...]:
    """Return the shares of the four corners. For "centroid", they give the centre of the area under the membership."""
    weights: tuple[float, ...] | None = _TRAPEZOID_WEIGHTS.get(number.method)
    if weights is None:
        least, left, right, greatest = trapezoid_of(number)
        flatness = (right - left) / (greatest - least) if greatest > least else 0.0
        outer, inner = 2 + flatness, 1 + 2 * flatness
        weights = (outer, inner, inner, outer)
    return tuple(weight / sum(weights) for weight in weights)


def alpha_cut(number: Fuzzy, alpha: float) -> tuple[float, float]:
    """Return the least and the greatest value whose membership is at least `alpha`."""
    least, left, right, greatest = trapezoid_of(number)
    return (1 - alpha) * least + alpha * left, (1 - alpha) * greatest + alpha * right


@dataclass(frozen=True, repr=False)
class Random:
    """A `frozen` SciPy distribution that has passed the checks."""

    frozen: Any
    median: float

    def __repr__(self) -> str:
        return _name_of(self.frozen)


Uncertain: TypeAlias = Fuzzy | Random


def as_uncertain(cell: Any) -> Uncertain | None:
    """Return a cell as an uncertain value, or None if it is of another kind. An error's words follow a name."""
    if isinstance(cell, Uncertain):
        return cell
    if not any(kind.__module__.startswith("scipy.stats") for kind in type(cell).__mro__):
        return None
    from scipy import stats

    families = (stats.rv_continuous, stats.rv_discrete)
    if isinstance(cell, families):
        is_own = cell.numargs == 0 and getattr(stats, cell.name, None) is not cell  # such as a histogram
        if not is_own:
            raise InputError(f"scipy.stats.{cell.name} needs its parameters, as in {_EXAMPLE}")
        cell = cell()
    if not isinstance(getattr(cell, "dist", None), families):
        raise InputError(f"a {type(cell).__name__} is no frozen distribution of one number, such as {_EXAMPLE}")
    try:
        with warnings.catch_warnings(action="ignore"):
            median = np.asarray(cell.median(), dtype=float)
    except (TypeError, ValueError):
        median = np.asarray(np.nan)
    if median.ndim:
        raise InputError(f"{_name_of(cell)} is several distributions; give one")
    if not np.isfinite(median):
        raise InputError(f"{_name_of(cell)} is no distribution: SciPy does not allow these parameters")
    return Random(cell, float(median))


def _name_of(frozen: Any) -> str:
    arguments = [*map(str, frozen.args), *(f"{name}={value}" for name, value in frozen.kwds.items())]
    return f"{frozen.dist.name}({', '.join(arguments)})"


def central_value(value: Uncertain | float | None) -> float:
    """Return a value that is typical and possible, for the closed forms and the first checks. NaN stands for None."""
    if isinstance(value, Fuzzy):
        return value.corners[1]
    if isinstance(value, Random):
        return value.median
    return math.nan if value is None else value
