"""From a table of cases to the solver's batches: each form is compiled once, and its cases are its instances."""

import contextlib
import functools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Array, Record, distinct, group_starts
from ...formulations.layer.table import CaseTable, Form, Named, Range
from ...solver.compile.kernel import LOCK
from ...solver.compile.problem import Batch, Problem
from ...solver.ipopt.whole_numbers import round_bounds
from .additions import NOTHING_ADDED, Additions, NeedsValues, add_constraints, measure_of

_RARE = 150
"""With fewer cases than this, a form costs more to compile and to call than to solve."""


@dataclass(frozen=True)
class Compiled:
    """`monotone` are the columns that only rise or only fall with each decision."""

    problem: Problem
    monotone: list[int]


def _compile(form: Form, additions: Additions, values: tuple[tuple[str, float], ...] | None = None) -> Compiled:
    with LOCK:
        built = form.build(None if values is None else dict(values))
        if additions.constraints:
            add_constraints(built.model, additions.constraints.function, has_values=values is not None)
        own = {str(place): measure_of(built.model, each) for place, each in enumerate(additions.measures)}
        hints = {"size": built.size, "typical": built.typical}
        problem = Problem(built.model, outputs=built.outputs, measures=built.measures | own, **hints)
    columns = [problem.column(name) for name in built.monotone]
    return Compiled(problem, [column for column in columns if column is not None and column >= problem.width])


_lasting = functools.lru_cache(maxsize=1024)(_compile)
_passing = functools.lru_cache(maxsize=256)(_compile)


def _template(form: Form, additions: Additions) -> Compiled | None:
    """The model that all cases of a form share; None if the user's constraints rule that out."""
    if additions.valued:
        return None
    with contextlib.suppress(NeedsValues):
        return (_lasting if form.lasting and additions == NOTHING_ADDED else _passing)(form, additions)
    return None


@dataclass
class Steering(Record):
    """What a caller changes in each case, with a row for each: tighter `bounds`, and another objective.

    That objective is `weight` times the case's own, plus the `prices` of some measures.
    """

    bounds: tuple[Range, ...] = ()
    weight: Array | None = None
    prices: Named = field(default_factory=dict)

    def apply(self, batch: Batch) -> None:
        problem = batch.problem
        if self.weight is not None:
            batch.weights[:, 0] = self.weight
        for name, price in self.prices.items():
            batch.weights[:, problem.measures[name] - problem.width] = price
        for each in self.bounds:
            if (column := problem.column(each.name)) is not None:
                batch.lower[:, column] = np.fmax(batch.lower[:, column], each.lower)
                batch.upper[:, column] = np.fmin(batch.upper[:, column], each.upper)


@dataclass
class Group:
    """The cases at the positions `where` of a table, which share one compiled model."""

    where: Array
    cases: CaseTable
    batch: Batch
    monotone: list[int]

    def point(self, values: Named, missing: float = 1.0) -> Array:
        """The variables' values from columns named after them. The user's own variables start where they stand."""
        count, variables = len(self.where), self.batch.problem.variables
        return np.column_stack([values.get(v.name, np.full(count, v.value or missing)) for v in variables])


def taken(values: Named, which: Array) -> Named:
    """Some rows of each column."""
    return {name: column[which] for name, column in values.items()}


def _alike(cases: CaseTable, merge: bool) -> list[Array]:
    """The positions of each form's cases. With `merge`, the rare forms of one kin go together."""
    kind = distinct(cases.switches())[1]
    if merge:
        kind = distinct([*cases.kin(), np.where(np.bincount(kind)[kind] < _RARE, -1, kind)])[1]
    order = np.argsort(kind, kind="stable")
    return np.split(order, group_starts(kind[order])[1:])


def _batches(cases: CaseTable, additions: Additions, merge: bool) -> Iterator[tuple[Array, CaseTable, Compiled, Batch]]:
    for where in _alike(cases, merge):
        alike = cases.take(where)
        general = alike.widened() if merge else alike
        form, parameters = general.form(), general.parameters()
        if compiled := _template(form, additions):
            yield where, alike, compiled, compiled.problem.batch(parameters, len(where))
            continue
        for i in range(len(where)):
            values = tuple((name, float(column[i])) for name, column in parameters.items())
            compiled = _passing(form, additions, values)
            yield where[[i]], alike.take(np.array([i])), compiled, compiled.problem.batch({}, 1)


def groups(
    cases: CaseTable, additions: Additions = NOTHING_ADDED, steering: Steering | None = None, merge: bool = False
) -> Iterator[Group]:
    """The table's cases by form. To `merge` is faster, but then a model may have variables that a case lacks."""
    for where, alike, compiled, batch in _batches(cases, additions, merge):
        for each in alike.ranges():
            if each.name in batch.problem.measures:
                batch.steps[:, batch.problem.measures[each.name]] = each.step
        if steering is not None:
            steering.take(where).apply(batch)
        round_bounds(batch)
        yield Group(where, alike, batch, compiled.monotone)
