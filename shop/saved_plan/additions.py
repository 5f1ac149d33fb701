"""Plan some rows as of an earlier day, on the delivery days that their suppliers already have."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ...arrays import objects
from ...data.calendar import ReviewSchedule
from ...data.catalogue import Catalogue, Parsed
from ...data.checking.checks import check
from ...data.suppliers import Supplier
from ...runners.joint_replenishment.review_schedules import rhythms_on, rhythms_within, slots_of_all
from ...runners.limits.kinds import SharedLimit
from ...runners.planning.plan import plan_catalogue
from ...runners.running import Running
from ..forecasting.sales import use_forecasts
from .assortment import choose_assortment
from .deciding import entries_of
from .decisions import SavedItem
from .entries import Entries, calendar_rule


class Surroundings(NamedTuple):
    """What the rows are planned beside: each row's `supplier`, the entries that are `settled`, and `earlier` ones."""

    supplier: dict[int, Supplier]
    settled: Entries
    earlier: Entries


def held_rhythms(row: int, supplier: Supplier | None, entries: Entries) -> list[ReviewSchedule] | None:
    """Return the rhythms that keep a supplier's days as some entries have them: a row's own, or any within them."""
    if supplier is None or not supplier.weekdays:
        return None
    possible = rhythms_on(supplier.weekdays)
    own = calendar_rule(entries.get(row))
    if own:
        return [own.planned_rhythm] if own.planned_rhythm in possible else None
    rules = filter(None, (calendar_rule(entries.get(other)) for other in supplier.rows))
    slots = slots_of_all({rule.rhythm for rule in rules})
    return list(itertools.compress(possible, rhythms_within(slots, possible))) or None


def plan_rows(
    items: Catalogue,
    rows: Sequence[int],
    day: int,
    around: Surroundings,
    limits: Sequence[SharedLimit],
    running: Running,
) -> Entries:
    """Plan some rows from the records before a day. A supplier whose kept days do not serve is planned freely."""
    known = around.earlier | around.settled
    held = {row: held_rhythms(row, around.supplier.get(row), known) for row in rows}
    entries = _plan(items, rows, day, around, held, limits, running)

    failed = [row for row, entry in entries.items() if held[row] and not entry.decision]
    if failed:
        suppliers = {around.supplier[row].name for row in failed}
        again = [row for row in entries if row in around.supplier and around.supplier[row].name in suppliers]
        free = _plan(items, again, day, around, {}, (), running)
        rescued = {around.supplier[row].name for row in failed if row in free and free[row].decision}
        entries |= {row: entry for row, entry in free.items() if around.supplier[row].name in rescued}
    return {row: _paid_with_invoice(row, entry, around) for row, entry in entries.items()}


def _plan(
    items: Catalogue,
    rows: Sequence[int],
    day: int,
    around: Surroundings,
    held: dict[int, list[ReviewSchedule] | None],
    limits: Sequence[SharedLimit],
    running: Running,
) -> Entries:
    part = items.take(np.array(rows))
    part.carried = {header: [cells[row] for row in rows] for header, cells in items.carried.items()}  # for the limits
    part.left_out.clear()  # these rows are offered on the morning that asks, if not on the day of reading
    _set_deliveries(part, rows, around, held)
    if items.forecaster:
        forecasts = items.forecaster.sales_on(day, list(rows))
        use_forecasts(part, {place: forecasts[row] for place, row in enumerate(rows) if row in forecasts}, day)
    check(part)
    choose_assortment(part, running, in_use=[place for place, row in enumerate(rows) if row in around.earlier])
    if not len(part.selling):
        return {}
    part.notices.clear()  # what reading the table had to tell has been told
    plan = plan_catalogue(part, limits, running, with_current_practice=False)
    if not around.settled:
        items.notices += [notice for notice in part.notices if notice not in items.notices]
    return {rows[place]: entry for place, entry in entries_of(plan, day).items()}


def _set_deliveries(
    part: Catalogue, rows: Sequence[int], around: Surroundings, held: dict[int, list[ReviewSchedule] | None]
) -> None:
    """Put the rows on their suppliers' calendars. One that joins deliveries which come anyway bears no charge."""
    suppliers = [around.supplier.get(row) for row in rows]
    if not any(suppliers):
        return
    part.fill("delivery_days", Parsed(objects([supplier and supplier.weekdays for supplier in suppliers])))
    delivering = {around.supplier[row].name for row, entry in around.settled.items() if calendar_rule(entry)}
    for place, (row, supplier) in enumerate(zip(rows, suppliers, strict=True)):
        rhythms = held.get(row)
        if not (rhythms and supplier):
            continue
        part.rhythms[place] = rhythms
        for name in ("delivery_cost", "delivery_handling_cost", "min_delivery_value"):
            if supplier.name in delivering and name in part.values:
                part.values[name][place] = 0.0


def _paid_with_invoice(row: int, entry: SavedItem, around: Surroundings) -> SavedItem:
    """Have a row paid in the same way as its supplier's settled rows with the same terms."""
    if not entry.decision or row not in around.supplier:
        return entry
    for other in around.supplier[row].rows:
        fellow = around.settled.get(other)
        if fellow and fellow.decision and fellow.made_from.get("terms") == entry.made_from.get("terms"):
            return replace(entry, decision=replace(entry.decision, way=fellow.decision.way))
    return entry
