"""From each row's payment terms, which are Python objects, to arrays with a row for each way to pay.

Rows that spell their terms alike share one object. Python looks at each such object once, however many rows there are.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from ....arrays import Array, Record, distinct, distinct_objects, objects, places
from ....data.purchasing.terms import ON_DELIVERY, PaymentOption

_SPARE_INSTALMENT = (np.inf, 0)
"""The day and the share of an instalment that only fills a column: it never comes, and has no share."""


@dataclass
class DatedOptions(Record):
    """Ways to pay, each with the days that follow from a lead time.

    `days` and `shares` have a column for each instalment, and `pay_day` is their mean.
    """

    way: Array
    days: Array
    shares: Array
    pay_day: Array
    discount: Array


def any_credit(terms: Array) -> Array:
    """Say where some way to pay is better than the full price on delivery."""
    distinct_terms, kind = distinct_objects(terms)
    has_credit = np.array([offer.has_credit for offer in distinct_terms], dtype=bool)
    return has_credit[kind]


def list_ways(terms: Array, lead_days: Array, cash_only: Array) -> tuple[Array, DatedOptions]:
    """List each row's ways to pay. Return each way's parent, and the ways.

    A row that is `cash_only` pays on delivery, whatever its terms.
    """
    distinct_terms, offer_of_row = distinct_objects(terms)
    offers = [offer.ways for offer in distinct_terms]
    offer_of_row[cash_only] = len(offers)
    offers.append((ON_DELIVERY,))

    # The ways of all offers stand in one list, and each new row gets the number of its own.
    all_ways = list(itertools.chain.from_iterable(offers))
    way_counts = np.array([len(ways) for ways in offers])
    first_way_of_offer = way_counts.cumsum() - way_counts
    parent = np.repeat(np.arange(len(terms)), way_counts[offer_of_row])
    way_number = first_way_of_offer[offer_of_row[parent]] + places(parent)

    # Only a payment ahead depends on the lead time, so all other rows of one way are dated together.
    nothing_ahead = np.array([way.first_day >= 0 for way in all_ways])
    leads = np.where(nothing_ahead[way_number], 0, lead_days[parent])
    samples, kind = distinct([way_number, leads])
    sample_ways = [all_ways[number] for number in way_number[samples]]
    sample_leads = [float(lead) for lead in leads[samples]]
    return parent, _date_ways(sample_ways, sample_leads).take(kind)


def _date_ways(ways: list[PaymentOption], leads: list[float]) -> DatedOptions:
    """Work out the days of some ways to pay, each for its own lead time."""
    schedules = []
    pay_days = []
    for way, lead_days in zip(ways, leads, strict=True):
        schedules.append(list(way.dated(lead_days)))
        pay_days.append(way.pay_day(lead_days))

    width = max(map(len, schedules), default=1)
    for schedule in schedules:
        schedule += [_SPARE_INSTALMENT] * (width - len(schedule))
    days_and_shares = np.reshape(schedules, (-1, width, 2))
    return DatedOptions(
        way=objects(ways),
        days=days_and_shares[:, :, 0],
        shares=days_and_shares[:, :, 1],
        pay_day=np.array(pay_days),
        discount=np.array([way.discount for way in ways], dtype=float),
    )
