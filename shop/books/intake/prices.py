"""What a file of deals and rises would add."""

from msgspec.structs import replace

from ....data.calendar import day_words
from .. import facts
from ..prices import clashes, dated, price_words
from ..store.imports import Point
from .proposal import Proposal


def propose_prices(proposal: Proposal, found: list[facts.Price]) -> None:
    """Add those that the books lack. Ask before one takes the place of another."""
    books = proposal.books
    items, prices = books.items, books.prices
    known = [replace(each, id=0, action=0, day=max(each.day, proposal.file.day)) for each in books.announced]
    ended: set[int] = set()
    for fact in found:
        if fact in known:
            continue
        words = price_words(fact, items, day_words)
        for row in prices.rows_of(fact):
            for other in clashes(fact, dated(fact), prices.held.get(row, ())):
                question = f"“{words}” takes the place of “{price_words(other, items, day_words)}”."
                if all(point.words != question for point in proposal.points):
                    proposal.ask(question)
                if not fact.item or other.item:  # else it stays for the supplier's other items
                    ended.add(other.id)
        proposal.facts.append(fact)
        subject = items.label(fact.item) if fact.item else items.supplier_name(fact.supplier)
        proposal.points.append(Point("prices", subject, words))
    proposal.facts += [facts.Ended(number, day=books.today) for number in sorted(ended)]
