"""A policy's way to pay, in words. A policy keeps its way only as the first part of its case's name."""

from ...data.ways import when_due


def when_paid(day: float) -> str:
    """Return the words that follow "pay" for a single payment, such as "on day 30"."""
    return f"on day {day:g}" if day > 0 else when_due(day)


def payment_of(case: str) -> str:
    """Return the first part of a case's name, such as "pay day 30" of "pay day 30; sold out before paying"."""
    return case.split("; ")[0]


def unusual_way(case: str) -> str | None:
    """Return the words of a case's name for instalments or payment ahead, which its mean day does not tell."""
    if not case.startswith("pay "):
        return None
    way = payment_of(case).removeprefix("pay ")
    return None if way.startswith(("day ", "on delivery")) else way
