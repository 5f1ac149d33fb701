"""What it saves to plan with the true figure: the present policy beside the new one, both under that figure."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...arrays import objects
from ...data.catalogue import Catalogue
from ...data.checking.checks import check
from ...data.columns import BY_THE_DAY, OF_THE_SUPPLIER
from ...data.suppliers import planned_by_the_day, suppliers_of
from ...runners.cases.additions import NOTHING_ADDED
from ...runners.planning.plan import policies_without_limits
from ...runners.running import Running
from ...runners.stochastic.outcomes import DayPolicy
from ...runners.stochastic.simulation import Draws, Simulation
from ..saved_plan.entries import Entries, calendar_rule

_HARDLY_VARYING = 1e-6
"""With this spread of its sales, a steady item is simulated too."""


def yearly_savings(
    items: Catalogue, changed: Catalogue, columns: Collection[str], entries: Entries, running: Running
) -> dict[int, float]:
    """Return what the rows of some `entries` save once they are planned with some `columns` as they are `changed`.

    Their delivery days stay. A row that has no policy under either figure is left out.
    """
    rows = np.array(list(entries), dtype=int)
    if not len(rows):
        return {}
    before, after = _on_their_days(items, entries), _on_their_days(items, entries)
    after.values |= {name: changed.values[name][rows] for name in columns}
    for name in after.values.keys() & BY_THE_DAY:  # which no steady item's plan would follow
        after.values[name][~planned_by_the_day(items)[rows]] = np.nan
    present, replanned = (
        policies_without_limits(check(part), running, NOTHING_ADDED).by_day for part in (before, after)
    )
    return {
        row: _saving(old, new, entry.decision.target_price)
        for (row, entry), old, new in zip(entries.items(), present, replanned, strict=True)
        if old and new and entry.decision
    }


def _on_their_days(items: Catalogue, entries: Entries) -> Catalogue:
    """Return some rows, to be simulated without their suppliers' other items.

    One on a calendar keeps its rhythm, and so its charges. One at a common cycle bears its share of them itself.
    """
    rows = list(entries)
    part = items.take(np.array(rows))
    for name in part.values.keys() & {*OF_THE_SUPPLIER} - {"statement_day"}:
        del part.values[name]
    suppliers = {row: supplier for supplier in suppliers_of(items) for row in supplier.rows}
    part.rhythms = {place: [rule.rhythm] for place, row in enumerate(rows) if (rule := calendar_rule(entries[row]))}
    days = objects([suppliers[row].weekdays if place in part.rhythms else None for place, row in enumerate(rows)])
    shares = [
        suppliers[row].fixed_cost / len(suppliers[row].rows) if row in suppliers and not weekdays else 0.0
        for row, weekdays in zip(rows, days, strict=True)
    ]
    part.values |= {"delivery_days": days, "order_cost": np.nan_to_num(part.number("order_cost")) + shares}
    part.values["demand_sd"] = np.fmax(part.number("demand_sd"), _HARDLY_VARYING)
    return part


def _saving(old: DayPolicy, new: DayPolicy, target_price: float) -> float:
    """Run both on the same draws. A unit that is not served counts at what the plan pays for its target, too."""
    true = Simulation(new.item, Draws.REPORTING)
    misled = Simulation(replace(new.item, offer=old.item.offer), Draws.REPORTING)  # it orders by the old lead time
    misled.leads = true.leads
    old_loss, new_loss = (
        run.losses[new.way] + target_price * run.yearly * (run.tally.demand - run.tally.filled)
        for run in (misled.run(old.rule), true.run(new.rule))
    )
    return max(float(old_loss - new_loss), 0.0)
