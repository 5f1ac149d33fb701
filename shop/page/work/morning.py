"""The jobs that every order needs: the first plan, and a morning."""

import dataclasses
import functools
import math
import re
from typing import Any

import numpy as np
import pandas as pd
from msgspec.structs import replace

from ....data.catalogue import Catalogue
from ....data.columns import KNOWN
from ....data.purchasing.offer import Offer
from ....data.text.figures import amount
from ....data.text.messages import count, first_few
from ....runners.planning.plan import plan_catalogue
from ...books.books import Books
from ...books.cells import UNREADABLE
from ...books.export import Snapshot
from ...books.items import item_key
from ...books.store import results
from ...calendars import ShopCalendar
from ...cash_plan.order import decide_within_cash
from ...labels import with_labels
from ...ordering.attention import Matter, remarks_if_not_ordered
from ...ordering.effects import Buying, LineFacts
from ...ordering.line import Line
from ...ordering.order import Today, decide_today
from ...ordering.report.slips import supplier_title
from ...ordering.tables import Order
from ...reading import Job
from ...saved_plan.decisions import SavedPlan
from ...saved_plan.keeping import Keeping, Kept
from .outcomes import ItemToday, Made, Morning, MorningMade, Remark, SupplierToday, last_orders
from .task import Task
from .wording import plain

_PAST_DAYS = 56
_DAYS_A_MISS_IS_TOLD = 7
_MOST_CHECKED_AT_ONCE = 100
"""The cash of more items would keep the order waiting."""
_SAID_OTHERWISE = ("kept plan", "no credit line", "stale records", "unclear tax")
"""The page tells of these in its own way."""
_ALWAYS_PRESSING = (Matter.LEFT_OUT, Matter.COUNT, Matter.UNUSUAL)


def plan_of(task: Task, job: Job, old: SavedPlan | None) -> Kept:
    """Plan as `termlot plan --save-plan` does, and review an `old` plan."""
    make = functools.partial(plan_catalogue, job.items, job.limits, task.running)
    return Keeping(old, task.folder / "new-plan.json").plan(job.items, job.limits, task.running, make)


def make_plan(task: Task) -> Made:
    snapshot = task.snapshot()
    return Made("plan", plan_of(task, task.read(snapshot), None).kept, task.today, snapshot.books.step)


def make_morning(task: Task) -> MorningMade:
    """Decide today's order. That of a large shop does not wait for its cash, which the weeks ahead then see to."""
    snapshot = task.snapshot()
    job = task.read(snapshot)
    task.progress("Working out the order", 0, 0)
    decide = functools.partial(decide_today, needs_all=False) if awaits_cash(snapshot) else decide_within_cash
    joining = rows_sent_today(job.items, snapshot.books)
    today = decide(job.items, task.today, job.settings, job.limits, task.running, joining=joining)
    return morning_of(task, snapshot, job, today, awaits_cash(snapshot))


def awaits_cash(snapshot: Snapshot) -> bool:
    books = snapshot.books
    return (
        bool(books.cash) and books.setting("credit line") is not None and len(books.items.rows) > _MOST_CHECKED_AT_ONCE
    )


def morning_of(task: Task, snapshot: Snapshot, job: Job, today: Today, awaits_cash: bool) -> MorningMade:
    books = snapshot.books
    sent_on = last_orders(books)
    order = today.order()
    sales = books.sales
    rows = _records(order.items)
    morning = Morning(
        items=_items(books, today, rows),
        suppliers=_suppliers(books, today, order, rows),
        attention=_attention(books, today, order, rows, sent_on),
        warnings=_warnings(books, job),
        sales_end=sales.end or None,
        missing_days=sales.missing_days(task.today - 14),
        unclear_tax=sorted({each.facts["column"] for each in job.items.notices if each.code == "unclear tax"}),
        awaits_cash=awaits_cash,
    )
    with task.store.reading() as db:
        if before := results.get(db, "morning", Morning):
            _note_missed_days(morning, task.today, before, sent_on)
    return MorningMade(
        Made("morning", morning, task.today, books.step), _plan_in_force(snapshot, today), snapshot.plan_stamp
    )


def rows_sent_today(items: Catalogue, books: Books) -> set[int]:
    """Return the rows of the suppliers that have had an order today."""
    titles = {title for title, day in last_orders(books).items() if day == books.today}
    return {
        row
        for row in range(len(items))
        if supplier_title({"supplier": items.cell("supplier", row), "location": items.location_of(row)}) in titles
    }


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


def _items(books: Books, today: Today, rows: list[dict[Any, Any]]) -> dict[str, ItemToday]:
    """Return each article, by the row that it is ordered from."""
    first = today.day - _PAST_DAYS
    recorded = range(books.sales.first, books.sales.end)
    is_known = [day in recorded for day in range(first, today.day)]
    items: dict[str, ItemToday] = {}
    for number, row in enumerate(rows):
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
            reason=plain(row["reason"]) if line else _why_idle(today, number),
            quantity=row["order_now"] or 0.0,
            on_hand=row["on_hand"],
            on_order=row["on_order"] or 0.0,
            next_order=_day(row["next_order_date"]),
            runs_out_on=_day(row["runs_out_on"]),
            plan_words=_plan_words(line) if line else "",
            sold=[round(units, 2) if known else None for units, known in zip(sold, is_known, strict=True)],
            stock=ledger.column("closing", first)[:-1].round(2).tolist() if ledger else [],
            facts=LineFacts.of(line, row.get("supplier_item")) if line else None,
            expired=ledger.expired if ledger else 0.0,
        )
    return items


def in_plain_words(message: str) -> str:
    """Leave out the rows and the columns' names of the tables that the shop is exported to, which no buyer has seen."""
    text = re.sub(
        r"(?i)\brow \d+, |\b(items|stock|events|payments|open-orders|sales-\d+)\.csv[:,] ", "", plain(message)
    )
    text = re.sub(r"\bsales-\d+\.csv", "your sales", text)
    unread = "it could not be read from your list. Enter it on the item's page"
    text = re.sub(rf"'{re.escape(UNREADABLE)}'[^;.]*", unread, text)
    return plain(re.sub(r"\w+_\w+", lambda name: name[0].replace("_", " ") if name[0] in KNOWN else name[0], text))


def _why_idle(today: Today, row: int) -> str:
    if row in today.shop.plans.discontinued:
        return "It is marked as no longer ordered."
    return in_plain_words(today.morning.idle[row].reason)


def _attention(
    books: Books, today: Today, order: Order, rows: list[dict[Any, Any]], sent_on: dict[str, int]
) -> list[Remark]:
    """Return the remarks. Where today's order is sent, the risk is that of what it had, and not of the proposal."""
    lines = {_key(books, rows[number]): (rows[number], line) for number, line in today.morning.lines.items()}
    unsent = {
        key: (row, line)
        for key, (row, line) in lines.items()
        if line.quantity and sent_on.get(supplier_title(row)) == today.day
    }
    remarks = [
        Remark(key, row["label"], each.matter, plain(f"{each.message}; today's order had too little of it"), True)
        for key, (row, line) in unsent.items()
        for each in remarks_if_not_ordered(line)
    ]
    for row in _records(order.attention):
        key, matter = _key(books, row), row["matter"]
        if key not in unsent or matter not in (Matter.RUNS_OUT, Matter.UNUSUAL):
            is_pressing = key in lines and _is_pressing(lines[key][1], matter, _day(row["date"]) or today.day)
            remarks.append(Remark(key, row["label"], matter, plain(row["message"]), is_pressing))
    return remarks


def _is_pressing(line: Line, matter: str, day: int) -> bool:
    article = line.article
    if matter == Matter.RUNS_OUT:
        return line.was_cut or day < article.calendar.arrival(article.today + 1)
    return matter in _ALWAYS_PRESSING or (matter == Matter.EXPIRES and day <= article.today + 1)


def _note_missed_days(morning: Morning, today: int, before: results.Stored[Morning], sent_on: dict[str, int]) -> None:
    """Mark the suppliers that were sent nothing on a day on which an earlier morning had an order due."""
    then = before.stamp.day
    was_proposed = {item.supplier for item in before.content.items.values() if item.quantity}
    is_proposed = {item.supplier for item in morning.items.values() if item.quantity}
    for title, supplier in morning.suppliers.items():
        if old := before.content.suppliers.get(title):
            is_estimate = not old.has_rhythm and title not in is_proposed
            is_recent = then == today or (old.missed_on or 0) >= today - _DAYS_A_MISS_IS_TOLD
            days = [is_recent and old.missed_on, title in was_proposed and then, not is_estimate and old.next_order]
            supplier.missed_on = next((day for day in days if day and sent_on.get(title, 0) < day < today), None)


def _warnings(books: Books, job: Job) -> list[str]:
    """Return what the page does not say in its own way."""
    has_demand = any("demand" in cells for cells in books.items.rows.values())
    texts: list[str] = []
    for notice in job.items.notices:
        if notice.code == "no records" and not has_demand:
            names = [books.items.label(books.items.key_of(name) or name) for name in notice.facts["names"]]
            without = f"nothing is proposed for {count(len(names), 'item')} without sales so far: {first_few(names)}"
            texts.append(f"{without}. Any item can be added to an order by hand")
        elif notice.warning and notice.code not in _SAID_OTHERWISE:
            texts.append(notice)
    return list(dict.fromkeys(map(in_plain_words, texts)))


def _plan_words(line: Line) -> str:
    article = line.article
    comes = article.ordering.words()
    target = article.item.fill_target
    aim = f"to serve {target:.0%} of what is asked for" if target else "to earn most, after waste and lost sales"
    return f"{comes}, and sells about {amount(round(article.outlook.usual.mean, 1))} a day. The plan aims {aim}."


def _by_hand(today: Today, calendar: ShopCalendar) -> dict[int, Buying]:
    """Return the rules of the rows without a plan, from those of their cells that can be read. An unknown cost is 0."""
    items, day = today.items, today.day
    cells = items.complete(np.array(list(today.morning.idle), dtype=int))
    cells = dataclasses.replace(cells, unit_cost=np.nan_to_num(cells.unit_cost))
    rules = {}
    for place, row in enumerate(today.morning.idle):
        offer = Offer.of(cells.row(place))
        if row in items.prices and offer.unit_cost:
            offer = items.prices[row].on(day).applied_to(offer)
        delivery = calendar.of(row, day).arrival(day)
        rules[row] = Buying.under(offer, offer.terms.ways[0], day, delivery, items.cell("supplier_item", row))
    return rules


def _suppliers(books: Books, today: Today, order: Order, rows: list[dict[Any, Any]]) -> dict[str, SupplierToday]:
    calendar = ShopCalendar(today.items, np.arange(len(rows)))
    by_hand = _by_hand(today, calendar)
    rows_by_title: dict[str, list[int]] = {}
    for number, row in enumerate(rows):
        rows_by_title.setdefault(supplier_title(row), []).append(number)
    suppliers = {}
    for row in _records(order.orders):
        title = supplier_title(row)
        articles = [
            today.morning.lines[number].article for number in rows_by_title[title] if number in today.morning.lines
        ]
        shared = calendar.supplier.get(rows_by_title[title][0])
        suppliers[title] = SupplierToday(
            title=title,
            name=row["supplier"],
            location=row.get("location"),
            charge=shared.charge if shared else 0.0,
            free_from=shared.free_from if shared and math.isfinite(shared.free_from) else None,
            least_value=shared.least_value if shared else 0.0,
            currency=order._currencies.get(row["supplier"]),
            next_order=_day(row["next_order_date"]),
            reason=plain(row["reason"]) if row["reason"] else "",
            has_rhythm=any(article.ordering.rhythm for article in articles),
            by_hand={
                _key(books, rows[number]): by_hand[number] for number in rows_by_title[title] if number in by_hand
            },
        )
    return suppliers
