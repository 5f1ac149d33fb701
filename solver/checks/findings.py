"""Each instance's answer so far, and what there is to say of it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record
from ..compile.point import FEASIBLE, Point
from ..compile.problem import Batch
from ..ipopt.runaway import OpenSolution
from ..ipopt.solution import Solution, Status

LEAST_GAIN = 1e-9
"""A point is better if it is so by this share of the objective."""

Solve = Callable[[Batch, Array], OpenSolution]
"""Finds starts for a batch, whose instances are at some positions in the caller's, and solves it."""


@dataclass
class Findings(Record):
    """`escape_codes` are those of `Escape`. `remarks` says in words why there is no optimum, where that is known.

    `outputs` [instance, output] replace the compiled model's where they are not NaN.
    """

    solution: Solution
    escape_codes: Array
    remarks: Array
    outputs: Array

    @classmethod
    def of(cls, batch: Batch, solved: OpenSolution) -> "Findings":
        outputs = np.full((len(batch), len(batch.problem.outputs)), np.nan)
        return cls(solved.solution, solved.escape_codes, np.full(len(batch), "", dtype=object), outputs)

    @property
    def optimal(self) -> Array:
        return (self.solution.status == Status.SOLVED) & (self.escape_codes == 0)

    def is_beaten_by(self, instances: Array, values: Array) -> Array:
        """Say whether some values beat the instances' answers. Any finite one beats none."""
        best = self.solution.objective[instances]
        return values < np.where(np.isfinite(best), best - LEAST_GAIN * np.abs(best), np.inf)

    def take_better(self, instances: Array, other: "Findings") -> Array:
        """Take those of some other answers that are better, and return their instances."""
        better = self.is_beaten_by(instances, other.solution.objective)
        self.put(instances[better], other.take(better))
        return instances[better]

    def settle(self, instance: int, x: Array, value: float) -> None:
        """Give an instance an optimum that was found without Ipopt's test."""
        solution = self.solution
        solution.x[instance] = x
        solution.objective[instance] = solution.floor[instance] = value
        solution.size[instance] = abs(value)
        solution.status[instance] = Status.SOLVED
        self.escape_codes[instance] = 0
        self.remarks[instance] = ""

    def fail(self, instances: Array | int, remark: str) -> None:
        solution = self.solution
        solution.status[instances] = Status.FAILED
        solution.objective[instances] = np.inf
        solution.floor[instances] = -np.inf
        self.escape_codes[instances] = 0
        self.remarks[instances] = remark


def feasible_values(batch: Batch, x: Array) -> Array:
    """Return the compiled objective at points that are allowed, and infinity at the others."""
    point = Point(batch, x)
    is_whole = ((batch.steps[:, : x.shape[1]] == 0) | (x == np.round(x))).all(axis=1)
    is_inside = ((batch.box.lower <= x) & (x <= batch.box.upper)).all(axis=1)
    is_allowed = is_whole & is_inside & (point.violation <= FEASIBLE) & np.isfinite(point.objective)
    return np.where(is_allowed, point.objective, np.inf)


def smooth_variables(batch: Batch) -> list[int]:
    """List the variables that can move, and need not be whole."""
    width = batch.problem.width
    return np.flatnonzero(((batch.box.lower < batch.box.upper) & (batch.steps[:, :width] == 0)).any(axis=0)).tolist()
