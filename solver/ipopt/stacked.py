"""The instances of some batches side by side, as the one block-diagonal NLP that Ipopt sees.

Ipopt's vector `z` holds the scaled variables of all instances, and then the slacks. It solves

    minimise    Σ weights · rows / unit + Σ slacks
    subject to  low ≤ Σ factor · rows ± slack / penalty ≤ high,   slacks ≥ 0.

So every constraint is elastic: it may be broken at a high price. Each instance is then feasible by construction, and
one that cannot meet its rows does not send the whole batch into Ipopt's restoration phase.

Arrays here are flat. One over variables, rows or slopes runs batch by batch, and in a batch instance by instance.
"""

import itertools
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..compile.point import Point

NO_BOUND = 1e19
"""Ipopt takes a bound of this size for none."""
_MOST_STIFFNESS = 1e6
"""Curvature shrinks a variable's scale by at most the root of this."""
_NOISE_CONSTANT = 1e5
"""Added to the objective for each instance. Ipopt forgives a rise of ten roundings of the objective, and the constant
widens that to the instances' noise."""
_LEAST_DISTANCE = 1e-14
"""Stands in for the distance from a bound, where a variable has no room."""
_LARGEST_DERIVATIVE = 1e100


@dataclass
class SharedRow:
    """A constraint across instances: Σ weights · rows ≤ amount."""

    weights: Sequence[Array]
    """For each batch, [instance, row]."""
    amount: float
    scale: float
    penalty: float
    """The price of each unit above `amount`."""
    guess: float = 0.0
    """The multiplier to start from."""


class IpoptStart(NamedTuple):
    """Ipopt's first `z`, its bounds, and the multipliers of those bounds."""

    z: Array
    lower: Array
    upper: Array
    lower_multipliers: Array
    upper_multipliers: Array


def _flat(arrays: Sequence[Array]) -> Array:
    """Return the arrays' entries one after the other; of a single array, without a copy if possible."""
    if len(arrays) == 1:
        return arrays[0].ravel()
    return np.concatenate([array.ravel() for array in arrays])


def _slices(sizes: Sequence[int]) -> list[slice]:
    """Return consecutive slices of these sizes."""
    ends = [0, *itertools.accumulate(sizes)]
    return [slice(start, stop) for start, stop in itertools.pairwise(ends)]


def made_finite(derivatives: Array) -> Array:
    """Replace NaN and infinities, on which MUMPS can crash."""
    if np.isfinite(derivatives).all():
        return derivatives
    return np.nan_to_num(derivatives, posinf=_LARGEST_DERIVATIVE, neginf=-_LARGEST_DERIVATIVE)


class StackedNlp:
    """The scaled NLP, with the callbacks that cyipopt wants. There is one of the `points` for each batch."""

    def __init__(self, points: Sequence[Point], penalties: Sequence[Array], shared: Sequence[SharedRow]) -> None:
        self.points = points
        self.deadline = np.inf
        self.iterations = 0
        self.signals: list[int] = []

        self._x_parts = _slices([point.x.size for point in points])
        self._row_parts = _slices([point.rows.size for point in points])
        self._x_lower = _flat([point.batch.box[0] for point in points])
        self._x_upper = _flat([point.batch.box[1] for point in points])

        # Independent instances each count in their own size; linked ones must share a unit.
        self.common_unit: float | None = None
        if shared:
            sizes = _flat([point.size for point in points])
            self.common_unit = float(sizes.mean())
        units = [self._objective_unit(point, penalty) for point, penalty in zip(points, penalties, strict=True)]
        self._row_unit = self._for_each_row(units)
        self._weights = _flat([point.batch.weights for point in points]) / self._row_unit
        self._x_scale = _flat([self._variable_scale(point) for point in points])
        self._width = len(self._x_scale)

        self._index_derivatives()
        self._define_constraints(shared)
        self._define_slacks(penalties, shared)
        self._index_jacobian()

        # Ipopt asks for several things at one `z`, so the last values are kept.
        self._last_z: bytes | None = None
        self._last_x: list[Array] = []
        self._last_rows: Array | None = None
        self._last_slopes: Array | None = None

    # Setting up

    def _for_each_row(self, by_instance: Sequence[Array]) -> Array:
        """Repeat each instance's value for all of its rows."""
        pairs = zip(self.points, by_instance, strict=True)
        return _flat([np.repeat(values, point.rows.shape[1]) for point, values in pairs])

    def _objective_unit(self, point: Point, penalty: Array) -> Array:
        """Return the amount of each instance's objective that Ipopt sees as 1."""
        # While a row is badly broken, its penalty is the largest part of the objective.
        unit = np.maximum(point.size, penalty * point.violation / 100)
        if self.common_unit:
            return np.full_like(unit, self.common_unit)
        return unit

    def _variable_scale(self, point: Point) -> Array:
        """Return scales in which the objective's curvature is at most about 1: [instance, variable]."""
        unit = self.common_unit or point.size
        relative_unit = (unit / point.size)[:, None]
        stiffness = np.abs(point.curvature) * point.typical**2 / point.size[:, None]
        return point.typical * np.sqrt(relative_unit / np.clip(stiffness, 1, _MOST_STIFFNESS))

    def _index_derivatives(self) -> None:
        """Repeat each problem's sparsity pattern for its instances, and scale the entries."""
        slope_rows = []
        slope_variables = []
        curve_firsts = []
        curve_seconds = []
        for point, x_part, row_part in zip(self.points, self._x_parts, self._row_parts, strict=True):
            problem = point.batch.problem
            instance = np.arange(len(point.x))[:, None]
            first_variable = x_part.start + instance * problem.width
            first_row = row_part.start + instance * problem.height
            slope_rows.append(first_row + problem.slope_row)
            slope_variables.append(first_variable + problem.slope_variable)
            curve_firsts.append(first_variable + problem.curve_first)
            curve_seconds.append(first_variable + problem.curve_second)
        self._slope_row = _flat(slope_rows)
        self._slope_variable = _flat(slope_variables)
        self._slope_scale = self._x_scale[self._slope_variable]
        self._slope_weight = self._weights[self._slope_row]
        self._curve_first = _flat(curve_firsts)
        self._curve_second = _flat(curve_seconds)
        self._curve_scale = self._x_scale[self._curve_first] * self._x_scale[self._curve_second]

    def _define_constraints(self, shared: Sequence[SharedRow]) -> None:
        """Write Ipopt's constraints as sums of terms, each a factor times one row of one instance.

        The rows that have a bound come first, as one term each. The shared rows follow.
        """
        lower = _flat([point.batch.band[0] for point in self.points])
        upper = _flat([point.batch.band[1] for point in self.points])
        bounded = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))
        scale = _flat([point.row_scale for point in self.points])[bounded]
        self.bounded_rows = bounded

        constraints = [np.arange(len(bounded))]
        rows = [bounded]
        factors = [1 / scale]
        for constraint, shared_row in enumerate(shared, start=len(bounded)):
            weights = _flat(shared_row.weights)
            summed_rows = np.flatnonzero(weights)
            constraints.append(np.full(len(summed_rows), constraint))
            rows.append(summed_rows)
            factors.append(weights[summed_rows] / shared_row.scale)
        self._term_constraint = _flat(constraints)
        self._term_row = _flat(rows)
        self._term_factor = _flat(factors)

        shared_amounts = [row.amount / row.scale for row in shared]
        self.low = np.append(lower[bounded] / scale, [-np.inf] * len(shared))
        self.high = np.append(upper[bounded] / scale, shared_amounts)

    def _define_slacks(self, penalties: Sequence[Array], shared: Sequence[SharedRow]) -> None:
        """Give each finite end of a constraint a slack, which is counted in units of the objective."""
        bounded = self.bounded_rows
        row_penalties = self._for_each_row(penalties)[bounded] / self._row_unit[bounded]
        shared_penalties = [row.penalty * row.scale / (self.common_unit or 1) for row in shared]
        penalty = np.append(row_penalties, shared_penalties)
        with_low = np.flatnonzero(np.isfinite(self.low))
        with_high = np.flatnonzero(np.isfinite(self.high))
        self._slack_constraint = np.append(with_low, with_high)
        self._slack_factor = np.append(1 / penalty[with_low], -1 / penalty[with_high])

    def _index_jacobian(self) -> None:
        """List the Jacobian's entries: one for each slope of each term's row. The slopes are sorted by row."""
        slopes_of_row = np.bincount(self._slope_row, minlength=len(self._weights))
        first_slope_of_row = slopes_of_row.cumsum() - slopes_of_row
        entries_of_term = slopes_of_row[self._term_row]
        first_entry_of_term = entries_of_term.cumsum() - entries_of_term
        self._entry_term = np.repeat(np.arange(len(entries_of_term)), entries_of_term)
        entry_to_slope = first_slope_of_row[self._term_row] - first_entry_of_term
        self._entry_slope = np.repeat(entry_to_slope, entries_of_term)
        self._entry_slope += np.arange(len(self._entry_slope))

    # Between Ipopt's vectors and the batches' arrays

    def x_by_batch(self, z: Array) -> list[Array]:
        """Return each batch's unscaled variables, inside their box: [instance, variable]."""
        x = z[: self._width] * self._x_scale
        x = np.minimum(np.maximum(x, self._x_lower), self._x_upper)
        return [x[part].reshape(point.x.shape) for part, point in zip(self._x_parts, self.points, strict=True)]

    def _rows_by_batch(self, values: Array) -> list[Array]:
        pairs = zip(self._row_parts, self.points, strict=True)
        return [values[part].reshape(point.rows.shape) for part, point in pairs]

    def _row_weights(self, multipliers: Array) -> Array:
        """Return the weight that the constraints' multipliers give each row in the Lagrangian."""
        term_weights = self._term_factor * multipliers[self._term_constraint]
        return np.bincount(self._term_row, term_weights, len(self._weights))

    def multipliers_by_batch(self, multipliers: Array) -> list[Array]:
        """Turn Ipopt's multipliers into those of each batch's rows: [instance, row]."""
        return self._rows_by_batch(self._row_weights(multipliers) * self._row_unit)

    def scaled_multipliers(self, row_multipliers: Array) -> Array:
        """Turn the multipliers of a single batch's rows into Ipopt's, for the rows that have a bound."""
        per_unit = row_multipliers.ravel() / self._row_unit
        return per_unit[self.bounded_rows] / self._term_factor[: len(self.bounded_rows)]

    # Evaluating

    def _move_to(self, z: Array) -> None:
        """Forget the last values, unless `z` has the same variables."""
        key = z[: self._width].tobytes()
        if key != self._last_z:
            self._last_z = key
            self._last_x = self.x_by_batch(z)
            self._last_rows = None
            self._last_slopes = None

    def _rows_at(self, z: Array) -> Array:
        """Return the rows' values. NaN is harmless among them: Ipopt shortens its step."""
        self._move_to(z)
        if self._last_rows is None:
            pairs = zip(self.points, self._last_x, strict=True)
            self._last_rows = _flat([point.batch.rows(x) for point, x in pairs])
        return self._last_rows

    def _slopes_at(self, z: Array) -> Array:
        """Return the rows' slopes along the scaled variables."""
        self._move_to(z)
        if self._last_slopes is None:
            pairs = zip(self.points, self._last_x, strict=True)
            slopes = _flat([point.batch.problem.slopes(x, point.batch.constants) for point, x in pairs])
            self._last_slopes = made_finite(slopes) * self._slope_scale
        return self._last_slopes

    # The callbacks, under the names that cyipopt looks for

    def objective(self, z: Array) -> float:
        instance_count = sum(len(point.x) for point in self.points)
        weighted_rows = self._weights * self._rows_at(z)
        slacks = z[self._width :]
        return _NOISE_CONSTANT * instance_count + float(weighted_rows.sum() + slacks.sum())

    def gradient(self, z: Array) -> Array:
        weighted_slopes = self._slope_weight * self._slopes_at(z)
        along_variables = np.bincount(self._slope_variable, weighted_slopes, self._width)
        along_slacks = np.ones(len(self._slack_constraint))
        return np.append(along_variables, along_slacks)

    def constraints(self, z: Array) -> Array:
        count = len(self.low)
        terms = self._term_factor * self._rows_at(z)[self._term_row]
        slack_terms = self._slack_factor * z[self._width :]
        bodies = np.bincount(self._term_constraint, terms, count)
        return bodies + np.bincount(self._slack_constraint, slack_terms, count)

    def jacobianstructure(self) -> tuple[Array, Array]:
        slack_places = self._width + np.arange(len(self._slack_constraint))
        constraints = np.append(self._term_constraint[self._entry_term], self._slack_constraint)
        places_in_z = np.append(self._slope_variable[self._entry_slope], slack_places)
        return constraints, places_in_z

    def jacobian(self, z: Array) -> Array:
        entries = self._term_factor[self._entry_term] * self._slopes_at(z)[self._entry_slope]
        return np.append(entries, self._slack_factor)

    def hessianstructure(self) -> tuple[Array, Array]:
        return self._curve_first, self._curve_second

    def hessian(self, z: Array, multipliers: Array, objective_factor: float) -> Array:
        row_weights = objective_factor * self._weights + self._row_weights(multipliers)
        curves = []
        for point, x, weights in zip(self.points, self.x_by_batch(z), self._rows_by_batch(row_weights), strict=True):
            curves.append(point.batch.problem.curves(x, point.batch.constants, weights))
        return made_finite(_flat(curves)) * self._curve_scale

    def intermediate(self, _phase: int, iterations: int, *_: float) -> bool:
        """Tell Ipopt after each iteration whether to go on."""
        self.iterations = iterations
        return time.monotonic() < self.deadline and not self.signals

    # Starting

    def central_multipliers(self, barrier: float) -> Array:
        """Return the bounded rows' multipliers on the central path, where multiplier · room = barrier.

        At 0, Ipopt's first steps would ignore those rows, and be cut short at them.
        """
        count = len(self.bounded_rows)
        rows = _flat([point.rows for point in self.points])
        bodies = self._term_factor[:count] * rows[self.bounded_rows]
        room_below = np.maximum(bodies - self.low[:count], barrier)
        room_above = np.maximum(self.high[:count] - bodies, barrier)
        return barrier / room_above - barrier / room_below

    def start(self, barrier: float, multipliers: Array, warm: bool) -> IpoptStart:
        """Return where Ipopt starts: at the points as they are if `warm`, and else near the central path."""
        slacks = np.zeros(len(self._slack_constraint))
        x = _flat([point.x for point in self.points])
        z = np.append(x / self._x_scale, slacks)
        lower = np.append(self._x_lower / self._x_scale, slacks)
        upper = np.append(self._x_upper / self._x_scale, slacks + np.inf)
        if warm:
            self._reuse_values_of_points(z)
        slope = self._lagrangian_gradient(z, multipliers)
        if warm:
            # A bound that is touched takes up the slope that presses on it.
            lower_multipliers = np.maximum(slope, 0) * (z <= lower)
            upper_multipliers = np.maximum(-slope, 0) * (z >= upper)
        else:
            # At this distance from a bound, the barrier pushes back as hard as the slope presses.
            distance = barrier / np.maximum(np.abs(slope), np.sqrt(barrier))
            distance = np.minimum(distance, (upper - lower) / 4)
            z = np.clip(z, lower + distance, upper - distance)
            lower_multipliers = barrier / np.maximum(z - lower, _LEAST_DISTANCE)
            upper_multipliers = barrier / np.maximum(upper - z, _LEAST_DISTANCE)
        lower = np.maximum(lower, -NO_BOUND)
        upper = np.minimum(upper, NO_BOUND)
        return IpoptStart(z, lower, upper, lower_multipliers, upper_multipliers)

    def _reuse_values_of_points(self, z: Array) -> None:
        """Take the rows and slopes at `z` from the points, which have worked them out already."""
        slopes = _flat([point.slopes for point in self.points])
        self._last_z = z[: self._width].tobytes()
        self._last_x = [point.x for point in self.points]
        self._last_rows = _flat([point.rows for point in self.points])
        self._last_slopes = made_finite(slopes) * self._slope_scale

    def _lagrangian_gradient(self, z: Array, multipliers: Array) -> Array:
        constraints, places_in_z = self.jacobianstructure()
        weighted_entries = self.jacobian(z) * multipliers[constraints]
        return self.gradient(z) + np.bincount(places_in_z, weighted_entries, len(z))
