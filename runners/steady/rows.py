"""Turn solved cases into rows: a policy for each item, or the outcome of each case."""

from dataclasses import replace

import numpy as np

from ...arrays import Array, places
from ...formulations.general.cases import Cases
from ...formulations.general.endless import can_fade_out
from ...formulations.general.outputs import COSTS, Outputs
from ...formulations.general.ranges import Runaway
from ..cases.picking import case_statuses, denoised, winners
from ..cases.solving import Solved
from .causes import NO_PRICE_COVERS, WITH_EXTRA_COST, runaway_cause
from .policies import MAKES_A_LOSS, CaseResults, Policies
from .stock_levels import reorder_point

_COST_NOISE_SCALE = 1e-4
"""A single cost is judged against this share of all costs' size, so that a small but real one is not shown as 0."""


def best_policies(cases: Cases, solved: Solved, place: Array | None = None) -> Policies:
    """Return each item's row, from the best of its cases.

    If some cases were left out, `place` says where each of the others stands among all of its item's.
    """
    if place is None:
        place = places(cases.owner)
    best = winners(cases, solved)
    return policies_of(cases.take(best), solved.take(best), place[best])


def policies_of(cases: Cases, solved: Solved, choice: Array) -> Policies:
    """Return the items' rows, from one solved case for each. `choice` is that case's place among its item's."""
    reached = Outputs(**solved.values)
    policies = _statuses_and_messages(cases, solved, reached)
    planned = policies.status == "optimal"

    shown = _shown_outputs(cases, solved, planned)
    policies = replace(policies, **shown)
    cost_scale = _COST_NOISE_SCALE * policies.size
    policies = replace(policies, **{name: denoised(shown[name], cost_scale) for name in COSTS})

    reorder_at = reorder_point(cases.take(planned), reached.take(planned))
    policies.reorder_point[planned] = denoised(reorder_at, policies.order_quantity[planned])
    policies.case[planned] = cases.names()[planned]
    policies.way[planned] = cases.payment.way[planned]
    policies.choice[planned] = choice[planned]
    return policies


def _statuses_and_messages(cases: Cases, solved: Solved, reached: Outputs) -> Policies:
    """Return rows that are blank but for their status and message, from one solved case for each item."""
    policies = Policies.blank(len(solved.done), "optimal")
    policies.status[~solved.done] = "infeasible"
    makes_loss = solved.done & cases.pricing.priced & (reached.annual_profit < 0)
    policies.message[makes_loss] = MAKES_A_LOSS
    for i in np.flatnonzero(solved.runaway).tolist():
        reason = Runaway(solved.runaway[i])
        cause = runaway_cause(cases.row(i), reason, reached.selling_price[i], reached.annual_profit[i])
        policies.withdraw(i, "no_optimum", cause + WITH_EXTRA_COST * cases.has_extra_cost)
    if not cases.has_extra_cost:  # which need not fade with the sales; the search has then tried the highest price
        policies.withdraw(makes_loss & can_fade_out(cases), "no_optimum", NO_PRICE_COVERS)
    return policies


def _shown_outputs(cases: Cases, solved: Solved, usable: Array) -> dict[str, Array]:
    """Return the outputs by name, empty where they are not `usable`. An item without a price has no profit."""
    # Adding 0.0 turns -0.0 into 0.0.
    shown = {name: np.where(usable, values + 0.0, np.nan) for name, values in solved.values.items()}
    unpriced = ~cases.pricing.priced
    shown["selling_price"][unpriced] = np.nan
    shown["annual_profit"][unpriced] = np.nan
    return shown


def statuses_of_cases(cases: Cases, solved: Solved) -> Array:
    """Return each case's status. One that begins beyond the longest cycle that is searched is out of reach."""
    beyond_reach = cases.region.stock_from > cases.search.longest_days
    return case_statuses(cases, solved, beyond_reach=beyond_reach)


def case_results(cases: Cases, solved: Solved) -> CaseResults:
    """Return a row for each case, with its own optimum where it has one."""
    status = statuses_of_cases(cases, solved)
    shown = Outputs(**_shown_outputs(cases, solved, status == "optimal"))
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
