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
from ...solver.calculus.program import Program
from ...solver.clock import USUAL_SECONDS

NO_PLACE = -1
"""In place of a case's position among the model's, where there is no case."""
_WORK_OF_VECTORS = 100


@dataclass(frozen=True)
class Sealed:
    """A model as it was when a call began. Its functions may read globals, so each call compiles them anew."""

    declared: Declaration = field(compare=False)
    seconds: float = USUAL_SECONDS
    """The limit for one row, and again for its proof."""
    token: uuid.UUID = field(default_factory=uuid.uuid4)

    @functools.cached_property
    def names(self) -> Array:
        """The cases' names, and last None, for `NO_PLACE`."""
        case_names = [case.name for case in self.declared.cases]
        return objects([*case_names, None])

    @functools.cached_property
    def has_integrals(self) -> bool:
        """Whether an objective, a bound or a constraint holds an integral or a stock curve."""
        for case in self.declared.cases:
            built = build_case(self.declared, case)
            sides = [side for relation in built.region + built.rules for side in (relation.left, relation.right)]
            if Program([built.model.component(self.declared.objective), *sides]).operations:
                return True
        return False


@dataclass(frozen=True)
class _CaseForm(Form):
    """The case at one place among a model's."""

    model: Sealed
    place: int

    lasting = False

    def build(self, values: Mapping[str, float] | None = None) -> Built:
        """Build the case. Those of its results that are named like the general model's measures are measures too."""
        declared = self.model.declared
        m = build_case(declared, declared.cases[self.place], values).model
        outputs = {name: m.find_component(name) for name in declared.results}
        measures = {name: outputs[name] for name in MEASURES if name in outputs}
        return Built(m, outputs, measures)


@dataclass
class ModelCases(CaseTable):
    """A row for each case that applies to some rows of parameter `values`.

    `place` is a case's position among the model's. `guesses` has the decisions of each closed form.
    """

    model: Sealed
    place: Array
    values: Named
    guesses: tuple[Named, ...]

    def names(self) -> Array:
        return self.model.names[self.place]

    def decisions(self) -> list[str]:
        return list(self.model.declared.decisions)

    def switches(self) -> Sequence[Array]:
        return [self.place]

    def form(self) -> Form:
        return _CaseForm(self.model, int(self.place[0]))

    def parameters(self) -> Named:
        return self.values

    def guess(self, lower: Named, upper: Named) -> Named:
        """Return the first closed form's decisions, or NaN if there is none."""
        unknown = {name: np.full(len(self), np.nan) for name in self.decisions()}
        if not self.guesses:
            return unknown
        return unknown | self.guesses[0]

    def other_guesses(self) -> Sequence[Named]:
        return self.guesses[1:]

    def ranges(self) -> tuple[Range, ...]:
        """Return an open range for each whole-number decision, and then for each other one, to branch on."""
        integers = self.model.declared.integers
        continuous = [name for name in self.decisions() if name not in integers]
        ranges = [self._open_range(name, step=1.0) for name in integers]
        return (*ranges, *(self._open_range(name, step=0.0) for name in continuous))

    def _open_range(self, name: str, step: float) -> Range:
        count = len(self)
        return Range(name, np.full(count, -np.inf), np.full(count, np.inf), np.full(count, step))


@dataclass
class ModelRows(RowTable):
    """Rows of parameter `values`. `applies` has a column for each of the model's cases."""

    applies: Array
    model: Sealed
    values: Named
    guesses: tuple[Named, ...]
    uncertain: Named = field(default_factory=dict)
    """As in `ParameterRows`. Only `answer_rows` honours it."""

    def list_cases(self) -> ModelCases:
        """Return the cases that apply, row after row."""
        owner, place = np.nonzero(self.applies)
        rows = self.take(owner)
        return ModelCases(owner, self.model, place, rows.values, rows.guesses)

    def workload(self) -> tuple[Array, Array]:
        """Return each row's work, where a case with two decisions counts 1, and its kind, which is always 0."""
        work_per_case = len(self.model.declared.decisions) ** 2 / 4
        work_per_case *= _WORK_OF_VECTORS if self.model.declared.lengths else 1
        case_counts = self.applies.sum(axis=1)
        work = np.ceil(work_per_case * case_counts).astype(int)
        return work, np.zeros(len(self), dtype=int)
