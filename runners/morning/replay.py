"""Run a plan on the recorded sales, beside the textbook's rule and today's practice. No order knows a later day."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ...arrays import Array, objects
from ...data.calendar import DAYS_A_YEAR, WORKING_DAYS
from ...data.catalogue import Catalogue
from ...data.messages import warn
from ...data.sales import History
from ...data.spelling.dates import read_day
from ...data.suppliers import Supplier, suppliers_of
from ...errors import InputError
from ...forecasting.sales import forecast
from ...formulations.general.outputs import COSTS
from ..cases.picking import PLANNED
from ..cases.workers import Progress, Workers
from ..days.baselines import current_practice_rule, textbook_rule, with_current_terms
from ..days.item import DayItem, Lots, OrderRule, Rhythm
from ..days.kernel import LEDGER
from ..days.levels import LevelSearch, cover, safety_shares
from ..days.lots import best_point
from ..days.outcomes import DayPolicy
from ..days.search import Trials
from ..days.simulation import Draws, Figures, Simulation
from ..limits.kinds import SharedLimit, as_limits
from ..planning.plan import plan_catalogue
from ..reading import Reading, read_items
from ..steady.policies import Policies

_WEEKLY_DAYS = 3640
_NO_ORDERS = np.array([[-np.inf, 0.0, 0.0]])
_FIGURES = ["fill_rate", "spoiled_share", "annual_cost", "annual_profit", *COSTS, "cost_delivery", "orders"]


@dataclass(frozen=True, eq=False)
class Replay:
    """`items` has a row for each item and rule, with costs for a year. `days` is the ledger."""

    items: pd.DataFrame = field(repr=False)
    days: pd.DataFrame = field(repr=False)
    warnings: list[str]


@dataclass
class _Task:
    """`allowed` has all delivery days of the item's supplier, which today's practice uses."""

    policy: DayPolicy
    history: History
    start: int
    knows_today: bool
    allowed: Rhythm | None


@dataclass
class _Replayed:
    figures: Figures
    ledger: Array


def _anew(rule: OrderRule, before: DayItem, now: DayItem) -> OrderRule:
    """The plan's rhythm, or its lot in step with demand, with levels for this week's forecast."""
    trials = Trials(Simulation(now, Draws.CHOOSING, _WEEKLY_DAYS + 20 * now.lead + 400), _WEEKLY_DAYS)
    if isinstance(rule, Lots):
        ratio, rules = now.sales.mean / before.sales.mean, now.rules
        lot = rule.lot * (ratio if rule.lot > 0.6 * rules.life * before.sales.mean else math.sqrt(ratio))
        lot = min(max(round(lot / rules.pack) * rules.pack, rules.least), rules.most)
        return best_point(trials, lot, rule.point * ratio).rule
    means, spreads = cover(before, rule.rhythm, rule.even)
    search = LevelSearch(trials, rule.rhythm, care=25, even=rule.even)
    factors = (rule.levels - means) / safety_shares(means, spreads, search.unit)
    return search.settle(search.base + (factors - factors.mean()) * search.spreads, factors.mean(), 0.2)[0].rule


def _replay_item(task: _Task) -> dict[str, _Replayed]:
    policy, start = task.policy, task.start
    first, cells = replace(policy.item, sales=forecast(task.history.before(start))), policy.item.cells
    if cells.price > 0:  # the records were made at today's price
        first = replace(first, price=cells.price)
    demand, rhythm = (
        np.nan_to_num(task.history.units[start - task.history.first :]),
        getattr(policy.rule, "rhythm", None),
    )
    days = start - 1 + np.arange(len(demand))
    rows = {name: np.zeros((len(days), 3)) for name in ("plan", "safety_stock")}
    for week in range(0, len(days), 7):
        now = replace(first, sales=forecast(task.history.before(start + week)))
        unchanged = week == 0 and first.sales.mean == policy.item.sales.mean
        for name, table in rows.items():
            weekly = _NO_ORDERS
            if now.sales.mean:
                rule = (
                    textbook_rule(now, rhythm)
                    if name != "plan"
                    else policy.rule
                    if unchanged
                    else _anew(policy.rule, policy.item, now)
                )
                weekly = rule.rows(first.lead)
            table[week : week + 7] = weekly[days[week : week + 7] % len(weekly)]
    if task.knows_today:
        weekly = current_practice_rule(with_current_terms(first), task.allowed).rows(first.lead)
        rows["current"] = weekly[days % len(weekly)]

    # Every rule opens with what covers the days until the plan's first order could arrive.
    until_order = int(np.argmax(np.isfinite(np.roll(policy.rule.rows(first.lead)[:, 0], -days[0]))))
    covered = min(first.lead + until_order, first.rules.life)
    opening = math.ceil(first.sales.daily[(days[0] + np.arange(covered)) % 7].sum() + 2 * first.spread(covered))
    found = {}
    for name, table in rows.items():
        item, way = (with_current_terms(first), 0) if name == "current" else (first, policy.way)
        ledger = np.zeros((len(days), len(LEDGER)))
        run = Simulation(item, Draws.REPORTING, demand=demand).run_rows(table, opening, (0, len(days), False), ledger)
        figures = run.figures(way)
        figures.spoiled_share = run.tally.spoiled / (run.tally.bought + opening or 1)
        found[name] = _Replayed(figures, ledger)
    return found


def _replay_items(tasks: list[_Task]) -> list[dict[str, _Replayed]]:
    return list(map(_replay_item, tasks))


def _delivery_charges(
    supplier: Supplier, done: Mapping[int, dict[str, _Replayed]], tasks: Mapping[int, _Task]
) -> dict[tuple[int, str], float]:
    """Each item's share, under each rule, of the deliveries that took place."""
    shares, rows = dict[tuple[int, str], float](), [i for i in supplier.rows if i in done]
    for rule in done[rows[0]] if rows else ():
        days = len(done[rows[0]][rule].ledger)
        arrivals = {
            day + tasks[i].policy.item.lead for i in rows for day in np.flatnonzero(done[i][rule].ledger[:, 0]).tolist()
        }
        values = np.array([done[i][rule].figures.annual_value for i in rows])
        charge = supplier.charge * sum(day < days for day in arrivals) * DAYS_A_YEAR / days
        shares |= {
            (i, rule): charge * value / (values.sum() or 1) for i, value in zip(rows, values.tolist(), strict=True)
        }
    return shares


def _tasks(items: Catalogue, policies: Policies, start: int) -> dict[int, _Task]:
    assert items.sales is not None
    known = items.given("current_order_quantity") | items.given("current_reorder_point")
    allowed: dict[int, Rhythm] = {}
    for supplier in suppliers_of(items):
        known[list(supplier.rows)] = known[list(supplier.rows)].any()
        allowed |= dict.fromkeys(supplier.rows, Rhythm(supplier.weekdays or WORKING_DAYS))
    rows = np.flatnonzero(items.recorded & policies.by_day.astype(bool)).tolist()
    return {i: _Task(policies.by_day[i], items.sales[i], start, bool(known[i]), allowed.get(i)) for i in rows}


def _summary(name: str, rule: str, item: DayItem, replayed: _Replayed, charge: float) -> dict[str, Any]:
    figures = replayed.figures
    row = {"item": name, "rule": rule, "status": "replayed", "message": "", **figures.costs, "cost_delivery": charge}
    row |= {
        "fill_rate": figures.fill_rate,
        "spoiled_share": figures.spoiled_share,
        "annual_cost": figures.annual_cost + charge,
    }
    return row | {
        "annual_profit": figures.annual_profit - charge if item.priced else np.nan,
        "orders": np.count_nonzero(replayed.ledger[:, 0]),
    }


def replay_catalogue(
    items: Catalogue,
    limits: Sequence[SharedLimit] = (),
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Replay:
    """From the day before which the items' demand was estimated. The limits hold for the plan that is made then."""
    if items.sales is None or (start := items.recorded_until) is None:
        raise InputError("a replay needs the records: add --sales FILE")
    if not items.recorded.any() or start >= (end := items.sales[items.recorded][0].end):
        raise InputError(
            f"--from {datetime.date.fromordinal(start)} must lie after the first sale and before the records' end"
        )
    policies = plan_catalogue(items, limits, workers, scheduler, progress, with_current_practice=False)._source.policies
    tasks, done = _tasks(items, policies, start), dict[int, dict[str, _Replayed]]()
    rows = np.array(list(tasks), dtype=int)
    with Workers(workers, scheduler, len(rows) * (end - start), progress) as crew:
        parts = np.array_split(rows, -(-len(rows) // 10)) if len(rows) else []
        for which, found in crew.run("Replaying", _replay_items, parts, lambda part: [tasks[i] for i in part.tolist()]):
            done |= dict(zip(which.tolist(), found or (), strict=False))
    charges = {
        key: share for each in suppliers_of(items) for key, share in _delivery_charges(each, done, tasks).items()
    }

    summaries, ledgers = [], []
    dates = objects([datetime.date.fromordinal(day) for day in range(start, end)])
    for i, name in enumerate(items.names):
        for rule, replayed in done.get(i, {}).items():
            summaries.append(_summary(name, rule, tasks[i].policy.item, replayed, charges.get((i, rule), 0.0)))
            ledgers.append(
                pd.DataFrame(
                    {"date": dates, "item": name, "rule": rule, **dict(zip(LEDGER, replayed.ledger.T, strict=True))}
                )
            )
        if i not in done:
            unplanned = policies.status[i] not in PLANNED
            cause = (
                (policies.status[i], policies.message[i])
                if unplanned
                else ("invalid", "it has no recent sales before that date")
            )
            summaries.append({"item": name, "rule": "plan", "status": cause[0], "message": cause[1]})
    table = pd.DataFrame(summaries, columns=["item", "rule", "status", "message", *_FIGURES])
    days = pd.concat(ledgers, ignore_index=True) if ledgers else pd.DataFrame(columns=["date", "item", "rule", *LEDGER])
    return Replay(table, days, [notice.text for notice in items.notices if notice.warning])


def replay(
    items: Any,
    start: Any,
    limits: Any = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    **reading: Unpack[Reading],
) -> Replay:
    """What the plan would have done on the `sales` records from the date `start` on. Keywords are as in `plan`."""
    catalogue = read_items(items, read_day(start, "--from"), **reading)
    made = replay_catalogue(catalogue, as_limits(limits, catalogue.notices), workers, scheduler)
    warn(catalogue.notices)
    return made
