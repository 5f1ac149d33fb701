"""All that is in use in a store, read at one moment, and what follows from it on one day."""

import collections
import functools

from ...data.payments import Payment
from ...errors import InputError
from ...files.tables.payments import read_interval
from .ledger import Ledger, Movement, ledger_of
from .sales import SalesLines, SalesTable
from .store import buying, entries, imports, results
from .store.database import Db


def is_ready(db: Db) -> bool:
    """Say whether the store has items, and knows what they sell."""
    items = imports.newest(db, "items")
    return items is not None and ("demand" not in items.reading.lacking or imports.newest(db, "sales") is not None)


class Snapshot:
    """The store on the morning of `today`. Nothing slow is done until the transaction is over."""

    def __init__(self, db: Db, today: int) -> None:
        items_file = imports.newest(db, "items")
        if items_file is None:
            raise InputError("the shop has no items yet; open it, and drop an export of them")
        self.today = today
        self.step = entries.last_step(db)
        self.items_file = items_file
        self.items_content = imports.content_of(db, items_file.id)
        self.items = {item.key: item for item in imports.listed_in(db, items_file.id)}
        self.details: dict[str, str] = entries.setting(db, "details", {})
        known = {"", *self.items, *(item.supplier for item in self.items.values())}
        self.changes = [each for each in entries.changes(db) if {each.item, each.supplier} <= known]
        self.events = [each for each in entries.events(db) if {each.item, each.supplier} <= known]
        self.lines = [line for line in buying.lines(db) if line.item in self.items]
        self.plan = results.raw(db, "plan")
        self.plan_stamp = results.stamp_of(db, "plan")
        self.cash = entries.cash(db)
        self.payments = entries.payments(db)
        self.invoices = buying.invoices(db)
        self._counts = entries.counts(db)
        self._packed_sales = imports.sales_in_use(db)

    @functools.cached_property
    def sales(self) -> SalesTable:
        return SalesTable([SalesLines.unpacked(each) for each in self._packed_sales], list(self.items))

    @functools.cached_property
    def ledgers(self) -> dict[str, Ledger]:
        """The ledger of each item that has ever been counted or delivered."""
        movements = collections.defaultdict(list)
        for count in self._counts:
            movements[count.item].append(Movement(count.day, count.step, True, count.units, count.expires_on))
        for line in self.lines:
            if line.received and line.received_on and line.received_step:
                movements[line.item].append(
                    Movement(line.received_on, line.received_step, False, line.received, line.expires_on)
                )
        ledgers = {}
        for key, item in self.items.items():
            own = sorted((each for each in movements[key] if each.day <= self.today), key=lambda each: each[:2])
            if own:
                ledgers[key] = ledger_of(own, self.sales.of(key, own[0].day, self.today), item.life, self.today)
        return ledgers

    def balance(self) -> float | None:
        """Return the balance that was entered, carried forward by the takings and the payments since."""
        cash = self.cash
        if cash is None:
            return None
        takings = sum(item.price * sum(self.sales.of(key, cash.day, self.today)) for key, item in self.items.items())
        paid = sum(each.paid or 0 for each in self.invoices if (each.paid_step or 0) > cash.step)
        for each in self.payments:
            days = Payment(each.day, each.amount, read_interval(each.every)).days(cash.day, self.today)
            paid += each.amount * len(list(days))
        return round(cash.balance + takings - paid, 2)
