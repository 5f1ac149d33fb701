"""Where Ipopt starts: a closed-form estimate, and for cases that may have several optima, a grid to scan."""

import numpy as np

from ..data.catalogue import Columns
from ..data.unit_words import DAYS_A_YEAR
from .ranges import finite, usual_demand
from .structure import Moment, Pricing, Structure


def has_rules(p: Columns) -> np.ndarray:
    """Cases with a bound on the order or the fill rate, which ties the decisions together."""
    rules = [p[name] for name in ("min_order", "max_order", "order_from", "order_to", "min_fill_rate")]
    return np.asarray(np.isfinite(rules).any(axis=0))


def single_valley(p: Columns, structure: Structure) -> np.ndarray:
    """Cases whose cost per cycle is convex, with only bounds as constraints: any local optimum is the best.

    The yearly cost is then a convex function over a linear one. Those that may lack an optimum are left out too,
    since a scan finds the end of the search sooner than Ipopt walks there.
    """
    if structure.shaped or structure.stock_effect or structure.pricing or structure.decides_credit:
        return np.zeros(len(p["demand"]), dtype=bool)
    plain = ~has_rules(p) & (p["salvage_value"] <= p["break_price"] * (1 - p["discount"]))
    bounded = (p["order_cost"] > 0) & (p["holding_cost"] + p["holding_rate"] * p["break_price"] > 0)
    return plain & bounded & ((p["backorder_cost"] * p["backorder_share"] > 0) | ~p["shortage"])


@np.errstate(all="ignore")
def estimate(p: Columns, structure: Structure, lower: Columns, upper: Columns) -> Columns:
    """The optimum of a case if its cost per cycle were quadratic: the square-root formula, within the bounds.

    For each unit of demand, that cost is K′ + aT₁ + hT₁²/2 + wS + bS²/2 with S = T − T₁. At the optimum, a longer
    T₁ and a longer S each cost as much at the margin as the yearly average.
    """
    price, demand = usual_demand(p)
    credit = np.clip(3 / p["demand_saturation"], p["credit_from"], p["credit_to"])
    paid = p["break_price"] * (1 - p["discount"])
    due = np.maximum(p["pay_day"] - credit, 0) / DAYS_A_YEAR
    earned = p["interest_earned"] * np.where(p["earns_on_price"], price, paid)
    interest = earned if structure.due is Moment.AFTER_STOCK else paid * p["interest_charged"]
    fixed = (p["order_cost"] + p["break_surcharge"]) / demand + (interest - earned) * due**2 / 2
    holding = p["holding_cost"] + p["holding_rate"] * p["break_price"] + interest
    share = p["backorder_share"]
    stock_slope = -interest * due
    short_slope = (1 - share) * (p["lost_sale_cost"] + price - paid) - share * earned * due
    waiting = share * p["backorder_cost"]
    ends = [np.minimum(upper["stock_days"], 64 * np.maximum(p["usual_days"], lower["stock_days"])), lower["stock_days"]]
    longest, shortest = np.array(ends) / DAYS_A_YEAR
    stock = np.clip(p["usual_days"] / DAYS_A_YEAR, shortest, longest)
    short = np.zeros_like(stock)
    for _ in range(8):
        # Decay as one more quadratic, with the slope and the value that it has at the present estimate.
        age = np.maximum(stock - p["decay_start_days"] / DAYS_A_YEAR, 0)
        loss = np.minimum(p["decay_scale"] * age ** p["decay_shape"], 30)
        margin = np.maximum(paid - p["salvage_value"], 0) * np.expm1(loss)
        cost = fixed + stock_slope * stock + holding * stock**2 / 2 + margin * age / (1 + p["decay_shape"] + loss / 2)
        average = (cost + short_slope * short + waiting * short**2 / 2) / (stock + short)
        bend = holding + finite(margin * (p["decay_shape"] + loss) / age)
        step = finite((average - stock_slope - holding * stock - margin) / bend)
        stock = np.clip(np.clip(stock + step, stock / 8, stock * 8), shortest, longest)
        if structure.shortage:
            short = np.clip(finite((average - short_slope) / waiting), 0, 1e3 * stock)
    return {
        "stock_days": stock * DAYS_A_YEAR,
        "shortage_days": short * DAYS_A_YEAR,
        "selling_price": price,
        "customer_credit_days": credit,
    }


def _times(factors: np.ndarray | list[float], values: np.ndarray) -> np.ndarray:
    return np.multiply.outer(factors, values)


@np.errstate(all="ignore")
def grid(p: Columns, structure: Structure, guess: Columns, lower: Columns, upper: Columns) -> Columns:
    """Candidates for each decision: close together near the estimate, and sparse out to both bounds."""
    stock, low, high = guess["stock_days"], lower["stock_days"], upper["stock_days"]
    demand = usual_demand(p)[1]
    ordered = [np.maximum(p["min_order"], p["order_from"]), np.minimum(p["max_order"], p["order_to"])]
    lasting = np.array([finite(DAYS_A_YEAR * (q / demand) ** (1 / p["demand_shape"]), stock) for q in ordered])
    near, far = _times(2.0 ** np.arange(-4, 5), stock), np.geomspace(low, np.maximum(high, low), 12)
    axes = {"stock_days": np.vstack([near, far, lasting, low + _times([0.02, 0.1, 0.3, 0.6], high - low)])}
    if structure.shortage:
        cycle = stock + guess["shortage_days"]
        steps = _times([0, 0.02, 0.15, 0.5, 1, 4, 30], cycle)
        # Demand that rises within the cycle can reward a shortage of any length.
        longest = upper["shortage_days"]
        far = np.geomspace(steps[-1], np.maximum(longest, steps[-1]), 12)[1:] if structure.shaped else longest
        axes["shortage_days"] = np.vstack([steps, guess["shortage_days"], lasting[0], far])
    if structure.pricing:
        price, low, high = guess["selling_price"], lower["selling_price"], upper["selling_price"]
        if structure.pricing is Pricing.LINEAR:
            dearer = price + _times([0, 0.03, 0.1, 0.25, 0.5, 0.8], high - price)
        else:
            dearer = price * np.power.outer([1, 1.05, 1.2, 1.6, 3, 10], np.minimum(1, 3 / p["price_elasticity"]))
            dearer = np.vstack([dearer, 100 * price])
        axes["selling_price"] = np.vstack([low, (low + price) / 2, dearer, high])
    if structure.decides_credit:
        low, high = lower["customer_credit_days"], upper["customer_credit_days"]
        axes["customer_credit_days"] = low + _times([0, 0.03, 0.1, 0.25, 0.5, 0.75, 1], high - low)
    return axes


def pins(p: Columns, structure: Structure, upper: Columns) -> Columns:
    """Values at which one decision is held for a further scan, where the first may not reach a valley; else NaN."""
    held = {}
    if structure.stock_effect and structure.pricing is Pricing.ELASTIC:  # stock on display sells at any price
        held["selling_price"] = upper["selling_price"]
    if structure.decides_credit and (structure.shaped or structure.stock_effect):
        # Along a rule the credit moves together with the cycle, and with such demand the cycle moves the sales.
        credit = 1.5 / p["demand_saturation"]
        held["customer_credit_days"] = np.where(has_rules(p) & (credit > p["credit_from"]), credit, np.nan)
    return held
