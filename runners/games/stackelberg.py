"""The first model leads: it decides, knowing how the second will reply."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, distinct
from ...errors import InfeasibleError, InputError, NoOptimumError, SolverError
from ...formulations.layer.table import Named
from ...solver.checks.checked import OUT_OF_TIME
from ...solver.clock import is_late
from ..cases.forms import take_rows
from ..models.one_row import Optimum
from ..models.records import Answers
from .records import Outcome, Values
from .scan import FURTHEST, MOST_DECISIONS, Box, Trials
from .search import Found, Valley, search
from .sides import Players, Replies, Side, replies_of, rows_at, spread_out

_TIE = 1e-10
"""The follower is indifferent between replies whose objectives agree to this share."""
_DIFFERENT = 1e-3
"""Replies are two only if a decision differs by this share. Where cases meet smoothly, nearer ones always tie."""
_NUDGE = 1e-5
"""The share of its own objective that the follower gives to the leader's, to find the ties within a case."""
_SAME_LOSS = 1e-9
_STEPS = np.array([1e-4, 1e-6, 1e-8])
"""The optimum's surroundings are tried at these shares of each decision's size."""
_ACROSS_A_JUMP = np.array([1e-8, 1e-7, 1e-6])
"""The search may end this far from a jump of the reply."""
_FACTORS = np.array([1.5, 3, 10, 1e2, 1e4, 1e6])
"""Open ends are tried at these multiples of its distance."""
_TIES_TRIED = 12


@dataclass
class Leading:
    """Judges the leader's decisions by the follower's reply. A goal is one of the leader's cases.

    Ties between the follower's cases always go to the leader. Those within a case do if the follower `is_nudged`,
    which takes a second solve.
    """

    players: Players
    parameters: Values
    is_nudged: bool = False

    @np.errstate(all="ignore")
    def __call__(self, x: Array) -> Trials:
        leader, follower = self.players.sides
        point = spread_out(self.parameters, len(x)) | dict(zip(leader.decisions, x.T, strict=True))
        replies = follower.replies(point)
        best = follower.best_replies(replies)
        trials = self._with_reply(x, point, best.values, best)
        own_loss = follower.sign * best.values[follower.objective]
        for other, loss in self._alternatives(trials, replies, own_loss):
            is_tie = (loss <= own_loss + _TIE * np.abs(own_loss)) & differ(follower, other.values, best.values)
            if is_tie.any():
                rival = self._with_reply(x, point, other.values, replace(best, place=other.place))
                wins = is_tie & (rival.allowed_loss().min(axis=1) < trials.allowed_loss().min(axis=1))
                trials.put(wins, rival.take(wins))
        return trials

    def _with_reply(self, x: Array, point: Named, reply: Named, answers: Answers) -> Trials:
        leader, follower = self.players.sides
        point = point | {label: reply[label] for label in follower.decisions}
        is_answered = answers.status == "optimal"
        loss, excess = np.full((2, len(x), len(leader.own.cases)), np.inf)
        if is_answered.any():
            loss[is_answered], excess[is_answered] = leader.payoffs(take_rows(point, is_answered))
        excess[(excess == 0) & ~np.isfinite(loss)] = np.inf
        whole = [np.nan_to_num(point[follower.labels[name]]) for name in follower.own.integers]
        regime = distinct([answers.planned_place, *whole]).kind
        return Trials(x, loss, excess, regime, point, answers.status, answers.message, answers.place).copy()

    def _alternatives(self, trials: Trials, replies: Replies, own_loss: Array) -> list[tuple[Answers, Array]]:
        """List further replies at each point, with the follower's loss: each case's own, and the nudged ones."""
        follower = self.players.sides[1]
        losses = follower.case_losses(replies)
        count, case_count = losses.shape
        rows = np.arange(count)
        found = [(replies.by_case.take(rows * case_count + place), losses[:, place]) for place in range(case_count)]
        if self.is_nudged:
            model = self.players.obliging
            size = np.abs(np.where(np.isfinite(trials.loss), trials.loss, 0)).max(axis=1)
            weight = _NUDGE * np.where(own_loss != 0, np.abs(own_loss), 1) / np.where(size > 0, size, 1)
            nudged_rows = rows_at(model, trials.point | {list(model.declared.parameters)[-1]: weight})
            nudged_rows.applies[trials.status != "optimal"] = False
            by_case = replies_of(nudged_rows).by_case
            pair_count = len(model.declared.cases)
            for place in range(pair_count):
                other = by_case.take(rows * pair_count + place)
                other.place %= case_count
                point = trials.point | {label: other.shown()[label] for label in follower.decisions}
                loss = follower.payoffs(point).loss[:, place % case_count]
                found.append((other, np.where(other.status == "optimal", loss, np.inf)))
        return found


def differ(side: Side, first: Named, second: Named) -> Array:
    """Mark the points at which two replies of a side are really two."""
    one, other = (np.array([values[label] for label in side.decisions]) for values in (first, second))
    noise = 1e-9 * np.fmax(np.abs(one), np.abs(other)).max(axis=0) + 1e-12
    return np.asarray((np.abs(one - other) > _DIFFERENT * (np.abs(one) + np.abs(other)) + noise).any(axis=0))


def refuse_unscannable(side: Side, play: str) -> None:
    """Raise an error if a side has too many decisions for a scan."""
    if len(side.decisions) > MOST_DECISIONS:
        raise InputError(
            f"{play} scans the decisions of {side.name}, and can take {MOST_DECISIONS}, not {len(side.decisions)}"
        )


def play_stackelberg(players: Players, parameters: Values) -> Outcome:
    """Return the leader's best decisions with the follower's reply, or raise the error that says why there are none."""
    leader = players.sides[0]
    refuse_unscannable(leader, "stackelberg")
    if equation := leader.equation():
        raise InputError(
            f"the leader's decisions are scanned, and no scan meets the equation {equation} of {leader.name}; "
            "solve it for one decision, and make that an output"
        )
    box = players.box(leader.decisions, parameters)
    judge = Leading(players, parameters)
    found = search(judge, box)
    if not is_late() and _has_ties_within_a_case(judge, found):
        judge = replace(judge, is_nudged=True)
        found = search(judge, box)
    if not found.valleys or found.valleys[0].score[0] > 0:
        raise _no_decision(players, found.grid)

    valley = found.valleys[0]
    doubts = [OUT_OF_TIME] if is_late() else _doubts(judge, box, found)
    best = valley.best if doubts else _rounded(judge, box, valley)
    reply, notes = _reply(judge, box, best)
    lead = _lead(leader, found, best, valley.goal)
    if doubts:
        lead.status, lead.message = "feasible", doubts[0]
    outcome = players.outcome("stackelberg", (lead, reply), parameters)
    return replace(outcome, status=lead.status, notes=doubts + notes)


def _has_ties_within_a_case(judge: Leading, found: Found) -> bool:
    """Say whether a nudge gains the leader anything, at its best points or at a few others."""
    answered = np.flatnonzero(found.grid.status == "optimal")
    if not len(answered):
        return False
    others = answered[np.unique(np.linspace(0, len(answered) - 1, _TIES_TRIED).astype(int))]
    tried = Trials.join([found.grid.take(others), *(valley.best for valley in found.valleys[:_TIES_TRIED])])
    before = tried.allowed_loss().min(axis=1)
    after = replace(judge, is_nudged=True)(tried.x).allowed_loss().min(axis=1)
    return any(new + 1e3 * _SAME_LOSS * abs(new) < old for new, old in zip(after.tolist(), before, strict=True))


def _no_decision(players: Players, grid: Trials) -> Exception:
    """Return the error for a leader that has nothing to choose from."""
    leader, follower = players.sides
    if is_late():
        return SolverError("the time ran out; allow more seconds")
    if (grid.status == "optimal").any():
        return InfeasibleError(
            f"at no decision of {leader.name} that was tried does the reply of {follower.name} meet the bounds and "
            f"constraints of a case of {leader.name} that has a value"
        )
    for status, error in (("no_optimum", NoOptimumError), ("failed", SolverError), ("infeasible", InfeasibleError)):
        if (grid.status == status).any():
            messages = grid.message[grid.status == status]
            cause = messages[len(messages) // 2]
            return error(f"{follower.name} has no best reply to any decision that was tried: {cause}")
    return SolverError(f"{follower.name} has no best reply to any decision that was tried")


def _beside(box: Box, x: Array, shares: Array) -> Array:
    """Return points on either side of `x` along each continuous decision: [decision, side, share, decision]."""
    span = np.where(np.isfinite(box.upper - box.lower), box.upper - box.lower, 1)
    size = np.fmax(np.abs(x), 1e-3 * span) * ~box.whole
    return box.clipped(x + np.diag(size)[:, None, None] * np.array([-1, 1])[:, None, None] * shares[:, None])


@np.errstate(all="ignore")
def _doubts(judge: Leading, box: Box, found: Found) -> list[str]:
    """Raise an error if the best point is only on the way to better ones, and else list why it may not be the best."""
    leader, follower = judge.players.sides
    valley = found.valleys[0]
    x, loss = valley.elite.x[0], valley.score[1]
    noise = _SAME_LOSS * abs(loss)
    endless = f"{leader.own.objective} of {leader.name} improves without end"
    names = list(leader.own.decisions)
    _refuse_open_ends(judge, box, valley, endless)

    points = _beside(box, x, _STEPS)
    trials = judge(points.reshape(-1, len(x)))
    losses = trials.allowed_loss().min(axis=1).reshape(points.shape[:3])
    is_void = ((trials.status == "optimal") & np.isinf(trials.excess).any(axis=1)).reshape(losses.shape)
    statuses = trials.status.reshape(losses.shape)
    for decision, name in enumerate(names):
        place = f"as {name} nears {round(x[decision], 9):z.6g}"
        far, near, nearest = losses[decision].T
        is_pole = np.isfinite(far) & (near - nearest > 0.5 * (far - near)) & (far - near > 1e-6 * np.abs(far))
        if is_pole.any():
            raise NoOptimumError(f"{endless} {place}; bound {name}, or check the formula")
        gains = (np.isfinite(far) & (far > loss + noise))[::-1]  # on the way to each side
        if (gains & (statuses[decision, :, 1] == "no_optimum")).any():
            raise NoOptimumError(f"{endless} {place}, where {follower.name} has no best reply; bound {name}")
        if (
            gains & is_void[decision, :, 1] & (points[decision, :, 1, decision] == points[decision, :, 0, decision])
        ).any():
            raise NoOptimumError(f"{endless} {place}, where it has no value; bound {name}, or check the formula")

    # Far from the optimum's scale, a failure says only that floating point has run out.
    distance, own = np.abs(found.grid.x - box.anchor), np.abs(x - box.anchor)
    is_plausible = ((distance >= own / 30) & (distance <= 30 * np.where(own > 0, own, 1))).all(axis=1)
    tried = Trials.join([trials, found.grid.take(is_plausible)])
    failed = np.flatnonzero(np.isin(tried.status, ["failed", "feasible"]))
    if len(failed):
        where = ", ".join(f"{name} = {value:.6g}" for name, value in zip(names, tried.x[failed[0]], strict=True))
        return [
            f"a better decision may lie at {where}, where {follower.name} was not solved: {tried.message[failed[0]]}"
        ]
    if valley.is_open:
        return [f"the search for the decisions of {leader.name} did not settle, so this is only the best point so far"]
    return []


def _refuse_open_ends(judge: Leading, box: Box, valley: Valley, endless: str) -> None:
    """Raise an error if the loss has fallen on the way to an open end, and never rises again."""
    x, loss = valley.elite.x[0], valley.score[1]
    offset = x - box.anchor
    is_open = np.isinf(np.where(offset > 0, box.upper, box.lower)) & (offset != 0)
    directions = [*np.diag(is_open)[is_open], *([is_open] if is_open.sum() > 1 else [])]
    if not directions:
        return
    factors = np.append([0.5, 1e-3, 1e-9], _FACTORS)[:, None]
    rays = np.array([box.anchor + offset * np.where(moving, factors, 1) for moving in directions])
    trials = judge(box.clipped(rays.reshape(-1, len(x))))
    shape = rays.shape[:2]
    losses = trials.allowed_loss().min(axis=1).reshape(shape)
    # Where floating point runs out, there is neither a reply nor a value; a constraint is another matter.
    is_lost = np.isinf(trials.excess).all(axis=1) & (trials.status != "infeasible")
    noise = _SAME_LOSS * abs(loss)
    for moving, along, lost in zip(directions, losses, is_lost.reshape(shape), strict=True):
        behind, ahead = along[:3], along[3:]
        never_worse = ((ahead <= loss + noise) | lost[3:]).all()
        is_far = (np.abs(offset[moving]) >= 1e-3 * FURTHEST).any() or abs(loss) > 1e30
        still_falls = is_far or (ahead < loss - noise).any() or _creeps(behind[0], loss, ahead[0])
        if never_worse and still_falls and (behind > loss + noise).any():
            decision = int(moving.argmax())
            name = list(judge.players.sides[0].own.decisions)[decision]
            way = "rises" if offset[decision] > 0 else "falls"
            raise NoOptimumError(f"{endless} as {name} {way}; bound {name}, or check the formula")


def _creeps(halfway: float, here: float, beyond: float) -> bool:
    """Say whether a loss has only faded into its limit: a plateau, such as that of no trade, begins abruptly."""
    return bool(beyond <= here + _SAME_LOSS * abs(here) and 0 < halfway - here < 1e-6 * abs(here))


def _rounded(judge: Leading, box: Box, valley: Valley) -> Trials:
    """Return the best trial with fewer digits if that costs nothing: an optimum on a break at 0.3 is then 0.3."""
    x, loss = valley.elite.x[0], valley.score[1]
    short = np.array([float(f"{each:.4g}") for each in x])
    short = box.clipped(np.where(np.abs(short - x) <= 1e-6 * np.abs(x), short, x))
    if (short == x).all():
        return valley.best
    for is_nudged in dict.fromkeys([judge.is_nudged, True]):  # right on a jump within a case, the follower has a tie
        trial = replace(judge, is_nudged=is_nudged)(short[None])
        if trial.allowed_loss()[0, valley.goal] <= loss + 1e2 * _SAME_LOSS * abs(loss):
            return trial
    return valley.best


def _lead(leader: Side, found: Found, best: Trials, winner: int) -> Optimum:
    """Return the leader's optimum. Each of its cases shows the best decisions that lead into it."""
    by_goal = {valley.goal: valley.best for valley in reversed(found.valleys) if valley.score[0] == 0} | {winner: best}
    goals = range(len(leader.own.cases))
    by_case = leader.held(Trials.join([by_goal.get(goal, best) for goal in goals]).point)
    by_case.status[[goal not in by_goal for goal in goals]] = "infeasible"
    return leader.optimum(by_case, winner)


def _reply(judge: Leading, box: Box, best: Trials) -> tuple[Optimum, list[str]]:
    """Return the follower's optimum, and a note if it has another that is as good."""
    leader, follower = judge.players.sides
    winner = int(best.place[0])
    replies = follower.replies(best.point)
    by_case = replies.by_case.copy()
    if differ(follower, by_case.take(np.array([winner])).values, best.point)[0]:
        held = follower.held(take_rows(best.point, np.zeros(len(by_case), dtype=int)))
        by_case.put(np.array([winner]), held.take(np.array([winner])))
    optimum = follower.optimum(by_case, winner)

    # The other reply of a tie is that of another case, or the one that the least change of the leader's brings.
    across = _beside(box, best.x[0], _ACROSS_A_JUMP).reshape(-1, best.x.shape[1])
    beside = replace(judge, is_nudged=False)(np.vstack([best.x, across]))
    rivals = Answers.join([replies.by_case, follower.best_replies(follower.replies(beside.point))])
    value = getattr(optimum, follower.own.objective)
    is_tie = (rivals.status == "optimal") & (np.abs(rivals.values[follower.objective] - value) <= 1e-6 * abs(value))
    is_tie[: len(by_case)] &= np.abs(replies.by_case.values[follower.objective] - value) <= 10 * _TIE * abs(value)
    is_tie &= differ(follower, rivals.values, take_rows(best.point, np.zeros(len(rivals), dtype=int)))
    if not is_tie.any():
        return optimum, []
    rival = rivals.row(int(is_tie.argmax()))
    other = ", ".join(f"{name} = {rival.values[follower.labels[name]]:z.6g}" for name in follower.own.decisions)
    optimum.message = (
        f"a tie: {follower.name} does as well at {other}, and is taken to choose the reply that favours {leader.name}"
    )
    return optimum, [optimum.message]
