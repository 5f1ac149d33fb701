"""The sensitivity table of a declared model: its optimum at other values of its parameters, or with decisions held."""

from collections.abc import Callable
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from ...arrays import Array, objects
from ...data.checking.variations import Points, Variation, sweep_points
from ...data.parameters import Defaults, ParameterRows, rows_like, with_settings
from ...data.uncertain import Uncertain
from ...errors import InputError
from ...formulations.layer.variants import with_held
from ...solver.loading import require_ipopt
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.picking import denoised
from ..cases.workers import Workers
from ..running import BY_NEED, Running
from .answers import answer_all, answer_columns, workload
from .cases import NO_PLACE, Sealed
from .records import Answers
from .rows import prepare


def left_open(defaults: Defaults, variations: list[Variation]) -> Defaults:
    """Return the defaults with NaN for each missing one whose values the sweep lists: it needs none of its own."""
    listed = [variation.name for variation in variations if variation.cells is not None]
    return {name: np.nan if value is None and name in listed else value for name, value in defaults.items()}


def sweep_rows(
    model: Sealed,
    parameter_rows: ParameterRows,
    variations: list[Variation],
    additions: Additions = NOTHING_ADDED,
    running: Running = BY_NEED,
) -> pd.DataFrame:
    """Return the sweep of each row; with several, the first column says which."""
    require_ipopt()
    if parameter_rows.faults:
        first_fault = next(iter(parameter_rows.faults.values()))
        raise InputError(first_fault)

    decisions = [variation.name for variation in variations if variation.name in model.declared.decisions]
    for name in model.declared.held.keys() & decisions:
        raise InputError(f"{name} is both fixed and varied; choose one")
    varied = Sealed(with_held(model.declared, decisions), model.seconds) if decisions else model

    def solve(model: Sealed, variants: ParameterRows) -> Answers:
        rows = prepare(model, variants)
        with Workers(running, workload(rows)) as started_workers:
            return answer_all(rows, variants.faults, started_workers, additions)

    tables = []
    for position in range(len(parameter_rows)):
        tables.append(_sweep_row(model, varied, parameter_rows.settings(position), variations, solve))
    if len(tables) == 1:
        return tables[0]
    joined = pd.concat(tables, keys=parameter_rows.numbers.tolist(), names=["row"])
    return joined.reset_index(level=0).reset_index(drop=True)


@np.errstate(all="ignore")
def _sweep_row(
    model: Sealed,
    varied: Sealed,
    base: Defaults,
    variations: list[Variation],
    solve: Callable[[Sealed, ParameterRows], Answers],
) -> pd.DataFrame:
    """Return the sweep around one row of parameters, `base`. The `varied` model holds the decisions that are varied."""
    declared = varied.declared
    varies_all = variations[0].name == "all"
    if varies_all:
        names = [name for name, value in base.items() if can_be_scaled(value) and name not in declared.internal]
        variations = [Variation(name, variations[0].changes) for name in names]
    is_open = any(isinstance(value := base.get(each.name), float) and np.isnan(value) for each in variations)

    # Varied decisions are measured from their optimum, which only the model without them has.
    free = None
    if varied is not model:
        free = Answers.blank(model, 1, "invalid") if is_open else solve(model, rows_like(base, 1))
        optimum = {name: free.shown()[name][0] for name in declared.held if name not in model.declared.held}
        base = {**base, **{declared.held[name]: value for name, value in optimum.items()}}
    parameters = [declared.held.get(variation.name, variation.name) for variation in variations]
    axes = [
        axis_of(variation, base[name], variation.name in declared.integers, uncertain=name == variation.name)
        for variation, name in zip(variations, parameters, strict=True)
    ]
    points = sweep_points(variations, axes, in_turn=varies_all)

    variants = rows_like(base, points.count + 1)  # the last is the base itself
    for name, (positions, settings) in zip(parameters, points.settings, strict=True):
        variants.set(name, positions, settings.tolist())
    if is_open or free is not None:
        variants.faults[points.count] = ""
    answers = solve(varied, variants)
    base_objective = (answers if free is None else free).shown()[declared.objective][-1]
    return _sweep_table(model, points, answers.take(np.arange(points.count)), base_objective)


def can_be_scaled(value: float | Uncertain | None) -> TypeGuard[float]:
    """Tell whether a change by some per cent gives another value."""
    return isinstance(value, float) and bool(value and np.isfinite(value))


def axis_of(
    variation: Variation, base_value: float | Uncertain | None, is_whole: bool = False, uncertain: bool = False
) -> tuple[Array, list[Any]]:
    """Return the values that a parameter takes, and the same as they are shown.

    Random and fuzzy values are refused, unless the caller can take `uncertain` ones.
    """
    name = variation.name
    if variation.cells is not None:
        cells = [with_settings({name: None}, {name: cell}, uncertain)[name] for cell in variation.cells]
        if any(isinstance(cell, Uncertain) for cell in cells):
            return objects(cells), [str(cell) for cell in cells]
        values = np.array(cells, dtype=float)
        return values, values.tolist()
    if not can_be_scaled(base_value):
        present = f"{base_value:g}" if isinstance(base_value, float) else base_value
        raise InputError(f"--vary {name}: it is {present}, so give its values: --vary {name}=A,B,C")
    values = base_value * (1 + np.array(variation.changes))
    values = values.round() if is_whole else values
    return values, values.tolist()


def _sweep_table(model: Sealed, points: Points, answers: Answers, base_objective: float) -> pd.DataFrame:
    """Return the points' labels, their answers, and how those differ from the base and from the point before."""
    declared = model.declared
    objective = declared.objective
    change = denoised(answers.shown()[objective] - base_objective, np.asarray(base_objective))
    place = answers.planned_place
    has_predecessor = points.before >= 0
    differs = place != place[points.before]
    comparisons = {
        f"{objective}_change": change,
        f"{objective}_change_percent": 100 * change / np.abs(base_objective),
        "case_changed": differs & has_predecessor & (place != NO_PLACE),
    }
    labels = {declared.study_column(name): cells for name, cells in points.labels.items()}
    comparisons = {declared.study_column(name): cells for name, cells in comparisons.items()}
    return pd.DataFrame({**labels, **answer_columns(model, answers), **comparisons})
