"""The main job: from a table of items to a plan. `plan_catalogue` holds its steps in order."""

import functools
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.catalogue import Catalogue
from ...data.columns import DELIVERY
from ...data.text.messages import Notice
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.workers import Workers
from ..joint_replenishment.plan import SupplierPlan
from ..joint_replenishment.summary import Deliveries
from ..lazy import lazy_field
from ..limits.kinds import SharedLimit
from ..limits.sharing import Outcome
from ..limits.table import limit_frame
from ..running import BY_NEED, Running
from ..steady.batching import plan_in_batches, split_items
from ..steady.current_practice import savings_against_current_practice
from ..steady.empty_rates import note_empty_rates
from ..steady.plan import Results
from ..steady.policies import CaseResults, Policies, Savings
from ..steady.proofs import Proofs, judge_proofs
from ..stochastic.groups import GroupPlan
from .offers import choose_offers
from .planner import Planner
from .tables import case_frame, delivery_frame, item_frame, schedule_frame


@lazy_field("cases")
@dataclass(frozen=True, eq=False)
class Plan:
    """The plan of a table of items, as `plan` returns it.

    Attributes
    ----------
    table : DataFrame
        A row for each input row, in the columns that `Policy` describes, and then the input's other columns. A row
        whose `status` is "infeasible", "no_optimum", "invalid" or "failed" has a `message` and no numbers.
    cases : DataFrame
        Each case's own optimum without the limits; `chosen` marks the plan's. Cases that provably cannot win are solved
        when this is first read, which can take longer than the plan did.
    limits : DataFrame
        Each limit's `amount`, what is `used`, and its `shadow_price`: what one more unit would save a year.
    total_cost : float
        The sum of `annual_cost`, in money a year.
    limits_cost : float
        What the limits cost a year.
    gap : float
        How much better a plan within the limits might be, as a share of the summed sizes of the costs.
    warnings : list of str
        Where the input was used, but perhaps not as it was meant.
    deliveries : DataFrame
        A row for each supplier whose items share deliveries.
    schedule : DataFrame
        For each item on a calendar and each `weekday` of delivery: `every_weeks`, and the level `order_up_to`.
    changes : DataFrame
        What the review of a kept plan changes; empty without one.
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
    changes: pd.DataFrame = field(default_factory=pd.DataFrame)

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False, max_rows=60)

    def __repr__(self) -> str:
        counts = self.table["status"].value_counts()
        statuses = ", ".join(f"{count:,} {status}" for status, count in counts.items())
        return f"Plan({statuses}; total_cost={self.total_cost:.8g})"


@dataclass(frozen=True)
class Source:
    """Holds what a plan was made from, for the explanations and models that are asked of it later."""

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


def plan_catalogue(
    items: Catalogue,
    limits: Sequence[SharedLimit] = (),
    running: Running = BY_NEED,
    additions: Additions = NOTHING_ADDED,
    with_current_practice: bool = True,
    with_cases: bool = False,
    prove: bool = False,
) -> Plan:
    """Plan items that have been read. What there is to tell is added to their notices.

    Without `with_current_practice`, the current practice is not priced. Without `with_cases`, the table of cases
    takes a second run when it is first read.
    """
    if prove or additions != NOTHING_ADDED:
        with_cases = True  # a user's function need not say the same in a second run
    choose_among_offers(items, running, additions)
    _tell_of_idle_credit_limits(items)
    planner = Planner(items, limits, additions, with_current_practice=with_current_practice, prove=prove)
    with Workers(running, planner.work) as started_workers:
        solution = _solve(planner, started_workers, with_cases)

    results = solution.results
    policies = results.policies
    deliveries = solution.deliveries
    table = item_frame(items, policies, additions, solution.savings, solution.proofs)
    if with_cases:
        cases = case_frame(items, results)
    else:
        cases = functools.partial(_solve_every_case, items, results, planner.parts, running.workers)
    source = Source(
        items=items,
        policies=policies,
        savings=solution.savings,
        limits=limits,
        shares=planner.shares,
        additions=additions,
        deliveries=deliveries,
        with_proofs=prove,
        cases=results.cases,
    )
    return Plan(
        table=table,
        cases=cases,
        limits=limit_frame(limits, solution.outcome),
        total_cost=float(np.nansum(policies.annual_cost)),
        limits_cost=float(solution.outcome.cost),
        gap=float(solution.outcome.gap),
        warnings=[notice.text for notice in items.notices if notice.warning],
        _source=source,
        deliveries=delivery_frame(deliveries),
        schedule=schedule_frame(items, policies),
    )


def choose_among_offers(
    items: Catalogue, running: Running, additions: Additions = NOTHING_ADDED, in_use: Collection[int] = ()
) -> None:
    """Leave out all offers of an article but the best. One that is `in_use` gives way only to a clearly better one."""
    choose_offers(items, lambda some: policies_without_limits(some, running, additions), in_use)


def policies_without_limits(items: Catalogue, running: Running, additions: Additions) -> Policies:
    """Plan every row as it stands, and make no tables."""
    planner = Planner(items, additions=additions)
    with Workers(running, planner.work) as workers:
        return planner.plan_without_limits(workers).policies


def _tell_of_idle_credit_limits(items: Catalogue) -> None:
    if "supplier_credit_limit" in items.values:
        is_idle = items.given("supplier_credit_limit") & ~items.any_given(DELIVERY)
        text = (
            "supplier_credit_limit counts in the plan only with delivery_cost or delivery_days; orders keep it anyway"
        )
        if is_idle[items.selling].any():
            items.notices.append(Notice(text, warning=False))


@dataclass
class _Solution:
    """Holds all that a plan's tables are made from. `outcome` is that of the shared limits."""

    results: Results
    outcome: Outcome
    deliveries: list[Deliveries]
    proofs: Proofs | None
    savings: Savings | None


def _solve(planner: Planner, workers: Workers, with_cases: bool) -> _Solution:
    """Plan without the limits and then within them, judge the proofs, and price the current practice."""
    catalogue = planner.catalogue
    restrictions = planner.restrictions
    steady_rows = planner.groups.steady

    results = planner.plan_without_limits(workers, with_cases)
    policies = results.policies
    if restrictions.with_current_practice and restrictions.additions == NOTHING_ADDED:
        note_empty_rates(catalogue, steady_rows, policies, workers)

    floor_without_limits = policies.floor.copy() if planner.prove else None
    outcome, group_plans = planner.plan_within_limits(policies, restrictions.limits, workers)

    proofs = None
    if floor_without_limits is not None:
        proofs = judge_proofs(policies, floor_without_limits, steady_rows)

    savings = None
    if restrictions.with_current_practice:
        savings = savings_against_current_practice(catalogue, steady_rows, policies, workers, restrictions.additions)
    if savings is not None:
        planner.add_savings(savings, policies, group_plans)
    return _Solution(results, outcome, _deliveries_of(group_plans.values()), proofs, savings)


def _deliveries_of(group_plans: Iterable[GroupPlan]) -> list[Deliveries]:
    supplier_plans = [group_plan for group_plan in group_plans if isinstance(group_plan, SupplierPlan)]
    return [supplier_plan.deliveries for supplier_plan in supplier_plans if supplier_plan.deliveries]


def _solve_every_case(
    catalogue: Catalogue, results: Results, steady_parts: list[Array], worker_count: int | None
) -> pd.DataFrame:
    """Return the table of cases, for which the steady items are solved again, this time with every case."""
    no_rows = np.arange(0)  # there may be no parts
    steady_rows = np.concatenate([no_rows, *steady_parts])
    work = split_items(catalogue, steady_rows).work
    group_cases = results.cases.copy()
    with Workers(Running(worker_count), work) as workers:
        again = plan_in_batches(catalogue, steady_parts, workers, other_cases=[group_cases], with_cases=True)
    return case_frame(catalogue, Results(results.policies, again.cases))
