"""A quick way to write the many sums of a large linear model."""

from collections.abc import Iterable

from pyomo.core.expr.numeric_expr import LinearExpression

from ..layer.pyomo_types import Expr

Terms = list[tuple[float, Expr]]
"""Pairs of a coefficient and a variable."""


def total(terms: Iterable[tuple[float, Expr]], constant: float = 0.0) -> Expr:
    return LinearExpression([float(constant), *(float(factor) * variable for factor, variable in terms if factor)])


def times(factor: float, terms: Terms) -> Terms:
    return [(factor * coefficient, variable) for coefficient, variable in terms]
