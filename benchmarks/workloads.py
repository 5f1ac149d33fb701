"""Seeded catalogues of made-up items."""

import numpy as np
import pandas as pd

WORKLOADS = ["eoq", "weibull", "pricing", "credit", "mixed", "limits"]


def catalogue(workload: str, count: int) -> pd.DataFrame:
    """`limits` has the items of `weibull`. `mixed` draws from the first four, with more terms, breaks and minimums."""
    rng = np.random.default_rng(0)

    def spread(low: float, high: float) -> np.ndarray:
        return low * (high / low) ** rng.random(count)

    kind = rng.choice(WORKLOADS[:4], count) if workload == "mixed" else np.full(count, workload)
    demand, cost, order_cost = spread(1000, 50_000), spread(2, 200), spread(20, 400)
    price = cost * spread(1.8, 3)
    always = {"demand": demand, "unit_cost": cost, "order_cost": order_cost, "holding_rate": spread(0.1, 0.3)}
    items = pd.DataFrame({"item": [f"SKU{i:07}" for i in range(count)], **always, "volume": spread(0.01, 1)})
    terms = ["2/10 net 30", *["net 45", "3/10, 2/20, net 60"] * (workload == "mixed")]
    for where, columns in [
        (kind != "eoq", {"terms": rng.choice(terms, count), "interest_charged": spread(0.08, 0.45)}),
        (kind != "eoq", {"interest_earned": spread(0.02, 0.08), "decay_scale": spread(0.02, 1)}),
        (kind != "eoq", {"decay_shape": spread(0.8, 2.5)}),
        (np.isin(kind, ["weibull", "limits"]), {"backorder_cost": cost * spread(0.5, 5)}),
        (np.isin(kind, ["pricing", "credit"]), {"price": price}),
        (kind == "pricing", {"price_slope": spread(0.8, 2.5) * demand / price}),
        (kind == "credit", {"max_demand": demand * spread(1.1, 2), "demand_saturation": spread(0.02, 0.15)}),
    ]:
        if where.any():
            items = items.assign(**{name: pd.Series(values).where(where) for name, values in columns.items()})
    if workload == "mixed":
        usual = np.sqrt(2 * order_cost * demand / (0.4 * cost))
        breaks = [f"{q:.0f}:{c:.4f}" for q, c in zip(usual * spread(1, 3) + 1, cost * spread(0.97, 0.995), strict=True)]
        items["price_breaks"] = pd.Series(breaks).where(rng.random(count) < 0.2)
        items["min_order"] = pd.Series(usual * spread(0.5, 1.5)).where(rng.random(count) < 0.2)
    return items


def varying(count: int, suppliers: int = 0) -> pd.DataFrame:
    """Items whose sales vary, from a unit a week to 100 a day; on their own, or from suppliers on a calendar."""
    rng = np.random.default_rng(0)

    def spread(low: float, high: float) -> pd.Series:
        return pd.Series(low * (high / low) ** rng.random(count))

    daily, cost, priced = spread(0.15, 100), spread(0.5, 30), rng.random(count) < 0.4
    items = pd.DataFrame({"item": [f"SKU{i:07}" for i in range(count)], "demand": 365 * daily, "unit_cost": cost})
    items = items.assign(
        demand_sd=np.sqrt(daily + (daily * spread(0.1, 0.5)) ** 2),
        order_cost=spread(0.3, 2) if suppliers else spread(3, 40),
        holding_rate=0.2,
        cost_of_money=0.1,
        lead_time_days=rng.choice([0, 1, 2, 3, 7, 14], count),
        terms=rng.choice(["net 0", "net 30", "2/10 net 30"], count),
        shelf_life_days=spread(4, 40).round().where(rng.random(count) < 0.6),
        pack_size=np.maximum(1, np.minimum(rng.choice([1, 6, 12], count), (2 * daily).round())),
        price=(cost * spread(1.6, 2.5)).where(priced & (daily > 2)),
        min_fill_rate=pd.Series(rng.choice([0.9, 0.95, 0.98], count)).where(~priced),
    )
    if not suppliers:
        return items
    number = np.arange(count) % suppliers
    days = np.array(["Mon-Fri", "Mon, Wed, Fri", "Tue/Fri", "Mon-Sat"])[number % 4]
    shared = {"supplier": number, "delivery_days": days, "delivery_cost": 10 + number, "lead_time_days": 1 + number % 3}
    return items.assign(**shared, terms=items["terms"].to_numpy()[number], on_hand=(daily * spread(1, 9)).round())
