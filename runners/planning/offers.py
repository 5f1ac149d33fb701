"""Choose one offer for each article that several suppliers sell, by what it does to all of their deliveries.

This is facility location, with a supplier's deliveries as the fixed cost.

1. All offers are planned at once. That gives each one's own cost, and each supplier's yearly charges.
2. On those estimates, articles move between suppliers for as long as that gains.
3. From there, moves are priced by planning the suppliers that they touch again, the most promising first. Only this
   step sees least values, free deliveries, credit limits and changed delivery days. Its work is bounded.
"""

import collections
import math
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...data.assortment import (
    articles_of,
    discontinued_rows,
    drop_warning_of_offers,
    open_offers,
    other_offer_reason,
    warn_of_mixed_offers,
)
from ...data.catalogue import Catalogue
from ...data.suppliers import suppliers_of
from ...data.text.cells import as_text, folded
from ..steady.policies import Policies

LEAST_CLEAR_SAVING = 0.05
"""An offer that is in use gives way only to one that saves this share of its costs."""
_ROWS_PLANNED_AGAIN = 60
_PLANS_AGAIN = 2
"""The third step plans so many rows, and so many times all rows that the choice touches."""
_TIE = 1e-9

PlanPolicies = Callable[[Catalogue], Policies]
Offers = list[int]
"""The rows from which one article may be ordered."""
_Move = dict[int, int]
"""The rows that some articles are to be ordered from, by the articles' places."""


def yearly_outlay(items: Catalogue, policies: Policies) -> Array:
    """Return each row's yearly cost with the goods themselves, less its takings if it has a price; NaN if unplanned."""
    return np.where(np.isnan(policies.annual_profit), _cost_with_goods(items, policies), -policies.annual_profit)


def _cost_with_goods(items: Catalogue, policies: Policies) -> Array:
    return policies.annual_cost + items.planned_cost() * policies.demand_rate


def choose_offers(items: Catalogue, plan: PlanPolicies, in_use: Collection[int] = ()) -> None:
    """Leave out all offers of an article but one, each with its reason."""
    if "supplier" not in items.values or "item" not in items.values:
        return
    rivals = [rows for rows in articles_of(items) if len(rows) > 1]
    if not rivals:
        return
    drop_warning_of_offers(items)
    selling = set(items.selling.tolist())
    discontinued = discontinued_rows(items)
    undecided = []
    for rows in rivals:
        usable = [row for row in rows if row in selling]
        if len(usable) < 2:
            continue
        candidates = open_offers(items, [row for row in usable if row not in discontinued] or usable)
        candidates = items.by_name(candidates)
        if items.mixed_currencies(candidates):
            candidates = [min(candidates, key=lambda row: row not in in_use)]
        _leave_out_others(items, usable, candidates)
        if len(candidates) > 1:
            undecided.append(candidates)
    warn_of_mixed_offers(items)
    if undecided:
        by_first_row = {rows[0]: rows for rows in undecided}
        undecided = [by_first_row[row] for row in items.by_name(by_first_row)]
        for rows, chosen in zip(undecided, _Search(items, undecided, plan, in_use).best(), strict=True):
            _leave_out_others(items, rows, [chosen])


def other_offers(items: Catalogue) -> list[int]:
    """List the rows that are left out while another offer of their article is not."""
    if not items.left_out:
        return []
    ordered = [rows for rows in articles_of(items) if not items.left_out.keys() >= set(rows)]
    return [row for rows in ordered for row in rows if row in items.left_out]


def find_article(items: Catalogue, name: Any) -> int:
    """Find the item that the user names. Of an article's offers, that is the one which is ordered from."""
    usable = np.setdiff1d(np.arange(len(items)), list(items.left_out))
    wanted = folded(as_text(name))
    is_offer = name is None or any(folded(each) == wanted for each in items.names[usable])
    return int(usable[items.take(usable).find(name)]) if items.left_out and is_offer else items.find(name)


def _leave_out_others(items: Catalogue, rows: Offers, chosen: Offers) -> None:
    for row in rows:
        if row not in chosen:
            items.left_out[row] = other_offer_reason(items, chosen[0])


class _Total(NamedTuple):
    """What some rows come to. The fewer are `unplanned`, the better, whatever the yearly `outlay` of the others."""

    unplanned: int
    outlay: float


class _Search:
    """`_chosen` has each article's row. A *group* is a supplier that shares deliveries, or else a row by itself."""

    def __init__(self, items: Catalogue, articles: list[Offers], plan: PlanPolicies, in_use: Collection[int]) -> None:
        self._items = items
        self._articles = articles
        self._plan = plan
        offers = {row for rows in articles for row in rows}
        groups = [each.rows for each in suppliers_of(items) if offers.intersection(each.rows)]
        groups += [(row,) for row in sorted(offers.difference(*groups))]
        self._group_of = {row: number for number, rows in enumerate(groups) for row in rows}
        self._certain = [frozenset(rows) - offers for rows in groups]  # the rows that have no rival
        self._rows_left = _ROWS_PLANNED_AGAIN + _PLANS_AGAIN * len(self._group_of)

        rows = np.array(sorted(self._group_of))
        policies = Policies.blank(len(items), "invalid")
        policies.put(rows, plan(items.take(rows)))
        # A profit can only be compared with another.
        self._by_cost = np.zeros(len(items), dtype=bool)
        for each in articles:
            self._by_cost[each] = (policies.planned & np.isnan(policies.annual_profit))[each].any()
        self._bonus = LEAST_CLEAR_SAVING * np.nan_to_num(policies.size) * np.isin(np.arange(len(items)), list(in_use))
        outlays = self._outlays(np.arange(len(items)), policies)
        charges = np.nan_to_num(policies.cost_delivery)
        self._own = np.where(policies.planned, outlays - charges, np.inf)
        self._charges = [float(charges[list(rows)].sum()) for rows in groups]
        self._totals = {frozenset(rows): _total(outlays[list(rows)]) for rows in groups}
        self._totals[frozenset()] = _Total(0, 0.0)

        self._chosen = [min(rows, key=lambda row: self._own[row] + charges[row]) for rows in articles]
        self._members = [set(rows) for rows in self._certain]
        for row in self._chosen:
            self._members[self._group_of[row]].add(row)

    def best(self) -> list[int]:
        """Return the row that each article is best ordered from."""
        self._improve(lambda move: self._estimate(move) < -_TIE)
        self._improve(self._gains_when_planned)
        return self._chosen

    def _improve(self, gains: Callable[[_Move], bool]) -> None:
        """Make the moves that gain, in rounds, until none does."""
        has_moved = True
        while has_moved:
            has_moved = False
            for move in sorted(self._moves(), key=self._estimate):
                move = {place: row for place, row in move.items() if row != self._chosen[place]}
                if move and gains(move):
                    for group, rows in self._after(move).items():
                        self._members[group] = rows
                    for place, row in move.items():
                        self._chosen[place] = row
                    has_moved = True

    def _moves(self) -> Iterator[_Move]:
        """Yield each article's other offers; and for each supplier all that it can take, and all that it can lose."""
        towards: dict[int, _Move] = collections.defaultdict(dict)
        away: dict[int, _Move] = collections.defaultdict(dict)
        for place, (rows, chosen) in enumerate(zip(self._articles, self._chosen, strict=True)):
            others = sorted((row for row in rows if row != chosen), key=self._own.__getitem__)
            away[self._group_of[chosen]][place] = others[0]
            for row in others:
                towards[self._group_of[row]][place] = row
                yield {place: row}
        cheaper = [
            {place: row for place, row in move.items() if self._own[row] < self._own[self._chosen[place]]}
            for move in towards.values()
        ]
        yield from (move for move in (*towards.values(), *cheaper, *away.values()) if len(move) > 1)

    def _after(self, move: _Move) -> dict[int, set[int]]:
        """Return the rows that the groups which a move touches would then have."""
        leaving = {self._chosen[place] for place in move}
        groups = {self._group_of[row] for row in (*leaving, *move.values())}
        after = {group: self._members[group] - leaving for group in groups}
        for row in move.values():
            after[self._group_of[row]].add(row)
        return after

    def _estimate(self, move: _Move) -> float:
        """Return what a move costs in a year, if each supplier's charges stay as long as it delivers anything."""
        change = sum(float(self._own[row]) - float(self._own[self._chosen[place]]) for place, row in move.items())
        for group, rows in self._after(move).items():
            change += self._charges[group] * (bool(rows) - bool(self._members[group]))
        return math.inf if math.isnan(change) else change

    def _gains_when_planned(self, move: _Move) -> bool:
        after = self._after(move)
        new = [frozenset(rows) for rows in after.values()]
        old = [frozenset(self._members[group]) for group in after]
        unknown = [rows for rows in {*new, *old} if rows not in self._totals]
        work = sum(map(len, unknown))
        if work > self._rows_left:
            return False
        self._rows_left -= work
        for rows in unknown:
            positions = np.array(sorted(rows))
            self._totals[rows] = _total(self._outlays(positions, self._plan(self._items.take(positions))))
        unplanned, outlay = np.sum([self._totals[rows] for rows in new], axis=0)
        unplanned_now, outlay_now = np.sum([self._totals[rows] for rows in old], axis=0)
        return bool((unplanned, outlay + _TIE * abs(outlay)) < (unplanned_now, outlay_now))

    def _outlays(self, rows: Array, policies: Policies) -> Array:
        some = self._items.take(rows)
        outlays = np.where(self._by_cost[rows], _cost_with_goods(some, policies), yearly_outlay(some, policies))
        return np.where(policies.planned, outlays - self._bonus[rows], np.nan)


def _total(outlays: Array) -> _Total:
    return _Total(int(np.isnan(outlays).sum()), float(np.nansum(outlays)))
