"""One article of a morning as the goods of the dated plan: its demand, its safety, its stock and its costs."""

import math
from statistics import NormalDist

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_WEEK, DAYS_A_YEAR
from ...data.sales import History
from ...formulations.dated.problem import Goods
from ..ordering.article import SAFETY_POWER, Article
from ..ordering.line import Line
from .offers import Invoices, offers_of

_NORMAL = NormalDist()
_WEEKEND_DAYS = 2
_TRACKED_CYCLES = {True: 2.0, False: 1.25}
"""For few items, and for many."""
_LEAST_TRACKED_DAYS = 7
_MOST_WASTE = 0.99


def cycle_days(article: Article) -> float:
    """Return the longest time between two of the plan's deliveries."""
    return article.ordering.longest_cycle(article.decision.daily_sales)


def is_known_exactly(article: Article) -> bool:
    """Say whether an article's sales are given day by day, and do not vary."""
    return article.outlook.own is not None and not article.outlook.usual.sd


def passed_over_share(article: Article) -> float:
    """Return the plan's simulated share of waste where customers pick, which a linear model cannot follow; else 0."""
    return min(article.decision.spoiled_share or 0.0, _MOST_WASTE) if article.item.rules.freshest_first else 0.0


def demand_of(article: Article, reported_days: int, day_count: int) -> Array:
    """Return the expected sales. After a user's own forecast that ends in zeros, nothing more is sold."""
    today = article.today
    demand = np.array(article.outlook.daily(today + day_count))
    own = article.outlook.own
    if own and _ends_in_zeros(own, reaches_the_end=own.end >= today + reported_days):
        demand[max(own.end - today, 0) :] = 0
    return np.where(demand > 1e-9, demand, 0.0)


def _ends_in_zeros(own: History, reaches_the_end: bool) -> bool:
    """Say whether a forecast's last zeros are more than a weekend or another of its gaps."""
    selling = np.flatnonzero(own.units > 0)
    last_zeros = len(own.units) - 1 - selling.max(initial=-1)
    longest_gap = np.diff(selling).max(initial=1) - 1
    return bool(last_zeros > longest_gap or (reaches_the_end and last_zeros > _WEEKEND_DAYS))


def goods_of(line: Line, name: str, supplier: str, demand: Array, is_one_of_few: bool, invoices: Invoices) -> Goods:
    article = line.article
    item = article.item
    cells = item.cells
    today = article.today
    usual_safety = _usual_safety(article)
    safety = usual_safety * (_level_of(demand) / article.decision.daily_sales) ** SAFETY_POWER
    lots = [lot.counted_from(today) for lot in line.shelf.with_order(line.delivery, 0.0).lots]
    lots = [lot for lot in lots if lot.units > 0 and lot.arrival < len(demand)]
    if line.shelf.owed:  # customers who wait are served from the next delivery
        first = min([article.calendar.arrival(today), *(lot.arrival for lot in line.shelf.coming)]) - today
        demand = demand + line.shelf.owed * (np.arange(len(demand)) == first)
    passed_over = passed_over_share(article)
    loss_at = item.loss_at[:0] if passed_over else item.loss_at  # that share has the decay in it
    sellable_share = item.rules.supply_rate * (1 - passed_over)
    return Goods(
        name=name,
        supplier=supplier,
        demand=demand,
        safety=safety,
        price=item.price if item.priced else 0.0,
        credit_days=math.ceil(item.credit - 1e-9),
        unit_cost=float(item.offer.unit_cost),
        order_cost=float(cells.order_cost),
        holding_cost=float(cells.holding_cost + cells.holding_rate * item.offer.unit_cost) / DAYS_A_YEAR,
        lost_sale_cost=float(cells.lost_sale_cost),
        salvage_value=float(cells.salvage_value),
        safety_price=_safety_price(article, usual_safety),
        target_price=article.decision.target_price,
        pack=item.rules.pack,
        life=item.rules.life,
        loss_at=loss_at,
        max_stock=article.max_stock,
        tracked_days=math.ceil(max(_TRACKED_CYCLES[is_one_of_few] * cycle_days(article), _LEAST_TRACKED_DAYS)),
        is_by_day=is_one_of_few and len(loss_at) > 0,
        stock=lots,
        offers=offers_of(line, supplier, demand / sellable_share, safety / sellable_share, invoices),
        tax_rate=float(cells.tax_rate),
        rebate=float(cells.rebate),
        supply_rate=item.rules.supply_rate,
        passed_over=passed_over,
    )


def _level_of(demand: Array) -> Array:
    """Return the mean sales of the week up to each day."""
    sums = np.convolve(demand, np.ones(DAYS_A_WEEK))[: len(demand)]
    sums[:DAYS_A_WEEK] = demand[:DAYS_A_WEEK].sum()
    return np.where(demand[::-1].cumsum()[::-1] > 0, sums / DAYS_A_WEEK, 0.0)


def _usual_safety(article: Article) -> float:
    """Return what the plan leaves before a delivery, if sales vary."""
    varies = article.outlook.usual.sd or article.item.cells.lead_time_sd_days
    return article.ordering.usual_safety(article.item) if varies else 0.0


def _safety_price(article: Article, safety: float) -> float:
    """Return the sales that a unit of safety saves in a cycle, at their worth."""
    item = article.item
    uncertain_days = item.lead + article.ordering.review_days
    spread = article.spread(article.today, article.today + math.ceil(uncertain_days))
    if not (safety and spread):
        return 0.0
    z = safety / spread
    saved = spread * (_NORMAL.pdf(0) - _NORMAL.pdf(z) + z * _NORMAL.cdf(-z))
    worth = item.loss_per_lost_sale + article.decision.target_price
    return saved / safety * (worth if worth > 0 else float(item.offer.unit_cost))
