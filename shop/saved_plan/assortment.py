"""Plan the rows that are really ordered from: nothing that is discontinued or dormant, and one offer for an article."""

from collections.abc import Collection, Sequence

import numpy as np

from ...data.assortment import discontinued_rows, dormant_reason
from ...data.catalogue import Catalogue
from ...runners.planning.offers import LEAST_CLEAR_SAVING
from ...runners.planning.plan import choose_among_offers
from ...runners.running import Running

_NOISE_OF_ONE_DAY = 18
"""On made-up flat sales, other weekdays seemed to save a share of up to this, divided by the days of records."""


def clear_saving(items: Catalogue, rows: Sequence[int]) -> float:
    """Return the share of some rows' costs that a change must save, so as not to be the noise of their records."""
    days = [history.known_days for row in rows if (history := items.history_of(row))]
    return max(LEAST_CLEAR_SAVING, _NOISE_OF_ONE_DAY / max(*days, 1) if days else 0.0)


def choose_assortment(items: Catalogue, running: Running, in_use: Collection[int] = ()) -> None:
    """Leave out the rows not to be ordered from. An offer that is `in_use` gives way only to a clearly better one."""
    items.left_out |= discontinued_rows(items)
    for row in np.flatnonzero(items.recorded).tolist():
        reason = dormant_reason(items, row, items.recorded_until)
        if reason:
            items.left_out.setdefault(row, reason)

    choose_among_offers(items, running, in_use=in_use)
