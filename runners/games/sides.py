"""One side of a game at many points at once: its best replies, and what it earns where all is decided.

A *point* has a column for each free parameter and each decision, by label. A *loss* is what a side minimises: its
cost, or minus its profit.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from pyomo.core import Var

from ...arrays import Array
from ...data.parameters import ParameterRows, one_row
from ...errors import InfeasibleError, InputError
from ...formulations.layer.building import CaseModel, build_case
from ...formulations.layer.relations import Relation, closed_relations, decisions_in
from ...formulations.layer.table import Named, Range
from ...solver.calculus.cancellation import Rewriter
from ...solver.calculus.evaluation import Calculator, true_values
from ...solver.calculus.program import Program
from ...solver.compile.kernel import LOCK
from ..cases.picking import raise_for
from ..models.answers import answer_rows, with_integers
from ..models.cases import ModelRows, Sealed
from ..models.one_row import Optimum, case_table
from ..models.probing import Probe
from ..models.records import NO_CASE, Answers
from ..models.rows import prepare
from .pair import SIDES, Pair
from .records import Outcome, Values
from .scan import Box

_SLACK = 1e-9
"""A relation holds within this share of its sides, since a reply that rests on it is only so exact."""


class Replies(NamedTuple):
    """The `best` answer at each point, and each case's own: `by_case` has all cases of a point in a row."""

    best: Answers
    by_case: Answers


class Payoffs(NamedTuple):
    """Each case's `loss`, and the `excess` by which a point lies outside it. Both are [point, case]."""

    loss: Array
    excess: Array


def spread_out(values: Mapping[str, float], count: int) -> Named:
    """Return the same values for so many points."""
    return {label: np.full(count, value, dtype=float) for label, value in values.items()}


def rows_at(model: Sealed, points: Named) -> ModelRows:
    """Return a model's rows for the runner. No case applies to a point that breaks one of its requirements."""
    values = {label: points[label] for label in model.declared.parameters}
    count = len(next(iter(points.values())))
    return prepare(model, ParameterRows(np.arange(count) + 1, values, pd.DataFrame()))


def replies_of(rows: ModelRows, held: tuple[Range, ...] = ()) -> Replies:
    """Solve every case that applies at each point."""
    best = Answers.blank(rows.model, len(rows), "infeasible", NO_CASE)
    by_case = Answers.blank(rows.model, rows.applies.size, "not_applicable")
    solvable = np.flatnonzero(rows.applies.any(axis=1))
    if len(solvable):
        found = answer_rows(rows.take(solvable), bounds=tuple(each.take(solvable) for each in held))
        best.put(solvable, found.best)
        by_case.put(np.flatnonzero(rows.applies), found.by_case)
    by_case.place = np.arange(rows.applies.size) % rows.applies.shape[1]
    return Replies(best, by_case)


class Side:
    """One of a pair's models, at the `place` 0 or 1."""

    def __init__(self, pair: Pair, place: int, seconds: float) -> None:
        self.own = pair.sides[place]
        self.name = self.own.name
        self.labels = pair.labels[place]
        self.decisions = pair.decisions(place)
        self.objective = pair.objective(place)
        self.sign = -1 if self.own.maximize else 1
        self.model = Sealed(pair.alone(place), seconds)
        with LOCK:
            self._cases = [build_case(self.model.declared, case) for case in self.model.declared.cases]
        self._relations = [_relations_of(case) for case in self._cases]
        self._programs = []
        for case, relations in zip(self._cases, self._relations, strict=True):
            sides = [side for relation in relations for side in (relation.left, relation.right)]
            self._programs.append(Program(list(map(Rewriter(), [case.model.component(self.objective), *sides]))))

    def replies(self, points: Named) -> Replies:
        """Return the side's best decisions against the other's."""
        return replies_of(rows_at(self.model, points))

    def case_losses(self, replies: Replies) -> Array:
        """Return the loss at each case's optimum, [point, case], and infinity where it has none."""
        by_case = replies.by_case
        losses = np.where(by_case.status == "optimal", self.sign * by_case.values[self.objective], np.inf)
        return losses.reshape(len(replies.best), -1)

    def best_replies(self, replies: Replies) -> Answers:
        """Return each point's best case. Unlike the runner's, it is not the first of some that nearly tie."""
        losses = self.case_losses(replies)
        best = replies.by_case.take(np.arange(len(losses)) * losses.shape[1] + losses.argmin(axis=1))
        unsure = replies.best.status != "optimal"
        best.put(unsure, replies.best.take(unsure))
        return best

    @np.errstate(all="ignore")
    def payoffs(self, points: Named) -> Payoffs:
        """Evaluate each case. A loss includes all that rounding may hide, so that rounding never wins."""
        count = len(next(iter(points.values())))
        loss, excess = np.zeros((2, count, len(self._cases)))
        for place, (program, relations) in enumerate(zip(self._programs, self._relations, strict=True)):
            inputs = [points[leaf.name] for leaf in program.inputs]
            objective, *sides = program.estimates(inputs, Calculator(np.zeros((), dtype=int), quick=True))
            loss[:, place] = self.sign * objective.value + objective.rounding + objective.doubt
            for relation, left, right in zip(relations, sides[::2], sides[1::2], strict=True):
                may_be_empty = not relation.source or any(relation is each for each in self._cases[place].requirements)
                excess[:, place] += _excess(relation, left.value, right.value, may_be_empty)
        return Payoffs(loss, excess)

    @np.errstate(all="ignore")
    def objectives(self, points: Named) -> Array:
        """Return each case's objective, [point, case], whether or not the case holds there."""
        count = len(next(iter(points.values())))
        values = true_values([case.model.component(self.objective) for case in self._cases], points)
        return np.column_stack([np.broadcast_to(each, count) for each in values])

    def equation(self) -> Relation | None:
        """Return an equation that holds a continuous decision, if the side has one. No scan would meet it."""
        for case in self._cases:
            for relation in case.region + case.rules:
                is_continuous = any(not each.is_integer() for each in decisions_in(relation.left, relation.right))
                if relation.sense == "==" and is_continuous:
                    return relation
        return None

    def held(self, points: Named) -> Answers:
        """Return the runner's checked values of each case, at the point that has the case's place and lies in it."""
        rows = rows_at(self.model, points)
        rows = replace(rows, applies=np.eye(len(rows), dtype=bool))
        answers = replies_of(rows, tuple(Range.at(label, points[label]) for label in self.decisions)).best
        answers.place = np.arange(len(rows))
        return answers

    def optimum(self, by_case: Answers, winner: int) -> Optimum:
        """Return the answers of all the side's cases as `solve` does, under its own names."""
        raise_for(by_case.status[winner], f"{self.name}: {by_case.message[winner]}")
        model = Sealed(self.own)
        by_case = replace(by_case, values={name: by_case.values[self.labels[name]] for name in self.own.results})
        best = by_case.take(np.array([winner]))
        values = {name: column.tolist()[0] for name, column in with_integers(model, best.shown()).items()}
        cases = case_table(model, by_case, winner)
        return Optimum(**values, case=model.names[winner], cases=cases, status=best.status[0], message=best.message[0])


def _relations_of(case: CaseModel) -> list[Relation]:
    """List all that must hold in a case, with the bounds."""
    relations = [*case.conditions, *case.requirements, *closed_relations(case.region + case.rules)]
    for variable in case.model.component_data_objects(Var):
        ends = [(variable.lower, variable), (variable, variable.upper)]
        relations += [Relation(low, high, "<=", "") for low, high in ends if low is not None and high is not None]
    return relations


def _excess(relation: Relation, left: Array, right: Array, may_be_empty: bool) -> Array:
    """Return the share by which a relation is broken, or 0. Without a value it is broken, unless a row may be empty."""
    gap = np.abs(left - right) if relation.sense == "==" else left - right
    share = np.where(np.isinf(gap), np.sign(gap), gap / (np.abs(left) + np.abs(right) + np.finfo(float).tiny))
    holds = share < 0 if relation.sense == "<" else share <= _SLACK
    return np.where(holds, 0.0, np.where(np.isnan(share), 1.0 - may_be_empty, np.fmax(share, _SLACK)))


class Players:
    """A pair's `sides` and its `joint` model, compiled once for all the plays of a call."""

    def __init__(self, pair: Pair, seconds: float) -> None:
        self.pair = pair
        self.seconds = seconds
        self.sides = (Side(pair, 0, seconds), Side(pair, 1, seconds))
        self.joint = Sealed(pair.joint, seconds)
        self.obliging = Sealed(pair.obliging(), seconds)

    def joint_row(self, parameters: Values) -> ModelRows:
        """Return the joint model's row, or raise an error if the parameters break a requirement of either side."""
        given = one_row(parameters)
        row = prepare(self.joint, given)
        if given.faults:
            raise InputError(given.faults[0].removeprefix("row 1: "))
        return row

    def box(self, decisions: list[str], parameters: Values) -> Box:
        """Return the bounds of some decisions. An end that another decision moves is open."""
        probe = Probe(self.joint_row(parameters))
        own = [probe.names.index(label) for label in decisions]
        box = Box(probe.lower[0, own], probe.upper[0, own], probe.is_integer[own], self.joint.has_integrals)
        if (box.lower > box.upper).any():
            raise InfeasibleError(f"no value of {decisions[(box.lower > box.upper).argmax()]} lies between its ends")
        return box

    def outcome(self, play: str, optima: tuple[Optimum, Optimum], parameters: Values) -> Outcome:
        """Put the optima of the two sides together."""
        point = dict(parameters)
        for side, optimum in zip(self.sides, optima, strict=True):
            point |= {side.labels[name]: getattr(optimum, name) for name in side.own.decisions}
        total = sum(self.pair.share(s) * getattr(optima[s], self.sides[s].own.objective) for s in SIDES)
        return Outcome(play, optima, point, total)
