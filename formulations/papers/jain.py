"""Jain, Advani and Kumar (2008), and Jain and Kumar (2009): Weibull decay to first order, with shortages."""

from typing import Any

from ..layer.model import DeclaredModel

DECISIONS = {"T1": (0, None), "shortage": (0, None)}


def stock(m: Any, start: Any) -> Any:
    """∫ I dt from `start` to T₁, for a demand of 1."""
    beta, span = m.beta, m.T1 - start
    ends = span * (m.T1 ** (beta + 1) + start ** (beta + 1)) / (beta + 1)
    between = 2 * (m.T1 ** (beta + 2) - start ** (beta + 2)) / ((beta + 1) * (beta + 2))
    return span**2 / 2 + m.alpha * (ends - between)


def spoiled(m: Any) -> Any:
    return m.alpha * m.T1 ** (m.beta + 1) / (m.beta + 1)


def T(m: Any) -> Any:
    return m.T1 + m.shortage


def T1_days(m: Any) -> Any:
    return 365 * m.T1


def T_days(m: Any) -> Any:
    return 365 * m.T


def cash_discount() -> DeclaredModel:
    parameters = "c1 R beta c2 c3 c4 c5 c M1_days M2_days alpha Ie Ip r delta".split()
    model = DeclaredModel("jain-2008", parameters, DECISIONS, minimize="cost")
    for output in (T, T1_days, T_days):
        model.output(output)

    @model.output
    def Q(m: Any) -> Any:
        return m.R * (m.T1 + spoiled(m) + m.delta * m.shortage)

    def cost(m: Any, financed: Any, banked: Any, discount: Any) -> Any:
        """The sum of the components (6) to (12), (16), (20), (21) and (25), over T."""
        shortage = m.c3 * m.delta * m.shortage**2 / 2 + m.c4 * (1 - m.delta) * m.shortage
        interest = m.c * (m.Ip * financed - m.Ie * banked)
        each = m.c2 * stock(m, 0) + shortage + m.c5 * spoiled(m) + interest
        return (m.c1 + m.R * each - discount * m.c * m.Q) / m.T

    def stock_left(m: Any, due: Any, discount: Any) -> Any:
        return cost(m, stock(m, due), due**2 / 2, discount)

    def sold_out(m: Any, due: Any, discount: Any) -> Any:
        return cost(m, 0, m.T1 * (due - m.T1 / 2), discount)

    model.case("M1 <= T1", lambda m: m.M1_days / 365 <= m.T1, "M1")(lambda m: stock_left(m, m.M1_days / 365, m.r))
    model.case("T1 <= M1", lambda m: m.M1_days / 365 >= m.T1, "M1")(lambda m: sold_out(m, m.M1_days / 365, m.r))
    model.case("M2 <= T1", lambda m: m.M2_days / 365 <= m.T1, "M2")(lambda m: stock_left(m, m.M2_days / 365, 0))
    model.case("T1 <= M2", lambda m: m.M2_days / 365 >= m.T1, "M2")(lambda m: sold_out(m, m.M2_days / 365, 0))
    return model


def two_rates() -> DeclaredModel:
    """The rate Ip1 runs from M to t₁, and Ip2 from there."""
    parameters = "D A beta c Cb M_days t1_days alpha i Ip1 Ip2 Ie".split()
    model = DeclaredModel("jain-kumar-2009", parameters, DECISIONS, minimize="cost")
    for output in (T, T1_days, T_days):
        model.output(output)

    @model.output
    def Q(m: Any) -> Any:
        return m.D * (m.T + spoiled(m))

    @model.constraint
    def rates_in_order(m: Any) -> Any:
        """t1_days must not be below M_days."""
        return m.M_days <= m.t1_days

    def cost(m: Any, interest: Any) -> Any:
        each = m.c * (spoiled(m) + m.i * stock(m, 0) + interest) + m.Cb * m.shortage**2 / 2
        return (m.A + m.D * each) / m.T

    def first_rate(m: Any) -> Any:
        # Error kept: case I earns until T₁, not M, so the cost has a kink at M. The added case does as case I.
        return m.Ip1 * stock(m, m.M_days / 365) - m.Ie * m.T1**2 / 2

    @model.case("t1 <= T1", when=lambda m: m.t1_days / 365 <= m.T1, choice="M")
    def into_the_second_rate(m: Any) -> Any:
        return cost(m, first_rate(m) + (m.Ip2 - m.Ip1) * stock(m, m.t1_days / 365))

    @model.case("T1 <= M", when=lambda m: m.M_days / 365 >= m.T1, choice="M")
    def sold_out(m: Any) -> Any:
        return cost(m, -m.Ie * m.T1 * (m.M_days / 365 - m.T1 / 2))

    @model.case("M <= T1 <= t1", when=lambda m: (m.M_days / 365, m.T1, m.t1_days / 365), choice="M")
    def lacking_in_the_paper(m: Any) -> Any:
        return cost(m, first_rate(m))

    return model


jain_2008 = cash_discount()
jain_kumar_2009 = two_rates()
