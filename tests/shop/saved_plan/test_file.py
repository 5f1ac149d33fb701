"""A kept plan whose fields are damaged is refused."""

import json
from pathlib import Path

import pytest

import termlot

TEA = [{"item": "tea", "demand": 3650, "unit_cost": 2, "order_cost": 10, "holding_rate": 0.2, "on_hand": 0}]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("decision", None),
        ("status", "failed"),
        ("made_from", None),
        ("expected_daily_sales", 0),
        ("decision.ordering", None),
        ("decision.ordering.lot", 0),
        ("decision.ordering.point", None),
        ("decision.daily_sales", 1e-300),
        ("decision.sales_factor", 100),
    ],
)
def test_a_damaged_field_is_refused(path, value):
    termlot.plan(TEA, save_plan="plan.json")
    kept = json.loads(Path("plan.json").read_text())
    *parents, name = path.split(".")
    record = kept["items"][0]
    for parent in parents:
        record = record[parent]
    record[name] = value
    Path("plan.json").write_text(json.dumps(kept))
    with pytest.raises(termlot.InputError, match=r"plan.json is damaged.*items\[0\]"):
        termlot.order(TEA, "2026-12-21", plan="plan.json")
