"""Today: what needs a person, and each supplier's order, to be changed and sent."""

import collections
import math
from dataclasses import dataclass
from typing import NamedTuple

from starlette.responses import Response

from ....data.calendar import date_of
from ....data.purchasing.invoice import dues_of, in_cents
from ....data.text.figures import figure
from ...books import facts
from ...books.store import entries, imports
from ...ordering.effects import Effect, LineFacts
from ...ordering.report.slips import order_number
from ..work.outcomes import ItemToday, Morning, SupplierToday
from . import files, invoices, suppliers
from .forms import FormError, token
from .pages import Visit, changing, found, go, showing

LINES_ON_A_CARD = 12
_CARDS_ON_A_PAGE = 8
_REMARKS_SHOWN = 5


class Row(NamedTuple):
    """An item that can be ordered, with the `quantity` that the buyer has left or changed."""

    item: ItemToday
    facts: LineFacts
    quantity: float

    @property
    def field(self) -> str:
        return f"quantity-{token(self.item.key)}"

    @property
    def effect(self) -> Effect:
        return self.facts.effect_of(self.quantity)

    @property
    def value(self) -> float:
        return in_cents(self.facts.value_of(self.quantity))


@dataclass
class Draft:
    """One supplier's order before it is sent. `sent` are the orders that it has had today.

    It `is_open` unless it has had one, and the morning may not know of that.
    """

    supplier: SupplierToday
    rows: list[Row]
    sent: list[facts.Order]
    is_open: bool

    @property
    def ordered(self) -> list[Row]:
        return [row for row in self.rows if row.quantity]

    @property
    def proposed(self) -> list[Row]:
        return [row for row in self.rows if row.quantity or row.item.quantity]

    @property
    def deliveries(self) -> list[int]:
        return sorted({row.facts.delivery for row in self.ordered})

    @property
    def value(self) -> float:
        return sum(row.value for row in self.ordered)

    @property
    def charges(self) -> float:
        return self.supplier.charge * len(self.deliveries)

    @property
    def payment(self) -> str:
        return "; ".join(
            map(str, dues_of([row.facts.purchase(row.quantity) for row in self.ordered], self.supplier.charge))
        )

    @property
    def state(self) -> list[object]:
        """All that the buyer has looked at, and that another tab or a new morning could change."""
        return [len(self.sent), *((row.item.key, row.quantity, row.facts.delivery) for row in self.rows)]


def _drafts(visit: Visit) -> dict[str, Draft]:
    stored = found(visit.morning)
    morning = stored.content
    changed = entries.drafts(visit.db, visit.today)
    books = visit.books
    rows = collections.defaultdict(list)
    for key, item in morning.items.items():
        if item.facts:
            rows[item.supplier].append(Row(item, item.facts, changed.get(key, item.quantity)))
    drafts = {}
    for title, supplier in morning.suppliers.items():
        own = [order for order in books.sent_today if books.title_of(order) == title]
        is_open = stored.stamp.day == visit.today and (not own or visit.is_current(stored.stamp))
        drafts[title] = Draft(supplier, rows[title], own, is_open)
    return drafts


def show(visit: Visit) -> Response:
    if not visit.books.is_ready or (visit.morning is None and imports.in_states(visit.db, "asking")):
        return files.show_first_run(visit)
    values = {"waiting": files.waiting(visit), "stored": visit.morning}
    if visit.morning is None:
        return visit.render("today.html", **values)
    morning = visit.morning.content
    drafts = list(_drafts(visit).values())
    to_send = [each for each in drafts if each.proposed and not each.sent]
    later = [each.supplier for each in drafts if not each.proposed and not each.sent]
    return visit.render(
        "today.html",
        **values,
        morning=morning,
        remarks=morning.attention[:_REMARKS_SHOWN],
        unplanned=sum(not item.is_planned for item in morning.items.values()),
        cards=visit.paged(to_send, lambda draft: draft.supplier.title, _CARDS_ON_A_PAGE),
        to_send=len(to_send),
        sent=[each for each in drafts if each.sent],
        later=sorted(later, key=lambda supplier: supplier.next_order or math.inf),
        deliveries_due=sum(account.due_on <= visit.today for account in visit.books.open_orders),
        to_pay=invoices.to_pay(visit),
        proposals=len(suppliers.proposals(visit)),
        details=visit.books.details,
        without_terms=sum(
            each.is_named and not (each.cells["terms"] or each.cells["delivery_days"])
            for each in morning.suppliers.values()
        ),
        most_lines=LINES_ON_A_CARD,
    )


def show_attention(visit: Visit) -> Response:
    morning: Morning = found(visit.morning).content
    remarks = visit.paged(morning.attention, lambda each: f"{each.label} {each.matter} {each.message}")
    return visit.render("attention.html", remarks=remarks, warnings=morning.warnings)


def show_order(visit: Visit) -> Response:
    """Show all items of one supplier, those that are ordered first."""
    draft = found(_drafts(visit).get(visit.asked("supplier")))
    rows = sorted(draft.rows, key=lambda row: not row.item.quantity)
    return visit.render(
        "draft.html", draft=draft, stored=visit.morning, rows=visit.paged(rows, lambda row: row.item.label)
    )


def _typed_quantities(visit: Visit, draft: Draft) -> list[Row]:
    form = visit.form
    rows = []
    for row in draft.rows:
        name = row.field
        if name not in form.typed:
            rows.append(row)
            continue
        rules = row.facts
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


def change_order(visit: Visit) -> Response:
    """Keep the typed quantities, go back to the proposed ones, or mark the order as sent."""
    draft = found(_drafts(visit).get(visit.asked("supplier")))
    if not draft.is_open:
        was_sent = "This order has been sent already. " if draft.sent else ""
        raise FormError({"": f"{was_sent}Nothing was changed, since today's figures are still being worked out."}, 409)
    visit.form.check_unchanged(draft.state)
    wish = visit.form.text("do")
    if wish != "reset":
        draft.rows = _typed_quantities(visit, draft)
    is_kept = wish not in ("reset", "send")
    changed = {
        row.item.key: row.quantity if is_kept and row.quantity != row.item.quantity else None for row in draft.rows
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
    supplier = draft.supplier
    books = visit.books
    lines = [
        facts.Line(
            item=item.key,
            code=books.items.code(item.key),
            description=item.description,
            supplier_item=item.supplier_item,
            quantity=quantity,
            pack=rules.pack,
            unit_price=rules.value_of(quantity) / quantity,
            paying=rules.paying_for(quantity),
            due_on=rules.delivery,
        )
        for item, rules, quantity in draft.ordered
    ]
    order = facts.Order(
        reference=books.new_reference(order_number(date_of(visit.today), supplier.title)),
        supplier=books.items.supplier_named(supplier.name),
        supplier_name=supplier.name,
        lines=lines,
        location=supplier.location,
        charge=supplier.charge,
        currency=supplier.currency or books.currency,
        day=visit.today,
        order=books.next_order_number(),
    )
    visit.record(f"Sent order {order.reference} to {supplier.title}", order)
    return order.order


ROUTES = [
    showing("/", show),
    showing("/attention", show_attention),
    showing("/order", show_order),
    changing("/order", change_order, show_order),
]
