"""From the facts to each item's movements: deliveries, counts and waste, in the order in which they count."""

import bisect
import collections
from collections.abc import Collection, Iterable, Mapping, Sequence

from ...data.shelf import FOREVER, last_day_of
from .facts import Count, Delivery, Waste
from .ledger import CAME, COUNTED, COUNTED_BATCH, SETTLED, THROWN, Movement


def movements_of(
    facts: Iterable[Delivery | Count | Waste], keys: Collection[str], lives: Mapping[str, Sequence[tuple[int, float]]]
) -> dict[str, list[Movement]]:
    """Return the movements of some items. `lives` has the days from which each had another shelf life."""

    def last_day(key: str, arrival: int, day: int) -> int:
        changes = lives[key]
        _, life = changes[max(bisect.bisect_left(changes, (day + 1,)) - 1, 0)] if len(changes) > 1 else changes[0]
        return max(last_day_of(arrival, int(life)), day) if life else FOREVER

    movements: dict[str, list[Movement]] = collections.defaultdict(list)
    same_day: list[Delivery] = []
    for fact in sorted(facts, key=lambda fact: (fact.day, not isinstance(fact, Delivery), fact.id)):
        day = fact.day
        if same_day and same_day[0].day != day:
            same_day = []
        if isinstance(fact, Delivery):
            same_day.append(fact)
            for came in fact.lines:
                if came.item in keys and came.units:
                    expires_on = came.expires_on or last_day(came.item, day, day)
                    movements[came.item].append((day, CAME, came.units, expires_on))
        elif isinstance(fact, Waste):
            for key in _among(fact.units, keys):
                kind = SETTLED if fact.settles else THROWN
                movements[key].append((day, kind, fact.units[key], last_day(key, day - 1, day)))
        else:
            not_seen = _not_counted(fact, same_day)
            for key in _among(fact.batches, keys):
                batches = fact.batches[key]
                undated = sum(units for units, expires_on in batches if expires_on is None)
                movements[key].append((day, COUNTED, undated + not_seen[key], last_day(key, day - 1, day)))
                movements[key] += [(day, COUNTED_BATCH, units, last) for units, last in batches if last is not None]
    return movements


def _among(entries: Collection[str], keys: Collection[str]) -> list[str]:
    few, many = sorted([entries, keys], key=len)
    return [key for key in few if key in many]


def _not_counted(count: Count, deliveries: list[Delivery]) -> dict[str, float]:
    """Return what came on a count's day, but after it."""
    units: dict[str, float] = collections.defaultdict(float)
    for delivery in deliveries:
        if count.delivery == "before" or (not count.delivery and delivery.id > count.id):
            for came in delivery.lines:
                units[came.item] += came.units
    return units
