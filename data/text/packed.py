"""A long column of text, joined into few strings: a million rows as objects of their own would take 1 GB."""

import itertools
from collections.abc import Iterator, Sequence
from typing import overload

GLUE = "\0"  # which no text that we read contains


class PackedColumn(Sequence[str]):
    """A column's cells, joined chunk by chunk. The chunk that was last looked into is kept split."""

    def __init__(self, chunks: list[str], chunk_length: int, length: int) -> None:
        self._chunks = chunks
        self._chunk_length = chunk_length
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
        chunk_number, offset = divmod(positions[index], self._chunk_length)
        cells = self._last_split.get(chunk_number)
        if cells is None:
            cells = self._chunks[chunk_number].split(GLUE)
            self._last_split = {chunk_number: cells}
        return cells[offset]


def as_lines(cells: Sequence[object]) -> str | None:
    """Return a column's cells with a line feed between them, or None unless all are text."""
    if isinstance(cells, PackedColumn):
        return "\n".join(cells._chunks).replace(GLUE, "\n")
    try:
        return "\n".join(cells)  # type: ignore[arg-type]
    except TypeError:
        return None
