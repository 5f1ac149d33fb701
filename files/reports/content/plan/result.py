"""A plan as a `Result`: its tables, its screen, and what is said beside a file or a pipe."""

import dataclasses

import pandas as pd

from .....data.text.figures import figure
from .....runners.planning.plan import Plan
from ...problems import is_planned, problem_lines
from ...result import Page, Result
from ...views import MOST_ROWS, Block, Heading, view
from .changes import change_lines
from .tables import delivery_view, limit_view, plan_fields, plan_rows, problem_rows
from .totals import WHAT_COSTS_HOLD, gap_words, steady_words, total_words

_PROBLEMS_IN_SUMMARY = 10
_PROBLEMS_ON_SCREEN = 50
_ITEMS_NAMED = 3  # of those that share a message


def plan_result(plan: Plan, source_name: str, with_cases: bool) -> Result:
    """Return what `termlot plan` gives. Only `with_cases` are the cases among its tables."""
    delivery_tables = {}
    if len(plan.deliveries):
        delivery_tables = {"deliveries": plan.deliveries, "schedule": plan.schedule}
    if len(plan.changes.columns):
        delivery_tables["changes"] = plan.changes
    tables = {"plan": plan.table}
    if with_cases:
        tables["cases"] = plan.cases
    tables |= {"limits": plan.limits, "problems": problem_rows(plan), **delivery_tables}
    return Result(
        title=f"Plan for {source_name}",
        tables=tables,
        complete=is_planned(plan.table).all(),
        screen=lambda: _screen(plan),
        summary=lambda: _summary(plan),
        json={
            "items": plan.table,
            "limits": plan.limits,
            **delivery_tables,
            "total_cost": plan.total_cost,
            "limits_cost": plan.limits_cost,
            "gap": plan.gap,
            "warnings": plan.warnings,
        },
        page=lambda: _page(plan),
    )


def _page(plan: Plan) -> Page:
    from .page import plan_page  # loads the explanations and their charts

    return plan_page(plan)


def _screen(plan: Plan) -> list[Block]:
    """Lay out the items, the deliveries, the limits, the totals and the problems."""
    first_rows = plan_rows(plan, MOST_ROWS)
    item_view = view(first_rows, plan_fields(plan))
    blocks: list[Block] = [dataclasses.replace(item_view, left_out=len(plan.table) - len(first_rows))]
    if len(plan.deliveries):
        blocks.append(delivery_view(plan))
    if len(plan.limits):
        blocks += [limit_view(plan), gap_words(plan)]
    blocks.append(total_words(plan))
    if (first_rows["annual_cost"] < 0).any():
        blocks.append(WHAT_COSTS_HOLD)
    blocks += steady_words(plan)
    problems = problem_lines(_merge_equal_messages(problem_rows(plan)), _PROBLEMS_ON_SCREEN)
    if problems:
        blocks += [Heading("Problems and notes"), *problems]
    if len(plan.changes.columns):
        blocks += [Heading("Changes to the kept plan"), *change_lines(plan.changes)]
    return blocks


def _merge_equal_messages(problems: pd.DataFrame) -> pd.DataFrame:
    """Make one row of those with the same message, so that a note on every item does not fill the screen."""
    names_by_message = problems.groupby(["status", "message"], sort=False)["item"].agg(list)
    labels = []
    for names in names_by_message:
        label = ", ".join(names[:_ITEMS_NAMED])
        if len(names) > _ITEMS_NAMED:
            label += f" and {len(names) - _ITEMS_NAMED:,} more"
        labels.append(label)
    return names_by_message.reset_index().assign(item=labels)


def _summary(plan: Plan) -> list[str]:
    """Return what is said beside a file or a pipe: the rows without a plan, the limits and the totals."""
    unplanned = plan.table[~is_planned(plan.table)]
    lines = problem_lines(unplanned, _PROBLEMS_IN_SUMMARY)
    for limit, row in zip(plan._source.limits, plan.limits.to_dict("records"), strict=True):
        lines.append(f"{limit.title}: {figure(row['used'])} of {figure(row['amount'])} used; {row['meaning']}.")
    if len(plan.limits):
        lines.append(gap_words(plan))
    changes = change_lines(plan.changes) if len(plan.changes.columns) else []
    return [*lines, total_words(plan), *steady_words(plan), *changes]
