"""Orders that were sent, what came of them, and their invoices."""

import collections
import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import msgspec

from ....data.purchasing.invoice import HALF_A_CENT, Due, Purchase, after_lapsing, dues_of, in_cents
from ...ordering.effects import Paying
from .database import Db, insert
from .entries import next_step
from .imports import Import, Listed

FROM_EXPORT = "from your export"


class Order(NamedTuple):
    number: str
    supplier: str
    location: str | None
    day: int
    charge: float = 0.0
    currency: str | None = None
    import_id: int | None = None
    step: int = 0
    id: int | None = None

    @property
    def title(self) -> str:
        return f"{self.supplier} ({self.location})" if self.location else self.supplier


class Line(NamedTuple):
    """It is open until something, or 0, has been `received`. `paying` is JSON, or None where no invoice is kept."""

    item: str
    description: str | None
    supplier_item: str | None
    quantity: float
    pack: float
    unit_price: float
    paying: str | None
    due_on: int
    received: float | None = None
    received_on: int | None = None
    received_step: int | None = None
    expires_on: int | None = None
    order_id: int | None = None
    id: int | None = None


class Invoice(NamedTuple):
    """One payment of an order. `dues` has it as planned, and then as it is once each discount has lapsed."""

    id: int
    order: Order
    dues: list[Due]
    paid: float | None
    paid_on: int | None
    paid_step: int | None

    def due(self, today: int) -> Due:
        return next((each for each in self.dues if each.day >= today), self.dues[-1])


def orders(db: Db, condition: str = "1", *values: object) -> list[Order]:
    return [Order(**row) for row in db.execute(f"SELECT * FROM orders WHERE {condition} ORDER BY id", values)]


def lines(db: Db, condition: str = "1", *values: object) -> list[Line]:
    return [Line(**row) for row in db.execute(f"SELECT * FROM lines WHERE {condition} ORDER BY id", values)]


def invoices(db: Db, condition: str = "1", *values: object) -> list[Invoice]:
    its_orders = orders(db, f"id IN (SELECT order_id FROM invoices WHERE {condition})", *values)
    by_id = {order.id: order for order in its_orders}
    query = f"SELECT id, order_id, dues, paid, paid_on, paid_step FROM invoices WHERE {condition} ORDER BY id"
    return [
        Invoice(number, by_id[order_id], [Due(*each) for each in json.loads(dues)], *payment)
        for number, order_id, dues, *payment in db.execute(query, values)
    ]


def place(db: Db, order: Order, its_lines: Iterable[Line]) -> int:
    """Keep a new order, and return its id. A second one of a day gets a number of its own."""
    earlier = len(orders(db, "number GLOB ? AND import_id IS NULL", order.number + "*"))
    number = f"{order.number}-{earlier + 1}" if earlier else order.number
    order_id = insert(db, "orders", order._replace(number=number, step=next_step(db)))
    for line in its_lines:
        insert(db, "lines", line._replace(order_id=order_id))
    _write_invoices(db, order_id)
    return order_id


def place_from_export(db: Db, file: Import, items: list[Listed]) -> None:
    """Keep as orders what a file of items has on order, beyond what is open here already."""
    known: dict[str, float] = collections.defaultdict(float)
    for line in lines(db, "received IS NULL OR order_id IN (SELECT id FROM orders WHERE import_id = ?)", file.id):
        known[line.item] += line.quantity
    by_supplier = collections.defaultdict(list)
    for item in {each.key: each for each in items if each.on_order > known[each.key]}.values():
        by_supplier[item.supplier or "(no supplier)"].append(
            Line(item.key, item.description, None, item.on_order - known[item.key], 1, 0, None, item.due_on)
        )
    for supplier, its_lines in by_supplier.items():
        place(db, Order(FROM_EXPORT, supplier, None, file.day, import_id=file.id), its_lines)


def withdraw(db: Db, order_id: int) -> None:
    db.execute("DELETE FROM orders WHERE id = ?", [order_id])
    next_step(db)


class Receipt(NamedTuple):
    units: float
    expires_on: int | None = None


def receive(db: Db, order_id: int, day: int, receipts: Mapping[int | None, Receipt], rest_due_on: int | None) -> None:
    """Tick off some lines by their ids. What is missing of them stays on order, if it has a day."""
    step = next_step(db)
    for line in lines(db, "order_id = ? AND received IS NULL", order_id):
        if line.id not in receipts:
            continue
        units, expires_on = receipts[line.id]
        quantity = line.quantity
        if rest_due_on is not None and units < quantity:
            insert(db, "lines", line._replace(quantity=quantity - units, due_on=rest_due_on, id=None))
            quantity = units
        db.execute(
            "UPDATE lines SET (quantity, received, received_on, received_step, expires_on) = (?,?,?,?,?) WHERE id = ?",
            [quantity, units, day, step, expires_on, line.id],
        )
    _write_invoices(db, order_id)


def reopen(db: Db, order_id: int) -> None:
    """Take back all that was ticked off."""
    db.execute("DELETE FROM lines WHERE order_id = ? AND quantity = 0", [order_id])
    db.execute(
        "UPDATE lines SET received = NULL, received_on = NULL, received_step = NULL, expires_on = NULL "
        "WHERE order_id = ?",
        [order_id],
    )
    next_step(db)
    _write_invoices(db, order_id)


def pay(db: Db, invoice: Invoice, amount: float | None, day: int | None) -> None:
    """Mark an invoice as paid, or with None as unpaid again."""
    db.execute(
        "UPDATE invoices SET paid = ?, paid_on = ?, paid_step = ? WHERE id = ?",
        [amount, day, next_step(db), invoice.id],
    )


def purchases_of(order: Order, its_lines: Iterable[Line]) -> list[Purchase]:
    """Return what came, and what is still to come."""
    purchases = []
    for line in its_lines:
        units = line.quantity if line.received is None else line.received
        if units and line.paying:
            paying = msgspec.json.decode(line.paying, type=Paying)
            purchases.append(paying.purchase(units * line.unit_price, order.day, line.received_on or line.due_on))
    return purchases


def _write_invoices(db: Db, order_id: int) -> None:
    """Work out again what is unpaid of an order. What has been paid counts against its earliest payments."""
    (order,) = orders(db, "id = ?", order_id)
    purchases = purchases_of(order, lines(db, "order_id = ?", order_id))
    db.execute("DELETE FROM invoices WHERE order_id = ? AND paid IS NULL", [order_id])
    settled = sum(each.dues[0].amount for each in invoices(db, "order_id = ?", order_id))
    for due in dues_of(purchases, order.charge):
        share = 1 - min(settled / due.amount, 1) if due.amount else 0
        settled = max(settled - due.amount, 0)
        if share * due.amount >= HALF_A_CENT:
            dues = [
                (each.day, in_cents(share * each.amount), each.discount)
                for each in [due, *after_lapsing(due, purchases)]
            ]
            db.execute("INSERT INTO invoices (order_id, dues) VALUES (?, ?)", [order_id, json.dumps(dues)])


def drafts(db: Db, day: int) -> dict[str, float]:
    """Return the quantities that the buyer has changed on a day, and not sent yet."""
    return dict(map(tuple, db.execute("SELECT item, quantity FROM drafts WHERE day = ?", [day])))


def put_drafts(db: Db, day: int, quantities: Mapping[str, float | None]) -> None:
    db.execute("DELETE FROM drafts WHERE day < ?", [day])
    db.executemany("DELETE FROM drafts WHERE day = ? AND item = ?", [(day, item) for item in quantities])
    db.executemany(
        "INSERT INTO drafts VALUES (?, ?, ?)", [(day, *pair) for pair in quantities.items() if pair[1] is not None]
    )


def put_proposals(db: Db, day: int, quantities: Mapping[str, float]) -> None:
    db.executemany("DELETE FROM proposals WHERE day = ? AND item = ?", [(day, item) for item in quantities])
    db.executemany("INSERT INTO proposals VALUES (?, ?, ?)", [(day, *pair) for pair in quantities.items() if pair[1]])
