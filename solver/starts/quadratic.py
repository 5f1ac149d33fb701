"""Many tiny quadratic programs at once, by their active sets. The last axis of an array runs over the instances."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array

STIFFNESS = 1e8
"""Of the springs that stand in for the rows' bounds. With a good guess of the multipliers, their give vanishes."""
_SWITCHES = 12


@dataclass
class Quadratic:
    """Minimise slope · d + d · curve · d / 2, with d and then sides · d between `low` and `high`."""

    slope: Array
    curve: Array
    sides: Array
    low: Array
    high: Array

    def take(self, which: Array) -> "Quadratic":
        return Quadratic(*(each[..., which] for each in vars(self).values()))


def _eliminate(matrix: Array, right: Array) -> tuple[Array, Array]:
    """Solve symmetric systems, with each pivot made positive so that the step goes downhill; and where all were."""
    table, convex = np.concatenate([matrix, right[:, None]], axis=1), np.ones(right.shape[1], dtype=bool)
    for j in range(len(right)):
        least = 1e-15 * np.abs(matrix[j, j]) + 1e-30
        convex &= table[j, j] > least
        row = table[j] / np.maximum(np.abs(table[j, j]), least)
        table -= table[:, j, None] * row
        table[j] = row
    return table[:, -1], convex


def _solve_held(model: Quadratic, guess: Array, held: Array) -> tuple[Array, Array, Array]:
    """The step if these bounds hold, the variables' multipliers, and where the step is a strict minimum."""
    width, on = len(model.slope), held != 0
    end = np.where(on, np.where(held > 0, model.high, model.low), 0)
    matrix, right = model.curve, -model.slope
    if on[width:].any():
        pulling = model.sides * on[width:, None]
        matrix = matrix + STIFFNESS * np.einsum("cin,cjn->ijn", pulling, pulling)
        right = right + np.einsum("cin,cn->in", pulling, STIFFNESS * end[width:] - guess[width:])
    free, end = ~on[:width], end[:width]
    step, convex = _eliminate(
        np.where(free & free[:, None], matrix, np.eye(width)[..., None]),
        np.where(free, right - (matrix * end).sum(axis=1), end),
    )
    return step, np.where(free, 0, right - (matrix * step).sum(axis=1)), convex


def minimise(model: Quadratic, guess: Array, held: Array, switches: int = 0) -> tuple[Array, Array, Array]:
    """The step, the multipliers, and where it is a strict minimum. `held` is 1 at `high`, and −1 at `low`."""
    width = len(model.slope)
    held = np.where(model.low == model.high, 1, held)
    step, pushed, convex = _solve_held(model, guess, held)
    moved = np.concatenate([step, np.einsum("cin,in->cn", model.sides, step)])
    guessed = np.concatenate([pushed, guess[width:]])
    multipliers = np.maximum(guessed + STIFFNESS * (moved - model.high), 0)
    multipliers += np.minimum(guessed + STIFFNESS * (moved - model.low), 0)
    wanted = np.sign(multipliers)
    wanted = np.where(model.low == model.high, held, np.where(wanted == -held, 0, wanted))
    changed = wanted != held
    if len(again := np.flatnonzero(changed.any(axis=0))):
        convex[again] = False
        if switches > 1:  # changing several at once can go round in circles
            wanted = np.where(changed.cumsum(axis=0) == 1, wanted, held)
        if switches < _SWITCHES:
            found = minimise(model.take(again), guess[:, again], wanted[:, again], switches + 1)
            step[:, again], multipliers[:, again], convex[again] = found
    return step, multipliers, convex
