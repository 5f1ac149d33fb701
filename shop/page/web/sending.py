"""An order as the supplier gets it: to print, as a workbook, as plain text, and as the draft of an e-mail.

What is added to an order later is a slip of its own, so that the first stays as it was sent.
"""

import functools
import tempfile
import urllib.parse
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from starlette.responses import Response

from ....data.calendar import date_of
from ....data.purchasing.invoice import charge_on, dues_of, in_cents
from ....data.purchasing.terms import DEFAULT_TERMS
from ....files.settings import Routine
from ...books import facts
from ...books.orders import OrderAccount
from ...ordering.attention import Matter
from ...ordering.report.sending import slip_html
from ...ordering.report.slips import Slip
from ..work.outcomes import Remark
from .pages import Visit, document, found, showing

_LONGEST_LINK = 2000
"""Some mail programs open no longer one."""


class Message(NamedTuple):
    """One slip of an order, or of its `addition`. A text that is too long for the `draft` of an e-mail is left out."""

    addition: int | None
    day: int
    text: str
    draft: str
    is_in_draft: bool


class Sending(NamedTuple):
    """An order's `messages`, the newest first; the supplier's `email`; and the `risks` that its items run today."""

    messages: list[Message]
    email: str
    risks: list[Remark]


def _routine(visit: Visit) -> Routine:
    details = visit.books.details
    return Routine(buyer=details.get("buyer"), address=details.get("address"))


def _slip(visit: Visit, account: OrderAccount, addition: facts.Addition | None) -> Slip:
    order = account.order
    sent = addition or order
    days = [line.due_on for line in sent.lines]
    for moved in account.of_kind(facts.Expected):
        if addition and moved.action == addition.action:  # it joined a delivery that had been put off
            days = [moved.due_on.get(place) or day for place, day in zip(addition.places, days, strict=True)]
    lines = [(line, line.quantity, day) for line, day in zip(sent.lines, days, strict=True) if line.quantity]
    table = pd.DataFrame(
        {
            "item": line.code,
            "description": line.description,
            "supplier_item": line.supplier_item,
            "order_now": units,
            "packs": round(units / line.pack, 9),
            "delivery_date": date_of(day),
            "unit_price": line.unit_price,
            "value": in_cents(units * line.unit_price),
        }
        for line, units, day in lines
    )
    charge = 0.0 if addition else order.charge
    purchases = account.purchases(lines)
    has_terms = any(each.terms != DEFAULT_TERMS for each in purchases)
    free_from = order.value_for_free_delivery
    values = table.groupby("delivery_date")["value"].sum()
    row = {
        "supplier": order.supplier_name,
        "location": order.location,
        "value": in_cents(table["value"].sum()),
        "delivery_cost": in_cents(sum(charge_on(value, charge, free_from) for value in values)),
        "has_tax": any(each.tax_rate for each in purchases),
        "payment": "; ".join(map(str, dues_of(purchases, charge, free_from))) if has_terms else "pay as agreed",
    }
    if not addition:
        return Slip(date_of(order.day), row, table, order.currency, order.reference)
    place = [each.id for each in visit.books.all_additions if each.order == order.order].index(addition.id) + 1
    return Slip(date_of(addition.day), row, table, order.currency, f"{order.reference}-A{place}", order.reference)


def _message(visit: Visit, account: OrderAccount, addition: facts.Addition | None, email: str) -> Message:
    routine = _routine(visit)
    slip = _slip(visit, account, addition)
    text = slip.as_text(routine)
    subject = f"Addition to order {slip.adds_to}" if addition else f"Order {slip.number}"
    subject += f" from {routine.buyer}" * bool(routine.buyer)
    quoted = functools.partial(urllib.parse.quote, safe="@,", errors="replace")
    empty = f"mailto:{quoted(email)}?subject={quoted(subject)}"
    whole = empty + "&body=" + quoted(text.replace("\n", "\r\n"))
    fits = len(whole) <= _LONGEST_LINK
    return Message(addition.id if addition else None, slip.date.toordinal(), text, whole if fits else empty, fits)


def sending_of(visit: Visit, account: OrderAccount) -> Sending | None:
    """Return what an order's screen needs to send it. One that came from an export was sent elsewhere."""
    order = account.order
    if order.is_from_file:
        return None
    email = visit.books.items.suppliers.get(order.supplier, {}).get("email", "")
    messages = [_message(visit, account, each, email) for each in [None, *account.of_kind(facts.Addition)]]
    stored = visit.morning
    if not stored or not visit.is_current(stored.stamp) or messages[-1].day != visit.today:
        return Sending(messages[::-1], email, [])
    morning, title = stored.content, visit.books.title_of(order)
    risks = [each for each in morning.attention if each.matter == Matter.RUNS_OUT and each.is_pressing]
    return Sending(messages[::-1], email, [each for each in risks if morning.items[each.key].supplier == title])


def _asked_slip(visit: Visit) -> Slip:
    account = found(visit.books.orders.get(visit.number()))
    additions = {str(each.id): each for each in account.of_kind(facts.Addition)}
    return _slip(visit, account, found(additions.get(visit.asked("addition"))) if visit.asked("addition") else None)


def print_order(visit: Visit) -> Response:
    return document(slip_html(_asked_slip(visit), _routine(visit)), "text/html")


def download_order(visit: Visit) -> Response:
    from ....files.reports.formats.workbook import save_workbook
    from ...ordering.report.sheets import add_sheets

    slip = _asked_slip(visit)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "order.xlsx"
        save_workbook({}, path, functools.partial(add_sheets, [slip], _routine(visit)))
        return document(
            path.read_bytes(),
            "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            f"order-{slip.number}.xlsx",
        )


ROUTES = [
    showing("/orders/{number:int}/print", print_order),
    showing("/orders/{number:int}/order.xlsx", download_order),
]
