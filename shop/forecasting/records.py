"""A shop's sales as one table, with a row for each day and a column for each item that has records."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, numbered
from ...data.calendar import DAYS_A_WEEK, DAYS_A_YEAR, weekday_of
from ...data.catalogue import Catalogue
from ...data.sales import History
from ...data.text.cells import folded

_PLAIN_DAYS = 56


@dataclass(frozen=True)
class Records:
    """The `units[day, item]` from the day `start` on; NaN before an item's first sale, and where they say nothing.

    | Attribute | Holds |
    |---|---|
    | `rows` | Each item's row in the catalogue. The offers of one article are one item here |
    | `column_of` | By the catalogue's row, its item's column |
    | `returns` | By day, the returns that become known on it: the day of the sale, the column and the units |
    | `period_ends` | The day after each period, if the records are by the week or the month |
    | `category` | Each item's category, by number |
    | `first_guess` | A day's sales as the table gives them, perhaps through `like`; or NaN |
    | `like` | The column of the item that a new one starts from, or −1 |
    | `leads` | Each item's lead time in days |
    """

    start: int
    units: Array
    rows: list[int]
    column_of: dict[int, int]
    returns: dict[int, list[tuple[int, int, float]]]
    period_ends: Array | None
    category: Array
    first_guess: Array
    like: Array
    leads: Array

    @classmethod
    def of(cls, items: Catalogue) -> "Records":
        """Gather the histories. Each sale stands as it was first recorded, before any later return."""
        assert items.sales is not None
        recorded = items.by_name(np.flatnonzero(items.recorded).tolist())
        _, columns = numbered(id(items.sales[row]) for row in recorded)
        rows = [recorded[place] for place in np.unique(columns, return_index=True)[1].tolist()]
        column_of = dict(zip(recorded, columns.tolist(), strict=True))
        histories: list[History] = items.sales[rows].tolist()

        start = min(history.first for history in histories)
        units = np.full((max(history.end for history in histories) - start, len(rows)), np.nan, dtype=np.float32)
        returns: dict[int, list[tuple[int, int, float]]] = {}
        for column, history in enumerate(histories):
            units[history.first - start : history.end - start, column] = history.units
            for each in history.returns:
                units[each.sold_on - start, column] += each.units
                returns.setdefault(each.day, []).append((each.sold_on, column, each.units))
        demand = items.number("demand")
        guesses = [demand[row] if demand[row] > 0 else demand[_like_without_records(items, row)] for row in rows]
        return cls(
            start=start,
            units=units,
            rows=rows,
            column_of=column_of,
            returns=returns,
            period_ends=histories[0].period_ends,
            category=numbered(folded(items.cell("category", row)) for row in rows)[1],
            first_guess=np.array(guesses) / DAYS_A_YEAR,
            like=np.array([column_of.get(items.like.get(row, -1), -1) for row in rows]),
            leads=items.number("lead_time_days")[rows],
        )

    @property
    def end(self) -> int:
        return self.start + len(self.units)

    @property
    def item_count(self) -> int:
        return len(self.rows)

    @property
    def period_days(self) -> float:
        """The usual number of days that one record is for."""
        return 1.0 if self.period_ends is None else float(np.median(np.diff(self.period_ends, prepend=self.start)))

    def known_until(self, day: int) -> int:
        """Return the day after the last whose sales are known on a morning."""
        day = min(max(day, self.start), self.end)
        if self.period_ends is None:
            return day
        return int(self.period_ends[self.period_ends <= day].max(initial=self.start))

    def weekday_means(self, day: int) -> Array:
        """Return the means [weekday, item] of the eight weeks before a day, which is the plain forecast."""
        end = day - self.start
        recent = self.units[max(end - _PLAIN_DAYS, 0) : end]
        is_weekday = weekday_of(np.arange(day - len(recent), day)) == np.arange(DAYS_A_WEEK)[:, None]
        counts = is_weekday.astype(np.float32) @ ~np.isnan(recent)
        sums = is_weekday.astype(np.float32) @ np.nan_to_num(recent)
        overall = sums.sum(axis=0) / np.maximum(counts.sum(axis=0), 1)
        return np.where(counts > 0, sums / np.maximum(counts, 1), overall)

    def is_in_period(self, day: int) -> bool:
        """Say whether a day's sales are only its share of a week's or a month's."""
        if self.period_ends is None:
            return False
        place = int(np.searchsorted(self.period_ends, day, side="right"))
        first = self.period_ends[place - 1] if place else self.start
        return bool(self.period_ends[min(place, len(self.period_ends) - 1)] - first > 1)


def _like_without_records(items: Catalogue, row: int) -> int:
    """Return the row that another is like, if only its `demand` tells of its sales; and else the row itself."""
    like = items.like.get(row, row)
    return row if items.history_of(like) else like
