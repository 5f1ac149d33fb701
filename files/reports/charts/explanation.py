"""The two panels of an explanation: the reasons for the plan, and the stock over time."""

import itertools
from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....data.purchasing.terms import PaymentOption
from ....data.text.figures import amount, money
from ....runners.studies.explanation import Explained
from ..fields import COST, PROFIT, objective_field, pay_words
from ..text import shortened
from .canvas import (
    DARK_GREY,
    LINE_COLOURS,
    LONG_NAME,
    ORANGE,
    PLUM,
    SHORT_NAME,
    draw_zero_line,
    empty_panels,
    has_labels,
    message_chart,
)

REASONS = slice(0, 1)
STOCK = slice(1, 2)

_Drawing = Callable[[Axes, Explained], None]
"""Fills one panel."""
_NO_BACKLOG = 1e-6  # as a share of the peak stock; less is rounding
_ROOM_FOR_LEGEND = 1.25  # the height of the stock's panel, over the peak


def explanation_chart(explanation: Explained, wanted: slice = slice(None)) -> Figure:
    """Draw the `REASONS` on the left and the `STOCK` on the right, or the `wanted` one; or say why there is no plan."""
    drawings = _drawings_for(explanation)
    if not drawings:
        return message_chart(f"{explanation.item}: {explanation.sentences[0]}")
    drawings = drawings[wanted]
    figure, panels = empty_panels(len(drawings))
    for draw, axes in zip(drawings, panels, strict=True):
        draw(axes, explanation)
    return figure


def _drawings_for(explanation: Explained) -> list[_Drawing]:
    """Choose the panels by how the item is planned: by the day, on its own, or with its supplier."""
    if len(explanation.service):
        return [_draw_service, _draw_simulated_stock]
    drawings: list[_Drawing] = []
    if len(explanation.curves):
        drawings.append(_draw_cycles)
    elif len(explanation.deliveries):
        drawings.append(_draw_other_deliveries)
    if drawings and len(explanation.stock):
        drawings.append(_draw_stock)
    return drawings


def _title(explanation: Explained, subject: str) -> str:
    return f"{shortened(explanation.item, SHORT_NAME)}: {subject}"


def _draw_cycles(axes: Axes, explanation: Explained) -> None:
    """Draw the yearly cost or profit against the cycle, with a line for each way to pay."""
    policy = explanation.policy
    objective = PROFIT if pd.notna(policy["annual_profit"]) else COST
    curves = _with_ways(explanation)
    for colour, (way, curve) in zip(itertools.cycle(LINE_COLOURS), curves.groupby("way", sort=False)):
        label = f"Pay {shortened(str(way), LONG_NAME)}"
        _draw_one_way(axes, curve, objective.name, colour, label)

    # Lines without points only add to the legend.
    axes.plot([], [], "|", color=DARK_GREY, markersize=10, markeredgewidth=1.5, label="Case boundary")
    if (curves["breaks"] != "").any():
        axes.plot([], [], ":", color=DARK_GREY, linewidth=1, label="Breaks a rule")
    plan_label = f"The plan: {amount(policy['order_quantity'])} units"
    axes.plot(policy["cycle_days"], policy[objective.name], "o", color="black", label=plan_label)
    axes.set(xlabel="Days between orders", ylabel=objective.header, title=_title(explanation, "each way to pay"))
    axes.legend()


def _with_ways(explanation: Explained) -> pd.DataFrame:
    """Return the curves with the words for each point's way to pay in `way`."""
    curves = explanation.curves
    if "way" in curves:
        return curves
    discount_by_day = explanation.cases.groupby("pay_day")["discount"].max()
    return curves.assign(way=[pay_words(day, discount_by_day.get(day, 0)) for day in curves["pay_day"]])


def _draw_one_way(axes: Axes, curve: pd.DataFrame, column: str, colour: str, label: str) -> None:
    """Draw a curve, dotted where it breaks a rule, and with a tick wherever its case changes."""
    cycles = curve["cycle_days"].to_numpy()
    values = curve[column].to_numpy()
    axes.plot(cycles, values, ":", color=colour, linewidth=1)
    allowed_values = np.where(curve["breaks"] == "", values, np.nan)
    axes.plot(cycles, allowed_values, color=colour, label=label)

    cases = curve["case"].to_numpy()
    case_changes = cases[1:] != cases[:-1]
    both_finite = np.isfinite(values[1:] + values[:-1])
    boundaries = np.flatnonzero(case_changes & both_finite) + 1
    axes.plot(cycles[boundaries], values[boundaries], "|", color=colour, markersize=13, markeredgewidth=1.5)


def _draw_stock(axes: Axes, explanation: Explained) -> None:
    """Draw the stock and the backlog over two cycles, with the days of payment."""
    days, stock = explanation.stock.to_numpy().T
    axes.plot(days, stock)
    axes.fill_between(days, stock.clip(0), alpha=0.12, linewidth=0)
    if stock.min() < -_NO_BACKLOG * stock.max():
        axes.fill_between(days, stock.clip(None, 0), color=PLUM, alpha=0.3, linewidth=0, label="Customers waiting")
    _draw_payments(axes, explanation.policy, explanation._way, last_day=days[-1])
    draw_zero_line(axes)
    axes.set(xlabel="Days from the first delivery", ylabel="Units", title="Stock over two cycles")
    axes.set_ylim(top=_ROOM_FOR_LEGEND * stock.max())
    if has_labels(axes):
        axes.legend(loc="upper right", frameon=True, edgecolor="white", framealpha=0.9)


def _draw_payments(axes: Axes, policy: pd.Series, way: PaymentOption, last_day: float) -> None:
    """Mark the payments from day 0 on: all of the first order's, and those of the second up to `last_day`."""
    due_days = [day for day, _ in way.instalments] if len(way.instalments) > 1 else [policy["pay_day"]]
    marked_days = []
    for delivery_day in (0, policy["cycle_days"]):
        for due_day in due_days:
            day = due_day + delivery_day
            if 0 <= day <= max(last_day, due_day):
                marked_days.append(day)
    if not marked_days:
        return
    label = (
        "Instalments" if len(due_days) > 1 else f"Payment, {pay_words(due_days[0]) if way.is_plain else way.words()}"
    )
    for number, day in enumerate(marked_days):
        axes.axvline(day, color=ORANGE, linestyle="--", label=label if number == 0 else None)


def _draw_service(axes: Axes, explanation: Explained) -> None:
    """Draw the yearly cost or profit against the fill rate."""
    curve = explanation.service
    objective = objective_field(curve)
    axes.plot(100 * curve["fill_rate"], curve[objective.name], ".-")
    chosen = curve[curve["chosen"]].iloc[0]
    label = f"The plan: {chosen['fill_rate']:.1%}"
    axes.plot(100 * chosen["fill_rate"], chosen[objective.name], "o", color="black", label=label)
    axes.set(xlabel="Fill rate, %", ylabel=objective.header, title=_title(explanation, "what service costs"))
    axes.legend()


def _draw_simulated_stock(axes: Axes, explanation: Explained) -> None:
    """Draw each evening's stock of an item that is planned by the day."""
    days, stock = explanation.stock.to_numpy().T
    axes.step(days, stock, where="mid")
    axes.fill_between(days, stock, step="mid", alpha=0.12, linewidth=0)
    draw_zero_line(axes)
    axes.set(xlabel="Days", ylabel="Units in the evening", title="Stock in some simulated weeks")


def _draw_other_deliveries(axes: Axes, explanation: Explained) -> None:
    """Draw a bar for what each possible alternative would cost more."""
    possible = explanation.deliveries.dropna()
    bars = axes.barh(possible["deliveries"], possible["extra_cost"])
    axes.bar_label(bars, [money(cost) for cost in possible["extra_cost"]], padding=3)
    axes.margins(x=0.2)
    axes.set(xlabel="More a year than the plan", title=_title(explanation, "other deliveries"))
