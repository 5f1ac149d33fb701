"""Plan the rows that are really ordered from: nothing that is discontinued or dormant, and one offer for an article."""

from collections.abc import Collection, Sequence

import numpy as np

from ...data.assortment import articles_of, discontinued_rows, dormant_reason, open_offers, other_offer_reason
from ...data.catalogue import Catalogue
from ...runners.planning.plan import plan_catalogue
from ...runners.running import Running
from ...runners.steady.policies import Policies

_LEAST_CLEAR_SAVING = 0.05
_NOISE_OF_ONE_DAY = 18
"""On made-up flat sales, other weekdays seemed to save a share of up to this, divided by the days of records."""


def clear_saving(items: Catalogue, rows: Sequence[int]) -> float:
    """Return the share of some rows' costs that a change must save, so as not to be the noise of their records."""
    days = [history.known_days for row in rows if (history := items.history_of(row))]
    return max(_LEAST_CLEAR_SAVING, _NOISE_OF_ONE_DAY / max(*days, 1) if days else 0.0)


def choose_assortment(items: Catalogue, running: Running, in_use: Collection[int] = ()) -> None:
    """Leave out the rows not to be ordered from. An offer that is `in_use` gives way only to a clearly better one."""
    items.left_out |= discontinued_rows(items)
    for row in np.flatnonzero(items.recorded).tolist():
        reason = dormant_reason(items, row, items.recorded_until)
        if reason:
            items.left_out.setdefault(row, reason)

    selling = set(items.selling.tolist())
    usable = [[row for row in rows if row in selling] for rows in articles_of(items)]
    rivals = [rows for rows in usable if len(rows) > 1]
    candidates = [open_offers(items, rows) for rows in rivals]
    for rows, preferred in zip(rivals, candidates, strict=True):
        _leave_out_others(items, rows, preferred)

    undecided = [rows for rows in candidates if len(rows) > 1]
    if undecided:
        everything = items.take(np.arange(len(items)))
        policies = plan_catalogue(everything, (), running, with_current_practice=False)._source.policies
        for rows in undecided:
            _leave_out_others(items, rows, [_best_offer(everything, policies, rows, in_use)])


def _leave_out_others(items: Catalogue, rows: list[int], chosen: list[int]) -> None:
    for row in rows:
        if row not in chosen:
            items.left_out[row] = other_offer_reason(items, chosen[0])


def _best_offer(items: Catalogue, policies: Policies, rows: list[int], in_use: Collection[int]) -> int:
    """Return the row whose plan costs least, with the goods themselves. Without any plan, return the first."""
    goods = items.planned_cost() * policies.demand_rate
    # A profit has the goods in it, and a cost has not.
    yearly = np.where(np.isnan(policies.annual_profit), policies.annual_cost + goods, -policies.annual_profit)
    margins = _LEAST_CLEAR_SAVING * policies.size

    def rank(row: int) -> float:
        if not policies.planned[row]:
            return np.inf
        return yearly[row] - margins[row] if row in in_use else yearly[row]

    return min(rows, key=rank)
