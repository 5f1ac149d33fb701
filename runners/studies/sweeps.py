"""What-if tables: one item planned at many values of its columns, or a catalogue at many amounts of a limit."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ...arrays import objects
from ...data.catalogue import Catalogue
from ...data.checking.checks import check
from ...data.checking.variations import (
    LIMITS,
    Points,
    Variation,
    read_variations,
    sweep_points,
    values_of,
    varied_by_all,
)
from ...data.columns import COLUMNS, DELIVERY, RATES
from ...data.suppliers import companions
from ...data.text import warn
from ...errors import InfeasibleError, InputError, SolverError
from ...solver.loading import require_cyipopt
from ..cases.picking import PLANNED, denoised
from ..cases.workers import Progress, Workers
from ..limits.kinds import KINDS, SharedLimit, as_limits
from ..limits.sharing import Outcome
from ..planning.planner import Planner
from ..planning.tables import item_frame
from ..reading import Reading, read_items
from ..steady.policies import Policies
from .whatif import break_even_discount


def _variants(group: Catalogue, place: int, variations: list[Variation]) -> tuple[Catalogue, Points]:
    """An item with its companions at every point of the sweep and, last, as they are. `place` is the item's own."""
    one = group.take(np.array([place]))
    if everything := variations[0].name == "all":
        variations = [Variation(name, variations[0].changes) for name in varied_by_all(one)]
    if "cost_of_money" in [each.name for each in variations] and all(one.given(name)[0] for name in RATES):
        raise InputError("--vary cost_of_money has no effect, since the item has both of its interest rates")
    points = sweep_points(variations, [values_of(each, one) for each in variations], in_turn=everything)
    items = group.take(np.tile(np.arange(len(group)), points.count + 1))
    items.rows[:] = 0
    items.notes.clear()
    items.values["supplier"] = np.repeat(
        objects([f"its supplier, in sweep {i + 1}" for i in range(points.count + 1)]), len(group)
    )
    for each, (rows, values) in zip(variations, points.settings, strict=True):
        blank = np.full(len(items), np.nan if COLUMNS[each.name].numeric else None)
        for member in range(len(group)) if each.name in DELIVERY else [place]:
            items.values.setdefault(each.name, blank)[len(group) * rows + member] = values
    return check(items), points


def _sweep_item(
    catalogue: Catalogue, position: int, variations: list[Variation], crew_for: Callable[[float], Workers]
) -> pd.DataFrame:
    """Where the item shares deliveries, the changes are those of all its supplier's items."""
    if position in catalogue.faults:
        raise InputError(catalogue.complaint(position))
    rows = companions(catalogue, position, could_share=any(each.name in DELIVERY for each in variations))
    rows = np.setdiff1d(rows, list(catalogue.faults))
    items, points = _variants(catalogue.take(rows), place := rows.tolist().index(position), variations)
    labels, before, own = points.labels, points.before, np.arange(place, len(items), len(rows))
    planner, even = Planner(items), np.full(len(items), np.nan)
    with crew_for(planner.work) as crew:
        everyone = planner.alone(crew).policies
        for which, found in crew.run("Finding the break-even", break_even_discount, planner.parts, items.complete):
            even[which] = np.nan if found is None else found
    frame = (
        item_frame(items, everyone)
        .iloc[own]
        .reset_index(drop=True)
        .drop(columns=["demand", "demand_sd"], errors="ignore")
    )
    table, even = everyone.take(own), even[own]
    others = everyone.take(np.setdiff1d(np.arange(len(items)), own))
    others_loss = np.nansum(others.objective.reshape(len(own), len(rows) - 1), axis=1)
    cost, profit = table.annual_cost + others_loss, table.annual_profit - others_loss
    # A case's name holds its bounds, which a sweep may move; so its place and pay day are compared too.
    day, case, choice = table.pay_day[:-1], table.case[:-1], table.choice[:-1]
    changed = (case != case[before]) & ((choice != choice[before]) | (day != day[before]))
    changes = {"cost": cost - cost[-1], "profit": profit - profit[-1]}
    added = {f"{name}_change": denoised(change, table.size)[:-1] for name, change in changes.items()}
    added |= {"case_changed": changed & (before >= 0) & (choice >= 0), "break_even_discount": even[:-1]}
    return pd.concat([pd.DataFrame(labels), frame[:-1], pd.DataFrame(added)], axis=1)


def _amounts(variation: Variation, present: Callable[[], float]) -> list[SharedLimit]:
    """The limit at each amount. Changes are from the amount given, or else from what the plan uses without it."""
    kind = KINDS[variation.name]
    if variation.cells is not None:
        return [kind(cell) for cell in variation.cells]
    base = present()
    return [kind(base * (1 + change)) for change in variation.changes or ()]


def _sweep_limit(
    items: Catalogue, variation: Variation, limits: list[SharedLimit], crew_for: Callable[[float], Workers]
) -> pd.DataFrame:
    given = [limit for limit in limits if limit.kind == variation.name and limit.column is None]
    others, boundless = [limit for limit in limits if limit not in given], KINDS[variation.name](1e100)
    planner = Planner(items, [boundless, *others])
    rows, previous = [], None
    with crew_for(planner.work) as crew:
        alone = planner.alone(crew).policies

        def within(limits: list[SharedLimit]) -> tuple[Policies, Outcome]:
            table = alone.copy()
            return table, planner.within(table, limits, crew)[0]

        swept = _amounts(variation, lambda: given[0].amount if given else within([boundless])[1].used[0])
        for limit, change in zip(swept, variation.changes or [np.nan] * len(swept), strict=True):
            row: dict[str, Any] = {"vary": variation.name, "value": limit.amount, "change": change}
            try:
                table, outcome = within([limit, *others])
            except (InfeasibleError, SolverError) as error:
                status = "infeasible" if isinstance(error, InfeasibleError) else "failed"
                rows.append(row | {"status": status, "message": str(error)})
                continue
            row |= {"status": outcome.status, "message": ""}
            row |= {"total_cost": np.nansum(table.annual_cost), "limits_cost": outcome.cost, "gap": outcome.gap}
            row |= {
                "used": outcome.used[0],
                "shadow_price": outcome.prices[0],
                "items": np.isin(table.status, PLANNED).sum(),
            }
            row["cases_changed"] = 0 if previous is None else (table.choice != previous).sum()
            rows.append(row)
            previous = table.choice
    items.notices[:] = dict.fromkeys(items.notices)
    numbers = ["total_cost", "limits_cost", "used", "shadow_price", "gap", "items", "cases_changed"]
    frame = pd.DataFrame(rows, columns=["vary", "value", "change", "status", "message", *numbers])
    return frame.astype({"items": "Int64", "cases_changed": "Int64"})


def sweep_catalogue(
    items: Catalogue,
    vary: Any,
    item: str | None = None,
    limits: list[SharedLimit] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    require_cyipopt()
    variations = read_variations(vary)
    crew_for = functools.partial(Workers, workers, scheduler, progress=progress)
    if variations[0].name in LIMITS:
        chosen = (
            items
            if item is None
            else dataclasses.replace(items.take(np.array([items.find(item)])), notices=items.notices)
        )
        return _sweep_limit(chosen, variations[0], limits or [], crew_for)
    if limits:
        raise InputError("one item is swept by itself; limits go only with --vary budget, capacity or orders")
    return _sweep_item(items, items.find(item), variations, crew_for)


def sweep(
    items: Any,
    vary: Any,
    item: str | None = None,
    limits: Any = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    **reading: Unpack[Reading],
) -> pd.DataFrame:
    """The plan of one `item` at other values of a column, or of all items at other amounts of a limit.

    `vary` is what `--vary` takes, a list of two such for a grid, or a mapping from columns to values.
    The other keywords say how to read the table, as in `plan`.

    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> sweep(bolts, {"order_cost": [2, 8, 32]})["order_quantity"].round(1).tolist()
    [152.0, 304.0, 608.1]
    """
    catalogue = read_items(items, **reading)
    table = sweep_catalogue(catalogue, vary, item, as_limits(limits, catalogue.notices), workers, scheduler)
    warn(catalogue.notices)
    return table
