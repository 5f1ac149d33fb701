"""What a quantity saves, and what it costs to keep. These are estimates, with normal sales about the expected ones."""

import functools
import math
from dataclasses import dataclass
from statistics import NormalDist

from ...data.calendar import DAYS_A_YEAR
from ...data.projection import Projection, missing_units
from .stock import ArticleShelf

_NORMAL = NormalDist()
_USUAL_SHORTAGE = 2
"""A cycle may fall short by so many times the share that its target leaves unserved, and others make up for it."""
_LONGEST_LIFE_RUN = 400
"""Goods that keep for more days than this are taken not to expire."""


@dataclass(frozen=True)
class Cover:
    """The days for which an order would stand in: from its `arrival` until the `next_arrival`, or until it expires."""

    shelf: ArticleShelf
    arrival: int
    next_arrival: int

    @property
    def until(self) -> int:
        return min(self.next_arrival, self.arrival + self.shelf.article.item.rules.life)

    @functools.cached_property
    def forward(self) -> Projection:
        """What becomes of the stock without such an order, on the expected sales."""
        return self.shelf.projected(self.arrival, self.until)

    @functools.cached_property
    def expected(self) -> Projection:
        """The same as the mean over drawn sales, where the safety was settled for that. An order starts from it."""
        article = self.shelf.article
        if not article.ordering.projected:
            return self.forward
        return self.shelf.projected(self.arrival, self.until, article.variance)

    def missing(self, safety: float) -> float:
        """Return what must come for these days, with the safety on top; below 0, what is to spare."""
        return missing_units(self.expected, safety, self.shelf.article.made_up) + self.shelf.owed

    @functools.cached_property
    def lacking(self) -> float:
        """What is expected to be lacking on those days; below 0, what is to spare."""
        return missing_units(self.forward, 0.0, self.shelf.article.item.rules.waiting) + self.shelf.owed

    @functools.cached_property
    def spread(self) -> float:
        """The standard deviation of that. Sales before the arrival do not count if the shelf is empty by then."""
        article = self.shelf.article
        is_emptied = self.forward.unmet_before > 0 and not article.item.rules.waiting
        return article.spread(self.arrival if is_emptied else article.today, self.until)

    @property
    def chance_of_shortage(self) -> float:
        return _NORMAL.cdf(self.lacking / self.spread) if self.spread else float(self.lacking > 0)

    def short(self, quantity: float) -> float:
        """Return the sales that are expected to go unserved on those days, with an order of some quantity."""
        article = self.shelf.article
        sales = article.outlook.total(self.arrival, self.until)
        return min(
            _expected_excess(self.lacking - article.supply_rate * quantity, self.spread), max(sales, self.lacking)
        )


def _expected_excess(mean: float, spread: float) -> float:
    """Return E max(X, 0) for a normal X."""
    if not spread:
        return max(mean, 0.0)
    z = mean / spread
    return mean * _NORMAL.cdf(z) + spread * _NORMAL.pdf(z)


def saving(cover: Cover, quantity: float) -> float:
    """Return what the sales are worth that an order saves."""
    return _cost_of_shortage(cover, cover.short(0.0)) - _cost_of_shortage(cover, cover.short(quantity))


def cost_of_chance(cover: Cover) -> float:
    """Return what the sales are worth that go unserved without an order, beyond those that are expected to."""
    return _cost_of_shortage(cover, cover.short(0.0)) - _cost_of_shortage(cover, max(cover.lacking, 0.0))


def _cost_of_shortage(cover: Cover, units: float) -> float:
    """Price unserved sales: at their margin, goodwill or waiting, and at what the plan pays for its target.

    That price holds near the plan. A shortage far beyond what the target allows cannot be made good at it, and counts
    at least at the cost of the goods.
    """
    article = cover.shelf.article
    item = article.item
    waiting = item.rules.waiting
    each = (1 - waiting) * max(item.loss_per_lost_sale, 0.0) + article.decision.target_price
    if waiting:
        mean_wait = (cover.until - cover.arrival) / 2
        each += waiting * item.cells.backorder_cost * mean_wait / DAYS_A_YEAR
    target = max(item.fill_target, item.service_target)
    if each and not target:
        return each * units
    sales_of_a_cycle = article.ordering.mean_order(article.outlook.usual.mean)
    allowed = _USUAL_SHORTAGE * (1 - target) * sales_of_a_cycle if target else 0.0
    return each * units + max(item.offer.unit_cost - each, 0.0) * max(units - allowed, 0.0)


def keeping_cost(cover: Cover, ordered: float, more: float) -> float:
    """Return what it costs to take `more` units beside some that are `ordered`: they wait, and may spoil meanwhile."""
    shelf = cover.shelf
    article = shelf.article
    item = article.item
    cells = item.cells
    on_arrival = shelf.free + shelf.due_before(cover.arrival + 1) - article.outlook.total(article.today, cover.arrival)
    waiting_days = (max(on_arrival, 0.0) + ordered + more / 2) / article.outlook.usual.mean
    # Even where keeping is free, what is needed soonest comes first.
    yearly_rate = cells.holding_cost + (cells.holding_rate + cells.interest_charged) * item.offer.unit_cost + 1e-9
    decaying = more * (1 - math.prod(1 - item.loss_at[: int(waiting_days)]))
    spoiling_cost = max((item.offer.unit_cost - cells.salvage_value) * decaying, waste_cost(cover, ordered, more))
    return float(more * yearly_rate * waiting_days / DAYS_A_YEAR + spoiling_cost)


def gain_of_line(cover: Cover, quantity: float, line_cost_share: float = 1.0) -> float:
    """Return the sales that an order saves, less the cost of keeping it and a share of its line's own cost."""
    line_cost = line_cost_share * cover.shelf.article.item.cells.order_cost
    return saving(cover, quantity) - (keeping_cost(cover, 0.0, quantity) + line_cost)


def waste_cost(cover: Cover, ordered: float, more: float) -> float:
    """Return what is expected to be lost on `more` units beside some that are `ordered`, because they expire."""
    item = cover.shelf.article.item
    loss = float(item.offer.unit_cost - item.cells.salvage_value)
    return loss * (_expiring(cover, ordered + more) - _expiring(cover, ordered))


def _expiring(cover: Cover, quantity: float) -> float:
    """Return the units of an order that are expected to be unsold at the end of their shelf life."""
    article = cover.shelf.article
    life = article.item.rules.life
    if not quantity or life > _LONGEST_LIFE_RUN:
        return 0.0
    whole_life = Cover(cover.shelf, cover.arrival, cover.arrival + life)
    picking_later_ones = article.item.rules.freshest_first * article.outlook.total(cover.until, whole_life.until)
    wanted = whole_life.lacking - picking_later_ones
    unsold = _expected_excess(article.supply_rate * quantity - wanted, whole_life.spread)
    return unsold - _expected_excess(-wanted, whole_life.spread)
