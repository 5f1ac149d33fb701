"""The deliveries in which an article could come, their price bands, and their invoices."""

import math
from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ...data.purchasing.invoice import DatedOption, due_dates
from ...data.purchasing.offer import PriceBand
from ...data.purchasing.terms import Terms
from ...formulations.dated.ageing import losses
from ...formulations.dated.problem import Band, DatedOffer, InvoiceKey
from ...runners.stochastic.kernel import TINY
from ..forecasting.sales import PATTERN_DAYS
from ..ordering.line import Line

_LEAST_LEFT = 0.02
"""Nothing is bought for days on which less than this share of it would be left."""


class Invoices:
    """Collects the invoices that could be written, with their `ways` to pay."""

    def __init__(self, today: int) -> None:
        self._today = today
        self.ways: dict[InvoiceKey, tuple[DatedOption, ...]] = {}
        self._numbers: dict[tuple[str, int], dict[tuple[DatedOption, ...], int]] = {}

    def key_of(self, supplier: str, terms: Terms, order_day: int, day: int) -> InvoiceKey:
        """Return the invoice of a line. Lines that can be paid in the same ways share one."""
        today = self._today
        ways = tuple(due_dates(terms, way, today + order_day, today + day).counted_from(today) for way in terms.ways)
        numbers = self._numbers.setdefault((supplier, day), {})
        key = InvoiceKey(supplier, day, numbers.setdefault(ways, len(numbers)))
        self.ways[key] = ways
        return key


def offers_of(line: Line, supplier: str, demand: Array, safety: Array, invoices: Invoices) -> list[DatedOffer]:
    """List the deliveries that can still be ordered, and that could be of use."""
    article = line.article
    item = article.item
    rules = item.rules
    bands = item.offer.bands(also_at=rules.credit_from)
    least_value = article.supplier.least_value if article.supplier else 0.0
    to_fill_up = least_value / max(min(band.price for band in bands), TINY) if item.offer.unit_cost else 0.0
    worth_reaching = max(rules.least, bands[-1].order_from, to_fill_up)
    left = np.cumprod(np.append(1, 1 - losses(item.loss_at, 0, min(rules.life, len(demand)) - 1)))
    needed_for_one = np.where(left > _LEAST_LEFT, 1 / np.maximum(left, _LEAST_LEFT), 0)

    offers = []
    for day, order_day in _delivery_days(line, len(demand)):
        is_todays = bool(line.quantity) and day == line.delivery - article.today
        ahead = demand[day : day + len(left)]
        if not (ahead.any() or is_todays):
            continue
        most = max(float(ahead @ needed_for_one[: len(ahead)] + safety[day:].max()), worth_reaching)
        if article.few_records is not None and order_day < PATTERN_DAYS - article.few_records:
            most = max(ahead[:7].sum() - rules.pack + TINY, rules.least)
        most = max(most, line.quantity * is_todays)
        most_packs = int(min(math.ceil(most / rules.pack - TINY), np.round((rules.most or 0) / rules.pack)))
        order_day = 0 if is_todays else order_day
        own = []
        for band in bands:
            fewest, highest = _packs_within(band, rules.pack, round(rules.least / rules.pack), most_packs)
            if fewest <= highest:
                terms = item.offer.terms_for(max(band.order_from, 0))
                own.append(
                    Band(fewest, highest, band.price, band.surcharge, invoices.key_of(supplier, terms, order_day, day))
                )
        if own:
            offers.append(DatedOffer(day, order_day, tuple(own)))
    return offers


def _packs_within(band: PriceBand, pack: float, fewest: int, most: int) -> tuple[int, int]:
    if math.isfinite(band.order_from):
        fewest = max(fewest, math.ceil(band.order_from / pack - TINY))
    if math.isfinite(band.order_to):
        most = min(most, math.ceil(band.order_to / pack - TINY) - 1)
    return fewest, most


def _delivery_days(line: Line, day_count: int) -> Iterator[tuple[int, int]]:
    """Yield each day of a possible delivery, with the last day on which to order it."""
    calendar = line.article.calendar
    today = line.article.today
    day = calendar.arrival(today)
    while day < today + day_count:
        yield day - today, max(calendar.order_day(day) - today, 0)
        day = calendar.next_delivery_day(day + 1)
