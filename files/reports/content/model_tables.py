"""A study of a declared model as a DataFrame that has its figure and its LaTeX."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pandas as pd

from ....formulations.layer.building import Declaration
from ....runners.models.frontier import Frontier
from ..formats.sensitivity import result_cells, sensitivity_as_latex
from ..formats.symbols import symbol
from ..formats.typeset import latex_text, tabular
from ..result import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 4


class ModelTable(pd.DataFrame):
    """What `Model.sweep`, `frontier` and `alpha_cuts` return. A table that is derived from it is a plain DataFrame.

    Examples
    --------
    >>> from termlot import Model
    >>> table = Model.bundled("epq").sweep("P=1700,3000", K=8, h=0.225, D=1300)
    >>> "toprule" in table.latex()
    True
    """

    _metadata = ["_chart", "_latex"]  # noqa: RUF012

    @functools.cached_property
    def figure(self) -> "Figure":
        """A matplotlib figure of the table, drawn when it is first read."""
        import matplotlib

        from ..charts.canvas import STYLE

        with matplotlib.rc_context(STYLE):
            return self._chart()

    def latex(self) -> str:
        """Write the table with your symbols in its head.

        Returns
        -------
        str
            A `tabular` for the package booktabs.
        """
        return self._latex()

    def __reduce__(self) -> tuple[Any, ...]:
        return pd.DataFrame, (pd.DataFrame(self),)  # the model's functions cannot be stored


def _table(frame: pd.DataFrame, chart: Chart, latex: Callable[[], str]) -> ModelTable:
    table = ModelTable(frame.copy())
    table._chart, table._latex = chart, latex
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
    """Return a sweep. One of a limit, or through uncertain values, has no layout of its own in LaTeX."""
    column = declared.study_column
    values = sweep.filter([column("value"), "value_2"])
    is_usual = column("case_changed") in sweep and all(pd.api.types.is_numeric_dtype(kind) for kind in values.dtypes)

    def latex() -> str:
        if is_usual:
            return sensitivity_as_latex(declared, sweep)
        heads = dict(zip(values, sweep.filter(["vary", "vary_2"]).iloc[0], strict=True))
        shown = [*values, "case", *declared.results, column("used"), column("shadow_price")]
        symbols = {name: f"${symbol(name)}$" for name in [*declared.parameters, *declared.results]}
        return _as_latex(
            sweep, {name: symbols.get(heads.get(name, name)) or _words(heads.get(name, name)) for name in shown}
        )

    return _table(sweep, functools.partial(draw_sweep, declared, sweep), latex)


def frontier_table(declared: Declaration, frontier: Frontier, second: str) -> ModelTable:
    points = frontier.table

    def chart() -> "Figure":
        from ..charts.tradeoffs import frontier_chart

        return frontier_chart(points, frontier.joined, declared.objective, second, f"{declared.name}: efficient points")

    heads = {"case": "Case"} if len(declared.cases) > 1 else {}
    heads |= {name: f"${symbol(name)}$" for name in declared.results}
    return _table(points, chart, functools.partial(_as_latex, points, heads))


def alpha_cuts_table(declared: Declaration, cuts: pd.DataFrame) -> ModelTable:
    def chart() -> "Figure":
        from ..charts.tradeoffs import membership_chart

        return membership_chart(cuts, _charted(declared), f"{declared.name}: the optimum by α-cut")

    heads = {"alpha": r"$\alpha$"}
    for name in [*declared.parameters, *declared.results]:
        heads |= {f"{name}_low": f"${{{symbol(name)}}}^L$", f"{name}_high": f"${{{symbol(name)}}}^U$"}
    return _table(cuts, chart, functools.partial(_as_latex, cuts, heads))


def _words(name: str) -> str:
    return latex_text(name.replace("_", " ").strip().capitalize())


def _as_latex(table: pd.DataFrame, heads: dict[str, str]) -> str:
    """Write those of some columns that a table has, under heads that are LaTeX already."""
    heads = {name: head for name, head in heads.items() if name in table}
    if (table["status"] != "optimal").any():
        heads["status"] = "Status"
    is_text = {name: pd.api.types.infer_dtype(table[name]) in ("string", "empty") for name in heads}
    columns = [
        [latex_text(cell) for cell in table[name].fillna("")]
        if is_text[name]
        else result_cells(table[name], table[name].dtype.kind == "i")
        for name in heads
    ]
    rows = [" & ".join(cells) + r" \\" for cells in [heads.values(), *zip(*columns, strict=True)]]
    return tabular("".join("l" if is_text[name] else "r" for name in heads), rows[0], rows[1:])
