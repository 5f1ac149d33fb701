"""The command for every morning: plan, look at the stock, and list what to order from whom."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.catalogue import Catalogue
from ...data.columns import STOCK
from ...data.figures import amount
from ...data.messages import Notice, warn
from ...data.spelling.dates import read_day
from ...data.suppliers import Supplier, find_supplier, suppliers_of
from ...errors import InputError
from ..cases.picking import PLANNED
from ..cases.workers import Progress
from ..limits.kinds import SharedLimit, as_limits
from ..planning.plan import Plan, plan_catalogue
from ..planning.tables import supplier_names
from ..reading import Reading, read_items
from ..suppliers.summary import Deliveries
from .lines import Line, line_of
from .minimum import reach_minimum
from .payments import due_days, payments

NO_SUPPLIER = "(no supplier)"
_STALE_DAYS = 14
_ITEMS = ["item", "supplier", "order_now", "packs", "value", "delivery_date", "pay_date", "next_order_date", "reason"]
_ITEMS += ["status", "runs_out", "on_hand", "on_order", "description"]
_ORDERS = ["supplier", "lines", "value", "delivery_cost", "discount", "amount", "delivery_date", "pay_date", "payment"]
_ORDERS += ["next_order_date", "reason"]


@dataclass(frozen=True, eq=False)
class Order:
    """What to order on a `date`. `items` has a row for each item, and `orders` for each supplier."""

    date: datetime.date
    items: pd.DataFrame = field(repr=False)
    orders: pd.DataFrame = field(repr=False)
    warnings: list[str] = field(repr=False)


def _date(day: int | None) -> datetime.date | None:
    return None if day is None else datetime.date.fromordinal(day)


def _share_delivery(supplier: Supplier, deliveries: Deliveries, lines: list[Line]) -> str:
    """Bring the lines of a supplier that shares deliveries together. Returns what there is to say of its minimum."""
    if not supplier.weekdays and any(line.quantity for line in lines):
        for line in lines:
            line.top_up(deliveries.cycle_days)
    said = []
    for day in sorted({line.delivery for line in lines if line.quantity}):
        together = [line for line in lines if line.delivery == day]
        later = min(line.next_order - line.today for line in together) if supplier.weekdays else 1
        said.append(reach_minimum(supplier, together, later, deliveries.cycle_days))
    return "; ".join(filter(None, said))


def _supplier_row(name: str, lines: list[Line], charge: float, reason: str) -> dict[str, Any]:
    ordered = [line for line in lines if line.quantity]
    due, charges = payments(ordered, charge), charge * len({line.delivery for line in ordered})
    return {
        "supplier": name,
        "lines": len(ordered),
        "value": sum(line.value for line in ordered),
        "delivery_cost": charges,
        "discount": max((each.discount for each in due), default=0.0),
        "amount": round(sum(each.amount for each in due), 2),
        "delivery_date": _date(min((line.delivery for line in ordered), default=None)),
        "pay_date": _date(due[0].day if due else None),
        "payment": "; ".join(map(str, due)),
        "next_order_date": _date(min((line.next_order for line in lines), default=None)),
        "reason": reason or ("" if ordered else "nothing is due today" if lines else "no item can be ordered"),
    }


def _item_row(line: Line) -> dict[str, Any]:
    cells, reasons = line.item.cells, list(line.reasons)
    if cells.on_hand < 0:
        taken = "customers waiting" if line.item.rules.waiting else "0: check the count"
        reasons.append(f"the negative stock ({amount(cells.on_hand)}) is taken as {taken}")
    reasons += ["it is likely to run out before its delivery"] * line.runs_out
    row: dict[str, Any] = {
        "order_now": line.quantity,
        "packs": line.quantity / line.item.rules.pack,
        "value": line.value,
    }
    if line.quantity:
        row |= {"delivery_date": _date(line.delivery), "pay_date": _date(due_days(line)[0][0])}
    return row | {"next_order_date": _date(line.next_order), "reason": "; ".join(reasons), "runs_out": line.runs_out}


def _stock_fault(items: Catalogue, position: int) -> str | None:
    faults = {name: fault for name, fault in items.aside.get(position, {}).items() if name in STOCK}
    if np.isnan(items.values["on_hand"][position]):
        faults.setdefault("on_hand", "is empty, and is needed; write 0 if there is none")
    return "; ".join(f"row {items.rows[position]}, {name}: {fault}" for name, fault in faults.items()) or None


def check_for_order(items: Catalogue, today: int) -> None:
    if "on_hand" not in items.values:
        raise InputError("an order needs the stock: add a column on_hand, or name it with --column on_hand=HEADER")
    ends = [each.end for each in items.sales if each is not None] if items.sales is not None else []
    if ends and today - max(ends) > _STALE_DAYS:
        items.notices.append(
            Notice(f"the sales records end on {_date(max(ends) - 1)}, {today - max(ends)} days earlier")
        )


def order_from(plan: Plan, today: int, rows: Array) -> Order:
    """Today's order for some rows of a plan."""
    items, policies = plan._source.items, plan._source.policies
    names, suppliers = items.names, [name or NO_SUPPLIER for name in supplier_names(items)]
    faults = {i: fault for i in rows.tolist() if policies.planned[i] and (fault := _stock_fault(items, i))}
    usable = np.array([i for i in rows.tolist() if policies.planned[i] and i not in faults], dtype=int)
    cells = items.complete(usable)
    lines = {i: line_of(cells.row(place), policies.row(i), today) for place, i in enumerate(usable.tolist())}

    sharing, deliveries = (
        {each.name: each for each in suppliers_of(items)},
        {each.supplier: each for each in plan._source.deliveries},
    )
    by_supplier: dict[str, list[Line]] = {suppliers[i]: [] for i in rows.tolist()}
    for i, line in lines.items():
        by_supplier[suppliers[i]].append(line)
    orders = []
    for name, own in by_supplier.items():
        reason = _share_delivery(sharing[name], deliveries[name], own) if name in deliveries else ""
        orders.append(_supplier_row(name, own, sharing[name].charge if name in deliveries else 0.0, reason))

    table, stock = [], {name: items.number(name) for name in STOCK}
    for i in rows.tolist():
        row = {"item": names[i], "supplier": suppliers[i], "status": "invalid" if i in faults else policies.status[i]}
        row |= {"reason": faults.get(i, policies.message[i]), "runs_out": False} | {
            name: stock[name][i] for name in STOCK
        }
        row |= {"order_now": 0.0, "packs": 0.0, "value": 0.0} if row["status"] in PLANNED else {}
        row["description"] = items.values["description"][i] if "description" in items.values else None
        table.append(row | (_item_row(lines[i]) if i in lines else {}))
    frame = pd.DataFrame(table, columns=_ITEMS[: len(_ITEMS) - ("description" not in items.values)])
    warnings = [notice.text for notice in items.notices if notice.warning]
    return Order(datetime.date.fromordinal(today), frame, pd.DataFrame(orders, columns=_ORDERS), warnings)


def order_catalogue(
    items: Catalogue,
    today: int,
    supplier: str | None = None,
    limits: Sequence[SharedLimit] = (),
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Order:
    """Without shared limits, one supplier's items are all that must be planned."""
    check_for_order(items, today)
    rows = np.arange(len(items)) if supplier is None else find_supplier(items, supplier)[1]
    if supplier is not None and not limits:
        items, rows = replace(items.take(rows), notices=items.notices), np.arange(len(rows))
    return order_from(
        plan_catalogue(items, limits, workers, scheduler, progress, with_current_practice=False), today, rows
    )


def day_to_order(date: Any) -> int:
    return datetime.date.today().toordinal() if date is None else read_day(date, "--date")


def order(
    items: Any,
    date: Any = None,
    limits: Any = None,
    *,
    supplier: str | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    **reading: Unpack[Reading],
) -> Order:
    """What to order on a date, by default today, from each item's `on_hand` and `on_order`. Keywords are as in `plan`.

    >>> bolts = {"demand": 1300, "unit_cost": 0.75, "order_cost": 8, "holding_cost": 0.225, "lead_time_days": 7}
    >>> order([bolts | {"on_hand": 20}, bolts | {"on_hand": 90}], "2027-01-04").items["order_now"].tolist()
    [305.0, 0.0]
    """
    catalogue = read_items(items, today := day_to_order(date), **reading)
    made = order_catalogue(catalogue, today, supplier, as_limits(limits, catalogue.notices), workers, scheduler)
    warn(catalogue.notices)
    return made
