"""How a table is to be read and a morning is run, and the TOML file that keeps that for the next time.

A file has the lowest version that can hold it: 1 has the reading options, and 2 adds the calendar and the `Routine`.
"""

import codecs
import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

from ..data.columns import our_column
from ..data.parsing.dates import ORDERS, YEAR_FIRST
from ..data.text.cells import Cell, Percent, as_text, key_of
from ..data.text.messages import file_name, message_of, option_name, suggest
from ..errors import InputError
from .cells.grids import MEBIBYTE
from .cells.table import Source
from .table_options import TABLES, TableOptions, check_rule, split_off_table, table_named
from .writing import check_output, replacing

VERSION = 2
_HEAD = "# How termlot reads a table: use it with --settings. Options on the command line count first.\n"
_LARGEST_FILE = MEBIBYTE

# The keys of the file, by the kind of their value. Each is a field of `Settings` or `Routine`, but "set" is `defaults`.
_TABLE_KEYS = ("columns", "set", "units", "sales_columns", "sheets")
_PATH_KEYS = (
    "items",
    "suppliers",
    "decay",
    "changes",
    "prices",
    "sales",
    "recipes",
    "waste",
    "events",
    "forecast",
    "stock",
    "open_orders",
    "payments",
    "plan",
    "limits",
    "send",
)
_TEXT_KEYS = (
    "sheet",
    "sales_sheet",
    "encoding",
    "decimal",
    "dates",
    "country",
    "supplier",
    "buyer",
    "address",
    "currency",
    "tax_due",
    "scheduler",
)
_AMOUNT_KEYS = ("spend", "cash", "credit_line", "weeks", "seconds", "budget", "capacity", "max_orders", "workers")
_WORD_LIST_KEYS = ("ignore", "sales_count", "sales_skip", "count", "skip")
_LIST_KEYS = (*_WORD_LIST_KEYS, "output")
_VERSION_1_KEYS = {*_TABLE_KEYS, "suppliers", "decay", "sales", "sheet", "encoding", "decimal", "dates", "ignore"} - {
    "sheets"
}

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Routine:
    """The options of `termlot order` that are not about reading. Amounts are kept as they were given."""

    items: Source = None
    stock: Source = None
    open_orders: Source = None
    plan: Any = None
    supplier: str | None = None
    spend: float | str | None = None
    cash: float | str | None = None
    credit_line: float | str | None = None
    payments: Source = None
    tax_due: str | None = None
    weeks: float | str | None = None
    seconds: float | str | None = None
    budget: float | str | None = None
    capacity: float | str | None = None
    max_orders: float | str | None = None
    limits: Source = None
    send: Any = None
    output: tuple[Any, ...] | None = None
    buyer: str | None = None
    address: str | None = None
    currency: str | None = None
    workers: int | None = None
    scheduler: Any = None

    @property
    def has_dates(self) -> bool:
        """Say whether it names a table that may hold dates."""
        return self.stock is not None or self.open_orders is not None or self.payments is not None

    def over(self, saved: "Routine") -> "Routine":
        """Return this routine, and the saved one where this says nothing."""
        return replace(saved, **{name: value for name, value in vars(self).items() if value is not None})


@dataclass(frozen=True)
class Settings:
    """The reading options. `columns`, `defaults` and `units` go by our names of the columns.

    Those of `columns`, `units` and `ignore` that start with the name of a further table, as "stock:Grade" does, are
    moved to `other_columns`, `other_units` and `other_ignore`. `about` gives them for one table.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, Cell] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    suppliers: Source = None
    decay: Source = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    sales: Source = None
    sales_columns: Mapping[str, str] = field(default_factory=dict)
    dates: str | None = None
    country: str | None = None
    events: Source = None
    forecast: Source = None
    sales_sheet: str | None = None
    sales_count: tuple[str, ...] = ()
    sales_skip: tuple[str, ...] = ()
    changes: Source = None
    prices: Source = None
    recipes: Source = None
    waste: Source = None
    count: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    sheets: Mapping[str, str] = field(default_factory=dict)
    other_columns: Mapping[str, str] = field(default_factory=dict)
    other_units: Mapping[str, str] = field(default_factory=dict)
    other_ignore: tuple[str, ...] = ()
    routine: Routine = field(default_factory=Routine)

    def __post_init__(self) -> None:
        """Bring what callers pass into one form: None for nothing, any spelling of our names, one header to ignore."""
        for name in ("columns", "units"):
            given = getattr(self, name) or {}
            others = {key: value for key, value in given.items() if split_off_table(key)[0]}
            object.__setattr__(self, f"other_{name}", {**getattr(self, f"other_{name}"), **others})
            object.__setattr__(self, name, {key: value for key, value in given.items() if key not in others})
        object.__setattr__(self, "columns", _by_our_names(self.columns, option_name("--column")))
        object.__setattr__(self, "defaults", _by_our_names(self.defaults, option_name("--set")))
        object.__setattr__(self, "units", _by_our_names(self.units, option_name("--unit")))
        object.__setattr__(self, "sales_columns", dict(self.sales_columns or {}))
        for name in _WORD_LIST_KEYS:
            texts = getattr(self, name) or ()
            object.__setattr__(self, name, tuple(dict.fromkeys([texts] if isinstance(texts, str) else texts)))
        of_others = [header for header in self.ignore if split_off_table(header)[0]]
        object.__setattr__(self, "other_ignore", tuple(dict.fromkeys([*self.other_ignore, *of_others])))
        object.__setattr__(self, "ignore", tuple(header for header in self.ignore if header not in of_others))
        object.__setattr__(self, "sheets", _by_table(self.sheets))
        for name in ("count", "skip"):
            for rule in getattr(self, name):
                check_rule(f"--{name}", rule)
        if self.dates not in (None, *ORDERS, YEAR_FIRST):
            raise InputError(option_name("--dates") + f" {self.dates}: it must be day-first, month-first or year-first")

    def about(self, table: str) -> TableOptions:
        """Return the options about one of the `TABLES`."""

        def own(texts: Iterable[str]) -> dict[str, str]:
            return {text: rest for text in texts for name, rest in [split_off_table(text)] if name == table}

        return TableOptions(
            table,
            columns={name: self.other_columns[key] for key, name in own(self.other_columns).items()},
            units={name: self.other_units[key] for key, name in own(self.other_units).items()},
            ignore=list(own(self.other_ignore).values()),
            count=list(own(self.count).values()),
            skip=list(own(self.skip).values()),
            sheet=self.sheets.get(table),
            strict=table != "sales" or len(self.sales_tables) == 1,
        )

    @property
    def sales_tables(self) -> list[Source]:
        """The tables of sales records. `sales` may be one, or a list of them."""
        is_several = isinstance(self.sales, list | tuple) and not all(isinstance(row, Mapping) for row in self.sales)
        return list(self.sales) if is_several else [self.sales]

    @property
    def tables(self) -> list[Source]:
        """The further tables that are read, or None for each that is not."""
        routine = self.routine
        return [
            self.suppliers,
            self.decay,
            self.changes,
            self.prices,
            *self.sales_tables,
            self.recipes,
            self.waste,
            self.events,
            self.forecast,
            routine.stock,
            routine.open_orders,
            routine.payments,
            routine.limits,
        ]

    def over(self, saved: "Settings") -> "Settings":
        """Return these settings, and the saved ones where these say nothing."""
        named_keys = set(map(key_of, self.columns.values()))
        mentioned_keys = named_keys.union(map(key_of, self.ignore))
        kept_columns = {name: header for name, header in saved.columns.items() if key_of(header) not in mentioned_keys}
        columns = {**kept_columns, **self.columns}
        # A saved unit belongs to the header that it was saved with.
        moved = {name for name, header in saved.columns.items() if columns.get(name) != header}
        kept_units = {name: unit for name, unit in saved.units.items() if name not in moved}
        still_ignored = [header for header in saved.ignore if key_of(header) not in named_keys]
        unstated = {name: getattr(saved, name) for name, value in vars(self).items() if value is None}
        return replace(
            self,
            **unstated,
            columns=columns,
            defaults={**saved.defaults, **self.defaults},
            units={**kept_units, **self.units},
            ignore=(*still_ignored, *self.ignore),
            sales_columns={**saved.sales_columns, **self.sales_columns},
            sales_count=(*(word for word in saved.sales_count if word not in self.sales_skip), *self.sales_count),
            sales_skip=(*(word for word in saved.sales_skip if word not in self.sales_count), *self.sales_skip),
            count=(*(rule for rule in saved.count if rule not in self.skip), *self.count),
            skip=(*(rule for rule in saved.skip if rule not in self.count), *self.skip),
            sheets={**saved.sheets, **self.sheets},
            other_columns={**saved.other_columns, **self.other_columns},
            other_units={**saved.other_units, **self.other_units},
            other_ignore=tuple(dict.fromkeys([*saved.other_ignore, *self.other_ignore])),
            routine=self.routine.over(saved.routine),
        )


ORDER_OPTIONS = tuple(option.name for option in fields(Routine))
"""`termlot order` inherits all of a saved routine."""
AHEAD_OPTIONS = tuple(name for name in ORDER_OPTIONS if name not in ("output", "send"))
"""`termlot ahead` leaves the morning's files alone."""


def _by_our_names(values: Mapping[str, _Value] | None, flag: str) -> dict[str, _Value]:
    return {our_column(name, flag): value for name, value in (values or {}).items()}


def _by_table(sheets: Mapping[str, str] | None) -> dict[str, str]:
    by_table = {}
    for name, sheet in (sheets or {}).items():
        if not (table := name if name == "suppliers" else table_named(name)):
            raise InputError(option_name("--sheet-of") + f" {name}: the tables are {', '.join(TABLES)}, suppliers")
        by_table[table] = sheet
    return by_table


def load_settings(source: str | os.PathLike[str]) -> Settings:
    """Read a settings file. The paths in it count from its own folder."""
    path = Path(source)
    try:
        stored = _read_toml(path)
        _check_version(stored.pop("version", None))
        for key, value in stored.items():
            _check_entry(key, value)
        for key in _PATH_KEYS:
            if isinstance(stored.get(key), list):
                stored[key] = [str(path.parent / name) for name in stored[key]]
            elif key in stored:
                stored[key] = str(path.parent / stored[key])
        if "output" in stored:
            stored["output"] = tuple(path.parent / name for name in stored["output"])
        defaults = stored.pop("set", {})
        routine = Routine(**{each.name: stored.pop(each.name, None) for each in fields(Routine)})
        return Settings(defaults=defaults, routine=routine, **stored)
    except InputError as fault:
        message = message_of(fault)
        separator = ": " if getattr(message, "code", None) == "option" else " "
        raise InputError(file_name(path) + separator + message) from None


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE + 1)
        if len(content) > _LARGEST_FILE:
            raise InputError("is too large for a settings file")
        is_utf_16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(content.decode("utf-16" if is_utf_16 else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"is not a TOML file in UTF-8: {error}") from None


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError("is not a settings file: it must start with 'version = 1'")
    if version > VERSION:
        raise InputError(f"has version {version}, and this termlot reads up to {VERSION}; upgrade termlot")


def _check_entry(key: str, value: object) -> None:
    """Refuse an unknown key of a settings file, and a value of the wrong type."""
    if key in _TABLE_KEYS:
        _check_table(key, value)
    elif key in _LIST_KEYS or (key == "sales" and isinstance(value, list)):
        if not isinstance(value, list) or not all(isinstance(text, str) for text in value):
            raise InputError(f'has {key} = {value!r}, where a list such as ["Notes"] is expected')
    elif key in _AMOUNT_KEYS:
        if type(value) not in (int, float, str):
            raise InputError(f"has {key} = {value!r}, where a number is expected")
    elif key not in (*_PATH_KEYS, *_TEXT_KEYS):
        hint = suggest(key, [*_TABLE_KEYS, *_PATH_KEYS, *_TEXT_KEYS, *_AMOUNT_KEYS, *_LIST_KEYS])
        raise InputError(f"has the unknown key '{key}'{hint}")
    elif not isinstance(value, str):
        raise InputError(f"has {key} = {value!r}, where text in quotes is expected")


def _check_table(key: str, table: object) -> None:
    if not isinstance(table, dict):
        raise InputError(f"must have '{key}' as a table: [{key}]")
    allowed_types = (str, int, float) if key == "set" else (str,)
    for name, value in table.items():
        if type(value) not in allowed_types:
            raise InputError(f"has {name} = {value!r} in [{key}], where text in quotes is expected")


def check_settings_path(settings: Settings, path: Path, inputs: Iterable[Source]) -> None:
    """Refuse, before any work is done, what `save_settings` could not write, or must not overwrite."""
    check_output(path, [".toml"], inputs)
    _as_toml(settings, path.parent)  # only for its errors
    if path.exists() and path.stat().st_size:
        try:
            load_settings(path)
        except InputError as fault:
            raise InputError(f"{fault}. It is not overwritten; choose another name") from None


def save_settings(settings: Settings, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_text(_as_toml(settings, path.parent), encoding="utf-8")


def _as_toml(settings: Settings, folder: Path) -> str:
    """Return the text of a settings file in `folder`. What is not set is left out."""
    given = vars(settings) | vars(settings.routine) | {"set": settings.defaults}
    given["columns"] = {**settings.columns, **settings.other_columns}
    given["units"] = {**settings.units, **settings.other_units}
    given["ignore"] = (*settings.ignore, *settings.other_ignore)
    entries: dict[str, Any] = {key: _stored_path(given[key], key, folder) for key in _PATH_KEYS if key != "sales"}
    sales = [_stored_path(source, "sales", folder) for source in settings.sales_tables]
    entries["sales"] = sales[0] if len(sales) == 1 else sales
    entries |= {key: given[key] for key in _TEXT_KEYS if isinstance(given[key], str)}  # a Dask client is not kept
    entries |= {key: _stored_value(given[key]) for key in _AMOUNT_KEYS if given[key] is not None}
    entries |= {key: given[key] for key in _WORD_LIST_KEYS}
    entries["output"] = [_stored_path(path, "output", folder) for path in settings.routine.output or ()]
    entries |= {key: {name: _stored_value(value) for name, value in given[key].items()} for key in _TABLE_KEYS}
    entries = {key: value for key, value in entries.items() if value or value == 0}
    names_tables = settings.other_columns or settings.other_units or settings.other_ignore
    version = 1 if entries.keys() <= _VERSION_1_KEYS and len(sales) == 1 and not names_tables else VERSION
    return _HEAD + tomli_w.dumps({"version": version} | entries)


def is_file(source: Source) -> bool:
    """Say whether a table is a file, whose name can be kept."""
    return isinstance(source, str | os.PathLike) and source != "-"


def _stored_path(source: Source, key: str, folder: Path) -> str | None:
    """Return the path of a further table as seen from `folder`, or None if there is no such table."""
    if source is None:
        return None
    if not is_file(source):
        if key in ("items", "limits"):  # these may as well be given each time
            return None
        flag = "--" + key.replace("_", "-")
        raise InputError(f"the settings cannot be saved, since the table for {flag} is not a file")
    try:
        relative = os.path.relpath(Path(source).resolve(), folder.resolve())
    except ValueError:  # on another drive
        return str(Path(source).resolve())
    return Path(relative).as_posix()


def _stored_value(value: Cell) -> float | str:
    """Return a value as TOML can hold it: a plain number, or text."""
    if isinstance(value, Percent):
        return f"{100 * value:.15g}%"
    if isinstance(value, float):
        return float(value)
    return value if type(value) is int else as_text(value)
