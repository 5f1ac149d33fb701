"""The columns that are not used: a note names them, and each that may change what a row means gets a warning."""

import collections
import itertools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from ....data.parsing.dates import is_date
from ....data.parsing.flags import yes_or_no
from ....data.parsing.numbers import readings
from ....data.parsing.packs import read_pack
from ....data.parsing.unit_words import CONTAINERS
from ....data.parsing.values import is_blank
from ....data.table import Table
from ....data.text.cells import Cell, as_text, key_of, words_of
from ....data.text.messages import Notice, first_few, quoted
from ...table_options import TableOptions
from . import words
from .units import ONE_PIECE, UnitColumns, is_size_header, names_packs

FEW = 12
"""A column with more distinct cells than this holds no flag, status or unit."""
_SAMPLE_SIZE = 4000
"""So many of a column's first cells show whether it is worth reading to its end."""
_MOST_NAMED = 4
_MOST_LISTED = 12
_SHORT_WORDS = re.compile(r"[^\W\d]+(?:[ -][^\W\d]+){0,2}")
_ROWS_FOR_EACH_ITEM = 3


def doubt_about(table: Table, header: str, doubt: str, remedy: str, rows: Mapping[str, int] | None = None) -> Notice:
    """Return the warning about a column. `rows` counts those with each cell, if the user may choose among them."""
    text = f"{table.name}: column {quoted(header)} {doubt}"
    return Notice(text, remedy=remedy, code="doubtful column", header=header, rows=dict(rows or {}))


def may_matter(cells: Sequence[Cell]) -> bool:
    """Say from a long column's first cells, with its header among them, whether all of it may be needed."""
    return len(set(cells)) <= 2 * FEW or any(words.TELLING.search(_words(as_text(cell))) for cell in cells[:FEW])


def tell_of_unused(
    table: Table,
    unused: Collection[int],
    options: TableOptions,
    telling: Collection[str] = (),
    item_place: int | None = None,
    has_units: bool = True,
    is_strict: bool = False,
    harmless: Collection[str] = (),
) -> None:
    """Name the columns at the `unused` places, in a warning each or else in one note.

    `telling` has the keys of the statuses that matter in this table. A column that is the same in all rows of each
    item only describes it. Only a table that `has_units` is searched for them. In one that `is_strict`, all but notes
    and numbers get a warning. The `harmless` headers get none.
    """
    ignored = options.ignored(table)
    quiet = []
    for place in sorted(unused):
        is_judged = not (place in ignored or table.headers[place] in harmless or is_of_address(table, place))
        column = _Column(table, place, options)
        warning = column.doubt(telling, item_place, has_units) if is_judged else None
        warning = warning or (column.as_rule() if is_judged and is_strict else None)
        if warning:
            table.notices.append(warning)
        else:
            quiet.append(table.headers[place])
    if quiet:
        table.notices.append(Notice(f"{table.name}: not used: {first_few(quiet, _MOST_LISTED)}", warning=False))


def tell_of_qualifiers(table: Table, units: UnitColumns, statuses: Collection[int]) -> None:
    """Say which columns were read as units and statuses. The notice's `meanings` have that by place."""
    meanings = {units.unit: "unit", units.size: "pack_size"} | dict.fromkeys(sorted(statuses), "status")
    known = {place: name for place, name in meanings.items() if place is not None}
    if known:
        readings = ", ".join(f"{quoted(table.headers[place])} as {name}" for place, name in known.items())
        table.notices.append(Notice(f"{table.name}: read {readings}", warning=False, meanings=known))


def warn_of_statuses(table: Table, place: int, options: TableOptions, telling: Collection[str]) -> None:
    """Warn if a column that is read as something else has a status among its cells."""
    rows = {text: number for text, number in _tally(table.columns[place], None).items() if key_of(text) in telling}
    if rows and place not in options.verdicts(table):
        header, first = table.headers[place], next(iter(rows))
        skip, count = (options.option(flag, header, first) for flag in ("--skip", "--count"))
        doubt = f"has {first_few(list(rows), _MOST_NAMED)}, which may say that those rows do not count."
        table.notices.append(doubt_about(table, header, doubt, f"If so, add {skip}; if not, {count}", rows))


def is_ordinary(header: str) -> bool:
    """Say whether a header is that of a note, a name, a number, an address or an amount of money."""
    patterns = (words.AMOUNTS, words.HARMLESS, words.NUMBERS, words.NOTES, words.NAMES)
    return any(pattern.search(_words(header)) for pattern in patterns)


def is_of_address(table: Table, place: int) -> bool:
    """Say whether a column is the "State" of an address, by its neighbours."""
    beside = table.headers[max(place - 1, 0) : place + 2]
    return key_of(table.headers[place]) == "state" and any(words.HARMLESS.search(_words(each)) for each in beside)


def _words(header: str) -> str:
    return " ".join(words_of(header.replace("#", " no ")))


def _hashable(cells: Sequence[Cell], most: int | None = None) -> Iterable[Cell]:
    """Return a column's first cells. Those of a DataFrame may be lists; those of a text file need no look."""
    first = itertools.islice(cells, most)
    return map(as_text, first) if isinstance(cells, list) else first


def _tally(cells: Sequence[Cell], most: int | None) -> dict[str, int]:
    """Count the rows with each text among a column's first cells, or with None among all."""
    rows = collections.Counter[str]()
    for cell, number in collections.Counter(_hashable(cells, most)).items():
        rows["" if is_blank(cell) else as_text(cell)] += number
    return rows


class _Column:
    """An unused column. `_rows` counts the rows with each text: among the first, until it is read in full."""

    def __init__(self, table: Table, place: int, options: TableOptions) -> None:
        self._table = table
        self._cells = table.columns[place]
        self._header = table.headers[place]
        self._words = _words(self._header)
        self._options = options
        self._ignore = options.option("--ignore", self._header)
        self._rows: dict[str, int] = {}

    @property
    def _texts(self) -> list[str]:
        return sorted(filter(None, self._rows))

    def doubt(self, telling: Collection[str], item_place: int | None, has_units: bool) -> Notice | None:
        """Return the warning about this column, if it may change what a row means."""
        header = self._words
        if not has_units and (warning := self._as_other_side()):
            return warning
        is_size = has_units and is_size_header(self._header)
        is_telling = bool(words.TELLING.search(header)) or (not has_units and key_of(header) in words.UNIT)
        is_amount = words.AMOUNTS.search(header) and not is_size
        if words.HARMLESS.search(header) or (is_amount and not is_telling):
            return None
        self._rows = _tally(self._cells, _SAMPLE_SIZE)
        if is_amount and not self._is_flag() and all(map(readings, self._texts)):
            is_part = has_units and words.QUANTITY.search(header) and set(self._texts) - {"0"}
            advice = "If it does, take it off them in the file"
            return self._warning("may count a part of the quantities", advice) if is_part else None
        is_plain = is_ordinary(self._header)
        if (
            len(self._rows) <= FEW
            and len(self._cells) > _SAMPLE_SIZE
            and (is_telling or not is_plain or self._is_flag())
        ):
            self._rows = _tally(self._cells, None)
        texts = self._texts
        if not texts:
            return None
        if is_size and not (names_packs(texts, True) and not any(map(str.isdigit, "".join(texts)))):
            return self._as_sizes() if set(texts) - {"0", "1"} else None
        if has_units and header in CONTAINERS and all(map(readings, texts)):
            advice = f"If it does, give those rows of their own, with a quantity such as '2 {header}'"
            return self._warning("may count packs beside the quantities", advice) if texts != ["0"] else None
        has_packs = has_units and len(texts) <= FEW and names_packs(texts, counts_measures=not is_plain)
        if has_units and words.OF_UNITS.search(header) and not any(map(readings, texts)):
            is_own = key_of(header) in words.BASE_UNIT or all(read_pack(text) == ONE_PIECE for text in texts)
            return None if is_own else self._as_units()
        if has_packs and not (is_plain and self._describes_items(item_place)):
            return self._as_units()
        if found := self._among(telling):
            return self._as_status(found)
        if self._is_flag():
            says_yes = any(yes_or_no(text) and (text != "1" or is_telling) for text in texts)
            is_numbering = words.NUMBERS.search(header) and set(texts) <= {"0", "1"} and not is_telling
            return self._as_status() if (len(self._rows) > 1 or says_yes) and not is_numbering else None
        if is_telling:
            return self._as_status() if len(self._rows) > 1 else None
        is_of_kinds = re.search(rf"\b(?:{words.TYPE})\b", header) and not is_plain and len(self._rows) > 1
        if is_of_kinds or (not is_plain and self._has_few_words()):
            return None if self._describes_items(item_place) else self._as_status()
        return None

    def as_rule(self) -> Notice | None:
        """Return the warning about any filled column, but for notes, numbers, names and who wrote it when."""
        self._rows = _tally(self._cells, None)
        if not self._texts or words.REMARKS.fullmatch(self._words):
            return None
        use = self._options.option("--column", "COLUMN", self._header)
        remedy = f"If it is one of the table's columns, add {use}; if it changes no row, {self._ignore}"
        text = f"{self._table.name}: not read, and so not planned with: {quoted(self._header)}."
        return Notice(text, remedy=remedy, code="doubtful column", header=self._header)

    def _is_flag(self) -> bool:
        return len(self._rows) <= FEW and all(yes_or_no(text) is not None for text in self._texts)

    def _among(self, telling: Collection[str]) -> list[str]:
        return [text for text in self._texts if key_of(text) in telling] if telling else []

    def _has_few_words(self) -> bool:
        """Say whether the cells differ, but are a few short words, or codes that come again."""
        texts = self._texts
        if not 1 < len(self._rows) <= FEW or any(map(is_date, texts)):
            return False
        if len(self._rows) == len(self._cells):  # a short table, in which nothing need come again
            return len(self._rows) <= _MOST_NAMED and all(_SHORT_WORDS.fullmatch(text) for text in texts)
        are_numbers = all(readings(text) for text in texts)
        are_codes = len(texts) <= _MOST_NAMED and all(re.fullmatch(r"-?\d{1,3}", text) for text in texts)
        return not are_numbers or (are_codes and len(self._cells) >= _ROWS_FOR_EACH_ITEM * len(texts))

    def _describes_items(self, item_place: int | None) -> bool:
        """Say whether each item has one text in all of its several rows, as it has one brand."""
        if item_place is None:
            return False
        pairs = set(zip(self._table.columns[item_place], _hashable(self._cells), strict=True))
        item_count = len({item for item, _ in pairs})
        return len(pairs) == item_count and len(self._cells) >= _ROWS_FOR_EACH_ITEM * item_count

    def _warning(self, doubt: str, remedy: str, rows: Mapping[str, int] | None = None) -> Notice:
        remedy += f"; if not, {self._ignore}"
        has = first_few(self._texts, _MOST_NAMED)
        return doubt_about(self._table, self._header, f"is not used, but {doubt}: it has {has}.", remedy, rows)

    def _as_status(self, found: Sequence[str] = ()) -> Notice:
        """Warn of a status or a flag. No cell is proposed unless it is known, since the wrong one would be skipped."""
        skip = self._options.option("--skip", self._header, found[0] if found else "VALUE")
        rows = self._rows if len(self._rows) <= FEW else {text: self._rows[text] for text in found}
        return self._warning("may say which rows count", f"If some do not, add {skip} for each such value", rows)

    def _as_other_side(self) -> Notice | None:
        """Warn of an account's second column, such as "Credit" beside "Debit", if it has amounts."""
        if key_of(re.sub(words.AMOUNTS, "", self._words)) not in words.SIDES:
            return None
        self._rows = _tally(self._cells, _SAMPLE_SIZE)
        are_numbers = all(map(readings, self._texts))
        if not are_numbers or not any(text.strip("0.,") for text in self._texts):
            return None
        advice = "If it does, move them to the column that is read, below 0 where money comes in"
        return self._warning("may hold amounts that go the other way", advice)

    def _as_units(self) -> Notice:
        remedy = f"If it does, add {self._options.option('--column', 'unit', self._header)}"
        return self._warning("may say what the quantities count", remedy)

    def _as_sizes(self) -> Notice:
        remedy = f"If they are, add {self._options.option('--column', 'pack_size', self._header)}"
        return self._warning("the quantities may be packs of that size", remedy)
