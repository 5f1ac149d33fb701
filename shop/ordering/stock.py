"""An article's stock and open orders, by age and by date."""

import math
from dataclasses import dataclass

from ...data.projection import Projection, drawn_sales, project
from ...data.shelf import FOREVER, Forward, Lot, Shelf
from ...data.stock import Batch, OpenOrder, Stock
from .article import Article

_OLDEST_GUESS_DAYS = 120
"""Stock without a date is never taken to be older than this."""
_LEFT_OVER_WASTE = 1.5
"""What pickers leave of a delivery is, over its life, so many times what expires in the end."""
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

    @property
    def is_bare(self) -> bool:
        """Whether it is empty, and sold nothing on the last day of the shop's records."""
        return not self.free and (self.article.is_new or self.article.outlook.days_unsold > 0)

    def due_before(self, day: int) -> float:
        return sum(lot.units for lot in self.coming if lot.arrival < day)

    def with_order(self, arrival: int, units: float, in_full: bool = False) -> Shelf:
        """Return the lots with one more order. Of each, the expected share comes, unless all come `in_full`."""
        article = self.article
        coming = [*self.coming, article.fresh_lot(arrival, units)] if units else self.coming
        if article.supply_rate < 1 and not in_full:
            coming = [lot._replace(units=lot.units * article.supply_rate) for lot in coming]
        return article.item.shelf([*self.in_stock, *coming])

    def forward(self, until: int, arrival: int = 0, more: float = 0.0) -> Forward:
        """Run the lots on the expected sales until the eve of a day, with an order of `more` units."""
        return self.with_order(arrival, more).forward(self.article.today, self.article.outlook.daily(until))

    def projected(self, arrival: int, until: int, variance: float = 0.0) -> Projection:
        """Say what an order finds that stands in from its `arrival` on. Earlier sales are drawn with a `variance`."""
        today = self.article.today
        sales = self.article.outlook.daily(until)
        before = sales[: arrival - today]
        drawn = drawn_sales(before, variance).tolist() if variance else [before]
        shelf = self.with_order(arrival, 0.0)
        return project(drawn, sales, *shelf.columns(today), shelf.loss_at, shelf.freshest_first)


def shelf_of(article: Article, stock: Stock) -> ArticleShelf:
    """Keep what may be sold and is not reserved, and give a date to all that has none."""
    today = article.today
    coming = sorted(
        _until(order.expires_on, lot) for order in stock.open_orders for lot in _coming_lots(article, order)
    )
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


def _until(last_day: int | None, lot: Lot) -> Lot:
    """Return a lot with the last day that was given for it. One whose arrival is a guess has come by then."""
    return lot if last_day is None else lot._replace(last_day=last_day, arrival=min(lot.arrival, last_day))


def _coming_lots(article: Article, order: OpenOrder) -> list[Lot]:
    """Return an open order as lots. One without a date is shared among the deliveries that have been ordered."""
    today = article.today
    if order.is_given_up(today) or order.comes_expired(today):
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
    """Share a total among the last deliveries, the latest first, each with at most what one usually brings.

    Where customers pick, each delivery first gets back some of what usually is left of it.
    """
    today = article.today
    item = article.item
    spoils = item.rules.life < FOREVER or len(item.loss_at)
    days = _last_deliveries(article, units, expects_delivery) if spoils else [today]
    usually_left = (article.decision.spoiled_share or 0.0) * article.ordering.mean_order(article.outlook.usual.mean)
    passed_over = item.rules.freshest_first * min(_LEFT_OVER_WASTE * usually_left, units / len(days))
    units -= passed_over * len(days)
    most = _most_of_a_delivery(article) if len(days) > 1 else units

    shares = []
    for _ in days:
        shares.append(min(units, most))
        units -= shares[-1]
    shares[0] += units  # more than all of them usually bring
    lots = [article.fresh_lot(day, share + passed_over, guessed=True) for day, share in zip(days, shares, strict=True)]
    return [lot for lot in lots if lot.units]


def _last_deliveries(article: Article, units: float, expects_delivery: bool) -> list[int]:
    """List the days on which the `units` in stock may have come, the latest first."""
    today = article.today
    item = article.item
    ordering = article.ordering
    usual_sales = article.outlook.usual.mean
    oldest = today - min(item.rules.life - 1, _OLDEST_GUESS_DAYS)
    last_possible = article.calendar.next_delivery_day(today - 1, step=-1)
    if ordering.rhythm is None:
        gap = max(round(ordering.longest_cycle(usual_sales)), 1)
        return list(range(last_possible, oldest - 1, -gap) if ordering.by_age else ()) or [today]

    days = ordering.past_deliveries(article.calendar, today, oldest)
    # Stock is counted before the day's delivery, unless there is too much of it for that and none is on its way.
    if days[:1] == [today] and (expects_delivery or not item.lead or units < usual_sales * min(ordering.rhythm.gaps)):
        del days[0]
    if days and _may_have_left_rhythm(article, since=oldest):
        after_last_delivery = units + usual_sales * (today - days[0])
        is_usual = after_last_delivery <= _MORE_THAN_USUAL * _most_of_a_delivery(article)
        days = days if article.outlook.usual.sd and is_usual else []
    return days or [last_possible if last_possible >= oldest else today]  # it came off the rhythm


def _may_have_left_rhythm(article: Article, since: int) -> bool:
    """Say whether a dated plan may have chosen other deliveries than the rhythm's, or larger ones."""
    has_changes = article.prices and article.prices.changes(since - article.item.lead - 1, article.today + 1)
    return bool(has_changes or (article.item.offer.terms.chains and article.item.cells.interest_charged))


def _most_of_a_delivery(article: Article) -> float:
    """Return what a delivery brings to an empty shelf, for the longest gap."""
    rules = article.item.rules
    usual_sales = article.outlook.usual.mean
    lasting_days = min(max(article.ordering.longest_cycle(usual_sales), 1), rules.life)
    units = max(usual_sales * lasting_days + article.ordering.most_safety(article.item), rules.least)
    return math.ceil(units / rules.pack) * rules.pack
