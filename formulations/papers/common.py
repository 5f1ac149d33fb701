"""Formulas that several papers share, for a demand rate of 1."""

from math import factorial
from typing import Any

import numpy as np

from ...data.catalogue import Columns
from ..integrals import Expr
from .paper import PaperCase

_TERMS, _MOST_LOSS = 40, 8.0


def first_order_stock(m: Any, start: Expr, gamma: Expr = 0) -> Expr:
    """∫ I dt from `start` to T₁, with Weibull decay cut to first order in α."""
    beta, span, early, late = m.beta, m.T1 - start, start - gamma, m.T1 - gamma
    ends = span * (late ** (beta + 1) + early ** (beta + 1)) / (beta + 1)
    between = 2 * (late ** (beta + 2) - early ** (beta + 2)) / ((beta + 1) * (beta + 2))
    return span**2 / 2 + m.alpha * (ends - between)


def first_order_spoiled(m: Any) -> Expr:
    """α T₁^(β+1) / (β+1)."""
    return m.alpha * m.T1 ** (m.beta + 1) / (m.beta + 1)


def _series_terms(m: Any, time: Expr) -> list[Expr]:
    """αⁿ t^(nβ+1) / (n! (nβ+1)) for n = 0, 1, …"""
    loss, power, terms = m.alpha * time**m.beta, time, []
    for n in range(_TERMS):
        terms.append(power / (float(factorial(n)) * (n * m.beta + 1)))
        power = power * loss
    return terms


def series_spoiled(m: Any) -> Expr:
    """The thesis's Q − T₁, which is exact."""
    return sum(_series_terms(m, m.T1)[1:])


def series_stock(m: Any, start: Expr = None) -> Expr:
    """The thesis's ∫ I dt from `start` to T₁: Σ (−1)ⁿ [αⁿ (T₁^(nβ+1) − start^(nβ+1)) / (n! (nβ+1))]² / 2.

    Error kept: the product of two series is taken term by term, which drops the cross terms.
    """
    terms = _series_terms(m, m.T1)
    if start is not None:
        terms = [whole - before for whole, before in zip(terms, _series_terms(m, start), strict=True)]
    return sum((-1) ** n * term**2 for n, term in enumerate(terms)) / 2


def series_horizon(p: Columns) -> np.ndarray:
    """The series are summed to rounding error up to here, where the order is hundreds of times what is sold."""
    return (_MOST_LOSS / p["alpha"]) ** (1 / p["beta"])


def banked(m: Any, case: PaperCase) -> Expr:
    """Unit-years of takings before the payment: M²/2, or T₁(M − T₁/2) once the stock is gone by then."""
    return m.due**2 / 2 if case.outlasts else m.T1 * (m.due - m.T1 / 2)


def named(p: Columns, **symbols: str) -> Columns:
    """Columns of the general model that are a paper's symbols under another name."""
    return {column: p[symbol] for column, symbol in symbols.items()}
