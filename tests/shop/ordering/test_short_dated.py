"""Deliveries that expire soon after they come, or before."""

from pathlib import Path

import oats
import pytest

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")

SAMPLE = Path(__file__).parents[2] / "reference" / "buying" / "short-dated-order"


def test_a_delivery_that_expires_unsold_is_told_and_replaced():
    order = termlot.order(SAMPLE / "items.csv", "2027-01-11", open_orders=SAMPLE / "open.csv")
    assert order.items["order_now"][0] >= 60
    assert "about 180 of 240 on order will be unsold after Wed 13 Jan" in " ".join(order.attention["message"])


def test_a_delivery_that_comes_expired_is_told():
    late = {"item": "Oats", "quantity": 300, "due_on": "2026-12-02", "expires_on": "2026-12-01"}
    order = oats.order(oats.OWN | {"on_hand": 0}, open_orders=[late])
    assert "300 on order come after their last day, Tue 1 Dec, and count as 0" in order.items["reason"][0]
    assert "expired" in order.attention["matter"].tolist()
