"""Seeded random items that mix every feature of the model."""

import numpy as np

TERMS = ["net 0", "net 30", "net 90", "2/10 net 30", "1/15 net 45", "3/10, 2/20, net 60", "5/0 net 120"]


def random_item(seed, rules=False, features=1.0):
    """Demand from 0.5 to 1e9 a year, and cycles from a day to decades. `features` scales how often each occurs."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(f"{low * (high / low) ** rng.random():.4g}")

    def sometimes(share):
        return rng.random() < share * features

    demand, cost, years, rate = spread(0.5, 1e9), spread(0.05, 5000), spread(1 / 365, 30), spread(0.03, 0.6)
    item = {"demand": demand, "unit_cost": cost, "order_cost": float(f"{years**2 * demand * cost * rate / 2:.4g}")}
    item |= {"holding_rate": rate} if rng.random() < 0.6 else {"holding_cost": rate * cost}
    item |= {"terms": str(rng.choice(TERMS)), "interest_charged": spread(0.02, 0.3), "interest_earned": spread(0.005, 0.2)}
    if sometimes(0.2):
        item |= {"late_interest": spread(0.05, 0.6), "late_after_days": int(rng.integers(0, 150))}
    if sometimes(0.65):
        shape = 1.0 if rng.random() < 0.3 else spread(0.3, 6)
        item |= {"decay_scale": spread(0.002, 3) / years**shape, "decay_shape": shape}
        if sometimes(0.4):
            item["decay_start_days"] = spread(0.05, 2) * min(years, 20) * 365
        if sometimes(0.4):
            item["salvage_value"] = cost * rng.uniform(-0.3, 0.7)
    if sometimes(0.2):
        item["shelf_life_days"] = spread(0.3, 3) * years * 365
    if sometimes(0.45):
        item["backorder_cost"] = spread(0.3, 30) * rate * cost
        if sometimes(0.5):
            share = 0.0 if rng.random() < 0.15 else rng.uniform(0.2, 1)
            item |= {"backorder_share": share, "lost_sale_cost": spread(0.1, 8) * rate * cost * years}
    if sometimes(0.25):
        item["demand_shape"] = spread(0.4, 2.5)
    if sometimes(0.2):
        item["stock_effect"] = spread(0.01, 1) * min(1 / years, 1)
    if sometimes(0.2):
        item["customer_credit_days"] = int(rng.integers(1, 70))
    if sometimes(0.5):
        item["price"] = price = cost * (1 + spread(0.1, 3)) * (1 + rate * years)
        item["earn_on"] = str(rng.choice(["cost", "price"]))
        if sometimes(0.25):
            item["price_slope"] = spread(0.3, 4) * demand / price
        elif sometimes(0.3):
            item["price_elasticity"] = spread(1.2, 6)
        if sometimes(0.25):
            item["max_price"] = price * rng.uniform(1, 1.5)
        if sometimes(0.25):
            item |= {"max_demand": demand * (1 + spread(0.05, 2)), "demand_saturation": spread(0.005, 0.3)}
            item |= {"max_customer_credit_days": int(rng.choice([30, 90, 365])), "customer_credit_days": 0}
    if rules:
        usual = demand * years
        if rng.random() < 0.3:
            item["min_order"] = spread(0.3, 2.5) * usual
        if rng.random() < 0.25:
            item["max_order"] = spread(0.3, 2) * usual + item.get("min_order", 0)
        if rng.random() < 0.4:
            item["pack_size"] = spread(0.002, 0.8) * usual
        if rng.random() < 0.45:
            starts, cuts = np.cumsum([spread(0.3, 2) * usual for _ in range(rng.integers(1, 4))]), spread(0.002, 0.05)
            pairs = [f"{start:.8e}:{cost * (1 - cuts * (i + 1)):.8e}" for i, start in enumerate(starts)]
            item |= {"price_breaks": "; ".join(pairs), "break_type": str(rng.choice(["all_units", "incremental"]))}
        if rng.random() < 0.25:
            item["credit_min_order"] = spread(0.4, 3) * usual
        if "backorder_cost" in item and rng.random() < 0.5:
            item["min_fill_rate"] = rng.uniform(0.5, 0.99)
    return item
