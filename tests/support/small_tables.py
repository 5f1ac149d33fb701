"""Each further table, read by itself beside a few items, as plain values that can be compared."""

import datetime
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from termlot.files.item_keys import ItemKeys
from termlot.files.settings import Routine, Settings
from termlot.files.tables.items import read_catalogue
from termlot.files.tables.payments import read_payments
from termlot.files.tables.recipes import read_recipes
from termlot.files.tables.stock import read_stock
from termlot.shop.reading import limits_of

TODAY = datetime.date(2027, 1, 4).toordinal()
_COSTS = {"demand": 3650, "unit_cost": 2, "order_cost": 5, "holding_rate": 0.2, "on_hand": 7}
ITEMS = [
    {"item": "Milk", "supplier": "Dairy", "category": "Chilled", "Units per case": 12, **_COSTS},
    {"item": "Crème", "supplier": "Dairy", "category": "Chilled", "Units per case": 12, **_COSTS},
    {"item": "Tea", "supplier": "Leaf", "category": "Dry", "Units per case": 12, **_COSTS},
]


class Read(NamedTuple):
    values: object
    warnings: list
    notes: list


def iso(day):
    return day and datetime.date.fromordinal(day).isoformat()


def table(text, name="table.csv"):
    """Write a file, whose lines " / " parts, and return its name."""
    Path(name).write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
    return name


def read(kind, source, items=ITEMS, today=TODAY, **options):
    key = kind.replace("-", "_")
    routine = Routine(**{key: source}) if hasattr(Routine, key) else Routine()
    settings = Settings(**options, routine=routine, **({} if hasattr(Routine, key) else {key: source}))
    catalogue = read_catalogue(items, replace(settings, recipes=None), day=today)
    values = _VALUES[kind](catalogue, settings, today)
    told = [notice for notice in catalogue.notices if not notice.startswith("the list of items")]
    return Read(values, [each for each in told if each.warning], [each for each in told if not each.warning])


def _stock(items, settings, _):
    stocks = read_stock(items, settings)
    return [([(batch.units, iso(batch.expires_on)) for batch in each.batches], each.reserved) for each in stocks]


def _open_orders(items, settings, _):
    return [[(order.units, iso(order.due_on)) for order in each.open_orders] for each in read_stock(items, settings)]


def _payments(items, settings, today):
    """What goes out in four weeks."""
    payments = read_payments(settings.routine.payments, settings, today, items.notices)
    return sorted((iso(day), each.amount) for each in payments for day in each.days(today, today + 28))


def _events(items, *_):
    return [[(iso(each.first), iso(each.last), each.kind.name, each.change) for each in own] for own in items.events]


def _prices(items, *_):
    return {row: [each._replace(source="") for each in prices.announced] for row, prices in items.prices.items()}


def _recipes(items, settings, _):
    return {key: recipe[1:] for key, recipe in read_recipes(settings.recipes, ItemKeys.of(items), settings).items()}


def _histories(histories):
    return [each and (iso(each.first), [str(units) for units in each.units.tolist()]) for each in histories]


_VALUES = {
    "stock": _stock,
    "open-orders": _open_orders,
    "payments": _payments,
    "events": _events,
    "prices": _prices,
    "changes": lambda items, *_: items.values["order_cost"].tolist(),
    "decay": lambda items, *_: [str(scale) for scale in items.values["decay_scale"]],
    "limits": lambda items, settings, _: [(each.kind, each.amount) for each in limits_of(settings, items.notices)],
    "recipes": _recipes,
    "sales": lambda items, *_: _histories(items.sales),
    "forecast": lambda items, *_: _histories(map(items.own_forecasts.get, range(len(items)))),
}
