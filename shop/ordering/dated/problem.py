"""A morning's line as a shortest path: its nodes, what it needs on each day, and how much a delivery may bring."""

import bisect
from collections.abc import Collection

import numpy as np

from ....arrays import Array
from ....data.calendar import DAYS_A_YEAR
from ....data.purchasing.net_prices import before_rebate
from ....data.purchasing.offer import Offer
from ....data.shelf import run_day
from ...saved_plan.policies import PeriodicReview
from ..line import Line
from ..worth import Cover, saving
from .caps import Cap, stock_caps
from .choosing import cycle_days, sales_vary
from .days import changes_of, deliveries_of, planned_days, turning_days, ways_of
from .path import TINY, Band, Needs, Path, Supply, Worth
from .room import Bounds

_NODES_A_CYCLE = 12
_NEAR_DAYS = 14
"""Beyond the near days, a long cycle needs only so many nodes."""


class Problem:
    """A `line` as its usual policy left it, and its `path` until the `end`. `days` and `order_days` are ordinals.

    An item whose sales vary `keeps_rhythm` if it has one, since its safety was settled for that. Its turns cost nothing
    here, and it has other nodes only at the `turning` days. `shared_days` are those on which the supplier comes anyway.
    """

    def __init__(self, line: Line, end: int, shared_days: Collection[int], bounds: Bounds) -> None:
        self.line = line
        self.bounds = bounds
        self.article = article = line.article
        self.today = today = article.today
        self.varies = sales_vary(article)
        self.keeps_rhythm = self.varies and isinstance(article.ordering, PeriodicReview)
        self.safety = self._safety()

        order_days = deliveries_of(article, end)
        self.possible_days = list(order_days)
        self.turning = turning_days(article, order_days)
        self._turns = self._turns_until(end)
        sales = np.array(article.outlook.daily(end))
        needed = self._needed(sales)
        self.days, self.leeways = self._nodes(needed, shared_days)
        needed[: self.days[0] - today + 1] = 0.0
        self.order_days = np.array([order_days[day] for day in self.days.tolist()])

        self.caps = stock_caps(article, self.days - today, sales, self.safety)
        self.caps.append(Cap(np.full(len(self.days), bounds.stock), "the shared limits"))
        supply = self._supply(self._most_served(np.append(0, np.cumsum(sales)), needed))
        day_count = max(end - today, *(int(way.days.max()) + 1 for way in supply.ways))
        worth = Worth.at_interest(article.item.cells.interest_charged / DAYS_A_YEAR, day_count)
        left = np.cumprod(np.append(1, 1 - article.item.loss_at)) if len(article.item.loss_at) else np.zeros(0)
        self.path = Path(Needs(np.diff(needed), left, float(article.item.cells.salvage_value)), supply, worth)
        if self.keeps_rhythm and not line.is_due:
            self._allow_waiting()

    def node_of(self, day: int) -> int:
        return int(np.searchsorted(self.days, day))

    def day_of(self, node: int) -> int:
        """Return the day of a node's delivery, or the plan's end."""
        return self.today + int(self.path.days[node])

    def _safety(self) -> float:
        article = self.article
        cover = self.line.cover
        if not isinstance(article.ordering, PeriodicReview):
            return article.safety(cover.until)
        if not self.varies:
            return 0.0
        return article.safety(cover.until) if self.line.is_due else article.ordering.usual_safety(article.item)

    def _turns_until(self, end: int) -> set[int]:
        ordering = self.article.ordering
        if not (self.keeps_rhythm and isinstance(ordering, PeriodicReview)):
            return set()
        return planned_days(ordering.on(self.article.calendar), self.possible_days[0], end)

    def _needed(self, sales: Array) -> Array:
        """Return all that orders must have served before each day, so that the safety is left on each evening.

        It is in the units that are ordered, of which some may not come.
        """
        article = self.article
        line = self.line
        first = self.possible_days[0] - self.today
        unmet, left = _run_stock(line, sales)
        made_up = article.made_up if self.varies else article.item.rules.waiting
        unmet[:first] *= made_up
        lacking = np.cumsum(unmet) - left + self.safety + line.shelf.owed
        lacking[:first] = 0.0
        needed = np.maximum.accumulate(np.append(0, lacking)) / article.supply_rate

        is_settled = line.is_due if self.keeps_rhythm else not article.ordering.rhythm
        if is_settled and article.calendar.next_order_day(self.today) == self.today:
            # The usual order is enough for its days, even if it has left out what would be wasted.
            needed -= max(needed[line.cover.next_arrival - self.today] - line.quantity, 0.0)
        return np.maximum(needed, 0.0)

    def _nodes(self, needed: Array, shared_days: Collection[int]) -> tuple[Array, Array]:
        """Choose among the possible deliveries. Return them, and how many days before it each one stands for too."""
        possible = self.possible_days
        kept = {*self.turning, *self._turns, *([self.line.delivery] if self.line.quantity else [])}
        if self.keeps_rhythm:
            days = sorted(kept or possible[:1])
            return np.array(days), np.zeros(len(days), dtype=int)

        stride = max(int(cycle_days(self.article) / _NODES_A_CYCLE), 1)
        last_served = self.today + int(np.searchsorted(needed, TINY, side="right")) - 1
        kept |= {possible[0], possible[max(bisect.bisect_right(possible, last_served) - 1, 0)]}
        kept |= {day for day in possible if day < possible[0] + _NEAR_DAYS or day in shared_days}
        # Where the supplier comes as often anyway, a far delivery of its own would hardly repay the charge.
        is_served = len(kept.intersection(shared_days)) >= (possible[-1] - possible[0]) / cycle_days(self.article) - 1
        far_days = () if shared_days and is_served else {day // stride: day for day in possible}.values()
        days = sorted(kept.union(far_days))
        return np.array(days), np.array([0 if day in kept else stride - 1 for day in days])

    def _most_served(self, sold: Array, needed: Array) -> Array:
        """Return how much of what is needed each delivery may serve."""
        first = self.days - self.today
        stock = np.min([cap.stock for cap in self.caps], axis=0)
        sold_by_then = sold[first] + stock - self.safety
        served = np.interp(sold_by_then, sold, needed) + np.maximum(sold_by_then - sold[-1], 0) - needed[first]
        backlog = self.line.shelf.owed + self.article.item.rules.waiting * self.line.cover.forward.unmet_before
        return np.minimum(served, stock + backlog).clip(max=min(self.article.item.offer.most, self.bounds.most))

    def _supply(self, most: Array) -> Supply:
        article = self.article
        cells = article.item.cells
        changes = changes_of(article, int(self.order_days[-1]) + 1)
        offers = [article.item.offer, *map(article.offer_on, changes)]
        offer_at = np.searchsorted(changes, self.order_days, side="right")
        bands = [_bands_of(offer, self.bounds.least) for offer in offers]
        widest = max(map(len, bands))
        table = np.array([own + own[-1:] * (widest - len(own)) for own in bands])[offer_at]
        prices = np.array([offer.unit_cost for offer in offers])[offer_at]

        is_free = np.isin(self.days, list(self._turns)) & ((self.order_days > self.today) | bool(self.line.quantity))
        ways = ways_of(article.item.offer.terms, self.order_days, self.days, self.today)
        return Supply(
            days=self.days - self.today,
            order_days=self.order_days - self.today,
            bands=[Band(*table[:, band].T) for band in range(widest)],
            ways=[way._replace(shares=article.supply_rate * way.shares) for way in ways],
            order_costs=np.where(is_free, 0.0, cells.order_cost),
            holding=article.supply_rate * (cells.holding_cost + cells.holding_rate * prices) / DAYS_A_YEAR,
            most=most,
            invoiced=before_rebate(1.0, article.item.offer.rebate),
        )

    def _allow_waiting(self) -> None:
        """Let an item wait for its turn even if that takes its safety, at the price of the sales that it risks."""
        path = self.path
        cover = self.line.cover
        price = self.article.item.offer.unit_cost
        for node in np.flatnonzero((self.days <= cover.next_arrival) & (path.entry[:-1] > 0)).tolist():
            lacking = float(path.needed[node])
            risked = saving(Cover(cover.shelf, cover.arrival, int(self.days[node])), lacking)
            path.entry[node] = risked + lacking * price * path.paid[node]


def _run_stock(line: Line, sales: Array) -> tuple[Array, Array]:
    """Return each day's unmet sales and what is left after them, if nothing more were ordered."""
    shelf = line.shelf.with_order(line.delivery, 0.0)
    amounts, arrivals, last_days = shelf.columns(line.article.today)
    unmet, left = sales.copy(), np.zeros(len(sales))
    for day, units in enumerate(sales.tolist()):
        if not any(amounts):
            break
        unmet[day], left[day], _ = run_day(
            day, units, amounts, arrivals, last_days, shelf.loss_at, shelf.freshest_first
        )
    return unmet, left


def _bands_of(offer: Offer, least: float) -> list[tuple[float, float, float, float, float]]:
    """List an offer's bands as the fields of a `Band`. Free units count as a lower price, from the first of them on."""
    least = max(least, offer.least)
    bands = []
    for start, end, price, surcharge in offer.bands(also_at=offer.credit_from):
        has_credit = float(max(start, 0) >= offer.credit_from)
        if end > least:
            bands.append((max(start, least), end, price, surcharge, has_credit))
        if offer.free:
            share = offer.free.paid_share
            start = max(start / share, least, offer.next_with_more_free(0.0))
            bands.append((start, end / share, price * share, surcharge, has_credit))
    return bands
