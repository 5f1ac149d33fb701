"""Walk a Pyomo model's active components against the list of what is understood. Nothing else gets past."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyomo.core as pyo

from ...errors import InputError

Component = Any
"""A Pyomo component, or one member of an indexed component."""

NO_DISJUNCT = -1
"""In place of a disjunct's position, for what stands in none."""

_ROUNDING = 1e-8
"""A fixed value may miss its bounds or a whole number by this much, as an earlier solve may have left it."""

_PASSIVE = {
    "Param",
    "Expression",
    "Set",
    "RangeSet",
    "SetOf",
    "Suffix",
    "BuildAction",
    "BuildCheck",
    "BooleanVar",
    "ExternalFunction",
    "Port",
    "Connector",
    "ContinuousSet",
}
"""These constrain nothing by themselves. Where an expression uses one, its translation decides."""
_BLOCKS = {"Block", "Piecewise"}
_CHOICES = {"Disjunct", "Disjunction", "SOSConstraint", "LogicalConstraint"}
_UNDERSTOOD = {"Var", "Objective", "Constraint", *_BLOCKS, *_CHOICES}


class Placed(NamedTuple):
    """A component, and the position in `Parts.disjuncts` of the disjunct that it stands in, or `NO_DISJUNCT`."""

    component: Component
    within: int


@dataclass
class Parts:
    """A model's components, by kind.

    `variables` are in the order of their declaration. `blocks` are all that were entered.
    """

    objectives: list[Component] = field(default_factory=list)
    variables: list[Component] = field(default_factory=list)
    disjuncts: list[Component] = field(default_factory=list)
    blocks: list[Placed] = field(default_factory=list)
    constraints: list[Placed] = field(default_factory=list)
    disjunctions: list[Placed] = field(default_factory=list)
    ordered_sets: list[Placed] = field(default_factory=list)
    logic: list[Placed] = field(default_factory=list)
    with_choices: bool = False


def survey(model: Any, with_choices: bool = False) -> Parts:
    """List a model's components.

    Disjunctions, ordered sets, logic and listed domains are refused, unless the caller enumerates such choices.
    """
    if not (hasattr(model, "component_data_objects") and model.is_constructed()):
        raise InputError(f"expected a Pyomo ConcreteModel, not {type(model).__name__}")
    parts = Parts(with_choices=with_choices)
    _add_block(model, NO_DISJUNCT, parts)
    if len(parts.objectives) > 1:
        raise InputError(f"the model may have only one active objective, and has {len(parts.objectives)}")
    if not parts.objectives:  # then any feasible point will do
        parts.objectives.append(pyo.Objective(expr=0, name="no objective"))
        parts.objectives[0].construct()
    return parts


def _add_block(block: Component, within: int, parts: Parts) -> None:
    """Add a block, and all that is active in it, to `parts`."""
    parts.blocks.append(Placed(block, within))
    for component in block.component_objects(active=True, descend_into=False, sort=pyo.SortComponents.declOrder):
        kind = component.ctype.__name__
        if kind in _PASSIVE:
            continue
        if kind in _CHOICES and not parts.with_choices:
            raise choice_refusal(component)
        if kind not in _UNDERSTOOD:
            why = "termlot does not know that kind of component; transform it into constraints first"
            raise refusal(component, why)
        for member in component.values():
            if getattr(member, "active", True):  # not every kind can be deactivated
                _add_member(member, kind, within, parts)


def _add_member(member: Component, kind: str, within: int, parts: Parts) -> None:
    """Add one member of a component to the list for its kind."""
    if kind == "Var":
        parts.variables.append(member)
    elif kind == "Constraint":
        parts.constraints.append(Placed(member, within))
    elif kind == "Objective":
        if within != NO_DISJUNCT:
            raise refusal(member, "it stands in a Disjunct; set a variable to it there, and optimise that")
        parts.objectives.append(member)
    elif kind in _BLOCKS:
        _add_block(member, within, parts)
    elif kind == "Disjunct":
        parts.disjuncts.append(member)
        _add_block(member, len(parts.disjuncts) - 1, parts)
    elif kind == "Disjunction":
        parts.disjunctions.append(Placed(member, within))
    elif kind == "SOSConstraint":
        parts.ordered_sets.append(Placed(member, within))
    else:
        parts.logic.append(Placed(member, within))


def is_ordinary(variable: Component) -> bool:
    """Tell whether a variable's domain is an interval, of real or of whole numbers."""
    if variable.is_continuous():
        return True
    if not variable.is_integer():
        return False
    start = variable.domain.get_interval()[0] or 0
    return bool(start % 1 == 0)


def fixed_outside(variables: Iterable[Component]) -> str | None:
    """Say which variable is fixed at a value that its bounds or its domain rule out, if any is."""
    for variable in variables:
        value = variable.value
        if not variable.fixed or value is None:
            continue
        lower = -math.inf if variable.lb is None else variable.lb
        upper = math.inf if variable.ub is None else variable.ub
        margin = _ROUNDING * max(abs(value), 1) if math.isfinite(value) else 0
        if not lower - margin <= value <= upper + margin:
            return f"{variable.name} is fixed at {value:.10g}, outside its bounds [{lower:.10g}, {upper:.10g}]"
        is_whole = math.isfinite(value) and abs(value - round(value)) <= _ROUNDING
        if not variable.is_continuous() and (round(value) if is_whole else value) not in variable.domain:
            return f"{variable.name} is fixed at {value:.10g}, outside its domain {variable.domain.name}"
    return None


def refusal(component: Component, why: str) -> InputError:
    """Return the error for a component that cannot be honoured."""
    return InputError(f"the {component.ctype.__name__} '{component.name}' cannot be honoured: {why}")


def choice_refusal(component: Component, what: str = "it") -> InputError:
    """Return the error for a choice in a model whose caller does not enumerate choices."""
    return refusal(component, f"{what} is a choice among cases, which only solve_model enumerates; declare each case")
