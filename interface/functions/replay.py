"""`termlot.replay`."""

from typing import Unpack

from ...data.assortment import drop_warning_of_offers
from ...data.parsing.dates import read_day
from ...data.text.messages import warn
from ...files.arguments import Day, FilePath, ItemSource, Limits, Scheduler
from ...files.settings import Routine
from ...runners.running import Running
from ...shop.backtest.replay import REPLAY_INHERITS, Replay, replay_catalogue
from ...shop.reading import Reading, read_job, with_reading_keywords


@with_reading_keywords
def replay(
    items: "ItemSource",
    start: "Day",
    limits: "Limits | None" = None,
    *,
    plan: "FilePath | None" = None,
    spend: float | None = None,
    workers: int | None = None,
    scheduler: "Scheduler" = None,
    **reading: Unpack[Reading],
) -> Replay:
    """Backtest `order` on the `sales` records: decide each morning from the records before it, and keep the accounts.

    Parameters
    ----------
    items, limits, workers, scheduler
        As in `plan`.
    start : date or str
        The first morning. It must lie after the first sale and before the records' end.
    plan, spend
        As in `order`, for each morning.
    **reading
        How to read the tables; `help` lists the keywords, from `termlot.shop.reading.Reading`.

    Returns
    -------
    Replay
        The costs and the ledger, beside those of the textbook's rule and of today's practice.

    Raises
    ------
    InputError, InfeasibleError, SolverError
        As in `plan`. `InputError` also without `sales`, or for a `start` outside them.

    Examples
    --------
    >>> import pandas as pd
    >>> sales = pd.DataFrame({"date": pd.date_range("2027-01-04", "2027-02-07"), "item": "tea", "quantity": 10})
    >>> tea = {"item": "tea", "unit_cost": 1, "order_cost": 2, "holding_cost": 20, "min_fill_rate": 0.95}
    >>> replay([tea], "2027-02-06", sales=sales).days.groupby("rule")["sold"].sum().to_dict()
    {'plan': 20.0, 'safety_stock': 20.0}
    """
    first_day = read_day(start, "--from")
    job = read_job(items, limits, Routine(plan=plan, spend=spend), reading, inherits=REPLAY_INHERITS)
    drop_warning_of_offers(job.items)
    made = replay_catalogue(job.items, first_day, job.settings, job.limits, Running(workers, scheduler))
    job.save_settings()
    warn(job.items.notices)
    return made
