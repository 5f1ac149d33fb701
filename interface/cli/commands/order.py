"""`termlot order`: list what to order today, from whom, and when to pay."""

from ....data.assortment import drop_warning_of_offers
from ....data.checking.two_readings import drop_warning_of_two_readings
from ....files.reports.result import Result
from ....files.settings import ORDER_OPTIONS, Routine
from ....shop.cash_plan.order import decide_within_cash
from ....shop.ordering.order import day_to_order
from ....shop.ordering.report.result import order_result
from ....shop.ordering.report.sending import check_folder, send_orders
from ....shop.ordering.tables import Order
from ....solver.loading import require_ipopt
from ..options import ItemJob, MorningOptions
from ..output import tell, working
from ..process import say
from ..reading import Inputs, read_inputs


def run(job: ItemJob, date: str | None, options: MorningOptions) -> int:
    """Decide one day's order from the sales before that day, and deliver it."""
    day = day_to_order(date)
    typed = Routine(**vars(options), **vars(job.worker_options), output=tuple(job.outputs) or None)
    inputs = read_inputs(job, before=day, routine=typed, inherits=ORDER_OPTIONS, keeps_routine=True)
    routine = inputs.settings.routine
    if routine.plan is None:
        require_ipopt(lean=True)  # which is quicker before Pyomo is imported; a kept plan seldom needs either
    prepare(inputs)
    with working(inputs.items.notices, routine) as running:
        order = decide_within_cash(inputs.items, day, inputs.settings, inputs.limits, running).order()
    return finish_and_send(inputs, order_result(order), order)


def prepare(inputs: Inputs) -> None:
    check_folder(inputs.settings.routine.send)
    drop_warning_of_offers(inputs.items)
    drop_warning_of_two_readings(inputs.items)


def finish_and_send(inputs: Inputs, result: Result, order: Order) -> int:
    """Write today's files for the suppliers, if they are asked for, and deliver the result."""
    sent = send_orders(order, inputs.settings.routine)
    exit_code = inputs.finish(result)
    tell(sent.notices)
    for path in sent.paths:
        say(f"Wrote {path}")
    return exit_code
