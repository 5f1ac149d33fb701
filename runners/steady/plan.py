"""Plan steady items on their own: list their cases, solve each, and keep the best."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, group_starts, places
from ...data.catalogue import Items
from ...formulations.general.cases import Cases, list_cases
from ...formulations.general.endless import can_wait_out, sells_at_any_price
from ...formulations.general.item_features import Features
from ...formulations.layer.table import Range
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.forms import BoundsAndPrices
from ..cases.proving import Floors, prove_cases
from ..cases.solving import Solved, solve_cases
from .causes import (
    CONSTRAINTS_UNMET,
    NOT_SOLVED,
    SELLS_AT_ANY_PRICE,
    WAITS_OUT,
    Refusal,
    contradictions,
    smallest_order_causes,
)
from .policies import CaseResults, Policies
from .rows import best_policies, case_results, statuses_of_cases


@dataclass
class Results:
    """Holds a policy for each item, and the outcomes of their `cases`, which are empty unless they were asked for."""

    policies: Policies
    cases: CaseResults


def plan_steady_items(
    items: Items,
    additions: Additions = NOTHING_ADDED,
    bounds: tuple[Range, ...] = (),
    with_cases: bool = False,
    prove: bool = False,
) -> Results:
    """Find the best plan of each item, without shared limits. `bounds` have a row for each item; none go with `prove`.

    A way to pay that another always beats is solved only `with_cases`, or to `prove`. The plan is the same either way.
    """
    features = Features.of(items)
    all_cases = list_cases(items, features)
    if additions.extra_cost:
        all_cases = all_cases.with_extra_cost()
    has_constraints = additions.constraints is not None
    outdone = all_cases.payment.outdone
    if has_constraints or additions.extra_cost or bounds:  # these might tell the ways to pay apart
        outdone = np.zeros_like(outdone)

    contenders = all_cases.take(~outdone) if outdone.any() else all_cases
    steering = BoundsAndPrices(bounds).take(contenders.owner) if bounds else None
    solved = solve_cases(contenders, additions, steering)

    all_solved = solved
    if outdone.any() and (with_cases or prove):
        all_solved = _with_outdone_cases(all_cases, outdone, solved, additions)
    floors = Floors.unknown(len(items))
    if prove:
        floors = prove_cases(all_cases, all_solved, additions)
        solved = all_solved.take(~outdone)  # a proof mends the answers that it finds not to be the best

    policies = best_policies(contenders, solved, places(all_cases.owner)[~outdone])
    policies.floor = np.where(policies.planned, floors.floor, np.nan)
    policies.unproved = floors.cause
    for position, refusal in _refusals(items, features, policies, contenders, solved, has_constraints).items():
        policies.withdraw(position, refusal.status, refusal.message)
    cases = case_results(all_cases, all_solved) if with_cases else CaseResults.empty()
    return Results(policies, cases)


def _with_outdone_cases(all_cases: Cases, outdone: Array, solved: Solved, additions: Additions) -> Solved:
    """Solve the `outdone` cases too, and return them with those that are already `solved`, in the table's order."""
    solved_outdone = solve_cases(all_cases.take(outdone), additions)
    return Solved.gather([(np.flatnonzero(~outdone), solved), (np.flatnonzero(outdone), solved_outdone)])


def _refusals(
    items: Items, features: Features, policies: Policies, cases: Cases, solved: Solved, has_constraints: bool
) -> dict[int, Refusal]:
    """Return the status and the cause of each item whose best case is no plan. The first cause that is found holds."""
    refusals = contradictions(items, features)
    failed_cases = _first_failed_cases(cases, solved)

    infeasible = np.flatnonzero(policies.status == "infeasible")
    unexplained = np.setdiff1d(infeasible, list(refusals))
    if len(unexplained):
        refusals |= _explain_infeasible(items, unexplained, cases, failed_cases, has_constraints)

    if not has_constraints:  # constraints might bound these; otherwise the end may lie beyond any search
        for position in np.flatnonzero(sells_at_any_price(features)).tolist():
            refusals.setdefault(position, Refusal("no_optimum", SELLS_AT_ANY_PRICE))
        waits_out = can_wait_out(features) & (policies.objective > 0)
        for position in np.flatnonzero(waits_out).tolist():
            refusals.setdefault(position, Refusal("no_optimum", WAITS_OUT))

    # A case that was not solved might have been the best, unless another already has no end.
    for position, case_name in failed_cases.items():
        if policies.status[position] != "no_optimum":
            refusals.setdefault(position, Refusal("failed", NOT_SOLVED.format(case_name)))
    return refusals


def _first_failed_cases(cases: Cases, solved: Solved) -> dict[int, str]:
    """Return, for each item that has one, the name of its first case that was not solved."""
    failed = np.flatnonzero(statuses_of_cases(cases, solved) == "failed")
    last_to_first = cases.take(failed[::-1])
    return dict(zip(last_to_first.owner.tolist(), last_to_first.names(), strict=True))


def _explain_infeasible(
    items: Items, positions: Array, cases: Cases, failed_cases: dict[int, str], has_constraints: bool
) -> dict[int, Refusal]:
    """Return why some items have no feasible case. Where no rule or constraint is to blame, the solver has failed."""
    first_cases = cases.take(group_starts(cases.owner)[positions]).names()
    causes = smallest_order_causes(items.take(positions))
    refusals = {}
    for position, first_case, cause in zip(positions.tolist(), first_cases, causes, strict=True):
        if cause:
            refusals[position] = Refusal("infeasible", cause)
        elif has_constraints and position not in failed_cases:
            refusals[position] = Refusal("infeasible", CONSTRAINTS_UNMET)
        else:
            case_name = failed_cases.get(position, first_case)
            refusals[position] = Refusal("failed", NOT_SOLVED.format(case_name))
    return refusals
