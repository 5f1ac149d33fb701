"""A quick way to write the many sums and rows of a large linear model."""

from collections.abc import Hashable, Iterable

from pyomo.core.expr.numeric_expr import LinearExpression

from ..layer.pyomo_types import Expr

Terms = list[tuple[float, Expr]]
"""Pairs of a coefficient and a variable."""


def total(terms: Iterable[tuple[float, Expr]], constant: float = 0.0) -> Expr:
    return LinearExpression([float(constant), *(float(factor) * variable for factor, variable in terms if factor)])


def times(factor: float, terms: Terms) -> Terms:
    return [(factor * coefficient, variable) for coefficient, variable in terms]


def require(constraint: Expr, index: Hashable, relation: Expr) -> None:
    """Set one index of a named constraint. The model's `row_order` keeps the rows as written, an item's together."""
    constraint[index] = relation
    constraint.model().row_order.append(constraint[index])
