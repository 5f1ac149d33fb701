"""Tables that cannot be planned as they are: needed columns are missing, or the rows are dated lines."""

import collections
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...data.calendar import DAYS_A_YEAR
from ...data.catalogue import Catalogue
from ...data.columns import DELIVERY, NEEDED
from ...data.table import Table
from ...data.text.cells import Cell, as_text, key_of
from ...data.text.messages import Notice, count, first_few, joined, option
from ...errors import InputError
from ..headers.evidence import DATE
from ..headers.layout import Layout
from ..headers.matching import units_for

HOW_TO_ESTIMATE = {
    "demand": "The units sold or used in a period.",
    "unit_cost": "What you pay the supplier for one unit; not the price that you sell at.",
    "order_cost": "What one more order of an item costs, whatever its size: the delivery charge, plus the time to "
    "order, receive and pay, times the hourly wage.",
    "holding_rate": "What keeping stock costs a year, as a percentage of its value: last year's storage, insurance and "
    "shrinkage, divided by the average stock value. "
    + Notice("Leave out interest", remedy="if you give cost_of_money."),
}
_MANY_ROWS_AN_ITEM = 3
"""With this many rows for each item on average, most rows repeat an item."""


@dataclass(frozen=True)
class Need:
    """A needed column, and the header that might hold it."""

    name: str
    header: str | None = None


class MissingColumnsError(InputError):
    """A table lacks needed columns. `needs` and `unread` let a command ask for what is missing."""

    headline: str = ""
    needs: tuple[Need, ...] = ()
    unread: tuple[str, ...] = ()


def require_columns(items: Catalogue, table_name: str, doubts: Mapping[str, str]) -> None:
    """Raise an error that lists the needed columns which the items lack, and how to supply each."""
    needs: list[Need] = []
    lines: list[str] = []
    for alternatives in NEEDED:
        if not _is_supplied(items, alternatives):
            need = _likeliest_need(alternatives, doubts, needs)
            needs.append(need)
            lines.append(_how_to_supply(need, alternatives))
    if not needs:
        return
    unread = [header for header in items.carried if header not in items.headers.values()]
    if unread:
        lines.append(f"Columns that were not recognised: {first_few(unread, 40)}")
    headline = f"{table_name} lacks {count(len(needs), 'needed column')}"
    error = MissingColumnsError(joined("\n", [f"{headline}:", *lines]))
    error.headline = headline
    error.needs = tuple(needs)
    error.unread = tuple(unread)
    raise error


def _is_supplied(items: Catalogue, alternatives: tuple[str, ...]) -> bool:
    """Say whether the items have one of the columns. Shared deliveries need no order cost."""
    if alternatives == ("order_cost",):
        alternatives += DELIVERY
    return any(name in items.values for name in alternatives)


def _likeliest_need(alternatives: Sequence[str], doubts: Mapping[str, str], earlier: Sequence[Need]) -> Need:
    """Return the alternative that an unread header might hold, or else the last one.

    A header is offered only once.
    """
    offered = [need.header for need in earlier]
    doubted = [name for name in alternatives if name in doubts]
    if doubted and doubts[doubted[0]] not in offered:
        return Need(doubted[0], doubts[doubted[0]])
    return Need(alternatives[-1])


def _how_to_supply(need: Need, alternatives: Sequence[str]) -> str:
    remedy = option("--column", need.name, need.header or "HEADER")
    if need.name == "unit_cost" and "price" in key_of(need.header or ""):
        remedy += " if that is what you pay"
    if need.name == "demand" and need.header and not units_for(need.header, "demand").days:
        remedy += f" {option('--unit', 'demand', 'per N days')} if that counts units"
    remedy += f", or give all rows one value with --set {alternatives[-1]}=VALUE"
    return Notice("", remedy=f"  {' or '.join(alternatives)}: add {remedy}")


def refuse_dated_lines(table: Table, layout: Layout) -> None:
    """Refuse sales records, which have an item on many dates.

    Read as items, each day's sales would be taken for a year's.
    """
    demand = layout.matches.get("demand")
    if layout.months or (demand and demand.units.days == DAYS_A_YEAR):
        return
    if not layout.free_places():
        return
    has_names = "item" in layout.places
    name_cells = table.columns[layout.places["item"]] if has_names else [None] * len(table.rows)
    item_count = len(set(map(as_text, name_cells)))
    if item_count == len(name_cells):
        return
    mostly_repeats = has_names and _MANY_ROWS_AN_ITEM * item_count <= len(name_cells)
    for place in layout.free_places():
        header = layout.headers[place]
        cells = table.columns[place]
        # Under another header, such as "Last counted", dates are a sign only if most rows repeat an item.
        if header.names_date or (mostly_repeats and DATE.fullmatch(as_text(cells[0]))):
            _refuse_several_dates(table.name, header.text, name_cells, cells)


def _refuse_several_dates(table_name: str, header: str, name_cells: Sequence[Cell], date_cells: Sequence[Cell]) -> None:
    """Raise an error if some item has more than one date."""
    pairs = dict.fromkeys(zip(map(as_text, name_cells), map(as_text, date_cells), strict=True))
    date_counts = collections.Counter(name for name, _ in pairs)
    name, date_count = date_counts.most_common(1)[0]
    if date_count > 1:
        subject = f"the item {name!r}" if name else "it"
        fault = f"{table_name} holds dated lines, such as sales records, and not one row for each item: "
        fault += f"{subject} has {date_count:,} different dates in column '{header}'."
        remedy = "Give it as --sales FILE, beside a table of the items and their costs. "
        remedy += f'If the rows are items after all, add --ignore "{header}"'
        raise InputError(Notice(fault, remedy=remedy))
