"""The chart of a sweep: lines over the varied values, or a tornado chart if many columns are varied in turn."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....arrays import Array
from ....data.text import figures
from ..fields import PROFIT, change_words, objective_field
from ..problems import is_planned
from ..text import shortened
from ..views import Field
from .canvas import BLUE, LONG_NAME, ORANGE, empty_panels, has_labels, message_chart

_MOST_LINES = 12
_NO_MARKERS_FROM = 40  # points on a line
_LONGEST_TICK_LABEL = 24
_RING: dict[str, Any] = {"color": "black", "markerfacecolor": "none", "markersize": 10}
"""Marks a point at which another case wins."""


def sweep_chart(table: pd.DataFrame) -> Figure:
    """Draw the chart that suits a sweep's table."""
    if not is_planned(table).any():
        return message_chart(f"No row has a plan: {table['message'].iloc[0]}")
    if table["vary"].nunique() > 1:
        objective = objective_field(table)
        effect_name = "profit_change" if objective is PROFIT else "cost_change"
        return _tornado_chart(table, effect_name, objective.header.lower(), shortened(table["item"].iloc[0], LONG_NAME))
    return _item_line_chart(table)


def model_sweep_chart(table: pd.DataFrame, outcomes: dict[str, pd.Series], title: str) -> Figure:
    """Draw a declared model's sweep. The first of the `outcomes` is its objective, whose change is in `effect`."""
    if not is_planned(table).any():
        return message_chart(f"No row has an optimum: {table['message'].iloc[0]}")
    if table["vary"].nunique() > 1:
        return _tornado_chart(table, "effect", next(iter(outcomes)), title)
    fields = [Field(f"outcome {name}", name) for name in outcomes]
    return _line_chart(table.assign(**{field.name: outcomes[field.header] for field in fields}), fields, title)


def _item_line_chart(table: pd.DataFrame) -> Figure:
    """Draw two panels: for a limit the cost and the shadow price, and for an item its objective and its order."""
    is_limit_sweep = "total_cost" in table
    if is_limit_sweep:
        title = "All items"
        outcomes = [Field("total_cost", "Cost a year"), Field("shadow_price", "Shadow price")]
        table = table.assign(case_changed=table["cases_changed"].fillna(0) > 0)
    else:
        title = shortened(table["item"].iloc[0], LONG_NAME)
        outcomes = [objective_field(table), Field("order_quantity", "Order quantity")]
    return _line_chart(table, outcomes, title)


def _line_chart(table: pd.DataFrame, outcomes: list[Field], title: str) -> Figure:
    figure, panels = empty_panels(len(outcomes))
    for axes, outcome in zip(panels, outcomes, strict=True):
        _draw_outcome(axes, table, outcome)
    left = panels[0]
    if table["case_changed"].any():
        left.plot([], [], "o", label="Another case wins", **_RING)
    if has_labels(left):
        left.legend()
    left.set_title(title)
    return figure


def _draw_outcome(axes: Axes, table: pd.DataFrame, outcome: Field) -> None:
    """Draw one column against the varied values. In a grid, those are the second column's."""
    suffix = "_2" if "vary_2" in table else ""
    for label, rows in _lines(table):
        x = _positions(rows[f"value{suffix}"])
        y = rows[outcome.name]
        style = "o-" if len(x) < _NO_MARKERS_FROM else "-"
        axes.plot(x, y, style, markersize=4, label=label)
        case_changed = rows["case_changed"].to_numpy(bool)
        axes.plot(x[case_changed], y[case_changed], "o", **_RING)
    axes.set(xlabel=table[f"vary{suffix}"].iloc[0], ylabel=outcome.header)
    if x.dtype.kind == "U":  # text needs more room than numbers
        axes.tick_params("x", labelrotation=20)
    elif (x == x.round()).all():
        axes.locator_params("x", integer=True)


def _lines(table: pd.DataFrame) -> list[tuple[str | None, pd.DataFrame]]:
    """Split a grid into a labelled line for each value of its first column, thinned out evenly if too many."""
    if "vary_2" not in table:
        return [(None, table)]
    name = table["vary"].iloc[0]
    groups = list(table.groupby("value", sort=False))
    step = math.ceil(len(groups) / _MOST_LINES)
    return [(shortened(f"{name} = {figures.figure(value)}", LONG_NAME), rows) for value, rows in groups[::step]]


def _positions(values: pd.Series) -> pd.Series | Array:
    """Return numbers as they are, and text, such as terms, as categories."""
    numbers = pd.to_numeric(values, errors="coerce")
    if numbers.notna().all():
        return numbers
    return np.array([shortened(str(value), _LONGEST_TICK_LABEL) for value in values])


def _tornado_chart(table: pd.DataFrame, effect_name: str, objective: str, name: str) -> Figure:
    """Draw how each column's changes move the cost or profit, with the strongest column on top."""
    effects = table.pivot_table(values=effect_name, index="vary", columns="change", dropna=False)
    strengths = effects.abs().max(axis=1).fillna(0)
    effects = effects.iloc[np.argsort(strengths.to_numpy())]

    height = 1.5 + 0.36 * len(effects)  # inches for the frame, and for each bar
    figure = Figure(figsize=(8, height), layout="constrained")
    axes = figure.add_subplot()
    largest_change = max(abs(effects.columns)) or 1
    changes = [change for change in effects.columns if change]
    # Larger changes come first and are paler, so that the bars of smaller ones show on top of them.
    for change in sorted(changes, key=abs, reverse=True):
        relative_size = max(abs(change) / largest_change, 0.25)
        opacity = 1.15 - 0.7 * relative_size
        colour = ORANGE if change > 0 else BLUE
        axes.barh(effects.index, effects[change], label=change_words(change), color=colour, alpha=opacity)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set(xlabel=f"Change in {objective}", title=f"{name}: what matters most")
    axes.legend(loc="lower right")
    return figure
