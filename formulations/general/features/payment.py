"""Paying the supplier: the ways to pay, what takings earn before that, and what unsold goods cost afterwards."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from ....arrays import Array, distinct_objects, otherwise
from ....data.calendar import DAYS_A_YEAR
from ....data.catalogue import Items
from ....data.purchasing.invoice import after_discount
from ....data.purchasing.terms import ON_ORDER
from ...layer.pyomo_types import Block, Expr
from ...layer.table import Named
from .deadlines import Deadline, Moment, deadline_bounds
from .feature import Bound, Feature, Parameter, Switch
from .payment_options import any_credit, list_ways
from .stock import Stock

_CLEAR_SAVING = 1e-6
"""The share of the price by which a way to pay must be cheaper to outdo another. Nearer ties are left to the solver."""


class _Instalment(NamedTuple):
    """One instalment of one case, as its model sees it.

    `day_name` names the parameter with its day. `label` starts the names of its bounds, and `words` name it to a buyer.
    """

    share: Expr
    day_name: str
    moment: Moment
    overdue: bool
    label: str
    words: str


@dataclass
class Payment(Feature):
    """A case has one `way` to pay: the shares sⱼ on the days Mⱼ, with the mean `pay_day`.

    `shares`, `days` and `due` have a column for each instalment; a spare one has no share, and never comes. `due` is
    the `Moment` of each day in the cycle, and `late` that of the start of the late rate. A way is `outdone` if another
    is cheaper whatever the decisions.
    """

    interest_charged: Parameter
    interest_earned: Parameter
    earns_on_price: Parameter
    late_interest: Parameter
    pay_day: Parameter
    discount: Parameter
    late_day: Parameter
    late: Switch
    shares: Array
    days: Array
    due: Array
    way: Array
    outdone: Array
    terms: Array
    lead_days: Array

    @classmethod
    def of(cls, items: Items) -> "Payment":
        """Return the items' rates and terms. All that depends on the way to pay is 0 until they are split."""
        late_interest = otherwise(items.late_interest, items.interest_charged)
        has_late_rate = late_interest != items.interest_charged
        unset = np.zeros(len(items.demand))
        unset_column = unset[:, None]
        return cls(
            interest_charged=items.interest_charged,
            interest_earned=items.interest_earned,
            earns_on_price=items.earn_on == "price",
            late_interest=late_interest,
            pay_day=unset,
            discount=unset,
            late_day=np.where(has_late_rate, items.late_after_days, np.inf),
            late=unset,
            shares=unset_column,
            days=unset_column,
            due=unset_column,
            way=unset,
            outdone=np.zeros(len(unset), dtype=bool),
            terms=items.terms,
            lead_days=items.lead_time_days,
        )

    def parameters(self) -> Named:
        """Return the `Parameter` fields, and if any row has several instalments, the share and the day of each."""
        parameters = super().parameters()
        column_count = self.days.shape[-1]
        if column_count > 1:
            for j in range(column_count):
                parameters[f"share_{j + 1}"] = self.shares[..., j]
                parameters[f"due_day_{j + 1}"] = self.days[..., j]
        return parameters

    def switches(self) -> list[Array]:
        """Return the `Moment` of each deadline, and which instalments after the first exist and are overdue."""
        later_ones_exist = np.isfinite(self.days).T[1:]
        later_ones_are_overdue = self._overdue.T[1:]
        return [*super().switches(), *self.due.T, *later_ones_exist, *later_ones_are_overdue]

    @property
    def _instalment_count(self) -> Array:
        """The number of instalments, without the spare ones."""
        return np.isfinite(self.days).sum(axis=-1)

    @property
    def _overdue(self) -> Array:
        """The instalments that are due only after the late rate has started, and so bear it from their own day."""
        late_day = np.asarray(self.late_day)[..., None]
        return np.isfinite(self.days) & (self.days > late_day)

    @property
    def offers_credit(self) -> Array:
        """Where the terms give any time to pay, or any discount."""
        return any_credit(self.terms)

    @property
    def sold_out(self) -> Array:
        """Where all stock is sold before the supplier is paid anything."""
        return self.due[..., 0] == Moment.AFTER_STOCK

    @property
    def may_run_late(self) -> Array:
        """Where there is a late rate, and stock is left at the first payment."""
        return np.isfinite(self.late_day) & ~self.sold_out

    # Making the cases

    def split_by_way(self, gets_credit: Array) -> tuple[Array, "Payment"]:
        """Make a case for each way to pay. Return each case's parent, and the cases.

        An order too small for the credit on offer is paid on delivery.
        """
        loses_credit = ~gets_credit & self.offers_credit
        parent, ways = list_ways(self.terms, self.lead_days, cash_only=loses_credit)
        cases = self.take(parent)
        first_day = ways.days[:, 0]
        return parent, replace(
            cases,
            way=ways.way,
            days=ways.days,
            shares=ways.shares,
            pay_day=ways.pay_day,
            discount=ways.discount,
            due=np.zeros(ways.days.shape, dtype=int),
            late_day=np.maximum(cases.late_day, first_day),
        )

    @np.errstate(invalid="ignore")
    def mark_outdone(self, offer: Array, markup: Array) -> None:
        """Mark the single payments that an earlier one of the same `offer` always beats.

        Paying a day later saves interest on the stock and earns it on the takings, and those two together are at most
        the order. Where the larger discount outweighs that for all the days between, the earlier payment always wins.
        `markup` bounds the selling price over the list price.
        """
        at_once = self._instalment_count == 1
        worth_of_a_day = self._most_worth_of_a_day(markup)
        # Interest that is earned on the price paid is lower with a discount too, on all takings until the later day.
        earned_on_cost = self.interest_earned * ~self.earns_on_price * self.pay_day.clip(0)

        # An offer's ways are neighbouring rows, so each distance between rows is compared for all offers at once.
        most_ways = np.bincount(offer, minlength=1).max()
        for distance in range(1, most_ways):
            earlier = np.arange(len(offer) - distance)
            later = earlier + distance
            saved = self.discount[earlier] - self.discount[later]
            days_between = self.pay_day[later] - self.pay_day[earlier]

            comparable = offer[earlier] == offer[later]
            comparable &= at_once[earlier] & at_once[later]
            comparable &= (days_between >= 0) & (saved > 0)
            forgone = saved * earned_on_cost[later] / DAYS_A_YEAR
            worth_of_waiting = forgone + days_between * worth_of_a_day[earlier]
            self.outdone[later] |= comparable & (saved > worth_of_waiting + _CLEAR_SAVING)

    def _most_worth_of_a_day(self, markup: Array) -> Array:
        """Return the most that paying one day later can be worth, as a share of the list price."""
        paid_share = after_discount(1, self.discount)
        most_charged = np.maximum(self.interest_charged, self.late_interest) * paid_share
        earning_value = np.where(self.earns_on_price, markup, paid_share)
        most_earned = np.where(self.interest_earned > 0, earning_value * self.interest_earned, 0)
        return np.maximum(most_charged, most_earned) / DAYS_A_YEAR

    @property
    def deadlines(self) -> Array:
        """A column of days for each instalment, and last one for the start of the late rate."""
        return np.column_stack([self.days, self.late_day])

    def with_moments(self, moments: Array) -> "Payment":
        """Return these rows with a `Moment` for each of their `deadlines`."""
        return replace(self, due=moments[:, :-1], late=moments[:, -1])

    # The model of one case

    def add_price(self, m: Block) -> None:
        """Add the price paid cₚ = cₗ (1 − r), and the order's value cₚ Q."""
        m.paid_price = pyo.Expression(expr=after_discount(m.list_price, m.discount))
        m.order_value = pyo.Expression(expr=m.paid_price * m.order_quantity)

    def _instalments(self, m: Block) -> Iterator[_Instalment]:
        """Yield one case's instalments. A payment at once needs no parameters but `pay_day`."""
        count = int(self._instalment_count)
        for j in range(count):
            moment = Moment(self.due[j])
            overdue = bool(self._overdue[j])
            if count == 1:
                yield _Instalment(1, "pay_day", moment, overdue, label="due", words="the payment")
            else:
                number = j + 1
                share = m.component(f"share_{number}")
                day_name = f"due_day_{number}"
                yield _Instalment(share, day_name, moment, overdue, label=f"due_{number}", words=f"instalment {number}")

    def costs(self, m: Block, stock: Stock) -> dict[str, Expr]:
        """Return the interest and the discount, with W and E as in `Deadline`, and v the value that earns interest.

        charged = cₚ Σ sⱼ [Ic W(Mⱼ − N) + (Il − Ic) W(max(t₁, Mⱼ) − N)]
        earned = v Ie Σ sⱼ E(Mⱼ − N)
        discount = (c − cₚ) Q
        """
        late_start = Deadline(m, stock, m.late_day, Moment(int(self.late)))
        financed_after_late_start = late_start.financed(m.order_quantity)
        interest = 0
        banked = 0
        for instalment in self._instalments(m):
            due = Deadline(m, stock, m.component(instalment.day_name), instalment.moment)
            financed = due.financed(m.order_quantity)
            financed_late = financed if instalment.overdue else financed_after_late_start
            surcharge = (m.late_interest - m.interest_charged) * financed_late
            interest = interest + instalment.share * (m.interest_charged * financed + surcharge)
            banked = banked + instalment.share * due.banked(m.backlog)
        earning_value = m.earns_on_price * m.selling_price + (1 - m.earns_on_price) * m.paid_price
        return {
            "cost_interest_charged": m.paid_price * interest,
            "cost_interest_earned": -earning_value * m.interest_earned * banked,
            "cost_discount": -(m.unit_cost - m.paid_price) * m.order_quantity,
        }

    def bounds(self, m: Block) -> Iterator[Bound]:
        """Yield the bounds that keep T₁ + N on the case's side of each deadline."""
        for instalment in self._instalments(m):
            meaning = f"stock lasts until {instalment.words}"
            yield from deadline_bounds(m, instalment.label, instalment.day_name, instalment.moment, meaning)
        yield from deadline_bounds(m, "late", "late_day", Moment(int(self.late)), "stock lasts until the late rate")

    # The name of one case

    def named_by(self) -> list[Array]:
        """Return the columns that the way's words and `timing_words` depend on."""
        ways, kind = distinct_objects(self.way)
        on_order = np.array([way.first_day == ON_ORDER for way in ways], dtype=bool)[kind]
        return [self.discount, self.late, self.may_run_late, on_order, *self.days.T, *self.shares.T, *self.due.T]

    def timing_words(self) -> list[str]:
        """Say how long one case's stock lasts, against its payments and against the late rate."""
        phrases = self._instalment_words()
        if self.may_run_late:
            phrases.append("before the late rate" if self.late == Moment.AFTER_STOCK else "into the late rate")
        return phrases

    def _instalment_words(self) -> list[str]:
        """Say between which payments one case's stock runs out."""
        if self._instalment_count == 1 and self.due[0] != Moment.BEFORE_DELIVERY:
            return ["sold out before paying" if self.sold_out else "stock left when paying"]

        after_delivery = (self.days > 0) & (self.days < np.inf)
        days = self.days[after_delivery]
        moments = self.due[after_delivery]
        if len(days) == 0:
            return []
        if (moments == Moment.BEFORE_DELIVERY).all():
            return ["customers pay later"]

        days_with_stock = days[moments != Moment.AFTER_STOCK]
        days_without_stock = days[len(days_with_stock) :]
        phrases = []
        if len(days_with_stock):
            phrases.append(f"stock left on day {days_with_stock[-1]:g}")
        if len(days_without_stock):
            phrases.append(f"sold out before day {days_without_stock[0]:g}")
        return phrases
