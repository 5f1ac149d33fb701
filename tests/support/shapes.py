"""Three models of other shapes, each with random rows at scales from 1e-3 to 1e6 and its optimum by SciPy."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import integrate, optimize

import termlot


def scales(rng, count):
    return 10 ** rng.uniform(-3, 6, count)


def least(function, low, high):
    """Brent's method, around the best of a grid."""
    grid = np.geomspace(low, high, 60)
    at = int(np.argmin([function(x) for x in grid]))
    ends = np.log(grid[[max(at - 1, 0), min(at + 1, 59)]])
    found = optimize.minimize_scalar(lambda u: function(np.exp(u)), bounds=ends, options={"xatol": 1e-10})
    return found.fun


def shipments():
    """A vendor makes n shipments of q in one run."""
    model = termlot.Model(
        "n", ["D", "S", "A", "hv", "hb"], {"q": (0, None), "n": (1, None)}, integers=["n"], minimize="value"
    )

    def cost(p, q, n):
        return p.D * (p.S / n + p.A) / q + q * (p.hb + p.hv * (n - 1)) / 2

    model.case("always")(lambda m: cost(m, m.q, m.n))

    def rows(rng, count):
        A, hb = scales(rng, count), scales(rng, count)
        S, hv = A * 10 ** rng.uniform(-1, 2.5, count), hb * rng.uniform(0.1, 0.9, count)
        return pd.DataFrame({"D": scales(rng, count), "S": S, "A": A, "hv": hv, "hb": hb})

    return model, rows, lambda p: min(least(lambda q, n=n: cost(p, q, n), 1e-8, 1e12) for n in range(1, 60))


def pricing():
    """Iso-elastic demand, and a credit period."""
    model = termlot.Model("p", ["a", "e", "c", "K", "i", "M"], {"T": (0, None), "p": ("c", None)}, maximize="value")

    def profit(m, T, p, financed, banked):
        demand = m.a * (p / m.c) ** -m.e
        return demand * (p - m.c - m.c * m.i * (T / 2 + financed / T) + p * m.i / 4 * banked / T) - m.K / T

    model.case("left", lambda m: m.M <= m.T)(lambda m: profit(m, m.T, m.p, (m.T - m.M) ** 2 / 2, m.M**2 / 2))
    model.case("gone", lambda m: m.T <= m.M)(lambda m: profit(m, m.T, m.p, 0, m.T * (m.M - m.T / 2)))

    def rows(rng, count):
        a, c, cycle = scales(rng, count), scales(rng, count), 10 ** rng.uniform(-3, -0.7, count)
        given = {"a": a, "e": rng.uniform(1.3, 4, count), "c": c, "K": a * c * 0.03 * cycle**2}
        return pd.DataFrame(given | {"i": rng.uniform(0.1, 0.3, count), "M": cycle * rng.uniform(0.2, 3, count)})

    def best(m):
        def loss(T, p):
            return -profit(m, T, p, max(T - m.M, 0) ** 2 / 2, min(T, m.M) * (m.M - min(T, m.M) / 2))

        def at_best_price(T):
            return optimize.minimize_scalar(lambda u: loss(T, u * m.c), bounds=(1, 9), options={"xatol": 1e-9}).fun

        return -least(at_best_price, 1e-4, 5)

    return model, rows, best


def nested():
    """Growing demand and Weibull decay, as a double integral."""
    model = termlot.Model("i", ["D", "g", "alpha", "beta", "K", "h"], {"T": (0, None)}, minimize="value")

    @model.case("always")
    def cost(m):
        def level(t):
            kept = termlot.integral(lambda u: (1 + m.g * u) * pyo.exp(m.alpha * u**m.beta), t, m.T)
            return m.D * pyo.exp(-m.alpha * t**m.beta) * kept

        return (m.K + m.h * termlot.integral(level, 0, m.T)) / m.T

    def rows(rng, count):
        D, h, cycle, beta = *(scales(rng, count) for _ in range(3)), rng.uniform(0.6, 3, count)
        given = {"D": D, "g": rng.uniform(0, 2, count) / cycle, "alpha": rng.uniform(0, 1, count) / cycle**beta}
        return pd.DataFrame(given | {"beta": beta, "K": D * h * cycle**2 / 2, "h": h})

    def best(p):
        """By an ODE, in units of the plain EOQ's cycle: the stay A = ∫ e^(−G), and held = ∫ d e^G A."""
        unit = (2 * p.K / (p.D * p.h)) ** 0.5

        def slopes(s, y):
            growth = np.exp(p.alpha * (s * unit) ** p.beta)
            return [1 / growth, (1 + p.g * s * unit) * growth * y[0]]

        path = integrate.solve_ivp(slopes, (0, 1.1), [0, 0], "DOP853", rtol=1e-10, atol=1e-12, dense_output=True).sol
        return least(lambda s: p.K * (1 + 2 * path(s)[1]) / (s * unit), 0.05, 1.1)

    return model, rows, best
