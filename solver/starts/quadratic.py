"""Solve many tiny quadratic programs at once, by their active sets. The last axis of an array runs over the instances.

A *bound* is that of a variable or, after those, of a row. Some bounds are *held*: a held variable is fixed at its end,
and a held row is pulled there by a stiff spring (an augmented Lagrangian). That leaves a small linear system. Its
solution shows which bounds should be held instead, and the instances in which they differ are solved again.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array

STIFFNESS = 1e8
"""Of the springs that stand in for the rows' bounds. With a good guess of the multipliers, their give vanishes."""
_MOST_SWITCHES = 12
"""How often the held bounds may change."""
_FREE_SWITCHES = 2
"""After so many changes only one bound changes at a time, since changing several can go round in circles."""
_LEAST_PIVOT_SHARE = 1e-15
"""A pivot below this share of its diagonal entry is only rounding."""
_LEAST_PIVOT = 1e-30


@dataclass
class Quadratic:
    """Minimise gradient · d + d · hessian · d / 2, with d and then jacobian · d between `low` and `high`."""

    gradient: Array
    """[variable, instance]"""
    hessian: Array
    """[variable, variable, instance]"""
    jacobian: Array
    """[row, variable, instance]"""
    low: Array
    """[bound, instance], as is `high`."""
    high: Array

    def take(self, instances: Array) -> "Quadratic":
        """Return a copy of some instances."""
        arrays = (self.gradient, self.hessian, self.jacobian, self.low, self.high)
        return Quadratic(*(array[..., instances] for array in arrays))


class Minimum(NamedTuple):
    """The solution of a `Quadratic`."""

    step: Array
    """[variable, instance]"""
    multipliers: Array
    """[bound, instance]: above 0 at `high`, and below 0 at `low`."""
    strict: Array
    """Marks the instances in which the step is a strict minimum."""


def minimise(model: Quadratic, guess: Array, held: Array, switches: int = 0) -> Minimum:
    """Solve the programs, from a `guess` of the multipliers and of the bounds that are `held`: both [bound, instance].

    `held` is 1 at `high`, −1 at `low`, and else 0. `switches` counts how often it has been changed.
    """
    width = len(model.gradient)
    is_equality = model.low == model.high
    held = np.where(is_equality, 1, held)
    step, variable_multipliers, strict = _solve_held(model, guess, held)

    # A bound's multiplier is its estimate plus the force of its spring, as long as that presses outward.
    row_changes = np.einsum("cin,in->cn", model.jacobian, step)
    changes = np.concatenate([step, row_changes])
    estimates = np.concatenate([variable_multipliers, guess[width:]])
    multipliers = np.maximum(estimates + STIFFNESS * (changes - model.high), 0)
    multipliers += np.minimum(estimates + STIFFNESS * (changes - model.low), 0)

    to_hold = np.sign(multipliers)
    to_hold = np.where(to_hold == -held, 0, to_hold)  # let go of one end before taking the other
    to_hold = np.where(is_equality, held, to_hold)
    switched = to_hold != held
    unsettled = np.flatnonzero(switched.any(axis=0))
    if len(unsettled):
        strict[unsettled] = False
        if switches >= _FREE_SWITCHES:
            to_hold = np.where(switched.cumsum(axis=0) == 1, to_hold, held)
        if switches < _MOST_SWITCHES:
            retry = minimise(model.take(unsettled), guess[:, unsettled], to_hold[:, unsettled], switches + 1)
            step[:, unsettled] = retry.step
            multipliers[:, unsettled] = retry.multipliers
            strict[unsettled] = retry.strict
    return Minimum(step, multipliers, strict)


def _solve_held(model: Quadratic, guess: Array, held: Array) -> Minimum:
    """Return the minimum if just these bounds hold. Its multipliers are those of the variables alone."""
    width = len(model.gradient)
    is_held = held != 0
    targets = np.where(held > 0, model.high, model.low)
    targets = np.where(is_held, targets, 0)

    matrix = model.hessian
    right_side = -model.gradient
    if is_held[width:].any():
        held_rows = model.jacobian * is_held[width:, None]
        spring_forces = STIFFNESS * targets[width:] - guess[width:]
        matrix = matrix + STIFFNESS * np.einsum("cin,cjn->ijn", held_rows, held_rows)
        right_side = right_side + np.einsum("cin,cn->in", held_rows, spring_forces)

    # A held variable's equation becomes "step = target", and its terms in the others move to the right side.
    free = ~is_held[:width]
    variable_targets = targets[:width]
    identity = np.eye(width)[..., None]
    reduced_matrix = np.where(free & free[:, None], matrix, identity)
    held_terms = (matrix * variable_targets).sum(axis=1)
    reduced_right_side = np.where(free, right_side - held_terms, variable_targets)
    step, positive_definite = _eliminate(reduced_matrix, reduced_right_side)

    residual = right_side - (matrix * step).sum(axis=1)
    return Minimum(step, np.where(free, 0, residual), positive_definite)


def _eliminate(matrix: Array, right_side: Array) -> tuple[Array, Array]:
    """Solve symmetric systems by Gauss-Jordan elimination, with each pivot made positive so that steps go downhill.

    Return the solutions [variable, instance], and a mask of the instances whose pivots were all positive anyway.
    """
    table = np.concatenate([matrix, right_side[:, None]], axis=1)
    positive_definite = np.ones(right_side.shape[1], dtype=bool)
    for j in range(len(right_side)):
        least_pivot = _LEAST_PIVOT_SHARE * np.abs(matrix[j, j]) + _LEAST_PIVOT
        pivot = table[j, j]
        positive_definite &= pivot > least_pivot
        pivot_row = table[j] / np.maximum(np.abs(pivot), least_pivot)
        table -= table[:, j, None] * pivot_row
        table[j] = pivot_row
    return table[:, -1], positive_definite
