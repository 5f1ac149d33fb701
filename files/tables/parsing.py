"""A table's cells as our columns, with a record of how each was read."""

from collections.abc import Container

import numpy as np

from ...data.calendar import DAYS_A_YEAR
from ...data.catalogue import Catalogue, Parsed
from ...data.column_spec import Column
from ...data.columns import COLUMNS, KNOWN
from ...data.parsing.numbers import Formatted, Marks
from ...data.parsing.unit_words import PERIODS, PIECE
from ...data.parsing.units import Units, read_label
from ...data.parsing.values import is_blank, parse_column
from ...data.table import Table
from ...data.text.cells import Cell, as_name, as_text, is_error
from ...data.text.messages import Notice, count, first_few, option
from ...errors import InputError
from ..cells.grids import cell_too_long, is_cut_short
from ..headers.header import NAMED, OWN, Match
from ..headers.layout import Layout
from .companions import apply_price_unit, read_currency, read_sizes, warn_of_figures_for_packs
from .purchase_units import apply_purchase_unit
from .terms import read_terms

_MONTH = Column("Needed", "number", "Units in one month", counts="units")


def parse_table(table: Table, layout: Layout) -> Catalogue:
    """Return the table's cells as our columns, not yet converted or checked."""
    items = Catalogue(table.rows, notices=table.notices + layout.notices)
    items.headers = {name: table.headers[place] for name, place in layout.places.items()}
    numeric_places = [place for name, place in layout.places.items() if KNOWN[name].numeric]
    marks = table.marks(numeric_places + layout.months)

    read_terms(items, table, layout, marks)
    readings = _read_columns(items, table, layout, marks)
    _fill_empty_names(items, table, layout)
    _make_names_plain(items, table, layout)
    _fault_errors_as_names(items)
    if layout.months:
        items.fill("demand", _sum_months(table, layout.months, marks))
        first_month = table.headers[layout.months[0]]
        last_month = table.headers[layout.months[-1]]
        readings.append(f"the sum of '{first_month}' to '{last_month}' as demand")
    read_sizes(items, table, layout, marks)
    apply_price_unit(items, table, layout, marks)
    apply_purchase_unit(items, table, layout)
    if "purchase_unit" not in layout.places:
        warn_of_figures_for_packs(items)
    read_currency(items, table, layout)
    _warn_of_title(items, table, layout)

    if readings:
        items.notices.append(Notice(f"{table.name}: read {', '.join(readings)}", warning=False))
    _carry_columns(items, table, layout)
    for position, note in table.notes.items():
        items.notes[position].append(note)
    for position, fault in table.faults.items():
        items.faults[position] = {"": fault}  # a fault of the whole row replaces those of its cells
    return items


def _read_columns(items: Catalogue, table: Table, layout: Layout, marks: Marks) -> list[str]:
    """Fill our columns from left to right. Return how each was read, where its header does not make that plain."""
    places = layout.places_in_use
    readings = []
    for name in sorted(places, key=places.__getitem__):
        header = items.headers[name]
        match = layout.matches[name]
        units_text = _describe_units(match.units, KNOWN[name])
        if name in COLUMNS and name != "terms":  # the others have readers of their own
            cells = table.columns[places[name]]
            parsed = parse_column(cells, COLUMNS[name], match.units, marks)
            items.fill(name, parsed)
            _tell_of_cells(items, header, parsed)
            if _is_shelf_life_without_unit(match):
                bare = [_is_bare_number(cell) for cell in cells]
                remedy = f"if not, add e.g. {option('--unit', name, 'weeks')}"
                note = Notice(f"'{header}' has no unit and is taken for days;", remedy=remedy)
                items.remark(items.given(name) & bare, note)
            if parsed.warning:  # the header's units did not hold
                units_text = ""
        if header != name or (match.rank == NAMED and match.units != Units()):
            readings.append(f"'{header}' as {name}{units_text}")
    return readings


def _tell_of_cells(items: Catalogue, header: str, parsed: Parsed) -> None:
    """Tell of cells that were not taken at their word."""
    if parsed.warning:
        items.notices.append(Notice(f"column '{header}' {parsed.warning}"))
    if parsed.unset:
        text = f"column '{header}': 0 or -1 is taken for 'not set' in {count(parsed.unset, 'row')}"
        items.notices.append(Notice(text, warning=False))


def _is_shelf_life_without_unit(match: Match) -> bool:
    return match.name == "shelf_life_days" and match.rank > OWN and not match.units.days


def _is_bare_number(cell: Cell) -> bool:
    """Say whether a cell ends in a digit, with no unit after it or in its format."""
    if is_blank(cell) or isinstance(cell, Formatted):
        return False
    return as_text(cell)[-1].isdigit()


def _describe_units(units: Units, column: Column) -> str:
    """Return the units as words in brackets, such as " (per month, by the case)", or "" if there are none."""
    words = []
    if units.days:
        period_names = [word for word, days in PERIODS.items() if days == units.days]
        period = period_names[0] if period_names else f"{units.days:.4g} days"
        working = "working " if units.working_days else ""
        words.append(f"in {working}{period}s" if column.kind == "days" else f"per {period}")
    per = "per" if column.counts == "each" else "by the"
    if units.lot != 1:
        words.append(f"{per} {units.lot:g}")
    if units.counted not in (None, PIECE):
        words.append(f"{per} {units.counted}")
    if units.percent:
        words.append("percent")
    if units.factor != 1:
        words.append(f"times {units.factor:g}")
    return f" ({', '.join(words)})" if words else ""


def _fill_empty_names(items: Catalogue, table: Table, layout: Layout) -> None:
    """Name the items that have no code from the further columns that could name them."""
    if "item" in layout.places and not items.given("item").all():
        for place in layout.others.get("item", []):
            items.fill("item", parse_column(table.columns[place], COLUMNS["item"]))


def _make_names_plain(items: Catalogue, table: Table, layout: Layout) -> None:
    """Take the markup out of descriptions, and shorten them. Refuse an item's code that was too long to be kept."""
    for name in ("item", "description"):
        if name in layout.places and layout.places[name] == layout.places.get("description"):
            items.values[name][:] = [text and (as_name(text) or None) for text in items.values[name]]
    for position, code in enumerate(items.values.get("item", ())):
        if is_cut_short(code):
            raise InputError(f"{table.name} {cell_too_long(table.rows[position])}")


def _fault_errors_as_names(items: Catalogue) -> None:
    """Fault a failed look-up where a row is joined or grouped by the cell, since "#N/A" is nobody's name."""
    for name in ("item", "supplier", "location"):
        names = items.values.get(name, ())
        errors = set(filter(is_error, set(names))) if "#" in "".join(filter(None, names)) else set()
        for position, text in enumerate(names if errors else ()):
            if text in errors:
                items.faults[position][name] = f"'{text}' is a spreadsheet's error"


def _sum_months(table: Table, month_places: list[int], marks: Marks) -> Parsed:
    """Add twelve monthly columns up to a year's demand. A row keeps the fault of its first faulty month."""
    total = Parsed(np.zeros(len(table.rows)))
    for place in month_places:
        header = table.headers[place]
        month = parse_column(table.columns[place], _MONTH, marks=marks)
        for position in np.flatnonzero(np.isnan(month.values)).tolist():
            fault = month.faults.get(position, "is empty; write 0 for a month without demand")
            total.faults.setdefault(position, f"month '{header}' " + fault)
        if month.counted is not None:
            for position, counted in enumerate(month.counted.tolist()):
                if counted not in (None, PIECE) and month.values[position]:
                    total.faults.setdefault(position, f"month '{header}' is counted in {counted}, not in units")
        total.values += month.values
    return total


def _warn_of_title(items: Catalogue, table: Table, layout: Layout) -> None:
    """Warn of a title such as "Sales, last 30 days", which may be the only place that gives the period."""
    if "demand" not in layout.places or layout.matches["demand"].units.days:
        return
    for text in table.title:
        units = read_label(text).units
        if units.days not in (None, DAYS_A_YEAR) and not units.unknown:
            doubt = f"the title '{text}' names a period, but column '{items.headers['demand']}' is read as yearly"
            items.notices.append(Notice(f"{doubt};", remedy='if it is not, add e.g. --unit demand="per month"'))


def _carry_columns(items: Catalogue, table: Table, layout: Layout) -> None:
    """Keep the columns that go to the output as they came, and list those that are not planned with."""
    consumed = layout.consumed
    for place, header in enumerate(table.headers):
        if place not in consumed:
            items.carried[_unique(header, items.carried)] = table.as_given(place)
    used = {*layout.places_in_use.values(), *layout.months}
    unused = [header for place, header in enumerate(table.headers) if place not in used]
    if unused:
        text = f"{table.name}: carried along, not planned with: {first_few(unused, 200)}"
        items.notices.append(Notice(text, warning=False))


def _unique(header: str, taken: Container[str]) -> str:
    while header in taken:
        header += "_2"
    return header
