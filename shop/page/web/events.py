"""The form for an event, which an item's screen, a supplier's and the shop's share."""

from ....data.text.messages import message_of
from ....errors import InputError
from ....files.tables.events import kind_of, read_change
from ...books import facts
from ..work.wording import plain
from .pages import Visit


def events_for(visit: Visit, item: str = "", supplier: str = "") -> list[facts.Event]:
    """Return the events, the latest first."""
    return [each for each in visit.books.events if (each.item, each.supplier) == (item, supplier)][::-1]


def change_events(visit: Visit, item: str = "", supplier: str = "") -> None:
    """Add the event that is typed, or remove the one whose button was pressed."""
    form = visit.form
    if form.text("remove").isdecimal():
        for event in events_for(visit, item, supplier):
            if str(event.id) == form.text("remove"):
                visit.record(f"Removed the event {event.name}", facts.Ended(event.id, day=visit.today))
        return
    first = form.day("first", is_needed=True) or 0
    last = form.day("last") or first
    name = form.text("event", is_needed=True)
    change = form.text("change")
    if change.lstrip("+-").isdecimal():
        change += "%"
    try:
        read_change(change or None, kind_of(name, bool(item or supplier)))
    except InputError as fault:
        form.faults["change"] = plain("It " + message_of(fault))
    if last < first:
        form.faults["last"] = "It lies before the first day."
    form.check()
    visit.record(f"Added the event {name}", facts.Event(last, name, item, supplier, change, day=first))
