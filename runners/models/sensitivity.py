"""The sensitivity table of a declared model: its optimum at other values of its parameters."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.checking.variations import Variation, sweep_points
from ...data.files.tables.parameters import Defaults, ParameterRows, with_settings
from ...errors import InputError
from ...solver.loading import require_cyipopt
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.picking import denoised
from ..cases.workers import Workers
from .answers import Answers, answer_all, answer_columns, workload
from .cases import Sealed
from .rows import prepare


def left_open(defaults: Defaults, variations: list[Variation]) -> Defaults:
    """A parameter whose values the sweep lists needs none of its own."""
    listed = [each.name for each in variations if each.cells is not None]
    return {name: np.nan if value is None and name in listed else value for name, value in defaults.items()}


def _axis(variation: Variation, present: float) -> tuple[Array, list[Any]]:
    name = variation.name
    if variation.cells is not None:
        values = np.array([with_settings({name: None}, {name: cell})[name] for cell in variation.cells], dtype=float)
    elif present and np.isfinite(present):
        values = present * (1 + np.array(variation.changes))
    else:
        raise InputError(f"--vary {name}: it is {present:g}, so give its values: --vary {name}=A,B,C")
    return values, values.tolist()


@np.errstate(all="ignore")
def _sweep_row(
    model: Sealed, base: Mapping[str, float], variations: list[Variation], solve: Callable[..., Answers]
) -> pd.DataFrame:
    if everything := variations[0].name == "all":
        moving = [name for name, value in base.items() if value and np.isfinite(value)]
        variations = [Variation(name, variations[0].changes) for name in moving]
    points = sweep_points(variations, [_axis(each, base[each.name]) for each in variations], in_turn=everything)
    values = {name: np.full(points.count + 1, value) for name, value in base.items()}  # the last row is the base
    for each, (rows, settings) in zip(variations, points.settings, strict=True):
        values[each.name][rows] = settings
    read = ParameterRows(np.arange(points.count + 1) + 1, values, pd.DataFrame())
    if any(np.isnan(base[each.name]) for each in variations):
        read.faults[points.count] = ""
    answers, objective = solve(read), model.declared.objective

    present, answers = answers.shown()[objective][-1], answers.take(np.arange(points.count))
    change = denoised(answers.shown()[objective] - present, present)
    place, before = np.where(answers.planned, answers.place, -1), points.before
    added = {f"{objective}_change": change, f"{objective}_change_percent": 100 * change / np.abs(present)}
    added["case_changed"] = (place != place[before]) & (before >= 0) & (place >= 0)
    labels, added = (
        {model.declared.own_column(name): cells for name, cells in ours.items()} for ours in (points.labels, added)
    )
    return pd.DataFrame(labels | answer_columns(model, answers) | added)


def sweep_rows(
    model: Sealed,
    read: ParameterRows,
    variations: list[Variation],
    additions: Additions = NOTHING_ADDED,
    workers: int | None = None,
    scheduler: Any = None,
) -> pd.DataFrame:
    """The sweep of each row; with several, the first column says which."""
    require_cyipopt()
    if read.faults:
        raise InputError(next(iter(read.faults.values())))

    def solve(variants: ParameterRows) -> Answers:
        rows = prepare(model, variants)
        with Workers(workers, scheduler, workload(rows)) as crew:
            return answer_all(rows, variants.faults, crew, additions)

    bases = ({name: column[i] for name, column in read.values.items()} for i in range(len(read)))
    tables = [_sweep_row(model, base, variations, solve) for base in bases]
    if len(tables) == 1:
        return tables[0]
    return pd.concat(tables, keys=read.numbers.tolist(), names=["row"]).reset_index(level=0).reset_index(drop=True)
