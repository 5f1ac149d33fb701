"""The weeks ahead: the balance against the credit line, the cash, and the other payments."""

from starlette.responses import Response

from ....data.calendar import LAST_DAY
from ....files.tables.payments import read_interval
from ...books import facts
from ...books.books import Recurring
from ...books.store import results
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


def _next_due(payment: Recurring, day: int) -> int | None:
    return next(payment.schedule.days(day, LAST_DAY), None)


def _still_due(visit: Visit) -> dict[str, Recurring]:
    return {str(each.fact.id): each for each in visit.books.other_payments if _next_due(each, visit.today)}


def show(visit: Visit) -> Response:
    cash = visit.books.cash
    payments = [(each, _next_due(each, visit.today)) for each in _still_due(visit).values()]
    return visit.render(
        "ahead.html",
        stored=results.get(visit.db, "ahead", Report) if cash else None,
        cash=cash,
        credit_line=visit.books.setting("credit line"),
        payments=visit.paged(payments, lambda pair: pair[0].fact.purpose, 20),
        repeats=_REPEATS,
        never=LAST_DAY,
        most_items=MOST_ITEMS_AHEAD if _has_too_many_items(visit) else None,
    )


def change(visit: Visit) -> Response:
    form = visit.form
    if form.text("form") == "cash":
        _change_cash(visit)
    elif form.text("remove"):
        if payment := _still_due(visit).get(form.text("remove")):
            visit.record(f"Ended the payment {payment.fact.purpose}", facts.Ended(payment.fact.id, day=visit.today))
    elif form.text("change"):
        _change_payment(visit, found(_still_due(visit).get(form.text("change"))))
    else:
        _add_payment(visit)
    return go("/ahead", done="saved")


def _amount(visit: Visit) -> float:
    amount = visit.form.number("amount")
    if amount == 0:
        visit.form.faults["amount"] = "A payment of 0 would change nothing."
    return amount


def _add_payment(visit: Visit) -> None:
    form = visit.form
    every, day = form.text("every"), form.day("day", is_needed=True) or visit.today
    payment = facts.OtherPayment(_amount(visit), every, form.text("purpose", is_needed=True), day=day)
    if every and not read_interval(every):
        form.faults["every"] = "Choose from the list."
    cash = visit.books.cash
    if not every and day < (cash.typed.day if cash else visit.today):
        form.faults["day"] = "That is before your last balance, which has it. If it is still to be paid, take today."
    form.check()
    visit.record(f"Added the payment {payment.purpose}, of {visit.money(payment.amount)}", payment)


def _change_payment(visit: Visit, old: Recurring) -> None:
    """Give a payment another amount from a day on. What was due before that stays as it was."""
    form = visit.form
    amount, start = _amount(visit), form.day("day", is_needed=True) or visit.today
    first = _next_due(old, start)
    if first is None:
        form.faults["day"] = "It is not due on or after that day."
    form.check()
    assert first
    new = facts.OtherPayment(amount, old.fact.every, old.fact.purpose, old.schedule.until, day=first)
    words = f"Changed the payment {new.purpose} to {visit.money(amount)}, from {visit.day_words(first)}"
    visit.record(words, facts.Ended(old.fact.id, day=first), new)


def _change_cash(visit: Visit) -> None:
    """Save what was changed. A balance that was left as it was shown is no word from the bank."""
    form, books, today = visit.form, visit.books, visit.today
    old_line = books.setting("credit line")
    form.check_unchanged([books.cash, old_line])
    if form.text("do") == "forget":
        visit.record("Stopped planning the cash", facts.Setting("plans cash", False, day=today))
        return
    if _has_too_many_items(visit):
        raise FormError({"": f"The weeks ahead can be planned for at most {MOST_ITEMS_AHEAD} items."})
    balance = form.number("balance") if form.text("balance") or not books.cash else books.cash.balance
    credit_line = form.amount("credit_line") if form.text("credit_line") else None
    form.check()
    changes: dict[str, list[facts.Fact]] = {}
    if not books.cash or balance != books.cash.balance:
        typed = [facts.Balance(balance, day=today), facts.Setting("plans cash", True, day=today)]
        changes[f"a balance of {visit.money(balance)}"] = typed
    if credit_line != old_line:
        words = "no credit line" if credit_line is None else f"a credit line of {visit.money(credit_line)}"
        changes[words] = [facts.Setting("credit line", credit_line, day=today)]
    if changes:
        visit.record(f"Entered {' and '.join(changes)}", *(fact for own in changes.values() for fact in own))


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
