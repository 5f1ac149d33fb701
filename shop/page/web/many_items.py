"""Changing many items at once, by their category or their supplier."""

import re
from collections.abc import Mapping

from starlette.responses import Response

from ....data.columns import COLUMNS
from ....data.text.cells import folded
from ....data.text.messages import count, first_few
from ...books.facts import Values
from ...books.items import as_number, differences, item_of
from .editing import NEEDED, OFFER_FIELDS, in_currency, offered, save_changes, typed_cells
from .forms import Form
from .pages import Visit, changing, go, showing
from .words import ITEM_FIELDS, SELDOM_FIELDS, changes_words

_FOR_MANY = (
    *("supplier", "category", "unit_cost", "price", "pack_size", "min_order", "shelf_life_days"),
    *("freshest_first", "supply_rate"),
    *("tax_rate", "price_includes_tax", "cost_includes_tax", "trade_discount", "rebate"),
)
_RISE = re.compile(r"[-+].*%")


def show(visit: Visit) -> Response:
    items = visit.books.items
    hints = dict.fromkeys(["unit_cost", "price"], "An amount, or a change such as +5%")
    return visit.render(
        "many-items.html",
        fields={name: ((ITEM_FIELDS | SELDOM_FIELDS)[name][0], hints.get(name, "")) for name in _FOR_MANY},
        offered=offered(items),
        categories={"": "Any"} | {name: name for name in items.categories},
        suppliers={"": "Any"} | {own: items.supplier_name(own) for own in items.suppliers},
    )


def change(visit: Visit) -> Response:
    """Give the same values to the items of a category, of a supplier, or of both. Amounts may rise by a percentage."""
    form, items = visit.form, visit.books.items
    category = form.choice("of-category", ["", *items.categories])
    supplier = form.choice("of-supplier", ["", *items.suppliers])
    rows = [
        row
        for row, cells in items.rows.items()
        if category in ("", cells.get("category")) and supplier in ("", cells.get("supplier"))
    ]
    typed = [name for name in _FOR_MANY if form.text(name)]
    rises = {name: form.percent(name) or 0.0 for name in typed if _is_rise(form, name)}
    emptied = {name: "" for name in typed if folded(form.text(name)) == "none" and name not in NEEDED}
    cells = typed_cells(visit, [name for name in typed if name not in rises | emptied], {}) | emptied
    form.faults |= {name: "It must be above -100 %." for name, percent in rises.items() if percent <= -100}
    if not rows or not typed:
        form.faults[""] = "Fill in what is to change." if rows else "No item has both that category and that supplier."
    form.check()

    changes: dict[str, Values] = {}
    shared = {name: text for name, text in cells.items() if name not in OFFER_FIELDS}
    for row in rows:
        changes |= {other: shared for other in items.offers(item_of(row)) if other not in changes}
        changes[row] = _for_row(items.rows[row], cells, rises)
    keys = list(dict.fromkeys(item_of(row) for row in rows if differences(items.rows[row], changes[row])))
    what = changes_words(cells | {name: f"{percent:+g} %" for name, percent in rises.items()}, items)
    form.ask(f"This changes {count(len(keys), 'item')}: {first_few(list(map(items.label, keys)), write=str)}. {what}.")
    save_changes(visit, changes, f"Changed {count(len(keys), 'item')} ({what})")
    return go("/items", done="saved")


def _is_rise(form: Form, name: str) -> bool:
    return COLUMNS[name].kind == "money" and bool(_RISE.fullmatch(form.text(name)))


def _for_row(before: Values, cells: Values, rises: Mapping[str, float]) -> Values:
    """Return one row's part of a change for many. A selling price is rounded to the cent, and a cost to a hundredth."""
    risen = {
        name: f"{round(as_number(before[name]) * (1 + percent / 100), 2 if name == 'price' else 4):.14g}"
        for name, percent in rises.items()
        if as_number(before.get(name, ""))
    }
    return {
        name: in_currency(text, before.get(name, "")) if text and COLUMNS[name].kind == "money" else text
        for name, text in (cells | risen).items()
    }


ROUTES = [showing("/items/change", show), changing("/items/change", change, show)]
