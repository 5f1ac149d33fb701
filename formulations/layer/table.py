"""What the one runner asks of a formulation. The general model and every declared `Model` answer it.

A `RowTable` holds items, and lists their cases as a `CaseTable`. Cases that differ only in their parameters share a
`Form`, which is built and compiled once. Cases of different forms are of one *kin* if a more general form can hold
them all, which saves compiling the rare ones.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from ...arrays import Array, Record, places
from .pyomo_types import Block, Expr, Variable

Named = dict[str, Array]
"""Values by the name of a component of the Pyomo model."""


@dataclass
class Built:
    """One case as a Pyomo model with an objective, and what the solver may know about it.

    `outputs` are reported. `measures` may be bounded, priced or rounded. `monotone` names the measures and
    constraints that only rise or only fall with each decision. `size` is the amount of objective against which
    accuracy is judged, and `typical` the like for each variable; without a size, the solver finds its own.
    """

    model: Block
    outputs: dict[str, Expr]
    measures: dict[str, Expr] = field(default_factory=dict)
    monotone: list[str] = field(default_factory=list)
    size: Expr = None
    typical: list[tuple[Variable, Expr]] = field(default_factory=list)


class Form(ABC):
    """What some cases have in common: one Pyomo model. Equal forms are compiled once."""

    lasting = True
    """Whether its compiled model is worth keeping for later calls."""

    @abstractmethod
    def build(self, values: Mapping[str, float] | None = None) -> Built:
        """Build the model, with one case's `values` in its parameters, or without any."""


@dataclass
class Guide:
    """A formulation's own advice on where to look.

    Where there is a `single_valley`, Ipopt starts from the guess. Elsewhere the `axes` are scanned: once, and once
    more for each of the `pins` that is not NaN, with that decision held. Each rule in `taut` marks the cases that
    get one more start: the best point at which that rule is at its lower bound.

    An objective is `tame` if it has no ripples, so that Newton's method can go down a valley from the scan's own point.
    `dead_ends` are upper bounds at which nothing sells, or NaN. Where one holds a point, longer cycles lose money too.
    """

    single_valley: Array
    axes: Callable[[], Named]
    """Is called only if some case is scanned."""
    pins: Named
    taut: Named
    tame: bool = False
    dead_ends: Named = field(default_factory=dict)


@dataclass
class Range(Record):
    """Bounds on a decision or a measure, which is a whole multiple of `step` where that is above 0. NaN is no bound."""

    name: str
    lower: Array
    upper: Array
    step: Array

    @classmethod
    def between(cls, name: str, lower: Array | float, upper: Array | float) -> "Range":
        """Return a range without a step. One of the ends may be a single number for all rows."""
        lower, upper = np.broadcast_arrays(lower, upper)
        no_step = np.zeros(len(lower))
        return cls(name, np.array(lower, dtype=float), np.array(upper, dtype=float), no_step)

    @classmethod
    def at(cls, name: str, values: Array) -> "Range":
        """Return a range that holds each row at its value."""
        return cls.between(name, values, values)


@dataclass
class CaseTable(Record, ABC):
    """A row for each case of some items. `owner` is the position of its item; every item has a case, in order."""

    owner: Array

    knows_its_ends: ClassVar[bool] = False
    """Whether all decisions have finite bounds, and `runaway` can judge them. Otherwise the runner probes."""

    def names(self) -> Array:
        """Return each case's name, for messages."""
        return places(self.owner) + 1

    @abstractmethod
    def decisions(self) -> list[str]:
        """Name the outputs that fix a policy, once its case is known."""

    @abstractmethod
    def switches(self) -> Sequence[Array]:
        """Return columns on which two cases agree exactly if they have the same form."""

    def kin(self) -> Sequence[Array]:
        """Return columns on which cases agree if one form can hold them all, once they are `widened`."""
        return self.switches()

    def widened(self) -> Self:
        """Return cases of one kin in their most general form, with what a case lacks held at a neutral value."""
        return self

    def with_extra_cost(self) -> Self:
        """Return the cases with a `guide` that assumes nothing about the objective's shape."""
        return self

    @abstractmethod
    def form(self) -> Form:
        """Return the form of the first case."""

    @abstractmethod
    def parameters(self) -> Named:
        """Return the values of the models' parameters."""

    @abstractmethod
    def guess(self, lower: Named, upper: Named) -> Named:
        """Return starts within the decisions' bounds, for cases of one form. A decision may be left out, or NaN."""

    def other_guesses(self) -> Sequence[Named]:
        """Return further points to explore from, where there is no guide."""
        return ()

    def guide(self, guess: Named, lower: Named, upper: Named) -> Guide | None:
        """Advise on where to look. Without a guide, the runner explores the whole range of each decision."""
        return None

    def runaway(self, values: Named) -> Array:
        """Return a code above 0 where the outputs are at no optimum, but at the end of the search."""
        return np.zeros(len(self), dtype=int)

    def preference(self) -> Sequence[Array]:
        """Return the keys that break a tie: the case with the least of these wins. Without them, the first."""
        return ()

    def ranges(self) -> tuple[Range, ...]:
        """List what may have to be whole, in the order in which to settle it.

        Those without a step are amounts to branch on.
        """
        return ()

    def cost_size(self, values: Named, objective: Array) -> Array:
        """Return the amount against which a gap is judged."""
        return np.abs(objective)

    def fixed_cost(self, values: Named, objective: Array) -> Array:
        """Return the part of the costs that falls as the cycle grows.

        It only guides the search for the prices of limits, so half of all costs is a good enough guess.
        """
        return self.cost_size(values, objective) / 2


class RowTable(Record, ABC):
    """Some items of one formulation."""

    @abstractmethod
    def list_cases(self) -> CaseTable:
        """Return the cases of all these items."""

    @abstractmethod
    def workload(self) -> tuple[Array, Array]:
        """Return a rough measure of each item's work, and a number that items with the same forms share."""
