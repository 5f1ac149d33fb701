"""Prove each item's best case the best there is, and let Ipopt take up any better point that turns up.

Every case of an item is searched for a point below the item's best objective. A search that cannot rule one out gives
a point to solve from. If that leads to a better plan, the item is proved again in the next round.
"""

import numpy as np

from ...arrays import Array, group_starts
from ...formulations.layer.table import CaseTable
from ...solver.proof.search import prove
from .additions import NOTHING_ADDED, Additions
from .forms import compile_cases, take_rows
from .picking import winners
from .solving import Solved, solve_from

PROVED = 1e-6
"""How near its bound a plan must be, as a share of the costs' size."""
PROOF_WORK = 60
"""How many times the work of a solve a proof counts as, when batches are cut."""
_ROUNDS = 4
_BUDGET = 150_000
"""The boxes for one case."""
_BUDGET_CUT = 20
"""Once a case of an item has stayed open, its others get the budget divided by this."""
_LEAST_GAIN = 1e-3
"""A new plan must be better by this share of the proof's tolerance."""


def is_proved(objective: Array, floor: Array, size: Array) -> Array:
    """Mark the plans that are near enough to their lower bound, beside costs of this `size`."""
    return objective - floor <= PROVED * size


@np.errstate(all="ignore")
def prove_cases(cases: CaseTable, solved: Solved, additions: Additions = NOTHING_ADDED) -> Array:
    """Return for each item with a plan a value that what is minimised is never below. `solved` is improved in place."""
    first_cases = group_starts(cases.owner)
    floors = np.full(len(cases), np.nan)
    items_to_prove = np.ones(len(first_cases), dtype=bool)
    for _ in range(_ROUNDS):
        items_to_prove = _prove_once(cases, solved, additions, items_to_prove, floors)
        if not items_to_prove.any():
            break
    return np.minimum.reduceat(np.minimum(floors, solved.objective), first_cases)


def _prove_once(cases: CaseTable, solved: Solved, additions: Additions, items_to_prove: Array, floors: Array) -> Array:
    """Search all cases of the marked items that have an optimum, and return a mask of the items whose plan improved.

    `solved` and the cases' `floors` are updated in place.
    """
    best_cases = winners(cases, solved)
    best = solved.take(best_cases)
    items_to_prove = items_to_prove & best.done & (best.runaway == 0)
    improved = np.zeros_like(items_to_prove)
    their_cases = np.flatnonzero(items_to_prove[cases.owner])
    if not len(their_cases):
        return improved

    # These run over the items.
    tolerance = 0.5 * PROVED * cases.take(best_cases).cost_size(best.values, best.objective)
    floor_needed = best.objective - tolerance
    to_beat = best.objective - _LEAST_GAIN * tolerance
    budget = np.full(len(items_to_prove), _BUDGET)

    for compiled in compile_cases(cases.take(their_cases), additions, merge=additions == NOTHING_ADDED):
        where = their_cases[compiled.where]
        item = cases.owner[where]
        best_decisions = compiled.point(take_rows(best.values, item))
        hint = np.clip(best_decisions, *compiled.batch.box)
        proof = prove(compiled.batch, best.objective[item], tolerance[item], budget[item], hint)
        floors[where] = np.fmax(floors[where], proof.bound)

        still_open = np.flatnonzero(proof.bound < floor_needed[item])
        if not len(still_open):
            continue
        open_items = item[still_open]
        budget[open_items] = _BUDGET // _BUDGET_CUT
        solved_again = solve_from(compiled.take(still_open), proof.x[still_open], np.arange(len(still_open)))
        better = solved_again.objective < to_beat[open_items]
        solved.put(where[still_open[better]], solved_again.take(better))
        improved[open_items[better]] = True
    return improved
