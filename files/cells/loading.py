"""The bytes of a file or of standard input. Its size is judged as it comes in, before it is split into cells."""

import os
import sys
from typing import BinaryIO

import numpy as np

from ...errors import InputError
from . import grids
from .delimited import read_delimited
from .grids import MEBIBYTE, Format, Grid, Score, check_size

STANDARD_INPUT = "-"
_CHUNK_BYTES = 4 * MEBIBYTE
_PDF = b"%PDF-"
# The bytes with which the two kinds of workbook start.
_ZIP = b"PK\x03\x04"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def read_grid(path: str, file_format: Format, score: Score) -> Grid:
    """Return the rows of a file, or of standard input for "-". Its content says what it is, not its name."""
    data = _load(path)
    if data.startswith(_PDF):
        raise InputError("is a PDF, which is for printing, and holds no table that can be read")
    if data.startswith(_OLD_WORKBOOK):
        from .quick_sheets import read_other_workbook

        return read_other_workbook(data, file_format, score)
    if data.startswith(_ZIP):
        from .workbooks import read_workbook  # openpyxl is slow to import

        return read_workbook(data, file_format, score)
    return read_delimited(data, file_format, score)


def _load(path: str) -> bytes:
    try:
        if path == STANDARD_INPUT:
            return _read_within_limits(sys.stdin.buffer)
        _check_byte_count(os.path.getsize(path))
        with open(path, "rb") as stream:
            return _read_within_limits(stream)
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}") from None


def _read_within_limits(stream: BinaryIO) -> bytes:
    """Read a stream to its end, but stop as soon as it has too many bytes, rows or cells."""
    chunks = []
    byte_count = 0
    tally = _Tally()
    while chunk := stream.read(_CHUNK_BYTES):
        chunks.append(chunk)
        byte_count += len(chunk)
        _check_byte_count(byte_count)
        is_workbook = chunks[0].startswith((_ZIP, _OLD_WORKBOOK))
        if not is_workbook:
            tally.add(chunk)
    return b"".join(chunks)


def _check_byte_count(byte_count: int) -> None:
    if byte_count > grids.LARGEST_FILE:
        raise InputError(f"is larger than the limit of {grids.LARGEST_FILE // MEBIBYTE:,} MiB; split it")


class _Tally:
    """Estimates the rows and cells of a text from its line ends and delimiters outside quotation marks."""

    _LINE_ENDS = "\n\r"
    _DELIMITERS = ",;\t|"

    def __init__(self) -> None:
        self._counts = dict.fromkeys(self._LINE_ENDS + self._DELIMITERS, 0)
        self._in_quotes = False

    def add(self, chunk: bytes) -> None:
        """Count the next bytes of the text, and refuse it if it has grown too large."""
        codes = np.frombuffer(chunk, np.uint8)
        if self._in_quotes or b'"' in chunk:
            in_quotes = np.logical_xor.accumulate(codes == ord('"')) ^ self._in_quotes
            codes = codes * ~in_quotes
            self._in_quotes = bool(in_quotes[-1])
        for character in self._counts:
            occurrences = np.count_nonzero(codes == ord(character))
            self._counts[character] += int(occurrences)
        row_count = self._counts["\n"] or self._counts["\r"]
        delimiter_count = max(self._counts[delimiter] for delimiter in self._DELIMITERS)
        check_size(row_count, row_count + delimiter_count)
