"""`termlot.forecast`."""

from typing import Unpack

from ...data.assortment import drop_warning_of_offers
from ...data.parsing.dates import read_day
from ...data.text.messages import warn
from ...files.arguments import Day, ItemSource
from ...files.settings import Routine
from ...shop.forecasting.report.tables import Forecast, check_weeks, forecast_catalogue
from ...shop.reading import Reading, read_job, with_reading_keywords


@with_reading_keywords
def forecast(
    items: "ItemSource" = None, date: "Day | None" = None, weeks: int = 4, **reading: Unpack[Reading]
) -> Forecast:
    """Forecast each item's daily sales from the `sales` records.

    Parameters
    ----------
    items
        As in `plan`, but they need no costs.
    date : date or str
        The first day; only records before it are used. By default the day after the last record.
    weeks : int
        How many weeks to forecast, from 1 to 104.
    **reading
        How to read the tables; `help` lists the keywords, from `termlot.shop.reading.Reading`.

    Returns
    -------
    Forecast
        The units to expect, with their ranges and the past errors.

    Raises
    ------
    InputError
        If there is neither `sales` nor `forecast`, or a table or an argument cannot be used.

    Examples
    --------
    >>> import pandas as pd
    >>> sales = pd.DataFrame({"date": pd.date_range("2027-01-04", "2027-02-07"), "item": "tea", "quantity": 10})
    >>> forecast([{"item": "tea"}], sales=sales).items["next_week"].tolist()
    [70.0]
    """
    day = None if date is None else read_day(date, "--date")
    check_weeks(weeks)
    job = read_job(items, (), Routine(), reading, before=day, needs_costs=False)
    drop_warning_of_offers(job.items)
    made = forecast_catalogue(job.items, day, weeks)
    job.save_settings()
    warn(job.items.notices)
    return made
