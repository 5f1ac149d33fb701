"""The plan on the recorded sales, as people read it."""

import functools
import itertools
from typing import TYPE_CHECKING

import pandas as pd

from ...data.text.figures import amount, money
from ...data.text.messages import count
from ...files.reports.fields import ITEM, RULE_NAMES, THROWN
from ...files.reports.problems import problem_lines
from ...files.reports.result import Chart, Result
from ...files.reports.views import Block, Field, view
from .comparison import FIELDS, comparisons_of, with_costs_and_gains
from .replay import NOT_ORDERED, Replay

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ITEM_FIELDS = [*FIELDS[:3], THROWN, Field("orders", "Orders", amount), *FIELDS[3:]]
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
    replayed = with_costs_and_gains(table)
    of_the_item = [name for name in (ITEM.name, THROWN.name) if name in replayed]
    replayed[of_the_item] = replayed[of_the_item].where(replayed["rule"] == "plan")
    return [view(replayed, [ITEM, *ITEM_FIELDS]), *_summary(table)]


def _summary(table: pd.DataFrame) -> list[str]:
    """Set the plan beside each other rule, and end with the difference."""
    lines = problem_lines(table[table["status"] != "replayed"])
    for comparison in comparisons_of(table):
        for row in comparison.totals.to_dict("records"):
            label = f"{RULE_NAMES[row['rule']]}, {count(comparison.item_count, 'item')}"
            fill_rate = f"fill rate {row['fill_rate']:.1%} (lowest {row['lowest_fill_rate']:.1%})"
            gains = f", less {money(row['gains'])} of discounts and interest" if row["gains"] else ""
            cost = f"cost with the lost margin {money(row['costs'])} a year{gains}"
            outcome = f"profit {money(row['annual_profit'])} a year" if comparison.is_priced else cost
            lines.append(f"{label}: median {fill_rate}, waste {row['spoiled_share']:.1%}; {outcome}.")
        lines.append(comparison.verdict())
    return lines


def _chart(days: pd.DataFrame) -> "Figure":
    from .chart import replay_chart

    return replay_chart(days)


def _chart_for_each_item(days: pd.DataFrame) -> list[Chart]:
    first_items = itertools.islice(days.groupby("item", sort=False), _MOST_CHARTS_ON_A_PAGE)
    return [functools.partial(_chart, item_days) for _, item_days in first_items]
