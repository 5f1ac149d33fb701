"""How the optimum moves with each constraint's right-hand side and each variable's bounds: Pyomo's convention."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...arrays import Array
from ..compile.point import Point
from ..compile.problem import Batch


@dataclass
class Duals:
    """Each entry is a component with its value."""

    constraints: list[tuple[Any, float]] = field(default_factory=list)
    lower: list[tuple[Any, float]] = field(default_factory=list)
    upper: list[tuple[Any, float]] = field(default_factory=list)


@np.errstate(all="ignore")
def find_duals(batch: Batch, x: Array, multipliers: Array) -> Duals:
    """For one instance. Of several limits that hold one column, a constraint gets the value before a bound does."""
    problem, point = batch.problem, Point(batch, x)
    weights = (batch.weights + multipliers)[0, problem.slope_row]
    slopes = np.where(weights != 0, problem.slopes(x, batch.constants)[0] * weights, 0)
    # What raising each column's active limit adds to the minimum.
    pull = np.append(np.bincount(problem.slope_variable, slopes, problem.width), -multipliers[0])
    values, scales = batch.columns(x)[0], np.append(point.typical[0], point.row_scale[0])
    duals = Duals()
    for i in reversed(range(len(problem.bounds))):
        bound = problem.bounds[i]
        column, side = bound.column, int(pull[bound.column] < 0)
        tight = abs(values[column] - batch.limits[0, i, side]) <= 1e-6 * scales[column]
        value = float(problem.sign * pull[column] / bound.factor) + 0.0 if tight else 0.0
        pull[column] *= not tight
        if i >= problem.width:
            duals.constraints.append((bound.component, value))
        else:
            duals.lower.append((bound.component, 0.0 if side else value))
            duals.upper.append((bound.component, value if side else 0.0))
    return duals
