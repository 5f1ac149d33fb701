"""The square-root rules that people use in place of a solver. They are only compared with, never planned with.

Each takes the items' parameters, with `rate` as the yearly demand, and returns an order quantity.
"""

import numpy as np

from ..data.catalogue import Columns
from ..data.unit_words import DAYS_A_YEAR


def _storage(p: Columns) -> np.ndarray:
    return p["holding_cost"] + p["holding_rate"] * p["unit_cost"]


def eoq(p: Columns, extra: np.ndarray | float = 0.0) -> np.ndarray:
    """√(2KD / h), where h holds the storage, the interest on the unit's cost, and `extra`."""
    return np.sqrt(2 * p["order_cost"] * p["rate"] / _carrying(p, extra))


def _carrying(p: Columns, extra: np.ndarray | float = 0.0) -> np.ndarray:
    return _storage(p) + p["interest_charged"] * p["unit_cost"] + extra


def eoq_with_backorders(p: Columns) -> tuple[np.ndarray, np.ndarray]:
    """EOQ · √((h + b) / b), and the days of shortage: the share h / (h + b) of the cycle."""
    short = np.where(p["shortage"], _carrying(p) / (_carrying(p) + p["backorder_cost"]), 0)
    quantity = eoq(p) / np.sqrt(1 - short)
    return quantity, short * quantity / p["rate"] * DAYS_A_YEAR


def eoq_with_decay(p: Columns) -> np.ndarray:
    """The EOQ with h raised by (c − salvage) θ, where θ is the mean decay rate over the plain EOQ's cycle."""
    cycle = np.where(_carrying(p) > 0, eoq(p) / p["rate"], 1.0)
    loss = p["decay_scale"] * np.maximum(cycle - p["decay_start_days"] / DAYS_A_YEAR, 0) ** p["decay_shape"]
    return eoq(p, (p["unit_cost"] - p["salvage_value"]) * loss / cycle)


def trade_credit(p: Columns, day: np.ndarray, discount: np.ndarray, on_price: bool) -> tuple[np.ndarray, np.ndarray]:
    """The order and its yearly cost by Goyal's formulas, or by Teng's, in which takings earn interest `on_price`.

    With i = c Ic and e = v Ie for each unit, the yearly cost is K/T + hDT/2, plus D [i (T − M)² − e M²] / 2T where
    M ≤ T, and − e D (M − T/2) where T ≤ M. Each has the form a/T + bT, so it is least at √(a/b):
    T = √((2K + DM²(i − e)) / (D (h + i))) if 2K ≥ DM²(h + e), and T = √(2K / (D (h + e))) if not.
    """
    order_cost, rate, due, storage = p["order_cost"], p["rate"], day / DAYS_A_YEAR, _storage(p)
    paid = p["unit_cost"] * (1 - discount)
    charged = paid * p["interest_charged"]
    earned = p["interest_earned"] * (np.where(p["priced"], p["selling_price"], paid) if on_price else paid)
    outlasts = 2 * order_cost >= rate * due**2 * (storage + earned)
    fixed = np.where(outlasts, order_cost + rate * due**2 * (charged - earned) / 2, order_cost)
    interest = np.where(outlasts, charged, earned)
    cycle = np.sqrt(2 * fixed / (rate * (storage + interest)))
    return rate * cycle, 2 * fixed / cycle - rate * (interest * due + p["unit_cost"] - paid)
