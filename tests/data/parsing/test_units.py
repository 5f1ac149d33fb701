"""One item, written in random units, periods and currency marks, has one plan."""

import re

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import termlot
from termlot.shop.reading import read_items

ITEM = {"demand": 7300, "unit_cost": 2, "min_order": 240, "shelf_life_days": 14}
FIXED = {"order_cost": 40, "holding_rate": 0.2}
PERIODS = {"day": 1, "week": 7, "month": 365 / 12, "quarter": 365 / 4, "year": 365}
MARKS = ["", "$", "€", "£", "¥", "₹", "₦", "THB", "SAR", "Rp", "RM", "kr", "CHF", "ZMW", "PEN"]
COUNTS = {"units": 1, "pcs": 1, "dozen": 12, "cases": 24, "boxes": 24, "firkins": 9}
LOTS = {"unit": 1, "100": 100, "1000 pcs": 1000, "dozen": 12, "case": 24, "gross": 144, "score": 20}


@st.composite
def written(draw):
    """The item as headers and cells. Each unit stands in either."""

    def one_of(choices):
        return draw(st.sampled_from(list(choices)))

    def column(name, number, unit, mark=""):
        if draw(st.booleans()):
            return one_of(["{} ({} {})", "{} [{} {}]", "{} - {} {}"]).format(name, mark, unit), f"{number:.12f}"
        return name, one_of(["{0}{1:.12f} {2}", "{1:.12f} {0} {2}"]).format(mark, number, unit)

    period, times, mark = one_of(PERIODS), draw(st.integers(1, 90)), one_of(MARKS)
    span = one_of(["per {} {}s", "last {} {}s", "in {} {}s", "{}-{}", "/{} {}s"]).format(times, period)
    count, lot, least = one_of(COUNTS), one_of(LOTS), one_of(COUNTS)
    unit, days = one_of({"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365 / 12, "moons": 29.5}.items())
    return dict(
        [
            column("Demand", 20 * times * PERIODS[period] / COUNTS[count], f"{count} {span}"),
            column("Purchase price", 2 * LOTS[lot], f"per {lot}", mark),
            column("Minimum order", 480, "", mark)
            if mark and least == "pcs"
            else column("MOQ", 240 / COUNTS[least], least),
            column("Shelf life", 14 / days, unit),
        ]
    )


def test_the_same_plan_or_a_refusal():
    expected, outcomes = termlot.solve(termlot.Item(**ITEM, **FIXED, pack_size=24)), []

    @settings(derandomize=True, database=None, deadline=None, max_examples=200)
    @given(written(), st.booleans())
    def check(row, named):
        frame = pd.DataFrame([row | {"Units per case": 24}])
        options = {"defaults": FIXED, "columns": dict(zip(ITEM, row, strict=True)) if named else None}
        try:
            made = termlot.plan(frame, **options)
            doubted = re.search("(firkins|moons)' is taken as part of its name", " ".join(made.warnings))
            plan = {"status": "invalid"} if doubted else made.table.iloc[0]
        except termlot.InputError:
            plan = {"status": "invalid"}
        outcomes.append(plan["status"])
        if plan["status"] != "invalid":
            assert (plan["order_quantity"], plan["annual_cost"]) == approx(
                (expected.order_quantity, expected.annual_cost)
            )
            items = read_items(frame, **options)
            assert items.number("shelf_life_days")[0] == approx(14)
            assert items.number("min_order")[0] + items.number("min_order_value")[0] / 2 == approx(240)

    check()
    assert outcomes.count("optimal") > 50 and outcomes.count("invalid") > 10


def test_an_unknown_word_after_a_dash_is_not_dropped_in_silence():
    frame = pd.DataFrame([{"Demand - firkins per day": 2, "unit_cost": 2}])
    options = {"columns": {"demand": "Demand - firkins per day"}, "defaults": FIXED}
    assert "'firkins' is taken as part of its name" in termlot.plan(frame, **options).warnings[0]
    assert not termlot.plan(frame, units={"demand": "dozen per day"}, **options).warnings
