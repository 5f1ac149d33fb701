"""Typed tables: records whose fields are NumPy arrays with one entry for each row."""

import collections
import copy
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

Array = np.ndarray

Field = Any
"""What a record may hold: an array, a record, a dict or tuple of those, or a value that all rows share."""


_MANY_ROWS = 1000
"""From here on, it pays to look whether all rows are taken, since a plain copy is several times as fast."""


class Record:
    """The base of such dataclasses. A field may also be a record, or a dict or tuple of them; others are shared."""

    def __len__(self) -> int:
        first_array = next(_arrays_in(self))
        return len(first_array)

    def take(self, rows: Array) -> Self:
        """Return a copy of some rows."""
        if len(rows) > _MANY_ROWS and _are_all(rows, len(next(_arrays_in(self), ()))):  # it may have no array
            return self.copy()
        return _select(self, rows)

    def row(self, position: int) -> Any:
        """Return one row: the same record, with a single value in each field."""
        return _select(self, position)

    def copy(self) -> Self:
        """Return a copy with arrays of its own."""
        return _map_arrays(np.copy, self)

    def put(self, where: Array, part: Self) -> None:
        """Overwrite some rows with those of `part`."""

        def overwrite(values: Array, new_values: Array) -> None:
            values[where] = new_values

        _map_arrays(overwrite, self, part)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Return the rows of several tables, one after the other."""
        return _map_arrays(lambda *arrays: np.concatenate(arrays), *parts)

    @classmethod
    def gather(cls, parts: Sequence[tuple[Array, Self]]) -> Self:
        """Put one table together from its parts, each of which comes after the positions of its rows."""
        joined = cls.join([table for _, table in parts])
        positions = np.concatenate([where for where, _ in parts])
        return joined.take(np.argsort(positions))


def _are_all(rows: Array, count: int) -> bool:
    """Say whether a mask, or some positions, stand for all of `count` rows in their order."""
    rows = np.asarray(rows)
    return len(rows) == count and bool(rows.all() if rows.dtype == bool else np.array_equal(rows, np.arange(count)))


def _map_arrays(function: Callable[..., Any], *fields: Field) -> Field:
    """Walk fields of the same build side by side, and return one like them with `function` of their arrays."""
    first = fields[0]
    if isinstance(first, np.ndarray):
        return function(*fields)
    if isinstance(first, Record):
        record = copy.copy(first)
        attributes = [vars(field) for field in fields]
        vars(record).update(_map_arrays(function, *attributes))
        return record
    if isinstance(first, dict):
        return {name: _map_arrays(function, *(field[name] for field in fields)) for name in first}
    if type(first) is tuple:  # a NamedTuple is a shared value
        return tuple(_map_arrays(function, *entries) for entries in zip(*fields, strict=True))
    return first


def _select(field: Field, rows: Array | int) -> Field:
    """Index every array in a field. `_map_arrays` could, but this is faster, and it is the commonest operation."""
    if not isinstance(field, Record):
        return _map_arrays(lambda values: values[rows], field)
    record = object.__new__(type(field))
    attributes = vars(record)
    for name, value in vars(field).items():
        attributes[name] = value[rows] if type(value) is np.ndarray else _select(value, rows)
    return record


def _arrays_in(field: Field) -> Iterator[Array]:
    """Yield every array in a field, in order."""
    if isinstance(field, np.ndarray):
        yield field
    elif isinstance(field, tuple):
        for entry in field:
            yield from _arrays_in(entry)
    elif isinstance(field, dict | Record):
        entries = field if isinstance(field, dict) else vars(field)
        for entry in entries.values():
            yield from _arrays_in(entry)


def otherwise(values: Array, default: Array | float) -> Array:
    """Return the values, with `default` in place of NaN."""
    return np.where(np.isnan(values), default, values)


def finite(values: Array, default: Array | float = 0.0) -> Array:
    """Return the values, with `default` in place of NaN and of infinities."""
    return np.where(np.isfinite(values), values, default)


class Kinds(NamedTuple):
    """The position of the `first` row of each kind, and each row's `kind`, counted from 0."""

    first: Array
    kind: Array


def distinct(columns: Sequence[Array]) -> Kinds:
    """Sort a table's rows into kinds. Rows are of one kind if all columns agree."""
    order = np.lexsort(columns)
    starts_kind = np.arange(len(order)) == 0
    for column in columns:
        in_order = column[order]
        starts_kind[1:] |= in_order[1:] != in_order[:-1]
    kind = np.empty(len(order), dtype=int)
    kind[order] = np.cumsum(starts_kind) - 1
    return Kinds(order[starts_kind], kind)


def distinct_objects(values: Array) -> tuple[Array, Array]:
    """Return the different objects in an array, and each row's position among them. Equal ones may stay apart."""
    identities = np.fromiter(map(id, values.tolist()), np.int64, len(values))
    _, samples, kind = np.unique(identities, return_index=True, return_inverse=True)
    return values[samples], kind


def group_starts(owner: Array) -> Array:
    """Return where each owner's rows start, in a table that is sorted by owner."""
    return np.flatnonzero(np.diff(owner, prepend=-1))


def places(owner: Array) -> Array:
    """Return each row's place among those of its owner, counted from 0, in a table that is sorted by owner."""
    starts = group_starts(owner)
    row_counts = np.diff(starts, append=len(owner))
    return np.arange(len(owner)) - np.repeat(starts, row_counts)


def objects(values: Sequence[Any]) -> Array:
    """Return an array of Python objects, even if they are tuples."""
    return np.fromiter(values, dtype=object, count=len(values))


def numbered(values: Iterable[Any]) -> tuple[list[Any], Array]:
    """Return the distinct values in the order in which they come, and each value's place among them."""
    place_of: dict[Any, int] = collections.defaultdict(itertools.count().__next__)
    places = np.fromiter(map(place_of.__getitem__, values), dtype=np.int32)
    return list(place_of), places


def best_of(owner: Array, value: Array) -> Array:
    """Return the position of the least value of each distinct owner, in the owners' rising order."""
    if (np.diff(owner) > 0).all():
        return np.arange(len(owner))
    order = np.lexsort((value, owner))
    first_of_owner = np.flatnonzero(np.diff(owner[order], prepend=-1))
    return order[first_of_owner]
