"""From what a file holds to the facts that it adds to the books. Start at `facts_of`."""

import collections
from collections.abc import Iterator

from msgspec import Struct

from ..ordering.tables import NO_SUPPLIER
from . import facts
from .books import Books
from .items import differences, name_and_location, with_suppliers
from .orders import FROM_EXPORT
from .sales import SalesLines
from .store import journal
from .store.database import Db


class Contents(Struct):
    """What a file holds, by the items' keys: `rows` of cells, `sales`, `counts`, and what is `on_order` by when."""

    rows: dict[str, facts.Values] = {}
    sales: SalesLines | None = None
    counts: dict[str, list[tuple[float, int | None]]] = {}
    on_order: dict[str, tuple[float, int]] = {}


def facts_of(db: Db, books: Books, contents: Contents, day: int) -> Iterator[facts.Fact]:
    """Yield the facts of a file that was dropped on some day."""
    if contents.rows:
        cells = with_suppliers(contents.rows, day)
        items = {row: differences(books.items.rows.get(row, {}), new) for row, new in cells.items.items()}
        yield facts.Cells(items, cells.suppliers, day=day)
    if contents.sales:
        yield facts.Sales(journal.add_blob(db, contents.sales.packed()), day, day=day)
    if contents.counts:
        yield facts.Count(contents.counts, day=day)
    yield from _orders(books, contents, day)


def _orders(books: Books, contents: Contents, day: int) -> Iterator[facts.Order]:
    """Keep as orders what is on order beyond what is open here already."""
    known: dict[str, float] = collections.defaultdict(float)
    for account in books.open_orders:
        for each in account.coming:
            known[each.line.item] += each.units
    by_supplier = collections.defaultdict(list)
    for key, (units, due_on) in contents.on_order.items():
        cells = contents.rows[key]
        if units > known[key]:
            names = (key, name_and_location(key)[0], cells.get("description"), None)
            by_supplier[cells.get("supplier", NO_SUPPLIER)].append(
                facts.Line(*names, units - known[key], 1, 0, None, due_on)
            )
    for number, (supplier, lines) in enumerate(by_supplier.items(), books.next_order_number()):
        yield facts.Order(FROM_EXPORT, supplier, supplier, lines, is_from_file=True, day=day, order=number)
