"""One Ipopt call: the instances of some batches side by side, as one block-diagonal NLP."""

import itertools
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...arrays import Array
from ..compile.kernel import LOCK
from ..compile.point import Point
from ..loading import require_cyipopt
from .interrupts import holding_signals

_OPTIONS = {
    "sb": "yes",
    "print_level": 0,
    "option_file_name": "",  # or an ipopt.opt in the current folder would be obeyed
    "bound_relax_factor": 0.0,  # beyond a bound, a fractional power may be NaN
    "nlp_scaling_method": "none",  # every instance is scaled by itself below
    "tol": 1e-10,
    "acceptable_tol": 1e-8,
    "acceptable_iter": 3,
    "warm_start_init_point": "yes",
    "warm_start_bound_push": 1e-16,
    "warm_start_bound_frac": 1e-16,
    "warm_start_mult_bound_push": 1e-16,
    "warm_start_slack_bound_push": 1e-4,
    "warm_start_slack_bound_frac": 1e-2,
    "mu_linear_decrease_factor": 0.02,
    "mu_superlinear_decrease_power": 1.7,
    "barrier_tol_factor": 100.0,
    "min_refinement_steps": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 6,  # QAMD, which copes with the dense rows of shared limits
    "mumps_mem_percent": 100,
}
_WARM = {
    "tol": 1e-8,
    "warm_start_mult_bound_push": 1e-40,
    "warm_start_slack_bound_push": 1e-16,
    "warm_start_slack_bound_frac": 1e-16,
}
_FAR = 1e19


@dataclass(frozen=True)
class Effort:
    """The first barrier parameter, and when to give up."""

    barrier: float
    iterations: int
    seconds: float = 60.0


@dataclass
class Shared:
    """A row across instances: Σ weights · rows ≤ amount, with one array of weights for each batch."""

    weights: Sequence[Array]
    amount: float
    scale: float
    penalty: float
    guess: float = 0.0


@dataclass
class Outcome:
    """Where Ipopt stopped, batch by batch, and the shared rows' multipliers."""

    converged: bool
    iterations: int
    x: list[Array] = field(default_factory=list)
    multipliers: list[Array] = field(default_factory=list)
    prices: Array = field(default_factory=lambda: np.zeros(0))


def _flat(arrays: Sequence[Array]) -> Array:
    return arrays[0].ravel() if len(arrays) == 1 else np.concatenate([array.ravel() for array in arrays])


def _slices(sizes: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in itertools.pairwise([0, *itertools.accumulate(sizes)])]


class _Stacked:
    """The callbacks that cyipopt wants.

    Every constraint is elastic: it may be broken at a high price. So each instance is feasible by construction,
    and one that cannot meet its rows does not send the whole batch into Ipopt's restoration phase.
    """

    def __init__(self, points: Sequence[Point], penalties: Sequence[Array], shared: Sequence[Shared]) -> None:
        self.points = points
        self.deadline, self.iterations = np.inf, 0
        self.signals: list[int] = []
        # Independent instances each count in their own size; linked ones must share a unit.
        self.common = float(_flat([point.size for point in points]).mean()) if shared else None
        # While a row is badly broken, its penalty is the largest part of the objective.
        units = [np.maximum(p.size, each * p.violation / 100) for p, each in zip(points, penalties, strict=True)]
        units = [np.full_like(unit, self.common) for unit in units] if self.common else units
        self.unit = _flat([np.repeat(unit, p.rows.shape[1]) for p, unit in zip(points, units, strict=True)])
        self.weights = _flat([point.batch.weights for point in points]) / self.unit
        self.scale = _flat([self._variable_scale(point) for point in points])
        self.width = len(self.scale)
        self._x_parts = _slices([point.x.size for point in points])
        self._row_parts = _slices([point.rows.size for point in points])
        self._box = [_flat([point.batch.box[side] for point in points]) for side in (0, 1)]
        self._index_derivatives()
        self._link(penalties, shared)
        self._at: bytes | None = None
        self._cache: dict[str, Array] = {}

    def _variable_scale(self, point: Point) -> Array:
        unit = self.common or point.size
        stiffness = np.abs(point.curvature) * point.typical**2 / point.size[:, None]
        return point.typical * np.sqrt((unit / point.size)[:, None] / np.clip(stiffness, 1, 1e6))

    def _index_derivatives(self) -> None:
        slope_row, slope_variable, first, second = [], [], [], []
        for point, xs, rows in zip(self.points, self._x_parts, self._row_parts, strict=True):
            problem, instance = point.batch.problem, np.arange(len(point.x))[:, None]
            variable = xs.start + instance * problem.width
            slope_row.append(rows.start + instance * problem.height + problem.slope_row)
            slope_variable.append(variable + problem.slope_variable)
            first.append(variable + problem.curve_first)
            second.append(variable + problem.curve_second)
        self.slope_row, self.slope_variable = _flat(slope_row), _flat(slope_variable)
        self.curve_places = _flat(first), _flat(second)
        self._curve_scale = self.scale[self.curve_places[0]] * self.scale[self.curve_places[1]]
        self._slope_scale = self.scale[self.slope_variable]
        self._slope_weight = self.weights[self.slope_row]

    def _link(self, penalties: Sequence[Array], shared: Sequence[Shared]) -> None:
        """Ipopt's constraints as sums of the instances' rows; rows without a bound are left out."""
        lower, upper = (_flat([point.batch.band[side] for point in self.points]) for side in (0, 1))
        self.own = own = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))
        scale = _flat([point.row_scale for point in self.points])[own]
        penalty = _flat([np.repeat(each, p.rows.shape[1]) for p, each in zip(self.points, penalties, strict=True)])
        constraint, source, factor = [np.arange(len(own))], [own], [1 / scale]
        for i, row in enumerate(shared):
            weights = _flat(row.weights)
            source.append(np.flatnonzero(weights))
            constraint.append(np.full(len(source[-1]), len(own) + i))
            factor.append(weights[source[-1]] / row.scale)
        self.constraint, self.source, self.factor = _flat(constraint), _flat(source), _flat(factor)
        self.low = np.append(lower[own] / scale, [-np.inf for _ in shared])
        self.high = np.append(upper[own] / scale, [row.amount / row.scale for row in shared])
        penalty = np.append(penalty[own] / self.unit[own], [r.penalty * r.scale / (self.common or 1) for r in shared])
        below, above = np.flatnonzero(np.isfinite(self.low)), np.flatnonzero(np.isfinite(self.high))
        self.slack_row = np.append(below, above)
        self.slack_factor = np.append(1 / penalty[below], -1 / penalty[above])
        counts = np.bincount(self.slope_row, minlength=len(self.weights))
        each = counts[self.source]
        self._entry_link = np.repeat(np.arange(len(each)), each)
        self._entry = np.repeat((counts.cumsum() - counts)[self.source] - (each.cumsum() - each), each)
        self._entry += np.arange(len(self._entry))

    def split(self, z: Array) -> list[Array]:
        x = np.minimum(np.maximum(z[: self.width] * self.scale, self._box[0]), self._box[1])
        return [x[part].reshape(point.x.shape) for part, point in zip(self._x_parts, self.points, strict=True)]

    def split_rows(self, values: Array) -> list[Array]:
        return [values[part].reshape(p.rows.shape) for part, p in zip(self._row_parts, self.points, strict=True)]

    def _evaluate(self, kernel: str, z: Array) -> Array:
        if (at := z[: self.width].tobytes()) != self._at:
            self._at, self._x, self._cache = at, self.split(z), {}
        if kernel not in self._cache:
            pairs = zip(self.points, self._x, strict=True)
            values = _flat([getattr(p.batch.problem, kernel)(x, p.batch.constants) for p, x in pairs])
            # MUMPS can crash on NaN. Among the rows it is harmless: Ipopt shortens its step.
            self._cache[kernel] = values if kernel == "rows" else _tame(values) * self._slope_scale
        return self._cache[kernel]

    def objective(self, z: Array) -> float:
        # Ipopt forgives a rise of ten roundings of the objective. The constant widens that to the instances' noise.
        noise = 1e5 * sum(len(point.x) for point in self.points)
        return noise + float((self.weights * self._evaluate("rows", z)).sum() + z[self.width :].sum())

    def gradient(self, z: Array) -> Array:
        slopes = np.bincount(self.slope_variable, self._slope_weight * self._evaluate("slopes", z), self.width)
        return np.append(slopes, np.ones(len(self.slack_row)))

    def constraints(self, z: Array) -> Array:
        count = len(self.low)
        bodies = np.bincount(self.constraint, self.factor * self._evaluate("rows", z)[self.source], count)
        return bodies + np.bincount(self.slack_row, self.slack_factor * z[self.width :], count)

    def jacobianstructure(self) -> tuple[Array, Array]:
        return (
            np.append(self.constraint[self._entry_link], self.slack_row),
            np.append(self.slope_variable[self._entry], self.width + np.arange(len(self.slack_row))),
        )

    def jacobian(self, z: Array) -> Array:
        return np.append(self.factor[self._entry_link] * self._evaluate("slopes", z)[self._entry], self.slack_factor)

    def hessianstructure(self) -> tuple[Array, Array]:
        return self.curve_places

    def row_weights(self, multipliers: Array) -> Array:
        return np.bincount(self.source, self.factor * multipliers[self.constraint], len(self.weights))

    def hessian(self, z: Array, multipliers: Array, objective_factor: float) -> Array:
        weights = self.split_rows(objective_factor * self.weights + self.row_weights(multipliers))
        parts = zip(self.points, self.split(z), weights, strict=True)
        return _tame(_flat([p.batch.problem.curves(x, p.batch.constants, w) for p, x, w in parts])) * self._curve_scale

    def intermediate(self, _phase: int, iterations: int, *_: Any) -> bool:
        self.iterations = iterations
        return time.monotonic() < self.deadline and not self.signals

    def central_multipliers(self, barrier: float) -> Array:
        """For the instances' own rows. At 0, Ipopt's first steps would ignore those rows, and be cut short at them."""
        own = len(self.own)
        bodies = self.factor[:own] * _flat([point.rows for point in self.points])[self.own]
        below, above = (np.maximum(room, barrier) for room in (bodies - self.low[:own], self.high[:own] - bodies))
        return barrier / above - barrier / below

    def own_multipliers(self, multipliers: Array) -> Array:
        """The rows' multipliers in Ipopt's scales."""
        return (multipliers.ravel() / self.unit)[self.own] / self.factor[: len(self.own)]

    def start(self, barrier: float, multipliers: Array, warm: bool) -> tuple[Array, Array, Array, Array, Array]:
        """A point, the bounds, and the bounds' multipliers: as they are if `warm`, and else near the central path."""
        slacks = np.zeros(len(self.slack_row))
        lower, upper = (side / self.scale for side in self._box)
        z = np.append(_flat([point.x for point in self.points]) / self.scale, slacks)
        lower, upper = np.append(lower, slacks), np.append(upper, slacks + np.inf)
        rows, columns = self.jacobianstructure()
        if warm:
            self._at, self._x = z[: self.width].tobytes(), [point.x for point in self.points]
            slopes = _tame(_flat([point.slopes for point in self.points])) * self._slope_scale
            self._cache = {"rows": _flat([point.rows for point in self.points]), "slopes": slopes}
        slope = self.gradient(z) + np.bincount(columns, self.jacobian(z) * multipliers[rows], len(z))
        if warm:
            below, above = np.maximum(slope, 0) * (z <= lower), np.maximum(-slope, 0) * (z >= upper)
            return z, np.maximum(lower, -_FAR), np.minimum(upper, _FAR), below, above
        distance = np.minimum(barrier / np.maximum(np.abs(slope), np.sqrt(barrier)), (upper - lower) / 4)
        z = np.clip(z, lower + distance, upper - distance)
        below, above = barrier / np.maximum(z - lower, 1e-14), barrier / np.maximum(upper - z, 1e-14)
        return z, np.maximum(lower, -_FAR), np.minimum(upper, _FAR), below, above


def _tame(values: Array) -> Array:
    return values if np.isfinite(values).all() else np.nan_to_num(values, posinf=1e100, neginf=-1e100)


def run_ipopt(
    points: Sequence[Point],
    penalties: Sequence[Array],
    effort: Effort,
    shared: Sequence[Shared] = (),
    known: Array | None = None,
) -> Outcome:
    """Solve from `points`. `penalties` is each instance's price for breaking a row by its whole scale.

    `known` are the rows' multipliers of a single batch, where its point is all but the answer.
    """
    cyipopt = require_cyipopt()
    with LOCK:
        nlp = _Stacked(points, penalties, shared)
        own, unit = len(nlp.own), nlp.common or 1.0
        multipliers = nlp.central_multipliers(effort.barrier) if known is None else nlp.own_multipliers(known)
        multipliers = np.append(multipliers, [row.guess * row.scale / unit for row in shared])
        z, lower, upper, below, above = nlp.start(effort.barrier, multipliers, warm=known is not None)
        status = 0
        if (lower < upper).any():
            low, high = np.maximum(nlp.low, -_FAR), np.minimum(nlp.high, _FAR)
            problem = cyipopt.Problem(len(z), len(low), nlp, lower, upper, low, high)
            limits = {"mu_init": effort.barrier, "max_iter": effort.iterations}
            for name, value in (_OPTIONS | limits | ({} if known is None else _WARM)).items():
                problem.add_option(name, value)
            nlp.deadline = time.monotonic() + effort.seconds
            options = points[0].batch.problem.options
            with options.applied(problem), holding_signals(nlp.signals):
                z, info = problem.solve(z, lagrange=multipliers.tolist(), zl=below.tolist(), zu=above.tolist())
                problem.close()
            status, multipliers = info["status"], np.asarray(info["mult_g"])
            if options.endings is not None:
                options.endings.append(status)
        prices = multipliers[own:] * unit / np.array([row.scale for row in shared])
        of_rows = nlp.split_rows(nlp.row_weights(multipliers) * nlp.unit)
        return Outcome(status in (0, 1), nlp.iterations, nlp.split(z), of_rows, prices)
