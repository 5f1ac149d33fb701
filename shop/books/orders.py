"""What came of an order, and what is owed for it. Start at `OrderAccount`.

An invoice follows a delivery. What is still to come has *expected* invoices, which are in the weeks ahead and can be
paid, but are not owed yet. For each invoice: invoiced − discount − credited − paid = owed.
"""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from ...data.calendar import LAST_DAY
from ...data.purchasing.invoice import HALF_A_CENT, Due, Purchase, after_lapsing, charge_on, dues_of, in_cents
from .facts import (
    Addition,
    Came,
    Correction,
    CreditNote,
    Delivery,
    Expected,
    Line,
    OfInvoice,
    OfOrder,
    Order,
    Payment,
)

T = TypeVar("T")
FROM_EXPORT = "from your export"
_PER_ORDER = 1_000_000
_PER_PART = 1000
"""An invoice's number has its order's, its delivery's part (0 while it is expected), and its place in that."""


class Coming(NamedTuple):
    """What is still to come of the `line` at some `place` of an `order`."""

    order: int
    place: int
    line: Line
    units: float
    due_on: int
    expires_on: int | None = None


class Paid(NamedTuple):
    """Money that counts against an invoice from a `day` on: a payment, or else a credit note."""

    day: int
    amount: float
    is_credit: bool
    action: int


@dataclass(frozen=True)
class Invoice:
    """One payment of a delivery. `dues` has it as planned, and then as it is once each discount has lapsed."""

    number: int
    order: Order
    delivery: Delivery | None
    dues: Sequence[Due]
    reference: str = ""
    against: tuple[Paid, ...] = ()

    @property
    def is_expected(self) -> bool:
        return self.delivery is None and self.invoiced > 0

    @property
    def state(self) -> list[object]:
        """What a form about it has shown, and another tab could change."""
        return [*self.dues, *self.against]

    @property
    def invoiced(self) -> float:
        return self.dues[-1].amount

    @property
    def paid(self) -> float:
        return in_cents(sum(each.amount for each in self.against if not each.is_credit))

    @property
    def credited(self) -> float:
        return in_cents(sum(each.amount for each in self.against if each.is_credit))

    @functools.cached_property
    def _met(self) -> Due | None:
        """The first due that was paid in time. A credit note counts from the start, and less that due's discount."""
        for due in self.dues:
            in_time = sum(
                each.amount * (1 - due.discount) if each.is_credit else each.amount * (each.day <= due.day)
                for each in self.against
            )
            if in_time >= due.amount - HALF_A_CENT:
                return due
        return None

    @property
    def is_met(self) -> bool:
        return self._met is not None

    def due(self, today: int) -> Due:
        """Return the due that was met, or else the one that holds today."""
        return self._met or next((each for each in self.dues if each.day >= today), self.dues[-1])

    def discount(self, today: int) -> float:
        """Return the discount that was taken, or can still be."""
        due = self.due(today)
        return in_cents(max(self.invoiced - due.amount - due.discount * self.credited, 0))

    def owed(self, today: int) -> float:
        """Return what is left to pay; below 0, the supplier owes it."""
        return in_cents(self.invoiced - self.discount(today) - self.credited - self.paid)


def order_of_invoice(number: int) -> int:
    return number // _PER_ORDER


def part_of_invoice(number: int) -> int:
    return number % _PER_ORDER // _PER_PART


def invoice_number(order: int, part: int, place: int) -> int:
    return order * _PER_ORDER + part * _PER_PART + place


def invoices_for(purchases: Sequence[Purchase], charge: float) -> list[list[Due]]:
    return [[due, *after_lapsing(due, purchases)] for due in dues_of(purchases, charge) if due.amount]


class OrderAccount:
    """An `order` with all `facts` about it. Its `lines` go by their places."""

    def __init__(self, order: Order, facts: Sequence[OfOrder]) -> None:
        self.order = order
        self.number = order.order
        self.facts = facts
        self.deliveries = self.of_kind(Delivery)
        self.lines = dict(enumerate(order.lines))
        for addition in self.of_kind(Addition):
            self.lines |= zip(addition.places, addition.lines, strict=True)

    @property
    def state(self) -> list[int]:
        """What a form about its deliveries has shown, and another tab could change."""
        return [fact.id for fact in self.facts if not isinstance(fact, OfInvoice)]

    def of_kind(self, kind: type[T]) -> list[T]:
        return [fact for fact in self.facts if isinstance(fact, kind)]

    @functools.cached_property
    def received(self) -> dict[int, float]:
        """The units that came of each line."""
        units = dict.fromkeys(self.lines, 0.0)
        for delivery in self.deliveries:
            for came in delivery.lines:
                units[came.place] += came.units
        return units

    @functools.cached_property
    def coming(self) -> list[Coming]:
        changed = {place: day for fact in self.of_kind(Expected) for place, day in fact.due_on.items()}
        last_days = {place: day for fact in self.of_kind(Expected) for place, day in fact.expires_on.items()}
        return [
            Coming(self.number, place, line, units, due_on, last_days.get(place))
            for place, line in self.lines.items()
            if (units := round(line.quantity - self.received[place], 9)) > 0
            and (due_on := changed.get(place, line.due_on))
        ]

    @property
    def due_on(self) -> int:
        return min(each.due_on for each in self.coming)

    def purchases(self, lines: Iterable[tuple[Line, float, int]]) -> list[Purchase]:
        """Price some lines, each with its units and the day on which they come."""
        return [
            line.paying.purchase(units * line.unit_price, self.order.day, day)
            for line, units, day in lines
            if units and line.paying
        ]

    def charge_for(self, places: Iterable[int]) -> float:
        """Return the charge for bringing some lines. It is billed once for each delivery that was ordered.

        Whether that is free goes by what was ordered for it, so a supplier's short delivery brings no charge.
        """
        begun = {self.lines[came.place].due_on for delivery in self.deliveries for came in delivery.lines if came.units}
        days = {self.lines[place].due_on for place in places} - begun
        value = sum(in_cents(line.quantity * line.unit_price) for line in self.lines.values() if line.due_on in days)
        return float(charge_on(value, self.order.charge, self.order.value_for_free_delivery)) if days else 0.0

    def delivery_of(self, day: int, part: int, lines: list[Came], charge: float | None = None) -> Delivery:
        """Return the fact that some lines came, with its invoices."""
        if charge is None:
            charge = self.charge_for(came.place for came in lines if came.units)
        purchases = self.purchases((self.lines[came.place], came.units, day) for came in lines)
        return Delivery(part, lines, charge, invoices_for(purchases, charge), day=day, order=self.number)

    def _expected(self) -> list[list[Due]]:
        invoices = []
        for day in sorted({each.due_on for each in self.coming}):
            own = [each for each in self.coming if each.due_on == day]
            purchases = self.purchases((each.line, each.units, day) for each in own)
            invoices += invoices_for(purchases, self.charge_for(each.place for each in own))
        return invoices

    @functools.cached_property
    def invoices(self) -> list[Invoice]:
        """Its invoices and the expected ones, with what counts against each."""
        parts = [*((delivery, delivery.invoices) for delivery in self.deliveries), (None, self._expected())]
        invoices = {}
        for delivery, all_dues in parts:
            for place, dues in enumerate(all_dues):
                number = invoice_number(self.number, delivery.part if delivery else 0, place)
                invoices[number] = Invoice(number, self.order, delivery, dues)
        for fact in self.of_kind(Correction):
            if fact.invoice in invoices:
                invoices[fact.invoice] = replace(invoices[fact.invoice], dues=fact.dues, reference=fact.reference)
        money = [fact for fact in self.facts if isinstance(fact, Payment | CreditNote)]
        if money and not invoices:  # it was paid ahead, and nothing came
            number = invoice_number(self.number, 0, 0)
            invoices[number] = Invoice(number, self.order, None, [Due(money[0].day, 0.0, 0.0)])
        return _with_money(invoices, money)

    @functools.cached_property
    def unsettled(self) -> list[Invoice]:
        """Those on which either side owes something. Time can only raise that, so the last day tells."""
        return [invoice for invoice in self.invoices if invoice.owed(LAST_DAY)]


def _with_money(invoices: Mapping[int, Invoice], money: list[Payment | CreditNote]) -> list[Invoice]:
    """Count each amount against its invoice.

    What was paid on an expected one, or beyond what is owed, goes to the others by their days. The last takes the rest.
    """
    invoices = dict(invoices)
    for fact in money:
        is_real = part_of_invoice(fact.invoice) > 0
        has_moved = any(each.delivery and each.delivery.id > fact.id for each in invoices.values()) and not is_real
        own = None if has_moved else fact.invoice
        in_turn = sorted(invoices.values(), key=lambda each: (each.number != own, not each.delivery, each.dues[0].day))
        left = fact.amount
        for invoice in in_turn:
            is_last = left <= 0 or isinstance(fact, CreditNote) or invoice is in_turn[-1]
            amount = left if is_last else min(left, max(invoice.owed(fact.day), 0))
            if amount:
                paid = Paid(fact.day, amount, isinstance(fact, CreditNote), fact.action)
                invoices[invoice.number] = replace(invoice, against=(*invoice.against, paid))
            left = in_cents(left - amount)
    return list(invoices.values())
