"""The vectors of a fixed rule, and the normal distribution, written out in CasADi's instructions."""

import casadi
import numpy as np

from ...arrays import Array
from ..calculus.normal import ROOT_OF_2, ROOT_OF_2_PI
from ..calculus.rules import Numbers, panel_rule

_TAIL = 4.0
_FRACTION_TERMS = 32
"""Beyond that many deviations, erf has too few digits left, and Laplace's continued fraction needs these terms."""


class CasadiNumbers(Numbers):
    """CasADi's expressions, whose vectors are rows."""

    maths = casadi

    def vector(self, entries: Array) -> casadi.SX:
        return casadi.SX(entries).T

    def total(self, weights: Array, vector: casadi.SX) -> casadi.SX:
        return casadi.mtimes(vector, casadi.SX(weights))

    def running(self, pieces: int, vector: casadi.SX) -> casadi.SX:
        rule = panel_rule(pieces)
        earlier = casadi.SX(0)
        parts = []
        by_panel = casadi.horzsplit(vector, rule.weights_by_panel.shape[1])
        for values, weights, running_weights in zip(by_panel, *rule[1:], strict=True):
            parts.append(earlier + casadi.mtimes(values, casadi.SX(np.ascontiguousarray(running_weights.T))))
            earlier = earlier + self.total(weights, values)
        return casadi.horzcat(*parts)


def _density(z: casadi.SX) -> casadi.SX:
    return casadi.exp(-z * z / 2) / ROOT_OF_2_PI


def _far_tail(z: casadi.SX) -> tuple[casadi.SX, casadi.SX]:
    """Return 1 − Φ(z), and the mean excess over z, for z in the tail."""
    z = casadi.if_else(z > _TAIL, z, _TAIL)
    excess = casadi.SX(0)
    for term in range(_FRACTION_TERMS, 0, -1):
        excess = term / (z + excess)
    return _density(z) / (z + excess), excess


def normal_formula(name: str, z: casadi.SX, with_tails: bool) -> casadi.SX:
    """Return `normal_cdf` or `normal_loss`. Intervals need no formula for the tails, since they hold erf's rounding."""
    if name == "normal_cdf":
        z = -z
    above = (1 - casadi.erf(z / ROOT_OF_2)) / 2
    near = above if name == "normal_cdf" else _density(z) - z * above
    if not with_tails:
        return casadi.fmax(near, 0)
    far_above, excess = _far_tail(z)
    return casadi.if_else(z > _TAIL, far_above if name == "normal_cdf" else far_above * excess, near)
