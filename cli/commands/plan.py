"""`termlot plan`: plan every item of a table."""

from pathlib import Path

from ...reports.content.plan.result import plan_result
from ...runners.planning.plan import plan_catalogue
from ..options import ItemJob
from ..output import working
from ..reading import read_inputs


def run(job: ItemJob, prove: bool) -> int:
    """Plan the items, and deliver the plan."""
    inputs = read_inputs(job)
    # Only a workbook has a sheet for the cases, and solving them all takes longer.
    with_cases = any(path.suffix.lower() == ".xlsx" for path in job.outputs)
    with working(inputs.items.notices) as progress:
        plan = plan_catalogue(
            inputs.items,
            inputs.limits,
            job.worker_options.workers,
            job.worker_options.scheduler,
            progress,
            with_cases=with_cases,
            prove=prove,
        )
    source_name = "standard input" if job.path == "-" else Path(job.path).name
    return inputs.finish(plan_result(plan, source_name, with_cases))
