"""The answers of a declared model's rows and cases."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Record
from ...data.statuses import PLANNED
from ...formulations.layer.table import Named
from .cases import NO_PLACE, Sealed

NO_CASE = "no case applies to these parameters"


@dataclass
class Answers(Record):
    """A result for each row, or for each case of some rows.

    `place` is the case's among the model's, or `NO_PLACE`. `values` holds the decisions, the outputs and the
    objective; unless the status is a plan, they are only where the search ended. `escape` is as in `Escape`. `floor`
    is a value that a proof has found what is minimised never to be below.
    """

    status: Array
    message: Array
    place: Array
    escape: Array
    floor: Array
    values: Named

    @classmethod
    def blank(cls, model: Sealed, count: int, status: str, message: str = "") -> "Answers":
        """Return `count` answers with one status, and without a case or values."""
        declared = model.declared
        vectors = declared.lengths
        return cls(
            status=np.full(count, status, dtype=object),
            message=np.full(count, message, dtype=object),
            place=np.full(count, NO_PLACE),
            escape=np.zeros(count, dtype=int),
            floor=np.full(count, np.nan),
            values={name: np.full(count, np.nan, object if name in vectors else float) for name in declared.results},
        )

    @property
    def planned(self) -> Array:
        """Whether each answer is a plan."""
        return np.isin(self.status, PLANNED)

    @property
    def planned_place(self) -> Array:
        """The place of each plan's case, and `NO_PLACE` where there is no plan."""
        return np.where(self.planned, self.place, NO_PLACE)

    def shown(self) -> Named:
        """Return the values, empty where there is no plan."""
        planned = self.planned
        return {name: np.where(planned, _no_minus_zero(values), np.nan) for name, values in self.values.items()}


class RowAnswers(NamedTuple):
    """The `best` answer of each row, and the answer of each case that applies, row after row."""

    best: Answers
    by_case: Answers


def _no_minus_zero(values: Array) -> Array:
    return values if values.dtype == object else values + 0.0
