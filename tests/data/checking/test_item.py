"""One item from Python."""

import pytest
from samples import BOLTS

import termlot
from termlot import Item


def test_item_names_every_fault_and_refuses_unknown_keywords():
    with pytest.raises(termlot.InputError, match=r"(?s)demand: '-5'.*") as raised:
        Item(demand=-5, unit_cost="cheap", order_cost=8, holding_rate=12)
    assert all(part in str(raised.value) for part in ("unit_cost: 'cheap'", "holding_rate: '12'"))
    with pytest.raises(TypeError):
        Item(**BOLTS, decay=1)
    with pytest.raises(TypeError):
        termlot.plan([BOLTS], budget=5)
