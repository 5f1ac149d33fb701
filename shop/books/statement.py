"""The suppliers' accounts as dated entries, to be held against the statements that they send."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .facts import CreditNote, Order, Payment
from .orders import OrderAccount


class Entry(NamedTuple):
    """An `amount` by which the debt rose on a `day`, or fell."""

    day: int
    order: Order
    what: str
    amount: float


def statement_of(accounts: Iterable[OrderAccount], today: int) -> list[Entry]:
    """Return the entries by their days. A discount stands from the day on which it was earned."""
    return sorted((entry for account in accounts for entry in _entries(account, today)), key=lambda entry: entry.day)


def _entries(account: OrderAccount, today: int) -> Iterator[Entry]:
    order = account.order
    for invoice in account.invoices:
        if invoice.delivery:
            day = invoice.delivery.day
            yield Entry(day, order, f"Invoice {invoice.reference}".strip(), invoice.invoiced)
            if invoice.is_met and invoice.discount(today):
                yield Entry(
                    max([day, *(each.day for each in invoice.against)]), order, "Discount", -invoice.discount(today)
                )
    for note in account.of_kind(CreditNote):
        yield Entry(note.day, order, ": ".join(filter(None, ["Credit note", note.reason])), -note.amount)
    for payment in account.of_kind(Payment):
        yield Entry(payment.day, order, "Payment" if payment.amount > 0 else "Paid back, or set off", -payment.amount)
