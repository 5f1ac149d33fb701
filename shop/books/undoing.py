"""What an undo or a redo touches besides its own action."""

from . import facts
from .books import Books
from .orders import part_of_invoice


def facts_of_action(books: Books, action: int) -> list[facts.Fact]:
    return [fact for fact in books.all_facts if fact.action == action]


def _made(fact: facts.Fact) -> tuple[object, ...]:
    """Name what a fact brings into being, as `_needs` does."""
    if isinstance(fact, facts.Order):
        return ("order", fact.order)
    if isinstance(fact, facts.Delivery):
        return ("delivery", fact.order, fact.part)
    if isinstance(fact, facts.Addition):
        return ("addition", fact.id)
    return ("fact", fact.id)


def _needs(books: Books, fact: facts.Fact) -> set[tuple[object, ...]]:
    """Name what a fact makes no sense without. A payment outlives its delivery, since the money has gone."""
    if isinstance(fact, facts.Ended):
        return {("fact", fact.fact)}
    if not isinstance(fact, facts.OfOrder) or isinstance(fact, facts.Order):
        return set()
    needs: set[tuple[object, ...]] = {("order", fact.order)}
    if isinstance(fact, facts.Correction | facts.CreditNote) and (part := part_of_invoice(fact.invoice)):
        needs.add(("delivery", fact.order, part))
    if isinstance(fact, facts.Delivery | facts.Expected):
        places = [came.place for came in fact.lines] if isinstance(fact, facts.Delivery) else fact.places
        additions = [each for each in books.all_additions if each.order == fact.order]
        needs |= {_made(each) for each in additions if any(place in each.places for place in places)}
    return needs


def resting_on(books: Books, action: int) -> list[int]:
    """Return the other actions that have to be undone with one, the newest first."""
    going = {action}
    gone: set[tuple[object, ...]] = set()
    for fact in books.facts:  # what a fact needs was entered before it
        if gone and _needs(books, fact) & gone:
            going.add(fact.action)
        if fact.action in going:
            gone.add(_made(fact))
    return sorted(going - {action}, reverse=True)


def lacking_for(books: Books, actions: set[int]) -> list[int]:
    """Return the undone actions that have to count again before some others can."""
    needs = {need for fact in books.all_facts if fact.action in actions for need in _needs(books, fact)}
    counting = {fact.action for fact in books.facts} | actions
    return sorted({fact.action for fact in books.all_facts if fact.action not in counting and _made(fact) in needs})


def entered_again(books: Books, action: int) -> list[int]:
    """Return the later actions that may have taken the place of an undone one, so that a redo would count it twice."""
    own = {_subject(fact) for fact in facts_of_action(books, action)} - {None}
    return sorted({fact.action for fact in books.facts if fact.action > action and _subject(fact) in own})


def _subject(fact: facts.Fact) -> object:
    if isinstance(fact, facts.Order):
        return fact.supplier, fact.day
    if isinstance(fact, facts.Delivery | facts.Payment | facts.CreditNote | facts.Addition):
        return type(fact), fact.order
    return (type(fact), fact.day) if isinstance(fact, facts.OtherPayment | facts.Waste) else None


def items_lost_by(books: Books, action: int) -> list[str]:
    """Return the items that would leave the shop with an action."""
    named = [
        (key, fact.action)
        for fact in books.of_kind(facts.Cells)
        for key, cells in fact.items.items()
        if "item" in cells
    ]
    staying = {key for key, other in named if other != action}
    return [key for key in books.items.keys if key not in staying]
