"""Chapters 4 and 5 of Gor's thesis (2003): the price is decided, and decay is constant and exact."""

from typing import Any

import pyomo.core as pyo

from ..layer.model import DeclaredModel
from ..layer.pyomo_types import Block, Expr
from ..layer.quadrature import integral

DECISIONS = {"T": (0, None), "p": (0, "highest_price")}


def needed(m: Block, loss: Expr) -> Expr:
    """Return (e^(kT) − 1) / k for the rate of loss k, as an integral that survives k = 0."""
    return integral(lambda t: pyo.exp(loss * t), 0, m.T)


def held(loss: Expr, span: Expr) -> Expr:
    """Return (e^(kL) − kL − 1) / k² for the span L, likewise."""
    return integral(lambda t: (span - t) * pyo.exp(loss * t), 0, span)


def stock_profit(m: Block, rate: Expr, loss: Expr, financed_from: Expr = None) -> Expr:
    """Return what both chapters count a year, where stock leaves at `loss` besides the demand `rate` R.

    It is (p − C) R − [A + (Cθ + h) R held(T) + C Ic R held(T − M)] / T, the last term only if `financed_from` is M.
    """
    cycle = m.A + (m.C * m.theta + m.h) * rate * held(loss, m.T)
    if financed_from is not None:
        cycle += m.C * m.Ic * rate * held(loss, m.T - financed_from)
    return (m.p - m.C) * rate - cycle / m.T


def price_dependent() -> DeclaredModel:
    """Return chapter 4's model: equations (4.2.11), (4.2.13), (4.2.16) and (4.2.18)."""
    model = DeclaredModel("gor-4", "A a b h C M1_days M_days theta Ic Ie r".split(), DECISIONS, maximize="profit")

    def R(m: Block) -> Expr:
        """Return the demand a − bp."""
        return m.a - m.b * m.p

    @model.output
    def Q(m: Block) -> Expr:
        """Return R (e^(θT) − 1) / θ."""
        return R(m) * needed(m, m.theta)

    @model.output
    def highest_price(m: Block) -> Expr:
        """Return a / b, where demand ends."""
        return m.a / m.b

    def stock_left(m: Block, due: Expr) -> Expr:
        """Return the profit with the stock financed from M on, plus p Ie R M² / 2T."""
        return stock_profit(m, R(m), m.theta, due) + m.p * m.Ie * R(m) * due**2 / (2 * m.T)

    def earned_when_sold_out(m: Block, due: Expr) -> Expr:
        """Return the yearly interest p Ie R (M − T/2)."""
        return m.p * m.Ie * R(m) * (due - m.T / 2)

    @model.case("M1 <= T", when=lambda m: m.M1_days / 365 <= m.T, choice="M1")
    def early_with_stock(m: Block) -> Expr:
        """Return the profit of paying at M₁, less r C Q / T."""
        # Error kept: the cash discount is charged as a cost.
        return stock_left(m, m.M1_days / 365) - m.r * m.C * m.Q / m.T

    @model.case("T <= M1", when=lambda m: m.M1_days / 365 >= m.T, choice="M1")
    def early_sold_out(m: Block) -> Expr:
        """Return the profit without interest, less p Ie R (M₁ − T/2) and r C Q / T."""
        # Error kept: (4.2.13) subtracts the interest earned.
        return stock_profit(m, R(m), m.theta) - earned_when_sold_out(m, m.M1_days / 365) - m.r * m.C * m.Q / m.T

    @model.case("M <= T", when=lambda m: m.M_days / 365 <= m.T, choice="M")
    def late_with_stock(m: Block) -> Expr:
        """Return the profit of paying at M."""
        return stock_left(m, m.M_days / 365)

    @model.case("T <= M", when=lambda m: m.M_days / 365 >= m.T, choice="M")
    def late_sold_out(m: Block) -> Expr:
        """Return the profit without interest, plus p Ie R (M − T/2)."""
        return stock_profit(m, R(m), m.theta) + earned_when_sold_out(m, m.M_days / 365)

    return model


def stock_dependent() -> DeclaredModel:
    """Return chapter 5's model: equations (5.2.12) and (5.2.15).

    Error kept: neither (5.2.8) nor (5.2.13) is the integral that it starts from.
    """
    model = DeclaredModel("gor-5", "A alpha beta h C M_days theta delta Ic Ie r".split(), DECISIONS, maximize="profit")

    def R(m: Block) -> Expr:
        """Return the demand without stock on display: α − βp."""
        return m.alpha - m.beta * m.p

    @model.output
    def Q(m: Block) -> Expr:
        """Return R (e^(kT) − 1) / k, with k = θ + δ."""
        return R(m) * needed(m, m.theta + m.delta)

    @model.output
    def highest_price(m: Block) -> Expr:
        """Return α / β, where demand ends."""
        return m.alpha / m.beta

    @model.constraint
    def some_loss(m: Block) -> Any:
        """delta and theta must add up to at least 0.0001."""
        return m.theta + m.delta >= 1e-4  # the paper's formulas divide by it

    def profit(m: Block, earned: Expr, financed_from: Expr = None) -> Expr:
        """Return `stock_profit` + (p − C) δ Q + (p Ie R earned − r C Q) / T."""
        # Errors kept: the demand δQ at full stock earns its margin all cycle, so profit grows without end in T;
        # and the cash discount is charged as a cost.
        payment = (m.p * m.Ie * R(m) * earned - m.r * m.C * m.Q) / m.T
        return stock_profit(m, R(m), m.theta + m.delta, financed_from) + (m.p - m.C) * m.delta * m.Q + payment

    @model.case("M <= T", when=lambda m: m.M_days / 365 <= m.T, choice="M")
    def stock_left(m: Block) -> Expr:
        """Return the profit with earned = M²/2 − δ [(Mk + 1) e^(k(T − M)) − 1 + (Mk)²/2] / k³."""
        k = m.theta + m.delta
        M = m.M_days / 365
        drawn = (M * k + 1) * pyo.exp(k * (m.T - M)) - 1 + (M * k) ** 2 / 2
        return profit(m, M**2 / 2 - m.delta / k**3 * drawn, financed_from=M)

    @model.case("T <= M", when=lambda m: m.M_days / 365 >= m.T, choice="M")
    def sold_out(m: Block) -> Expr:
        """Return the profit with earned = δ/k³ + δT/k² + θT²/2k + [1 + δ (e^(kT) − 1) / k] (M − T).

        It grows without end as T shrinks.
        """
        k = m.theta + m.delta
        M = m.M_days / 365
        at_full_stock = 1 + m.delta * (pyo.exp(k * m.T) - 1) / k
        until_T = m.delta / k**3 + m.delta * m.T / k**2 + m.theta * m.T**2 / (2 * k)
        return profit(m, until_T + at_full_stock * (M - m.T))

    return model


gor_4 = price_dependent()
gor_5 = stock_dependent()
