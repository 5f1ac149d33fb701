"""The efficient points between a model's objective and a second result, by the ε-constraint method.

Each point is the best objective under a cap on the second result, so fronts that are not convex are followed too.
It is then tested the other way round: the best second result at that objective. A cap that does not bind shows a
gap in the front, in which no further cap is tried.
"""

import functools
import itertools
import numbers
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.parameters import ParameterRows, rows_like
from ...data.text.messages import Notice, count, suggest
from ...errors import InputError, NoOptimumError
from ...formulations.layer.building import Goal
from ...formulations.layer.pyomo_types import Block
from ...formulations.layer.slips import Function
from ...formulations.layer.variants import with_goal
from ...solver.loading import require_ipopt
from ..cases.additions import Additions
from ..cases.picking import TIE, raise_for
from ..cases.workers import Workers
from .answers import answer_all, answer_columns
from .cases import Sealed
from .one_row import prepare_valid_row
from .records import Answers
from .rows import prepare

MOST_POINTS = 1000
_ROUNDS = 12
_SAME = 1e-5
"""Two values of the second result are one if they differ by less than this share of its range."""
_GAIN = 1e-3
"""A point gives way to one that ties in one result and gains this share of the other's range. Less is rounding."""


class Frontier(NamedTuple):
    """The `table` of efficient points. `joined` marks those from which the front goes on to the next without a gap."""

    table: pd.DataFrame
    joined: Array
    notices: list[Notice]


@dataclass
class _Point:
    """An answer, with both results as amounts to make least. No other point's `second` is up to `clear_to`."""

    answer: Answers
    first: float
    second: float
    clear_to: float


def _capped(constraints: Function | None, goal: Goal, cap: str, m: Block) -> list[object]:
    own = constraints(m) if constraints else None
    return [*([] if own is None else [own]), goal.sign * getattr(m, goal.name) <= getattr(m, cap)]


class _Seeker:
    """Seeks one `goal` under caps on the `other`."""

    def __init__(self, model: Sealed, row: ParameterRows, additions: Additions, goal: Goal, other: Goal) -> None:
        self._cap = model.declared.free_name("frontier_cap")
        self._model = Sealed(with_goal(model.declared, goal, self._cap), model.seconds)
        self._settings = row.settings(0) | {self._cap: 0.0}
        self._additions = additions
        constraints = additions.constraints.function if additions.constraints else None
        self._with_cap = Additions.of(functools.partial(_capped, constraints, other, self._cap))

    def freely(self) -> Answers:
        """Return the optimum without a cap, or raise the error that says why there is none."""
        answer = self._solve(rows_like(self._settings, 1), self._additions)
        raise_for(answer.status[0], answer.message[0])
        return answer

    def within(self, caps: list[float]) -> list[Answers]:
        rows = rows_like(self._settings, len(caps))
        rows.values[self._cap][:] = caps
        answers = self._solve(rows, self._with_cap)
        return [answers.take(np.array([position])) for position in range(len(caps))]

    def _solve(self, rows: ParameterRows, additions: Additions) -> Answers:
        with Workers() as workers:
            return answer_all(prepare(self._model, rows), rows.faults, workers, additions)


def find_frontier(model: Sealed, row: ParameterRows, additions: Additions, second: Goal, wanted: int) -> Frontier:
    """Return so many efficient points, from the objective's optimum to that of the `second` result."""
    declared = model.declared
    names = [name for name in declared.results if name != declared.objective and name not in declared.lengths]
    if second.name not in names:
        hint = suggest(str(second.name), names) or f"; it has {', '.join(names) or 'none'}"
        raise InputError(f"frontier: {second.name!r} is no output or decision of {declared.name}{hint}")
    if not isinstance(wanted, numbers.Integral) or not 2 <= wanted <= MOST_POINTS:
        raise InputError(f"frontier: points is a whole number from 2 to {MOST_POINTS:,}, not {wanted!r}")
    require_ipopt()
    prepare_valid_row(model, row)

    search = _Search(model, row, additions, second)
    for _ in range(_ROUNDS):
        caps = search.next_caps(wanted - len(search.points))
        if not caps:
            break
        search.try_caps(caps)
    points = _thinned(search.points, wanted)[::-1]

    notices = []
    if len(points) < wanted:
        cause = "were found" if search.next_caps(1) else "exist"
        notices.append(Notice(f"of the {wanted} efficient points that were asked for, only {len(points)} {cause}"))
    if search.failures:
        notices.append(Notice(f"the frontier lacks {count(len(search.failures), 'point')}: {search.failures[0]}"))
    table = pd.DataFrame(answer_columns(model, Answers.join([point.answer for point in points])))
    gaps = [point.second for point in search.points if point.clear_to > point.second + 2 * search.same]
    joined = [not any(low.second <= gap < high.second for gap in gaps) for high, low in itertools.pairwise(points)]
    whole_numbers = table[list(declared.integers)].to_numpy()
    same_whole_numbers = (whole_numbers[1:] == whole_numbers[:-1]).all(axis=1)
    return Frontier(table, np.array(joined, dtype=bool) & same_whole_numbers, notices)


class _Search:
    """The efficient `points` so far, from the least second result on, and the messages of the `failures`."""

    def __init__(self, model: Sealed, row: ParameterRows, additions: Additions, second: Goal) -> None:
        self._goals = first, _ = model.declared.goal, second
        self._for_first = _Seeker(model, row, additions, first, second)
        self._for_second = _Seeker(model, row, additions, second, first)
        self.failures: list[str] = []

        top, bottom = (self._point(seeker.freely()) for seeker in (self._for_first, self._for_second))
        (cheaper,) = self._for_first.within([bottom.second + TIE * abs(bottom.second)])
        if cheaper.planned[0] and not bottom.first - self._point(cheaper).first < _GAIN * (bottom.first - top.first):
            bottom = self._point(cheaper)
        for point, sought, other in ((bottom, second, first), (top, first, second)):
            if not np.isfinite([point.first, point.second]).all():
                raise NoOptimumError(
                    f"the frontier has no end: where {sought.name} is best, {other.name} has no finite value; "
                    f"bound {sought.name} in constraints="
                )
        self._span = top.second - bottom.second
        (top,) = self._strictly_efficient([top])
        self._span = top.second - bottom.second
        self.same = max(_SAME * self._span, 10 * TIE * abs(top.second))
        self.points = [bottom, top] if self._span > self.same else [top]

    def _point(self, answer: Answers) -> _Point:
        first, second = (goal.sign * float(answer.values[goal.name][0]) for goal in self._goals)
        return _Point(answer, first, second, clear_to=second)

    def _strictly_efficient(self, points: list[_Point]) -> list[_Point]:
        """Replace each point at whose objective the second result can be better."""
        rivals = self._for_second.within([point.first + TIE * abs(point.first) for point in points])
        kept = []
        for point, answer in zip(points, rivals, strict=True):
            rival = self._point(answer)
            rival.clear_to = point.clear_to
            kept.append(rival if answer.planned[0] and rival.second < point.second - _GAIN * self._span else point)
        return kept

    def next_caps(self, missing: int) -> list[float]:
        """Spread so many caps evenly over the stretches that may still hold a point."""
        stretches = [
            (low, high) for low, high in itertools.pairwise(self.points) if high.second - low.clear_to > 3 * self.same
        ]
        if not stretches or missing <= 0:
            return []
        lengths = np.array([high.second - low.clear_to for low, high in stretches])
        counts = np.zeros(len(stretches), dtype=int)
        for _ in range(missing):
            counts[np.argmax(lengths / (counts + 1))] += 1
        caps = []
        for (low, high), number in zip(stretches, counts.tolist(), strict=True):
            caps += np.linspace(low.clear_to, high.second, number + 2)[1:-1].tolist()
            if low.clear_to > low.second + self.same:  # a gap begins here, and may reach to the next point
                caps.append(high.second - 2 * self.same)
        return caps

    def try_caps(self, caps: list[float]) -> None:
        found = []
        for cap, answer in zip(caps, self._for_first.within(caps), strict=True):
            if answer.planned[0]:
                found.append(self._point(answer))
                found[-1].clear_to = cap
            else:
                self.failures.append(answer.message[0])
        found = [point for point in found if not self._only_touches(point)]
        if found:
            self.points = self._undominated(self.points + self._strictly_efficient(found))

    def _only_touches(self, new: _Point) -> bool:
        """Say whether a cap just under a point was met exactly. That shows no gap, and is no point worth having."""
        near = 3 * self.same
        return new.clear_to - new.second <= near and any(0 < old.second - new.second < near for old in self.points)

    def _undominated(self, points: list[_Point]) -> list[_Point]:
        """Order the points, and leave out those that repeat another or are no better."""
        kept: list[_Point] = []
        for point in sorted(points, key=lambda point: point.second):
            if not kept or (point.second > kept[-1].second + self.same and point.first < kept[-1].first):
                kept.append(point)
                continue
            clear_to = max(point.clear_to, kept[-1].clear_to)
            if point.first < kept[-1].first and kept[-1] is not self.points[0]:
                kept[-1] = point
            kept[-1].clear_to = clear_to
        return kept


def _thinned(points: list[_Point], wanted: int) -> list[_Point]:
    """Drop the points whose neighbours are nearest, until so many are left. The ends stay."""
    kept = list(points)
    while len(kept) > wanted:
        seconds = np.array([point.second for point in kept])
        del kept[1 + int(np.argmin(seconds[2:] - seconds[:-2]))]
    return kept
