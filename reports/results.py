"""What each command has to give, in one form that the screen and every kind of file are made from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..runners.cases.picking import PLANNED
from ..runners.planning.pipeline import Plan
from ..runners.studies.explanation import Explanation
from ..runners.studies.reproduction import summarise
from . import plans, studies
from .views import Block

if TYPE_CHECKING:
    from ..data.estimates.decay import DecayFit


@dataclass(frozen=True)
class Result:
    """`tables` are a workbook's sheets. A CSV file holds the first, and so does a pipe unless `piped` names another.

    `summary` is said where the `screen` is not shown; `prose` is shown even in a pipe. `chart` names a function of
    `charts` and its argument, so that the plotting library is loaded only on demand.
    """

    title: str
    tables: dict[str, pd.DataFrame]
    complete: bool
    screen: Callable[[], list[Block]]
    summary: Callable[[], list[str]] = list
    json: dict[str, Any] = field(default_factory=dict)
    chart: tuple[str, Any] | None = None
    plan: Plan | None = None
    piped: str | None = None
    prose: bool = False


def of_plan(plan: Plan, source: str) -> Result:
    numbers = {"total_cost": plan.total_cost, "limits_cost": plan.limits_cost, "gap": plan.gap}
    return Result(
        f"Plan for {source}",
        {"plan": plan.table, "cases": plan.cases, "limits": plan.limits, "problems": plans.problems(plan)},
        plan.table["status"].isin(PLANNED).all(),
        lambda: plans.plan_screen(plan),
        lambda: plans.plan_summary(plan),
        json={"items": plan.table, "limits": plan.limits, **numbers, "warnings": plan.warnings},
        plan=plan,
    )


def of_explanation(explanation: Explanation) -> Result:
    tables = {name: getattr(explanation, name) for name in ("cases", "costs", "curves", "stock")}
    return Result(
        f"Why this plan for {explanation.item}",
        tables | {"sentences": pd.DataFrame({"sentence": explanation.sentences})},
        explanation.policy["status"] in PLANNED,
        lambda: plans.explanation_screen(explanation),
        json={"item": explanation.item, "sentences": explanation.sentences, **tables},
        chart=("explanation", explanation),
        prose=True,
    )


def of_sweep(table: pd.DataFrame) -> Result:
    return Result(
        "What if",
        {"sweep": table},
        table["status"].isin(PLANNED).all(),
        lambda: studies.sweep_screen(table),
        lambda: studies.sweep_problems(table),
        chart=("sweep", table),
    )


def of_comparison(table: pd.DataFrame) -> Result:
    return Result(
        "The plan beside the formulas",
        {"comparison": table},
        (table["status"][table["rule"] == "plan"] == "optimal").all(),
        lambda: studies.comparison_screen(table),
        lambda: studies.comparison_summary(table),
    )


def of_reproduction(table: pd.DataFrame, whole: bool) -> Result:
    """Over all models, that one has no optimum is a finding, not a row left undone."""
    return Result(
        "Published tables beside the solver",
        {"rows": table, "summary": summarise(table)},
        (table["status"] != "failed" if whole else table["status"] == "optimal").all(),
        lambda: studies.reproduction_screen(table, whole),
        lambda: studies.reproduction_summary(table),
        piped="summary" if whole else None,
    )


def of_fit(fit: "DecayFit") -> Result:
    return Result(
        "Decay fitted to records",
        {"decay": fit.table, "models": fit.models, "curves": fit.curves},
        (fit.table["status"] == "fitted").all(),
        lambda: studies.fit_screen(fit.table),
        lambda: studies.fit_notes(fit.table),
        chart=("fit", fit),
    )
