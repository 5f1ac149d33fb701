"""Today: what needs a person, and each supplier's order, to be changed and sent."""

import collections
import math

from msgspec.structs import replace
from starlette.responses import Response

from ....data.calendar import date_of
from ....data.purchasing.invoice import Due
from ....data.stock import OpenOrder
from ....data.text.figures import figure
from ....data.text.messages import count
from ...books import facts
from ...books.credit import to_pay_early
from ...books.items import OwnItems
from ...books.lessons import SELF_SERVICE, open_lessons, rows_without_picking
from ...books.orders import OrderAccount
from ...books.store import entries, imports
from ...ordering.attention import Matter
from ...ordering.effects import LineFacts
from ...ordering.report.slips import order_number
from ..work.outcomes import Morning, Remark
from . import files, invoices, suppliers
from .drafts import Draft, Drafts, Row, days_to_come
from .forms import FormError
from .pages import Visit, changing, found, go, showing
from .words import TAX_QUESTIONS

_LINES_ON_A_CARD = 30
_CARDS_ON_A_PAGE = 8
_REMARKS_SHOWN = 5
_PRESSING_IN_FULL = 12
_UNLIKELY_TIMES = 10
_DAYS_OF_A_USUAL_ORDER = 14
_ALL_ITEMS = "all"
_ORDER_HELPERS = {"days_to_come": days_to_come, "open_order": OpenOrder}


def show(visit: Visit) -> Response:
    if not visit.books.is_ready or (visit.morning is None and imports.in_states(visit.db, "asking")):
        return files.show_first_run(visit)
    values = {"waiting": files.waiting(visit), "receipts": files.receipts(visit), "stored": visit.morning}
    if visit.morning is None:
        return visit.render("today.html", **values)
    morning = visit.morning.content
    books = visit.books
    drafts = Drafts(visit).all()
    to_send = [each for each in drafts if (each.ordered if each.was_sent else each.proposed)]
    later = [each.supplier for each in drafts if not each.proposed and not each.was_sent]
    remarked = {each.key for each in morning.attention if each.is_pressing}
    return visit.render(
        "today.html",
        **values,
        **_remarks(morning),
        **_ORDER_HELPERS,
        morning=morning,
        unplanned=sum(not item.is_planned for item in morning.items.values()),
        expired=[item for item in morning.items.values() if item.expired >= 0.5],
        missed=[each for each in drafts if each.supplier.missed_on and not each.was_sent],
        cards=visit.paged(to_send, lambda draft: draft.supplier.title, _CARDS_ON_A_PAGE),
        rows_on_card=lambda draft: _rows_on_card(draft, remarked),
        to_send=len(to_send),
        sent=[(each, _sent_today(visit, each)) for each in drafts if each.was_sent],
        later=sorted(later, key=lambda supplier: supplier.next_order or math.inf),
        overdue=[account for account in books.open_orders if account.due_on < visit.today],
        deliveries_due=sum(account.due_on == visit.today for account in books.open_orders),
        over_limit=_over_limit(visit),
        tax_questions={name: TAX_QUESTIONS[name] for name in morning.unclear_tax},
        to_pay=invoices.to_pay(visit),
        proposals=len(suppliers.proposals(visit)),
        lessons=open_lessons(visit.db, books),
        asks_of_picking=books.setting(SELF_SERVICE) is None and bool(rows_without_picking(books.items.rows)),
        details=visit.books.details,
        without_terms=_count_without_terms(books.items),
    )


def _over_limit(visit: Visit) -> dict[str, list[Due]]:
    """Return by a supplier's name what is soon to be paid before its day."""
    books, last = visit.books, visit.today + invoices.DAYS_OF_NOTICE
    owed_to = dict.fromkeys(invoice.order.supplier for invoice in books.open_invoices)
    soon = {own: [due for due in to_pay_early(books, own) if visit.bank_day(due.day) <= last] for own in owed_to}
    return {books.items.supplier_name(own): dues for own, dues in soon.items() if dues}


def _count_without_terms(items: OwnItems) -> int:
    """Count the suppliers of which no item has delivery days or terms."""
    given = ("terms", "delivery_days")
    named = [cells for cells in items.rows.values() if cells.get("supplier")]
    settled = {cells["supplier"] for cells in named if any(map(cells.get, given))}
    settled |= {supplier for supplier, cells in items.suppliers.items() if any(map(cells.get, given))}
    return len({cells["supplier"] for cells in named} - settled)


def _remarks(morning: Morning) -> dict[str, object]:
    """Pick the remarks to show in full. All other pressing ones are named by their matter, and the rest counted."""
    remarks = [each for each in morning.attention if each.matter != Matter.OVERDUE]  # told order by order
    pressing = [each for each in remarks if each.is_pressing]
    others = [each for each in remarks if not each.is_pressing][: max(_REMARKS_SHOWN - len(pressing), 0)]
    named: dict[str, list[Remark]] = collections.defaultdict(list)
    for each in pressing[_PRESSING_IN_FULL:]:
        named[each.matter].append(each)
    can_wait = len(remarks) - len(pressing) - len(others) + len(morning.warnings)
    return {"remarks": pressing[:_PRESSING_IN_FULL] + others, "named": named, "can_wait": can_wait}


def _rows_on_card(draft: Draft, remarked: set[str]) -> list[Row]:
    """Return the first lines of an order, and any other that was changed or needs a look."""
    return [
        row
        for place, row in enumerate(draft.ordered if draft.was_sent else draft.proposed)
        if place < _LINES_ON_A_CARD or row.quantity != row.proposal or row.item.key in remarked
    ]


def _sent_today(visit: Visit, draft: Draft) -> list[OrderAccount]:
    books = visit.books
    sent: list[facts.OfOrder] = [*books.sent_today, *books.of_kind(facts.Addition)]
    accounts = [books.orders[number] for number in sorted({each.order for each in sent if each.day == visit.today})]
    return [account for account in accounts if books.title_of(account.order) == draft.supplier.title]


def show_attention(visit: Visit) -> Response:
    morning: Morning = found(visit.morning).content
    remarks = visit.paged(morning.attention, lambda each: f"{each.label} {each.matter} {each.message}")
    return visit.render("attention.html", remarks=remarks, warnings=morning.warnings)


def _asked_draft(visit: Visit, with_all_items: bool) -> Draft:
    return Drafts(visit).of(visit.asked("supplier"), visit.asked("join"), with_all_items)


def show_order(visit: Visit) -> Response:
    """Show a supplier's items, those that are ordered first; and the other suppliers' if they are looked for."""
    draft = _asked_draft(visit, with_all_items=True)
    shows_all = bool(visit.asked("q")) or visit.asked("only") == _ALL_ITEMS
    rows = [row for row in draft.rows if shows_all or not row.is_foreign or row.quantity or _was_typed(visit, row)]
    rows.sort(key=lambda row: (row.field not in visit.faults, not (row.proposal or row.quantity)))
    at_fault = any(row.field in visit.faults for row in rows)
    paged = visit.paged(rows, None if at_fault else lambda row: row.item.label)  # a search would hide them
    return visit.render(
        "draft.html",
        **_ORDER_HELPERS,
        draft=draft,
        stored=visit.morning,
        rows=paged,
        has_more=len(rows) < len(draft.rows),
    )


def _was_typed(visit: Visit, row: Row) -> bool:
    return bool(visit.form.typed) and visit.form.typed.get(row.field, "0") not in ("", "0")


def _typed_quantities(visit: Visit, draft: Draft) -> list[Row]:
    form = visit.form
    rows = []
    for row in draft.rows:
        name = row.field
        if name not in form.typed:
            rows.append(row)
            continue
        rules = row.rules
        quantity = form.number(name, least=0) if form.text(name) else 0.0
        packs = quantity / rules.pack
        if math.isfinite(packs) and abs(packs - round(packs)) > 1e-6:
            near = " or ".join(figure(round(side(packs) * rules.pack, 9)) for side in (math.floor, math.ceil))
            form.faults[name] = f"It comes in packs of {figure(rules.pack)}: take {near}."
        elif 0 < quantity < rules.least - 1e-9:
            form.faults[name] = f"The least order is {figure(rules.least)}."
        elif rules.most is not None and quantity > rules.most + 1e-9:
            form.faults[name] = f"The largest order is {figure(rules.most)}."
        rows.append(row._replace(quantity=quantity))
    form.check()
    return rows


def _ask_if_far_more(visit: Visit, draft: Draft) -> None:
    for row in draft.ordered:
        if isinstance(row.rules, LineFacts):
            usual = row.proposal or max(round(sum(row.rules.sales[:_DAYS_OF_A_USUAL_ORDER])), row.rules.least)
            if row.quantity >= _UNLIKELY_TIMES * usual:
                basis = "are proposed" if row.proposal else "would last two weeks"
                visit.form.ask(f"{row.item.label}: you order {figure(row.quantity)}, where {figure(usual)} {basis}.")
    visit.form.check()


def change_order(visit: Visit) -> Response:
    """Keep the typed quantities, go back to the proposed ones, or mark the order as sent."""
    draft = _asked_draft(visit, with_all_items=True)
    if not draft.is_open:
        was_sent = "This order has been sent already. " if draft.was_sent else ""
        raise FormError({"": f"{was_sent}Nothing was changed, since today's figures are still being worked out."}, 409)
    visit.form.check_unchanged(draft.state)
    wish = visit.form.text("do")
    if wish == "reset":
        draft.rows = [row._replace(quantity=row.proposal) for row in draft.rows]
    else:
        draft.rows = _typed_quantities(visit, draft)
    changed = {
        row.name: row.quantity if wish != "send" and row.quantity != draft.unchanged(row) else None
        for row in draft.rows
    }
    entries.put_drafts(visit.db, visit.today, changed)
    if wish == "send":
        return go(f"/orders/{_send(visit, draft)}", done="sent")
    if visit.asked("from") == "today":
        return go(visit.here("/", supplier=None, **{"from": None}) + f"#order-{visit.form.text('card')}")
    return go(visit.here())


def _send(visit: Visit, draft: Draft) -> int:
    if not draft.ordered:
        raise FormError({"": "There is nothing in this order, so there is nothing to send."})
    _ask_if_far_more(visit, draft)
    supplier = draft.supplier
    books = visit.books
    lines = [
        facts.Line(
            item=row.item.key,
            code=books.items.code(row.item.key),
            description=row.item.description,
            supplier_item=row.rules.supplier_item,
            quantity=row.quantity,
            pack=row.rules.pack,
            unit_price=row.rules.value_of(row.quantity) / row.quantity,
            paying=row.rules.paying_for(row.quantity),
            due_on=row.rules.delivery,
        )
        for row in draft.ordered
    ]
    if draft.joins:
        return _add_to(visit, draft, draft.joins.order, lines)
    order = facts.Order(
        reference=books.new_reference(order_number(date_of(visit.today), supplier.title)),
        supplier=books.items.supplier_named(supplier.name),
        supplier_name=supplier.name,
        lines=lines,
        location=supplier.location,
        charge=supplier.charge,
        free_from=supplier.free_from,
        currency=supplier.currency or books.currency,
        day=visit.today,
        order=books.next_order_number(),
    )
    visit.record(f"Sent order {order.reference} to {supplier.title}", order)
    return order.order


def _add_to(visit: Visit, draft: Draft, order: facts.Order, lines: list[facts.Line]) -> int:
    """Add lines under the day that their delivery was ordered for, which is charged once even if it was put off."""
    as_ordered = [replace(line, due_on=draft.joined[line.due_on].line.due_on) for line in lines]
    addition = facts.Addition(as_ordered, visit.books.next_place(order), day=visit.today, order=order.order)
    put_off: dict[int, int | None] = {
        place: line.due_on
        for place, line, first in zip(addition.places, lines, as_ordered, strict=True)
        if line.due_on != first.due_on
    }
    expected = [facts.Expected(put_off, day=visit.today, order=order.order)] * bool(put_off)
    words = f"Added {count(len(lines), 'item')} to order {order.reference} to {draft.supplier.title}"
    visit.record(words, addition, *expected)
    return order.order


ROUTES = [
    showing("/", show),
    showing("/attention", show_attention),
    showing("/order", show_order),
    changing("/order", change_order, show_order),
]
