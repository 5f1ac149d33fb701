"""Kinks and poles: the places on the lines through an answer at which a divisor, or what stands in an abs, is 0."""

import numpy as np

from ...arrays import Array, best_of
from ..calculus.evaluation import Calculator
from ..clock import is_late
from ..compile.problem import Batch
from ..ipopt.runaway import solve_open
from ..ipopt.solution import Status
from ..starts.explore import anchors, whole_range
from ..starts.ranking import BROKEN, Ranking
from .direct import DirectSearch, note_pole, search_directly
from .findings import Findings, smooth_variables
from .truth import Truth, truth_of

_NEAR_FACTORS = np.geomspace(1 / 64, 64, 13)[:, None]
_MOST_VARIABLES = 30
_HALVINGS = 70
_AS_GOOD = 2e-8
"""Ipopt may stop short of a kink by this share of the objective's size."""
_BESIDE = np.array([-1e-6, -1e-12, 0, 1e-12, 1e-6])[:, None]
"""The shares by which points lie beside a crossing."""


def cross_kinks_and_poles(batch: Batch, findings: Findings) -> None:
    """Look for poles and for better kinks, and settle the instances that Ipopt left on a kink."""
    truth = truth_of(batch)
    instances = np.flatnonzero((findings.solution.status != Status.INFEASIBLE) & (findings.escape_codes == 0))
    leads: dict[int, list[Array]] = {}
    variables = smooth_variables(batch)
    if len(instances) and len(variables) <= _MOST_VARIABLES and _may_cross(truth, batch):
        for variable in variables:
            _follow_lines(truth, batch, findings, instances, variable, leads)
    if truth.has_kinks:
        for instance in np.flatnonzero(findings.solution.status == Status.FAILED).tolist():
            leads.setdefault(instance, [])
    if batch.problem.kink_count:
        _solve_from_leads(batch, findings, leads)
    for instance, points in leads.items():
        if not findings.escape_codes[instance] and not is_late():
            search_directly(findings, batch, instance, [findings.solution.x[instance], *points], precisely=False)


def _solve_from_leads(batch: Batch, findings: Findings, leads: dict[int, list[Array]]) -> None:
    """Solve from each instance's best lead, and drop the leads of those for which Ipopt settles the matter."""
    owner = np.array([instance for instance, points in leads.items() for _ in points], dtype=int)
    if not len(owner):
        return
    x = np.array([point for points in leads.values() for point in points])
    values = batch.take(owner).objective(x)
    best = best_of(owner, values)
    owner, values = owner[best], values[best]
    part = batch.take(owner)
    found = Findings.of(part, solve_open(part, x[best], np.arange(len(owner))))
    is_settled = found.optimal & (found.solution.objective <= values + _AS_GOOD * found.solution.size)
    is_settled &= ~findings.escape_codes[owner].astype(bool)
    findings.take_better(owner[is_settled], found.take(is_settled))
    for instance in owner[is_settled].tolist():
        del leads[instance]


def _may_cross(truth: Truth, batch: Batch) -> bool:
    """Rule out the usual model, which only divides by variables that keep their sign."""
    if truth.critical.steps:
        return True
    keeps_sign: Array = np.all((batch.box.lower >= 0) | (batch.box.upper <= 0), axis=0)
    safe = {id(variable) for variable, is_safe in zip(batch.problem.variables, keeps_sign, strict=True) if is_safe}
    return any(id(leaf) not in safe for leaf in truth.critical.inputs)


def _are_negative(truth: Truth, batch: Batch, x: Array, variable: int, stops: Array) -> Array:
    """Say which critical terms are below 0 with one variable at some stops: [term, stop, instance]."""
    variables = [stops if place == variable else column for place, column in enumerate(x.T)]
    terms = truth.critical.values(truth.inputs(truth.critical, batch, variables), Calculator(np.arange(len(batch))))
    return np.array([np.broadcast_to(term < 0, stops.shape) for term in terms])


def _follow_lines(
    truth: Truth, batch: Batch, findings: Findings, instances: Array, variable: int, leads: dict[int, list[Array]]
) -> None:
    part = batch.take(instances)
    x = findings.solution.x[instances]
    lower, upper = (side[:, variable] for side in part.box)
    anchor = anchors(lower, upper)
    stops = np.vstack([anchor + _NEAR_FACTORS * (x[:, variable] - anchor), whole_range(lower, upper)])
    stops = np.sort(stops.clip(lower, upper), axis=0)
    is_negative = _are_negative(truth, part, x, variable, stops)
    term, stop, owner = np.nonzero(is_negative[:, 1:] != is_negative[:, :-1])
    if not len(owner):
        return

    crossing = part.take(owner)
    x = x[owner]
    low, high = stops[stop, owner], stops[stop + 1, owner]
    length = high - low
    for _ in range(_HALVINGS):
        halfway = (low + high) / 2
        signs = _are_negative(truth, crossing, x, variable, halfway[None])[term, 0, np.arange(len(owner))]
        is_low = signs == is_negative[term, stop, owner]
        low, high = np.where(is_low, halfway, low), np.where(is_low, high, halfway)
    scale = np.where(np.abs(high) > 1e-12 * length, np.abs(high), length)
    beside = (high + _BESIDE * scale).clip(lower[owner], upper[owner])
    best_x, ranks = Ranking(crossing, x).along(x, variable, beside)
    x[:, variable] = high

    falls = (ranks[[1, 3]] < ranks[[0, 4]] - 1e-6 * np.abs(ranks[[0, 4]])) & (ranks[[0, 4]] < BROKEN)
    is_better = findings.is_beaten_by(instances[owner], ranks.min(axis=0)) & (ranks.min(axis=0) < BROKEN)
    for place in np.flatnonzero(falls.any(axis=0) | is_better).tolist():
        instance = int(instances[owner[place]])
        precise = DirectSearch(batch.take(np.array([instance])), x[place], precisely=True)
        side = precise.pole_side(x[place], variable, scale[place])
        if side:
            note_pole(findings, batch, instance, x[place], variable, side)
        elif is_better[place] and findings.is_beaten_by(np.array(instance), np.array(precise.value(best_x[place]))):
            leads.setdefault(instance, []).append(best_x[place])
