"""One item as it is ordered from one supplier, on one morning."""

import math
from dataclasses import dataclass

from ...data.purchasing.offer import Offer
from ...data.purchasing.prices import PriceList
from ...data.shelf import Lot
from ...data.suppliers import Supplier
from ...runners.stochastic.item import DayItem
from ..deliveries import DeliveryCalendar
from ..forecasting.outlook import Outlook
from ..saved_plan.decisions import Decision
from ..saved_plan.policies import Ordering

SAFETY_POWER = 0.75
"""Safety grows with the root of the days, and with a day's sales to this power, since their level itself may be off."""


@dataclass(frozen=True)
class Article:
    """The `row` of the catalogue, with all that its order depends on but the stock.

    `item` has its cells, and the sales that it was planned for. `supplier` is None if it shares no deliveries.
    `max_stock` may be infinite. `few_records` is the number of days of records, if they are under four weeks.
    `status` is that of its plan. The item's offer is today's, and `prices` has those of other days, if any differ.
    """

    row: int
    item: DayItem
    decision: Decision
    supplier: Supplier | None
    calendar: DeliveryCalendar
    outlook: Outlook
    max_stock: float
    few_records: int | None
    status: str
    prices: PriceList | None = None
    max_cover_days: float = math.inf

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
        return planned_safety * math.sqrt(from_more_days) * (more_sales / from_more_days) ** SAFETY_POWER
