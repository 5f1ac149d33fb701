"""A morning as the tables that users get."""

import collections
import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...data.calendar import date_of
from ...data.catalogue import Catalogue
from ...data.checking.two_readings import warn_of_two_readings
from ...data.purchasing.due_days import transfer_day
from ...data.purchasing.invoice import charge_on, dues_of, in_cents
from ...data.statuses import PLANNED
from ...data.stock import Stock
from ...data.suppliers import rows_by_supplier
from ...data.text.messages import first_few
from .attention import Matter, Remark, doubt_reasons, remarks_on_line, remarks_on_stock
from .credit_limit import Dated, dated_by_row
from .decision import Morning
from .line import Line

NO_SUPPLIER = "(no supplier)"
_ITEM_COLUMNS = [
    *("item", "supplier", "order_now", "packs", "value", "delivery_date", "pay_date", "next_order_date", "reason"),
    *(
        "status",
        "runs_out",
        "on_hand",
        "on_order",
        "description",
        "runs_out_on",
        "unit_price",
        "supplier_item",
        "location",
    ),
]
_ORDER_COLUMNS = [
    *("supplier", "lines", "value", "delivery_cost", "discount", "amount", "delivery_date", "pay_date", "payment"),
    *("next_order_date", "reason", "location", "transfer_by"),
]
_ATTENTION_COLUMNS = ["item", "description", "supplier", "location", "matter", "date", "message"]
_TOLD_IN_REASONS = (Matter.RUNS_OUT, Matter.EXPIRED, Matter.OVERDUE, Matter.COUNT)
_WARNINGS = {
    Matter.EXPIRED: "expired stock counts as 0",
    Matter.OVERDUE: "orders are overdue",
    Matter.STOPPED: "not ordered, since deliveries have stopped for over a year",
    Matter.NOT_ORDERED: "not ordered, after far longer without a sale than ever before",
    Matter.BLOCKED: "not ordered, since even the least order is too large",
    Matter.FEW_RECORDS: "under four weeks of records, so they are ordered in small steps",
}
_DECIMALS = 9


@dataclass(frozen=True, eq=False)
class Order:
    """What to order on one morning, as `order` returns it.

    Attributes
    ----------
    date : date
        The day of the order.
    items : DataFrame
        For each item: `order_now` in units, its `packs` and `value`, its dates, and the `reason`.
    orders : DataFrame
        For each supplier: the number of `lines`, their `value` without tax, the `amount` to pay with it, and the dates.
        `pay_date` is the supplier's day for the first payment, and `transfer_by` the last bank day on or before it.
    warnings : list of str
        Where the input was used, but perhaps not as it was meant.
    attention : DataFrame
        What needs a person, the most pressing first: `item`, `matter`, `date` and `message`.
    """

    date: datetime.date
    items: pd.DataFrame = field(repr=False)
    orders: pd.DataFrame = field(repr=False)
    warnings: list[str] = field(repr=False)
    attention: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)
    _currencies: dict[str, str] = field(repr=False, default_factory=dict)
    """By supplier, the currency that its items' prices name."""
    _for_slips: list[dict[str, Any]] = field(repr=False, default_factory=list)
    """For each row of `orders`: its `transfers` in words, each by its bank day, and whether it `has_tax`."""

    def _repr_html_(self) -> str:
        return "".join(table.to_html(index=False, max_rows=60) for table in (self.attention, self.orders, self.items))


class OrderTables:
    """Makes the `Order` of a morning."""

    def __init__(self, items: Catalogue, today: int, stocks: Sequence[Stock], morning: Morning) -> None:
        self.items = items
        self.today = today
        self.stocks = stocks
        self.morning = morning
        self.names = items.names
        self.group_names = {row: name for name, rows in rows_by_supplier(items).items() for row in rows}

    def order(self, rows: list[int]) -> Order:
        """Return the order of some rows."""
        item_rows = []
        attention: list[dict[str, Any]] = []
        for row in rows:
            line = self.morning.lines.get(row)
            runs_out_on = line.runs_out_on() if line else None
            remarks = self._remarks(row, runs_out_on)
            names = self._names_of(row)
            item_rows.append(names | self._item_cells(row, runs_out_on, remarks))
            attention += [
                names | {"matter": str(each.matter), "date": _date(each.day), "message": each.message}
                for each in remarks
            ]
        attention.sort(key=lambda cells: (list(Matter).index(cells["matter"]), cells["date"] or datetime.date.max))

        warn_of_two_readings(self.items, {row: line.delivery for row, line in self.morning.lines.items()})
        supplier_rows = self._supplier_rows(rows)
        warnings = [notice.text for notice in self.items.notices if notice.warning]
        return Order(
            date=date_of(self.today),
            items=self._frame(item_rows, _ITEM_COLUMNS),
            orders=self._frame(supplier_rows, _ORDER_COLUMNS),
            warnings=warnings + attention_warnings(attention),
            attention=self._frame(attention, _ATTENTION_COLUMNS),
            _currencies=self._currencies(rows),
            _for_slips=[{name: cells[name] for name in ("transfers", "has_tax")} for cells in supplier_rows],
        )

    def _frame(self, rows: list[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
        """Make a table, without the columns of names that the items do not have."""
        absent = {"description", "supplier_item"} - self.items.values.keys()
        if self.items.locations is None:
            absent.add("location")
        return pd.DataFrame(rows, columns=[name for name in columns if name not in absent])

    def _names_of(self, row: int) -> dict[str, Any]:
        items = self.items
        location = items.location_of(row)
        supplier = self.group_names.get(row, NO_SUPPLIER)
        return {
            "item": self.names[row],
            "description": items.cell("description", row),
            "supplier": supplier.removesuffix(f" ({location})") if location else supplier,
            "supplier_item": items.cell("supplier_item", row),
            "location": location,
        }

    def _remarks(self, row: int, runs_out_on: int | None) -> list[Remark]:
        line = self.morning.lines.get(row)
        if line is None:
            idle = self.morning.idle[row]
            return [Remark(idle.matter, idle.reason)] if idle.matter else []
        if line.stands_in_for is not None:  # its article's own line tells of the stock
            return []
        customers_wait = bool(line.article.item.rules.waiting)
        return [*remarks_on_line(line, runs_out_on), *remarks_on_stock(self.stocks[row], self.today, customers_wait)]

    def _item_cells(self, row: int, runs_out_on: int | None, remarks: list[Remark]) -> dict[str, Any]:
        stock = self.stocks[row]
        cells: dict[str, Any] = {
            "on_hand": stock.on_hand,
            "on_order": float(stock.on_order),
            "runs_out": runs_out_on is not None,
            "runs_out_on": _date(runs_out_on),
        }
        line = self.morning.lines.get(row)
        if line is None:
            idle = self.morning.idle[row]
            nothing = {"order_now": 0.0, "packs": 0.0, "value": 0.0} if idle.status in PLANNED else {}
            return cells | nothing | {"status": idle.status, "reason": idle.reason}

        told = [each.message for each in remarks if each.matter in _TOLD_IN_REASONS]
        told += doubt_reasons(line)
        cells |= {
            "status": line.article.status,
            "order_now": round(line.quantity, _DECIMALS),
            "packs": round(line.quantity / line.article.item.rules.pack, _DECIMALS),
            "value": in_cents(line.value),
            "next_order_date": _date(line.announced_order),
            "reason": "; ".join(line.reasons + told),
        }
        if line.quantity:
            cells["delivery_date"] = _date(line.delivery)
            cells["pay_date"] = _date(line.purchase.option.first_day)
            cells["unit_price"] = round(line.value / line.quantity, _DECIMALS)
        return cells

    def _supplier_rows(self, rows: list[int]) -> list[dict[str, Any]]:
        rows_by_name = collections.defaultdict(list)
        for row in rows:
            rows_by_name[self.group_names.get(row), self.items.location_of(row)].append(row)
        supplier_rows = []
        within_limits = dated_by_row(self.items, self.morning.accounts, self.morning.lines)
        for (name, _), own_rows in rows_by_name.items():
            lines = [self.morning.lines[row] for row in own_rows if row in self.morning.lines]
            cells = _supplier_cells(
                lines,
                self.morning.remarks.get(name or ""),
                self.items.country,
                self.today,
                within_limits.get(own_rows[0]),
            )
            supplier_rows.append(self._names_of(own_rows[0]) | cells)
        return supplier_rows

    def _currencies(self, rows: list[int]) -> dict[str, str]:
        currencies: dict[str, str] = {}
        for column in ("supplier", "currency", "unit_cost"):  # the last counts most
            if column in self.items.currency:
                marks = self.items.currency[column]
                currencies |= {self._names_of(row)["supplier"]: marks[row] for row in rows if marks[row]}
        return currencies


def _date(day: int | None) -> datetime.date | None:
    return None if day is None else date_of(day)


def _supplier_cells(
    lines: list[Line], remark: str | None, country: str | None, today: int, limited: Dated | None
) -> dict[str, Any]:
    """Sum up one supplier's lines. Under a credit limit, their payments are `limited`."""
    ordered = [line for line in lines if line.quantity]
    supplier = lines[0].article.supplier if lines else None
    charge, free_from = (supplier.charge, supplier.free_from) if supplier else (0.0, math.inf)
    due, earlier, limit_words = limited or Dated(
        dues_of([line.purchase for line in ordered], charge, free_from), [], ""
    )
    of_earlier = [f"{each.words(transfer_day(each.day, today, country))}, on earlier invoices" for each in earlier]
    deliveries: dict[int, float] = collections.defaultdict(float)
    for line in ordered:
        deliveries[line.delivery] += in_cents(line.value)
    bank_days = [transfer_day(each.day, today, country) for each in due]
    return {
        "lines": len(ordered),
        "value": in_cents(sum(in_cents(line.value) for line in ordered)),
        "delivery_cost": in_cents(sum(charge_on(value, charge, free_from) for value in deliveries.values())),
        "discount": max((each.discount for each in due), default=0.0),
        "amount": in_cents(sum(each.amount for each in due)),
        "delivery_date": _date(min(deliveries, default=None)),
        "pay_date": _date(due[0].day if due else None),
        "payment": "; ".join([*map(str, due), *(f"{each}, on earlier invoices" for each in earlier)]),
        "transfer_by": _date(bank_days[0] if due else None),
        "has_tax": any(line.purchase.tax_rate for line in ordered),
        "transfers": "; ".join([*(each.words(day) for each, day in zip(due, bank_days, strict=True)), *of_earlier]),
        "next_order_date": _date(min(filter(None, (line.announced_order for line in lines)), default=None)),
        "reason": "; ".join(filter(None, [remark or _usual_reason(lines, ordered), limit_words])),
    }


def _usual_reason(lines: list[Line], ordered: list[Line]) -> str:
    if not lines:
        return "no item can be ordered"
    if ordered:
        is_extra = any(line.is_extra for line in ordered) and not any(line.is_due for line in ordered)
        return "an extra delivery" if is_extra else ""
    if any(line.left_out for line in lines):
        return "left out for want of money"
    ordering = min(lines, key=lambda line: line.next_order).article.ordering
    is_estimate = not ordering.rhythm and not ordering.steady
    return "nothing is due today; the next day is an estimate" if is_estimate else "nothing is due today"


def attention_warnings(attention: list[dict[str, Any]]) -> list[str]:
    """Name the items of which something was not taken as it was given."""
    warnings = []
    for matter, words in _WARNINGS.items():
        names = [cells["item"] for cells in attention if cells["matter"] == matter]
        if names:
            warnings.append(f"{words}: {first_few(list(dict.fromkeys(names)), 20)}")
    return warnings
