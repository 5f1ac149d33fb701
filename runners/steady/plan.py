"""Plan items on their own: list their cases, solve each, and keep the best."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, group_starts, places
from ...data.catalogue import Items
from ...formulations.general.cases import Cases, list_cases
from ...formulations.general.endless import can_fade_out, can_wait_out, sells_at_any_price
from ...formulations.general.item_features import Features
from ...formulations.general.outputs import COSTS, Outputs
from ...formulations.general.ranges import Runaway
from ...formulations.layer.table import Range
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.forms import Steering
from ..cases.picking import case_statuses, denoised, winners
from ..cases.proving import prove_cases
from ..cases.solving import Solved, solve_cases
from .causes import (
    NO_PRICE_COVERS,
    NOT_SOLVED,
    SELLS_AT_ANY_PRICE,
    WAITS_OUT,
    contradictions,
    out_of_reach,
    without_end,
)
from .policies import CaseResults, Policies
from .stock_levels import reorder_point


@dataclass
class Results:
    """`cases` is empty unless they were asked for."""

    policies: Policies
    cases: CaseResults


def _shown(cases: Cases, solved: Solved, usable: Array) -> Outputs:
    """The outputs, empty where they are not `usable`. An item without a price has no profit."""
    shown = Outputs(
        **{name: np.where(usable, values + 0.0, np.nan) for name, values in solved.values.items()}
    )  # not -0
    shown.selling_price[~cases.pricing.priced] = shown.annual_profit[~cases.pricing.priced] = np.nan
    return shown


def _statuses(cases: Cases, solved: Solved) -> Array:
    return case_statuses(cases, solved, beyond_reach=cases.region.stock_from > cases.search.longest_days)


def case_results(cases: Cases, solved: Solved) -> CaseResults:
    status = _statuses(cases, solved)
    shown = _shown(cases, solved, status == "optimal")
    return CaseResults(
        owner=cases.owner,
        case=cases.names(),
        status=status,
        pay_day=cases.payment.pay_day,
        discount=cases.payment.discount,
        order_quantity=shown.order_quantity,
        cycle_days=shown.cycle_days,
        stock_days=shown.stock_days,
        selling_price=shown.selling_price,
        customer_credit_days=shown.customer_credit_days,
        annual_cost=shown.annual_cost,
        annual_profit=shown.annual_profit,
    )


def policies_of(cases: Cases, solved: Solved, choice: Array) -> Policies:
    """The items' rows, from one solved case for each."""
    reached, policies = Outputs(**solved.values), Policies.blank(len(choice), "optimal")
    policies.status[~solved.done] = "infeasible"
    loses = solved.done & cases.pricing.priced & (reached.annual_profit < 0)
    policies.message[loses] = "even the best plan makes a loss"
    for i in np.flatnonzero(solved.runaway).tolist():
        cause = without_end(
            cases.row(i), Runaway(solved.runaway[i]), reached.selling_price[i], reached.annual_profit[i]
        )
        policies.withdraw(i, "no_optimum", cause)
    policies.withdraw(loses & can_fade_out(cases), "no_optimum", NO_PRICE_COVERS)

    planned = policies.status == "optimal"
    shown = _shown(cases, solved, planned)
    costs = {name: denoised(getattr(shown, name), 1e-4 * shown.size) for name in COSTS}
    policies = replace(policies, **vars(shown) | costs)
    reorder_at = reorder_point(cases.take(planned), reached.take(planned))
    policies.reorder_point[planned] = denoised(reorder_at, shown.order_quantity[planned])
    policies.case[planned], policies.choice[planned] = cases.names()[planned], choice[planned]
    return policies


def best_policies(cases: Cases, solved: Solved, place: Array | None = None) -> Policies:
    """`place` is each case's among its item's, if some were left out."""
    best, place = winners(cases, solved), places(cases.owner) if place is None else place
    return policies_of(cases.take(best), solved.take(best), place[best])


def _without_plan(
    items: Items, policies: Policies, cases: Cases, solved: Solved, constrained: bool
) -> dict[int, tuple[str, str]]:
    """The status and the cause of each item whose best case is no plan."""
    features = Features.of(items)
    known = contradictions(items, features)
    lost = cases.take(np.flatnonzero(_statuses(cases, solved) == "failed")[::-1])
    failed = dict(zip(lost.owner.tolist(), lost.names(), strict=True))
    if len(stuck := np.setdiff1d(np.flatnonzero(policies.status == "infeasible"), list(known))):
        first_cases = cases.take(group_starts(cases.owner)[stuck]).names()
        for i, first, cause in zip(stuck.tolist(), first_cases, out_of_reach(items.take(stuck)), strict=True):
            if cause or (constrained and i not in failed):
                known[i] = "infeasible", cause or "your constraints cannot be met together with the item's own rules"
            else:
                known[i] = "failed", NOT_SOLVED.format(failed.get(i, first))
    if not constrained:  # constraints might bound these; otherwise the end may lie beyond any search
        for i in np.flatnonzero(sells_at_any_price(features)).tolist():
            known.setdefault(i, ("no_optimum", SELLS_AT_ANY_PRICE))
        for i in np.flatnonzero(can_wait_out(features) & (policies.objective > 0)).tolist():
            known.setdefault(i, ("no_optimum", WAITS_OUT))
    # A case that was not solved might have been the best, unless another already has no end.
    for i, name in failed.items():
        if policies.status[i] != "no_optimum":
            known.setdefault(i, ("failed", NOT_SOLVED.format(name)))
    return known


def plan_alone(
    items: Items,
    additions: Additions = NOTHING_ADDED,
    bounds: tuple[Range, ...] = (),
    with_cases: bool = False,
    prove: bool = False,
) -> Results:
    """The best plan of each item, without shared limits. `bounds` have a row for each item; none go with `prove`.

    A way to pay that another always beats is solved only `with_cases`, or to `prove`. The plan is the same either way.
    """
    listed = list_cases(items)
    # A caller's own constraints or bounds might tell the ways to pay apart.
    outdone = listed.payment.outdone & (additions.constraints is None and not bounds)
    cases = listed.take(~outdone) if outdone.any() else listed
    solved = everything = solve_cases(cases, additions, Steering(bounds).take(cases.owner) if bounds else None)
    if outdone.any() and (with_cases or prove):
        others = solve_cases(listed.take(outdone), additions)
        everything = Solved.gather([(np.flatnonzero(~outdone), solved), (np.flatnonzero(outdone), others)])
    floor = np.full(len(items), np.nan)
    if prove:
        floor, solved = prove_cases(listed, everything, additions), everything.take(~outdone)
    policies = replace(best_policies(cases, solved, places(listed.owner)[~outdone]), floor=floor)
    policies.floor[~policies.planned] = np.nan
    for i, verdict in _without_plan(items, policies, cases, solved, additions.constraints is not None).items():
        policies.withdraw(i, *verdict)
    return Results(policies, case_results(listed, everything) if with_cases else CaseResults.empty())
