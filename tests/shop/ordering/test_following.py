"""A shop that follows `termlot.order` every morning gets what `termlot.replay` shows."""

import following
import pytest
from pytest import approx

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")

START = "2026-07-20"
DAYS = 56


@pytest.mark.parametrize("is_kept", [True, False])
def test_eight_weeks_of_mornings(is_kept):
    items, sales = following.made_up_shop(seed=11, count=5 if is_kept else 2)
    items["delivery_days"] = "Mon-Sat" if is_kept else "Mon, Wed, Fri, Sat"
    options = {"plan": "plan.json"} if is_kept else {}
    if is_kept:
        termlot.plan(items, sales=sales[sales["date"] < START], save_plan="plan.json")
    shown, opening = following.replayed(items, sales, START, DAYS, **options)
    followed = following.follow(items, sales, START, DAYS, opening, **options)
    assert followed.loss == approx(shown, rel=0.05) and not followed.dropped
    if is_kept:
        assert followed.lost < 0.06 * followed.demand
        # Every eighth morning is missed, so each weekday once. The benchmark tries all eight first ones.
        missing = [
            following.follow(items, sales, START, DAYS, opening, range(k, DAYS, 8), **options) for k in (0, 3, 6)
        ]
        assert sum(each.loss for each in missing) / len(missing) <= 1.35 * followed.loss
        assert any(each.extras for each in missing)
