"""The form for an event, which an item's screen, a supplier's and the shop's share."""

import re
from typing import NamedTuple

from ....data.calendar import DAYS_A_WEEK, weekday_of
from ....data.events import Kind
from ....data.parsing.weekdays import parse_weekdays
from ....data.text.cells import folded, is_empty
from ....files.tables.events import kind_of
from ...books import facts
from .pages import Paged, Visit

_KINDS = {
    "promotion": "A promotion",
    "closed": "The shop is closed",
    "no deliveries": "The supplier does not deliver",
    "out of stock": "It was out of stock",
    "other": "Something else that changes sales",
}
"""By the name that a table of events has for each."""
_LIKE_A_CLOSURE = re.compile(r"\b(clos(ed|ure|ing)|shut|geschlossen)\b", re.IGNORECASE)
_UNLIKELY_DAYS = 60
_UNLIKELY_PERCENT = 500
_MOST_PERCENT = 100_000


class EventsShown(NamedTuple):
    """A page of events, the latest first, each with its words; and the `kinds` that can be added."""

    paged: Paged[tuple[facts.Event, str]]
    kinds: dict[str, str]


def _events_for(visit: Visit, item: str, supplier: str) -> list[facts.Event]:
    return [each for each in visit.books.events if (each.item, each.supplier) == (item, supplier)][::-1]


def _kinds_for(item: str, supplier: str) -> dict[str, str]:
    left_out = ["closed"] if item else ["closed", "out of stock"] if supplier else ["no deliveries", "out of stock"]
    return {name: words for name, words in _KINDS.items() if name not in left_out}


def _kind(event: facts.Event) -> Kind:
    return kind_of(event.name, bool(event.item or event.supplier))


def _words(event: facts.Event) -> str:
    kind = _kind(event)
    name = event.name if kind is Kind.SALES_CHANGE else kind.value
    sign = "+" * event.change[:1].isdecimal()
    details = [event.note, event.change and f"sales {sign}{event.change}"]
    return ", ".join(filter(None, [name[:1].upper() + name[1:], *details]))


def events_shown(visit: Visit, item: str = "", supplier: str = "") -> EventsShown:
    events = [(each, _words(each)) for each in _events_for(visit, item, supplier)]
    return EventsShown(visit.paged(events, None, 30, "events"), _kinds_for(item, supplier))


def change_events(visit: Visit, item: str = "", supplier: str = "") -> None:
    """Add the event that is typed, or remove the one whose button was pressed."""
    form = visit.form
    if form.text("remove").isdecimal():
        for event in _events_for(visit, item, supplier):
            if str(event.id) == form.text("remove"):
                visit.record(f"Removed the event “{_words(event)}”", facts.Ended(event.id, day=visit.today))
        return
    event = _typed(visit, item, supplier)
    if not form.faults:
        _refuse_if_idle(visit, event)
        _ask_if_unlikely(visit, event)
    form.check()
    visit.record(f"Added the event “{_words(event)}”", event)


def _typed(visit: Visit, item: str, supplier: str) -> facts.Event:
    """Read the form. Without a kind, the name tells it, as in a table of events."""
    form = visit.form
    chosen = form.choice("kind", ["", *_kinds_for(item, supplier)])
    name = form.text("event", is_needed=chosen == "other")
    percent = form.percent("change")
    first = form.day("first", is_needed=True) or 0
    last = form.day("last") or first
    event = facts.Event(last, name or chosen, item, supplier, "" if percent is None else f"{percent:g}%", day=first)
    if chosen and kind_of(chosen, bool(item or supplier)) is not Kind.SALES_CHANGE:
        event.name, event.note = chosen, name
    elif is_empty(event.name):
        form.faults["event" if name or chosen else "kind"] = "Say what happens."
    elif (chosen and _kind(event) is not Kind.SALES_CHANGE) or (percent is None and _is_unclear(event)):
        form.faults["kind"] = f"By its name, “{name}” is no change of sales. Choose what happens."
    if last < first:
        form.faults["last"] = "It lies before the first day."
    if percent is not None and _kind(event) is not Kind.SALES_CHANGE:
        form.faults["change"] = f"Leave this empty where {_kind(event).value}."
    elif percent is not None and not (percent and -100 <= percent <= _MOST_PERCENT):
        form.faults["change"] = f"It must lie between -100 and +{_MOST_PERCENT:,}, and 0 would change nothing."
    return event


def _is_unclear(event: facts.Event) -> bool:
    return _kind(event) is Kind.SALES_CHANGE and bool(_LIKE_A_CLOSURE.search(event.name))


def _refuse_if_idle(visit: Visit, event: facts.Event) -> None:
    """Say why an event would have no effect, if so."""
    faults, kind, sales = visit.form.faults, _kind(event), visit.books.sales
    if kind is Kind.NO_DELIVERIES and event.last_day < visit.today:
        faults["first"] = "Those days are past, so it would change no delivery."
    elif kind is Kind.OUT_OF_STOCK and event.day > visit.today:
        faults["first"] = "This is for past days, whose sales say nothing of what is asked for."
    elif event.last_day < min(sales.first or visit.today, visit.today):
        faults["first"] = "No sales are known of those days, so it would change nothing."
    elif kind is Kind.SALES_CHANGE and not event.change and event.day >= visit.today and not _was_seen(visit, event):
        faults["change"] = f"Your sales have no earlier “{event.name}” to learn from. Say what change you expect."


def _was_seen(visit: Visit, event: facts.Event) -> bool:
    """Say whether the forecast has learnt an event of that name, as it does of those without a stated change."""
    sales = visit.books.sales
    return any(
        folded(each.name) == folded(event.name) and not each.change
        for each in visit.books.events
        if each.day < sales.end and each.last_day >= sales.first
    )


def _ask_if_unlikely(visit: Visit, event: facts.Event) -> None:
    form = visit.form
    days = range(event.day, event.last_day + 1)
    if len(days) > _UNLIKELY_DAYS:
        form.ask(f"It lasts {len(days):,} days, until {visit.day_words(event.last_day)}.")
    if (percent := form.percent("change") or 0) > _UNLIKELY_PERCENT:
        form.ask(f"You expect {1 + percent / 100:,.0f} times the usual sales.")
    for other in _events_for(visit, event.item, event.supplier):
        if _kind(other) is _kind(event) and other.day <= event.last_day and event.day <= other.last_day:
            form.ask(f"“{_words(other)}” is entered for some of those days already. Both would count.")
    offered = visit.books.items.suppliers.get(event.supplier, {}).get("delivery_days")
    weekdays = set(map(weekday_of, days[:DAYS_A_WEEK]))
    if _kind(event) is Kind.NO_DELIVERIES and offered and weekdays.isdisjoint(parse_weekdays(offered)):
        form.ask(f"This supplier delivers only on {offered}, so no delivery changes.")
