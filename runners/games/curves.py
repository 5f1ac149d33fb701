"""The lines that show why a play ends where it does. Each runs along one decision, with that side's others held."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...formulations.layer.table import Named
from ..models.cases import NO_PLACE
from .records import Outcome
from .sides import Players, Side, spread_out
from .stackelberg import Leading

_STOPS = 401
_REACH = 2.5
"""Towards an open end, a line runs to this multiple of the answer's distance from the other."""
_WIDEST = 10
"""It runs to a closed end that is no more than so many times as far."""


class Curve(NamedTuple):
    """The `stops` of the decision `label`, other `values` at each, and the `place` of the reply's case."""

    label: str
    stops: Array
    values: Named
    place: Array


def leader_curves(players: Players, outcome: Outcome) -> list[Curve]:
    """Return the leader's objective and the follower's reply, along each of the leader's decisions."""
    leader = players.sides[0]
    judge = Leading(players, {label: outcome.point[label] for label in players.pair.parameters})
    best = [outcome.point[label] for label in leader.decisions]
    curves = []
    for label in leader.decisions:
        stops = _stops(players, leader, label, [outcome])
        trials = judge(np.where(np.array(leader.decisions) == label, stops[:, None], best))
        loss = trials.allowed_loss().min(axis=1)
        place = np.where(np.isfinite(loss), trials.place, NO_PLACE)
        curves.append(Curve(label, stops, trials.point | {leader.objective: leader.sign * loss}, place))
    return curves


def reply_curves(players: Players, outcome: Outcome) -> list[Curve]:
    """Return each side's best reply, along the other's first decision."""
    curves = []
    for side, other in (players.sides, players.sides[::-1]):
        label = other.decisions[0]
        stops = _stops(players, other, label, [outcome, *outcome.others])
        best = side.best_replies(side.replies(spread_out(outcome.point, len(stops)) | {label: stops}))
        curves.append(Curve(label, stops, best.shown(), best.planned_place))
    return curves


def _stops(players: Players, side: Side, label: str, outcomes: list[Outcome]) -> Array:
    """Return values of a decision around those that it has in some outcomes."""
    box = players.box(side.decisions, {name: outcomes[0].point[name] for name in players.pair.parameters})
    decision = side.decisions.index(label)
    lower, upper, anchor = box.lower[decision], box.upper[decision], box.anchor[decision]
    values = np.array([outcome.point[label] for outcome in outcomes], dtype=float)
    distance = np.abs(values - anchor).max() or (upper - lower if np.isfinite(upper - lower) else 1)
    distance = max(distance, 2) if box.whole[decision] else distance
    if upper - lower > _WIDEST * distance:
        lower, upper = max(lower, anchor - _REACH * distance), min(upper, anchor + _REACH * distance)
    stops = np.append(np.linspace(lower, upper, _STOPS // 4 if box.costly else _STOPS), values)
    return np.unique(stops.round() if box.whole[decision] else stops)
