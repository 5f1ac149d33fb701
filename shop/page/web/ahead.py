"""The weeks ahead: the balance against the credit line, the cash, and the other payments."""

from starlette.responses import Response

from ....files.tables.payments import read_interval
from ...books.store import entries, results
from ..work.outcomes import Report
from ..work.scheduler import MOST_ITEMS_AHEAD
from .forms import FormError
from .pages import Visit, changing, document, found, go, showing

_REPEATS = {
    "": "Once",
    "week": "Every week",
    "2 weeks": "Every two weeks",
    "month": "Every month",
    "quarter": "Every quarter",
    "year": "Every year",
}


def _has_too_many_items(visit: Visit) -> bool:
    return visit.morning is not None and len(visit.morning.content.items) > MOST_ITEMS_AHEAD


def show(visit: Visit) -> Response:
    cash = entries.cash(visit.db)
    is_carried = cash and visit.morning and visit.morning.stamp.step >= cash.step
    payments = [each for each in entries.payments(visit.db) if each.every or each.day >= visit.today]
    return visit.render(
        "ahead.html",
        stored=results.get(visit.db, "ahead", Report) if cash else None,
        cash=cash,
        balance=visit.morning.content.balance if visit.morning and is_carried else cash and cash.balance,
        payments=visit.paged(payments, lambda each: each.purpose, 20),
        repeats=_REPEATS,
        most_items=MOST_ITEMS_AHEAD if _has_too_many_items(visit) else None,
    )


def change(visit: Visit) -> Response:
    form = visit.form
    if form.text("form") == "cash":
        _change_cash(visit)
    elif form.text("remove").isdecimal():
        entries.remove(visit.db, entries.OtherPayment, int(form.text("remove")[:18]))
    else:
        every = form.text("every")
        payment = entries.OtherPayment(
            form.day("day", is_needed=True) or 0, form.number("amount"), every, form.text("purpose", is_needed=True)
        )
        if every and not read_interval(every):
            form.faults["every"] = "Choose from the list."
        if not every and 0 < payment.day < visit.today:
            form.faults["day"] = "That day is past. If it is still to be paid, take today."
        form.check()
        entries.add(visit.db, payment)
    return go("/ahead", done="saved")


def _change_cash(visit: Visit) -> None:
    form = visit.form
    form.check_unchanged(entries.cash(visit.db))
    if form.text("do") == "forget":
        entries.put_setting(visit.db, "cash", None)
        entries.next_step(visit.db)
        return
    if _has_too_many_items(visit):
        raise FormError({"": f"The weeks ahead can be planned for at most {MOST_ITEMS_AHEAD} items."})
    balance = form.number("balance")
    credit_line = form.number("credit_line", least=0) if form.text("credit_line") else None
    form.check()
    entries.put_setting(visit.db, "cash", entries.Cash(balance, credit_line, visit.today, entries.next_step(visit.db)))


def chart(visit: Visit) -> Response:
    return document(found(results.get(visit.db, "ahead", Report)).content.picture, "image/svg+xml")


def print_page(visit: Visit) -> Response:
    return document(found(results.get(visit.db, "ahead", Report)).content.page, "text/html")


ROUTES = [
    showing("/ahead", show),
    changing("/ahead", change, show),
    showing("/ahead/chart.svg", chart),
    showing("/ahead/print", print_page),
]
