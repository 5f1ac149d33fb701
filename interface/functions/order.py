"""`termlot.order`."""

from typing import Any, Unpack

from ...files.settings import ORDER_OPTIONS
from ...shop.cash_plan.order import decide_within_cash
from ...shop.ordering.order import day_to_order
from ...shop.ordering.tables import Order
from ...shop.reading import Reading
from .mornings import begin, finish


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
    job, running = begin(
        items,
        limits,
        today,
        reading,
        ORDER_OPTIONS,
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
    made = decide_within_cash(job.items, today, job.settings, job.limits, running).order()
    finish(job, made, made.warnings)
    return made
