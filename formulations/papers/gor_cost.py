"""Chapters 2 and 3 of Gor's thesis (2003): a Weibull lot size, to which each section adds one thing."""

import math

from ..layer.model import DeclaredModel
from ..layer.pyomo_types import Block, Expr

TERMS = 41
"""Exact to rounding while α T₁^β is below 8. An odd number keeps the cost rising beyond that."""
LOT_SIZE = ["A", "R", "beta", "C", "alpha", "I"]


def stock_time(m: Block) -> Expr:
    """Return T₁, which is T in a section without shortages."""
    return m.T1 if hasattr(m, "shortage") else m.T


def series(m: Block, time: Expr) -> list[Expr]:
    """Return αⁿ t^(nβ+1) / (n! (nβ+1)) for n = 0, 1, …"""
    loss = m.alpha * time**m.beta
    power = time
    terms = []
    for n in range(TERMS):
        divisor = float(math.factorial(n)) * (n * m.beta + 1)
        terms.append(power / divisor)
        power = power * loss
    return terms


def spoiled(m: Block) -> Expr:
    """Return R Σ αⁿ T₁^(nβ+1) / (n! (nβ+1)) over n ≥ 1."""
    return m.R * sum(series(m, stock_time(m))[1:])


def stock(m: Block, start: Expr = None) -> Expr:
    """Return ∫ I dt from `start` to T₁: R Σ (−1)ⁿ [αⁿ (T₁^(nβ+1) − start^(nβ+1)) / (n! (nβ+1))]² / 2.

    Error kept: the product of two series is taken term by term, which drops the cross terms.
    """
    terms = series(m, stock_time(m))
    if start is not None:
        terms = [whole - before for whole, before in zip(terms, series(m, start), strict=True)]
    return m.R * sum((-1) ** n * term**2 for n, term in enumerate(terms)) / 2


def cost(m: Block, payment: Expr = 0) -> Expr:
    """Return [A + C (spoiled + I H) + π R (T − T₁)² / 2 + what the way to pay adds] / T."""
    waiting = m.pi * m.R * m.shortage**2 / 2 if hasattr(m, "shortage") else 0
    return (m.A + m.C * (spoiled(m) + m.I * stock(m)) + waiting + payment) / m.T


def T(m: Block) -> Expr:
    """Return T₁ + shortage."""
    return m.T1 + m.shortage


def Q(m: Block) -> Expr:
    """Return the order: R T + spoiled."""
    return m.R * m.T + spoiled(m)


def Q1(m: Block) -> Expr:
    """Return the stock after a delivery: R T₁ + spoiled."""
    return m.R * stock_time(m) + spoiled(m)


def add_way_to_pay(model: DeclaredModel, day: str, time: str, earning: str, discounted: bool = False) -> None:
    """Add the two cases of paying on `day`. Takings earn interest on the parameter `earning`.

    `time` is the symbol of the stock's time in the cases' names.
    """

    def due(m: Block) -> Expr:
        return m.component(f"{day}_days") / 365

    def with_interest(m: Block, financed: Expr, banked: Expr) -> Expr:
        """Return the cost with C Ic financed − earning · Ie R banked, and with r C Q if `discounted`."""
        discount = m.r * m.C * m.Q if discounted else 0  # Error kept: it is added to the cost.
        return cost(m, m.C * m.Ic * financed - m.component(earning) * m.Ie * m.R * banked + discount)

    @model.case(f"{day} <= {time}", when=lambda m: [due(m) >= 0, due(m) <= stock_time(m)], choice=day)
    def stock_left(m: Block) -> Expr:
        """Return the cost where ∫ I dt from M on is financed, and M² / 2 is banked."""
        return with_interest(m, stock(m, due(m)), due(m) ** 2 / 2)

    @model.case(f"{time} <= {day}", when=lambda m: [due(m) >= 0, stock_time(m) <= due(m)], choice=day)
    def sold_out(m: Block) -> Expr:
        """Return the cost where nothing is financed, and T₁ (M − T₁/2) is banked."""
        return with_interest(m, 0, stock_time(m) * (due(m) - stock_time(m) / 2))


def section(number: str, more: str = "", **optional: float) -> DeclaredModel:
    """Return a section's model, still without cases.

    `more` names its parameters beyond `LOT_SIZE`. With the parameter pi, it has shortages.
    """
    parameters = dict.fromkeys([*LOT_SIZE, *more.split()]) | optional
    if "pi" in parameters:
        times = ["T1", "shortage"]
        outputs = [T, Q, Q1]
    else:
        times = ["T"]
        outputs = [Q]
    decisions = dict.fromkeys(times, (0, None))
    model = DeclaredModel(f"gor-{number}", parameters, decisions, minimize="cost")
    for output in outputs:
        model.output(output)
    return model


gor_2_1 = section("2.1")
gor_2_1.case("always")(cost)

gor_2_2 = section("2.2", "pi")
gor_2_2.case("always")(cost)

gor_3_1 = section("3.1", "M_days Ic Ie")
add_way_to_pay(gor_3_1, "M", "T", earning="C")

gor_3_2 = section("3.2", "pi M_days Ic Ie")
add_way_to_pay(gor_3_2, "M", "T1", earning="C")

gor_3_3 = section("3.3", "P M1_days Ic Ie r", M_days=math.nan)  # its tables print no M
add_way_to_pay(gor_3_3, "M1", "T", earning="P", discounted=True)
add_way_to_pay(gor_3_3, "M", "T", earning="P")
