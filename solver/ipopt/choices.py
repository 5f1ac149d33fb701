"""A model's discrete choices as instances of one problem: disjunctions, ordered sets, and listed domains.

Combinations are built one choice at a time. One is dropped as soon as its bounds, its logical constraints or its
linear constraints prove it infeasible.
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.visitor import identify_variables

from ...arrays import Array, Record
from ...errors import InputError
from ..compile.components import Parts, is_ordinary, refusal
from ..compile.problem import Batch, Problem
from .infeasibility import unreachable

MOST_COMBINATIONS = 4096
Ends = dict[int, tuple[float, float]]
"""Bounds, by the variable's column."""


@dataclass
class Combinations(Record):
    """`on` is 1 or 0 for each disjunct, and NaN while that is open. The others are further bounds on the variables."""

    on: Array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class _Choice:
    """The `ways` of a component. Each says which disjuncts are on and off, and sets some bounds."""

    component: Any
    within: int
    ways: list[tuple[dict[int, bool], Ends]]


def _too_many(component: Any) -> InputError:
    remedy = "fix some choices, or reformulate with binary variables (gdp.bigm)"
    return refusal(component, f"with it there are more than {MOST_COMBINATIONS:,} combinations to try; {remedy}")


class Enumeration:
    def __init__(self, problem: Problem, parts: Parts) -> None:
        self.problem, self.parts = problem, parts
        self._column = {id(variable): j for j, variable in enumerate(problem.variables)}
        self._place = {id(each.indicator_var): k for k, each in enumerate(parts.disjuncts)}
        grouped = {id(each) for disjunction, _ in parts.disjunctions for each in disjunction.disjuncts}
        if stray := [each for each in parts.disjuncts if id(each) not in grouped]:
            raise refusal(stray[0], "it belongs to no active Disjunction")
        self._logic = [(each, within, self._truths_in(each)) for each, within in parts.logic]

    def _truths_in(self, constraint: Any) -> list[Any]:
        free = [each for each in identify_variables(constraint.expr) if not each.fixed]
        if other := [each for each in free if id(each) not in self._place]:
            remedy = "apply the transformation core.logical_to_linear first"
            raise refusal(constraint, f"'{other[0].name}' is not a Disjunct's indicator_var; {remedy}")
        return free

    def _disjunction(self, disjunction: Any, within: int) -> _Choice:
        members = [each for each in disjunction.disjuncts if id(each.indicator_var) in self._place]
        for each in disjunction.disjuncts:
            ruled_out = each.indicator_var.fixed and not each.indicator_var.value
            if id(each.indicator_var) not in self._place and not ruled_out:
                raise refusal(each, "it is not active in the model, but its indicator_var is not fixed to False")
        places = [self._place[id(each.indicator_var)] for each in members]
        if not disjunction.xor and 2 ** len(places) > MOST_COMBINATIONS:
            raise _too_many(disjunction)
        sizes = [1] if disjunction.xor else range(1, len(places) + 1)
        picks = [pick for size in sizes for pick in itertools.combinations(places, size)]
        return _Choice(disjunction, within, [({place: place in pick for place in places}, {}) for pick in picks])

    def _ordered_set(self, constraint: Any, within: int) -> _Choice:
        """Only `level` neighbours may differ from 0."""
        members = [variable for variable, _ in sorted(constraint.get_items(), key=lambda pair: pair[1])]
        ways: list[tuple[dict[int, bool], Ends]] = []
        for start in range(max(len(members) - constraint.level, 0) + 1):
            zero = members[:start] + members[start + constraint.level :]
            if not any(each.fixed and each.value for each in zero):
                ways.append(({}, {self._column[id(each)]: (0, 0) for each in zero if not each.fixed}))
        return _Choice(constraint, within, ways)

    def _domain(self, variable: Any) -> _Choice:
        if not getattr(variable.domain, "isfinite", bool)():
            raise refusal(variable, f"its domain {variable.domain.name} is neither an interval nor a finite list")
        if len(variable.domain) > MOST_COMBINATIONS:
            raise _too_many(variable)
        return _Choice(variable, -1, [({}, {self._column[id(variable)]: (each, each)}) for each in variable.domain])

    def _choices(self) -> list[_Choice]:
        """A choice inside a disjunct comes after the one that decides that disjunct."""
        waiting = [self._disjunction(*each) for each in self.parts.disjunctions]
        waiting += [self._ordered_set(*each) for each in self.parts.ordered_sets]
        waiting += [self._domain(each) for each in self.problem.variables if not is_ordinary(each)]
        ordered, decided = list[_Choice](), {-1}
        while waiting:
            ready = [each for each in waiting if each.within in decided] or waiting
            waiting = [each for each in waiting if each.within not in decided] if ready is not waiting else []
            decided |= {place for each in ready for on, _ in each.ways for place in on}
            ordered += ready
        return ordered

    @staticmethod
    def _following(known: Combinations, on: Mapping[int, bool], ends: Ends) -> Combinations:
        """Those that agree with one way of a choice, and then follow it."""
        places, wanted = list(on), np.array(list(on.values()), dtype=float)
        made = known.take(np.flatnonzero((known.on[:, places] != 1 - wanted).all(axis=1)))
        made.on[:, places] = wanted
        for column, (low, high) in ends.items():
            made.lower[:, column] = np.maximum(made.lower[:, column], low)
            made.upper[:, column] = np.minimum(made.upper[:, column], high)
        return made

    def _extended(self, known: Combinations, choice: _Choice) -> Combinations:
        """Inside a disjunct that is off, there is nothing to choose."""
        dormant = known.on[:, choice.within] == 0 if choice.within >= 0 else np.zeros(len(known), dtype=bool)
        if (~dormant).sum() * len(choice.ways) > 16 * MOST_COMBINATIONS:
            raise _too_many(choice.component)
        off = {place: False for on, _ in choice.ways for place in on}
        asleep, awake = known.take(dormant), known.take(~dormant)
        return Combinations.join(
            [self._following(asleep, off, {}), *(self._following(awake, *way) for way in choice.ways)]
        )

    def batch(self, known: Combinations) -> Batch:
        batch = self.problem.batch({}, len(known), known.on == 1)
        lower, upper = batch.box
        lower[:], upper[:] = np.maximum(lower, known.lower), np.minimum(upper, known.upper)
        for place, disjunct in enumerate(self.parts.disjuncts):
            if (column := self._column.get(id(disjunct.binary_indicator_var))) is not None:
                lower[:, column] = np.fmax(lower[:, column], known.on[:, place])
                upper[:, column] = np.fmin(upper[:, column], known.on[:, place])
        return batch

    def _logical(self, known: Combinations) -> Array:
        """Where no logical constraint is broken yet."""
        holds = np.ones(len(known), dtype=bool)
        for constraint, within, truths in self._logic:
            values = known.on[:, [self._place[id(each)] for each in truths]]
            due = np.flatnonzero(~np.isnan(values).any(axis=1) & (within < 0 or known.on[:, within] == 1))
            for row in {tuple(row) for row in values[due].tolist()}:
                given = {id(truth): bool(value) for truth, value in zip(truths, row, strict=True)}
                if not pyo.value(_with_truths(constraint.expr, given)):
                    holds[due[(values[due] == row).all(axis=1)]] = False
        return holds

    def _possible(self, known: Combinations, choice: _Choice | None) -> Combinations:
        known = known.take(self._logical(known))
        known = known.take(~unreachable(self.batch(known), ())) if len(known) else known
        if choice is None or not self.problem.linear_rows or not len(known):
            return known
        return known.take(_linear_rows_can_hold(self.batch(known)))

    def combinations(self) -> Combinations:
        """All that are not proved infeasible."""
        fixed = [each.indicator_var.value if each.indicator_var.fixed else np.nan for each in self.parts.disjuncts]
        endless = np.full((1, self.problem.width), np.inf)
        known = self._possible(Combinations(np.array([fixed], dtype=float), -endless, endless), None)
        for choice in self._choices():
            known = self._possible(self._extended(known, choice), choice)
            if len(known) > MOST_COMBINATIONS:
                raise _too_many(choice.component)
        return known


def _with_truths(node: Any, given: Mapping[int, Any]) -> Any:
    if id(node) in given or not getattr(node, "is_expression_type", bool)():
        return given.get(id(node), node)
    return node.create_node_with_local_data(tuple(_with_truths(each, given) for each in node.args))


@np.errstate(all="ignore")
def _linear_rows_can_hold(batch: Batch) -> Array:
    """By a linear programme for each instance, unless a point that is already known shows it."""
    from scipy import optimize, sparse

    problem, zero = batch.problem, np.zeros_like(batch.box[0])
    offsets, slopes, linear = batch.rows(zero), problem.slopes(zero, batch.constants), problem.linear_rows
    lower, upper = ((side - offsets)[:, linear] for side in batch.band)
    entries, witness = np.isin(problem.slope_row, linear), zero[0]
    places = np.searchsorted(linear, problem.slope_row[entries]), problem.slope_variable[entries]
    possible = np.ones(len(batch), dtype=bool)
    for i in range(len(batch)):
        box = batch.box[0][i], np.maximum(batch.box[0][i], batch.box[1][i])
        values = np.bincount(places[0], slopes[i, entries] * np.clip(witness, *box)[places[1]], len(linear))
        if not ((lower[i] <= values) & (values <= upper[i])).all():
            matrix = sparse.csr_array((slopes[i, entries], places), shape=(len(linear), problem.width))
            found = optimize.milp(zero[0], constraints=(matrix, lower[i], upper[i]), bounds=box)
            possible[i], witness = found.status != 2, witness if found.x is None else found.x
    return possible
