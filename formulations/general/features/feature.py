"""What the features of the general model have in common.

A feature is a record with a row for each case. Its `Parameter` fields become mutable Pyomo parameters of the same
name. Its `Switch` fields choose between formulas: cases that agree on all switches share one compiled model. The
methods that build a model are called on a single row, and may read only its switches.
"""

import functools
import typing
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Self

import numpy as np

from ....arrays import Array, Record
from ...layer.quadrature import Expr
from ...layer.table import Named

Parameter = Annotated[np.ndarray, "parameter"]
Switch = Annotated[np.ndarray, "switch"]

INSTANT = 1e-13
"""Days added to a stretch that may be empty, since the slope of its power at exactly 0 would be 0 · ∞."""


class Bound(NamedTuple):
    """A constraint: `body` against the parameter `limit`, which is infinite where there is no such rule.

    `meaning` names it to a buyer. `monotone` says that the body only rises or only falls with each decision.
    """

    name: str
    body: Expr
    sense: str
    limit: str
    meaning: str
    monotone: bool = False


@functools.cache
def _fields(kind: type, role: Any) -> tuple[str, ...]:
    return tuple(name for name, hint in typing.get_type_hints(kind, include_extras=True).items() if hint == role)


class Feature(Record):
    def parameters(self) -> Named:
        return {name: getattr(self, name) for name in _fields(type(self), Parameter)}  # type: ignore[arg-type]

    def switches(self) -> list[Array]:
        return [getattr(self, name) for name in _fields(type(self), Switch)]  # type: ignore[arg-type]

    def kin(self) -> list[Array]:
        """The part of the switches that `widened` cannot even out."""
        return self.switches()

    def widened(self) -> Self:
        """These rows under the same switches, for which their results are unchanged."""
        return self

    def costs(self, m: Any, stock: Any) -> dict[str, Expr]:
        """Its accounts for one cycle, by their output columns."""
        return {}

    def bounds(self, m: Any) -> Iterable[Bound]:
        """The case's bounds and the item's rules."""
        return ()


@dataclass
class Region(Feature):
    """The days that a case allows for the stock's life T₁ and for the customers' credit N. Any feature may cut it."""

    stock_from: Array
    stock_to: Array
    credit_from: Parameter
    credit_to: Parameter

    def cut_stock(self, at: Array) -> tuple[Array, "Region"]:
        """Split each row at a T₁ strictly inside it. Returns the row that each part comes from, and the parts."""
        which, first = _twice((self.stock_from < at) & (at < self.stock_to))
        parts = self.take(which)
        parts.stock_to[first] = parts.stock_from[first + 1] = at[which[first]]
        return which, parts

    def cut_credit(self, at: Array) -> tuple[Array, "Region"]:
        """The same for N, which is a whole number."""
        which, first = _twice((self.credit_from < at) & (at < self.credit_to))
        parts = self.take(which)
        parts.credit_to[first], parts.credit_from[first + 1] = np.floor(at[which[first]]), np.ceil(at[which[first]])
        return which, parts


def _twice(where: Array) -> tuple[Array, Array]:
    """Each row once, and twice where asked; and the places of the first of each pair."""
    which = np.repeat(np.arange(len(where)), 1 + where)
    return which, np.flatnonzero(np.diff(which) == 0)
