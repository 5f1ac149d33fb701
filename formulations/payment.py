"""Interest: what takings earn before the supplier is paid, and what unsold goods cost afterwards."""

from typing import Any

from ..data.unit_words import DAYS_A_YEAR
from .integrals import Expr
from .stock import INSTANT, Stock
from .structure import Moment


class Deadline:
    """A day of the supplier's, moved forward by the customers' credit: m = M − N, or t₁ − N."""

    def __init__(self, m: Any, stock: Stock, day: Expr, moment: Moment) -> None:
        self.stock, self.moment = stock, moment
        days = day - m.customer_credit_days
        self.time = days / DAYS_A_YEAR
        self.within = moment in (Moment.WHILE_FRESH, Moment.WHILE_DECAYING)
        if self.within:
            self.time = (days + INSTANT) / DAYS_A_YEAR
            self.part = stock.until(days + INSTANT, decaying=moment is Moment.WHILE_DECAYING)

    def financed(self, order_quantity: Expr) -> Expr:
        """Unit-years not yet turned into money after this time x: ∫ₓ^T₁ I dt, or H − xQ for x < 0."""
        if self.moment is Moment.BEFORE_DELIVERY:
            return self.stock.held - self.time * order_quantity
        return self.stock.held - self.stock.held_during(self.part) if self.within else 0

    def banked(self, backlog: Expr) -> Expr:
        """Unit-years of takings before this time m: ∫ (d + δI)(m − t) dt up to min(T₁, m), and B m."""
        stock, time, shape = self.stock, self.time, self.stock.shape
        if self.moment is Moment.BEFORE_DELIVERY:
            return 0
        if self.within:
            base = time ** (shape + 1) / (shape + 1)
            drawn = time * stock.held_during(self.part) - stock.moment_during(self.part)
        else:
            base = stock.time**shape * (time - shape / (shape + 1) * stock.time)
            drawn = time * stock.held - stock.rate * stock.whole.held_moment
        return stock.rate * base + stock.effect * drawn + backlog * time
