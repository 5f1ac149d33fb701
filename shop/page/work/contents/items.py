"""A list of items: its rows, its stock, and what is assumed for the columns that it lacks."""

import math
import re

import numpy as np

from .....data.assortment import articles_of
from .....data.calendar import LAST_DAY
from .....data.catalogue import Catalogue
from .....data.checking.checks import check
from .....data.columns import DATED, DELIVERY, KNOWN, RATES, VALIDITY
from .....data.dated_prices import use_prices_of
from .....data.stock import Stock
from .....data.text.cells import key_of
from .....data.text.messages import count, first_few
from .....errors import InputError
from .....files.headers.items import lay_out
from .....files.headers.layout import Layout
from .....files.headers.wishes import wishes_for_items
from .....files.tables.items import read_catalogue
from .....files.tables.stock import read_stock
from ....books.cells import NOT_KEPT, UNREADABLE, as_kept, rows_of
from ....books.facts import Values
from ....books.intake.matching import label_of
from ....books.intake.proposal import Contents, OnOrder
from ....books.items import item_key
from ....books.store.imports import Answers
from ...estimates import ESTIMATES, SHARED_ESTIMATES
from ..wording import plain
from .source import Source, as_counted

_SUPPLIED_BY = {
    "demand": ("demand",),
    "order_cost": ("order_cost", *DELIVERY),
    "holding_rate": ("holding_rate", "holding_cost"),
    "cost_of_money": ("cost_of_money", *RATES),
    "lead_time_days": ("lead_time_days",),
}
_TELLING_OF_SPOILAGE = {"shelf_life_days", "spoilage", "decay_scale"}
_SELLING_PRICE = re.compile(r"price|preis|prix|precio|prezzo|prijs|retail|sell|^vk|^uvp|^pvp")
_MOST_ITEMS_ASKED_APART = 40
_MOST_FAULTS_SHOWN = 8


def list_in(source: Source, needs_costs: bool) -> Contents:
    """Read a list of items. One that only brings a shop's items up to date may do without their costs."""
    answers, reading = source.answers, source.reading
    layout = _item_layout(source)
    places = layout.places_in_use
    if "item" not in places:
        raise InputError("choose below which column has each item's code or name")
    if "unit_cost" not in places and needs_costs:
        raise InputError("choose below which column has what you pay the supplier for one unit")
    date_places = [places[name] for name in (*DATED, *VALIDITY) if name in places]
    source.settle_dates([cell for place in date_places for cell in source.table.columns[place]])
    settings = answers.settings(reading.lacking, dates=answers.dates if date_places else None)
    items = check(read_catalogue(source.path, settings, needs_costs="unit_cost" in places))
    _settle_dated_prices(items, source.day)
    keys = _keys_of(items)
    articles = articles_of(items)
    if len(articles) > len(set(keys)):
        repeated = [items.names[rows[0]] for rows in articles if keys.index(keys[rows[0]]) != rows[0]]
        raise InputError(f"each item needs a code of its own, but these are repeated: {first_few(repeated)}")

    has_counts = bool(places.keys() & {"on_hand", "available"})
    if "on_order" in places and not has_counts:
        items.values["on_hand"] = np.zeros(len(items))  # without which the orders are not read
    stocks = read_stock(items, settings) if has_counts or "on_order" in places else []
    contents = Contents(_rows(items, places, reading.lacking), assumed={*reading.lacking, "order_cost"} - places.keys())
    leads = np.nan_to_num(items.number("lead_time_days"))
    for key, stock, lead in zip(keys, stocks, leads, strict=False):
        if has_counts and not stock.fault:
            contents.counts[key] = as_counted(stock)
        if "on_order" in places:
            due_on = next((each.due_on for each in stock.open_orders if each.due_on), None)
            contents.on_order[key] = OnOrder(sum(each.units for each in stock.open_orders), due_on, math.ceil(lead / 2))
    if not places.keys() & _TELLING_OF_SPOILAGE:
        _assume_lives(contents, answers)
    if "price" not in places:
        _assume_prices(contents, answers)
        unread = [source.table.headers[place] for place in layout.free_places()]
        likely = (header for header in unread if _SELLING_PRICE.search(key_of(header)))
        reading.likely_price = layout.doubts.get("price") or next(likely, "")

    with_counts = f"{len(contents.counts):,} with" if has_counts else "without"
    reading.summary = f"{count(len(articles), 'item')}, {with_counts} a count of the stock."
    told = [notice for notice in items.notices if notice.code != "unclear tax"]  # Today asks about that
    reading.notes = [notice for notice in told if notice.warning] + _row_faults(items, stocks, places)
    reading.remarks = [notice for notice in told if not notice.warning]
    return contents


def _settle_dated_prices(items: Catalogue, day: int) -> None:
    """Take the prices of a day if they hold from then on. The books keep no list of later ones, so that is refused."""
    changing = [
        row
        for row, prices in items.prices.items()
        if prices.changes(day, LAST_DAY) or not (prices.is_listed_on(day) and prices.is_listed_on(LAST_DAY))
    ]
    if changing:
        raise InputError(
            f"it has prices that begin later or have an end, for {first_few(items.names[changing].tolist())}. "
            "Drop a list with today's regular prices. Then drop the deals and rises as a file of their own"
        )
    use_prices_of(items, day)


def _keys_of(items: Catalogue) -> list[str]:
    return [item_key(name, items.location_of(row)) for row, name in enumerate(items.names)]


def _item_layout(source: Source) -> Layout:
    """Find the columns, and offer an estimate for each that is lacking."""
    table, answers, reading = source.table, source.answers, source.reading
    layout = lay_out(table, wishes_for_items(answers.settings(list(ESTIMATES)), table, None))
    likely = layout.doubts.get("unit_cost", "price")
    if "unit_cost" not in layout.places and "price" not in key_of(likely) and not answers.confirmed:
        answers.columns["unit_cost"] = likely  # which the buyer will see before it counts
        return _item_layout(source)
    places = dict(layout.places_in_use)
    source.mark(places)
    for place in layout.months:
        places["demand"] = place
        source.mark({"demand": place})
    reading.lacking = [name for name, others in _SUPPLIED_BY.items() if not places.keys() & set(others)]
    estimates = ESTIMATES
    if "supplier" in places and not places.keys() & {"order_cost", "delivery_cost"}:  # its items come in one van
        reading.lacking = [name for name in dict.fromkeys([*SHARED_ESTIMATES, *reading.lacking]) if name not in places]
        estimates = ESTIMATES | SHARED_ESTIMATES
    offered = {name: estimates[name] for name in reading.lacking if name in estimates}
    given = dict(answers.defaults)
    if "delivery_cost" in given and "delivery_handling_cost" not in given.keys() | places.keys():
        given["delivery_handling_cost"] = given.pop("delivery_cost")  # the answer to a question that mixed the two
    reading.has_earlier_answers = not (answers.form or answers.revises or offered.keys() - answers.defaults.keys())
    answers.defaults = offered | given
    return layout


def _rows(items: Catalogue, places: dict[str, int], lacking: list[str]) -> dict[str, Values]:
    planned_with = (name for name in (*places, *lacking) if name in items.values and KNOWN[name].group != "Helper")
    empty = {name: "" for name in planned_with if name not in NOT_KEPT}
    return {row: empty | cells for row, cells in rows_of(items, lacking).items()}


def _row_faults(items: Catalogue, stocks: list[Stock], places: dict[str, int]) -> list[str]:
    """Name the rows that cannot be used as they are, and say what becomes of them."""
    faults = {row: items.complaint(row) for row in items.faults}
    if "unit_cost" in places:
        for row in np.flatnonzero(~items.given("unit_cost")).tolist():
            faults.setdefault(row, f"row {items.rows[row]}, unit_cost: is empty")
    notes = [faults[row] for row in sorted(faults)][:_MOST_FAULTS_SHOWN]
    if faults:
        names = first_few(items.names[sorted(faults)].tolist())
        kept = "A new item cannot be ordered until that is mended; a known one keeps a value that the list lacks"
        notes.append(f"there are faults in {count(len(faults), 'row')}: {names}. {kept}")
    uncounted = [row for row, stock in enumerate(stocks) if stock.fault]
    notes += [plain(stocks[row].fault or "").replace(", and is needed", "") for row in uncounted[:_MOST_FAULTS_SHOWN]]
    if uncounted:
        names = first_few(items.names[uncounted].tolist())
        notes.append(f"there is no count of {names}. A known item keeps its stock, and a new one is taken to have none")
    return notes


def _assume_lives(contents: Contents, answers: Answers) -> None:
    """Group the items by category; or else each by itself if they are few, and by supplier if they are many."""
    are_few = len(contents.rows) <= _MOST_ITEMS_ASKED_APART
    contents.assumed.add("shelf_life_days")
    lives = {group: as_kept("shelf_life_days", text) for group, text in answers.lives.items()}
    for row, cells in contents.rows.items():
        group = cells.get("category") or (label_of(cells) if are_few else cells.get("supplier")) or "All others"
        contents.groups[row] = group
        cells["shelf_life_days"] = lives.get(group, "")


def _assume_prices(contents: Contents, answers: Answers) -> None:
    contents.assumed.add("price")
    for cells in contents.rows.values():
        cost, _, currency = cells.get("unit_cost", "").partition(" ")
        has_price = answers.markup is not None and cost not in ("", UNREADABLE)
        cells["price"] = f"{float(cost) * (1 + (answers.markup or 0)):.6g} {currency}".strip() if has_price else ""
