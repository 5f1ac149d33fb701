"""Oats that sell about ten a day, and their order on a morning."""

import numpy as np
import pandas as pd

import termlot

OWN = {"item": "Oats", "unit_cost": 2, "order_cost": 5, "holding_rate": 0.2, "min_fill_rate": 0.95, "lead_time_days": 3}
FRESH = {
    **{"item": "Oats", "unit_cost": 1, "price": 2, "holding_rate": 0.2, "lead_time_days": 1, "shelf_life_days": 12},
    **{"supplier": "Mill", "delivery_cost": 0, "delivery_days": "Mon-Sat"},
}


def records(until="2026-11-30", days=84, item="Oats", mean=10, seed=0):
    """Dated lines up to the eve of a day."""
    dates = pd.date_range(end=pd.Timestamp(until) - pd.Timedelta(days=1), periods=days)
    return pd.DataFrame({"date": dates, "item": item, "quantity": np.random.default_rng(seed).poisson(mean, days)})


def order(rows, date="2026-11-30", **options):
    options.setdefault("sales", records(date))
    return termlot.order(rows if isinstance(rows, list) else [rows], date, **options)


def line(rows, date="2026-11-30", **options):
    """The first item's row of the order."""
    return order(rows, date, **options).items.to_dict("records")[0]
