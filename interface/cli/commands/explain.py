"""`termlot explain`: show why an item's or a supplier's plan is the best."""

from ....files.reports.content.explanation import explanation_result
from ....runners.planning.plan import plan_catalogue
from ....runners.studies.explanation import explain_item_or_supplier
from ..options import ItemJob
from ..output import working
from ..reading import read_inputs


def run(job: ItemJob, item: str | None, supplier: str | None, offer: list[str] | None, prove: bool) -> int:
    """Explain one item or supplier. Shared limits tie the items together, so with them all are planned first."""
    inputs = read_inputs(job, charts=True)
    with working(inputs.items.notices, job.worker_options) as running:
        plan = None
        if inputs.limits:
            plan = plan_catalogue(inputs.items, inputs.limits, running, prove=prove)
        explanation = explain_item_or_supplier(inputs.items, item, supplier, plan, prove, offer=offer, running=running)
        result = explanation_result(explanation, with_curves=bool(job.outputs))
    return inputs.finish(result)
