"""The main job: from a table of items to a plan. `plan` and `plan_catalogue` hold its steps in order."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.catalogue import Catalogue
from ...data.text import warn
from ...formulations.layer.slips import Function
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.workers import Progress, Workers
from ..lazy import lazy_field
from ..limits.kinds import SharedLimit, as_limits
from ..limits.table import limit_frame
from ..reading import Reading, read_items
from ..steady.batching import solve_alone, split_items
from ..steady.current_practice import savings_against_today
from ..steady.empty_rates import note_empty_rates
from ..steady.plan import Results
from ..steady.policies import CaseResults, Policies, Savings
from ..steady.proofs import judge_proofs
from ..suppliers.summary import Deliveries
from .planner import Planner
from .tables import case_frame, delivery_frame, item_frame, schedule_frame


@lazy_field("cases")
@dataclass(frozen=True, eq=False)
class Plan:
    """`table` has a row for each input row, `cases` for each case, and `limits` for each shared limit.

    Cases that provably cannot win are solved when `cases` is first read.
    `total_cost` sums `annual_cost`. `limits_cost` is what the limits cost a year, and `gap` how much better a plan
    within them might be, as a share of the costs' size. `deliveries` has a row for each supplier that shares them, and
    `schedule` one for each item and delivery on a calendar.
    """

    table: pd.DataFrame
    cases: pd.DataFrame
    limits: pd.DataFrame
    total_cost: float
    limits_cost: float
    gap: float
    warnings: list[str]
    _source: "Source" = field(repr=False)
    deliveries: pd.DataFrame = field(default_factory=pd.DataFrame)
    schedule: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        statuses = ", ".join(f"{number:,} {status}" for status, number in self.table["status"].value_counts().items())
        return f"Plan({statuses}; total_cost={self.total_cost:.8g})"


@dataclass(frozen=True)
class Source:
    """What a plan was made from, for the explanations and models that are asked of it later."""

    items: Catalogue
    policies: Policies
    savings: Savings | None
    limits: Sequence[SharedLimit]
    shares: Array
    additions: Additions
    deliveries: list[Deliveries]
    with_proofs: bool
    cases: CaseResults
    """Those of the steady items on their own are there only if the plan was made with its cases."""


def plan(
    items: Any,
    limits: Any = None,
    *,
    constraints: Function | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    prove: bool = False,
    **reading: Unpack[Reading],
) -> Plan:
    """Plan a path, a DataFrame or `Item`s. A row without a plan says why in its `status` and `message`.

    `columns` maps our names to the table's headers, and `defaults` fills empty cells, as `--column` and `--set` do.
    `units` is as `--unit`. `ignore`, `suppliers`, `decay`, `sales`, `sales_columns`, `dates`,
    `sheet`, `encoding`, `decimal`, `settings` and
    `save_settings` are as the options of those names; other keywords are refused.
    `constraints` is as in `solve`, and holds for every item. `scheduler` is a Dask client, a cluster or an address.
    `prove` adds the columns `proved` and `bound`.

    >>> from termlot import Budget, Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> plan([bolts, bolts], limits=[Budget(300)]).table["order_quantity"].round(3).tolist()
    [200.0, 200.0]
    """
    additions = Additions.of(constraints)
    catalogue = read_items(items, **reading)  # read and check
    result = plan_catalogue(
        catalogue, as_limits(limits, catalogue.notices), workers, scheduler, additions=additions, prove=prove
    )
    warn(catalogue.notices)
    return result


def _cases(items: Catalogue, results: Results, parts: list[Array], workers: int | None) -> pd.DataFrame:
    """Solve the steady items again, this time with every case."""
    with Workers(workers, work=split_items(items, np.concatenate([np.arange(0), *parts]))[1]) as crew:
        cases = solve_alone(items, parts, crew, others=[results.cases.copy()], with_cases=True).cases
    return case_frame(items, Results(results.policies, cases))


def plan_catalogue(
    items: Catalogue,
    limits: Sequence[SharedLimit] = (),
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    additions: Additions = NOTHING_ADDED,
    with_today: bool = True,
    with_cases: bool = False,
    prove: bool = False,
) -> Plan:
    """Plan items that have been read. What there is to tell is added to their notices.

    Without `with_today`, today's practice is not priced. Without `with_cases`, the table of cases takes a second run
    when it is first read.
    """
    with_cases |= prove or additions != NOTHING_ADDED  # a user's function need not say the same later
    planner = Planner(items, limits, additions, with_today, prove)
    with Workers(workers, scheduler, planner.work, progress) as crew:
        results = planner.alone(crew, with_cases)  # cases, solve and pick: see `plan_alone` and `settle_units`
        policies, steady = results.policies, planner.units.steady
        if with_today and not additions.constraints:
            note_empty_rates(items, steady, policies, crew)
        floor = policies.floor.copy() if prove else None
        outcome, settled = planner.within(policies, limits, crew)
        proofs = None if floor is None else judge_proofs(policies, floor, steady)
        savings = savings_against_today(items, steady, policies, crew) if with_today else None
        if savings is not None:
            planner.add_savings(savings, policies, settled)
    deliveries = [each.deliveries for each in settled.values() if each.deliveries]
    return Plan(  # report
        table=item_frame(items, policies, savings, proofs),
        cases=case_frame(items, results)
        if with_cases
        else functools.partial(_cases, items, results, planner.parts, workers),
        limits=limit_frame(limits, outcome),
        total_cost=float(np.nansum(policies.annual_cost)),
        limits_cost=float(outcome.cost),
        gap=float(outcome.gap),
        warnings=[notice.text for notice in items.notices if notice.warning],
        _source=Source(items, policies, savings, limits, planner.shares, additions, deliveries, prove, results.cases),
        deliveries=delivery_frame(deliveries),
        schedule=schedule_frame(items, policies),
    )
