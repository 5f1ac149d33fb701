"""Small models for random and fuzzy parameters and for frontiers, each beside its plain formula."""

import math

import pyomo.environ as pyo
from scipy import optimize

import termlot

GOYAL = {"D": 1000, "K": 200, "h": 2, "c": 20, "Ic": 0.15, "Ie": 0.1}


def decay():
    model = termlot.Model("decay", {"theta": None, "K": 200, "D": 1000}, {"T": (0, None)}, minimize="cost")

    @model.output
    def Q(m):
        return m.D * (pyo.exp(m.theta * m.T) - 1) / m.theta

    @model.case("always")
    def cost(m):
        x = m.theta * m.T
        return (m.K + (2 + 20 * m.theta) * m.D * (pyo.exp(x) - 1 - x) / m.theta**2) / m.T

    return model


def decay_cost(T, theta, K=200, D=1000):
    x = theta * T
    rest = (math.expm1(x) - x) / x**2 if abs(x) > 1e-4 else 1 / 2 + x / 6 + x * x / 24
    return K / T + (2 + 20 * theta) * D * T * rest


def goyal():
    model = termlot.Model("goyal", [*GOYAL, "M"], {"T": (0, None)}, minimize="cost")

    @model.output
    def Q(m):
        return m.D * m.T

    @model.case("financed", when=lambda m: m.M <= m.T)
    def financed(m):
        interest = m.Ic * (m.T - m.M) ** 2 - m.Ie * m.M**2
        return m.K / m.T + m.h * m.Q / 2 + m.c * m.D * interest / (2 * m.T)

    @model.case("sold out", when=lambda m: m.T <= m.M)
    def sold_out(m):
        return m.K / m.T + m.h * m.Q / 2 - m.c * m.D * m.Ie * (m.M - m.T / 2)

    return model


def goyal_cost(T, M):
    interest = (0.15 * (T - M) ** 2 - 0.1 * M**2) / (2 * T) if M <= T else -0.1 * (M - T / 2)
    return 200 / T + 1000 * T + 20000 * interest


def model_of(cost, parameters=(), decisions=None, outputs=None, **keywords):
    """A model with one case, by default in T above 0."""
    model = termlot.Model("small", parameters, decisions or {"T": (0, None)}, minimize="cost", **keywords)
    model.case("always")(cost)
    for name, function in (outputs or {}).items():
        function.__name__ = name
        model.output(function)
    return model


def least(function, low=0.01, high=2):
    found = optimize.minimize_scalar(function, bounds=(low, high), method="bounded", options={"xatol": 1e-10})
    return found.x, found.fun
