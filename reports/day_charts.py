"""Charts of what is planned by the day, and of deliveries. Each function draws on one panel."""

from typing import Any

import pandas as pd

from ..data.figures import money
from ..runners.studies.explanation import Explanation
from .text import shortened

BLUE, ORANGE, GREEN, RED, GREY = "#0b6aa2", "#d9730d", "#2e8b57", "#b3261e", "#9aa8b5"


def draw_service(axes: Any, explanation: Explanation) -> None:
    curve = explanation.service
    name, label = (
        ("annual_profit", "Profit a year") if curve["annual_profit"].count() else ("annual_cost", "Cost a year")
    )
    axes.plot(100 * curve["fill_rate"], curve[name], ".-")
    plan = curve[curve["chosen"]].iloc[0]
    axes.plot(100 * plan["fill_rate"], plan[name], "o", color="black", label=f"The plan: {plan['fill_rate']:.1%}")
    axes.set(xlabel="Fill rate, %", ylabel=label, title=f"{shortened(explanation.item, 28)}: what service costs")
    axes.legend()


def draw_sample(axes: Any, explanation: Explanation) -> None:
    day, stock = explanation.stock.to_numpy().T
    axes.step(day, stock, where="mid")
    axes.fill_between(day, stock, step="mid", alpha=0.12, linewidth=0)
    axes.axhline(0, color="#555555", linewidth=0.6)
    axes.set(xlabel="Days", ylabel="Units in the evening", title="Stock in some simulated weeks")


def draw_deliveries(axes: Any, explanation: Explanation) -> None:
    table = explanation.deliveries.dropna()
    axes.bar_label(
        axes.barh(table["deliveries"], table["extra_cost"]), [money(each) for each in table["extra_cost"]], padding=3
    )
    axes.margins(x=0.2)
    axes.set(xlabel="More a year than the plan", title=f"{shortened(explanation.item, 28)}: other deliveries")


def draw_replay(axes: Any, days: pd.DataFrame) -> None:
    plan, textbook = (days[days["rule"] == rule] for rule in ("plan", "safety_stock"))
    dates = pd.to_datetime(plan["date"]).to_numpy()[: len(textbook)]
    plan, textbook = plan[: len(dates)], textbook[: len(dates)]
    axes.plot(dates, textbook["stock"], color=GREY, linewidth=0.6, label="Stock, textbook")
    axes.plot(dates, plan["stock"], color=BLUE, linewidth=1, label="Stock, plan")
    axes.plot(dates, plan["received"].where(plan["received"] > 0), ".", color=GREEN, markersize=3, label="Delivery")
    short = (plan["lost"] + plan["backorders"]).to_numpy()
    for units, below, colour, label in ((short, 0, RED, "Short"), (plan["spoiled"].to_numpy(), short, ORANGE, "Waste")):
        axes.fill_between(dates, -below, -below - units, step="mid", color=colour, linewidth=0, label=label)
    axes.axhline(0, color="#555555", linewidth=0.6)
    axes.set(ylabel="Units", title=shortened(str(plan["item"].iloc[0]), 28))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=5)
