"""Rows of a declared model at many amounts of one shared limit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...data.checking.variations import Variation
from ...data.parameters import ParameterRows
from ...data.statuses import PLANNED
from ...errors import InfeasibleError, InputError, SolverError
from ..cases.additions import Additions
from ..limits.kinds import KINDS, SharedLimit
from .cases import Sealed
from .tables import solve_rows

_BY_KIND = ("budget", "capacity", "orders")
"""The limits that can be varied without being given."""


def limit_names(limits: Sequence[SharedLimit]) -> list[str]:
    """List the names under which a limit can be varied."""
    return list(dict.fromkeys([*(limit.name or limit.kind for limit in limits), *_BY_KIND]))


def sweep_limit_amounts(
    model: Sealed, rows: ParameterRows, variation: Variation, limits: Sequence[SharedLimit], additions: Additions
) -> pd.DataFrame:
    """Return a row for each amount: the total objective, and for a single row of parameters all its results."""
    declared = model.declared
    if rows.faults:
        raise InputError(next(iter(rows.faults.values())))
    given = [limit for limit in limits if (limit.name or limit.kind) == variation.name]
    if len(given) > 1:
        raise InputError(f"several limits are called '{variation.name}'; give the one to vary a name= of its own")
    if variation.cells is None and not given:
        raise InputError(f"vary {variation.name}: give its amounts, or in limits= the one to change")
    others = [limit for limit in limits if limit not in given]
    amounts = variation.cells or [given[0].amount * (1 + change) for change in variation.changes or ()]
    swept = [replace(given[0], amount=amount) if given else KINDS[variation.name](amount) for amount in amounts]

    results = ["case", *declared.results] if len(rows) == 1 else [declared.objective]
    labels, answers, totals = [], [], []
    cases_before = None
    for limit, change in zip(swept, variation.changes or [np.nan] * len(swept), strict=True):
        labels.append({"vary": variation.name, "value": limit.amount, "change": change})
        own_rows = replace(rows, faults={}, notices=[])
        answer, total, cases = _solve_within(model, own_rows, [limit, *others], additions)
        rows.notices += [notice for notice in own_rows.notices if notice not in rows.notices]
        if cases is not None:
            total["cases_changed"] = 0 if cases_before is None else int((cases != cases_before).sum())
            cases_before = cases
        answers.append(answer)
        totals.append(total)
    parts = [
        pd.DataFrame(labels).rename(columns=declared.study_column),
        pd.DataFrame(answers, columns=["status", "message", *results]),
        pd.DataFrame(totals, columns=["limits_cost", "used", "shadow_price", "gap", "cases_changed"])
        .astype(float)
        .astype({"cases_changed": "Int64"})
        .rename(columns=declared.study_column),
    ]
    return pd.concat(parts, axis=1)


def _solve_within(
    model: Sealed, rows: ParameterRows, limits: list[SharedLimit], additions: Additions
) -> tuple[dict[str, Any], dict[str, Any], pd.Series | None]:
    """Return the answer at one amount, what the limits came to, and each row's case. Every row must have a plan."""
    try:
        table = solve_rows(model, rows, additions, limits)
    except (InfeasibleError, SolverError) as error:
        return (
            {"status": "infeasible" if isinstance(error, InfeasibleError) else "failed", "message": str(error)},
            {},
            None,
        )
    worst = table.iloc[np.lexsort((table["status"] == "optimal", table["status"].isin(PLANNED)))[0]]
    if worst["status"] not in PLANNED:
        return worst[["status", "message"]].to_dict(), {}, None
    objective = model.declared.objective
    return worst.to_dict() | {objective: table[objective].sum()}, table.attrs | table.attrs["limits"][0], table["case"]
