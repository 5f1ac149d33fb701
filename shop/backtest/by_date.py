"""A replay's accounts where prices or days of credit differ by date.

The kernel prices all orders at the first day's regular price and at the mean days of credit. What each order really
cost, and when it was really paid, corrects its `cost_discount` and its `cost_interest_charged`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ...data.calendar import DAYS_A_YEAR
from ...data.purchasing.invoice import after_discount, due_dates
from ...runners.stochastic.item import DayItem
from ...runners.stochastic.simulation import Figures
from ..ordering.article import Article


@dataclass(frozen=True)
class ByDate:
    """An `article` as it was on its first morning, in a replay that begins on the day `start`."""

    article: Article
    start: int

    def regular(self, item: DayItem) -> DayItem:
        """Return an item at the price against which deals and rises count."""
        prices = self.article.prices
        return replace(item, offer=prices.regular_on(self.start).applied_to(item.offer)) if prices else item

    def repriced(
        self, figures: Figures, item: DayItem, way: int, orders: Iterable[tuple[int, int, float]], day_count: int
    ) -> Figures:
        """Correct the yearly figures of some `orders`, each of which is its day, its arrival and its quantity."""
        terms = item.offer.terms
        paying = terms.ways[way]
        dearer = interest = 0.0
        for day, arrival, quantity in orders:
            value = self.article.offer_on(self.start + day).value_of(quantity)
            has_credit = quantity >= item.offer.credit_from
            discount = paying.discount * has_credit
            dearer += after_discount(value - item.offer.value_of(quantity), discount)
            if has_credit and terms.chains:
                dues = due_dates(terms, paying, self.start + day, self.start + arrival).instalments
                wait = sum(share * (due - self.start - arrival) for due, share in dues)
                sooner = paying.pay_day(item.offer.lead_time_days) - wait
                interest += after_discount(value, discount) * item.cells.interest_charged * sooner / DAYS_A_YEAR

        yearly = DAYS_A_YEAR / day_count
        costs = dict(figures.costs)
        costs["cost_discount"] += yearly * dearer
        costs["cost_interest_charged"] += yearly * interest
        more = yearly * (dearer + interest)
        return replace(
            figures,
            costs=costs,
            annual_cost=figures.annual_cost + more,
            annual_profit=figures.annual_profit - more,
            loss=figures.loss + more,
        )
