"""What all groups are planned under, and what shared limits mean for a simulated policy."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..cases.additions import NOTHING_ADDED, Additions
from ..limits.kinds import Limit, SharedLimit
from .item import DayItem
from .simulation import Charge, Figures


@dataclass(frozen=True)
class Restrictions:
    """Holds the user's constraints, and the shared limits with their `prices`, if they have any yet."""

    additions: Additions = NOTHING_ADDED
    limits: tuple[SharedLimit, ...] = ()
    prices: tuple[float, ...] = ()
    with_current_practice: bool = False

    def uses(self, item: DayItem, figures: Figures) -> Array:
        """Return what one item's simulated policy takes of each limit, before the item's share is applied."""
        model = _in_place_of_model(item, figures)
        try:
            uses = [_use_of(limit, model) for limit in self.limits]
        except AttributeError as error:
            raise InputError(
                f"a limit's expression uses '{error.name}', which an item planned by the day does not have"
            ) from error
        return np.nan_to_num(np.array(uses, dtype=float))

    def charge(self, item: DayItem, shares: Array) -> Charge | None:
        """Return the function that prices a policy's use of the limits; None if that use is free for this item."""
        if not self.prices:
            return None
        item_prices = np.array(self.prices) * shares
        if not item_prices.any():
            return None
        return lambda figures: float(item_prices @ self.uses(item, figures))


def _in_place_of_model(item: DayItem, figures: Figures) -> SimpleNamespace:
    """Return the item's cells and figures as attributes.

    A user writes a limit's expression for the Pyomo model, such as `lambda m: m.peak_stock * m.unit_cost`. A simulated
    item has no model, so the expression is given this, which has numbers under the same names.
    """
    numbers = vars(item.cells) | vars(figures) | figures.costs
    return SimpleNamespace(**numbers, selling_price=item.price)


def _use_of(limit: SharedLimit, model: SimpleNamespace) -> float:
    if isinstance(limit, Limit):
        return limit.expression(model)
    return getattr(model, str(limit.measure))
