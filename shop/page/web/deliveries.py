"""Deliveries: what is on its way, and ticking off what came of one order."""

from collections.abc import Collection

from starlette.responses import Response

from ....data.calendar import weekday_of
from ....data.text.messages import first_few
from ...books import facts
from ...books.orders import Coming, OrderAccount
from ...books.store import journal
from . import history, invoices, sending
from .forms import FormError
from .pages import Visit, changing, found, go, showing
from .words import units_words

_ROWS_ON_A_PAGE = 15
_UNLIKELY_TIMES_ORDERED = 2
_SUNDAY = 6


def show(visit: Visit) -> Response:
    books = visit.books

    def words_of(order: facts.Order) -> str:
        return f"{books.title_of(order)} {order.reference}"

    coming = sorted(books.open_orders, key=lambda account: account.due_on)
    past = [account.order for account in reversed(books.orders.values()) if not account.coming]
    unpaid = visit.paged(books.open_invoices, lambda each: words_of(each.order), _ROWS_ON_A_PAGE, "invoices")
    return visit.render(
        "deliveries.html",
        coming=visit.paged(coming, lambda account: words_of(account.order), _ROWS_ON_A_PAGE),
        unpaid=unpaid,
        debts=invoices.debts(visit),
        past=visit.paged(past, words_of, _ROWS_ON_A_PAGE, "past"),
    )


def account_of(visit: Visit) -> OrderAccount:
    return found(visit.books.orders.get(visit.number()))


def show_order(visit: Visit) -> Response:
    account = account_of(visit)
    coming = {each.place: each for each in account.coming}
    due = _due_by(account, visit.today)
    actions = ", ".join(str(fact.action) for fact in account.facts)
    return visit.render(
        "sent.html",
        account=account,
        order=account.order,
        sending=sending.sending_of(visit, account),
        coming=coming,
        due={each.place for each in due},
        charge=account.charge_for(each.place for each in due),
        actions=journal.actions(visit.db, f"id IN ({actions})")[::-1],
    )


def _due_by(account: OrderAccount, day: int) -> list[Coming]:
    """Return the lines that are due by a day, or else the first to come."""
    return [each for each in account.coming if each.due_on <= max(day, account.due_on)]


def change_order(visit: Visit) -> Response:
    """Tick off a delivery, as it was ordered or as it is typed; put it off; or take that back, or the whole order."""
    account = account_of(visit) if visit.number() in visit.books.orders else None
    wish = visit.form.text("do")
    if account is None and wish == "withdraw":
        return go("/", done="undone")
    account = found(account)
    visit.form.check_unchanged(account.state)
    if wish == "withdraw":
        history.undo(visit, account.order.action)
        return go("/", done="undone", action=account.order.action)
    if wish == "reopen":
        for fact in reversed(account.deliveries):
            history.undo(visit, fact.action)
        return go(f"/orders/{account.number}", done="undone")
    if not account.coming:
        raise FormError({"": "All of this order has been ticked off already."}, 409)
    if wish == "later":
        return _put_off(visit, account)
    if wish == "dates":
        return _keep_last_days(visit, account)
    return _receive(visit, account, is_as_ordered=wish in ("all", "today"))


def _new_day(visit: Visit) -> int | None:
    day = visit.form.day("rest_on")
    if day is not None and day < visit.today:
        visit.form.faults["rest_on"] = "That day is past."
    return day


def _changed_last_days(visit: Visit, account: OrderAccount, but_for: Collection[int] = ()) -> dict[int, int | None]:
    """Return by their places the last days that were typed for lines to come, where they are news."""
    form = visit.form
    changed = {}
    for each in account.coming:
        field = f"expires-{each.place}"
        if each.place not in but_for and field in form.typed and (last_day := form.day(field)) != each.expires_on:
            changed[each.place] = last_day
            if last_day is not None and last_day < max(each.due_on, visit.today):
                form.ask(f"{visit.books.items.label(each.line.item)} will have expired when it comes, and count as 0.")
    return changed


def _keep_last_days(visit: Visit, account: OrderAccount) -> Response:
    last_days = _changed_last_days(visit, account)
    if not last_days:
        visit.form.faults[""] = "Enter or change an expiry date first."
    visit.form.check()
    expected = facts.Expected({}, last_days, day=visit.today, order=account.number)
    visit.record(f"Gave expiry dates to {_name(visit, account)}", expected)
    return go(f"/orders/{account.number}", done="saved")


def _put_off(visit: Visit, account: OrderAccount) -> Response:
    """Expect what is due on the day that is typed, or else on the next but a Sunday."""
    next_day = max(visit.today, account.due_on) + 1
    day = _new_day(visit) or next_day + (weekday_of(next_day) == _SUNDAY)
    last_days = _changed_last_days(visit, account)
    visit.form.check()
    places = dict.fromkeys((each.place for each in _due_by(account, visit.today)), day)
    words = f"Expecting {_name(visit, account)} on {visit.day_words(day)}"
    visit.record(words, facts.Expected({**places}, last_days, day=visit.today, order=account.number))
    return go("/deliveries", done="expected")


def _name(visit: Visit, account: OrderAccount) -> str:
    return f"order {account.order.reference} from {visit.books.title_of(account.order)}"


def _receive(visit: Visit, account: OrderAccount, is_as_ordered: bool) -> Response:
    form = visit.form
    order = account.order
    when_due = min(visit.today, account.due_on) if form.text("do") == "all" else visit.today
    day = form.day("came_on") or when_due
    if day > visit.today or (day < order.day and not order.is_from_file):
        form.faults["came_on"] = "It must lie between the order and today."
    if is_as_ordered:
        came = [_as_announced(visit, each, day) for each in _due_by(account, visit.today)]
    else:
        came = [_typed(visit, each, day) for each in account.coming if form.text(f"came-{each.place}")]
    if not came:
        form.faults[""] = "Enter what came of at least one item; 0 if it will not come."
    rest_on = _new_day(visit)
    charge = form.amount("charge") if form.text("charge") else None
    awaited = {each.place: each.units for each in account.coming}
    missing = {each.place: rest_on for each in came if each.units < awaited[each.place]}
    came = [each for each in came if each.units]
    last_days = _changed_last_days(visit, account, but_for={each.place for each in came})
    if not came and rest_on is None:
        form.ask("Nothing came, and no day is given for it. It is then no longer expected, and is ordered anew.")
    _ask_if_counted_since(visit, came, day)
    form.check()

    expected = facts.Expected(missing, last_days, day=visit.today, order=account.number)
    own: list[facts.Fact] = [expected] * bool(expected.places)
    name = _name(visit, account)
    if not came:
        visit.record(
            f"Expecting {name} on {visit.day_words(rest_on)}" if rest_on else f"No longer expecting {name}", *own
        )
        return go("/deliveries", done="expected")
    delivery = account.delivery_of(day, visit.books.next_part(account.number), came, charge)
    when = f", on {visit.day_words(day)}" * (day != visit.today)
    visit.record(f"Received {'part of ' * bool(missing)}{name}{when}", delivery, *own)
    return go("/deliveries", done="received")


def _as_announced(visit: Visit, coming: Coming, day: int) -> facts.Came:
    key, last_day = coming.line.item, coming.expires_on
    if last_day is not None and last_day < day:
        visit.form.ask(f"{visit.books.items.label(key)} expired on {visit.day_words(last_day)}, before it came.")
    return facts.Came(coming.place, key, coming.units, last_day)


def _typed(visit: Visit, coming: Coming, day: int) -> facts.Came:
    form = visit.form
    place, line = coming.place, coming.line
    units = form.number(f"came-{place}", least=0)
    if units > _UNLIKELY_TIMES_ORDERED * coming.units:
        label = visit.books.items.label(line.item)
        form.ask(f"{label}: {units_words(units)} came, where {units_words(coming.units)} were expected.")
    expires_on = form.day(f"expires-{place}")
    if units and expires_on is not None and expires_on < day:
        form.faults[f"expires-{place}"] = "That is before the delivery. Enter only what can be sold."
    return facts.Came(place, line.item, units, expires_on)


def _ask_if_counted_since(visit: Visit, came: list[facts.Came], day: int) -> None:
    books = visit.books
    later = {
        key: count.day for key, count in books.last_counts([each.item for each in came]).items() if count.day > day
    }
    if later:
        names = first_few([books.items.label(key) for key in later], write=str)
        visit.form.ask(
            f"You counted {names} on {visit.day_words(max(later.values()))}. If the delivery came on "
            f"{visit.day_words(day)}, it was in that count, and the stock stays as it is. If it came today, say so."
        )


ROUTES = [
    showing("/deliveries", show),
    showing("/orders/{number:int}", show_order),
    changing("/orders/{number:int}", change_order, show_order),
]
