"""The kept plan: its file, what is planned again, and its review."""

import json
import re
import subprocess
import sys
from pathlib import Path

import oats
import pandas as pd
import pytest
from oats import FRESH

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")

ITEMS = [FRESH | {"on_hand": 10, "delivery_cost": 12, "shelf_life_days": 20}, oats.OWN | {"item": "Rye", "on_hand": 5}]
SALES = pd.concat([oats.records(), oats.records(item="Rye", seed=1), oats.records(item="Bran", seed=2)])


def keep(items=ITEMS, **options):
    return termlot.plan(items, sales=SALES, save_plan="plan.json", **options)


def test_a_morning_with_a_kept_plan_loads_no_solver():
    table = keep().table
    pd.DataFrame(ITEMS).to_csv("items.csv", index=False)
    SALES.to_csv("sales.csv", index=False)
    command = "-X importtime -m termlot order items.csv --sales sales.csv --date 2026-11-30 --plan plan.json"
    run = subprocess.run([sys.executable, *command.split()], capture_output=True, text=True, check=True)
    assert not re.findall(r"\| +(?:pyomo|cyipopt|casadi|numba)\n", run.stderr), run.stderr[-3000:]
    assert f"Rye,(no supplier),{table['order_quantity'][1]}," in run.stdout


def test_new_and_changed_items_are_planned_on_the_kept_days_and_named():
    comes = keep().table["delivered_on"][0]
    before = Path("plan.json").read_bytes()
    items = [ITEMS[0] | {"unit_cost": 1.2}, ITEMS[1], ITEMS[0] | {"item": "Bran"}]
    full = [item | {"on_hand": 900} for item in items]
    kept = oats.order([item | {"on_hand": 900} for item in ITEMS], sales=SALES, plan="plan.json")
    order = oats.order(full, sales=SALES, plan="plan.json")
    assert order.orders["next_order_date"][0] == kept.orders["next_order_date"][0]
    assert all(comes[:3] in reason for reason in order.items["reason"][[0, 2]] if "not due" in reason)
    told = " ".join(order.warnings)
    assert "Mill (unit_cost)" in told and "new since the kept plan" in told and "'Bran'" in told
    assert Path("plan.json").read_bytes() == before

    other_day = "Tue" if "Tue" not in comes else "Wed"
    moved = oats.order([ITEMS[0] | {"delivery_days": other_day}], sales=SALES, plan="plan.json").items
    assert f"{moved['next_order_date'][0] + pd.Timedelta(days=1):%a}" == other_day


def test_an_old_plan_gets_a_note_and_other_limits_are_refused():
    keep()
    assert "9 weeks old" in " ".join(oats.order(ITEMS, "2027-02-01", plan="plan.json", sales=SALES).warnings)
    with pytest.raises(termlot.InputError, match="made with no limits"):
        oats.order(ITEMS, sales=SALES, plan="plan.json", limits=[termlot.Budget(100)])


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "version 3"),
        (lambda text: text.replace('"lot": ', '"lot": -'), "damaged"),
        (lambda text: text.replace('"weekday": ', '"weekday": 1'), "damaged"),
        (lambda text: "[1, 2]", "no kept plan"),
        (lambda text: json.dumps({"items": []}), "no kept plan"),
    ],
)
def test_a_damaged_or_newer_plan_is_refused_and_left_alone(damage, words):
    keep()
    text = damage(Path("plan.json").read_text())
    Path("plan.json").write_text(text)
    with pytest.raises(termlot.InputError, match=f"{words}.*--save-plan"):
        oats.order(ITEMS, sales=SALES, plan="plan.json")
    with pytest.raises(termlot.InputError, match="not overwritten"):
        keep()
    assert Path("plan.json").read_text() == text


def test_a_review_changes_only_what_saves_clearly_and_keeps_the_next_order_day():
    item = FRESH | {"on_hand": 30, "delivery_cost": 12, "shelf_life_days": 8}
    first = keep([item | {"delivery_days": "Wed"}]).table
    same = termlot.plan([item], sales=oats.records(seed=5), plan="plan.json", save_plan="same.json")
    assert same.table["delivered_on"][0] == first["delivered_on"][0] == "Wed" and not len(same.changes)

    busy = oats.records(mean=200, seed=6)
    costly = [item | {"holding_rate": "1500%", "delivery_days": "Wed, Thu, Sat"}]
    changed = termlot.plan(costly, sales=busy, plan="plan.json", save_plan="new.json")
    change = changed.changes.to_dict("records")[0]
    assert (change["what"], change["before"]) == ("deliveries", "Wed") and change["annual_saving"] > 100
    assert change["after"] == changed.table["delivered_on"][0]

    # The shop now sells only at the weekend, so Saturday is better. Wednesday's delivery was announced, and is made.
    weekend = oats.records(seed=7).assign(quantity=lambda table: 1 + 60 * (table["date"].dt.day_of_week > 4))
    short_lived = item | {"shelf_life_days": 2, "delivery_days": "Wed, Sat"}
    later = termlot.plan([short_lived], sales=weekend, plan="plan.json", save_plan="next.json")
    assert later.table["delivered_on"][0] == "Sat"
    announced = [oats.line(short_lived, day, plan="next.json", sales=weekend) for day in ("2026-11-30", "2026-12-07")]
    assert [str(each["next_order_date"]) for each in announced] == ["2026-12-01", "2026-12-11"]


def test_a_kept_plan_is_of_the_rows_that_are_ordered_from():
    offers = [ITEMS[1] | {"supplier": "Depot", "unit_cost": 3}, ITEMS[1] | {"supplier": "Mill"}]
    table = keep([*offers, ITEMS[0] | {"supplier": "Farm", "status": "archived"}]).table
    assert (table["order_quantity"] > 0).tolist() == [False, True, False] and "from Mill" in table["message"][0]
    assert [entry["supplier"] for entry in json.loads(Path("plan.json").read_text())["items"]] == ["Mill"]
