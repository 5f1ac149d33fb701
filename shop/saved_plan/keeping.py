"""A plan that is to be kept, and the review of one that was."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...data.assortment import drop_warning_of_offers, note_columns_for_orders
from ...data.calendar import ReviewSchedule, date_of
from ...data.catalogue import Catalogue
from ...data.suppliers import Supplier
from ...files.settings import is_file
from ...runners.limits.kinds import SharedLimit
from ...runners.planning.plan import Plan, plan_catalogue
from ...runners.running import Running
from ...runners.steady.policies import Policies
from ..calendars import ShopCalendar
from .additions import held_rhythms
from .assortment import choose_assortment, clear_saving
from .changes import Verdict, change_frame
from .deciding import entries_of
from .decisions import SavedPlan
from .entries import Entries, find_entries, limit_words
from .file import check_plan_path, load_plan, save_plan
from .promises import keep_promise


class Kept(NamedTuple):
    """A plan as it is shown, and as it is kept, if it is."""

    plan: Plan
    kept: SavedPlan | None


@dataclass(frozen=True)
class Keeping:
    """What is to be done besides planning: an `old` plan reviewed, and the new one saved under a `path`."""

    old: SavedPlan | None
    path: Path | None

    @classmethod
    def of(cls, old_path: Any, new_path: Any, inputs: Iterable[Any]) -> "Keeping":
        """Read the old plan and check the new path, before any work is done."""
        old = None if old_path is None else load_plan(old_path)
        path = None if new_path is None else Path(new_path)
        if path:
            check_plan_path(path, filter(is_file, inputs))
        return cls(old, path)

    def plan(self, items: Catalogue, limits: Sequence[SharedLimit], running: Running, make: Callable[[], Plan]) -> Kept:
        """Plan the items with `make`. A plan that is kept or reviewed is of the rows that are ordered from."""
        if self.old is None and self.path is None:
            note_columns_for_orders(items)
            return Kept(make(), None)
        if self.old and self.old.limits and not limits:
            items.warn_once(
                f"the kept plan was made with {'; '.join(self.old.limits)}; this one has no limits", "kept plan"
            )
        drop_warning_of_offers(items)
        return _plan_to_keep(items, limits, running, make, self.old)

    def save(self, kept: SavedPlan | None) -> None:
        if kept and self.path:
            save_plan(kept, self.path)


def _plan_to_keep(
    items: Catalogue, limits: Sequence[SharedLimit], running: Running, make: Callable[[], Plan], old: SavedPlan | None
) -> Kept:
    """Plan the rows that are ordered from. `make` plans the `items` as they then stand.

    With an `old` plan, each supplier keeps its days unless others save clearly more.
    """
    day = items.records_end or datetime.date.today().toordinal()
    calendar = ShopCalendar(items)
    earlier = find_entries(items, old) if old else {}
    choose_assortment(items, running, in_use=earlier.keys())
    verdicts = _hold_or_change(items, calendar.suppliers, earlier, limits, running)
    plan = make()

    entries = entries_of(plan, day)
    if old:
        # That day's order may have gone out under either plan.
        for row in entries.keys() & earlier.keys():
            entries[row] = keep_promise(entries[row], earlier[row], calendar.of(row, day), [day, day + 1])
        plan = replace(plan, cases=vars(plan)["cases"], changes=change_frame(plan, earlier, entries, verdicts))
    kept = SavedPlan(date=date_of(day), limits=limit_words(limits), items=tuple(entries.values()))
    return Kept(plan, kept)


def _hold_or_change(
    items: Catalogue, suppliers: list[Supplier], earlier: Entries, limits: Sequence[SharedLimit], running: Running
) -> list[Verdict]:
    """Price each supplier's earlier rhythms against the best. Hold the `items` to those that are not clearly worse."""
    held: dict[int, list[ReviewSchedule]] = {}
    for supplier in suppliers:
        for row in supplier.rows:
            rhythms = held_rhythms(row, supplier, earlier)
            if rhythms:
                held[row] = rhythms
    if not held:
        return []
    free_policies = _policies(items, {}, limits, running)
    held_policies = _policies(items, held, limits, running)

    verdicts = []
    for supplier in suppliers:
        rows = [row for row in supplier.rows if row in held]
        if not rows:
            continue
        all_rows = np.array(supplier.rows)
        noise = clear_saving(items, supplier.rows)
        verdict = _judge(supplier, free_policies.take(all_rows), held_policies.take(all_rows), noise)
        verdicts.append(verdict)
        if not verdict.changes:
            items.rhythms |= {row: held[row] for row in rows}
    return verdicts


def _policies(
    items: Catalogue, rhythms: dict[int, list[ReviewSchedule]], limits: Sequence[SharedLimit], running: Running
) -> Policies:
    trial = items.take(np.arange(len(items)))
    trial.carried = items.carried
    trial.rhythms = rhythms
    return plan_catalogue(trial, limits, running, with_current_practice=False)._source.policies


def _judge(supplier: Supplier, free: Policies, held: Policies, noise: float) -> Verdict:
    """Say whether a supplier's best days save clearly more than its earlier ones, or serve items that those cannot."""
    if (free.planned & ~held.planned).any():
        return Verdict(supplier, changes=True, annual_saving=np.nan)
    saving = float(np.nansum(held.objective) - np.nansum(free.objective))
    lost_margin = sum(policy.figures.loss - policy.figures.annual_cost for policy in held.by_day if policy)
    costs = np.nansum(held.size) + np.nansum(held.cost_delivery) + lost_margin
    return Verdict(supplier, changes=bool(saving > noise * costs), annual_saving=saving)
