"""The rules that a replay sets beside the mornings: the textbook's, and the current practice."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_WEEK, WORKING_DAYS, ReviewSchedule
from ...data.sales import History, Sales
from ...runners.stochastic.baselines import current_practice_rule, textbook_rule, with_current_terms
from ...runners.stochastic.item import DayItem
from ...runners.stochastic.rules import OrderRule
from ..ordering.article import Article
from .accounts import Account, Replayed

_TEXTBOOK_DAYS = 56
_NO_ORDER = [-np.inf, 0.0, 0.0]


def replay_textbook(account: Account, article: Article, history: History, start: int) -> Replayed:
    """Order by the textbook, on the delivery days of the first plan. It is set anew each week, from the last eight."""
    day_count = len(account.demand)
    rows = np.tile(_NO_ORDER, (day_count, 1))
    for first in range(0, day_count, DAYS_A_WEEK):
        recent = history.before(start + first).units[-_TEXTBOOK_DAYS:]
        recent = recent[~np.isnan(recent)]
        if recent.any():
            sales = Sales(float(recent.mean()), float(recent.std()))
            rule = textbook_rule(replace(account.item, sales=sales), article.ordering.rhythm)
            days = np.arange(first, min(first + DAYS_A_WEEK, day_count))
            rows[days] = _rows_on(rule, account.item, start + days)
    return account.result_of_rule(account.item, rows, article.decision.way or 0)


def has_current_practice(article: Article, tells_practice: Array) -> bool:
    """Say whether the article's row tells it, or one that shares its deliveries and so their charges."""
    return bool(tells_practice[list(article.supplier.rows) if article.supplier else [article.row]].any())


def replay_current_practice(account: Account, article: Article, start: int) -> Replayed:
    """Order as the shop does now, on every day on which the supplier can deliver."""
    item = with_current_terms(replace(account.item, sales=article.outlook.usual))
    rhythm = ReviewSchedule(article.supplier.weekdays or WORKING_DAYS) if article.supplier else None
    rule = current_practice_rule(item, rhythm)
    return account.result_of_rule(item, _rows_on(rule, item, start + np.arange(len(account.demand))), way=0)


def _rows_on(rule: OrderRule, item: DayItem, days: Array) -> Array:
    """Return a rule's rows for some days. Its first row is for the day 1, a Monday."""
    rows = rule.rows(item.lead)
    return rows[(days - 1) % len(rows)]
