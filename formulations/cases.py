"""List the cases of many items at once.

A case is one way to pay, one price band of the order quantity, one stretch of the customers' credit where that is
decided, and one answer to each of: does the stock outlast the payment, the late rate's start, and the start of decay?
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..data.catalogue import Columns
from ..data.cells import Breaks
from ..data.terms import Terms
from .ranges import search_ranges
from .structure import Decay, Moment, Pricing, Structure

_OFFER = ["pay_day", "discount", "break_price", "break_surcharge", "order_from", "order_to"]


def take(columns: Columns, which: np.ndarray | int) -> dict[str, Any]:
    """Some rows as columns, or one row as values."""
    return {name: values[which] for name, values in columns.items()}


def parameters(items: Columns) -> Columns:
    """The items' columns as the model's parameters: a rule that is absent becomes an infinite bound."""
    p = {name: values for name, values in items.items() if values.dtype != object}

    def otherwise(name: str, value: np.ndarray | float) -> None:
        p[name] = np.where(np.isnan(p[name]), value, p[name])

    p["pricing"] = Pricing.LINEAR * (p["price_slope"] > 0) + Pricing.ELASTIC * (p["price_elasticity"] > 0)
    p["priced"] = ~np.isnan(p["price"]) | (p["pricing"] > 0)
    p["selling_price"] = np.where(np.isnan(p["price"]), p["unit_cost"], p["price"])
    p["shortage"] = ~np.isnan(p["backorder_cost"]) & (p["min_fill_rate"] != 1)
    p["decides_credit"] = ~np.isnan(p["max_demand"])
    p["earns_on_price"] = items["earn_on"] == "price"
    for name in ("price", "backorder_cost", "volume", "demand_saturation", "max_demand", "pack_size"):
        otherwise(name, 0.0)
    for name in ("shelf_life_days", "max_price", "max_order"):
        otherwise(name, np.inf)
    otherwise("min_price", p["unit_cost"])
    otherwise("late_interest", p["interest_charged"])
    p["decay_start_days"] = np.where(p["decay_scale"] > 0, p["decay_start_days"], np.inf)
    at_full_price = p["min_order_value"] / np.where(p["unit_cost"] > 0, p["unit_cost"], np.inf)
    p["min_order"] = np.maximum.reduce([p["min_order"], p["pack_size"], at_full_price])
    for name in ("min_order", "min_fill_rate"):
        p[name] = np.where(p[name] > 0, p[name], -np.inf)
    return p | search_ranges(p)


def workload(items: Columns) -> tuple[np.ndarray, np.ndarray]:
    """A rough measure of each item's work, and a number that items with the same models share."""
    offers = [
        len(terms.ways) * (1 + len(breaks or ()))
        for terms, breaks in zip(items["terms"], items["price_breaks"], strict=True)
    ]
    scanned = [items["demand_shape"] != 1, items["stock_effect"] > 0, items["max_demand"] > 0]
    scanned += [items["price_slope"] > 0, items["price_elasticity"] > 0]
    others = [items[name] >= 0 for name in ("backorder_cost", "late_interest")]
    others += [items[name] > 0 for name in ("decay_scale", "decay_start_days")]
    kind = np.sum([flag * 2**i for i, flag in enumerate([*others, *scanned])], axis=0)
    return np.array(offers) * (1 + 2 * np.sum([*scanned, items["pack_size"] > 0], axis=0)), kind


def _offers(
    terms: Terms, unit_cost: float, breaks: Breaks | None, incremental: bool, credit_from: float
) -> Iterator[tuple[float, ...]]:
    """Each way to pay in each band of the order quantity, as the values of `_OFFER`."""
    prices = {0.0: unit_cost} | dict(breaks or ())
    if terms.ways == ((0, 0),):
        credit_from = 0
    price, surcharge = prices[0], 0.0
    for low, high in itertools.pairwise([*sorted({*prices, credit_from}), math.inf]):
        surcharge += incremental * low * (price - prices.get(low, price))
        price = prices.get(low, price)
        for day, discount in terms.ways if low >= credit_from else [(0, 0)]:
            yield day, discount, price, surcharge, low or -math.inf, high


def _cut(rows: Columns, low: str, high: str, at: np.ndarray, whole: bool = False) -> Columns:
    """Split each row's interval at a point strictly inside it."""
    inside = (rows[low] < at) & (at < rows[high])
    which = np.repeat(np.arange(len(at)), 1 + inside)
    first = np.flatnonzero(np.diff(which) == 0)
    rows = take(rows, which)
    rows[high][first] = np.floor(at[inside]) if whole else at[inside]
    rows[low][first + 1] = np.ceil(at[inside]) if whole else at[inside]
    return rows


def _place(rows: Columns, name: str, day: str) -> Columns:
    """Split each row by where `day`, less the customers' credit, falls in the cycle."""
    earliest, latest = rows[day] - rows["credit_to"], rows[day] - rows["credit_from"]
    before = latest <= 0
    within = ~before & (earliest < rows["stock_to"])
    after = ~before & ((latest > rows["stock_from"]) | ~within)
    which, option = np.nonzero(np.column_stack([before, after, within]))
    rows, earliest, latest = take(rows, which), earliest[which], latest[which]
    decaying = (earliest >= rows["decay_start"]) & (rows["decay"] != Decay.NONE)
    inner = np.where(decaying, Moment.WHILE_DECAYING, Moment.WHILE_FRESH)
    rows[name] = np.choose(option, [Moment.BEFORE_DELIVERY, Moment.AFTER_STOCK, inner])
    rows["stock_to"] = np.where(option == 1, np.minimum(rows["stock_to"], latest), rows["stock_to"])
    rows["stock_from"] = np.where(option == 2, np.maximum(rows["stock_from"], earliest), rows["stock_from"])
    return rows


def _reach_least_value(rows: Columns) -> None:
    """Within a price band, a least value V is a least quantity: price · Q + surcharge ≥ V."""
    valued = rows["min_order_value"] > 0
    quantity = (rows["min_order_value"] - rows["break_surcharge"]) / np.maximum(rows["break_price"], 1e-15)
    rows["min_order"] = np.where(valued, np.maximum(rows["min_order"], quantity), rows["min_order"])
    # An order on the next break gets that break's price, at which it may fall short of the value.
    rows["max_order"] = np.where(
        valued, np.minimum(rows["max_order"], rows["order_to"] * (1 - 1e-7)), rows["max_order"]
    )


def list_cases(items: Columns) -> Columns:
    """One row for each case, item by item: `owner` is its item, `structure` its model, the rest its parameters.

    `stock_from` and `stock_to` sum up what the case's bounds allow T₁, in days.
    """
    p = parameters(items)
    offered = [items["terms"], p["unit_cost"].tolist(), items["price_breaks"]]
    offered += [(items["break_type"] == "incremental").tolist(), p["credit_min_order"].tolist()]
    table = [(i, *offer) for i, given in enumerate(zip(*offered, strict=True)) for offer in _offers(*given)]
    rows = dict(zip(["owner", *_OFFER], np.array(table, dtype=float).reshape(-1, 7).T, strict=True))
    owner = rows["owner"] = rows["owner"].astype(int)
    decided, given_credit = p["decides_credit"][owner], p["customer_credit_days"][owner]
    two_rates = (p["late_interest"] != p["interest_charged"])[owner]
    rows |= {
        "late_day": np.where(two_rates, np.maximum(p["late_after_days"][owner], rows["pay_day"]), np.inf),
        "credit_from": np.where(decided, 0, given_credit),
        "credit_to": np.where(decided, np.floor(p["max_customer_credit_days"][owner]), given_credit),
        "decay_start": p["decay_start_days"][owner],
        "stock_from": np.zeros(len(owner)),
        "stock_to": np.full(len(owner), np.inf),
    }
    rows = _cut(rows, "stock_from", "stock_to", rows["decay_start"])
    decay = np.where(rows["decay_start"] > 0, Decay.DELAYED, Decay.FROM_DELIVERY)
    rows["decay"] = np.where(rows["stock_from"] >= rows["decay_start"], decay, Decay.NONE)
    for day in ("pay_day", "late_day"):
        rows = _cut(rows, "credit_from", "credit_to", rows[day], whole=True)
        delay = np.where(rows["decay"] == Decay.DELAYED, rows["decay_start"], 0)
        rows = _cut(rows, "credit_from", "credit_to", rows[day] - delay, whole=True)
    rows = _place(_place(rows, "due", "pay_day"), "late", "late_day")
    # The late rate never starts before the payment.
    rows = take(rows, np.flatnonzero((rows["due"] != Moment.AFTER_STOCK) | (rows["late"] == Moment.AFTER_STOCK)))
    rows = take(p, rows["owner"]) | rows
    _reach_least_value(rows)
    rows["structure"] = Structure.encode(
        shaped=rows["demand_shape"] != 1,
        stock_effect=rows["stock_effect"] > 0,
        incremental=rows["break_surcharge"] != 0,
        **{name: rows[name] for name in ("decay", "shortage", "pricing", "decides_credit", "due", "late")},
    )
    return rows


_NAMED_BY = ["pay_day", "discount", "due", "late", "late_day", "decay", "decay_start", "order_from", "order_to"]


def _name(case: dict[str, float]) -> str:
    day, discount = case["pay_day"], case["discount"]
    parts = [(f"pay day {day:g}" if day else "pay on delivery") + (f", {100 * discount:.6g}% off" if discount else "")]
    if case["order_from"] > 0 or case["order_to"] < math.inf:
        low, high = (f"{case[end]:.10g}" for end in ("order_from", "order_to"))
        parts.append(f"order up to {high}" if low == "-inf" else f"order {low} to {high}".replace("to inf", "or more"))
    if case["credit_to"] >= 0:
        parts.append(f"customer credit {case['credit_from']:g} to {case['credit_to']:g} days")
    if case["due"] == Moment.AFTER_STOCK:
        parts.append("sold out before paying")
    elif case["due"] != Moment.BEFORE_DELIVERY:
        parts.append("stock left when paying")
    elif day:
        parts.append("customers pay later")
    if case["late_day"]:
        parts.append("before the late rate" if case["late"] == Moment.AFTER_STOCK else "into the late rate")
    if case["decay_start"]:
        parts.append("decay has started" if case["decay"] else "before decay starts")
    return "; ".join(parts)


def case_names(rows: Columns) -> np.ndarray:
    """A readable name for each case."""
    keys = {name: rows[name] for name in _NAMED_BY}
    keys["late_day"] = np.isfinite(rows["late_day"]) & (rows["due"] != Moment.AFTER_STOCK)
    keys["decay_start"] = np.isfinite(rows["decay_start"]) & (rows["decay_start"] > 0)
    keys |= {end: np.where(rows["decides_credit"], rows[end], -1) for end in ("credit_from", "credit_to")}
    known: dict[tuple[float, ...], str] = {}
    names = [
        known.get(key) or known.setdefault(key, _name(dict(zip(keys, key, strict=True))))
        for key in zip(*(values.tolist() for values in keys.values()), strict=True)
    ]
    return np.array(names, dtype=object)
