"""Gauss–Legendre rules on [0, 1] that are graded towards the ends, where powers of t are not smooth."""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ...arrays import Array

_PANEL_ENDS = [0, 0.004, 0.03, 0.12, 0.3, 0.52, 0.72, 0.86, 0.95, 1]
"""The panels are narrow near 0, where powers of t are not smooth, and near 1, where an exponential is steepest."""
_NODES_IN_A_PANEL = 9
_NODES_IN_THE_SINGLE_RULE = 40
_NODES_IN_AN_INNER_PIECE = 20
_NODES_IN_THE_SHORT_RULE = 18
SHORT = 0
"""In place of a number of pieces: one piece with fewer nodes, for an integrand that is dear."""


class Panel(NamedTuple):
    """A part of [0, 1] with its own rule: ∫ f over it is Σ weights · f(nodes).

    `running_weights` has a row for each node: the weights that integrate from the panel's start to that node.
    """

    nodes: list[float]
    weights: list[float]
    running_weights: list[list[float]]


@functools.cache
def panels(pieces: int = 1) -> list[Panel]:
    """Return the panels that cover [0, 1], each cut into `pieces`, for integrals whose running value is needed too."""
    roots, weights = legendre.leggauss(_NODES_IN_A_PANEL)
    # A column for each root: the polynomial that is 1 there, and 0 at the others.
    basis = np.linalg.inv(legendre.legvander(roots, _NODES_IN_A_PANEL - 1))
    basis_integrals = legendre.legint(basis, lbnd=-1)

    # The same rule on [0, 1] in place of [−1, 1].
    s = (roots + 1) / 2
    unit_weights = weights / 2
    unit_running_weights = legendre.legval(roots, basis_integrals).T / 2

    all_panels = []
    places = np.arange((len(_PANEL_ENDS) - 1) * pieces + 1) / pieces
    for start, end in itertools.pairwise(np.interp(places, range(len(_PANEL_ENDS)), _PANEL_ENDS).tolist()):
        slope: np.ndarray | float  # dt/ds
        if start == 0:
            # Powers of t are not smooth at 0; t = s⁶ makes them smooth enough.
            nodes = end * s**6
            slope = 6 * end * s**5
        else:
            nodes = start + (end - start) * s
            slope = end - start
        panel_weights = unit_weights * slope
        running_weights = unit_running_weights * slope
        all_panels.append(Panel(nodes.tolist(), panel_weights.tolist(), running_weights.tolist()))
    return all_panels


class Graded(NamedTuple):
    """Places in [0, 1], and their slopes or their weights."""

    shares: Array
    weights: Array


def bent(s: Array) -> Graded:
    """Return t = s g⁴ for g = 6s / (1 + 5s), and dt/ds. It is like s⁵ at 0, and nearly even further on."""
    bend = (6 * s / (1 + 5 * s)) ** 4
    return Graded(s * bend, bend * (1 + 4 / (1 + 5 * s)))


def _plain_rule(count: int) -> Graded:
    roots, weights = legendre.leggauss(count)
    return Graded((roots + 1) / 2, weights / 2)


@functools.cache
def rule_of(pieces: int) -> Graded:
    """Return the nodes and weights for so many equal pieces. The first is graded, and of several the last too."""
    plain = _plain_rule(_NODES_IN_THE_SHORT_RULE if pieces == SHORT else _NODES_IN_THE_SINGLE_RULE)
    shares, slopes = bent(plain.shares)
    first = Graded(shares, slopes * plain.weights)
    if pieces in (SHORT, 1):
        return first
    inner = _plain_rule(_NODES_IN_AN_INNER_PIECE)
    parts = [first, *(Graded(piece + inner.shares, inner.weights) for piece in range(1, pieces - 1))]
    # The last piece is bent only as s², so that its nodes can still be told from the end.
    parts.append(Graded(pieces - plain.shares**2, 2 * plain.shares * plain.weights))
    return Graded(*(np.concatenate(each) / pieces for each in zip(*parts, strict=True)))
