"""`termlot.ahead`."""

from collections.abc import Callable
from typing import Any, Unpack

from ...files.settings import AHEAD_OPTIONS
from ...shop.cash_plan.tables import Ahead, plan_ahead
from ...shop.ordering.order import day_to_order
from ...shop.reading import Reading
from .mornings import begin, finish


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
    job, running = begin(
        items,
        limits,
        today,
        reading,
        AHEAD_OPTIONS,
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
    made = plan_ahead(job.items, today, job.settings, job.limits, running, constraints)
    finish(job, made._today, made.warnings)
    return made
