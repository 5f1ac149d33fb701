"""The main job: from a table of items to a plan."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ..data.catalogue import Catalogue, Columns
from ..data.columns import RATES
from ..data.files.items import Reading, read_items
from ..data.text import Notice
from ..errors import InputError, TermlotWarning
from ..formulations.cases import take, workload
from ..formulations.model import COSTS
from ..solver.loading import require_cyipopt
from .choice import CASE_NUMBERS, blank_items, denoised, first_cases, plan_alone, size_of, withdraw, without_sales
from .limits.kinds import SharedLimit, read_limits
from .limits.sharing import Outcome, count_shares, share
from .practice import objective_of, price_today
from .sentences import figure
from .whatif import pay_day_under_one_rate
from .workers import Crew, Progress, batches

OUTPUT = [
    *("item", "status", "message", "order_quantity", "cycle_days", "stock_days", "pay_day", "discount", "case"),
    *("selling_price", "customer_credit_days", "reorder_point", "peak_stock", "order_value", "spoiled_share"),
    *("fill_rate", "annual_cost", "annual_profit", *COSTS, "terms"),
]
SAVINGS = ["current_annual_cost", "annual_saving"]
CASE_OUTPUT = ["item", "case", "status", "chosen", "pay_day", "discount", *CASE_NUMBERS]
PLANNED = ["optimal", "feasible"]
_KILLER = "the worker process died each time it solved this item"


@dataclass(frozen=True, eq=False)
class Plan:
    """`table` has a row for each input row, `cases` for each case, and `limits` for each shared limit.

    `total_cost` sums `annual_cost`. `limits_cost` is what the limits cost a year, and `gap` how much better a plan
    within them might be, as a share of the costs' size.
    """

    table: pd.DataFrame
    cases: pd.DataFrame
    limits: pd.DataFrame
    total_cost: float
    limits_cost: float
    gap: float
    warnings: list[str]
    _source: "Source" = field(repr=False)

    def __repr__(self) -> str:
        statuses = ", ".join(f"{number:,} {status}" for status, number in self.table["status"].value_counts().items())
        return f"Plan({statuses}; total_cost={self.total_cost:.8g})"


@dataclass(frozen=True)
class Source:
    """What a plan was made from, for the explanations and models that are asked of it later."""

    items: Catalogue
    results: Columns
    limits: Sequence[SharedLimit]
    shares: np.ndarray


def split_work(items: Catalogue, rows: np.ndarray) -> tuple[list[np.ndarray], float]:
    loads = [workload(items.complete(part)) for part in np.array_split(rows, 1 + len(rows) // 50_000) if len(part)]
    work, kind = np.concatenate(loads, axis=1) if loads else np.zeros((2, 0))
    return [rows[part] for part in batches(work, kind)], float(work.sum())


def solve_alone(items: Catalogue, parts: list[np.ndarray], crew: Crew) -> tuple[Columns, Columns]:
    """The results of every row, and of every case, without shared limits."""
    table = blank_items(len(items), "invalid")
    for position in items.faults:
        table["message"][position] = items.complaint(position)
    for name, values in without_sales().items():
        table[name][np.setdiff1d(items.valid, items.selling)] = values[0]
    records: list[Columns] = [{name: np.zeros(0) for name in ("case", "status", "pay_day", "discount", *CASE_NUMBERS)}]
    records[0]["owner"] = np.zeros(0, dtype=int)
    for which, results in crew.run("Planning", plan_alone, parts, items.complete):
        if results is None:
            withdraw(table, which, "failed", _KILLER)
            continue
        for name, values in results.items.items():
            table[name][which] = values
        records.append(results.cases | {"owner": which[results.cases["owner"]]})
    order = np.argsort(np.concatenate([record["owner"] for record in records]), kind="stable")
    return table, {name: np.concatenate([record.pop(name) for record in records])[order] for name in list(records[0])}


def _add_savings(items: Catalogue, table: Columns, crew: Crew) -> None:
    table |= {name: np.full(len(items), np.nan) for name in SAVINGS}
    rows = np.flatnonzero(items.given("current_order_quantity") & (table["choice"] >= 0))
    for which, today in crew.run("Pricing today's practice", price_today, split_work(items, rows)[0], items.complete):
        if today is not None:
            table["current_annual_cost"][which] = today["cost"]
            ours = take(table, which)
            table["annual_saving"][which] = denoised(today["objective"] - objective_of(ours), size_of(ours))
            for position, note in zip(which.tolist(), today["note"], strict=True):
                if note:
                    table["message"][position] = "; ".join(filter(None, [table["message"][position], note]))


def note_empty_rates(items: Catalogue, table: Columns, crew: Crew) -> None:
    """Tell where the pay day is what it is only because one of the two interest rates is empty."""
    charged, earned = (items.given(name) for name in RATES)
    choosing = [terms is not None and len(terms.ways) > 1 for terms in items.values.get("terms", [None] * len(items))]
    rows = np.flatnonzero((charged != earned) & ~items.given("cost_of_money") & choosing & (table["choice"] >= 0))
    decided = np.zeros(len(items), dtype=bool)
    parts = split_work(items, rows)[0]
    for which, days in crew.run("Checking the rates", pay_day_under_one_rate, parts, items.complete):
        decided[which] = days is not None and np.abs(days - table["pay_day"][which]) > 0
    for empty, given, where in ((*RATES, earned), (*RATES[::-1], charged)):
        note = f"the pay day rests on {empty} being empty, and so 0; at the rate of {given} it would be another"
        items.remark(decided & where, f"{note}. Fill in {empty}, or cost_of_money for both")


def _carried(cells: Sequence[Any]) -> Any:
    """Whole numbers stay whole where some cells are empty: an ID of 17 must not come back as 17.0."""
    kinds = set(map(type, cells))
    if kinds == {int, type(None)} and all(abs(cell or 0) < 2**63 for cell in cells):
        return pd.array(list(cells), dtype="Int64")
    return list(cells)


def item_frame(items: Catalogue, results: Columns) -> pd.DataFrame:
    """The output columns, and then the input's other columns."""
    table: dict[str, Any] = results | {"item": items.names, "message": results["message"].copy()}
    for position, notes in items.notes.items():
        if position not in items.faults:
            table["message"][position] = "; ".join(filter(None, [table["message"][position], *notes]))
    terms = items.values.get("terms", [None] * len(items))
    spelled = {each: str(each or "net 0") for each in set(terms)}
    table["terms"] = np.array([spelled[each] for each in terms], dtype=object)
    table["terms"][[i for i, faults in items.faults.items() if {"", "terms"} & set(faults)]] = None
    shown = {name: table[name] for name in (*OUTPUT, *SAVINGS) if name in table}
    for header, cells in items.carried.items():
        name = header
        while name in shown:
            name = f"input_{name}"
        shown[name] = _carried(cells)
    return pd.DataFrame(shown, copy=False)


def case_frame(items: Catalogue, table: Columns, cases: Columns) -> pd.DataFrame:
    """Every case's own optimum; `chosen` marks the one that the plan uses."""
    owner = cases["owner"]
    starts = first_cases(owner)
    place = np.arange(len(owner)) - np.repeat(starts, np.diff(starts, append=len(owner)))
    columns = cases | {"item": items.names[owner], "chosen": place == table["choice"][owner]}
    return pd.DataFrame({name: columns[name] for name in CASE_OUTPUT}, copy=False)


def _meaning(limit: SharedLimit, used: float, price: float, cost: float) -> str:
    if price > 0:
        unit = {"budget": "unit of money", "capacity": "unit of room", "orders": "order a year"}.get(limit.kind, "unit")
        return f"one more {unit} would save {price:,.{max(2, 2 - math.floor(math.log10(price)))}f} a year"
    left = limit.amount - used
    spare = f"{figure(left if left > 1e-7 * abs(limit.amount) else 0)} is left"
    return f"{spare}, and one more unit alone would save nothing" if cost else f"{spare}, so it costs nothing"


def _limit_frame(limits: Sequence[SharedLimit], outcome: Outcome) -> pd.DataFrame:
    rows = [
        (
            each.name or each.kind,
            each.amount,
            used,
            price,
            each.column,
            each.value,
            _meaning(each, used, price, outcome.cost),
        )
        for each, used, price in zip(limits, outcome.used.tolist(), outcome.prices.tolist(), strict=True)
    ]
    return pd.DataFrame(rows, columns=["limit", "amount", "used", "shadow_price", "column", "value", "meaning"])


def plan_catalogue(
    items: Catalogue,
    limits: Sequence[SharedLimit] = (),
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Plan:
    """Plan items that have been read. What there is to tell is added to their notices."""
    require_cyipopt()
    shares = count_shares(items, limits)
    parts, work = split_work(items, items.selling)
    with Crew(workers, scheduler, work * (4 if limits else 1), progress) as crew:
        table, cases = solve_alone(items, parts, crew)
        note_empty_rates(items, table, crew)
        outcome = share(items, table, limits, shares, crew) if limits else Outcome(np.zeros(0), np.zeros(0))
        if items.given("current_order_quantity").any():
            _add_savings(items, table, crew)
    frames = item_frame(items, table), case_frame(items, table, cases), _limit_frame(limits, outcome)
    told = [notice.text for notice in items.notices if notice.warning]
    totals = float(np.nansum(table["annual_cost"])), float(outcome.cost), float(outcome.gap)
    return Plan(*frames, *totals, told, Source(items, table, limits, shares))


def warn(notices: Iterable[Notice]) -> None:
    """Pass the warnings on to the caller of a public function."""
    for notice in notices:
        if notice.warning:
            warnings.warn(notice.text, TermlotWarning, stacklevel=3)


def as_limits(limits: Any, items: Catalogue) -> list[SharedLimit]:
    """Limits from one, several, or a table of them."""
    if isinstance(limits, SharedLimit):
        return [limits]
    if hasattr(limits, "iloc") or isinstance(limits, str) or hasattr(limits, "__fspath__"):
        listed, notices = read_limits(limits)
        items.notices += notices
        return listed
    listed = [] if limits is None else list(limits) if isinstance(limits, Iterable) else [limits]
    if not all(isinstance(limit, SharedLimit) for limit in listed):
        raise InputError("limits must be a list of Budget, Capacity, MaxOrders or Limit, or a table of limits")
    return listed


def plan(
    items: Any,
    limits: Any = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    **reading: Unpack[Reading],
) -> Plan:
    """Plan a path, a DataFrame or `Item`s. A row without a plan says why in its `status` and `message`.

    `columns` maps our names to the table's headers, and `defaults` fills empty cells, as `--column` and `--set` do.
    `units` is as `--unit`. `ignore`, `suppliers`, `decay`, `sheet`, `encoding`, `decimal`, `settings` and
    `save_settings` are as the options of those names; other keywords are refused.
    `scheduler` is a Dask client or a scheduler's address.

    >>> from termlot import Budget, Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> plan([bolts, bolts], limits=[Budget(300)]).table["order_quantity"].round(3).tolist()
    [200.0, 200.0]
    """
    catalogue = read_items(items, **reading)
    result = plan_catalogue(catalogue, as_limits(limits, catalogue), workers, scheduler)
    warn(catalogue.notices)
    return result
