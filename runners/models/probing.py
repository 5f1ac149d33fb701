"""A declared model at chosen points: lines through its optima, and the edges that those lines cross."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record, otherwise
from ...formulations.layer.building import build_case
from ...formulations.layer.relations import settled
from ...formulations.layer.table import Named
from ...solver.compile.kernel import LOCK, Trace
from ...solver.compile.problem import Formulas
from ...solver.starts.explore import anchors, middle, whole_range
from ..cases.forms import taken
from .cases import ModelRows, Sealed
from .rows import Relations

_NEAR = np.geomspace(1e-3, 1e3, 61)[:, None]
_EVEN, _NEIGHBOURS, _SHAKEN, _HALVINGS = 41, np.arange(-8, 9)[:, None], 4, 60


@dataclass
class Sample(Record):
    """Points `x`, each for the row `owner`."""

    owner: Array
    x: Array

    def at(self, x: Array) -> "Sample":
        return Sample(self.owner, x)


class Probe:
    """The formulas of a model, for some rows. A strict relation includes its edge, as it does for the solver."""

    def __init__(self, rows: ModelRows) -> None:
        declared = rows.model.declared
        self.rows, self.names = rows, list(declared.decisions)
        self.whole = np.isin(self.names, declared.integers)
        self._objectives, self._regions, self._rules, ends = _formulas(rows.model)
        sides = np.broadcast_to(ends(rows.values), (2 * len(self.names), len(rows))).T
        lower, upper = otherwise(sides[:, ::2], -np.inf), otherwise(sides[:, 1::2], np.inf)
        self.lower, self.upper = (
            np.where(self.whole, np.ceil(lower), lower),
            np.where(self.whole, np.floor(upper), upper),
        )

    def _values(self, sample: Sample) -> Named:
        return taken(self.rows.values, sample.owner) | dict(zip(self.names, sample.x.T, strict=True))

    def allows(self, sample: Sample, strict: bool = False) -> Array:
        """Where the decisions' bounds and the model's constraints hold."""
        below = np.less if strict else np.less_equal
        lower, upper = self.lower[sample.owner], self.upper[sample.owner]
        within = (below(lower, sample.x) & below(sample.x, upper)) | ((lower == sample.x) & (sample.x == upper))
        return within.all(axis=1) & self._rules.hold(self._values(sample), strict)

    def holds(self, place: int, sample: Sample, strict: bool = False) -> Array:
        """Where the points lie in one case's own region."""
        return self.rows.applies[sample.owner, place] & self._regions[place].hold(self._values(sample), strict)

    def in_any_case(self, sample: Sample) -> Array:
        return np.any([self.holds(place, sample) for place in range(len(self._regions))], axis=0)

    def objective(self, place: int, sample: Sample) -> Array:
        return self._objectives[place](self._values(sample))[0]

    def trace(self, place: int, sample: Sample) -> Trace:
        formulas = self._objectives[place]
        return formulas.kernel.trace(formulas.arguments(self._values(sample)))

    def clipped(self, sample: Sample) -> Sample:
        x = np.where(self.whole, np.round(sample.x), sample.x)
        return sample.at(np.clip(x, self.lower[sample.owner], self.upper[sample.owner]))

    def centres(self, optima: Sample) -> Sample:
        """The cases' optima, a point for each row without one, and some points scattered around those."""
        bare = np.setdiff1d(np.arange(len(self.rows)), optima.owner)
        known = Sample.join([optima, Sample(bare, middle(self.lower[bare], self.upper[bare]))])
        first = known.take(np.unique(known.owner, return_index=True)[1])
        anchor = anchors(self.lower, self.upper)
        offset = np.where(first.x != anchor, first.x - anchor, (middle(self.lower, self.upper) - anchor) / 10)
        factors = 5.0 ** np.random.default_rng(0).uniform(-1, 1, (_SHAKEN * (len(self.names) > 1), len(self.names)))
        return self.clipped(Sample.join([known, *(first.at(anchor + offset * each) for each in factors)]))

    def lines(self, centres: Sample) -> tuple[Sample, Array]:
        """Points along each decision through each centre, in order, and whether the next is on the same line."""
        parts, follows = [], []
        for j in range(len(self.names)):
            here, lower, upper = centres.x[:, j], self.lower[centres.owner, j], self.upper[centres.owner, j]
            anchor, closed = anchors(lower, upper), np.isfinite(upper - lower)
            stops = [here[None], anchor + _NEAR * (here - anchor), whole_range(lower, upper)]
            stops.append(np.where(closed, np.linspace(lower, upper, _EVEN), here))
            stops += [here + _NEIGHBOURS, anchor + _NEIGHBOURS] * bool(self.whole[j])
            along = np.sort(np.vstack(stops), axis=0).T
            line = centres.take(np.repeat(np.arange(len(centres)), along.shape[1]))
            line.x[:, j] = along.ravel()
            parts.append(self.clipped(line))
            follows.append(np.tile(np.arange(along.shape[1]) < along.shape[1] - 1, len(centres)))
        return Sample.join(parts), np.concatenate(follows)

    def bisect(self, first: Sample, second: Sample, kind: Callable[[Sample], Array]) -> tuple[Sample, Sample]:
        """Close in on where `kind` changes between pairs of points."""
        own = kind(first)
        for _ in range(_HALVINGS * bool(len(first))):
            halfway = self.clipped(first.at((first.x + second.x) / 2))
            same = (kind(halfway) == own)[:, None]
            first, second = first.at(np.where(same, halfway.x, first.x)), second.at(np.where(same, second.x, halfway.x))
        return first, second

    def beyond(self, inner: Sample, outer: Sample, share: float) -> Sample:
        """A little further from `inner` than `outer` is; whole numbers stay."""
        return outer.at(outer.x + share * np.abs(outer.x) * np.sign(outer.x - inner.x) * ~self.whole)


@functools.lru_cache(maxsize=1)
def _formulas(model: Sealed) -> tuple[list[Formulas], list[Relations], Relations, Formulas]:
    """Each case's objective and region, the constraints of all cases, and the decisions' ends."""
    declared = model.declared
    with LOCK:
        built = [build_case(declared, case) for case in declared.cases]
    variables = [built[0].model.component(name) for name in declared.decisions]
    ends = [np.nan if end is None else end for variable in variables for end in (variable.lower, variable.upper)]
    objectives = [Formulas([case.model.component(declared.objective)]) for case in built]
    regions = [Relations(settled(case.region)) for case in built]
    return objectives, regions, Relations(settled(built[0].rules)), Formulas(ends)
