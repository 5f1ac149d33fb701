"""Where Ipopt starts in each case: by the formulation's guide if it has one, and else by exploring."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Array, otherwise
from ...formulations.layer.table import Guide, Named
from ...solver.ipopt.local import Status, solve_local
from ...solver.starts.explore import explore
from ...solver.starts.scan import released, scan
from .forms import Group, taken


def _on_rules(group: Group, guide: Guide, starts: Array, owner: Array) -> Iterator[tuple[Array, Array]]:
    for name, wanted in guide.taut.items():
        if (which := wanted[owner]).any() and (column := group.batch.problem.column(name)) is not None:
            part = group.batch.take(owner[which])
            part.upper[:, column] = part.lower[:, column]
            held = solve_local(part, starts[which], group.monotone)
            solved = held.status == Status.SOLVED
            yield held.x[solved], owner[which][solved]


def _guided(group: Group, guide: Guide, x: Array, direct: Array, scanned: Array) -> Iterator[tuple[Array, Array]]:
    batch, names = group.batch, group.batch.problem.names
    yield x[direct], np.flatnonzero(direct)
    if not len(rest := np.flatnonzero(scanned)):
        return
    axes = [guide.axes.get(name, x[None, :, j]) for j, name in enumerate(names)]
    found, owner = scan(batch.take(rest), x[rest], [axis[:, rest] for axis in axes])
    yield found, rest[owner]
    yield from _on_rules(group, guide, found, rest[owner])
    for name, held in guide.pins.items():
        if len(rest := np.flatnonzero(scanned & ~np.isnan(held))):
            part, j = batch.take(rest), names.index(name)
            part.lower[:, j] = part.upper[:, j] = np.clip(held[rest], part.lower[:, j], part.upper[:, j])
            found, owner = scan(part, x[rest], [axis[: 1 if k == j else None, rest] for k, axis in enumerate(axes)])
            # Solved while it is held, or Ipopt could slide back to the first scan's valley on its way.
            pinned, owner = solve_local(part.take(owner), found, group.monotone), rest[owner]
            outside = pinned.status == Status.INFEASIBLE
            yield pinned.x[~outside], owner[~outside]
            if len(owner := owner[outside]):
                found, near = released(batch.take(owner), pinned.x[outside], j, [axis[:, owner] for axis in axes])
                yield found[near], owner[near]


def _explored(group: Group, x: Array, hopeful: Array) -> Iterator[tuple[Array, Array]]:
    yield x[:0], np.arange(0)
    others = [group.point(guess, missing=np.nan) for guess in group.cases.other_guesses()]
    for guess, wanted in [(x, hopeful), *((each, hopeful & np.isfinite(each).any(axis=1)) for each in others)]:
        if len(which := np.flatnonzero(wanted)):
            found, owner = explore(group.batch.take(which), guess[which])
            yield found, which[owner]


def _together(parts: Iterator[tuple[Array, Array]]) -> tuple[Array, Array]:
    starts, owners = zip(*parts, strict=True)
    return np.vstack(starts), np.concatenate(owners)


def find_starts(group: Group, hopeful: Array, warm: Named | None) -> tuple[Array, Array]:
    """Starts for the `hopeful` cases, and the case of each. `warm` holds decisions to start near, or NaN."""
    batch, cases, names = group.batch, group.cases, group.batch.problem.names
    lower, upper = (dict(zip(names, side.T, strict=True)) for side in batch.box)
    guess = cases.guess(lower, upper)
    x = np.clip(group.point(guess, missing=np.nan), *batch.box)
    # With prices on the measures nothing is proved, so those are scanned too unless the caller knows where to start.
    near = (batch.weights[:, 1:] == 0).all(axis=1)
    if warm is not None:
        previous = group.point(taken(warm, group.where))
        known = np.isfinite(previous).all(axis=1)
        x[known] = np.clip(previous, *batch.box)[known]
        guess |= dict(zip(names, x.T, strict=True))
        near |= known
    if (guide := cases.guide(guess, lower, upper)) is None:
        return _together(_explored(group, x, hopeful))
    x = np.clip(otherwise(x, 1.0), *batch.box)
    only_bounds = np.isinf(np.hstack(batch.band)).all(axis=1) & set(names).issubset(cases.decisions())
    direct = guide.single_valley & near & only_bounds
    return _together(_guided(group, guide, x, hopeful & direct, hopeful & ~direct))
