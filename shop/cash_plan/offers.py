"""The deliveries in which an article could come, their price bands, and their invoices."""

import math

import numpy as np

from ...arrays import Array
from ...data.purchasing.invoice import DatedOption, due_dates
from ...data.purchasing.offer import Offer, PriceBand
from ...data.purchasing.terms import Terms
from ...formulations.dated.ageing import losses
from ...formulations.dated.problem import Band, DatedOffer, InvoiceKey
from ...runners.stochastic.kernel import TINY
from ..ordering.article import Article
from ..ordering.dated.caps import stock_caps
from ..ordering.dated.choosing import credit_differs, cycle_days, days_worth_buying
from ..ordering.dated.days import changes_of, deliveries_of, is_dearer
from ..ordering.line import Line, trusted_units

_LEAST_LEFT = 0.02
"""Nothing is bought for days on which less than this share of it would be left."""
_MOST_SETS = 16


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


def days_bought_for(article: Article, reported_days: int) -> float:
    """Return how far beyond the reported days an order may reach that buys ahead within them."""
    changes = changes_of(article, article.today + reported_days + 1)
    rises = [day for day in changes if is_dearer(article.offer_on(day), article.offer_on(day - 1))]
    if not rises:
        return 0.0
    last_day = article.calendar.arrival(rises[-1]) + days_worth_buying(article, changes) + cycle_days(article)
    return last_day - article.today - reported_days


def offers_of(line: Line, supplier: str, demand: Array, safety: Array, invoices: Invoices) -> list[DatedOffer]:
    """List the deliveries that can still be ordered, and that could be of use, at their order days' prices."""
    article = line.article
    today = article.today
    item = article.item
    rules = item.rules
    left = np.cumprod(np.append(1, 1 - losses(item.loss_at, 0, min(rules.life, len(demand)) - 1)))
    needed_for_one = np.where(left > _LEAST_LEFT, 1 / np.maximum(left, _LEAST_LEFT), 0)
    most_stock = np.full(len(demand), np.inf)
    if article.prices or credit_differs(article):
        caps = stock_caps(article, np.arange(len(demand)), demand, float(safety.max()))
        most_stock = np.min([cap.stock for cap in caps], axis=0)

    offers = []
    for delivery, ordered in deliveries_of(article, today + len(demand)).items():
        is_todays = bool(line.quantity) and delivery == line.delivery
        day, order_day = delivery - today, 0 if is_todays else ordered - today
        ahead = demand[day : day + len(left)]
        if not (ahead.any() or is_todays):
            continue
        offer = article.offer_on(today + order_day)
        of_use = min(float(ahead @ needed_for_one[: len(ahead)] + safety[day:].max()), most_stock[day])
        most = max(of_use, _worth_reaching(article, offer))
        if article.doubt and ordered - today < article.doubt.days_left:
            until_the_next = ahead[: article.calendar.arrival_after(delivery) - delivery].sum()
            most = min(most, max(trusted_units(article, delivery) - rules.pack + TINY, until_the_next, rules.least))
        most = max(most, line.quantity * is_todays)
        most_packs = int(min(math.ceil(most / rules.pack - TINY), np.round((rules.most or 0) / rules.pack)))
        own = []
        for band in _bands_of(offer, most_packs * rules.pack, line.quantity * is_todays):
            fewest, highest = _packs_within(band, rules.pack, round(offer.least / rules.pack), most_packs)
            if fewest <= highest:
                invoice = invoices.key_of(supplier, offer.terms_for(max(band.order_from, 0)), order_day, day)
                own.append(Band(fewest, highest, band.price, band.surcharge, invoice))
        if own:
            offers.append(DatedOffer(day, order_day, tuple(own)))
    return offers


def _worth_reaching(article: Article, offer: Offer) -> float:
    """Return the largest order that may be placed for the sake of a threshold."""
    bands = offer.bands(also_at=offer.credit_from)
    thresholds = (article.supplier.least_value, article.supplier.free_from) if article.supplier else (0.0,)
    least_value = max(filter(math.isfinite, thresholds))
    to_fill_up = least_value / max(min(band.price for band in bands), TINY) if offer.unit_cost else 0.0
    return max(offer.least, bands[-1].order_from, to_fill_up, offer.next_with_more_free(0.0) if offer.free else 0.0)


def _bands_of(offer: Offer, most: float, ordered: float) -> list[PriceBand]:
    """List an offer's bands. Free units begin a new one with each set, and of many sets only some are listed."""
    if not offer.free:
        return offer.bands(also_at=offer.credit_from)
    step = max(most / _MOST_SETS, offer.pack)
    sets = {offer.next_with_more_free(quantity) for quantity in np.arange(0, most, step).tolist()}
    starts = {offer.least, offer.credit_from, ordered, most, *sets, *(start for start, *_ in offer.prices)}
    return sorted({offer.band_around(quantity) for quantity in starts if quantity <= most})


def _packs_within(band: PriceBand, pack: float, fewest: int, most: int) -> tuple[int, int]:
    if math.isfinite(band.order_from):
        fewest = max(fewest, math.ceil(band.order_from / pack - TINY))
    if math.isfinite(band.order_to):
        most = min(most, math.ceil(band.order_to / pack - TINY) - 1)
    return fewest, most
