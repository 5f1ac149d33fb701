"""Prove instances infeasible without a solve. A row that is monotone in each variable has its extremes in corners."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ..compile.kernel import side_by_side
from ..compile.point import FEASIBLE
from ..compile.problem import Batch

_STOPS = {1: 17, 2: 9, 3: 6, 4: 5}
"""The grid's points along each variable, by the number of variables."""
_ROUNDS = 14


def _in_corners(batch: Batch, columns: Sequence[int]) -> Array:
    """Some rows at every corner of the box, which runs along the first axis."""
    width = batch.problem.width
    ends = np.array(batch.box)
    values = batch.problem.rows.on_grid(_as_grid([ends[..., j] for j in range(width)]), batch.constants)
    corners = side_by_side([values[column - width] for column in columns], (*[2] * width, len(batch)))
    return corners.reshape(2**width, len(batch), len(columns))


def _as_grid(stops: list[Array]) -> list[Array]:
    """Each variable's stops along an axis of its own."""
    return [np.expand_dims(each, [k for k in range(len(stops)) if k != j]) for j, each in enumerate(stops)]


def unreachable(batch: Batch, monotone: Sequence[int]) -> Array:
    """Instances with crossed bounds, or a constant or monotone row that misses its bounds at each corner of the box."""
    crossed = (batch.lower > batch.upper + 1e-12 * np.abs(batch.upper)).any(axis=1)
    if len(constant := batch.problem.constant_rows):
        values = batch.rows(np.clip(1.0, *batch.box))[:, constant]
        lower, upper = (side[:, constant] for side in batch.band)
        margin = FEASIBLE * np.abs(values)
        crossed |= ((values + margin < lower) | (values - margin > upper)).any(axis=1)
    bounded = [c for c in monotone if np.isfinite(batch.lower[:, c]).any() or np.isfinite(batch.upper[:, c]).any()]
    if not bounded or batch.problem.width > 6:
        return crossed
    values = _in_corners(batch, bounded)
    lower, upper = batch.lower[:, bounded], batch.upper[:, bounded]
    short = values.max(axis=0) < lower - FEASIBLE * np.abs(lower)
    over = values.min(axis=0) > upper + FEASIBLE * np.abs(upper)
    return crossed | (short | over).any(axis=1)


def _stops(lower: Array, upper: Array, count: int) -> Array:
    """From one end to the other: evenly, or by equal factors where they are far apart."""
    shares, near = np.linspace(0, 1, count)[:, None], np.where(lower > 0, lower, 1e-6 * upper)
    far_apart = (lower >= 0) & (upper > 400 * np.maximum(lower, 1))
    stops = np.where(far_apart, near * (upper / near) ** shares, lower + shares * (upper - lower))
    stops[0], stops[-1] = lower, upper
    return np.clip(stops, lower, upper)


def _any_corner(holds: Array, width: int) -> Array:
    """For each cell of a grid, whether something holds at one of its corners."""
    for axis in range(width):
        before = (slice(None),) * axis
        holds = holds[(*before, slice(1, None))] | holds[(*before, slice(-1))]
    return holds


@np.errstate(all="ignore")
def squeezed_out(batch: Batch, monotone: Sequence[int]) -> Array:
    """Instances whose monotone rows cannot hold together.

    A grid cuts the box into cells, and the box shrinks to those in which each row might hold, until none is left.
    """
    width, out = batch.problem.width, np.zeros(len(batch), dtype=bool)
    columns = np.unique(np.array(monotone, dtype=int))
    limited = (np.isfinite(batch.lower) | np.isfinite(batch.upper))[:, columns]
    which = np.flatnonzero((limited.sum(axis=1) > 1) & np.isfinite(batch.box[1] - batch.box[0]).all(axis=1))
    if width not in _STOPS or not len(which):
        return out
    columns, batch, count = columns[limited[which].any(axis=0)], batch.take(which), _STOPS[width]
    for _ in range(_ROUNDS):
        (lower, upper), every = batch.box, np.arange(len(batch))
        stops = [_stops(lower[:, j], upper[:, j], count) for j in range(width)]
        values = batch.problem.rows.on_grid(_as_grid(stops), batch.constants)
        rows = side_by_side([values[column - width] for column in columns], (*[count] * width, len(batch)))
        low, high = batch.lower[:, columns], batch.upper[:, columns]
        reaches, keeps = ~(rows < low - FEASIBLE * np.abs(low)), ~(rows > high + FEASIBLE * np.abs(high))
        cells = (_any_corner(reaches, width) & _any_corner(keeps, width)).all(axis=-1)
        out[which] = ~cells.reshape(-1, len(batch)).any(axis=0)
        going = ~out[which] & ~(reaches & keeps).all(axis=-1).reshape(-1, len(batch)).any(axis=0)
        shrunk = np.zeros(len(batch), dtype=bool)
        for j in range(width):
            used = cells.any(axis=tuple(k for k in range(width) if k != j))
            lower[:, j], upper[:, j] = (
                stops[j][used.argmax(0), every],
                stops[j][count - 1 - used[::-1].argmax(0), every],
            )
            shrunk |= ~(used[0] & used[-1])
        if not (going := going & shrunk).any():
            break
        which, batch = which[going], batch.take(going)
    return out
