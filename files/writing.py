"""Write results whole or not at all, with users' text kept as text."""

import contextlib
import functools
import json
import math
import os
import re
import secrets
import socket
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import msgspec
import numpy as np

from ..data.text.messages import file_name
from ..data.text.packed import as_lines
from ..errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
"""The start of a text that a spreadsheet might run as a formula, or that looks like one that was guarded."""
_SIGNED_NUMBER = re.compile(r"[+-]\d[\d.,]*(?:[eE][+-]?\d+)?%?")
_MAY_NEED_ESCAPING = re.compile(r'["\r\n]|\0[\s=+\-@\']')
"""Finds a need for quotes or for an apostrophe in many texts at once, each of which follows a NUL."""
_SCRATCH_NAME = re.compile(r"\.termlot-(?:(?P<host>[0-9a-f]{8})-(?P<process>\d{1,9})-)?[0-9a-f]{12}(?:\..*)?")
_LONGEST_WRITING = 3600
"""A scratch file that has not changed for so many seconds was left behind, whoever made it."""
_ROWS_AT_ONCE = 20_000
_EXPONENT_BELOW = 1e-4
_EXPONENT_FROM = 1e15
_encode_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=str).encode


def check_output(path: Path, kinds: Sequence[str], inputs: Iterable[Any] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is one of the inputs.

    `kinds` are the endings that its name may have.
    """
    if path.suffix.lower() not in kinds:
        *others, last = kinds
        endings = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"cannot write {path}: its name must end in {endings}")
    try:
        if path.exists():
            if any(_is_same_file(source, path) for source in inputs):
                raise InputError(f"{path} is an input, and is never overwritten; choose another name")
            path.open("ab").close()
        scratch = _scratch_beside(path.resolve())
        scratch.touch(exist_ok=False)
        scratch.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _is_same_file(source: str | Path | None, path: Path) -> bool:
    """Say whether an input, which is standard input for "-", is the file at `path`."""
    if source == "-":
        return os.path.samestat(os.fstat(0), path.stat())
    if not source or not os.path.exists(source):
        return False
    return os.path.samestat(os.stat(source), path.stat())


def _scratch_beside(path: Path) -> Path:
    """Name a scratch file. It tells who writes it, so that a later run knows whether that one is still at work."""
    _clear_up(path.parent)
    return path.with_name(f".termlot-{_host()}-{os.getpid()}-{secrets.token_hex(6)}{path.suffix}")


def _host() -> str:
    return f"{zlib.crc32(socket.gethostname().encode()):08x}"


def _clear_up(folder: Path) -> None:
    """Remove the scratch files that killed runs have left in a folder."""
    for path in folder.glob(".termlot-*"):
        with contextlib.suppress(OSError):
            name = _SCRATCH_NAME.fullmatch(path.name)
            has_ended = name and name["host"] == _host() and not _may_be_running(int(name["process"]))
            if has_ended or (name and time.time() - path.stat().st_mtime > _LONGEST_WRITING):
                path.unlink()


def _may_be_running(process: int) -> bool:
    if os.name != "posix":  # elsewhere the signal 0 is not harmless
        return True
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return False
    except PermissionError:  # it is another user's
        pass
    return True


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` once it is complete."""
    target = path.resolve()
    scratch = _scratch_beside(target)
    try:
        yield scratch
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {file_name(path)}: {error.strerror}") from error
    finally:
        scratch.unlink(missing_ok=True)


def rows_of(frame: "pd.DataFrame") -> Iterator[tuple[Any, ...]]:
    """Yield a DataFrame's rows as plain Python values, with None where a cell is empty."""
    for columns in _columns_in_batches(frame):
        cells = [_plain_values(column, empty=None) for column in columns]
        yield from zip(*cells, strict=True)


def _columns_in_batches(frame: "pd.DataFrame") -> "Iterator[list[pd.Series]]":
    """Yield the columns of one batch of rows after the other, so that few cells are Python objects at a time."""
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        batch = frame.iloc[start : start + _ROWS_AT_ONCE]
        yield [batch.iloc[:, place] for place in range(batch.shape[1])]


def _plain_values(column: "pd.Series", empty: str | None) -> list[Any]:
    return column.astype(object).where(column.notna(), empty).tolist()


def save_csv(frame: "pd.DataFrame", path: Path, delimiter: str = ",") -> None:
    """Save a table in UTF-8, with the mark that Excel needs wherever the text is not plain ASCII."""
    numeric_kinds = "fiub"
    text_columns = [frame.iloc[:, place] for place, dtype in enumerate(frame.dtypes) if dtype.kind not in numeric_kinds]
    is_ascii = all(map(_is_ascii, [frame.columns, *text_columns]))
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as stream:
        write_csv(frame, stream, delimiter)


def _is_ascii(cells: "pd.Series | pd.Index") -> bool:
    values = _objects(cells)
    return (as_lines(values) or "".join(map(str, values))).isascii()


def _objects(cells: "pd.Series | pd.Index") -> list[Any]:
    """Return the cells as a list. pandas' own way first looks through a column of text for its empty cells."""
    return list(np.asarray(cells.array, dtype=object).tolist())


def write_csv(frame: "pd.DataFrame", stream: TextIO, delimiter: str = ",") -> None:
    """Write a table with its numbers in full precision.

    Column by column, this is several times as fast as the `csv` module.
    """
    headers = [_csv_cell(header, delimiter) for header in frame.columns]
    stream.write(delimiter.join(headers) + "\n")
    for columns in _columns_in_batches(frame):
        cells = [_csv_cells(column, delimiter) for column in columns]
        if len(cells) == 1:
            cells = [[cell or '""' for cell in cells[0]]]  # a reader would skip an empty line
        stream.write("\n".join(map(delimiter.join, zip(*cells, strict=True))) + "\n")


def _csv_cells(column: "pd.Series", delimiter: str) -> list[str]:
    """Return a column's cells as they stand in a CSV file, with shortcuts for numbers and for texts."""
    if isinstance(column.dtype, np.dtype) and column.dtype == np.float64:
        return _csv_numbers(column.to_numpy().tobytes())
    cells = _objects(column)
    is_text = set(map(type, cells)) == {str}
    if not is_text:
        cells = _plain_values(column, empty="")
    if not is_text and set(map(type, cells)) != {str}:
        return [_csv_cell(cell, delimiter) for cell in cells]
    texts = set(cells)
    all_texts = "\0".join(["", *texts])
    if delimiter not in all_texts and not _MAY_NEED_ESCAPING.search(all_texts):
        return cells
    escaped = {text: _csv_cell(text, delimiter) for text in texts}
    return list(map(escaped.__getitem__, cells))


@functools.lru_cache(maxsize=12)
def _csv_numbers(doubles: bytes) -> list[str]:
    """Return the text of each number in the bytes of a column, and "" for NaN.

    msgspec writes the same shortest digits as `repr`, ten times as fast, but spells exponents otherwise. A column that
    repeats another, as peak_stock often does, is written out once.
    """
    values = np.frombuffer(doubles, np.float64)
    texts = msgspec.json.encode(values.tolist())[1:-1].replace(b"null", b"").decode().split(",")
    sizes = np.abs(values)
    for place in np.flatnonzero((sizes >= _EXPONENT_FROM) | ((sizes < _EXPONENT_BELOW) & (sizes > 0))).tolist():
        texts[place] = repr(float(values[place]))
    return texts


def guarded(cell: object) -> object:
    """Put an apostrophe before what looks like a formula. Spreadsheets take it for text then, and termlot drops it."""
    is_risky = isinstance(cell, str) and FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell)
    return f"'{cell}" if is_risky else cell


def _csv_cell(cell: object, delimiter: str) -> str:
    """Return one cell as it stands in a CSV file: never as a formula, and in quotes if it needs them."""
    text = str(guarded(cell))
    # A bare carriage return is quoted too, so that it cannot start a row of its own.
    if delimiter in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def save_json(parts: Mapping[str, Any], path: Path) -> None:
    """Save the parts as one JSON object. A DataFrame among them becomes a list of rows, one on each line."""
    with path.open("w", encoding="utf-8") as stream:
        separator = "{"
        for name, part in parts.items():
            stream.write(f"{separator}\n{_encode_json(name)}: ")
            if hasattr(part, "iloc"):
                _write_json_rows(part, stream)
            else:
                stream.write(_encode_json(_finite_or_none(part)))
            separator = ","
        stream.write("\n}\n")


def _write_json_rows(frame: "pd.DataFrame", stream: TextIO) -> None:
    headers = list(frame.columns)
    stream.write("[")
    separator = ""
    for row in rows_of(frame):
        record = dict(zip(headers, map(_finite_or_none, row), strict=True))
        stream.write(f"{separator}\n  {_encode_json(record)}")
        separator = ","
    stream.write("\n]")


def _finite_or_none(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
