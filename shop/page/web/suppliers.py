"""The suppliers: a new one, a name and an address, other terms with what they would cost, and changes of plan."""

import collections
import re
from typing import NamedTuple

from msgspec.structs import replace
from starlette.responses import Response

from ....data.calendar import WEEKDAYS
from ...books import facts
from ...books.export import Snapshot
from ...books.items import OwnItems, as_number
from ...books.lessons import open_lessons
from ...books.store import results
from ...ordering.tables import NO_SUPPLIER
from ..work.outcomes import ItemToday, SupplierToday
from ..work.proposals import Review, Trial, adopt, keep_trial, rhythm_words, terms_change
from ..work.scheduler import REVIEW, Job
from ..work.worker import Call
from . import asking
from .deals import change_deals, deals_shown
from .editing import NEW_SUPPLIER, ask_if_overtaken, changes_to_come, from_words, shown_cell, typed_cell
from .events import change_events, events_shown
from .forms import Form, FormError
from .pages import Visit, changing, found, go, link, showing
from .words import COMMON_TERMS, CONTACT_FIELDS, OFFERED_FIELDS, SUPPLIER_FIELDS, in_buyers_words

_TRYING = "Working out what the change would cost"
_EMAIL = re.compile(r"[^\s@,;:<>?&]+@[^\s@,;:<>?&]+\.[^\s@,;:<>?&.]+")
_WEEKDAY_FIELDS = ("delivery_days", "order_days")
_UNLIKELY_LEAD_DAYS = 120


class Standing(NamedTuple):
    """A supplier as both the list and its screen tell of it. `own` is its name in the books, or "" without one."""

    title: str
    own: str
    item_count: int
    rhythm: str = ""
    orders_today: bool = False
    next_order: int | None = None


def _standings(visit: Visit) -> dict[str, Standing]:
    """Return each supplier by its title: once for each store if the morning knows it, and else as the books have it."""
    items = visit.books.items
    standings = {each.title: each for each in _in_the_morning(visit)}
    known = {each.own for each in standings.values()}
    counts = collections.Counter(cells.get("supplier") for cells in items.rows.values())
    others = [Standing(items.supplier_name(own), own, counts[own]) for own in items.suppliers if own not in known]
    return standings | {each.title: each for each in others}


def _in_the_morning(visit: Visit) -> list[Standing]:
    if visit.morning is None:
        return []
    morning, items = visit.morning.content, visit.books.items
    plan = Snapshot.of(visit.db, visit.today).plan
    entries = {items.key_of(entry.item, entry.location): entry for entry in plan.items} if plan else {}
    by_title = collections.defaultdict(list)
    for item in morning.items.values():
        by_title[item.supplier].append(item)

    def standing(supplier: SupplierToday, its_items: list[ItemToday]) -> Standing:
        own = items.supplier_named(supplier.name) if supplier.is_named else ""
        planned = [entries[item.key] for item in its_items if item.facts and item.key in entries]
        return Standing(
            title=supplier.title.replace(supplier.name, items.supplier_name(own), 1) if own else supplier.title,
            own=own,
            item_count=len(its_items),
            rhythm=rhythm_words(planned) if planned else "",
            orders_today=any(item.quantity for item in its_items),
            next_order=supplier.next_order,
        )

    standings = [standing(supplier, by_title[title]) for title, supplier in morning.suppliers.items()]
    return [each for each in standings if not each.own or each.own in items.suppliers]


def _standing(visit: Visit) -> Standing:
    """Return the supplier that the address names, by its title or by any name that it has had."""
    standings, name = _standings(visit), visit.asked("name")
    own = visit.books.items.supplier_named(name)
    return found(standings.get(name) or next((each for each in standings.values() if own and each.own == own), None))


def _name_today(items: OwnItems, name: str) -> str:
    return items.supplier_name(items.supplier_named(name)) or NO_SUPPLIER


def proposals(visit: Visit) -> dict[str, list[str]]:
    """Return the changes of plan that wait for an answer, by the supplier's name as it is shown."""
    review = results.get(visit.db, "review", Review)
    changes = review.content.changes if review else {}
    return {_name_today(visit.books.items, name): each for name, each in changes.items()}


def _terms(items: OwnItems, own: str) -> tuple[facts.Values, set[str]]:
    """Return the days, charges and terms that all of a supplier's items share; and the fields that differ."""
    rows = [items.in_force(row) for row in items.rows_from(own)] or [items.suppliers[own]]
    differing = {name for name in SUPPLIER_FIELDS if len({cells.get(name) for cells in rows}) > 1}
    return {name: "" if name in differing else shown_cell(name, rows[0]) for name in SUPPLIER_FIELDS}, differing


def show_list(visit: Visit) -> Response:
    items = visit.books.items
    waiting = proposals(visit)
    rows = visit.paged(_standings(visit).values(), lambda supplier: supplier.title)
    return visit.render(
        "suppliers.html",
        rows=rows,
        terms={each.own: items.suppliers[each.own].get("terms", "") for each in rows.rows if each.own},
        proposed={each.title for each in rows.rows if _name_today(items, each.own) in waiting},
        has_proposals=bool(waiting),
        review=results.stamp_of(visit.db, "review"),
        plan=results.kept_plan(visit.db),
    )


def review(visit: Visit) -> Response:
    found(results.kept_plan(visit.db))
    visit.shop.scheduler.ask(REVIEW)
    return go("/suppliers")


def _trial(visit: Visit, own: str) -> Trial | None:
    """Return the last trial, if it is of this supplier as it stands."""
    stored = results.get(visit.db, "trial", Trial)
    items = visit.books.items
    is_own = own and stored and stored.content.supplier == items.supplier_name(own)
    return stored.content if stored and is_own and stored.content.holds_for(items.suppliers[own]) else None


def _contact(items: OwnItems, own: str) -> facts.Values:
    return {"name": items.supplier_name(own), "email": items.suppliers[own].get("email", "")}


_FORM_WORDS = {"fields": SUPPLIER_FIELDS, "contact_fields": CONTACT_FIELDS, "offered": {"terms": COMMON_TERMS}}


def show(visit: Visit) -> Response:
    supplier = _standing(visit)
    items, own = visit.books.items, supplier.own
    terms, differing = _terms(items, own) if own else ({}, set())
    return visit.render(
        "supplier.html",
        supplier=supplier,
        contact=own and _contact(items, own),
        open_orders=[account for account in visit.books.open_orders if account.order.supplier == own],
        terms=terms,
        differing=differing,
        to_come=changes_to_come(visit, supplier=own),
        trial=_trial(visit, own),
        in_buyers_words=in_buyers_words,
        proposal=proposals(visit).get(_name_today(items, own)),
        lessons=[each for each in open_lessons(visit.db, visit.books) if (each.topic, each.subject) == ("late", own)],
        deals=deals_shown(visit, supplier=own),
        asked=asking.asked_of(visit, own),
        offered_fields=OFFERED_FIELDS,
        events=events_shown(visit, supplier=own),
        **_FORM_WORDS,
    )


def change(visit: Visit) -> Response:
    supplier = _standing(visit)
    part, own, title = visit.form.text("form"), supplier.own, supplier.title
    if part == "proposal":
        _settle_proposal(visit, own)
    elif part == "contact":
        title = _change_contact(visit, found(own or None)) or title
    elif part == "terms":
        if not _change_terms(visit, supplier):
            return go("/supplier", name=title)
    elif part in ("deal", "deals"):
        change_deals(visit, supplier=found(own or None))
    elif part == "ask":
        asking.ask(visit, found(own or None))
        return go(link("/supplier", name=title) + "#ask")
    elif part == "trial":
        if not _settle_trial(visit, own):
            return go("/supplier", name=title)
    else:
        change_events(visit, supplier=found(own or None))
    return go("/supplier", name=title, done="saved")


def _typed_contact(visit: Visit, names: list[str], own: str = "") -> facts.Values:
    form, items = visit.form, visit.books.items
    cells = {name: form.text(name, is_needed=name == "name") for name in names}
    other = items.supplier_named(cells.get("name", ""))
    if other != own and other in items.suppliers:
        form.faults["name"] = f"{items.supplier_name(other)} has that name, or once had it."
    if cells.get("email") and not _EMAIL.fullmatch(cells["email"]):
        form.faults["email"] = "It must be one address, such as orders@example.com."
    return cells


def _change_contact(visit: Visit, own: str) -> str | None:
    """Save a name or an address, and return the name if that is new."""
    before = _contact(visit.books.items, own)
    cells = _typed_contact(visit, visit.form.edited(before), own)
    visit.form.check()
    name = cells.get("name")
    words = f"Renamed {before['name']} to {name}" if name else f"Changed the address of {before['name']}"
    visit.record(words, facts.Cells(suppliers={own: cells}, day=visit.today))
    return name


def _read_weekdays(form: Form) -> None:
    """Make one field of each row of boxes."""
    for name in _WEEKDAY_FIELDS:
        ticked = [day for day in WEEKDAYS if f"{name}-{day}" in form.typed]
        if ticked or f"was-{name}" in form.typed:
            form.typed.setdefault(name, ", ".join(ticked))


def _typed_terms(form: Form, names: list[str], before: facts.Values) -> facts.Values:
    cells = {name: typed_cell(form, name, before) for name in names}
    if (lead := as_number(cells.get("lead_time_days", ""))) > _UNLIKELY_LEAD_DAYS:
        form.ask(f"A delivery takes {lead:,.0f} days.")
    return cells


def _change_terms(visit: Visit, supplier: Standing) -> bool:
    """Save other terms, or have their cost worked out first. Return whether they are saved."""
    form, items, own = visit.form, visit.books.items, found(supplier.own or None)
    name = items.supplier_name(own)
    _read_weekdays(form)
    values = _typed_terms(form, form.edited(_terms(items, own)[0]), items.suppliers[own])
    day = form.day("from") or visit.today
    form.check()
    change = terms_change(visit.books, name, values, day)
    ask_if_overtaken(visit, change)
    form.check()
    results.forget(visit.db, "trial")
    if form.text("do") == "save" or not supplier.rhythm:
        visit.record(f"Changed the terms of {name}{from_words(visit, day)}", change)
        return True
    visit.shop.scheduler.ask(
        Job(_TRYING, Call("replanning.make_trial", (name, values, day if day != visit.today else None)))
    )
    return False


def _settle_trial(visit: Visit, own: str) -> bool:
    """Keep or drop the trial, and return whether it is kept."""
    trial = _trial(visit, own)
    visit.form.check_unchanged(trial and trial.values)
    is_kept = trial is not None and visit.form.text("do") == "keep"
    if trial and is_kept:
        keep_trial(visit.db, visit.today, trial)
    results.forget(visit.db, "trial")
    return is_kept


def _settle_proposal(visit: Visit, own: str) -> None:
    stored = results.get(visit.db, "review", Review)
    changes = stored.content.changes if stored else {}
    name = next((name for name in changes if visit.books.items.supplier_named(name) == own), None)
    if stored is None or name is None:
        raise FormError({"": "This proposal has been answered already."}, 409)
    visit.form.check_unchanged(changes[name])
    if visit.form.text("do") == "accept":
        adopt(visit.db, visit.today, stored.content.plan, {name})
    others = {other: each for other, each in changes.items() if other != name}
    results.put(visit.db, "review", replace(stored.content, changes=others), stored.stamp.day, stored.stamp.step)


def show_new(visit: Visit) -> Response:
    return visit.render("new-supplier.html", terms=NEW_SUPPLIER, **_FORM_WORDS)


def add(visit: Visit) -> Response:
    form = visit.form
    _read_weekdays(form)
    cells = _typed_contact(visit, list(CONTACT_FIELDS)) | _typed_terms(form, list(SUPPLIER_FIELDS), {})
    form.check()
    name = cells["name"]
    given = {"delivery_cost": "0"} | {field: text for field, text in cells.items() if text}
    visit.record(f"Added the supplier {name}", facts.Cells(suppliers={name: given}, day=visit.today))
    return go("/supplier", name=name, done="saved")


ROUTES = [
    showing("/suppliers", show_list),
    changing("/suppliers", review, show_list),
    showing("/suppliers/new", show_new),
    changing("/suppliers/new", add, show_new),
    showing("/supplier", show),
    changing("/supplier", change, show),
]
