"""Neither model leads: each side's decisions are its best reply to the other's.

One side's decisions x are scanned. The other replies to them, and the first replies to that with x′. A Nash point is
where x′ = x, so this also finds those that alternating replies would circle around or run away from.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, distinct
from ...errors import InfeasibleError, NoOptimumError, SolverError
from ...solver.clock import is_late
from ..cases.forms import take_rows
from ..models.one_row import Optimum
from ..models.records import Answers
from .records import Outcome, Values
from .scan import Box, Trials
from .search import search
from .sides import Players, Side, spread_out
from .stackelberg import differ, refuse_unscannable

_SMALL = 1e-6
"""With an open end, distances from the other count by their ratio, down to this."""
_CLOSE = 1e-5
"""A side's decisions are its reply if they are this near it."""
_REGRET = 1e-8
"""And solving it again may gain no more than this share of its objective."""


@dataclass
class Returning:
    """Judges the decisions of the side `scanned` by how far they lie from its reply to the other's reply."""

    scanned: Side
    other: Side
    box: Box
    parameters: Values

    @np.errstate(all="ignore")
    def __call__(self, x: Array) -> Trials:
        point = spread_out(self.parameters, len(x)) | dict(zip(self.scanned.decisions, x.T, strict=True))
        reply = self.other.best_replies(self.other.replies(point))
        point |= {label: reply.values[label] for label in self.other.decisions}
        back = Answers.blank(self.scanned.model, len(x), "")
        back.status, back.message = reply.status.copy(), f"{self.other.name}: " + reply.message
        is_answered = reply.status == "optimal"
        if is_answered.any():
            found = self.scanned.best_replies(self.scanned.replies(take_rows(point, is_answered)))
            back.put(is_answered, replace(found, message=f"{self.scanned.name}: " + found.message))
        returned = np.column_stack([back.values[label] for label in self.scanned.decisions])
        distance = np.linalg.norm(self._scaled(returned) - self._scaled(x), axis=1)
        excess = np.where(back.status == "optimal", 0, np.inf)
        regime = distinct([reply.planned_place, back.planned_place]).kind
        loss = np.where(excess == 0, distance, np.inf)
        return Trials(x, loss[:, None], excess[:, None], regime, point, back.status, back.message, reply.place)

    def _scaled(self, x: Array) -> Array:
        span = self.box.upper - self.box.lower
        small = np.where(np.isfinite(span) & (span > 0), span / 100, _SMALL)
        return np.arcsinh((x - self.box.anchor) / small)


def play_nash(players: Players, parameters: Values) -> Outcome:
    """Return the Nash point with the best total, with any others; or raise an error if none is found."""
    scanned, other = sorted(players.sides, key=lambda side: (bool(side.equation()), len(side.decisions)))
    refuse_unscannable(scanned, "nash")
    box = players.box(scanned.decisions, parameters)
    found = search(Returning(scanned, other, box, parameters), box, zeros=True)
    is_cut_short = is_late()

    outcomes: list[Outcome] = []
    for valley in found.valleys:
        if valley.score > (0, _CLOSE):
            break
        point = valley.best.point
        if all(any(differ(side, point, spread_out(each.point, 1))[0] for side in players.sides) for each in outcomes):
            first, second = (_confirmed(side, point) for side in players.sides)
            if first and second:
                outcomes.append(players.outcome("nash", (first, second), parameters))
    if not outcomes:
        raise _no_point(found.grid, is_cut_short)
    best, *others = sorted(outcomes, key=lambda outcome: outcome.total, reverse=players.pair.maximize)
    notes = [f"{len(outcomes)} Nash points were found, and this has the best total"] if others else []
    return replace(best, notes=notes, others=others)


def _confirmed(side: Side, point: dict[str, Array]) -> Optimum | None:
    """Solve a side again, and return its optimum if that is where it stands, and no better."""
    replies = side.replies(point)
    if replies.best.status[0] != "optimal":
        return None
    losses = side.case_losses(replies)[0]
    here = side.payoffs(point).loss[0]
    is_same = ~differ(side, replies.by_case.values, take_rows(point, np.zeros(len(losses), dtype=int)))
    allowance = _REGRET * abs(losses.min()) + 1e-12
    is_best = is_same & (losses <= losses.min() + allowance) & (here <= losses.min() + allowance)
    return side.optimum(replies.by_case, int(np.where(is_best, losses, np.inf).argmin())) if is_best.any() else None


def _no_point(grid: Trials, is_cut_short: bool) -> Exception:
    """Return the error that says why no point was found."""
    opening = "no Nash point was found"
    if is_cut_short:
        return SolverError(f"{opening} before the time ran out; allow more seconds")
    if (grid.status == "optimal").any():
        return NoOptimumError(f"{opening}: wherever one side was at its best reply, the other's lay elsewhere")
    errors = {"no_optimum": NoOptimumError, "failed": SolverError, "infeasible": InfeasibleError}
    status = max(errors, key=lambda each: (grid.status == each).sum())
    messages = grid.message[grid.status == status]
    return errors[status](f"{opening}, since a side has no best reply. {messages[len(messages) // 2]}")
