"""`termlot order`: list what to order today, from whom, and when to pay."""

from ...data.assortment import drop_warning_of_offers
from ...data.files.settings import ORDER_OPTIONS, Routine
from ...reports.content.order.result import order_result
from ...reports.content.order.sending import check_folder, send_orders
from ...runners.kept.running import Running
from ...runners.morning.order import day_to_order, order_catalogue
from ...solver.loading import require_cyipopt
from ..options import ItemJob, MorningOptions
from ..output import tell, working
from ..process import say
from ..reading import read_inputs


def run(job: ItemJob, date: str | None, options: MorningOptions) -> int:
    """Decide one day's order from the sales before that day, and deliver it."""
    day = day_to_order(date)
    typed = Routine(**vars(options), **vars(job.worker_options), output=tuple(job.outputs) or None)
    inputs = read_inputs(job, before=day, routine=typed, inherits=ORDER_OPTIONS, keeps_routine=True)
    routine = inputs.settings.routine
    if routine.plan is None:
        require_cyipopt(lean=True)  # which is quicker before Pyomo is imported; a kept plan seldom needs either
    check_folder(routine.send)
    drop_warning_of_offers(inputs.items)
    with working(inputs.items.notices) as progress:
        running = Running(routine.workers, routine.scheduler, progress)
        order = order_catalogue(inputs.items, day, inputs.settings, inputs.limits, running)
    sent = send_orders(order, routine)
    exit_code = inputs.finish(order_result(order))
    tell(sent.notices)
    for path in sent.paths:
        say(f"Wrote {path}")
    return exit_code
