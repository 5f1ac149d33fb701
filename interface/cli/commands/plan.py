"""`termlot plan`: plan every item of a table."""

import functools
from pathlib import Path

from ....errors import InputError
from ....files.reports.content.plan.result import plan_result
from ....files.settings import Routine
from ....runners.planning.plan import plan_catalogue
from ....shop.saved_plan.keeping import Keeping
from ..options import ItemJob
from ..output import working
from ..process import say
from ..reading import read_inputs


def run(job: ItemJob, prove: bool, old_plan: str | None, new_plan: Path | None) -> int:
    """Plan the items, and deliver the plan. An `old_plan` is reviewed, and the result kept as the `new_plan`."""
    if new_plan and new_plan.resolve() in map(Path.resolve, job.outputs):
        raise InputError(f"{new_plan} cannot hold both the kept plan and the output; choose another name for one")
    keeping = Keeping.of(old_plan, new_plan, inputs=[job.path])
    inputs = read_inputs(job, routine=Routine(plan=new_plan), keeps_routine=new_plan is not None)
    # Only a workbook has a sheet for the cases, and solving them all takes longer.
    with_cases = any(path.suffix.lower() == ".xlsx" for path in job.outputs)
    with working(inputs.items.notices, job.worker_options) as running:
        make = functools.partial(
            plan_catalogue, inputs.items, inputs.limits, running, with_cases=with_cases, prove=prove
        )
        plan, kept = keeping.plan(inputs.items, inputs.limits, running, make)
        if inputs.items.waste:
            from ....shop.learning.waste import set_beside_plan  # which loads all that a morning needs

            set_beside_plan(plan)
    source_name = "standard input" if inputs.path == "-" else Path(inputs.path).name
    keeping.save(kept)
    exit_code = inputs.finish(plan_result(plan, source_name, with_cases))
    if new_plan:
        say(f"Wrote {new_plan}")
    return exit_code
