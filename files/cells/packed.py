"""The cells of a long text file, joined into few strings: a million rows as objects of their own would take 1 GB."""

import itertools
from collections.abc import Iterator, Sequence
from typing import overload

GLUE = "\0"  # which no text that we read contains
_BLANK = GLUE + "".join(filter(str.isspace, map(chr, range(0x3001))))  # the last white space is U+3000
_CHUNK = 20_000
"""So many cells of a column are joined into one string."""


class PackedColumn(Sequence[str]):
    """A column's cells, joined chunk by chunk. The chunk that was last looked into is kept split."""

    def __init__(self, chunks: list[str], length: int) -> None:
        self._chunks = chunks
        self._length = length
        self._last_split: dict[int, list[str]] = {}

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(chunk.split(GLUE) for chunk in self._chunks)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        positions = range(self._length)  # which checks an index, and counts a negative one from the end
        if isinstance(index, slice):
            return [self[position] for position in positions[index]]
        chunk_number, offset = divmod(positions[index], _CHUNK)
        cells = self._last_split.get(chunk_number)
        if cells is None:
            cells = self._chunks[chunk_number].split(GLUE)
            self._last_split = {chunk_number: cells}
        return cells[offset]


def joined(cells: Sequence[object]) -> str | None:
    """Return a column's cells with `GLUE` between them, or None unless all are text."""
    try:
        return GLUE.join(cells._chunks if isinstance(cells, PackedColumn) else cells)  # type: ignore[arg-type]
    except TypeError:
        return None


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

    def lengths(self) -> list[int]:
        """Return the number of cells in each row."""
        return [glue_count + 1 for glue_count in map(str.count, self._lines, itertools.repeat(GLUE))]

    def columns(self, width: int) -> list[Sequence[str]]:
        """Return the first columns, with short rows filled up. Those of a short table are plain tuples."""
        chunks_by_column: list[list[str]] = [[] for _ in range(width)]
        glue_count = width - 1
        for start in range(0, len(self), _CHUNK):
            lines = self._lines[start : start + _CHUNK]
            if set(map(str.count, lines, itertools.repeat(GLUE))) != {glue_count}:
                lines = [line if line.count(GLUE) == glue_count else _fitted(line, width) for line in lines]
            cells = GLUE.join(lines).split(GLUE)  # row after row, so every width-th is of one column
            for place, chunks in enumerate(chunks_by_column):
                chunks.append(GLUE.join(cells[place::width]))
        columns = [PackedColumn(chunks, len(self)) for chunks in chunks_by_column]
        return [column if len(self) > _CHUNK else tuple(column) for column in columns]


def _fitted(line: str, width: int) -> str:
    """Cut a joined row, or fill it up, to `width` cells."""
    cells = line.split(GLUE) + [""] * width
    return GLUE.join(cells[:width])
