"""The result of a solve, for each instance of a batch."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...arrays import Array, Record
from ..compile.problem import Batch


class Status(IntEnum):
    """How an instance ended. It has `FAILED` if it has neither a checked answer nor is known to be infeasible."""

    SOLVED = 0
    INFEASIBLE = 1
    FAILED = 2


@dataclass
class Solution(Record):
    """One result for each instance."""

    x: Array
    """[instance, variable]"""
    objective: Array
    """The minimised objective; infinite where there is none."""
    size: Array
    """The amount of objective against which accuracy is judged."""
    status: Array
    floor: Array
    """Where an instance failed, a value that its optimum cannot be below."""
    multipliers: Array
    """[instance, row]"""

    @classmethod
    def at(cls, x: Array, objective: Array, size: Array, multipliers: Array | None = None) -> "Solution":
        """Return a solution in which every instance is solved, at `x`."""
        if multipliers is None:
            multipliers = np.zeros((len(x), 1))
        status = np.full(len(x), Status.SOLVED)
        return cls(x, objective, size, status, floor=objective, multipliers=multipliers)

    @classmethod
    def blank(cls, batch: Batch, x: Array, status: Status) -> "Solution":
        """Return a solution in which no instance has an answer yet."""
        count = len(x)
        return cls(
            x=x.copy(),
            objective=np.full(count, np.inf),
            size=np.ones(count),
            status=np.full(count, status),
            floor=np.full(count, -np.inf),
            multipliers=np.zeros_like(batch.weights),
        )
