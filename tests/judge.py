"""What must hold of any planned row, by the ODE and the brute-force search."""

import brute
import oracle


def faults(item, row):
    """Everything that is wrong with the result `row` for `item`."""
    it, rival = oracle.read(item), brute.search(item)
    if row["status"] == "infeasible":
        return ["the search found a feasible policy"] * (rival is not None)
    if row["status"] == "no_optimum":
        return []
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


def has_no_optimum(item):
    """Whether the search finds ever better policies as its ranges widen, or only losses that fade with the sales."""
    near, far = brute.search(item), brute.search(item, far=True)
    if near is None or far is None:
        return False
    it = oracle.read(item)
    fades = (it.price_slope or it.price_elasticity) and min(near["objective"], far["objective"]) >= 0
    return bool(fades or far["objective"] < near["objective"] - 1e-9 * near["size"])
