"""The weeks ahead: the balance against the credit line, the cash, and the other payments."""

from collections.abc import Iterator

from starlette.responses import Response

from ....data.calendar import LAST_DAY, date_of
from ....data.payments import Payment
from ....data.tax_due import read_tax_due
from ....errors import InputError
from ....files.tables.payments import read_interval
from ...books import facts
from ...books.books import Recurring
from ...books.store import results
from ..work.reports import AheadReport
from .pages import Visit, changing, document, found, go, showing

_REPEATS = {
    "": "Once",
    "week": "Every week",
    "2 weeks": "Every two weeks",
    "month": "Every month",
    "quarter": "Every quarter",
    "year": "Every year",
}
_COMMON_TAX_DUE = ("quarterly, 37 days", "monthly, 10th of following month", "quarterly to February, 1 month + 7 days")


def _next_due(payment: Recurring, day: int) -> int | None:
    return next(payment.schedule.days(day, LAST_DAY), None)


def _still_due(visit: Visit) -> dict[str, Recurring]:
    return {str(each.fact.id): each for each in visit.books.other_payments if _next_due(each, visit.today)}


def show(visit: Visit) -> Response:
    cash = visit.books.cash
    payments = [(each, _next_due(each, visit.today)) for each in _still_due(visit).values()]
    return visit.render(
        "ahead.html",
        stored=results.get(visit.db, "ahead", AheadReport) if cash else None,
        cash=cash,
        credit_line=visit.books.setting("credit line"),
        tax_due=visit.books.setting("tax due", ""),
        common_tax_due=_COMMON_TAX_DUE,
        payments=visit.paged(payments, lambda pair: pair[0].fact.purpose, 20),
        repeats=_REPEATS,
        never=LAST_DAY,
    )


def change(visit: Visit) -> Response:
    form = visit.form
    if form.text("form") == "cash":
        _change_cash(visit)
    elif form.text("form") == "tax":
        _change_tax_due(visit)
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


def _last_day(visit: Visit, every: str, first: int) -> int:
    """Return the day until which a payment repeats."""
    until = visit.form.day("until")
    if until and not every:
        visit.form.faults["until"] = "Only a payment that repeats has a last day. Choose how often, or empty this."
    elif until and until < first:
        visit.form.faults["until"] = f"That is before it is first due, on {visit.day_words(first)}."
    return until or LAST_DAY


def _add_payment(visit: Visit) -> None:
    form = visit.form
    every, day = form.text("every"), form.day("day", is_needed=True) or visit.today
    until = _last_day(visit, every, day)
    payment = facts.OtherPayment(_amount(visit), every, form.text("purpose", is_needed=True), until, day=day)
    if every and not read_interval(every):
        form.faults["every"] = "Choose from the list."
    cash = visit.books.cash
    if not every and day < (cash.typed.day if cash else visit.today):
        form.faults["day"] = "That is before your last balance, which has it. If it is still to be paid, take today."
    elif every in _REPEATS and not form.faults:
        _check_still_due(visit, payment)
    form.check()
    visit.record(f"Added the payment {payment.purpose}, of {visit.money(payment.amount)}", payment)


def _check_still_due(visit: Visit, payment: facts.OtherPayment) -> None:
    """Refuse one that would be on no list, so that it could not be changed or removed."""
    schedule = Payment(payment.day, payment.amount, read_interval(payment.every), payment.until)
    if payment.every and not _next_due(Recurring(payment, schedule), visit.today):
        visit.form.faults["until"] = "It would never be due again."


def _change_payment(visit: Visit, old: Recurring) -> None:
    """Give a payment another amount from a day on, or another last day. What was due before stays as it was."""
    form = visit.form
    amount = _amount(visit) if form.text("amount") else old.fact.amount
    first = _next_due(old, form.day("day", is_needed=True) or visit.today)
    if first is None:
        form.faults["day"] = "It is not due on or after that day."
    until = _last_day(visit, old.fact.every, first or 0) if "until" in form.typed else old.schedule.until
    changes = [f"to {visit.money(amount)}, from {visit.day_words(first)}"] * (amount != old.fact.amount)
    if until != old.schedule.until:
        changes.append(f"to end on {visit.day_words(until)}" if until < LAST_DAY else "to have no end")
    if not changes and not form.faults:
        form.faults["amount"] = "Give another amount, or another last day."
    form.check()
    assert first
    new = _continued(old, amount, first, until)
    visit.record(
        f"Changed the payment {old.fact.purpose} {', and '.join(changes)}", facts.Ended(old.fact.id, day=first), *new
    )


def _continued(old: Recurring, amount: float, first: int, until: int) -> Iterator[facts.OtherPayment]:
    """Yield a payment on its old days from the `first` on. A short month stands alone, to keep the 31st."""
    fact, schedule = old
    for day in schedule._replace(until=until).days(first, LAST_DAY):
        if not (schedule.every and schedule.every.months) or date_of(day).day == date_of(fact.day).day:
            yield facts.OtherPayment(amount, fact.every, fact.purpose, until, day=day)
            return
        yield facts.OtherPayment(amount, "", fact.purpose, day=day)


def _change_cash(visit: Visit) -> None:
    """Save what was changed. A balance that was left as it was shown is no word from the bank."""
    form, books, today = visit.form, visit.books, visit.today
    old_line = books.setting("credit line")
    form.check_unchanged([books.cash, old_line])
    if form.text("do") == "forget":
        visit.record("Stopped planning the cash", facts.Setting("plans cash", False, day=today))
        return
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


def _change_tax_due(visit: Visit) -> None:
    form = visit.form
    form.edited({"tax_due": visit.books.setting("tax due", "")})
    text = form.text("tax_due")
    try:
        if text:
            read_tax_due(text)
    except InputError:
        form.faults["tax_due"] = f"Give the period, and the time from its end to the payment: “{_COMMON_TAX_DUE[0]}”."
    if text and not any("tax_rate" in cells for cells in visit.books.items.rows.values()):
        form.faults["tax_due"] = "No item has a rate of VAT, so none would be due. Give the items theirs first."
    form.check()
    words = f"Entered when VAT is due: {text}" if text else "Stopped planning the VAT"
    visit.record(words, facts.Setting("tax due", text, day=visit.today))


def chart(visit: Visit) -> Response:
    report = found(results.get(visit.db, "ahead", AheadReport)).content
    return document((visit.asked("narrow") and report.narrow_picture) or report.picture, "image/svg+xml")


def print_page(visit: Visit) -> Response:
    return document(found(results.get(visit.db, "ahead", AheadReport)).content.page, "text/html")


ROUTES = [
    showing("/ahead", show),
    changing("/ahead", change, show),
    showing("/ahead/chart.svg", chart),
    showing("/ahead/print", print_page),
]
