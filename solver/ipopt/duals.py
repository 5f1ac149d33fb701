"""How the optimum moves with each constraint's right-hand side and each variable's bounds: Pyomo's convention."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ..compile.point import Point
from ..compile.problem import Batch

_TIGHT = 1e-6
"""A column within this share of its scale from a limit rests on it."""


class ComponentValue(NamedTuple):
    """A number that belongs to a Pyomo variable or constraint."""

    component: Any
    value: float


@dataclass
class Duals:
    """The dual values of the constraints, and of the variables' lower and upper bounds."""

    constraints: list[ComponentValue] = field(default_factory=list)
    lower: list[ComponentValue] = field(default_factory=list)
    upper: list[ComponentValue] = field(default_factory=list)


@np.errstate(all="ignore")
def find_duals(batch: Batch, x: Array, multipliers: Array) -> Duals:
    """Find the duals of a batch's only instance, from `x` [1, variable] and the `multipliers` [1, row].

    Of several limits that hold one column, a constraint gets the value before a bound does.
    """
    problem = batch.problem
    point = Point(batch, x)
    marginals = _marginal_values(batch, x, multipliers)
    columns = batch.columns(x)[0]
    scales = np.append(point.typical[0], point.row_scale[0])

    duals = Duals()
    for place in reversed(range(len(problem.bounds))):  # the variables' own bounds are listed first
        bound = problem.bounds[place]
        column = bound.column
        presses_upward = marginals[column] < 0
        lower_limit, upper_limit = batch.limits[0, place]
        limit = upper_limit if presses_upward else lower_limit
        dual = 0.0
        if abs(columns[column] - limit) <= _TIGHT * scales[column]:
            dual = float(problem.sign * marginals[column] / bound.factor) + 0.0  # the sum turns -0.0 into 0.0
            marginals[column] *= 0  # nothing is left for the column's other limits
        if place >= problem.width:
            duals.constraints.append(ComponentValue(bound.component, dual))
        else:
            duals.lower.append(ComponentValue(bound.component, 0.0 if presses_upward else dual))
            duals.upper.append(ComponentValue(bound.component, dual if presses_upward else 0.0))
    return duals


def _marginal_values(batch: Batch, x: Array, multipliers: Array) -> Array:
    """Return what raising each column's active limit adds to the minimum: [column]."""
    problem = batch.problem
    weights = (batch.weights + multipliers)[0, problem.slope_row]
    slopes = problem.slopes(x, batch.constants)[0]
    weighted_slopes = np.where(weights != 0, slopes * weights, 0)
    lagrangian_gradient = np.bincount(problem.slope_variable, weighted_slopes, problem.width)
    return np.append(lagrangian_gradient, -multipliers[0])
