"""The kept plan as a JSON file. Its records are those of `decisions`."""

import codecs
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import msgspec

from ...data.text.messages import quoted
from ...errors import InputError
from ...files.cells.grids import MEBIBYTE
from ...files.writing import check_output, replacing
from .decisions import VERSION, SavedPlan

HOW_TO_MAKE = "Make a new one with termlot plan ITEMS --save-plan NEW.json"
_LARGEST_FILE = 1024 * MEBIBYTE


class _Head(msgspec.Struct):
    """What every version of the file starts with."""

    format: str = ""
    version: int = 0


def load_plan(source: Any) -> SavedPlan:
    """Read a kept plan, and refuse one that is damaged or newer."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"plan= takes the path of a file that save_plan= wrote, not {quoted(type(source).__name__)}")
    path = Path(source)
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE).removeprefix(codecs.BOM_UTF8)
        _check_head(msgspec.json.decode(content, type=_Head), path)
        return msgspec.json.decode(content, type=SavedPlan)
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. {HOW_TO_MAKE}") from None
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"{path} is damaged, or is no kept plan: {error}. {HOW_TO_MAKE}") from None


def _check_head(head: _Head, path: Path) -> None:
    if head.format != "termlot plan" or head.version < 1:
        raise InputError(f"{path} is no kept plan. {HOW_TO_MAKE}")
    if head.version > VERSION:
        newer = f"{path} has version {head.version}, and this termlot reads up to {VERSION}"
        raise InputError(f"{newer}. Upgrade termlot. Or: {HOW_TO_MAKE}")


def check_plan_path(path: Path, inputs: Iterable[Any]) -> None:
    """Refuse, before any work is done, a path that cannot be written or holds something else than a kept plan."""
    check_output(path, [".json"], inputs)
    if path.exists() and path.stat().st_size:
        try:
            load_plan(path)
        except InputError:
            raise InputError(
                f"{path} is damaged, newer, or no kept plan. It is not overwritten; choose another name"
            ) from None


def save_plan(plan: SavedPlan, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(msgspec.json.format(msgspec.json.encode(plan), indent=1) + b"\n")
