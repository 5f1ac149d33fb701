"""SciPy's `milp`, on highspy. SciPy's own HiGHS prints a debug line, and calls a model that it refuses infeasible."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...errors import SolverError
from .highs import ModelStatus, found_in, loaded
from .matrix import Matrix

_SMALLEST_ENTRY = 1e-9
"""HiGHS takes an entry up to this size for 0."""


class Ending(IntEnum):
    """SciPy's codes. Only a proof makes a problem `INFEASIBLE`."""

    OPTIMAL = 0
    INFEASIBLE = 2
    UNSETTLED = 4


class MilpResult(NamedTuple):
    """The best point and its cost, if there is one; and a cost that no point undercuts."""

    status: Ending
    x: Array | None = None
    fun: float = np.inf
    mip_dual_bound: float = -np.inf


def milp(
    costs: Array,
    *,
    constraints: Sequence[Any],
    bounds: tuple[Array | float, Array | float],
    integrality: Array | float = 0,
    options: Mapping[str, float] | None = None,
) -> MilpResult:
    """Minimise costs · x. Each constraint is (entries, lower, upper), or SciPy's `LinearConstraint`."""
    blocks = [(each.A, each.lb, each.ub) if hasattr(each, "A") else each for each in constraints]
    entries = [sparse.csr_array(block[0]) for block in blocks]

    def row_ends(side: int) -> Array:
        return np.concatenate(
            [np.full(rows.shape[0], block[side], float) for rows, block in zip(entries, blocks, strict=True)]
        )

    lower, upper, is_whole = (np.full(len(costs), each, float) for each in (*bounds, integrality))
    stacked = sparse.csc_array(sparse.vstack(entries), dtype=float)
    matrix = Matrix(stacked, row_ends(1), row_ends(2), costs, 0.0, lower, upper, is_whole > 0)
    named = {"mip_max_nodes" if name == "node_limit" else name: value for name, value in (options or {}).items()}
    try:
        highs = loaded(matrix, matrix.is_whole, **named)
    except SolverError:
        return MilpResult(Ending.UNSETTLED)
    highs.run()
    endings = {ModelStatus.kOptimal: Ending.OPTIMAL, ModelStatus.kInfeasible: Ending.INFEASIBLE}
    status = endings.get(highs.getModelStatus(), Ending.UNSETTLED)
    if status == Ending.INFEASIBLE and _hangs_on_tiny_entries(matrix):
        status = Ending.UNSETTLED
    return MilpResult(status, *(found_in(highs, matrix) or ()))


def _hangs_on_tiny_entries(matrix: Matrix) -> bool:
    """Say whether HiGHS has left out an entry whose column may be large enough to make it count."""
    entries = matrix.entries.tocoo()
    is_tiny = (entries.data != 0) & (np.abs(entries.data) <= _SMALLEST_ENTRY)
    reach = np.maximum(np.abs(matrix.lower), np.abs(matrix.upper))
    return bool((reach[entries.col[is_tiny]] > 1).any())
