"""An item is not given up for days that say nothing of its demand."""

import oats
import pandas as pd

REVIEW_DAY = "2026-11-09"


def test_an_item_whose_sales_ceased_just_before_a_review_is_still_stocked():
    cells = {"unit_cost": 4.3, "price": 6.7, "delivery_cost": 22, "delivery_days": "Mon, Thu", "shelf_life_days": 5}
    sales = oats.records(REVIEW_DAY, days=20, mean=5)
    sales.loc[12:, "quantity"] = 0
    sales = pd.concat([sales, oats.records(REVIEW_DAY, days=20, item="Rye")])
    items = [oats.FRESH | cells | {"on_hand": 0}, oats.OWN | {"item": "Rye", "on_hand": 9}]
    assert oats.line(items, REVIEW_DAY, sales=sales)["order_now"] > 0
