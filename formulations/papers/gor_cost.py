"""Chapters 2 and 3 of Gor's thesis (2003): a Weibull lot size, to which each section adds one thing."""

import math
from typing import Any

from ..layer.model import DeclaredModel

TERMS = 41
"""Exact to rounding while α T₁^β is below 8. An odd number keeps the cost rising beyond that."""
LOT_SIZE = ["A", "R", "beta", "C", "alpha", "I"]


def stock_time(m: Any) -> Any:
    """T₁, which is T in a section without shortages."""
    return m.T1 if hasattr(m, "shortage") else m.T


def series(m: Any, time: Any) -> list[Any]:
    """αⁿ t^(nβ+1) / (n! (nβ+1)) for n = 0, 1, …"""
    loss, power, terms = m.alpha * time**m.beta, time, []
    for n in range(TERMS):
        terms.append(power / (float(math.factorial(n)) * (n * m.beta + 1)))
        power = power * loss
    return terms


def spoiled(m: Any) -> Any:
    return m.R * sum(series(m, stock_time(m))[1:])


def stock(m: Any, start: Any = None) -> Any:
    """∫ I dt from `start` to T₁: R Σ (−1)ⁿ [αⁿ (T₁^(nβ+1) − start^(nβ+1)) / (n! (nβ+1))]² / 2.

    Error kept: the product of two series is taken term by term, which drops the cross terms.
    """
    terms = series(m, stock_time(m))
    if start is not None:
        terms = [whole - before for whole, before in zip(terms, series(m, start), strict=True)]
    return m.R * sum((-1) ** n * term**2 for n, term in enumerate(terms)) / 2


def cost(m: Any, payment: Any = 0) -> Any:
    """[A + C (spoiled + I H) + π R (T − T₁)² / 2 + what the way to pay adds] / T."""
    waiting = m.pi * m.R * m.shortage**2 / 2 if hasattr(m, "shortage") else 0
    return (m.A + m.C * (spoiled(m) + m.I * stock(m)) + waiting + payment) / m.T


def T(m: Any) -> Any:
    return m.T1 + m.shortage


def Q(m: Any) -> Any:
    return m.R * m.T + spoiled(m)


def Q1(m: Any) -> Any:
    return m.R * stock_time(m) + spoiled(m)


def add_way_to_pay(model: DeclaredModel, day: str, time: str, earning: str, discounted: bool = False) -> None:
    """The two cases of paying on `day`. Takings earn interest on the parameter `earning`."""

    def due(m: Any) -> Any:
        return m.component(f"{day}_days") / 365

    def with_interest(m: Any, financed: Any, banked: Any) -> Any:
        discount = m.r * m.C * m.Q if discounted else 0  # Error kept: it is added to the cost.
        return cost(m, m.C * m.Ic * financed - m.component(earning) * m.Ie * m.R * banked + discount)

    @model.case(f"{day} <= {time}", when=lambda m: [due(m) >= 0, due(m) <= stock_time(m)], choice=day)
    def stock_left(m: Any) -> Any:
        return with_interest(m, stock(m, due(m)), due(m) ** 2 / 2)

    @model.case(f"{time} <= {day}", when=lambda m: [due(m) >= 0, stock_time(m) <= due(m)], choice=day)
    def sold_out(m: Any) -> Any:
        return with_interest(m, 0, stock_time(m) * (due(m) - stock_time(m) / 2))


def section(number: str, more: str = "", **optional: float) -> DeclaredModel:
    """A section's model, still without cases. With the parameter pi, it has shortages."""
    short = "pi" in more.split()
    parameters = dict.fromkeys([*LOT_SIZE, *more.split()]) | optional
    decisions = dict.fromkeys(["T1", "shortage"] if short else ["T"], (0, None))
    model = DeclaredModel(f"gor-{number}", parameters, decisions, minimize="cost")
    for output in (T, Q, Q1) if short else (Q,):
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
