"""The square-root rules that people use in place of a solver. They are only compared with, never planned with.

Each takes the items' features and their yearly demand, and returns an order quantity.
"""

import numpy as np

from ...arrays import Array
from ...data.spelling.unit_words import DAYS_A_YEAR
from .item_features import Features


def _carrying(items: Features) -> Array:
    cost = items.basics.unit_cost
    return items.basics.storage(cost) + items.payment.interest_charged * cost


def eoq(items: Features, rate: Array, extra: Array | float = 0.0) -> Array:
    """√(2KD / h), where h holds the storage, the interest on the unit's cost, and `extra`."""
    return np.sqrt(2 * items.basics.order_cost * rate / (_carrying(items) + extra))


def eoq_with_backorders(items: Features, rate: Array) -> tuple[Array, Array]:
    """EOQ · √((h + b) / b), and the days of shortage: the share h / (h + b) of the cycle."""
    short = np.where(items.shortage.allowed, _carrying(items) / (_carrying(items) + items.shortage.backorder_cost), 0)
    quantity = eoq(items, rate) / np.sqrt(1 - short)
    return quantity, short * quantity / rate * DAYS_A_YEAR


def eoq_with_decay(items: Features, rate: Array) -> Array:
    """The EOQ with h raised by (c − salvage) θ, where θ is the mean decay rate over the plain EOQ's cycle."""
    decay = items.decay
    cycle = np.where(_carrying(items) > 0, eoq(items, rate) / rate, 1.0)
    loss = decay.decay_scale * decay.years_decaying(cycle) ** decay.decay_shape
    return eoq(items, rate, (items.basics.unit_cost - decay.salvage_value) * loss / cycle)


def trade_credit(ways: Features, rate: Array, price: Array) -> tuple[Array, Array]:
    """The order and its yearly cost by Goyal's formulas; or by Teng's, if takings earn interest on a `price` not NaN.

    `ways` has a row for each way to pay. With i = c Ic and e = v Ie for each unit, the yearly cost is K/T + hDT/2,
    plus D [i (T − M)² − e M²] / 2T where M ≤ T, and − e D (M − T/2) where T ≤ M. Each has the form a/T + bT, so it is
    least at √(a/b): T = √((2K + DM²(i − e)) / (D (h + i))) if 2K ≥ DM²(h + e), and T = √(2K / (D (h + e))) if not.
    """
    basics, payment = ways.basics, ways.payment
    due, storage = payment.pay_day / DAYS_A_YEAR, basics.storage(basics.unit_cost)
    paid = basics.unit_cost * (1 - payment.discount)
    charged = paid * payment.interest_charged
    earned = payment.interest_earned * np.where(np.isnan(price), paid, price)
    outlasts = 2 * basics.order_cost >= rate * due**2 * (storage + earned)
    fixed = basics.order_cost + outlasts * rate * np.maximum(due, 0) ** 2 * (charged - earned) / 2
    interest = np.where(outlasts, charged, earned)
    cycle = np.sqrt(2 * fixed / (rate * (storage + interest)))
    return rate * cycle, 2 * fixed / cycle - rate * (interest * due + basics.unit_cost - paid)
