"""`termlot forecast`: show the sales to expect, and how good past forecasts were."""

from ....data.assortment import drop_warning_of_offers
from ....data.parsing.dates import read_day
from ....shop.forecasting.report.result import forecast_result
from ....shop.forecasting.report.tables import check_weeks, forecast_catalogue
from ..options import ItemJob
from ..output import working
from ..reading import read_inputs


def run(job: ItemJob, date: str | None, weeks: int) -> int:
    """Forecast from the sales before a day, and deliver the tables."""
    day = None if date is None else read_day(date, "--date")
    check_weeks(weeks)
    inputs = read_inputs(job, charts=True, before=day, needs_costs=False)
    drop_warning_of_offers(inputs.items)
    with working(inputs.items.notices, job.worker_options):
        made = forecast_catalogue(inputs.items, day, weeks)
    return inputs.finish(forecast_result(made))
