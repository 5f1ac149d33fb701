"""The sensitivity table of a declared model: its optimum at other values of its parameters."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.checking.variations import Points, Variation, sweep_points
from ...data.parameters import Defaults, ParameterRows, with_settings
from ...errors import InputError
from ...solver.loading import require_cyipopt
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
    require_cyipopt()
    if parameter_rows.faults:
        first_fault = next(iter(parameter_rows.faults.values()))
        raise InputError(first_fault)

    def solve(variants: ParameterRows) -> Answers:
        rows = prepare(model, variants)
        with Workers(running, workload(rows)) as started_workers:
            return answer_all(rows, variants.faults, started_workers, additions)

    tables = []
    for position in range(len(parameter_rows)):
        base = {name: column[position] for name, column in parameter_rows.values.items()}
        tables.append(_sweep_row(model, base, variations, solve))
    if len(tables) == 1:
        return tables[0]
    joined = pd.concat(tables, keys=parameter_rows.numbers.tolist(), names=["row"])
    return joined.reset_index(level=0).reset_index(drop=True)


@np.errstate(all="ignore")
def _sweep_row(
    model: Sealed, base: Mapping[str, float], variations: list[Variation], solve: Callable[[ParameterRows], Answers]
) -> pd.DataFrame:
    """Return the sweep around one row of parameters, `base`."""
    varies_all = variations[0].name == "all"
    if varies_all:
        changes = variations[0].changes
        variations = [Variation(name, changes) for name, value in base.items() if can_be_scaled(value)]
    axes = [axis_of(variation, base[variation.name]) for variation in variations]
    points = sweep_points(variations, axes, in_turn=varies_all)
    answers = solve(_variants_and_base(base, variations, points))
    base_objective = answers.shown()[model.declared.objective][-1]
    return _sweep_table(model, points, answers.take(np.arange(points.count)), base_objective)


def can_be_scaled(value: float) -> bool:
    """Tell whether a change by some per cent gives another value."""
    return bool(value and np.isfinite(value))


def axis_of(variation: Variation, base_value: float) -> tuple[Array, list[Any]]:
    """Return the values that a parameter takes, and the same as they are shown."""
    name = variation.name
    if variation.cells is not None:
        numbers = [with_settings({name: None}, {name: cell})[name] for cell in variation.cells]
        values = np.array(numbers, dtype=float)
    elif can_be_scaled(base_value):
        values = base_value * (1 + np.array(variation.changes))
    else:
        raise InputError(f"--vary {name}: it is {base_value:g}, so give its values: --vary {name}=A,B,C")
    return values, values.tolist()


def _variants_and_base(base: Mapping[str, float], variations: list[Variation], points: Points) -> ParameterRows:
    """Return a row of parameters for each point of the sweep, and last the base itself."""
    row_count = points.count + 1
    values = {name: np.full(row_count, value) for name, value in base.items()}
    for variation, (positions, settings) in zip(variations, points.settings, strict=True):
        values[variation.name][positions] = settings
    variants = ParameterRows(np.arange(row_count) + 1, values, pd.DataFrame())
    if any(np.isnan(base[variation.name]) for variation in variations):
        variants.faults[points.count] = ""  # a base that was left open is not solved
    return variants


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
