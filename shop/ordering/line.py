"""One article's line of the order, and what its plan asks for today."""

import bisect
import math
from dataclasses import dataclass, field

from ...data.calendar import DAYS_A_WEEK, day_words
from ...data.purchasing.invoice import Purchase
from ...data.purchasing.terms import ON_DELIVERY, PaymentOption
from ...data.shelf import FOREVER, NEVER, missing_units
from ...data.text.figures import about, amount
from ...runners.stochastic.kernel import TINY, order_size
from ..saved_plan.decisions import AtReorderPoint, OnCalendar
from .article import Article
from .stock import ArticleShelf
from .worth import Cover, saving, waste_cost

_LONGEST_CLOSURE_COVERED = 91
"""An order covers at most so many days more than it usually does."""
_SLOW_SALES_SPREADS = 2
"""Room for a delivery is left even if sales until then are so many standard deviations low."""
_LONGEST_WAIT_DAYS = 36_500


@dataclass
class Line:
    """What is ordered of one article. `cover` is what an order today would cover, and `reasons` say why.

    `next_order` is the next day on which the plan orders, and `is_due` says that today is one on a calendar.
    `was_cut` says that a cap kept the quantity down, and `left_out` units were cut for want of money. A `way` to pay
    takes the place of the plan's.
    """

    shelf: ArticleShelf
    cover: Cover
    next_order: int
    quantity: float = 0.0
    reasons: list[str] = field(default_factory=list)
    is_due: bool = False
    is_extra: bool = False
    was_cut: bool = False
    left_out: float = 0.0
    way: PaymentOption | None = None

    @property
    def article(self) -> Article:
        return self.shelf.article

    @property
    def delivery(self) -> int:
        return self.cover.arrival

    @property
    def value(self) -> float:
        return self.value_of(self.quantity)

    def value_of(self, quantity: float) -> float:
        return self.article.item.offer.value_of(quantity)

    @property
    def paying(self) -> PaymentOption:
        item = self.article.item
        if self.quantity < item.rules.credit_from:
            return ON_DELIVERY
        return self.way or self.article.decision.way_in(item.offer.terms)

    @property
    def purchase(self) -> Purchase:
        return Purchase(self.value, self.article.item.offer.terms, self.paying, self.article.today, self.delivery)

    def order(self, wanted: float) -> None:
        """Order a quantity, as far as the caps allow."""
        self.quantity = min(wanted, most_allowed(self.cover)) if wanted else 0.0
        if self.quantity < wanted:
            self.was_cut = True
            self.reasons.append(f"{amount(wanted)} would be more than {_cap_words(self.cover)}")

    def lasts_until(self) -> int | None:
        """Return the first day from its delivery on that today's order is expected not to serve."""
        article = self.article
        until = max(self.cover.until, self.delivery + DAYS_A_WEEK if not self.is_due else 0)
        sales = article.outlook.daily(until)
        first_short = self.shelf.forward(self.delivery, self.delivery).runs_out
        if first_short != NEVER:  # the days until the delivery are lost either way
            sales[first_short : self.delivery - article.today] = [0.0] * (self.delivery - article.today - first_short)
        day = self.shelf.forward(self.delivery, until, sales, more=self.quantity).runs_out
        return None if day == NEVER else article.today + day

    def runs_out_on(self) -> int | None:
        """Return the day on which the stock is expected to run out, unless the plan has it so."""
        article = self.article
        if self.was_cut:
            until = max(self.cover.until, article.calendar.arrival(self.next_order))
        elif self.quantity:
            until = self.delivery if self.cover.until >= self.cover.next_arrival else self.cover.next_arrival
        elif isinstance(article.ordering, AtReorderPoint):
            until = self.delivery if self.shelf.coming else article.today
        else:
            until = self.cover.next_arrival
        day = self.shelf.forward(self.delivery, until, more=self.quantity).runs_out
        return None if day == NEVER else article.today + day


def planned_line(shelf: ArticleShelf) -> Line:
    """Return what the plan orders today: on a calendar what is missing until the next delivery, or else a lot."""
    ordering = shelf.article.ordering
    if isinstance(ordering, OnCalendar):
        return _calendar_line(shelf, ordering)
    return _lot_line(shelf, ordering)


def _calendar_line(shelf: ArticleShelf, ordering: OnCalendar) -> Line:
    article = shelf.article
    today = article.today
    schedule = ordering.on(article.calendar)
    slot = schedule.slot(today)
    if slot.order_day > today:
        cover = Cover(shelf, article.calendar.arrival(today), slot.delivery)
        return Line(shelf, cover, slot.order_day, reasons=[f"not due today; it comes on {ordering.rhythm}"])

    following = schedule.slot(today + 1)
    latest = slot.delivery + max(ordering.rhythm.gaps) + _LONGEST_CLOSURE_COVERED
    cover = Cover(shelf, slot.delivery, min(following.delivery, latest))
    line = Line(shelf, cover, following.order_day, is_due=True)
    safety = _to_whole_level(cover, article.safety(cover.until, slot.weekday))
    line.reasons.append(cover_words(cover, safety))
    quantity = quantity_for(cover, safety)
    if cover.until - cover.arrival > max(ordering.rhythm.gaps):
        quantity = _without_waste(line, quantity)
    line.order(quantity)
    return line


def _to_whole_level(cover: Cover, safety: float) -> float:
    """Return the safety that makes a whole level with the sales. The plan's are whole, so none is rounded up."""
    article = cover.shelf.article
    unit = min(1.0, article.item.rules.pack)
    sales = article.outlook.total(article.today, cover.until)
    return unit * round((sales + safety) / unit) - sales


def _without_waste(line: Line, quantity: float) -> float:
    """Take off the last packs that would cost more in waste than they save.

    The plan's safety was settled for its own gaps. Over a longer one, more of it expires.
    """
    cover = line.cover
    rules = line.article.item.rules
    if rules.life == FOREVER:
        return quantity

    def is_wasteful(pack_count: int) -> bool:
        before = (pack_count - 1) * rules.pack
        saved = saving(cover, before + rules.pack) - saving(cover, before)
        return saved < waste_cost(cover, before, rules.pack)

    pack_counts = range(round(rules.least / rules.pack) + 1, round(quantity / rules.pack) + 1)
    wasteful_count = len(pack_counts) - bisect.bisect_left(pack_counts, True, key=is_wasteful)
    if wasteful_count:
        line.reasons.append(f"{amount(wasteful_count * rules.pack)} fewer, since those would waste more than they save")
    return quantity - wasteful_count * rules.pack


def quantity_for(cover: Cover, safety: float) -> float:
    """Return what is missing with the safety on top, in whole packs and within the least and the largest order."""
    article = cover.shelf.article
    missing = missing_units(cover.forward, safety, article.made_up) + cover.shelf.owed
    return float(order_size(0.0, math.inf, 0.0, missing, article.item.rules))


def _lot_line(shelf: ArticleShelf, ordering: AtReorderPoint) -> Line:
    """Order if the stock would be down to its safety before tomorrow's order could come."""
    article = shelf.article
    today = article.today
    calendar = article.calendar
    arrival = calendar.arrival(today)
    next_arrival = min(calendar.arrival_after(arrival), arrival + _LONGEST_CLOSURE_COVERED)
    cover = Cover(shelf, arrival, next_arrival)
    line = Line(shelf, cover, next_order=today)  # which is settled once the quantity is
    safety = article.safety(cover.until)
    line.reasons.append(cover_words(cover, safety))

    if calendar.next_order_day(today) == today:
        missing = missing_units(cover.forward, safety, 1.0) + shelf.owed
        lots = float(order_size(-missing, 0.0, current_lot(article, ordering), 0.0, article.item.rules))
        line.order(_beside_late_orders(line, lots, safety) if lots else 0.0)
    if not line.quantity and not line.was_cut:
        line.reasons[0] = f"not yet at its reorder point: {line.reasons[0]}"
    return line


def current_lot(article: Article, ordering: AtReorderPoint) -> float:
    return article.item.lot_in_step(ordering.lot, article.outlook.usual.mean / article.decision.daily_sales)


def _beside_late_orders(line: Line, lots: float, safety: float) -> float:
    """Return the lots. If an open order comes soon after they would, return what bridges the gap, if that pays."""
    article = line.article
    soon = line.delivery + lots / article.outlook.usual.mean / 2
    arrivals = [lot.arrival for lot in line.shelf.coming if line.cover.until <= lot.arrival <= soon]
    coming_soon = line.shelf.due_before(int(soon) + 1) - line.shelf.due_before(line.cover.until)
    if coming_soon < lots / 2:
        return lots
    bridge = Cover(line.shelf, line.delivery, min(arrivals))
    quantity = min(quantity_for(bridge, safety), lots)
    line.reasons.append(f"an open order comes on {day_words(min(arrivals))}")
    return quantity if saving(bridge, quantity) > article.item.cells.order_cost else 0.0


def days_to_reorder_point(line: Line, ordered: float) -> float:
    """Return the days until the stock, with what is coming and some `ordered` units, is at its reorder point."""
    article = line.article
    shelf = line.shelf
    usual_sales = article.outlook.usual.mean
    lead = article.item.lead
    point = usual_sales * (lead + 1) + article.safety(article.today + lead + 1)
    if isinstance(article.ordering, AtReorderPoint) and article.ordering.steady:
        point = article.ordering.point
    position = shelf.free + ordered - shelf.owed - line.cover.forward.spoiled
    for lot in sorted(shelf.coming):
        if lot.arrival <= article.today + lead + 1 + max(position - point, 0) / usual_sales:
            position += lot.units
    return (position - point) / usual_sales


def next_lot_day(line: Line) -> int:
    """Return the day on which an item with a reorder point is expected to order again."""
    article = line.article
    days = days_to_reorder_point(line, line.quantity)
    is_steady = isinstance(article.ordering, AtReorderPoint) and article.ordering.steady
    whole_days = math.floor(days + TINY) if is_steady else math.ceil(days - TINY)
    needed_on = article.today + min(max(1, whole_days), _LONGEST_WAIT_DAYS) + article.item.lead
    calendar = article.calendar
    in_time = calendar.order_day(calendar.next_delivery_day(needed_on, step=-1))
    return max(in_time, calendar.next_order_day(article.today + 1))


def most_allowed(cover: Cover) -> float:
    """Return the largest order in whole packs that `max_order`, `max_stock` and short records allow."""
    article = cover.shelf.article
    rules = article.item.rules
    room = _in_whole_packs(_room_on_arrival(cover), rules.pack)
    most = min(rules.most or article.item.offer.max_order, room if room >= rules.least else 0.0)
    if article.few_records is not None:
        a_week = article.outlook.total(cover.arrival, cover.arrival + DAYS_A_WEEK)
        most = min(most, max(_in_whole_packs(round(a_week, 3), rules.pack), rules.least))
    return most


def _in_whole_packs(units: float, pack: float) -> float:
    return units if math.isinf(units) else math.floor(units / pack + TINY) * pack


def _room_on_arrival(cover: Cover) -> float:
    """Return how much fits under `max_stock` on the day of a delivery, if sales until then are slow."""
    shelf = cover.shelf
    article = shelf.article
    if math.isinf(article.max_stock):
        return math.inf
    expected = article.outlook.total(article.today, cover.arrival)
    slow = max(expected - _SLOW_SALES_SPREADS * article.spread(article.today, cover.arrival), 0.0)
    sales = [units * slow / expected if expected else 0.0 for units in article.outlook.daily(cover.arrival)]
    on_arrival = shelf.forward(cover.arrival, cover.arrival + 1, [*sales, 0.0]).left
    return article.max_stock - on_arrival + shelf.owed


def _cap_words(cover: Cover) -> str:
    article = cover.shelf.article
    if article.few_records is not None and most_allowed(cover) <= _room_on_arrival(cover) - article.item.rules.pack:
        return "a week's sales, which is all that is risked on so few records"
    return f"max_stock ({amount(article.max_stock)}) leaves room for"


def cover_words(cover: Cover, safety: float) -> str:
    """Say in one sentence what there is, what is expected to sell until when, and the safety."""
    shelf = cover.shelf
    article = shelf.article
    due = shelf.due_before(cover.until)
    have = f"{about(shelf.free)} in stock" + (f" and {about(due)} on order" if due else "")
    if shelf.owed:
        have += f", {about(shelf.owed)} owed to customers"
    if cover.forward.spoiled >= 1:
        have += f", of which {about(cover.forward.spoiled)} will spoil"
    sales = about(article.outlook.total(article.today, cover.until))
    expected = f"{sales} expected to sell until {day_words(cover.until - 1)}"
    lost = (1 - article.made_up) * cover.forward.unmet_before
    if lost >= 1:
        expected += f", of which {about(lost)} are lost before the delivery"
    causes = article.outlook.causes(cover.until)
    if causes:
        expected += f" ({'; '.join(causes)})"
    margin = f"plus {about(safety)} as safety" if safety >= 0 else f"less {about(-safety)} that it does not pay to hold"
    return f"{have}; {expected}, {margin}"
