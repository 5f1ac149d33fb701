"""What the first stage settles holds in the tables beside the items too."""

from pathlib import Path

import termlot

ITEMS = [{"item": "Milk", "demand": 3650, "unit_cost": 1, "order_cost": 12, "holding_rate": 0.25, "price": 2}]


def test_a_total_among_batches_with_short_years():
    Path("stock.csv").write_text("item,batch,quantity,expiry\nMilk,A,40,26-12-28\nMilk,B,30,27-06-01\nMilk,Total,70,")
    line = termlot.order(ITEMS, stock="stock.csv", date="2026-12-01", dates="year-first").items.iloc[0]
    assert line["on_hand"] == 70
