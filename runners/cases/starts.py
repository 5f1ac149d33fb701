"""Where Ipopt starts in each case: by the formulation's guide if it has one, and else by exploring.

A point `x` is [case, variable], and each of a scan's `axes` is [candidate, case].
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Array, best_of, otherwise
from ...formulations.layer.table import Guide, Named
from ...solver.checks.findings import smooth_variables
from ...solver.checks.valleys import valleys_near
from ...solver.compile.problem import Batch
from ...solver.ipopt.local import solve_local
from ...solver.ipopt.solution import Status
from ...solver.starts.explore import explore, step_inside
from ...solver.starts.ranking import Ranking
from ...solver.starts.scan import Starts, release, scan
from .forms import CompiledCases, take_rows

_MOST_FINE_LINES = 8
"""A model with more decisions than this is only explored."""
_JUST_BELOW = 1 - 1e-6


def find_starts(compiled: CompiledCases, wanted: Array, warm: Named | None, finely: bool = False) -> Starts:
    """Return starts for the cases that are marked as `wanted`.

    `warm` holds decisions to start near, or NaN. They take the place of a scan only where a case has a single valley.
    A case without a guide that is searched `finely` also starts in each valley of fine lines through its best start.
    """
    batch = compiled.batch
    names = batch.problem.names
    lower, upper = (_by_name(names, side) for side in batch.box)
    guess = compiled.cases.guess(lower, upper)
    x = np.clip(compiled.point(guess, missing=np.nan), *batch.box)
    guide = compiled.cases.guide(guess, lower, upper)
    if guide is None:
        explored = Starts.join(_explored_starts(compiled, x, wanted))
        return Starts.join([explored, *_fine_starts(compiled, explored)]) if finely else explored

    x = np.clip(otherwise(x, 1.0), *batch.box)
    warm_x = x * np.nan if warm is None else np.clip(compiled.point(take_rows(warm, compiled.where)), *batch.box)
    is_warm = np.isfinite(warm_x).all(axis=1)
    # The guess knows nothing of prices on the measures, so those are scanned too unless the caller knows a start.
    has_trusted_start = is_warm | _has_no_prices(batch)
    one_start_suffices = guide.single_valley & has_trusted_start & _is_in_plain_box(compiled)
    direct = wanted & one_start_suffices
    single_starts = Starts(np.where(is_warm[:, None], warm_x, x)[direct], np.flatnonzero(direct))
    return Starts.join([single_starts, *_scanned_starts(compiled, guide, x, wanted & ~one_start_suffices)])


def _has_no_prices(batch: Batch) -> Array:
    return np.asarray((batch.weights[:, 1:] == 0).all(axis=1))


def _is_in_plain_box(compiled: CompiledCases) -> Array:
    """Mark the cases that have only their own decisions, and no constraint but the bounds on those."""
    has_no_bounded_row = np.isinf(np.hstack(compiled.batch.band)).all(axis=1)
    return has_no_bounded_row & set(compiled.batch.problem.names).issubset(compiled.cases.decisions())


def _by_name(names: list[str], x: Array) -> Named:
    return dict(zip(names, x.T, strict=True))


def _explored_starts(compiled: CompiledCases, x: Array, wanted: Array) -> Iterator[Starts]:
    """Explore from the first guess `x`, and from each further guess that says anything of a case."""
    yield Starts(x[:0], np.arange(0))  # so that there is something to join if no case is wanted
    guesses = [(x, wanted)]
    for guess in compiled.cases.other_guesses():
        other_x = compiled.point(guess, missing=np.nan)
        guesses.append((other_x, wanted & np.isfinite(other_x).any(axis=1)))
    for guessed_x, to_explore in guesses:
        positions = np.flatnonzero(to_explore)
        if len(positions):
            starts = explore(compiled.batch.take(positions), guessed_x[positions])
            yield Starts(starts.x, positions[starts.owner])


def _fine_starts(compiled: CompiledCases, starts: Starts) -> Iterator[Starts]:
    """Yield the valleys on fine lines through each case's best start, where the case's own objective counts."""
    batch = compiled.batch
    variables = smooth_variables(batch)
    counted = np.flatnonzero(batch.weights[starts.owner, 0] > 0)
    if not (len(counted) and 0 < len(variables) <= _MOST_FINE_LINES):
        return
    x, owner = starts.x[counted], starts.owner[counted]
    best = best_of(owner, Ranking(batch.take(owner), x)(x))
    valleys = valleys_near(batch.take(owner[best]), x[best], variables)
    owner = owner[best][valleys.owner]
    if len(owner):
        yield Starts(step_inside(batch.take(owner), valleys.x), owner)


def _scanned_starts(compiled: CompiledCases, guide: Guide, x: Array, wanted: Array) -> Iterator[Starts]:
    """Scan the guide's axes: once freely, and once more with each of its pins."""
    positions = np.flatnonzero(wanted)
    if not len(positions):
        return
    names = compiled.batch.problem.names
    named_axes = guide.axes()
    axes = [named_axes.get(name, x[None, :, variable]) for variable, name in enumerate(names)]
    is_plain = _is_in_plain_box(compiled) & guide.tame
    valleys = scan(compiled.batch.take(positions), x[positions], _axes_of(axes, positions), on_grid=is_plain[positions])
    valleys = Starts(valleys.x, positions[valleys.owner])
    for name in guide.dead_ends.keys() & names:
        ends = np.where(is_plain & _has_no_prices(compiled.batch), guide.dead_ends[name], np.nan)
        valleys = _without_dead_ends(compiled.batch, valleys, names.index(name), ends)
    yield valleys
    yield from _starts_on_taut_rules(compiled, guide, valleys)
    for name, pin in guide.pins.items():
        pinned_cases = np.flatnonzero(wanted & ~np.isnan(pin))
        if len(pinned_cases):
            yield from _pinned_starts(compiled, x, axes, pinned_cases, names.index(name), pin)


def _without_dead_ends(batch: Batch, valleys: Starts, variable: int, ends: Array) -> Starts:
    """Leave out the valleys that a dead end holds, where another valley of their case makes a profit.

    Such a valley only makes a loss, so it cannot win. It lies far out, where the integrals cost the most.
    """
    x, owner = valleys
    at_end = x[:, variable] >= ends[owner]
    if not at_end.any():
        return valleys
    others = np.flatnonzero(~at_end)
    profitable = owner[others][batch.take(owner[others]).objective(x[others]) < 0]
    suspects = np.flatnonzero(at_end & np.isin(owner, profitable))
    points = np.array([x[suspects], x[suspects]])
    points[1, :, variable] *= _JUST_BELOW
    loss, loss_below = batch.take(owner[suspects]).objective(points)
    dead = suspects[(loss >= 0) & (loss < loss_below)]
    return Starts(np.delete(x, dead, axis=0), np.delete(owner, dead))


def _axes_of(axes: list[Array], positions: Array) -> list[Array]:
    return [axis[:, positions] for axis in axes]


def _starts_on_taut_rules(compiled: CompiledCases, guide: Guide, valleys: Starts) -> Iterator[Starts]:
    """Yield the best points near the valleys at which one of the guide's taut rules is at its lower bound."""
    for name, marked_cases in guide.taut.items():
        marked = marked_cases[valleys.owner]
        if not marked.any():
            continue
        column = compiled.batch.problem.column(name)
        if column is None:
            continue
        owner = valleys.owner[marked]
        taut = compiled.batch.take(owner)
        taut.upper[:, column] = taut.lower[:, column]
        solution = solve_local(taut, valleys.x[marked], compiled.monotone)
        solved = solution.status == Status.SOLVED
        yield Starts(solution.x[solved], owner[solved])


def _pinned_starts(
    compiled: CompiledCases, x: Array, axes: list[Array], positions: Array, variable: int, pin: Array
) -> Iterator[Starts]:
    """Scan and solve the cases at some `positions` with one variable held at its `pin` [case]."""
    pinned = compiled.batch.take(positions)
    value = np.clip(pin[positions], pinned.lower[:, variable], pinned.upper[:, variable])
    pinned.lower[:, variable] = value
    pinned.upper[:, variable] = value
    pinned_axes = _axes_of(axes, positions)
    pinned_axes[variable] = axes[variable][:1, positions]  # the scan clips any candidate to the pin
    valleys = scan(pinned, x[positions], pinned_axes)

    # Solved while it is held, or Ipopt could slide back to the first scan's valley on its way.
    solution = solve_local(pinned.take(valleys.owner), valleys.x, compiled.monotone)
    owner = positions[valleys.owner]
    infeasible = solution.status == Status.INFEASIBLE
    yield Starts(solution.x[~infeasible], owner[~infeasible])

    if infeasible.any():
        owner = owner[infeasible]
        unpinned = compiled.batch.take(owner)
        released, near_rows = release(unpinned, solution.x[infeasible], variable, _axes_of(axes, owner))
        yield Starts(released[near_rows], owner[near_rows])
