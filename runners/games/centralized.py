"""The two models act as one: all decisions serve the total."""

from dataclasses import replace

import numpy as np

from ...errors import InfeasibleError
from ...formulations.layer.building import build_case
from ...formulations.layer.relations import decisions_in
from ...formulations.layer.table import Named, Range
from ...solver.compile.kernel import LOCK
from ...solver.starts.explore import middle
from ..cases.picking import raise_for
from ..models.one_row import Optimum
from ..models.records import NO_CASE, Answers
from .pair import SIDES
from .records import Outcome, Values
from .sides import Players, replies_of, spread_out

_SCATTERED = 40
_SHIFT = 0.3
_ROUNDING = 1e-11


def play_centralized(players: Players, parameters: Values) -> Outcome:
    """Return the decisions with the best total, or raise as `solve` does."""
    row = players.joint_row(parameters)
    if not row.applies.any():
        raise InfeasibleError(NO_CASE)
    held = _transfers(players, parameters)
    best, by_pair = replies_of(row, tuple(Range.at(label, np.array([value])) for label, value in held.items()))
    at_best = spread_out(parameters, 1) | best.values
    if not all(_only_moves_money(players, at_best, label) for label in held if best.planned[0]):
        best, by_pair = replies_of(row)
    raise_for(best.status[0], best.message[0])
    first, second = (_optimum(players, side, by_pair, int(best.place[0]), parameters) for side in SIDES)
    outcome = players.outcome("centralized", (first, second), parameters)
    notes = [best.message[0]] if best.message[0] else []
    for label in players.joint.declared.decisions:
        if _only_moves_money(players, spread_out(outcome.point, 1), label):
            notes.append(f"{label} only moves money between the two, so its value and their shares are arbitrary")
    return replace(outcome, status=best.status[0], notes=notes)


def _optimum(players: Players, place: int, by_pair: Answers, winner: int, parameters: Values) -> Optimum:
    """Return a side's part of the optimum. Each of its cases shows its part of the best total with that case."""
    side = players.sides[place]
    shape = [len(each.own.cases) for each in players.sides]
    totals = by_pair.shown()["total"] * (-1 if players.pair.maximize else 1)
    totals = np.where(np.arange(len(totals)) == winner, -np.inf, np.nan_to_num(totals, nan=np.inf))
    pairs = np.moveaxis(np.arange(len(totals)).reshape(shape), place, 0)  # [own case, other case]
    order = np.lexsort((by_pair.status[pairs] == "not_applicable", totals[pairs]))
    joint = by_pair.take(np.take_along_axis(pairs, order[:, :1], axis=1)[:, 0])
    decisions = {label: joint.values[label] for label in players.joint.declared.decisions}
    point = spread_out(parameters, len(joint)) | decisions
    values = joint.values | {side.objective: side.objectives(point).diagonal()}
    by_case = replace(joint, place=np.arange(len(joint)), values=values)
    return side.optimum(by_case, int(np.unravel_index(winner, shape)[place]))


def _transfers(players: Players, parameters: Values) -> Values:
    """Return a value for each decision that only moves money between the sides, as a wholesale price does.

    Left free, it would drift until the two objectives cancel all their digits. It is known by the total at scattered
    points, and must be in no constraint.
    """
    joint = players.joint.declared
    box = players.box(list(joint.decisions), parameters)
    with LOCK:
        cases = [build_case(joint, case) for case in joint.cases]
    sides = [
        side for case in cases for relation in case.region + case.rules for side in (relation.left, relation.right)
    ]
    constrained = {variable.name for variable in decisions_in(*sides)}
    with np.errstate(all="ignore"):
        centre = box.clipped(middle(box.lower, box.upper))
    factors = 10 ** np.random.default_rng(0).uniform(-3, 2, (_SCATTERED, len(centre)))
    x = box.clipped(box.anchor + (centre - box.anchor) * factors)
    points = spread_out(parameters, len(x)) | dict(zip(joint.decisions, x.T, strict=True))
    free = {label: value for label, value in zip(joint.decisions, centre, strict=True) if label not in constrained}
    return {label: value for label, value in free.items() if _only_moves_money(players, points, label)}


@np.errstate(all="ignore")
def _only_moves_money(players: Players, points: Named, label: str) -> bool:
    """Say whether, at all these points and in every case, what a decision gives one side it takes from the other."""
    shifted = points | {label: points[label] + _SHIFT * np.where(points[label] == 0, 1, points[label])}
    here, there = ([side.sign * side.objectives(each) for side in players.sides] for each in (points, shifted))
    first, second = (there[0] - here[0])[:, :, None], (there[1] - here[1])[:, None]  # [point, case, case]
    noise = _ROUNDING * (np.abs([here[0], there[0]]).max(axis=0)[:, :, None] + np.abs(here[1])[:, None])
    return bool((np.abs(first) > 1e3 * noise).any() and not (np.abs(first + second) > noise).any())
