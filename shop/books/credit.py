"""What has to be paid before its day, so that no supplier is owed more than its credit limit."""

import collections
from collections.abc import Sequence

from ...data.purchasing.credit_limit import Debt, paid_within
from ...data.purchasing.invoice import Due, in_cents
from .books import Books
from .items import as_number


def credit_limit(books: Books, supplier: str) -> float:
    """Return a supplier's limit, or 0 if it has none."""
    items = books.items
    cell = items.suppliers.get(supplier, {}).get("supplier_credit_limit")
    return as_number(cell or items.usual("supplier_credit_limit", items.rows_from(supplier)))


def to_pay_early(books: Books, supplier: str, more: Sequence[Debt] = ()) -> list[Due]:
    """Return what is beyond the limit on each day, with the open invoices and some `more` debts."""
    limit, today = credit_limit(books, supplier), books.today
    if not limit:
        return []
    debts = list(more)
    for invoice in books.open_invoices:
        if invoice.order.supplier == supplier:
            due = invoice.due(today).day
            coming = [each.due_on for each in books.orders[invoice.order.order].coming if invoice.is_expected]
            debts.append(Debt(max(min(coming, default=today), today), due, invoice.owed(today)))
    early: dict[int, float] = collections.defaultdict(float)
    for place, day, amount in paid_within(limit, debts):
        if day < debts[place].due:
            early[day] += amount
    return [Due(day, in_cents(amount), 0.0) for day, amount in sorted(early.items())]
