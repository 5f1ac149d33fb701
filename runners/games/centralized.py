"""The two models act as one: all decisions serve the total."""

from dataclasses import replace

import numpy as np

from ...errors import InfeasibleError
from ..cases.picking import TIE, raise_for
from ..models.one_row import Optimum
from ..models.records import NO_CASE, Answers
from .pair import SIDES
from .records import Outcome, Values
from .sides import Players, replies_of, spread_out

_SHIFTS = np.array([0, -0.1, 0.1])
"""A decision that moves the total at none of these shares of its size only moves money between the sides."""


def play_centralized(players: Players, parameters: Values) -> Outcome:
    """Return the decisions with the best total, or raise as `solve` does."""
    row = players.joint_row(parameters)
    if not row.applies.any():
        raise InfeasibleError(NO_CASE)
    best, by_pair = replies_of(row)
    raise_for(best.status[0], best.message[0])
    first, second = (_optimum(players, side, by_pair, int(best.place[0]), parameters) for side in SIDES)
    outcome = players.outcome("centralized", (first, second), parameters)
    notes = [best.message[0]] if best.message[0] else []
    return replace(outcome, status=best.status[0], notes=notes + _transfers(players, outcome))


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


def _transfers(players: Players, outcome: Outcome) -> list[str]:
    """Say which decisions leave the total as it is, though they move each side's part."""
    notes = []
    for label in players.joint.declared.decisions:
        point = spread_out(outcome.point, len(_SHIFTS))
        point[label] += _SHIFTS * (abs(outcome.point[label]) or 1)
        parts = []
        for side, optimum in zip(players.sides, outcome.optima, strict=True):
            parts.append(side.sign * side.objectives(point)[:, side.model.names.tolist().index(optimum.case)])
        noise = TIE * np.abs(parts).max()
        if np.ptp(parts[0] + parts[1]) <= noise < np.ptp(parts[0]):
            notes.append(f"{label} only moves money between the two, so its value and their shares are arbitrary")
    return notes
