"""The facts that count, and what follows from them on one day. Get them with `books_of`."""

import collections
import copy
import functools
from collections.abc import Collection
from typing import Any, NamedTuple, TypeVar

from ...data import payments
from ...data.calendar import LAST_DAY
from ...data.purchasing.invoice import in_cents
from ...files.tables.payments import read_interval
from . import facts
from .items import OwnItems
from .ledger import Ledger, ledger_of
from .orders import Coming, Invoice, OrderAccount, order_of_invoice
from .prices import Prices
from .recipes import OwnRecipes
from .sales import SalesLines, SalesTable, owners_of
from .stock import movements_of
from .store import journal
from .store.database import Db

T = TypeVar("T")
_DAYS_WORTH_COMPILING = 100_000
"""Of all items together. It goes by the shop, so that a server loads the machine code once, as it starts."""


class Recurring(NamedTuple):
    """Another payment, as it was entered, and its days."""

    fact: facts.OtherPayment
    schedule: payments.Payment


class CashAccount(NamedTuple):
    """From the `typed` balance to today's: that, plus the `takings`, less what went to `suppliers` and to `others`."""

    typed: facts.Balance
    takings: float
    suppliers: float
    others: float

    @property
    def balance(self) -> float:
        return in_cents(self.typed.amount + self.takings - self.suppliers - self.others)


class Books:
    """The books on the morning of `today`, at some `step` of their changes. They are shared, so nothing changes them.

    What an `earlier` one of the same store has worked out is taken over, where its facts are the same.
    """

    def __init__(self, db: Db, today: int, earlier: "Books | None" = None) -> None:
        self.today = today
        self.state = journal.state_of(db)
        self.step = self.state.step
        self.all_facts = journal.all_facts(db)
        undone = journal.undone_actions(db)
        self.facts = [fact for fact in self.all_facts if fact.action not in undone]
        known = vars(earlier) if earlier and earlier.state.store == self.state.store else {}
        self._accounts: dict[tuple[int, ...], OrderAccount] = known.get("_accounts", {})
        self._sales: tuple[list[Any], SalesTable] = known.get("_sales", ([], SalesTable()))
        blobs = known.get("_blobs", {})
        self._blobs: dict[int, SalesLines] = {
            each.blob: blobs.get(each.blob) or SalesLines.unpacked(journal.blob(db, each.blob))
            for each in self.of_kind(facts.Sales)
        }

    def with_facts(self, *more: facts.Fact) -> "Books":
        """Return the books as they would be with some further facts, other than sales. Nothing is stored."""
        books = copy.copy(self)
        for name, member in vars(Books).items():
            if isinstance(member, functools.cached_property):
                vars(books).pop(name, None)
        books.facts = [*self.facts, *more]
        return books

    @functools.cached_property
    def _by_kind(self) -> dict[type, list[Any]]:
        by_kind = collections.defaultdict(list)
        for fact in self.facts:
            by_kind[type(fact)].append(fact)
        return by_kind

    def of_kind(self, kind: type[T]) -> list[T]:
        """Return the facts of a kind, in the order of their entry."""
        return self._by_kind.get(kind, [])

    def setting(self, name: str, default: Any = None) -> Any:
        return next((each.value for each in self.of_kind(facts.Setting)[::-1] if each.name == name), default)

    @property
    def details(self) -> dict[str, str]:
        """The shop's name, address, currency and country, as far as they were given."""
        return self.setting("details", {})

    @functools.cached_property
    def currency(self) -> str | None:
        """The shop's own, or else the one that all its costs name."""
        named = {cells.get("unit_cost", "").partition(" ")[2] for cells in self.items.rows.values()} - {""}
        return self.details.get("currency") or (named.pop() if len(named) == 1 else None)

    @functools.cached_property
    def items(self) -> OwnItems:
        return OwnItems(self.of_kind(facts.Cells), self.today)

    @property
    def is_ready(self) -> bool:
        """Whether the shop has items, and knows what they sell."""
        rows = self.items.rows.values()
        return bool(rows) and (bool(self.of_kind(facts.Sales)) or any("demand" in cells for cells in rows))

    @functools.cached_property
    def _ended_on(self) -> dict[int, int]:
        return {each.fact: each.day for each in sorted(self.of_kind(facts.Ended), key=lambda each: -each.day)}

    @property
    def events(self) -> list[facts.Event]:
        """The events of the shop and of its present items and suppliers, by their first days."""
        known = {"", *self.items.rows, *self.items.suppliers}
        events = [each for each in self.of_kind(facts.Event) if {each.item, each.supplier} <= known]
        return sorted((each for each in events if each.id not in self._ended_on), key=lambda each: each.day)

    # Stock

    @functools.cached_property
    def sales(self) -> SalesTable:
        """The sales of all files. Those of a name that was unknown count for the item that has it now."""
        unknown = {key for lines in self._blobs.values() for key in lines.names} - self.items.rows.keys()
        renamed = owners_of(unknown, self.items)
        sources = [renamed, *sorted(self.of_kind(facts.Sales), key=lambda each: each.day)]
        done, table = self._sales
        if sources[: len(done)] != done or not done:
            done, table = [renamed], SalesTable()
        later: list[Any] = sources[len(done) :]
        table = table.with_files([(self._blobs[each.blob].renamed(renamed), each.whole_until) for each in later])
        self._sales = (sources, table)
        return table.with_uses(self.recipes.uses(table.place_of)) if self.of_kind(facts.Recipe) else table

    @functools.cached_property
    def recipes(self) -> OwnRecipes:
        return OwnRecipes(self.of_kind(facts.Recipe), self.items)

    def ledgers(self, keys: Collection[str]) -> dict[str, Ledger]:
        """Return the ledgers of those of some items that have ever been counted or delivered."""
        known = self._known_ledgers
        if wanted := (self.items.rows.keys() & keys) - known.keys():
            known |= self._run_ledgers(wanted)
        return {key: known[key] for key in keys if key in known}

    @functools.cached_property
    def _known_ledgers(self) -> dict[str, Ledger]:
        return {}

    def _run_ledgers(self, wanted: set[str]) -> dict[str, Ledger]:
        moves: list[Any] = [*self.of_kind(facts.Delivery), *self.of_kind(facts.Count), *self.of_kind(facts.Waste)]
        movements = movements_of((each for each in moves if each.day <= self.today), wanted, self._lives)
        first_day = min((each.day for each in moves), default=self.today)
        compiled = len(self.items.rows) * (self.today - first_day) > _DAYS_WORTH_COMPILING
        return {
            key: ledger_of(own, self.sales.of(key, own[0][0], self.today), self.today, compiled, self._picking[key])
            for key, own in movements.items()
        }

    @functools.cached_property
    def all_ledgers(self) -> dict[str, Ledger]:
        """Those of all items. For a large shop that takes too long for a screen."""
        return self.ledgers(self.items.keys)

    @functools.cached_property
    def _lives(self) -> dict[str, list[tuple[int, float]]]:
        return self.items.history("shelf_life_days")

    @functools.cached_property
    def _picking(self) -> dict[str, list[tuple[int, float]]]:
        return self.items.history("freshest_first")

    def last_counts(self, keys: Collection[str]) -> dict[str, facts.Count]:
        """Return the latest count of those of some items that have one."""
        latest: dict[str, facts.Count] = {}
        waiting = set(keys)
        for count in sorted(self.of_kind(facts.Count), key=lambda each: each.day)[::-1]:
            found = count.batches.keys() & waiting
            latest |= dict.fromkeys(found, count)
            waiting -= found
        return latest

    # Orders and invoices

    @functools.cached_property
    def orders(self) -> dict[int, OrderAccount]:
        """Each order by its number, the oldest first."""
        by_order = collections.defaultdict(list)
        for fact in self.facts:
            if isinstance(fact, facts.OfOrder):
                by_order[fact.order].append(fact)
        accounts = {}
        for order in self.of_kind(facts.Order):
            own = by_order[order.order]
            ids = tuple([fact.id for fact in own])
            accounts[ids] = self._accounts.get(ids) or OrderAccount(order, own)
        self._accounts = accounts
        return {account.number: account for account in accounts.values()}

    @property
    def sent_today(self) -> list[facts.Order]:
        return [order for order in self.of_kind(facts.Order) if order.day == self.today and not order.is_from_file]

    @functools.cached_property
    def open_orders(self) -> list[OrderAccount]:
        return [account for account in self.orders.values() if account.coming]

    @functools.cached_property
    def coming(self) -> dict[str, list[Coming]]:
        """What is on order, by its item."""
        by_item = collections.defaultdict(list)
        for account in self.open_orders:
            for each in account.coming:
                by_item[each.line.item].append(each)
        return dict(by_item)

    @functools.cached_property
    def open_invoices(self) -> list[Invoice]:
        """The invoices, real or expected, on which either side owes something, by their days."""
        invoices = [each for account in self.orders.values() for each in account.unsettled]
        return sorted(invoices, key=lambda invoice: invoice.due(self.today).day)

    def invoice(self, number: int) -> Invoice | None:
        number = self.setting("invoices of version 1", {}).get(str(number), number)
        account = self.orders.get(order_of_invoice(number))
        return next((each for each in account.invoices if each.number == number), None) if account else None

    def title_of(self, order: facts.Order) -> str:
        """Return an order's supplier by its name of today, with the store that it is for."""
        name = self.items.supplier_name(order.supplier)
        return f"{name} ({order.location})" if order.location else name

    def next_order_number(self) -> int:
        used = (fact.order for fact in self.all_facts if isinstance(fact, facts.Order))
        return max(max(used, default=0), self.setting("orders of version 1", 0)) + 1

    def new_reference(self, usual: str) -> str:
        """Return the day's reference for a supplier's order, with a count if that has been used."""
        used = {fact.reference for fact in self.all_facts if isinstance(fact, facts.Order) and fact.day == self.today}
        return next(
            each for count in range(1, len(used) + 2) if (each := usual + f"-{count}" * (count > 1)) not in used
        )

    @functools.cached_property
    def all_additions(self) -> list[facts.Addition]:
        return [fact for fact in self.all_facts if isinstance(fact, facts.Addition)]

    def next_place(self, order: facts.Order) -> int:
        """Return the place of the next line that is added to an order."""
        return len(order.lines) + sum(len(each.lines) for each in self.all_additions if each.order == order.order)

    def next_part(self, order: int) -> int:
        return 1 + sum(isinstance(fact, facts.Delivery) and fact.order == order for fact in self.all_facts)

    # Cash

    @functools.cached_property
    def other_payments(self) -> list[Recurring]:
        recurring = []
        for fact in sorted(self.of_kind(facts.OtherPayment), key=lambda each: each.day):
            until = min(fact.until, self._ended_on.get(fact.id, LAST_DAY + 1) - 1)
            recurring.append(Recurring(fact, payments.Payment(fact.day, fact.amount, read_interval(fact.every), until)))
        return recurring

    @property
    def announced(self) -> list[facts.Price]:
        """The deals and rises that are not struck out."""
        return [each for each in self.of_kind(facts.Price) if each.id not in self._ended_on]

    @functools.cached_property
    def prices(self) -> Prices:
        return Prices(self.items, self.announced, self.today)

    @functools.cached_property
    def cash(self) -> CashAccount | None:
        """The last balance that was typed, carried forward. Invoices that were paid today are off it already."""
        typed = [each for each in self.of_kind(facts.Balance) if each.day <= self.today]
        if not typed or not self.setting("plans cash", True):
            return None
        last = max(typed, key=lambda each: (each.day, each.id))
        start, today = last.day, self.today
        priced = {key for key, cells in self.items.rows.items() if "price" in cells}  # whose parts bring nothing more
        takings = sum(
            self.sales.of(key, start, today, priced) @ self.prices.at_the_till(key, start)[:-1]
            for key in self.items.keys
        )
        paid = sum(each.amount for each in self.of_kind(facts.Payment) if (start, last.id) < (each.day, each.id))
        others = sum(each.fact.amount * len(list(each.schedule.days(start, today))) for each in self.other_payments)
        return CashAccount(last, in_cents(takings), in_cents(paid), in_cents(others))


_latest: list[Books] = []


def books_of(db: Db, today: int) -> Books:
    """Return the books as they stand in a transaction. Those of an unchanged store are made once."""
    latest = _latest[0] if _latest else None
    if latest and (latest.state, latest.today) == (journal.state_of(db), today):
        return latest
    books = Books(db, today, latest)
    if not db.total_changes:  # a change may yet be rolled back
        _latest[:] = [books]
    return books
