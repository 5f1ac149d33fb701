"""`termlot order`: list what to order today, from whom, and when to pay."""

from ...reports.content.order.result import order_result
from ...runners.morning.today import day_to_order, order_catalogue
from ..options import ItemJob
from ..output import working
from ..reading import read_inputs


def run(job: ItemJob, date: str | None, supplier: str | None) -> int:
    """Work out one day's order from the sales before that day, and deliver it."""
    day = day_to_order(date)
    inputs = read_inputs(job, before=day)
    options = job.worker_options
    with working(inputs.items.notices) as progress:
        order = order_catalogue(
            inputs.items, day, supplier, inputs.limits, options.workers, options.scheduler, progress
        )
    return inputs.finish(order_result(order))
