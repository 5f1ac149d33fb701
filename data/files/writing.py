"""Write results whole or not at all, with users' text kept as text."""

import contextlib
import functools
import json
import math
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ...errors import InputError

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-]\d[\d.,]*(?:[eE][+-]?\d+)?%?")
_DELICATE = re.compile(r'["\r\n]|\0[\s=+\-@]')
_AT_ONCE = 20_000


def _scratch(path: Path) -> Path:
    return path.with_name(f".termlot-{secrets.token_hex(6)}{path.suffix}")


def check_output(path: Path, kinds: Sequence[str], inputs: Iterable[Any] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is one of the inputs."""
    if path.suffix.lower() not in kinds:
        endings = " or ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]]))
        raise InputError(f"cannot write {path}: its name must end in {endings}")
    try:
        if path.exists():
            for source in inputs:
                read = os.fstat(0) if source == "-" else source and os.path.exists(source) and os.stat(source)
                if read and os.path.samestat(read, path.stat()):
                    raise InputError(f"{path} is an input, and is never overwritten; choose another name")
            path.open("ab").close()
        scratch = _scratch(path.resolve())
        scratch.touch(exist_ok=False)
        scratch.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` once it is complete."""
    target = path.resolve()
    scratch = _scratch(target)
    try:
        yield scratch
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        scratch.unlink(missing_ok=True)


def rows_of(frame: Any) -> Iterator[tuple[Any, ...]]:
    """A DataFrame's rows as plain Python values, with None where a cell is empty."""
    for start in range(0, len(frame), _AT_ONCE):
        part = frame.iloc[start : start + _AT_ONCE]
        columns = (part.iloc[:, i] for i in range(part.shape[1]))
        yield from zip(*(column.astype(object).where(column.notna(), None).tolist() for column in columns), strict=True)


def _inert(cell: Any) -> Any:
    """Spreadsheets take a leading apostrophe as the sign of text."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def _quoted(text: str, delimiter: str) -> str:
    # A bare carriage return is quoted too, so that it cannot start a row of its own.
    needed = delimiter in text or '"' in text or "\n" in text or "\r" in text
    return '"' + text.replace('"', '""') + '"' if needed else text


@functools.lru_cache(maxsize=12)
def _as_numbers(doubles: bytes) -> list[str]:
    """Each distinct number is written out once. So is a column that repeats another, as peak_stock often does."""
    bits, kind = np.unique(np.frombuffer(doubles, np.int64), return_inverse=True)
    values = bits.view(np.float64)
    texts = np.array(list(map(repr, values.tolist())), dtype=object)
    texts[np.isnan(values)] = ""
    return texts[kind].tolist()


def _as_cells(column: Any, delimiter: str) -> list[str]:
    if isinstance(column.dtype, np.dtype) and column.dtype == np.float64:
        return _as_numbers(column.to_numpy().tobytes())
    cells = column.astype(object).where(column.notna(), "").tolist()
    if set(map(type, cells)) != {str}:
        return [_quoted(str(_inert(cell)), delimiter) for cell in cells]
    texts = set(cells)
    if delimiter not in (joined := "\0".join(["", *texts])) and not _DELICATE.search(joined):
        return cells
    return list(map({text: _quoted(_inert(text), delimiter) for text in texts}.__getitem__, cells))


def write_csv(frame: Any, stream: TextIO, delimiter: str = ",") -> None:
    """Numbers keep their full precision. Column by column, this is several times as fast as the `csv` module."""
    stream.write(delimiter.join(_quoted(str(_inert(header)), delimiter) for header in frame.columns) + "\n")
    for start in range(0, len(frame), _AT_ONCE):
        part = frame.iloc[start : start + _AT_ONCE]
        columns = [_as_cells(part.iloc[:, i], delimiter) for i in range(part.shape[1])]
        stream.write("\n".join([line or '""' for line in map(delimiter.join, zip(*columns, strict=True))]) + "\n")


def save_csv(frame: Any, path: Path, delimiter: str = ",") -> None:
    """UTF-8, with the mark that Excel needs wherever the text is not plain ASCII."""
    texts = [frame.columns, *(frame.iloc[:, i] for i, kind in enumerate(frame.dtypes) if kind.kind not in "fiub")]
    plain = all("".join(map(str, column.unique().tolist())).isascii() for column in texts)
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as stream:
        write_csv(frame, stream, delimiter)


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def save_json(parts: Mapping[str, Any], path: Path) -> None:
    """One object. A DataFrame among its parts becomes a list of rows, one on each line."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=str).encode
    with path.open("w", encoding="utf-8") as stream:
        for number, (name, part) in enumerate(parts.items()):
            stream.write(f"{',' if number else '{'}\n{encode(name)}: ")
            if hasattr(part, "iloc"):
                headers = list(part.columns)
                stream.write("[")
                for i, row in enumerate(rows_of(part)):
                    stream.write(f"{',' * bool(i)}\n  {encode(dict(zip(headers, map(_finite, row), strict=True)))}")
                stream.write("\n]")
            else:
                stream.write(encode(_finite(part)))
        stream.write("\n}\n")
