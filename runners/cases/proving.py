"""Prove each item's best case the best there is, and let Ipopt take up any better point that turns up.

Every case of an item is searched for a point below the item's best objective. A search that cannot rule one out gives
a point to solve from. If that leads to a better plan, the item is proved again in the next round.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Array, best_of, group_starts
from ...formulations.layer.table import CaseTable
from ...solver.checks.checked import rules_at
from ...solver.checks.findings import feasible_values
from ...solver.checks.quadrature import batches_under
from ...solver.checks.truth import truth_of
from ...solver.clock import USUAL_SECONDS, time_limit
from ...solver.compile.problem import Batch
from ...solver.ipopt.solution import Status
from ...solver.proof.search import Proof, prove
from ...solver.starts.scan import Starts
from .additions import NOTHING_ADDED, Additions
from .forms import CompiledCases, compile_cases, take_rows
from .picking import winners
from .solving import Solved, solve_from

PROVED = 1e-6
"""How near its bound a plan must be, as a share of the costs' size."""
PROOF_WORK = 60
"""How many times the work of a solve a proof counts as, when batches are cut."""
BETTER_POINT = "the proof found a better point, at which no optimum could be confirmed"
_ROUNDS = 4
_BUDGET = 150_000
"""The boxes for one case."""
_BUDGET_CUT = 20
"""Once a case of an item has stayed open, its others get the budget divided by this."""
_LEAST_GAIN = 1e-3
"""A new plan must be better by this share of the proof's tolerance."""
_FAR_OUT = 100
"""A box that reaches this many times beyond the optimum is put down to the open end on that side."""


class Floors(NamedTuple):
    """For each item with a plan, a value that what is minimised is never below; and the `cause` if that is too low."""

    floor: Array
    cause: Array

    @classmethod
    def unknown(cls, count: int) -> "Floors":
        return cls(np.full(count, np.nan), np.full(count, None))


def is_proved(objective: Array, floor: Array, size: Array) -> Array:
    """Mark the plans that are near enough to their lower bound, beside costs of this `size`."""
    return objective - floor <= PROVED * size


@np.errstate(all="ignore")
def prove_cases(
    cases: CaseTable, solved: Solved, additions: Additions = NOTHING_ADDED, seconds: float = USUAL_SECONDS
) -> Floors:
    """Return the items' floors. `solved` is improved in place.

    Each item's cases together have so many `seconds`.
    """
    first_cases = group_starts(cases.owner)
    proofs = _Proofs(cases, solved, additions, seconds)
    items_to_prove = np.ones(len(first_cases), dtype=bool)
    for _ in range(_ROUNDS):
        items_to_prove = proofs.prove_once(items_to_prove)
        if not items_to_prove.any():
            break
    floor = np.minimum.reduceat(np.minimum(proofs.floors, solved.objective), first_cases)
    lowest = best_of(cases.owner, proofs.floors)
    causes = np.full(len(floor), None)
    for item in np.flatnonzero(proofs.obstacles[lowest] != "").tolist():
        (name,) = cases.take(lowest[[item]]).names()
        causes[item] = f"in the case '{name}', {proofs.obstacles[lowest[item]]}"
    return Floors(floor, causes)


class _Proofs:
    """The `floors` of some cases so far, the `obstacles` of those left open, and the time that each has left."""

    def __init__(self, cases: CaseTable, solved: Solved, additions: Additions, seconds: float) -> None:
        self._cases = cases
        self._solved = solved
        self._additions = additions
        self._seconds = np.full(cases.owner[-1] + 1, seconds)
        self._seconds_for_a_lead = seconds
        self.floors = np.full(len(cases), np.nan)
        self.obstacles = np.full(len(cases), "", dtype=object)

    def prove_once(self, items_to_prove: Array) -> Array:
        """Search all cases of the marked items that have an optimum, and mark the items whose plan improved."""
        cases = self._cases
        best_cases = winners(cases, self._solved)
        best = self._solved.take(best_cases)
        items_to_prove = items_to_prove & best.done & (best.runaway == 0)
        improved = np.zeros_like(items_to_prove)
        their_cases = np.flatnonzero(items_to_prove[cases.owner])
        if not len(their_cases):
            return improved

        # These run over the items.
        tolerance = 0.5 * PROVED * cases.take(best_cases).cost_size(best.values, best.objective)
        budget = np.full(len(items_to_prove), _BUDGET)
        cases_left = np.bincount(cases.owner)

        merge = self._additions == NOTHING_ADDED
        for all_compiled in compile_cases(cases.take(their_cases), self._additions, merge=merge):
            owners = cases.owner[their_cases[all_compiled.where]]
            hints = np.clip(all_compiled.point(take_rows(best.values, owners)), *all_compiled.batch.box)
            for positions, batch in _for_intervals(all_compiled.batch, hints):
                where = their_cases[all_compiled.where[positions]]
                item = owners[positions]
                seconds = self._seconds[item] / cases_left[item]
                proof = prove(batch, best.objective[item], tolerance[item], budget[item], hints[positions], seconds)
                np.subtract.at(self._seconds, item, seconds - proof.seconds)
                np.subtract.at(cases_left, item, 1)
                self.floors[where] = np.fmax(self.floors[where], proof.bound)

                is_open = proof.bound < (best.objective - tolerance)[item]
                self.obstacles[where] = ""
                for i in np.flatnonzero(is_open).tolist():
                    self.obstacles[where[i]] = _obstacle(batch, i, hints[positions[i]], proof.row(i))
                if is_open.any():
                    budget[item[is_open]] = _BUDGET // _BUDGET_CUT
                    still_open = all_compiled.take(positions[is_open])
                    item = item[is_open]
                    better = self._follow(
                        still_open, where[is_open], proof.x[is_open], best.objective[item], tolerance[item]
                    )
                    improved[item[better]] = True
        return improved

    def _follow(self, compiled: CompiledCases, where: Array, leads: Array, best: Array, tolerance: Array) -> Array:
        """Solve some cases from their leads, and mark those that now beat the `best` of their item."""

        def starts_of(_: CompiledCases, positions: Array) -> Starts:
            return Starts(leads[positions], np.arange(len(positions)))

        with time_limit(self._seconds_for_a_lead * len(where)):
            again = solve_from(compiled, starts_of)
        better = again.objective < best - _LEAST_GAIN * tolerance
        self._solved.put(where[better], again.take(better))
        if again.remarks is not None:
            is_unconfirmed = ~better & (_surely_reached(compiled.batch, leads) < best - tolerance)
            again.status[:] = Status.FAILED
            again.objective[:] = np.inf
            again.floor[:] = -np.inf
            again.remarks[:] = BETTER_POINT
            self._solved.put(where[is_unconfirmed], again.take(is_unconfirmed))
        return better


def _obstacle(batch: Batch, instance: int, hint: Array, proof: Proof) -> str:
    """Say where one search was left open: towards which open ends, or else near which point."""
    lower, upper = (side[instance] for side in batch.box)
    names = np.array(batch.problem.names)
    far = _FAR_OUT * np.where(hint == 0, 1, np.abs(hint))
    rises = np.isinf(upper) & (proof.high > far)
    falls = np.isinf(lower) & (proof.low < -far)
    vanishes = (lower == 0) & (_FAR_OUT * proof.high < hint)
    ways = [f"{name} rises without end" for name in names[rises]]
    ways += [f"{name} falls without end" for name in names[falls]]
    ways += [f"{name} falls to 0" for name in names[vanishes]]
    stop = "the time ran out" if proof.seconds <= 0 else "no bound reached the optimum"
    if ways:
        return f"{stop} as {' and '.join(ways)}; bound {' and '.join(names[rises | falls | vanishes])}"
    if (proof.low == proof.high).all() and (proof.low == hint).all():
        return "a better point than the optimum could not be ruled out"
    sides = zip(names, proof.low, proof.high, strict=True)
    return f"{stop} for " + " and ".join(_range_words(name, low, high) for name, low, high in sides)


def _range_words(name: str, low: float, high: float) -> str:
    start, stop = f"{low:.4g}", f"{high:.4g}"
    return f"{name} near {start}" if start == stop else f"{name} from {start} to {stop}"


def _for_intervals(batch: Batch, optima: Array) -> Iterator[tuple[Array, Batch]]:
    """Yield the instances in the forms that are proved. A user's own have rules that are right at their optima."""
    if not batch.problem.self_scaled:
        yield np.arange(len(batch)), batch
    else:
        yield from batches_under(batch, rules_at(batch, optima), branches=not truth_of(batch).has_branches)


def _surely_reached(batch: Batch, x: Array) -> Array:
    """Return a value that the true objective is below at each feasible point, and infinity at the others."""
    value, rounding, doubt = truth_of(batch).at(batch, x).objective
    return np.where(np.isfinite(feasible_values(batch, x)), value + 10 * (rounding + doubt), np.inf)
