"""One item as it is ordered from one supplier, on one morning."""

import functools
import math
from dataclasses import dataclass, replace

from ...data.calendar import DAYS_A_WEEK, DAYS_A_YEAR
from ...data.purchasing.offer import Offer
from ...data.purchasing.prices import PriceList
from ...data.shelf import Lot
from ...data.suppliers import Supplier
from ...data.text.figures import about, figure
from ...runners.stochastic.item import DayItem
from ..deliveries import DeliveryCalendar
from ..forecasting.outlook import Outlook
from ..saved_plan.decisions import Decision
from ..saved_plan.policies import Ordering
from .doubt import Doubt, Ground

SAFETY_POWER = 0.75
"""Safety grows with the root of the days, and with a day's sales to this power, since their level itself may be off."""
_FEWEST_EMPTY_DAYS = 2
_LATE_DAYS = 3
_FAR_MORE = 2
"""An order is far more than sells in its shelf life if it is so many times that."""


@dataclass(frozen=True)
class Article:
    """The `row` of the catalogue, with all that its order depends on but the stock.

    `item` has its cells, and the sales that it was planned for. `supplier` is None if it shares no deliveries.
    `max_stock` may be infinite. There is a `doubt` if the level of its sales rests on little evidence.
    `status` is that of its plan. The item's offer is today's, and `prices` has those of other days, if any differ.
    It `is_new` if the shop has records, but none of this item.
    """

    row: int
    item: DayItem
    decision: Decision
    supplier: Supplier | None
    calendar: DeliveryCalendar
    outlook: Outlook
    max_stock: float
    doubt: Doubt | None
    status: str
    prices: PriceList | None = None
    max_cover_days: float = math.inf
    is_new: bool = False

    @property
    def today(self) -> int:
        return self.outlook.today

    @property
    def ordering(self) -> Ordering:
        return self.decision.ordering

    @property
    def made_up(self) -> float:
        """The share of the sales that are unmet before a delivery which is ordered all the same.

        Customers who wait are served. The plan's own levels count a position, and so order lost sales again too.
        """
        return self.item.rules.waiting if self.ordering.by_age else 1.0

    @property
    def supply_rate(self) -> float:
        """The share of an order that is expected to come. The plan's own levels allow for the rest already."""
        return self.item.rules.supply_rate if self.ordering.by_age else 1.0

    @property
    def variance(self) -> float:
        """The variance of the sales of some days, for each unit that is expected on them."""
        return self.outlook.usual.sd**2 / self.outlook.usual.mean

    @property
    def fixed_cost(self) -> float:
        """What a delivery of this article alone costs, beside the goods."""
        return float(self.item.cells.order_cost + (self.supplier.fixed_cost if self.supplier else 0.0))

    @functools.cached_property
    def obstacle(self) -> str | None:
        """Why not even its least order can be placed, whatever its stock."""
        least = self.item.rules.least
        if least > self.max_stock:
            return f"its least order of {figure(least)} is above its max_stock of {figure(self.max_stock)}"
        sold = self._sales_of_a_wasteful_order()
        if sold is None:
            return None
        return f"only about {about(sold)} of its least order of {figure(least)} would sell in time, at a loss"

    def _sales_of_a_wasteful_order(self) -> float | None:
        """Return what the least order sells before it expires, if that is far less and does not pay for the rest.

        An item with a target, or without a price, is to be served anyway. So is one that may only have run out.
        """
        item = self.item
        rules = item.rules
        least = rules.least * rules.supply_rate
        must_be_served = not item.priced or item.fill_target or item.service_target or rules.waiting
        if must_be_served or least <= max(_FAR_MORE * self.outlook.usual.mean * rules.life, 1):
            return None
        if self.doubt and self.doubt.ground in (Ground.FALL, Ground.STOPPED) and not self.doubt.low:
            return None
        arrival = self.ordering.next_arrival(self.calendar, self.today)
        sold = max(
            self.outlook.total(arrival, arrival + min(rules.life, int(DAYS_A_YEAR))),
            self.outlook.usual.mean * rules.life,
        )
        wasted = (least - sold) * (item.offer.unit_cost - item.cells.salvage_value)
        return sold if least > _FAR_MORE * sold and wasted > sold * item.loss_per_lost_sale else None

    def with_empty_shelf(self) -> "Article":
        """Return the article as it is expected to sell, given that none is in stock.

        Days without a sale then say nothing of demand, unless its stock may as well have expired unsold: a delivery
        within them, or the last one, which would else have been replaced by now.
        """
        days = self.outlook.days_unsold
        life = self.item.rules.life
        most_days = life if life > DAYS_A_YEAR else min(life - 1, max(self.item.lead, DAYS_A_WEEK) + _LATE_DAYS)
        outlook = self.outlook.as_at_last_sale() if _FEWEST_EMPTY_DAYS <= days <= most_days else None
        return replace(self, outlook=outlook, doubt=Doubt(Ground.EMPTY_SHELF, days)) if outlook else self

    def offer_on(self, order_day: int) -> Offer:
        """Return what an order of some day costs."""
        if self.prices is None or (costs := self.prices.on(order_day)) == self.prices.on(self.today):
            return self.item.offer
        return costs.applied_to(self.item.offer)

    def fresh_lot(self, arrival: int, units: float, guessed: bool = False) -> Lot:
        return Lot.fresh(arrival, self.item.rules.life, units, guessed)

    def spread(self, start: int, end: int) -> float:
        """Return the standard deviation of the sales of some days, with what a late, early or short delivery adds."""
        from_lead_time = self.outlook.usual.mean * self.item.cells.lead_time_sd_days
        from_supply = self.outlook.total(start, end) * self.item.supply_variation
        return math.hypot(self.outlook.spread(start, end), from_lead_time, from_supply)

    def safety(self, until: int, weekday: int | None = None) -> float:
        """Return the safety for the sales until the eve of a day. On a calendar it is that of the `weekday`'s turn."""
        days = until - self.today
        sales = self.outlook.total(self.today, until)
        planned_days, planned_sales, planned_safety = self.ordering.planned(self.item, sales, weekday)
        if self.ordering.steady:  # its point is for the very instant; a day's sales less a hair make it a morning's
            return planned_safety + self.decision.daily_sales * (1 - 1e-6)
        # One unit more on both sides keeps the ratio of a slow mover, or of a day without sales, within bounds.
        more_sales = (sales + 1) / (planned_sales + 1)
        from_more_days = min(max(days / planned_days, min(more_sales, 1)), max(more_sales, 1))
        safety = planned_safety * math.sqrt(from_more_days) * (more_sales / from_more_days) ** SAFETY_POWER
        if not self.doubt or self.outlook.is_by_period:
            return safety
        next_possible = min(self.calendar.arrival_after(self.calendar.arrival(self.today)), until)
        return safety + self.doubt.reserve(
            sales, next_possible - self.today, self.outlook.usual.mean, self.item.rules.life
        )
