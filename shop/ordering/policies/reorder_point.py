"""At a reorder point: a lot is ordered when the stock and the open orders are down to it."""

import math
from dataclasses import dataclass

from ....data.calendar import day_words
from ....data.text.figures import about
from ....runners.stochastic.kernel import BAND_FROM, TINY, order_size
from ...saved_plan.policies import ReorderPoint
from ..article import Article
from ..line import LONGEST_CLOSURE_COVERED, Line, quantity_for
from ..reasons import need_of, need_to_fill_up
from ..stock import ArticleShelf
from ..worth import Cover, saving

_LONGEST_WAIT_DAYS = 36_500
_MOST_OF_A_CYCLE = 0.9
"""At a common cycle, an item joins a delivery unless its stock lasts for this share of the time until the next."""


@dataclass(frozen=True)
class AtReorderPoint:
    """A `ReorderPoint` as a morning follows it."""

    ordering: ReorderPoint

    def planned_line(self, shelf: ArticleShelf, is_hurried: bool = False) -> Line:
        """Order if the stock would be down to its safety before tomorrow's order could come."""
        article = shelf.article
        today = article.today
        calendar = article.calendar
        arrival = calendar.arrival(today)
        next_arrival = min(calendar.arrival_after(arrival), arrival + LONGEST_CLOSURE_COVERED)
        cover = Cover(shelf, arrival, next_arrival)
        line = Line(shelf, cover, next_order=today)  # which is settled once the quantity is
        safety = article.safety(cover.until)
        missing = cover.missing(safety) / article.supply_rate
        lots = float(order_size(-missing, 0.0, self._lot(article), 0.0, article.item.rules))
        line.start_from(need_of(cover, safety), "" if lots else "not yet at its reorder point")
        if not lots or calendar.next_order_day(today) != today:
            line.change_to(0.0, "since it cannot be ordered today")
            return line
        line.allow_for_short_supply(lots)
        days = about(self._lot(article) * article.supply_rate / article.outlook.usual.mean)
        line.change_to(lots, f"for lots of about {days} days' sales, at which ordering and keeping cost least")
        _bridge_to_late_orders(line, safety)
        line.cap()
        return line

    def join_delivery(self, line: Line) -> None:
        """Top an item up if its stock would not last until the next delivery, so that it falls into step with them."""
        article = line.article
        if article.calendar.next_order_day(article.today) != article.today:
            return
        days_left = self._days_to_point(line, ordered=0.0)
        if not line.quantity and days_left >= max(1, _MOST_OF_A_CYCLE * (self.ordering.common_cycle_days or 0)):
            return
        item = article.item
        rules = item.rules
        lot = self._lot(article)
        above_point = days_left * article.outlook.usual.mean
        wanted = float(order_size(above_point, math.inf, 0.0, lot, rules))
        if not wanted:
            return
        line.was_cut = False
        line.start_from(
            need_to_fill_up(article, line.shelf.free + line.shelf.due_before(line.cover.until), lot - above_point)
        )
        line.round_to(wanted)
        reached = [start for start in (*item.bands[:, BAND_FROM], rules.credit_from) if start <= lot]
        least = math.ceil(max(*reached, 0) / rules.pack - TINY) * rules.pack
        line.change_to(max(wanted, least), "to keep the price and the credit of its usual order")
        line.cap()

    def next_order(self, line: Line) -> int:
        """Return the day on which the item is expected to order again."""
        article = line.article
        days = self._days_to_point(line, line.quantity)
        whole_days = math.floor(days + TINY) if self.ordering.steady else math.ceil(days - TINY)
        needed_on = article.today + min(max(1, whole_days), _LONGEST_WAIT_DAYS) + article.item.lead
        calendar = article.calendar
        in_time = calendar.order_day(calendar.next_delivery_day(needed_on, step=-1))
        return max(in_time, calendar.next_order_day(article.today + 1))

    def _lot(self, article: Article) -> float:
        """Return the lot for today's sales. Once it follows a fall, it is at most what sells in its shelf life."""
        item = article.item
        usual_sales = article.outlook.usual.mean
        lot = item.lot_in_step(self.ordering.lot, usual_sales / article.decision.daily_sales)
        return min(lot, item.nearest_lot(usual_sales * item.rules.life)) if lot < self.ordering.lot else lot

    def _days_to_point(self, line: Line, ordered: float) -> float:
        """Return the days until the stock, with what is coming and some `ordered` units, is at its reorder point."""
        article = line.article
        shelf = line.shelf
        usual_sales = article.outlook.usual.mean
        lead = article.item.lead
        point = usual_sales * (lead + 1) + article.safety(article.today + lead + 1)
        if self.ordering.steady:
            point = self.ordering.point
        if math.isfinite(article.max_stock):  # it waits until there is room for its least order
            point = min(point, max(article.max_stock - article.item.rules.least, 0.0) + usual_sales * lead)
        position = shelf.free + article.supply_rate * ordered - shelf.owed - line.cover.forward.spoiled
        for lot in sorted(shelf.coming):
            if lot.arrival <= article.today + lead + 1 + max(position - point, 0) / usual_sales:
                position += article.supply_rate * lot.units
        return (position - point) / usual_sales


def _bridge_to_late_orders(line: Line, safety: float) -> None:
    """If an open order comes soon after the lots would, order only what bridges the gap, and only if that pays."""
    article = line.article
    lots = line.quantity
    soon = line.delivery + lots / article.outlook.usual.mean / 2
    arrivals = [lot.arrival for lot in line.shelf.coming if line.cover.until <= lot.arrival <= soon]
    coming_soon = line.shelf.due_before(int(soon) + 1) - line.shelf.due_before(line.cover.until)
    if coming_soon < lots / 2:
        return
    bridge = Cover(line.shelf, line.delivery, min(arrivals))
    quantity = min(quantity_for(bridge, safety), lots)
    pays = saving(bridge, quantity) > article.item.cells.order_cost
    line.change_to(quantity if pays else 0.0, f"since an open order comes on {day_words(min(arrivals))}")
