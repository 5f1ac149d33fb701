"""A batch at one point: its scales, and the test of optimality that each instance must pass by itself.

Every tolerance is a share of a scale, so that none depends on the model's units. All arrays have the instance as
their first axis.
"""

import copy
import functools
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .problem import Batch

FEASIBLE = 2e-9
"""How far a row may lie outside its bounds, as a share of the bound."""
STATIONARY = 1e-7
"""The slope that may remain, in units of the objective's size for each typical size of a variable."""
NEGLIGIBLE = 1e-9
"""The gain that may remain between a point and a bound beside it, as a share of the objective's size."""
_NEGLIGIBLE_ON_ROW = 10 * NEGLIGIBLE
"""The same between a row and its bound."""
_MULTIPLIER_NOISE = 1e-3
"""Large multipliers bring rounding errors of their own size, so the tolerances grow by this share of it."""

_NEAR_ZERO = 1e-6
"""An amount below this share of what it is made from is no scale."""
_LEAST_TYPICAL = 1e-300
"""Typical sizes are divisors, so none is 0."""
_SNAP = 1e-6
"""Ipopt stops within this many typical sizes of a bound that holds a variable."""
_NEARLY_ON_BOUND = 1e-7
"""Within this many typical sizes of a bound, a variable is tried on it."""

# For a problem that finds its own scales:
_FASTEST_SHRINK = 1e-6
"""A typical size keeps this share of that at the origin, or of 1 if that is less."""
_ROUNDING = 1e-5
"""The objective's size includes this share of its value, to stay clear of the value's rounding."""
_NATURAL_SHARE = 1e-3
"""A variable near 0 takes this share of its natural length as its typical size."""
_UNDERFLOW = 1e-290
"""A natural length below this says nothing."""
_STIFFEST_SHARE = 1e-4
"""The objective's size is at least this share of how much it moves with its stiffest variable."""

_INSTANCES_PER_ENTRY = 20
"""With more instances than this for each entry, a loop over the entries beats `np.bincount`."""


def _add_up(values: Array, index: Array, width: int) -> Array:
    """Sum `values`, [instance, entry], into the places that `index` gives each entry. Return [instance, place]."""
    count = len(values)
    if count > _INSTANCES_PER_ENTRY * len(index):
        sums = np.zeros((width, count))
        for place, column in zip(index.tolist(), values.T, strict=True):
            sums[place] += column
        return sums.T
    flat_places = np.arange(count)[:, None] * width + index
    return np.bincount(flat_places.ravel(), values.ravel(), count * width).reshape(count, width)


class _Pull(NamedTuple):
    """For each variable: its scaled `slope`, the `bound` that lies downhill, and the scaled `room` up to that bound."""

    slope: Array
    bound: Array
    room: Array


class Point:
    """Values, slopes and scales of every instance of `batch` at `x`. `origin` is the point that it was reached from.

    objective  [instance]            Σ weight · row
    size       [instance]            the amount of objective against which accuracy is judged
    violation  [instance]            the largest `excess` of any row
    finite     [instance]            whether the objective, the slopes and the size are all finite
    typical    [instance, variable]  the variable's scale
    slopes     [instance, entry]     the Jacobian's entries
    rows       [instance, row]       the row's value
    reach      [instance, row]       Σ |slope| · typical: how far the row moves with its variables
    terms      [instance, row]       Σ |slope · x|: how large the row's own terms are
    row_scale  [instance, row]       the amount against which the row's excess is judged
    """

    def __init__(self, batch: Batch, x: Array, origin: "Point | None" = None) -> None:
        problem = batch.problem
        self.batch = batch
        self.x = x
        self.slopes = problem.slopes(x, batch.constants)
        self.rows = batch.rows(x)
        if problem.self_scaled or not np.isfinite(self.slopes).all():
            # A variable that cannot move says nothing of the scales, and may rest where its slope is infinite.
            is_fixed = batch.box.lower == batch.box.upper
            self.slopes[is_fixed[:, problem.slope_variable]] = 0
        self.objective = (batch.weights * self.rows).sum(axis=1)

        scales = np.abs(problem.scales(x, batch.constants))
        self.typical = np.maximum(scales[:, 1:], _LEAST_TYPICAL)
        size_found = self._find_scales(origin) if problem.self_scaled else None
        self.reach = self._sum_by_row(np.abs(self.slopes) * self.typical[:, problem.slope_variable])
        self.terms = self._sum_by_row(np.abs(self.slopes * x[:, problem.slope_variable]))
        size = self._weighted_size(scales[:, 0]) if size_found is None else size_found
        self.size = np.where(size > 0, size, 1.0)
        self.row_scale = self._row_scales()

        self.violation = self.excess(self.rows).max(axis=1)
        has_slopes = np.isfinite(self.slopes).all(axis=1)
        self.finite = np.isfinite(self.objective) & has_slopes & np.isfinite(self.size)

    def _sum_by_row(self, entries: Array) -> Array:
        """Sum values that stand where the Jacobian's entries do over each row."""
        problem = self.batch.problem
        return _add_up(entries, problem.slope_row, problem.height)

    def _weighted_size(self, objective_size: Array) -> Array:
        """Return the size of Σ weight · row, given that of row 0."""
        amounts = np.abs(self.rows)
        amounts[:, 0] = objective_size
        # Where the objective passes through zero, its slope still says how large it is.
        amounts = np.maximum(amounts, _NEAR_ZERO * self.reach)
        return (np.abs(self.batch.weights) * amounts).sum(axis=1)

    def _row_scales(self) -> Array:
        """Return each row's scale: its nearest bound, or else its reach, or else 1."""
        lower, upper = self.batch.band
        lower_is_nearer = np.abs(self.rows - lower) <= np.abs(self.rows - upper)
        nearest = np.abs(np.where(lower_is_nearer, lower, upper))
        # A bound near 0 is no scale. Near is judged by the row's own terms: a root's slope at 0 makes the reach huge.
        near_zero = _NEAR_ZERO * np.minimum(self.reach, self.terms)
        usable = np.isfinite(nearest) & (nearest > near_zero)
        fallback = np.where(self.reach > 0, self.reach, 1.0)
        return np.where(usable, nearest, fallback)

    @np.errstate(all="ignore")
    def _find_scales(self, origin: "Point | None") -> Array:
        """Raise `typical` for variables near 0, and return how much the objective moves with its softest variable.

        A constant in the objective, or one stiff variable, then does not hide an error in the others. A variable's
        natural length is the step along it that moves the objective as much as the stiffest variable does.
        """
        lower, upper = self.batch.box
        can_move = lower < upper
        room = upper - lower
        slope = np.abs(self.gradient())
        bend = np.abs(self.curvature) * can_move
        self.typical = np.maximum(self.typical, np.minimum(self.batch.least_scale[:, None], room))
        if origin is not None:
            self.typical = np.maximum(self.typical, _FASTEST_SHRINK * np.minimum(origin.typical, 1))

        rounding = _ROUNDING * np.abs(self.objective)
        largest_movement = _movement(slope, bend, self.typical).max(axis=1)
        reference = (largest_movement + rounding)[:, None]
        natural = np.fmin(reference / slope, np.sqrt(reference / bend))
        natural = np.where(natural > _UNDERFLOW, natural, np.inf)
        widest = np.maximum(self.typical.max(axis=1, keepdims=True), 1)
        floor_if_free = np.fmin(_NATURAL_SHARE * np.fmin(natural, room), widest)
        floor_if_fixed = widest * (self.x == 0)
        self.typical = np.maximum(self.typical, np.where(can_move, floor_if_free, floor_if_fixed))

        movement = _movement(slope, bend, self.typical)
        softest = np.where(movement > 0, movement, np.inf).min(axis=1)
        softest = np.where(softest < np.inf, softest, 0)
        return np.maximum(softest, _STIFFEST_SHARE * movement.max(axis=1)) + rounding

    def take(self, instances: Array) -> "Point":
        """Return the same point for some instances."""
        part = copy.copy(self)
        # Every other attribute is an array by instance, and so is `curvature` once it is worked out.
        for name, values in vars(self).items():
            if name != "batch":
                setattr(part, name, values[instances])
        part.batch = self.batch.take(instances)
        return part

    def excess(self, rows: Array) -> Array:
        """Return how far each row lies outside its bounds, in this point's scales."""
        lower, upper = self.batch.band
        outside = np.maximum(lower - rows, rows - upper)
        return np.maximum(outside, 0) / self.row_scale

    def nearly_feasible(self, share: float) -> Array:
        """Find the instances in which no row is broken by more than a share of its bound, or of its own terms."""
        allowed = share * np.maximum(1, self.terms / self.row_scale)
        return np.asarray((self.excess(self.rows) <= allowed).all(axis=1))

    def gradient(self, multipliers: Array | float = 0.0) -> Array:
        """Return the gradient of the Lagrangian, [instance, variable]."""
        problem = self.batch.problem
        weights = (self.batch.weights + multipliers)[:, problem.slope_row]
        return _add_up(self.slopes * weights, problem.slope_variable, problem.width)

    @functools.cached_property
    def curvature(self) -> Array:
        """The diagonal of the objective's Hessian, [instance, variable]."""
        problem = self.batch.problem
        curves = problem.curves(self.x, self.batch.constants, self.batch.weights)
        on_diagonal = problem.curve_first == problem.curve_second
        diagonal = _add_up(curves[:, on_diagonal], problem.curve_first[on_diagonal], problem.width)
        return np.nan_to_num(diagonal)

    def _pull(self, multipliers: Array) -> _Pull:
        """Return how the Lagrangian pulls each variable towards a bound."""
        gradient = self.gradient(multipliers)
        lower, upper = self.batch.box
        bound = np.where(gradient > 0, lower, upper)
        slope = np.abs(gradient) * self.typical / self.size[:, None]
        room = np.abs(bound - self.x) / self.typical
        return _Pull(slope, bound, room)

    def stationary(self, multipliers: Array, leeway: float = 1.0) -> Array:
        """Find the instances in which the Karush-Kuhn-Tucker conditions hold, apart from feasibility.

        Each variable must have no slope left, or no room downhill. Each row with a multiplier must be at its bound.
        `leeway` widens all tolerances by a factor.
        """
        multiplier_size = (np.abs(multipliers) * self.reach).sum(axis=1)
        widening = 1 + _MULTIPLIER_NOISE * multiplier_size / self.size
        leeways = leeway * widening[:, None]

        pull = self._pull(multipliers)
        is_flat = pull.slope <= STATIONARY * leeways
        is_held = pull.slope * pull.room <= NEGLIGIBLE * leeways

        lower, upper = self.batch.band
        slack = np.where(multipliers > 0, upper - self.rows, self.rows - lower)
        unused_gain = np.abs(multipliers) * np.clip(slack, 0, self.reach) / self.size[:, None]
        is_complementary = unused_gain <= _NEGLIGIBLE_ON_ROW * leeways
        return self.finite & (is_flat | is_held).all(axis=1) & is_complementary.all(axis=1)

    def _allowed_violation(self) -> Array:
        """Return the violation that a point may have if it is to replace this one."""
        return np.maximum(self.violation, FEASIBLE / 2)

    def snapped(self, multipliers: Array) -> Array:
        """Return `x` with its variables put exactly on the bounds that hold them; Ipopt stops just short."""
        pull = self._pull(multipliers)
        is_held = pull.room < np.minimum(pull.slope, _SNAP)
        x = np.where(is_held, pull.bound, self.x)
        rows = self.batch.rows(x)
        no_less_feasible = self.excess(rows).max(axis=1) <= self._allowed_violation()
        harmless = no_less_feasible & np.isfinite(rows[:, 0])
        return np.where(harmless[:, None], x, self.x)

    def on_bounds(self, origin: "Point") -> "Point":
        """Return the point with the variables that have come very near a bound on it, where that is no worse.

        Where the scales shrink with the distance, as in min x for x ≥ 0, no point off the bound would pass the test.
        """
        lower, upper = self.batch.box
        near = _NEARLY_ON_BOUND * origin.typical
        x = np.where(upper - self.x < near, upper, self.x)
        x = np.where(self.x - lower < near, lower, x)
        if (x == self.x).all():
            return self
        moved = Point(self.batch, x, origin)
        no_less_feasible = moved.violation <= self._allowed_violation()
        no_worse = moved.finite & (moved.objective <= self.objective) & no_less_feasible
        if no_worse.all():
            return moved
        return Point(self.batch, np.where(no_worse[:, None], x, self.x), origin)


def _movement(slope: Array, bend: Array, step: Array) -> Array:
    """Return about how far the objective moves with a step along each variable, or 0 where that is not finite."""
    return np.nan_to_num(slope * step + bend * step**2, posinf=0)
