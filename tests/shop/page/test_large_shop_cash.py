"""A large shop's order does not wait for its cash, and follows the weeks ahead once they are planned."""

import pandas as pd
import pytest
from web import serving, text_of

from termlot.shop.page.work.scheduler import Scheduler

pytestmark = pytest.mark.usefixtures("jobs_here", "plans_once")

AS_AHEAD = "this follows the plan for the weeks ahead"
RICE = {"item": "Rice", "supplier": "Mill", "demand": 3650, "unit_cost": 10, "price": 18, "on_hand": 0}
RICE |= {"order_cost": 20, "holding_rate": 0.2, "terms": "net 0", "lead_time_days": 1, "delivery_days": "Tue"}


def test_the_order_comes_first_and_is_then_held_to_the_line(monkeypatch):
    monkeypatch.setattr("termlot.shop.page.work.morning._MOST_CHECKED_AT_ONCE", 0)
    held_back = [True]
    usual = Scheduler._for_later
    monkeypatch.setattr(Scheduler, "_for_later", lambda self, db: iter(()) if held_back else usual(self, db))
    with serving("shop") as client:
        client.use("items.csv", pd.DataFrame([RICE]))
        client.submit("/ahead", "Balance this morning", balance="300", credit_line="0")
        first = text_of(client.wait())
        assert "not yet checked against your credit line" in first and AS_AHEAD not in first

        held_back.clear()
        client.submit("/ahead", "Balance this morning", balance="301", credit_line="0")
        checked = text_of(client.wait())
        assert "not yet checked" not in checked and AS_AHEAD in checked
