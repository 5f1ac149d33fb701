"""A declared `Model` as the one runner sees it."""

import functools
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Array, objects
from ...formulations.general.cases import MEASURES
from ...formulations.layer.building import Declaration, build_case
from ...formulations.layer.table import Built, CaseTable, Form, Named, Range, RowTable


@dataclass(frozen=True)
class Sealed:
    """A model as it was when a call began. Its functions may read globals, so each call compiles them anew."""

    declared: Declaration = field(compare=False)
    token: uuid.UUID = field(default_factory=uuid.uuid4)

    @functools.cached_property
    def names(self) -> Array:
        """The cases' names, and last None, for the place -1."""
        return objects([*(case.name for case in self.declared.cases), None])


@dataclass(frozen=True)
class _CaseForm(Form):
    model: Sealed
    place: int

    lasting = False

    def build(self, values: Mapping[str, float] | None = None) -> Built:
        declared = self.model.declared
        m = build_case(declared, declared.cases[self.place], values).model
        outputs = {name: m.component(name) for name in declared.results}
        return Built(m, outputs, {name: outputs[name] for name in MEASURES if name in outputs})


@dataclass
class ModelCases(CaseTable):
    """`place` is a case's among the model's. `guesses` has the decisions of each closed form."""

    model: Sealed
    place: Array
    values: Named
    guesses: tuple[Named, ...]

    def decisions(self) -> list[str]:
        return list(self.model.declared.decisions)

    def switches(self) -> Sequence[Array]:
        return [self.place]

    def form(self) -> Form:
        return _CaseForm(self.model, int(self.place[0]))

    def parameters(self) -> Named:
        return self.values

    def guess(self, lower: Named, upper: Named) -> Named:
        unknown = {name: np.full(len(self), np.nan) for name in self.decisions()}
        return unknown | (self.guesses[0] if self.guesses else {})

    def other_guesses(self) -> Sequence[Named]:
        return self.guesses[1:]

    def ranges(self) -> tuple[Range, ...]:
        whole, ones = self.model.declared.integers, np.ones(len(self))
        names = [*whole, *[name for name in self.decisions() if name not in whole][:1]]
        return tuple(Range(name, -np.inf * ones, np.inf * ones, (name in whole) * ones) for name in names)


@dataclass
class ModelRows(RowTable):
    """Rows of parameter `values`. `applies` has a column for each of the model's cases."""

    applies: Array
    model: Sealed
    values: Named
    guesses: tuple[Named, ...]

    def list_cases(self) -> ModelCases:
        owner, place = np.nonzero(self.applies)
        rows = self.take(owner)
        return ModelCases(owner, self.model, place, rows.values, rows.guesses)

    def workload(self) -> tuple[Array, Array]:
        per_case = len(self.model.declared.decisions) ** 2 / 4
        return np.ceil(per_case * self.applies.sum(axis=1)).astype(int), np.zeros(len(self), dtype=int)
