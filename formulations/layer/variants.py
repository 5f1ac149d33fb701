"""Models that are derived from a user's: with some decisions held, or with a cap on one result and another as goal."""

import functools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...errors import InputError
from .building import Declaration, End, Goal
from .pyomo_types import Block
from .slips import advice_on_name


def with_held(declared: Declaration, decisions: Iterable[str]) -> Declaration:
    """Return the model in which each of some decisions equals a new parameter. Its own ends still hold."""
    held = declared.copy()
    for name in decisions:
        if name not in declared.decisions:
            advice = (
                "it is a parameter"
                if name in declared.parameters
                else advice_on_name(str(name), list(declared.decisions))
            )
            raise InputError(f"fix: the model has no decision '{name}'; {advice}")
        if name in declared.lengths:
            raise InputError(f"{name} is a vector, and cannot be held as one; hold its entries in constraints=")
        parameter = held.free_name(f"{name}_fixed")
        held.parameters[parameter] = None
        held.decisions[name] = (parameter, parameter)
        held.held = held.held | {name: parameter}
        held.internal += (parameter,)
        held.constraints[f"the ends of {name}"] = functools.partial(_within, name, *declared.decisions[name])
    return held


def _within(name: str, low: End, high: End, m: Block) -> list[Any]:
    value = getattr(m, name)
    low, high = (getattr(m, end) if isinstance(end, str) else end for end in (low, high))
    return [*([] if low is None else [low <= value]), *([] if high is None else [value <= high])]


def with_goal(declared: Declaration, goal: Goal, cap: str) -> Declaration:
    """Return the model that seeks another `goal`, and has the further parameter `cap`."""
    return replace(
        declared, parameters=declared.parameters | {cap: None}, internal=(*declared.internal, cap), other_goal=goal
    )
