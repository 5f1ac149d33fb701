"""`termlot replay`: show what the plan would have done on the recorded sales."""

from ...data.spelling.dates import read_day
from ...reports.content.replay import replay_result
from ...runners.morning.replay import replay_catalogue
from ..options import ItemJob
from ..output import working
from ..reading import read_inputs


def run(job: ItemJob, start: str) -> int:
    """Plan from the sales before the day `start`, replay the days from there on, and deliver the outcome."""
    first_day = read_day(start, "--from")
    inputs = read_inputs(job, charts=True, before=first_day)
    options = job.worker_options
    with working(inputs.items.notices) as progress:
        replay = replay_catalogue(inputs.items, inputs.limits, options.workers, options.scheduler, progress)
    return inputs.finish(replay_result(replay))
