"""A declared model's efficient frontier, and the membership of its optimum."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ....arrays import Array
from ..text import shortened
from .canvas import BLUE, LIGHT_GREY, LONG_NAME, empty_panels, message_chart


def frontier_chart(table: pd.DataFrame, joined: Array, objective: str, second: str, title: str) -> Figure:
    """Draw each point in its case's colour, with a line to the next where they are `joined`."""
    figure, (axes,) = empty_panels(1)
    x, y = table[second].to_numpy(), table[objective].to_numpy()
    for place in np.flatnonzero(joined).tolist():
        axes.plot(x[place : place + 2], y[place : place + 2], color=LIGHT_GREY, linewidth=1)
    for case, rows in table.groupby("case", sort=False):
        axes.plot(rows[second], rows[objective], "o", markersize=5, label=shortened(str(case), LONG_NAME))
    if table["case"].nunique() > 1:
        axes.legend()
    axes.set(xlabel=second, ylabel=objective, title=title)
    return figure


def membership_chart(table: pd.DataFrame, names: Sequence[str], title: str) -> Figure:
    """Draw each level's range of some results, which together are the outline of a fuzzy number."""
    cuts = table.dropna(subset=f"{names[0]}_low").sort_values("alpha")
    if cuts.empty:
        return message_chart(f"No cut has a range: {table['message'].iloc[0]}")
    figure, panels = empty_panels(len(names))
    for axes, name in zip(panels, names, strict=True):
        low, high, alpha = (cuts[column].to_numpy() for column in (f"{name}_low", f"{name}_high", "alpha"))
        axes.fill_betweenx(alpha, low, high, color=BLUE, alpha=0.12, linewidth=0)
        axes.plot([*low, *high[::-1]], [*alpha, *alpha[::-1]], "o-", color=BLUE, markersize=4, clip_on=False)
        axes.locator_params("x", integer=bool((np.append(low, high) % 1 == 0).all()), min_n_ticks=1)
        axes.set(xlabel=name, ylabel="α", ylim=(0, 1.03))
    panels[0].set_title(title)
    return figure
