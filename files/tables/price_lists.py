"""A price list in the table of items: rows of one item and supplier that differ in their dates or least quantities.

They become one row, whose `PriceList` has them all.
"""

import collections
import math
from collections.abc import Sequence

import numpy as np

from ...data.calendar import date_of
from ...data.catalogue import Catalogue
from ...data.columns import VALIDITY
from ...data.dated_prices import own_costs, put_costs
from ...data.parsing.dates import read_loose_dates
from ...data.purchasing.prices import NO_END, NO_START, DatedPrice, PriceList, overlaps
from ...data.text.cells import folded
from ...data.text.messages import Notice, count, first_few

_OF_EACH_ROW = ("unit_cost", "min_order", "price_breaks", "item", "supplier", "location", *VALIDITY)
"""The other cells are the offer's, and should be the same in all of its rows."""


def join_price_rows(items: Catalogue, date_order: str | None, day: int) -> None:
    """Give each offer its `PriceList`, and keep one row of it: the one that holds for the smallest order on a day."""
    has_dates = items.any_given(VALIDITY)
    groups = _rows_of_offers(items) if has_dates.any() or "min_order" in items.values else []
    if not has_dates.any() and not groups:
        return
    prices = _prices_in_rows(items, date_order)
    groups = [rows for rows in groups if len({prices[row][:3] for row in rows}) > 1]
    joined = {row for rows in groups for row in rows}
    dropped = []
    for rows in [*groups, *([row] for row in np.flatnonzero(has_dates).tolist() if row not in joined)]:
        kept = _join(items, rows, prices, day)
        dropped += [row for row in rows if row != kept]
    if dropped:
        text = (
            f"rows that differ in their dates or least quantities are read as one offer: {count(len(groups), 'item')}"
        )
        items.notices.append(Notice(text, warning=False))
        _drop(items, dropped)


def _rows_of_offers(items: Catalogue) -> list[list[int]]:
    """List the rows that have an item, a supplier and a location in common."""
    codes = items.values.get("item", ())
    if len(set(codes)) == len(codes):
        return []
    groups = collections.defaultdict(list)
    for row in np.flatnonzero(items.given("item")).tolist():
        groups[tuple(folded(items.cell(name, row)) for name in ("item", "supplier", "location"))].append(row)
    return [rows for rows in groups.values() if len(rows) > 1]


def _prices_in_rows(items: Catalogue, date_order: str | None) -> list[DatedPrice]:
    """Return each row's price with its dates, and note the faults of those."""
    cells = [items.cell(name, row) for name in VALIDITY for row in range(len(items))]
    # Both columns are read together, since either may show the order. A month begins a price on its first day.
    dates = read_loose_dates(cells, date_order, month_as="first")
    last_days = read_loose_dates(cells, date_order, month_as="last").days[len(items) :]
    for place, fault in dates.faults.items():
        column, row = divmod(place, len(items))
        items.faults[row][VALIDITY[column]] = fault
    columns = (dates.days[: len(items)], last_days, items.number("min_order"), items.number("unit_cost"))
    prices = []
    for row, (first, last, least, cost) in enumerate(zip(*columns, strict=True)):
        price = DatedPrice(
            first or NO_START, last or NO_END, float(least), float(cost), source=f"row {items.rows[row]}"
        )
        if price.last < price.first:
            items.faults[row]["valid_to"] = f"'{date_of(price.last)}' lies before the first day"
        prices.append(price)
    return prices


def _join(items: Catalogue, rows: list[int], prices: list[DatedPrice], day: int) -> int:
    """Put all that some rows say into one of them, and return that."""
    nearest = PriceList(own_costs(items, rows[0]), tuple(prices[row] for row in rows)).nearest_listed_day(day)
    kept = min(rows, key=lambda row: (not prices[row].holds_on(nearest), prices[row].min_order, -prices[row].first))
    own_rows = [row for row in rows if row != kept]
    for row in own_rows:
        _take_faults(items, kept, row, prices[row])
    _take_cells(items, kept, own_rows)
    for one, other in overlaps(prices[row] for row in rows):
        if one.last != NO_END or one.first == other.first:  # a price without an end holds until the next one begins
            items.faults[kept]["unit_cost"] = (
                f"{one.source} and {other.source} both hold for some orders; end one first"
            )

    listed = _from_smallest_order([prices[row] for row in rows])
    announced = dict.fromkeys(price for row in rows if row in items.prices for price in items.prices[row].announced)
    price_list = PriceList(own_costs(items, kept), listed, tuple(announced))
    if announced or any(price.bounds for price in listed):
        items.prices[kept] = price_list
    else:
        put_costs(items, kept, price_list.on(day))
    return kept


def _from_smallest_order(prices: list[DatedPrice]) -> tuple[DatedPrice, ...]:
    """Let the price of the smallest order that can be placed on its days count from 0, as `unit_cost` does."""

    def is_smallest(price: DatedPrice) -> bool:
        beside = [other for other in prices if other.first <= price.last and price.first <= other.last]
        return price.min_order == min((other.min_order for other in beside), default=price.min_order)

    return tuple(price._replace(min_order=0.0) if is_smallest(price) else price for price in prices)


def _take_faults(items: Catalogue, kept: int, row: int, price: DatedPrice) -> None:
    faults = dict(items.faults.get(row, {}))
    if math.isnan(price.unit_cost or 0.0):
        faults.setdefault("unit_cost", "is empty, and is needed")
    if items.cell("price_breaks", row) != items.cell("price_breaks", kept):
        faults.setdefault("price_breaks", "differs among the rows of one offer; give each break a row with min_order")
    for name, fault in faults.items():
        items.faults[kept].setdefault(name, f"{fault} ({price.source})")


def _take_cells(items: Catalogue, kept: int, rows: Sequence[int]) -> None:
    """Fill the kept row's empty cells from the other rows, and warn where those say something else."""
    for name, values in items.values.items() if rows else ():
        given = [values[row] for row in (kept, *rows) if values[row] is not None and values[row] == values[row]]
        if name in _OF_EACH_ROW or not given:
            continue
        values[kept] = given[0]
        if any(value != given[0] for value in given):
            numbers = first_few(sorted(items.rows[[kept, *rows]].tolist()), write=str)
            counted = next(row for row in (kept, *rows) if values[row] == given[0])
            items.warn_once(f"the rows {numbers} are one offer, but differ in {name}; row {items.rows[counted]} counts")


def _drop(items: Catalogue, rows: list[int]) -> None:
    """Take rows out of a catalogue that has only its cells so far."""
    kept = np.delete(np.arange(len(items)), rows)
    place_of = {row: place for place, row in enumerate(kept.tolist())}
    items.rows = items.rows[kept]
    for columns in (items.values, items.currency, items.sizes):
        columns.update({name: column[kept] for name, column in columns.items()})
    items.carried = {header: [cells[row] for row in place_of] for header, cells in items.carried.items()}
    if items.in_working_days is not None:
        items.in_working_days = items.in_working_days[kept]
    for name in ("faults", "aside", "notes", "prices"):
        by_position = getattr(items, name)
        moved = {place_of[row]: value for row, value in by_position.items() if row in place_of}
        by_position.clear()
        by_position.update(moved)
