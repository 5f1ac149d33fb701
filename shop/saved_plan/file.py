"""The kept plan as a JSON file. Its records are those of `decisions`."""

import codecs
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import msgspec

from ...data.text.messages import Notice, file_name, quoted
from ...errors import InputError
from ...files.cells.grids import MEBIBYTE
from ...files.writing import check_output, replacing
from .decisions import VERSION, SavedPlan

_LARGEST_FILE = 1024 * MEBIBYTE


class _Head(msgspec.Struct):
    """What every version of the file starts with."""

    format: str = ""
    version: int = 0


def unusable(fault: str, lead_in: str = "") -> InputError:
    """Return the error for a kept plan that cannot be followed, with how to make another."""
    return InputError(Notice(fault, remedy=f"{lead_in}Make a new one with termlot plan ITEMS --save-plan NEW.json"))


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
        raise unusable(f"{file_name(path)} cannot be opened: {error.strerror}.") from None
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise unusable(f"{file_name(path)} is damaged, or is no kept plan: {error}.") from None


def _check_head(head: _Head, path: Path) -> None:
    if head.format != "termlot plan" or head.version < 1:
        raise unusable(f"{file_name(path)} is no kept plan.")
    if head.version > VERSION:
        newer = f"{file_name(path)} has version {head.version}, and this termlot reads up to {VERSION}"
        raise unusable(f"{newer}. Upgrade termlot.", "Or: ")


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
