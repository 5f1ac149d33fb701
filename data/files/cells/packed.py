"""The cells of a long text file, joined into few strings: a million rows as objects of their own would take 1 GB."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

_GLUE = "\0"  # which no text that we read contains
_CHUNK = 20_000


class PackedColumn(Sequence[str]):
    def __init__(self, chunks: list[str], length: int) -> None:
        self._chunks, self._length = chunks, length
        self._open: tuple[int, list[str]] = (-1, [])

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(chunk.split(_GLUE) for chunk in self._chunks)

    def __getitem__(self, where: Any) -> Any:
        if isinstance(where, slice):
            return [self[i] for i in range(self._length)[where]]
        number, place = divmod(range(self._length)[where], _CHUNK)
        if (opened := self._open)[0] != number:
            opened = self._open = number, self._chunks[number].split(_GLUE)
        return opened[1][place]


class PackedRows(Sequence[Sequence[str]]):
    def __init__(self, lines: list[str]) -> None:
        self._lines = lines

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]]) -> "PackedRows":
        return cls(list(map(_GLUE.join, rows)))

    def __len__(self) -> int:
        return len(self._lines)

    def __iter__(self) -> Iterator[Sequence[str]]:
        return map(str.split, self._lines, itertools.repeat(_GLUE))

    def __getitem__(self, where: Any) -> Any:
        return PackedRows(self._lines[where]) if isinstance(where, slice) else self._lines[where].split(_GLUE)

    def take(self, numbers: Sequence[int]) -> "PackedRows":
        return PackedRows([self._lines[i] for i in numbers])

    def lengths(self) -> list[int]:
        return [line.count(_GLUE) + 1 for line in self._lines]

    def columns(self, width: int) -> list[Sequence[Any]]:
        """The first columns, with short rows filled up. Those of a short table are plain tuples."""

        def fitted(line: str) -> str:
            return _GLUE.join((line.split(_GLUE) + [""] * width)[:width])

        chunks: list[list[str]] = [[] for _ in range(width)]
        for start in range(0, len(self), _CHUNK):
            lines = self._lines[start : start + _CHUNK]
            cells = _GLUE.join(line if line.count(_GLUE) == width - 1 else fitted(line) for line in lines).split(_GLUE)
            for place, column in enumerate(chunks):
                column.append(_GLUE.join(cells[place::width]))
        columns = [PackedColumn(each, len(self)) for each in chunks]
        return [column if len(self) > _CHUNK else tuple(column) for column in columns]
