"""The days on which a supplier comes, where several items' paths share its charges and its least value.

1. Each item says what it would lose if no delivery came between any two days: its *regret* of that gap.
2. The supplier's days are the shortest path over the gaps, each at its charges and the sum of the regrets.
3. Each item takes its best path, with those days free. Where one pays for a further day, that is free for all.

Regrets add up exactly for items that come with every delivery, and are small for the others.
"""

from collections.abc import Sequence

import numpy as np

from ....arrays import Array
from .path import Charges, Path, from_start, to_end

_ROUNDS = 2


def solve_together(paths: Sequence[Path], days: Array, charges: Charges, leeways: Sequence[Array]) -> None:
    """Solve the paths of one supplier's items. `charges` are for its `days`, among which are all of the items' nodes.

    A node with a leeway stands for that many days before it too.
    """
    places = [np.searchsorted(days, path.supply.days) for path in paths]
    is_paid = (charges.charge + charges.handling + charges.least_value) > 0
    if len(paths) == 1 or not is_paid.any():
        for path, own in zip(paths, places, strict=True):
            path.solve(charges.at(own))
        return

    comes = ~is_paid
    comes[_best_days(paths, days, charges)] = True
    for _ in range(_ROUNDS):
        before = np.append(0, np.cumsum(comes))
        for path, own, leeway in zip(paths, places, leeways, strict=True):
            is_alone = before[own + 1] == before[np.searchsorted(days, path.supply.days - leeway)]
            path.solve(charges.at(own).only(is_alone))
            nodes = np.array(path.orders_from(path.start()[1]), dtype=int)
            comes[own[nodes[is_alone[nodes]]]] = True
        if comes.sum() == before[-1]:
            break


def _best_days(paths: Sequence[Path], days: Array, charges: Charges) -> list[int]:
    """Return the places of the days on which the supplier should come."""
    count = len(days)
    gaps = np.zeros((count + 1, count + 1))  # from the start or a day, to a day or the end
    value_before = np.zeros(count + 1)
    for path in paths:
        regrets = _regrets(path)
        last_before = np.append(0, np.searchsorted(path.supply.days, days, side="right"))
        first_after = np.append(np.searchsorted(path.supply.days, days), len(path.supply.days))
        gaps += regrets[last_before][:, first_after]
        needed = path.needed_by_day[np.append(days, path.days[-1]).clip(max=path.days[-1])]
        value_before += needed * path.supply.bands[0].price[0] * path.supply.invoiced

    values = value_before - value_before[:-1, None]
    values[:, -1] = np.maximum(values[:, -1], charges.least_value)  # sales go on after the end
    arcs = gaps[1:] + charges.on(values)
    arcs[np.tri(count, count + 1, dtype=bool)] = np.inf
    best = to_end(arcs)
    place = count - int((gaps[0] + best.costs)[::-1].argmin())
    places = []
    while place < count:
        places.append(place)
        place = int(best.next[place])
    return places


def _regrets(path: Path) -> Array:
    """Return what it costs to pass no node between two: [the start or a node, a node or the end]."""
    after = to_end(path.arcs).costs
    before = from_start(path.arcs, path.entry)
    through = np.vstack([path.entry, before[:-1, None] + path.arcs]) + after
    across = np.minimum.accumulate(np.minimum.accumulate(through, axis=0)[:, ::-1], axis=1)[:, ::-1]
    return across - before[-1]
