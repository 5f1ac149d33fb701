"""The search for the base cycle and the multiples, on the curves of the items' cases."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, otherwise
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...data.suppliers import Supplier

_T_RATIO, _FINALISTS = 1.002, 3


@dataclass
class CaseCurve:
    """One case's objective and yearly value at evenly spaced logarithms of the cycle, from `low` to `high` days."""

    case: int
    low: float
    high: float
    points: Array

    def at(self, days: Array) -> Array:
        """By the cubic through the four nearest points."""
        last = self.points.shape[1] - 1
        place = np.log(days / self.low) / max(math.log(self.high / self.low), 1e-300) * last
        first = np.clip(np.floor(place) - 1, 0, last - 3).astype(int)
        x = np.clip(place - first, 0, 3)
        weights = [
            -(x - 1) * (x - 2) * (x - 3),
            3 * x * (x - 2) * (x - 3),
            -3 * x * (x - 1) * (x - 3),
            x * (x - 1) * (x - 2),
        ]
        return np.sum([weight / 6 * self.points[:, first + i] for i, weight in enumerate(weights)], axis=0)

    def options(self, base: Array) -> Iterator[tuple[Array, Array]]:
        """The multiples of each base cycle that may be best, each with the objective and the value there."""
        best = self.low * (self.high / self.low) ** (np.argmin(self.points[0]) / (self.points.shape[1] - 1))
        least, most = np.maximum(np.ceil(self.low / base - 1e-10), 1), np.floor(self.high / base + 1e-10)
        for multiple in (np.ones(len(base)), *(np.floor(best / base) + more for more in (0, 1))):
            multiple = np.minimum(np.maximum(multiple, least), np.maximum(most, 1))
            found = self.at(multiple * base)
            found[0, (least > most) | np.isnan(found[0])] = np.inf
            yield multiple, found


@dataclass
class _Picks:
    """For each base cycle: a case, its multiple, its objective and its yearly value."""

    case: Array
    multiple: Array
    objective: Array
    value: Array

    @classmethod
    def none(cls, count: int) -> "_Picks":
        return cls(np.zeros(count, dtype=int), np.ones(count), np.full(count, np.inf), np.zeros(count))

    def offer(self, case: int, multiple: Array, found: Array, allowed: Array | bool = True) -> None:
        better = (found[0] < self.objective) & allowed
        self.case[better], self.multiple[better] = case, multiple[better]
        self.objective[better], self.value[better] = found[:, better]


class MultipleSearch:
    """`curves[item][way]` are the cases that can be used."""

    def __init__(self, supplier: Supplier, curves: list[list[list[CaseCurve]]], groups: list[list[int]]) -> None:
        self.supplier, self.curves, self.groups = supplier, curves, groups

    def _picks(self, item: int, way: int, base: Array) -> tuple[_Picks, _Picks]:
        """The item's best, and its best if it must be in every delivery."""
        free, every = _Picks.none(len(base)), _Picks.none(len(base))
        for curve in self.curves[item][way]:
            for multiple, found in curve.options(base):
                free.offer(curve.case, multiple, found)
                every.offer(curve.case, multiple, found, multiple == 1)
        return free, every

    def at(self, base: Array) -> tuple[Array, Array, Array, Array]:
        """The total and the mean delivery's value at each base cycle, and each item's case and multiple there."""
        columns, shape = np.arange(len(base)), (len(self.curves), len(base))
        free = np.zeros((4, *shape))
        extra = np.full(shape, np.inf)
        by_group = []
        for group in self.groups:
            picks = [[self._picks(item, way, base) for item in group] for way in range(len(self.curves[group[0]]))]
            table = np.array([[[list(vars(each).values()) for each in pair] for pair in row] for row in picks])
            sums = table[:, :, 0, 2].sum(axis=1)
            way = len(sums) - 1 - np.argmin(sums[::-1], axis=0)
            free[:, group] = table[way, :, 0, :, columns].transpose(2, 1, 0)
            # With one of its items in every delivery, another way to pay may be best.
            dearer = otherwise(sums[:, None] - sums.min(axis=0) + table[:, :, 1, 2] - table[:, :, 0, 2], np.inf)
            extra[group] = dearer.min(axis=0)
            by_group.append((group, table, dearer.argmin(axis=0)))
        anchor = extra.argmin(axis=0)
        for group, table, ways in by_group:
            for place, item in enumerate(group):
                here = np.flatnonzero(anchor == item)
                forced = table[ways[place, here], :, :, :, here]
                forced[:, place, 0] = forced[:, place, 1]
                free[np.ix_(np.arange(4), np.array(group), here)] = forced[:, :, 0].transpose(2, 1, 0)
        case, multiple, objective, value = free
        total = objective.sum(axis=0) + self.supplier.charge * DAYS_A_YEAR / base
        return total, value.sum(axis=0) * base / DAYS_A_YEAR, case.astype(int), multiple

    def totals(self, base: Array) -> tuple[Array, Array]:
        """Infinite where a delivery is too small; and the deliveries' values where nothing else is broken."""
        parts = [self.at(part)[:2] for part in np.array_split(base, 1 + len(base) * len(self.curves) // 200_000)]
        total, value = np.concatenate(parts, axis=1)
        return np.where(value >= self.supplier.least_value * (1 + 1e-6), total, np.inf), np.where(
            np.isfinite(total), value, 0
        )

    def finalists(self, low: float, high: float) -> tuple[list[float], float]:
        """The base cycles at the bottom of the lowest valleys, and the largest delivery that is possible."""
        ends = np.unique([end for item in self.curves for way in item for each in way for end in (each.low, each.high)])
        edges = np.divide.outer(ends[:: 1 + len(ends) // 400], np.arange(1, 7)).ravel()
        base = np.union1d(np.geomspace(low, high, 2 + int(math.log(high / low, _T_RATIO))), edges[edges >= low])
        total, value = self.totals(base)
        padded = np.pad(total, 1, constant_values=np.inf)
        valleys = np.flatnonzero(np.isfinite(total) & (total <= padded[:-2]) & (total <= padded[2:]))
        found = base[valleys[np.argsort(total[valleys])[:_FINALISTS]]]
        for reach in (2e-3, 1e-4, 5e-6) if len(found) else ():
            near = np.outer(found, 1 + reach * np.linspace(-1, 1, 41))
            found = near[np.arange(len(near)), self.totals(near.ravel())[0].reshape(near.shape).argmin(axis=1)]
        return found.tolist(), float(value.max())
