"""Models with a vector of decisions. Each length gives a model of its own, and the best of those wins."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Array, distinct, objects
from ...data.parameters import ParameterRows
from ...formulations.layer.building import LONGEST_VECTOR, Declaration
from ...solver.checks.checked import OUT_OF_TIME
from ...solver.clock import is_late, time_limit
from ..cases.forms import take_rows
from ..cases.picking import TIE
from .cases import ModelRows, Sealed
from .records import NO_CASE, Answers, RowAnswers
from .rows import prepare

_ALL_TRIED_UP_TO = 12
_PATIENCE = 3
"""A longer range of lengths is left once so many in a row, and a quarter of the best, have gained nothing."""
_RANK_BY_STATUS = {
    "no_optimum": 0,
    "optimal": 1,
    "feasible": 1,
    "failed": 2,
    "infeasible": 3,
    "invalid": 4,
    "not_applicable": 4,
}

AnswerRows = Callable[[ModelRows], RowAnswers]


def answer_by_length(rows: ModelRows, answer: AnswerRows) -> RowAnswers:
    """Solve each row at the lengths that its parameters give, and at the best one that is to be decided."""
    declared = rows.model.declared
    given = [name for name in dict.fromkeys(declared.lengths.values()) if name in declared.parameters]
    first, kind = distinct([np.zeros(len(rows)), *(rows.values[name] for name in given)])
    search = _Search(rows, answer)
    with time_limit(rows.model.seconds * len(rows)):
        for number, row in enumerate(first.tolist()):
            search.run(np.flatnonzero(kind == number), {name: int(rows.values[name][row]) for name in given})
    return RowAnswers(search.best, search.by_case)


class _Search:
    """Each row's `best` answer so far, and that of each of its cases."""

    def __init__(self, rows: ModelRows, answer: AnswerRows) -> None:
        self._rows = rows
        self._declared = rows.model.declared
        self._answer = answer
        case_count = len(self._declared.cases)
        self.best = Answers.blank(rows.model, len(rows), "invalid")
        self.by_case = Answers.blank(rows.model, len(rows) * case_count, "invalid")
        self.by_case.place = np.tile(np.arange(case_count), len(rows))

    def run(self, positions: Array, sizes: dict[str, int]) -> None:
        """Solve rows that agree in their given lengths."""
        name = self._declared.decided_length
        if name is None:
            self.best.floor[positions] = self._try(positions, sizes).floor
            return
        low, high = (self._end(end, positions) for end in self._declared.decisions[name])
        low, high = np.ceil(np.fmax(low, 1)), np.floor(np.where(np.isnan(high), np.inf, high))
        floor = np.full(len(positions), np.inf)
        doubts = Answers.blank(self._rows.model, len(positions), "")
        is_open = low <= high
        self.best.status[positions] = "infeasible"
        self.best.message[positions] = f"{name} has no whole value from 1 on between its ends"
        for size in itertools.count(int(low.min())):
            is_tried = is_open & (low <= size)
            if is_tried.any():
                found = self._try(positions[is_tried], sizes | {name: size})
                floor[is_tried] = np.minimum(
                    floor[is_tried], np.where(found.planned, found.floor, _floor_without(found))
                )
                failed = found.status == "failed"
                doubts.put(np.flatnonzero(is_tried)[failed], found.take(failed))
            best = self.best.take(positions)
            best_size = np.where(best.planned, best.values[name], np.maximum(low, _ALL_TRIED_UP_TO))
            is_past_best = (size >= 1.25 * best_size + _PATIENCE) & (high - low >= _ALL_TRIED_UP_TO)
            floor[is_open & is_past_best & (size < high)] = -np.inf
            is_open &= (size < high) & ~is_past_best & (best.status != "no_optimum")
            if not is_open.any() or is_late() or size >= LONGEST_VECTOR:
                break
        self.best.floor[positions] = np.where(is_open, -np.inf, floor)
        unfinished = positions[is_open & self.best.planned[positions]]
        self.best.status[unfinished] = "feasible"
        self.best.message[unfinished] = OUT_OF_TIME if is_late() else f"it still improves at {name} = {LONGEST_VECTOR}"
        in_doubt = (doubts.status == "failed") & ~np.isin(self.best.status[positions], ["no_optimum", "feasible"])
        self.best.put(positions[in_doubt], doubts.take(in_doubt))

    def _end(self, end: float | str | None, positions: Array) -> Array:
        if isinstance(end, str):
            return self._rows.values[end][positions]
        return np.full(len(positions), math.nan if end is None else end)

    def _try(self, positions: Array, sizes: dict[str, int]) -> Answers:
        """Solve some rows at one set of lengths, keep what is better, and return their answers."""
        model = self._rows.model
        sized = Sealed(self._declared.sized(sizes), model.seconds)
        values = take_rows({name: self._rows.values[name] for name in sized.declared.parameters}, positions)
        parameter_rows = ParameterRows(np.ones(len(positions), dtype=int), values, pd.DataFrame())
        parameter_rows.uncertain = take_rows(self._rows.uncertain, positions)
        rows = prepare(sized, parameter_rows)
        found = Answers.blank(model, len(positions), "infeasible", NO_CASE)
        for position, fault in parameter_rows.faults.items():
            found.status[position], found.message[position] = "invalid", fault.removeprefix("row 1: ")

        solvable = np.flatnonzero(rows.applies.any(axis=1))
        if len(solvable):
            best, by_case = (self._with_lists(each, sized.declared) for each in self._answer(rows.take(solvable)))
            found.put(solvable, best)
            owner, place = np.nonzero(rows.applies)
            if rows.uncertain:  # then every case has an answer
                owner, place = np.repeat(solvable, len(self._declared.cases)), by_case.place
            self._keep_better(self.by_case, positions[owner] * len(self._declared.cases) + place, by_case)
        self._keep_better(self.best, positions, found)
        return found

    def _with_lists(self, answers: Answers, sized: Declaration) -> Answers:
        """Return the answers of a sized model under the declared names, with a list for each vector."""
        declared = self._declared
        values = {}
        for name in declared.results:
            if name in declared.lengths:
                entries = np.column_stack([answers.values[entry] for entry in sized.entries_of(name)]) + 0.0
                values[name] = objects(entries.tolist())
            else:
                values[name] = answers.values.get(name, np.full(len(answers), sized.sizes.get(name, np.nan), float))
        label = ", ".join(f"{name} = {size}" for name, size in sized.sizes.items())
        has_cause = np.isin(answers.status, ["failed", "no_optimum"])
        return replace(answers, values=values, message=np.where(has_cause, f"for {label}, ", "") + answers.message)

    def _keep_better(self, kept: Answers, positions: Array, found: Answers) -> None:
        goal = self._declared.goal
        old = kept.take(positions)
        old_rank, new_rank = (np.array([_RANK_BY_STATUS[each] for each in side.status]) for side in (old, found))
        old_value, new_value = (goal.sign * side.values[goal.name] for side in (old, found))
        gains = old.planned & found.planned & (new_value < old_value - TIE * np.abs(old_value))
        is_better = (new_rank < old_rank) | gains | (~old.planned & (new_rank == old_rank))
        kept.put(positions[is_better], found.take(is_better))


def _floor_without(found: Answers) -> Array:
    """Return the floor of lengths without a plan: none can be had, unless they allow no point at all."""
    return np.where(np.isin(found.status, ["infeasible", "invalid"]), np.inf, -np.inf)
