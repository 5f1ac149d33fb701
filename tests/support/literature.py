"""Random models in the literature's forms, each with an independent answer from SciPy and a dense search.

python tests/support/literature.py [COUNT [FIRST_SEED]] [--prove]

A seed picks a family, the way in which it is written, its bounds, and ten sets of parameters. Each set has its own
units of money, goods and time, so that its numbers lie between 1e-4 and 1e7. An answer is worked out in natural units.
"""

import collections
import math
import sys
import time
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import integrate, optimize, stats

import termlot
from termlot import Model, integral, stock_curve

ROWS = 10
RIGHT = 1e-6


def spread(rng, low, high):
    return 10 ** rng.uniform(math.log10(low), math.log10(high))


def least(function, grid, vectorised=True):
    """Brent's method around the four deepest valleys of a grid."""
    values = function(grid) if vectorised else np.array([function(x) for x in grid])
    padded = np.concatenate([[np.inf], values, [np.inf]])
    valleys = np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:]))
    found = [values.min()]
    for at in valleys[np.argsort(values[valleys])][:4]:
        ends = grid[[max(at - 1, 0), min(at + 1, len(grid) - 1)]]
        found.append(optimize.minimize_scalar(function, bounds=ends, options={"xatol": 1e-11 * ends[1]}).fun)
    return float(min(found))


def quad(function, low, high, **more):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-11, limit=2000, **more)[0]


def excess(x):
    """(eˣ − 1 − x) / x², without losing digits."""
    x = np.asarray(x, dtype=float)
    series = 1 / 2 + x / 6 + x**2 / 24 + x**3 / 120 + x**4 / 720
    return np.where(x < 1e-2, series, (np.expm1(np.minimum(x, 600)) - x) / np.maximum(x, 1e-2) ** 2)


def economy(rng):
    """Demand, holding cost and order cost whose plain EOQ has some `cycle`."""
    cycle, D, h = spread(rng, 1e-3, 30), spread(rng, 1e-2, 1e7), spread(rng, 1e-4, 1e4)
    return {"cycle": cycle, "D": D, "h": h, "K": D * h * cycle**2 / 2}


def with_cycle(rng, names, more=None, **sense):
    """A model whose cycle T is open, or has a wide bound."""
    model = Model("drawn", [*names, "longest"], {"T": (0, rng.choice([None, "longest"])), **(more or {})}, **sense)
    return model, lambda p: p | {"longest": p["cycle"] * spread(rng, 20, 3000)}


def linear_price(rng):
    """The price is bounded by that at which nothing sells, or demand by a constraint."""
    as_bound = rng.random() < 0.7
    prices = {"p": ("c", "top" if as_bound else None)}
    model, widened = with_cycle(rng, ["a", "b", "c", "h", "K", "theta"], prices, maximize="value")
    model.output(_named("top", lambda m: m.a / m.b))
    if not as_bound:
        model.constraint(lambda m: m.a - m.b * m.p >= 0)

    @model.case("only")
    def value(m):
        held = (pyo.exp(m.theta * m.T) - 1 - m.theta * m.T) / m.theta**2
        return (m.a - m.b * m.p) * (m.p - m.c - (m.h + m.c * m.theta) * held / m.T) - m.K / m.T

    def draw():
        cycle, a, c = spread(rng, 1e-2, 3), spread(rng, 1, 1e7), spread(rng, 1e-3, 1e4)
        h, theta = c * rng.uniform(0.02, 0.2) / cycle, spread(rng, 1e-3, 0.3) / cycle
        b = a / (c * rng.uniform(3, 8))
        return widened({"cycle": cycle, "a": a, "b": b, "c": c, "h": h, "theta": theta, "K": a * h * cycle**2 / 6})

    def best(p):
        def loss(T):
            unit = p.c + (p.h + p.c * p.theta) * T * excess(p.theta * T)
            return p.K / T - np.maximum(p.a - p.b * unit, 0) ** 2 / (4 * p.b)

        return -least(loss, p.cycle * np.geomspace(1e-2, 20, 2000))

    return model, draw, best


def _named(name, function):
    function.__name__ = name
    return function


def elastic_price(rng):
    """Iso-elastic demand, and a credit period."""
    model, widened = with_cycle(rng, ["a", "e", "c", "K", "i", "M"], {"p": ("c", None)}, maximize="value")

    def profit(m, T, p, financed, banked):
        return m.a * p**-m.e * (p - m.c - m.c * m.i * (T / 2 + financed / T - banked / T / 2)) - m.K / T

    model.case("left", lambda m: m.M <= m.T)(lambda m: profit(m, m.T, m.p, (m.T - m.M) ** 2 / 2, m.M**2 / 2))
    model.case("gone", lambda m: m.T <= m.M)(lambda m: profit(m, m.T, m.p, 0, m.T * (m.M - m.T / 2)))

    def draw():
        cycle, c, e = spread(rng, 1e-3, 0.3), spread(rng, 1e-2, 1e3), rng.uniform(1.3, 3.5)
        D, i = spread(rng, 1, 1e6), rng.uniform(0.1, 0.3)
        given = {"a": D * (2 * c) ** e, "e": e, "c": c, "i": i, "K": D * c * i * cycle**2 / 2}
        return widened(given | {"cycle": cycle, "M": cycle * rng.uniform(0.2, 3)})

    def best(m):
        def loss(T):
            financed, early = np.maximum(T - m.M, 0) ** 2 / 2, np.minimum(T, m.M)
            banked = early * (m.M - early / 2)
            unit = m.c * (1 + m.i * (T / 2 + financed / T - banked / T / 2))
            return -profit(m, T, np.maximum(unit * m.e / (m.e - 1), m.c), financed, banked)

        return -least(loss, m.cycle * np.geomspace(1e-2, 20, 2000))

    return model, draw, best


def decay_and_credit(rng):
    """Constant decay in its closed form, which loses its digits where the decay is slight."""
    model, widened = with_cycle(rng, ["D", "h", "K", "theta", "M", "charged", "earned"], minimize="value")

    def held(m, time):
        return m.D * (pyo.exp(m.theta * time) - m.theta * time - 1) / m.theta**2

    @model.case("left", lambda m: m.M <= m.T)
    def left(m):
        return (m.K + m.h * held(m, m.T) + m.charged * held(m, m.T - m.M) - m.earned * m.D * m.M**2 / 2) / m.T

    @model.case("gone", lambda m: m.T <= m.M)
    def gone(m):
        return (m.K + m.h * held(m, m.T)) / m.T - m.earned * m.D * (m.M - m.T / 2)

    def draw():
        p = economy(rng)
        p |= {"theta": spread(rng, 1e-6, 3) / p["cycle"], "M": p["cycle"] * rng.uniform(0.1, 1.5)}
        return widened(p | {"charged": p["h"] * rng.uniform(0.2, 2), "earned": p["h"] * rng.uniform(0.05, 0.4)})

    def best(p):
        def cost(T):
            late, early = np.maximum(T - p.M, 0), np.minimum(T, p.M)
            stock = p.h * T**2 * excess(p.theta * T) + p.charged * late**2 * excess(p.theta * late)
            return (p.K + p.D * (stock - p.earned * early * (p.M - early / 2))) / T

        return least(cost, p.cycle * np.geomspace(1e-2, 20, 2000))

    return model, draw, best


def weibull(rng):
    """Growing demand and Weibull decay: as a double integral, as a stock curve, or as an outflow."""
    model, widened = with_cycle(rng, ["D", "h", "K", "g", "alpha", "beta"], minimize="value")
    way = rng.integers(3)

    @model.case("only")
    def value(m):
        def demand(t):
            return m.D * (1 + m.g * t)

        def decay(t):
            return m.alpha * m.beta * t ** (m.beta - 1)

        def level(t):
            return pyo.exp(-m.alpha * t**m.beta) * integral(lambda u: demand(u) * pyo.exp(m.alpha * u**m.beta), t, m.T)

        if way == 0:
            held = integral(level, 0, m.T)
        elif way == 1:
            held = stock_curve(demand, decay, m.T).held(0, m.T)
        else:
            held = stock_curve(outflow=lambda t, stock: demand(t) + decay(t) * stock, until=m.T).held(0, m.T)
        return (m.K + m.h * held) / m.T

    def draw():
        p, beta = economy(rng), rng.uniform(0.55, 4)
        return widened(
            p | {"g": rng.uniform(0, 3) / p["cycle"], "alpha": spread(rng, 0.01, 3) / p["cycle"] ** beta, "beta": beta}
        )

    def best(p):
        def slopes(s, y):
            growth = np.exp(p.alpha * (s * p.cycle) ** p.beta)
            return [1 / growth, (1 + p.g * s * p.cycle) * growth * y[0]]

        path = integrate.solve_ivp(slopes, (0, 1.1), [0, 0], "DOP853", rtol=1e-12, atol=1e-14, dense_output=True).sol
        return least(lambda s: p.K * (1 + 2 * path(s)[1]) / (s * p.cycle), np.geomspace(0.05, 1.1, 300))

    return model, draw, best


def seasonal(rng):
    """Demand in waves, from one in five cycles to sixty in one."""
    model, widened = with_cycle(rng, ["D", "h", "K", "A", "w", "phase"], minimize="value")

    @model.case("only")
    def value(m):
        return (m.K + m.h * integral(lambda t: t * m.D * (1 + m.A * pyo.sin(m.w * t + m.phase)), 0, m.T)) / m.T

    def draw():
        p = economy(rng)
        waves = {"A": rng.uniform(0.1, 0.95), "w": 2 * math.pi * spread(rng, 0.2, 60) / p["cycle"]}
        return widened(p | waves | {"phase": rng.uniform(0, 2 * math.pi)})

    def best(p):
        def cost(T):
            angle = p.w * T + p.phase
            waves = (np.sin(angle) - np.sin(p.phase)) / p.w**2 - T * np.cos(angle) / p.w
            return (p.K + p.h * p.D * (T**2 / 2 + p.A * waves)) / T

        return least(cost, p.cycle * np.geomspace(0.05, 20, 40_000))

    return model, draw, best


DENSITIES = {
    "normal": (
        lambda m, x: pyo.exp(-(((x - m.mu) / (m.cv * m.mu)) ** 2) / 2) / (m.cv * m.mu * math.sqrt(2 * math.pi)),
        lambda cv: stats.norm(1, cv),
    ),
    "lognormal": (
        lambda m, x: pyo.exp(-((pyo.log(x / m.mu) / m.cv) ** 2) / 2) / (x * m.cv * math.sqrt(2 * math.pi)),
        lambda cv: stats.lognorm(cv),
    ),
    "exponential": (lambda m, x: pyo.exp(-x / m.mu) / m.mu, lambda _: stats.expon()),
    "lomax": (lambda m, x: 3.5 / m.mu * (1 + x / m.mu) ** -4.5, lambda _: stats.lomax(3.5)),
}


def newsvendor(rng):
    """Random demand under an integral, whose upper end may be infinite."""
    kind = rng.choice(["normal", "normal", *DENSITIES])
    density, distribution = DENSITIES[kind]
    is_infinite = rng.random() < 0.5
    model = Model(
        "drawn", ["mu", "cv", "over", "under", "most"], {"Q": (0, rng.choice([None, "most"]))}, minimize="value"
    )

    @model.case("only")
    def value(m):
        unsold = integral(lambda x: (m.Q - x) * density(m, x), 0, m.Q)
        if is_infinite:
            return m.over * unsold + m.under * integral(lambda x: (x - m.Q) * density(m, x), m.Q, math.inf)
        return (m.over + m.under) * unsold - m.under * m.Q

    def draw():
        mu, over = spread(rng, 1e-3, 1e7), spread(rng, 1e-4, 1e4)
        given = {"mu": mu, "cv": spread(rng, 0.005, 0.3), "most": mu * spread(rng, 5, 1000)}
        return given | {"over": over, "under": over * spread(rng, 0.2, 20)}

    def best(p):
        law = distribution(p.cv)
        low, high = max(law.ppf(1e-15), 0), law.isf(1e-20)
        share = p.under / (p.over + p.under)
        Q = law.ppf(law.cdf(0) + share * (law.sf(0) if is_infinite else 1))
        unsold = quad(lambda x: (Q - x) * law.pdf(x), low, Q)
        if is_infinite:
            short = quad(lambda u: (math.exp(u) - Q) * law.pdf(math.exp(u)) * math.exp(u), math.log(Q), math.log(high))
            return p.mu * (p.over * unsold + p.under * short)
        return p.mu * ((p.over + p.under) * unsold - p.under * Q)

    return model, draw, best


def reorder_point(rng):
    """(Q, r) with expected shortages."""
    model = Model("drawn", ["D", "h", "K", "mu", "s", "short"], {"Q": (0, None), "r": (0, None)}, minimize="value")
    by_loss = rng.random() < 0.5

    @model.case("only")
    def value(m):
        z = (m.r - m.mu) / m.s
        density = pyo.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
        loss = termlot.normal_loss(z) if by_loss else density - z * (1 - termlot.normal_cdf(z))
        return m.h * (m.Q / 2 + m.r - m.mu) + m.D * (m.K + m.short * m.s * loss) / m.Q

    def draw():
        p = economy(rng)
        mu = p["D"] * p["cycle"] * spread(rng, 0.1, 3)
        return p | {"mu": mu, "s": mu * spread(rng, 0.01, 0.4), "short": p["h"] * p["cycle"] * spread(rng, 10, 1e6)}

    def best(p):
        def cost(r):
            z = (r - p.mu) / p.s
            loss = stats.norm.pdf(z) - z * stats.norm.sf(z)
            return p.h * (r - p.mu) + np.sqrt(2 * p.h * p.D * (p.K + p.short * p.s * loss))

        return least(cost, np.linspace(0, p.mu + 9 * p.s, 4000))

    return model, draw, best


def stock_sells(rng):
    """Demand that grows with a power of the stock on display."""
    model, widened = with_cycle(rng, ["a", "beta", "h", "K"], minimize="value")

    @model.case("only")
    def value(m):
        return (m.K + m.h * stock_curve(outflow=lambda t, stock: m.a * stock**m.beta, until=m.T).held(0, m.T)) / m.T

    def draw():
        p, beta = economy(rng), rng.uniform(0.05, 0.7)
        return widened(p | {"beta": beta, "a": p["D"] / (p["D"] * p["cycle"]) ** beta})

    def best(p):
        def cost(T):
            Q = (p.a * (1 - p.beta) * T) ** (1 / (1 - p.beta))
            return (p.K + p.h * Q ** (2 - p.beta) / (p.a * (2 - p.beta))) / T

        return least(cost, p.cycle * np.geomspace(1e-2, 20, 2000))

    return model, draw, best


def partial_backlog(rng):
    """Customers wait less gladly the longer it takes. Discounted, and with a rented store beyond W, which is a kink."""
    names = ["D", "h", "K", "b", "delta", "W", "rent"]
    model = Model("drawn", names, {"T1": (0, None), "S": (0, "patience")}, minimize="value")
    model.output(_named("patience", lambda m: 1 / m.delta))

    @model.case("only")
    def value(m):
        waited = integral(lambda t: m.D * t * pyo.exp(-m.delta * t), 0, m.S)
        beyond = (m.D * m.T1 - m.W + abs(m.D * m.T1 - m.W)) / 2
        return (m.K + m.h * m.D * m.T1**2 / 2 + m.b * waited + m.rent * beyond) / (m.T1 + m.S)

    def draw():
        p = economy(rng)
        p |= {"b": p["h"] * spread(rng, 1, 20), "delta": spread(rng, 0.01, 0.5) / p["cycle"]}
        return p | {
            "W": p["D"] * p["cycle"] * rng.uniform(0.3, 1.2),
            "rent": p["h"] * p["cycle"] * spread(rng, 0.03, 3),
        }

    def best(p):
        def cost(T1, S):
            waited = p.D * S**2 * np.exp(-p.delta * S) * excess(p.delta * S)
            return (p.K + p.h * p.D * T1**2 / 2 + p.b * waited + p.rent * np.maximum(p.D * T1 - p.W, 0)) / (T1 + S)

        def at(T1):
            return least(lambda S: cost(T1, S), np.geomspace(1e-4 * p.cycle, 1 / p.delta, 200))

        return min(at(p.W / p.D), least(at, p.cycle * np.geomspace(0.05, 3, 25), vectorised=False))

    return model, draw, best


def shipments(rng):
    """A vendor makes a whole number of shipments in one run."""
    ends = (1, rng.choice([None, 1000]))
    model = Model("drawn", ["D", "K", "S", "h", "hv"], {"q": (0, None), "n": ends}, integers=["n"], minimize="value")
    model.case("only")(lambda m: m.D * (m.S / m.n + m.K) / m.q + m.q * (m.h + m.hv * (m.n - 1)) / 2)

    def draw():
        p = economy(rng)
        return p | {"S": p["K"] * spread(rng, 0.1, 1000), "hv": p["h"] * rng.uniform(0.1, 0.9)}

    def best(p):
        n = np.arange(1, 1001)
        return np.sqrt(2 * p.D * (p.S / n + p.K) * (p.h + p.hv * (n - 1))).min()

    return model, draw, best


FAMILIES = [
    *(linear_price, elastic_price, decay_and_credit, weibull, seasonal),
    *(newsvendor, reorder_point, stock_sells, partial_backlog, shipments),
]


def judged(seed, rows=ROWS, prove=False):
    """Return a table with each model's `family`, `status`, `value` and `right` answer, and whether it `is_wrong`."""
    rng = np.random.default_rng(seed)
    family = FAMILIES[seed % len(FAMILIES)]
    model, draw, best = family(rng)
    drawn = [draw() for _ in range(rows)]
    table = model.solve_table(pd.DataFrame(drawn), workers=1, prove=prove, seconds=5 if prove else 60)
    with np.errstate(all="ignore"):
        table["right"] = [best(SimpleNamespace(**row)) for row in drawn]
    is_off = (table["value"] - table["right"]).abs() > RIGHT * table["right"].abs()
    is_wrong = (is_off & (table["status"] == "optimal")) | table["status"].isin(["no_optimum", "infeasible"])
    if prove:
        sign = -1 if model._declared.maximize else 1
        is_wrong |= sign * (table["bound"] - table["right"]) > RIGHT * table["right"].abs()
    return table.assign(family=family.__name__, seed=seed, is_wrong=is_wrong)


def main(count=2000, first_seed=1000, prove=False):
    warnings.simplefilter("ignore")
    counts = collections.defaultdict(collections.Counter)
    for seed in range(first_seed, first_seed + count // ROWS):
        began = time.perf_counter()
        table = judged(seed, prove=prove)
        unanswered = table["status"] != "optimal"
        proved = int(table["proved"].sum()) if prove else 0
        tally = {
            "models": len(table),
            "wrong": table["is_wrong"].sum(),
            "unanswered": unanswered.sum(),
            "proved": proved,
        }
        counts[table["family"][0]].update(tally | {"seconds": round(time.perf_counter() - began)})
        for row in table[table["is_wrong"] | unanswered].itertuples():
            print(seed, row.Index, row.family, row.status, row.value, row.right, row.message, flush=True)
    totals = pd.DataFrame(counts).T
    print(pd.concat([totals, totals.sum().to_frame("all").T]).to_string())


if __name__ == "__main__":
    main(*(int(word) for word in sys.argv[1:] if word.isdigit()), prove="--prove" in sys.argv)
