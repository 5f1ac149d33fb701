"""The bytes of a file or of standard input. Its size is judged as it comes in, before it is split into cells."""

import contextlib
import os
import sys
from typing import BinaryIO

import numpy as np

from ....errors import InputError
from . import grids
from .delimited import read_delimited
from .grids import Format, Grid, Score, check_size

_CHUNK = 1 << 22
_ZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class _Tally:
    """Counts line ends and delimiters outside quotation marks."""

    def __init__(self) -> None:
        self.counts = dict.fromkeys(b"\n\r,;\t|", 0)
        self.quoted = False

    def add(self, chunk: bytes) -> None:
        codes = np.frombuffer(chunk, np.uint8)
        if self.quoted or b'"' in chunk:
            inside = np.logical_xor.accumulate(codes == ord('"')) ^ self.quoted
            codes, self.quoted = codes * ~inside, bool(inside[-1])
        for code in self.counts:
            self.counts[code] += int(np.count_nonzero(codes == code))
        feeds, returns, *delimiters = self.counts.values()
        check_size(feeds or returns, (feeds or returns) + max(delimiters))


def _too_large() -> InputError:
    return InputError(f"is larger than the limit of {grids.LARGEST_FILE >> 20:,} MiB; split it")


def _read(stream: BinaryIO) -> bytes:
    chunks, size, tally = list[bytes](), 0, _Tally()
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk)
        if (size := size + len(chunk)) > grids.LARGEST_FILE:
            raise _too_large()
        if not chunks[0].startswith((_ZIP, _OLD_WORKBOOK)):
            tally.add(chunk)
    return b"".join(chunks)


def _load(path: str) -> bytes:
    try:
        if path != "-" and os.path.getsize(path) > grids.LARGEST_FILE:
            raise _too_large()
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            return _read(stream)
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}") from None


def read_grid(path: str, given: Format, score: Score) -> Grid:
    """The rows of a file, or of standard input for "-". Its content says what it is, not its name."""
    data = _load(path)
    if data.startswith(_OLD_WORKBOOK):
        raise InputError("is an old .xls workbook, or has a password; save it as xlsx or CSV")
    if data.startswith(_ZIP):
        from .workbooks import read_workbook  # openpyxl is slow to import

        return read_workbook(data, given, score)
    return read_delimited(data, given, score)
