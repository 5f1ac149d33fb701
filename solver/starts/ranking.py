"""Rank points with one number each, feasible or not, and move one variable at a time to its best candidate.

Points are [instance, variable], or [stop, instance, variable] where each instance has several.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..compile.point import Point
from ..compile.problem import Batch

BROKEN = 1e200
"""A feasible point's rank is its objective, up to this. Another's is this times (1 + how far it breaks its rows)."""
_OVERFLOWING = 1e173
"""An objective whose slopes may be no numbers any more."""
_NEGLIGIBLE_EXCESS = 1e-9
_WRONG_SIGN = 1e3
"""Added to the excess of a row that is not positive where its bound is, to rank it behind the positive ones."""
_HALVINGS = 7


class Move(NamedTuple):
    """The points after a move, and the rank that each candidate had: [candidate, ..., instance]."""

    x: Array
    ranks: Array


class Ranking:
    """Orders points by their objective, and after all feasible ones, by how far they break their rows.

    The rows' scales are those at `guess`. `lower`, `upper` and `scale` are [instance, bounded row].
    """

    def __init__(self, batch: Batch, guess: Array) -> None:
        self.batch = batch
        lower, upper = batch.band
        has_bound = np.isfinite(lower) | np.isfinite(upper)
        self.weighted_rows = np.flatnonzero(batch.weights.any(axis=0))
        self.bounded_rows = np.flatnonzero(has_bound.any(axis=0))
        self.lower = lower[:, self.bounded_rows]
        self.upper = upper[:, self.bounded_rows]
        if len(self.bounded_rows):
            self.scale = Point(batch, guess).row_scale[:, self.bounded_rows]
        else:
            self.scale = np.empty_like(self.lower)

    def __call__(self, x: Array) -> Array:
        """Return each point's rank. Less is better."""
        return np.broadcast_to(self._rank(_by_variable(x)), x.shape[:-1])

    def excess(self, x: Array) -> Array:
        """Return about how far each point breaks its rows, which is 0 if it does not."""
        rows = self.batch.rows(x).T[self.bounded_rows]
        bounded = zip(rows, self.lower.T, self.upper.T, self.scale.T, strict=True)
        excess = sum((_excess(*each) for each in bounded), np.zeros(len(x)))
        return np.where(excess <= _NEGLIGIBLE_EXCESS, 0, excess)

    def _rank(self, variables: list[Array]) -> Array:
        """Return the ranks of points that are given variable by variable, in shapes that broadcast."""
        rows = self.batch.problem.rows.on_grid(variables, self.batch.constants)
        terms = (rows[row] * self.batch.weights[:, row] for row in self.weighted_rows)
        objective = sum(terms, np.zeros(()))
        usable = (objective > -_OVERFLOWING) & (objective < np.inf)
        rank = np.where(usable, np.minimum(objective, BROKEN), np.inf)
        if not len(self.bounded_rows):
            return rank
        bounded = zip(self.bounded_rows, self.lower.T, self.upper.T, self.scale.T, strict=True)
        excess = sum(_excess(rows[row], lower, upper, scale) for row, lower, upper, scale in bounded)
        rank_if_broken = np.fmin(BROKEN * (1 + excess), np.inf)  # fmin turns NaN into ∞
        return np.where(excess <= _NEGLIGIBLE_EXCESS, rank, rank_if_broken)

    def along(self, x: Array, variable: int, candidates: Array) -> Move:
        """Move one variable of each point to the best of its `candidates`; on a tie, to the first.

        They are [candidate, instance], or [candidate, stop, instance] if each stop has its own.
        """
        if candidates.ndim != x.ndim:
            candidates = candidates[:, None]
        variables = _by_variable(x)
        variables[variable] = candidates
        ranks = np.broadcast_to(self._rank(variables), (len(candidates), *x.shape[:-1]))
        best = ranks.argmin(axis=0)
        moved = x.copy(order="K")
        moved[..., variable] = np.take_along_axis(candidates, best[None], axis=0)[0]
        return Move(moved, ranks)

    def narrow(self, x: Array, variable: int, candidates: Array) -> Array:
        """Move one variable of each point to the best place between the candidates on either side of it, by halving.

        `x` is [stop, instance, variable], and the `candidates` are [candidate, instance].
        """
        here = x[..., variable]
        candidates = candidates[:, None]
        smaller = np.where(candidates < here, candidates, np.nan)
        larger = np.where(candidates > here, candidates, np.nan)
        low = np.fmin(np.fmax.reduce(smaller), here)  # the point itself, where no candidate is on that side
        high = np.fmax(np.fmin.reduce(larger), here)
        for _ in range(_HALVINGS):
            here = x[..., variable]
            below = _halfway(low, here)
            above = _halfway(high, here)
            x, ranks = self.along(x, variable, np.array([here, below, above]))
            best = ranks.argmin(axis=0)
            low = np.choose(best, [below, low, here])
            high = np.choose(best, [above, here, high])
        return x


def _halfway(end: Array, here: Array) -> Array:
    """Return the geometric mean where both have the same sign, and else the arithmetic one."""
    product = end * here
    geometric = np.sign(end) * np.sqrt(product)
    return np.where(product > 0, geometric, (end + here) / 2)


def _by_variable(x: Array) -> list[Array]:
    """Return the values of each variable. One that is the same at all of an instance's points is given once."""
    variables = []
    for variable in range(x.shape[-1]):
        values = np.ascontiguousarray(x[..., variable])
        same_at_all_stops = values.ndim > 1 and (values == values[0]).all()
        variables.append(values[:1] if same_at_all_stops else values)
    return variables


def _excess(row: Array, lower: Array, upper: Array, scale: Array) -> Array:
    """Return how far a row is broken, as a logarithm.

    Below a positive bound it is the factor that counts, since 1e-9 is nearer than 1e-20.
    """
    outside = np.maximum(np.maximum(lower - row, row - upper), 0)
    by_distance = np.log1p(outside / scale)
    below_positive_bound = (row < lower) & (lower > 0)
    if not below_positive_bound.any():
        return by_distance
    by_factor = np.where(row > 0, np.log(lower / row), _WRONG_SIGN + by_distance)
    return np.where(below_positive_bound, by_factor, by_distance)
