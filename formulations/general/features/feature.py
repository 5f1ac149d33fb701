"""What the features of the general model have in common.

A feature is a record with a row for each case. Its `Parameter` fields become mutable Pyomo parameters of the same
name. Its `Switch` fields choose between formulas: cases that agree on all switches share one compiled model. The
methods that build a model are called on a single row, and may read only its switches.

Whatever splits rows into more rows returns first their `parent`: for each new row, the position of the old row that
it comes from. `take(parent)` then brings any other record into line.
"""

import functools
import typing
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np

from ....arrays import Array, Record
from ...layer.pyomo_types import Block, Expr
from ...layer.table import Named
from .stock import Stock

Parameter = Annotated[np.ndarray, "parameter"]
Switch = Annotated[np.ndarray, "switch"]


class Bound(NamedTuple):
    """A constraint: `body` against the parameter `limit`, which is infinite where there is no such rule.

    `meaning` names it to a buyer. `monotone` says that the body only rises or only falls with each decision.
    """

    name: str
    body: Expr
    sense: Literal["<=", ">="]
    limit: str
    meaning: str
    monotone: bool = False


@functools.cache
def _fields_annotated(feature_class: type, annotation: object) -> tuple[str, ...]:
    """Name the fields of a class that are a `Parameter`, or those that are a `Switch`."""
    hints = typing.get_type_hints(feature_class, include_extras=True)
    return tuple(name for name, hint in hints.items() if hint == annotation)


class Feature(Record):
    """The base of all features. Each overrides only what it has to add."""

    def parameters(self) -> Named:
        """Return the values of its Pyomo parameters, by name."""
        feature_class: type = type(self)
        return {name: getattr(self, name) for name in _fields_annotated(feature_class, Parameter)}

    def switches(self) -> list[Array]:
        """Return the columns that choose between its formulas."""
        feature_class: type = type(self)
        return [getattr(self, name) for name in _fields_annotated(feature_class, Switch)]

    def kin(self) -> list[Array]:
        """Return the part of the switches that `widened` cannot even out."""
        return self.switches()

    def widened(self) -> Self:
        """Return these rows under the same switches, for which their results are unchanged."""
        return self

    def costs(self, m: Block, stock: Stock) -> dict[str, Expr]:
        """Return its accounts for one cycle, by their output columns."""
        return {}

    def bounds(self, m: Block) -> Iterable[Bound]:
        """Return the case's bounds and the item's rules."""
        return ()


@dataclass
class Region(Feature):
    """The days that a case allows for the stock's life T₁ and for the customers' credit N. Any feature may cut it."""

    stock_from: Array
    stock_to: Array
    credit_from: Parameter
    credit_to: Parameter

    def cut_stock(self, at: Array) -> tuple[Array, "Region"]:
        """Split each row at a T₁ strictly inside it. Return each part's parent, and the parts."""
        inside = (self.stock_from < at) & (at < self.stock_to)
        parent, lower_part = _double_rows(inside)
        cut = at[parent[lower_part]]
        parts = self.take(parent)
        parts.stock_to[lower_part] = cut
        parts.stock_from[lower_part + 1] = cut
        return parent, parts

    def cut_credit(self, at: Array) -> tuple[Array, "Region"]:
        """Split each row at an N strictly inside it. N is a whole number, so the parts end on whole days."""
        inside = (self.credit_from < at) & (at < self.credit_to)
        parent, lower_part = _double_rows(inside)
        cut = at[parent[lower_part]]
        parts = self.take(parent)
        parts.credit_to[lower_part] = np.floor(cut)
        parts.credit_from[lower_part + 1] = np.ceil(cut)
        return parent, parts


def _double_rows(doubled: Array) -> tuple[Array, Array]:
    """Take each row once, and twice where asked. Return each new row's parent, and where each pair starts."""
    parent = np.repeat(np.arange(len(doubled)), 1 + doubled)
    first_of_pair = np.flatnonzero(np.diff(parent) == 0)
    return parent, first_of_pair
