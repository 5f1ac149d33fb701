"""The values that stand for an uncertain parameter: a fine rule to check with, and ever longer ones to solve with."""

import functools
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...data.uncertain import Fuzzy, Random, Uncertain, corner_weights, trapezoid_of
from ...errors import InputError
from ...formulations.layer.table import Named

NEGLIGIBLE = 1e-9
"""Values that together have no more probability than this may lie outside the model."""
_SIZES = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48)
_FEW_VALUES = 6
_MOST_VALUES = 200
"""A discrete distribution is summed value by value from the start, or at all, if it has no more than these."""
_WIDEST = 2**18
_TAIL_EDGES = 10.0 ** -np.array([64, 48, 36, 27, 20, 15, 11, 8, 6, 4.5, 3, 2, 1.5, 1, 0.7, 0.5])
_MIDDLE = 0.47
"""Where the two tails meet. It is off the median, so that the two sides of a pole do not cancel."""
_POINTS, _SHARES = np.polynomial.legendre.leggauss(8)
_QUANTILES_RIGHT = 1e-11
_MOST_PIECES = 3000


class Scenarios(NamedTuple):
    """Some parameters' `values` in each scenario, and the scenarios' `weights`, which sum to 1."""

    values: Named
    weights: Array

    @property
    def size(self) -> int:
        return len(self.weights)


def combined(parts: Sequence[Scenarios]) -> Scenarios:
    """Return every combination of independent scenarios. Those of the first part change most slowly."""
    places = np.indices([part.size for part in parts]).reshape(len(parts), -1)
    values = {name: each[at] for part, at in zip(parts, places, strict=True) for name, each in part.values.items()}
    return Scenarios(values, np.prod([part.weights[at] for part, at in zip(parts, places, strict=True)], axis=0))


@dataclass(frozen=True, eq=False)
class Source:
    """One independent source of uncertainty: a random parameter, or all the fuzzy ones.

    `fine` has all its values if it `is_finite`, and else some hundreds that reach far into the tails.
    """

    fine: Scenarios
    is_finite: bool
    random: Random | None = None

    @property
    def names(self) -> list[str]:
        return list(self.fine.values)

    @functools.cached_property
    def rules(self) -> list[Scenarios]:
        """The rules to solve with, from the shortest on. Only `fine` itself needs no check."""
        if self.random is None or (self.is_finite and self.fine.size <= _FEW_VALUES):
            return [self.fine]
        ((name, values),) = self.fine.values.items()
        frozen = self.random.frozen
        rules = []
        with warnings.catch_warnings(action="ignore"):
            is_bounded = np.isfinite(frozen.support()).all()
            for size in (size for size in _SIZES if size < self.fine.size):
                by_moments = [_gauss_rule(values, self.fine.weights, size)]
                by_scores = [] if _is_discrete(frozen) else [_normal_score_rule(frozen, size)]
                rules += by_moments + by_scores if is_bounded else by_scores + by_moments
        usable = [Scenarios({name: nodes}, weights) for nodes, weights in rules if np.isfinite(nodes).all()]
        if _is_discrete(frozen):
            likely = self.fine if self.is_finite else self._kept(self.fine.weights > NEGLIGIBLE**1.5)
            usable += [likely] if likely.size <= _MOST_VALUES else []
        return sorted(usable, key=lambda rule: rule.size)

    def place_of(self, rule: Scenarios) -> int:
        return [each is rule for each in self.rules].index(True)

    def probes(self, count: int) -> Scenarios:
        """Return about so many of its values, from end to end, at which to test the model's conditions."""
        if self.is_finite and self.fine.size <= _MOST_VALUES:
            return self.fine
        weights = self.fine.weights
        places = np.flatnonzero((weights.cumsum() > NEGLIGIBLE) & (weights[::-1].cumsum()[::-1] > NEGLIGIBLE))
        return self._kept(places[np.unique(np.linspace(0, len(places) - 1, count).round().astype(int))])

    def _kept(self, where: Array) -> Scenarios:
        weights = self.fine.weights[where]
        return Scenarios({name: values[where] for name, values in self.fine.values.items()}, weights / weights.sum())

    def far_tails(self) -> Iterator[tuple[Array, Array]]:
        """Yield values ever further out in each tail that has no end, and the logarithm of their density."""
        assert self.random is not None
        frozen = self.random.frozen
        with warnings.catch_warnings(action="ignore"):
            spread = frozen.ppf(0.9) - frozen.ppf(0.1) or 1.0
            tails = []
            for end in filter(math.isinf, frozen.support()):
                steps = math.copysign(spread, end) * np.logspace(0, 30, 61)
                values = self.random.median + (steps.round() if _is_discrete(frozen) else steps)
                tails.append((values, (frozen.logpmf if _is_discrete(frozen) else frozen.logpdf)(values)))
        yield from tails


def sources_of(uncertain: Mapping[str, Uncertain]) -> list[Source]:
    """Return a source for each random parameter, and one for the fuzzy ones, which take each corner together."""
    sources = [_random_source(name, value) for name, value in uncertain.items() if isinstance(value, Random)]
    fuzzy = {name: value for name, value in uncertain.items() if isinstance(value, Fuzzy)}
    if not fuzzy:
        return sources
    weights = np.array([corner_weights(number) for number in fuzzy.values()])
    if not np.allclose(weights, weights[0], rtol=1e-12, atol=0):
        advice = "give them one method, and for the centroid one shape"
        raise InputError(f"the fuzzy parameters {', '.join(fuzzy)} weigh their corners differently; {advice}")
    corners, kind = np.unique([trapezoid_of(number) for number in fuzzy.values()], axis=1, return_inverse=True)
    merged = Scenarios(dict(zip(fuzzy, corners, strict=True)), np.bincount(kind.ravel(), weights[0]))
    return [*sources, Source(merged, is_finite=True)]


@functools.lru_cache(maxsize=64)
def _random_source(name: str, random: Random) -> Source:
    frozen = random.frozen
    with warnings.catch_warnings(action="ignore"):
        values, weights = _discrete_values(frozen, random.median) if _is_discrete(frozen) else _quantiles(frozen)
    usable = np.flatnonzero(np.isfinite(values) & (weights > 0))
    if not abs(weights[usable].sum() - 1) < NEGLIGIBLE:
        raise InputError(f"{name}: {random} is too wide or too rough to be summed; give a simpler distribution")
    order = usable[np.argsort(values[usable])]
    is_finite = _is_discrete(frozen) and bool(np.isfinite(frozen.support()).all())
    return Source(Scenarios({name: values[order]}, weights[order] / weights[order].sum()), is_finite, random)


def _is_discrete(frozen: Any) -> bool:
    return hasattr(frozen.dist, "pmf")


def _discrete_values(frozen: Any, median: float) -> tuple[Array, Array]:
    """Return the values, out to where their probabilities vanish, and those probabilities."""
    low, high = frozen.support()
    if hasattr(frozen.dist, "xk"):  # given as a list of values, and perhaps shifted
        return frozen.dist.xk + float(low - frozen.dist.xk[0]), frozen.dist.pk
    reach = 64
    while True:
        values = median + np.arange(max(-reach, round(max(low - median, -reach))), min(reach, high - median) + 0.5)
        weights = frozen.pmf(values)
        is_whole = weights[(np.abs(values - median) > reach - 0.5)].sum() < _TAIL_EDGES[2]
        if is_whole or reach >= _WIDEST:
            return values, np.where(weights > _TAIL_EDGES[0], weights, 0)
        reach *= 8


def _quantiles(frozen: Any) -> tuple[Array, Array]:
    """Return a composite rule in the logarithm of each tail's probability, split where the quantiles are rough."""
    spread = frozen.ppf(0.9) - frozen.ppf(0.1)
    found = []
    for quantile, end in ((frozen.ppf, _MIDDLE), (frozen.isf, 1 - _MIDDLE)):
        edges = np.log([*_TAIL_EDGES, end])
        left, right = edges[:-1], edges[1:]
        while len(left):
            if len(left) > _MOST_PIECES:
                return np.zeros(0), np.zeros(0)
            middle = left + _MIDDLE * (right - left)
            whole, first, second = (
                _pieces(quantile, *ends) for ends in ((left, right), (left, middle), (middle, right))
            )
            sums = [(values * weights).sum(axis=1) for values, weights in (whole, first, second)]
            is_rough = np.abs(sums[0] - sums[1] - sums[2]) > _QUANTILES_RIGHT * (spread + np.abs(sums[0]))
            is_rough &= right - left > _QUANTILES_RIGHT
            found.append([each[~is_rough].ravel() for each in whole])
            left, right = (
                np.append(one[is_rough], other[is_rough]) for one, other in ((left, middle), (middle, right))
            )
    values, weights = (np.concatenate(each) for each in zip(*found, strict=True))
    return values, weights


def _pieces(quantile: Any, left: Array, right: Array) -> tuple[Array, Array]:
    """Return the values and weights, [piece, point], between logarithms of probabilities."""
    half = (right - left)[:, None] / 2
    probabilities = np.exp(left[:, None] + half * (1 + _POINTS))
    return quantile(probabilities), half * _SHARES * probabilities


def _normal_score_rule(frozen: Any, size: int) -> tuple[Array, Array]:
    """Return Gauss and Hermite's rule, carried over by quantiles. It suits heavy tails, and roots at an end."""
    from scipy.special import ndtr

    scores, weights = np.polynomial.hermite_e.hermegauss(size)
    tail = ndtr(-np.abs(scores))
    return np.where(scores < 0, frozen.ppf(tail), frozen.isf(tail)), weights / weights.sum()


def _gauss_rule(values: Array, weights: Array, size: int) -> tuple[Array, Array]:
    """Return the rule with the same first 2·size moments as a finer one, by Lanczos's method (Golub and Welsch)."""
    mean = weights @ values
    shifted = values - mean
    basis = np.sqrt(weights)[None]
    for _ in range(size - 1):
        following = shifted * basis[-1]
        for _ in range(2):  # once more, for what rounding has left
            following = following - (basis @ following) @ basis
        basis = np.vstack([basis, following / np.linalg.norm(following)])
    jacobi = (basis * shifted) @ basis.T
    if not np.isfinite(jacobi).all():
        return np.full(size, np.nan), np.full(size, np.nan)
    nodes, vectors = np.linalg.eigh(jacobi)
    return np.clip(mean + nodes, values[0], values[-1]), vectors[0] ** 2
