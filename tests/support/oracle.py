"""The model once more, from its differential equation, with nothing of termlot's.

An item is a dict of input columns, with terms and breaks in their clean spellings.
"""

import itertools
import math
import re
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp

COSTS = [
    "cost_ordering", "cost_holding", "cost_spoilage", "cost_backorders",
    "cost_lost_sales", "cost_interest_charged", "cost_interest_earned", "cost_discount",
]  # fmt: skip
DEFAULTS = {
    "holding_cost": 0, "holding_rate": 0, "terms": "net 0", "interest_charged": 0, "interest_earned": 0,
    "earn_on": "cost", "late_interest": None, "late_after_days": 0, "decay_scale": 0, "decay_shape": 1,
    "decay_start_days": 0, "salvage_value": 0, "shelf_life_days": math.inf, "backorder_cost": None,
    "backorder_share": 1, "lost_sale_cost": 0, "min_fill_rate": 0, "price": None, "demand_shape": 1,
    "stock_effect": 0, "price_slope": 0, "price_elasticity": 0, "min_price": None, "max_price": math.inf,
    "customer_credit_days": 0, "max_demand": None, "demand_saturation": 0, "max_customer_credit_days": 365,
    "min_order": 0, "max_order": math.inf, "pack_size": 0, "price_breaks": "", "break_type": "all_units",
    "credit_min_order": 0, "volume": 0, "lead_time_days": 0,
}  # fmt: skip


def read(item):
    it = SimpleNamespace(**DEFAULTS | {name: value for name, value in item.items() if value == value})
    it.ways = [(((float(day), 1),), float(percent) / 100) for percent, day in re.findall(r"([\d.]+)/(\d+)", it.terms)]
    it.ways += [(((float(day), 1),), 0.0) for day in re.findall(r"net (\d+)", it.terms)]
    for way in it.terms.split(" or "):
        if parts := re.findall(r"([\d.]+)% (on order|on delivery|in \d+)", way):
            days = {"on order": -it.lead_time_days, "on delivery": 0}
            it.ways.append(
                ([(days[when] if when in days else float(when[3:]), float(share) / 100) for share, when in parts], 0.0)
            )
    it.breaks = [tuple(map(float, pair.split(":"))) for pair in it.price_breaks.split(";") if pair]
    it.priced = it.price is not None or it.price_slope > 0
    it.late_interest = it.interest_charged if it.late_interest is None else it.late_interest
    return it


def base_demand(it, price, credit):
    rate = it.demand
    if it.price_slope:
        rate = it.demand - it.price_slope * (price - (it.price or 0))
    if it.price_elasticity:
        rate = it.demand * (price / it.price) ** -it.price_elasticity
    if it.max_demand:
        rate = rate * (it.max_demand - (it.max_demand - it.demand) * (1 - it.demand_saturation) ** credit) / it.demand
    return rate


def list_price(it, quantity):
    price, value, before = it.unit_cost + 0 * quantity, it.unit_cost * quantity, it.unit_cost
    for start, lower in it.breaks:
        price = np.where(quantity >= start * (1 - 1e-8), lower, price)
        value, before = value - (before - lower) * np.maximum(quantity - start, 0), lower
    return value / quantity if it.break_type == "incremental" else price


def accounts(it, stock, cycle, way, price, credit, curve):
    """The yearly figures. For D = 1, `curve` has `peak`, and `beyond(x)`: the integrals of I and t·I over [x, T1]."""
    rate, k, share = base_demand(it, price, credit), it.demand_shape, it.backorder_share
    missed = rate * (cycle**k - stock**k)
    waited = rate * ((cycle ** (k + 1) - stock ** (k + 1)) / (k + 1) - stock**k * (cycle - stock))
    held, moment = (rate * part for part in curve.beyond(0 * stock))
    quantity, sales = rate * curve.peak + share * missed, rate * stock**k + it.stock_effect * held
    sold = sales + share * missed
    credited = (quantity >= it.credit_min_order * (1 - 1e-8)) | all(
        days[-1][0] <= 0 and not off for days, off in it.ways
    )
    listed = list_price(it, quantity)
    paid = listed * (1 - np.where(credited, way[1], 0))

    def financed(x):
        return np.where(x < 0, held - x * quantity, rate * curve.beyond(np.clip(x, 0, stock))[0])

    charged = earning = 0
    for day, part in way[0]:
        day = np.where(credited, day, 0)
        due = (day - credit) / 365
        until = np.clip(due, 0, stock)
        held_later, moment_later = (rate * each for each in curve.beyond(until))
        banked = rate * (due * until**k - k * until ** (k + 1) / (k + 1)) + share * missed * np.maximum(due, 0)
        earning = earning + part * (banked + it.stock_effect * (due * (held - held_later) - (moment - moment_later)))
        late = financed((np.maximum(it.late_after_days, day) - credit) / 365)
        charged = charged + part * (
            it.interest_charged * financed(due) + (it.late_interest - it.interest_charged) * late
        )
    amounts = [
        it.order_cost,
        (it.holding_cost + it.holding_rate * listed) * held,
        (it.unit_cost - it.salvage_value) * (quantity - sold) * (it.decay_scale > 0),
        (it.backorder_cost or 0) * share * waited,
        it.lost_sale_cost * (1 - share) * missed,
        paid * charged,
        -(price if it.earn_on == "price" else paid) * it.interest_earned * earning,
        -(it.unit_cost - paid) * quantity,
    ]
    out = {name: amount / cycle for name, amount in zip(COSTS, amounts, strict=True)}
    out["annual_cost"], out["size"] = sum(out.values()), sum(abs(cost) for cost in out.values())
    out["annual_profit"] = (price - it.unit_cost) * sold / cycle - out["annual_cost"] if it.priced else np.nan
    out["objective"] = -out["annual_profit"] if it.priced else out["annual_cost"]
    out |= {"order_quantity": quantity, "peak_stock": rate * curve.peak, "order_value": paid * quantity}
    return out | {"fill_rate": sales / (sales + missed), "spoiled_share": 1 - sold / quantity}


class OdeCurve:
    """I′ = −d − δI − θI, integrated backwards from I(T1) = 0. Each stretch is run in s, with t = start + length·s^q,
    which takes away the infinite rates at its start."""

    def __init__(self, it, stock):
        start = min(it.decay_start_days / 365, stock) if it.decay_scale else stock
        self.stretches, state, k = [], np.zeros(3), it.demand_shape
        self.scale = np.array([stock**k, stock ** (k + 1), stock ** (k + 2)])
        self.power = q = max(2, 2 / it.decay_shape, 2 / k)
        for (high, low), scale in zip(itertools.pairwise([stock, start, 0]), (it.decay_scale, 0), strict=True):
            if (length := high - low) > 0:

                def slopes(s, y, low=low, length=length, scale=scale):
                    s = max(s, 1e-12)
                    t, dt, level = low + length * s**q, length * q * s ** (q - 1), y[0] * self.scale[0]
                    decay = scale * length**it.decay_shape * q * it.decay_shape * s ** (q * it.decay_shape - 1)
                    change = (k * t ** (k - 1) + it.stock_effect * level) * dt + decay * level
                    return -np.array([change, level * dt, t * level * dt]) / self.scale

                run = solve_ivp(slopes, (1, 0), state, method="DOP853", rtol=1e-12, atol=1e-14, dense_output=True)
                self.stretches.append((low, length, run.sol))
                state = run.y[:, -1]
        self.peak = state[0] * self.scale[0]

    def at(self, x):
        low, length, solution = next(stretch for stretch in self.stretches if x >= stretch[0])
        return solution(min((x - low) / length, 1) ** (1 / self.power)) * self.scale

    def beyond(self, x):
        return self.at(float(x))[1:]


def price_policy(item, policy):
    """The yearly figures of a policy given by the output columns."""
    it, stock = read(item), policy["stock_days"] / 365
    if (way := policy.get("way")) is None:
        named = (way for way in it.ways if np.isclose(sum(day * share for day, share in way[0]), policy["pay_day"]))
        way = next(named, (((policy["pay_day"], 1),), 0))
    price, credit = policy["selling_price"], policy["customer_credit_days"]
    figures = accounts(it, stock, policy["cycle_days"] / 365, way, price, credit, OdeCurve(it, stock))
    return {name: float(value) for name, value in figures.items()}
