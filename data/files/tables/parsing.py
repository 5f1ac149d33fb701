"""A table's cells as our columns, with a record of how each was read."""

from collections.abc import Iterable

import numpy as np

from ...catalogue import Catalogue
from ...columns import COLUMNS, KNOWN, Column
from ...spelling.numbers import Marks
from ...spelling.unit_words import DAYS_A_YEAR, PERIODS, PIECE
from ...spelling.units import Units, read_label
from ...spelling.values import Parsed, is_blank, parse_column
from ...text import Notice, as_text, count, first_few, option
from ..cells.table import Table
from ..headers.layout import NAMED, Layout
from . import companions as helpers

_MONTH = Column("Needed", "number", "Units in one month", counts="units")


def _described(units: Units, name: str) -> str:
    words = []
    if units.days:
        period = next((word for word, days in PERIODS.items() if days == units.days), f"{units.days:.4g} days")
        working = "working " * units.working_days
        words.append(f"in {working}{period}s" if KNOWN[name].kind == "days" else f"per {period}")
    lead = "per" if KNOWN[name].counts == "each" else "by the"
    words += [f"{lead} {units.lot:g}"] * (units.lot != 1)
    words += [f"{lead} {units.counted}"] * (units.counted not in (None, PIECE))
    words += ["percent"] * units.percent + [f"times {units.factor:g}"] * (units.factor != 1)
    return f" ({', '.join(words)})" if words else ""


def _sum_months(table: Table, months: list[int], marks: Marks) -> Parsed:
    total = Parsed(np.zeros(len(table.rows)))
    for i in months:
        month = parse_column(table.columns[i], _MONTH, marks=marks)
        for row in np.flatnonzero(np.isnan(month.values)).tolist():
            fault = month.faults.get(row, "is empty; write 0 for a month without demand")
            total.faults.setdefault(row, f"month '{table.headers[i]}' {fault}")
        for row, label in enumerate([] if month.counted is None else month.counted.tolist()):
            if label not in (None, PIECE) and month.values[row]:
                total.faults.setdefault(row, f"month '{table.headers[i]}' is counted in {label}, not in units")
        total.values += month.values
    return total


def _unique(name: str, taken: Iterable[str]) -> str:
    return _unique(f"{name}_2", taken) if name in taken else name


def _read_column(items: Catalogue, table: Table, layout: Layout, name: str, marks: Marks) -> bool:
    """Fill one column. Returns whether the header's units held."""
    header, found, cells = items.headers[name], layout.matches[name], table.columns[layout.places[name]]
    parsed = parse_column(cells, COLUMNS[name], found.units, marks)
    items.fill(name, parsed)
    if parsed.warning:
        items.notices.append(Notice(f"column '{header}' {parsed.warning}"))
    if parsed.unset:
        text = f"column '{header}': 0 or -1 is taken for 'not set' in {count(parsed.unset, 'row')}"
        items.notices.append(Notice(text, warning=False))
    if name == "shelf_life_days" and found.rank > 0 and not found.units.days:
        bare = [not is_blank(cell) and as_text(cell)[-1].isdigit() and not hasattr(cell, "label") for cell in cells]
        mend = option("--unit", name, "weeks")
        items.remark(items.given(name) & bare, f"'{header}' has no unit and is taken for days; if not, add e.g. {mend}")
    return not parsed.warning


def _warn_of_title(items: Catalogue, table: Table, layout: Layout) -> None:
    """A title such as "Sales, last 30 days" may be the only place that gives the period."""
    if "demand" in layout.places and not layout.matches["demand"].units.days:
        for text in table.title:
            label = read_label(text)
            if label.units.days not in (None, DAYS_A_YEAR) and not label.units.unknown:
                yearly = f"the title '{text}' names a period, but column '{items.headers['demand']}' is read as yearly"
                items.notices.append(Notice(f'{yearly}; if it is not, add e.g. --unit demand="per month"'))


def parse_table(table: Table, layout: Layout) -> Catalogue:
    """The table's cells as our columns, not yet converted or checked."""
    items = Catalogue(table.rows, notices=table.notices + layout.notices)
    items.headers = {name: table.headers[place] for name, place in layout.places.items()}
    marks = table.marks([place for name, place in layout.places.items() if KNOWN[name].numeric] + layout.months)
    helpers.join_terms(items, table, layout, marks)
    said = []
    for name, found in sorted(layout.matches.items(), key=lambda pair: layout.places[pair[0]]):
        as_headed = name == "terms" or name not in COLUMNS or _read_column(items, table, layout, name, marks)
        if items.headers[name] != name or (found.rank == NAMED and found.units != Units()):
            said.append(f"'{items.headers[name]}' as {name}{_described(found.units, name) * as_headed}")
    for place in layout.others.get("item", []) if "item" in layout.places and not items.given("item").all() else []:
        items.fill("item", parse_column(table.columns[place], COLUMNS["item"]))
    if layout.months:
        items.fill("demand", _sum_months(table, layout.months, marks))
        said.append(f"the sum of '{table.headers[layout.months[0]]}' to '{table.headers[layout.months[-1]]}' as demand")
    helpers.read_sizes(items, table, layout, marks)
    helpers.apply_price_unit(items, table, layout, marks)
    helpers.read_currency(items, table, layout)
    _warn_of_title(items, table, layout)

    consumed, used = layout.consumed, {*layout.places.values(), *layout.months}
    for place, header in enumerate(table.headers):
        if place not in consumed:
            items.carried[_unique(header, items.carried)] = table.as_given(place)
    if said:
        items.notices.append(Notice(f"{table.name}: read {', '.join(said)}", warning=False))
    if idle := [header for place, header in enumerate(table.headers) if place not in used]:
        text = f"{table.name}: carried along, not planned with: {first_few(idle, 200)}"
        items.notices.append(Notice(text, warning=False))
    for position, note in table.notes.items():
        items.notes[position].append(note)
    for position, fault in table.faults.items():
        items.faults[position] = {"": fault}
    return items
