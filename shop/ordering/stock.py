"""An article's stock and open orders, by age and by date."""

import math
from dataclasses import dataclass

from ...data.shelf import FOREVER, Forward, Lot, Shelf
from ...data.stock import Batch, OpenOrder, Stock
from ..saved_plan.policies import PeriodicReview
from .article import Article

_OLDEST_GUESS_DAYS = 120
"""Stock without a date is never taken to be older than this."""
_MORE_THAN_USUAL = 1.25
"""Where sales vary, stock is taken to have been bought ahead if it is so many times what a delivery brings."""


@dataclass(frozen=True)
class ArticleShelf:
    """The lots that are `in_stock` and free, and those `coming`. `owed` units go to customers who wait.

    A lot that is overdue comes on a `guessed` day.
    """

    article: Article
    in_stock: list[Lot]
    coming: list[Lot]
    owed: float

    @property
    def free(self) -> float:
        return sum(lot.units for lot in self.in_stock)

    def due_before(self, day: int) -> float:
        return sum(lot.units for lot in self.coming if lot.arrival < day)

    def with_order(self, arrival: int, units: float) -> Shelf:
        added = [self.article.fresh_lot(arrival, units)] if units else []
        return Shelf([*self.in_stock, *self.coming, *added], self.article.item.loss_at)

    def forward(self, first_covered: int, until: int, sales: list[float] | None = None, more: float = 0.0) -> Forward:
        """Run the lots until the eve of `until`, on the expected or on some other `sales`.

        `more` units arrive on the day `first_covered`.
        """
        article = self.article
        sales = article.outlook.daily(until) if sales is None else sales
        return self.with_order(first_covered, more).forward(article.today, sales, first_covered)


def shelf_of(article: Article, stock: Stock) -> ArticleShelf:
    """Keep what may be sold and is not reserved, and give a date to all that has none."""
    today = article.today
    coming = sorted(lot for order in stock.open_orders for lot in _coming_lots(article, order))
    undated = math.fsum(batch.units for batch in stock.batches if batch.expires_on is None or batch.units < 0)
    lots = [_dated_lot(article, batch) for batch in stock.batches if batch.expires_on is not None and batch.units > 0]
    lots = [lot for lot in lots if lot.last_day >= today]
    if undated > 0:
        lots += _youngest_lots(article, undated, expects_delivery=any(lot.arrival == today for lot in coming))

    free = Shelf(sorted(lots))
    overdrawn = free.take(max(-undated, 0.0))
    unserved = free.take(stock.reserved)
    # Stock below 0 is customers who wait, if the item has such, and else a wrong count.
    owed = unserved + (overdrawn if article.item.rules.waiting else 0.0)
    return ArticleShelf(article, free.lots, coming, owed)


def _dated_lot(article: Article, batch: Batch) -> Lot:
    """Return a batch whose age, which its decay depends on, follows from its date and the shelf life."""
    assert batch.expires_on is not None
    life = article.item.rules.life
    arrival = article.today if life == FOREVER else min(batch.expires_on - life + 1, article.today)
    return Lot(batch.expires_on, arrival, batch.units)


def _coming_lots(article: Article, order: OpenOrder) -> list[Lot]:
    """Return an open order as lots. One without a date is shared among the deliveries that have been ordered."""
    today = article.today
    if order.is_given_up(today):
        return []
    if order.due_on is not None:
        is_late = order.is_overdue(today)
        return [article.fresh_lot(today + 1 if is_late else order.due_on, order.units, guessed=is_late)]

    calendar = article.calendar
    latest = calendar.arrival(calendar.next_order_day(today - 1, step=-1))
    days = [day for day in article.ordering.past_deliveries(calendar, latest, today) if calendar.order_day(day) < today]
    days = days or [calendar.next_delivery_day((today + max(latest, today)) // 2)]
    return [article.fresh_lot(day, order.units / len(days)) for day in days]


def _youngest_lots(article: Article, units: float, expects_delivery: bool) -> list[Lot]:
    """Share a total among the last deliveries, the latest first, each with at most what one usually brings."""
    today = article.today
    item = article.item
    ordering = article.ordering
    spoils = item.rules.life < FOREVER or len(item.loss_at)
    if not spoils or ordering.rhythm is None:
        return [article.fresh_lot(today, units, guessed=True)]

    oldest = today - min(item.rules.life - 1, _OLDEST_GUESS_DAYS)
    days = ordering.past_deliveries(article.calendar, today, oldest)
    usual_sales = article.outlook.usual.mean
    # Stock is counted before the day's delivery, unless there is too much of it for that and none is on its way.
    if days[:1] == [today] and (expects_delivery or not item.lead or units < usual_sales * min(ordering.rhythm.gaps)):
        del days[0]
    most = _most_of_a_delivery(article, ordering)
    if days and _may_have_left_rhythm(article, since=oldest):
        after_last_delivery = units + usual_sales * (today - days[0])
        days = days if article.outlook.usual.sd and after_last_delivery <= _MORE_THAN_USUAL * most else []
    if not days:  # it came off the rhythm
        last_possible = article.calendar.next_delivery_day(today - 1, step=-1)
        return [article.fresh_lot(last_possible if last_possible >= oldest else today, units, guessed=True)]

    shares = []
    for _ in days:
        shares.append(min(units, most))
        units -= shares[-1]
    shares[0] += units  # more than all of them usually bring
    return [article.fresh_lot(day, share, guessed=True) for day, share in zip(days, shares, strict=True) if share]


def _may_have_left_rhythm(article: Article, since: int) -> bool:
    """Say whether a dated plan may have chosen other deliveries than the rhythm's, or larger ones."""
    has_changes = article.prices and article.prices.changes(since - article.item.lead - 1, article.today + 1)
    return bool(has_changes or (article.item.offer.terms.chains and article.item.cells.interest_charged))


def _most_of_a_delivery(article: Article, ordering: PeriodicReview) -> float:
    """Return what a delivery brings to an empty shelf, for the longest gap."""
    rules = article.item.rules
    lasting_days = min(max(ordering.rhythm.gaps), rules.life)
    units = max(article.outlook.usual.mean * lasting_days + ordering.most_safety, rules.least)
    return math.ceil(units / rules.pack) * rules.pack
