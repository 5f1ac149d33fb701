"""What each command has to give, in one form that the screen and every kind of file are made from."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..runners.cases.picking import PLANNED
from ..runners.morning.replay import Replay
from ..runners.morning.today import Order
from ..runners.planning.plan import Plan
from ..runners.studies.explanation import Explanation
from ..runners.studies.reproduction import summarise
from . import orders, plans, studies
from .views import Block

if TYPE_CHECKING:
    from ..forecasting.decay import DecayFit


@dataclass(frozen=True)
class Result:
    """`tables` are a workbook's sheets. A CSV file holds the first, and so does a pipe unless `piped` names another.

    `summary` is said where the `screen` is not shown; `prose` is shown even in a pipe. `chart` names a function of
    `charts` and its argument, so that the plotting library is loaded only on demand. A page shows the `pictures`
    in its place, if there are any.
    """

    title: str
    tables: dict[str, pd.DataFrame]
    complete: bool
    screen: Callable[[], list[Block]]
    summary: Callable[[], list[str]] = list
    json: dict[str, Any] = field(default_factory=dict)
    chart: tuple[str, Any] | None = None
    plan: Plan | None = None
    order: Order | None = None
    pictures: Callable[[], list[tuple[str, Any]]] = list
    piped: str | None = None
    prose: bool = False


def of_plan(plan: Plan, source: str, with_cases: bool) -> Result:
    cases = {"cases": plan.cases} if with_cases else {}
    numbers = {"total_cost": plan.total_cost, "limits_cost": plan.limits_cost, "gap": plan.gap}
    shared = {"deliveries": plan.deliveries, "schedule": plan.schedule} if len(plan.deliveries) else {}
    return Result(
        f"Plan for {source}",
        {"plan": plan.table, **cases, "limits": plan.limits, "problems": plans.problems(plan), **shared},
        plan.table["status"].isin(PLANNED).all(),
        lambda: plans.plan_screen(plan),
        lambda: plans.plan_summary(plan),
        json={"items": plan.table, "limits": plan.limits, **shared, **numbers, "warnings": plan.warnings},
        plan=plan,
    )


def of_explanation(explanation: Explanation, with_curves: bool) -> Result:
    tables = {name: getattr(explanation, name) for name in ("cases", "costs", *["curves"] * with_curves, "stock")}
    tables |= {name: table for name in ("service", "deliveries") if len(table := getattr(explanation, name))}
    tables = tables if len(explanation.cases.columns) else {"deliveries": explanation.deliveries} | tables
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


def of_order(order: Order) -> Result:
    return Result(
        f"Order for {orders.long_date(order.date)}",
        {"items": order.items, "orders": order.orders},
        order.items["status"].isin(PLANNED).all(),
        lambda: orders.order_screen(order),
        lambda: orders.order_summary(order),
        json={"date": order.date, "items": order.items, "orders": order.orders, "warnings": order.warnings},
        order=order,
    )


def of_replay(replay: Replay) -> Result:
    return Result(
        "The plan on the recorded sales",
        {"items": replay.items, "days": replay.days},
        (replay.items["status"] == "replayed").all(),
        lambda: studies.replay_screen(replay),
        lambda: studies.replay_summary(replay),
        chart=("replay", replay.days),
        pictures=lambda: [
            ("replay", days) for _, days in itertools.islice(replay.days.groupby("item", sort=False), 200)
        ],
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
