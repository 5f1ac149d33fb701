"""Paying the supplier: the ways to pay, what takings earn before that, and what unsold goods cost afterwards."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pyomo.core as pyo

from ....arrays import Array, distinct, objects, otherwise, places
from ....data.catalogue import Items
from ....data.spelling.unit_words import DAYS_A_YEAR
from ....data.ways import ON_DELIVERY, ON_ORDER, Way
from ...layer.quadrature import Expr
from ...layer.table import Named
from .deadlines import Deadline, Moment, cut_credit_at, deadline_bounds, in_order, place_in_cycle
from .decay import Decay
from .feature import Bound, Feature, Parameter, Region, Switch
from .stock import Stock


def _distinct_terms(terms: Array) -> tuple[Array, Array]:
    """Some terms, and each row's place among them. Rows that spell theirs alike share one object."""
    _, first, kind = np.unique(
        np.fromiter(map(id, terms), np.int64, len(terms)), return_index=True, return_inverse=True
    )
    return terms[first], kind


@dataclass
class Payment(Feature):
    """A case has one `way` to pay: the shares sⱼ on the days Mⱼ, with the mean `pay_day`.

    `shares`, `days` and `due` have a column for each instalment; a spare one has no share, and never comes. `due`
    places each day in the cycle, and `late` the start of the late rate. A way is `outdone` if another is cheaper
    whatever the decisions.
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
        late_interest, none = otherwise(items.late_interest, items.interest_charged), np.zeros(len(items.demand))
        return cls(
            interest_charged=items.interest_charged,
            interest_earned=items.interest_earned,
            earns_on_price=items.earn_on == "price",
            late_interest=late_interest,
            pay_day=none,
            discount=none,
            late_day=np.where(late_interest != items.interest_charged, items.late_after_days, np.inf),
            late=none,
            shares=none[:, None],
            days=none[:, None],
            due=none[:, None],
            way=none,
            outdone=none > 0,
            terms=items.terms,
            lead_days=items.lead_time_days,
        )

    def parameters(self) -> Named:
        named = super().parameters()
        for j in range(self.days.shape[-1]) if self.days.shape[-1] > 1 else ():
            named |= {f"share_{j + 1}": self.shares[..., j], f"due_day_{j + 1}": self.days[..., j]}
        return named

    def switches(self) -> list[Array]:
        return [*super().switches(), *self.due.T, *np.isfinite(self.days).T[1:], *self._overdue.T[1:]]

    @property
    def _overdue(self) -> Array:
        """The instalments that are due only after the late rate has started, and so bear it from their own day."""
        return np.isfinite(self.days) & (self.days > np.asarray(self.late_day)[..., None])

    @property
    def offers_credit(self) -> Array:
        known, kind = _distinct_terms(self.terms)
        return np.array([any(way.last_day > 0 or way.discount for way in each.ways) for each in known], dtype=bool)[
            kind
        ]

    @property
    def sold_out(self) -> Array:
        """Where all stock is sold before the supplier is paid anything."""
        return self.due[..., 0] == Moment.AFTER_STOCK

    def split_by_way(self, gets_credit: Array) -> tuple[Array, "Payment"]:
        """A case for each way to pay. An order too small for the credit on offer is paid on delivery."""
        terms, offer = _distinct_terms(self.terms)
        offer[~gets_credit & self.offers_credit] = len(terms)
        offers = [*(each.ways for each in terms), (ON_DELIVERY,)]
        counts = np.array([len(ways) for ways in offers])
        which = np.repeat(np.arange(len(self)), counts[offer])
        cases, ways = self.take(which), list(itertools.chain.from_iterable(offers))
        number = (counts.cumsum() - counts)[offer[which]] + places(which)
        # Only a payment ahead depends on the lead time.
        leads = np.where(np.array([way.first_day >= 0 for way in ways])[number], 0, cases.lead_days)
        first, kind = distinct([number, leads])
        known = [(ways[number[i]], float(leads[i])) for i in first]
        dated = [way.dated(lead) for way, lead in known]
        width = max(map(len, dated), default=1)
        padded = np.reshape([[*each, *[(np.inf, 0)] * (width - len(each))] for each in dated], (-1, width, 2))
        cases.days, cases.shares = padded[kind, :, 0], padded[kind, :, 1]
        cases.due = np.zeros(cases.days.shape, dtype=int)
        cases.way = objects([way for way, _ in known])[kind]
        cases.pay_day = np.array([way.pay_day(lead) for way, lead in known])[kind]
        cases.discount = np.array([way.discount for way, _ in known], dtype=float)[kind]
        cases.late_day = np.maximum(cases.late_day, cases.days[:, 0])
        return which, cases

    @np.errstate(invalid="ignore")
    def mark_outdone(self, offer: Array, markup: Array) -> None:
        """Compare the single payments of each `offer`. `markup` bounds the selling price over the list price.

        Paying a day later saves interest on the stock and earns it on the takings, and those two together are at most
        the order. Where the larger discount outweighs that for all the days between, the earlier payment always wins.
        """
        once = np.isfinite(self.days).sum(axis=1) == 1
        dearest = np.maximum(self.interest_charged, self.late_interest) * (1 - self.discount)
        earned = np.where(self.earns_on_price, markup, 1 - self.discount) * self.interest_earned
        daily = np.maximum(dearest, np.where(self.interest_earned > 0, earned, 0)) / DAYS_A_YEAR
        for apart in range(1, np.bincount(offer, minlength=1).max()):
            early, late = np.arange(len(offer) - apart), np.arange(apart, len(offer))
            saved, waited = self.discount[early] - self.discount[late], self.pay_day[late] - self.pay_day[early]
            # Interest that is earned on the price paid is lower too, on all takings until the later day.
            forgone = saved * (self.interest_earned * ~self.earns_on_price * self.pay_day.clip(0))[late] / DAYS_A_YEAR
            comparable = (offer[early] == offer[late]) & once[early] & once[late] & (waited >= 0) & (saved > 0)
            self.outdone[late] |= comparable & (saved > forgone + waited * daily[early] + 1e-6)

    def split_by_timing(self, decay: Decay, region: Region) -> tuple[Array, "Payment", Region]:
        """A case for each stretch between neighbouring deadlines: the instalments, and the late rate's start."""
        deadlines, which = np.column_stack([self.days, self.late_day]), np.arange(len(self))
        for day in deadlines.T:
            part, region = cut_credit_at(day[which], decay.take(which), region)
            which = which[part]
        moments = np.zeros((len(which), 0), dtype=int)
        for placed, day in enumerate(deadlines.T, 1):
            part, moment, region = place_in_cycle(day[which], decay.take(which), region)
            which, moments = which[part], np.column_stack([moments[part], moment])
            possible = in_order(deadlines[which, :placed], moments)
            which, moments, region = which[possible], moments[possible], region.take(possible)
        return which, replace(self.take(which), due=moments[:, :-1], late=moments[:, -1]), region

    def add_price(self, m: Any) -> None:
        """cₚ = cₗ (1 − r)."""
        m.paid_price = pyo.Expression(expr=m.list_price * (1 - m.discount))
        m.order_value = pyo.Expression(expr=m.paid_price * m.order_quantity)

    def _instalments(self) -> list[tuple[str, str]]:
        """The names of one case's parameters for the share and the day of each. Paying at once has no share."""
        count = int(np.isfinite(self.days).sum())
        return [("", "pay_day")] if count == 1 else [(f"share_{j}", f"due_day_{j}") for j in range(1, count + 1)]

    def costs(self, m: Any, stock: Stock) -> dict[str, Expr]:
        """Σ sⱼ of: cₚ [Ic W(Mⱼ − N) + (Il − Ic) W(max(t₁, Mⱼ) − N)] charged, and v Ie E earned. (c − cₚ) Q is saved."""
        late = Deadline(m, stock, m.late_day, self.late).financed(m.order_quantity)
        interest, banked = 0, 0
        for j, (share_name, day_name) in enumerate(self._instalments()):
            share, due = (
                m.component(share_name) if share_name else 1,
                Deadline(m, stock, m.component(day_name), self.due[j]),
            )
            financed = due.financed(m.order_quantity)
            surcharge = (m.late_interest - m.interest_charged) * (financed if self._overdue[j] else late)
            interest = interest + share * (m.interest_charged * financed + surcharge)
            banked = banked + share * due.banked(m.backlog)
        earning_value = m.earns_on_price * m.selling_price + (1 - m.earns_on_price) * m.paid_price
        return {
            "cost_interest_charged": m.paid_price * interest,
            "cost_interest_earned": -earning_value * m.interest_earned * banked,
            "cost_discount": -(m.unit_cost - m.paid_price) * m.order_quantity,
        }

    def bounds(self, m: Any) -> Iterator[Bound]:
        for j, (share_name, day_name) in enumerate(self._instalments()):
            name, what = (f"due_{j + 1}", f"instalment {j + 1}") if share_name else ("due", "the payment")
            yield from deadline_bounds(m, name, day_name, self.due[j], f"stock lasts until {what}")
        yield from deadline_bounds(m, "late", "late_day", self.late, "stock lasts until the late rate")

    @property
    def may_run_late(self) -> Array:
        return np.isfinite(self.late_day) & ~self.sold_out

    def named_by(self) -> list[Array]:
        on_order = np.array([way.first_day == ON_ORDER for way in self.way], dtype=bool)
        return [self.discount, self.late, self.may_run_late, on_order, *self.days.T, *self.shares.T, *self.due.T]

    def way_words(self) -> str:
        return f"pay {cast(Way, self.way).words()}"

    def timing_words(self) -> list[str]:
        coming = [j for j, day in enumerate(self.days) if 0 < day < np.inf]
        unsold = [j for j in coming if self.due[j] != Moment.AFTER_STOCK]
        if np.isfinite(self.days).sum() == 1 and self.due[0] != Moment.BEFORE_DELIVERY:
            words = ["sold out before paying" if self.sold_out else "stock left when paying"]
        elif all(self.due[j] == Moment.BEFORE_DELIVERY for j in coming):
            words = ["customers pay later"] * bool(coming)
        elif len(unsold) == len(coming):
            words = [f"stock left on day {self.days[coming[-1]]:g}"]
        else:
            words = [f"sold out before day {self.days[coming[len(unsold)]]:g}"]
            words = [f"stock left on day {self.days[j]:g}" for j in unsold[-1:]] + words
        late = "before the late rate" if self.late == Moment.AFTER_STOCK else "into the late rate"
        return words + [late] * bool(self.may_run_late)
