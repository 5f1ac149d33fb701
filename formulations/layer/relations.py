"""Relations between formulas, as users write them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import AndExpression, InequalityExpression, RangedExpression
from pyomo.core.expr.relational_expr import EqualityExpression

from ...errors import InputError
from .pyomo_types import Block, Expr, Variable

_FORMULA_KINDS = (pyo.Var, pyo.Param, pyo.Expression)
_STRICT_MARGIN = 1e-6
"""What keeps whole numbers off the edge of a strict relation."""


@dataclass(frozen=True)
class Relation:
    """A relation left ≤ right, left < right, or left = right; `source` says who asked for it."""

    left: Expr
    right: Expr
    sense: str
    source: str

    def __str__(self) -> str:
        return f"{self.left} {self.sense} {self.right}"


def relations_in(m: Block, returned: Any, source: str) -> Iterator[Relation]:
    """Yield the relations in what a user's function of `m` returned: one, a list, or (low, expression, high)."""
    if isinstance(returned, bool | np.bool_):
        if not returned:
            yield Relation(1, 0, "<=", source)  # one that never holds
    elif isinstance(returned, Relation):
        yield returned
    elif isinstance(returned, InequalityExpression):
        left, right = returned.args
        yield _inequality(left, right, returned.strict, source)
    elif isinstance(returned, EqualityExpression):
        left, right = returned.args
        yield Relation(left, right, "==", source)
    elif isinstance(returned, RangedExpression):
        low, middle, high = returned.args
        low_is_strict, high_is_strict = returned.strict
        yield _inequality(low, middle, low_is_strict, source)
        yield _inequality(middle, high, high_is_strict, source)
    elif _is_range_tuple(returned):
        low, middle, high = returned
        if low is not None:
            yield Relation(low, middle, "<=", source)
        if high is not None:
            yield Relation(middle, high, "<=", source)
    elif isinstance(returned, AndExpression):
        yield from _relations_in_all(m, returned.args, source)
    elif isinstance(returned, list | tuple | Iterator):
        yield from _relations_in_all(m, returned, source)
    elif _is_on_a_model_already(returned):
        return
    elif isinstance(returned, ActiveComponent):
        yield from _relations_in_component(m, returned, source)
    elif returned is not pyo.Constraint.Skip:
        kind = "nothing" if returned is None else type(returned).__name__
        raise InputError(f"{source} must return relations such as m.T <= m.M, one or a list; it returns {kind}")


def _inequality(left: Expr, right: Expr, strict: bool, source: str) -> Relation:
    return Relation(left, right, "<" if strict else "<=", source)


def _is_range_tuple(returned: Any) -> bool:
    """Say whether this is (low, expression, high), and not three relations."""
    if not isinstance(returned, tuple) or len(returned) != 3:
        return False
    middle = returned[1]
    return hasattr(middle, "is_numeric_type") and middle.is_numeric_type()


def _is_on_a_model_already(returned: Any) -> bool:
    """Say whether this is a component, such as a constraint, that the user's function has added itself."""
    if not hasattr(returned, "parent_block") or returned.parent_block() is None:
        return False
    return returned.ctype not in _FORMULA_KINDS


def _relations_in_all(m: Block, parts: Iterable[Any], source: str) -> Iterator[Relation]:
    for part in parts:
        yield from relations_in(m, part, source)


def _relations_in_component(m: Block, component: ActiveComponent, source: str) -> Iterator[Relation]:
    """Yield the relations of a constraint that is on no model yet. Pyomo only builds it once it is on one.

    Any other kind of component stays on the model, to be honoured or refused there.
    """
    name = unique_component_name(m, f"your_{component.ctype.__name__}")
    m.add_component(name, component)
    if component.ctype is pyo.Constraint:
        expressions = [constraint.expr for constraint in component.values()]
        yield from _relations_in_all(m, expressions, source)
        m.del_component(component)


def decisions_in(*formulas: Expr) -> list[Variable]:
    """List the variables in some formulas. Pyomo's own walkers would visit a shared subexpression once for each use."""
    waiting = list(formulas)
    visited = set()
    decisions = []
    while waiting:
        node = waiting.pop()
        if id(node) in visited or not hasattr(node, "is_expression_type"):
            continue
        visited.add(id(node))
        if node.is_variable_type():
            decisions.append(node)
        if node.is_expression_type():
            waiting += node.args
    return decisions


def closed_relations(relations: list[Relation]) -> list[Relation]:
    """Return the relations with ≤ in place of <, since a solver cannot tell the two apart."""
    return [_closed(relation) for relation in relations]


def _closed(relation: Relation) -> Relation:
    """Let a strict relation include its edge, unless its decisions are all whole."""
    if relation.sense != "<":
        return relation
    decisions = decisions_in(relation.left, relation.right)
    all_whole = all(decision.is_integer() for decision in decisions)
    margin = _STRICT_MARGIN if all_whole else 0.0
    return replace(relation, left=relation.left + margin, sense="<=")


def add_relations(m: Block, name: str, relations: list[Relation]) -> None:
    """Add the relations to `m`, as a list of constraints of that name."""
    constraints = pyo.ConstraintList()
    m.add_component(name, constraints)
    for relation in closed_relations(relations):
        sides = (relation.left, relation.right)
        if relation.sense == "==":
            constraints.add(EqualityExpression(sides))
        else:
            constraints.add(InequalityExpression(sides, strict=False))
