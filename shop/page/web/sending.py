"""An order as the supplier gets it."""

import functools
import tempfile
from pathlib import Path

import pandas as pd
from starlette.responses import Response

from ....data.calendar import date_of
from ....data.purchasing.invoice import dues_of, in_cents
from ....data.purchasing.terms import DEFAULT_TERMS
from ....files.settings import Routine
from ...ordering.report.sending import slip_html
from ...ordering.report.slips import Slip
from .deliveries import account_of
from .pages import Visit, document, showing


def _slip(visit: Visit) -> tuple[Slip, Routine]:
    account = account_of(visit)
    order = account.order
    lines = [line for line in account.lines.values() if line.quantity]
    table = pd.DataFrame(
        {
            "item": line.code,
            "description": line.description,
            "supplier_item": line.supplier_item,
            "order_now": line.quantity,
            "packs": round(line.quantity / line.pack, 9),
            "delivery_date": date_of(line.due_on),
            "unit_price": line.unit_price,
            "value": in_cents(line.quantity * line.unit_price),
        }
        for line in lines
    )
    purchases = account.purchases((line, line.quantity, line.due_on) for line in lines)
    has_terms = any(each.terms != DEFAULT_TERMS for each in purchases)
    row = {
        "supplier": order.supplier_name,
        "location": order.location,
        "value": in_cents(table["value"].sum()),
        "delivery_cost": order.charge * table["delivery_date"].nunique(),
        "payment": "; ".join(map(str, dues_of(purchases, order.charge))) if has_terms else "pay as agreed",
    }
    details = visit.books.details
    routine = Routine(buyer=details.get("buyer"), address=details.get("address"))
    return Slip(date_of(order.day), row, table, order.currency, order.reference), routine


def print_order(visit: Visit) -> Response:
    return document(slip_html(*_slip(visit)), "text/html")


def download_order(visit: Visit) -> Response:
    from ....files.reports.formats.workbook import save_workbook
    from ...ordering.report.sheets import add_sheets

    slip, routine = _slip(visit)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "order.xlsx"
        save_workbook({}, path, functools.partial(add_sheets, [slip], routine))
        return document(
            path.read_bytes(),
            "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            f"order-{slip.number}.xlsx",
        )


ROUTES = [
    showing("/orders/{number:int}/print", print_order),
    showing("/orders/{number:int}/order.xlsx", download_order),
]
