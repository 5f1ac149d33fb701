"""Walk a Pyomo model's active components against the list of what is understood. Nothing else gets past."""

from dataclasses import dataclass, field
from typing import Any

import pyomo.core as pyo

from ...errors import InputError

_PASSIVE = {"Param", "Expression", "Set", "RangeSet", "SetOf", "Suffix", "BuildAction", "BuildCheck", "BooleanVar"}
_PASSIVE |= {"ExternalFunction", "Port", "Connector", "ContinuousSet"}
"""These constrain nothing by themselves. Where an expression uses one, its translation decides."""
_BLOCKS = {"Block", "Piecewise"}
_CHOICES = {"Disjunct", "Disjunction", "SOSConstraint", "LogicalConstraint"}


@dataclass
class Parts:
    """A model's components. Those that may stand in a disjunct come with its place in `disjuncts`, or -1.

    `variables` are in the order of their declaration. `blocks` are all that were entered.
    """

    objectives: list[Any] = field(default_factory=list)
    variables: list[Any] = field(default_factory=list)
    disjuncts: list[Any] = field(default_factory=list)
    blocks: list[tuple[Any, int]] = field(default_factory=list)
    constraints: list[tuple[Any, int]] = field(default_factory=list)
    disjunctions: list[tuple[Any, int]] = field(default_factory=list)
    ordered_sets: list[tuple[Any, int]] = field(default_factory=list)
    logic: list[tuple[Any, int]] = field(default_factory=list)
    with_choices: bool = False


def refusal(component: Any, why: str) -> InputError:
    return InputError(f"the {component.ctype.__name__} '{component.name}' cannot be honoured: {why}")


def only_alone(component: Any, what: str = "it") -> InputError:
    return refusal(component, f"{what} is a choice among cases, which only solve_model enumerates; declare each case")


def is_ordinary(variable: Any) -> bool:
    """Whether its domain is an interval, of real or of whole numbers."""
    return bool(
        variable.is_continuous() or (variable.is_integer() and (variable.domain.get_interval()[0] or 0) % 1 == 0)
    )


def _enter(block: Any, within: int, parts: Parts) -> None:
    parts.blocks.append((block, within))
    placed = {"Constraint": parts.constraints, "Disjunction": parts.disjunctions}
    placed |= {"SOSConstraint": parts.ordered_sets, "LogicalConstraint": parts.logic}
    for component in block.component_objects(active=True, descend_into=False, sort=pyo.SortComponents.declOrder):
        if (kind := component.ctype.__name__) in _PASSIVE:
            continue
        if kind in _CHOICES and not parts.with_choices:
            raise only_alone(component)
        if kind not in {"Var", "Objective", *placed, *_BLOCKS, *_CHOICES}:
            raise refusal(
                component, "termlot does not know that kind of component; transform it into constraints first"
            )
        for each in (each for each in component.values() if getattr(each, "active", True)):
            if kind == "Var":
                parts.variables.append(each)
            elif kind == "Objective" and within >= 0:
                raise refusal(each, "it stands in a Disjunct; set a variable to it there, and optimise that")
            elif kind == "Objective":
                parts.objectives.append(each)
            elif kind == "Disjunct":
                parts.disjuncts.append(each)
                _enter(each, len(parts.disjuncts) - 1, parts)
            elif kind in _BLOCKS:
                _enter(each, within, parts)
            else:
                placed[kind].append((each, within))


def survey(model: Any, with_choices: bool = False) -> Parts:
    """Disjunctions, ordered sets, logic and listed domains are refused, unless the caller enumerates such choices."""
    if not (hasattr(model, "component_data_objects") and model.is_constructed()):
        raise InputError(f"expected a Pyomo ConcreteModel, not {type(model).__name__}")
    _enter(model, -1, parts := Parts(with_choices=with_choices))
    if len(parts.objectives) != 1:
        raise InputError(f"the model needs exactly one active objective, and has {len(parts.objectives)}")
    return parts
