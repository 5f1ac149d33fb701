"""One linear problem in HiGHS."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from ...arrays import Array
from .matrix import Matrix

_MOST_SECONDS = 120.0
_FEW_STEPS = 6000
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")


class Found(NamedTuple):
    """A point, its cost, and a cost that no point undercuts."""

    x: Array
    cost: float
    bound: float


def _loaded(matrix: Matrix, is_whole: Array, **options: Any) -> Any:
    highs: Any = highspy.Highs()
    for name, value in ({"output_flag": False} | options).items():
        highs.setOptionValue(name, value)
    entries = matrix.entries
    height, width = entries.shape
    highs.passModel(
        *(width, height, entries.nnz, int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)),
        *(matrix.constant, matrix.costs, matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper),
        *(entries.indptr.astype(np.int32), entries.indices.astype(np.int32), entries.data, is_whole.astype(np.int32)),
    )
    return highs


class Relaxation:
    """A problem without its whole numbers. After a change of bounds, it goes on from its last answer.

    One that `is_hard` goes over to the interior-point method after few steps of the simplex method.
    """

    def __init__(self, matrix: Matrix, is_hard: bool = False) -> None:
        self._highs = _loaded(
            matrix,
            np.zeros_like(matrix.is_whole),
            simplex_dual_edge_weight_strategy=1,  # Devex, which needs no set-up
            dual_simplex_cost_perturbation_multiplier=0.01,  # the usual one swamps a day's holding cost
            simplex_iteration_limit=_FEW_STEPS if is_hard else sum(matrix.entries.shape) + 1000,
        )

    def start_from(self, other: "Relaxation") -> None:
        """Go on from the last answer of a problem that differs only in its bounds."""
        self._highs.setBasis(other._highs.getBasis())

    def bound(self, columns: Array, lower: Array | float, upper: Array | float) -> None:
        """Give some columns other bounds."""
        ends = (np.broadcast_to(side, len(columns)).astype(float) for side in (lower, upper))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *ends)

    def solve(self) -> Found | None:
        """Return the optimum, or None if there is none."""
        highs = self._highs
        highs.run()
        if highs.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible):
            highs.clearSolver()  # the simplex method has stalled, or the last answer led it astray
            highs.setOptionValue("solver", "ipm")
            _, limit = highs.getOptionValue("simplex_iteration_limit")
            highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
            highs.run()
            highs.setOptionValue("simplex_iteration_limit", limit)
            highs.setOptionValue("solver", "simplex")
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        cost = highs.getObjectiveValue()
        return Found(np.array(highs.getSolution().col_value), cost, cost)

    def row_prices(self) -> Array:
        return np.array(self._highs.getSolution().row_dual)


def solve_whole(
    matrix: Matrix, start: Array | None, gap: float, nodes: int, seconds: float = _MOST_SECONDS
) -> Found | None:
    """Search until the bound is within an absolute `gap`, or so many `nodes` are done. Return None without a point.

    With a `start`, HiGHS's own searches for points are left out: they took two thirds of the time, and gained nothing.
    """
    highs = _loaded(
        matrix,
        matrix.is_whole,
        mip_rel_gap=0.0,
        mip_abs_gap=float(gap),
        mip_max_nodes=nodes,
        mip_allow_restart=False,
        **{f"mip_heuristic_run_{name}": start is None for name in _HEURISTICS},
        time_limit=float(max(seconds, 0.01)),
    )
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.run()
    info = highs.getInfo()
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return None
    cost = info.objective_function_value
    return Found(np.array(highs.getSolution().col_value), cost, info.mip_dual_bound if matrix.is_whole.any() else cost)
