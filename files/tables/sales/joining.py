"""Read each file of sales records, find each line's article, and give the items their histories."""

import functools
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....arrays import Array, numbered
from ....data.calendar import date_of
from ....data.catalogue import Catalogue
from ....data.parsing.dates import is_date
from ....data.sales import History
from ....data.table import Table
from ....data.text.cells import as_text, folded, key_of
from ....data.text.messages import Notice, count, first_few, message_of, option
from ....errors import InputError
from ...cells.grids import Format
from ...cells.table import Source, read_table
from ...headers.sales import EACH_LINE_A_UNIT, SalesLayout, lay_out_sales, may_be_needed, score_sales_header
from ...item_keys import ItemKeys
from ...settings import Settings
from ..recipes import read_recipes
from .dishes import Dishes
from .further_columns import FurtherColumns, may_be_read
from .grouping import with_line_for_each_product, with_order_cells, without_headings
from .histories import NO_OWNER, OwnedLines, line_words, sum_up
from .lines import IF_DISHES, Lines, read_lines, tally
from .periods import FEWEST_PERIODS, Periods, find_periods
from .status_words import FLAGS
from .statuses import UnknownStatusError, keep_sold
from .strays import without_strays
from .unfinished import SURELY_SHORT, is_running, short_share

_TIME_OF_DAY = re.compile(r"(?!00?:00)\b\d\d?:\d\d")
_TIME_KEYS = {"time", "zeit", "uhrzeit", "heure", "hora", "ora", "tijd", "tid"}
_WEEK = re.compile(r"(?i)(?<![a-z])(?:k?w|week)(?![a-z])")
_CELLS_SAMPLED = 50


@dataclass
class SalesFile:
    """One file's sales, and the `days` that it covers. The `day` of a period's line is the period's first.

    If `strangers` are kept, each has its name and its store, and their lines' owners count on from the items' rows.
    """

    name: str
    lines: OwnedLines
    days: range
    periods: Periods | None
    left_out: list[str]
    strangers: Sequence[tuple[str, str]] = ()


def join_sales(items: Catalogue, settings: Settings, sheet: str | None) -> None:
    """Give each item its `History` from the sales records, and say what was used and what was left out."""
    dishes = dishes_of(items, settings)
    keys = dishes.keys
    articles: dict[int, list[int]] = {}
    files = [
        sales_in(read_sales_cells(source, sheet, keys, settings), keys, settings, articles, dishes=dishes)
        for source in settings.sales_tables
    ]
    files.sort(key=lambda records: records.days.stop)
    for earlier, later in itertools.combinations(files, 2):
        _give_way(earlier, later, items.notices)
    for number, records in enumerate(files):
        records.lines.file[:] = number
        if not any(records.days.stop - 1 in later.days for later in files[number + 1 :]):
            _judge_last_period(records, settings, items.notices)

    lines = OwnedLines.join([records.lines for records in files])
    summed = sum_up(lines, [records.days for records in files], [records.periods for records in files])
    items.sales = np.full(len(items), None)
    for first_row, shares in dishes.shares(summed.histories, articles).items():
        history = History.summed(shares)
        for row in articles[first_row]:
            items.sales[row] = history
    for number, records in enumerate(files):
        odd = {place: why for place, why in summed.left_out.items() if lines.file[place] == number}
        is_used = (lines.file == number) & (lines.owner != NO_OWNER)
        is_used[list(odd)] = False
        if odd:
            listed = first_few([f"{line_words(lines, place)} {why}" for place, why in odd.items()], write=str)
            items.notices.append(Notice(f"{records.name}: left out, since {listed}"))
            records.left_out.append(f"{tally(lines.units[list(odd)])} taken for errors")
        items.notices.append(Notice(f"{records.name}: {what_was_used(records, lines.units[is_used])}", warning=False))


def dishes_of(items: Catalogue, settings: Settings) -> Dishes:
    """Read the recipes, if there are any."""
    keys = ItemKeys.of(items)
    dishes = Dishes(keys, {} if settings.recipes is None else read_recipes(settings.recipes, keys, settings))
    dishes.leave_out_made_items()
    return dishes


def sales_in(
    table: Table,
    keys: ItemKeys,
    settings: Settings,
    articles: dict[int, list[int]],
    sign: int | None = None,
    keeps_strangers: bool = False,
    dishes: Dishes | None = None,
) -> SalesFile:
    """Read one file's cells. The rows of the articles that it names are added to `articles`, under their first."""
    left_out: list[str] = []
    strangers: list[tuple[str, str]] | None = [] if keeps_strangers else None
    try:
        table, layout = laid_out(table, keys, settings)
        further = FurtherColumns(table, layout, settings.about("sales"))
        counts_lines = str(_named(settings).get("quantity")) == EACH_LINE_A_UNIT
        all_lines = read_lines(table, layout, keys, settings.dates, counts_lines)
        if not keeps_strangers:
            _refuse_strangers(all_lines, keys)
        lines = keep_sold(all_lines, table, layout, further, settings, left_out, sign)
        if not len(lines):
            raise InputError(f"has no line that was sold: it has {'; '.join(left_out)}")
        lines = without_strays(lines, table, left_out)
        owners = owners_of(lines, table, layout, keys, articles, left_out, strangers, dishes)
        lines = further.in_own_units(lines, owners, keys)
        further.tell_of_unused(FLAGS.telling)
    except UnknownStatusError:
        raise
    except InputError as fault:
        raise InputError(f"{table.name} " + message_of(fault)) from None

    periods = periods_of(lines, table, layout)
    days = lines.day if periods is None else periods.starts[np.searchsorted(periods.dates, lines.day)]
    covered = range(int(days.min()), int(days.max()) + 1 if periods is None else int(periods.ends[-1]))
    keys.items.notices += [_how_read(table, layout, periods), *table.notices]
    owned = OwnedLines(owners, days, lines.units, np.zeros(len(lines), dtype=np.int16), table.rows[lines.position])
    return SalesFile(table.name, owned, covered, periods, left_out, strangers or ())


def read_sales_cells(source: Source, sheet: str | None, keys: ItemKeys, settings: Settings) -> Table:
    """Read the records' cells. Of a long file, only the columns that may be needed are kept in full."""
    score = functools.partial(score_sales_header, keys=keys)
    options = settings.about("sales")
    ruled = [rule.partition("=")[0] for rule in (*options.count, *options.skip)]
    named = [*map(str, settings.sales_columns.values()), *options.columns.values(), *ruled]

    def is_wanted(cells: Sequence[str]) -> bool:
        return may_be_needed(cells, keys, named) or may_be_read(cells)

    file_format = Format(options.sheet or sheet, settings.encoding, settings.decimal, is_wanted, "--sales-sheet")
    return read_table(source, score, file_format)


def _named(settings: Settings) -> dict[str, str]:
    """Return the headers that the user gives for the roles, with --sales-column or --column."""
    return {**settings.sales_columns, **settings.about("sales").columns}


def laid_out(table: Table, keys: ItemKeys, settings: Settings) -> tuple[Table, SalesLayout]:
    """Find the columns, and return the table with every line complete in itself."""
    if table.faults:
        position, fault = next(iter(table.faults.items()))
        raise InputError(f"cannot be used: row {table.rows[position]} {fault}")
    table = with_line_for_each_product(table)
    named, ignored = _named(settings), settings.about("sales").ignored(table)
    layout = lay_out_sales(table, keys, named, ignored)
    if layout.date_columns:
        return table, layout
    plain = without_headings(table, layout.places["date"])
    if not len(plain.rows):
        raise InputError("has no dated lines")
    if plain is not table:
        layout = lay_out_sales(plain, keys, named, ignored)
    return with_order_cells(plain, layout), layout


def _refuse_strangers(lines: Lines, keys: ItemKeys) -> None:
    if not any(map(keys.knows, lines.names)):
        item_names = first_few(keys.items.names.tolist(), 5)
        fault = f"names none of the items: it has {first_few(lines.names, 5)}, and they are {item_names}."
        raise InputError(Notice(fault, remedy=IF_DISHES.remedy))


def periods_of(
    lines: Lines, table: Table, layout: SalesLayout, fewest: int = FEWEST_PERIODS, label: str = ""
) -> Periods | None:
    """Return the periods of a table by the week or the month. A `label` may say so, beside its dates and their header.

    Lines that have a time of day are single sales, even if the shop opens once a week.
    """
    if layout.date_columns:
        heading, sample = " ".join(table.title), [table.headers[place] for place in layout.date_columns]
    else:
        place = layout.places["date"]
        heading, sample = table.headers[place], list(itertools.islice(table.columns[place], _CELLS_SAMPLED))
        times = [as_text(cell)[:16].replace("T", " ") for cell in sample]
        if _TIME_KEYS.intersection(map(key_of, table.headers)) or any(map(_TIME_OF_DAY.search, times)):
            return None
    days = np.unique(lines.day)
    if not is_date(sample[0]):  # it is written as 2027-W01 or Jan 2027
        label = "week" if _WEEK.search(as_text(sample[0])) else "month"
    elif layout.date_columns and len(days) < fewest:  # a title's "week" or "month" may be the report's
        heading = ""
    return find_periods(days, f"{heading} {label}", fewest)


def _judge_last_period(records: SalesFile, settings: Settings, notices: list[Notice]) -> None:
    """Leave out a last week or month that was surely not over, and warn of one that may not have been."""
    lines, periods = records.lines, records.periods
    if not periods or len(periods.ends) < 2 or periods.ends[-1] != records.days.stop:
        return
    start = int(periods.starts[-1])
    date = str(date_of(start))
    share = None if date in settings.sales_count else short_share(lines, periods)
    is_left_out = date in settings.sales_skip or (share is not None and (share < SURELY_SHORT or is_running(periods)))
    if share is not None and date not in settings.sales_skip:
        doubt = f"{records.name}: the last {periods.name}, from {date}, sold far less than those before"
        if is_left_out:
            doubt += ". It looks unfinished, and is left out."
            remedy = f"If it is whole, add --sales-count {date}"
        else:
            doubt += ". It looks unfinished, but counts as whole."
            remedy = f"To leave it out, add --sales-skip {date}"
        notices.append(Notice(doubt, remedy=remedy))
    if is_left_out:
        records.left_out.append(f"{tally(lines.units[lines.day == start])} of the unfinished {periods.name}")
        records.lines, records.periods = lines.take(lines.day < start), periods.without_last()
        records.days = range(records.days.start, start)


def owners_of(
    lines: Lines,
    table: Table,
    layout: SalesLayout,
    keys: ItemKeys,
    articles: dict[int, list[int]],
    left_out: list[str],
    kept: list[tuple[str, str]] | None = None,
    dishes: Dishes | None = None,
) -> Array:
    """Return the first row of each line's article, or `NO_OWNER`. Tell of the names and the stores that have none.

    If those are to be `kept`, they are added to that list instead, and own their lines as further rows would.
    So do the `dishes`.
    """
    stores, store_of_line = _stores_of(lines, table, layout, keys.items)
    pairs, pair_of_line = np.unique(
        lines.name_index.astype(np.int64) * len(stores) + store_of_line, return_inverse=True
    )
    owner_of_pair = np.full(len(pairs), NO_OWNER, dtype=np.int32)
    for number, pair in enumerate(pairs.tolist()):
        name_index, store_index = divmod(pair, len(stores))
        try:
            rows = keys.article_named(lines.names[name_index], stores[store_index])
        except InputError as fault:
            raise InputError(f"has sales of {fault}") from None
        if rows:
            owner_of_pair[number] = rows[0]
            articles[rows[0]] = rows
        elif dishes and (dish := dishes.owner_of(lines.names[name_index], stores[store_index])) is not None:
            owner_of_pair[number] = dish
        elif kept is not None and lines.names[name_index]:
            owner_of_pair[number] = len(keys.items) + len(kept)
            kept.append((lines.names[name_index], stores[store_index]))
    owners = owner_of_pair[pair_of_line]

    kept_names = {name for name, _ in kept or ()}
    is_known = np.array([name in kept_names or keys.knows(name) for name in lines.names])
    is_used = np.bincount(lines.name_index, minlength=len(is_known)) > 0
    strangers = np.flatnonzero(~is_known & (is_used | bool(layout.item_columns))).tolist()
    if strangers:
        names = list(dict.fromkeys(lines.names[number] or "(no name)" for number in strangers))
        lacking = "neither an item nor a recipe" if dishes and dishes.recipes else "no item"
        unknown = f"{count(len(names), 'name')} that {lacking} has: {first_few(names)}"
        table.notices.append(Notice(f"{table.name} has records of {unknown}"))
    of_strangers = ~is_known[lines.name_index]
    elsewhere = (owners == NO_OWNER) & ~of_strangers
    if of_strangers.any():
        left_out.append(f"{lines.tally(of_strangers)} of other items")
    if elsewhere.any():
        other_stores = [stores[number] for number in np.unique(store_of_line[elsewhere]).tolist()]
        left_out.append(f"{lines.tally(elsewhere)} sold at {first_few(other_stores)}, where the items are not")
    return owners


def _stores_of(lines: Lines, table: Table, layout: SalesLayout, items: Catalogue) -> tuple[list[str], Array]:
    """Return the stores that count apart, and each line's place among them. "" stands for all stores together."""
    all_together = ([""], np.zeros(len(lines), dtype=np.int32))
    if "location" not in layout.places:
        return all_together
    cells, store_of_row = numbered(table.columns[layout.places["location"]])
    stores = list(map(as_text, cells))
    known = set(map(folded, items.values.get("location", ()))) - {""}
    if known & set(map(folded, stores)):
        items.locations = items.values["location"]
        return stores, store_of_row[lines.position]
    named = list(filter(None, stores))
    if len(named) > 1:
        remedy = (
            f"To plan one, give the items its name as their location, as with {option('--set', 'location', named[0])}"
        )
        table.notices.append(Notice(f"{table.name}: the stores {first_few(named)} were added up.", remedy=remedy))
    return all_together


def _give_way(earlier: SalesFile, later: SalesFile, notices: list[Notice]) -> None:
    """Drop an earlier file's lines on the days that a later one covers too, for the articles that it has."""
    lines = earlier.lines
    first = max(earlier.days.start, later.days.start)
    if earlier.periods:  # a period that reaches into the later file's days gives way whole
        first = int(earlier.periods.starts[earlier.periods.ends > first].min(initial=earlier.days.stop))
    repeated = (lines.day >= first) & np.isin(lines.owner, later.lines.owner) & (lines.owner != NO_OWNER)
    if not repeated.any():
        return
    days = f"{date_of(first)} to {date_of(earlier.days.stop - 1)}"
    both = f"{earlier.name} and {later.name} both cover {days}"
    notices.append(Notice(f"{both}. Those days count once, from the second"))
    earlier.left_out.append(f"{tally(lines.units[repeated])} on days that {later.name} covers")
    earlier.lines = lines.take(~repeated)
    if first < later.days.start:
        earlier.days = range(earlier.days.start, first)


def _how_read(table: Table, layout: SalesLayout, periods: Periods | None) -> Notice:
    """Say which columns were read as what."""
    roles = [f"'{table.headers[place]}' as the {role}" for role, place in layout.places.items() if role != "order"]
    if layout.item_columns:
        roles.append("a column for each item")
    if layout.date_columns:
        roles.append("a column for each date")
    text = f"{table.name}: read {', '.join(roles)}"
    if periods:
        text += f". {periods.words}, whose sales are spread over its days"
    return Notice(text, warning=False)


def what_was_used(records: SalesFile, units: Array) -> str:
    """Sum up what counts and what does not, so that both can be checked against the till."""
    text = f"used {tally(units)} from {date_of(records.days.start)} to {date_of(records.days.stop - 1)}"
    return_count = int((units < 0).sum())
    if return_count:
        text += f", net of {count(return_count, 'return')}"
    if records.left_out:
        text += f". Left out: {'; '.join(records.left_out)}"
    return text
