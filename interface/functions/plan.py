"""`termlot.plan`."""

import functools
from typing import Any, Unpack

from ...data.text.messages import warn
from ...files.settings import Routine
from ...formulations.layer.slips import Function
from ...runners.cases.additions import Additions
from ...runners.planning.plan import Plan, plan_catalogue
from ...shop.reading import Reading, read_job
from ...shop.saved_plan.keeping import Keeping
from ...shop.saved_plan.running import Running


def plan(
    items: Any = None,
    limits: Any = None,
    *,
    constraints: Function | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    prove: bool = False,
    plan: Any = None,
    save_plan: Any = None,
    **reading: Unpack[Reading],
) -> Plan:
    """Plan a path, a DataFrame or `Item`s. A row without a plan says why in its `status` and `message`.

    `columns` maps our names to the table's headers, and `defaults` fills empty cells, as `--column` and `--set` do.
    `units` is as `--unit`. `ignore`, `suppliers`, `decay`, `sales`, `sales_columns`, `sales_sheet`,
    `sales_count`, `sales_skip`, `dates`, `country`, `events`, `forecast`, `sheet`, `encoding`, `decimal`, `settings`
    and `save_settings` are as the options of those names; other keywords are refused. `sales` may be a list of tables.
    `constraints` is as in `solve`, and holds for every item. `scheduler` is a Dask client, a cluster or an address.
    `prove` adds the columns `proved` and `bound`. `save_plan` keeps the plan in a JSON file for `order`, and `plan`
    names one to review.

    >>> from termlot import Budget, Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
    >>> plan([bolts, bolts], limits=[Budget(300)]).table["order_quantity"].round(3).tolist()
    [200.0, 200.0]
    """
    additions = Additions.of(constraints)
    keeping = Keeping.of(plan, save_plan, inputs=[items])
    job = read_job(items, limits, Routine(), reading)
    running = Running(workers, scheduler)
    make = functools.partial(plan_catalogue, job.items, job.limits, *running, additions=additions, prove=prove)
    result, kept = keeping.plan(job.items, job.limits, running, make)
    keeping.save(kept)
    job.save_settings()
    warn(job.items.notices)
    return result
