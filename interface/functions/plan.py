"""`termlot.plan`."""

import functools
from typing import Unpack

from ...data.text.messages import warn
from ...errors import InputError
from ...files.arguments import FilePath, ItemSource, Limits, Scheduler
from ...files.settings import Routine
from ...formulations.layer.slips import Function
from ...runners.cases.additions import Additions
from ...runners.planning.plan import Plan, plan_catalogue
from ...runners.running import Running
from ...shop.learning.waste import set_beside_plan
from ...shop.reading import Reading, read_job, with_reading_keywords
from ...shop.saved_plan.keeping import Keeping


@with_reading_keywords
def plan(
    items: "ItemSource" = None,
    limits: "Limits | None" = None,
    *,
    constraints: "Function | None" = None,
    extra_cost: "Function | None" = None,
    workers: int | None = None,
    scheduler: "Scheduler" = None,
    prove: bool = False,
    plan: "FilePath | None" = None,
    save_plan: "FilePath | None" = None,
    **reading: Unpack[Reading],
) -> Plan:
    """Find each item's best order quantity, cycle and way to pay, within the limits that the items share.

    Parameters
    ----------
    items : path, DataFrame, Item, dict, or list of Items or dicts
        A row for each item, in the columns of `Item`. By default, the table that `settings` names.
    limits : list of Budget, Capacity, MaxOrders or Limit; or path or DataFrame
        A table has `limit` and `amount`, and optionally `column` and `value`. By default, those of `settings`.
    constraints, extra_cost : callable
        As in `solve`, for every item. If one reads a parameter's value, each item is compiled by itself, which is slow.
        An item that is planned by the day takes neither, and is `invalid`. A kept plan takes no `extra_cost`.
    workers : int
        The number of processes. By default all cores, for a job that is large enough.
    scheduler : str, or Dask client or cluster
        The Dask cluster to run on, or its scheduler's address.
    prove : bool
        Whether to try to prove each optimum global, which adds the columns `proved` and `bound`.
    plan : path
        A kept plan to review, which fills `Plan.changes`.
    save_plan : path
        A JSON file to keep the plan in, for `order`.
    **reading
        How to read the tables; `help` lists the keywords, from `termlot.shop.reading.Reading`.

    Returns
    -------
    Plan
        A row without a plan raises nothing, and says why in its `status` and `message`.

    Raises
    ------
    InputError
        If a table as a whole, or an argument, cannot be used.
    InfeasibleError
        If the limits cannot be met.
    SolverError
        If Ipopt or the cluster is missing, or no plan within the limits was found.
    TypeError
        For a keyword that is not listed here.

    Warns
    -----
    TermlotWarning
        For each of `Plan.warnings`.

    Examples
    --------
    >>> from termlot import Budget, Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> plan([bolts, bolts], limits=[Budget(300)]).table["order_quantity"].round(3).tolist()
    [200.0, 200.0]
    """
    additions = Additions.of(constraints, extra_cost=extra_cost)
    if additions.extra_cost and (plan is not None or save_plan is not None):
        raise InputError(
            "extra_cost cannot go with plan= or save_plan=: a kept plan holds no function, so its orders and its "
            "reviews would leave the cost out. Add it to the items' cost columns"
        )
    keeping = Keeping.of(plan, save_plan, inputs=[items])
    job = read_job(items, limits, Routine(), reading)
    running = Running(workers, scheduler)
    make = functools.partial(plan_catalogue, job.items, job.limits, running, additions=additions, prove=prove)
    result, kept = keeping.plan(job.items, job.limits, running, make)
    set_beside_plan(result)
    keeping.save(kept)
    job.save_settings()
    warn(job.items.notices)
    return result
