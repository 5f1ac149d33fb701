"""Charts, drawn without pyplot and so without a screen or global state."""

import io
import itertools
import math
import textwrap
import warnings
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from ..data.figures import amount
from ..data.figures import figure as figure_words
from ..data.spelling.terms import parse_terms
from ..runners.cases.picking import PLANNED
from ..runners.studies.explanation import Explanation
from ..runners.studies.sentences import way_in
from .day_charts import draw_deliveries, draw_replay, draw_sample, draw_service
from .plans import pay_words
from .studies import change_words
from .text import shortened

_COLOURS = ["#0b6aa2", "#d9730d", "#2e8b57", "#a23b72", "#6b5bb3", "#777777"]
_STYLE: Any = {
    "text.parse_math": False,  # an item's name may hold dollar signs
    "axes.prop_cycle": cycler(color=_COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.hashsalt": "termlot",
}
_PANEL = (5.4, 3.9)
_MOST_FITS, _MOST_LINES = 24, 12


def _panels(count: int, across: int = 2) -> tuple[Figure, Any]:
    across = min(count, across)
    down = math.ceil(count / across)
    chart = Figure(figsize=(_PANEL[0] * across, _PANEL[1] * down), layout="constrained")
    return chart, [chart.add_subplot(down, across, place + 1) for place in range(count)]


def _message(text: str) -> Figure:
    chart = Figure(figsize=(2 * _PANEL[0], 2))
    chart.text(0.03, 0.5, textwrap.fill(shortened(text, 500), 110), va="center")
    return chart


def _objective(table: Any) -> tuple[str, str]:
    priced = np.any(pd.notna(table["annual_profit"]))
    return ("annual_profit", "Profit a year") if priced else ("annual_cost", "Cost a year")


def _draw_cycles(axes: Any, explanation: Explanation) -> None:
    policy, curves = explanation.policy, explanation.curves
    name, label = _objective(policy)
    discounts = explanation.cases.groupby("pay_day")["discount"].max()
    if "way" not in curves:
        curves = curves.assign(way=[pay_words(day, discounts.get(day, 0)) for day in curves["pay_day"]])
    for colour, (words, way) in zip(itertools.cycle(_COLOURS), curves.groupby("way", sort=False)):
        cycle, value = way["cycle_days"].to_numpy(), way[name].to_numpy()
        axes.plot(cycle, value, ":", color=colour, linewidth=1)
        allowed = np.where(way["breaks"] == "", value, np.nan)
        axes.plot(cycle, allowed, color=colour, label=f"Pay {shortened(str(words), 40)}")
        cases = way["case"].to_numpy()
        edges = np.flatnonzero((cases[1:] != cases[:-1]) & np.isfinite(value[1:] + value[:-1]))
        axes.plot(cycle[edges + 1], value[edges + 1], "|", color=colour, markersize=13, markeredgewidth=1.5)
    axes.plot([], [], "|", color="#555555", markersize=10, markeredgewidth=1.5, label="Case boundary")
    if (curves["breaks"] != "").any():
        axes.plot([], [], ":", color="#555555", linewidth=1, label="Breaks a rule")
    best = f"The plan: {amount(policy['order_quantity'])} units"
    axes.plot(policy["cycle_days"], policy[name], "o", color="black", label=best)
    axes.set(xlabel="Days between orders", ylabel=label, title=f"{shortened(explanation.item, 28)}: each way to pay")
    axes.legend()


def _draw_stock(axes: Any, explanation: Explanation) -> None:
    policy, (day, stock) = explanation.policy, explanation.stock.to_numpy().T
    axes.plot(day, stock)
    axes.fill_between(day, stock.clip(0), alpha=0.12, linewidth=0)
    if stock.min() < -1e-6 * stock.max():
        axes.fill_between(
            day, stock.clip(None, 0), color=_COLOURS[3], alpha=0.3, linewidth=0, label="Customers waiting"
        )
    way = way_in(policy["case"]) or ""
    split = [each for each in parse_terms(policy["terms"]).ways if each.words() == way and len(each.instalments) > 1]
    days = [due for due, _ in split[0].instalments] if split else [policy["pay_day"]]
    dates = [
        due + later for later in (0, policy["cycle_days"]) for due in days if 0 <= due + later <= max(day[-1], due)
    ]
    for number, each in enumerate(dates):
        label = None if number else "Instalments" if len(days) > 1 else f"Payment, {way or pay_words(days[0])}"
        axes.axvline(each, color=_COLOURS[1], linestyle="--", label=label)
    axes.axhline(0, color="#555555", linewidth=0.6)
    axes.set(xlabel="Days from the first delivery", ylabel="Units", title="Stock over two cycles")
    axes.set_ylim(top=1.25 * stock.max())
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper right", frameon=True, edgecolor="white", framealpha=0.9)


def _replay(days: pd.DataFrame) -> Figure:
    items = [rows for _, rows in itertools.islice(days.groupby("item", sort=False), _MOST_FITS)]
    if not items:
        return _message("No item could be replayed.")
    chart = Figure(figsize=(2 * _PANEL[0], 2.4 * len(items)), layout="constrained")
    for place, rows in enumerate(items, 1):
        draw_replay(chart.add_subplot(len(items), 1, place), rows)
    return chart


def _explanation(explanation: Explanation, wanted: slice = slice(None)) -> Figure:
    """The reasons on the left, and the stock on the right."""
    if len(explanation.service):
        parts = [draw_service, draw_sample][wanted]
    elif len(explanation.curves) or len(explanation.deliveries):
        parts = [_draw_cycles if len(explanation.curves) else draw_deliveries, _draw_stock][
            : 1 + bool(len(explanation.stock))
        ][wanted]
    else:
        return _message(f"{explanation.item}: {explanation.sentences[0]}")
    chart, panels = _panels(len(parts))
    for part, axes in zip(parts, panels, strict=True):
        part(axes, explanation)
    return chart


def _tornado(table: pd.DataFrame) -> Figure:
    name, label = _objective(table)
    effects = table.pivot_table(f"{name.removeprefix('annual_')}_change", "vary", "change", dropna=False)
    effects = effects.iloc[np.argsort(effects.abs().max(axis=1).fillna(0).to_numpy())]
    chart = Figure(figsize=(8, 1.5 + 0.36 * len(effects)), layout="constrained")
    axes, largest = chart.add_subplot(), max(abs(effects.columns)) or 1
    for change in sorted((each for each in effects.columns if each), key=abs, reverse=True):
        look = {"color": _COLOURS[change > 0], "alpha": 1.15 - 0.7 * max(abs(change) / largest, 0.25)}
        axes.barh(effects.index, effects[change], label=change_words(change), **look)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set(xlabel=f"Change in {label.lower()}", title=f"{shortened(table['item'].iloc[0], 40)}: what matters most")
    axes.legend(loc="lower right")
    return chart


def _positions(values: pd.Series) -> Any:
    """Numbers as they are, and text, such as terms, as categories."""
    numbers = pd.to_numeric(values, errors="coerce")
    return numbers if numbers.notna().all() else np.array([shortened(str(each), 24) for each in values])


def _sweep(table: pd.DataFrame) -> Figure:
    if not table["status"].isin(PLANNED).any():
        return _message(f"No row has a plan: {table['message'].iloc[0]}")
    if table["vary"].nunique() > 1:
        return _tornado(table)
    if limit := "total_cost" in table:
        shown = [("total_cost", "Cost a year"), ("shadow_price", "Shadow price")]
        table = table.assign(case_changed=table["cases_changed"].fillna(0) > 0)
    else:
        shown = [_objective(table), ("order_quantity", "Order quantity")]
    suffix = "_2" * ("vary_2" in table)
    lines = list(table.groupby("value", sort=False)) if suffix else [(None, table)]
    chart, panels = _panels(2)
    for axes, (name, label) in zip(panels, shown, strict=True):
        for value, line in lines[:: math.ceil(len(lines) / _MOST_LINES)]:
            x, y, new = _positions(line[f"value{suffix}"]), line[name], line["case_changed"].to_numpy(bool)
            legend = shortened(f"{table['vary'].iloc[0]} = {figure_words(value)}", 40) if suffix else None
            axes.plot(x, y, "o-" if len(x) < 40 else "-", markersize=4, label=legend)
            axes.plot(x[new], y[new], "o", color="black", markerfacecolor="none", markersize=10)
        axes.set(xlabel=table[f"vary{suffix}"].iloc[0], ylabel=label)
        if x.dtype.kind == "U":
            axes.tick_params("x", labelrotation=20)
    if table["case_changed"].any():
        panels[0].plot([], [], "o", color="black", markerfacecolor="none", markersize=10, label="Another case wins")
    if panels[0].get_legend_handles_labels()[0]:
        panels[0].legend()
    panels[0].set_title("All items" if limit else shortened(table["item"].iloc[0], 40))
    return chart


def _fit(fit: Any) -> Figure:
    rows = fit.table.head(_MOST_FITS).to_dict("records")
    chart, panels = _panels(len(rows), 2 if len(rows) < 5 else 3)
    for axes, row in zip(panels, rows, strict=True):
        own = fit.curves[fit.curves["item"] == row["item"]]
        age = np.append(0, own["age_days"])
        axes.step(age, 100 * np.append(1, own["observed"]), where="post", label="Records (Kaplan–Meier)")
        if row["status"] == "fitted":
            axes.plot(age, 100 * np.append(1, own["fitted"]), label=f"Fit: {row['model']}")
        axes.set(xlabel="Age in days", ylabel="Still sound, %", title=shortened(row["item"], 40))
        axes.legend()
    if len(fit.table) > len(rows):
        chart.suptitle(f"The first {len(rows)} of {len(fit.table):,} items")
    return chart


_CHARTS: dict[str, Any] = {
    "explanation": _explanation,
    "cycles": lambda explanation: _explanation(explanation, slice(1)),
    "stock": lambda explanation: _explanation(explanation, slice(1, 2)),
    "replay": _replay,
    "sweep": _sweep,
    "fit": _fit,
}


def draw(name: str, subject: Any, kind: str) -> bytes:
    """One of the charts, as the content of a png, svg or pdf file."""
    content = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        matplotlib.rcParams["svg.fonttype"] = "none"  # the viewer's fonts know more scripts than the bundled one
        _CHARTS[name](subject).savefig(content, format=kind, dpi=110)
    return content.getvalue()
