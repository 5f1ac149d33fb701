"""The jobs that every order needs: the first plan, and a morning."""

import functools
import math
from typing import Any

import numpy as np
import pandas as pd
from msgspec.structs import replace

from ....data.calendar import weekday_words
from ....data.catalogue import Catalogue
from ....data.text.figures import amount, figure, money
from ....data.text.messages import count, first_few
from ....runners.planning.plan import plan_catalogue
from ...books.books import Books
from ...books.export import Snapshot
from ...books.items import SUPPLIER_COLUMNS, item_key
from ...cash_plan.order import decide_within_cash
from ...labels import with_labels
from ...ordering.attention import Matter
from ...ordering.effects import LineFacts
from ...ordering.line import Line
from ...ordering.order import Today
from ...ordering.report.slips import supplier_title
from ...ordering.tables import Order, attention_warnings
from ...reading import Job
from ...saved_plan.decisions import SavedPlan
from ...saved_plan.keeping import Keeping, Kept
from .outcomes import ItemToday, Made, Morning, MorningMade, Remark, SupplierToday
from .task import Task
from .wording import all_plain, plain

_PAST_DAYS = 56
_SAID_OTHERWISE = ("kept plan", "no credit line", "stale records", Matter.OVERDUE, Matter.EXPIRED)
"""The page tells of these in its own way."""


def plan_of(task: Task, job: Job, old: SavedPlan | None) -> Kept:
    """Plan as `termlot plan --save-plan` does, and review an `old` plan."""
    make = functools.partial(plan_catalogue, job.items, job.limits, task.running)
    return Keeping(old, task.folder / "new-plan.json").plan(job.items, job.limits, task.running, make)


def make_plan(task: Task) -> Made:
    snapshot = task.snapshot()
    return Made("plan", plan_of(task, task.read(snapshot), None).kept, task.today, snapshot.books.step)


def make_morning(task: Task) -> MorningMade:
    snapshot = task.snapshot()
    job = task.read(snapshot)
    task.progress("Working out the order", 0, 0)
    today = decide_within_cash(job.items, task.today, job.settings, job.limits, task.running)
    order = today.order()
    books = snapshot.books
    sales = books.sales
    morning = Morning(
        items=_items(books, today, order),
        suppliers=_suppliers(today, order),
        attention=[
            Remark(_key(books, row), row["label"], row["matter"], plain(row["message"]))
            for row in _records(order.attention)
        ],
        warnings=_warnings(books, job, order),
        sales_end=sales.end or None,
        missing_days=sales.missing_days(task.today - 14),
    )
    return MorningMade(
        Made("morning", morning, task.today, books.step), _plan_in_force(snapshot, today), snapshot.plan_stamp
    )


def _plan_in_force(snapshot: Snapshot, today: Today) -> SavedPlan | None:
    """Return the kept plan with the items that had to be planned this morning, so that the next need not; else None."""
    kept = snapshot.plan
    assert kept
    entries = {(entry.item, entry.location): entry for entry in kept.items}
    in_force = {(entry.item, entry.location): entry for entry in today.shop.plans.on(today.day).values()}
    if all(entries.get(key) == entry for key, entry in in_force.items()):
        return None
    return replace(kept, items=tuple((entries | in_force).values()))


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    table = with_labels(table) if "item" in table else table
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _key(books: Books, row: dict[Any, Any]) -> str:
    return books.items.key_of(row["item"], row.get("location")) or item_key(row["item"], row.get("location"))


def _day(date: Any) -> int | None:
    return date.toordinal() if date else None


def _items(books: Books, today: Today, order: Order) -> dict[str, ItemToday]:
    """Return each article, by the row that it is ordered from."""
    first = today.day - _PAST_DAYS
    recorded = range(books.sales.first, books.sales.end)
    is_known = [day in recorded for day in range(first, today.day)]
    items: dict[str, ItemToday] = {}
    for number, row in enumerate(_records(order.items)):
        key = _key(books, row)
        line = today.morning.lines.get(number)
        if key in items and line is None:
            continue
        ledger = books.all_ledgers.get(key)
        sold = books.sales.of(key, first, today.day).tolist()
        items[key] = ItemToday(
            key=key,
            label=f"{row['label']}, {row['location']}" if row.get("location") else row["label"],
            description=row.get("description"),
            supplier=supplier_title(row),
            supplier_item=row.get("supplier_item"),
            is_planned=row["order_now"] is not None,
            reason=plain(row["reason"]) + _why_so_many(line) if line else plain(today.morning.idle[number].reason),
            quantity=row["order_now"] or 0.0,
            on_hand=row["on_hand"],
            on_order=row["on_order"] or 0.0,
            next_order=_day(row["next_order_date"]),
            runs_out_on=_day(row["runs_out_on"]),
            plan_words=_plan_words(line) if line else "",
            sold=[round(units, 2) if known else None for units, known in zip(sold, is_known, strict=True)],
            stock=ledger.column("closing", first)[:-1].round(2).tolist() if ledger else [],
            facts=LineFacts.of(line) if line else None,
            expired=ledger.expired if ledger else 0.0,
        )
    return items


def _why_so_many(line: Line) -> str:
    """Explain a lot, of which the reason only says why it is due."""
    if not line.quantity or line.article.ordering.rhythm:
        return ""
    days = line.quantity / line.article.outlook.usual.mean
    cost = money(line.article.item.cells.order_cost)
    return f" That is about {days:.0f} days' sales, which balances the cost of an order ({cost}) with that of keeping."


def _warnings(books: Books, job: Job, order: Order) -> list[str]:
    """Return what the page does not say in its own way."""
    has_demand = any("demand" in cells for cells in books.items.rows.values())
    texts: list[str] = []
    for notice in job.items.notices:
        if notice.code == "no records" and not has_demand:
            names = notice.facts["names"]
            without = f"{count(len(names), 'item')} without sales records before {order.date}"
            texts.append(f"{without} cannot be ordered yet: {first_few(names)}")
        elif notice.warning and notice.code not in _SAID_OTHERWISE:
            texts.append(notice)
    texts += attention_warnings([row for row in _records(order.attention) if row["matter"] not in _SAID_OTHERWISE])
    return all_plain(texts)


def _plan_words(line: Line) -> str:
    article = line.article
    comes = article.ordering.words()
    target = article.item.fill_target
    aim = f"to serve {target:.0%} of what is asked for" if target else "to earn most, after waste and lost sales"
    return f"{comes}, and sells about {amount(round(article.outlook.usual.mean, 1))} a day. The plan aims {aim}."


def _suppliers(today: Today, order: Order) -> dict[str, SupplierToday]:
    rows_by_title: dict[str, list[int]] = {}
    for number, row in enumerate(_records(order.items)):
        rows_by_title.setdefault(supplier_title(row), []).append(number)
    suppliers = {}
    for row in _records(order.orders):
        title = supplier_title(row)
        articles = [
            today.morning.lines[number].article for number in rows_by_title[title] if number in today.morning.lines
        ]
        shared = articles[0].supplier if articles else None
        rules = [article.ordering.rhythm for article in articles if article.ordering.rhythm]
        weeks = min((rule.weeks for rule in rules), default=1)
        comes = weekday_words(sorted({day for rule in rules for day in rule.weekdays})) if rules else "when needed"
        suppliers[title] = SupplierToday(
            title=title,
            name=row["supplier"],
            location=row.get("location"),
            charge=shared.charge if shared else 0.0,
            least_value=shared.least_value if shared else 0.0,
            currency=order._currencies.get(row["supplier"]),
            next_order=_day(row["next_order_date"]),
            reason=plain(row["reason"]) if row["reason"] else "",
            comes=comes if weeks == 1 else f"{comes}, every {weeks} weeks",
            cells={name: _shared_cell(today.items, name, rows_by_title[title]) for name in SUPPLIER_COLUMNS},
        )
    return suppliers


def _shared_cell(items: Catalogue, name: str, rows: list[int]) -> str:
    """Write what some rows have in a column, or that they differ."""
    cells = set(items.values[name][rows][items.given(name)[rows]].tolist()) if name in items.values else set()
    if len(cells) != 1:
        return "differs by item" if cells else ""
    (cell,) = cells
    if name == "lead_time_days" and items.in_working_days is not None and np.all(items.in_working_days[rows]):
        return f"{math.ceil(cell * 5 / 7 - 1e-9)} working days"
    if name in ("delivery_days", "order_days"):
        return weekday_words(cell)
    return figure(cell) if isinstance(cell, float) else str(cell)
