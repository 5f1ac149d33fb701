"""What must hold of any planned row, by the ODE and the brute-force search."""

import math

import brute
import oracle
from scipy.optimize import brentq

NOT_CONFIRMED = "the search does not confirm that there is no optimum"


def faults(item, row):
    """Everything that is wrong with the result `row` for `item`."""
    if row["status"] == "no_optimum":
        return [] if has_no_optimum(item) else [NOT_CONFIRMED]
    it, rival = oracle.read(item), brute.search(item)
    if row["status"] == "infeasible":
        return ["the search found a feasible policy"] * (rival is not None)
    if row["status"] != "optimal":
        return [f"{row['status']}: {row['message']}"]
    true, quantity = oracle.price_policy(item, row), row["order_quantity"]
    slack = 1e-6 * true["size"] + 1e-10 * abs(true["objective"])
    money = [*oracle.COSTS, "annual_cost", *["annual_profit"] * it.priced]
    wrong = [name for name in money if not abs(row[name] - true[name]) <= slack]
    amounts = ["order_quantity", "peak_stock", "order_value"]
    wrong += [name for name in amounts if not abs(row[name] - true[name]) <= 1e-7 * true[name]]
    wrong += [name for name in ("fill_rate", "spoiled_share") if not abs(row[name] - true[name]) <= 1e-7]
    packs = quantity / it.pack_size if it.pack_size else 1
    rules = {
        "order bounds": it.min_order * (1 - 1e-8) <= quantity <= it.max_order * (1 + 1e-8),
        "packs": abs(packs - round(packs)) < 1e-9 * packs,
        "shelf life": row["stock_days"] <= it.shelf_life_days * (1 + 1e-12),
        "fill rate": row["fill_rate"] >= it.min_fill_rate - 1e-8,
        "price": not row["selling_price"] > it.max_price,
        "whole days": row["customer_credit_days"] == round(row["customer_credit_days"]),
    }
    wrong += [name for name, holds in rules.items() if not holds]
    if rival and rival["objective"] < true["objective"] - slack:
        wrong.append(f"beaten by {(true['objective'] - rival['objective']) / true['size']:.2g} of the costs: {rival}")
    return wrong


def long_cycle(it, loss):
    """A policy without shortage, in which an order dwindles by e^loss before it is gone."""

    def lost(t):
        return it.stock_effect * t + it.decay_scale * max(t - it.decay_start_days / 365, 0) ** it.decay_shape - loss

    days = 365 * brentq(lost, 0, 1.01 * loss / it.stock_effect)
    return {"stock_days": days, "cycle_days": days, "way": it.ways[-1], "customer_credit_days": 0}


def gains_from_ever_more_display(item):
    """Whether the profit keeps step with orders of e^25 and e^50 times the sales, beside which packs are nothing."""
    it = oracle.read(item)
    if not (it.stock_effect and it.price and it.max_order == it.shelf_life_days == math.inf):
        return False
    fixed = {"selling_price": it.price, "customer_credit_days": it.customer_credit_days}
    large, larger = (oracle.price_policy(item, long_cycle(it, loss) | fixed)["annual_profit"] for loss in (25, 50))
    return larger > math.exp(20) * large > 0


def sold_from_display(item, quantity, loss):
    """The objective at a price so high that an order dwindles by e^loss before it is gone."""
    it = oracle.read(item)
    policy = long_cycle(it, loss)
    usual = oracle.price_policy(item, policy | {"selling_price": it.price})["order_quantity"]
    price = it.price * (usual / quantity) ** (1 / it.price_elasticity)
    return oracle.price_policy(item, policy | {"selling_price": price})["objective"]


def has_no_optimum(item):
    """Whether the search finds ever better policies as its ranges widen, or only losses that fade with the sales."""
    if gains_from_ever_more_display(item):
        return True
    near, far, it = brute.search(item), brute.search(item, far=True), oracle.read(item)
    if near and it.stock_effect and it.price_elasticity and it.max_price == it.shelf_life_days == math.inf:
        values = [sold_from_display(item, near["order_quantity"], loss) for loss in (100, 200)]
        return values[1] < values[0] < near["objective"]
    if near is None or far is None:
        return False
    fades = (it.price_slope or it.price_elasticity) and min(near["objective"], far["objective"]) >= 0
    # Two searches that end near one optimum differ a little too.
    lies_further_out = any(far[name] > 1.5 * near[name] for name in ("stock_days", "cycle_days", "selling_price"))
    return bool(fades or (lies_further_out and far["objective"] < near["objective"] - 1e-9 * near["size"]))
