"""An article's coming deliveries: when each is ordered, what that costs, and when it is paid. Days are ordinals."""

import bisect
import functools

import numpy as np

from ....arrays import Array
from ....data.calendar import DAYS_A_WEEK
from ....data.purchasing.invoice import after_discount, due_dates
from ....data.purchasing.offer import Offer
from ....data.purchasing.terms import Terms
from ...deliveries import DeliveryCalendar, Schedule
from ..article import Article
from .path import Way

_BLOCK_DAYS = 91
"""Deliveries are worked out for so many days at a time, and remembered for other items and mornings."""
_ANY_DAY = 700_000


def lowest_price(offer: Offer) -> float:
    """Return the unit price of a very large order, with its free units."""
    price = min(price for _, price, _ in offer.prices)
    return price * offer.free.paid_share if offer.free else price


def is_dearer(offer: Offer, other: Offer) -> bool:
    """Say whether an offer asks more than another, for small orders or for large ones."""
    return offer.unit_cost > other.unit_cost or lowest_price(offer) > lowest_price(other)


def changes_of(article: Article, until: int) -> list[int]:
    """List the coming days before one on which the price changes."""
    return article.prices.changes(article.today, until) if article.prices else []


def deliveries_of(article: Article, until: int) -> dict[int, int]:
    """Return the deliveries before a day that can still be ordered, each with the day on which to order it.

    That is the last one, unless an order before a rise would come as soon.
    """
    calendar = article.calendar
    first = calendar.arrival(article.today)
    deliveries = [each for block in _blocks(first, until) for each in _deliveries_in(calendar, block)]
    order_days = dict(deliveries[bisect.bisect_left(deliveries, (first,)) : bisect.bisect_left(deliveries, (until,))])
    if first in order_days:  # an order on a free day counts from the next working day
        order_days[first] = max(order_days[first], article.today)
    for change in reversed(changes_of(article, until)):
        before = calendar.next_order_day(change - 1, step=-1)
        day = calendar.arrival(before)
        is_open = before >= article.today and day in order_days
        if is_open and is_dearer(article.offer_on(order_days[day]), article.offer_on(before)):
            order_days[day] = before
    return order_days


def planned_days(schedule: Schedule, first: int, until: int) -> set[int]:
    """Return a rhythm's deliveries from one day until the eve of another."""
    return {day for block in _blocks(first, until) for day in _planned_in(schedule, block) if first <= day < until}


def turning_days(article: Article, order_days: dict[int, int]) -> set[int]:
    """Return the last delivery before each rise, the first after each fall, and those that begin a longer credit."""
    calendar = article.calendar
    days = set()
    since = article.today - DAYS_A_WEEK  # the first delivery after a recent fall may be still to order
    for change in article.prices.changes(since, max(order_days)) if article.prices else ():
        before, after = article.offer_on(change - 1), article.offer_on(change)
        if is_dearer(after, before) and change > article.today:
            days.add(calendar.arrival(calendar.next_order_day(change - 1, step=-1)))
        if is_dearer(before, after):
            days.add(calendar.arrival(change))
    terms = article.item.offer.terms
    if terms.chains:
        earlier = calendar.next_delivery_day(min(order_days) - 1, step=-1)
        for day in order_days:
            if credit_days(terms, day) > credit_days(terms, earlier):
                days.add(day)
            earlier = day
    return days & order_days.keys()


@functools.lru_cache(maxsize=20_000)
def credit_days(terms: Terms, delivery: int) -> float:
    """Return the mean days from a delivery until it is paid, over all the ways to pay."""
    options = [due_dates(terms, way, delivery, delivery) for way in terms.ways]
    return sum((day - delivery) * share for option in options for day, share in option.instalments) / len(options)


def ways_of(terms: Terms, order_days: Array, days: Array, today: int) -> list[Way]:
    """Date each way to pay for some deliveries, in days from today."""
    like = days if terms.chains else np.full(len(days), _ANY_DAY)  # plain days are the same from any delivery
    keys = list(zip((like - days + order_days).tolist(), like.tolist(), strict=True))
    distinct = {key: place for place, key in enumerate(dict.fromkeys(keys))}
    places = [distinct[key] for key in keys]
    ways = []
    for way in zip(*(_waits(terms, *key) for key in distinct), strict=True):
        waits, shares = np.moveaxis(np.array(way)[places], -1, 0)
        ways.append(Way((days - today)[:, None] + waits.astype(int), shares))
    return ways


@functools.lru_cache(maxsize=20_000)
def _waits(terms: Terms, ordered: int, delivered: int) -> list[list[tuple[int, float]]]:
    """Return for each way its instalments' days after the delivery, with their shares of the list price."""
    options = [due_dates(terms, way, ordered, delivered) for way in terms.ways]
    return [
        [(day - delivered, after_discount(share, each.discount)) for day, share in each.instalments] for each in options
    ]


def _blocks(first: int, until: int) -> range:
    return range(first - first % _BLOCK_DAYS, until, _BLOCK_DAYS)


@functools.lru_cache(maxsize=2048)
def _deliveries_in(calendar: DeliveryCalendar, block: int) -> list[tuple[int, int]]:
    deliveries = []
    day = calendar.next_delivery_day(block)
    while day < block + _BLOCK_DAYS:
        deliveries.append((day, calendar.order_day(day)))
        day = calendar.next_delivery_day(day + 1)
    return deliveries


@functools.lru_cache(maxsize=2048)
def _planned_in(schedule: Schedule, block: int) -> list[int]:
    return list(schedule.deliveries_until(block + _BLOCK_DAYS - 1, block))
