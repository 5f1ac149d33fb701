"""What an article has this morning, and what is on its way."""

from dataclasses import dataclass, field
from typing import NamedTuple

_DAYS_OF_GRACE = 3
"""An overdue order is still hoped for on so many mornings."""


class Batch(NamedTuple):
    """Units in stock, and the last day on which they may be sold, if that is known."""

    units: float
    expires_on: int | None = None


class OpenOrder(NamedTuple):
    """Units on order, the day on which they are due, and the last on which they may be sold, if those are known."""

    units: float
    due_on: int | None = None
    expires_on: int | None = None

    def is_overdue(self, today: int) -> bool:
        return self.due_on is not None and self.due_on < today

    def is_given_up(self, today: int) -> bool:
        """Say whether the order is so late that it no longer counts."""
        return self.due_on is not None and self.due_on + _DAYS_OF_GRACE < today

    def comes_expired(self, today: int) -> bool:
        """Say whether its last day is over before it can be here. An overdue order is hoped for tomorrow."""
        earliest = today + 1 if self.is_overdue(today) else self.due_on or today
        return self.expires_on is not None and self.expires_on < earliest


@dataclass
class Stock:
    """An article's stock as it was reported. A batch may be negative.

    `reserved` units of the batches are promised to customers. `fault` says why none of it can be relied on.
    Batches that are `free` have had what is promised taken off already.
    """

    batches: list[Batch] = field(default_factory=list)
    open_orders: list[OpenOrder] = field(default_factory=list)
    reserved: float = 0.0
    fault: str | None = None
    free: bool = False

    @property
    def on_hand(self) -> float:
        return sum(batch.units for batch in self.batches)

    @property
    def on_order(self) -> float:
        return sum(order.units for order in self.open_orders)

    def expired(self, today: int) -> list[Batch]:
        """Return the batches that may no longer be sold."""
        dated = [batch for batch in self.batches if batch.expires_on is not None and batch.expires_on < today]
        return [batch for batch in dated if batch.units > 0]
