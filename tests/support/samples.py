"""Items for the tests: reference tables, two plain ones, and seeded random ones that mix every feature."""

from pathlib import Path

import numpy as np
import pandas as pd

TERMS = ["net 0", "net 30", "net 90", "2/10 net 30", "1/15 net 45", "3/10, 2/20, net 60", "5/0 net 120"]
REFERENCE = Path(__file__).parents[1] / "reference"
BOLTS = {"demand": 1300, "unit_cost": 0.75, "order_cost": 8, "holding_cost": 0.225}
CHEESE = {
    "demand": 2400, "unit_cost": 20, "order_cost": 150, "holding_rate": 0.15, "terms": "2/10 net 30",
    "interest_charged": 0.14, "interest_earned": 0.06, "decay_scale": 0.4, "decay_shape": 1.5,
}  # fmt: skip


def reference(name):
    return pd.read_csv(REFERENCE / f"{name}.csv").to_dict("records")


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
    item |= {
        "terms": str(rng.choice(TERMS)),
        "interest_charged": spread(0.02, 0.3),
        "interest_earned": spread(0.005, 0.2),
    }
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


def weibull_items(count, seed=0):
    """Columns of ordinary items with Weibull decay, backorders and "2/10 net 30"."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return low * (high / low) ** rng.random(count)

    cost = spread(2, 200)
    return {
        "demand": spread(200, 50_000), "unit_cost": cost, "order_cost": spread(20, 400),
        "holding_rate": spread(0.1, 0.3), "terms": ["2/10 net 30"] * count,
        "interest_charged": spread(0.08, 0.45), "interest_earned": spread(0.02, 0.08),
        "decay_scale": spread(0.02, 1), "decay_shape": spread(0.8, 2.5), "backorder_cost": cost * spread(0.5, 5),
        "volume": spread(0.01, 1),
    }  # fmt: skip


def lumpy_items(count, seed):
    """Items with breaks and coarse packs, whose combinations are few enough to try."""
    rng = np.random.default_rng(seed)
    items = []
    for _ in range(count):
        demand, cost, order_cost = rng.uniform(500, 9000), rng.uniform(5, 60), rng.uniform(60, 400)
        usual = (2 * order_cost * demand / (0.3 * cost)) ** 0.5
        item = {"demand": demand, "unit_cost": cost, "order_cost": order_cost, "holding_rate": 0.18}
        item |= {"terms": str(rng.choice(TERMS[1:6])), "interest_charged": 0.14, "interest_earned": 0.07}
        item |= {"decay_scale": rng.uniform(0.02, 0.6), "decay_shape": rng.uniform(1, 2), "volume": rng.uniform(0.1, 2)}
        item["pack_size"] = max(1, round(usual * rng.uniform(0.2, 0.5)))
        if rng.random() < 0.7:
            item["price_breaks"] = f"{round(usual * rng.uniform(0.7, 1.6))}:{cost * rng.uniform(0.96, 0.995):.3f}"
            item["break_type"] = str(rng.choice(["all_units", "all_units", "incremental"]))
        items.append(item)
    return items
