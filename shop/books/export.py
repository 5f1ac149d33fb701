"""The books as plain tables and a settings file. The page's own results are made from just these."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np
import pandas as pd
from msgspec.structs import replace

from ...data.calendar import LAST_DAY, date_of
from ...data.columns import KNOWN
from ...errors import InputError
from ...files.settings import Routine, Settings, save_settings
from ...files.writing import guarded, replacing
from ..saved_plan.decisions import SavedItem, SavedPlan
from . import facts
from .books import Books, books_of
from .cells import ALSO, UNIT
from .items import OwnItems, item_of, name_and_location
from .statement import statement_of
from .store import results
from .store.database import FILE_NAME, Db, Store

SETTINGS_NAME = "shop.toml"
BACKUP_NAME = "backup.sqlite"
_DAY_COLUMNS = ("date", "from", "to", "until", "expires_on", "due_on", "received_on", "paid_on")

Row = dict[str, Any]


class Snapshot(NamedTuple):
    """All that an order is made from: the `books`, and the kept `plan` with its stamp."""

    books: Books
    plan: SavedPlan | None
    plan_stamp: results.Stamp | None

    @classmethod
    def of(cls, db: Db, today: int) -> "Snapshot":
        books = books_of(db, today)
        plan = results.kept_plan(db)
        return cls(books, plan and in_todays_names(plan, books.items), results.stamp_of(db, "plan"))


def in_todays_names(plan: SavedPlan, items: OwnItems) -> SavedPlan:
    """Return a plan whose items and suppliers are named as they are now, so that a renaming keeps their decisions."""

    def renamed(entry: SavedItem) -> SavedItem:
        key = items.key_of(entry.item, entry.location)
        supplier = entry.supplier and items.supplier_name(items.supplier_named(entry.supplier))
        return replace(entry, item=items.code(key) if key else entry.item, supplier=supplier)

    entries = {(each.item, each.location, each.supplier): each for each in map(renamed, plan.items)}
    return replace(plan, items=tuple(entries.values()))


class _Writer:
    """Writes tables into a folder."""

    def __init__(self, folder: Path, items: OwnItems) -> None:
        self._folder = folder
        self._items = items

    def frame(self, name: str, table: pd.DataFrame) -> str:
        with replacing(self._folder / name) as scratch:
            guarded_table = table.rename(columns=guarded)
            # With these line ends a bare carriage return is quoted too, so that it cannot start a row of its own.
            guarded_table.to_csv(
                scratch, index=False, encoding="utf-8-sig", float_format="%.12g", lineterminator="\r\n"
            )
        return str(self._folder / name)

    def rows(self, name: str, columns: str, rows: Iterable[Row]) -> str:
        """Write some columns of rows that have days as numbers, and items by their keys."""
        names = [column for column in columns.split() if column != "location" or self._items.has_stores]
        return self.frame(name, pd.DataFrame([self._as_written(row) for row in rows], columns=names))

    def _as_written(self, row: Row) -> Row:
        cells = row | {name: date_of(row[name]) for name in _DAY_COLUMNS if row.get(name) is not None}
        if row.get("item"):
            cells |= {"item": self._items.code(row["item"]), "location": name_and_location(row["item"])[1]}
        if row.get("supplier"):
            cells["supplier"] = self._items.supplier_name(row["supplier"])
        return {name: guarded(cell) for name, cell in cells.items()}

    def content(self, name: str, content: bytes) -> str:
        with replacing(self._folder / name) as scratch:
            scratch.write_bytes(content)
        return str(self._folder / name)


def write_items(items: OwnItems, folder: Path) -> Settings:
    """Write the table of items, and return the settings that name it and say how it is read."""
    rows = [items.in_force(row) for row in items.rows]
    given = {name for cells in rows for name in cells} | {"unit_cost"}
    names = [name for name in (*KNOWN, UNIT) if name in given] + sorted(name for name in given if name.startswith(ALSO))
    table = pd.DataFrame([[guarded(cells.get(name, "")) for name in names] for cells in rows])
    table.columns = pd.Index([name.removeprefix(ALSO) for name in names])
    return Settings(
        columns={name: name for name in names if name in KNOWN},
        defaults={"demand": 0},
        ignore=(UNIT,) if UNIT in names else (),  # it was asked about when it came, and is still carried along
        decimal="point",
        routine=Routine(items=_Writer(folder, items).frame("items.csv", table)),
    )


def write_tables(snapshot: Snapshot, folder: Path, waste: str | None = None) -> Path:
    """Write all that an order is made from, and return the path of the settings. They name a table of `waste` too."""
    books = snapshot.books
    write = _Writer(folder, books.items)
    details = books.details
    cash = books.cash
    coming = [
        {"item": each.line.item, "quantity": each.units, "due_on": each.due_on, "expires_on": each.expires_on}
        for account in books.open_orders
        for each in account.coming
        if each.line.item in books.items.rows
    ]
    coming_columns = "item location quantity due_on" + " expires_on" * any(row["expires_on"] for row in coming)
    events = [
        msgspec.structs.asdict(each) | {"from": each.day, "to": each.last_day, "event": each.name}
        for each in books.events
    ]
    stock = list(_stock(books))
    stock_columns = "item location quantity expires_on" + " reserved" * any("reserved" in row for row in stock)
    payments = list(_payments(books)) if cash else []
    payment_columns = "date amount every what" + " until" * any(row.get("until") for row in payments) + " kind"
    payment_columns += " supplier" * any(
        "supplier_credit_limit" in books.items.in_force(row) for row in books.items.rows
    )
    routine = Routine(
        stock=write.rows("stock.csv", stock_columns, stock),
        open_orders=write.rows("open-orders.csv", coming_columns, coming),
        plan=write.content("plan.json", msgspec.json.encode(snapshot.plan)) if snapshot.plan else None,
        cash=cash.balance if cash else None,
        credit_line=books.setting("credit line") if cash else None,
        payments=write.rows("payments.csv", payment_columns, payments) if cash else None,
        tax_due=(books.setting("tax due") or None) if cash else None,
        buyer=details.get("buyer") or None,
        address=details.get("address") or None,
        currency=details.get("currency") or None,
    )
    prices = list(_prices(books))
    price_columns = "item location supplier from to unit_cost change free min_order"
    sales = _write_sales(books, write)
    recipes = list(_recipes(books)) if sales else []
    settings = Settings(
        prices=write.rows("prices.csv", price_columns, prices) if prices else None,
        sales=sales or None,
        recipes=write.frame("recipes.csv", pd.DataFrame(recipes)) if recipes else None,
        waste=waste,
        events=write.rows("events.csv", "from to event item location supplier change", events) if events else None,
        country=details.get("country") or None,
        routine=routine,
    )
    save_settings(settings.over(write_items(books.items, folder)), folder / SETTINGS_NAME)
    return folder / SETTINGS_NAME


def _stock(books: Books) -> Iterator[Row]:
    """List the batches. Units that were reserved at a count are so on that day only."""
    counts = [count for count in books.of_kind(facts.Count) if count.day == books.today]
    reserved = {key: count.reserved.get(key) for count in counts for key in count.batches}
    for key, ledger in books.all_ledgers.items():
        for batch in ledger.batches:
            promised = {"reserved": units} if (units := reserved.pop(key, None)) else {}
            yield {"item": key, "quantity": batch.units, "expires_on": batch.expires_on} | promised


def _write_sales(books: Books, write: _Writer) -> list[str]:
    sales, items = books.sales, books.items
    codes = np.array([guarded(items.code(key)) for key in sales.place_of], dtype=object)
    locations = np.array([guarded(name_and_location(key)[1]) for key in sales.place_of], dtype=object)
    paths = []
    dishes = [use.dish for uses in sales.uses.values() for use in uses if use.end > LAST_DAY]
    for number, (header, rows) in enumerate(sales.tables({*items.rows, *dishes}), 1):
        days, places = np.unique(rows.days, return_inverse=True)
        dates = np.array([str(date_of(day)) for day in days.tolist()], dtype=object)[places]
        units = rows.units if (rows.units % 1).any() else rows.units.astype(np.int64)
        stores = {"location": locations[rows.items]} if items.has_stores else {}
        table = pd.DataFrame({header: dates, "item": codes[rows.items], **stores, "quantity": units})
        paths.append(write.frame(f"sales-{number}.csv", table))
    return paths


def _recipes(books: Books) -> Iterator[Row]:
    """List the parts of today's recipes, by which all past sales are turned into the forecast."""
    recipes = books.recipes
    for key, recipe in recipes.present.items():
        for part in [part for part in recipe.parts if recipes.knows(part)] or recipe.parts:  # its screen names the rest
            names = {"sold": guarded(recipes.code(key)), "item": guarded(recipes.code(part))}
            yield names | {"quantity": recipe.parts[part], "makes": recipe.makes}


def _payments(books: Books) -> Iterator[Row]:
    """List the other payments that are still to come, and the open invoices. One that is overdue counts today."""
    today = books.today
    selling = {cells.get("supplier") for cells in books.items.rows.values()}
    for fact, schedule in books.other_payments:
        if next(schedule.days(today, LAST_DAY), None):
            until = schedule.until if schedule.until < LAST_DAY else None
            yield {"date": fact.day, "amount": fact.amount, "every": fact.every, "what": fact.purpose, "until": until}
    for invoice in books.open_invoices:
        if owed := invoice.owed(today):
            day = max(invoice.due(today).day, today)
            order = invoice.order
            named = {"supplier": order.supplier} if order.supplier in selling else {}
            yield {"date": day, "amount": owed, "what": f"Order {order.reference}", "kind": "invoice"} | named


def _prices(books: Books) -> Iterator[Row]:
    """List the deals and rises that hold today or later, for each item by itself."""
    to_come, next_costs = books.prices.to_come(), books.prices.next_costs()
    for row in to_come | next_costs:
        for fact in filter(None, [*to_come.get(row, ()), next_costs.get(row)]):
            yield msgspec.structs.asdict(fact) | {
                "item": item_of(row),
                "from": fact.day,
                "to": fact.last_day if fact.last_day < LAST_DAY else None,
                "change": None if fact.change is None else f"{100 * fact.change:.12g}%",
                "min_order": fact.min_order or None,
            }


def _head(order: facts.Order) -> Row:
    return {"number": order.reference, "supplier": order.supplier, "date": order.day}


def _ordered(books: Books) -> Iterator[Row]:
    """List each line as it was sent. What has come of it is empty while all of it is awaited."""
    for account in books.orders.values():
        last_days = {came.place: delivery.day for delivery in account.deliveries for came in delivery.lines}
        awaited = {each.place for each in account.coming}
        for place, line in account.lines.items():
            received = account.received[place]
            came = (
                {"received": received, "received_on": last_days.get(place)} if received or place not in awaited else {}
            )
            yield _head(account.order) | msgspec.structs.asdict(line) | came


def _thrown(books: Books) -> Iterator[Row]:
    """List the waste that the buyer has entered or confirmed."""
    for fact in sorted(books.of_kind(facts.Waste), key=lambda each: each.day):
        for key, units in fact.units.items():
            if key in books.items.rows:
                yield {"date": fact.day, "item": key, "quantity": units}


def _invoiced(books: Books) -> Iterator[Row]:
    """List each payment of an invoice, and what is left of it."""
    for account in books.orders.values():
        for invoice in account.invoices:
            head = _head(account.order) | {"due_on": invoice.due(books.today).day}
            for each in invoice.against:
                if not each.is_credit:
                    yield head | {"amount": each.amount, "paid": each.amount, "paid_on": each.day}
            if owed := invoice.owed(books.today):
                yield head | {"amount": owed}


def export(store: Store, folder: Path, today: int) -> Path:
    """Write the tables, the orders so far and a copy of the store. Only an earlier export is written over."""
    if (
        folder.is_file()
        or (folder / FILE_NAME).exists()
        or (any(folder.glob("*")) and not (folder / BACKUP_NAME).exists())
    ):
        raise InputError(f"{folder} holds something else than an earlier export; name a new or an empty folder")
    with store.reading() as db:
        snapshot = Snapshot.of(db, today)
    books = snapshot.books
    if not books.items.rows:
        raise InputError("the shop has no items yet; open it, and drop an export of them")
    folder.mkdir(parents=True, exist_ok=True)
    with replacing(folder / BACKUP_NAME) as scratch:
        store.copy_to(scratch)
    write = _Writer(folder, books.items)
    columns = "number supplier date item location quantity unit_price due_on received received_on"
    write.rows("orders.csv", columns, _ordered(books))
    write.rows("invoices.csv", "number supplier due_on amount paid paid_on", _invoiced(books))
    entries = [
        _head(each.order) | each._asdict() | {"date": each.day} for each in statement_of(books.orders.values(), today)
    ]
    write.rows("statement.csv", "date supplier number what amount", entries)
    thrown = list(_thrown(books))
    waste = write.rows("waste.csv", "date item location quantity", thrown)
    return write_tables(snapshot, folder, waste if thrown else None)
