"""`termlot sweep`: plan again with other values of a column or a limit."""

import dataclasses

from ....files.reports.content.sweep import sweep_result
from ....runners.studies.sweeps import sweep_catalogue
from ..options import ItemJob
from ..output import working
from ..reading import read_inputs


def run(job: ItemJob, vary: list[str], item: str | None) -> int:
    """Sweep a column or a limit, and deliver the table."""
    inputs = read_inputs(job, charts=True)
    with working(inputs.items.notices, job.worker_options) as running:
        table, ways = sweep_catalogue(inputs.items, vary, item, inputs.limits, running)
    result = sweep_result(table, ways)
    # A limit's sweep counts the planned items in the column "items".
    covers_all_items = "items" in table and item is None
    if covers_all_items and (table["items"] < len(inputs.items)).any():
        result = dataclasses.replace(result, complete=False)
    return inputs.finish(result)
