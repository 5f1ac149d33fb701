"""One Newton step for each instance: the minimum of a quadratic model of its Lagrangian, under linearised bounds.

The model is scaled so that the objective's size, each variable's stiffness and each row's slope are near 1. As in
`quadratic`, the instances are the last axis while it is built and solved.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record
from ..compile.point import Point
from .quadratic import STIFFNESS, Minimum, Quadratic, minimise

_CONTRADICTION = 1e4
"""A multiplier so many times the objective's slope means that springs pull against each other."""
_MOST_GIVE = 1e-12
"""How far a spring may stretch before the model is solved again with better multipliers."""
_PLAUSIBLE_MULTIPLIER = 3
"""Without a strict minimum, multipliers are believed up to so many times the objective's slope."""


@dataclass
class Step(Record):
    """A step for each instance, in the problem's own scales. Multipliers are above 0 at an upper bound."""

    change: Array
    """[instance, variable]"""
    bound_multipliers: Array
    """[instance, variable]"""
    row_multipliers: Array
    """[instance, row]"""
    jacobian: Array
    """[instance, row, variable]"""
    curvature: Array
    """[instance, variable]: the diagonal of the Lagrangian's Hessian."""
    unit: Array
    """[instance, variable]: each variable's scale."""
    trust: Array
    """The share of the multipliers that the next step starts from."""
    convex: Array
    """Marks the steps that lead to a strict minimum of the model."""
    contradictory: Array
    """Marks the steps whose linearised bounds contradict each other."""


def newton_step(point: Point, bound_multipliers: Array, row_multipliers: Array, bounded_rows: Array) -> Step:
    """Find the step from `point`, given the last step's multipliers and the positions of the rows with a bound."""
    width = point.batch.problem.width
    jacobian, hessian = _derivatives(point, row_multipliers)
    diagonal = np.arange(width)
    curvature = hessian[diagonal, diagonal]
    unit = _variable_units(point, jacobian, curvature, bounded_rows)
    model, bound_scale = _scaled_model(point, jacobian, hessian, unit, bounded_rows)

    last_multipliers = np.concatenate([bound_multipliers.T, row_multipliers.T[bounded_rows]])
    minimum, contradictory = _solve(model, guess=last_multipliers * bound_scale / point.size)

    multipliers = (minimum.multipliers * point.size / bound_scale).T  # [instance, bound]
    new_row_multipliers = np.zeros_like(row_multipliers)
    new_row_multipliers[:, bounded_rows] = multipliers[:, width:]
    return Step(
        change=(minimum.step * unit).T,
        bound_multipliers=multipliers[:, :width],
        row_multipliers=new_row_multipliers,
        jacobian=jacobian.transpose(2, 0, 1),
        curvature=curvature.T,
        unit=unit.T,
        trust=np.where(contradictory, 0, _trust(model, minimum)),
        convex=minimum.strict & ~contradictory,
        contradictory=contradictory,
    )


def _derivatives(point: Point, row_multipliers: Array) -> tuple[Array, Array]:
    """Return the rows' Jacobian [row, variable, instance] and the Lagrangian's Hessian [variable, variable, instance].

    Both are 0 for variables that cannot move.
    """
    batch = point.batch
    problem = batch.problem
    jacobian = np.zeros((problem.height, problem.width, len(batch)))
    jacobian[problem.slope_row, problem.slope_variable] = point.slopes.T

    triangle = problem.curves(point.x, batch.constants, batch.weights + row_multipliers).T
    hessian = np.zeros((problem.width, problem.width, len(batch)))
    hessian[problem.curve_first, problem.curve_second] = triangle
    hessian[problem.curve_second, problem.curve_first] = triangle

    lower, upper = batch.box
    free = (lower < upper).T
    if not free.all():
        jacobian = np.where(free, jacobian, 0)
        hessian = np.where(free & free[:, None], hessian, 0)
    return jacobian, hessian


def _variable_units(point: Point, jacobian: Array, curvature: Array, bounded_rows: Array) -> Array:
    """Return each variable's typical size, made smaller where it is stiff or moves a row much: [variable, instance]."""
    typical = point.typical.T
    stiffness = np.abs(curvature) * typical**2 / point.size
    unit = typical / np.sqrt(np.maximum(stiffness, 1))
    lower, upper = point.batch.band
    for row in bounded_rows:  # no unit may move a row by more than the size of its bound, where that tells a size
        bound = np.fmin(np.abs(lower[:, row]), np.abs(upper[:, row]))
        value = np.abs(point.rows[:, row])
        row_size = np.where(bound > 0, np.maximum(bound, value), np.inf)
        unit = np.fmin(unit, row_size / np.abs(jacobian[row]))
    return unit


def _scaled_model(
    point: Point, jacobian: Array, hessian: Array, unit: Array, bounded_rows: Array
) -> tuple[Quadratic, Array]:
    """Return the quadratic model, and what it counts as 1 in each variable and bounded row: [bound, instance]."""
    batch = point.batch
    width = batch.problem.width
    row_slopes = jacobian[bounded_rows] * unit
    row_norm = np.sqrt((row_slopes**2).sum(axis=1))
    bound_scale = np.concatenate([unit, np.where(row_norm > 0, row_norm, 1)])
    columns = np.append(np.arange(width), width + bounded_rows)
    values = np.concatenate([point.x.T, point.rows.T[bounded_rows]])
    model = Quadratic(
        gradient=np.einsum("rin,nr->in", jacobian, batch.weights) * unit / point.size,
        hessian=hessian * unit * unit[:, None] / point.size,
        jacobian=row_slopes / bound_scale[width:, None],
        low=(batch.lower.T[columns] - values) / bound_scale,
        high=(batch.upper.T[columns] - values) / bound_scale,
    )
    return model, bound_scale


def _solve(model: Quadratic, guess: Array) -> tuple[Minimum, Array]:
    """Minimise the model from a guess of its multipliers. Also mark where the bounds contradict each other."""
    width = len(model.gradient)
    # At first, the bounds are held that have a multiplier, or that the point touches or breaks.
    touched = np.where(model.high <= 0, 1.0, 0.0)
    touched = np.where(model.low >= 0, -1.0, touched)
    held = np.where(guess != 0, np.sign(guess), touched)
    minimum = minimise(model, guess, held)

    steepest_slope = np.abs(model.gradient).max(axis=0)
    consistent = _largest_row_multiplier(minimum) < _CONTRADICTION * (1 + steepest_slope)
    spring_forces = np.abs(minimum.multipliers - guess)[width:]
    if (spring_forces * consistent > _MOST_GIVE * STIFFNESS).any():
        minimum = minimise(model, minimum.multipliers * consistent, np.sign(minimum.multipliers))
    return minimum, ~consistent


def _largest_row_multiplier(minimum: Minimum) -> Array:
    width = len(minimum.step)
    return np.abs(minimum.multipliers[width:]).max(axis=0, initial=0)


def _trust(model: Quadratic, minimum: Minimum) -> Array:
    """Return the share of the multipliers to keep. Far from the answer, they can feed on the curvature they cause."""
    steepest_slope = np.abs(model.gradient).max(axis=0)
    excess = _largest_row_multiplier(minimum) / (_PLAUSIBLE_MULTIPLIER * steepest_slope)
    return np.where(~minimum.strict & (excess > 1), 1 / excess, 1)
