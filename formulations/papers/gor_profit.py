"""Chapters 4 and 5 of Gor's thesis (2003): the price is decided, and decay is constant and exact."""

from typing import Any

import pyomo.core as pyo

from ..layer.model import DeclaredModel
from ..layer.quadrature import integral

DECISIONS = {"T": (0, None), "p": (0, "highest_price")}


def needed(m: Any, loss: Any) -> Any:
    """(e^(kT) − 1) / k for the rate of loss k, as an integral that survives k = 0."""
    return integral(lambda t: pyo.exp(loss * t), 0, m.T)


def held(loss: Any, span: Any) -> Any:
    """(e^(kL) − kL − 1) / k², likewise."""
    return integral(lambda t: (span - t) * pyo.exp(loss * t), 0, span)


def stock_profit(m: Any, rate: Any, loss: Any, financed_from: Any = None) -> Any:
    """What both chapters count a year, where stock leaves at `loss` besides the demand `rate`."""
    cycle = m.A + (m.C * m.theta + m.h) * rate * held(loss, m.T)
    if financed_from is not None:
        cycle += m.C * m.Ic * rate * held(loss, m.T - financed_from)
    return (m.p - m.C) * rate - cycle / m.T


def price_dependent() -> DeclaredModel:
    """Equations (4.2.11), (4.2.13), (4.2.16) and (4.2.18)."""
    model = DeclaredModel("gor-4", "A a b h C M1_days M_days theta Ic Ie r".split(), DECISIONS, maximize="profit")

    def R(m: Any) -> Any:
        return m.a - m.b * m.p

    @model.output
    def Q(m: Any) -> Any:
        return R(m) * needed(m, m.theta)

    @model.output
    def highest_price(m: Any) -> Any:
        return m.a / m.b

    def stock_left(m: Any, due: Any) -> Any:
        return stock_profit(m, R(m), m.theta, due) + m.p * m.Ie * R(m) * due**2 / (2 * m.T)

    def earned_when_sold_out(m: Any, due: Any) -> Any:
        return m.p * m.Ie * R(m) * (due - m.T / 2)

    @model.case("M1 <= T", when=lambda m: m.M1_days / 365 <= m.T, choice="M1")
    def early_with_stock(m: Any) -> Any:
        # Error kept: the cash discount is charged as a cost.
        return stock_left(m, m.M1_days / 365) - m.r * m.C * m.Q / m.T

    @model.case("T <= M1", when=lambda m: m.M1_days / 365 >= m.T, choice="M1")
    def early_sold_out(m: Any) -> Any:
        # Error kept: (4.2.13) subtracts the interest earned.
        return stock_profit(m, R(m), m.theta) - earned_when_sold_out(m, m.M1_days / 365) - m.r * m.C * m.Q / m.T

    @model.case("M <= T", when=lambda m: m.M_days / 365 <= m.T, choice="M")
    def late_with_stock(m: Any) -> Any:
        return stock_left(m, m.M_days / 365)

    @model.case("T <= M", when=lambda m: m.M_days / 365 >= m.T, choice="M")
    def late_sold_out(m: Any) -> Any:
        return stock_profit(m, R(m), m.theta) + earned_when_sold_out(m, m.M_days / 365)

    return model


def stock_dependent() -> DeclaredModel:
    """Equations (5.2.12) and (5.2.15). Error kept: neither (5.2.8) nor (5.2.13) is the integral that it starts from."""
    model = DeclaredModel("gor-5", "A alpha beta h C M_days theta delta Ic Ie r".split(), DECISIONS, maximize="profit")

    def R(m: Any) -> Any:
        return m.alpha - m.beta * m.p

    @model.output
    def Q(m: Any) -> Any:
        return R(m) * needed(m, m.theta + m.delta)

    @model.output
    def highest_price(m: Any) -> Any:
        return m.alpha / m.beta

    @model.constraint
    def some_loss(m: Any) -> Any:
        """delta and theta must add up to at least 0.0001."""
        return m.theta + m.delta >= 1e-4

    def profit(m: Any, earned: Any, financed_from: Any = None) -> Any:
        # Errors kept: the demand δQ at full stock earns its margin all cycle, so profit grows without end in T;
        # and the cash discount is charged as a cost.
        payment = (m.p * m.Ie * R(m) * earned - m.r * m.C * m.Q) / m.T
        return stock_profit(m, R(m), m.theta + m.delta, financed_from) + (m.p - m.C) * m.delta * m.Q + payment

    @model.case("M <= T", when=lambda m: m.M_days / 365 <= m.T, choice="M")
    def stock_left(m: Any) -> Any:
        k, M = m.theta + m.delta, m.M_days / 365
        drawn = (M * k + 1) * pyo.exp(k * (m.T - M)) - 1 + (M * k) ** 2 / 2
        return profit(m, M**2 / 2 - m.delta / k**3 * drawn, financed_from=M)

    @model.case("T <= M", when=lambda m: m.M_days / 365 >= m.T, choice="M")
    def sold_out(m: Any) -> Any:
        """It grows without end as T shrinks."""
        k, M = m.theta + m.delta, m.M_days / 365
        at_full_stock = 1 + m.delta * (pyo.exp(k * m.T) - 1) / k
        until_T = m.delta / k**3 + m.delta * m.T / k**2 + m.theta * m.T**2 / (2 * k)
        return profit(m, until_T + at_full_stock * (M - m.T))

    return model


gor_4 = price_dependent()
gor_5 = stock_dependent()
