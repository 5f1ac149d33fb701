"""Paying the supplier: the ways to pay, what takings earn before that, and what unsold goods cost afterwards."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...arrays import Array, otherwise
from ...data.catalogue import Items
from ...data.unit_words import DAYS_A_YEAR
from ..layer.quadrature import Expr
from .decay import Decay, Phase
from .feature import INSTANT, Bound, Feature, Parameter, Region, Switch
from .stock import Stock


class Moment(IntEnum):
    """Where a day, less the customers' credit, falls in the cycle."""

    AFTER_STOCK = 0  # or never
    BEFORE_DELIVERY = 1
    WHILE_FRESH = 2
    WHILE_DECAYING = 3


class Deadline:
    """A day of the supplier's, moved forward by the customers' credit: m = M − N, or t₁ − N."""

    def __init__(self, m: Any, stock: Stock, day: Expr, moment: Any) -> None:
        self.stock, self.moment = stock, moment
        days = day - m.customer_credit_days
        self.time = days / DAYS_A_YEAR
        self.within = moment in (Moment.WHILE_FRESH, Moment.WHILE_DECAYING)
        if self.within:
            self.time = (days + INSTANT) / DAYS_A_YEAR
            self.part = stock.until(days + INSTANT, decaying=moment == Moment.WHILE_DECAYING)

    def financed(self, order_quantity: Expr) -> Expr:
        """Unit-years not yet turned into money after this time x: ∫ₓ^T₁ I dt, or H − xQ for x < 0."""
        if self.moment == Moment.BEFORE_DELIVERY:
            return self.stock.held - self.time * order_quantity
        return self.stock.held - self.stock.held_during(self.part) if self.within else 0

    def banked(self, backlog: Expr) -> Expr:
        """Unit-years of takings before this time m: ∫ (d + δI)(m − t) dt up to min(T₁, m), and B m."""
        stock, time, shape = self.stock, self.time, self.stock.shape
        if self.moment == Moment.BEFORE_DELIVERY:
            return 0
        if self.within:
            base = time ** (shape + 1) / (shape + 1)
            drawn = time * stock.held_during(self.part) - stock.moment_during(self.part)
        else:
            base = stock.time**shape * (time - shape / (shape + 1) * stock.time)
            drawn = time * stock.held - stock.rate * stock.whole.held_moment
        return stock.rate * base + stock.effect * drawn + backlog * time


def _cut_credit(day: Array, decay: Decay, region: Region) -> tuple[Array, Region]:
    """Cut the customers' credit where it moves `day` before the delivery, or before the start of decay."""
    first, region = region.cut_credit(day)
    delay = np.where(decay.phase == Phase.DELAYED, decay.decay_start_days, 0)
    second, region = region.cut_credit((day - delay)[first])
    return first[second], region


def _place(day: Array, decay: Decay, region: Region) -> tuple[Array, Array, Region]:
    """Split each row by where `day` falls in the cycle: the row of each part, its `Moment`, and its region."""
    earliest, latest = day - region.credit_to, day - region.credit_from
    before = latest <= 0
    within = ~before & (earliest < region.stock_to)
    after = ~before & ((latest > region.stock_from) | ~within)
    which, option = np.nonzero(np.column_stack([before, after, within]))
    decaying = (earliest >= decay.decay_start_days) & (decay.phase != Phase.FRESH)
    inner = np.where(decaying, Moment.WHILE_DECAYING, Moment.WHILE_FRESH)[which]
    region = region.take(which)
    region.stock_to = np.where(option == 1, np.minimum(region.stock_to, latest[which]), region.stock_to)
    region.stock_from = np.where(option == 2, np.maximum(region.stock_from, earliest[which]), region.stock_from)
    return which, np.choose(option, [Moment.BEFORE_DELIVERY, Moment.AFTER_STOCK, inner]), region


def _deadline_bounds(m: Any, name: str, day: str, moment: Any, meaning: str) -> Iterator[Bound]:
    """The last takings, at T₁ + N, come before the day or after it."""
    last_takings = m.stock_days + m.customer_credit_days
    if moment == Moment.AFTER_STOCK:
        yield Bound(f"{name}_after_end", last_takings, "<=", day, meaning, monotone=True)
    elif moment != Moment.BEFORE_DELIVERY:
        yield Bound(f"{name}_before_end", last_takings, ">=", day, meaning, monotone=True)


@dataclass
class Payment(Feature):
    """A case has one way to pay. `due` places its day in the cycle, and `late` the start of the late rate."""

    interest_charged: Parameter
    interest_earned: Parameter
    earns_on_price: Parameter
    late_interest: Parameter
    pay_day: Parameter
    discount: Parameter
    late_day: Parameter
    due: Switch
    late: Switch
    terms: Array

    @classmethod
    def of(cls, items: Items) -> "Payment":
        late_interest, none = otherwise(items.late_interest, items.interest_charged), np.zeros(len(items.demand))
        return cls(
            interest_charged=items.interest_charged,
            interest_earned=items.interest_earned,
            earns_on_price=items.earn_on == "price",
            late_interest=late_interest,
            pay_day=none,
            discount=none,
            late_day=np.where(late_interest != items.interest_charged, items.late_after_days, np.inf),
            due=none,
            late=none,
            terms=items.terms,
        )

    @property
    def offers_credit(self) -> Array:
        return np.array([terms.ways != ((0, 0),) for terms in self.terms], dtype=bool)

    @property
    def sold_out(self) -> Array:
        """Where all stock is sold before the supplier is paid."""
        return self.due == Moment.AFTER_STOCK

    def split_by_way(self, gets_credit: Array) -> tuple[Array, "Payment"]:
        """A case for each way to pay. An order too small for credit is paid on delivery."""
        ways = [
            terms.ways if credit else ((0, 0),) for terms, credit in zip(self.terms, gets_credit.tolist(), strict=True)
        ]
        which = np.repeat(np.arange(len(self)), [len(each) for each in ways])
        cases = self.take(which)
        cases.pay_day, cases.discount = np.array([way for each in ways for way in each], dtype=float).reshape(-1, 2).T
        cases.late_day = np.maximum(cases.late_day, cases.pay_day)
        return which, cases

    def split_by_timing(self, decay: Decay, region: Region) -> tuple[Array, "Payment", Region]:
        """A case for each place of the payment in the cycle, and of the late rate's start."""
        which = np.arange(len(self))
        for day in (self.pay_day, self.late_day):
            part, region = _cut_credit(day[which], decay.take(which), region)
            which = which[part]
        part, due, region = _place(self.pay_day[which], decay.take(which), region)
        which = which[part]
        part, late, region = _place(self.late_day[which], decay.take(which), region)
        cases = self.take(which := which[part])
        cases.due, cases.late = due[part], late
        # The late rate never starts before the payment.
        possible = np.flatnonzero(~cases.sold_out | (cases.late == Moment.AFTER_STOCK))
        return which[possible], cases.take(possible), region.take(possible)

    def add_price(self, m: Any) -> None:
        """cₚ = cₗ (1 − r)."""
        m.paid_price = pyo.Expression(expr=m.list_price * (1 - m.discount))
        m.order_value = pyo.Expression(expr=m.paid_price * m.order_quantity)

    def costs(self, m: Any, stock: Stock) -> dict[str, Expr]:
        """cₚ [Ic W(m) + (Il − Ic) W(t₁ − N)] is charged, v Ie E is earned, and (c − cₚ) Q is saved."""
        due, late = Deadline(m, stock, m.pay_day, self.due), Deadline(m, stock, m.late_day, self.late)
        interest = m.interest_charged * due.financed(m.order_quantity)
        interest = interest + (m.late_interest - m.interest_charged) * late.financed(m.order_quantity)
        earning_value = m.earns_on_price * m.selling_price + (1 - m.earns_on_price) * m.paid_price
        return {
            "cost_interest_charged": m.paid_price * interest,
            "cost_interest_earned": -earning_value * m.interest_earned * due.banked(m.backlog),
            "cost_discount": -(m.unit_cost - m.paid_price) * m.order_quantity,
        }

    def bounds(self, m: Any) -> Iterator[Bound]:
        yield from _deadline_bounds(m, "due", "pay_day", self.due, "stock lasts until the payment")
        yield from _deadline_bounds(m, "late", "late_day", self.late, "stock lasts until the late rate")

    @property
    def may_run_late(self) -> Array:
        return np.isfinite(self.late_day) & ~self.sold_out

    def named_by(self) -> list[Array]:
        return [self.pay_day, self.discount, self.due, self.late, self.may_run_late]

    def way_words(self) -> str:
        way = f"pay day {self.pay_day:g}" if self.pay_day else "pay on delivery"
        return way + f", {100 * self.discount:.6g}% off" * bool(self.discount)

    def timing_words(self) -> list[str]:
        if self.due == Moment.BEFORE_DELIVERY:
            words = ["customers pay later"] * bool(self.pay_day)
        else:
            words = ["sold out before paying" if self.sold_out else "stock left when paying"]
        late = "before the late rate" if self.late == Moment.AFTER_STOCK else "into the late rate"
        return words + [late] * bool(self.may_run_late)
