"""The form for an event, which an item's screen, a supplier's and the shop's share."""

from ....data.text.messages import message_of
from ....errors import InputError
from ....files.tables.events import kind_of, read_change
from ...books.store import entries
from ..work.wording import plain
from .pages import Visit


def events_for(visit: Visit, item: str = "", supplier: str = "") -> list[entries.Event]:
    """Return the last events, the latest first."""
    return [each for each in entries.events(visit.db) if (each.item, each.supplier) == (item, supplier)][:-21:-1]


def change_events(visit: Visit, item: str = "", supplier: str = "") -> None:
    """Add the event that is typed, or remove the one whose button was pressed."""
    form = visit.form
    if form.text("remove").isdecimal():
        entries.remove(visit.db, entries.Event, int(form.text("remove")[:18]))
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
    entries.add(visit.db, entries.Event(first, last, name, item, supplier, change))
