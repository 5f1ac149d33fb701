"""Search one instance without exact derivatives: on a kink, and where rounding drowns Ipopt's test of optimality."""

import functools
import math
import warnings
from collections.abc import Callable

import numpy as np

from ...arrays import Array
from ..clock import is_late
from ..compile.point import FEASIBLE, Point
from ..compile.problem import Batch
from ..ipopt.runaway import find_escapes
from ..starts.explore import anchors, whole_range
from .findings import LEAST_GAIN, Findings, smooth_variables
from .truth import truth_of

MOST_VARIABLES = 12
_ROUNDS = 12
_MOST_WHOLE_STEPS = 200
_NEAR_FACTORS = np.concatenate([np.geomspace(1 / 64, 64, 25), [0.8, 0.9, 1.1, 1.25]])
_POLE_DISTANCES = (1e-6, 1e-9, 1e-12)
_FAR = 1e11
_RAY = (1e-3, 1.5, 3, 10, 100)
_NOISE = 1e-11


class DirectSearch:
    """A batch's only instance, whose objective is evaluated `precisely`, or else by its compiled code."""

    def __init__(self, batch: Batch, start: Array, precisely: bool) -> None:
        self.batch = batch
        self._precisely = precisely
        self._lower, self._upper = (side[0] for side in batch.box)
        self._low, self._high = (side[0] for side in batch.band)
        self._smooth = smooth_variables(batch)
        self._whole = np.flatnonzero((batch.steps[0, : len(start)] > 0) & (self._lower < self._upper)).tolist()
        self._has_rows = bool(np.isfinite(batch.band).any())
        self._row_scale = np.nan_to_num(Point(batch, start[None]).row_scale[0], nan=1, posinf=1)

    def objective(self, x: Array) -> float:
        if self._precisely:
            value = truth_of(self.batch).precisely(self.batch, x)[0]
        else:
            value = float(self.batch.objective(x[None])[0])
        return value if math.isfinite(value) else math.inf

    def value(self, x: Array) -> float:
        """Return the objective where the point is allowed, and else infinity."""
        is_inside = ((self._lower <= x) & (x <= self._upper)).all()
        if not is_inside or (self._has_rows and not self._room(x).min() >= -FEASIBLE):
            return math.inf
        return self.objective(x)

    def _room(self, x: Array) -> Array:
        """Return how far each row is inside each of its bounds."""
        rows = self.batch.rows(x[None])[0]
        room = np.array([rows - self._low, self._high - rows]) / self._row_scale
        return room[np.isfinite([self._low, self._high])]

    def best_from(self, x: Array) -> tuple[Array, float] | None:
        """Return the best point near a start, and its value; or None if the search does not come to rest."""
        x = x.copy()
        x[self._whole] = x[self._whole].round()
        value = self.value(x)
        for _ in range(_ROUNDS):
            before = value
            x = min([x, *self._on_lines(x)], key=self.value)
            x = self._by_whole_steps(self._descend(x))
            value = self.value(x)
            if is_late() or math.isinf(value):
                return None
            if before - value <= 0.1 * LEAST_GAIN * abs(value):
                return x, value
        return None

    def _on_lines(self, x: Array) -> list[Array]:
        points = []
        anchor = anchors(self._lower, self._upper)
        for variable in self._smooth + self._whole:
            low, high = self._lower[[variable]], self._upper[[variable]]
            near = anchor[variable] + _NEAR_FACTORS * (x[variable] - anchor[variable])
            stops = np.append(near, whole_range(low, high)).clip(low, high)
            for stop in np.unique(stops.round() if variable in self._whole else stops):
                points.append(np.where(np.arange(len(x)) == variable, stop, x))
        return points

    def _by_whole_steps(self, x: Array) -> Array:
        """Move each whole variable by one, with the others at their best, for as long as that gains."""
        for variable in self._whole:
            for step in (1, -1):
                for _ in range(_MOST_WHOLE_STEPS):
                    other = self._descend(x + step * (np.arange(len(x)) == variable))
                    if is_late() or not self.value(other) < self.value(x):
                        break
                    x = other
        return x

    def _descend(self, x: Array) -> Array:
        """Take SciPy's SLSQP, which follows constraints, and then Nelder and Mead's simplex, which follows kinks."""
        from scipy.optimize import Bounds, minimize

        smooth = self._smooth
        for method in ("SLSQP", "Nelder-Mead") if smooth else ():
            scale = np.where(x != 0, np.abs(x), np.minimum(self._upper - self._lower, 1))[smooth]
            size = abs(self.objective(x)) or 1.0
            if math.isinf(size):
                break
            point = functools.partial(self._moved, x, scale)
            bounds = Bounds(self._lower[smooth] / scale, self._upper[smooth] / scale)
            if method == "SLSQP":
                rows = [{"type": "ineq", "fun": _after(self._room, point)}] if self._has_rows else []
                how = {"jac": "3-point", "constraints": rows, "options": {"ftol": 1e-14, "maxiter": 40}}
            elif math.isfinite(self.value(x)):
                how = {"options": {"xatol": 1e-13, "fatol": 1e-14, "maxfev": 300 * len(smooth), "adaptive": False}}
            else:
                break
            function = _after(self.objective if method == "SLSQP" else self.value, point, 1 / size)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found = point(minimize(function, x[smooth] / scale, method=method, bounds=bounds, **how).x)
            if self.value(found) < self.value(x):
                x = found
        return x

    def _moved(self, x: Array, scale: Array, scaled: Array) -> Array:
        moved = x.copy()
        moved[self._smooth] = np.clip(scaled * scale, self._lower[self._smooth], self._upper[self._smooth])
        return moved

    def pole_side(self, x: Array, variable: int, scale: float) -> int:
        """Return −1 or 1 if the objective falls without end towards a point from below or from above, and else 0."""
        for side in (-1, 1):
            step = side * scale * (np.arange(len(x)) == variable)
            far, near, nearest = (self.value(x + distance * step) for distance in _POLE_DISTANCES)
            if math.isfinite(far) and near - nearest > 0.9 * (far - near) > 1e-6 * abs(far):
                return side
        return 0

    def escape_code(self, x: Array) -> int:
        """Return the code of an open end towards which the objective is never worse, though it is on the way here."""
        anchor = anchors(self._lower, self._upper)
        here = self.value(x)
        noise = _NOISE * abs(here)
        for variable in self._smooth:
            rises = x[variable] > anchor[variable]
            if np.isinf((self._upper if rises else self._lower)[variable]):
                moves = np.arange(len(x)) == variable
                behind, *ahead = (self.value(anchor + (x - anchor) * np.where(moves, by, 1)) for by in _RAY)
                settled = [value for value in ahead if math.isfinite(value)]
                if len(settled) > 1 and max(settled) <= here + noise < behind - noise:
                    return 2 * variable + (1 if rises else 2)
        return 0


def _after(
    function: Callable[[Array], Array | float], point: Callable[[Array], Array], factor: float = 1.0
) -> Callable:
    return lambda scaled: factor * function(point(scaled))


def note_pole(findings: Findings, batch: Batch, instance: int, x: Array, variable: int, side: int) -> None:
    """Say that an instance has no optimum, and where its pole is."""
    findings.settle(instance, x, -np.finfo(float).max / 4)
    findings.solution.size[instance] = 1.0
    findings.escape_codes[instance] = 2 * variable + (1 if side < 0 else 2)
    place = ", ".join(f"{name} = {value:z.7g}" for name, value in zip(batch.problem.names, x.round(12), strict=True))
    findings.remarks[instance] = f"towards a pole at {place}"


def search_directly(findings: Findings, batch: Batch, instance: int, starts: list[Array], precisely: bool) -> None:
    """Replace an instance's answer by the best point near some starts. It fails if that cannot be settled."""
    alone = batch.take(np.array([instance]))
    search = DirectSearch(alone, starts[0], precisely)
    start = min(starts, key=search.value)
    found = search.best_from(start) if len(start) <= MOST_VARIABLES else None
    if found is None:
        findings.solution.x[instance] = start
        cause = "rounding swamps the objective" if precisely else "the best point seems to lie on a kink"
        findings.fail(instance, f"{cause}, and no optimum could be confirmed")
        return
    x, value = found
    findings.settle(instance, x, value)
    for variable in smooth_variables(alone):
        side = search.pole_side(x, variable, abs(x[variable]) or 1.0) if precisely else 0
        if side:
            note_pole(findings, batch, instance, x, variable, side)
            return
    is_far = (np.abs(x) >= _FAR) & np.isinf(np.where(x > 0, alone.box.upper, alone.box.lower))[0]
    if is_far.any():
        findings.escape_codes[instance] = 2 * is_far.argmax() + (1 if x[is_far.argmax()] > 0 else 2)
    elif precisely:
        findings.escape_codes[instance] = search.escape_code(x)
    else:
        findings.escape_codes[instance] = find_escapes(alone, x[None]).code[0]
