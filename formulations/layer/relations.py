"""Relations between formulas, as users write them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import AndExpression, InequalityExpression, RangedExpression
from pyomo.core.expr.relational_expr import EqualityExpression

from ...errors import InputError
from .quadrature import Expr

_FORMULAS = (pyo.Var, pyo.Param, pyo.Expression)
_MARGIN = 1e-6


@dataclass(frozen=True)
class Relation:
    """left ≤ right, left < right, or left = right; `source` says who asked for it."""

    left: Expr
    right: Expr
    sense: str
    source: str

    def __str__(self) -> str:
        return f"{self.left} {self.sense} {self.right}"


def relations_in(m: Any, made: Any, source: str) -> Iterator[Relation]:
    """The relations in what a user's function of `m` returned: one, a list, or (low, expression, high)."""
    if isinstance(made, bool | np.bool_):
        yield from [] if made else [Relation(1, 0, "<=", source)]
    elif isinstance(made, InequalityExpression):
        yield Relation(made.arg(0), made.arg(1), "<" if made.strict else "<=", source)
    elif isinstance(made, EqualityExpression):
        yield Relation(made.arg(0), made.arg(1), "==", source)
    elif isinstance(made, RangedExpression):
        for left, right, strict in zip(made.args, made.args[1:], made.strict, strict=False):
            yield Relation(left, right, "<" if strict else "<=", source)
    elif isinstance(made, tuple) and len(made) == 3 and getattr(made[1], "is_numeric_type", bool)():
        ends = [(made[0], made[1]), (made[1], made[2])]
        yield from (
            Relation(left, right, "<=", source) for left, right in ends if left is not None and right is not None
        )
    elif isinstance(made, list | tuple | Iterator | AndExpression):
        for each in made.args if isinstance(made, AndExpression) else made:
            yield from relations_in(m, each, source)
    elif hasattr(made, "parent_block") and made.parent_block() is not None and made.ctype not in _FORMULAS:
        return  # it is on the model already
    elif isinstance(made, ActiveComponent):
        m.add_component(unique_component_name(m, f"your_{made.ctype.__name__}"), made)
        if made.ctype is pyo.Constraint:  # any other kind stays on the model, to be honoured or refused there
            yield from relations_in(m, [each.expr for each in made.values()], source)
            m.del_component(made)
    elif made is not pyo.Constraint.Skip:
        found = "nothing" if made is None else type(made).__name__
        raise InputError(f"{source} must return relations such as m.T <= m.M, one or a list; it returns {found}")


def decisions_in(*formulas: Expr) -> list[Any]:
    """Pyomo's own walkers would visit a shared subexpression once for each use."""
    waiting, seen, found = list(formulas), set(), []
    while waiting:
        node = waiting.pop()
        if id(node) not in seen and hasattr(node, "is_expression_type"):
            seen.add(id(node))
            found += [node] if node.is_variable_type() else []
            waiting += node.args if node.is_expression_type() else ()
    return found


def settled(relations: list[Relation]) -> list[Relation]:
    """A solver cannot tell < from ≤, so a strict relation includes its edge, unless its decisions are all whole."""

    def closed(each: Relation) -> Relation:
        whole = all(decision.is_integer() for decision in decisions_in(each.left, each.right))
        return replace(each, left=each.left + _MARGIN * whole, sense="<=")

    return [closed(each) if each.sense == "<" else each for each in relations]


def add_relations(m: Any, name: str, relations: list[Relation]) -> None:
    m.add_component(name, constraints := pyo.ConstraintList())
    for each in settled(relations):
        sides = each.left, each.right
        constraints.add(EqualityExpression(sides) if each.sense == "==" else InequalityExpression(sides, False))
