"""The suppliers: other days, charges and terms, tried before they are kept; and proposed changes of plan."""

import collections

from msgspec.structs import replace
from starlette.responses import Response

from ...books.store import results
from ...ordering.tables import NO_SUPPLIER
from ..work.outcomes import SupplierToday
from ..work.proposals import Review, Trial, adopt, keep_trial
from ..work.scheduler import REVIEW, Job
from ..work.worker import Call
from .events import change_events, events_for
from .forms import FormError
from .pages import Visit, changing, found, go, showing
from .words import SUPPLIER_FIELDS

_TRYING = "Working out what the change would cost"


def proposals(visit: Visit) -> dict[str, list[str]]:
    """Return the changes of plan that wait for an answer, by the supplier's name as it is shown."""
    review = results.get(visit.db, "review", Review)
    return {name or NO_SUPPLIER: changes for name, changes in review.content.changes.items()} if review else {}


def show_list(visit: Visit) -> Response:
    morning = visit.morning.content if visit.morning else None
    return visit.render(
        "suppliers.html",
        rows=visit.paged(morning.suppliers.values() if morning else [], lambda supplier: supplier.title),
        item_counts=collections.Counter(item.supplier for item in morning.items.values()) if morning else {},
        ordering={item.supplier for item in morning.items.values() if item.quantity} if morning else (),
        proposals=proposals(visit),
        review=results.stamp_of(visit.db, "review"),
        plan=results.kept_plan(visit.db),
    )


def review(visit: Visit) -> Response:
    found(results.kept_plan(visit.db))
    visit.shop.scheduler.ask(REVIEW)
    return go("/suppliers")


def _supplier(visit: Visit) -> SupplierToday:
    return found(found(visit.morning).content.suppliers.get(visit.asked("name")))


def _own_cells(visit: Visit, supplier: SupplierToday) -> dict[str, str]:
    items = visit.books.items
    return items.suppliers.get(items.supplier_named(supplier.name), {})


def _trial(visit: Visit, supplier: SupplierToday) -> Trial | None:
    """Return the last trial, if it is of this supplier as it stands."""
    stored = results.get(visit.db, "trial", Trial)
    changes = _own_cells(visit, supplier)
    if stored and (stored.content.supplier, stored.content.before) == (supplier.name, changes):
        return stored.content
    return None


def show(visit: Visit) -> Response:
    supplier = _supplier(visit)
    return visit.render(
        "supplier.html",
        supplier=supplier,
        fields=SUPPLIER_FIELDS,
        changes=_own_cells(visit, supplier),
        trial=_trial(visit, supplier),
        proposal=proposals(visit).get(supplier.name),
        events=events_for(visit, supplier=visit.books.items.supplier_named(supplier.name)),
    )


def change(visit: Visit) -> Response:
    supplier = _supplier(visit)
    part = visit.form.text("form")
    if part == "terms":
        _try_terms(visit, supplier)
        return go("/supplier", name=supplier.title)
    if part == "trial":
        _settle_trial(visit, supplier)
    elif part == "proposal":
        _settle_proposal(visit, supplier)
    else:
        change_events(visit, supplier=visit.books.items.supplier_named(supplier.name))
    return go("/supplier", name=supplier.title, done="saved")


def _try_terms(visit: Visit, supplier: SupplierToday) -> None:
    form = visit.form
    values = dict(_own_cells(visit, supplier))
    form.check_unchanged(values)
    for name in SUPPLIER_FIELDS:
        if name in values or form.text(name) != supplier.cells.get(name, ""):
            values[name] = form.cell(name)
    form.check()
    results.forget(visit.db, "trial")
    visit.shop.scheduler.ask(Job(_TRYING, Call("replanning.make_trial", (supplier.name, values))))


def _settle_trial(visit: Visit, supplier: SupplierToday) -> None:
    trial = _trial(visit, supplier)
    visit.form.check_unchanged(trial and trial.values)
    if trial and visit.form.text("do") == "keep":
        keep_trial(visit.db, visit.today, trial)
    results.forget(visit.db, "trial")


def _settle_proposal(visit: Visit, supplier: SupplierToday) -> None:
    stored = results.get(visit.db, "review", Review)
    name = "" if supplier.name == NO_SUPPLIER else supplier.name
    if stored is None or name not in stored.content.changes:
        raise FormError({"": "This proposal has been answered already."}, 409)
    visit.form.check_unchanged(stored.content.changes[name])
    if visit.form.text("do") == "accept":
        adopt(visit.db, visit.today, stored.content.plan, {name})
    others = {other: changes for other, changes in stored.content.changes.items() if other != name}
    results.put(visit.db, "review", replace(stored.content, changes=others), stored.stamp.day, stored.stamp.step)


ROUTES = [
    showing("/suppliers", show_list),
    changing("/suppliers", review, show_list),
    showing("/supplier", show),
    changing("/supplier", change, show),
]
