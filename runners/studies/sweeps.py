"""What-if tables: one item planned at many values of its columns, or a catalogue at many amounts of a limit."""

import dataclasses
import functools
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array, objects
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
from ...data.columns import COLUMNS, OF_THE_SUPPLIER, RATES
from ...data.purchasing.terms import PaymentOption
from ...data.suppliers import companions
from ...errors import InputError
from ...solver.loading import require_ipopt
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.picking import denoised
from ..cases.workers import Workers
from ..limits.kinds import SharedLimit
from ..planning.offers import find_article
from ..planning.plan import choose_among_offers
from ..planning.planner import CHANGED_OBJECTIVE, Planner
from ..planning.tables import item_frame
from ..running import BY_NEED, Running
from ..steady.policies import Policies
from .limit_sweep import sweep_limit
from .whatif import break_even_discount


def sweep_catalogue(
    items: Catalogue,
    vary: Any,
    item: str | None = None,
    limits: list[SharedLimit] | None = None,
    running: Running = BY_NEED,
    additions: Additions = NOTHING_ADDED,
) -> tuple[pd.DataFrame, list[PaymentOption]]:
    """Sweep items that have been read. What there is to tell is added to their notices.

    Beside the table stands each row's way to pay. A limit's sweep has none.
    """
    require_ipopt()
    variations = read_variations(vary)
    choose_among_offers(items, running, additions)
    if variations[0].name in LIMITS:
        if item is not None:
            single = items.take(np.array([find_article(items, item)]))
            items = dataclasses.replace(single, notices=items.notices)
        return sweep_limit(items, variations[0], limits or [], running, additions), []
    if limits:
        raise InputError("one item is swept by itself; limits go only with --vary budget, capacity or orders")
    return _sweep_item(items, find_article(items, item), variations, running, additions)


def _sweep_item(
    catalogue: Catalogue, position: int, variations: list[Variation], running: Running, additions: Additions
) -> tuple[pd.DataFrame, list[PaymentOption]]:
    """Plan one item at each point of a sweep, and say what changes against its present plan.

    Where the item shares deliveries, the changes are those of all its supplier's items.
    """
    if position in catalogue.faults:
        raise InputError(catalogue.complaint(position))
    varies_deliveries = any(variation.name in OF_THE_SUPPLIER for variation in variations)
    group_rows = companions(catalogue, position, could_share=varies_deliveries)
    group_rows = np.setdiff1d(group_rows, list(catalogue.faults))
    group = catalogue.take(group_rows)
    place = group_rows.tolist().index(position)
    variants, points = _variants(group, place, variations)

    planner = Planner(variants, additions=additions)
    catalogue.notices += [notice for notice in variants.notices if notice.text == CHANGED_OBJECTIVE]
    find_break_even = functools.partial(break_even_discount, additions=additions)
    break_even = np.full(len(variants), np.nan)
    with Workers(running, planner.work) as workers:
        all_policies = planner.plan_without_limits(workers).policies
        batches = workers.run("Finding the break-even", find_break_even, planner.parts, variants.complete)
        for rows, discounts in batches:
            break_even[rows] = np.nan if discounts is None else discounts

    # The item has a row for each point, and a last one as it is, which only serves to measure the changes.
    item_rows = np.arange(place, len(variants), len(group))
    point_rows = item_rows[:-1]
    plans = item_frame(variants, all_policies, additions).iloc[point_rows].reset_index(drop=True)
    plans = plans.drop(columns=["demand", "demand_sd"], errors="ignore")
    changes = _value_changes(all_policies, item_rows, len(group))
    changes["case_changed"] = _case_changed(all_policies.take(point_rows), points.before)
    changes["break_even_discount"] = break_even[point_rows]
    table = pd.concat([pd.DataFrame(points.labels), plans, pd.DataFrame(changes)], axis=1)
    return table, list(all_policies.way[point_rows])


def _variants(group: Catalogue, place: int, variations: list[Variation]) -> tuple[Catalogue, Points]:
    """Copy an item with its companions for every point of the sweep and, last, as they are. `place` is the item's."""
    single = group.take(np.array([place]))
    varies_all = variations[0].name == "all"
    if varies_all:
        variations = [Variation(name, variations[0].changes) for name in varied_by_all(single)]
    varied_names = [variation.name for variation in variations]
    if "cost_of_money" in varied_names and all(single.given(name)[0] for name in RATES):
        raise InputError("--vary cost_of_money has no effect, since the item has both of its interest rates")
    values = [values_of(variation, single) for variation in variations]
    points = sweep_points(variations, values, in_turn=varies_all)

    variants = _copies(group, points.count + 1)
    for name, (point_numbers, point_values) in zip(varied_names, points.settings, strict=True):
        blank = np.full(len(variants), np.nan if COLUMNS[name].numeric else None)
        column = variants.values.setdefault(name, blank)
        # What belongs to the deliveries changes for all the supplier's items.
        members = range(len(group)) if name in OF_THE_SUPPLIER else [place]
        for member in members:
            column[len(group) * point_numbers + member] = point_values
    return check(variants), points


def _copies(group: Catalogue, copy_count: int) -> Catalogue:
    """Repeat some items. Each copy gets a supplier of its own, so that it shares no deliveries with the others."""
    copies = group.take(np.tile(np.arange(len(group)), copy_count))
    copies.rows[:] = 0
    copies.notes.clear()
    suppliers = objects([f"its supplier, in sweep {number}" for number in range(1, copy_count + 1)])
    copies.values["supplier"] = np.repeat(suppliers, len(group))
    return copies


def _value_changes(all_policies: Policies, item_rows: Array, group_size: int) -> dict[str, Array]:
    """Return each point's change in cost and in profit against the last row, with the companions' part in it."""
    policies = all_policies.take(item_rows)
    companion_rows = np.setdiff1d(np.arange(len(all_policies)), item_rows)
    companion_losses = all_policies.take(companion_rows).objective.reshape(len(item_rows), group_size - 1)
    companions_loss = np.nansum(companion_losses, axis=1)
    cost = policies.annual_cost + companions_loss
    profit = policies.annual_profit - companions_loss
    return {
        "cost_change": denoised(cost - cost[-1], policies.size)[:-1],
        "profit_change": denoised(profit - profit[-1], policies.size)[:-1],
    }


def _case_changed(policies: Policies, before: Array) -> Array:
    """Say for each point whether another case wins than at the point `before` it, which is -1 if there is none."""
    renamed = policies.case != policies.case[before]
    # A case's name holds its bounds, which a sweep may move; so its place and pay day are compared too.
    other_place = policies.choice != policies.choice[before]
    other_day = policies.pay_day != policies.pay_day[before]
    return renamed & (other_place | other_day) & (before >= 0) & policies.planned
