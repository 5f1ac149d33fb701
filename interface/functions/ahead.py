"""`termlot.ahead`."""

from typing import Unpack

from ...files.arguments import Day, FilePath, ItemSource, Limits, Scheduler, TableSource
from ...files.settings import AHEAD_OPTIONS
from ...formulations.layer.slips import Function
from ...shop.cash_plan.tables import Ahead, plan_ahead
from ...shop.reading import Reading, with_reading_keywords
from .mornings import begin, finish


@with_reading_keywords
def ahead(
    items: "ItemSource" = None,
    date: "Day | None" = None,
    limits: "Limits | None" = None,
    *,
    weeks: int | None = None,
    cash: float | None = None,
    credit_line: float | None = None,
    payments: "TableSource | None" = None,
    tax_due: str | None = None,
    seconds: float | None = None,
    constraints: "Function | None" = None,
    supplier: str | None = None,
    stock: "TableSource | None" = None,
    open_orders: "TableSource | None" = None,
    plan: "FilePath | None" = None,
    spend: float | None = None,
    send: "FilePath | None" = None,
    buyer: str | None = None,
    address: str | None = None,
    currency: str | None = None,
    workers: int | None = None,
    scheduler: "Scheduler" = None,
    **reading: Unpack[Reading],
) -> Ahead:
    """Plan dated orders and their payments over some weeks, within the cash and the credit line.

    Parameters
    ----------
    items, limits, workers, scheduler
        As in `plan`, but a `Limit` is refused.
    date, weeks, cash, credit_line, payments, tax_due, seconds, supplier, stock, open_orders, plan, spend
        As in `order`: by default 10 weeks from today, from a balance of 0 that may fall without limit.
    constraints : callable
        Is given the Pyomo model, and returns linear relations or changes the model. That has `quantity`, `packs` and
        `ordered` by the item and the day in `lines`; `delivered[supplier, day]`, `lost[item, day]` and `balance[day]`.
        Days count from 0.
    send, buyer, address, currency
        As in `order`, for the first day's orders.
    **reading
        How to read the tables; `help` lists the keywords, from `termlot.shop.reading.Reading`.

    Returns
    -------
    Ahead
        Where no plan keeps the credit line, it is the one that misses it least, by its `shortfall`.

    Raises
    ------
    InputError, InfeasibleError, SolverError
        As in `plan`.

    Examples
    --------
    >>> bolts = {"demand": 3650, "unit_cost": 1, "price": 2, "order_cost": 10, "holding_rate": 0.2, "on_hand": 500}
    >>> ahead([bolts], "2027-01-04", weeks=1, cash=100).days["balance"].tolist()[:3]
    [120.0, 140.0, 160.0]
    """
    today, job, running = begin(locals(), AHEAD_OPTIONS)
    made = plan_ahead(job.items, today, job.settings, job.limits, running, constraints)
    finish(job, made._today, made.warnings)
    return made
