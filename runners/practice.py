"""Price a policy that someone else chose, such as today's practice or a textbook rule's, under the full model."""

import numpy as np

from ..data.catalogue import Columns
from ..data.terms import Terms
from ..formulations.cases import list_cases, take
from ..solver.local import Status
from .choice import first_cases, policy_table, winners, withdraw
from .engine import fixed, solve_cases

_RULES = {"min_order": 0.0, "min_order_value": 0.0, "max_order": np.nan, "pack_size": np.nan, "shelf_life_days": np.nan}


def paying_on(terms: Terms, day: float) -> Terms:
    """The one way to pay on `day`, with the best discount that is still open. NaN leaves every way open."""
    if np.isnan(day):
        return terms
    return Terms(((day, max((discount for last, discount in terms.ways if last >= day), default=0.0)),))


def price_policies(items: Columns, held: Columns, pay_day: np.ndarray, keep_fill_rate: bool = False) -> Columns:
    """The plan's columns with some decisions or measures `held`, where not NaN, and the others at their best.

    The item's buying rules and shelf life are set aside, so that a policy that breaks them still has a price.
    """
    count = len(pay_day)
    free = items | {name: np.full(count, blank) for name, blank in _RULES.items()}
    free["terms"] = np.array(list(map(paying_on, items["terms"], pay_day.tolist())), dtype=object)
    free["min_fill_rate"] = items["min_fill_rate"] if keep_fill_rate else np.full(count, np.nan)
    for name, values in held.items():
        free |= fixed(name, values)
    if "selling_price" in held:
        given = ~np.isnan(held["selling_price"])
        free |= {end: np.where(given, held["selling_price"], items[end]) for end in ("min_price", "max_price")}
    if "order_quantity" in held:  # the search ranges and the starts follow the item's own bounds
        free |= {"min_order": np.nan_to_num(held["order_quantity"]), "max_order": held["order_quantity"]}
    cases = list_cases(free)
    solved = solve_cases(cases)
    best = winners(cases, solved)
    table = policy_table(take(cases, best), take(solved, best), best - first_cases(cases["owner"]))
    withdraw(table, np.unique(cases["owner"][solved["status"] == Status.FAILED]), "failed", "")
    return table


def broken_rules(items: Columns, policy: Columns) -> list[str]:
    """For each policy, the item's rules that it breaks."""
    quantity, near = policy["order_quantity"], 1 + 1e-7
    packs = quantity / items["pack_size"]
    broken = {
        "min_order": quantity * near < items["min_order"],
        "min_order_value": policy["order_value"] * near < items["min_order_value"] * (1 - policy["discount"]),
        "max_order": quantity > near * items["max_order"],
        "pack_size": np.abs(packs - np.round(packs)) > 1e-7 * packs,
        "shelf_life_days": policy["stock_days"] > near * items["shelf_life_days"],
        "min_fill_rate": policy["fill_rate"] * near < items["min_fill_rate"],
    }
    return [", ".join(name for name, where in broken.items() if where[i]) for i in range(len(quantity))]


def objective_of(table: Columns) -> np.ndarray:
    """What is minimised: the cost, or the profit with its sign turned."""
    return np.where(np.isnan(table["annual_profit"]), table["annual_cost"], -table["annual_profit"])


def price_today(items: Columns) -> Columns:
    """Today's order and pay day, at the row's own price and customer credit, with the shortage that suits them best."""
    net_day = np.array([terms.ways[-1][0] for terms in items["terms"]])
    day = np.where(np.isnan(items["current_pay_day"]), net_day, items["current_pay_day"])
    held = {"order_quantity": items["current_order_quantity"], "selling_price": items["price"]}
    held["customer_credit_days"] = np.floor(items["customer_credit_days"])
    longest = np.fmax(items["max_customer_credit_days"], items["customer_credit_days"])
    table = price_policies(items | {"max_customer_credit_days": longest}, held, day, keep_fill_rate=True)
    notes = [f"today's order breaks {rules}" * bool(rules) for rules in broken_rules(items, table)]
    for i in np.flatnonzero(day > net_day).tolist():
        notes[i] = "; ".join(filter(None, [notes[i], "today's payment is after the net day"]))
    for i in np.flatnonzero(table["status"] != "optimal").tolist():
        notes[i] = "today's order could not be priced"
    return {"cost": table["annual_cost"], "objective": objective_of(table), "note": np.array(notes, dtype=object)}
