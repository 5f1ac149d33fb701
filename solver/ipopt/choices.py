"""A model's discrete choices as instances of one problem: disjunctions, ordered sets, and listed domains.

Combinations are built one choice at a time. One is dropped as soon as its bounds, its logical constraints or its
linear constraints prove it infeasible. A disjunct is known by its *place* in `Parts.disjuncts`.
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.visitor import identify_variables

from ...arrays import Array, Record
from ...errors import InputError
from ..compile.components import Parts, is_ordinary, refusal
from ..compile.problem import Batch, Problem
from .infeasibility import unreachable

Component = Any
"""A Pyomo component."""

MOST_COMBINATIONS = 4096
_MOST_BEFORE_PRUNING = 16 * MOST_COMBINATIONS
_NO_DISJUNCT = -1
"""In place of the disjunct around a component that stands in none."""


@dataclass
class Combinations(Record):
    """Combinations of the choices that have been made so far."""

    on: Array
    """[combination, disjunct]: 1 or 0, and NaN while that is open."""
    lower: Array
    """[combination, variable]: further bounds on the variables, as is `upper`."""
    upper: Array


class _Alternative(NamedTuple):
    """One way to make a choice."""

    on: dict[int, bool]
    """Which disjuncts it switches on and off, by their place."""
    bounds: dict[int, tuple[float, float]]
    """The bounds that it sets, by the variable's column."""


@dataclass(frozen=True)
class _Choice:
    """The alternatives of a component, which stands `within` a disjunct or in none."""

    component: Component
    within: int
    alternatives: list[_Alternative]

    @property
    def disjuncts(self) -> list[int]:
        """The places of the disjuncts that this choice decides."""
        return [place for alternative in self.alternatives for place in alternative.on]


class _LogicalRule(NamedTuple):
    """A logical constraint, with the disjuncts' indicators in it that are not fixed."""

    constraint: Component
    within: int
    indicators: list[Component]


def _too_many(component: Component) -> InputError:
    remedy = "fix some choices, or reformulate with binary variables (gdp.bigm)"
    return refusal(component, f"with it there are more than {MOST_COMBINATIONS:,} combinations to try; {remedy}")


class Enumeration:
    """Lists the combinations of a compiled model's choices, and makes a batch of them."""

    def __init__(self, problem: Problem, parts: Parts) -> None:
        self.problem = problem
        self.parts = parts
        # By id, since == on Pyomo's variables builds an expression.
        self._column = {id(variable): column for column, variable in enumerate(problem.variables)}
        self._place = {id(disjunct.indicator_var): place for place, disjunct in enumerate(parts.disjuncts)}
        self._refuse_stray_disjuncts()
        self._logical_rules = [
            _LogicalRule(constraint, within, self._indicators_in(constraint)) for constraint, within in parts.logic
        ]

    def combinations(self) -> Combinations:
        """Return all combinations that are not proved infeasible."""
        combinations = self._prune_by_logic_and_bounds(self._before_any_choice())
        for choice in self._choices():
            combinations = self._prune_by_logic_and_bounds(_extended(combinations, choice))
            if self.problem.linear_rows and len(combinations):
                combinations = combinations.take(_linear_rows_can_hold(self.batch(combinations)))
            if len(combinations) > MOST_COMBINATIONS:
                raise _too_many(choice.component)
        return combinations

    def batch(self, combinations: Combinations) -> Batch:
        """Return an instance for each combination."""
        batch = self.problem.batch({}, len(combinations), combinations.on == 1)
        lower, upper = batch.box
        lower[:] = np.maximum(lower, combinations.lower)
        upper[:] = np.minimum(upper, combinations.upper)
        for place, disjunct in enumerate(self.parts.disjuncts):
            column = self._column.get(id(disjunct.binary_indicator_var))
            if column is not None:
                lower[:, column] = np.fmax(lower[:, column], combinations.on[:, place])
                upper[:, column] = np.fmin(upper[:, column], combinations.on[:, place])
        return batch

    # Reading the model

    def _refuse_stray_disjuncts(self) -> None:
        in_disjunctions = {id(member) for disjunction, _ in self.parts.disjunctions for member in disjunction.disjuncts}
        for disjunct in self.parts.disjuncts:
            if id(disjunct) not in in_disjunctions:
                raise refusal(disjunct, "it belongs to no active Disjunction")

    def _indicators_in(self, constraint: Component) -> list[Component]:
        """Return the free variables of a logical constraint, which must all be disjuncts' indicators."""
        free = [variable for variable in identify_variables(constraint.expr) if not variable.fixed]
        for variable in free:
            if id(variable) not in self._place:
                remedy = "apply the transformation core.logical_to_linear first"
                raise refusal(constraint, f"'{variable.name}' is not a Disjunct's indicator_var; {remedy}")
        return free

    def _before_any_choice(self) -> Combinations:
        """Return the one combination in which only the fixed disjuncts are decided."""
        indicators = [disjunct.indicator_var for disjunct in self.parts.disjuncts]
        on = [indicator.value if indicator.fixed else np.nan for indicator in indicators]
        no_bound = np.full((1, self.problem.width), np.inf)
        return Combinations(np.array([on], dtype=float), -no_bound, no_bound)

    def _choices(self) -> list[_Choice]:
        """List the model's choices. One inside a disjunct comes after the one that decides that disjunct."""
        waiting = [self._disjunction(disjunction, within) for disjunction, within in self.parts.disjunctions]
        waiting += [self._ordered_set(constraint, within) for constraint, within in self.parts.ordered_sets]
        waiting += [self._domain(variable) for variable in self.problem.variables if not is_ordinary(variable)]
        ordered: list[_Choice] = []
        decided = {_NO_DISJUNCT}
        while ready := [choice for choice in waiting if choice.within in decided]:
            waiting = [choice for choice in waiting if choice.within not in decided]
            for choice in ready:
                decided.update(choice.disjuncts)
            ordered += ready
        return ordered + waiting

    def _disjunction(self, disjunction: Component, within: int) -> _Choice:
        """Return the choice of exactly one disjunct, or without `xor` of at least one."""
        places = []
        for disjunct in disjunction.disjuncts:
            indicator = disjunct.indicator_var
            ruled_out = indicator.fixed and not indicator.value
            if id(indicator) in self._place:
                places.append(self._place[id(indicator)])
            elif not ruled_out:
                raise refusal(disjunct, "it is not active in the model, but its indicator_var is not fixed to False")
        if not disjunction.xor and 2 ** len(places) > MOST_COMBINATIONS:
            raise _too_many(disjunction)

        sizes = [1] if disjunction.xor else range(1, len(places) + 1)
        alternatives = []
        for size in sizes:
            for chosen in itertools.combinations(places, size):
                on = {place: place in chosen for place in places}
                alternatives.append(_Alternative(on, bounds={}))
        return _Choice(disjunction, within, alternatives)

    def _ordered_set(self, constraint: Component, within: int) -> _Choice:
        """Return the choice of the `level` neighbours in an ordered set that alone may differ from 0."""
        by_weight = sorted(constraint.get_items(), key=lambda variable_and_weight: variable_and_weight[1])
        members = [variable for variable, _ in by_weight]
        last_start = max(len(members) - constraint.level, 0)
        alternatives = []
        for start in range(last_start + 1):
            at_zero = members[:start] + members[start + constraint.level :]
            if any(variable.fixed and variable.value for variable in at_zero):
                continue
            columns = [self._column[id(variable)] for variable in at_zero if not variable.fixed]
            alternatives.append(_Alternative(on={}, bounds=dict.fromkeys(columns, (0, 0))))
        return _Choice(constraint, within, alternatives)

    def _domain(self, variable: Component) -> _Choice:
        """Return the choice of one value from a variable's listed domain."""
        domain = variable.domain
        if not (hasattr(domain, "isfinite") and domain.isfinite()):
            raise refusal(variable, f"its domain {domain.name} is neither an interval nor a finite list")
        if len(domain) > MOST_COMBINATIONS:
            raise _too_many(variable)
        column = self._column[id(variable)]
        alternatives = [_Alternative(on={}, bounds={column: (value, value)}) for value in domain]
        return _Choice(variable, _NO_DISJUNCT, alternatives)

    # Pruning

    def _prune_by_logic_and_bounds(self, combinations: Combinations) -> Combinations:
        """Drop the combinations that break a logical constraint, or whose bounds contradict each other."""
        combinations = combinations.take(self._logic_holds(combinations))
        if not len(combinations):
            return combinations
        return combinations.take(~unreachable(self.batch(combinations), monotone=()))

    def _logic_holds(self, combinations: Combinations) -> Array:
        """Mark the combinations in which no logical constraint is broken yet."""
        holds = np.ones(len(combinations), dtype=bool)
        for rule in self._logical_rules:
            places = [self._place[id(indicator)] for indicator in rule.indicators]
            truths = combinations.on[:, places]  # [combination, indicator]
            can_be_judged = ~np.isnan(truths).any(axis=1)
            if rule.within != _NO_DISJUNCT:
                can_be_judged &= combinations.on[:, rule.within] == 1
            judged = np.flatnonzero(can_be_judged)
            for pattern in {tuple(row) for row in truths[judged].tolist()}:
                by_id = {id(indicator): bool(truth) for indicator, truth in zip(rule.indicators, pattern, strict=True)}
                if not pyo.value(_with_truths(rule.constraint.expr, by_id)):
                    has_pattern = (truths[judged] == pattern).all(axis=1)
                    holds[judged[has_pattern]] = False
        return holds


def _extended(combinations: Combinations, choice: _Choice) -> Combinations:
    """Combine each combination with each alternative. Inside a disjunct that is off, there is nothing to choose."""
    if choice.within == _NO_DISJUNCT:
        switched_off = np.zeros(len(combinations), dtype=bool)
    else:
        switched_off = combinations.on[:, choice.within] == 0
    choosing = combinations.take(~switched_off)
    if len(choosing) * len(choice.alternatives) > _MOST_BEFORE_PRUNING:
        raise _too_many(choice.component)
    all_off = _Alternative(on=dict.fromkeys(choice.disjuncts, False), bounds={})
    without_choice = _following(combinations.take(switched_off), all_off)
    with_choice = [_following(choosing, alternative) for alternative in choice.alternatives]
    return Combinations.join([without_choice, *with_choice])


def _following(combinations: Combinations, alternative: _Alternative) -> Combinations:
    """Return the combinations that do not contradict an alternative, with that alternative taken."""
    places = list(alternative.on)
    wanted = np.array(list(alternative.on.values()), dtype=float)
    agrees = (combinations.on[:, places] != 1 - wanted).all(axis=1)
    followers = combinations.take(np.flatnonzero(agrees))
    followers.on[:, places] = wanted
    for column, (low, high) in alternative.bounds.items():
        followers.lower[:, column] = np.maximum(followers.lower[:, column], low)
        followers.upper[:, column] = np.minimum(followers.upper[:, column], high)
    return followers


def _with_truths(node: Component, truth_by_id: Mapping[int, bool]) -> Component:
    """Return a copy of a logical expression with truth values in place of its indicators."""
    if id(node) in truth_by_id:
        return truth_by_id[id(node)]
    if not (hasattr(node, "is_expression_type") and node.is_expression_type()):
        return node
    arguments = tuple(_with_truths(argument, truth_by_id) for argument in node.args)
    return node.create_node_with_local_data(arguments)


@np.errstate(all="ignore")
def _linear_rows_can_hold(batch: Batch) -> Array:
    """Mark the instances whose linear rows can hold together.

    That takes a linear programme for each, unless the point that the last programme found shows it already.
    """
    from scipy import sparse

    from ..linear.milp import Ending, milp

    problem = batch.problem
    linear = problem.linear_rows
    origin = np.zeros_like(batch.box[0])
    offsets = batch.rows(origin)
    lower, upper = ((side - offsets)[:, linear] for side in batch.band)  # [instance, linear row]

    # The entries of each instance's sparse matrix.
    in_linear_row = np.isin(problem.slope_row, linear)
    coefficients = problem.slopes(origin, batch.constants)[:, in_linear_row]
    entry_row = np.searchsorted(linear, problem.slope_row[in_linear_row])
    entry_variable = problem.slope_variable[in_linear_row]

    no_costs = np.zeros(problem.width)
    witness = origin[0]
    possible = np.ones(len(batch), dtype=bool)
    for instance, (x_lower, x_upper) in enumerate(zip(*batch.box, strict=True)):
        box = (x_lower, np.maximum(x_lower, x_upper))
        terms = coefficients[instance] * np.clip(witness, *box)[entry_variable]
        values = np.bincount(entry_row, terms, len(linear))
        holds = (lower[instance] <= values) & (values <= upper[instance])
        if holds.all():
            continue
        entries = (coefficients[instance], (entry_row, entry_variable))
        matrix = sparse.csr_array(entries, shape=(len(linear), problem.width))
        result = milp(no_costs, constraints=[(matrix, lower[instance], upper[instance])], bounds=box)
        possible[instance] = result.status != Ending.INFEASIBLE
        if result.x is not None:
            witness = result.x
    return possible
