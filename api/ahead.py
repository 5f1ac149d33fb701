"""`termlot.ahead`."""

import warnings
from collections.abc import Callable
from typing import Any, Unpack

from ..data.assortment import drop_warning_of_offers
from ..data.files.settings import AHEAD_OPTIONS, Routine, is_file
from ..errors import TermlotWarning
from ..reports.content.order.sending import check_folder, send_orders
from ..runners.ahead.tables import Ahead, plan_ahead
from ..runners.kept.running import Running
from ..runners.morning.order import day_to_order
from ..runners.reading import Reading, read_job


def ahead(
    items: Any = None,
    date: Any = None,
    limits: Any = None,
    *,
    weeks: int | None = None,
    cash: float | None = None,
    credit_line: float | None = None,
    payments: Any = None,
    seconds: float | None = None,
    constraints: Callable[[Any], Any] | None = None,
    supplier: str | None = None,
    stock: Any = None,
    open_orders: Any = None,
    plan: Any = None,
    spend: float | None = None,
    send: Any = None,
    buyer: str | None = None,
    address: str | None = None,
    currency: str | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    **reading: Unpack[Reading],
) -> Ahead:
    """Dated orders and their payments over some `weeks`, 10 by default, within the `cash` and the `credit_line`.

    `payments` is a table of other money that goes out. `seconds` limits the search, to 60 by default. `constraints` is
    called with the Pyomo model, and returns linear relations. Other keywords are as in `order`.

    >>> bolts = {"demand": 3650, "unit_cost": 1, "price": 2, "order_cost": 10, "holding_rate": 0.2, "on_hand": 500}
    >>> ahead([bolts], "2027-01-04", weeks=1, cash=100).days["balance"].tolist()[:3]
    [120.0, 140.0, 160.0]
    """
    today = day_to_order(date)
    routine = Routine(
        items=items if is_file(items) else None,
        limits=limits if is_file(limits) else None,
        weeks=weeks,
        cash=cash,
        credit_line=credit_line,
        payments=payments,
        seconds=seconds,
        supplier=supplier,
        stock=stock,
        open_orders=open_orders,
        plan=plan,
        spend=spend,
        send=send,
        buyer=buyer,
        address=address,
        currency=currency,
        workers=workers,
        scheduler=scheduler,
    )
    job = read_job(items, limits, routine, reading, inherits=AHEAD_OPTIONS, before=today)
    routine = job.settings.routine
    check_folder(routine.send)
    drop_warning_of_offers(job.items)
    made = plan_ahead(
        job.items, today, job.settings, job.limits, Running(routine.workers, routine.scheduler), constraints
    )
    notices = send_orders(made._today, routine).notices
    job.save_settings()
    for text in [*made.warnings, *(notice.text for notice in notices if notice.warning)]:
        warnings.warn(text, TermlotWarning, stacklevel=2)
    return made
