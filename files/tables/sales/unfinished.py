"""Tell a last week or month that was not over when the records were exported. It would drag the forecast down."""

import datetime

import numpy as np

from ....arrays import Array
from ....data.calendar import DAYS_A_YEAR
from .histories import OwnedLines
from .periods import FEWEST_PERIODS, Periods

SURELY_SHORT = 0.5
_SHORT = 0.9
"""A period with under these shares of what was to be expected is surely unfinished, or may be."""
_PERIODS_COMPARED = 6
_CHANCE = 3
"""Sales may fall short by chance, by so many times their square root."""


def is_running(periods: Periods) -> bool:
    """Say whether the last period is that of today."""
    return bool(periods.starts[-1] <= datetime.date.today().toordinal() < periods.ends[-1])


def short_share(lines: OwnedLines, periods: Periods) -> float | None:
    """Return the last period's share of the least that was to be expected, if most items sold too little in it."""
    if len(periods.starts) < 2:
        return None
    lengths = periods.ends - periods.starts
    owners, owner_of_line = np.unique(lines.owner, return_inverse=True)
    rates = np.zeros((len(lengths), len(owners)))
    np.add.at(rates, (np.searchsorted(periods.starts, lines.day), owner_of_line), lines.units)
    rates /= lengths[:, None]

    least = rates[-1 - _PERIODS_COMPARED : -1].min(axis=0)
    is_regular = least > 0
    if 2 * (rates[-1] < least)[is_regular].sum() < is_regular.sum():
        return None
    totals = rates.sum(axis=1)
    expected = _least_expected(totals, periods.starts) * lengths[-1]
    sold = totals[-1] * lengths[-1]
    if expected <= 0 or sold > min(_SHORT * expected, expected - _CHANCE * np.sqrt(expected)):
        return None
    compared = totals[-1 - _PERIODS_COMPARED : -1]
    usual_swing = np.ptp(compared) * lengths[-1] if len(compared) >= FEWEST_PERIODS else np.inf
    stands_out = sold < max(SURELY_SHORT * expected, expected - usual_swing) or is_running(periods)
    return float(sold / expected) if stands_out else None


def _least_expected(rates: Array, starts: Array) -> float:
    """Return the lowest rate of the periods before the last, or less if they fall, or fell at this time a year ago."""
    earlier = rates[:-1]
    candidates = [earlier[-_PERIODS_COMPARED:].min()]
    a_year_ago = int(np.abs(starts - (starts[-1] - DAYS_A_YEAR)).argmin())
    for place in (len(earlier) - 1, a_year_ago):
        if 0 < place < len(earlier) and earlier[place - 1] > 0:
            candidates.append(earlier[-1] * earlier[place] / earlier[place - 1])
    return float(min(candidates))
