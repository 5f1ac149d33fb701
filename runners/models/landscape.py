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


@dataclass(frozen=True)
class Landscape:
    """The `stops` of each axis by its decision's name, and each case's `objectives` on their grid.

    `regions` marks where a case holds. An equation holds nowhere on a grid, and is left out.
    """

    objective: str
    maximize: bool
    stops: dict[str, Array]
    optimum: dict[str, float]
    held: list[str]
    objectives: dict[str, Array]
    regions: dict[str, Array]


def landscape_of(setting: Setting) -> Landscape:
    declared = setting.model.declared
    with LOCK:
        cases = {case.name: build_case(declared, case) for case in declared.cases}
    point = {name: np.array(value, dtype=float) for name, value in (setting.parameters | setting.results).items()}
    names = sorted(declared.decisions, key=lambda name: name in declared.integers)[:2]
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
    objectives, regions = {}, {}
    for name, case in cases.items():
        region = np.broadcast_to(_holds(case, point), grid[0].shape)
        if region.any():
            regions[name] = region
            objective = true_values([case.model.component(declared.objective)], point)[0]
            objectives[name] = np.broadcast_to(objective, region.shape)
    held = [name for name in declared.decisions if name not in names]
    return Landscape(declared.objective, declared.maximize, stops, setting.results, held, objectives, regions)


def _axis(best: float, low: float, high: float, axis_count: int, is_whole: bool) -> Array:
    near, far = _REACH[axis_count]
    distance = best - low if np.isfinite(low) and best > low else abs(best) or min(high - low, 1)
    first, last = max(best - (1 - near) * distance, low), min(best + (far - 1) * distance, high)
    if is_whole:
        first, last = max(min(first, best - 3), np.ceil(low)), min(max(last, best + 3), np.floor(high))
    stops = np.linspace(first, last, _STOPS[axis_count])
    return np.unique(stops.round()) if is_whole else stops


def _holds(case: CaseModel, point: dict[str, Array]) -> Array:
    on_grid = [each for each in closed_relations(case.region + case.rules) if each.sense != "=="]
    holds = np.array(True)
    for relation in [*case.conditions, *on_grid]:
        left, right = true_values([relation.left, relation.right], point)
        holds = holds & {"<": left < right, "<=": left <= right, "==": left == right}[relation.sense]
    return holds
