"""What the user says about a table's columns with --column, --unit, --ignore and --set."""

from collections.abc import Callable
from dataclasses import replace

from ...data.columns import KNOWN
from ...data.parsing.quantities import misfit
from ...data.parsing.units import Units, read_label
from ...data.table import Table
from ...data.text.cells import find_header
from ...data.text.messages import first_few, option_name, suggest
from ...errors import InputError
from ..settings import Settings
from .header import Match


def wishes_for_items(settings: Settings, table: Table, supplier_table: Table | None) -> Settings:
    """Return the settings about the items' table. A header that neither table has is looked for in this one."""

    def applies(header: str) -> bool:
        return _has_header(table, header) or supplier_table is None or not _has_header(supplier_table, header)

    return _wishes(settings, applies)


def wishes_for_suppliers(settings: Settings, table: Table) -> Settings:
    """Return the settings about the suppliers' table."""
    return _wishes(settings, lambda header: _has_header(table, header))


def _has_header(table: Table, header: str) -> bool:
    return find_header(header, table.headers) is not None


def _wishes(settings: Settings, applies: Callable[[str], bool]) -> Settings:
    headers = {name: header for name, header in settings.columns.items() if applies(header)}
    ignored = [header for header in settings.ignore if applies(header)]
    return replace(settings, columns=headers, ignore=tuple(ignored))


def locate(header: str, table: Table, flag: str) -> int:
    """Return the place of a header that the user names with the option `flag`, or raise an error."""
    place = find_header(header, table.headers)
    if place is None:
        hint = suggest(header, table.headers) or f"; there are {first_few(table.headers, 40)}"
        raise InputError(flag + f": no column is headed '{header}'{hint}")
    return place


def with_stated_units(match: Match, wishes: Settings) -> Match:
    """Return the match under what --unit says. That settles the words which were not understood."""
    if match.name not in wishes.units:
        return match
    column = KNOWN[match.name]
    stated = _read_stated_units(wishes.units[match.name], match.name)
    units = stated.over(replace(match.units, unknown=()))
    if stated.counted and column.counts == "units":
        units = replace(units, currency=None)
    if misfit(units, column):
        units = stated
    lacks_period = match.name == "demand" and match.units.unknown and not units.days
    return replace(match, units=units, trouble="its period is not known" if lacks_period else None)


def _read_stated_units(text: str, name: str) -> Units:
    """Read the text of --unit, and refuse one that is no unit of the column `name`."""
    column = KNOWN[name]
    label = read_label(text, strict=True, of_money=column.holds_money)
    units = label.units
    trouble = misfit(units, column)
    is_valued_at_cost = units.at_cost and not trouble  # the only units that may come with other words
    if units == Units() or (label.name and not is_valued_at_cost):
        trouble = "it is no unit that termlot knows"
    if trouble:
        raise InputError(option_name("--unit") + f" {name}: '{text}' cannot be used: {trouble}")
    return units
