"""A dairy shop's past weeks, as facts in its books."""

import numpy as np
from web import MONDAY

from termlot.shop.books import facts
from termlot.shop.books.sales import SalesLines
from termlot.shop.books.store import journal

TODAY = MONDAY.toordinal()
FIRST = TODAY - 70
MILK = {"item": "Milk", "supplier": "Dairy", "unit_cost": "1", "price": "1.8", "shelf_life_days": "6"}
MILK |= {"holding_rate": "20%", "order_cost": "0"}
DAIRY = {"lead_time_days": "1", "delivery_cost": "4", "delivery_days": "Tue, Fri"}


def opening(items=(MILK,), supplier=DAIRY):
    rows = {cells["item"]: cells for cells in items}
    return [
        facts.Cells(rows, {"Dairy": supplier}, day=FIRST),
        facts.Count({key: [(40, None)] for key in rows}, day=FIRST),
    ]


def deliveries(count=8, came=(42,), late=(0,), life=(None,), keys=("Milk",)):
    """Orders of 42 for the last Tuesdays and Fridays. What came, how late, and with which life goes round."""
    own = []
    for number, due_on in enumerate([day for day in range(FIRST + 1, TODAY - 3) if day % 7 in (2, 5)][-count:]):
        units, day, days = came[number % len(came)], due_on + late[number % len(late)], life[number % len(life)]
        lines = [facts.Line(key, key, None, None, 42, 1, 1.0, None, due_on) for key in keys]
        own.append(facts.Order(f"D-{number}", "Dairy", "Dairy", lines, day=due_on - 1, order=number + 1))
        arrived = [facts.Came(place, key, units, days and day + days - 1) for place, key in enumerate(keys)]
        own.append(facts.Delivery(1, arrived, day=day, order=number + 1))
        own.append(facts.Expected(dict.fromkeys(range(len(keys))), day=day, order=number + 1))
    return own


def waste(units=(5, 4, 6), keys=("Milk",)):
    days = range(FIRST + 2, TODAY, 3)
    return [facts.Waste(dict.fromkeys(keys, units[day // 3 % len(units)]), day=day) for day in days]


def fill(store, *own, keys=("Milk",)):
    """Record some facts, and sales of about 12 a day."""
    item, day = (each.ravel() for each in np.meshgrid(np.arange(len(keys)), np.arange(FIRST, TODAY)))
    units, none = np.random.default_rng(0).poisson(12.0, len(day)).astype(float), np.zeros(0, int)
    lines = SalesLines(np.array(keys), item, day, units, np.array([FIRST, TODAY]), none, none)
    with store.changing() as db:
        sales = facts.Sales(journal.add_blob(db, lines.packed()), TODAY, day=TODAY)
        journal.record(db, TODAY, "Set up", [*own, sales])
