"""Bring a store up to date: make a new one, or turn the states of version 1 into facts. Start at `bring_up_to_date`."""

import collections
import json
import sqlite3
import tempfile
import uuid
from pathlib import Path
from typing import Any

import msgspec

from ...data.purchasing.invoice import Due
from ...files.tables.items import read_catalogue
from ..ordering.effects import Paying
from . import facts
from .cells import as_kept, rows_of
from .items import item_of, name_and_location, with_suppliers
from .orders import OrderAccount, invoice_number
from .sales import SalesLines
from .store import entries, imports, journal
from .store.backups import back_up
from .store.database import FILE_NAME, VERSION, Db, Store

MIXED_CHARGES = "mixed charges"
"""The setting with the charges of which version 1 did not ask whether the supplier bills them."""
_OLD_TABLES = ("counts", "invoices", "lines", "orders", "changes", "events", "payments", "contents")


def bring_up_to_date(store: Store) -> None:
    """Make the file, or take it through each later version after a backup. A kill leaves it as it was."""
    version = store.version()
    if not version:
        new = Store(store.folder, f"new-{FILE_NAME}")
        new.path.unlink(missing_ok=True)
        _upgrade(new, version)
        new.path.replace(store.path)
    elif version < VERSION:
        back_up(store, f"version-{version}")
        _upgrade(store, version)


def _upgrade(store: Store, old_version: int) -> None:
    for version in range(old_version + 1, VERSION + 1):
        with store.upgrading(version) as db:
            if version == 2:
                _Migration(db).run()


class _Migration:
    """Each row of version 1 becomes an action. They are entered in the order of their steps, which counts rely on."""

    def __init__(self, db: Db) -> None:
        self._db = db
        self._actions: list[tuple[float, int, str, list[facts.Fact], int | None]] = []
        self._files = imports.in_states(db, "used", "undone")[::-1]
        self._first_day = min((file.day for file in self._files), default=0)
        self._invoice_numbers: dict[int, int] = {}

    def _rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        return self._db.execute(query, values).fetchall()

    def _add(self, step: float, day: int, words: str, *own: facts.Fact, file: int | None = None) -> None:
        self._actions.append((step, day, words, list(own), file))

    def run(self) -> None:
        db = self._db
        last_step = entries.last_step(db)
        self._add_files()
        for row in self._rows("SELECT * FROM counts WHERE import_id IS NULL"):
            count = facts.Count({row["item"]: [(row["units"], row["expires_on"])]}, day=row["day"])
            self._add(row["step"], row["day"], f"Counted {name_and_location(row['item'])[0]}", count)
        for row in self._rows("SELECT * FROM orders ORDER BY id"):
            self._add_order(row)
        self._add_entries()
        for _, day, words, own, file in sorted(self._actions, key=lambda action: action[0]):
            action = journal.record(db, day, words, own)
            db.execute("UPDATE imports SET action = ? WHERE id = ?", [action, file])
        for (action,) in self._rows("SELECT action FROM imports WHERE state = 'undone'"):
            db.execute("UPDATE actions SET undone_on = day WHERE id = ?", [action])
        for table in _OLD_TABLES:
            db.execute(f"DROP TABLE {table}")
        db.execute("DELETE FROM settings WHERE name IN ('cash', 'details')")
        entries.put_setting(db, "step", last_step)  # so that what was worked out still holds
        entries.put_setting(db, "identity", uuid.uuid4().hex)

    def _add_files(self) -> None:
        """Only the newest file of items counted, with its prices for all earlier days too."""
        items_file = imports.newest(self._db, "items")
        if items_file:
            cells = self._cells(items_file)
            mixed = self._mixed_charges(items_file, cells)
            asked = [facts.Setting(MIXED_CHARGES, mixed, day=self._first_day)] * bool(mixed)
            self._add(-1, self._first_day, f"Took in the items of {items_file.name}", cells, *asked)
        for file in self._files:
            own: list[facts.Fact] = []
            for (content,) in self._rows("SELECT sales FROM contents WHERE import_id = ? AND sales NOTNULL", file.id):
                end = int(SalesLines.unpacked(content).span[1])
                own.append(facts.Sales(journal.add_blob(self._db, content), end, day=file.day))
            batches = collections.defaultdict(list)
            for row in self._rows("SELECT * FROM counts WHERE import_id = ?", file.id):
                batches[row["item"]].append((row["units"], row["expires_on"]))
            own += [facts.Count(batches, day=file.day)] * bool(batches)
            self._add(file.step, file.day, f"Used {file.name}", *own, file=file.id)

    def _cells(self, file: imports.Import) -> facts.Cells:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / file.name
            path.write_bytes(imports.content_of(self._db, file.id))
            items = read_catalogue(path, file.answers.settings(file.reading.lacking))
        rows = rows_of(items, file.reading.lacking)
        for change in self._rows("SELECT * FROM changes ORDER BY item, supplier, name"):
            for row, cells in rows.items():
                if change["item"] in ("", item_of(row)) and change["supplier"] in ("", cells.get("supplier")):
                    cells[change["name"]] = as_kept(change["name"], change["value"])
        return with_suppliers(rows, self._first_day)

    def _mixed_charges(self, file: imports.Import, cells: facts.Cells) -> dict[str, str]:
        """Return the suppliers' charges that were typed in answer to "the charge, and your own time"."""
        typed = {row["supplier"] for row in self._rows("SELECT * FROM changes WHERE name = 'delivery_cost'")}
        return {
            supplier: own["delivery_cost"]
            for supplier, own in cells.suppliers.items()
            if own.get("delivery_cost", "0") != "0" and (supplier in typed or "delivery_cost" in file.reading.lacking)
        }

    def _add_order(self, row: sqlite3.Row) -> None:
        number = row["id"]
        old_lines = self._rows("SELECT * FROM lines WHERE order_id = ? ORDER BY id", number)
        lines = [_line(line) for line in old_lines]
        names = (row["number"], row["supplier"], row["supplier"])
        is_from_file = row["import_id"] is not None
        order = facts.Order(
            *names, lines, row["location"], row["charge"], row["currency"], is_from_file, day=row["day"], order=number
        )
        self._add(row["step"], row["day"], f"Sent order {row['number']} to {row['supplier']}", order)
        by_step = collections.defaultdict(list)
        for place, line in enumerate(old_lines):
            if line["received"] is not None:
                by_step[line["received_step"], line["received_on"]].append((place, line))
        own: list[facts.OfOrder] = []
        for part, ((step, day), received) in enumerate(sorted(by_step.items()), 1):
            came = [facts.Came(place, line["item"], line["received"], line["expires_on"]) for place, line in received]
            closed = facts.Expected(dict.fromkeys(place for place, _ in received), day=day, order=number)
            own += [facts.Delivery(part, came, day=day, order=number), closed]
            self._add(step, day, f"Received order {row['number']} from {row['supplier']}", *own[-2:])
        self._add_invoices(OrderAccount(order, own))

    def _add_invoices(self, account: OrderAccount) -> None:
        """Keep the debts as they stood. An invoice that was marked as paid was closed, whatever the amount."""
        number = account.number
        rows = self._rows("SELECT * FROM invoices WHERE order_id = ? ORDER BY id", number)
        stored = [[Due(*due) for due in json.loads(row["dues"])] for row in rows]
        expected = [] if not account.deliveries else [each.dues for each in account.invoices]
        for row, dues in zip(rows, stored, strict=True):
            if row["paid"] is None and dues in expected:  # it follows from what is still to come
                self._invoice_numbers[row["id"]] = invoice_number(number, 0, expected.index(dues))
                continue
            if account.deliveries:
                delivery = account.deliveries[0]
                invoice = invoice_number(number, delivery.part, len(delivery.invoices))
                delivery.invoices = [*delivery.invoices, _as_paid(dues, row)]
            else:
                invoice = invoice_number(number, 0, rows.index(row))
            self._invoice_numbers[row["id"]] = invoice
            if row["paid"] is not None:
                payment = facts.Payment(row["paid"], day=row["paid_on"], order=number, invoice=invoice)
                words = f"Paid {row['paid']:,.2f} to {account.order.supplier}"
                self._add(row["paid_step"], row["paid_on"], words, payment)

    def _add_entries(self) -> None:
        day = self._first_day
        for row in self._rows("SELECT * FROM events ORDER BY id"):
            event = facts.Event(*(row[name] for name in ("last_day", "name", "item", "supplier", "change")), day=row[1])
            self._add(0, day, f"Added the event {event.name}", event)
        for row in self._rows("SELECT * FROM payments ORDER BY id"):
            payment = facts.OtherPayment(row["amount"], row["every"], row["purpose"], day=row["day"])
            self._add(0, day, f"Added the payment {payment.purpose}", payment)
        if cash := entries.setting(self._db, "cash"):
            balance, credit_line, cash_day, step = cash
            morning = facts.Balance(balance, day=cash_day)
            self._add(
                step, cash_day, "Entered the balance", morning, facts.Setting("credit line", credit_line, day=day)
            )
        if self._files:
            settings = {
                "details": entries.setting(self._db, "details"),
                "invoices of version 1": self._invoice_numbers,
                "orders of version 1": self._rows("SELECT max(seq) FROM sqlite_sequence WHERE name = 'orders'")[0][0],
            }
            own = [facts.Setting(name, value, day=day) for name, value in settings.items() if value]
            self._add(0, day, "Took over the shop's details", *own)


def _line(row: sqlite3.Row) -> facts.Line:
    paying = row["paying"] and msgspec.json.decode(row["paying"], type=Paying)
    as_sent = (row[name] for name in ("description", "supplier_item", "quantity", "pack", "unit_price"))
    return facts.Line(row["item"], name_and_location(row["item"])[0], *as_sent, paying, row["due_on"])  # type: ignore[call-arg]


def _as_paid(dues: list[Due], row: sqlite3.Row) -> list[Due]:
    """Return an invoice's dues, or the one amount that closed it if that is none of them."""
    due = next((each for each in dues if each.day >= (row["paid_on"] or 0)), dues[-1])
    return dues if row["paid"] in (None, due.amount) else [Due(due.day, row["paid"], 0.0)]
