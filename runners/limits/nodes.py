"""The parts into which `search` splits an item's choices.

A *node* is a case with a range for each of its whole numbers and for its order.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, Record
from ...formulations.layer.table import Named, Range
from .pool import Options, kept_outputs

_ROUNDING = 1e-7
"""A value that is this many steps below a whole multiple counts as that multiple."""
_AT_END = 1e-6
"""A value within this share of itself from an end of its range is at that end."""

NodeRow = Any
"""One row of `Nodes`: the same fields, with a single value in each."""


@dataclass
class Nodes(Record):
    """A row for each node.

    `floors` has a column for each cut: the least that any policy in the node comes to under that cut's weights.
    `at` are the latest decisions, and NaN until there are any.
    """

    options: Options
    ranges: tuple[Range, ...]
    floors: Array
    at: Named

    @classmethod
    def fresh(cls, options: Options, ranges: tuple[Range, ...]) -> "Nodes":
        """Make nodes that are yet to be solved."""
        unknown = {name: np.full(len(options), np.nan) for name in kept_outputs(options.cases)}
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


def split_node(node: NodeRow, reached: Mapping[str, float], stranded: bool) -> Split:
    """Split a node around the decisions that the joint NLP `reached`.

    The first whole number that is open is split. Without one, the last range is cut in two if the item is `stranded`:
    if no price leads it to what the NLP gave it.
    """
    for place, bounds in enumerate(node.ranges):
        if bounds.step and bounds.lower < bounds.upper:
            return Split(place, _around_whole(reached[bounds.name], bounds.lower, bounds.upper, bounds.step))

    place = len(node.ranges) - 1
    bounds = node.ranges[place]
    value = reached[bounds.name]
    margin = _AT_END * abs(value)
    if not bounds.lower + margin < value < bounds.upper - margin:
        value = (value + node.at[bounds.name]) / 2  # halfway to what the item chose at the prices
    if stranded and bounds.lower < value < bounds.upper:
        return Split(place, [Interval(bounds.lower, value), Interval(value, bounds.upper)])
    return Split(place, [])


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
