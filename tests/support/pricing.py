"""Random models that decide a price, where selling nothing and never ordering is a wide plain beside the optimum.

python tests/support/pricing.py [COUNT [FIRST_SEED]]

A seed picks the demand curve, the bounds, the order of the decisions, and whether customers wait. At any price the
best cycle is an EOQ's, so the independent answer searches the price alone.
"""

import sys

import fading
import numpy as np
import pyomo.environ as pyo
from literature import least, spread

from termlot import Model

_MARKUPS = np.geomspace(1, 4, 500)
# The demand at a price of x times the unit cost, as a share of that at the unit cost, and how steeply it falls.
CURVES = {
    "exponential": lambda x, steep, exp: exp(-steep * (x - 1)),
    "logit": lambda x, steep, exp: 1 / (1 + exp(3 * (steep * (x - 1) - 1))),
    "bell": lambda x, steep, exp: exp(-steep * (x**2 - 1) / 3),
    "iso-elastic": lambda x, steep, exp: x ** -(2 + steep),
    "linear": lambda x, steep, exp: 1 - steep * (x - 1) / 2,
}


def drawn_model(rng, form):
    """Return a model, a function that draws its parameters, and one that gives their optimum."""
    curve = CURVES[form]
    waits = rng.random() < 0.4
    top = "top" if form == "linear" else rng.choice([None, "dearest"])
    ends = {"T": (0, rng.choice([None, "longest"])), "p": (rng.choice(["c", None]) or 0, top)}
    ends |= {"S": (0, None)} if waits else {}
    decisions = {str(name): ends[name] for name in rng.permutation(list(ends))}
    model = Model("drawn", ["D", "c", "h", "b", "K", "steep", "longest", "dearest", "top"], decisions, maximize="value")

    @model.case("only")
    def value(m):
        demand = m.D * curve(m.p / m.c, m.steep, pyo.exp)
        waiting = m.S if waits else 0
        return (m.p - m.c) * demand - (m.K + demand * (m.h * m.T**2 + m.b * waiting**2) / 2) / (m.T + waiting)

    def draw():
        cycle, D, c, steep = spread(rng, 1e-2, 100), spread(rng, 1, 1e6), spread(rng, 0.1, 1e4), spread(rng, 0.4, 5)
        sold = np.maximum(curve(_MARKUPS, steep, np.exp), 0)
        ruinous = c * ((_MARKUPS - 1) * np.sqrt(sold)).max() / cycle  # at this holding cost, none of these pays
        h = ruinous * rng.choice([spread(rng, 0.003, 0.3), rng.uniform(0.3, 0.95)])
        given = {"D": D, "c": c, "steep": steep, "h": h, "b": h * spread(rng, 1, 10), "K": D * h * cycle**2 / 2}
        ends = {"longest": cycle * spread(rng, 100, 1e4), "dearest": c * spread(rng, 20, 1e4)}
        return given | ends | {"top": c * (1 + 2 / steep)}

    def best(p):
        holding = p.h * p.b / (p.h + p.b) if waits else p.h

        def loss(x):
            demand = p.D * np.maximum(curve(x, p.steep, np.exp), 0)
            return np.sqrt(2 * p.K * holding * demand) - p.c * (x - 1) * demand

        return -least(loss, np.geomspace(1, 20, 2000))

    return model, draw, best


def judged(seed, rows=1):
    return fading.compared(seed, list(CURVES)[seed % len(CURVES)], drawn_model, rows)


if __name__ == "__main__":
    fading.main(*map(int, sys.argv[1:]), judged=judged)
