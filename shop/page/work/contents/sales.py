"""A file of sales, as lines by item and day."""

import contextlib
import dataclasses
import itertools

import numpy as np

from .....data.calendar import date_of
from .....data.catalogue import Catalogue
from .....data.table import Table
from .....data.text.messages import count, first_few
from .....errors import InputError
from .....files.headers.sales import EACH_LINE_A_UNIT, NoDatesError
from .....files.item_keys import ItemKeys
from .....files.settings import Settings
from .....files.tables.sales.dishes import DishKeys
from .....files.tables.sales.histories import NO_OWNER
from .....files.tables.sales.joining import SalesFile, laid_out, sales_in
from ....books.intake.proposal import Contents
from ....books.items import OwnItems, item_key
from ....books.recipes import OwnRecipes
from ....books.sales import SalesLines, owners_of
from .source import Source, own_keys

_DATES_SAMPLED = 2000
_GIVEN_DAY = "The report's day"


def sold_keys(items: Catalogue, recipes: OwnRecipes) -> ItemKeys:
    """Return the names that sales may have: those of the items, and of the dishes."""
    return DishKeys.adding(ItemKeys.of(items), list(map(recipes.code, recipes.present)))


def sales_of(source: Source, items: Catalogue, own: OwnItems, recipes: OwnRecipes) -> Contents:
    """Read a file of sales. One without dates, or without lines, is of the day that the buyer gives."""
    answers, reading = source.answers, source.reading
    table = source.table_in_use()
    if not len(table.rows):
        reading.needs_day = True
        reading.summary = "It has no lines, as on a day on which you were closed."
        return Contents(sales=SalesLines.none_on(answers.day or source.day))
    keys = sold_keys(items, recipes)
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
        **source.rules_for("sales"),
    )
    file = sales_in(table, keys, settings, {}, answers.sign, keeps_strangers=True)
    if file.days.start > source.day:
        raise InputError(
            f"its sales are from {date_of(file.days.start)} on, which is after today; check how it writes dates"
        )
    answers.sign = answers.sign or next((each.facts["sign"] for each in items.notices if "sign" in each.facts), 1)
    lines = _sales_lines(file, own_keys(items, own), own)
    reading.summary = _sales_summary(file, reading.needs_day, answers.columns.get("quantity") == EACH_LINE_A_UNIT)
    source.tell(items.notices)
    others = [key for key in lines.names if key not in own.rows]
    if unknown := [own.label(key) for key in others if recipes.key_of_sold(key) not in recipes.present]:
        names = f"{count(len(unknown), 'item')} that you do not have: {first_few(unknown)}"
        reading.notes.append(f"it has sales of {names}. They are kept, and count once you add the item, or its recipe")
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
