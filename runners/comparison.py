"""The plan beside the closed-form rules, each priced under the full model."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from ..data.catalogue import Catalogue, Columns
from ..data.files.items import Reading, read_items
from ..formulations import closed_forms
from ..formulations.cases import list_cases, parameters, take
from ..solver.loading import require_cyipopt
from .choice import blank_items, denoised, withdraw
from .planning import solve_alone, split_work, warn
from .practice import broken_rules, objective_of, price_policies
from .workers import Crew, Progress

RULES = ["plan", "eoq", "eoq_backorders", "eoq_decay", "goyal", "teng"]
_SHOWN = ["status", "message", "order_quantity", "cycle_days", "stock_days", "pay_day", "annual_cost", "annual_profit"]


def _best_way(p: Columns, terms: np.ndarray, on_price: bool) -> tuple[np.ndarray, np.ndarray]:
    """The order and the pay day that are cheapest by the trade-credit formula's own reckoning."""
    most = max(len(each.ways) for each in terms)
    # The latest day first, so that it wins a tie.
    ways = np.array([(each.ways[::-1] * most)[:most] for each in terms]).T
    quantity, cost = closed_forms.trade_credit(p, ways[0], ways[1], on_price)
    best = np.nan_to_num(cost, nan=np.inf).argmin(axis=0), np.arange(len(terms))
    return quantity[best], ways[0][best]


def _rounded(items: Columns, quantity: np.ndarray) -> np.ndarray:
    """The order in the nearest number of whole packs, and raised to the minimum."""
    cases = list_cases(items)
    owner, pack = cases["owner"], np.where(cases["pack_size"] > 0, cases["pack_size"], np.nan)
    nearest = np.where(pack > 0, np.round(quantity[owner] / pack) * pack, quantity[owner])
    least = np.maximum(cases["min_order"], cases["order_from"])
    raised = np.maximum(nearest, np.fmax(least, np.ceil(least / pack - 1e-9) * pack))
    rounded = np.full(len(quantity), np.inf)
    np.minimum.at(rounded, owner, np.where(raised < cases["order_to"], raised, np.inf))
    return rounded


def _priced(items: Columns, held: Columns, day: np.ndarray) -> Columns:
    """The plan's columns for orders that a formula gave, with the rules that each `breaks`."""
    quantity = held["order_quantity"]
    table = blank_items(len(day), "no_optimum", "the formula gives no finite order for this item")
    table["breaks"] = np.full(len(day), "", dtype=object)
    if len(usable := np.flatnonzero((quantity > 0) & np.isfinite(quantity))):
        priced = price_policies(take(items, usable), take(held, usable), day[usable])
        priced["message"][:] = ""
        unsold = priced["status"] != "optimal"
        withdraw(priced, unsold, "infeasible", "this order cannot be priced: it would never sell")
        priced["breaks"] = np.array(broken_rules(take(items, usable), priced), dtype=object)
        for name, values in priced.items():
            table[name][usable] = values
    return table


@np.errstate(all="ignore")
def _price_rules(work: tuple[Columns, Columns]) -> tuple[Columns, Columns]:
    """For items and their plans: each rule's own order priced, and the same rounded. A rule is a column."""
    items, plan = work
    p, count = parameters(items), len(plan["demand_rate"])
    p |= {"rate": plan["demand_rate"], "selling_price": plan["selling_price"]}
    none, any_day = np.zeros(count), np.full(count, np.nan)
    policies = [
        (closed_forms.eoq(p), any_day, none),
        (closed_forms.eoq_with_backorders(p)[0], any_day, closed_forms.eoq_with_backorders(p)[1]),
        (closed_forms.eoq_with_decay(p), any_day, none),
        *((*_best_way(p, items["terms"], on_price), none) for on_price in (False, True)),
    ]
    quantity, day, short = np.concatenate(policies, axis=1)
    owner = np.tile(np.arange(count), len(policies))
    items = take(items, owner)
    held = {name: plan[name][owner] for name in ("selling_price", "customer_credit_days")}
    exact = _priced(items, held | {"order_quantity": quantity, "shortage_days": short}, day)
    rounded, placed = {name: values.copy() for name, values in exact.items()}, _rounded(items, quantity)
    if len(moved := np.flatnonzero((placed != quantity) & (exact["status"] == "optimal"))):
        held |= {"order_quantity": placed, "shortage_days": short * placed / quantity}
        for name, values in _priced(take(items, moved), take(held, moved), day[moved]).items():
            rounded[name][moved] = values
    exact, rounded = ({name: each.reshape(-1, count).T for name, each in table.items()} for table in (exact, rounded))
    return exact, rounded


def _losses(table: Columns) -> np.ndarray:
    return denoised(objective_of(table) - objective_of(table)[:, :1], table["annual_cost"])


def compare_catalogue(
    items: Catalogue, workers: int | None = None, scheduler: Any = None, progress: Progress | None = None
) -> pd.DataFrame:
    require_cyipopt()
    parts, work = split_work(items, items.selling)
    with Crew(workers, scheduler, work * len(RULES), progress) as crew:
        plan = solve_alone(items, parts, crew)[0] | {"breaks": np.full(len(items), "", dtype=object)}
        exact, rounded = (
            {name: np.repeat(plan[name][:, None], len(RULES), axis=1) for name in (*_SHOWN, "breaks")} for _ in range(2)
        )
        planned = plan["choice"] >= 0
        parts = split_work(items, np.flatnonzero(planned))[0]
        done = crew.run("Pricing the rules", _price_rules, parts, lambda rows: (items.complete(rows), take(plan, rows)))
        for which, priced in done:
            for table, part in zip((exact, rounded), priced or [blank_items(1, "failed")] * 2, strict=True):
                for name, values in table.items():
                    values[which, 1:] = part.get(name, "")
    exact["status"][:, 1:][exact["status"][:, 1:] == "optimal"] = "priced"
    shown = {name: exact[name] for name in _SHOWN} | {"annual_loss": _losses(exact), "breaks": exact["breaks"]}
    if any((items.number(name) > 0).any() for name in ("pack_size", "min_order", "min_order_value")):
        shown["rounded_order_quantity"] = rounded["order_quantity"]
        shown |= {"rounded_annual_loss": _losses(rounded), "rounded_breaks": rounded["breaks"]}
    item, rule = np.nonzero(planned[:, None] | (np.arange(len(RULES)) == 0))
    names = {"item": items.names[item], "rule": np.array(RULES, dtype=object)[rule]}
    return pd.DataFrame(names | {name: values[item, rule] for name, values in shown.items()})


def compare(
    items: Any, *, workers: int | None = None, scheduler: Any = None, **reading: Unpack[Reading]
) -> pd.DataFrame:
    """For each item, its plan and five closed-form rules, with what each loses a year and the rules it `breaks`.

    The other keywords say how to read the table, as in `plan`.

    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225, backorder_cost=5)
    >>> compare([bolts]).set_index("rule")["annual_loss"].round(2)[["eoq", "eoq_backorders"]].tolist()
    [1.49, 0.0]
    """
    catalogue = read_items(items, **reading)
    table = compare_catalogue(catalogue, workers, scheduler)
    warn(catalogue.notices)
    return table
