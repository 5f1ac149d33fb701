"""Compare the fixed rules with the true integrals, at each answer and at its rivals, and find rules that are right."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Record, distinct
from ..calculus.evaluation import Calculator, operations_within
from ..calculus.operations import Integral, Operation
from ..calculus.rules import Rule, Window, first_rule
from ..compile.problem import Batch, RuleShape
from ..starts.explore import anchors, whole_range
from ..starts.ranking import Ranking
from .truth import Values, truth_of

RIGHT = 1e-7
"""The share of the objective by which the rules may be off at an answer."""
_ROUGH = 1e-2
"""The same at a point that is only on the way, such as an escape's last."""
_LIMIT_IN_ROUNDINGS = 5e7
_SHARE_OF_LEAD = 0.3
"""At a rival they may also be off by this share of what the answer is ahead."""
_RIVAL_FACTORS = {False: (0.125, 0.5, 0.9, 1.15, 2, 8), True: (1.5,)}
"""Rivals lie at these multiples of each variable's distance from its anchor; fewer, if integrals are nested."""
_MOST_RIVAL_VARIABLES = 6
_PIECES = (1, 4, 16, 64, 256)
_MOST_PIECES_OF_A_STOCK = 64
_MOST_NESTED_PIECES = 16


@dataclass
class Rules(Record):
    """Each instance's rule for each operation: `pieces` [instance, operation], and a window's four numbers or NaN."""

    pieces: Array
    windows: Array

    @classmethod
    def first(cls, batch: Batch) -> "Rules":
        pieces = [first_rule(operation).pieces for operation in truth_of(batch).steering_operations]
        return cls(np.tile(np.array(pieces, int), (len(batch), 1)), np.full((len(batch), len(pieces), 4), np.nan))

    @property
    def has_window(self) -> Array:
        return ~np.isnan(self.windows[..., 0])

    def of_one(self, instance: int, operations: list[Operation]) -> dict[Operation, Rule]:
        """Return one instance's rules, with plain numbers."""
        own = zip(operations, self.pieces[instance].tolist(), self.windows[instance].tolist(), strict=True)
        return {each: Rule(pieces, None if np.isnan(ends[0]) else Window(*ends)) for each, pieces, ends in own}


def batches_under(batch: Batch, rules: Rules, branches: bool = True) -> Iterator[tuple[Array, Batch]]:
    """Yield the instances whose rules have the same shape, and their batch under those rules."""
    operations = truth_of(batch).steering_operations
    first, kind = distinct([np.zeros(len(batch)), *rules.pieces.T, *rules.has_window.T])
    for number, instance in enumerate(first.tolist()):
        positions = np.flatnonzero(kind == number)
        has_window = rules.has_window[instance]
        shapes = map(RuleShape, operations, rules.pieces[instance].tolist(), has_window.tolist())
        changed = tuple(each for each in shapes if each.has_window or each.pieces != first_rule(each.operation).pieces)
        windows = rules.windows[positions][:, has_window].reshape(len(positions), -1)
        yield positions, batch.take(positions).under(changed, windows, branches)


class Verdict(NamedTuple):
    """The true `values` at the answers, and the `rules` that are right there.

    `changed` marks the instances that need solving again. `culprit` is the place of an operation for which no rule
    would do, or −1.
    """

    values: Values
    rules: Rules
    changed: Array
    culprit: Array


class _Points:
    """Each instance's answer, and then all rivals, with the true values and with how far the rules may be off."""

    def __init__(self, batch: Batch, x: Array, is_optimum: Array, is_escape: Array) -> None:
        self.truth = truth_of(batch)
        self.turns_back = is_optimum & is_escape
        count = len(batch)
        rival_x, rival_owner = _rivals(batch, x, is_optimum, self.truth.is_nested)
        self.owner = np.append(np.arange(count), rival_owner)
        self.x = np.vstack([x, rival_x])
        self.batch = batch.take(self.owner)
        self.at_answers = self.truth.at(batch, x)
        at_rivals = self.truth.at(batch.take(rival_owner), rival_x, Calculator(rival_owner, quick=True))
        value, rounding, doubt = np.hstack([self.at_answers.objective, at_rivals.objective])
        limits, limit_rounding, limit_doubt = np.concatenate([self.at_answers.limits, at_rivals.limits], axis=2)
        self.true = np.vstack([value, limits])

        is_first = np.arange(len(value)) < count
        is_answer = is_first & is_optimum[self.owner]
        is_allowed = is_first | (Ranking(self.batch, self.x).excess(self.x) <= 0)
        best = np.where(is_optimum, value[:count], np.inf)
        np.fmin.at(best, self.owner, np.where(is_allowed & ~is_optimum[self.owner], value, np.inf))
        lead = value - best[self.owner]
        share = np.where(is_optimum[self.owner], RIGHT, _ROUGH)
        for_value = share * np.abs(value) + _SHARE_OF_LEAD * np.abs(lead) + 10 * (doubt + rounding)
        for_limits = _LIMIT_IN_ROUNDINGS * limit_rounding * np.where(is_answer, 1, _ROUGH / RIGHT) + 10 * limit_doubt
        self.allowed = np.vstack([np.where(is_allowed, for_value, np.inf), for_limits])
        self.must_hold = is_answer | (is_first & is_escape[self.owner]) | (is_allowed & (lead < 0))

    def off(self, instances: Array, rules: dict[Operation, Rule], share: float = 1.0) -> tuple[Array, Array]:
        """Mark those of some instances whose rules are off at any point, and those where that is one that must hold."""
        points = np.flatnonzero(np.isin(self.owner, instances))
        owner = self.owner[points]
        fixed = self.truth.at(self.batch.take(points), self.x[points], Calculator(owner, rules, quick=True))
        true = self.true[:, points]
        error = np.abs(np.vstack([fixed.objective.value, fixed.limits.value]) - true)
        is_off = (~(error <= share * self.allowed[:, points]) & np.isfinite(true + self.allowed[:, points])).any(axis=0)
        return np.isin(instances, owner[is_off]), np.isin(instances, owner[is_off & self.must_hold[points]])

    def windows(self, instances: Array, operation: Operation) -> Array:
        """Return for all instances a window around where an integrand matters at the points of these, or NaN."""
        points = np.flatnonzero(np.isin(self.owner, instances))
        calculator = Calculator(self.owner[points], keep_marks=True)
        self.truth.at(self.batch.take(points), self.x[points], calculator)
        owner, marks = (np.concatenate(each, axis=-1) for each in zip(*calculator.marks[operation], strict=True))
        windows = np.full((self.owner.max() + 1, 4), np.nan)
        for instance in instances.tolist():
            own = marks[:, (owner == instance) & np.isfinite(marks).all(axis=0)]
            if own.size:
                low, high = own[0].min(), own[-1].max()
                width = max(np.median(own[3] - own[1]), 1e-9 * (high - low))
                windows[instance] = (low - (high - low) / 2, high + (high - low) / 2, np.median(own[2]), width)
        return windows


def _rivals(batch: Batch, x: Array, is_optimum: Array, is_nested: bool) -> tuple[Array, Array]:
    """Return points along each variable, and their owners. Without an optimum, they also span the whole range."""
    lower, upper = batch.box
    anchor = anchors(lower, upper)
    points = [x[:0]]
    owners = [np.arange(0)]
    for variable in range(min(x.shape[1], _MOST_RIVAL_VARIABLES)):
        here, low, high = x[:, variable], lower[:, variable], upper[:, variable]
        near = anchor[:, variable] + np.array(_RIVAL_FACTORS[is_nested])[:, None] * (here - anchor[:, variable])
        stops = np.vstack([near, np.where(is_optimum, here, whole_range(low, high)[1::2])]).clip(low, high)
        stops = np.sort(np.where(batch.steps[:, variable] > 0, stops.round(), stops), axis=0)
        stop, owner = np.nonzero((stops != here) & (np.diff(stops, axis=0, prepend=np.nan) != 0))
        moved = x[owner]
        moved[:, variable] = stops[stop, owner]
        points.append(moved)
        owners.append(owner)
    return np.vstack(points), np.concatenate(owners)


@np.errstate(all="ignore")
def check_rules(batch: Batch, rules: Rules, x: Array, is_optimum: Array, is_escape: Array) -> Verdict:
    """Check the rules of instances that have the same shapes, at the points `x` and around them.

    An escape that also counts as an optimum is one on whose way the true objective turns back.
    """
    points = _Points(batch, x, is_optimum, is_escape)
    operations = points.truth.steering_operations
    everyone = np.arange(len(batch))
    present = {each: _rule_at(rules, place, int(rules.pieces[0, place])) for place, each in enumerate(operations)}
    suspects = everyone[points.off(everyone, present)[0] | points.turns_back]
    better = rules.copy()
    culprit = np.full(len(batch), -1)
    for place, operation in enumerate(operations if len(suspects) else ()):
        culprit[_refine(points, better, place, suspects, present[operation])] = place
    for place, operation in enumerate(operations):
        inner = [operations.index(each) for each in operations_within(operation)]
        if inner:
            too_long = better.pieces[:, place] * better.pieces[:, inner].max(axis=1) > _MOST_NESTED_PIECES
            culprit[too_long & (better.pieces != rules.pieces).any(axis=1)] = place
    same_windows = np.isclose(better.windows, rules.windows, rtol=0, atol=0, equal_nan=True).all(axis=(1, 2))
    changed = (culprit < 0) & ~(same_windows & (better.pieces == rules.pieces).all(axis=1))
    return Verdict(points.at_answers, better, changed, culprit)


def _rule_at(rules: Rules, place: int, pieces: int) -> Rule:
    return Rule(pieces, Window(*rules.windows[:, place].T) if rules.has_window[:, place].any() else None)


def _refine(points: _Points, rules: Rules, place: int, suspects: Array, present: Rule) -> Array:
    """Give the suspects the shortest rule for one operation that is right, or else right where that must hold.

    Return those for which there is none.
    """
    operations = points.truth.steering_operations
    operation = operations[place]
    share = 1 / len(operations)
    is_off, is_badly_off = points.off(suspects, {operation: present}, share)
    # A plain rule may happen to hit a peak from one point. An escape needs one that sees it from any distance.
    needs_window = points.turns_back & isinstance(operation, Integral) & (present.window is None)
    waiting = suspects[is_off | needs_window[suspects]]
    hopeless = set(suspects[is_badly_off].tolist())
    if not len(waiting):
        return waiting
    for pieces, windows in _candidates(points, operation, waiting, present):
        if not len(waiting):
            break
        rule = Rule(pieces, None if windows is None else Window(*windows.T))
        is_off, is_badly_off = points.off(waiting, {operation: rule}, share)
        if windows is None:
            is_off |= needs_window[waiting]
        taken = waiting[~is_off | (~is_badly_off & np.isin(waiting, list(hopeless)))]
        rules.pieces[taken, place] = pieces
        rules.windows[taken, place] = np.nan if windows is None else windows[taken]
        hopeless -= set(taken.tolist())
        waiting = waiting[is_off]
    return np.array(sorted(hopeless), dtype=int)


def _candidates(
    points: _Points, operation: Operation, instances: Array, present: Rule
) -> Iterator[tuple[int, Array | None]]:
    """Yield rules from the shortest on, as their pieces and each instance's window."""
    is_integral = isinstance(operation, Integral)
    most = _MOST_NESTED_PIECES if points.truth.is_nested else _PIECES[-1] if is_integral else _MOST_PIECES_OF_A_STOCK
    is_infinite = isinstance(operation, Integral) and operation.is_infinite
    windows = points.windows(instances, operation) if is_integral else None
    for pieces in (each for each in _PIECES if each <= most):
        if pieces > present.pieces and present.window is None and not is_infinite:
            yield pieces, None
        if is_integral and pieces > 1 and (pieces >= present.pieces or present.window is None):
            yield pieces, windows
