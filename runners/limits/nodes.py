"""The parts into which `search` splits an item's choices.

A *node* is a case with a range for each of its whole numbers and other decisions. Where a node is found to hold two
valleys, it is cut on the ridge between them, so that each valley becomes a choice of its own.
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, Record
from ...formulations.layer.table import Named, Range
from .pool import Measures, Options, kept_outputs

_ROUNDING = 1e-7
"""A value that is this many steps below a whole multiple counts as that multiple."""
_AT_END = 1e-6
"""A value within this share of itself from an end of its range is at that end."""
_WAY = np.linspace(0, 1, 33)[:, None]
"""The shares of the way from one valley to another at which the ridge is sought."""
_FURTHEST = 1e3
"""The ridge is sought within this factor of the first valley."""
_NEAR_START = 0.1
"""A ridge within this share of the way is none: the way leads downhill from its start."""

NodeRow = Any
"""One row of `Nodes`: the same fields, with a single value in each."""


@dataclass
class Nodes(Record):
    """A row for each node.

    `floors` has a column for each cut: the least that any policy in the node comes to under that cut's weights.
    `at` has the decisions of that policy, likewise [node, cut]; they are NaN where none was found.
    """

    options: Options
    ranges: tuple[Range, ...]
    floors: Array
    at: Named

    @classmethod
    def fresh(cls, options: Options, ranges: tuple[Range, ...]) -> "Nodes":
        """Make nodes that are yet to be solved."""
        unknown = {name: np.zeros((len(options), 0)) for name in kept_outputs(options.cases)}
        return cls(options, ranges, np.zeros((len(options), 0)), unknown)

    @property
    def owner(self) -> Array:
        """The position of each node's item."""
        return self.options.cases.owner

    @property
    def bounded(self) -> Options:
        """The cases within the nodes' ranges."""
        return self.options.within(*self.ranges)

    @property
    def closed(self) -> Array:
        """Marks the nodes that leave no whole number open."""
        settled = [(bounds.step == 0) | (bounds.lower == bounds.upper) for bounds in self.ranges]
        return np.asarray(np.all(settled, axis=0))


class Interval(NamedTuple):
    """The ends of one part of a range."""

    low: float
    high: float


class Split(NamedTuple):
    """The place of one of a node's ranges, and the parts into which it falls; none if the node stays whole."""

    place: int
    parts: list[Interval]


class Crossing(NamedTuple):
    """Where an item's node is to be cut: the place of one of its ranges, and values in it."""

    place: int
    values: list[float]


def crossings(measures: Measures, nodes: Nodes, weights: Array, here: Named, there: Named) -> list[Crossing]:
    """Find where to cut each node, to part the decisions `here` from those `there`, which are better at `weights`.

    That is on the ridge between them, in the range in which they differ most. Without a ridge, it is here and halfway.
    """
    count = len(nodes)
    way = {name: _way_between(here[name], there[name]) for name in here}
    stops = measures.evaluate(
        nodes.options.take(np.tile(np.arange(count), len(_WAY))), {name: each.ravel() for name, each in way.items()}
    )
    heights = np.nan_to_num(stops.values @ weights, nan=-np.inf).reshape(-1, count)
    ridges = heights[:-1].argmax(axis=0)

    distances = []
    for bounds in nodes.ranges:
        start, end = here[bounds.name], there[bounds.name]
        distance = np.nan_to_num(np.abs(end - start) / (np.abs(end) + np.abs(start)))
        distances.append(np.where(bounds.step > 0, -1, distance))
    found = []
    for node, place in enumerate(np.argmax(distances, axis=0).tolist()):
        values = way[nodes.ranges[place].name][:, node]
        has_ridge = _WAY[ridges[node], 0] > _NEAR_START
        found.append(Crossing(place, [values[ridges[node]]] if has_ridge else [values[0], values[len(_WAY) // 2]]))
    return found


def _way_between(start: Array, end: Array) -> Array:
    """Return stops from `start` to `end`, [stop, node]. Where both have one sign, the steps are equal factors.

    The way ends early if its end is so far off that the ridge would lie within its first step.
    """
    factor = np.clip(end / start, 1 / _FURTHEST, _FURTHEST)
    return np.where(np.sign(start) * np.sign(end) > 0, start * factor**_WAY, start + _WAY * (end - start))


def split_node(node: NodeRow, reached: Mapping[str, float], crossing: Crossing | None) -> Split:
    """Split a node's first open whole number around what the joint NLP `reached`; without one, at the `crossing`."""
    for place, bounds in enumerate(node.ranges):
        if bounds.step and bounds.lower < bounds.upper:
            return Split(place, _around_whole(reached[bounds.name], bounds.lower, bounds.upper, bounds.step))
    if crossing is None:
        return Split(0, [])

    bounds = node.ranges[crossing.place]
    inside = {value for value in crossing.values if bounds.lower < value - _AT_END * abs(value)}
    inside = {value for value in inside if value + _AT_END * abs(value) < bounds.upper}
    ends = [bounds.lower, *sorted(inside), bounds.upper] if inside else []
    return Split(crossing.place, [Interval(low, high) for low, high in itertools.pairwise(ends)])


def _around_whole(value: float, low: float, high: float, step: float) -> list[Interval]:
    """Split a range into the two whole multiples next to `value`, each by itself, and those below and above them."""
    below = np.floor(value / step + _ROUNDING)
    candidates = [
        Interval(low, (below - 1) * step),
        Interval((below + 2) * step, high),
        Interval(below * step, below * step),
        Interval((below + 1) * step, (below + 1) * step),
    ]
    noise = 1e-9 * (abs(value) + step)
    parts = []
    for part in candidates:
        is_within_range = low - noise <= part.low and part.high <= high + noise
        if not (is_within_range and part.low <= part.high + noise):
            continue
        holds_one_multiple = part.low > low and part.high < part.low + step / 2
        parts.append(Interval(part.low, part.low) if holds_one_multiple else part)
    return parts
