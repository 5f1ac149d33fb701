"""Close in on each valley of a scan, without slopes, since a loss may have kinks and jumps.

Each round tries a cloud of points around each valley's best, all in one batch. The next cloud takes the shape of the
best few. So it shrinks, and in several decisions it stretches along a kink or an edge.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...solver.clock import is_late
from .scan import Box, Judge, Start, Trials, scan

_CLOUD = {1: 64, 2: 160, 3: 300, 4: 500}
"""How many points a cloud has, by the number of decisions."""
_SMALLER_CLOUD = {1: 20, 2: 80, 3: 200, 4: 400}
_ELITE = {1: 3, 2: 10, 3: 16, 4: 24}
"""How many of the best give the next its shape."""
_WIDER = 4.0
"""Every fourth point lies so many times further out, which lets a cloud travel."""
_GROWTH = 2.0
_MEMORY = 0.05
"""The share of its last size that a cloud keeps in every direction."""
_EXACT = 1e-13
"""A valley is done once its best losses, or its points, agree to this share."""
_NOISE = 1e-7
"""Or to this share, if `_PATIENCE` rounds have gained nothing. Where cases meet smoothly, a reply has eight digits."""
_PATIENCE = 2
_IDLE_PER_DECISION = 8
"""After so many, it is done anyway: a loss that is 0 but for rounding has no share."""
_ZERO = 1e-10
_HOPELESS = 100
"""A valley is left if it trails by so many times the spread of its best losses."""
_TOWARDS_A_WALL = np.linspace(0, 1, 8)[1:-1, None]
_ROUNDS_PER_DECISION = 30
_MOST_WHOLE_STEPS = 30


class Valley:
    """The search from one start: its `elite` trials, best first, and the half-axes of its cloud."""

    def __init__(self, start: Start, box: Box) -> None:
        self.goal = start.goal
        self.elite = start.trial
        self.reach = start.reach
        self.is_open = True
        self._box = box
        is_held = (start.reach == 0) | (box.whole & (start.reach <= 1))
        self._unit = np.where(is_held, 0.0, start.reach)
        self._axes = np.eye(len(is_held))  # [axis, decision], in units
        self._idle_rounds = 0
        self._walls = start.walls

    @property
    def best(self) -> Trials:
        return self.elite.take(np.arange(1))

    @property
    def score(self) -> tuple[float, float]:
        """The best trial's excess and loss."""
        return self.elite.excess[0, self.goal], self.elite.loss[0, self.goal]

    def cloud(self, pattern: Array) -> Array:
        """Return new points, from a `pattern` around 0."""
        x = self.elite.x[0] + pattern @ self._axes * self._unit
        x = np.unique(self._box.clipped(self._within_walls(x) if x.shape[1] == 1 else x), axis=0)
        return x[~(x[:, None] == self.elite.x).all(axis=2).any(axis=1)]

    def _within_walls(self, x: Array) -> Array:
        """Put a few points in place of those towards a near point without a reply, since such points are slow."""
        best = self.elite.x[0, 0]
        for way in (-1, 1):
            distances = way * (self._walls - best)
            wall = distances[distances > 0].min(initial=np.inf)
            ahead = way * (x[:, 0] - best)
            if wall <= ahead.max():
                x = np.vstack([x[ahead <= 0], best + way * wall * _TOWARDS_A_WALL])
        return x

    def covers(self, other: "Valley") -> bool:
        """Say whether another valley's best lies well inside this one's cloud."""
        offset = other.elite.x[0] - self.elite.x[0]
        if other.goal != self.goal or offset[self._unit == 0].any():
            return False
        along = self._axes @ self._in_units(offset) / np.fmax((self._axes**2).sum(axis=1), 1e-300)
        return bool(np.linalg.norm(along) < 0.5)

    def _in_units(self, offsets: Array) -> Array:
        return offsets / np.where(self._unit > 0, self._unit, 1)

    @np.errstate(all="ignore")
    def learn(self, trials: Trials, target: float, zeros: bool) -> None:
        """Take in a round's trials, and close if nothing more can be gained, or if the `target` is out of reach."""
        x_before, score_before = self.elite.x[0], self.score
        self._walls = np.append(self._walls, trials.walls)
        pool = Trials.join([self.elite, trials])
        order = pool.order(self.goal)[: _ELITE[len(x_before)]]
        self.elite = pool.take(order)
        offsets = self._in_units(np.vstack([self.elite.x, x_before]) - self.elite.x[0])
        shape = np.vstack([_GROWTH * offsets / np.sqrt(len(offsets) - 1), _MEMORY * self._axes])
        _, lengths, directions = np.linalg.svd(shape, full_matrices=False)
        self._axes = lengths[:, None] * directions

        excess, loss = self.score
        size = 1.0 if zeros else abs(loss)
        has_gained = self.score < (score_before[0], score_before[1] - _NOISE / 10 * size)
        self._idle_rounds = 0 if has_gained else self._idle_rounds + 1
        if excess > 0:
            is_done = excess > _HOPELESS * np.ptp(self.elite.excess[:, self.goal])
        else:
            spread = self.elite.allowed_loss()[-1, self.goal] - loss
            is_done = spread <= size * (_NOISE if self._idle_rounds >= _PATIENCE else _EXACT)
            is_done |= loss - target > _HOPELESS * spread
            is_done |= zeros and loss <= _ZERO
            is_done |= self._idle_rounds >= _IDLE_PER_DECISION * len(x_before)
        widths = np.abs(self._axes).max(axis=0) * self._unit
        is_point = (widths <= _EXACT * np.fmax(np.abs(self.elite.x[0]), 1e-3 * self._unit)).all()
        self.is_open = not (is_done or is_point or not len(trials))


class Found(NamedTuple):
    """The trials of the `grid`, and the `valleys` from the best to the worst."""

    grid: Trials
    valleys: list[Valley]


def search(judge: Judge, box: Box, zeros: bool = False) -> Found:
    """Find each goal's least loss. With `zeros`, find all the places at which a loss of about 1 or less falls to 0."""
    grid, starts = scan(judge, box)
    valleys = [Valley(start, box) for start in starts]
    _close_in(judge, box, valleys, zeros)
    tried = {(valley.goal, *valley.elite.x[0, box.whole]) for valley in valleys}
    for _ in range(_MOST_WHOLE_STEPS if box.whole.any() else 0):
        beside = _whole_neighbours(judge, box, valleys, tried)
        if not beside:
            break
        valleys += beside
        _close_in(judge, box, valleys, zeros)
    return Found(grid, sorted(valleys, key=lambda valley: valley.score))


def _close_in(judge: Judge, box: Box, valleys: list[Valley], zeros: bool) -> None:
    count = len(box.lower)
    for round_number in range(_ROUNDS_PER_DECISION * count):
        searched = [valley for valley in valleys if valley.is_open]
        if not searched or is_late():
            return
        pattern = _pattern(box, round_number)
        clouds = [valley.cloud(pattern) for valley in searched]
        x = np.vstack(clouds)
        trials = judge(x) if len(x) else searched[0].elite
        ends = np.cumsum([0, *map(len, clouds)])
        for valley, first, last in zip(searched, ends, ends[1:], strict=False):
            rivals = [other.score[1] for other in valleys if other.goal == valley.goal and other.score[0] == 0]
            target = 0.0 if zeros else min(rivals, default=np.inf)
            valley.learn(trials.take(np.arange(first, last)), target, zeros)
        ranked = sorted(valleys, key=lambda valley: valley.score)
        for place, valley in enumerate(ranked):
            valley.is_open = valley.is_open and not any(map(valley.covers, ranked[:place]))


def _pattern(box: Box, round_number: int) -> Array:
    """Return evenly spread points in the cube around 0, other ones in each round: a Kronecker sequence."""
    count = len(box.lower)
    size = (_SMALLER_CLOUD if box.costly else _CLOUD)[count]
    numbers = np.arange(size)[:, None] + round_number * size + 1
    pattern = 2 * (numbers * np.sqrt([5, 2, 3, 7][:count]) / 2 % 1) - 1
    pattern[: size // 4] *= _WIDER
    return pattern


def _whole_neighbours(judge: Judge, box: Box, valleys: list[Valley], tried: set[tuple[float, ...]]) -> list[Valley]:
    """Return new valleys, one whole step from each goal's best."""
    starts = []
    for goal in {valley.goal for valley in valleys}:
        best = min((valley for valley in valleys if valley.goal == goal), key=lambda valley: valley.score)
        steps = np.eye(len(box.whole))[box.whole]
        for x in box.clipped(best.elite.x[0] + np.vstack([steps, -steps])):
            if (key := (goal, *x[box.whole])) not in tried:
                tried.add(key)
                starts.append((goal, x, np.where(box.whole, 0, best.reach)))
    if not starts:
        return []
    trials = judge(np.array([x for _, x, _ in starts]))
    return [
        Valley(Start(goal, trials.take(np.array([place])), reach, trials.walls), box)
        for place, (goal, _, reach) in enumerate(starts)
    ]
