"""A study of a declared model as a DataFrame that has its figure."""

import functools
from typing import TYPE_CHECKING, Any

import pandas as pd

from ....formulations.layer.building import Declaration
from ....runners.models.frontier import Frontier
from ..result import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 4


class ModelTable(pd.DataFrame):
    """What the sweeps, `frontier` and `alpha_cuts` return. A table that is derived from it is a plain DataFrame.

    `Model.latex` or `Game.latex` writes either for a paper.

    Examples
    --------
    >>> from termlot import Model
    >>> table = Model.bundled("epq").sweep("P=1700,3000", K=8, h=0.225, D=1300)
    >>> table.figure.axes[0].get_xlabel()
    'P'
    """

    _metadata = ["_chart"]  # noqa: RUF012

    @functools.cached_property
    def figure(self) -> "Figure":
        """A matplotlib figure of the table, drawn when it is first read."""
        from ..charts.canvas import styled

        return styled(self._chart)

    def __reduce__(self) -> tuple[Any, ...]:
        return pd.DataFrame, (pd.DataFrame(self),)  # the model's functions cannot be stored


def charted_table(frame: pd.DataFrame, chart: Chart) -> ModelTable:
    table = ModelTable(frame.copy())
    table._chart = chart
    return table


def _charted(declared: Declaration) -> list[str]:
    """Name the results that get a panel: the objective, and the first decisions that are one number."""
    decisions = [name for name in declared.decisions if name not in declared.lengths and name not in declared.held]
    return [declared.objective, *decisions][:_MOST_PANELS]


def draw_sweep(declared: Declaration, sweep: pd.DataFrame) -> "Figure":
    """Draw a sweep as the built-in model's is drawn. Of several rows of parameters, it shows the first."""
    from ..charts.sweep import model_sweep_chart

    title = declared.name
    if "row" in sweep:
        title += f", row {sweep['row'].iloc[0]}"
        sweep = sweep[sweep["row"] == sweep["row"].iloc[0]]
    column = declared.study_column
    labels = ["vary", "value", "change", "vary_2", "value_2", "case_changed"]
    table = pd.DataFrame({name: sweep[column(name)] for name in labels if column(name) in sweep})
    table = table.assign(status=sweep["status"], message=sweep["message"])
    varied = set(sweep.filter(["vary", "vary_2"]).stack())
    outcomes = {name: sweep[name] for name in _charted(declared) if name in sweep and name not in varied}
    if column("cases_changed") in sweep:
        table["case_changed"] = sweep[column("cases_changed")].fillna(0) > 0
        outcomes = {declared.objective: sweep[declared.objective], "Shadow price": sweep[column("shadow_price")]}
    else:
        table["effect"] = sweep[column(f"{declared.objective}_change")]
    return model_sweep_chart(table, outcomes, title)


def sweep_table(declared: Declaration, sweep: pd.DataFrame) -> ModelTable:
    return charted_table(sweep, functools.partial(draw_sweep, declared, sweep))


def frontier_table(declared: Declaration, frontier: Frontier, second: str) -> ModelTable:
    points = frontier.table

    def chart() -> "Figure":
        from ..charts.tradeoffs import frontier_chart

        return frontier_chart(points, frontier.joined, declared.objective, second, f"{declared.name}: efficient points")

    return charted_table(points, chart)


def alpha_cuts_table(declared: Declaration, cuts: pd.DataFrame) -> ModelTable:
    def chart() -> "Figure":
        from ..charts.tradeoffs import membership_chart

        return membership_chart(cuts, _charted(declared), f"{declared.name}: the optimum by α-cut")

    return charted_table(cuts, chart)
