"""Link two models by their names, and derive the plain models that the plays solve.

Each name of each side has a *label*, by which the derived models know it. That is the name itself, unless the sides
mean different things by it, as with `profit_supplier` and `profit_retailer`. A linked parameter has the label of the
decision or output that it takes. An output stays a formula, so a side foresees how its own decisions move it.
"""

import functools
import itertools
import math
import re
from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple

import pyomo.core as pyo

from ...errors import InputError
from ...formulations.layer.building import CaseDeclaration, Declaration, End, build_case
from ...formulations.layer.pyomo_types import Block, Expr
from ...formulations.layer.slips import Function
from ...solver.compile.kernel import LOCK

SIDES = (0, 1)
_STUDY_COLUMNS = ("play", "value", "change", "total", "loss", "loss_percent", "vary_2", "value_2", "change_2")
_WEIGHT = "weight_of_the_other"


class Link(NamedTuple):
    """A parameter of the side `taker` that has the `name` of the other's decision or output."""

    taker: int
    name: str


class Pair:
    """Two declarations, with their `links`, each side's `labels` by name, and the `parameters` that stay free."""

    def __init__(self, first: Declaration, second: Declaration) -> None:
        self.sides = (first.copy(), second.copy())
        _check_sides(self.sides)
        self.links = [Link(side, name) for side in SIDES for name in self._linked_names(side)]
        self.labels = self._labels()
        self.parameters: dict[str, float | None] = {}
        for side in SIDES:
            for name, default in self.free(side).items():
                if self.parameters.get(label := self.labels[side][name]) is None:
                    self.parameters[label] = default
        self.maximize = first.maximize or second.maximize
        """The sense of the total, which is a cost only if both objectives are."""
        self._refuse_circles()

    def _linked_names(self, side: int) -> list[str]:
        other = self.sides[1 - side]
        return [name for name in self.sides[side].parameters if name in other.decisions or name in other.outputs]

    def free(self, side: int) -> dict[str, float | None]:
        """Return the defaults of a side's parameters that take nothing from the other."""
        linked = self._linked_names(side)
        return {name: default for name, default in self.sides[side].parameters.items() if name not in linked}

    def _labels(self) -> tuple[dict[str, str], dict[str, str]]:
        labels: tuple[dict[str, str], dict[str, str]] = ({}, {})
        taken = {*self.sides[0].names, *self.sides[1].names}
        for side in SIDES:
            own, other = self.sides[side], self.sides[1 - side]
            ambiguous = [name for name in own.results if name in other.results or name in _STUDY_COLUMNS]
            for name, default in self.free(side).items():
                defaults = {str(float(each)) for each in (default, other.parameters.get(name)) if each is not None}
                if len(defaults) > 1 or name in _STUDY_COLUMNS:
                    ambiguous.append(name)
            labels[side].update({name: name for name in own.names})
            for name in ambiguous:
                label = "_".join([name, *re.findall(r"[^\W_]+", own.name)])
                while label in taken:
                    label += str(side + 1)
                taken.add(label)
                labels[side][name] = label
        for taker, name in self.links:
            labels[taker][name] = labels[1 - taker][name]
        return labels

    def _refuse_circles(self) -> None:
        """Build each side alone, so that its own slips are told in its own names. What then fails is a link."""
        with LOCK:
            for declared in self.sides:
                try:
                    for case in declared.cases:
                        build_case(declared, case)
                except InputError as error:
                    raise InputError(f"{declared.name}: {error}") from error
            try:
                build_case(self.joint, self.joint.cases[0])
            except InputError as error:
                if "defined by each other" not in str(error):
                    raise InputError(f"the models cannot be linked: {error}") from error
                raise InputError(f"the links are circular: {error}; make one of them a decision") from error

    def labelled(self, side: int, names: Iterable[str]) -> list[str]:
        return [self.labels[side][name] for name in names]

    def decisions(self, side: int) -> list[str]:
        """Return the labels of a side's decisions."""
        return self.labelled(side, self.sides[side].decisions)

    def objective(self, side: int) -> str:
        """Return the label of a side's objective."""
        return self.labels[side][self.sides[side].objective]

    def share(self, side: int) -> int:
        """Return the sign with which a side's objective counts in the total."""
        return 1 if self.sides[side].maximize == self.maximize else -1

    @functools.cached_property
    def joint(self) -> Declaration:
        """The two as one model, with a case for each pair of cases: the first's changes slowest."""
        joint = self._derived(SIDES, SIDES, "total", self.maximize)
        joint.cases = self._paired_cases(lambda _, objectives: sum(self.share(s) * objectives[s] for s in SIDES))
        return joint

    def alone(self, side: int) -> Declaration:
        """Return one side's own problem, in which the other's decisions are parameters."""
        own = self.sides[side]
        alone = self._derived([side], [side], self.objective(side), own.maximize)
        for case in own.cases:
            when = case.when and self._seen_by(side, case.when)
            alone.cases.append(CaseDeclaration(case.name, self._seen_by(side, case.objective), when, case.choice))
        for name, rule in own.closed_forms.items():
            alone.closed_forms[name] = functools.partial(self._closed_form, side, rule)
        return alone

    def obliging(self) -> Declaration:
        """Return the second side's problem under the constraints of both, with a last parameter.

        That is the weight with which it adds the first's objective to its own, which breaks its ties.
        """
        obliging = self._derived([1], SIDES, "total", self.sides[1].maximize)
        obliging.parameters[_WEIGHT] = None
        sign = self.share(0) * self.share(1)
        obliging.cases = self._paired_cases(lambda m, each: each[1] + sign * m.component(_WEIGHT) * each[0])
        return obliging

    def _derived(self, deciding: Iterable[int], ruling: Iterable[int], objective: str, maximize: bool) -> Declaration:
        """Return a model without cases: some sides' decisions, and the outputs and constraints of the `ruling` ones."""
        name = " and ".join(self.sides[side].name for side in deciding)
        derived = Declaration(name, dict(self.parameters), {}, (), objective, maximize)
        for side in SIDES:
            own, labels = self.sides[side], self.labels[side]
            if side in deciding:
                for decision, (low, high) in own.decisions.items():
                    derived.decisions[labels[decision]] = (_labelled_end(low, labels), _labelled_end(high, labels))
                derived.integers += tuple(self.labelled(side, own.integers))
            else:
                derived.parameters |= dict.fromkeys(self.decisions(side))
            for output, function in own.outputs.items():
                if side in ruling or Link(1 - side, output) in self.links:
                    derived.outputs[labels[output]] = self._seen_by(side, function)
            for constraint, function in own.constraints.items() if side in ruling else ():
                derived.constraints[f"{constraint} of {own.name}"] = self._seen_by(side, function)
        return derived

    def _paired_cases(self, combined: Any) -> list[CaseDeclaration]:
        """Return a case for each pair of cases. Its objective is `combined` from the model and the two objectives."""

        def paired(cases: tuple[CaseDeclaration, ...]) -> CaseDeclaration:
            def objective(m: Block) -> Expr:
                for side, case in enumerate(cases):  # under its label, since a constraint may read it
                    m.add_component(self.objective(side), pyo.Expression(expr=case.objective(_View(self, side, m))))
                return combined(m, [m.component(self.objective(side)) for side in SIDES])

            def when(m: Block) -> list[Any]:
                return [self._seen_by(side, case.when)(m) for side, case in enumerate(cases) if case.when]

            names = [case.name for side, case in enumerate(cases) if len(self.sides[side].cases) > 1]
            return CaseDeclaration(" / ".join(names) or cases[0].name, objective, when)

        return [paired(cases) for cases in itertools.product(*(declared.cases for declared in self.sides))]

    def _seen_by(self, side: int, function: Function) -> Function:
        """Return one side's function as a function of a derived model."""

        def of_derived(m: Block) -> Any:
            return function(_View(self, side, m))

        of_derived.__doc__ = function.__doc__  # a constraint's is its message
        return of_derived

    def _closed_form(self, side: int, rule: Function, row: Any) -> Any:
        """Apply a closed form, which serves only as a start. It is not given the value of a linked output."""
        labels = self.labels[side]
        own = {name: getattr(row, labels[name], math.nan) for name in self.sides[side].parameters}
        decided = rule(SimpleNamespace(**own))
        return {labels.get(name, name): decided[name] for name in decided} if isinstance(decided, Mapping) else decided


class _View:
    """A derived model, under one side's own names."""

    def __init__(self, pair: Pair, side: int, m: Block) -> None:
        vars(self).update(_pair=pair, _side=side, _m=m)

    def __getattr__(self, name: str) -> Any:
        pair, side, m = self._pair, self._side, self._m
        own = pair.sides[side]
        label = pair.labels[side].get(name, name)
        is_own_output = name in own.outputs and Link(1 - side, name) not in pair.links
        if is_own_output and m.component(label) is None:  # a linked output needs it, and the model may leave it out
            return own.outputs[name](self)
        return getattr(m, label)

    def __setattr__(self, name: str, value: Any) -> None:
        raise InputError(f"it adds '{name}' to the model, which a game cannot honour; return relations instead")

    def component(self, name: str) -> Any:
        return getattr(self, name)

    find_component = component


def _labelled_end(end: End, labels: Mapping[str, str]) -> End:
    return labels[end] if isinstance(end, str) else end


def _check_sides(sides: tuple[Declaration, Declaration]) -> None:
    """Raise an error for what no game can take."""
    if sides[0].name == sides[1].name:
        raise InputError(f"both models are named '{sides[0].name}'; the answers go by name, so give each its own")
    for own, other in (sides, sides[::-1]):
        own.refuse_vectors("a Game")
        if not own.cases:
            raise InputError(f'the model {own.name} has no case; declare one with @model.case("its name")')
        if other.objective in own.parameters:
            raise InputError(
                f"the parameter '{other.objective}' of {own.name} is the objective of {other.name}, and only a "
                "decision or an output can be linked; declare what it needs as an output, or rename one"
            )
