"""Prove instances infeasible without a solve.

A row that is monotone in each variable has its extremes in the corners of a box. So if it misses a bound at all
corners, it misses it everywhere in the box. In the arrays' axes, "grid" stands for one axis for each variable.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ..compile.kernel import side_by_side
from ..compile.point import FEASIBLE
from ..compile.problem import Batch

_ROUNDING = 1e-12
"""Bounds that cross by no more than this share are equal."""
_MOST_VARIABLES_FOR_CORNERS = 6
"""The corners double with each variable."""
_STOP_COUNTS = {1: 17, 2: 9, 3: 6, 4: 5}
"""The grid's points along each variable, by the number of variables."""
_ROUNDS = 14
_FAR_APART = 400
"""Ends that differ by more than this factor are divided by equal factors."""
_NEAR_ZERO = 1e-6
"""The share of the upper end from which equal factors start, where the lower end is 0."""


def unreachable(batch: Batch, monotone: Sequence[int]) -> Array:
    """Mark the instances with crossed bounds, or a constant or `monotone` row that misses its bounds in all the box."""
    crossed = batch.lower > batch.upper + _ROUNDING * np.abs(batch.upper)
    infeasible = crossed.any(axis=1)
    if len(batch.problem.constant_rows):
        infeasible |= _breaks_constant_row(batch)
    bounded = [column for column in monotone if _has_bound(batch, column)]
    if bounded and batch.problem.width <= _MOST_VARIABLES_FOR_CORNERS:
        infeasible |= _misses_in_all_corners(batch, bounded)
    return infeasible


def _has_bound(batch: Batch, column: int) -> bool:
    has_lower = np.isfinite(batch.lower[:, column]).any()
    return bool(has_lower or np.isfinite(batch.upper[:, column]).any())


def _breaks_constant_row(batch: Batch) -> Array:
    """Mark the instances in which a row that depends on no variable lies outside its bounds."""
    constant = batch.problem.constant_rows
    any_point = np.clip(1.0, *batch.box)
    values = batch.rows(any_point)[:, constant]
    lower, upper = (side[:, constant] for side in batch.band)
    margin = FEASIBLE * np.abs(values)
    broken = (values + margin < lower) | (values - margin > upper)
    return broken.any(axis=1)


def _misses_in_all_corners(batch: Batch, columns: list[int]) -> Array:
    """Mark the instances in which a column is too low at every corner of the box, or too high at every one."""
    width = batch.problem.width
    ends = np.array(batch.box)  # [side, instance, variable]
    stops = [ends[..., variable] for variable in range(width)]
    values = _rows_on_grid(batch, stops, columns).reshape(2**width, len(batch), len(columns))
    too_low = _is_below(values.max(axis=0), batch.lower[:, columns])
    too_high = _is_above(values.min(axis=0), batch.upper[:, columns])
    return (too_low | too_high).any(axis=1)


def _is_below(values: Array, lower: Array) -> Array:
    return values < lower - FEASIBLE * np.abs(lower)


def _is_above(values: Array, upper: Array) -> Array:
    return values > upper + FEASIBLE * np.abs(upper)


def _other_axes(axis: int, width: int) -> tuple[int, ...]:
    return tuple(other for other in range(width) if other != axis)


def _rows_on_grid(batch: Batch, stops: list[Array], columns: list[int] | Array) -> Array:
    """Evaluate some rows at all combinations of the variables' `stops` [stop, instance]: [grid, instance, column]."""
    width = batch.problem.width
    grid = [np.expand_dims(stops[variable], _other_axes(variable, width)) for variable in range(width)]
    rows = batch.problem.rows.on_grid(grid, batch.constants)
    grid_shape = [len(along_variable) for along_variable in stops]
    return side_by_side([rows[column - width] for column in columns], (*grid_shape, len(batch)))


@np.errstate(all="ignore")
def squeezed_out(batch: Batch, monotone: Sequence[int]) -> Array:
    """Mark the instances whose `monotone` rows cannot hold together.

    A grid cuts the box into cells, and the box shrinks to those in which each row might hold, until none is left.
    """
    width = batch.problem.width
    infeasible = np.zeros(len(batch), dtype=bool)
    columns = np.unique(np.array(monotone, dtype=int))
    bounded = (np.isfinite(batch.lower) | np.isfinite(batch.upper))[:, columns]
    has_several_rows = bounded.sum(axis=1) > 1
    has_finite_box = np.isfinite(batch.box[1] - batch.box[0]).all(axis=1)
    instances = np.flatnonzero(has_several_rows & has_finite_box)
    if width not in _STOP_COUNTS or not len(instances):
        return infeasible

    columns = columns[bounded[instances].any(axis=0)]
    part = batch.take(instances)  # a copy, whose box may shrink
    for _ in range(_ROUNDS):
        lower, upper = part.box
        stops = [_stops(lower[:, variable], upper[:, variable], _STOP_COUNTS[width]) for variable in range(width)]
        rows = _rows_on_grid(part, stops, columns)
        high_enough = ~_is_below(rows, part.lower[:, columns])  # NaN proves nothing, so it passes
        low_enough = ~_is_above(rows, part.upper[:, columns])
        possible_cells = (_at_any_corner(high_enough, width) & _at_any_corner(low_enough, width)).all(axis=-1)
        feasible_points = (high_enough & low_enough).all(axis=-1)

        infeasible[instances] = ~_anywhere(possible_cells)
        shrunk = _shrink_box(part, stops, possible_cells)
        undecided = ~infeasible[instances] & ~_anywhere(feasible_points) & shrunk
        if not undecided.any():
            break
        instances = instances[undecided]
        part = part.take(undecided)
    return infeasible


def _stops(lower: Array, upper: Array, count: int) -> Array:
    """Divide a range evenly, or by equal factors where its ends are far apart: [stop, instance]."""
    shares = np.linspace(0, 1, count)[:, None]
    evenly = lower + shares * (upper - lower)
    first = np.where(lower > 0, lower, _NEAR_ZERO * upper)
    by_factors = first * (upper / first) ** shares
    far_apart = (lower >= 0) & (upper > _FAR_APART * np.maximum(lower, 1))
    stops = np.where(far_apart, by_factors, evenly)
    stops[0] = lower
    stops[-1] = upper
    return np.clip(stops, lower, upper)


def _at_any_corner(holds: Array, width: int) -> Array:
    """Tell for each cell of a grid whether something holds at one of its corners. Each axis of the grid loses one."""
    for axis in range(width):
        earlier_axes = (slice(None),) * axis
        at_upper_end = holds[(*earlier_axes, slice(1, None))]
        at_lower_end = holds[(*earlier_axes, slice(-1))]
        holds = at_upper_end | at_lower_end
    return holds


def _anywhere(holds: Array) -> Array:
    """Tell for each instance whether something holds anywhere on its grid: [grid, instance] → [instance]."""
    by_point = holds.reshape(-1, holds.shape[-1])
    return np.asarray(by_point.any(axis=0))


def _shrink_box(batch: Batch, stops: list[Array], cells: Array) -> Array:
    """Shrink each box in place around its marked `cells` [grid, instance], and tell where it got smaller."""
    width = batch.problem.width
    lower, upper = batch.box
    instances = np.arange(len(batch))
    shrunk = np.zeros(len(batch), dtype=bool)
    for variable in range(width):
        needed = np.asarray(cells.any(axis=_other_axes(variable, width)))  # [cell along this variable, instance]
        first_stop = needed.argmax(axis=0)
        last_stop = len(needed) - needed[::-1].argmax(axis=0)
        lower[:, variable] = stops[variable][first_stop, instances]
        upper[:, variable] = stops[variable][last_stop, instances]
        shrunk |= ~(needed[0] & needed[-1])
    return shrunk
