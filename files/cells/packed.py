"""The rows of a long text file, each as one string, and the way from them to packed columns."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import overload

from ...data.text.packed import GLUE, PackedColumn

_BLANK = GLUE + "".join(filter(str.isspace, map(chr, range(0x3001))))  # the last white space is U+3000
_CHUNK = 20_000
"""So many cells of a column are joined into one string."""


class PackedRows(Sequence[Sequence[str]]):
    """Rows of text cells, each joined into one line."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = lines

    def __len__(self) -> int:
        return len(self._lines)

    def __iter__(self) -> Iterator[Sequence[str]]:
        return map(str.split, self._lines, itertools.repeat(GLUE))

    @overload
    def __getitem__(self, index: int) -> list[str]: ...
    @overload
    def __getitem__(self, index: slice) -> "PackedRows": ...
    def __getitem__(self, index: int | slice) -> "list[str] | PackedRows":
        if isinstance(index, slice):
            return PackedRows(self._lines[index])
        return self._lines[index].split(GLUE)

    def take(self, positions: Sequence[int]) -> "PackedRows":
        return PackedRows([self._lines[position] for position in positions])

    def filled_below(self, position: int) -> list[int]:
        """Find the rows below one that are neither empty nor the same again."""
        header = self._lines[position]
        below = enumerate(itertools.islice(self._lines, position + 1, None), position + 1)
        return [place for place, line in below if line != header and (line[:1].isalnum() or line.strip(_BLANK))]

    @functools.cached_property
    def lengths(self) -> list[int]:
        """The number of cells in each row."""
        return [glue_count + 1 for glue_count in map(str.count, self._lines, itertools.repeat(GLUE))]

    def columns(self, width: int) -> list[Sequence[str]]:
        """Return the first columns, with short rows filled up. Those of a short table are plain tuples."""
        chunks_by_column: list[list[str]] = [[] for _ in range(width)]
        for start in range(0, len(self), _CHUNK):
            lines = self._lines[start : start + _CHUNK]
            lengths = self.lengths[start : start + _CHUNK]
            if set(lengths) != {width}:
                with_lengths = zip(lines, lengths, strict=True)
                lines = [line if length == width else _fitted(line, width) for line, length in with_lengths]
            cells = GLUE.join(lines).split(GLUE)  # row after row, so every width-th is of one column
            for place, chunks in enumerate(chunks_by_column):
                chunks.append(GLUE.join(cells[place::width]))
        columns = [PackedColumn(chunks, _CHUNK, len(self)) for chunks in chunks_by_column]
        return [column if len(self) > _CHUNK else tuple(column) for column in columns]


def _fitted(line: str, width: int) -> str:
    """Cut a joined row, or fill it up, to `width` cells."""
    cells = line.split(GLUE) + [""] * width
    return GLUE.join(cells[:width])
