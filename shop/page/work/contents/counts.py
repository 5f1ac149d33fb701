"""A file of counts, as each item's batches."""

import dataclasses
import itertools

import numpy as np

from .....data.calendar import day_words
from .....data.catalogue import Catalogue
from .....data.parsing.values import is_blank
from .....data.table import Table
from .....data.text.cells import as_text
from .....data.text.messages import Notice, count, first_few
from .....errors import InputError
from .....files.tables.stock import batch_places, read_batches
from ....books.intake.proposal import Contents
from ....books.items import OwnItems
from .source import Source, as_counted, own_keys


def _without_uncounted(table: Table, place: int) -> Table:
    """Leave out the rows of a counting sheet that were not filled in, and say so."""
    is_counted = [not is_blank(cell) for cell in table.columns[place]]
    if all(is_counted) or table.faults:
        return table
    rows = first_few(table.rows[np.logical_not(is_counted)].tolist(), write="row {}".format)
    table.notices.append(Notice(f"nothing was counted in {rows}, so that stock stays as it is"))
    columns = [list(itertools.compress(cells, is_counted)) for cells in table.columns]
    return dataclasses.replace(table, columns=[*columns], rows=table.rows[is_counted])


def counts_in(source: Source, items: Catalogue, own: OwnItems) -> Contents:
    answers, reading = source.answers, source.reading
    table = source.table_as_named()
    places = batch_places(table)
    source.mark(places)
    for name, words in (("item", "each item's code or name"), ("quantity", "the units that were counted")):
        if name not in places:
            raise InputError(f"choose below which column has {words}")
    if "expires_on" in places:
        source.settle_dates([as_text(cell) for cell in table.columns[places["expires_on"]]])
    stocks = read_batches(_without_uncounted(table, places["quantity"]), items, source.settings_for("stock"))
    source.tell(items.notices)
    if not stocks:
        raise InputError("it has a count of none of your items")
    keys = own_keys(items, own)
    reading.needs_day = True
    answers.day = answers.day or source.day
    reading.summary = f"Counts of {count(len(stocks), 'item')}, on {day_words(answers.day)}."
    return Contents(counts={keys[row]: as_counted(stock) for row, stock in stocks.items()})
