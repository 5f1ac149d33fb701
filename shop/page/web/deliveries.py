"""Deliveries and invoices: ticking off what came, paying, and an order as the supplier gets it."""

import collections
import functools
import tempfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from starlette.responses import Response

from ....data.calendar import date_of
from ....data.purchasing.invoice import dues_of, in_cents
from ....data.purchasing.terms import DEFAULT_TERMS
from ....files.settings import Routine
from ...books.store import buying, entries
from ...books.store.buying import Line, Order, Receipt
from ...ordering.report.sending import slip_html
from ...ordering.report.slips import Slip
from .forms import FormError
from .pages import Visit, changing, document, found, go, showing

_ROWS_ON_A_PAGE = 15


class Coming(NamedTuple):
    order: Order
    lines: list[Line]

    @property
    def due_on(self) -> int:
        return min(line.due_on for line in self.lines)


def show(visit: Visit) -> Response:
    db = visit.db
    open_lines = collections.defaultdict(list)
    for line in buying.lines(db, "received IS NULL"):
        open_lines[line.order_id].append(line)
    orders = buying.orders(db, "id IN (SELECT order_id FROM lines WHERE received IS NULL)")
    coming = sorted((Coming(order, open_lines[order.id]) for order in orders), key=lambda each: each.due_on)
    unpaid = sorted(buying.invoices(db, "paid IS NULL"), key=lambda invoice: invoice.due(visit.today).day)
    past = [order for order in reversed(buying.orders(db)) if order.id not in open_lines]
    return visit.render(
        "deliveries.html",
        coming=visit.paged(coming, lambda each: f"{each.order.title} {each.order.number}", _ROWS_ON_A_PAGE),
        unpaid=visit.paged(unpaid, lambda each: f"{each.order.title} {each.order.number}", _ROWS_ON_A_PAGE, "invoices"),
        owed=sum(invoice.due(visit.today).amount for invoice in unpaid),
        past=visit.paged(past, lambda order: f"{order.title} {order.number}", _ROWS_ON_A_PAGE, "past"),
    )


def _order(visit: Visit) -> tuple[Order, list[Line]]:
    order = found(next(iter(buying.orders(visit.db, "id = ?", visit.number())), None))
    return order, buying.lines(visit.db, "order_id = ?", order.id)


def show_order(visit: Visit) -> Response:
    order, lines = _order(visit)
    return visit.render(
        "sent.html",
        order=order,
        lines=lines,
        open_lines=[line for line in lines if line.received is None],
        invoices=buying.invoices(visit.db, "order_id = ?", order.id),
        has_name=bool(entries.setting(visit.db, "details", {}).get("buyer")),
    )


def change_order(visit: Visit) -> Response:
    """Tick off a delivery, as it was ordered or as it is typed; or take that back, or the whole order."""
    order, lines = _order(visit)
    assert order.id is not None
    form = visit.form
    open_lines = [line for line in lines if line.received is None]
    form.check_unchanged(open_lines)
    wish = form.text("do")
    if wish == "withdraw":
        if len(open_lines) < len(lines) or buying.invoices(visit.db, "order_id = ? AND paid IS NOT NULL", order.id):
            raise FormError({"": "Something of this order has come or been paid. Take that back first."}, 409)
        buying.withdraw(visit.db, order.id)
        return go("/", done="undone")
    if wish == "reopen":
        buying.reopen(visit.db, order.id)
        return go(f"/orders/{order.id}", done="undone")
    if not open_lines:
        raise FormError({"": "All of this order has been ticked off already."}, 409)

    day = form.day("came_on") or min(visit.today, *(line.due_on for line in open_lines))
    if day > visit.today or (day < order.day and order.import_id is None and form.text("came_on")):
        form.faults["came_on"] = "It must lie between the order and today."
    receipts = {}
    for line in open_lines:
        if wish == "all" and line.due_on <= max(day, visit.today):
            receipts[line.id] = Receipt(line.quantity)
        elif form.text(f"came-{line.id}"):
            receipts[line.id] = Receipt(form.number(f"came-{line.id}", least=0), form.day(f"expires-{line.id}"))
    rest_due_on = form.day("rest_on")
    if rest_due_on is not None and rest_due_on < visit.today:
        form.faults["rest_on"] = "That day is past."
    if not receipts:
        form.faults[""] = "Enter what came of at least one item; 0 if it will not come."
    form.check()
    buying.receive(visit.db, order.id, day, receipts, rest_due_on)
    return go("/deliveries", done="received")


def pay(visit: Visit) -> Response:
    invoice = next(iter(buying.invoices(visit.db, "id = ?", visit.number())), None)
    if invoice is None:
        raise FormError({"": "This invoice has changed with its delivery. Nothing was saved; look at it again."}, 409)
    if visit.form.text("do") == "unpay":
        buying.pay(visit.db, invoice, None, None)
        return go(f"/orders/{invoice.order.id}", done="undone")
    if invoice.paid is not None:
        raise FormError({"": "This invoice is marked as paid already."}, 409)
    amount = visit.form.number("amount", least=0)
    visit.form.check()
    buying.pay(visit.db, invoice, amount, visit.today)
    return go("/deliveries", done="paid")


def _slip(visit: Visit) -> tuple[Slip, Routine]:
    order, lines = _order(visit)
    as_ordered = [line._replace(received=None, received_on=None) for line in lines if line.quantity]
    table = pd.DataFrame(
        {
            "item": entries.name_and_location(line.item)[0],
            "description": line.description,
            "supplier_item": line.supplier_item,
            "order_now": line.quantity,
            "packs": round(line.quantity / line.pack, 9),
            "delivery_date": date_of(line.due_on),
            "unit_price": line.unit_price,
            "value": in_cents(line.quantity * line.unit_price),
        }
        for line in as_ordered
    )
    purchases = buying.purchases_of(order, as_ordered)
    has_terms = any(each.terms != DEFAULT_TERMS for each in purchases)
    row = {
        "supplier": order.supplier,
        "location": order.location,
        "value": in_cents(table["value"].sum()),
        "delivery_cost": order.charge * table["delivery_date"].nunique(),
        "payment": "; ".join(map(str, dues_of(purchases, order.charge))) if has_terms else "pay as agreed",
    }
    details = entries.setting(visit.db, "details", {})
    routine = Routine(buyer=details.get("buyer"), address=details.get("address"))
    return Slip(date_of(order.day), row, table, order.currency, order.number), routine


def print_order(visit: Visit) -> Response:
    return document(slip_html(*_slip(visit)), "text/html")


def download_order(visit: Visit) -> Response:
    from ....files.reports.formats.workbook import save_workbook
    from ...ordering.report.sheets import add_sheets

    slip, routine = _slip(visit)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "order.xlsx"
        save_workbook({}, path, functools.partial(add_sheets, [slip], routine))
        return document(
            path.read_bytes(),
            "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            f"order-{slip.number}.xlsx",
        )


ROUTES = [
    showing("/deliveries", show),
    showing("/orders/{number:int}", show_order),
    changing("/orders/{number:int}", change_order, show_order),
    showing("/orders/{number:int}/print", print_order),
    showing("/orders/{number:int}/order.xlsx", download_order),
    changing("/invoices/{number:int}", pay, show),
]
