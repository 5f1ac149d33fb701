"""`termlot.forecast` on made-up sales whose true means are known, and the orders that follow from it."""

import datetime

import holidays
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")

WEEKDAYS = np.array([0.6, 0.7, 0.8, 1, 1.4, 1.9, 0.6])
COSTS = {"unit_cost": 1, "price": 3, "holding_rate": 0.2, "lead_time_days": 1, "shelf_life_days": 5, "on_hand": 0}
DAILY = {**COSTS, "supplier": "Mill", "delivery_days": "Mon-Sun", "delivery_cost": 0, "delivers_on_holidays": "yes"}


def flat(days, end="2026-11-29", **means):
    """Return a table of true means, with a row for each day."""
    return pd.DataFrame(means, index=pd.date_range(end=end, periods=days, name="date"), dtype=float)


def drawn(means, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).poisson(means), means.index, means.columns).reset_index()


def items_of(sales, **cells):
    return pd.DataFrame({"item": sales.columns[1:], **cells})


def forecast(sales, date=None, weeks=4, items=None, **options):
    return termlot.forecast(items_of(sales) if items is None else items, date, weeks, sales=sales, **options)


def table(made, column="forecast"):
    days = made.days.assign(date=pd.to_datetime(made.days["date"]))
    return days.pivot(index="date", columns="item", values=column)


def test_a_lasting_change_is_followed_within_days_and_a_freak_day_is_not():
    means = flat(140, risen=30, freak=30)
    means.iloc[-6:, 0] = 60
    means.iloc[-1, 1] = 400
    assert table(forecast(drawn(means))).mean().to_dict() == approx({"risen": 60, "freak": 30}, rel=0.1)


def test_a_slow_item_takes_its_categorys_weekdays():
    means = flat(182, rolls=80, buns=60, scones=0.6, milk=80, cream=60, whey=0.6)
    means.iloc[:, :3] *= WEEKDAYS[means.index.day_of_week][:, None]
    sales = drawn(means)
    factors = table(forecast(sales, items=items_of(sales, category=["bread"] * 3 + ["dairy"] * 3)), "weekday")[:7]
    assert factors["scones"].to_numpy() == approx(WEEKDAYS, abs=0.2)
    assert factors["whey"].to_numpy() == approx(1, abs=0.2)


def seasonal(dates):
    return 1 + 0.5 * np.sin(2 * np.pi * (dates.day_of_year.to_numpy() - 100) / 365)


def test_the_season_is_seen_coming():
    means = flat(800, "2026-03-29", a=40, b=20, c=10)
    made = forecast(drawn(means.mul(seasonal(means.index), axis=0)), weeks=10)
    expected = table(made)
    assert expected["a"][-14:].sum() == approx(40 * seasonal(expected.index[-14:]).sum(), rel=0.12)
    assert (made.items["error"] < made.items["plain_error"]).all()


def test_easter_moves_and_the_order_says_so():
    means = flat(1000, "2027-03-25", eggs=50, cake=30)
    for day, name in holidays.country_holidays("DE", years=range(2024, 2027), language="en_US").items():
        if name == "Good Friday":
            means[means.index == pd.Timestamp(day + datetime.timedelta(days=1))] *= 2.5
    sales = drawn(means)
    eggs = table(forecast(sales, country="DE"))["eggs"]
    assert eggs["2027-03-27"] > 95 and eggs["2027-04-03"] == approx(50, rel=0.1)
    line = termlot.order(items_of(sales, **DAILY), "2027-03-26", sales=sales, country="DE").items.iloc[0]
    assert "Easter Saturday sells 2" in line["reason"] and line["order_now"] > 100


def test_a_promotion_is_learnt_and_does_not_raise_the_level():
    means = flat(200, tea=20, rice=20)
    starts = [*means.index[[40, 100, 150, 193]], pd.Timestamp("2026-12-07")]
    events = [{"from": day, "to": day + pd.Timedelta(days=6), "event": "Flyer", "item": "tea"} for day in starts]
    for event in events:
        means.loc[event["from"] : event["to"], "tea"] *= 3
    weeks = table(forecast(drawn(means), events=events)).resample("W").mean()
    assert weeks["tea"].tolist() == approx([20, 60, 20, 20], rel=0.1)
    assert weeks["rice"].tolist() == approx([20] * 4, rel=0.1)


def test_an_event_that_was_never_seen_needs_its_change():
    sales = drawn(flat(100, tea=20))
    fair = {"from": "2026-12-01", "to": "2026-12-02", "event": "Fair"}
    assert any("'fair' was never seen" in text.lower() for text in forecast(sales, events=[fair]).warnings)
    stated = forecast(sales, events=[fair | {"change": "+40%"}])
    assert not stated.warnings and table(stated, "event")["tea"][:4].tolist() == [1, 1.4, 1.4, 1]


def test_an_empty_shelf_is_no_lack_of_demand():
    means = flat(120, tea=20, rice=20)
    means.loc["2026-11-15":"2026-11-26", "tea"] = 0
    sales = drawn(means)
    guessed = forecast(sales)
    assert "probably out of stock, since nothing sold: 'tea' from 2026-11-15 to 2026-11-26" in guessed.warnings[0]
    told = forecast(sales, events=[{"from": "2026-11-15", "to": "2026-11-26", "event": "out of stock", "item": "tea"}])
    assert not told.warnings
    assert [table(each)["tea"].mean() for each in (guessed, told)] == approx([20, 20], rel=0.12)


def test_slow_and_lumpy_items():
    means = flat(400, slow=0.1, lumpy=0, other=5)
    means.iloc[3::10, 1] = 50
    sales = drawn(means)
    expected = table(forecast(sales)).mean()
    assert expected["slow"] == approx(sales["slow"].mean(), rel=0.3) and expected["lumpy"] == approx(5, rel=0.25)


def test_a_new_item_starts_from_its_demand_or_from_one_like_it():
    sales = drawn(flat(100, tea=20))
    items = [{"item": "tea"}, {"item": "mate", "like": "tea"}, {"item": "chai", "demand": 730}, {"item": "cocoa"}]
    made = forecast(sales, items=items)
    assert made.items["next_month"][:3].tolist() == approx([560, 560, 56], rel=0.07)
    assert made.items["status"].tolist() == ["forecast"] * 3 + ["invalid"]
    assert "coffee" in forecast(sales, items=[items[0], {"item": "mate", "like": "coffee"}]).items["message"][1]


@pytest.mark.parametrize("period", ["W-MON", "MS"])
def test_records_by_the_period_are_spread_over_their_days(period):
    days = drawn(flat(728, "2026-05-31", tea=20, rice=3)).set_index("date")
    sums = days.resample(period, label="left", closed="left").sum()[1:].reset_index()
    made = forecast(sums)
    assert made.date == datetime.date(2026, 6, 1)
    assert table(made).mean().to_dict() == approx({"tea": 20, "rice": 3}, rel=0.08)
    items = items_of(sums, unit_cost=1, order_cost=5, holding_rate=0.2, lead_time_days=3)
    assert termlot.plan(items, sales=sums).table["fill_rate"].tolist() == approx([0.95, 0.95], abs=0.02)


def test_the_ranges_hold_four_weeks_in_five():
    means = flat(400, **{f"item {number}": 5 + number for number in range(150)})
    held = []
    for seed in (1, 2, 3):
        week_luck = np.random.default_rng(seed).gamma(25, 1 / 25, (58, 150)).repeat(7, axis=0)[-400:]
        sales = drawn(means * week_luck)
        for weeks_back in (1, 4, 7):
            days = sales.set_index("date")[-7 * weeks_back :][:7]
            made = forecast(sales, days.index[0], weeks=1).items.set_index("item")
            held += days.sum().between(made["next_week_low"], made["next_week_high"]).tolist()
    assert 0.75 <= np.mean(held) <= 0.85


@pytest.mark.parametrize("date", ["2025-06-04", "2026-09-14", "2026-11-19"])
def test_later_records_change_no_forecast_and_no_order(date):
    """The shop is large enough for the trees, and has returns, a closure and an item that starts late."""
    means = flat(600, **{f"item {number}": 2 + 3 * number for number in range(12)})
    means = means.mul(WEEKDAYS[means.index.day_of_week] * seasonal(means.index), axis=0)
    means.iloc[-5:-2] = 0
    means.iloc[:-30, 3] = 0
    sales = drawn(means)
    sales.loc[597, "item 5"] = -8
    cut = sales[sales["date"] < date]
    whole, part = (forecast(each, date, items=items_of(sales), country="DE") for each in (sales, cut))
    pd.testing.assert_frame_equal(table(whole), table(part)[table(whole).columns], check_exact=True)
    items = items_of(sales, **DAILY)[4:6]
    whole, part = (termlot.order(items, date, sales=each, country="DE").items for each in (sales, cut))
    pd.testing.assert_frame_equal(whole, part, check_exact=True)


def test_cutting_the_records_changes_no_earlier_order_of_a_replay():
    sales = drawn(flat(120, tea=20, rice=3))
    items = items_of(sales, **DAILY)
    whole, part = (termlot.replay(items, "2026-10-19", sales=each).days for each in (sales, sales[:-17]))
    before = whole[pd.to_datetime(whole["date"]) <= sales["date"].iloc[-18]]
    assert before["ordered"].tolist() == part["ordered"].tolist() and before["ordered"].sum() > 0


def test_the_trees_learn_what_the_factors_miss_and_repeat_themselves():
    """Each item's good and bad days come in runs, which a level follows too slowly."""
    rng = np.random.default_rng(2)
    means = flat(500, **{f"item {number}": 30 for number in range(25)})
    mood = np.zeros(means.shape)
    for day in range(1, len(mood)):
        mood[day] = 0.7 * mood[day - 1] + rng.normal(0, 0.3, 25)
    sales = drawn(means * np.exp(mood))
    first, second = forecast(sales), forecast(sales)
    tomorrow, correction = (table(first, name).iloc[0][means.columns] for name in ("forecast", "correction"))
    true_mean = 30 * np.exp(0.7 * mood[-1] + 0.3**2 / 2)
    assert abs(tomorrow - true_mean).mean() < abs(tomorrow / correction - true_mean).mean()
    pd.testing.assert_frame_equal(first.days, second.days, check_exact=True)


class TestOwnForecast:
    SALES = drawn(flat(100, tea=20, rice=20))
    ITEMS = items_of(SALES, **DAILY)

    def order(self, own):
        termlot.plan(self.ITEMS, sales=self.SALES, save_plan="plan.json")
        return termlot.order(self.ITEMS, "2026-11-30", sales=self.SALES, forecast=own, plan="plan.json")

    def test_the_days_table_is_read_back_edited_or_not(self):
        days = forecast(self.SALES).days
        usual = self.order(None).items["order_now"]
        assert self.order(days).items["order_now"].tolist() == usual.tolist()
        days.loc[(days["item"] == "tea") & (days["date"] == datetime.date(2026, 12, 1)), "forecast"] += 100
        edited = self.order(days).items
        assert edited["order_now"][0] >= usual[0] + 100 and edited["order_now"][1] == usual[1]
        assert "your own forecast" in edited["reason"][0]

    def test_a_gap_or_a_negative_figure_is_refused(self):
        days = forecast(self.SALES).days[["date", "item", "forecast"]]
        with pytest.raises(termlot.InputError, match=r"'tea'.*2026-12-03"):
            self.order(days.drop(3))
        with pytest.raises(termlot.InputError, match="-5"):
            self.order(days.assign(forecast=days["forecast"].mask(days.index == 3, -5)))

    def test_an_unknown_item_is_named_and_a_missing_one_keeps_its_records(self):
        made = self.order(flat(14, "2026-12-13", tea=50, rize=50).reset_index())
        assert any("'rize'" in text for text in made.warnings)
        assert made.items["order_now"][1] == self.order(None).items["order_now"][1] < made.items["order_now"][0]


def test_the_command_writes_its_tables_and_pictures(cli):
    pd.read_csv("seasons-sales.csv")[-120:].to_csv("recent.csv", index=False)  # too few days for the trees
    call = ["forecast", "seasons.csv", "--sales", "recent.csv", "--events", "seasons-events.csv"]
    assert cli(*call, "--country", "DE", "-o", "a.xlsx", "-o", "a.html").code == 0
    sheets = {
        name.lower(): sheet for name, sheet in pd.read_excel("a.xlsx", sheet_name=None, engine="openpyxl").items()
    }
    assert len(sheets["days"]) == 28 * len(sheets["items"])
    assert "--weeks" in cli(*call, "--weeks", "0").err
