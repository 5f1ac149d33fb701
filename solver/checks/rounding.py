"""Answers that owe their value to rounding, or to the tolerance on a constraint. Such a one is no candidate."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ..calculus.evaluation import Calculator
from ..calculus.rules import Rule
from ..clock import is_late
from ..compile.point import Point
from ..compile.problem import Batch
from ..ipopt.solution import Status
from .direct import MOST_VARIABLES, search_directly
from .findings import Findings, Solve
from .truth import truth_of

_EXACT = 1e-8
_NOISY = 1e-10
"""Rounding by this share of the objective may be why Ipopt's test was not passed."""
_ROUGH = 1e-3
"""How exact the last value on the way to infinity must be."""
_NOTHING = 1e-13
"""An objective this near to its true value is right, even if that is 0."""
_FROM_TOLERANCE = 1e-6
_INSIDE = 1e-8


def doubt_rounding(batch: Batch, findings: Findings, solve: Solve, positions: Array) -> None:
    """Evaluate the doubtful answers with many digits, and search again for those that do not survive it."""
    truth = truth_of(batch)
    solution = findings.solution
    any_rule = dict.fromkeys(truth.operations, Rule())  # what an integral comes to hardly changes the rounding
    values = truth.at(batch, solution.x, Calculator(np.arange(len(batch)), any_rule))
    value, rounding, _ = values.objective
    has_failed = solution.status == Status.FAILED
    share = np.select([has_failed, findings.escape_codes > 0], [_NOISY, _ROUGH], _EXACT)
    is_noisy = (
        ~(rounding <= share * np.abs(value)) & np.isfinite(solution.x).all(axis=1) & ~(has_failed & np.isnan(value))
    )
    is_unclear = (values.outputs.rounding > _EXACT * np.abs(values.outputs.value)).any(axis=0) & findings.optimal
    is_unclear &= not truth.operations
    leans = findings.optimal & _leans_on_tolerance(batch, findings)
    is_open = (solution.status != Status.INFEASIBLE) & (findings.remarks == "")

    for instance in np.flatnonzero(is_open & (is_noisy | is_unclear | leans)).tolist():
        alone = batch.take(np.array([instance]))
        precise, _ = truth.precisely(alone, solution.x[instance])
        survives = abs(precise - solution.objective[instance]) <= share[instance] * abs(precise) + _NOTHING
        if leans[instance] or (is_noisy[instance] and not survives):
            _search_again(batch, findings, instance, solve, positions, is_candidate=not leans[instance])
        if findings.optimal[instance]:
            solution.objective[instance], findings.outputs[instance] = truth.precisely(alone, solution.x[instance])
            if np.isnan(solution.objective[instance]):
                findings.fail(instance, "rounding swamps the objective at the best point")


def _leans_on_tolerance(batch: Batch, findings: Findings) -> Array:
    """Mark the answers that gain much by breaking an inequality within the solver's tolerance."""
    lower, upper = batch.band
    if not (np.isfinite(lower) ^ np.isfinite(upper)).any():
        return np.zeros(len(batch), dtype=bool)
    solution = findings.solution
    rows = batch.rows(solution.x)
    outside = np.fmax(np.maximum(lower - rows, rows - upper), 0) * (lower < upper)
    gain = (np.abs(solution.multipliers) * outside).sum(axis=1)
    return gain > _FROM_TOLERANCE * np.abs(solution.objective) + _FROM_TOLERANCE**2 + 1e-12 * solution.size


def _strictly_inside(batch: Batch, x: Array) -> Batch:
    """Return one instance with its inequalities a little tighter."""
    row_scale = np.nan_to_num(Point(batch, x[None]).row_scale, posinf=0)
    is_loose = (batch.lower < batch.upper) & (batch.steps == 0)
    margins = []
    for side in (batch.lower, batch.upper):
        scale = np.hstack([np.nan_to_num(np.abs(side[:, : len(x)]), posinf=0), row_scale])
        margins.append(is_loose * np.minimum(_INSIDE * scale, (batch.upper - batch.lower) / 4))
    return replace(batch, lower=batch.lower + margins[0], upper=batch.upper - margins[1])


def _search_again(
    batch: Batch, findings: Findings, instance: int, solve: Solve, positions: Array, is_candidate: bool
) -> None:
    """Solve strictly inside the bounds, and go on from the better of the two points with many digits."""
    one = np.array([instance])
    old_x = findings.solution.x[instance].copy()
    inside = _strictly_inside(batch.take(one), old_x)
    again = Findings.of(inside, solve(inside, positions[one]))
    if is_late():
        findings.fail(instance, "rounding swamps the objective, and there was no time to confirm an optimum")
    elif not is_candidate or len(old_x) > MOST_VARIABLES:
        findings.put(one, again)
    else:
        search_directly(findings, batch, instance, [again.solution.x[0], old_x], precisely=True)
