"""Sales records: how they are read, what is estimated from them, and the replay."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import termlot
from termlot.forecasting.sales import expected_sales
from termlot.runners.reading import read_items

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


def test_the_estimates():
    sales = expected_sales(read_items(ITEMS, sales=WIDE), 0)
    assert (sales.mean, sales.sd) == (approx(40, rel=0.04), approx(40**0.5, rel=0.15))
    assert sales.weekdays == approx(PATTERN, abs=0.08)
    short = read_items(ITEMS, sales=WIDE[:20])
    assert not expected_sales(short, 0).patterned and "under four weeks" in short.notes[0][0]


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%a %d %b %Y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%dT09:30:00Z"]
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
        (lambda text: text + "2062-03-01,cake,4\n", "far from all others"),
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


def test_freak_days_closed_days_and_strangers(cli):
    freak, closed = WIDE.copy(), WIDE.drop(range(190, 197))
    freak.loc[200, "007"] = 4000
    usual, wild = (termlot.plan(ITEMS[:1], sales=each).table["peak_stock"][0] for each in (WIDE, freak))
    assert wild < 1.25 * usual and estimates(closed)[0] == approx(estimates(WIDE)[0], rel=0.03)
    assert "7 on usually busy weekdays" in str(read_items(ITEMS, sales=closed).notices)

    ITEMS.to_csv("items.csv", index=False)
    run = cli("plan", "items.csv", "--sales", written(lines=LINES.replace({"item": {"cake": "pie"}})))
    assert run.code == 1 and "that no item has: 'pie'" in run.err and "without sales records" in run.err
    assert "--sales FILE" in cli("plan", "sales.csv").err


@pytest.mark.parametrize(
    "more", [{"backorder_cost": 90}, {"supplier": "Baker", "delivery_days": "Mon, Thu", "delivery_cost": 7}]
)
def test_a_replay_balances_and_knows_no_later_day(more):
    items = ITEMS.assign(current_order_quantity=60, current_reorder_point=50, **more)
    whole, cut = (termlot.replay(items, "2026-04-15", sales=records) for records in (WIDE, WIDE[:150]))
    assert whole.items["rule"].tolist() == ["plan", "safety_stock", "current"] * 2
    for (name, rule), days in whole.days.groupby(["item", "rule"]):
        assert days["demand"].tolist() == WIDE[name][100:].tolist()
        assert days["stock"].tolist() == approx((days["received"] - days["sold"] - days["spoiled"]).cumsum().tolist())
        assert days["backorders"].tolist() == approx((days["demand"] - days["sold"] - days["lost"]).cumsum().tolist())
        assert days["received"].tolist()[1:] == days["ordered"].tolist()[:-1]
        earlier = cut.days[(cut.days["item"] == name) & (cut.days["rule"] == rule)]
        assert earlier["ordered"].tolist() == days["ordered"].tolist()[:50]
    plan = whole.days[
        (whole.days["rule"] == "plan") & (whole.days["received"] > 0) & (whole.days["date"] > whole.days["date"].min())
    ]
    charges = whole.items["cost_delivery"][whole.items["rule"] == "plan"].sum()
    assert charges == approx(more.get("delivery_cost", 0) * plan["date"].nunique() * 365 / 110)
