"""The integrals behind the stock curve, for a base demand rate of D = 1.

With G(t) = δt + α(t − γ)^β, a unit delivered at 0 is still there at t with the share e^(−G(t)). Everything the model
needs follows from running integrals up to some time x; see `Integrals`.

Where G is a single power, the integrals are power series with positive terms, summed to rounding error. Elsewhere
they come from Gauss–Legendre panels that are graded towards both ends.
"""

import functools
import itertools
import math
from dataclasses import dataclass

from pyomo.core import exp

from ....subroutines import Subroutine
from ...layer.quadrature import Expr, panels, weighted

MOST_LOSS = 25.0
"""The integrals hold while δx and α(x − γ)^β stay below this: an order e^25 times what is sold."""
_TERMS = {0.15: 12, 1.2: 20, math.inf: 64}
"""The terms of a series that reach rounding error, up to each G."""


@dataclass(frozen=True)
class Integrals:
    """Running integrals from the delivery to x, with d(t) = k t^(k−1).

    | Attribute | Formula | Meaning |
    |---|---|---|
    | `loss` | G(x) | |
    | `needed` | ∫ d e^G | units to order for the demand up to x |
    | `stay` | A(x) = ∫ e^(−G) | years that a spare unit is expected to spend in stock up to x |
    | `held` | ∫ d e^G A | unit-years that the needed units spend in stock |
    | `stay_moment`, `held_moment` | the same with t e^(−G) | for interest on sales that the stock itself draws |
    """

    loss: Expr
    needed: Expr
    stay: Expr
    held: Expr
    stay_moment: Expr = 0
    held_moment: Expr = 0

    def then(self, later: "Integrals") -> "Integrals":
        """Append a stretch whose integrals were taken as if nothing had been lost before it."""
        growth = exp(self.loss)
        return Integrals(
            self.loss + later.loss,
            self.needed + growth * later.needed,
            self.stay + later.stay / growth,
            self.held + self.stay * growth * later.needed + later.held,
            self.stay_moment + later.stay_moment / growth,
            self.held_moment + self.stay_moment * growth * later.needed + later.held_moment,
        )


def lossless(x: Expr, shape: Expr) -> Integrals:
    """G = 0: needed = x^k, held = k x^(k+1) / (k+1)."""
    sold = x**shape
    return Integrals(0, sold, x, shape / (shape + 1) * sold * x)


def _polynomial(z: Expr, coefficients: list[Expr]) -> Expr:
    return functools.reduce(lambda tail, coefficient: coefficient + z * tail, reversed(coefficients))


def _series(x: Expr, shape: Expr, scale: Expr, power: Expr, moments: bool, count: int) -> list[Expr]:
    """G = z = scale · x^β, by the series of the incomplete gamma function.

    needed = x^k Σ k zⁿ / (n! (nβ + k)), and ∫ t^j e^(−G) = x^(j+1) e^(−z) Σ cₙ zⁿ with cₙ = βⁿ / Π(j + 1 + iβ), i ≤ n.
    """
    z, sold = scale * x**power, x**shape
    spread = [n * power + shape for n in range(count)]
    inverse_factorials = itertools.accumulate(range(1, count), lambda previous, n: previous / n, initial=1.0)
    needed = sold * shape * _polynomial(z, [c / s for c, s in zip(inverse_factorials, spread, strict=True)])
    parts = []
    for j in range(1 + moments):
        terms = [1 / (j + 1)]
        for n in range(1, count):
            terms.append(terms[-1] * power / (j + 1 + n * power))
        held = _polynomial(z, [term / (s + (j + 1)) for term, s in zip(terms, spread, strict=True)])
        parts += [x ** (j + 1) * exp(-z) * _polynomial(z, terms), shape * sold * x ** (j + 1) * held]
    return [z, needed, *parts]


def _quadrature(
    length: Expr, start: Expr, shape: Expr, effect: Expr, scale: Expr, power: Expr, moments: bool
) -> list[Expr]:
    """G = δu + αu^β at u = t − start, over `length`. `start`, `shape` and `effect` may be the numbers 0, 1 and 0."""
    drawn, decayed = effect * length, scale * length**power
    from_delivery = type(start) is int
    # From delivery, d(t) = k length^(k−1) s^(k−1), whose second factor does not change with the decisions.
    outer = shape * length**shape if from_delivery else shape * length
    extra: Expr = 0
    stays: list[Expr] = [0] * (1 + moments)
    helds: list[Expr] = [0] * (1 + moments)
    for nodes, weights, running in panels():
        growth = [exp(drawn * s + decayed * s**power) for s in nodes]
        demand = [(s if from_delivery else start + length * s) ** (shape - 1) for s in nodes]
        needed = [d * g for d, g in zip(demand, growth, strict=True)]
        # Only what is lost is integrated; the demand itself, which may be infinite at 0, is known exactly.
        extra = extra + weighted(weights, [n - d for n, d in zip(needed, demand, strict=True)])
        for j in range(1 + moments):
            kept = [s**j / g for s, g in zip(nodes, growth, strict=True)]
            stay = [weighted(row, kept) for row in running]
            within = weighted(weights, [n * a for n, a in zip(needed, stay, strict=True)])
            helds[j] = helds[j] + (stays[j] * weighted(weights, needed) + within)
            stays[j] = stays[j] + weighted(weights, kept)
    parts = [length * stays[0], outer * length * helds[0]]
    if moments:
        parts += [start * parts[0] + length**2 * stays[1], start * parts[1] + outer * length**2 * helds[1]]
    sold = length if type(shape) is int else (start + length) ** shape - start**shape
    return [drawn + decayed, sold + outer * extra, *parts]


@functools.cache
def single_power(moments: bool) -> Subroutine:
    """The `Integrals` by `_series`, whose reach is G."""
    versions = {reach: functools.partial(_series, moments=moments, count=count) for reach, count in _TERMS.items()}
    return Subroutine(6 if moments else 4, dict(versions))


@functools.cache
def by_quadrature(moments: bool) -> Subroutine:
    """The `Integrals` by `_quadrature`."""
    return Subroutine(6 if moments else 4, {math.inf: functools.partial(_quadrature, moments=moments)})
