"""Look for the usual errors of a case model: jumps, gaps, and cases without an optimum or without a value.

It is a search along lines through the optima, so a finding is sure, and none is not a proof.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Array, best_of
from ...data.parameters import ParameterRows
from ...solver.loading import require_ipopt
from ..cases.workers import WORKER_DIED, Workers
from ..running import BY_NEED, Running
from .answers import answer_rows, workload
from .cases import NO_PLACE, ModelRows, Sealed
from .probing import Edge, Probe, Sample
from .records import NO_CASE, Answers
from .rows import prepare

_ROWS_AT_ONCE = 50
"""The rows in one batch, each of which has thousands of points."""
_AUDIT_WORK = 10
"""How many times the work of a solve an audit counts as."""
_JUMP = 1e-6
"""Two cases' objectives jump where they differ by more than this share."""
_MODERATE_DISTANCE = 8
"""Cases are compared within this many powers of e of the optimum. Further out, rounding may swamp a formula."""
_ZERO_SIZE = 1e-3
"""In such distances, a decision whose optimum is 0 counts as this large."""
_JUST_ACROSS = 1e-12
"""The share by which to step over an edge, to be in the next case at what is the same point but for rounding."""
_WELL_ACROSS = 1e-6
"""The share by which to step over an edge in search of a gap."""
_NUDGE = 1e-9
"""A point is in no gap if a move by this share takes it into a case."""
_POLE = 1e6
"""At a pole, the objective is more than this many times that at the line's stops beside it."""


@dataclass(frozen=True)
class _Finding:
    """One error in the row `owner`, which shows at the point `x`.

    `places` are the cases that it is about. They tell apart the findings of one kind in one row.
    """

    owner: int
    kind: str
    places: tuple[int, ...]
    message: str
    x: Array


def audit_rows(model: Sealed, parameter_rows: ParameterRows, running: Running = BY_NEED) -> pd.DataFrame:
    """Return a row for each finding. A row that is `invalid`, `infeasible` or `failed` is one: it was not cleared."""
    require_ipopt()
    model.declared.refuse_vectors("an audit")
    parameter_rows.refuse_uncertain("an audit")
    rows = prepare(model, parameter_rows)
    faults = parameter_rows.faults
    nowhere = np.full(len(model.declared.decisions), np.nan)
    findings = [_Finding(position, "invalid", (), fault, nowhere) for position, fault in faults.items()]

    valid = np.setdiff1d(np.arange(len(parameter_rows)), list(faults))
    batch_count = math.ceil(len(valid) / _ROWS_AT_ONCE)
    batches = np.array_split(valid, batch_count) if batch_count else []
    with Workers(running, _AUDIT_WORK * workload(rows)) as started_workers:
        for positions, batch_findings in started_workers.run("Auditing", _audit_batch, batches, rows.take):
            if batch_findings is None:
                batch_findings = [_Finding(0, "failed", (), WORKER_DIED, nowhere)]
            findings += [replace(finding, owner=positions[finding.owner]) for finding in batch_findings]
    return _findings_table(model, parameter_rows.numbers, findings)


def _findings_table(model: Sealed, row_numbers: Array, findings: list[_Finding]) -> pd.DataFrame:
    """Return the findings as a table, in the order of the rows."""
    records = []
    for finding in sorted(findings, key=lambda finding: finding.owner):
        place = finding.places[0] if finding.places else NO_PLACE
        records.append((row_numbers[finding.owner], finding.kind, finding.message, model.names[place], *finding.x))
    return pd.DataFrame(records, columns=["row", "kind", "message", "case", *model.declared.decisions])


@np.errstate(all="ignore")
def _audit_batch(rows: ModelRows) -> list[_Finding]:
    """Return the findings for some valid rows, each only once."""
    declared = rows.model.declared
    best, optima = _solve(rows)
    audit = _Audit(rows, optima, best.shown()[declared.objective])
    findings = [*audit.jumps(), *audit.gaps(), *audit.undefined()]
    explained = {finding.owner for finding in findings if finding.kind != "jump"}
    findings += _unsolved(best, list(declared.decisions), explained)
    unique = {(finding.owner, finding.kind, finding.places): finding for finding in findings}
    return list(unique.values())


def _solve(rows: ModelRows) -> tuple[Answers, Sample]:
    """Return each row's answer, and the optima: first those of the rows, and then those of all their cases."""
    names = list(rows.model.declared.decisions)
    best = Answers.blank(rows.model, len(rows), "infeasible", NO_CASE)
    solvable = np.flatnonzero(rows.applies.any(axis=1))
    if not len(solvable):
        return best, Sample(np.arange(0), np.zeros((0, len(names))))
    solved = answer_rows(rows.take(solvable))
    best.put(solvable, solved.best)
    answers = Answers.join([solved.best, solved.by_case])
    case_owner, _ = np.nonzero(rows.applies)
    x = np.column_stack([answers.values[name] for name in names])
    points = Sample(np.append(solvable, case_owner), x)
    return best, points.take(answers.planned)


def _unsolved(best: Answers, names: list[str], explained: set[int]) -> Iterator[_Finding]:
    """Yield the rows without an optimum, unless a finding has `explained` why they have no answer."""
    for row in np.flatnonzero(~best.planned).tolist():
        status = best.status[row]
        places = () if status == "infeasible" else (int(best.place[row]),)
        if status == "no_optimum":
            x = np.array([best.values[name][row] for name in names])
            yield _Finding(row, "unbounded", places, best.message[row], x)
        elif row not in explained:
            yield _Finding(row, status, places, best.message[row], np.full(len(names), np.nan))


class _Audit:
    """Some rows, each of which has points on `lines`. `optimum` is each row's objective, or NaN.

    Each check reports, for a row, the point nearest its optimum at which the error shows.
    """

    def __init__(self, rows: ModelRows, optima: Sample, optimum: Array) -> None:
        self.probe = Probe(rows)
        self.model = rows.model
        self.optimum = optimum
        centres = self.probe.centres(optima)
        self.lines, self.has_next = self.probe.lines(centres)
        self.places = range(len(rows.model.declared.cases))
        self.edges = [self._edge(place) for place in self.places]
        self.first_centre = centres.first_of_each_row().x

    def _edge(self, place: int) -> Edge:
        """Find the last points of a case on the lines, and the first ones outside it."""
        holds = self.probe.holds(place, self.lines)
        holds_at_next = np.roll(holds, -1)
        before_edge = np.flatnonzero(self.has_next & (holds != holds_at_next))
        after_edge = before_edge + 1
        leaves_case = holds[before_edge]
        inner = self.lines.take(np.where(leaves_case, before_edge, after_edge))
        outer = self.lines.take(np.where(leaves_case, after_edge, before_edge))
        return self.probe.bisect(inner, outer, functools.partial(self.probe.holds, place))

    def _distance(self, sample: Sample) -> Array:
        """Return each point's distance from its row's optimum, in powers of e."""
        centre = self.first_centre[sample.owner]
        floor = np.where(centre == 0, _ZERO_SIZE, 0.0)
        ratio = (np.abs(sample.x) + floor) / (np.abs(centre) + floor)
        return np.abs(np.log(ratio)).sum(axis=1)

    def _nearest(self, sample: Sample) -> list[int]:
        """Find for each row that has any points the position of the one nearest its optimum."""
        return best_of(sample.owner, self._distance(sample)).tolist()

    def _where(self, x: Array) -> str:
        """Put a point into words."""
        settings = [f"{name} = {value:.7g}" for name, value in zip(self.probe.names, x, strict=True)]
        return "at " + ", ".join(settings)

    def jumps(self) -> Iterator[_Finding]:
        """Yield points at which two cases of the same choice both hold, and have different objectives."""
        cases = self.model.declared.cases
        for one, other in itertools.permutations(self.places, 2):
            if cases[one].choice != cases[other].choice:
                continue
            yield from self._jumps_between(one, other)

    def _jumps_between(self, one: int, other: int) -> Iterator[_Finding]:
        """Yield the jumps from one case to another."""
        points, counterparts = self._shared_points(one, other)
        in_one = self.probe.objective(one, points)
        in_other = self.probe.objective(other, counterparts)
        larger = np.maximum(np.abs(in_one), np.abs(in_other))
        size = np.fmax(larger, np.abs(self.optimum[points.owner]))
        difference = np.abs(in_one - in_other)
        apart = np.flatnonzero(np.isfinite(difference) & (difference > _JUMP * size))

        names = self.model.names
        places = tuple(sorted((one, other)))
        for i in apart[self._nearest(points.take(apart))].tolist():
            values = f"{in_one[i]:.8g} in the case '{names[one]}' and {in_other[i]:.8g} in '{names[other]}'"
            message = f"{self._where(points.x[i])}, {self.model.declared.objective} is {values}"
            yield _Finding(points.owner[i], "jump", places, message, points.x[i])

    def _shared_points(self, one: int, other: int) -> tuple[Sample, Sample]:
        """Return points of one case, and for each the same point in the other, but for rounding.

        The cases may overlap, or share their edge, or the other may begin just across it.
        """
        probe = self.probe
        edge = self.edges[one]
        moderate = self.lines.take(self._distance(self.lines) < _MODERATE_DISTANCE)
        inside = moderate.take(probe.holds(one, moderate))
        points = Sample.join([inside, edge.inner, edge.inner])
        counterparts = Sample.join([inside, edge.inner, probe.beyond(edge, _JUST_ACROSS)])
        same_integers = ((points.x == counterparts.x) | ~probe.is_integer).all(axis=1)
        allowed = probe.allows(points) & probe.allows(counterparts)
        shared = same_integers & probe.holds(other, counterparts) & allowed
        return points.take(shared), counterparts.take(shared)

    def gaps(self) -> Iterator[_Finding]:
        """Yield points that the model allows, and at which no case holds."""
        probe = self.probe
        across_edges = [probe.beyond(edge, _WELL_ACROSS) for edge in self.edges]
        points = Sample.join([self.lines, *across_edges])
        points = points.take(probe.allows(points) & ~probe.in_any_case(points))
        # Rounding may put a point on the very edge into neither case.
        for direction in (1, -1):
            for nudge in np.diag(direction * _NUDGE * ~probe.is_integer):
                nudged = points.at(points.x * (1 + nudge))
                points = points.take(~probe.in_any_case(nudged))
        # No nudge moves a 0, so such a point counts only if it is well inside the bounds.
        was_nudged = ((points.x != 0) | probe.is_integer).all(axis=1)
        points = points.take(probe.allows(points, strict=True) | was_nudged)
        for i in self._nearest(points):
            message = f"no case holds {self._where(points.x[i])}"
            yield _Finding(points.owner[i], "gap", (), message, points.x[i])

    def undefined(self) -> Iterator[_Finding]:
        """Yield points inside a case at which its objective has no finite value.

        The objective may be infinite at an end, and may overflow far out.
        """
        probe = self.probe
        interior = probe.allows(self.lines, strict=True)
        for place in self.places:
            positions = np.flatnonzero(interior & probe.holds(place, self.lines, strict=True))
            inside = self.lines.take(positions)
            values = probe.objective(place, inside)
            trace = probe.trace(place, inside)
            without_value = inside.take(~np.isfinite(values) & ~trace.extreme)
            poles = self._poles(place, positions, values, trace.signs)
            points = Sample.join([without_value, poles])
            for i in self._nearest(points):
                message = f"the case '{self.model.names[place]}' has no finite value {self._where(points.x[i])}"
                yield _Finding(points.owner[i], "undefined", (place,), message, points.x[i])

    def _poles(self, place: int, positions: Array, values: Array, signs: Array) -> Sample:
        """Find points between two neighbours on a line, at which a divisor is 0 and the objective without bound.

        `values` and `signs` are those of the case's objective and its `Trace`, at some `positions` on the lines.
        """

        def signs_at(sample: Sample) -> Array:
            return self.probe.trace(place, sample).signs

        are_neighbours = (np.diff(positions) == 1) & self.has_next[positions[:-1]]
        sign_changes = signs[:-1] != signs[1:]
        before = np.flatnonzero(are_neighbours & sign_changes)
        after = before + 1
        size = np.maximum(np.abs(values[before]), np.abs(values[after]))
        starts = self.lines.take(positions[before])
        stops = self.lines.take(positions[after])
        candidates = self.probe.bisect(starts, stops, signs_at).inner
        is_pole = np.abs(self.probe.objective(place, candidates)) > _POLE * size
        return candidates.take(is_pole)
