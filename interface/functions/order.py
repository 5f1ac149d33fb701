"""`termlot.order`."""

from typing import Unpack

from ...files.arguments import Day, FilePath, ItemSource, Limits, Scheduler, TableSource
from ...files.settings import ORDER_OPTIONS
from ...shop.cash_plan.order import decide_within_cash
from ...shop.ordering.tables import Order
from ...shop.reading import Reading, with_reading_keywords
from .mornings import begin, finish


@with_reading_keywords
def order(
    items: "ItemSource" = None,
    date: "Day | None" = None,
    limits: "Limits | None" = None,
    *,
    supplier: str | None = None,
    stock: "TableSource | None" = None,
    open_orders: "TableSource | None" = None,
    plan: "FilePath | None" = None,
    spend: float | None = None,
    cash: float | None = None,
    credit_line: float | None = None,
    payments: "TableSource | None" = None,
    tax_due: str | None = None,
    weeks: int | None = None,
    seconds: float | None = None,
    send: "FilePath | None" = None,
    buyer: str | None = None,
    address: str | None = None,
    currency: str | None = None,
    workers: int | None = None,
    scheduler: "Scheduler" = None,
    **reading: Unpack[Reading],
) -> Order:
    """Decide what to order on a date, from each item's stock.

    Parameters
    ----------
    items, limits, workers, scheduler
        As in `plan`. The items need the column `on_hand`, unless `stock` is given.
    date : date or str
        The day of the order, such as "2027-01-04". By default today.
    supplier : str
        The only supplier to show.
    stock : table
        Batches: `item`, `quantity` and `expires_on`. A table is a path, a DataFrame or a list of dicts.
    open_orders : table
        What is on its way: `item`, `quantity`, `due_on` and `expires_on`.
    plan : path
        A kept plan to follow, from `plan(save_plan=...)`.
    spend : float
        The most money that the day's orders may cost, with their charges.
    cash : float
        This morning's balance; 0 by default.
    credit_line : float
        How far below 0 the balance may go; by default without limit. Where it binds, the order follows `ahead`.
    tax_due : str
        When the tax that was collected, less the tax that was paid, is settled, such as "quarterly, 37 days".
    payments : table
        Other money that goes out, or comes in if negative: `date`, `amount`, and optionally `every` and `until`.
    weeks : int
        How far ahead the cash is planned, from 1 to 156; 10 by default.
    seconds : float
        The time for that search; 60 by default. A first plan is always finished.
    send : path
        A folder in which to write a workbook and a page for each supplier.
    buyer, address, currency : str
        For those files: your name, where to deliver, and the currency's code if the prices name none.
    **reading
        How to read the tables; `help` lists the keywords, from `termlot.shop.reading.Reading`.

    Returns
    -------
    Order
        An item that cannot be ordered says why in its `status` and `reason`.

    Raises
    ------
    InputError, InfeasibleError, SolverError
        As in `plan`.

    Examples
    --------
    >>> bolts = {"demand": 1300, "unit_cost": 0.75, "order_cost": 8, "holding_cost": 0.225, "lead_time_days": 7}
    >>> order([bolts | {"on_hand": 20}, bolts | {"on_hand": 90}], "2027-01-04").items["order_now"].tolist()
    [305.0, 0.0]
    """
    today, job, running = begin(locals(), ORDER_OPTIONS)
    made = decide_within_cash(job.items, today, job.settings, job.limits, running).order()
    finish(job, made, made.warnings)
    return made
