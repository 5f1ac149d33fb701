"""The stages of every small table: cells, columns, the rows that count, and values. Any faulty cell stops it."""

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Array
from ...data.catalogue import Columns, Parsed
from ...data.parsing.dates import is_date, is_month, read_loose_dates
from ...data.parsing.numbers import Marks, readings
from ...data.parsing.units import Units, read_label
from ...data.parsing.values import is_blank, parse_column
from ...data.table import Records, Table
from ...data.text.cells import Cell, as_text, key_of, words_of
from ...data.text.messages import Notice, first_few, quoted
from ...errors import InputError
from ..cells.grids import Format
from ..cells.table import Source, read_table
from ..headers.schemas import units_in
from ..table_options import TableOptions
from .qualifiers import words
from .qualifiers.states import is_flag, sift
from .qualifiers.units import UNIT_NAMES, UnitColumns
from .qualifiers.unused import doubt_about, tell_of_qualifiers, tell_of_unused, warn_of_statuses
from .schema import Field, Schema

_BY_THEMSELVES = ("", "spoilage")
"""These tables are a command's only one. It has --sheet for them, and no --column."""
_NAMING = ("item", "supplier", "location")
_RESTS = ("outstanding", "received")
"""The columns that say how much is left of a row."""


@dataclass
class SiftedRecords(Records):
    """The rows that count. Dates are ordinals or None, and quantities are still in the rows' own `units`.

    `counted` has by column what each quantity says that it counts. `marks` and `taken_off` are those of `Sifted`.
    """

    units: UnitColumns
    marks: dict[str, Array]
    taken_off: Array
    counted: Columns = field(default_factory=dict)
    left_out: "SiftedRecords | None" = None


def read_records(
    source: Source,
    schema: Schema,
    given: Format | None = None,
    options: TableOptions | None = None,
    date_order: str | None = None,
) -> SiftedRecords:
    """Read a table as its schema defines it. What there is to tell is in its notices."""
    options = options or TableOptions(schema.name)
    file_format = given or Format()
    if options.sheet or (not file_format.sheet and schema.name not in _BY_THEMSELVES):
        file_format = replace(file_format, sheet=options.sheet, sheet_option=options.sheet_option)
    table = read_table(source, schema.headers.score, file_format)
    places = lay_out(table, schema, options)
    if missing := [name for name in schema.needed if name not in places]:
        raise lacking(table, ", ".join(missing), options, missing[0])

    free = set(range(len(table.headers))) - set(places.values()) - options.ignored(table)
    units, unit_places = _find_units(table, schema, places, free, options)
    _warn_of_ones(table, schema, places, options)
    sifted = sift(table, free - unit_places, schema.states, options, any(name in places for name in _RESTS))
    tell_of_qualifiers(table, units, sifted.places)
    unused = set(range(len(table.headers))) - set(places.values()) - unit_places - sifted.places
    unused -= _warn_of_lookalikes(table, schema, places, unused & free, options)
    _tell_of_others(_rows_of(table, sifted.kept), schema, places, unused, options)

    records = SiftedRecords(table, {}, places, units, sifted.marks, sifted.taken_off)
    shifted = [f"row {table.rows[position]} {fault}" for position, fault in table.faults.items()]
    faults = _read_values(records, schema, date_order)
    records.refuse(shifted + [fault for position, fault in faults if sifted.kept[position]])
    if sifted.kept.all():
        return records
    return replace(only(records, sifted.kept), left_out=only(records, ~sifted.kept))


def lay_out(table: Table, schema: Schema, options: TableOptions) -> dict[str, int]:
    """Return the place of each of the schema's columns that a table has. Yes and no are no numbers."""
    further = ["status", *(UNIT_NAMES if schema.has_units else ())]
    named = options.named(table, [*schema.fields, *further])
    closed = {*options.ignored(table), *(named[name] for name in further if name in named)}
    closed |= {place for place in range(len(table.headers)) if _is_flag_for_a_number(table, schema, place, options)}
    chosen = {name: place for name, place in named.items() if name in schema.fields}
    return schema.headers.lay_out(table, chosen, closed)


def _is_flag_for_a_number(table: Table, schema: Schema, place: int, options: TableOptions) -> bool:
    name = schema.headers.name_of(table.headers[place])
    is_number = name and schema.fields[name].column.numeric and not schema.fields[name].needed
    is_chosen = place in options.verdicts(table) and _has_only_ones(table.columns[place])
    return bool(schema.name and is_number and (is_chosen or is_flag(table.columns[place])))


def _find_units(
    table: Table, schema: Schema, places: dict[str, int], free: set[int], options: TableOptions
) -> tuple[UnitColumns, set[int]]:
    """Return the columns that convert the quantities, and the places of all that are about units."""
    if not schema.has_units:
        if options.units:
            raise InputError(f"{table.name} has no quantities, and so can be given no unit")
        return UnitColumns(table, options), set()
    headers = [table.headers[places[name]] for name in schema.quantities if name in places]
    units = UnitColumns.find(table, free, options, any(units_in(header).counted for header in headers))
    if units.base is not None and any(key_of(header) in words.IN_BASE_UNIT for header in headers):
        return UnitColumns(table, options, unit=units.base), units.places
    return units, units.places


def _has_only_ones(cells: Sequence[Cell]) -> bool:
    return {as_text(cell) for cell in cells} - {"", "0"} == {"1"}


def _warn_of_ones(table: Table, schema: Schema, places: dict[str, int], options: TableOptions) -> None:
    """Warn where 0 and 1 under a header such as "Available" are read as amounts, beside another column of those."""
    numeric = [name for name in places if schema.fields[name].column.numeric]
    for name in numeric if len(numeric) > 1 else ():
        header = table.headers[places[name]]
        is_needed = key_of(header) in schema.states.needed
        may_be_flag = (is_needed or schema.states.meaning_of(key_of(header))) and header != name
        if may_be_flag and name not in options.columns and _has_only_ones(table.columns[places[name]]):
            skip = options.option("--skip", header, "0" if is_needed else "1")
            remedy = f"If they are no and yes, add {skip}; if not, {options.option('--column', name, header)}"
            table.notices.append(doubt_about(table, header, "has only 0 and 1, which are read as amounts.", remedy))


def lacking(table: Table, what: str, options: TableOptions, name: str) -> InputError:
    """Return the error for a table that lacks a column, with the option that would name it."""
    fault = f"{table.name} lacks the column {what}; it has {first_few(table.headers, 40)}"
    if options.name in _BY_THEMSELVES:
        return InputError(fault)
    return InputError(Notice(f"{fault}.", remedy=f"If one is it, add {options.option('--column', name, 'HEADER')}"))


def _warn_of_lookalikes(
    table: Table, schema: Schema, places: dict[str, int], unused: Collection[int], options: TableOptions
) -> set[int]:
    """Warn of the columns whose cells look like those of one that the table lacks, and return their places."""
    absent = {name: each for name, each in schema.fields.items() if name not in (*places, *schema.seldom)}
    if "every" in absent:
        absent.pop("until", None)  # what does not repeat has no end
    warned = set()
    for place in sorted(unused):
        header = table.headers[place]
        texts = [as_text(cell) for cell in table.columns[place] if not is_blank(cell)]
        names = [name for name, each in absent.items() if _looks_like(each, header, texts)]
        if names:
            uses = " or ".join(options.option("--column", name, header) for name in names)
            remedy = f"If it is, add {uses}; if not, {options.option('--ignore', header)}"
            doubt = f"is not read, but has {quoted(texts[0])}, and may be {' or '.join(names)}."
            table.notices.append(doubt_about(table, header, doubt, remedy))
            warned.add(place)
    return warned


def _looks_like(column: Field, header: str, texts: list[str]) -> bool:
    """Say whether most of some cells could be a column's. Bare numbers are no dates here."""
    plain = " ".join(words_of(header))
    if column.maybe and re.search(rf"\b(?:{column.maybe})\b", plain) and not words.OF_TIME_OR_BILLING.search(plain):
        return all(map(readings, texts)) and any(text.strip("0.,") for text in texts)
    if column.date and not words.NO_DEADLINE.search(plain):
        return 2 * sum(
            not text.isdigit() and not readings(text) and (is_date(text) or is_month(text)) for text in texts
        ) > len(texts)
    return bool(column.looks_like) and 2 * len(list(filter(column.looks_like, texts))) >= max(len(texts), 1)


def _tell_of_others(
    table: Table, schema: Schema, places: dict[str, int], unused: set[int], options: TableOptions
) -> None:
    """Tell of the unused columns. A second one for a name or a date is harmless, and one for a number if it agrees."""
    if "location" in places:  # whose cells may be such as "Quarantine"
        warn_of_statuses(table, places["location"], options, schema.states.telling)
    harmless = [] if schema.name else list(table.headers)
    for place in sorted(unused - options.ignored(table)):
        header = table.headers[place]
        name = schema.headers.name_of(header)
        if name not in places or units_in(header) != Units() or (schema.is_strict and name not in _NAMING):
            continue
        harmless.append(header)
        differs = list(map(as_text, table.columns[place])) != list(map(as_text, table.columns[places[name]]))
        is_settled = name in options.columns or key_of(header) in words.IN_BASE_UNIT
        if schema.fields[name].column.numeric and differs and not is_settled:
            doubt = f"could be {name} too, but {quoted(table.headers[places[name]])} is read."
            use, ignore = options.option("--column", name, header), options.option("--ignore", header)
            table.notices.append(doubt_about(table, header, doubt, f"If it is, add {use}; if not, {ignore}"))
            unused = unused - {place}
    telling, item_place = schema.states.telling, places.get("item")
    tell_of_unused(table, unused, options, telling, item_place, schema.has_units, schema.is_strict, harmless)


def _read_values(records: SiftedRecords, schema: Schema, date_order: str | None) -> list[tuple[int, str]]:
    """Put each column's values into the records, and return the faults with their positions."""
    table, places = records.table, records.places
    marks = table.marks(place for name, place in places.items() if schema.fields[name].column.numeric)
    dates = _read_dates(records, schema, date_order)
    faults = []
    for name in places:
        parsed = dates.get(name) or _parsed(records, name, schema, marks)
        column, is_needed = schema.fields[name].column, schema.fields[name].needed
        records.values[name] = parsed.values
        if parsed.counted is not None:
            records.counted[name] = parsed.counted

        reasons = dict(parsed.faults)
        if is_needed:
            empty = np.isnan(parsed.values) if column.numeric else [value is None for value in parsed.values]
            reasons |= {
                each: "is empty, and is needed" for each in np.flatnonzero(empty).tolist() if each not in reasons
            }
        faults += [(position, f"row {table.rows[position]}, {name}: " + reason) for position, reason in reasons.items()]
        if column.numeric:
            outside = np.flatnonzero(column.outside(parsed.values)).tolist()
            faults += [(position, records.fault(position, name, f"must be {column.allowed}")) for position in outside]
    return faults


def _parsed(records: Records, name: str, schema: Schema, marks: Marks) -> Parsed:
    table, place = records.table, records.places[name]
    is_quantity = name in schema.quantities
    units = units_in(table.headers[place]) if is_quantity else Units()
    if schema.name and schema.fields[name].column.numeric:  # as in "Amount (000s)"
        units = replace(units, factor=read_label(table.headers[place]).units.factor)
    parsed = parse_column(table.columns[place], schema.fields[name].column, units, marks)
    if is_quantity and parsed.currency is not None:
        for position in np.flatnonzero(parsed.currency.astype(bool)).tolist():
            parsed.faults[position] = f"{quoted(table.columns[place][position])} is money, and not a quantity"
    return parsed


def _read_dates(records: Records, schema: Schema, date_order: str | None) -> dict[str, Parsed]:
    """Read all columns of dates together, since a file has one order of day and month."""
    table, row_count = records.table, len(records.table.rows)
    names = [name for name in records.places if schema.fields[name].date]
    cells = [cell for name in names for cell in table.columns[records.places[name]]]
    shown = [] if date_order else _other_dates(table, records.places.values())
    parsed = {}
    for start, name in zip(itertools.count(0, row_count), names, strict=False):
        month_as = schema.fields[name].date
        dates = read_loose_dates(cells, date_order, None if month_as == "day" else month_as)
        if dates.faults and shown:
            helped = read_loose_dates(cells + shown, date_order, None if month_as == "day" else month_as)
            dates = min(dates, helped, key=lambda each: sum(place < len(cells) for place in each.faults))
        own = range(start, start + row_count)
        faults = {place - start: fault for place, fault in dates.faults.items() if place in own}
        parsed[name] = Parsed(np.array(dates.days[start : start + row_count], dtype=object), faults)
    return parsed


def _other_dates(table: Table, used: Collection[int]) -> list[str]:
    """List the dates in the columns that are not read, which may show the order of day and month too."""
    columns = (cells for place, cells in enumerate(table.columns) if place not in used)
    texts = {cell for cells in columns for cell in cells if isinstance(cell, str)}
    return [text for text in texts if re.match(r"\d\d?[-/.]\d\d?[-/.]\d{4}\b", text)]


def _rows_of(table: Table, kept: Array) -> Table:
    """Return some rows as a table, which shares its notices with the whole."""
    columns = [list(itertools.compress(cells, kept)) for cells in table.columns]
    return replace(table, columns=[*columns], rows=table.rows[kept], faults={}, notes={})


def only(records: SiftedRecords, kept: Array) -> SiftedRecords:
    """Return the marked rows of some records."""

    def taken(columns: Columns) -> Columns:
        return {name: values[kept] for name, values in columns.items()}

    table = _rows_of(records.table, kept)
    units = replace(records.units, table=table)
    marks, counted = taken(records.marks), taken(records.counted)
    return SiftedRecords(table, taken(records.values), records.places, units, marks, records.taken_off[kept], counted)
