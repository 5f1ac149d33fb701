"""Where Ipopt starts in each case: by the formulation's guide if it has one, and else by exploring.

A point `x` is [case, variable], and each of a scan's `axes` is [candidate, case].
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Array, otherwise
from ...formulations.layer.table import Guide, Named
from ...solver.ipopt.local import solve_local
from ...solver.ipopt.solution import Status
from ...solver.starts.explore import explore
from ...solver.starts.scan import Starts, release, scan
from .forms import CompiledCases, take_rows


def find_starts(compiled: CompiledCases, wanted: Array, warm: Named | None) -> Starts:
    """Return starts for the cases that are marked as `wanted`. `warm` holds decisions to start near, or NaN."""
    batch = compiled.batch
    names = batch.problem.names
    lower, upper = (_by_name(names, side) for side in batch.box)
    guess = compiled.cases.guess(lower, upper)
    x = np.clip(compiled.point(guess, missing=np.nan), *batch.box)

    # With prices on the measures nothing is proved, so those are scanned too unless the caller knows where to start.
    guess_is_trusted = (batch.weights[:, 1:] == 0).all(axis=1)
    if warm is not None:
        warm_x = compiled.point(take_rows(warm, compiled.where))
        is_warm = np.isfinite(warm_x).all(axis=1)
        x[is_warm] = np.clip(warm_x, *batch.box)[is_warm]
        guess |= _by_name(names, x)
        guess_is_trusted |= is_warm

    guide = compiled.cases.guide(guess, lower, upper)
    if guide is None:
        return Starts.join(_explored_starts(compiled, x, wanted))

    x = np.clip(otherwise(x, 1.0), *batch.box)
    has_no_bounded_row = np.isinf(np.hstack(batch.band)).all(axis=1)
    has_no_added_variable = set(names).issubset(compiled.cases.decisions())
    guess_suffices = guide.single_valley & guess_is_trusted & has_no_bounded_row & has_no_added_variable
    direct = wanted & guess_suffices
    from_guess = Starts(x[direct], np.flatnonzero(direct))
    from_scans = _scanned_starts(compiled, guide, x, wanted & ~guess_suffices)
    return Starts.join([from_guess, *from_scans])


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


def _scanned_starts(compiled: CompiledCases, guide: Guide, x: Array, wanted: Array) -> Iterator[Starts]:
    """Scan the guide's axes: once freely, and once more with each of its pins."""
    positions = np.flatnonzero(wanted)
    if not len(positions):
        return
    names = compiled.batch.problem.names
    axes = [guide.axes.get(name, x[None, :, variable]) for variable, name in enumerate(names)]
    valleys = scan(compiled.batch.take(positions), x[positions], _axes_of(axes, positions))
    valleys = Starts(valleys.x, positions[valleys.owner])
    yield valleys
    yield from _starts_on_taut_rules(compiled, guide, valleys)
    for name, pin in guide.pins.items():
        pinned_cases = np.flatnonzero(wanted & ~np.isnan(pin))
        if len(pinned_cases):
            yield from _pinned_starts(compiled, x, axes, pinned_cases, names.index(name), pin)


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
