"""What to ask a supplier for: the form for its own offer, and the page to print."""

from starlette.responses import Response

from ...books.store import results
from ..work.outcomes import Asked
from ..work.scheduler import Job
from ..work.worker import Call
from .editing import typed_cell
from .pages import Visit, document, found, showing
from .words import OFFERED_FIELDS, changes_words

_ASKING = "Working out what to ask for"


def asked_of(visit: Visit, supplier: str) -> results.Stored[Asked] | None:
    stored = results.get(visit.db, "asked", Asked)
    return stored if stored and stored.content.supplier == supplier else None


def ask(visit: Visit, supplier: str) -> None:
    """Have the concessions priced, and the offer that is typed."""
    form = visit.form
    offer = {name: typed_cell(form, name, {}) for name in OFFERED_FIELDS if form.text(name)}
    percent = form.percent("change")
    if percent is not None and not -100 < percent < 1000:
        form.faults["change"] = "It must be above -100 % and below 1,000 %."
    form.check()
    parts = [changes_words(offer, visit.books.items), f"Prices: {percent:+g} %" if percent else ""]
    offer |= {"unit_cost": f"{percent:+g}%"} if percent else {}
    results.forget(visit.db, "asked")
    call = Call("asking.make_asked", (supplier, offer, "; ".join(filter(None, parts))))
    visit.shop.scheduler.ask(Job(_ASKING, call))


def print_page(visit: Visit) -> Response:
    stored = found(asked_of(visit, visit.books.items.supplier_named(visit.asked("name"))))
    return document(found(stored.content.report.page or None), "text/html")


ROUTES = [showing("/supplier/meeting", print_page)]
