"""`termlot compare`: set each plan beside the EOQ and other formulas."""

from ....files.reports.content.comparison import comparison_result
from ....runners.studies.comparison import compare_catalogue
from ..options import ItemJob
from ..output import working
from ..reading import read_inputs


def run(job: ItemJob) -> int:
    """Price the formulas for each item, and deliver the table."""
    inputs = read_inputs(job)
    with working(inputs.items.notices, job.worker_options) as running:
        table = compare_catalogue(inputs.items, running)
    return inputs.finish(comparison_result(table))
