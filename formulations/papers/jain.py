"""Jain, Advani and Kumar (2008), and Jain and Kumar (2009): Weibull decay to first order, with shortages."""

from typing import Any

from ..layer.model import DeclaredModel
from ..layer.pyomo_types import Block, Expr

DECISIONS = {"T1": (0, None), "shortage": (0, None)}


def stock(m: Block, start: Expr) -> Expr:
    """Return ∫ I dt from x = `start` to T₁, for a demand of 1. With L = T₁ − x, it is

    L²/2 + α [L (T₁^(β+1) + x^(β+1)) / (β+1) − 2 (T₁^(β+2) − x^(β+2)) / ((β+1)(β+2))].
    """
    beta = m.beta
    span = m.T1 - start
    ends = span * (m.T1 ** (beta + 1) + start ** (beta + 1)) / (beta + 1)
    between = 2 * (m.T1 ** (beta + 2) - start ** (beta + 2)) / ((beta + 1) * (beta + 2))
    return span**2 / 2 + m.alpha * (ends - between)


def spoiled(m: Block) -> Expr:
    """Return α T₁^(β+1) / (β+1), for a demand of 1."""
    return m.alpha * m.T1 ** (m.beta + 1) / (m.beta + 1)


def T(m: Block) -> Expr:
    """Return T₁ + shortage."""
    return m.T1 + m.shortage


def T1_days(m: Block) -> Expr:
    return 365 * m.T1


def T_days(m: Block) -> Expr:
    return 365 * m.T


def cash_discount() -> DeclaredModel:
    """Return the model of 2008: pay at M₁ with the discount r, or at M₂. The share δ of a shortage waits."""
    parameters = "c1 R beta c2 c3 c4 c5 c M1_days M2_days alpha Ie Ip r delta".split()
    model = DeclaredModel("jain-2008", parameters, DECISIONS, minimize="cost")
    for output in (T, T1_days, T_days):
        model.output(output)

    @model.output
    def Q(m: Block) -> Expr:
        """Return R (T₁ + spoiled + δS), with S = T − T₁."""
        return m.R * (m.T1 + spoiled(m) + m.delta * m.shortage)

    def cost(m: Block, financed: Expr, banked: Expr, discount: Expr) -> Expr:
        """Return the sum of the components (6) to (12), (16), (20), (21) and (25), over T.

        It is c₁ + R [c₂ H + c₃ δ S²/2 + c₄ (1 − δ) S + c₅ spoiled + c (Ip financed − Ie banked)] − discount · c Q.
        """
        shortage = m.c3 * m.delta * m.shortage**2 / 2 + m.c4 * (1 - m.delta) * m.shortage
        interest = m.c * (m.Ip * financed - m.Ie * banked)
        per_unit = m.c2 * stock(m, 0) + shortage + m.c5 * spoiled(m) + interest
        return (m.c1 + m.R * per_unit - discount * m.c * m.Q) / m.T

    def stock_left(m: Block, due: Expr, discount: Expr) -> Expr:
        """Return the cost where ∫ I dt from M on is financed, and M² / 2 is banked."""
        return cost(m, stock(m, due), due**2 / 2, discount)

    def sold_out(m: Block, due: Expr, discount: Expr) -> Expr:
        """Return the cost where nothing is financed, and T₁ (M − T₁/2) is banked."""
        return cost(m, 0, m.T1 * (due - m.T1 / 2), discount)

    @model.case("M1 <= T1", when=lambda m: m.M1_days / 365 <= m.T1, choice="M1")
    def early_with_stock(m: Block) -> Expr:
        """Pay at M₁, with the discount r."""
        return stock_left(m, m.M1_days / 365, discount=m.r)

    @model.case("T1 <= M1", when=lambda m: m.M1_days / 365 >= m.T1, choice="M1")
    def early_sold_out(m: Block) -> Expr:
        """Pay at M₁, with the discount r."""
        return sold_out(m, m.M1_days / 365, discount=m.r)

    @model.case("M2 <= T1", when=lambda m: m.M2_days / 365 <= m.T1, choice="M2")
    def late_with_stock(m: Block) -> Expr:
        """Pay in full at M₂."""
        return stock_left(m, m.M2_days / 365, discount=0)

    @model.case("T1 <= M2", when=lambda m: m.M2_days / 365 >= m.T1, choice="M2")
    def late_sold_out(m: Block) -> Expr:
        """Pay in full at M₂."""
        return sold_out(m, m.M2_days / 365, discount=0)

    return model


def two_rates() -> DeclaredModel:
    """Return the model of 2009: the rate Ip1 runs from M to t₁, and Ip2 from there."""
    parameters = "D A beta c Cb M_days t1_days alpha i Ip1 Ip2 Ie".split()
    model = DeclaredModel("jain-kumar-2009", parameters, DECISIONS, minimize="cost")
    for output in (T, T1_days, T_days):
        model.output(output)

    @model.output
    def Q(m: Block) -> Expr:
        """Return D (T + spoiled)."""
        return m.D * (m.T + spoiled(m))

    @model.constraint
    def rates_in_order(m: Block) -> Any:
        """t1_days must not be below M_days."""
        return m.M_days <= m.t1_days

    def cost(m: Block, interest: Expr) -> Expr:
        """Return [A + D (c (spoiled + i H + interest) + Cb (T − T₁)² / 2)] / T."""
        per_unit = m.c * (spoiled(m) + m.i * stock(m, 0) + interest) + m.Cb * m.shortage**2 / 2
        return (m.A + m.D * per_unit) / m.T

    def first_rate(m: Block) -> Expr:
        """Return Ip1 ∫ I dt from M on, less Ie T₁² / 2."""
        # Error kept: case I earns until T₁, not M, so the cost has a kink at M. The added case does as case I.
        return m.Ip1 * stock(m, m.M_days / 365) - m.Ie * m.T1**2 / 2

    @model.case("t1 <= T1", when=lambda m: m.t1_days / 365 <= m.T1, choice="M")
    def into_the_second_rate(m: Block) -> Expr:
        """Return the cost with the first rate, and (Ip2 − Ip1) ∫ I dt from t₁ on."""
        return cost(m, first_rate(m) + (m.Ip2 - m.Ip1) * stock(m, m.t1_days / 365))

    @model.case("T1 <= M", when=lambda m: m.M_days / 365 >= m.T1, choice="M")
    def sold_out(m: Block) -> Expr:
        """Return the cost with the interest −Ie T₁ (M − T₁/2)."""
        return cost(m, -m.Ie * m.T1 * (m.M_days / 365 - m.T1 / 2))

    @model.case("M <= T1 <= t1", when=lambda m: (m.M_days / 365, m.T1, m.t1_days / 365), choice="M")
    def lacking_in_the_paper(m: Block) -> Expr:
        """Return the cost with the first rate alone."""
        return cost(m, first_rate(m))

    return model


jain_2008 = cash_discount()
jain_kumar_2009 = two_rates()
