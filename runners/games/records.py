"""What a play gives."""

from dataclasses import dataclass, field

from ..models.one_row import Optimum

Values = dict[str, float]
"""The free parameters, or the decisions of both sides, by label."""


@dataclass(frozen=True)
class Outcome:
    """Each side's optimum under its own names, and the `point` that they make: all parameters and decisions.

    The `status` is "optimal", or "feasible" if a better point may have been missed. `others` are further Nash points.
    """

    play: str
    optima: tuple[Optimum, Optimum]
    point: Values
    total: float
    status: str = "optimal"
    notes: list[str] = field(default_factory=list)
    others: list["Outcome"] = field(default_factory=list)
