"""What the definition of a column holds. `columns` defines those of the items; other tables define their own."""

import math
from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal[
    "number",  # a plain number
    "money",  # an amount of money
    "flow",  # units or money in a year; "per week" and the like are converted
    "days",  # a length of time, in days
    "share",  # a fraction, which may be written as a percentage
    "rate",  # a fraction a year
    "spoilage",  # a share lost in a period, held as the yearly rate of decay
    "spread",  # the standard deviation of one day's sales
    "text",  # a name or a code, as it stands
    "choice",  # one of the column's `choices`
    "terms",  # payment terms, held as `Terms`
    "breaks",  # quantity:price pairs, held as `Breaks`
    "weekdays",  # days of the week, held as `Weekdays`
]

Counts = Literal[
    "units",  # a quantity of the item, so cases of 12 are multiplied by 12
    "each",  # an amount that is given for one unit, so one for a case of 12 is divided by 12
]

NOT_NEGATIVE = "[0, inf)"


@dataclass(frozen=True)
class Column:
    """The definition of one column.

    | Attribute | Meaning |
    |---|---|
    | `group`, `meaning` | Its heading and its description, in the docs and the template |
    | `kind` | How its cells are read |
    | `span` | The allowed range in interval notation, such as "(0, 1]" |
    | `default` | What an empty cell stands for |
    | `choices` | The allowed words, if the kind is "choice" |
    | `counts` | How it depends on the unit in which the item is counted, if it does |
    | `unset` | The numbers that exports write for "not set", where they can mean nothing else |
    | `takes_packs` | Whether a cell may be one pack, such as "Ctn 12", and then means the units in it |
    """

    group: str
    kind: Kind
    meaning: str
    span: str = NOT_NEGATIVE
    default: Any = None
    choices: tuple[str, ...] = ()
    counts: Counts | None = None
    unset: tuple[float, ...] = ()
    takes_packs: bool = False

    @property
    def numeric(self) -> bool:
        """Say whether the values are floats."""
        return self.kind not in ("text", "terms", "breaks", "choice", "weekdays")

    @property
    def fraction(self) -> bool:
        """Say whether a cell may be a percentage."""
        return self.kind in ("rate", "share", "spoilage")

    @property
    def timed(self) -> bool:
        """Say whether a cell may name a period, such as "per month" or "weeks"."""
        return self.kind in ("flow", "rate", "days", "spoilage", "spread")

    @property
    def holds_money(self) -> bool:
        """Say whether the values are money, or money a year for each unit."""
        return self.kind == "money" or (self.kind == "flow" and self.counts == "each")

    @property
    def ends(self) -> tuple[float, float]:
        """Return the low and the high end of the span."""
        low, high = self.span[1:-1].split(",")
        return float(low), float(high)

    def outside(self, values: Any) -> Any:
        """Mark the numbers that lie outside the span. NaN does not."""
        low, high = self.ends
        too_low = values < low if self.span.startswith("[") else values <= low
        too_high = values > high if self.span.endswith("]") else values >= high
        return too_low | too_high

    @property
    def allowed(self) -> str:
        """Return the span or the choices in words, such as "above 0 and at most 1"."""
        if not self.numeric:
            return " or ".join(self.choices)
        low, high = self.ends
        bounds = []
        if math.isfinite(low):
            bounds.append(f"at least {low:g}" if self.span.startswith("[") else f"above {low:g}")
        if math.isfinite(high):
            bounds.append(f"at most {high:g}" if self.span.endswith("]") else f"below {high:g}")
        return " and ".join(bounds)
