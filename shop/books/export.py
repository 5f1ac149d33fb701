"""A store as plain tables and a settings file. The page's own results are made from just these."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from msgspec.structs import replace

from ...data.calendar import date_of
from ...errors import InputError
from ...files.settings import Routine, Settings, save_settings
from ...files.writing import replacing
from .snapshot import Snapshot
from .store import buying, imports
from .store.database import FILE_NAME, Store
from .store.entries import name_and_location

SETTINGS_NAME = "shop.toml"
BACKUP_NAME = "backup.sqlite"
_ON_ORDER = ("on_order", "due_on")
_OF_ONE_DAY = ("reserved", "available")
"""The page keeps the first itself, and the second hold only on the day of their export."""
_DAY_COLUMNS = ("date", "from", "to", "expires_on", "due_on", "received_on", "paid_on")


def settings_from(answers: imports.Answers, lacking: Sequence[str], **more: Any) -> Settings:
    """Return the options with which a file of items is read. Without a demand, an item that never sold has none."""
    return Settings(
        columns=answers.columns,
        units=answers.units,
        ignore=tuple(answers.ignore),
        defaults={name: value for name, value in answers.defaults.items() if value and name in lacking}
        | ({"demand": 0} if "demand" in lacking else {}),
        sheet=answers.sheet,
        decimal=answers.decimal,
        **more,
    )


def _as_written(row: dict[str, Any]) -> dict[str, Any]:
    """Turn a row's days into dates, and its item's key into the code and the location."""
    cells = row | {name: date_of(row[name]) for name in _DAY_COLUMNS if row.get(name) is not None}
    if "item" in row:
        cells["item"], cells["location"] = name_and_location(row["item"])
    return cells


class _Writer:
    """Writes tables into a folder. Their cells are read back as they stand, so none gets an apostrophe."""

    def __init__(self, folder: Path, snapshot: Snapshot) -> None:
        self._folder = folder
        self._has_comma = snapshot.items_file.answers.decimal == "comma"
        self._has_stores = any(name_and_location(key)[1] for key in snapshot.items)

    def frame(self, name: str, table: pd.DataFrame) -> str:
        table = table if self._has_stores else table.drop(columns="location", errors="ignore")
        with replacing(self._folder / name) as scratch:
            marks = {"sep": ";", "decimal": ","} if self._has_comma else {}
            table.to_csv(scratch, index=False, encoding="utf-8-sig", float_format="%.12g", **marks)
        return str(self._folder / name)

    def rows(self, name: str, columns: str, rows: Iterable[dict[str, Any]]) -> str:
        """Write some columns of rows that are as the store has them."""
        return self.frame(name, pd.DataFrame([_as_written(row) for row in rows], columns=columns.split()))

    def content(self, name: str, content: bytes) -> str:
        with replacing(self._folder / name) as scratch:
            scratch.write_bytes(content)
        return str(self._folder / name)


def write_tables(snapshot: Snapshot, folder: Path) -> Path:
    """Write all that an order is made from, and return the path of the settings."""
    write = _Writer(folder, snapshot)
    file = snapshot.items_file
    details = snapshot.details
    stock = [
        {"item": key, "quantity": batch.units, "expires_on": batch.expires_on}
        for key, ledger in snapshot.ledgers.items()
        for batch in ledger.batches
    ]
    coming = [line._asdict() for line in snapshot.lines if line.received is None]
    changes = [each._asdict() | {"column": each.name} for each in snapshot.changes]
    events = [
        each._asdict() | {"from": each.first_day, "to": each.last_day, "event": each.name} for each in snapshot.events
    ]
    routine = Routine(
        items=write.content(f"items{Path(file.name).suffix.lower()[:6]}", snapshot.items_content),
        stock=write.rows("stock.csv", "item location quantity expires_on", stock),
        open_orders=write.rows("open-orders.csv", "item location quantity due_on", coming),
        plan=write.content("plan.json", snapshot.plan) if snapshot.plan else None,
        cash=snapshot.balance(),
        credit_line=snapshot.cash.credit_line if snapshot.cash else None,
        payments=write.rows("payments.csv", "date amount every what", _payments(snapshot)) if snapshot.cash else None,
        buyer=details.get("buyer") or None,
        address=details.get("address") or None,
        currency=details.get("currency") or None,
    )
    settings = settings_from(
        _without_outdated_columns(snapshot),
        file.reading.lacking,
        sales=_write_sales(snapshot, write) or None,
        changes=write.rows("changes.csv", "item location supplier column value", changes) if changes else None,
        events=write.rows("events.csv", "from to event item location supplier change", events) if events else None,
        country=details.get("country") or None,
        routine=routine,
    )
    save_settings(settings, folder / SETTINGS_NAME)
    return folder / SETTINGS_NAME


def _without_outdated_columns(snapshot: Snapshot) -> imports.Answers:
    file = snapshot.items_file
    answers = file.answers
    outdated = _ON_ORDER + _OF_ONE_DAY * (file.day != snapshot.today)
    return replace(
        answers,
        columns={name: header for name, header in answers.columns.items() if name not in outdated},
        units={name: unit for name, unit in answers.units.items() if name not in outdated},
        ignore=answers.ignore + [column.header for column in file.reading.columns if column.meaning in outdated],
    )


def _write_sales(snapshot: Snapshot, write: _Writer) -> list[str]:
    names, locations = np.array([name_and_location(key) for key in snapshot.items], dtype=object).T
    paths = []
    for number, rows in enumerate(snapshot.sales.tables(), 1):
        days, places = np.unique(rows.days, return_inverse=True)
        dates = np.array([str(date_of(day)) for day in days.tolist()], dtype=object)[places]
        units = rows.units if (rows.units % 1).any() else rows.units.astype(np.int64)
        table = pd.DataFrame(
            {"date": dates, "item": names[rows.items], "location": locations[rows.items], "quantity": units}
        )
        paths.append(write.frame(f"sales-{number}.csv", table))
    return paths


def _payments(snapshot: Snapshot) -> list[dict[str, Any]]:
    """List the other payments that are still to come, and the unpaid invoices. One that is overdue counts today."""
    today = snapshot.today
    rows = [
        {"date": each.day, "amount": each.amount, "every": each.every, "what": each.purpose}
        for each in snapshot.payments
        if each.every or each.day >= today
    ]
    for invoice in snapshot.invoices:
        if invoice.paid is None:
            due = invoice.due(today)
            rows.append({"date": max(due.day, today), "amount": due.amount, "what": f"Order {invoice.order.number}"})
    return rows


def _head(order: buying.Order) -> dict[str, Any]:
    return {"number": order.number, "supplier": order.supplier, "date": order.day}


def export(store: Store, folder: Path, today: int) -> Path:
    """Write the tables, the orders so far and a copy of the store. Only an earlier export is written over."""
    if (
        folder.is_file()
        or (folder / FILE_NAME).exists()
        or (any(folder.glob("*")) and not (folder / BACKUP_NAME).exists())
    ):
        raise InputError(f"{folder} holds something else than an earlier export; name a new or an empty folder")
    with store.reading() as db:
        snapshot = Snapshot(db, today)
        heads = {order.id: _head(order) for order in buying.orders(db)}
        lines = buying.lines(db)
    folder.mkdir(parents=True, exist_ok=True)
    with replacing(folder / BACKUP_NAME) as scratch:
        store.copy_to(scratch)
    write = _Writer(folder, snapshot)
    ordered = [heads[line.order_id] | line._asdict() for line in lines]
    write.rows(
        "orders.csv", "number supplier date item location quantity unit_price due_on received received_on", ordered
    )
    invoiced = []
    for invoice in snapshot.invoices:
        due = invoice.due(today)
        invoiced.append(_head(invoice.order) | invoice._asdict() | {"due_on": due.day, "amount": due.amount})
    write.rows("invoices.csv", "number supplier due_on amount paid paid_on", invoiced)
    return write_tables(snapshot, folder)
