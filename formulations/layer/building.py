"""From a `Model`'s declarations to the Pyomo model of one case."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from ...errors import InputError
from .pyomo_types import Block, Expr
from .quadrature import as_nodes
from .relations import Relation, add_relations, decisions_in, relations_in
from .slips import Function, NotYet, as_formula, call

LONGEST_VECTOR = 120

End = float | str | None
"""One end of a decision's range: a number, the name of a parameter, decision or output, or None for no end."""


@dataclass(frozen=True)
class CaseDeclaration:
    """The objective that holds `when` some relations do. Cases with different `choice`s are alternatives."""

    name: str
    objective: Function
    when: Function | None = None
    choice: Any = None


class Goal(NamedTuple):
    """The result that is optimised: its `sign` times its value is made least."""

    name: str
    sign: int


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
    lengths: dict[str, str] = field(default_factory=dict)
    """For each decision that is a vector, the name of its length."""
    sizes: dict[str, int] = field(default_factory=dict)
    """Once it is `sized`: each length by its name."""
    vectors: dict[str, int] = field(default_factory=dict)
    """And each vector's length, by the vector's name. The entries are then decisions of their own."""
    internal: tuple[str, ...] = ()
    """In a derived model: the parameters that the user knows nothing of."""
    held: dict[str, str] = field(default_factory=dict)
    """The parameter at which each held decision stands."""
    other_goal: Goal | None = None
    """What is optimised in place of the objective."""

    @property
    def goal(self) -> Goal:
        return self.other_goal or Goal(self.objective, -1 if self.maximize else 1)

    def free_name(self, name: str) -> str:
        """Return a name for a new component, which gives way to those that the model has."""
        return self.free_name(f"{name}_") if name in self.names else name

    @property
    def decided_length(self) -> str | None:
        return next((name for name in self.lengths.values() if name in self.decisions), None)

    def entries_of(self, name: str) -> list[str]:
        """Name the entries of a sized vector. Any other decision is its own only entry."""
        return [f"{name}[{place}]" for place in range(self.vectors[name])] if name in self.vectors else [name]

    def sized(self, sizes: Mapping[str, int]) -> "Declaration":
        """Return the model in which the lengths are these plain numbers."""
        sized = replace(self, lengths={}, sizes=dict(sizes))
        sized.vectors = {name: sizes[length] for name, length in self.lengths.items()}
        sized.parameters = {name: default for name, default in self.parameters.items() if name not in sizes}
        decisions = {name: ends for name, ends in self.decisions.items() if name not in sizes}
        sized.decisions = {entry: ends for name, ends in decisions.items() for entry in sized.entries_of(name)}
        sized.integers = tuple(entry for name in self.integers if name in decisions for entry in sized.entries_of(name))
        sized.closed_forms = {
            name: functools.partial(_by_entry, rule, sized) for name, rule in self.closed_forms.items()
        }
        return sized

    def refuse_vectors(self, job: str) -> None:
        """Raise an error if the model has vectors, which a job cannot take."""
        if self.lengths:
            raise InputError(f"{job} cannot take a model with lengths=; declare one for a fixed number of decisions")

    def copy(self) -> "Declaration":
        """Return a copy that later declarations leave alone."""
        return replace(
            self,
            parameters=dict(self.parameters),
            decisions=dict(self.decisions),
            cases=list(self.cases),
            outputs=dict(self.outputs),
            constraints=dict(self.constraints),
            closed_forms=dict(self.closed_forms),
        )

    @property
    def names_before_objective(self) -> list[str]:
        """The names that an output, a bound or a case's objective may use."""
        return [*self.parameters, *self.sizes, *self.vectors, *self.decisions, *self.outputs]

    @property
    def names(self) -> list[str]:
        """All names in the model, the objective's last."""
        return [*self.names_before_objective, self.objective]

    @property
    def results(self) -> list[str]:
        """The names whose values a solution reports."""
        return [*self.decisions, *self.outputs, self.objective]

    def study_column(self, name: str) -> str:
        """Return the name of a study's column, such as `value`, which gives way to a result of that name."""
        return f"{name}_" if name in self.results else name


def _by_entry(closed_form: Function, sized: Declaration, row: Any) -> Any:
    """Apply a closed form at some lengths, and name the entries of its vectors. It says nothing of other lengths."""
    vars(row).update(sized.sizes)
    decisions = closed_form(row)
    if not isinstance(decisions, Mapping):
        return decisions
    by_entry: dict[str, Any] = {}
    for name, value in decisions.items():
        if name in sized.vectors and np.size(value) in (1, sized.vectors[name]):
            by_entry |= dict(zip(sized.entries_of(name), np.broadcast_to(value, sized.vectors[name]), strict=True))
        elif name not in sized.vectors and name not in sized.sizes:
            by_entry[name] = value
    return by_entry


@dataclass
class CaseModel:
    """A case's Pyomo model, and its relations by kind.

    | | Without a decision | With one: a constraint of the model |
    |---|---|---|
    | Of this case | `conditions`: whether it applies to a row | `region`: the case's own bounds |
    | Of all cases | `requirements`: whether the row is valid | `rules` |
    """

    model: Block
    conditions: list[Relation]
    requirements: list[Relation]
    region: list[Relation]
    rules: list[Relation]


def build_case(declared: Declaration, case: CaseDeclaration, values: Mapping[str, float] | None = None) -> CaseModel:
    """Build one case for termlot's own solver, with each integral as one node."""
    with as_nodes():
        return build_plain_case(declared, case, values)


def build_plain_case(declared: Declaration, case: CaseDeclaration, values: Mapping[str, float] | None) -> CaseModel:
    """Build the Pyomo model of one case, with `values` in its parameters if there are any.

    The values are set last. The user's functions see none, so that they give the same model for every row.
    """
    m = pyo.ConcreteModel(f"{declared.name}: {case.name}")
    _add_parameters_and_decisions(m, declared)
    _add_outputs(m, declared)
    of_all_cases = _bound_decisions(m, declared)
    _add_objective(m, declared, case)
    for name, constraint in declared.constraints.items():
        of_all_cases += _relations_from(constraint, m, f"constraint '{name}'", declared)
    of_this_case = []
    if case.when is not None:
        of_this_case = _relations_from(case.when, m, f"the when= of case '{case.name}'", declared)

    conditions, region = _without_and_with_decisions(of_this_case)
    requirements, rules = _without_and_with_decisions(of_all_cases)
    add_relations(m, "case_bounds", region)
    add_relations(m, "model_constraints", rules)

    for name, value in (values or {}).items():
        m.component(name).set_value(float(value))
    return CaseModel(m, conditions, requirements, region, rules)


def _add_parameters_and_decisions(m: Block, declared: Declaration) -> None:
    """Add a mutable parameter without a value for each parameter, and an unbounded variable for each decision."""
    for name in declared.parameters:
        m.add_component(name, pyo.Param(mutable=True, within=pyo.Any))
    for name, size in declared.sizes.items():
        setattr(m, name, size)
    for entry in declared.decisions:
        name = entry.partition("[")[0]
        index = [range(declared.vectors[name])] if name in declared.vectors else []
        if m.component(name) is None:
            m.add_component(name, pyo.Var(*index, within=pyo.Integers if entry in declared.integers else pyo.Reals))


def _add_outputs(m: Block, declared: Declaration) -> None:
    """Add the outputs in rounds, so that one may use another that is declared after it."""
    waiting = dict(declared.outputs)
    while waiting:
        count_before = len(waiting)
        for name, function in list(waiting.items()):
            source = f"output '{name}'"
            try:
                returned = call(function, m, source, declared.names_before_objective, later=tuple(waiting))
            except NotYet:
                continue
            m.add_component(name, pyo.Expression(expr=as_formula(returned, source)))
            del waiting[name]
        if len(waiting) == count_before:
            raise InputError(f"the outputs {', '.join(waiting)} are defined by each other")


def _bound_decisions(m: Block, declared: Declaration) -> list[Relation]:
    """Set the decisions' bounds. An end that itself holds a decision cannot be one, and is returned as a relation."""
    relations = []
    for name, (low_end, high_end) in declared.decisions.items():
        variable = m.find_component(name)
        source = f"the bound of {name}"

        low = _look_up_end(m, declared, name, low_end)
        if decisions_in(low):
            relations.append(Relation(low, variable, "<=", source))
        else:
            variable.setlb(_unwrapped(low))

        high = _look_up_end(m, declared, name, high_end)
        if decisions_in(high):
            relations.append(Relation(variable, high, "<=", source))
        else:
            variable.setub(_unwrapped(high))
    return relations


def _look_up_end(m: Block, declared: Declaration, decision: str, end: End) -> Expr:
    """Return the component that an end names. A number or None stays as it is."""
    if not isinstance(end, str):
        return end
    if end not in declared.names_before_objective:
        raise InputError(f"the bound '{end}' of {decision} is no parameter, decision or output of {declared.name}")
    if end in declared.vectors:
        raise InputError(f"the bound '{end}' of {decision} is a vector; relate their entries in a @model.constraint")
    return getattr(m, end)


def _unwrapped(end: Expr) -> Expr:
    """Return the formula inside an output, since Pyomo takes no named expression as a bound."""
    return end.expr if hasattr(end, "expr") else end


def _add_objective(m: Block, declared: Declaration, case: CaseDeclaration) -> None:
    """Add the case's formula under the name that the user gave it, and an objective that points to it."""
    source = f"case '{case.name}'"
    returned = call(case.objective, m, source, declared.names_before_objective)
    m.add_component(declared.objective, pyo.Expression(expr=as_formula(returned, source)))

    sense = pyo.maximize if declared.goal.sign < 0 else pyo.minimize
    free_name = "model_objective" if "objective" in declared.names else "objective"
    m.add_component(free_name, pyo.Objective(expr=getattr(m, declared.goal.name), sense=sense))


def _relations_from(function: Function, m: Block, source: str, declared: Declaration) -> list[Relation]:
    """Call a user's function, and list the relations that it returns."""
    returned = call(function, m, source, declared.names)
    return list(relations_in(m, returned, source))


def _without_and_with_decisions(relations: list[Relation]) -> tuple[list[Relation], list[Relation]]:
    """Sort relations into those among parameters alone, and those that hold a decision."""
    without_decisions = []
    with_decisions = []
    for relation in relations:
        if decisions_in(relation.left, relation.right):
            with_decisions.append(relation)
        else:
            without_decisions.append(relation)
    return without_decisions, with_decisions
