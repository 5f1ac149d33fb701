"""Typed tables: records whose fields are NumPy arrays with one entry for each row."""

import copy
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

import numpy as np

Array = np.ndarray


def _combine(function: Callable[..., Any], *parts: Any) -> Any:
    first = parts[0]
    if isinstance(first, np.ndarray):
        return function(*parts)
    if isinstance(first, Record):
        made = copy.copy(first)
        for name in vars(first):
            vars(made)[name] = _combine(function, *(vars(part)[name] for part in parts))
        return made
    if isinstance(first, dict):
        return {name: _combine(function, *(part[name] for part in parts)) for name in first}
    if type(first) is tuple:
        return tuple(_combine(function, *each) for each in zip(*parts, strict=True))
    return first


def _select(part: Any, which: Array | int) -> Any:
    """As `_combine` would, but faster: this is the commonest operation."""
    if not isinstance(part, Record):
        return _combine(lambda values: values[which], part)
    made = object.__new__(type(part))
    vars(made).update(
        {name: each[which] if type(each) is np.ndarray else _select(each, which) for name, each in vars(part).items()}
    )
    return made


def _arrays(part: Any) -> Iterator[Array]:
    if isinstance(part, np.ndarray):
        yield part
    elif isinstance(part, Record | dict | tuple):
        for each in part if isinstance(part, tuple) else (part if isinstance(part, dict) else vars(part)).values():
            yield from _arrays(each)


class Record:
    """The base of such dataclasses. A field may also be a record, or a dict or tuple of them; others are shared."""

    def __len__(self) -> int:
        return len(next(_arrays(self)))

    def take(self, which: Array) -> Self:
        """A copy of some rows."""
        return _select(self, which)

    def row(self, position: int) -> Any:
        """One row: the same record, with a single value in each field."""
        return _select(self, position)

    def copy(self) -> Self:
        return _combine(np.copy, self)

    def put(self, where: Array, part: Self) -> None:
        """Overwrite some rows."""
        _combine(lambda values, new: values.__setitem__(where, new), self, part)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """The rows of several, one after the other."""
        return _combine(lambda *arrays: np.concatenate(arrays), *parts)

    @classmethod
    def gather(cls, parts: Sequence[tuple[Array, Self]]) -> Self:
        """One table from its parts, each with the positions of its rows."""
        return cls.join([part for _, part in parts]).take(np.argsort(np.concatenate([where for where, _ in parts])))


def otherwise(values: Array, default: Array | float) -> Array:
    """The values, with `default` in place of NaN."""
    return np.where(np.isnan(values), default, values)


def finite(values: Array, default: Array | float = 0.0) -> Array:
    return np.where(np.isfinite(values), values, default)


def distinct(columns: Sequence[Array]) -> tuple[Array, Array]:
    """The position of one row of each kind, and each row's kind. Rows are of one kind if all columns agree."""
    order = np.lexsort(columns)
    new = np.arange(len(order)) == 0
    for column in columns:
        new[1:] |= column[order][1:] != column[order][:-1]
    kind = np.empty(len(order), dtype=int)
    kind[order] = np.cumsum(new) - 1
    return order[new], kind


def group_starts(owner: Array) -> Array:
    """Where each owner's rows start, in a table that is sorted by owner."""
    return np.flatnonzero(np.diff(owner, prepend=-1))


def places(owner: Array) -> Array:
    """Each row's place among those of its owner, counted from 0."""
    starts = group_starts(owner)
    return np.arange(len(owner)) - np.repeat(starts, np.diff(starts, append=len(owner)))


def objects(values: Sequence[Any]) -> Array:
    """An array of Python objects, even if they are tuples."""
    return np.fromiter(values, dtype=object, count=len(values))
