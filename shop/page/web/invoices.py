"""One invoice: paying it in whole or in part, a credit note, and correcting it to the paper one. And a statement."""

import collections
import itertools
from typing import NamedTuple

from starlette.responses import Response

from ....data.purchasing.invoice import HALF_A_CENT, Due, in_cents
from ...books import facts
from ...books.orders import Invoice
from ...books.statement import statement_of
from . import history
from .forms import FormError
from .pages import Visit, changing, found, go, showing

DAYS_OF_NOTICE = 3
_UNLIKELY_TIMES = 1.5


class Debt(NamedTuple):
    """What is `owed` in one currency for goods that came, and what is `expected` for those on their way."""

    currency: str | None
    owed: float
    expected: float


def debts(visit: Visit) -> list[Debt]:
    sums: dict[str | None, list[float]] = collections.defaultdict(lambda: [0.0, 0.0])
    for invoice in visit.books.open_invoices:
        sums[invoice.order.currency or visit.currency][invoice.is_expected] += invoice.owed(visit.today)
    return [Debt(currency, *map(in_cents, both)) for currency, both in sums.items()]


def to_pay(visit: Visit) -> dict[str, list[Invoice]]:
    """Return the invoices that call for the buyer: those "overdue", with a discount "lapsing", or else "due"."""
    today = visit.today
    groups = collections.defaultdict(list)
    for invoice in visit.books.open_invoices:
        due = invoice.due(today)
        awaits_goods = invoice.is_expected and due.day >= visit.books.orders[invoice.order.order].due_on
        if visit.bank_day(due.day) <= today + DAYS_OF_NOTICE and invoice.owed(today) > 0 and not awaits_goods:
            groups["overdue" if due.day < today else "lapsing" if invoice.discount(today) else "due"].append(invoice)
    return groups


def _others_owed(visit: Visit, invoice: Invoice) -> list[Invoice]:
    """Return the supplier's other invoices that a credit can be set against, the first due first."""
    order = invoice.order
    return [
        each
        for each in visit.books.open_invoices
        if (each.order.supplier, each.order.currency) == (order.supplier, order.currency) and each.owed(visit.today) > 0
    ]


def show(visit: Visit) -> Response:
    invoice = found(visit.books.invoice(visit.number()))
    return visit.render("invoice.html", invoice=invoice, order=invoice.order, others=_others_owed(visit, invoice))


def change(visit: Visit) -> Response:
    invoice = visit.books.invoice(visit.number())
    if invoice is None:
        raise FormError({"": "This invoice has changed with its delivery. Nothing was saved; look at it again."}, 409)
    wish = visit.form.text("do")
    if wish == "unpay":
        for action in sorted({each.action for each in invoice.against if not each.is_credit}, reverse=True):
            history.undo(visit, action)
        return go(f"/orders/{invoice.order.order}", done="undone")
    if "token" in visit.form.typed:
        visit.form.check_unchanged(invoice.state)
    if wish in _SELDOM:
        _SELDOM[wish](visit, invoice)
        return go(f"/invoices/{invoice.number}", done="saved")
    _pay(visit, invoice)
    return go("/deliveries", done="paid")


def _past_day(visit: Visit, name: str, invoice: Invoice) -> int:
    day = visit.form.day(name) or visit.today
    if not invoice.order.day <= day <= visit.today:
        visit.form.faults[name] = "It must lie between the order and today."
    return day


def _payment(invoice: Invoice, amount: float, day: int) -> facts.Payment:
    return facts.Payment(amount, day=day, order=invoice.order.order, invoice=invoice.number)


def _words(visit: Visit, invoice: Invoice, amount: float, link: str) -> str:
    """Return such as "30.00 EUR to Dairy, for order 270105-DAIR5429"."""
    order = invoice.order
    return f"{visit.money(amount, order.currency)} {link} {visit.books.title_of(order)}, for order {order.reference}"


def _pay(visit: Visit, invoice: Invoice) -> None:
    form = visit.form
    if invoice.owed(visit.today) <= 0:
        raise FormError({"": "This invoice is marked as paid already."}, 409)
    day = _past_day(visit, "paid_on", invoice)
    amount = form.amount("amount", above_zero=True)
    owed = invoice.owed(day)
    ignores_discount = owed < invoice.owed(visit.today) and amount > owed + HALF_A_CENT
    if ignores_discount or amount > _UNLIKELY_TIMES * owed:
        due, paid = (visit.money(each, invoice.order.currency) for each in (owed, amount))
        form.ask(f"On {visit.day_words(day)}, {due} was due. If you paid {paid}, the supplier owes you the rest.")
    form.check()
    left = f"; {visit.money(owed - amount, invoice.order.currency)} is left" * (amount < owed - HALF_A_CENT)
    visit.record(f"Paid {_words(visit, invoice, amount, 'to')}{left}", _payment(invoice, amount, day))


def _add_credit_note(visit: Visit, invoice: Invoice) -> None:
    form = visit.form
    amount, day = form.amount("credit", above_zero=True), _past_day(visit, "credited_on", invoice)
    if amount > invoice.invoiced - invoice.credited:
        form.ask("The credit notes then come to more than the invoice.")
    note = facts.CreditNote(amount, form.text("reason"), day=day, order=invoice.order.order, invoice=invoice.number)
    form.check()
    visit.record(f"Got a credit note of {_words(visit, invoice, amount, 'from')}", note)


def _correct(visit: Visit, invoice: Invoice) -> None:
    """Take the paper's amount and days. Each discount stays the share that it was."""
    form = visit.form
    if invoice.delivery is None:
        raise FormError({"": "An invoice follows its delivery. Tick that off first."}, 409)
    total = form.amount("invoiced")
    more = total - invoice.invoiced
    dues = [
        Due(form.day(f"due-{place}") or due.day, in_cents(due.amount + more * (1 - due.discount)), due.discount)
        for place, due in enumerate(invoice.dues)
    ]
    dues[-1] = Due(dues[-1].day, total, dues[-1].discount)
    for place, (earlier, later) in enumerate(itertools.pairwise(dues)):
        if earlier.day > later.day:
            form.faults[f"due-{place}"] = "It lies after the next day to pay."
    if not invoice.invoiced / _UNLIKELY_TIMES <= total <= invoice.invoiced * _UNLIKELY_TIMES:
        form.ask(f"That is far from the {visit.money(invoice.invoiced, invoice.order.currency)} that it stands at.")
    reference = form.text("reference")
    if (dues, reference) == (list(invoice.dues), invoice.reference):
        form.faults[""] = "It says that already, so nothing was saved."
    form.check()
    correction = facts.Correction(dues, reference, day=visit.today, order=invoice.order.order, invoice=invoice.number)
    visit.record(f"Corrected the invoice to {_words(visit, invoice, total, 'from')}", correction)


def _credit(visit: Visit, invoice: Invoice) -> float:
    credit = -invoice.owed(visit.today)
    if credit <= 0:
        raise FormError({"": "The supplier owes you nothing on this invoice."}, 409)
    return credit


def _refund(visit: Visit, invoice: Invoice) -> None:
    form = visit.form
    amount, day = form.amount("refund", above_zero=True), _past_day(visit, "refunded_on", invoice)
    if amount > _credit(visit, invoice):
        form.faults["refund"] = "That is more than the supplier owes you."
    form.check()
    visit.record(f"Got back {_words(visit, invoice, amount, 'from')}", _payment(invoice, -amount, day))


def _set_off(visit: Visit, invoice: Invoice) -> None:
    """Move a credit to the supplier's open invoices. No money goes either way."""
    left = _credit(visit, invoice)
    payments = []
    for other in _others_owed(visit, invoice):
        if amount := min(left, other.owed(visit.today)):
            payments.append(_payment(other, amount, visit.today))
            left = in_cents(left - amount)
    if not payments:
        raise FormError({"": "This supplier has no other open invoice."}, 409)
    moved = in_cents(sum(each.amount for each in payments))
    words = f"Set a credit of {_words(visit, invoice, moved, 'with')}, against other invoices"
    visit.record(words, _payment(invoice, -moved, visit.today), *payments)


_SELDOM = {"credit": _add_credit_note, "correct": _correct, "refund": _refund, "set off": _set_off}


def show_statement(visit: Visit) -> Response:
    books = visit.books
    supplier = books.items.supplier_named(visit.asked("name"))
    entries = statement_of((each for each in books.orders.values() if each.order.supplier == supplier), visit.today)
    balances = itertools.accumulate(entry.amount for entry in entries)
    rows = list(zip(entries, balances, strict=True))[::-1]
    paged = visit.paged(rows, lambda row: f"{row[0].what} {row[0].order.reference}")
    return visit.render("statement.html", name=books.items.supplier_name(supplier), rows=paged)


ROUTES = [
    showing("/invoices/{number:int}", show),
    changing("/invoices/{number:int}", change, show),
    showing("/statement", show_statement),
]
