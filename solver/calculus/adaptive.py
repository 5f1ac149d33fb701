"""The values of integrals and stock curves at many points, by steps that get shorter until the results agree.

An integral is the trapezoid rule after a change of variable that flattens both ends: t = tanh(½π sinh u) for a finite
range (Takahasi and Mori, 1974), and t = e^u for an infinite one. Arrays are [point], or [node, point].
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .operations import Integral, Stock
from .rules import Function, Numbers, Tableau, any_stock, linear_stock

_AGREED = 1e-9
_NEGLIGIBLE = 1e-13
MASS_SHARES = (_NEGLIGIBLE, 0.25, 0.5, 0.75, 1 - _NEGLIGIBLE)
_VALUES_AT_ONCE = 60_000
_FINITE_REACH = 4.0
_SMALLEST_LOG, _LARGEST_LOG = -64, 96
"""An infinite range is followed from 1e-28 to 1e41."""
THOROUGH = (128, 512, 2048, 8192)
QUICK = (24, 128, 512, 2048)
NESTED = (12, 48, 192)
"""The nodes to a unit of u in each try. A narrow peak is only seen if the first has a node on its slopes."""
_TAIL_THINNING = 6
"""An infinite range is 20 times as long in u, and has so many times fewer nodes to a unit of it."""

Integrands = Callable[[Array], Sequence[Function]]
"""Gives an operation's integrands for some of the points."""


class Found(NamedTuple):
    """Each point's `value`, and how far it may be off.

    For an integral, `marks` [share, point] are the times below which the `MASS_SHARES` of ∫ |f| lie, or NaN.
    """

    value: Array
    doubt: Array
    marks: Array


class _Samples(NamedTuple):
    """Rising `times`, their `weights`, and which of them belong to the rule with half as many nodes."""

    times: Array
    weights: Array
    is_coarse: Array


def _finite_samples(low: Array, high: Array, density: int) -> _Samples:
    u = np.arange(-_FINITE_REACH * density, _FINITE_REACH * density + 1)[:, None] / density
    from_nearer_end = 1 / (1 + np.exp(np.pi * np.sinh(np.abs(u))))
    length = high - low
    times = np.where(u < 0, low + length * from_nearer_end, high - length * from_nearer_end)
    weights = length * (np.pi * np.cosh(u) * from_nearer_end * (1 - from_nearer_end) / density)
    return _Samples(times, weights, np.arange(len(u)) % 2 == 0)


def _tail_samples(end: Array, direction: int, density: int) -> _Samples:
    density = max(density // _TAIL_THINNING, 4)
    distances = np.exp(np.arange(_SMALLEST_LOG * density, _LARGEST_LOG * density + 1) / density)[::direction, None]
    weights = np.broadcast_to(distances / density, (len(distances), len(end)))
    return _Samples(end + direction * distances, weights, np.arange(len(distances)) % 2 == 0)


def _samples(integral: Integral, low: Array, high: Array, density: int) -> _Samples:
    """Return the nodes of a range. An infinite one is cut at 0, where a narrow peak is best seen from."""
    if not integral.is_infinite:
        return _finite_samples(low, high, density)
    cut = np.clip(0, low, high)
    below = _tail_samples(cut, -1, density) if integral.open_below else _finite_samples(low, cut, density)
    above = _tail_samples(cut, 1, density) if integral.open_above else _finite_samples(cut, high, density)
    return _Samples(*map(np.concatenate, zip(below, above, strict=True)))


def _one_try(integral: Integral, function: Function, low: Array, high: Array, density: int, with_marks: bool) -> Found:
    times, weights, is_coarse = _samples(integral, low, high, density)
    terms = function(times) * weights
    if not np.isfinite(terms).all():
        terms = _without_harmless_gaps(terms, (times == low) | (times == high) | (weights == 0))
    value = terms.sum(axis=0)
    sizes = np.abs(terms)
    mass = sizes.sum(axis=0)
    doubt = np.abs(value - 2 * (is_coarse @ terms))
    doubt = np.where(doubt <= _AGREED * mass, 0.0, doubt)
    if density in (QUICK[0], THOROUGH[0]):  # which may have stepped over a narrow peak
        doubt = np.where((mass == 0) & (low != high), np.inf, doubt)
    never_fades = sizes[0] + sizes[-1] > _AGREED * mass
    value = np.where(never_fades, np.nan, value)

    marks = np.full((len(MASS_SHARES), len(value)), np.nan)
    if with_marks:
        so_far = sizes.cumsum(axis=0) / mass
        nodes = np.array([(so_far < share).sum(axis=0) for share in MASS_SHARES]).clip(max=len(times) - 1)
        marks = np.where(mass > 0, np.take_along_axis(times, nodes, axis=0), np.nan)
    return Found(value, doubt, marks)


def _without_harmless_gaps(terms: Array, on_an_end: Array) -> Array:
    """Put 0 for terms without a value, such as ∞ · 0, that lie on an end or beyond where the integrand has faded."""
    terms = np.where(on_an_end & ~np.isfinite(terms), 0.0, terms)
    is_known = np.isfinite(terms)
    sizes = np.where(is_known, np.abs(terms), 0.0)
    matters = sizes > _NEGLIGIBLE * sizes.sum(axis=0)
    for order in (slice(None), slice(None, None, -1)):
        nothing_further_out = ~np.logical_or.accumulate(matters[order])
        has_faded = nothing_further_out & is_known[order] & (sizes[order] > 0)
        is_beyond = np.logical_or.accumulate(has_faded[::-1])[::-1]
        terms[order][is_beyond & ~is_known[order]] = 0.0
    return terms


def integrate(
    integral: Integral, integrands: Integrands, low: Array, high: Array, tries: Sequence[int], with_marks: bool
) -> Found:
    """Return an integral at each point. One whose integrand never fades, or has no value, is NaN."""
    count = len(low)
    found = Found(np.zeros(count), np.zeros(count), np.full((len(MASS_SHARES), count), np.nan))
    unsettled = np.arange(count)
    for density in tries:
        node_count = 2 * _FINITE_REACH * density * (5 if integral.is_infinite else 1)
        at_once = max(int(_VALUES_AT_ONCE / node_count), 1)
        for first in range(0, len(unsettled), at_once):
            points = unsettled[first : first + at_once]
            part = _one_try(integral, integrands(points)[0], low[points], high[points], density, with_marks)
            for whole, values in zip(found, part, strict=True):
                whole[..., points] = values
        unsettled = unsettled[found.doubt[unsettled] > 0]
    return found


@functools.cache
def _eighth_order() -> Tableau:
    from scipy.integrate import DOP853

    return Tableau(DOP853.A, DOP853.B, DOP853.C)


def follow_stock(stock: Stock, integrands: Integrands, ends: Sequence[Array], is_nested: bool) -> Found:
    """Return a stock curve's value at each point, from twice as many steps each time."""
    count = len(ends[0])
    found = Found(np.full(count, np.nan), np.full(count, np.inf), np.full((len(MASS_SHARES), count), np.nan))
    unsettled = np.arange(count)
    is_linear = len(stock.integrands) == 2
    for doubling in range(4 if is_nested else 8 if is_linear else 7):
        pieces = 3 * 2**doubling if is_linear else 2**doubling
        at_once = max(_VALUES_AT_ONCE // (81 * pieces), 1) if is_linear else _VALUES_AT_ONCE
        for first in range(0, len(unsettled), at_once):
            points = unsettled[first : first + at_once]
            functions = integrands(points)
            own_ends = [end[points] for end in ends]
            if is_linear:
                value = linear_stock(stock, functions, own_ends, pieces, Numbers())
            else:
                value = any_stock(stock, functions[0], own_ends, _eighth_order(), 16 * pieces, Numbers())
            doubt = np.abs(value - found.value[points]) if doubling else np.inf
            found.doubt[points] = np.where(doubt <= 10 * _AGREED * np.abs(value), 0.0, doubt)
            found.value[points] = value
        unsettled = unsettled[found.doubt[unsettled] > 0]
    return found
