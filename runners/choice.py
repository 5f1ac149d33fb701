"""Plan some items on their own: solve every case, and keep the best."""

from dataclasses import dataclass

import numpy as np

from ..data.catalogue import Columns
from ..formulations.cases import case_names, list_cases, take
from ..formulations.model import COSTS, RESULTS
from ..formulations.ranges import Runaway, can_fade_out, can_wait_out, sells_at_any_price
from ..solver.local import Status
from ..solver.whole import best_of
from . import causes
from .engine import Constraints, solve_cases
from .levels import reorder_point

_KEPT = [*RESULTS, "shortage_days", "demand_rate"]
NUMBERS = [*_KEPT, "reorder_point"]
CASE_NUMBERS = [
    *("order_quantity", "cycle_days", "stock_days", "selling_price", "customer_credit_days"),
    *("annual_cost", "annual_profit"),
]
_TIE = 1e-9


@dataclass
class Results:
    """`items` has a row for each item, and `cases` for each case; its `owner` is a position in `items`.

    An item's `choice` counts its own cases from 0, and is -1 where it has no plan.
    """

    items: Columns
    cases: Columns


def blank_items(count: int, status: str, message: str = "") -> Columns:
    texts = {"status": status, "message": message, "case": None}
    table = {name: np.full(count, text, dtype=object) for name, text in texts.items()}
    return table | {name: np.full(count, np.nan) for name in NUMBERS} | {"choice": np.full(count, -1)}


def without_sales() -> Columns:
    """The row of an item that nobody buys: nothing is ordered, and nothing is spent."""
    zeros = ["order_quantity", "reorder_point", "peak_stock", "order_value", "annual_cost", "demand_rate", *COSTS]
    row = blank_items(1, "optimal", "it has no sales, so nothing is ordered")
    return row | {name: np.zeros(1) for name in zeros} | {"case": np.array(["no sales"], dtype=object)}


def denoised(values: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Differences that are only the solver's rounding, beside amounts of the size `scale`, are 0."""
    return np.where(np.abs(values) <= _TIE * np.abs(scale), 0.0, values)


def first_cases(owner: np.ndarray) -> np.ndarray:
    """Where each item's cases start."""
    return np.flatnonzero(np.diff(owner, prepend=-1))


def winners(cases: Columns, solved: Columns) -> np.ndarray:
    """Each item's best case. On a tie: one that has an optimum, the later payment, the lower price."""
    owner, objective = cases["owner"], solved["objective"]
    best = best_of(owner, objective)
    beaten = objective > (objective[best] + _TIE * solved["size"][best])[owner]
    keys = (objective, cases["break_price"], -cases["pay_day"], solved["runaway"] > 0, beaten, owner)
    return np.lexsort(keys)[first_cases(owner)]


def _shown(cases: Columns, solved: Columns, name: str, usable: np.ndarray) -> np.ndarray:
    usable = usable & cases["priced"] if name in ("selling_price", "annual_profit") else usable
    return np.where(usable, solved[name] + 0.0, np.nan)  # the sum turns -0 into 0


def case_table(cases: Columns, solved: Columns) -> Columns:
    """Every case's outcome.

    A case is `skipped` if it starts where all stock has long been gone, or if it was left unfinished with a bound
    that shows it cannot win.
    """
    done, owner = solved["status"] == Status.SOLVED, cases["owner"]
    hopeless = solved["floor"] > solved["objective"][best_of(owner, solved["objective"])][owner]
    conditions = {
        "no_optimum": done & (solved["runaway"] > 0),
        "optimal": done,
        "failed": (solved["status"] == Status.FAILED) & ~hopeless,
        "skipped": (solved["status"] == Status.FAILED) | (cases["stock_from"] > cases["longest_days"]),
        "infeasible": ~done,
    }
    status = np.array(list(conditions), dtype=object)[np.argmax(list(conditions.values()), axis=0)]
    table = {"owner": cases["owner"], "case": case_names(cases), "status": status}
    table |= {name: cases[name] for name in ("pay_day", "discount")}
    return table | {name: _shown(cases, solved, name, status == "optimal") for name in CASE_NUMBERS}


def policy_table(cases: Columns, solved: Columns, choice: np.ndarray) -> Columns:
    """The items' rows, from one solved case for each."""
    table = blank_items(len(choice), "optimal")
    table["status"][solved["status"] != Status.SOLVED] = "infeasible"
    loses = (solved["status"] == Status.SOLVED) & cases["priced"] & (solved["annual_profit"] < 0)
    table["message"][loses] = "even the best plan makes a loss"
    for i in np.flatnonzero(solved["runaway"]).tolist():
        cause = causes.without_end(take(cases | solved, i), Runaway(solved["runaway"][i]))
        table["status"][i], table["message"][i] = "no_optimum", cause
    fading = loses & can_fade_out(cases)
    table["status"][fading], table["message"][fading] = "no_optimum", causes.NO_PRICE_COVERS
    planned = table["status"] == "optimal"
    table |= {name: _shown(cases, solved, name, planned) for name in _KEPT}
    reorder_at = reorder_point(take(cases | solved, planned))
    table["reorder_point"][planned] = denoised(reorder_at, table["order_quantity"][planned])
    table |= {name: denoised(table[name], 1e-4 * size_of(table)) for name in COSTS}
    table["case"][planned], table["choice"][planned] = case_names(cases)[planned], choice[planned]
    return table


def withdraw(table: Columns, where: np.ndarray | int, status: str, message: str | list[str]) -> None:
    """Leave some items without a plan."""
    for name, values in blank_items(1, status).items():
        table[name][where] = values[0]
    table["message"][where] = message


def size_of(table: Columns) -> np.ndarray:
    """The sum of the eight costs' sizes, against which an error in the total is judged."""
    return np.abs([table[name] for name in COSTS]).sum(axis=0)


def plan_alone(items: Columns, constraints: Constraints | None = None) -> Results:
    """The best plan of each item, without shared limits."""
    cases = list_cases(items)
    solved = solve_cases(cases, constraints=constraints)
    best = winners(cases, solved)
    table = policy_table(take(cases, best), take(solved, best), best - first_cases(cases["owner"]))
    record = case_table(cases, solved)
    known = causes.contradictions(items)
    if len(stuck := np.setdiff1d(np.flatnonzero(table["status"] == "infeasible"), list(known))):
        for i, cause in zip(stuck.tolist(), causes.out_of_reach(take(items, stuck)), strict=True):
            if cause or constraints:
                known[i] = "infeasible", cause or "your constraints cannot be met together with the item's own rules"
            else:
                known[i] = "failed", causes.NOT_SOLVED.format(record["case"][best[i]])
    if not constraints:  # which might bound these; otherwise the end may lie beyond any search
        for i in np.flatnonzero(sells_at_any_price(items)).tolist():
            known.setdefault(i, ("no_optimum", causes.SELLS_AT_ANY_PRICE))
        for i in np.flatnonzero(can_wait_out(items) & (solved["objective"][best] > 0)).tolist():
            if table["status"][i] == "optimal":
                known.setdefault(i, ("no_optimum", causes.WAITS_OUT))
    # A case that was not solved might have been the best, unless another already has no end.
    for i in np.flatnonzero(record["status"] == "failed").tolist():
        if table["status"][owner := int(cases["owner"][i])] != "no_optimum":
            known.setdefault(owner, ("failed", causes.NOT_SOLVED.format(record["case"][i])))
    for i, (status, message) in known.items():
        withdraw(table, i, status, message)
    return Results(table, record)
