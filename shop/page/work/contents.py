"""What a dropped file holds, read as its kind: items, sales or counts. Start at `Source`."""

import contextlib
import dataclasses
import itertools
import math
import re
from pathlib import Path

import numpy as np

from ....data.assortment import articles_of
from ....data.calendar import date_of, day_words
from ....data.catalogue import Catalogue
from ....data.checking.checks import check
from ....data.columns import DELIVERY, KNOWN, RATES
from ....data.parsing.dates import ORDERS, read_loose_dates
from ....data.stock import Stock
from ....data.table import Table
from ....data.text.cells import as_text, find_header, is_empty, key_of
from ....data.text.messages import Notice, count, first_few
from ....errors import InputError
from ....files.headers.items import lay_out
from ....files.headers.layout import Layout
from ....files.headers.sales import EACH_LINE_A_UNIT, NoDatesError
from ....files.headers.wishes import wishes_for_items
from ....files.item_keys import ItemKeys
from ....files.settings import Settings
from ....files.tables.items import read_catalogue
from ....files.tables.sales.histories import NO_OWNER
from ....files.tables.sales.joining import SalesFile, laid_out, sales_in
from ....files.tables.stock import batch_places, read_batches, read_stock
from ...books.cells import NOT_KEPT, UNREADABLE, as_kept, rows_of
from ...books.facts import Values
from ...books.intake.matching import label_of
from ...books.intake.proposal import Contents, Counted, OnOrder
from ...books.items import OwnItems, item_key
from ...books.sales import SalesLines, owners_of
from ...books.store.imports import Answers, Reading
from ..estimates import ESTIMATES, SHARED_ESTIMATES
from .wording import plain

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
_DATES_SAMPLED = 2000
_GIVEN_DAY = "The report's day"


@dataclasses.dataclass
class Source:
    """A file at a `path`, with its cells. Reading it fills in the `reading`, and the `answers` that its cells settle.

    `usual_dates` is the order of day and month in the shop's other files.
    """

    path: Path
    table: Table
    answers: Answers
    reading: Reading
    day: int
    usual_dates: str | None = None

    def mark(self, places: dict[str, int]) -> None:
        """Show what some columns are read as."""
        for name, place in places.items():
            if place < len(self.reading.columns):
                self.reading.columns[place].meaning = name

    def named_places(self) -> dict[str, int]:
        places = {name: find_header(header, self.table.headers) for name, header in self.answers.columns.items()}
        return {name: place for name, place in places.items() if place is not None}

    def settle_dates(self, cells: list[object]) -> None:
        """Note the order of day and month that some dates show, so that later files are not asked about."""
        if not self.answers.dates:
            faults = {order: len(read_loose_dates(cells, order).faults) for order in (*ORDERS, None)}
            fitting = [order for order in ORDERS if not faults[order]]
            if len(fitting) == 1:
                self.answers.dates = fitting[0]
            elif fitting and faults[None]:
                self.answers.dates = self.usual_dates

    def table_in_use(self) -> Table:
        """Return the table with the columns that the buyer has left out made blank."""
        table = self.table
        is_ignored = [header in self.answers.ignore for header in table.headers]
        headers = [f"unused {place + 1}" if is_ignored[place] else text for place, text in enumerate(table.headers)]
        columns = [[""] * len(cells) if is_ignored[place] else cells for place, cells in enumerate(table.columns)]
        return dataclasses.replace(table, headers=headers, columns=columns, notices=list(table.notices))


def _keys_of(items: Catalogue) -> list[str]:
    return [item_key(name, items.location_of(row)) for row, name in enumerate(items.names)]


def _own_keys(items: Catalogue, own: OwnItems) -> list[str]:
    """Return the shop's key for each row of its own table of items."""
    return [own.key_of(name, items.location_of(row)) or name for row, name in enumerate(items.names)]


def _counted(stock: Stock) -> Counted:
    return Counted(list(stock.batches), stock.reserved)


# Items


def list_in(source: Source, needs_costs: bool) -> Contents:
    """Read a list of items. One that only brings a shop's items up to date may do without their costs."""
    answers, reading = source.answers, source.reading
    layout = _item_layout(source)
    places = layout.places_in_use
    if "item" not in places:
        raise InputError("choose below which column has each item's code or name")
    if "unit_cost" not in places and needs_costs:
        raise InputError("choose below which column has what you pay the supplier for one unit")
    date_places = [places[name] for name in ("expires_on", "due_on") if name in places]
    source.settle_dates([cell for place in date_places for cell in source.table.columns[place]])
    settings = answers.settings(reading.lacking, dates=answers.dates if date_places else None)
    items = check(read_catalogue(source.path, settings, needs_costs="unit_cost" in places))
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
            contents.counts[key] = _counted(stock)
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
    reading.notes = [notice for notice in items.notices if notice.warning] + _row_faults(items, stocks, places)
    reading.remarks = [notice for notice in items.notices if not notice.warning]
    return contents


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


# Sales


def sales_of(source: Source, items: Catalogue, own: OwnItems) -> Contents:
    """Read a file of sales. One without dates, or without lines, is of the day that the buyer gives."""
    answers, reading = source.answers, source.reading
    table = source.table_in_use()
    if not len(table.rows):
        reading.needs_day = True
        reading.summary = "It has no lines, as on a day on which you were closed."
        return Contents(sales=SalesLines.none_on(answers.day or source.day))
    keys = ItemKeys.of(items)
    columns = dict(answers.columns)
    try:
        _note_layout(source, table, keys, columns)
    except InputError as fault:  # any other is said again below
        reading.needs_day = isinstance(fault, NoDatesError)
    if reading.needs_day:
        days = [str(date_of(answers.day or source.day))] * len(table.rows)
        table = dataclasses.replace(table, headers=[*table.headers, _GIVEN_DAY], columns=[*table.columns, days])
        columns["date"] = _GIVEN_DAY
        with contextlib.suppress(InputError):
            _note_layout(source, table, keys, columns)
    settings = Settings(
        sales_columns=columns,
        sales_count=tuple(word for word, was_sold in answers.statuses.items() if was_sold),
        sales_skip=tuple(word for word, was_sold in answers.statuses.items() if not was_sold),
        dates=answers.dates,
    )
    file = sales_in(table, keys, settings, {}, answers.sign, keeps_strangers=True)
    if file.days.start > source.day:
        raise InputError(
            f"its sales are from {date_of(file.days.start)} on, which is after today; check how it writes dates"
        )
    answers.sign = answers.sign or next((each.facts["sign"] for each in items.notices if "sign" in each.facts), 1)
    lines = _sales_lines(file, _own_keys(items, own), own)
    reading.summary = _sales_summary(file, reading.needs_day, answers.columns.get("quantity") == EACH_LINE_A_UNIT)
    reading.notes = [notice for notice in items.notices if notice.warning]
    if unknown := [own.label(key) for key in lines.names if key not in own.rows]:
        names = f"{count(len(unknown), 'item')} that you do not have: {first_few(unknown)}"
        reading.notes.append(f"it has sales of {names}. They are kept, and count once you add the item")
    return Contents(sales=lines)


def _note_layout(source: Source, table: Table, keys: ItemKeys, columns: dict[str, str]) -> None:
    plain_table, layout = laid_out(dataclasses.replace(table, notices=[]), keys, Settings(sales_columns=columns))
    if layout.date_columns:
        source.settle_dates([plain_table.headers[place] for place in layout.date_columns])
    else:
        cells = plain_table.columns[layout.places["date"]]
        source.settle_dates(list(itertools.islice(cells, 0, None, 1 + len(cells) // _DATES_SAMPLED)))
    if plain_table.headers == table.headers:
        source.mark(layout.places | ({"status": next(iter(layout.filters))} if layout.filters else {}))
        for place in layout.item_columns + layout.date_columns:
            source.mark({"sales": place})


def _sales_lines(file: SalesFile, keys: list[str], own: OwnItems) -> SalesLines:
    lines = file.lines.take(file.lines.owner != NO_OWNER)
    strangers = [item_key(name, store if own.has_stores else None) for name, store in file.strangers]
    known = owners_of(strangers, own)
    owners, owner_of_line = np.unique(lines.owner, return_inverse=True)
    names = np.array([*keys, *(known.get(name, name) for name in strangers)])[owners]
    names, name_of_owner = np.unique(names, return_inverse=True)
    starts, ends = (file.periods.starts, file.periods.ends) if file.periods else (np.zeros(0, int), np.zeros(0, int))
    span = np.array([file.days.start, file.days.stop])
    return SalesLines(names, name_of_owner.astype(np.int32)[owner_of_line], lines.day, lines.units, span, starts, ends)


def _sales_summary(file: SalesFile, is_undated: bool, counts_lines: bool) -> str:
    units = file.lines.units[file.lines.owner != NO_OWNER]
    summary = f"It has {count(len(units), 'line')}"
    if refund_count := int((units < 0).sum()):
        summary += f", with {count(refund_count, 'refund')}"
    summary += ", and no dates." if is_undated else "."
    summary += " Each counts as one unit." * counts_lines
    return summary + f" Left out: {'; '.join(file.left_out)}." * bool(file.left_out)


# Counts


def _without_uncounted(table: Table, place: int) -> Table:
    """Leave out the rows of a counting sheet that were not filled in, and say so."""
    is_counted = [not is_empty(cell) for cell in table.columns[place]]
    if all(is_counted) or table.faults:
        return table
    rows = first_few(table.rows[np.logical_not(is_counted)].tolist(), write="row {}".format)
    table.notices.append(Notice(f"nothing was counted in {rows}, so that stock stays as it is"))
    columns = [list(itertools.compress(cells, is_counted)) for cells in table.columns]
    return dataclasses.replace(table, columns=[*columns], rows=table.rows[is_counted])


def counts_in(source: Source, items: Catalogue, own: OwnItems) -> Contents:
    answers, reading = source.answers, source.reading
    table = source.table_in_use()
    for name, place in source.named_places().items():
        table.headers[:] = [f"other {header}" if key_of(header) == key_of(name) else header for header in table.headers]
        table.headers[place] = name
    places = batch_places(table)
    source.mark(places)
    for name, words in (("item", "each item's code or name"), ("quantity", "the units that were counted")):
        if name not in places:
            raise InputError(f"choose below which column has {words}")
    if "expires_on" in places:
        source.settle_dates([as_text(cell) for cell in table.columns[places["expires_on"]]])
    stocks = read_batches(_without_uncounted(table, places["quantity"]), items, Settings(dates=answers.dates))
    if not stocks:
        raise InputError("it has a count of none of your items")
    keys = _own_keys(items, own)
    reading.needs_day = True
    answers.day = answers.day or source.day
    reading.summary = f"Counts of {count(len(stocks), 'item')}, on {day_words(answers.day)}."
    reading.notes = [notice for notice in items.notices if notice.warning]
    return Contents(counts={keys[row]: _counted(stock) for row, stock in stocks.items()})
