"""Prove each item's best case the best there is, and let Ipopt take up any better point that turns up."""

import numpy as np

from ...arrays import Array, group_starts
from ...formulations.layer.table import CaseTable
from ...solver.ipopt.runaway import solve_open
from ...solver.ipopt.whole_numbers import solve_whole
from ...solver.proof.search import prove
from .additions import NOTHING_ADDED, Additions
from .forms import Group, groups, taken
from .picking import winners
from .solving import Solved, read_solution

PROVED = 1e-6
"""How near its bound a plan must be, as a share of the costs' size."""
PROOF_WORK = 60
"""How many times the work of a solve a proof counts as, when batches are cut."""
_ROUNDS = 4
_BUDGET = 150_000
"""The boxes for one case. Once a case of an item has stayed open, its others get a twentieth."""


def is_proved(objective: Array, floor: Array, size: Array) -> Array:
    return objective - floor <= PROVED * size


def _solve_from(group: Group, which: Array, x: Array) -> Solved:
    part = Group(group.where[which], group.cases.take(which), group.batch.take(which), group.monotone)
    if group.cases.knows_its_ends:
        return read_solution(part, solve_whole(part.batch, x, np.arange(len(x)), part.monotone))
    return read_solution(part, *solve_open(part.batch, x, np.arange(len(x))))


@np.errstate(all="ignore")
def prove_cases(cases: CaseTable, solved: Solved, additions: Additions = NOTHING_ADDED) -> Array:
    """For each item with a plan, a value that what is minimised is never below. `solved` is improved in place."""
    floors, owner = np.full(len(cases), np.nan), cases.owner
    wanted = np.ones(len(group_starts(owner)), dtype=bool)
    for _ in range(_ROUNDS):
        places = winners(cases, solved)
        best = solved.take(places)
        wanted &= best.done & (best.runaway == 0)
        if not len(listed := np.flatnonzero(wanted[owner])):
            break
        tolerance = 0.5 * PROVED * cases.take(places).cost_size(best.values, best.objective)
        wanted, budget = np.zeros_like(wanted), np.full(len(wanted), _BUDGET)
        for group in groups(cases.take(listed), additions, merge=additions == NOTHING_ADDED):
            where = listed[group.where]
            item = owner[where]
            hint = np.clip(group.point(taken(best.values, item)), *group.batch.box)
            proof = prove(group.batch, best.objective[item], tolerance[item], budget[item], hint)
            floors[where] = np.fmax(floors[where], proof.bound)
            if len(short := np.flatnonzero(proof.bound < (best.objective - tolerance)[item])):
                budget[item[short]] = _BUDGET // 20
                found = _solve_from(group, short, proof.x[short])
                better = found.objective < (best.objective - 1e-3 * tolerance)[item[short]]
                solved.put(where[short[better]], found.take(better))
                wanted[item[short[better]]] = True
    return np.minimum.reduceat(np.minimum(floors, solved.objective), group_starts(owner))
