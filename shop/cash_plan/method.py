"""What the weeks ahead ask of a method. `priced` and `whole` each have one."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from ...arrays import Array
from ...formulations.dated.problem import InvoiceKey
from .running import Run, Schedule


class Pins(NamedTuple):
    """What is held of today's order: the `packs` by item and day of delivery, and the places of `ways` to pay.

    Packs that `may_shrink` are only the most.
    """

    packs: Mapping[tuple[str, int], int]
    ways: Mapping[InvoiceKey, int]
    may_shrink: bool = False


NO_PINS = Pins({}, {})


class Relaxed(NamedTuple):
    """The best plan where packs and invoices may be split.

    Of its `cost`, a part is only `weighed` for the line and the reserve. It has missed the line by `most_missed`, and
    `lost` has each item's lost sales on each reported day.
    """

    cost: float
    weighed: float
    most_missed: float
    lost: Mapping[str, Array]


class Searched(NamedTuple):
    """A plan on the expected sales, the most that any other can gain, and whether the clock `was_cut_short`."""

    run: Run
    gap: float
    was_cut_short: bool = False


class Method(Protocol):
    def relax(self, pins: Pins, credit_line: float) -> Relaxed | None:
        """Solve the relaxation under some line, which may be infinite. None if the pins break a rule."""

    def without_line(self, pins: Pins) -> Schedule:
        """Return a rough plan without the line, by which the spread of the balance is judged."""

    def keep_reserve(self, reserve: Array) -> None:
        """From now on, keep so much above the line on each day, where that is cheap."""

    def search(self, pins: Pins) -> Searched:
        """Find a plan in whole packs and whole invoices, under the problem's own line."""

    def ways_without_line(self) -> Mapping[InvoiceKey, int]:
        """Return how the orders of that plan would be paid if there were no line."""
