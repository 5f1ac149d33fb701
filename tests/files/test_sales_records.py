"""Sales records: how they are read."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import termlot
from termlot.shop.reading import read_items

COSTS = {"unit_cost": 2, "order_cost": 8, "holding_rate": 0.2, "lead_time_days": 1, "shelf_life_days": 6}
ITEMS = pd.DataFrame([{"item": "007", "description": "Rolls", **COSTS}, {"item": "cake", **COSTS}])
DAYS = pd.date_range("2026-01-05", periods=210)
PATTERN = np.array([0.6, 0.7, 0.8, 1, 1.4, 1.9, 0.6])
WIDE = pd.DataFrame(
    {
        "date": DAYS,
        **dict(
            zip(ITEMS["item"], np.random.default_rng(0).poisson(np.outer([40, 6], np.tile(PATTERN, 30))), strict=True)
        ),
    }
)
LINES = WIDE.melt("date", var_name="item", value_name="quantity")


def estimates(sales, **options):
    items = read_items(ITEMS, sales=sales, **options)
    return np.array([items.number("demand"), items.number("demand_sd")])


def written(form="%Y-%m-%d", lines=LINES, **options):
    lines.assign(date=lines["date"].dt.strftime(form)).to_csv("sales.csv", index=False, **options)
    return "sales.csv"


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%a %d %b %Y", "%B %d, %Y", "%Y%m%d", "%Y. %m. %d.", "%Y-%m-%dT09:30:00Z"],
)
def test_dates_in_any_spelling(form):
    assert estimates(written(form)) == approx(estimates(WIDE))


def test_lines_in_any_shape():
    halves = pd.concat([LINES.assign(quantity=LINES["quantity"] + 3), LINES.assign(quantity=-3)]).sample(
        frac=1, random_state=0
    )
    assert estimates(written(lines=halves, sep=";")) == approx(estimates(WIDE))
    renamed = LINES[LINES["quantity"] > 0].replace({"item": {"007": "rolls"}}).assign(Total=9.5)
    renamed.set_axis(["Invoice date", "Product", "Qty", "Total"], axis=1).to_excel("sales.xlsx", index=False)
    assert estimates("sales.xlsx") == approx(estimates(WIDE))
    odd = LINES.replace({"item": {"007": 7}}).rename(columns={"quantity": "out"})
    assert estimates(odd, sales_columns={"quantity": "out"}) == approx(estimates(WIDE))
    with pytest.raises(termlot.InputError, match="--sales-column quantity=HEADER"):
        estimates(odd)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace("2026-02-10", "2026-02-30"), "'2026-02-30' in row 38, which is not the date"),
        (lambda text: text + "2026-03-01,cake,many\n", "row 422, column 'quantity': 'many'"),
        (lambda text: text + "2026-03-01,cake,$4\n", "not a plain number of units"),
        (lambda text: text.replace("cake", "x").replace("007", "y"), "names none of the items"),
    ],
)
def test_faulty_records_are_refused(change, message):
    Path("sales.csv").write_text(change(Path(written()).read_text()))
    with pytest.raises(termlot.InputError, match=message):
        estimates("sales.csv")


def test_dates_that_can_be_read_two_ways():
    early = LINES[LINES["date"] < "2026-01-13"]
    with pytest.raises(termlot.InputError, match="add --dates"):
        estimates(written("%d/%m/%Y", early))
    assert estimates("sales.csv", dates="day-first") == approx(estimates(early))
