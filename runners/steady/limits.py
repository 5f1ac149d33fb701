"""Apply shared limits to a plan: who counts in each, and the steady items' new policies."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Array
from ...data.catalogue import Catalogue, Items
from ...data.purchasing.net_prices import before_rebate
from ...data.text.cells import find_header, key_of
from ...data.text.messages import suggest
from ...errors import InputError
from ...formulations.general.cases import Cases, ItemRows
from ...formulations.layer.table import Range
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.workers import Workers
from ..limits.kinds import Budget, Capacity, Limit, SharedLimit
from ..limits.mixed import PlanColumn
from ..limits.pool import Measures, Members, Pick, Pool
from ..limits.sharing import (
    NOT_WORTH_STOCKING,
    Outcome,
    caps_for,
    evaluated,
    left_out_notice,
    measures_of,
    members_of,
    pool_of,
    share,
    weights_of,
)
from .causes import NO_PRICE_COVERS
from .plan import plan_steady_items
from .policies import Policies
from .rows import policies_of


def count_shares(catalogue: Catalogue, limits: Sequence[SharedLimit]) -> Array:
    """Return how much each item counts in each limit. An item that lacks what a limit needs gets a fault."""
    shares = np.ones((len(catalogue), len(limits)))
    for k, limit in enumerate(limits):
        if limit.column is not None:
            shares[:, k] = members_of(limit, _cells_of_column(catalogue, limit.column, limit))
        is_member = shares[:, k] > 0
        is_counted = is_member & (catalogue.number("demand") != 0)
        if isinstance(limit, Budget):
            _require_one_currency(catalogue, limit, is_member)
            shares[:, k] = before_rebate(shares[:, k], catalogue.number("rebate").clip(0, 1 - 1e-12))
        if isinstance(limit, Capacity):
            _require_volumes(catalogue, limit, is_member, is_counted)
        if isinstance(limit, Limit) and limit.weight:
            shares[:, k] *= _read_weights(catalogue, limit, limit.weight, is_counted)
    return shares


def _cells_of_column(catalogue: Catalogue, wanted: str, limit: SharedLimit) -> Sequence[Any]:
    """Return the cells of the column that a limit names, by our name for it or by the table's own header."""
    columns: dict[str, Any] = {**catalogue.values, "item": catalogue.names, **catalogue.carried}
    aliases = {header: name for name, header in catalogue.headers.items() if header not in columns}
    aliases |= {name: header for name, header in catalogue.headers.items() if name not in columns}
    column_keys = {key_of(name) for name in columns}
    names = [*columns, *(alias for alias in aliases if key_of(alias) not in column_keys)]
    place = find_header(wanted, names)
    if place is None:
        raise InputError(f"{limit.title}: the items have no column '{wanted}'{suggest(wanted, names)}")
    name = names[place]
    return columns[aliases.get(name, name)]


def _require_one_currency(catalogue: Catalogue, budget: Budget, is_member: Array) -> None:
    """Refuse a budget over amounts in different currencies."""
    currencies = catalogue.mixed_currencies(is_member, budget.currency)
    if currencies:
        advice = "convert them to one, or give each currency a budget of its own with --limits"
        raise InputError(f"{budget.title} would add up different currencies ({', '.join(currencies)}); {advice}")


def _require_volumes(catalogue: Catalogue, capacity: Capacity, is_member: Array, is_counted: Array) -> None:
    """Refuse a capacity if none of its items has a volume. Otherwise each counted item without one gets a fault."""
    has_volume = catalogue.given("volume")
    if not has_volume[is_member].any():
        raise InputError(f"{capacity.title} needs the column volume; to count units, add --set volume=1")
    for position in np.flatnonzero(is_counted & ~has_volume).tolist():
        catalogue.faults[position].setdefault("volume", f"is empty, and {capacity.title} needs it")


def _read_weights(catalogue: Catalogue, limit: Limit, column: str, is_counted: Array) -> Array:
    """Return each item's weight in a limit. A counted item without one gets a fault."""
    weights, faults = weights_of(limit, _cells_of_column(catalogue, column, limit))
    for position, fault in faults.items():
        if is_counted[position]:
            catalogue.faults[position].setdefault(column, fault)
    return weights


def share_limits(
    catalogue: Catalogue,
    policies: Policies,
    limits: Sequence[SharedLimit],
    shares: Array,
    workers: Workers,
    additions: Additions = NOTHING_ADDED,
) -> Outcome:
    """Change `policies`, the items' plans on their own, into the best plan within the limits."""
    if not limits:
        return Outcome.unused(limits)
    is_counted = shares.any(axis=1) & (catalogue.number("demand") != 0)
    could_share = np.isin(policies.status, ["optimal", "no_optimum"])
    rows = _by_name(catalogue, could_share & is_counted)
    items = catalogue.complete(rows)
    free_policies = policies.take(rows)
    measures = measures_of(limits, additions)
    caps = caps_for(free_policies.status == "no_optimum", shares[rows], limits, measures)
    _plan_endless_items_within_caps(items, free_policies, caps, measures)

    has_plan = free_policies.planned
    members = Members(ItemRows(items), shares[rows], caps).take(has_plan)
    rows = rows[has_plan]
    items = items.take(has_plan)
    free_policies = free_policies.take(has_plan)
    left_out = int(is_counted.sum()) - len(rows)
    catalogue.notices += left_out_notice(left_out, len(rows))
    if not len(rows):
        return Outcome.unused(limits)

    outcome = share(members, free_policies.choice, free_policies.decisions(items), limits, measures, workers)
    if outcome.moved is None:
        policies.put(rows, free_policies)
    else:
        policies.put(rows, _policies_of_pick(members, outcome.moved, measures))
    size = np.nansum(policies.size)
    if size:
        outcome.gap = outcome.doubt / size
    still_planned = rows[policies.planned[rows]]
    policies.status[still_planned] = outcome.status
    return outcome


def _by_name(catalogue: Catalogue, marked: Array) -> Array:
    return np.array(catalogue.by_name(np.flatnonzero(marked).tolist()), dtype=int)


def tell_gap(policies: Policies, shares: Array, outcome: Outcome) -> None:
    """Have each row that the limits leave only `feasible` say what the gap is."""
    if note := outcome.note:
        for position in np.flatnonzero(shares.any(axis=1) & (policies.status == "feasible")).tolist():
            policies.remark(position, note)


def _plan_endless_items_within_caps(
    items: Items, policies: Policies, caps: tuple[Range, ...], measures: Measures
) -> None:
    """Plan again, within their caps, the items that have no optimum on their own."""
    endless = np.flatnonzero(policies.status == "no_optimum")
    if not len(endless):
        return
    their_caps = tuple(cap.take(endless) for cap in caps)
    capped = plan_steady_items(items.take(endless), measures.additions, their_caps).policies
    policies.put(endless[capped.planned], capped.take(capped.planned))


def _policies_of_pick(members: Members, pick: Pick, measures: Measures) -> Policies:
    """Return the items' rows at the cases and decisions that the limits have moved them to."""
    parts = []
    for positions, options, solved in evaluated(members, pick.choice, pick.at, measures):
        assert isinstance(options.cases, Cases)  # the members are `ItemRows`
        parts.append((positions, policies_of(options.cases, solved, options.choice)))
    policies = Policies.gather(parts)
    for position in np.flatnonzero(policies.status == "no_optimum"):
        cause = policies.message[position]
        verdict = f"{NOT_WORTH_STOCKING}:" if cause == NO_PRICE_COVERS else "under the shared limits,"
        policies.message[position] = f"{verdict} {cause}"
    return policies


class SteadyRows:
    """Answers a `ColumnGeneration` for the steady `rows` of a catalogue, where they share limits with groups.

    `policies` and `shares` have a row for each of the catalogue's. `plan_within` changes those `policies`.
    """

    # Both are set by `free_column`, which is asked first.
    _pool: Pool
    _last_pick: Pick

    def __init__(
        self,
        catalogue: Catalogue,
        rows: Array,
        policies: Policies,
        limits: Sequence[SharedLimit],
        shares: Array,
        additions: Additions,
        workers: Workers,
    ) -> None:
        self.catalogue = catalogue
        self.rows = rows
        self.policies = policies
        self.limits = limits
        self.additions = additions
        self.workers = workers
        is_steady = np.isin(np.arange(len(policies)), rows)
        self.shares = shares * is_steady[:, None]

    def free_column(self) -> PlanColumn[Pick] | None:
        """Pool the planned items that count in a limit, and return their policies as they are; None without any."""
        sharing = _by_name(self.catalogue, self.shares.any(axis=1) & self.policies.planned)
        if not len(sharing):
            return None
        items = self.catalogue.complete(sharing)
        policies = self.policies.take(sharing)
        members = Members(ItemRows(items), self.shares[sharing])
        measures = measures_of(self.limits, self.additions)
        decisions = policies.decisions(items)
        self._pool, self._last_pick = pool_of(members, policies.choice, decisions, self.limits, measures)
        return _column_of(self._last_pick)

    def column_at(self, prices: Array) -> PlanColumn[Pick]:
        """Return the pooled items' best policies at some prices. The search starts from their last column."""
        weights = self._pool.weights(prices)
        self._last_pick, sure, _ = self._pool.respond(weights, self._last_pick, self.workers)
        return _column_of(self._last_pick, sure)

    def plan_within(self, limits: Sequence[SharedLimit]) -> Outcome:
        """Give the rows their best policies within some limits. If that raises an error, they keep the old ones."""
        trial = self.policies.copy()
        outcome = share_limits(self.catalogue, trial, limits, self.shares, self.workers, self.additions)
        self.policies.put(self.rows, trial.take(self.rows))
        return outcome


def _column_of(pick: Pick, sure: bool = True) -> PlanColumn[Pick]:
    totals = pick.values.sum(axis=0)
    return PlanColumn(pick, objective=totals[0], uses=totals[1:], sure=sure)
