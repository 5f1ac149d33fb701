"""A way to pay, in words."""

from ...data.purchasing.terms import PaymentOption, when_due


def when_paid(day: float) -> str:
    """Return the words that follow "pay" for a single payment, such as "on day 30"."""
    return f"on day {day:g}" if day > 0 else when_due(day)


def how_paid(way: PaymentOption) -> str:
    """Return the words that follow "pay" for any way, without a plain way's discount."""
    return when_paid(way.first_day) if way.is_plain else way.words()
