"""What was learnt of a holiday holds for the next one, whatever the calendar prints on it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import termlot


def forecast(country, first, date, peaks):
    """Return the two weeks from a date on, after days that sold 50, and 150 on the `peaks`."""
    dates = pd.date_range(first, date, inclusive="left")
    units = np.random.default_rng(0).poisson(np.where(dates.isin(pd.to_datetime(peaks)), 150, 50))
    sales = pd.DataFrame({"date": dates, "cake": units})
    made = termlot.forecast([{"item": "cake"}], date, 2, sales=sales, country=country)
    return made.days.set_index(made.days["date"].map(str))["forecast"]


def test_a_day_in_lieu_does_not_hide_an_eve():
    days = forecast("US", "2025-01-01", "2027-12-20", ["2025-12-24", "2026-12-24"])
    assert days["2027-12-24"] == approx(150, rel=0.2)
    assert days[["2027-12-23", "2027-12-31"]].tolist() == approx([50, 50], rel=0.2)


def test_an_estimated_date_is_the_same_holiday():
    days = forecast("AE", "2024-01-01", "2027-03-01", ["2024-04-09", "2025-03-29", "2026-03-19"])
    assert days["2027-03-08"] > 100 and days.drop("2027-03-08").max() < 65


@pytest.mark.parametrize("eve", ["2007-04-30", "2007-05-16"])
def test_of_two_holidays_on_one_day_the_one_that_matters_counts(eve):
    assert forecast("DE-BW", "2007-01-01", "2008-04-28", [eve])["2008-04-30"] > 90


def test_a_country_without_its_part_is_warned_of():
    made = termlot.forecast("shop.csv", sales="shop-sales.csv", country="GB")
    assert len(made.warnings) == 1 and "GB-ENG" in made.warnings[0]
