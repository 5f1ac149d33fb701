"""A model's objective around its optimum, case by case, along one or two decisions. The others are held."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...formulations.layer.building import CaseModel, build_case
from ...formulations.layer.relations import closed_relations
from ...solver.calculus.evaluation import true_values
from ...solver.compile.kernel import LOCK
from .one_row import Setting

_STOPS = {1: 301, 2: 71}
_REACH = {1: (0.2, 2.6), 2: (0.45, 1.7)}
"""An axis runs between these multiples of the optimum's distance from its low end."""
_ON_EQUATION = 1e-6


@dataclass(frozen=True)
class Landscape:
    """The `stops` of each axis by its decision's name, and each case's `objectives` on their grid.

    `regions` marks where a case holds. One with an equation among its bounds holds only on its `traces`, which are
    points with a value for each axis and for the objective. The equations of all cases are left out.
    """

    objective: str
    maximize: bool
    stops: dict[str, Array]
    optimum: dict[str, float]
    held: list[str]
    objectives: dict[str, Array]
    regions: dict[str, Array]
    traces: dict[str, dict[str, Array]]


def landscape_of(setting: Setting) -> Landscape:
    declared = setting.model.declared
    with LOCK:
        cases = {case.name: build_case(declared, case) for case in declared.cases}
    point = {name: np.array(value, dtype=float) for name, value in (setting.parameters | setting.results).items()}
    names = sorted(declared.decisions, key=lambda name: (name in declared.held, name in declared.integers))
    names = [name for name in names[:2] if name not in declared.held] or names[:1]
    any_model = next(iter(cases.values())).model
    stops = {}
    for name in names:
        variable = any_model.find_component(name)
        ends = [
            -np.inf if variable.lower is None else variable.lower,
            np.inf if variable.upper is None else variable.upper,
        ]
        low, high = map(float, true_values(ends, point))
        stops[name] = _axis(setting.results[name], low, high, len(names), name in declared.integers)

    grid = np.meshgrid(*stops.values())
    point |= dict(zip(names, grid, strict=True))
    objectives, regions, traces = {}, {}, {}
    for name, case in cases.items():
        roots = _roots(case, point, names)
        at = point if roots is None else point | roots
        region = np.broadcast_to(_holds(case, at), at[names[0]].shape)
        if not region.any():
            continue
        objective = np.broadcast_to(true_values([case.model.component(declared.objective)], at)[0], region.shape)
        if roots is None:
            regions[name], objectives[name] = region, objective
        else:
            traces[name] = {axis: values[region] for axis, values in (roots | {declared.objective: objective}).items()}
    held = [name for name in declared.decisions if name not in names]
    return Landscape(declared.objective, declared.maximize, stops, setting.results, held, objectives, regions, traces)


def _axis(best: float, low: float, high: float, axis_count: int, is_whole: bool) -> Array:
    near, far = _REACH[axis_count]
    distance = best - low if np.isfinite(low) and best > low else abs(best) or min(high - low, 1)
    first, last = max(best - (1 - near) * distance, low), min(best + (far - 1) * distance, high)
    if is_whole:
        first, last = max(min(first, best - 3), np.ceil(low)), min(max(last, best + 3), np.floor(high))
    stops = np.linspace(first, last, _STOPS[axis_count])
    return np.unique(stops.round()) if is_whole else stops


def _roots(case: CaseModel, point: dict[str, Array], axes: list[str]) -> dict[str, Array] | None:
    """Return the points between a grid's stops at which a case's equations hold, or None if they hold all over it."""
    shape = point[axes[0]].shape
    residuals = []
    for relation in (each for each in case.region if each.sense == "=="):
        left, right = true_values([relation.left, relation.right], point)
        if not np.allclose(left, right, rtol=_ON_EQUATION, atol=_ON_EQUATION**2):
            residuals.append(np.broadcast_to(left - right, shape))
    if not residuals:
        return None
    found: dict[str, list[Array]] = {axis: [] for axis in axes}
    for direction in range(len(shape)):
        (before, after), *others = (_neighbours(residual, direction) for residual in residuals)
        crosses = (before * after <= 0) & (before != after)
        for residual, (other, _) in zip(residuals[1:], others, strict=True):  # these must be 0 within a step
            crosses &= np.abs(other) <= max(
                np.abs(np.diff(residual, axis=each)).max(initial=0) for each in range(len(shape))
            )
        share = before[crosses] / (before - after)[crosses]
        for axis in axes:
            first, second = (each[crosses] for each in _neighbours(point[axis], direction))
            found[axis].append(first + share * (second - first))
    return {axis: np.concatenate(parts) for axis, parts in found.items()}


def _neighbours(values: Array, direction: int) -> tuple[Array, Array]:
    return np.delete(values, -1, direction), np.delete(values, 0, direction)


def _holds(case: CaseModel, point: dict[str, Array]) -> Array:
    on_grid = [each for each in closed_relations(case.region + case.rules) if each.sense != "=="]
    holds = np.array(True)
    for relation in [*case.conditions, *on_grid]:
        left, right = true_values([relation.left, relation.right], point)
        holds = holds & {"<": left < right, "<=": left <= right, "==": left == right}[relation.sense]
    return holds
