"""Ask plain Ipopt, in the model's own scales. It sometimes finds a way where termlot's scaled search does not."""

import numpy as np

from ...arrays import Array
from ..clock import is_late
from ..compile.problem import Batch
from ..ipopt.infeasibility import unreachable
from ..ipopt.plain import PlainEnding, run_plain_ipopt
from ..ipopt.runaway import find_escapes, solve_open
from ..ipopt.solution import Status
from ..starts.explore import middle
from .findings import Findings, feasible_values
from .truth import truth_of

PROVED_INFEASIBLE = "this is proved, since its bounds contradict each other"
SEEMS_INFEASIBLE = "this is not proved, but Ipopt found none, neither with termlot's scaling nor with the model's own"

_FEW = 4
_CLEAR_GAIN = 1e-6
_NEARLY_FEASIBLE = 1e-6


def ask_plain_ipopt(batch: Batch, findings: Findings, users_start: Array | None) -> None:
    """Try the instances that have no answer. With a user's own start, also a few that have one, and trust Ipopt."""
    status = findings.solution.status
    is_proved = (status == Status.INFEASIBLE) & unreachable(batch, ())
    is_asked = (status != Status.SOLVED) | (users_start is not None and len(batch) <= _FEW)
    if users_start is None and truth_of(batch).has_kinks:
        is_asked &= status != Status.FAILED  # Ipopt would only circle the kink, which the direct search settles
    for instance in np.flatnonzero(is_asked & ~is_proved & (findings.escape_codes == 0)).tolist():
        if is_late() or batch.problem.options.has_stopped:
            break
        one = np.array([instance])
        alone = batch.take(one)
        start = middle(*alone.box)[0] if users_start is None else users_start[instance]
        ending = run_plain_ipopt(alone, start)
        value = alone.objective(ending.x)
        if ending.converged and _clearly_beats(alone, ending, findings.solution.objective[instance]):
            confirmed = Findings.of(alone, solve_open(alone, ending.x, np.zeros(1, dtype=int)))
            findings.take_better(one, confirmed)
            is_trusted = users_start is not None and not alone.steps.any()
            if is_trusted and _clearly_beats(alone, ending, findings.solution.objective[instance]):
                findings.settle(instance, ending.x[0], value[0])
                findings.solution.multipliers[instance] = ending.multipliers[0]
                findings.escape_codes[instance] = find_escapes(alone, ending.x).code[0]
        if status[instance] == Status.INFEASIBLE and np.isfinite(feasible_values(alone, ending.x)[0]):
            findings.solution.x[instance] = ending.x[0]
            findings.fail(instance, "")
    is_infeasible = status == Status.INFEASIBLE
    findings.remarks[is_infeasible] = np.where(is_proved, PROVED_INFEASIBLE, SEEMS_INFEASIBLE)[is_infeasible]


def _clearly_beats(batch: Batch, ending: PlainEnding, best: float) -> bool:
    """Say whether Ipopt's point is feasible, and better by more than it gains from its own tolerances."""
    rows = batch.rows(ending.x)
    lower, upper = batch.band
    outside = np.fmax(np.maximum(lower - rows, rows - upper), 0)
    problem = batch.problem
    slopes = np.abs(problem.slopes(ending.x, batch.constants) * ending.x[:, problem.slope_variable])
    terms = np.bincount(problem.slope_row, np.nan_to_num(slopes[0]), problem.height)
    if (outside > _NEARLY_FEASIBLE * np.maximum(terms, 0.1)).any():
        return False
    value = batch.objective(ending.x)[0] + 2 * (np.abs(ending.multipliers) * outside).sum()
    return bool(value + _CLEAR_GAIN * abs(value) + _CLEAR_GAIN**2 < best)
