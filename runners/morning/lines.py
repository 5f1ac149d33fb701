"""One item's line in today's order. Days are the ordinals of dates, and all rhythms start in the week of day 1."""

import math
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from ...arrays import otherwise
from ...data.calendar import DAYS_A_YEAR, weekday_of
from ...data.figures import amount
from ...data.sales import Sales
from ...data.ways import ON_DELIVERY, Way
from ..days.item import DayItem, Levels, Lots, OrderRule
from ..days.kernel import order_size


@dataclass
class Line:
    """`position` is the stock and what is on order. A steady item has a `rule` too: its plan in whole units."""

    item: DayItem
    rule: OrderRule
    way: Way
    steady: bool
    position: float
    today: int
    quantity: float = 0.0
    reasons: list[str] = field(default_factory=list)

    @property
    def delivery(self) -> int:
        return self.today + self.item.lead

    @property
    def value(self) -> float:
        return self.item.value_of(self.quantity) if self.quantity else 0.0

    @property
    def paying(self) -> Way:
        return ON_DELIVERY if self.quantity < self.item.rules.credit_from else self.way

    def demand_over(self, days: int) -> float:
        """From this morning on."""
        daily = self.item.sales.daily
        return float(days // 7 * daily.sum() + daily[weekday_of(self.today + np.arange(days % 7))].sum())

    @property
    def days_to_point(self) -> float:
        """For lots: until the position, with today's order, falls to the reorder point."""
        return (self.position + self.quantity - cast(Lots, self.rule).point) / self.item.sales.mean

    @property
    def next_order(self) -> int:
        if isinstance(self.rule, Lots):
            days = math.floor(self.days_to_point + 1e-9) if self.steady else math.ceil(self.days_to_point)
            return self.today + min(max(1, days), 36_500)
        return min([self._scheduled, *(day for day in self._bridges() if day > self.today)])

    @property
    def _scheduled(self) -> int:
        """The rhythm's next order day after today."""
        ordering = np.isfinite(self.rule.rows(self.item.lead)[:, 0])
        return self.today + 1 + int(np.argmax(np.roll(ordering, -self.today)))

    def _bridges(self) -> list[int]:
        """The weeks between a rhythm's own in which to order, where the stock is far from lasting until its turn."""
        scheduled, lead, have = self._scheduled, self.item.lead, self.position + self.quantity
        if cast(Levels, self.rule).rhythm.weeks == 1 or have >= self.demand_over(scheduled - self.today) / 2:
            return []
        days = range(self.today + (scheduled - self.today) % 7, scheduled, 7)
        covered = {day: day - self.today + 7 + lead for day in days}
        return [day for day, span in covered.items() if have < self.demand_over(span) + self.item.spread(span)]

    @property
    def runs_out(self) -> bool:
        """Before the next delivery that is yet to be ordered. A planned shortage is no news."""
        arrival = self.delivery if self.quantity else self.next_order + self.item.lead
        waits_by_plan = isinstance(self.rule, Lots) and not self.quantity
        return not waits_by_plan and self.position < self.demand_over(arrival - self.today) - 1e-9

    def follow_rule(self) -> None:
        """A steady item orders if it would reach its reorder point before tomorrow."""
        rows = self.rule.rows(self.item.lead)
        point, lot, level = rows[(self.today - 1) % len(rows)].tolist()
        position = self.position - self.steady * (self.item.sales.mean * (1 - 1e-6))
        # Uncompiled, since it is called once: a steady plan then never waits for the compiler.
        self.quantity = float(order_size(position, point, lot, level, self.item.rules))
        have = f"{amount(self.position)} in stock and on order"
        if isinstance(self.rule, Lots):
            relation = "above" if not self.quantity else "at or below" if self.position <= point else "about to reach"
            self.reasons.append(f"{have}, {relation} the reorder point of {amount(point)}")
        elif math.isfinite(point):
            self.reasons.append(f"{have}, {'below' if self.quantity else 'enough for'} the level of {amount(level)}")
        elif self.today in self._bridges():
            level = max(self.rule.levels) - self.item.sales.mean * (len(rows) - (self._scheduled - self.today))
            self.quantity = float(order_size(position, math.inf, 0.0, level, self.item.rules))
            self.reasons.append(f"{have} would not last until its turn; this bridges the weeks until then")
        else:
            self.reasons.append(f"not due today; it comes on {self.rule.rhythm}")

    def top_up(self, cycle: float) -> None:
        """Join a delivery that goes anyway, if the stock would not last until the next, and fall into step with it."""
        rule, rules, self.quantity = cast(Lots, self.rule), self.item.rules, 0.0
        if self.days_to_point < max(1, 0.9 * cycle):
            wanted = order_size(self.position, math.inf, 0.0, rule.point + rule.lot, rules)
            steps = [low for low in (*self.item.bands[:, 0], rules.credit_from) if low <= rule.lot]
            self.quantity = max(wanted, math.ceil(max(*steps, 0) / rules.pack - 1e-9) * rules.pack) if wanted else 0.0
            self.reasons = [f"{amount(self.position)} in stock and on order would not last until the next delivery"]


def _steady_line(cells: Any, policy: Any, position: float, today: int) -> Line:
    price = float(otherwise(policy.selling_price, cells.unit_cost))
    item = DayItem(
        cells, Sales(policy.demand_rate / DAYS_A_YEAR, 0.0), price, policy.customer_credit_days, 0.0, 0.0, 0.0
    )
    rules = item.rules
    lot = min(
        max(math.ceil(policy.order_quantity / rules.pack - 1e-6) * rules.pack, rules.least),
        rules.most or cells.max_order,
    )
    way = next((way for way in cells.terms.ways if policy.case.split("; ")[0] == f"pay {way.words()}"), ON_DELIVERY)
    return Line(item, Lots(float(policy.reorder_point), float(lot)), way, True, position, today)


def line_of(cells: Any, policy: Any, today: int) -> Line:
    """For one row of `Items` and of `Policies`. Stock below 0 is customers waiting, if the item has such."""
    waits = cells.backorder_cost >= 0 and cells.backorder_share > 0
    position = float((cells.on_hand if waits else max(cells.on_hand, 0)) + cells.on_order)
    if by_day := policy.by_day:
        line = Line(by_day.item, by_day.rule, cells.terms.ways[by_day.way], False, position, today)
    else:
        line = _steady_line(cells, policy, position, today)
    line.follow_rule()
    return line
