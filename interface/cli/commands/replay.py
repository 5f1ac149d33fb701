"""`termlot replay`: show what following the mornings would have done on the recorded sales."""

from ....data.assortment import drop_warning_of_offers
from ....data.parsing.dates import read_day
from ....files.settings import Routine
from ....shop.backtest.replay import REPLAY_INHERITS, replay_catalogue
from ....shop.backtest.report import replay_result
from ..options import ItemJob
from ..output import working
from ..reading import read_inputs


def run(job: ItemJob, start: str, kept_plan: str | None, spend: str | None) -> int:
    """Decide each morning from the day `start` on, and deliver the outcome."""
    first_day = read_day(start, "--from")
    inputs = read_inputs(job, charts=True, routine=Routine(plan=kept_plan, spend=spend), inherits=REPLAY_INHERITS)
    drop_warning_of_offers(inputs.items)
    with working(inputs.items.notices, job.worker_options) as running:
        replay = replay_catalogue(inputs.items, first_day, inputs.settings, inputs.limits, running)
    return inputs.finish(replay_result(replay))
