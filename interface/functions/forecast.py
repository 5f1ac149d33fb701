"""`termlot.forecast`."""

from typing import Any, Unpack

from ...data.assortment import drop_warning_of_offers
from ...data.parsing.dates import read_day
from ...data.text.messages import warn
from ...files.settings import Routine
from ...shop.forecasting.report.tables import Forecast, check_weeks, forecast_catalogue
from ...shop.reading import Reading, read_job


def forecast(items: Any = None, date: Any = None, weeks: int = 4, **reading: Unpack[Reading]) -> Forecast:
    """Forecast each item's sales for some weeks from a date, by default the day after the last of the `sales` records.

    The items need no costs. Keywords are as in `plan`.
    """
    day = None if date is None else read_day(date, "--date")
    check_weeks(weeks)
    job = read_job(items, (), Routine(), reading, before=day, needs_costs=False)
    drop_warning_of_offers(job.items)
    made = forecast_catalogue(job.items, day, weeks)
    job.save_settings()
    warn(job.items.notices)
    return made
