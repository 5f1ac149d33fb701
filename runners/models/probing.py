"""A declared model at chosen points: lines through its optima, and the edges that those lines cross."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Record, otherwise
from ...formulations.layer.building import build_case
from ...formulations.layer.relations import closed_relations
from ...formulations.layer.table import Named
from ...solver.compile.formulas import Formulas
from ...solver.compile.instructions import Trace
from ...solver.compile.kernel import LOCK
from ...solver.starts.explore import anchors, middle, whole_range
from ..cases.forms import take_rows
from .cases import ModelRows, Sealed
from .rows import Relations

_NEAR_FACTORS = np.geomspace(1e-3, 1e3, 61)[:, None]
"""A line stops at these multiples of its centre's distance from the anchor: ten for each power of ten."""
_EVEN_STOPS = 41
"""Between two finite bounds it also has this many stops, evenly spaced."""
_NEIGHBOURS = np.arange(-8, 9)[:, None]
"""A line of whole numbers also stops this far from its centre and from its anchor."""
_SCATTERED_CENTRES = 4
"""With several decisions each row gets this many more centres, since lines through the optima may miss a fault."""
_SCATTER = 5.0
"""Their distances from the anchor are up to this factor more, or less."""
_HALVINGS = 60
"""Enough to use up the digits of a float."""


@dataclass
class Sample(Record):
    """Points `x`, [point, decision], each for the row `owner`."""

    owner: Array
    x: Array

    def at(self, x: Array) -> "Sample":
        """Return other points for the same rows."""
        return Sample(self.owner, x)

    def first_of_each_row(self) -> "Sample":
        """Return the first point of each row that has any, in the order of the rows."""
        _, first_positions = np.unique(self.owner, return_index=True)
        return self.take(first_positions)


class Lines(NamedTuple):
    """The `points` of some lines, in order, and for each whether it `has_next` on the same line."""

    points: Sample
    has_next: Array


class Edge(NamedTuple):
    """Pairs of points that lie close together, on the two sides of a change."""

    inner: Sample
    outer: Sample


@dataclass(frozen=True)
class _ModelFormulas:
    """Each case's objective and region, the constraints of all cases, and each decision's two ends (NaN if open)."""

    objectives: list[Formulas]
    regions: list[Relations]
    rules: Relations
    ends: Formulas


@functools.lru_cache(maxsize=1)
def _compile(model: Sealed) -> _ModelFormulas:
    """Compile a model's formulas, once for all batches of an audit."""
    declared = model.declared
    with LOCK:
        case_models = [build_case(declared, case) for case in declared.cases]
    any_case = case_models[0]
    ends = []
    for name in declared.decisions:
        variable = any_case.model.component(name)
        ends += [np.nan if end is None else end for end in (variable.lower, variable.upper)]
    return _ModelFormulas(
        objectives=[Formulas([case.model.component(declared.objective)], rewritten=True) for case in case_models],
        regions=[Relations(closed_relations(case.region)) for case in case_models],
        rules=Relations(closed_relations(any_case.rules)),
        ends=Formulas(ends),
    )


class Probe:
    """The formulas of a model, for some rows. A strict relation includes its edge, as it does for the solver.

    `lower` and `upper` are the decisions' bounds, [row, decision]. A case is given by its `place` among the model's.
    """

    def __init__(self, rows: ModelRows) -> None:
        declared = rows.model.declared
        self.rows = rows
        self.names = list(declared.decisions)
        self.is_integer = np.isin(self.names, declared.integers)
        self._formulas = _compile(rows.model)
        shape = (2 * len(self.names), len(rows))
        ends = np.broadcast_to(self._formulas.ends(rows.values), shape).T
        lower = otherwise(ends[:, ::2], -np.inf)
        upper = otherwise(ends[:, 1::2], np.inf)
        self.lower = np.where(self.is_integer, np.ceil(lower), lower)
        self.upper = np.where(self.is_integer, np.floor(upper), upper)

    def _values(self, sample: Sample) -> Named:
        """Return the parameters and the decisions at each point."""
        parameters = take_rows(self.rows.values, sample.owner)
        decisions = dict(zip(self.names, sample.x.T, strict=True))
        return parameters | decisions

    def allows(self, sample: Sample, strict: bool = False) -> Array:
        """Find the points at which the decisions' bounds and the model's constraints hold."""
        below = np.less if strict else np.less_equal
        lower = self.lower[sample.owner]
        upper = self.upper[sample.owner]
        is_between = below(lower, sample.x) & below(sample.x, upper)
        is_fixed = (lower == sample.x) & (sample.x == upper)
        within_bounds = (is_between | is_fixed).all(axis=1)
        return within_bounds & self._formulas.rules.hold(self._values(sample), strict)

    def holds(self, place: int, sample: Sample, strict: bool = False) -> Array:
        """Find the points that lie in one case's own region."""
        region = self._formulas.regions[place]
        return self.rows.applies[sample.owner, place] & region.hold(self._values(sample), strict)

    def in_any_case(self, sample: Sample) -> Array:
        """Find the points that lie in the region of some case."""
        places = range(len(self._formulas.regions))
        return np.any([self.holds(place, sample) for place in places], axis=0)

    def objective(self, place: int, sample: Sample) -> Array:
        """Return one case's objective at each point."""
        formula = self._formulas.objectives[place]
        return formula(self._values(sample))[0]

    def trace(self, place: int, sample: Sample) -> Trace:
        """Return what happens on the way to one case's objective at each point."""
        formula = self._formulas.objectives[place]
        return formula.kernel.trace(formula.arguments(self._values(sample)))

    def clipped(self, sample: Sample) -> Sample:
        """Return the nearest points that are within the bounds, and whole where they must be."""
        x = np.where(self.is_integer, np.round(sample.x), sample.x)
        return sample.at(np.clip(x, self.lower[sample.owner], self.upper[sample.owner]))

    def centres(self, optima: Sample) -> Sample:
        """Return the cases' optima, a point for each row without one, and some points scattered around those."""
        unsolved = np.setdiff1d(np.arange(len(self.rows)), optima.owner)
        stand_ins = Sample(unsolved, middle(self.lower[unsolved], self.upper[unsolved]))
        centres = Sample.join([optima, stand_ins])
        scattered = self._scattered(centres.first_of_each_row())
        return self.clipped(Sample.join([centres, *scattered]))

    def _scattered(self, centres: Sample) -> list[Sample]:
        """Return points around one centre for each row. They are random, but the same in every audit."""
        decision_count = len(self.names)
        if decision_count <= 1:
            return []
        anchor = anchors(self.lower, self.upper)
        # A centre on its anchor has no distance to multiply, so it takes a tenth of the way to the middle.
        fallback = (middle(self.lower, self.upper) - anchor) / 10
        offset = np.where(centres.x != anchor, centres.x - anchor, fallback)
        exponents = np.random.default_rng(0).uniform(-1, 1, (_SCATTERED_CENTRES, decision_count))
        return [centres.at(anchor + offset * factors) for factors in _SCATTER**exponents]

    def lines(self, centres: Sample) -> Lines:
        """Return points along each decision through each centre."""
        parts = []
        has_next = []
        for decision in range(len(self.names)):
            stops = self._stops(centres, decision)
            stop_count = stops.shape[1]
            points = centres.take(np.repeat(np.arange(len(centres)), stop_count))
            points.x[:, decision] = stops.ravel()
            parts.append(self.clipped(points))
            is_not_last = np.arange(stop_count) < stop_count - 1
            has_next.append(np.tile(is_not_last, len(centres)))
        return Lines(Sample.join(parts), np.concatenate(has_next))

    def _stops(self, centres: Sample, decision: int) -> Array:
        """Return the values that one decision takes on the line through each centre, in order, [centre, stop]."""
        here = centres.x[:, decision]
        lower = self.lower[centres.owner, decision]
        upper = self.upper[centres.owner, decision]
        anchor = anchors(lower, upper)
        near = anchor + _NEAR_FACTORS * (here - anchor)
        is_closed = np.isfinite(upper - lower)
        even = np.where(is_closed, np.linspace(lower, upper, _EVEN_STOPS), here)
        stops = [here[None], near, whole_range(lower, upper), even]
        if self.is_integer[decision]:
            stops += [here + _NEIGHBOURS, anchor + _NEIGHBOURS]
        return np.sort(np.vstack(stops), axis=0).T

    def bisect(self, inner: Sample, outer: Sample, classify: Callable[[Sample], Array]) -> Edge:
        """Close in on where the result of `classify` changes between pairs of points."""
        inner_class = classify(inner)
        if not len(inner):
            return Edge(inner, outer)
        for _ in range(_HALVINGS):
            halfway = self.clipped(inner.at((inner.x + outer.x) / 2))
            is_inner = (classify(halfway) == inner_class)[:, None]
            inner = inner.at(np.where(is_inner, halfway.x, inner.x))
            outer = outer.at(np.where(is_inner, outer.x, halfway.x))
        return Edge(inner, outer)

    def beyond(self, edge: Edge, share: float) -> Sample:
        """Return the outer points of an edge, moved further out by a share of their size. Whole numbers stay."""
        x = edge.outer.x
        outwards = np.sign(x - edge.inner.x)
        step = share * np.abs(x) * outwards * ~self.is_integer
        return edge.outer.at(x + step)
