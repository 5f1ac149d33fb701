"""Fine lines through each answer. A seasonal model has a valley for each wave, of which a coarse scan sees few."""

import numpy as np

from ...arrays import Array, best_of
from ..clock import is_late
from ..compile.problem import Batch
from ..ipopt.runaway import solve_open
from ..ipopt.solution import Status
from ..starts.explore import anchors
from ..starts.ranking import BROKEN, Ranking
from ..starts.scan import Starts, valleys
from .findings import Findings, smooth_variables

_FACTORS = np.concatenate([np.geomspace(1 / 64, 64, 201), np.geomspace(1 / 3, 3, 501), np.linspace(0.9, 1.1, 301)])
_EVEN_STOPS = 201
_MOST_VARIABLES = 8
_MOST_VALLEYS = 6
_ROUNDS = 6
_INSTANCES_AT_ONCE = 50


def fine_line(batch: Batch, x: Array, variable: int) -> Array:
    """Return rising stops for one variable, [stop, instance]: dense near the point, and even between two ends."""
    lower, upper = (side[:, variable] for side in batch.box)
    anchor = anchors(lower, upper)
    offset = np.where(x[:, variable] != anchor, x[:, variable] - anchor, np.abs(anchor))
    evenly = np.where(np.isfinite(upper - lower), np.linspace(lower, upper, _EVEN_STOPS), anchor)
    beyond_anchor = anchor - _FACTORS[:201, None] * offset
    return np.sort(np.vstack([anchor + _FACTORS[:, None] * offset, beyond_anchor, evenly]).clip(lower, upper), axis=0)


def search_valleys(batch: Batch, findings: Findings) -> None:
    """Solve from the deepest valleys on the lines through each answer, for as long as that finds better ones."""
    variables = smooth_variables(batch)
    instances = np.flatnonzero((findings.solution.status != Status.INFEASIBLE) & (findings.escape_codes == 0))
    for _ in range(_ROUNDS if 0 < len(variables) <= _MOST_VARIABLES else 0):
        if not len(instances) or is_late():
            return
        part = batch.take(instances)
        starts = valleys_near(part, findings.solution.x[instances], variables)
        if not len(starts.x):
            return
        # Each start is solved by itself, so that one that fails casts no doubt on the others.
        by_start = part.take(starts.owner)
        found = Findings.of(by_start, solve_open(by_start, starts.x, np.arange(len(by_start))))
        best = best_of(starts.owner, found.solution.objective)
        instances = findings.take_better(instances[starts.owner[best]], found.take(best))


def valleys_near(batch: Batch, x: Array, variables: list[int]) -> Starts:
    """Return the deepest valleys on a fine line through each point, along each of the `variables`."""
    parts = []
    for instances in np.array_split(np.arange(len(batch)), len(batch) // _INSTANCES_AT_ONCE + 1):
        part = batch.take(instances)
        ranking = Ranking(part, x[instances])
        for variable in variables:
            stops = fine_line(part, x[instances], variable)
            ranks = ranking.along(x[instances], variable, stops).ranks
            stop, owner = valleys(ranks, stops, _MOST_VALLEYS)
            points = x[instances[owner]]
            points[:, variable] = stops[stop, owner]
            is_feasible = ranks[stop, owner] < BROKEN
            parts.append(Starts(points[is_feasible], instances[owner[is_feasible]]))
    return Starts.join(parts)
