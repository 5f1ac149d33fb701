"""A way to pay, in words."""

from ...data.purchasing.terms import PaymentOption, when_due


def when_paid(day: float) -> str:
    """Return the words that follow "pay" for a single payment, such as "on day 30"."""
    return f"on day {day:g}" if day > 0 else when_due(day)


def how_paid(way: PaymentOption) -> str:
    """Return the words that follow "pay" for any way, without a plain way's discount."""
    return when_paid(way.first_day) if way.is_plain else way.words()


def payment_of(case: str) -> str:
    """Return the first part of a case's name, such as "pay day 30" of "pay day 30; sold out before paying".

    This is for an `Explanation`, which has a case's name and not its `PaymentOption`.
    """
    return case.split("; ")[0]


def unusual_way(case: str) -> str | None:
    """Return the words of a case's name for instalments or payment ahead, which its mean day does not tell."""
    if not case.startswith("pay "):
        return None
    way = payment_of(case).removeprefix("pay ")
    return None if way.startswith(("day ", "on delivery")) else way
