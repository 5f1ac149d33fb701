"""A catalogue planned at many amounts of one shared limit."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.catalogue import Catalogue
from ...data.checking.variations import Variation
from ...data.statuses import PLANNED
from ...errors import InfeasibleError, SolverError
from ..cases.additions import Additions
from ..cases.workers import Workers
from ..limits.kinds import KINDS, SharedLimit
from ..limits.sharing import Outcome
from ..planning.planner import Planner
from ..running import Running
from ..steady.policies import Policies

_BOUNDLESS = 1e100
"""An amount that never binds. A plan within it shows how much is used without the limit."""
_COLUMNS = [
    "vary",
    "value",
    "change",
    "status",
    "message",
    "total_cost",
    "limits_cost",
    "used",
    "shadow_price",
    "gap",
    "items",
    "cases_changed",
]


class _LimitedPlan(NamedTuple):
    """The policies within some limits, of which the swept one is the first."""

    policies: Policies
    outcome: Outcome


def sweep_limit(
    items: Catalogue, variation: Variation, limits: list[SharedLimit], running: Running, additions: Additions
) -> pd.DataFrame:
    """Plan all items at each amount of a limit, within the other `limits`. Return a row of totals for each amount."""
    given = [limit for limit in limits if limit.kind == variation.name and limit.column is None]
    others = [limit for limit in limits if limit not in given]
    boundless = KINDS[variation.name](_BOUNDLESS)
    planner = Planner(items, [boundless, *others], additions)
    with Workers(running, planner.work) as workers:
        unlimited = planner.plan_without_limits(workers).policies

        def plan_within(limits: list[SharedLimit]) -> _LimitedPlan:
            policies = unlimited.copy()
            outcome, _ = planner.plan_within_limits(policies, limits, workers)
            return _LimitedPlan(policies, outcome)

        def present_amount() -> float:
            return given[0].amount if given else plan_within([boundless]).outcome.used[0]

        swept = _swept_limits(variation, present_amount)
        changes = variation.changes or [np.nan] * len(swept)
        rows = []
        previous_choices = None
        for limit, change in zip(swept, changes, strict=True):
            row: dict[str, Any] = {"vary": variation.name, "value": limit.amount, "change": change}
            try:
                plan = plan_within([limit, *others])
            except InfeasibleError as error:
                row |= {"status": "infeasible", "message": str(error)}
            except SolverError as error:
                row |= {"status": "failed", "message": str(error)}
            else:
                row |= _totals(plan, previous_choices)
                previous_choices = plan.policies.choice
            rows.append(row)
    items.notices[:] = dict.fromkeys(items.notices)  # each plan has added the same ones
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"items": "Int64", "cases_changed": "Int64"})


def _swept_limits(variation: Variation, present_amount: Callable[[], float]) -> list[SharedLimit]:
    """Return the limit at each amount. Changes are from the amount given, or from what the plan uses without it."""
    kind = KINDS[variation.name]
    if variation.cells is not None:
        return [kind(cell) for cell in variation.cells]
    base = present_amount()
    return [kind(base * (1 + change)) for change in variation.changes or ()]


def _totals(plan: _LimitedPlan, previous_choices: Array | None) -> dict[str, Any]:
    """Sum up one plan. `previous_choices` are the cases that won at the last amount that had a plan."""
    policies, outcome = plan
    return {
        "status": outcome.status,
        "message": "",
        "total_cost": np.nansum(policies.annual_cost),
        "limits_cost": outcome.cost,
        "used": outcome.used[0],
        "shadow_price": outcome.prices[0],
        "gap": outcome.gap,
        "items": np.isin(policies.status, PLANNED).sum(),
        "cases_changed": 0 if previous_choices is None else (policies.choice != previous_choices).sum(),
    }
