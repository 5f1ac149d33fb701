"""Solve rows with uncertain parameters: as a plain model of means, under ever finer rules until the check passes."""

import collections
import functools
import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array, otherwise
from ...data.parameters import ParameterRows
from ...errors import InputError, SolverError
from ...formulations.layer.building import CaseModel, build_case
from ...formulations.layer.relations import Relation
from ...formulations.layer.uncertain import Assignment, Averaging, on_means, parameters_in, parameters_in_relations
from ...solver.compile.kernel import LOCK
from ..cases.additions import Additions
from .cases import ModelRows, Sealed
from .expectation import Check, Results
from .records import NO_CASE, Answers, RowAnswers
from .rows import Relations, complaint, prepare
from .scenarios import Scenarios, Source, combined, sources_of

_MOST_SCENARIOS = 600
_MOST_ASSIGNMENTS = 130
_PROBES = 2000
_FIRST_SIZE_ALONE = 4
_RULES_SKIPPED = 4
_OF_THE_RULE = "the bound is of the rule for the expectation, which is right at the optimum and around it"

AnswerRows = Callable[[ModelRows, Additions], RowAnswers]


class _Shape(NamedTuple):
    """What rows have in common if they share one model of means."""

    uncertain: tuple[str, ...]
    assignments: tuple[Assignment, ...]


@dataclass
class _Row:
    """One row's `certain` parameters, its sources with their present `rules`, and the cases that it may fall in.

    The sources that move a case's bound come first. A `pattern` has a case for each combination of their values.
    """

    position: int
    certain: dict[str, float]
    sources: list[Source]
    rules: list[Scenarios]
    patterns: list[Assignment]
    was_refined: bool = False

    @property
    def shape(self) -> _Shape:
        count = math.prod(rule.size for rule in self.rules)
        if count > _MOST_SCENARIOS:
            raise InputError(
                f"the uncertain parameters need {count:,} combinations of their values, and the limit is "
                f"{_MOST_SCENARIOS}; give a number for one that matters little"
            )
        assignments = (tuple(np.repeat(pattern, count // len(pattern)).tolist()) for pattern in self.patterns)
        return _Shape(tuple(name for source in self.sources for name in source.names), tuple(assignments))


class _Formulas:
    """A model's cases, and what its uncertain parameters move in them."""

    def __init__(self, model: Sealed) -> None:
        self._model = model
        self.declared = declared = model.declared
        with LOCK:
            self._cases = [build_case(declared, case) for case in declared.cases]
        self.results = Results(declared, self._cases)
        first = self._cases[0]
        self._requirements = Relations(first.requirements)
        self._conditions = [Relations(case.conditions) for case in self._cases]
        self._in_regions = [parameters_in_relations(case.region) for case in self._cases]
        variables = [first.model.find_component(name) for name in declared.decisions]
        self._in_rules = parameters_in(*(end for each in variables for end in (each.lower, each.upper)))
        self._in_rules |= parameters_in_relations(first.rules)
        self._in_outputs = {name: parameters_in(first.model.component(name)) for name in declared.outputs}
        self.averaged = functools.cache(self._averaged)

    def _averaged(self, shape: _Shape) -> tuple[Averaging, Sealed]:
        moving = [name for name, used in self._in_outputs.items() if used.intersection(shape.uncertain)]
        averaging = Averaging(self.declared, shape.uncertain, moving, len(shape.assignments[0]))
        return averaging, Sealed(averaging.model(shape.assignments), self._model.seconds)

    def row(self, rows: ModelRows, position: int) -> _Row:
        """Return a row under its first rules, or raise the cause for which it cannot be solved."""
        uncertain = {name: cells[position] for name, cells in rows.uncertain.items() if cells[position] is not None}
        certain = {name: float(cells[position]) for name, cells in rows.values.items() if name not in uncertain}
        sources = sources_of(uncertain)
        applies = self._applies(certain, sources)
        possible = [place for place, holds in enumerate(applies) if holds.any()]
        in_regions = set().union(*(self._in_regions[place] for place in possible))

        movers: list[Source] = []
        others: list[Source] = []
        rules = {}
        for axis, source in enumerate(sources):
            moves_a_case = bool(in_regions.intersection(source.names) or np.diff(applies, axis=axis + 1).any())
            if moves_a_case or self._in_rules.intersection(source.names):
                _refuse_unless_finite(source, moves_a_case)
                rules[source] = source.fine
            else:
                least = _FIRST_SIZE_ALONE if len(sources) == 1 else 0
                rules[source] = next((rule for rule in source.rules if rule.size >= least), source.rules[-1])
            (movers if moves_a_case else others).append(source)
        by_situation = applies[(slice(None), *(slice(None) if each in movers else 0 for each in sources))]
        patterns = self._patterns(movers, by_situation.reshape(len(applies), -1))
        return _Row(position, certain, movers + others, [rules[each] for each in movers + others], patterns)

    def _applies(self, certain: dict[str, float], sources: Sequence[Source]) -> Array:
        """Test the requirements, and return where each case applies: [case, probe of each source]."""
        probes = [source.probes(max(int(_PROBES ** (1 / len(sources))), 2)) for source in sources]
        grid = combined(probes)
        values = {name: np.full(grid.size, value) for name, value in certain.items()} | grid.values
        verdicts = self._requirements.test(values)
        for requirement, point in np.argwhere(~verdicts.holds & ~verdicts.unknown)[:1].tolist():
            broken = complaint(self.declared, self._cases[0].requirements[requirement], values, point)
            raise InputError(f"{broken}, for a value that {' and '.join(grid.values)} may take")
        applies = [np.broadcast_to(conditions.hold(values), grid.size) for conditions in self._conditions]
        return np.reshape(applies, (len(applies), *(each.size for each in probes)))

    def _patterns(self, movers: Sequence[Source], applies: Array) -> list[Assignment]:
        """List the ways in which the situations, the movers' values, can fall in the cases of one choice."""
        names = [name for source in movers for name in source.names]
        patterns: list[Assignment] = []
        moving: dict[Hashable, list[int]] = collections.defaultdict(list)
        for place, case in enumerate(self.declared.cases):
            if applies[place].all() and not self._in_regions[place].intersection(names):
                patterns.append((place,) * applies.shape[1])
            elif applies[place].any():
                moving[case.choice].append(place)
        for places in moving.values():
            in_runs = len(names) == 1 and all(_is_interval(self._cases[place], names[0]) for place in places)
            begun: list[Assignment] = [()]
            for holds in applies.T:
                begun = [
                    (*pattern, place)
                    for pattern, place in itertools.product(begun, places)
                    if holds[place] and not (in_runs and place in pattern and place != pattern[-1])
                ]
                if len(begun) > _MOST_ASSIGNMENTS:
                    raise InputError(
                        f"{', '.join(names)} moves the bound of a case, and the {applies.shape[1]} values can fall in "
                        f"the cases in more than {_MOST_ASSIGNMENTS} ways; give fewer values"
                    )
            patterns += begun
        return sorted(patterns, key=lambda pattern: (len(set(pattern)), pattern))  # on a tie, the first wins


def _refuse_unless_finite(source: Source, moves_a_case: bool) -> None:
    if source.rules[-1] is source.fine:
        return
    name = source.names[0]
    cause = f"{name} moves the bound of a case, so each of its values would fall in its own case"
    remedy = ""
    if not moves_a_case:
        cause = f"{name} moves a bound or a constraint, which would have to hold at each of its values"
        remedy = ", or bound an output's mean in constraints="
    raise InputError(
        f"{cause}, and {source.random} has too many; give a few, as in "
        f"scipy.stats.rv_discrete(values=([1, 2], [0.6, 0.4])){remedy}"
    )


def _is_interval(case: CaseModel, name: str) -> bool:
    """Say whether a parameter stands only by itself in a case's bounds. Its values in that case are then one run."""
    relations: list[Relation] = case.region + case.conditions
    sides = [side for relation in relations for side in (relation.left, relation.right)]
    return all(side is case.model.component(name) or name not in parameters_in(side) for side in sides)


_formulas_of = functools.lru_cache(maxsize=16)(_Formulas)


class Means(NamedTuple):
    """A plain `model` of means, and the `rows` and `additions` with which it stands for an uncertain one."""

    model: Sealed
    rows: ParameterRows
    additions: Additions


class UncertainSearch:
    """Each row's `best` answer, and that of each of its cases. `last` is the model of means that was solved last."""

    last: Means

    def __init__(self, rows: ModelRows, additions: Additions, answer: AnswerRows) -> None:
        self._rows = rows
        self._additions = additions
        self._answer = answer
        self._formulas = _formulas_of(rows.model)
        self._best = Answers.blank(rows.model, len(rows), "infeasible", NO_CASE)
        self._by_case = Answers.blank(rows.model, rows.applies.size, "not_applicable")
        self._by_case.place = np.nonzero(np.ones_like(rows.applies))[1]

    def run(self) -> RowAnswers:
        rows = self._rows
        is_certain = np.array([not any(cells) for cells in zip(*rows.uncertain.values(), strict=True)])
        if is_certain.any():
            best, _ = self._answer(replace(rows.take(is_certain), uncertain={}), self._additions)
            self._best.put(is_certain, best)
        waiting: dict[_Shape, list[_Row]] = collections.defaultdict(list)
        for position in np.flatnonzero(~is_certain).tolist():
            try:
                row = self._formulas.row(rows, position)
                if row.patterns:
                    waiting[row.shape].append(row)
            except InputError as cause:
                self._refuse(position, cause)
        while waiting:
            shape = min(waiting, key=lambda shape: len(shape.assignments[0]))
            alike = waiting.pop(shape)
            for row, (best, by_case) in zip(alike, self._solve(shape, alike), strict=True):
                try:
                    if self._refine(row, shape, best, by_case):
                        waiting[row.shape].append(row)
                    else:
                        self._keep(row, shape, best, by_case)
                except (InputError, SolverError) as cause:
                    self._refuse(row.position, cause)
        return RowAnswers(self._best, self._by_case)

    def _refuse(self, position: int, cause: Exception) -> None:
        self._best.status[position] = "invalid" if isinstance(cause, InputError) else "failed"
        self._best.message[position] = str(cause)

    def _solve(self, shape: _Shape, alike: list[_Row]) -> list[RowAnswers]:
        """Solve rows of one shape under their present rules, and return the answers of each."""
        averaging, model = self._formulas.averaged(shape)
        scenarios = [combined(row.rules) for row in alike]
        values = {name: np.array([row.certain[name] for row in alike]) for name in alike[0].certain}
        values |= zip(averaging.weight_names, np.transpose([each.weights for each in scenarios]), strict=True)
        for name, value_names in averaging.value_names.items():
            values |= zip(value_names, np.transpose([each.values[name] for each in scenarios]), strict=True)
        additions = self._additions
        if additions.constraints:
            function = functools.partial(on_means, additions.constraints.function, shape.uncertain)
            additions = replace(additions, constraints=replace(additions.constraints, function=function))
        self.last = Means(model, ParameterRows(np.ones(len(alike), dtype=int), values, pd.DataFrame()), additions)

        guesses = self._rows.take(np.array([row.position for row in alike])).guesses
        rows = replace(prepare(model, self.last.rows), guesses=guesses)
        best, by_case = self._answer(rows, additions)
        owner, _ = np.nonzero(rows.applies)
        return [RowAnswers(best.take(np.array([each])), by_case.take(owner == each)) for each in range(len(alike))]

    def _refine(self, row: _Row, shape: _Shape, best: Answers, by_case: Answers) -> bool:
        """Give a row finer rules, unless its own are right at the optimum of each case. Say whether it got any."""

        def check_of(answer: Answers) -> Check:
            decisions = {name: answer.values[name] for name in self._formulas.declared.decisions}
            point = row.certain | decisions
            return Check(self._formulas.results, point, shape.assignments[int(answer.place)], row.rules)

        finer = list(row.rules)
        for number, source in enumerate(row.sources):
            if row.rules[number] is source.fine:
                continue
            present = source.place_of(row.rules[number])
            if best.planned[0]:
                checks = [check_of(by_case.row(position)) for position in np.flatnonzero(by_case.planned).tolist()]
                finer[number] = source.rules[max(check.first_right_rule(number, source) for check in checks)]
            elif not row.was_refined:  # the short rule may be the cause
                finer[number] = source.rules[min(present + _RULES_SKIPPED, len(source.rules) - 1)]
            elif best.status[0] == "failed":
                check_of(best.row(0)).explain_failure(number, source)
        is_finer = any(new is not old for new, old in zip(finer, row.rules, strict=True))
        row.rules = finer
        row.was_refined |= is_finer
        return is_finer

    def _keep(self, row: _Row, shape: _Shape, best: Answers, by_case: Answers) -> None:
        """Store a row's answers. Where the values fall in several cases, that with the most weight gives the name."""
        model = self._rows.model
        weights = combined(row.rules).weights
        shares = np.array([np.bincount(each, weights, len(model.declared.cases)) for each in shape.assignments])
        main_case = shares.argmax(axis=1)

        goal = model.declared.goal
        rank = otherwise(goal.sign * by_case.shown()[goal.name], np.inf)
        for position in np.lexsort((rank, by_case.place != best.place[0]))[::-1].tolist():  # the best comes last
            answer = by_case.take(np.array([position]))
            answer.place = main_case[answer.place]
            self._by_case.put(row.position * len(model.declared.cases) + answer.place, answer)

        if best.status[0] == "optimal":
            is_exact = all(rule is source.fine for rule, source in zip(row.rules, row.sources, strict=True))
            of_the_proof = "" if is_exact or np.isnan(best.floor[0]) else _OF_THE_RULE
            notes = [best.message[0], _note_on_shares(model, shares[best.place[0]]), of_the_proof]
            best.message[0] = "; ".join(filter(None, notes))
        best.place = main_case[best.place]
        self._best.put(np.array([row.position]), best)


def _note_on_shares(model: Sealed, shares: Array) -> str:
    """Say how much of the weight each case has, unless one has all."""
    parts = [f"{100 * shares[place]:.3g} % in '{model.names[place]}'" for place in np.flatnonzero(shares)]
    return f"the values fall in several cases: {', '.join(parts)}" if len(parts) > 1 else ""
