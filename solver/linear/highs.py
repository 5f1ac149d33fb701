"""One linear problem in HiGHS."""

from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ...arrays import Array
from ...errors import NoOptimumError, SolverError
from .matrix import Matrix

ModelStatus = highspy.HighsModelStatus

_MOST_SECONDS = 120.0
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")


class Found(NamedTuple):
    """A point, its cost, and a cost that no point undercuts."""

    x: Array
    cost: float
    bound: float


def loaded(matrix: Matrix, is_whole: Array, **options: Any) -> Any:
    """Return HiGHS with the problem in it. It raises `SolverError` if HiGHS refuses that."""
    highs: Any = highspy.Highs()
    for name, value in ({"output_flag": False} | options).items():
        highs.setOptionValue(name, value)
    entries = matrix.entries
    height, width = entries.shape
    verdict = highs.passModel(
        *(width, height, entries.nnz, int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)),
        *(matrix.constant, matrix.costs, matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper),
        *(entries.indptr.astype(np.int32), entries.indices.astype(np.int32), entries.data, is_whole.astype(np.int32)),
    )
    if verdict == highspy.HighsStatus.kError:
        largest = np.abs(entries.data).max(initial=0)
        raise SolverError(
            f"HiGHS refuses the model, whose largest coefficient is {largest:.3g}; scale its numbers down"
        )
    return highs


def found_in(highs: Any, matrix: Matrix) -> Found | None:
    """Return the best point of a run, if it has one."""
    info = highs.getInfo()
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return None
    cost = info.objective_function_value
    return Found(np.array(highs.getSolution().col_value), cost, info.mip_dual_bound if matrix.is_whole.any() else cost)


def _refuse_unbounded(highs: Any) -> None:
    """Raise if a run has found no end to the objective. Where HiGHS cannot tell that from infeasible, a point does."""
    status = highs.getModelStatus()
    if status == ModelStatus.kUnboundedOrInfeasible:
        problem = highs.getLp()
        problem.col_cost_ = np.zeros(problem.num_col_)
        trial: Any = highspy.Highs()
        trial.passOptions(highs.getOptions())
        trial.passModel(problem)
        trial.run()
        if trial.getModelStatus() == ModelStatus.kOptimal:
            status = ModelStatus.kUnbounded
    if status == ModelStatus.kUnbounded:
        raise NoOptimumError(
            "the objective improves without end; bound the variables that your constraints add or free"
        )


class Relaxation:
    """A problem without its whole numbers. After a change of bounds, it goes on from its last answer."""

    def __init__(self, matrix: Matrix) -> None:
        self._highs = loaded(
            matrix,
            np.zeros_like(matrix.is_whole),
            simplex_dual_edge_weight_strategy=1,  # Devex, which needs no set-up
            dual_simplex_cost_perturbation_multiplier=0.01,  # the usual one swamps a day's holding cost
            simplex_iteration_limit=sum(matrix.entries.shape) + 1000,
        )

    def start_from(self, other: "Relaxation") -> None:
        """Go on from the last answer of a problem that differs only in its bounds."""
        self._highs.setBasis(other._highs.getBasis())

    def bound(self, columns: Array, lower: Array | float, upper: Array | float) -> None:
        """Give some columns other bounds."""
        ends = (np.broadcast_to(side, len(columns)).astype(float) for side in (lower, upper))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *ends)

    def bound_rows(self, rows: Array, sides: Array) -> None:
        """Give some equations other sides."""
        for row, side in zip(rows.tolist(), sides.tolist(), strict=True):
            self._highs.changeRowBounds(row, side, side)

    def add_columns(self, costs: Array, entries: sparse.csc_array) -> None:
        """Add columns that are at least 0."""
        bounds = (np.zeros(len(costs)), np.full(len(costs), np.inf))
        places = (entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32))
        self._highs.addCols(len(costs), costs, *bounds, entries.nnz, *places, entries.data)

    def solve(self) -> Found | None:
        """Return the optimum, or None if no point is allowed. It raises `NoOptimumError` if there is no end."""
        highs = self._highs
        highs.run()
        if highs.getModelStatus() not in (ModelStatus.kOptimal, ModelStatus.kInfeasible):
            highs.clearSolver()  # the simplex method has stalled, or the last answer led it astray
            highs.setOptionValue("solver", "ipm")
            _, limit = highs.getOptionValue("simplex_iteration_limit")
            highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
            highs.run()
            highs.setOptionValue("simplex_iteration_limit", limit)
            highs.setOptionValue("solver", "simplex")
        if highs.getModelStatus() != ModelStatus.kOptimal:
            _refuse_unbounded(highs)
            return None
        cost = highs.getObjectiveValue()
        return Found(np.array(highs.getSolution().col_value), cost, cost)

    def as_matrix(self, whole: Array) -> Matrix:
        """Return the problem as it is now, with some columns as `whole` numbers."""
        now = self._highs.getLp()
        shape = (now.num_row_, now.num_col_)
        entries = sparse.csc_array((now.a_matrix_.value_, now.a_matrix_.index_, now.a_matrix_.start_), shape)
        return Matrix(
            entries=entries,
            row_lower=np.array(now.row_lower_),
            row_upper=np.array(now.row_upper_),
            costs=np.array(now.col_cost_),
            constant=now.offset_,
            lower=np.array(now.col_lower_),
            upper=np.array(now.col_upper_),
            is_whole=np.isin(range(shape[1]), whole),
        )

    def row_prices(self) -> Array:
        return np.array(self._highs.getSolution().row_dual)


def solve_whole(
    matrix: Matrix, start: Array | None, gap: float, nodes: int, seconds: float = _MOST_SECONDS
) -> Found | None:
    """Search until the bound is within an absolute `gap`, or so many `nodes` are done. Return None without a point.

    With a `start`, HiGHS's own searches for points are left out: they took two thirds of the time, and gained nothing.
    """
    highs = loaded(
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
    _refuse_unbounded(highs)
    return found_in(highs, matrix)
