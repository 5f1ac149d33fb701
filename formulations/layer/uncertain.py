"""A model whose parameters take several values at once, as a plain model of the weighted means.

A *scenario* k gives each uncertain parameter one value θₖ, and has a weight wₖ. All share the decisions x:

    objective = Σ wₖ fₖ(x, θₖ), where fₖ is the case that scenario k falls in
    output    = Σ wₖ output(x, θₖ)

Bounds and constraints hold in every scenario. The θₖ and wₖ are parameters, so that rows share one compiled model.
"""

import collections
import functools
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError
from ...solver.calculus.operations import children_first
from .building import CaseDeclaration, Declaration, End
from .pyomo_types import Block, Expr
from .quadrature import weighted_sum
from .relations import Relation, decisions_in, relations_in
from .slips import Function

Assignment = tuple[int, ...]
"""For each scenario, the place of its case among the model's."""


def parameters_in(*formulas: Expr) -> set[str]:
    """Name the parameters in some formulas."""
    nodes = children_first([formula for formula in formulas if formula is not None])
    return {node.name for node in nodes if hasattr(node, "is_parameter_type") and node.is_parameter_type()}


def parameters_in_relations(relations: Iterable[Relation]) -> set[str]:
    """Name the parameters on either side of some relations."""
    return parameters_in(*(side for relation in relations for side in (relation.left, relation.right)))


@dataclass(frozen=True)
class Averaging:
    """How a `declared` model is averaged over `count` scenarios. The `uncertain` move the outputs in `moving`."""

    declared: Declaration
    uncertain: tuple[str, ...]
    moving: Collection[str]
    count: int

    @functools.cached_property
    def value_names(self) -> dict[str, list[str]]:
        """For each uncertain parameter, the names of its values in the scenarios."""
        return {name: self._numbered(f"{name}_at") for name in self.uncertain}

    @functools.cached_property
    def weight_names(self) -> list[str]:
        return self._numbered("scenario_weight")

    def _numbered(self, stem: str) -> list[str]:
        return [self.declared.free_name(f"{stem}_{number}") for number in range(1, self.count + 1)]

    def model(self, assignments: Sequence[Assignment]) -> Declaration:
        """Return the plain model, with a case for each assignment.

        It leaves out the relations among parameters alone that an uncertain one moves. The caller tests those.
        """
        declared = self.declared
        added = [*self.weight_names, *(each for names in self.value_names.values() for each in names)]
        certain = {name: default for name, default in declared.parameters.items() if name not in self.uncertain}
        return replace(
            declared,
            parameters=certain | dict.fromkeys(added),
            internal=(*declared.internal, *added),
            decisions={name: (self._still(low), self._still(high)) for name, (low, high) in declared.decisions.items()},
            outputs=declared.outputs | {name: functools.partial(self._mean_output, name) for name in self.moving},
            constraints={"in every scenario": self._constraints},
            cases=[self._case(assignment) for assignment in assignments],
            closed_forms={},
        )

    def _still(self, end: End) -> End:
        return None if end in self.uncertain or end in self.moving else end

    def _case(self, assignment: Assignment) -> CaseDeclaration:
        cases = [self.declared.cases[place] for place in assignment]
        counts = collections.Counter(case.name for case in cases)
        name = cases[0].name if len(counts) == 1 else ", ".join(f"{count} × {name}" for name, count in counts.items())

        def objective(m: Block) -> Expr:
            for scenario, case in zip(self._scenarios(m), cases, strict=True):
                vars(scenario)[self.declared.objective] = case.objective(scenario)
            return self._mean(m, self.declared.objective)

        def when(m: Block) -> list[Relation]:
            pairs = zip(self._scenarios(m), cases, strict=True)
            return self._relations(m, [(case.when, scenario) for scenario, case in pairs if case.when])

        return CaseDeclaration(name, objective, when, cases[0].choice)

    def _scenarios(self, m: Block) -> list["_Scenario"]:
        if not hasattr(m, "_scenarios"):
            m._scenarios = [_Scenario(m, self, number) for number in range(self.count)]
        return m._scenarios

    def _mean(self, m: Block, name: str) -> Expr:
        weights = [m.component(weight) for weight in self.weight_names]
        return weighted_sum(weights, [getattr(scenario, name) for scenario in self._scenarios(m)])

    def _mean_output(self, name: str, m: Block) -> Expr:
        return self._mean(m, name)

    def _constraints(self, m: Block) -> list[Relation]:
        functions = list(self.declared.constraints.values())
        for name, (low, high) in self.declared.decisions.items():
            functions += [functools.partial(_in_order, low, name)] if low != self._still(low) else []
            functions += [functools.partial(_in_order, name, high)] if high != self._still(high) else []
        return self._relations(m, [(function, scenario) for function in functions for scenario in self._scenarios(m)])

    def _relations(self, m: Block, calls: Sequence[tuple[Function, "_Scenario"]]) -> list[Relation]:
        """Return each function's relations in its scenarios. Those that are the same in all come once."""
        values = {each for names in self.value_names.values() for each in names}
        called = set()
        relations = []
        for function, scenario in calls:
            for relation in relations_in(m, function(scenario), "a relation"):
                moves = bool(parameters_in_relations([relation]) & values)
                if decisions_in(relation.left, relation.right) if moves else id(function) not in called:
                    relations.append(relation)
            called.add(id(function))
        return relations


def _in_order(lesser: Any, greater: Any, m: "_Scenario") -> Expr:
    return getattr(m, lesser) <= getattr(m, greater)


class _Scenario:
    """What a user's function gets for `m`: the model, with one scenario's parameters and the outputs that follow."""

    def __init__(self, m: Block, averaging: Averaging, number: int) -> None:
        vars(self).update({name: m.component(names[number]) for name, names in averaging.value_names.items()})
        vars(self).update(_m=m, _averaging=averaging)

    def __getattr__(self, name: str) -> Any:
        if name in self._averaging.moving:
            return vars(self).setdefault(name, self._averaging.declared.outputs[name](self))
        return getattr(self._m, name) if "[" not in name else self._m.find_component(name)

    def __setattr__(self, name: str, value: Any) -> None:
        raise InputError(f"with an uncertain parameter, it must return its relations, and not add m.{name}")


class _Means:
    """What `constraints=` gets for `m`. An uncertain parameter has no one value there."""

    def __init__(self, m: Block, uncertain: Collection[str]) -> None:
        vars(self).update(_m=m, _uncertain=uncertain)

    def __getattr__(self, name: str) -> Any:
        if name in self._uncertain:
            raise InputError(
                f"constraints: m.{name} is uncertain; use it in a @model.output, whose mean can be bounded"
            )
        return getattr(self._m, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._m, name, value)


def on_means(constraints: Function, uncertain: Collection[str], m: Block) -> Any:
    """Call a user's `constraints=` on an averaged model."""
    return constraints(_Means(m, uncertain))
