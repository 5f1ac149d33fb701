"""The square-root rules that people use in place of a solver. They are only compared with, never planned with.

Each takes the items' features and their yearly demand, and returns an order quantity.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR
from ...data.purchasing.invoice import after_discount
from .item_features import Features


class OrderWithShortage(NamedTuple):
    """An order quantity, and the days of each cycle without stock."""

    quantity: Array
    shortage_days: Array


class OrderWithCost(NamedTuple):
    """An order quantity, and its yearly cost by the rule's own formula."""

    quantity: Array
    annual_cost: Array


def _carrying_cost(items: Features) -> Array:
    """Return h: a unit's yearly storage, and the interest on its cost."""
    unit_cost = items.basics.unit_cost
    return items.basics.storage(unit_cost) + items.payment.interest_charged * unit_cost


def eoq(items: Features, rate: Array, extra: Array | float = 0.0) -> Array:
    """Return √(2KD / h), where h holds the storage, the interest on the unit's cost, and `extra`."""
    holding = _carrying_cost(items) + extra
    return np.sqrt(2 * items.basics.order_cost * rate / holding)


def eoq_with_backorders(items: Features, rate: Array) -> OrderWithShortage:
    """Return EOQ · √((h + b) / b), and the days of shortage: the share h / (h + b) of the cycle."""
    holding = _carrying_cost(items)
    short_share = np.where(items.shortage.allowed, holding / (holding + items.shortage.backorder_cost), 0)
    quantity = eoq(items, rate) / np.sqrt(1 - short_share)
    return OrderWithShortage(quantity, short_share * quantity / rate * DAYS_A_YEAR)


def eoq_with_decay(items: Features, rate: Array) -> Array:
    """Return the EOQ with h raised by (c − salvage) θ, where θ is the mean decay rate over the plain EOQ's cycle."""
    decay = items.decay
    has_plain_eoq = _carrying_cost(items) > 0
    cycle = np.where(has_plain_eoq, eoq(items, rate) / rate, 1.0)  # or else a year
    loss = decay.decay_scale * decay.years_decaying(cycle) ** decay.decay_shape
    spoilage = (items.basics.unit_cost - decay.salvage_value) * loss / cycle
    return eoq(items, rate, extra=spoilage)


def trade_credit(ways: Features, rate: Array, price: Array) -> OrderWithCost:
    """Return the order and its yearly cost by Goyal's formulas; or by Teng's, if takings earn on a `price` not NaN.

    `ways` has a row for each way to pay. With i = c Ic and e = v Ie for each unit, the yearly cost is K/T + hDT/2,
    plus D [i (T − M)² − e M²] / 2T where M ≤ T, and − e D (M − T/2) where T ≤ M. Each has the form a/T + bT, so it is
    least at √(a/b): T = √((2K + DM²(i − e)) / (D (h + i))) if 2K ≥ DM²(h + e), and T = √(2K / (D (h + e))) if not.
    """
    basics = ways.basics
    payment = ways.payment
    due = payment.pay_day / DAYS_A_YEAR  # M
    storage = basics.storage(basics.unit_cost)  # h
    paid = after_discount(basics.unit_cost, payment.discount)
    charged = paid * payment.interest_charged  # i
    earned = payment.interest_earned * np.where(np.isnan(price), paid, price)  # e

    outlasts_credit = 2 * basics.order_cost >= rate * due**2 * (storage + earned)
    fixed = basics.order_cost + outlasts_credit * rate * np.maximum(due, 0) ** 2 * (charged - earned) / 2  # a
    interest = np.where(outlasts_credit, charged, earned)
    cycle = np.sqrt(2 * fixed / (rate * (storage + interest)))
    yearly_saving = rate * (interest * due + basics.unit_cost - paid)
    return OrderWithCost(rate * cycle, 2 * fixed / cycle - yearly_saving)
