"""Adding an item. What its form leaves out is taken from the supplier's other items."""

from starlette.responses import Response

from ....data.columns import RATES, TAX_FLAGS
from ....data.text.cells import folded
from ...books import facts
from ...books.facts import Values
from ...books.items import OwnItems, item_key
from ...books.lessons import SELF_SERVICE
from ..estimates import ESTIMATES, SHARED_ESTIMATES
from ..work.proposals import plan_anew
from .editing import (
    NEW_SUPPLIER,
    as_suppliers_others,
    ask_about_prices,
    check_code,
    new_supplier,
    offered,
    shares_deliveries,
    shown_cell,
    typed_cells,
)
from .pages import Visit, changing, go, showing
from .words import ITEM_FIELDS, SELDOM_FIELDS

_USUAL_TAX = ("tax_rate", *TAX_FLAGS)


def _usual_costs(items: OwnItems) -> Values:
    """Return the costs that no buyer knows by heart: as the other items have them, or else as estimates."""
    return {name: items.usual(name, items.rows) or ESTIMATES[name] for name in ("holding_rate", "cost_of_money")}


def show(visit: Visit) -> Response:
    items = visit.books.items
    costs = _usual_costs(items)
    values = {name: shown_cell(name, costs) for name in costs}
    values |= {name: shown_cell(name, {name: items.usual(name, items.rows)}) for name in _USUAL_TAX}
    values["freshest_first"] = shown_cell("freshest_first", {"freshest_first": visit.books.setting(SELF_SERVICE, "")})
    values |= {name: visit.asked(name) for name in ("supplier", "category")}
    return visit.render(
        "new-item.html",
        values=values,
        fields=ITEM_FIELDS,
        seldom={name: words for name, words in SELDOM_FIELDS.items() if name != "preferred"},
        offered=offered(items),
        stores={"": "Choose…"} | {store: store for store in items.stores},
    )


def add(visit: Visit) -> Response:
    form, books = visit.form, visit.books
    items = books.items
    currency = {"unit_cost": items.usual("unit_cost", items.rows)} if books.currency else {}
    cells = {name: text for name, text in typed_cells(visit, ITEM_FIELDS | SELDOM_FIELDS, currency).items() if text}
    name = form.text("description", is_needed=True)
    form.text("unit_cost", is_needed=True)
    code, supplier = cells.setdefault("item", name), cells.get("supplier", "")
    location = form.choice("location", items.stores) if items.has_stores else ""
    key = item_key(code, location)
    check_code(visit, "item" if form.text("item") else "description", code, location)
    units = form.number("units", least=0) if form.text("units") else None
    suppliers = new_supplier(visit, supplier)
    ask_about_prices(visit, {key: cells}, lambda _: name)
    if "demand" not in cells and folded(key) not in map(folded, books.sales.place_of):
        form.ask(f"No sales of {name} are known, and you have not said how many sell a week. So none is proposed yet.")
    form.check()

    cells = _taken_over(items, supplier) | cells | ({"location": location} if location else {})
    words = f"Added {name}" + f", and its supplier {supplier}" * bool(suppliers)
    row = facts.Cells({key: cells}, suppliers, day=visit.today)
    counted = [facts.Count({key: [(units, None)]}, day=visit.today)] if units is not None else []
    action = visit.record(words, row, *counted)
    if supplier and not any(order.supplier == supplier for order in books.of_kind(facts.Order)):
        plan_anew(visit.db, visit.today, action, supplier)  # its days were chosen for fewer items, and bind nobody
    if form.text("do") == "another":
        return go("/items/new", supplier=items.supplier_name(supplier), category=cells.get("category"), done="saved")
    return go("/item", key=key, done="saved")


def _taken_over(items: OwnItems, supplier: str) -> Values:
    """Return the cells that a new item needs for a plan, as far as its form may leave them out."""
    others = items.rows_from(supplier)
    cells = _usual_costs(items) | {name: items.usual(name, others) for name in RATES}
    estimate = (SHARED_ESTIMATES if shares_deliveries(items, supplier) else ESTIMATES)["order_cost"]
    cells["order_cost"] = items.usual("order_cost", others) or estimate
    if not supplier:
        cells["lead_time_days"] = items.usual("lead_time_days", others) or NEW_SUPPLIER["lead_time_days"]
    else:
        cells |= as_suppliers_others(items, supplier)
    return {name: text for name, text in cells.items() if text}


ROUTES = [showing("/items/new", show), changing("/items/new", add, show)]
