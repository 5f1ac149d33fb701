"""Where Ipopt starts: a closed-form estimate, and for cases that may have several optima, a grid to scan.

The cases that these functions are given are all of one kin.
"""

import numpy as np

from ...arrays import Array, finite
from ...data.spelling.unit_words import DAYS_A_YEAR
from ..layer.table import Named
from .features.pricing import Curve
from .item_features import Features


def single_valley(cases: Features) -> Array:
    """Cases whose cost per cycle is convex, with only bounds as constraints: any local optimum is the best.

    The yearly cost is then a convex function over a linear one. Those that may lack an optimum are left out too,
    since a scan finds the end of the search sooner than Ipopt walks there.
    """
    demand, shortage, price = cases.demand, cases.shortage, cases.buying.break_price
    steady = ~demand.shaped & ~demand.on_display & (cases.pricing.curve == Curve.FIXED) & ~cases.credit.decided
    plain = ~cases.has_rules & (cases.decay.salvage_value <= price * (1 - cases.payment.discount))
    bounded = (cases.basics.order_cost > 0) & (cases.basics.storage(price) > 0)
    return steady & plain & bounded & ((shortage.backorder_cost * shortage.backorder_share > 0) | ~shortage.allowed)


@np.errstate(all="ignore")
def estimate(cases: Features, shortest_days: Array, longest_days: Array) -> Named:
    """The optimum of a case if its cost per cycle were quadratic: the square-root formula, within the bounds.

    For each unit of demand, that cost is K′ + aT₁ + hT₁²/2 + wS + bS²/2 with S = T − T₁. At the optimum, a longer
    T₁ and a longer S each cost as much at the margin as the yearly average.
    """
    payment, shortage, decay, usual_days = cases.payment, cases.shortage, cases.decay, cases.search.usual_days
    price, demand = cases.pricing.usual_price, cases.pricing.usual_demand
    credit = np.clip(3 / cases.credit.demand_saturation, cases.region.credit_from, cases.region.credit_to)
    paid = cases.buying.break_price * (1 - payment.discount)
    due = np.maximum(payment.pay_day - credit, 0) / DAYS_A_YEAR
    earned = payment.interest_earned * np.where(payment.earns_on_price, price, paid)
    interest = np.where(payment.sold_out, earned, paid * payment.interest_charged)

    fixed = (cases.basics.order_cost + cases.buying.break_surcharge) / demand + (interest - earned) * due**2 / 2
    holding = cases.basics.storage(cases.buying.break_price) + interest
    stock_slope = -interest * due
    share = shortage.backorder_share
    short_slope = (1 - share) * (shortage.lost_sale_cost + price - paid) - share * earned * due
    waiting = share * shortage.backorder_cost

    shortest = shortest_days / DAYS_A_YEAR
    longest = np.minimum(longest_days, 64 * np.maximum(usual_days, shortest_days)) / DAYS_A_YEAR
    stock = np.clip(usual_days / DAYS_A_YEAR, shortest, longest)
    short = np.zeros_like(stock)
    for _ in range(8):
        # Decay as one more quadratic, with the slope and the value that it has at the present estimate.
        age = decay.years_decaying(stock)
        loss = np.minimum(decay.decay_scale * age**decay.decay_shape, 30)
        margin = np.maximum(paid - decay.salvage_value, 0) * np.expm1(loss)
        spoilage = margin * age / (1 + decay.decay_shape + loss / 2)
        cost = fixed + stock_slope * stock + holding * stock**2 / 2 + spoilage
        average = (cost + short_slope * short + waiting * short**2 / 2) / (stock + short)
        bend = holding + finite(margin * (decay.decay_shape + loss) / age)
        step = finite((average - stock_slope - holding * stock - margin) / bend)
        stock = np.clip(np.clip(stock + step, stock / 8, stock * 8), shortest, longest)
        short = shortage.allowed * np.clip(finite((average - short_slope) / waiting), 0, 1e3 * stock)
    return {
        "stock_days": stock * DAYS_A_YEAR,
        "shortage_days": short * DAYS_A_YEAR,
        "selling_price": price,
        "customer_credit_days": credit,
    }


def _times(factors: Array | list[float], values: Array) -> Array:
    return np.multiply.outer(factors, values)


@np.errstate(all="ignore")
def grid(cases: Features, guess: Named, lower: Named, upper: Named) -> Named:
    """Candidates for each decision: close together near the estimate, and sparse out to both bounds."""
    stock, low, high = guess["stock_days"], lower["stock_days"], upper["stock_days"]
    ordered = np.array([cases.buying.smallest, cases.buying.largest]) / cases.pricing.usual_demand
    lasting = finite(DAYS_A_YEAR * ordered ** (1 / cases.demand.demand_shape), stock)
    near, far = _times(2.0 ** np.arange(-4, 5), stock), np.geomspace(low, np.maximum(high, low), 12)
    axes = {"stock_days": np.vstack([near, far, lasting, low + _times([0.02, 0.1, 0.3, 0.6], high - low)])}
    if "shortage_days" in lower:
        steps = _times([0, 0.02, 0.15, 0.5, 1, 4, 30], stock + guess["shortage_days"])
        far = upper["shortage_days"]
        if (shaped := cases.demand.shaped).any():  # demand that rises in the cycle can reward a shortage of any length
            far = np.where(shaped, np.geomspace(steps[-1], np.maximum(far, steps[-1]), 12)[1:], far)
        axes["shortage_days"] = np.vstack([steps, guess["shortage_days"], lasting[0], far])
    if "selling_price" in lower:
        axes["selling_price"] = cases.pricing.candidates(*(each["selling_price"] for each in (guess, lower, upper)))
    if "customer_credit_days" in lower:
        low, high = lower["customer_credit_days"], upper["customer_credit_days"]
        axes["customer_credit_days"] = low + _times([0, 0.03, 0.1, 0.25, 0.5, 0.75, 1], high - low)
    return axes


def pins(cases: Features, lower: Named, upper: Named) -> Named:
    """Values at which one decision is held for a further scan, where the first may not reach a valley; else NaN."""
    held, on_display = {}, cases.demand.on_display
    if "selling_price" in upper:
        # Stock on display sells at any price; and a least order that decays may best be sold off at the lowest.
        any_price = on_display & (cases.pricing.curve == Curve.ELASTIC)
        free = lower["selling_price"] < upper["selling_price"]
        sold_off = free & (cases.buying.smallest > 0) & (cases.decay.decay_scale > 0)
        ends = [upper["selling_price"], lower["selling_price"]]
        held["selling_price"] = np.select([any_price, sold_off], ends, np.nan)
    if "customer_credit_days" in upper:
        # Along a rule the credit moves together with the cycle, and with such demand the cycle moves the sales.
        credit, tied = 1.5 / cases.credit.demand_saturation, cases.has_rules & (cases.demand.shaped | on_display)
        held["customer_credit_days"] = np.where(tied & (credit > cases.region.credit_from), credit, np.nan)
    return held


def taut(cases: Features) -> Named:
    """Where demand rises in the cycle, the longest shortage that the fill rate allows can be a valley of its own."""
    shortage = cases.shortage
    return {"least_fill_rate": shortage.allowed & (shortage.min_fill_rate > 0) & (cases.demand.demand_shape > 1)}
