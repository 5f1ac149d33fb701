"""How a table is to be read, and the TOML file that keeps that for the next time."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import tomli_w

from ...errors import InputError
from ..columns import our_column
from ..spelling.numbers import Percent
from ..text import as_text, key_of, suggest
from .writing import check_output, replacing

VERSION = 1
_TABLES = {"columns": "columns", "set": "defaults", "units": "units", "sales_columns": "sales_columns"}
_PATHS, _TEXTS = ("suppliers", "decay", "sales"), ("sheet", "encoding", "decimal", "dates")
_LARGEST = 1 << 20
_HEAD = "# How termlot reads a table: use it with --settings. Options on the command line count first.\n"


@dataclass(frozen=True)
class Settings:
    """The reading options. `columns`, `defaults` and `units` go by our names of the columns."""

    columns: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    suppliers: Any = None
    decay: Any = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    sales: Any = None
    sales_columns: Mapping[str, str] = field(default_factory=dict)
    dates: str | None = None

    def __post_init__(self) -> None:
        for name, flag in {"columns": "--column", "defaults": "--set", "units": "--unit"}.items():
            given = getattr(self, name) or {}
            object.__setattr__(self, name, {our_column(column, flag): value for column, value in given.items()})
        object.__setattr__(self, "sales_columns", dict(self.sales_columns or {}))
        ignored = [self.ignore] if isinstance(self.ignore, str) else self.ignore or ()
        object.__setattr__(self, "ignore", tuple(dict.fromkeys(ignored)))

    def over(self, saved: "Settings") -> "Settings":
        """These settings, and the saved ones where these say nothing."""
        named, ignored = set(map(key_of, self.columns.values())), set(map(key_of, self.ignore))
        kept = {name: header for name, header in saved.columns.items() if key_of(header) not in named | ignored}
        # A saved unit belongs to the header that it was saved with.
        moved = {name for name, header in self.columns.items() if saved.columns.get(name, header) != header}
        moved |= set(saved.columns) - set(kept) - set(self.columns)
        merged = replace(
            saved,
            columns={**kept, **self.columns},
            defaults={**saved.defaults, **self.defaults},
            units={**{name: unit for name, unit in saved.units.items() if name not in moved}, **self.units},
            sales_columns={**saved.sales_columns, **self.sales_columns},
            ignore=(*(header for header in saved.ignore if key_of(header) not in named), *self.ignore),
        )
        given = {name: value for name in (*_PATHS, *_TEXTS) if (value := getattr(self, name)) is not None}
        return replace(merged, **given)


def _parse(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST + 1)
        if len(content) > _LARGEST:
            raise InputError("is too large for a settings file")
        wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        stored = tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"is not a TOML file in UTF-8: {error}") from None
    version = stored.pop("version", None)
    if type(version) is not int or version < 1:
        raise InputError(f"is not a settings file: it must start with 'version = {VERSION}'")
    if version > VERSION:
        raise InputError(f"has version {version}, and this termlot reads up to {VERSION}; upgrade termlot")
    return stored


def _checked(key: str, value: Any) -> Any:
    if key in _TABLES:
        kinds = (str, int, float) if key == "set" else (str,)
        if not isinstance(value, dict):
            raise InputError(f"must have '{key}' as a table: [{key}]")
        for name, each in value.items():
            if type(each) not in kinds:
                raise InputError(f"has {name} = {each!r} in [{key}], where text in quotes is expected")
    elif key == "ignore":
        if not isinstance(value, list) or not all(isinstance(each, str) for each in value):
            raise InputError(f'has ignore = {value!r}, where a list such as ["Notes"] is expected')
    elif key not in (*_PATHS, *_TEXTS):
        raise InputError(f"has the unknown key '{key}'{suggest(key, [*_TABLES, *_PATHS, *_TEXTS, 'ignore'])}")
    elif not isinstance(value, str):
        raise InputError(f"has {key} = {value!r}, where text in quotes is expected")
    return value


def load_settings(source: Any) -> Settings:
    """The paths in the file count from its own folder."""
    path = Path(source)
    try:
        stored = {_TABLES.get(key, key): _checked(key, value) for key, value in _parse(path).items()}
        stored |= {key: str(path.parent / stored[key]) for key in _PATHS if key in stored}
        return Settings(**stored)
    except InputError as fault:
        raise InputError(f"{path}{':' * str(fault).startswith('--')} {fault}") from None


def _stored_value(value: Any) -> Any:
    if isinstance(value, Percent):
        return f"{100 * value:.15g}%"
    return float(value) if isinstance(value, float) else value if type(value) is int else as_text(value)


def _stored_path(name: str, source: Any, folder: Path) -> str:
    if not isinstance(source, str | os.PathLike) or source == "-":
        raise InputError(f"the settings cannot be saved, since the table for --{name} is not a file")
    try:
        return Path(os.path.relpath(Path(source).resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return str(Path(source).resolve())


def _as_toml(settings: Settings, folder: Path) -> str:
    stored: dict[str, Any] = {"version": VERSION}
    paths = {name: source for name in _PATHS if (source := getattr(settings, name)) is not None}
    stored |= {name: _stored_path(name, source, folder) for name, source in paths.items()}
    stored |= {name: getattr(settings, name) for name in (*_TEXTS, "ignore") if getattr(settings, name)}
    for key, name in _TABLES.items():
        if table := getattr(settings, name):
            stored[key] = {column: _stored_value(value) for column, value in table.items()}
    return _HEAD + tomli_w.dumps(stored)


def check_settings_path(settings: Settings, path: Path, inputs: Iterable[Any]) -> None:
    """Refuse, before any work is done, what `save_settings` could not write, or must not overwrite."""
    check_output(path, [".toml"], inputs)
    _as_toml(settings, path.parent)
    if path.exists() and path.stat().st_size:
        try:
            load_settings(path)
        except InputError as fault:
            raise InputError(f"{fault}. It is not overwritten; choose another name") from None


def save_settings(settings: Settings, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_text(_as_toml(settings, path.parent), encoding="utf-8")
