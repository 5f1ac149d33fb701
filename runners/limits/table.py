"""The table of limits that goes with a plan."""

import math
from collections.abc import Sequence

import pandas as pd

from ...data.text.figures import figure
from .kinds import SharedLimit
from .sharing import Outcome

_COLUMNS = ["limit", "amount", "used", "shadow_price", "column", "value", "meaning"]
_UNIT_WORDS = {"budget": "unit of money", "capacity": "unit of room", "orders": "order a year"}
_USED_UP = 1e-7
"""Up to this share of a limit, what is left is the solver's tolerance, and is shown as 0."""


def limit_frame(limits: Sequence[SharedLimit], outcome: Outcome) -> pd.DataFrame:
    """Return a row for each limit, with what is used of it and its shadow price."""
    rows = []
    for limit, used, price in zip(limits, outcome.used.tolist(), outcome.prices.tolist(), strict=True):
        meaning = _meaning(limit, used, price, outcome.cost)
        rows.append((limit.name or limit.kind, limit.amount, used, price, limit.column, limit.value, meaning))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _meaning(limit: SharedLimit, used: float, price: float, cost_of_limits: float) -> str:
    """Say in words what a limit's shadow price means."""
    if price > 0:
        unit = _UNIT_WORDS.get(limit.kind, "unit")
        decimals = max(2, 2 - math.floor(math.log10(price)))  # at least three significant digits
        return f"one more {unit} would save {price:,.{decimals}f} a year"
    left = limit.amount - used
    shown = figure(left if left > _USED_UP * abs(limit.amount) else 0)
    if cost_of_limits:
        return f"{shown} is left, and one more unit alone would save nothing"
    return f"{shown} is left, so it costs nothing"
