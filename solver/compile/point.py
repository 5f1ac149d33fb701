"""A batch at one point: its scales, and the test of optimality that each instance must pass by itself."""

import copy
import functools

import numpy as np

from ...arrays import Array
from .problem import Batch

FEASIBLE = 2e-9
"""How far a row may lie outside its bounds, as a share of the bound."""
STATIONARY = 1e-7
"""The slope that may remain, in units of the objective's size for each typical size of a variable."""
NEGLIGIBLE = 1e-9
"""The gain that may remain between a point and a bound beside it, as a share of the objective's size."""


def _add_up(values: Array, index: Array, width: int) -> Array:
    """Sum each row's `values` into the places that `index` gives."""
    count = len(values)
    if count > 20 * len(index):
        sums = np.zeros((width, count))
        for place, column in zip(index.tolist(), values.T, strict=True):
            sums[place] += column
        return sums.T
    places = (np.arange(count)[:, None] * width + index).ravel()
    return np.bincount(places, values.ravel(), count * width).reshape(count, width)


class Point:
    """Values, slopes and scales of every instance of `batch` at `x`. `origin` is the point that it was reached from."""

    def __init__(self, batch: Batch, x: Array, origin: "Point | None" = None) -> None:
        problem = batch.problem
        self.batch, self.x = batch, x
        self.slopes = problem.slopes(x, batch.constants)
        self.rows = batch.rows(x)
        if problem.self_scaled or not np.isfinite(self.slopes).all():
            # A variable that cannot move says nothing of the scales, and may rest where its slope is infinite.
            self.slopes[(batch.box[0] == batch.box[1])[:, problem.slope_variable]] = 0
        self.objective = (batch.weights * self.rows).sum(axis=1)
        scales = np.abs(problem.scales(x, batch.constants))
        self.typical = np.maximum(scales[:, 1:], 1e-300)
        amounts = np.abs(self.rows)
        amounts[:, 0] = scales[:, 0]
        own_size = self._find_scales(origin) if problem.self_scaled else None
        reach = _add_up(
            np.abs(self.slopes) * self.typical[:, problem.slope_variable], problem.slope_row, problem.height
        )
        # Where the objective passes through zero, its slope still says how large it is.
        size = (np.abs(batch.weights) * np.maximum(amounts, 1e-6 * reach)).sum(axis=1) if own_size is None else own_size
        self.size = np.where(size > 0, size, 1.0)
        lower, upper = batch.band
        nearest = np.abs(np.where(np.abs(self.rows - lower) <= np.abs(self.rows - upper), lower, upper))
        # A bound near 0 is no scale. Near is judged by the row's own terms: a root's slope at 0 makes the reach huge.
        terms = _add_up(np.abs(self.slopes * x[:, problem.slope_variable]), problem.slope_row, problem.height)
        usable = np.isfinite(nearest) & (nearest > 1e-6 * np.minimum(reach, terms))
        self.row_scale = np.where(usable, nearest, np.where(reach > 0, reach, 1.0))
        self.reach, self.terms = reach, terms
        self.violation = self.excess(self.rows).max(axis=1)
        self.finite = np.isfinite(self.objective) & np.isfinite(self.slopes).all(axis=1) & np.isfinite(self.size)

    @np.errstate(all="ignore")
    def _find_scales(self, origin: "Point | None") -> Array:
        """Raise `typical` for variables near 0, and return how much the objective moves with its softest variable.

        A constant in the objective, or one stiff variable, then does not hide an error in the others.
        """
        lower, upper = self.batch.box
        slope, bend = np.abs(self.gradient()), np.abs(self.curvature) * (lower < upper)
        self.typical = np.maximum(self.typical, np.minimum(self.batch.least_scale[:, None], upper - lower))
        if origin is not None:
            self.typical = np.maximum(self.typical, 1e-6 * np.minimum(origin.typical, 1))

        def movement() -> Array:
            return np.nan_to_num(slope * self.typical + bend * self.typical**2, posinf=0)

        rounding = 1e-5 * np.abs(self.objective)
        reference = (movement().max(axis=1) + rounding)[:, None]
        natural = np.fmin(reference / slope, np.sqrt(reference / bend))
        widest = np.maximum(self.typical.max(axis=1, keepdims=True), 1)
        floor = np.fmin(1e-3 * np.fmin(np.where(natural > 1e-290, natural, np.inf), upper - lower), widest)
        self.typical = np.maximum(self.typical, np.where(lower < upper, floor, widest * (self.x == 0)))
        moved = movement()
        softest = np.where(moved > 0, moved, np.inf).min(axis=1)
        return np.maximum(np.where(softest < np.inf, softest, 0), 1e-4 * moved.max(axis=1)) + rounding

    def take(self, which: Array) -> "Point":
        """The same for some instances."""
        part = copy.copy(self)
        vars(part).update({name: each[which] for name, each in vars(self).items() if name != "batch"})
        part.batch = self.batch.take(which)
        return part

    def excess(self, rows: Array) -> Array:
        """How far each row lies outside its bounds, in this point's scales."""
        lower, upper = self.batch.band
        return np.maximum(np.maximum(lower - rows, rows - upper), 0) / self.row_scale

    def nearly_feasible(self, share: float) -> Array:
        """Where no row is broken by more than a share of its bound, or of its own terms."""
        return np.asarray((self.excess(self.rows) <= share * np.maximum(1, self.terms / self.row_scale)).all(axis=1))

    def gradient(self, multipliers: Array | float = 0.0) -> Array:
        """The gradient of the Lagrangian."""
        problem = self.batch.problem
        weights = (self.batch.weights + multipliers)[:, problem.slope_row]
        return _add_up(self.slopes * weights, problem.slope_variable, problem.width)

    @functools.cached_property
    def curvature(self) -> Array:
        """The diagonal of the objective's Hessian."""
        problem = self.batch.problem
        curves = problem.curves(self.x, self.batch.constants, self.batch.weights)
        diagonal = problem.curve_first == problem.curve_second
        return np.nan_to_num(_add_up(curves[:, diagonal], problem.curve_first[diagonal], problem.width))

    def _pull(self, multipliers: Array) -> tuple[Array, Array, Array]:
        """For each variable: the scaled slope, the bound that lies downhill, and the scaled way to it."""
        gradient = self.gradient(multipliers)
        bound = np.where(gradient > 0, *self.batch.box)
        return np.abs(gradient) * self.typical / self.size[:, None], bound, np.abs(bound - self.x) / self.typical

    def stationary(self, multipliers: Array, leeway: float = 1.0) -> Array:
        """Whether the Karush-Kuhn-Tucker conditions hold, apart from feasibility."""
        slope, _, room = self._pull(multipliers)
        # Large multipliers bring rounding errors of their own size.
        leeways = leeway * (1 + 1e-3 * (np.abs(multipliers) * self.reach).sum(axis=1) / self.size)[:, None]
        settled = (slope <= STATIONARY * leeways) | (slope * room <= NEGLIGIBLE * leeways)
        lower, upper = self.batch.band
        slack = np.where(multipliers > 0, upper - self.rows, self.rows - lower)
        unused = np.abs(multipliers) * np.clip(slack, 0, self.reach) / self.size[:, None]
        return self.finite & settled.all(axis=1) & (unused <= 10 * NEGLIGIBLE * leeways).all(axis=1)

    def snapped(self, multipliers: Array) -> Array:
        """The point with its variables put exactly on the bounds that hold them; Ipopt stops just short."""
        slope, bound, room = self._pull(multipliers)
        x = np.where(room < np.minimum(slope, 1e-6), bound, self.x)
        rows = self.batch.rows(x)
        harmless = self.excess(rows).max(axis=1) <= np.maximum(self.violation, FEASIBLE / 2)
        return np.where((harmless & np.isfinite(rows[:, 0]))[:, None], x, self.x)

    def on_bounds(self, origin: "Point") -> "Point":
        """The point with the variables that have come very near a bound on it, where that is no worse.

        Where the scales shrink with the distance, as in min x for x ≥ 0, no point off the bound would pass the test.
        """
        lower, upper = self.batch.box
        near = 1e-7 * origin.typical
        x = np.where(self.x - lower < near, lower, np.where(upper - self.x < near, upper, self.x))
        if (x == self.x).all():
            return self
        moved = Point(self.batch, x, origin)
        better = (
            moved.finite
            & (moved.objective <= self.objective)
            & (moved.violation <= np.maximum(self.violation, FEASIBLE / 2))
        )
        return moved if better.all() else Point(self.batch, np.where(better[:, None], x, self.x), origin)
