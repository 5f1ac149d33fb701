"""`termlot ahead`: plan the orders and payments of the weeks ahead, within the cash."""

from ....files.settings import AHEAD_OPTIONS, Routine
from ....shop.cash_plan.report.result import ahead_result
from ....shop.cash_plan.tables import plan_ahead
from ....shop.ordering.order import day_to_order
from ..options import ItemJob, MorningOptions
from ..output import working
from ..reading import read_inputs
from .order import finish_and_send, prepare


def run(job: ItemJob, date: str | None, options: MorningOptions) -> int:
    """Plan from the sales before a day, and deliver the tables."""
    day = day_to_order(date)
    typed = Routine(**vars(options), **vars(job.worker_options))
    inputs = read_inputs(job, charts=True, before=day, routine=typed, inherits=AHEAD_OPTIONS, keeps_routine=True)
    prepare(inputs)
    with working(inputs.items.notices, inputs.settings.routine) as running:
        made = plan_ahead(inputs.items, day, inputs.settings, inputs.limits, running)
    return finish_and_send(inputs, ahead_result(made), made._today)
