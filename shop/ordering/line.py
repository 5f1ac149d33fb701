"""One article's line of the order, and what bounds and explains its quantity."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from ...data.calendar import DAYS_A_WEEK, weekday_of
from ...data.events import Kind
from ...data.purchasing.invoice import Purchase
from ...data.purchasing.terms import ON_DELIVERY, PaymentOption
from ...data.shelf import NEVER
from ...data.text.figures import figure, percent
from ...runners.stochastic.kernel import TINY, order_size
from .article import Article
from .doubt import Ground
from .reasons import Need, need_of
from .stock import ArticleShelf
from .worth import Cover

LONGEST_CLOSURE_COVERED = 91
"""An order covers at most so many days more than it usually does."""
_SLOW_SALES_SPREADS = 2
"""Room for a delivery is left even if sales until then are so many standard deviations low."""
_MARGIN_OVER_CHARGES = 2
"""However little is known, an order may be so large that its margin is so many times the cost of its delivery."""


@dataclass
class Line:
    """What is ordered of one article. `cover` is what an order today would cover, and `reasons` say why.

    They begin with what is missing, and each change of the quantity goes through `change_to`, so that they add up.

    `next_order` is the next day on which the plan orders, and `is_due` says that today is one on a calendar.
    `was_cut` says that a cap kept the quantity down, and `left_out` units were cut for want of money. A `way` to pay
    takes the place of the plan's. An extra line from another of the article's suppliers `stands_in_for` its usual row.
    A line that follows a dated plan gets from `finish_dated` its next order, and the `dated_reasons` for its quantity.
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
    stands_in_for: int | None = None
    finish_dated: Callable[[], None] | None = None
    dated_reasons: list[str] = field(default_factory=list)

    @property
    def article(self) -> Article:
        return self.shelf.article

    @property
    def delivery(self) -> int:
        return self.cover.arrival

    @property
    def announced_order(self) -> int | None:
        """The `next_order`, unless the line only stands in for another, or that order would never come."""
        article = self.article
        has_none = self.stands_in_for is not None or article.obstacle or article.calendar.is_too_late(self.next_order)
        return None if has_none else self.next_order

    @property
    def value(self) -> float:
        return self.value_of(self.quantity)

    def value_of(self, quantity: float) -> float:
        return self.article.item.offer.invoiced_for(quantity)

    @property
    def paying(self) -> PaymentOption:
        item = self.article.item
        if self.quantity < item.rules.credit_from:
            return ON_DELIVERY
        return self.way or self.article.decision.way_in(item.offer.terms)

    @property
    def purchase(self) -> Purchase:
        offer = self.article.item.offer
        return Purchase(self.value, offer.terms, self.paying, self.article.today, self.delivery, float(offer.tax_rate))

    def start_from(self, need: Need, why: str = "") -> None:
        """Begin the quantity and its reasons anew, with what is missing."""
        self.quantity = max(need.units, 0.0)
        self.reasons = [f"{why}: {need.words}" if why else need.words]

    def change_to(self, quantity: float, why: str) -> None:
        """Take another quantity, and tell the difference. `why` goes on from "12 added" or "12 taken off"."""
        more = round(quantity - self.quantity, 6)
        self.quantity = quantity
        if more:
            verb = "added" if more > 0 else "taken off"
            self.reasons.append(f"{figure(abs(more))} {verb} {why}, making {figure(quantity)}")

    def forget_dated_reasons(self) -> None:
        self.reasons = [reason for reason in self.reasons if reason not in self.dated_reasons]

    def allow_for_short_supply(self, at_most: float) -> None:
        """Go from what must come to what must be ordered for that."""
        rate = self.article.supply_rate
        if rate < 1:
            raised = max(min(math.ceil(self.quantity / rate - TINY), at_most), self.quantity)
            self.change_to(raised, f"since about {percent(rate)} of an order comes")

    def round_to(self, quantity: float) -> None:
        """Go from what is missing to a quantity that the supplier sells."""
        rules = self.article.item.rules
        self.allow_for_short_supply(quantity)
        if quantity < self.quantity:
            why = "for the largest order"
        elif quantity == rules.least > rules.pack and quantity - self.quantity >= rules.pack:
            why = "for the least order"
        else:
            why = "for whole units" if rules.pack == 1 else f"for packs of {figure(rules.pack)}"
        self.change_to(quantity, why)

    def order_what_is_missing(self, safety: float, why: str = "") -> None:
        self.start_from(need_of(self.cover, safety), why)
        self.round_to(quantity_for(self.cover, safety))

    def cap(self) -> None:
        """Lower the quantity to what the caps allow."""
        if self.quantity and (most := most_allowed(self.cover)) < self.quantity:
            self.was_cut = True
            self.change_to(most, _cap_words(self.cover, most))

    def lasts_until(self, at_most: int = 0) -> int | None:
        """Return the first day from its delivery on that today's order is expected not to serve.

        It looks as far as the order's own days, or until the day `at_most`.
        """
        article = self.article
        until = max(self.cover.until, at_most, self.delivery + DAYS_A_WEEK if not self.is_due else 0)
        sales = article.outlook.daily(until)
        first_short = self.shelf.forward(self.delivery).runs_out
        if first_short != NEVER:  # the days until the delivery are lost either way
            sales[first_short : self.delivery - article.today] = [0.0] * (self.delivery - article.today - first_short)
        day = self.shelf.with_order(self.delivery, self.quantity).forward(article.today, sales).runs_out
        return None if day == NEVER else article.today + day

    @property
    def should_last_until(self) -> int:
        """The day until whose eve the stock should last. If it runs out later, the plan has it so."""
        article = self.article
        if article.doubt and article.ordering.rhythm:  # it is looked at again before its turn
            return min(self.cover.next_arrival, article.calendar.arrival(self.next_order))
        if self.was_cut:
            return max(self.cover.until, article.calendar.arrival(self.next_order))
        if self.quantity:
            return self.delivery if self.cover.until >= self.cover.next_arrival else self.cover.next_arrival
        if not article.ordering.rhythm:
            return self.delivery if self.shelf.coming else article.today
        return self.cover.next_arrival

    def runs_out_on(self) -> int | None:
        """Return the day on which the stock is expected to run out, unless the plan has it so."""
        day = self.shelf.forward(self.should_last_until, self.delivery, self.quantity).runs_out
        return None if day == NEVER else self.article.today + day


def quantity_for(cover: Cover, safety: float) -> float:
    """Return what is missing with the safety on top, in whole packs and within the least and the largest order."""
    article = cover.shelf.article
    return float(order_size(0.0, math.inf, 0.0, cover.missing(safety) / article.supply_rate, article.item.rules))


def most_allowed(cover: Cover) -> float:
    """Return the largest order in whole packs that the limits and the evidence allow."""
    return min(most_possible(cover), _most_on_evidence(cover))


def most_possible(cover: Cover) -> float:
    """Return the largest order in whole packs that `max_order`, `max_stock`, the shelf life and a shop's end allow."""
    article = cover.shelf.article
    if article.obstacle and not cover.shelf.owed:
        return 0.0
    rules = article.item.rules
    room = _in_whole_packs(_room_on_arrival(cover), rules.pack)
    return min(
        rules.most or article.item.offer.max_order, room if room >= rules.least else 0.0, _until_the_shop_shuts(cover)
    )


def trusted_units(article: Article, arrival: int, day_count: float = 0.0) -> float:
    """Return the stock that a delivery may bring an article in doubt up to, where it would else last for some days.

    That is the most of three: the sales of the trusted days, those of all days at the lower level, and what pays for
    the delivery.
    """
    assert article.doubt
    item = article.item
    trusted = article.outlook.total(arrival, arrival + article.doubt.trusted_days)
    usual_days = min(max(day_count, article.ordering.longest_cycle(article.decision.daily_sales)), item.rules.life)
    return float(max(trusted, article.doubt.low * usual_days, paying_units(article)))


def paying_units(article: Article) -> float:
    """Return the sales that pay well for a delivery of their own."""
    item = article.item
    worth = item.loss_per_lost_sale if item.loss_per_lost_sale > 0 else item.offer.unit_cost
    return _MARGIN_OVER_CHARGES * article.fixed_cost / worth if worth else 0.0


def _most_on_evidence(cover: Cover) -> float:
    """Return the largest order that a level in doubt is ground for. While it sells, that lasts until the next."""
    shelf = cover.shelf
    article = shelf.article
    if not article.doubt or (article.doubt.ground is Ground.STOPPED and shelf.owed):
        return math.inf
    rules = article.item.rules
    if article.doubt.ground is Ground.STOPPED:  # a few units on the shelf show whether it sells again
        return 0.0 if shelf.free or shelf.coming else rules.least
    arrival = cover.arrival
    shortest = Cover(shelf, arrival, min(article.calendar.arrival_after(arrival), arrival + LONGEST_CLOSURE_COVERED))
    safety = max(article.safety(shortest.until, weekday_of(arrival)), 0.0)
    spare = max(article.outlook.total(arrival, shortest.until) - shortest.missing(safety), 0.0)
    trusted = (trusted_units(article, arrival, cover.until - arrival) - spare) / article.supply_rate
    in_packs = max(_in_whole_packs(round(trusted, 3), rules.pack), rules.least) if trusted > 0 else 0.0
    rounding = min(rules.pack, 1.0) / 2 if article.ordering.rhythm else 0.0  # a turn's level is a whole one
    return max(in_packs, quantity_for(shortest, safety + rounding))


def _until_the_shop_shuts(cover: Cover) -> float:
    """Return the order that lasts until the shop shuts for good, if it does."""
    stop = cover.shelf.article.calendar.stop
    if stop is None or stop.kind is not Kind.SHOP_CLOSED:
        return math.inf
    return quantity_for(Cover(cover.shelf, cover.arrival, max(stop.first, cover.arrival)), safety=0.0)


def _in_whole_packs(units: float, pack: float) -> float:
    return units if math.isinf(units) else math.floor(units / pack + TINY) * pack


def _room_on_arrival(cover: Cover) -> float:
    """Return how much fits under `max_stock` on the day of a delivery, if sales are slow and all orders come whole."""
    shelf = cover.shelf
    article = shelf.article
    if math.isinf(article.max_stock):
        return math.inf
    expected = article.outlook.total(article.today, cover.arrival)
    slow = max(expected - _SLOW_SALES_SPREADS * article.spread(article.today, cover.arrival), 0.0)
    sales = [units * slow / expected if expected else 0.0 for units in article.outlook.daily(cover.arrival)]
    on_arrival = shelf.with_order(cover.arrival, 0.0, in_full=True).forward(article.today, [*sales, 0.0]).left
    return article.max_stock - on_arrival + shelf.owed


def _cap_words(cover: Cover, most: float) -> str:
    article = cover.shelf.article
    rules = article.item.rules
    if article.obstacle and not most:
        return f"since {article.obstacle}"
    if article.doubt and most < most_possible(cover):
        return f"until more is known, since {article.doubt.words}"
    if most == rules.most:
        return "for the largest order"
    if most == _until_the_shop_shuts(cover):
        return f"since {article.calendar.stop_words(article.today)}"
    return f"to keep the stock within its maximum of {figure(article.max_stock)}"
