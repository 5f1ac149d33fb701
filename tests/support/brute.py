"""A search for an item's best policy that knows no cases and no derivatives: a wide grid, then ever finer ones."""

from types import SimpleNamespace

import numpy as np
from oracle import OdeCurve, accounts, base_demand, price_policy, read


class Tables:
    """Running integrals by the trapezoid rule. They only steer the search; the ODE prices what it finds."""

    def __init__(self, it, longest):
        start, steps = it.decay_start_days / 365, np.geomspace(1e-9, 1, 6000)
        t = np.unique(np.concatenate([[0], longest * steps, start + longest * steps, np.linspace(0, longest, 3000)]))
        self.t = t = t[t <= longest]
        self.k = it.demand_shape
        growth = np.exp(it.stock_effect * t + it.decay_scale * np.maximum(t - start, 0) ** it.decay_shape)

        def running(values, over):
            return np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(over)))

        self.needed = running(growth, t**self.k)
        self.stay = [running(t**j / growth, t) for j in (0, 1)]
        self.held = [running(stay, self.needed) for stay in self.stay]

    def curve(self, stock):
        peak = np.interp(stock**self.k, self.t**self.k, self.needed)

        def beyond(x):
            rest = peak - np.interp(x**self.k, self.t**self.k, self.needed)
            return [
                np.interp(stock, self.t, held) - np.interp(x, self.t, held) - np.interp(x, self.t, stay) * rest
                for stay, held in zip(self.stay, self.held, strict=True)
            ]

        return SimpleNamespace(peak=peak, beyond=beyond)

    def lasting(self, peak):
        return np.interp(peak, self.needed, self.t**self.k) ** (1 / self.k)


def _price_range(it):
    if not (it.price_slope or it.price_elasticity):
        return (it.price or it.unit_cost,) * 2
    highest = (
        (it.price or 0) + it.demand / it.price_slope * (1 - max(it.least_fill, 1e-9))
        if it.price_slope
        else it.dearest * it.price
    )
    return it.unit_cost if it.min_price is None else it.min_price, min(highest, it.max_price)


def _policies(it, tables, u):
    """Policies for points of the unit cube, moved onto the order quantities that the rules allow."""
    (low, high), longest, k = _price_range(it), tables.t[-1], it.demand_shape
    price = low * (high / low) ** u[2]
    credit = np.round(u[3] ** 2 * it.max_customer_credit_days) if it.max_demand else it.customer_credit_days + 0 * u[3]
    stock = longest * 1e-7 ** (1 - u[0])
    fill = np.maximum(1 - u[1] * (1 - it.least_fill), it.min_fill_rate) if it.backorder_cost is not None else 1
    rate, cycle = base_demand(it, price, credit), stock / fill ** (1 / k)
    backlog = it.backorder_share * (cycle**k - stock**k)
    quantity = wanted = rate * (tables.curve(stock).peak + backlog)
    for edge in [it.credit_min_order, *(start for start, _ in it.breaks)]:
        wanted = np.where((quantity < edge) & (quantity > 0.9 * edge), edge, wanted)
    wanted = np.clip(wanted, it.min_order, it.max_order)
    if pack := it.pack_size:
        packs = np.clip(np.round(wanted / pack), max(np.ceil(it.min_order / pack), 1), np.floor(it.max_order / pack))
        wanted = packs * pack
    peak = tables.curve(stock).peak * wanted / quantity
    stock = tables.lasting(peak)
    cycle = (stock**k + backlog * wanted / quantity / it.backorder_share) ** (1 / k) if it.backorder_share else None
    cycle = stock / fill ** (1 / k) if cycle is None else np.maximum(cycle, stock)
    return stock, cycle, price, credit, wanted, peak <= tables.needed[-1] * (1 + 1e-12)


@np.errstate(all="ignore")
def search(item, seed=0, far=False):
    """The ODE's figures for the best policy found, or None if none was feasible. `far` widens every range."""
    it, rng = read(item), np.random.default_rng(seed)
    years, loss, it.dearest, it.least_fill = (1e5, 25, 1e9, 1e-12) if far else (300, 12, 300, 1e-6)
    longest = min(it.shelf_life_days / 365, years, loss / it.stock_effect if it.stock_effect else np.inf)
    if it.decay_scale:
        longest = min(longest, it.decay_start_days / 365 + (loss / it.decay_scale) ** (1 / it.decay_shape))
    tables, found = Tables(it, longest), []
    for way in it.ways:
        u = np.clip(rng.uniform(-0.05, 1.05, (4, 4000)), 0, 1)
        for reach in [*0.1 * 0.55 ** np.arange(12), 0]:
            stock, cycle, price, credit, wanted, fits = _policies(it, tables, u)
            out = accounts(it, stock, cycle, way, price, credit, tables.curve(stock))
            fits &= (wanted >= it.min_order * (1 - 1e-12)) & (wanted > 0)
            fits &= (out["fill_rate"] >= it.min_fill_rate - 1e-9) & np.isfinite(out["objective"])
            best = np.argsort(np.where(fits, out["objective"], np.inf))[:6]
            around = np.repeat(u[:, best], 60, axis=1) + reach * rng.normal(size=(4, 360)) * rng.random((4, 360)) ** 2
            u = np.hstack([u[:, best], np.clip(around, 0, 1)])
        if fits[i := best[0]]:
            found.append((out["objective"][i], way, stock[i], cycle[i], price[i], credit[i], wanted[i]))
    if not found:
        return None
    _, way, stock, cycle, price, credit, wanted = min(found)
    rate, k = base_demand(it, price, credit), it.demand_shape
    ruled = it.pack_size or wanted in (it.min_order, it.max_order, it.credit_min_order, *dict(it.breaks))
    for _ in range(3 if ruled else 0):  # take out the tables' error, so that the order is exactly as ruled
        quantity = rate * (OdeCurve(it, stock).peak + it.backorder_share * (cycle**k - stock**k))
        moved = tables.lasting(tables.curve(stock).peak * wanted / quantity)
        stock, cycle = (
            moved,
            moved * (1 + ((cycle / stock) ** k - 1) * wanted / quantity * (stock / moved) ** k) ** (1 / k),
        )
    policy = {"stock_days": stock * 365, "cycle_days": cycle * 365, "way": way, "selling_price": price}
    policy["customer_credit_days"] = credit
    figures = price_policy(item, policy) | policy
    exact = not ruled or abs(figures["order_quantity"] / wanted - 1) < 1e-8
    return figures if exact and figures["fill_rate"] >= it.min_fill_rate - 1e-8 else None
