"""What a file says of the stock, and of what is on order. Start at `propose_counts` or `propose_listed_stock`."""

import collections
from collections.abc import Collection, Mapping
from typing import Any

from msgspec.structs import replace

from ....data.calendar import day_words
from ....data.text.figures import figure
from ...ordering.tables import NO_SUPPLIER
from .. import facts
from ..orders import FROM_EXPORT, Coming
from ..store.imports import Point
from .matching import Matches
from .proposal import Contents, Counted, OnOrder, Proposal


def propose_counts(proposal: Proposal, counts: Mapping[str, Counted], day: int) -> None:
    """Add some counts, and a point for each stock that they move."""
    if not counts:
        return
    books = proposal.books
    reserved = {key: each.reserved for key, each in counts.items() if each.reserved}
    fact = facts.Count({key: list(each.batches) for key, each in counts.items()}, reserved=reserved, day=day)
    _ask_about_deliveries(proposal, fact)
    proposal.facts.append(fact)
    known = [key for key in counts if key in books.items.rows]
    before = books.ledgers(known)
    after = books.with_facts(replace(fact, id=len(books.all_facts) + 1)).ledgers(known)
    for key, ledger in after.items():
        old = before[key].stock if key in before else 0.0
        if ledger.stock != old:
            proposal.points.append(Point("stock", books.items.label(key), old=figure(old), new=figure(ledger.stock)))


def _ask_about_deliveries(proposal: Proposal, count: facts.Count) -> None:
    """Have the buyer say whether a count has what came on its day, or is due on it."""
    books = proposal.books
    came = {line.item for each in books.of_kind(facts.Delivery) if each.day == count.day for line in each.lines}
    due = {key for key, lines in books.coming.items() if any(each.due_on == count.day for each in lines)}
    if count.batches.keys() & (came | due):
        options = {
            "": "Those that are ticked off by now",
            "before": "None: it was before",
            "after": "All: it was after",
        }
        words = f"Which deliveries of {day_words(count.day)} are in its figures?"
        chosen: Any = proposal.choose("stock", "delivery", "", words, options)
        count.delivery = chosen


def propose_listed_stock(proposal: Proposal, contents: Contents, matches: Matches) -> None:
    """Take a list's stock for a count where it has changed or the buyer says so; and likewise what is on order."""
    counted_before: dict[str, Counted] = {}
    ordered_before: dict[str, OnOrder] = {}
    for earlier, keys in reversed(list(zip(contents.earlier, matches.earlier_keys, strict=True))):
        counted_before |= {keys[theirs]: each for theirs, each in earlier.counts.items() if theirs in keys}
        ordered_before |= {keys[theirs]: each for theirs, each in earlier.on_order.items() if theirs in keys}
    counts = {matches.keys[theirs]: each for theirs, each in contents.counts.items()}
    changed = {key for key, each in counts.items() if each != counted_before.get(key)}

    day = proposal.file.day
    taken = counts.keys() & matches.new
    if counts.keys() - matches.new:
        options = {"changed": "A count where they differ from the last list's"} if counted_before else {}
        options |= {"all": f"A count of {day_words(day)}, all of them", "none": "No count: leave the stock as it is"}
        chosen = proposal.choose("stock", "count", "", "What are its figures for the stock?", options)
        taken |= {"changed": changed, "all": counts.keys()}.get(chosen, set())
    propose_counts(proposal, {key: each for key, each in counts.items() if key in taken}, day)

    on_order = {matches.keys[theirs]: each for theirs, each in contents.on_order.items()}
    is_news = {key: each[:2] != ordered_before.get(key, (0, None))[:2] for key, each in on_order.items()}
    news = {key: each for key, each in on_order.items() if is_news[key] or key in taken}
    if on_order and contents.has_version:
        news |= {key: OnOrder(0, None, 0) for key in ordered_before if key not in on_order}
    _propose_orders(proposal, news)


def _propose_orders(proposal: Proposal, on_order: Mapping[str, OnOrder]) -> None:
    """Put what is on order, beyond what was sent from here, in the place of what earlier lists had."""
    books, day = proposal.books, proposal.file.day
    items = books.with_facts(*proposal.facts).items
    dropped: dict[int, dict[int, int | None]] = collections.defaultdict(dict)
    lines = collections.defaultdict(list)
    for key, listed in on_order.items():
        coming = books.coming.get(key, [])
        from_lists = [each for each in coming if books.orders[each.order].order.is_from_file]
        units = round(max(listed.units - _units(coming) + _units(from_lists), 0), 9)
        if units == _units(from_lists) and all(listed.due_on in (None, each.due_on) for each in from_lists):
            continue
        for each in from_lists:
            dropped[each.order][each.place] = None
        due_on = listed.due_on or day + listed.days
        if units:
            cells = items.rows[key]
            line = facts.Line(key, cells["item"], cells.get("description"), None, units, 1, 0, None, due_on)
            lines[cells.get("supplier", NO_SUPPLIER)].append(line)
        if key in books.items.rows:
            old, new = figure(_units(coming)), figure(_units(coming) - _units(from_lists) + units)
            words = f"Due on {day_words(due_on)}." if units else ""
            proposal.points.append(Point("on order", items.label(key), words, old=old, new=new))
    proposal.facts += [facts.Expected(places, day=day, order=order) for order, places in dropped.items()]
    for number, (supplier, own) in enumerate(lines.items(), books.next_order_number()):
        name = items.supplier_name(supplier)
        proposal.facts.append(facts.Order(FROM_EXPORT, supplier, name, own, is_from_file=True, day=day, order=number))


def _units(coming: Collection[Coming]) -> float:
    return round(sum(each.units for each in coming), 9)
