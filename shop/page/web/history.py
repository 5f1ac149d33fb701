"""The history: all that was entered, for the shop or for one item, with its undo; and an item's stock by day."""

import operator
from collections.abc import Iterable

from starlette.responses import Response

from ....data.recipes import circle_words
from ....data.text.messages import count, first_few
from ...books import facts, undoing
from ...books.books import books_of
from ...books.store import journal
from .forms import FormError
from .pages import Visit, changing, found, showing
from .words import changes_words, units_words


def _items_in(fact: facts.Fact) -> Iterable[str]:
    match fact:
        case facts.Order() | facts.Addition() | facts.Delivery():
            return map(operator.attrgetter("item"), fact.lines)
        case facts.Count():
            return fact.batches
        case facts.Waste():
            return fact.units
        case facts.Cells():
            return fact.items
        case facts.Event(item=key) if key:
            return [key]
    return ()


def _told(visit: Visit, fact: facts.Fact, key: str) -> str:
    """Say what a fact has about an item."""
    match fact:
        case facts.Order() | facts.Addition():
            return f"{units_words(sum(line.quantity for line in fact.lines if line.item == key))} ordered"
        case facts.Delivery():
            return f"{units_words(sum(came.units for came in fact.lines if came.item == key))} came"
        case facts.Count():
            return f"{units_words(sum(units for units, _ in fact.batches[key]))} counted"
        case facts.Waste():
            return f"{units_words(fact.units[key])} thrown away"
        case facts.Cells():
            return changes_words(fact.items[key], visit.books.items)
    return ""


def show(visit: Visit) -> Response:
    books = visit.books
    key = visit.asked("key")
    actions = journal.actions(visit.db)
    about = {}
    if key:
        found(books.items.rows.get(key))
        about = {fact.action: fact for fact in books.all_facts if key in _items_in(fact)}
        actions = [action for action in actions if action.id in about]
    paged = visit.paged(actions, lambda action: action.words, 30)
    ledger = books.ledgers([key]).get(key) if key else None
    return visit.render(
        "history.html",
        key=key,
        actions=paged,
        details={each.id: (about[each.id].day, _told(visit, about[each.id], key)) for each in paged.rows if key},
        days=visit.paged(ledger.periods(range(ledger.first, visit.today + 1)) if ledger else [], None, 14, "days"),
    )


def _action(visit: Visit) -> journal.Action:
    return found(next(iter(journal.actions(visit.db, "id = ?", visit.number())), None))


def show_action(visit: Visit) -> Response:
    action = _action(visit)
    pairs = [
        (key, fact)
        for fact in undoing.facts_of_action(visit.books, action.id)
        for key in dict.fromkeys(_items_in(fact))
    ]
    paged = visit.paged(pairs, lambda pair: visit.books.items.label(pair[0]))
    rows = [(key, fact.day, _told(visit, fact, key)) for key, fact in paged.rows]
    return visit.render("action.html", action=action, paged=paged, rows=rows)


def _listed(visit: Visit, actions: list[int]) -> str:
    return first_few([journal.actions(visit.db, "id = ?", each)[0].words for each in actions], write="“{}”".format)


def undo(visit: Visit, action: int) -> None:
    """Undo an action, after a question if more than itself would go."""
    books = visit.books
    along = undoing.resting_on(books, action)
    if along:
        visit.form.ask(f"This also undoes {_listed(visit, along)}.")
    lost = undoing.items_lost_by(books, action)
    if lost and any(fact.action > action for fact in books.facts):
        names = first_few([books.items.label(key) for key in lost], write=str)
        kept = "Their counts, sales and orders are kept, and count again if you redo this in the history."
        visit.form.ask(f"This takes {count(len(lost), 'item')} out of the shop: {names}. {kept}")
    visit.form.check()
    journal.undo(visit.db, action, visit.today, along)
    _refuse_circle(visit, action)


def _refuse_circle(visit: Visit, action: int) -> None:
    """Take back an undo or a redo that has brought back a recipe which a later one is at odds with."""
    has_recipes = any(isinstance(fact, facts.Recipe) for fact in undoing.facts_of_action(visit.books, action))
    if has_recipes and (circle := circle_words(books_of(visit.db, visit.today).recipes.present)):
        raise FormError({"": f"That would make a circle of recipes: {circle}. Change one of those first."}, 409)


def _redo(visit: Visit, action: int) -> None:
    together = {each.id for each in journal.actions(visit.db, "id = ? OR undone_with = ?", action, action)}
    if lacking := undoing.lacking_for(visit.books, together):
        raise FormError({"": f"That rests on {_listed(visit, lacking)}, which is undone too. Redo that first."}, 409)
    if again := undoing.entered_again(visit.books, action):
        visit.form.ask(f"Since then you have entered {_listed(visit, again)}. Both would count.")
    visit.form.check()
    journal.redo(visit.db, action)
    _refuse_circle(visit, action)


def change(visit: Visit) -> Response:
    """Undo or redo. To ask for what is so already changes nothing."""
    action = _action(visit)
    is_redo = visit.form.text("do") == "redo"
    if is_redo and action.undone_on:
        _redo(visit, action.id)
    elif not is_redo and not action.undone_on:
        undo(visit, action.id)
    return visit.go_back("/history", done="redone" if is_redo else "undone", action=action.id)


ROUTES = [
    showing("/history", show),
    showing("/history/{number:int}", show_action),
    changing("/history/{number:int}", change, show_action),
]
