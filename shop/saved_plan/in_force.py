"""The decisions that hold on a morning: those of a kept plan, or else those made as of a fixed earlier day.

Mornings share no memory. They agree because each plans from the same records: those before the last *review day*.
That is every twelfth Monday, and for items with few records every fourth, or every one.
"""

import collections
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ...data.assortment import articles_of, discontinued_rows, dormant_reason, open_offers
from ...data.calendar import monday_of
from ...data.catalogue import Catalogue
from ...data.dated_prices import lapsed_offers
from ...data.sales import History, rate_while_selling
from ...runners.limits.kinds import SharedLimit
from ...runners.running import Running
from ..calendars import ShopCalendar
from .decisions import SavedItem, SavedPlan
from .entries import Entries, calendar_rule, find_entries
from .matching import check_limits, tell_of_new, unchanged_entries
from .promises import keep_promise

_REVIVED = 2.0
_REVIVAL_DAYS = 28
"""An item that had no plan is planned again once it sells so many times as much, over so many days."""

Offers = list[int]
"""The rows from which one article may be ordered."""


class _Review(NamedTuple):
    """Plans are made every so many days, for the items that by then have records of `least_days`."""

    every_days: int
    least_days: int

    def last(self, today: int) -> int:
        return today - (today - 1) % self.every_days  # the day 1 is a Monday


_CEASED_DAYS = 3
_REVIEWS = (_Review(84, 56), _Review(28, 28), _Review(7, 7), _Review(1, 1))


class _Layers(NamedTuple):
    """The entries of a morning, and for those that are not kept ones, the day as of which each was `made`."""

    entries: Entries
    made: dict[int, int]


class PlansInForce:
    """Gives each morning its entries. Every plan is made once, however many mornings ask for it.

    `discontinued` has the reasons of the rows that are never ordered.
    """

    def __init__(
        self,
        items: Catalogue,
        calendar: ShopCalendar,
        kept: SavedPlan | None,
        limits: Sequence[SharedLimit],
        running: Running,
        only: Collection[int] | None,
    ) -> None:
        self._items = items
        self._calendar = calendar
        self._kept = kept
        self._limits = limits
        self._running = running
        self._demand = items.number("demand")
        self._records_end = items.records_end
        self._plans: dict[tuple[int, tuple[int, ...]], Entries] = {}
        self._layers_before: dict[int, _Layers] = {}

        self.discontinued = discontinued_rows(items)
        usable = set(items.valid.tolist()) - set(self.discontinued)
        if only is not None:
            usable &= set(only)
        self._offers = [[row for row in rows if row in usable] for rows in articles_of(items)]
        self._articles: dict[frozenset[int], list[Offers]] = {}

        self._kept_entries: Entries = {}
        self._unchanged: Entries = {}
        if kept:
            check_limits(kept, limits)
            self._kept_entries = {row: entry for row, entry in find_entries(items, kept).items() if row in usable}
            self._unchanged = unchanged_entries(items, self._kept_entries, calendar.suppliers)

    def on(self, today: int) -> Entries:
        """Return the entry of each article that sells, under the row that it is ordered from."""
        entries, made = self._layers(today)
        if self._kept:
            tell_of_new(self._items, [row for row in made if row not in self._kept_entries])
        for row in entries.keys() & made.keys():
            entries[row] = self._with_promise(row, entries[row], made[row], today)
        return entries

    def _layers(self, today: int) -> _Layers:
        """Take what is kept, and plan the other articles as of the earliest review day that knows them well enough."""
        articles = self._articles_on(today)
        selling = [offers for offers in articles if self._sells(offers[0], today)]
        entries = dict(self._unchanged)
        made: dict[int, int] = {}
        for review in _REVIEWS:
            missing = [offers for offers in selling if not any(self._holds(entries, row, today) for row in offers)]
            if not missing:
                break
            day = review.last(today)
            # The first plan must not depend on what has sold since it was made.
            candidates = missing if entries or self._kept else articles
            rows = self._known_well(candidates, missing, entries, day - review.least_days)
            if rows:
                planned = self._plan(rows, day, entries)
                planned = planned | self._before_it_ran_out(planned, day, review, entries)
                entries |= planned
                made |= dict.fromkeys(planned, day)
        chosen_rows = [_chosen(offers, entries) for offers in selling]
        return _Layers({row: entries[row] for row in chosen_rows if row is not None}, made)

    def _before_it_ran_out(self, planned: Entries, day: int, review: _Review, settled: Entries) -> Entries:
        """Plan the items that get no policy as of an earlier day, if their days without a sale may be the cause.

        They may only have run out, or lack some records. If they were given up, no sale could ever show that.
        """
        rows_by_day = collections.defaultdict(list)
        for row, entry in planned.items():
            history = self._items.history_of(row)
            if history and entry.status in ("no_optimum", "infeasible"):
                rows_by_day[_day_before_gaps(history.before(day), day, review)].append(row)
        rows_by_day.pop(day, None)
        plans = [self._plan(tuple(rows), then, settled | planned) for then, rows in rows_by_day.items()]
        return {row: entry for plan in plans for row, entry in plan.items() if entry.decision}

    def _articles_on(self, today: int) -> list[Offers]:
        """Return the offers of each article that may be ordered, without those that have no price or no delivery."""
        lapsed = frozenset(lapsed_offers(self._items, today).keys() | self._calendar.stopped_rows(today))
        if lapsed not in self._articles:
            offers = [[row for row in rows if row not in lapsed] or rows for rows in self._offers]
            self._articles[lapsed] = [open_offers(self._items, rows) for rows in offers if rows]
        return self._articles[lapsed]

    def _sells(self, row: int, today: int) -> bool:
        history = self._items.history_of(row)
        if history is None:
            return bool(self._demand[row] > 0)
        return history.first < today and not dormant_reason(self._items, row, today)

    def _holds(self, entries: Entries, row: int, today: int) -> bool:
        """Say whether a row has an entry that still holds. One without a decision does not, once far more is sold."""
        entry = entries.get(row)
        history = self._items.history_of(row)
        if entry is None or entry.decision or history is None:
            return entry is not None
        recent = history.before(monday_of(today)).units[-_REVIVAL_DAYS:]
        return np.nansum(recent) <= _REVIVED * entry.expected_daily_sales * len(recent)

    def _known_well(
        self, candidates: list[Offers], missing: list[Offers], settled: Entries, since: int
    ) -> tuple[int, ...]:
        """Return the candidates' rows whose records reach back to a day.

        A few such rows do not decide the days of a supplier, or share out a limit, for many that are younger.
        """
        votes = collections.Counter[str | int]()
        for row in settled:
            votes[self._group_of(row)] += 1
        for row in (row for offers in missing for row in offers):
            votes[self._group_of(row)] += 1 if self._is_known_since(row, since) else -1

        rows = []
        for offers in candidates:
            if self._is_known_since(offers[0], since) and all(votes[self._group_of(row)] >= 0 for row in offers):
                rows += offers
        return tuple(sorted(rows))

    def _is_known_since(self, row: int, day: int) -> bool:
        history = self._items.history_of(row)
        return history is None or history.first <= day

    def _group_of(self, row: int) -> str | int:
        """Return what the rows that are planned together have in common."""
        if self._limits and not self._kept:
            return "all"
        supplier = self._calendar.supplier.get(row)
        return supplier.name if supplier else row

    def _plan(self, rows: tuple[int, ...], day: int, settled: Entries) -> Entries:
        key = (min(day, self._records_end or 0), rows)  # all days after the records' end give the same plan
        if key not in self._plans:
            from .additions import Surroundings, plan_rows  # loads the solver

            is_first = not settled and not self._kept
            around = Surroundings(self._calendar.supplier, settled, self._kept_entries)
            self._plans[key] = plan_rows(
                self._items, rows, day, around, self._limits if is_first else (), self._running
            )
            has_limits = self._kept.limits if self._kept else self._limits
            if self._plans[key] and has_limits and not is_first:
                self._items.warn_once("items that are new or changed since the plan was made are outside its limits")
        return self._plans[key]

    def _with_promise(self, row: int, entry: SavedItem, review_day: int, today: int) -> SavedItem:
        """Keep the order day that the plan before a review had announced, until the new one has had its first."""
        rule = calendar_rule(entry)
        kept_rule = calendar_rule(self._kept_entries.get(row))
        if rule is None or (kept_rule and kept_rule.rhythm == rule.rhythm):
            return entry
        had_other_records = self._records_end and review_day - _REVIEWS[0].every_days < self._records_end
        if not had_other_records:
            return entry
        calendar = self._calendar.of(row, today)
        if rule.on(calendar).slot(review_day).order_day < today:
            return entry
        if review_day not in self._layers_before:
            self._layers_before[review_day] = self._layers(review_day - 1)
        return keep_promise(entry, self._layers_before[review_day].entries.get(row), calendar, [review_day])


def _day_before_gaps(history: History, day: int, review: _Review) -> int:
    """Return the day after the last sale if that was some days ago, or the last review's if gaps hid sales since."""
    selling_days = history.first + np.flatnonzero(history.units > 0)
    after_last_sale = int(selling_days[-1]) + 1 if len(selling_days) else day
    if day - after_last_sale >= _CEASED_DAYS:
        return after_last_sale
    earlier = review.last(day - 1)
    if earlier <= history.first:
        return day
    since = history.units[earlier - history.first :]
    since = since[~np.isnan(since)]
    has_gaps = (since == 0).sum() >= _CEASED_DAYS + len(since) * math.exp(-rate_while_selling(since))
    return earlier if has_gaps else day


def _chosen(offers: Offers, entries: Entries) -> int | None:
    """Return the offer that has an entry, and if there are several, one with a decision."""
    with_entry = [row for row in offers if row in entries]
    return max(with_entry, key=lambda row: entries[row].decision is not None, default=None)
