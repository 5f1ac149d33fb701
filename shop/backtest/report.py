"""The plan on the recorded sales, as people read it."""

import functools
import itertools
from typing import TYPE_CHECKING

import pandas as pd

from ...data.text.figures import amount, money
from ...data.text.messages import count
from ...files.reports.fields import COST, FILL_RATE, ITEM, PROFIT, RULE, RULE_NAMES, WASTE
from ...files.reports.problems import problem_lines
from ...files.reports.result import Chart, Result
from ...files.reports.views import Block, Field, view
from .replay import NOT_ORDERED, Replay

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIELDS = [ITEM, RULE, FILL_RATE, WASTE, Field("orders", "Orders", amount), COST, PROFIT]
_MOST_CHARTS_ON_A_PAGE = 200


def replay_result(replay: Replay) -> Result:
    """Return what `termlot replay` gives."""
    return Result(
        title="The plan on the recorded sales",
        tables={"items": replay.items, "days": replay.days},
        complete=replay.items["status"].isin(["replayed", NOT_ORDERED]).all(),
        screen=lambda: _screen(replay.items),
        summary=lambda: _summary(replay.items),
        chart=lambda: _chart(replay.days),
        page_charts=lambda: _chart_for_each_item(replay.days),
    )


def _screen(table: pd.DataFrame) -> list[Block]:
    """Lay out each item's plan, which alone bears the item's name, and under it the other rules."""
    replayed = table[table["status"] == "replayed"]
    names = replayed["item"].where(replayed["rule"] == "plan")
    return [view(replayed.assign(item=names), _FIELDS), *_summary(table)]


def _summary(table: pd.DataFrame) -> list[str]:
    """Sum up each rule over its items. Units of different items are not added up, so the shares are medians."""
    is_replayed = table["status"] == "replayed"
    lines = problem_lines(table[~is_replayed])
    for rule, rows in table[is_replayed].groupby("rule", sort=False):
        label = f"{RULE_NAMES[str(rule)]}, {count(len(rows), 'item')}"
        fill_rate = f"fill rate {rows['fill_rate'].median():.1%} (lowest {rows['fill_rate'].min():.1%})"
        waste = f"waste {rows['spoiled_share'].median():.1%}"
        cost = f"cost {money(rows['annual_cost'].sum())} a year"
        lines.append(f"{label}: median {fill_rate}, {waste}; {cost}.")
    return lines


def _chart(days: pd.DataFrame) -> "Figure":
    from .chart import replay_chart

    return replay_chart(days)


def _chart_for_each_item(days: pd.DataFrame) -> list[Chart]:
    first_items = itertools.islice(days.groupby("item", sort=False), _MOST_CHARTS_ON_A_PAGE)
    return [functools.partial(_chart, item_days) for _, item_days in first_items]
