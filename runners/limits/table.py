"""The table of limits that goes with a plan."""

import math
from collections.abc import Sequence

import pandas as pd

from ...data.figures import figure
from .kinds import SharedLimit
from .sharing import Outcome


def _meaning(limit: SharedLimit, used: float, price: float, cost: float) -> str:
    if price > 0:
        unit = {"budget": "unit of money", "capacity": "unit of room", "orders": "order a year"}.get(limit.kind, "unit")
        return f"one more {unit} would save {price:,.{max(2, 2 - math.floor(math.log10(price)))}f} a year"
    left = limit.amount - used
    spare = f"{figure(left if left > 1e-7 * abs(limit.amount) else 0)} is left"
    return f"{spare}, and one more unit alone would save nothing" if cost else f"{spare}, so it costs nothing"


def limit_frame(limits: Sequence[SharedLimit], outcome: Outcome) -> pd.DataFrame:
    rows = [
        (
            each.name or each.kind,
            each.amount,
            used,
            price,
            each.column,
            each.value,
            _meaning(each, used, price, outcome.cost),
        )
        for each, used, price in zip(limits, outcome.used.tolist(), outcome.prices.tolist(), strict=True)
    ]
    return pd.DataFrame(rows, columns=["limit", "amount", "used", "shadow_price", "column", "value", "meaning"])
