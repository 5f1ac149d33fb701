"""How likely a stock is to run out, and that chance in words. Sales are normal about the expected ones."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

from ...data.calendar import day_words
from ...data.shelf import NEVER, Shelf

_ABOUT_EVEN = (0.35, 0.65)
_WIDEST = 2.5
"""Sales are looked at up to so many standard deviations from the expected ones."""
_HALVINGS = 7


class Risk(NamedTuple):
    """The `chance` that a sale is missed, and the `day` on which that most likely begins."""

    chance: float
    day: int

    @property
    def is_notable(self) -> bool:
        return self.chance >= _ABOUT_EVEN[0]

    def words(self, today: int) -> str:
        """Go on from "it"."""
        when = "today" if self.day == today else f"on {day_words(self.day)}"
        tenths = round(10 * self.chance)
        if tenths == 10:
            return f"is almost certain to run out, probably {when}"
        if self.chance >= _ABOUT_EVEN[1]:
            return f"is likely to run out {when} (chance: about {max(tenths, 7)} in 10)"
        chance = "about even" if self.is_notable else f"about {tenths} in 10" if tenths else "slight"
        return f"may run out {when} (chance: {chance})"


def _growths_of_spread(shelf: Shelf, today: int, sales: Sequence[float], variance: float) -> list[float]:
    """Return what each day adds to the standard deviation of the stock. Once a surplus has expired, it begins anew."""
    expected = Shelf(shelf.lots, shelf.loss_at, shelf.freshest_first)
    growths = []
    spread = 0.0
    for day, units in enumerate(sales, today):
        growths.append(math.sqrt(spread**2 + variance * max(units, 0.0)) - spread)
        spread += growths[-1]
        if expected.run_day(day, units).spoiled > spread / 2:
            spread = 0.0
    return growths


def risk_of(shelf: Shelf, today: int, sales: Sequence[float], variance: float, unit: float) -> Risk | None:
    """Return the risk on the days that have expected `sales`, or None if there is next to none.

    Their total has the `variance` for each unit that is expected. A sale is missed once half a `unit` is lacking.
    """
    growths = _growths_of_spread(shelf, today, sales, variance)

    def first_short(deviations: float) -> int:
        """Run the shelf on sales whose total is so far from the expected one on every day."""
        daily = [max(units + deviations * growth, 0.0) for units, growth in zip(sales, growths, strict=True)]
        forward = shelf.forward(today, daily)
        return forward.runs_out if forward.unmet > unit / 2 or not variance else NEVER

    low, high = -_WIDEST, _WIDEST
    if first_short(high) == NEVER:
        return None
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if first_short(middle) == NEVER else (low, middle)
    day = next(day for day in map(first_short, (max(high, 0.0), high, _WIDEST)) if day != NEVER)
    return Risk(NormalDist().cdf(-(low + high) / 2), today + day)
