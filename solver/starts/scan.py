"""Starting points for a local solver: the valleys of a coarse scan."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ..compile.point import Point
from ..compile.problem import Batch

_VALLEYS = 3
_HALVINGS = 7
_BROKEN = 1e200
_OVERFLOWING = 1e173
"""An objective whose slopes may be no numbers any more."""
_AT_ONCE, _POINTS_AT_ONCE = 400, 150_000


def _columns(x: Array) -> list[Array]:
    """The values of each variable. One that is the same at all of an instance's points is given once."""
    columns = [np.ascontiguousarray(x[..., j]) for j in range(x.shape[-1])]
    return [each[:1] if each.ndim > 1 and (each == each[0]).all() else each for each in columns]


def _excess(row: Array, lower: Array, upper: Array, scale: Array) -> Array:
    """How far a row is broken. Below a positive bound it is the factor that counts, since 1e-9 is nearer than 1e-20."""
    plain = np.log1p(np.maximum(np.maximum(lower - row, row - upper), 0) / scale)
    if not (short := (row < lower) & (lower > 0)).any():
        return plain
    return np.where(short, np.where(row > 0, np.log(lower / row), 1e3 + plain), plain)


class Ranking:
    """Orders points by their objective, and after all feasible ones, by how far they break their rows."""

    def __init__(self, batch: Batch, guess: Array) -> None:
        self.batch = batch
        lower, upper = batch.band
        self.weighted = np.flatnonzero(batch.weights.any(axis=0))
        self.bounded = np.flatnonzero((np.isfinite(lower) | np.isfinite(upper)).any(axis=0))
        self.lower, self.upper = lower[:, self.bounded], upper[:, self.bounded]
        self.scale = Point(batch, guess).row_scale[:, self.bounded] if len(self.bounded) else self.lower

    def __call__(self, x: Array) -> Array:
        return np.broadcast_to(self._rank(_columns(x)), x.shape[:-1])

    def _rank(self, columns: list[Array]) -> Array:
        rows = self.batch.problem.rows.on_grid(columns, self.batch.constants)
        objective = sum((rows[r] * self.batch.weights[:, r] for r in self.weighted), np.zeros(()))
        rank = np.where((objective > -_OVERFLOWING) & (objective < np.inf), np.minimum(objective, _BROKEN), np.inf)
        if len(self.bounded):
            excess = sum(
                _excess(rows[r], lower, upper, scale)
                for r, lower, upper, scale in zip(self.bounded, self.lower.T, self.upper.T, self.scale.T, strict=True)
            )
            rank = np.where(excess <= 1e-9, rank, np.fmin(_BROKEN * (1 + excess), np.inf))
        return rank

    def along(self, x: Array, variable: int, candidates: Array) -> tuple[Array, Array]:
        """Move one variable of each point to the best of its candidates; also returns every candidate's rank."""
        columns = _columns(x)
        columns[variable] = candidates if candidates.ndim == x.ndim else candidates[:, None]
        ranks = np.broadcast_to(self._rank(columns), (len(candidates), *x.shape[:-1]))
        moved = x.copy(order="K")
        moved[..., variable] = np.take_along_axis(columns[variable], ranks.argmin(axis=0)[None], axis=0)[0]
        return moved, ranks

    def narrow(self, x: Array, variable: int, candidates: Array) -> Array:
        """Move one variable of each point to the best place between the candidates on either side of it."""
        low, high = (
            np.where(side(candidates[:, None], x[..., variable]), candidates[:, None], np.nan)
            for side in (np.less, np.greater)
        )
        ends = [np.fmin(np.fmax.reduce(low), x[..., variable]), np.fmax(np.fmin.reduce(high), x[..., variable])]
        for _ in range(_HALVINGS):
            here = x[..., variable]
            below, above = (
                np.where(end * here > 0, np.sign(end) * np.sqrt(end * here), (end + here) / 2) for end in ends
            )
            x, ranks = self.along(x, variable, np.array([here, below, above]))
            best = ranks.argmin(axis=0)
            ends = [np.choose(best, [below, ends[0], here]), np.choose(best, [above, here, ends[1]])]
        return x


def _valleys(ranks: Array, positions: Array) -> tuple[Array, Array]:
    """The lowest local minima along the first axis, as (place, instance). A repeated position counts once."""
    edge = np.full((1, ranks.shape[1]), np.inf)
    last_of_run = np.diff(positions, axis=0, append=edge) > 0
    right = np.vstack([ranks[1:], edge])
    left = np.vstack([edge, ranks[:-1]])
    for i in range(1, len(ranks)):
        left[i] = np.where(last_of_run[i - 1], left[i], left[i - 1])
    depth = np.where(last_of_run & (ranks < left) & (ranks <= right), ranks, np.inf)
    order = np.argsort(depth, axis=0, kind="stable")[:_VALLEYS]
    wanted = np.isfinite(np.take_along_axis(depth, order, axis=0))
    wanted[0] = True
    return order[wanted], np.nonzero(wanted)[1]


def _close_in(batch: Batch, x: Array) -> Array:
    """A few rounds of compass search, so that Ipopt starts near the bottom of the valley."""
    ranking, (lower, upper) = Ranking(batch, x), batch.box
    reach = np.full(x.shape, 0.4)
    for _ in range(7):
        typical = np.abs(batch.problem.scales(x, batch.constants)[:, 1:])
        for variable in range(x.shape[1]):
            here, step = x[:, variable], reach[:, variable] * typical[:, variable]
            moves = [here, here + step, here - step / (1 + reach[:, variable])]
            x, ranks = ranking.along(x, variable, np.clip(moves, lower[:, variable], upper[:, variable]))
            reach[:, variable] *= np.where(ranks.argmin(axis=0) == 0, 0.35, 1.0)
    return x


def _worthy(batch: Batch, x: Array, owner: Array) -> Array:
    """All starts but those that break a row and are still far worse than one of the same instance that breaks none."""
    point, feasible_best = Point(batch, x), np.full(owner.max() + 1, np.inf)
    feasible = (point.violation <= 0) & point.finite
    np.minimum.at(feasible_best, owner[feasible], point.objective[feasible])
    return feasible | ~(point.objective > feasible_best[owner] + point.size)


def _profile(ranking: Ranking, x: Array, grid: list[Array]) -> Array:
    """A point for each stop of the first variable, with the others set to their best, one after another."""
    profile = np.repeat(x[None], len(grid[0]), axis=0)
    profile[..., 0] = grid[0]
    others, broken = range(len(grid) - 1, 0, -1), []
    for variable in others:
        profile, ranks = ranking.along(profile, variable, grid[variable])
        broken.append(ranks.min(axis=0) >= _BROKEN)
    # A variable that was set while a row was broken only served that row. Once it holds, the variable is set again.
    if broken and len(again := np.flatnonzero((broken[0] & ~broken[-1]).any(axis=0))):
        within = Ranking(ranking.batch.take(again), x[again])
        for variable in others:
            profile[:, again] = within.along(profile[:, again], variable, grid[variable][:, again])[0]
    return profile


def scan(batch: Batch, guess: Array, axes: Sequence[Array]) -> tuple[Array, Array]:
    """Starts, and the instance that each belongs to.

    `axes[j]` holds candidates for variable j, one column for each instance. The first variable is swept, with
    the others set to their best at every stop; each valley of that profile gives a start. So does each further
    valley along another variable through the best point.
    """
    starts, owners = [], []
    at_once = max(_AT_ONCE, _POINTS_AT_ONCE // len(axes[0])) if len(axes) == 1 else _AT_ONCE
    for which in np.array_split(np.arange(len(batch)), -(-len(batch) // at_once)):
        part = batch.take(which)
        lower, upper = part.box
        grid = [np.sort(np.clip(axis[:, which], lower[:, j], upper[:, j]), axis=0) for j, axis in enumerate(axes)]
        x = np.clip(guess[which], lower, upper)
        ranking = Ranking(part, x)
        profile = _profile(ranking, x, grid)
        # A row with two bounds leaves a band so narrow that most stops would miss it.
        if len(banded := np.flatnonzero(np.isfinite(ranking.upper - ranking.lower).any(axis=1))):
            within = Ranking(part.take(banded), x[banded])
            for variable in range(1, len(grid)):
                profile[:, banded] = within.narrow(profile[:, banded], variable, grid[variable][:, banded])
        ranks = ranking(profile)
        place, owner = _valleys(ranks, grid[0])
        found, whose = [profile[place, owner]], [owner]
        best = profile[ranks.argmin(axis=0), np.arange(len(part))]
        for variable in range(1, len(grid)):
            place, owner = _valleys(ranking.along(best, variable, grid[variable])[1], grid[variable])
            others = best[owner[len(part) :]]
            others[:, variable] = grid[variable][place, owner][len(part) :]
            found.append(others)
            whose.append(owner[len(part) :])
        owner = np.concatenate(whose)
        owned = part.take(owner)
        near = _close_in(owned, np.vstack(found))
        worthy = _worthy(owned, near, owner)
        starts.append(near[worthy])
        owners.append(which[owner[worthy]])
    return np.vstack(starts), np.concatenate(owners)


def released(batch: Batch, x: Array, variable: int, axes: Sequence[Array]) -> tuple[Array, Array]:
    """Let go of a variable that kept the points outside their rows. Returns the points, and those now near the rows."""
    ranking, (lower, upper) = Ranking(batch, x), batch.box
    grid = [np.clip(axis, lower[:, j], upper[:, j]) for j, axis in enumerate(axes)]
    for j in [variable, *range(len(axes)), variable]:
        x = ranking.along(x, j, np.vstack([x[:, j], grid[j]]))[0]
        if j == variable:
            x = ranking.narrow(x[None], j, grid[j])[0]
    return x, ranking(x) < 1.5 * _BROKEN
