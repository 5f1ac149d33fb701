"""The integrals behind the stock curve, for a base demand rate of D = 1.

With G(t) = δt + α(t − γ)^β, a unit delivered at 0 is still there at t with the share e^(−G(t)). Everything the model
needs follows from running integrals up to some time x; see `Integrals`.

Where G is a single power, the integrals are power series with positive terms, summed to rounding error. Elsewhere
they come from Gauss–Legendre panels that are graded towards both ends.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import mul, sub, truediv

from pyomo.core import exp

from ....solver.calculus.gauss import panels
from ....solver.calculus.subroutines import Formula, Subroutine
from ...layer.pyomo_types import Expr
from ...layer.quadrature import weighted_sum

MOST_LOSS = 25.0
"""The integrals hold while δx and α(x − γ)^β stay below this: an order e^25 times what is sold."""
_TERMS_BY_REACH = {0.15: 12, 1.2: 20, math.inf: 64}
"""The terms of a series that reach rounding error, up to each G."""


@dataclass(frozen=True)
class Integrals:
    """Running integrals from the delivery to x, with d(t) = k t^(k−1).

    | Attribute | Formula | Meaning |
    |---|---|---|
    | `loss` | G(x) | the exponent of what is lost up to x |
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
        """Append a stretch whose integrals were taken as if nothing had been lost before it.

        Within it, e^G is larger by this stretch's e^G(x), and A starts from this stretch's A(x).
        """
        growth = exp(self.loss)
        return Integrals(
            loss=self.loss + later.loss,
            needed=self.needed + growth * later.needed,
            stay=self.stay + later.stay / growth,
            held=self.held + self.stay * growth * later.needed + later.held,
            stay_moment=self.stay_moment + later.stay_moment / growth,
            held_moment=self.held_moment + self.stay_moment * growth * later.needed + later.held_moment,
        )


def lossless(x: Expr, shape: Expr) -> Integrals:
    """Return the integrals for G = 0: needed = x^k, stay = x, held = k x^(k+1) / (k+1)."""
    sold = x**shape
    return Integrals(loss=0, needed=sold, stay=x, held=shape / (shape + 1) * sold * x)


@functools.cache
def single_power(moments: bool) -> Subroutine:
    """Return the subroutine that gives the `Integrals` by `_series`. Its reach is G."""
    versions: dict[float, Formula] = {}
    for reach, term_count in _TERMS_BY_REACH.items():
        versions[reach] = functools.partial(_series, moments=moments, term_count=term_count)
    return Subroutine(_result_count(moments), versions)


@functools.cache
def by_quadrature(moments: bool) -> Subroutine:
    """Return the subroutine that gives the `Integrals` by `_quadrature`."""
    only_version = functools.partial(_quadrature, moments=moments)
    return Subroutine(_result_count(moments), {math.inf: only_version})


def _result_count(moments: bool) -> int:
    """Count a subroutine's results: the fields of `Integrals` in their order, with or without the last two."""
    return 6 if moments else 4


def _powers_of_time(moments: bool) -> list[int]:
    """List the j of ∫ t^j e^(−G): 0 for `stay` and `held`, and 1 for their moments."""
    return [0, 1] if moments else [0]


def _polynomial(z: Expr, coefficients: list[Expr]) -> Expr:
    """Return Σ cₙ zⁿ, by Horner's rule."""
    total = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = coefficient + z * total
    return total


def _termwise(operation: Callable[[Expr, Expr], Expr], left: list[Expr], right: list[Expr]) -> list[Expr]:
    """Combine two lists of the same length, term by term."""
    return [operation(a, b) for a, b in zip(left, right, strict=True)]


def _series(x: Expr, shape: Expr, scale: Expr, power: Expr, moments: bool, term_count: int) -> list[Expr]:
    """Return the `Integrals` for G = z = scale · x^β, by the series of the incomplete gamma function.

    With cₙ = βⁿ / Π(j + 1 + iβ) over i ≤ n, and j = 1 for the moments and 0 otherwise:

        needed = k x^k Σ zⁿ / (n! (nβ + k))
        stay = x^(j+1) e^(−z) Σ cₙ zⁿ
        held = k x^k x^(j+1) Σ cₙ zⁿ / (nβ + k + j + 1)
    """
    z = scale * x**power
    sold = x**shape
    exponents = [n * power + shape for n in range(term_count)]

    inverse_factorials = [1.0]
    for n in range(1, term_count):
        inverse_factorials.append(inverse_factorials[-1] / n)
    needed_terms = _termwise(truediv, inverse_factorials, exponents)
    needed = sold * shape * _polynomial(z, needed_terms)

    results = [z, needed]
    for j in _powers_of_time(moments):
        stay_terms = [1 / (j + 1)]
        for n in range(1, term_count):
            stay_terms.append(stay_terms[-1] * power / (j + 1 + n * power))
        held_exponents = [exponent + (j + 1) for exponent in exponents]
        held_terms = _termwise(truediv, stay_terms, held_exponents)
        stay = x ** (j + 1) * exp(-z) * _polynomial(z, stay_terms)
        held = shape * sold * x ** (j + 1) * _polynomial(z, held_terms)
        results += [stay, held]
    return results


def _quadrature(
    length: Expr, start: Expr, shape: Expr, effect: Expr, scale: Expr, power: Expr, moments: bool
) -> list[Expr]:
    """Return the `Integrals` for G = δu + αu^β at u = t − start, over `length`.

    The sums run over s = u / length in [0, 1], and are scaled to years at the end. `start`, `shape` and `effect` may
    be the plain numbers 0, 1 and 0.
    """
    from_delivery = type(start) is int
    constant_demand = type(shape) is int
    drawn = effect * length
    decayed = scale * length**power
    # From delivery, d(t) = k length^(k−1) s^(k−1), whose second factor does not change with the decisions.
    demand_scale = shape * length**shape if from_delivery else shape * length

    lost: Expr = 0
    stays: dict[int, Expr] = dict.fromkeys(_powers_of_time(moments), 0)
    helds: dict[int, Expr] = dict.fromkeys(_powers_of_time(moments), 0)
    for panel in panels():
        growth = [exp(drawn * s + decayed * s**power) for s in panel.nodes]
        times = panel.nodes if from_delivery else [start + length * s for s in panel.nodes]
        demand = [time ** (shape - 1) for time in times]
        needed = _termwise(mul, demand, growth)
        # Only what is lost is integrated; the demand itself, which may be infinite at 0, is known exactly.
        lost = lost + weighted_sum(panel.weights, _termwise(sub, needed, demand))
        for j in _powers_of_time(moments):
            kept = _termwise(truediv, [s**j for s in panel.nodes], growth)
            stay_in_panel = [weighted_sum(row, kept) for row in panel.running_weights]
            held_in_panel = weighted_sum(panel.weights, _termwise(mul, needed, stay_in_panel))
            held_before_panel = stays[j] * weighted_sum(panel.weights, needed)
            helds[j] = helds[j] + (held_before_panel + held_in_panel)
            stays[j] = stays[j] + weighted_sum(panel.weights, kept)

    sold = length if constant_demand else (start + length) ** shape - start**shape
    stay = length * stays[0]
    held = demand_scale * length * helds[0]
    results = [drawn + decayed, sold + demand_scale * lost, stay, held]
    if moments:  # t = start + length · s
        stay_moment = start * stay + length**2 * stays[1]
        held_moment = start * held + demand_scale * length**2 * helds[1]
        results += [stay_moment, held_moment]
    return results
