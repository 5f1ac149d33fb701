"""`termlot.order`."""

import warnings
from typing import Any, Unpack

from ..data.assortment import drop_warning_of_offers
from ..data.files.settings import ORDER_OPTIONS, Routine, is_file
from ..errors import TermlotWarning
from ..reports.content.order.sending import check_folder, send_orders
from ..runners.ahead.order import decide_within_cash
from ..runners.kept.running import Running
from ..runners.morning.order import day_to_order
from ..runners.morning.tables import Order
from ..runners.reading import Reading, read_job


def order(
    items: Any = None,
    date: Any = None,
    limits: Any = None,
    *,
    supplier: str | None = None,
    stock: Any = None,
    open_orders: Any = None,
    plan: Any = None,
    spend: float | None = None,
    cash: float | None = None,
    credit_line: float | None = None,
    payments: Any = None,
    weeks: int | None = None,
    seconds: float | None = None,
    send: Any = None,
    buyer: str | None = None,
    address: str | None = None,
    currency: str | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    **reading: Unpack[Reading],
) -> Order:
    """What to order on a date, by default today, from each item's stock.

    `stock` is a table of batches, and `open_orders` one of what is on its way. `plan` is the file of a kept plan, and
    `spend` caps today's orders. `send` is a folder for each supplier's files, which show the `buyer`, their `address`
    and the `currency`. With a `credit_line`, the order keeps within the cash as `ahead` plans it. Other keywords are as
    in `plan`.

    >>> bolts = {"demand": 1300, "unit_cost": 0.75, "order_cost": 8, "holding_cost": 0.225, "lead_time_days": 7}
    >>> order([bolts | {"on_hand": 20}, bolts | {"on_hand": 90}], "2027-01-04").items["order_now"].tolist()
    [305.0, 0.0]
    """
    today = day_to_order(date)
    routine = Routine(
        items=items if is_file(items) else None,
        limits=limits if is_file(limits) else None,
        stock=stock,
        open_orders=open_orders,
        plan=plan,
        supplier=supplier,
        spend=spend,
        cash=cash,
        credit_line=credit_line,
        payments=payments,
        weeks=weeks,
        seconds=seconds,
        send=send,
        buyer=buyer,
        address=address,
        currency=currency,
        workers=workers,
        scheduler=scheduler,
    )
    job = read_job(items, limits, routine, reading, inherits=ORDER_OPTIONS, before=today)
    routine = job.settings.routine
    check_folder(routine.send)
    drop_warning_of_offers(job.items)
    made = decide_within_cash(
        job.items, today, job.settings, job.limits, Running(routine.workers, routine.scheduler)
    ).order()
    notices = send_orders(made, routine).notices
    job.save_settings()
    for text in [*made.warnings, *(notice.text for notice in notices if notice.warning)]:
        warnings.warn(text, TermlotWarning, stacklevel=2)
    return made
