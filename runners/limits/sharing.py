"""Apply shared limits to a plan: who counts in each, the new policies, and what each limit costs."""

import collections
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...data.catalogue import Catalogue, Columns
from ...data.cells import parse_column
from ...data.columns import Column
from ...data.files.headers import find_header
from ...data.text import Notice, count, folded, key_of, suggest
from ...errors import InputError
from ...formulations.cases import take, workload
from ..choice import plan_alone, policy_table, size_of
from ..engine import DECISIONS, evaluate_cases, gather
from ..workers import Crew, batches
from .kinds import Budget, Capacity, Limit, SharedLimit
from .pool import Measures, OwnMeasure, Pool, chosen_cases

OPTIMAL_GAP = 1e-4


@dataclass
class Outcome:
    """`cost` is what the limits cost a year; NaN if some item has no optimum without them."""

    used: np.ndarray
    prices: np.ndarray
    cost: float = 0.0
    gap: float = 0.0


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
            cells = [folded(cell) for cell in _cells(items, limit.column, limit)]
            shares[:, k] = np.array(cells, dtype=object) == folded(limit.value)
            if not shares[:, k].any():
                there = ", ".join(f"'{cell}'" for cell, _ in collections.Counter(cells).most_common(10))
                raise InputError(f"{limit.title}: no item has that value; the column holds {there}")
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
            weights = parse_column(list(_cells(items, limit.weight, limit)), Column("", "number", ""))
            for i in np.flatnonzero(counted & np.isnan(weights.values)).tolist():
                items.faults[i].setdefault(limit.weight, weights.faults.get(i, f"is empty, and {limit.title} needs it"))
            shares[:, k] *= np.nan_to_num(weights.values)
    return shares


def measures_of(limits: Sequence[SharedLimit]) -> Measures:
    own = [limit for limit in limits if isinstance(limit, Limit)]
    names = [limit.measure or str(own.index(limit)) for limit in limits]  # type: ignore[arg-type]
    return Measures(tuple(names), tuple(OwnMeasure(limit.expression) for limit in own))


def _evaluate(measures: Measures, tabulate: bool, items: Columns) -> Columns:
    """The pick, or the plan's rows, for the policies in the columns `at:NAME`."""
    at = {name: items.pop(f"at:{name}") for name in (*DECISIONS, "choice")}
    cases = chosen_cases(items, at["choice"])
    solved = evaluate_cases(cases, at, measures.own)
    return policy_table(cases, solved, at["choice"]) if tabulate else measures.pick(cases, solved)


def _for_all(items: Columns, at: Columns, measures: Measures, tabulate: bool) -> Columns:
    items = items | {f"at:{name}": at[name] for name in (*DECISIONS, "choice")}
    task = functools.partial(_evaluate, measures, tabulate)
    return gather(len(at["choice"]), [(which, task(take(items, which))) for which in batches(*workload(items))])


def _rescue(items: Columns, table: Columns, limits: Sequence[SharedLimit]) -> bool:
    """Plan again the items that have no optimum alone: a limit may be the bound that they lack."""
    endless = table["status"] == "no_optimum"
    for k, limit in enumerate(limits):
        if limit.measure:
            # Twice the whole limit: finite, yet never what holds the item in the end.
            cap = np.where(endless & (items["shares"][:, k] > 0), 2 * limit.amount, np.nan)
            items[f"most:{limit.measure}"] = np.fmin(items.get(f"most:{limit.measure}", cap), cap)
    if not len(which := np.flatnonzero(endless & items["shares"].any(axis=1))):
        return False
    again = plan_alone(take(items, which)).items
    bounded = again["status"] == "optimal"
    for name, values in again.items():
        table[name][which[bounded]] = values[bounded]
    return bool(bounded.any())


def share(
    catalogue: Catalogue, table: Columns, limits: Sequence[SharedLimit], shares: np.ndarray, crew: Crew
) -> Outcome:
    """Change `table`, the items' plans on their own, into the best plan within the limits."""
    counted = shares.any(axis=1) & (catalogue.number("demand") != 0)
    rows = np.flatnonzero(np.isin(table["status"], ["optimal", "no_optimum"]) & counted)
    items, part = catalogue.complete(rows) | {"shares": shares[rows]}, take(table, rows)
    rescued = _rescue(items, part, limits)
    planned = part["status"] == "optimal"
    rows, items, part = rows[planned], take(items, planned), take(part, planned)
    if left_out := int(counted.sum()) - len(rows):
        text = f"{count(left_out, 'item')} without a plan took no share: "
        text += f"the limits were shared among the other {len(rows):,}"
        catalogue.notices.append(Notice(text))
    outcome = Outcome(np.zeros(len(limits)), np.zeros(len(limits)))
    if not len(rows):
        return outcome
    measures, amounts = measures_of(limits), np.array([limit.amount for limit in limits])
    part["selling_price"] = np.where(np.isnan(part["selling_price"]), items["unit_cost"], part["selling_price"])
    free = _for_all(items, part, measures, tabulate=False)
    if not np.isfinite(free["values"]).all():
        raise InputError("a limit's expression is not a finite number for every item")
    scales = np.where(amounts != 0, np.abs(amounts), np.abs(free["values"][:, 1:]).sum(axis=0) + 1e-300)
    pool = Pool(items, measures, amounts, np.eye(len(limits) + 1)[0], float(free["size"].sum()), scales)
    pick = free
    if not pool.fits(free):
        from .allocation import allocate  # which loads SciPy

        found = allocate(pool, free, [limit.title for limit in limits], crew)
        pick, outcome.prices = found.pick, found.prices
        part = _for_all(items, pick, measures, tabulate=True)
        for i in np.flatnonzero(part["status"] == "no_optimum"):
            part["message"][i] = f"under the shared limits, {part['message'][i]}"
        for name, values in part.items():
            table[name][rows] = values
        outcome.cost = np.nan if rescued else max(pool.total(pick) - pool.total(free), 0)
        outcome.gap = max(pool.total(pick) - found.bound, 0) / (np.nansum(size_of(table)) or pool.size)
        if not outcome.gap < OPTIMAL_GAP:
            table["status"][rows[part["status"] == "optimal"]] = "feasible"
    outcome.used = pick["values"][:, 1:].sum(axis=0)
    return outcome
