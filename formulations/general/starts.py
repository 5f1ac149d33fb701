"""Where Ipopt starts: a closed-form estimate, and for cases that may have several optima, a grid to scan.

The cases that these functions are given are all of one kin.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, finite
from ...data.calendar import DAYS_A_YEAR
from ...data.purchasing.invoice import after_discount
from ..layer.table import Named
from .endless import can_fade_out
from .features.decay import Decay
from .features.pricing import Curve
from .item_features import Features

# A credit of x / s days leaves about e^(−x) of the demand that credit can win unreached.
_AMPLE_CREDIT = 3
_MIDDLING_CREDIT = 1.5

# The estimate takes a few Newton steps. These limits keep it finite where the quadratic is a poor likeness.
_ESTIMATE_STEPS = 8
_MOST_STEP_FACTOR = 8
_MOST_TIMES_USUAL = 64
_MOST_SHORTAGE_PER_STOCK = 1e3
_MOST_LOSS_EXPONENT = 30

# The grid: multiples of an estimate, shares of the way from one bound to the other, and points even in the logarithm.
_STOCK_FACTORS = 2.0 ** np.arange(-4, 5)
_STOCK_SHARES = [0.02, 0.1, 0.3, 0.6]
_SHORTAGE_FACTORS = [0, 0.02, 0.15, 0.5, 1, 4, 30]
_CREDIT_SHARES = [0, 0.03, 0.1, 0.25, 0.5, 0.75, 1]
_FAR_POINT_COUNT = 12

# The further candidates under a cost of the user's own, for T₁ and for each other decision.
_FINE_STOCK_FACTORS = 2.0 ** np.linspace(-5, 5, 101)
_FINE_FAR_POINT_COUNT = 48
_FINE_POINT_COUNT = 24


def single_valley(cases: Features) -> Array:
    """Find the cases whose cost per cycle is convex, with only bounds as constraints: any local optimum is the best.

    The yearly cost is then a convex function over a linear one. Those that may lack an optimum are left out too,
    since a scan finds the end of the search sooner than Ipopt walks there.
    """
    shortage = cases.shortage
    list_price = cases.buying.break_price
    only_times_decided = (cases.pricing.curve == Curve.FIXED) & ~cases.credit.decided
    convex = _later_sales_cost_more(cases) & only_times_decided

    stock_is_bounded = (cases.basics.order_cost > 0) & (cases.basics.storage(list_price) > 0)
    shortage_is_bounded = (shortage.backorder_cost * shortage.backorder_share > 0) | ~shortage.allowed
    return convex & ~cases.has_rules & stock_is_bounded & shortage_is_bounded


def _later_sales_cost_more(cases: Features) -> Array:
    """Find the cases with constant demand in which spoilage never pays. A later sale from stock then costs no less."""
    constant_demand = ~cases.demand.shaped & ~cases.demand.on_display
    paid_price = after_discount(cases.buying.break_price, cases.payment.discount)
    return constant_demand & (cases.decay.salvage_value <= paid_price)


def dead_ends(cases: Features) -> Named:
    """Return the price at which linear demand ends, for the cases that decide only T₁ and the price; else NaN.

    A longer cycle only raises their mean cost of a sale. So once even that price does not cover it, no price will.
    """
    pricing = cases.pricing
    only_stock_and_price = (pricing.curve == Curve.LINEAR) & ~cases.shortage.allowed & ~cases.credit.decided
    is_dead = only_stock_and_price & _later_sales_cost_more(cases)
    return {"selling_price": np.where(is_dead, pricing.highest_price, np.nan)}


@dataclass
class _QuadraticCost:
    """A cycle's cost for each unit of demand, without decay: K′ + aT₁ + hT₁²/2 + wS + bS²/2, with S = T − T₁."""

    fixed: Array  # K′
    stock_slope: Array  # a
    holding: Array  # h
    shortage_slope: Array  # w
    waiting: Array  # b


def _quadratic_cost(cases: Features, paid_price: Array, credit_days: Array) -> _QuadraticCost:
    """Return the cases' costs as they would be for constant demand at the usual price."""
    payment = cases.payment
    shortage = cases.shortage
    price = cases.pricing.usual_price
    due = np.maximum(payment.pay_day - credit_days, 0) / DAYS_A_YEAR
    earned = payment.interest_earned * np.where(payment.earns_on_price, price, paid_price)
    interest = np.where(payment.sold_out, earned, paid_price * payment.interest_charged)

    ordering = (cases.basics.order_cost + cases.buying.break_surcharge) / cases.pricing.usual_demand
    waiting_share = shortage.backorder_share
    lost_sale = shortage.lost_sale_cost + price - paid_price
    return _QuadraticCost(
        fixed=ordering + (interest - earned) * due**2 / 2,
        stock_slope=-interest * due,
        holding=cases.basics.storage(cases.buying.break_price) + interest,
        shortage_slope=(1 - waiting_share) * lost_sale - waiting_share * earned * due,
        waiting=waiting_share * shortage.backorder_cost,
    )


@dataclass
class _Spoilage:
    """What decay costs a cycle for each unit of demand, and the first two derivatives of that in T₁."""

    cost: Array
    slope: Array
    curvature: Array


def _spoilage_near(stock_years: Array, decay: Decay, paid_price: Array) -> _Spoilage:
    """Return decay as one more quadratic around some T₁. Its slope is (cₚ − salvage)(e^G − 1), G = α(T₁ − γ)^β."""
    if not decay.decay_scale.any():
        return _Spoilage(*np.zeros((3, len(stock_years))))
    age = decay.years_decaying(stock_years)
    loss = np.minimum(decay.decay_scale * age**decay.decay_shape, _MOST_LOSS_EXPONENT)
    slope = np.maximum(paid_price - decay.salvage_value, 0) * np.expm1(loss)
    return _Spoilage(
        cost=slope * age / (1 + decay.decay_shape + loss / 2),
        slope=slope,
        curvature=finite(slope * (decay.decay_shape + loss) / age),
    )


@np.errstate(all="ignore")
def estimate(cases: Features, shortest_days: Array, longest_days: Array) -> Named:
    """Return the optimum of each case if its cost per cycle were quadratic: the square-root formula, within bounds.

    At the optimum, a longer T₁ and a longer shortage each cost as much at the margin as the yearly average.
    """
    ample_credit = _AMPLE_CREDIT / cases.credit.demand_saturation
    credit_days = np.clip(ample_credit, cases.region.credit_from, cases.region.credit_to)
    paid_price = after_discount(cases.buying.break_price, cases.payment.discount)
    cost = _quadratic_cost(cases, paid_price, credit_days)

    # From here on, times are years.
    usual_days = cases.search.usual_days
    far_days = _MOST_TIMES_USUAL * np.maximum(usual_days, shortest_days)
    shortest = shortest_days / DAYS_A_YEAR
    longest = np.minimum(longest_days, far_days) / DAYS_A_YEAR
    stock = np.clip(usual_days / DAYS_A_YEAR, shortest, longest)
    shortage = np.zeros_like(stock)
    for _ in range(_ESTIMATE_STEPS):
        spoilage = _spoilage_near(stock, cases.decay, paid_price)
        stock_cost = cost.fixed + cost.stock_slope * stock + cost.holding * stock**2 / 2 + spoilage.cost
        cycle_cost = stock_cost + cost.shortage_slope * shortage + cost.waiting * shortage**2 / 2
        average = cycle_cost / (stock + shortage)

        average_less_margin = average - cost.stock_slope - cost.holding * stock - spoilage.slope
        step = finite(average_less_margin / (cost.holding + spoilage.curvature))
        stepped = np.clip(stock + step, stock / _MOST_STEP_FACTOR, stock * _MOST_STEP_FACTOR)
        stock = np.clip(stepped, shortest, longest)

        best_shortage = finite((average - cost.shortage_slope) / cost.waiting)
        shortage = cases.shortage.allowed * np.clip(best_shortage, 0, _MOST_SHORTAGE_PER_STOCK * stock)
    return {
        "stock_days": stock * DAYS_A_YEAR,
        "shortage_days": shortage * DAYS_A_YEAR,
        "selling_price": cases.pricing.usual_price,
        "customer_credit_days": credit_days,
    }


@np.errstate(all="ignore")
def grid(cases: Features, guess: Named, lower: Named, upper: Named) -> Named:
    """Return candidates for each decision: close together near the estimate, and sparse out to both bounds.

    Each axis has a row for each candidate, and a column for each case.
    """
    axes = {"stock_days": _stock_axis(cases, guess["stock_days"], lower["stock_days"], upper["stock_days"])}
    if "shortage_days" in lower:
        axes["shortage_days"] = _shortage_axis(cases, guess, upper["shortage_days"])
    if "selling_price" in lower:
        prices = cases.pricing.candidates(guess["selling_price"], lower["selling_price"], upper["selling_price"])
        axes["selling_price"] = prices
    if "customer_credit_days" in lower:
        credits = _between(lower["customer_credit_days"], upper["customer_credit_days"], _CREDIT_SHARES)
        axes["customer_credit_days"] = credits
    return axes


def fine_grid(axes: Named, guess: Named, lower: Named, upper: Named) -> Named:
    """Return the `axes` with many more candidates, for an objective that may have valleys anywhere."""
    cycle = guess["stock_days"] + guess.get("shortage_days", 0)
    shares = np.linspace(0, 1, _FINE_POINT_COUNT).tolist()
    fine = {}
    for name, axis in axes.items():
        low, high = lower[name], np.maximum(upper[name], lower[name])
        if name == "stock_days":
            near = np.multiply.outer(_FINE_STOCK_FACTORS, guess[name])
            more = np.vstack([near, np.geomspace(low, high, _FINE_FAR_POINT_COUNT)])
        elif name == "shortage_days":
            more = np.geomspace(cycle / _MOST_TIMES_USUAL, cycle * _MOST_TIMES_USUAL, _FINE_POINT_COUNT)
        elif name == "selling_price":
            more = _between(low, np.minimum(high, 4 * np.maximum(guess[name], low)), shares)
        else:
            more = _between(low, high, shares)
        fine[name] = np.vstack([axis, more])
    return fine


def fading_price(cases: Features, lower: Named, upper: Named) -> Named:
    """Pin the price at its highest where sales can be priced away: under a user's cost, only that shows if it pays."""
    if "selling_price" not in upper:
        return {}
    usual = _pinned_price(cases, lower["selling_price"], upper["selling_price"])
    return {"selling_price": np.where(can_fade_out(cases), upper["selling_price"], usual)}


def _between(low: Array, high: Array, shares: list[float]) -> Array:
    """Return a row for each share of the way from `low` to `high`."""
    return low + np.multiply.outer(shares, high - low)


def _days_to_sell_bounds(cases: Features, fallback: Array) -> Array:
    """Return (Q / D)^(1/k) in days: a row for the smallest order, and one for the largest. Without one, `fallback`."""
    orders = np.array([cases.buying.smallest, cases.buying.largest])
    years = (orders / cases.pricing.usual_demand) ** (1 / cases.demand.demand_shape)
    return finite(DAYS_A_YEAR * years, fallback)


def _stock_axis(cases: Features, guess: Array, low: Array, high: Array) -> Array:
    """Return candidates for T₁."""
    near = np.multiply.outer(_STOCK_FACTORS, guess)
    far = np.geomspace(low, np.maximum(high, low), _FAR_POINT_COUNT)
    at_order_bounds = _days_to_sell_bounds(cases, fallback=guess)
    return np.vstack([near, far, at_order_bounds, _between(low, high, _STOCK_SHARES)])


def _shortage_axis(cases: Features, guess: Named, high: Array) -> Array:
    """Return candidates for T − T₁."""
    cycle = guess["stock_days"] + guess["shortage_days"]
    near = np.multiply.outer(_SHORTAGE_FACTORS, cycle)
    at_smallest_order, _ = _days_to_sell_bounds(cases, fallback=guess["stock_days"])
    far = high
    if cases.demand.shaped.any():  # demand that rises in the cycle can reward a shortage of any length
        last_near = near[-1]
        further_out = np.geomspace(last_near, np.maximum(high, last_near), _FAR_POINT_COUNT)[1:]
        far = np.where(cases.demand.shaped, further_out, high)
    return np.vstack([near, guess["shortage_days"], at_smallest_order, far])


def pins(cases: Features, lower: Named, upper: Named) -> Named:
    """Return values at which one decision is held for a further scan, where the first may miss a valley; else NaN."""
    pinned = {}
    if "selling_price" in upper:
        pinned["selling_price"] = _pinned_price(cases, lower["selling_price"], upper["selling_price"])
    if "customer_credit_days" in upper:
        pinned["customer_credit_days"] = _pinned_credit(cases)
    return pinned


def _pinned_price(cases: Features, low: Array, high: Array) -> Array:
    """Return the highest price where stock on display sells at any, and the lowest where stock may best be sold off.

    The second is where there is a least order, and it decays.
    """
    sells_at_any_price = cases.demand.on_display & (cases.pricing.curve == Curve.ELASTIC)
    may_be_sold_off = (low < high) & (cases.buying.smallest > 0) & (cases.decay.decay_scale > 0)
    return np.select([sells_at_any_price, may_be_sold_off], [high, low], np.nan)


def _pinned_credit(cases: Features) -> Array:
    """Return a middling credit where it is tied to the sales twice over.

    Along a rule the credit moves together with the cycle, and with uneven demand the cycle moves the sales.
    """
    credit_days = _MIDDLING_CREDIT / cases.credit.demand_saturation
    tied = cases.has_rules & (cases.demand.shaped | cases.demand.on_display)
    return np.where(tied & (credit_days > cases.region.credit_from), credit_days, np.nan)


def taut(cases: Features) -> Named:
    """Mark the cases that get one more start, with the fill rate at its least.

    Where demand rises in the cycle, the longest shortage that the fill rate allows can be a valley of its own.
    """
    has_fill_target = cases.shortage.allowed & (cases.shortage.min_fill_rate > 0)
    demand_rises = cases.demand.demand_shape > 1
    return {"least_fill_rate": has_fill_target & demand_rises}
