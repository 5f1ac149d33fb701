"""Apply shared limits to a plan: who counts in each, and the new policies."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from ...arrays import Array
from ...data.catalogue import Catalogue, Items
from ...data.files.headers.matching import find_header
from ...data.text import key_of, suggest
from ...errors import InputError
from ...formulations.general.cases import Cases, ItemRows
from ...formulations.layer.table import Range
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.workers import Workers
from ..limits.kinds import Budget, Capacity, Limit, SharedLimit
from ..limits.pool import Measures, Members, Pick
from ..limits.sharing import Outcome, caps_for, evaluated, left_out_notice, measures_of, members_of, share, weights_of
from .plan import plan_alone, policies_of
from .policies import Policies


def _cells(items: Catalogue, wanted: str, limit: SharedLimit) -> Sequence[Any]:
    columns: dict[str, Any] = {**items.values, "item": items.names, **items.carried}
    aliases = {header: name for name, header in items.headers.items() if header not in columns}
    aliases |= {name: header for name, header in items.headers.items() if name not in columns}
    names = [*columns, *(alias for alias in aliases if key_of(alias) not in map(key_of, columns))]
    if (place := find_header(wanted, names)) is None:
        raise InputError(f"{limit.title}: the items have no column '{wanted}'{suggest(wanted, names)}")
    return columns[aliases.get(names[place], names[place])]


def count_shares(items: Catalogue, limits: Sequence[SharedLimit]) -> np.ndarray:
    """How much each item counts in each limit. An item that lacks what a limit needs gets a fault."""
    shares = np.ones((len(items), len(limits)))
    for k, limit in enumerate(limits):
        if limit.column is not None:
            shares[:, k] = members_of(limit, _cells(items, limit.column, limit))
        if isinstance(limit, Budget) and (mixed := items.mixed_currencies(shares[:, k] > 0, limit.currency)):
            mend = "convert them to one, or give each currency a budget of its own with --limits"
            raise InputError(f"{limit.title} would add up different currencies ({', '.join(mixed)}); {mend}")
        counted = (shares[:, k] > 0) & (items.number("demand") != 0)
        if isinstance(limit, Capacity):
            if not items.given("volume")[shares[:, k] > 0].any():
                raise InputError(f"{limit.title} needs the column volume; to count units, add --set volume=1")
            for i in np.flatnonzero(counted & ~items.given("volume")).tolist():
                items.faults[i].setdefault("volume", f"is empty, and {limit.title} needs it")
        if isinstance(limit, Limit) and limit.weight:
            weights, faults = weights_of(limit, _cells(items, limit.weight, limit))
            for i in (i for i in faults if counted[i]):
                items.faults[i].setdefault(limit.weight, faults[i])
            shares[:, k] *= weights
    return shares


def _rescue(items: Items, policies: Policies, caps: tuple[Range, ...], measures: Measures) -> None:
    """Plan again, within their caps, the items that have no optimum alone."""
    if len(which := np.flatnonzero(policies.status == "no_optimum")):
        again = plan_alone(items.take(which), measures.additions, tuple(cap.take(which) for cap in caps)).policies
        policies.put(which[again.planned], again.take(again.planned))


def _tabulate(members: Members, pick: Pick, measures: Measures) -> Policies:
    parts = evaluated(members, pick.choice, pick.at, measures)
    moved = Policies.gather(
        [(which, policies_of(cast(Cases, options.cases), solved, options.choice)) for which, options, solved in parts]
    )
    for i in np.flatnonzero(moved.status == "no_optimum"):
        moved.message[i] = f"under the shared limits, {moved.message[i]}"
    return moved


def share_limits(
    catalogue: Catalogue,
    policies: Policies,
    limits: Sequence[SharedLimit],
    shares: Array,
    crew: Workers,
    additions: Additions = NOTHING_ADDED,
) -> Outcome:
    """Change `policies`, the items' plans on their own, into the best plan within the limits."""
    if not limits:
        return Outcome.unused(limits)
    counted = shares.any(axis=1) & (catalogue.number("demand") != 0)
    rows = np.flatnonzero(np.isin(policies.status, ["optimal", "no_optimum"]) & counted)
    items, alone, measures = catalogue.complete(rows), policies.take(rows), measures_of(limits, additions)
    caps = caps_for(alone.status == "no_optimum", shares[rows], limits, measures)
    _rescue(items, alone, caps, measures)

    members = Members(ItemRows(items), shares[rows], caps).take(alone.planned)
    rows, items, alone = rows[alone.planned], items.take(alone.planned), alone.take(alone.planned)
    catalogue.notices += left_out_notice(int(counted.sum()) - len(rows), len(rows))
    if not len(rows):
        return Outcome.unused(limits)
    outcome = share(members, alone.choice, alone.decisions(items), limits, measures, crew)
    policies.put(rows, alone if outcome.moved is None else _tabulate(members, outcome.moved, measures))
    if size := np.nansum(policies.size):
        outcome.gap = outcome.doubt / size
    policies.status[rows[policies.planned[rows]]] = outcome.status
    return outcome
