"""Amounts as the shop's reports show them: with their currency, and rounded so that a table adds up by hand."""

import math
from collections.abc import Sequence

from ..data.catalogue import Catalogue
from ..files.settings import Settings


def currency_of(items: Catalogue, settings: Settings) -> str | None:
    """Return the one currency that the items' amounts name; or if they name none, the one that was given."""
    named = {mark for marks in items.currency.values() for mark in marks.tolist() if mark}
    return None if items.mixed_currencies() else max(sorted(named), key=len, default=settings.routine.currency)


def with_currency(figure: str, currency: str | None) -> str:
    return f"{figure} {currency}" if currency else figure


def in_currency(heading: str, currency: str | None) -> str:
    """Return the heading of a table whose cells are bare amounts."""
    return f"{heading}, in {currency}" if currency else heading


def whole(amount: float) -> int:
    """Round a half upwards, whatever the sign. So a difference of two rounded amounts is off by less than 1."""
    return math.floor(amount + 0.5)


def rounded_to_sum(terms: Sequence[float], total: int) -> list[int]:
    """Round each term up or down, so that they add up to a `total` that is less than 1 from their sum.

    This is the method of largest remainders.

    >>> rounded_to_sum([10.4, -3.0, 0.3], 8)
    [11, -3, 0]
    """
    rounded = [math.floor(term) for term in terms]
    by_remainder = sorted(range(len(terms)), key=lambda place: rounded[place] - terms[place])
    for place in by_remainder[: total - sum(rounded)]:
        rounded[place] += 1
    return rounded
