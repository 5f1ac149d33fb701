"""The plan beside the closed-form rules, each priced under the full model."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from ..data.catalogue import Catalogue, Columns
from ..data.reading import Reading, read_items
from ..formulations import closed_forms
from ..formulations.cases import parameters, take
from ..solver.loading import require_cyipopt
from .choice import blank_items, withdraw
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


@np.errstate(all="ignore")
def _price_rules(items: Columns) -> Columns:
    """One row for each rule and item, rule by rule. Columns `plan:NAME` hold the plan's price, credit and demand."""
    kept = {name: items.pop(f"plan:{name}") for name in ("selling_price", "customer_credit_days", "demand_rate")}
    p, count = parameters(items), len(kept["demand_rate"])
    p |= {"rate": kept.pop("demand_rate"), "selling_price": kept["selling_price"]}
    none, any_day = np.zeros(count), np.full(count, np.nan)
    policies = [
        (closed_forms.eoq(p), any_day, none),
        (closed_forms.eoq_with_backorders(p)[0], any_day, closed_forms.eoq_with_backorders(p)[1]),
        (closed_forms.eoq_with_decay(p), any_day, none),
        *((*_best_way(p, items["terms"], on_price), none) for on_price in (False, True)),
    ]
    quantity, day, short = np.concatenate(policies, axis=1)
    owner = np.tile(np.arange(count), len(policies))
    table = blank_items(len(owner), "no_optimum", "the formula gives no finite order for this item")
    table["breaks"] = np.full(len(owner), "", dtype=object)
    if len(usable := np.flatnonzero((quantity > 0) & np.isfinite(quantity))):
        held = take(take(kept, owner) | {"order_quantity": quantity, "shortage_days": short}, usable)
        priced = price_policies(take(items, owner[usable]), held, day[usable])
        priced["message"][:] = ""
        withdraw(
            priced, priced["status"] != "optimal", "infeasible", "this order cannot be priced: it would never sell"
        )
        priced["breaks"] = np.array(broken_rules(take(items, owner[usable]), priced), dtype=object)
        for name, values in priced.items():
            table[name][usable] = values
    return {name: values.reshape(-1, count).T for name, values in table.items()}


def compare_catalogue(
    items: Catalogue, workers: int | None = None, scheduler: Any = None, progress: Progress | None = None
) -> pd.DataFrame:
    require_cyipopt()
    parts, work = split_work(items, items.valid)
    with Crew(workers, scheduler, work * len(RULES), progress) as crew:
        plan = solve_alone(items, parts, crew)[0]
        table = plan | {"breaks": np.full(len(items), "", dtype=object)}
        table = {name: np.repeat(table[name][:, None], len(RULES), axis=1) for name in (*_SHOWN, "breaks")}

        def select(which: np.ndarray) -> Columns:
            return items.complete(which) | {f"plan:{name}": plan[name][which] for name in plan}

        planned = plan["status"] == "optimal"
        for which, priced in crew.run(
            "Pricing the rules", _price_rules, split_work(items, np.flatnonzero(planned))[0], select
        ):
            for name, values in table.items():
                values[which, 1:] = priced[name] if priced else blank_items(1, "failed").get(name, "")
    loss = objective_of(table) - objective_of(table)[:, :1]
    # The solver's own rounding is not a loss, nor a gain.
    table["annual_loss"] = np.where(np.abs(loss) <= 1e-9 * np.abs(table["annual_cost"]), 0, loss)
    table["status"][:, 1:][table["status"][:, 1:] == "optimal"] = "priced"
    item, rule = np.nonzero(planned[:, None] | (np.arange(len(RULES)) == 0))
    names = {"item": items.names[item], "rule": np.array(RULES, dtype=object)[rule]}
    return pd.DataFrame(names | {name: table[name][item, rule] for name in (*_SHOWN, "annual_loss", "breaks")})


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
