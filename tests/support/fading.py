"""Random models in which spending drives a rate towards 0, written in forms that lose their digits there.

python tests/support/fading.py [COUNT [FIRST_SEED]]

A seed picks the form, the way in which the rate falls, the bounds, cost or profit, and the parameters. The independent
answer integrates what the closed form stands for, by a Gauss rule that subtracts nothing.
"""

import collections
import sys
import time
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from literature import RIGHT, economy, least, spread

from termlot import Model, integral

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def held(weight, T):
    """2 ∫₀¹ weight(s T, s) ds, which is 1 at a rate of 0."""
    shares = (_NODES + 1) / 2
    return (_WEIGHTS * weight(np.asarray(T)[..., None] * shares, shares)).sum(axis=-1)


# Each form is 2 / T² times some unit-years: as a paper writes it in the rate r, and as the weight of `held`.
FORMS = {
    "decay": (
        lambda r, T: 2 * (pyo.exp(r * T) - 1 - r * T) / r**2 / T**2,
        lambda r, t, s: (1 - s) * np.exp(r * t),
    ),
    "decay, spread out": (
        lambda r, T: (2 / r**2 * pyo.exp(r * T) - 2 * T / r - 2 / r**2) / T**2,
        lambda r, t, s: (1 - s) * np.exp(r * t),
    ),
    "decay, from the loss": (
        lambda r, T: 2 * ((pyo.exp(r * T) - 1) / r - T) / (r * T**2),
        lambda r, t, s: (1 - s) * np.exp(r * t),
    ),
    "growing demand": (
        lambda r, T: (
            3 * (T**2 * pyo.exp(r * T) / r - 2 * T * pyo.exp(r * T) / r**2 + 2 * (pyo.exp(r * T) - 1) / r**3) / T**3
        ),
        lambda r, t, s: 1.5 * s**2 * np.exp(r * t),
    ),
    "under an integral": (
        lambda r, T: 2 * integral(lambda t: (pyo.exp(r * (T - t)) - 1) / r, 0, T) / T**2,
        lambda r, t, s: (1 - s) * np.exp(r * t),
    ),
    "logarithm": (
        lambda r, T: 2 - 2 * (r * T - pyo.log(1 + r * T)) / (r * T) ** 2,
        lambda r, t, s: 1 - s / (1 + r * t),
    ),
    "power": (
        lambda r, T: 2 * ((1 + r * T) ** 3.5 - 1 - 3.5 * r * T) / (8.75 * r**2 * T**2),
        lambda r, t, s: (1 - s) * (1 + r * t) ** 1.5,
    ),
    "compound": (
        lambda r, T: ((1 + r * T) ** 2.5 - 1) / (2.5 * pyo.log(1 + r * T)),
        lambda r, t, s: 0.5 * (1 + r * t / s) ** (2.5 * s),
    ),
    "unknown to the rewriting": (
        lambda r, T: 2 * (pyo.cosh(r * T) - 1) / (r * T) ** 2,
        lambda r, t, s: (1 - s) * np.cosh(r * t),
    ),
}
# The share of the rate that is left, for an effort in natural units.
FALLS = {
    "exponential": lambda effort, exp: exp(-effort),
    "hyperbolic": lambda effort, exp: 1 / (1 + effort),
    "steep": lambda effort, exp: (1 + effort) ** -3,
}


def drawn_model(rng, form):
    """Return a model, a function that draws its parameters, and one that gives their optimum, or None without one."""
    written, weight = FORMS[form]
    fall = FALLS[rng.choice(list(FALLS))]
    sign = rng.choice([1, -1])
    is_open = rng.random() < 0.5
    is_free = is_open and rng.random() < 0.2  # then more effort is always better
    decisions = {"T": (0, rng.choice([None, "longest"])), "xi": (0, None if is_open else "most")}
    names = ["D", "h", "K", "rate", "a", "price", "takings", "longest", "most"]
    model = Model("drawn", names, decisions, **{"minimize" if sign > 0 else "maximize": "value"})

    @model.case("only")
    def value(m):
        rate = m.rate * fall(m.a * m.xi, pyo.exp)
        cost = m.K / m.T + m.h * m.D * m.T / 2 * written(rate, m.T) + m.price * m.xi
        return cost if sign > 0 else m.takings - cost

    def draw():
        p = economy(rng)
        size = p["K"] / p["cycle"]
        a = spread(rng, 1e-4, 1e2)
        p |= {"rate": spread(rng, 1e-2, 2) / p["cycle"], "a": a, "takings": size * spread(rng, 10, 100)}
        p |= {"price": 0 if is_free else a * size * spread(rng, 1e-7, 0.3)}
        return p | {"longest": p["cycle"] * spread(rng, 5, 300), "most": spread(rng, 10, 1e5) / a}

    def best(p):
        def at(effort):
            rate = p.rate * fall(effort, np.exp)

            def cost(T):
                return p.K / T + p.h * p.D * T / 2 * held(lambda t, s: weight(rate, t, s), T)

            return least(cost, p.cycle * np.geomspace(0.1, 1.5, 12)) + p.price * effort / p.a

        efforts = np.append(0, np.geomspace(1e-3, 1e5 if is_open else p.most * p.a, 25))
        cost = least(at, efforts, vectorised=False)
        return None if is_free else cost if sign > 0 else p.takings - cost

    return model, draw, best


def judged(seed, rows=1):
    *usual, slow = FORMS
    return compared(seed, slow if seed % 41 == 40 else usual[seed % len(usual)], drawn_model, rows)


def compared(seed, form, drawn_model, rows):
    """Return a table with each model's `form`, `status`, `value` and `right` answer, and whether it `is_wrong`."""
    model, draw, best = drawn_model(np.random.default_rng(seed), form)
    drawn = [draw() for _ in range(rows)]
    began = time.process_time()
    table = model.solve_table(pd.DataFrame(drawn), workers=1)
    seconds = time.process_time() - began
    with np.errstate(all="ignore"):
        right = pd.Series([best(SimpleNamespace(**row)) for row in drawn], dtype=float)
    is_right = (table["value"] - right).abs() <= RIGHT * right.abs()
    is_wrong = (table["status"] == "optimal") & ~is_right
    is_wrong |= (table["status"] == "infeasible") | ((table["status"] == "no_optimum") & right.notna())
    return table.assign(form=form, right=right, is_wrong=is_wrong, seconds=seconds / rows)


def main(count=2000, first_seed=1000, judged=judged):
    warnings.simplefilter("ignore")
    counts = collections.defaultdict(collections.Counter)
    for seed in range(first_seed, first_seed + count):
        (row,) = judged(seed).itertuples()
        counts[row.form].update({"models": 1, "wrong": int(row.is_wrong), row.status: 1, "seconds": row.seconds})
        if row.is_wrong or row.status == "failed":
            print(seed, row.form, row.status, row.value, row.right, row.message, flush=True)
    totals = pd.DataFrame(counts).T.fillna(0)
    print(pd.concat([totals, totals.sum().to_frame("all").T]).round().astype(int).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
