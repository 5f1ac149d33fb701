"""From a `Model`'s declarations to the Pyomo model of one case."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pyomo.core as pyo

from ...errors import InputError
from .relations import Relation, add_relations, decisions_in, relations_in
from .slips import Function, NotYet, as_formula, call

End = float | str | None


@dataclass(frozen=True)
class CaseDeclaration:
    name: str
    objective: Function
    when: Function | None = None
    choice: Any = None


@dataclass
class Declaration:
    """All that was said about a model. A parameter without a default has None."""

    name: str
    parameters: dict[str, float | None]
    decisions: dict[str, tuple[End, End]]
    integers: tuple[str, ...]
    objective: str
    maximize: bool
    cases: list[CaseDeclaration] = field(default_factory=list)
    outputs: dict[str, Function] = field(default_factory=dict)
    constraints: dict[str, Function] = field(default_factory=dict)
    closed_forms: dict[str, Function] = field(default_factory=dict)

    def copy(self) -> "Declaration":
        """One that later declarations leave alone."""
        return replace(self, **{name: copy.copy(part) for name, part in vars(self).items()})

    @property
    def names(self) -> list[str]:
        return [*self.parameters, *self.decisions, *self.outputs, self.objective]

    def own_column(self, name: str) -> str:
        """The name of a study's column, such as `value`, which gives way to a result of that name."""
        return f"{name}_" if name in self.results else name

    @property
    def results(self) -> list[str]:
        return [*self.decisions, *self.outputs, self.objective]


@dataclass
class CaseModel:
    """A case's Pyomo model, and its relations by kind.

    `conditions` say whether the case applies to a row, and `requirements` whether the row is valid: they hold no
    decision. `region` (the case's own bounds) and `rules` (those of all cases) are constraints of the model.
    """

    model: Any
    conditions: list[Relation]
    requirements: list[Relation]
    region: list[Relation]
    rules: list[Relation]


def _add_outputs(m: Any, declared: Declaration) -> None:
    waiting = dict(declared.outputs)
    while waiting:
        before = len(waiting)
        for name, function in list(waiting.items()):
            try:
                made = call(function, m, f"output '{name}'", declared.names[:-1], tuple(waiting))
            except NotYet:
                continue
            m.add_component(name, pyo.Expression(expr=as_formula(made, f"output '{name}'")))
            del waiting[name]
        if len(waiting) == before:
            raise InputError(f"the outputs {', '.join(waiting)} are defined by each other")


def _bound_decisions(m: Any, declared: Declaration) -> Iterator[Relation]:
    """Set the decisions' bounds. An end that itself holds a decision is a relation instead."""
    for name, ends in declared.decisions.items():
        variable = m.component(name)
        for end, is_lower in zip(ends, (True, False), strict=True):
            if isinstance(end, str) and end not in declared.names[:-1]:
                raise InputError(f"the bound '{end}' of {name} is no parameter, decision or output of {declared.name}")
            limit = m.component(end) if isinstance(end, str) else end
            if decisions_in(limit):
                low, high = (limit, variable) if is_lower else (variable, limit)
                yield Relation(low, high, "<=", f"the bound of {name}")
            else:
                (variable.setlb if is_lower else variable.setub)(getattr(limit, "expr", limit))


def _apart(relations: list[Relation]) -> tuple[list[Relation], list[Relation]]:
    """Those without a decision, and those with one."""
    decided = [decisions_in(each.left, each.right) for each in relations]
    pairs = list(zip(relations, decided, strict=True))
    return [each for each, has in pairs if not has], [each for each, has in pairs if has]


def build_case(declared: Declaration, case: CaseDeclaration, values: Mapping[str, float] | None = None) -> CaseModel:
    """The user's functions see no values, so that they give the same model for every row."""
    m, names = pyo.ConcreteModel(f"{declared.name}: {case.name}"), declared.names[:-1]
    for name in declared.parameters:
        m.add_component(name, pyo.Param(mutable=True, within=pyo.Any))
    for name in declared.decisions:
        m.add_component(name, pyo.Var(within=pyo.Integers if name in declared.integers else pyo.Reals))
    _add_outputs(m, declared)
    common = list(_bound_decisions(m, declared))
    source = f"case '{case.name}'"
    m.add_component(declared.objective, pyo.Expression(expr=as_formula(call(case.objective, m, source, names), source)))
    sense = pyo.maximize if declared.maximize else pyo.minimize
    goal = pyo.Objective(expr=m.component(declared.objective), sense=sense)
    m.add_component("model_objective" if "objective" in declared.names else "objective", goal)
    for name, function in declared.constraints.items():
        common += relations_in(m, call(function, m, f"constraint '{name}'", declared.names), f"constraint '{name}'")
    source = f"the when= of {source}"
    own = [] if case.when is None else list(relations_in(m, call(case.when, m, source, declared.names), source))
    (conditions, region), (requirements, rules) = _apart(own), _apart(common)
    add_relations(m, "case_bounds", region)
    add_relations(m, "model_constraints", rules)
    for name, value in (values or {}).items():
        m.component(name).set_value(float(value))
    return CaseModel(m, conditions, requirements, region, rules)
