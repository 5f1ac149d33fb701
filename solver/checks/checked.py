"""Solve a user's own model, and check each answer in the ways that Ipopt cannot."""

import numpy as np

from ...arrays import Array
from ..calculus.evaluation import Calculator
from ..calculus.operations import Integral
from ..clock import is_late
from ..compile.problem import Batch
from ..ipopt.solution import Status
from ..starts.explore import middle, whole_range
from .crossings import cross_kinks_and_poles
from .findings import Findings, Solve, feasible_values
from .quadrature import RIGHT, Rules, Verdict, batches_under, check_rules
from .rounding import doubt_rounding
from .second_opinion import ask_plain_ipopt
from .truth import truth_of
from .valleys import search_valleys

OUT_OF_TIME = "the time ran out, so this is only the best point so far; allow more seconds"
_ROUNDS = 6
_RISES_FOLLOWED = 4


@np.errstate(all="ignore")
def solve_checked(batch: Batch, solve: Solve, users_start: Array | None = None) -> Findings:
    """Return each instance's checked answer. `users_start` [instance, variable] is where plain Ipopt begins."""
    everyone = np.arange(len(batch))
    if not truth_of(batch).operations:
        return _solve_and_look_again(batch, solve, everyone, users_start, is_refined=False)

    rules = _starting_rules(batch)
    findings: Findings | None = None
    waiting = everyone
    for round_number in range(_ROUNDS):
        parts = []
        to_repeat = []
        for places, part in batches_under(batch.take(waiting), rules.take(waiting)):
            positions = waiting[places]
            start = None if users_start is None else users_start[positions]
            found = _solve_and_look_again(part, solve, positions, start, is_refined=round_number > 0)
            x, turns_back = _turning_points(part, found)
            verdict = check_rules(part, rules.take(positions), x, found.optimal | turns_back, found.escape_codes > 0)
            _take_true_values(part, found, verdict)
            rules.put(positions, verdict.rules)
            parts.append((places, found))
            to_repeat.append(positions[verdict.changed])
        if findings is None:
            findings = Findings.gather(parts)
        else:
            findings.put(waiting, Findings.gather(parts))
        waiting = np.concatenate(to_repeat)
        if not len(waiting) or is_late():
            break
    assert findings is not None
    return findings


@np.errstate(all="ignore")
def rules_at(batch: Batch, x: Array) -> Rules:
    """Return rules that are right at some optima, and around them."""
    rules = Rules.first(batch)
    if rules.pieces.size:
        rules = check_rules(batch, rules, x, np.ones(len(batch), dtype=bool), np.zeros(len(batch), dtype=bool)).rules
    return rules


def _starting_rules(batch: Batch) -> Rules:
    """Return the first rules. An infinite range needs its scale before anything can be solved."""
    rules = Rules.first(batch)
    if not any(isinstance(each, Integral) and each.is_infinite for each in truth_of(batch).steering_operations):
        return rules
    nobody = np.zeros(len(batch), dtype=bool)
    return check_rules(batch, rules, middle(*batch.box), nobody, nobody).rules


def _turning_points(batch: Batch, findings: Findings) -> tuple[Array, Array]:
    """Return the points at which to check the rules, and mark the escapes on whose way the true objective rises.

    Far out, no rule sees a narrow peak, so such an escape is checked some powers of ten into the rise. Only a
    rule with a window around the peak is right there, and that is right further out too.
    """
    x = findings.solution.x.copy()
    turns_back = np.zeros(len(batch), dtype=bool)
    for instance in np.flatnonzero((findings.escape_codes > 0) & (findings.remarks == "")).tolist():
        variable, is_downwards = divmod(int(findings.escape_codes[instance]) - 1, 2)
        lower, upper = (side[[instance], variable] for side in batch.box)
        stops = np.unique(whole_range(lower, upper))[:: -1 if is_downwards else 1]
        points = np.where(np.arange(x.shape[1]) == variable, stops[:, None], x[instance])
        value, rounding, doubt = truth_of(batch).at(batch.take(np.full(len(stops), instance)), points).objective
        rises = np.diff(value) > 10 * (rounding + doubt)[1:] + RIGHT * np.abs(value[1:])
        if rises.any():
            x[instance] = points[np.flatnonzero(rises)[:_RISES_FOLLOWED][-1] + 1]
            turns_back[instance] = True
    return x, turns_back


def _solve_and_look_again(
    batch: Batch, solve: Solve, positions: Array, users_start: Array | None, is_refined: bool
) -> Findings:
    findings = Findings.of(batch, solve(batch, positions))
    ask_plain_ipopt(batch, findings, users_start)
    if not batch.problem.options.has_stopped:
        if is_refined or truth_of(batch).has_waves:
            search_valleys(batch, findings)
        cross_kinks_and_poles(batch, findings)
        doubt_rounding(batch, findings, solve, positions)
    if is_late():
        _keep_best_points(batch, findings)
    return findings


def _keep_best_points(batch: Batch, findings: Findings) -> None:
    """Once the time is out, no answer has had all its checks. Those that are feasible are still worth giving."""
    values = feasible_values(batch, findings.solution.x)
    is_open = (findings.escape_codes == 0) & (findings.solution.status != Status.INFEASIBLE)
    for instance in np.flatnonzero(is_open).tolist():
        if np.isfinite(values[instance]) and not findings.remarks[instance]:
            findings.settle(instance, findings.solution.x[instance], values[instance])
            findings.remarks[instance] = OUT_OF_TIME
        else:
            findings.fail(instance, findings.remarks[instance] or "the time ran out; allow more seconds")


def _take_true_values(batch: Batch, findings: Findings, verdict: Verdict) -> None:
    """Give the optima their true values, and fail the instances whose integrals are not known to be right."""
    truth = truth_of(batch)
    objective, _, outputs = verdict.values
    is_plain = findings.optimal & np.isnan(findings.outputs).all(axis=1)
    findings.solution.objective[is_plain] = objective.value[is_plain]
    findings.outputs[is_plain] = outputs.value.T[is_plain]

    is_sure = objective.doubt <= 10 * RIGHT * np.abs(objective.value)
    is_sure &= ~(outputs.doubt > 10 * RIGHT * np.abs(outputs.value)).any(axis=0)
    for instance in np.flatnonzero(findings.optimal & ~is_sure).tolist():
        name = _most_doubtful(batch.take(np.array([instance])), findings.solution.x[[instance]])
        findings.fail(instance, f"{name} does not converge at the best point; split it where it jumps or has a pole")
    for instance in np.flatnonzero(verdict.changed | (verdict.culprit >= 0)).tolist():
        place = verdict.culprit[instance]
        if place < 0:  # which stands only if it is not solved again
            place = verdict.rules.pieces[instance].argmax()
        name = truth.steering_operations[place].name
        findings.fail(instance, f"{name} could not be made exact enough; split it at its peaks, or bound the decisions")


def _most_doubtful(batch: Batch, x: Array) -> str:
    """Name the operation that is least sure at one point."""
    calculator = Calculator(np.zeros(1, dtype=int))
    truth_of(batch).at(batch, x, calculator)
    return calculator.unsure[0].name if calculator.unsure else "an integral"
