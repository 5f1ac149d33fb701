"""One article's line of the order, and what bounds and explains its quantity."""

import math
from dataclasses import dataclass, field

from ...data.calendar import DAYS_A_WEEK, day_words
from ...data.purchasing.invoice import Purchase
from ...data.purchasing.terms import ON_DELIVERY, PaymentOption
from ...data.shelf import NEVER, missing_units
from ...data.text.figures import about, amount
from ...runners.stochastic.kernel import TINY, order_size
from .article import Article
from .stock import ArticleShelf
from .worth import Cover

LONGEST_CLOSURE_COVERED = 91
"""An order covers at most so many days more than it usually does."""
_SLOW_SALES_SPREADS = 2
"""Room for a delivery is left even if sales until then are so many standard deviations low."""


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
        elif not article.ordering.rhythm:
            until = self.delivery if self.shelf.coming else article.today
        else:
            until = self.cover.next_arrival
        day = self.shelf.forward(self.delivery, until, more=self.quantity).runs_out
        return None if day == NEVER else article.today + day


def quantity_for(cover: Cover, safety: float) -> float:
    """Return what is missing with the safety on top, in whole packs and within the least and the largest order."""
    article = cover.shelf.article
    missing = missing_units(cover.forward, safety, article.made_up) + cover.shelf.owed
    return float(order_size(0.0, math.inf, 0.0, missing, article.item.rules))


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
