"""From a table of cases to the solver's batches: each form is compiled once, and its cases are its instances."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Array, Record, distinct, group_starts
from ...formulations.layer.table import CaseTable, Form, Named, Range
from ...solver.compile.kernel import LOCK
from ...solver.compile.problem import Batch, Problem
from ...solver.ipopt.whole_numbers import round_bounds
from .additions import NOTHING_ADDED, Additions, NeedsValues, measure_of

_RARE = 150
"""With fewer cases than this, a form costs more to compile and to call than to solve."""

ParameterValues = tuple[tuple[str, float], ...]
"""One case's parameters by name, in a shape that can be the key of a cache."""


@dataclass
class BoundsAndPrices(Record):
    """What a caller changes in each case, with a row for each: tighter `bounds`, and another objective.

    That objective is `weight` times the case's own, plus the `prices` of some measures, such as those of shared limits.
    """

    bounds: tuple[Range, ...] = ()
    weight: Array | None = None
    prices: Named = field(default_factory=dict)

    def apply(self, batch: Batch) -> None:
        """Change a batch in place. Bounds on something that its model lacks are ignored."""
        problem = batch.problem
        if self.weight is not None:
            batch.weights[:, 0] = self.weight
        for name, price in self.prices.items():
            row = problem.measures[name] - problem.width
            batch.weights[:, row] = price
        for bound in self.bounds:
            column = problem.column(bound.name)
            if column is not None:
                batch.lower[:, column] = np.fmax(batch.lower[:, column], bound.lower)
                batch.upper[:, column] = np.fmin(batch.upper[:, column], bound.upper)


@dataclass
class CompiledCases:
    """The cases at the positions `where` of a table, as the instances of one compiled model."""

    where: Array
    cases: CaseTable
    batch: Batch
    monotone: list[int]
    """The columns that only rise or only fall with each decision."""

    def take(self, positions: Array) -> "CompiledCases":
        """Return a copy of some of the cases."""
        cases = self.cases.take(positions)
        return CompiledCases(self.where[positions], cases, self.batch.take(positions), self.monotone)

    def point(self, values: Named, missing: float = 1.0) -> Array:
        """Return the variables' values, [case, variable], from columns named after them.

        A variable without a column, such as one of the user's own, starts where it stands, or else at `missing`.
        """
        columns = []
        for variable in self.batch.problem.variables:
            if variable.name in values:
                columns.append(values[variable.name])
            else:
                columns.append(np.full(len(self.where), variable.value or missing))
        return np.column_stack(columns)


def take_rows(values: Named, rows: Array) -> Named:
    """Return some rows of each column."""
    return {name: column[rows] for name, column in values.items()}


def compile_cases(
    cases: CaseTable,
    additions: Additions = NOTHING_ADDED,
    bounds_and_prices: BoundsAndPrices | None = None,
    merge: bool = False,
) -> Iterator[CompiledCases]:
    """Yield the table's cases form by form, ready to be solved.

    To `merge` rare forms is faster, but then a model may have variables that a case lacks.
    """
    if additions.extra_cost:
        cases = cases.with_extra_cost()
    for where in _positions_by_form(cases, merge):
        for compiled in _compile_one_form(where, cases.take(where), additions, merge):
            batch = compiled.batch
            measures = batch.problem.measures
            for allowed in compiled.cases.ranges():
                if allowed.name in measures:
                    batch.steps[:, measures[allowed.name]] = allowed.step
            if bounds_and_prices is not None:
                bounds_and_prices.take(compiled.where).apply(batch)
            round_bounds(batch)
            yield compiled


def _positions_by_form(cases: CaseTable, merge: bool) -> list[Array]:
    """Return the positions of each form's cases. With `merge`, the rare forms of one kin go together."""
    _, form_number = distinct(cases.switches())
    if merge:
        is_rare = np.bincount(form_number)[form_number] < _RARE
        rare_as_one = np.where(is_rare, -1, form_number)
        _, form_number = distinct([*cases.kin(), rare_as_one])
    order = np.argsort(form_number, kind="stable")
    first_of_form = group_starts(form_number[order])
    return np.split(order, first_of_form[1:])


def _compile_one_form(where: Array, cases: CaseTable, additions: Additions, merge: bool) -> Iterator[CompiledCases]:
    """Yield the cases of one form: all together, or one by one if the user's constraints need their values."""
    general = cases.widened() if merge else cases
    form = general.form()
    parameters = general.parameters()
    model = _shared_model(form, additions)
    if model is not None:
        yield CompiledCases(where, cases, model.problem.batch(parameters, len(where)), model.monotone)
        return
    for position in range(len(where)):
        values = tuple((name, float(column[position])) for name, column in parameters.items())
        model = _compile_short_lived(form, additions, values)
        alone = np.array([position])
        yield CompiledCases(where[alone], cases.take(alone), model.problem.batch({}, 1), model.monotone)


@dataclass(frozen=True)
class _CompiledForm:
    """A form's problem, and those of its rows, as columns, that only rise or only fall with each decision."""

    problem: Problem
    monotone: list[int]


def _shared_model(form: Form, additions: Additions) -> _CompiledForm | None:
    """Return the model that all cases of a form share, or None if the user's constraints rule that out."""
    if additions.valued:
        return None
    try:
        if form.lasting and additions == NOTHING_ADDED:
            return _compile_long_lived(form, additions)
        return _compile_short_lived(form, additions)
    except NeedsValues:
        return None


def _compile(form: Form, additions: Additions, values: ParameterValues | None = None) -> _CompiledForm:
    """Build and compile a form's model with the additions, for one case's `values` or for any."""
    with LOCK:
        built = form.build(None if values is None else dict(values))
        additions.add_to(built.model, has_values=values is not None)
        added = {str(place): measure_of(built.model, measure) for place, measure in enumerate(additions.measures)}
        problem = Problem(
            built.model, outputs=built.outputs, measures=built.measures | added, size=built.size, typical=built.typical
        )
    columns = [problem.column(name) for name in built.monotone]
    monotone_rows = [column for column in columns if column is not None and column >= problem.width]
    return _CompiledForm(problem, monotone_rows)


# Two caches, so that models which serve one call do not push out those that later calls will need.
_compile_long_lived = functools.lru_cache(maxsize=1024)(_compile)
_compile_short_lived = functools.lru_cache(maxsize=256)(_compile)
