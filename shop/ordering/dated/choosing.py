"""Which lines follow a dated plan, and how far that looks. All others cost no more than this test."""

import math

from ....data.calendar import DAYS_A_YEAR
from ...saved_plan.policies import PeriodicReview
from ..article import Article
from ..line import Line
from .days import changes_of, credit_days, lowest_price

_NOTICE_DAYS = 28
_NOTICE_CYCLES = 3
"""A change of price matters from so many days and cycles before it."""
_MONTH_DAYS = 31
_CYCLES_BEYOND = 4
_END_STEP_DAYS = 14
_MOST_DAYS = 730
"""A plan goes some cycles beyond all that matters. Its end moves in steps, so that mornings agree."""


def cycle_days(article: Article) -> float:
    """Return the longest time between two usual orders."""
    return article.ordering.longest_cycle(article.outlook.usual.mean)


def sales_vary(article: Article) -> bool:
    return bool(article.outlook.usual.sd or article.item.cells.lead_time_sd_days)


def credit_differs(article: Article) -> bool:
    """Say whether some of the coming deliveries get more days of credit than others, and those are worth something."""
    cells = article.item.cells
    terms = article.item.offer.terms
    if not (cells.interest_charged > 0 and terms.chains):
        return False
    return len({credit_days(terms, day) for day in range(article.today, article.today + _MONTH_DAYS, 3)}) > 1


def needs_dated_plan(line: Line) -> bool:
    """Say whether prices or days of credit differ between a line's coming deliveries, or lately did."""
    article = line.article
    if credit_differs(article):
        return True
    prices = article.prices
    if prices is None:
        return False
    costs = prices.on(article.today)
    is_for_some_orders = costs.free or costs.price_breaks != prices.regular_on(article.today).price_breaks
    if is_for_some_orders or changes_of(article, line.next_order + _notice_days(article)):
        return True
    has_changed = prices.changes(article.today - math.ceil(article.max_cover_days) - 1, article.today + 1)
    return bool(has_changed) and _is_out_of_step(line)


def was_promised(line: Line) -> bool:
    """Say whether a line's rhythm has announced today's order, since no dated plan was made before today."""
    article = line.article
    if not (line.is_due and line.quantity) or credit_differs(article) or not article.prices:
        return False
    noticed = article.today + _notice_days(article)
    return not article.prices.changes(article.today - math.ceil(article.max_cover_days) - 1, noticed)


def _notice_days(article: Article) -> int:
    return min(_NOTICE_DAYS + math.ceil(_NOTICE_CYCLES * cycle_days(article)), _MOST_DAYS // 2)


def _is_out_of_step(line: Line) -> bool:
    """Say whether a rhythm's next turn is not the one at which the stock needs an order."""
    article = line.article
    if not isinstance(article.ordering, PeriodicReview) or line.quantity:
        return False
    if line.is_due:
        return True
    if line.cover.lacking > 0:
        return not sales_vary(article)
    following = article.ordering.next_arrival(article.calendar, line.next_order + 1)
    left = line.shelf.projected(line.delivery, following)
    return not left.unmet and left.left >= article.ordering.usual_safety(article.item)


def last_day_planned(line: Line) -> int:
    """Return the day before which a line's dated plan ends."""
    article = line.article
    changes = changes_of(article, line.next_order + _notice_days(article))
    on_order = line.shelf.free + sum(lot.units for lot in line.shelf.coming)
    days = max(
        changes[-1] - article.today + days_worth_buying(article, changes) if changes else 0,
        2 * _MONTH_DAYS if credit_differs(article) else 0,
        min(on_order / article.outlook.usual.mean, article.item.rules.life),
        days_worth_buying(article, []),
    )
    end = line.delivery + math.ceil(min(days + _CYCLES_BEYOND * cycle_days(article), _MOST_DAYS))
    return max(
        end + -end % _END_STEP_DAYS, line.cover.next_arrival + 1, article.calendar.arrival_after(line.delivery) + 1
    )


def days_worth_buying(article: Article, changes: list[int]) -> float:
    """Return the days after which keeping a unit has cost as much as the widest gap between the prices."""
    cells = article.item.cells
    offers = [article.item.offer, *map(article.offer_on, changes)]
    lowest = min(map(lowest_price, offers))
    gap = max(offer.unit_cost for offer in offers) - lowest
    daily_cost = (cells.holding_cost + (cells.holding_rate + cells.interest_charged) * lowest) / DAYS_A_YEAR
    days = gap / max(daily_cost, 1e-12)
    # An order that must be large is kept only half as long on average, and so may pay up to twice as far.
    largest = max(max(offer.prices[-1][0], offer.next_with_more_free(0.0) if offer.free else 0.0) for offer in offers)
    days = min(max(days, largest / article.outlook.usual.mean), 2 * days)
    return float(min(days, article.max_cover_days, article.item.rules.life))
