"""Look for the usual errors of a case model: jumps, gaps, and cases without an optimum or without a value.

It is a search along lines through the optima, so a finding is sure, and none is not a proof.
"""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.files.tables.parameters import ParameterRows
from ...solver.ipopt.whole_numbers import best_of
from ...solver.loading import require_cyipopt
from ..cases.workers import KILLER, Progress, Workers
from .answers import NO_CASE, Answers, answer_rows, workload
from .cases import ModelRows, Sealed
from .probing import Probe, Sample
from .rows import prepare

_JUMP, _AT_ONCE = 1e-6, 50


@dataclass(frozen=True)
class _Finding:
    """`subject` tells apart the findings of one kind in one row."""

    owner: int
    kind: str
    subject: tuple[int, ...]
    message: str
    x: Array


class _Audit:
    """Some rows, each of which has points on `lines`. `optimum` is each row's objective, or NaN."""

    def __init__(self, rows: ModelRows, optima: Sample, optimum: Array) -> None:
        self.probe, self.model, self.optimum = Probe(rows), rows.model, optimum
        self.centres = self.probe.centres(optima)
        self.lines, self.follows = self.probe.lines(self.centres)
        self.places = range(len(rows.model.declared.cases))
        self.edges = [self._edges(place) for place in self.places]
        self.first_centre = self.centres.x[np.unique(self.centres.owner, return_index=True)[1]]

    def _edges(self, place: int) -> tuple[Sample, Sample]:
        """The last points of a case on the lines, and the first ones outside it."""
        holds = self.probe.holds(place, self.lines)
        at = np.flatnonzero(self.follows & (holds != np.roll(holds, -1)))
        inner, outer = self.lines.take(at + ~holds[at]), self.lines.take(at + holds[at])
        return self.probe.bisect(inner, outer, functools.partial(self.probe.holds, place))

    def _distance(self, sample: Sample) -> Array:
        """From the row's optimum, in powers of e."""
        centre = self.first_centre[sample.owner]
        floor = 1e-3 * (centre == 0)
        return np.abs(np.log((np.abs(sample.x) + floor) / (np.abs(centre) + floor))).sum(axis=1)

    def _nearest(self, sample: Sample) -> list[int]:
        """For each row that has any points, the one nearest its optimum."""
        return best_of(sample.owner, self._distance(sample)).tolist()

    def _where(self, x: Array) -> str:
        return "at " + ", ".join(f"{name} = {value:.7g}" for name, value in zip(self.probe.names, x, strict=True))

    def _shared_points(self, one: int, other: int) -> tuple[Sample, Sample]:
        """Points of one case, and for each the same point in the other, but for rounding."""
        probe, (inner, outer) = self.probe, self.edges[one]
        moderate = self.lines.take(self._distance(self.lines) < 8)  # further out, rounding may swamp a formula
        moderate = moderate.take(probe.holds(one, moderate))
        ours = Sample.join([moderate, inner, inner])
        theirs = Sample.join([moderate, inner, probe.beyond(inner, outer, 1e-12)])
        same = ((ours.x == theirs.x) | ~probe.whole).all(axis=1)
        shared = same & probe.holds(other, theirs) & probe.allows(ours) & probe.allows(theirs)
        return ours.take(shared), theirs.take(shared)

    def jumps(self) -> Iterator[_Finding]:
        declared, names = self.model.declared, self.model.names
        for one, other in itertools.permutations(self.places, 2):
            if declared.cases[one].choice != declared.cases[other].choice:
                continue
            ours, theirs = self._shared_points(one, other)
            first, second = self.probe.objective(one, ours), self.probe.objective(other, theirs)
            size = np.fmax(np.maximum(np.abs(first), np.abs(second)), np.abs(self.optimum[ours.owner]))
            apart = np.flatnonzero(np.isfinite(first - second) & (np.abs(first - second) > _JUMP * size))
            for i in apart[self._nearest(ours.take(apart))].tolist():
                values = f"{first[i]:.8g} in the case '{names[one]}' and {second[i]:.8g} in '{names[other]}'"
                message = f"{self._where(ours.x[i])}, {declared.objective} is {values}"
                yield _Finding(ours.owner[i], "jump", tuple(sorted((one, other))), message, ours.x[i])

    def gaps(self) -> Iterator[_Finding]:
        probe = self.probe
        points = Sample.join([self.lines, *(probe.beyond(*edge, 1e-6) for edge in self.edges)])
        points = points.take(probe.allows(points) & ~probe.in_any_case(points))
        # Rounding may put a point on the very edge into neither case.
        for nudge in np.vstack([np.diag(side * 1e-9 * ~probe.whole) for side in (1, -1)]):
            points = points.take(~probe.in_any_case(points.at(points.x * (1 + nudge))))
        points = points.take(probe.allows(points, strict=True) | ((points.x != 0) | probe.whole).all(axis=1))
        for i in self._nearest(points):
            yield _Finding(points.owner[i], "gap", (), f"no case holds {self._where(points.x[i])}", points.x[i])

    def _poles(self, place: int, inside: Sample, at: Array, values: Array, signs: Array) -> Sample:
        """Points between two neighbours on a line, at which a divisor is 0 and the objective without bound."""
        pairs = np.flatnonzero((np.diff(at) == 1) & self.follows[at[:-1]] & (signs[:-1] != signs[1:]))
        size = np.maximum(np.abs(values[pairs]), np.abs(values[pairs + 1]))
        pole, _ = self.probe.bisect(
            inside.take(pairs), inside.take(pairs + 1), lambda s: self.probe.trace(place, s).signs
        )
        return pole.take(np.abs(self.probe.objective(place, pole)) > 1e6 * size)

    def undefined(self) -> Iterator[_Finding]:
        """The objective may be infinite at an end, and may overflow far out."""
        probe, interior = self.probe, self.probe.allows(self.lines, strict=True)
        for place in self.places:
            at = np.flatnonzero(interior & probe.holds(place, self.lines, strict=True))
            inside = self.lines.take(at)
            values, trace = probe.objective(place, inside), probe.trace(place, inside)
            points = inside.take(~np.isfinite(values) & ~trace.extreme)
            points = Sample.join([points, self._poles(place, inside, at, values, trace.signs)])
            for i in self._nearest(points):
                message = f"the case '{self.model.names[place]}' has no finite value {self._where(points.x[i])}"
                yield _Finding(points.owner[i], "undefined", (place,), message, points.x[i])


def _unsolved(best: Answers, names: list[str], explained: set[int]) -> Iterator[_Finding]:
    """The rows without an optimum, unless a finding has `explained` why they have no answer."""
    for i in np.flatnonzero(~best.planned).tolist():
        if (endless := best.status[i] == "no_optimum") or i not in explained:
            x = np.array([best.values[name][i] if endless else np.nan for name in names])
            subject = (int(best.place[i]),) * bool(best.status[i] != "infeasible")
            yield _Finding(i, "unbounded" if endless else best.status[i], subject, best.message[i], x)


@np.errstate(all="ignore")
def _audit(rows: ModelRows) -> list[_Finding]:
    declared, solvable = rows.model.declared, np.flatnonzero(rows.applies.any(axis=1))
    names, best = list(declared.decisions), Answers.blank(rows.model, len(rows), "infeasible", NO_CASE)
    optima = Sample(np.arange(0), np.zeros((0, len(names))))
    if len(solvable):
        found, each = answer_rows(rows.take(solvable))
        best.put(solvable, found)
        both = Answers.join([found, each])
        owner = np.append(solvable, np.nonzero(rows.applies)[0])
        optima = Sample(owner, np.column_stack([both.values[name] for name in names])).take(both.planned)
    audit = _Audit(rows, optima, best.shown()[declared.objective])
    findings = [*audit.jumps(), *audit.gaps(), *audit.undefined()]
    findings += _unsolved(best, names, {each.owner for each in findings if each.kind != "jump"})
    return list({(each.owner, each.kind, each.subject): each for each in findings}.values())


def audit_rows(
    model: Sealed,
    read: ParameterRows,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each finding. A row that is `invalid`, `infeasible` or `failed` is one too: it was not cleared."""
    require_cyipopt()
    rows, names = prepare(model, read), list(model.declared.decisions)
    nowhere, valid = np.full(len(names), np.nan), np.setdiff1d(np.arange(len(read)), list(read.faults))
    findings = [_Finding(i, "invalid", (), fault, nowhere) for i, fault in read.faults.items()]
    parts = np.array_split(valid, -(-len(valid) // _AT_ONCE)) if len(valid) else []
    with Workers(workers, scheduler, 10 * workload(rows), progress) as crew:
        for which, found in crew.run("Auditing", _audit, parts, rows.take):
            found = [_Finding(0, "failed", (), KILLER, nowhere)] if found is None else found
            findings += [replace(each, owner=which[each.owner]) for each in found]
    listed = [
        (read.numbers[each.owner], each.kind, each.message, model.names[[*each.subject, -1][0]], *each.x)
        for each in sorted(findings, key=lambda each: each.owner)
    ]
    return pd.DataFrame(listed, columns=["row", "kind", "message", "case", *names])
