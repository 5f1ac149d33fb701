"""Price every choice of delivery days for a supplier on a calendar, from its items' tables of rhythms."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR, ReviewSchedule, Weekdays, weekday_words
from ...data.suppliers import Supplier
from ..stochastic.search import cheapest_way
from .free_delivery import LineValues, has_free_delivery, line_values, waived_on_calendar
from .review_schedules import (
    ALL_WEEKS,
    WEEKS,
    RhythmTable,
    Slots,
    deliveries_per_year,
    rhythms_within,
    slots_of,
    slots_of_all,
)
from .summary import Alternative, invoices

NOT_STOCKED = -1
"""In place of a rhythm, for an item that is best never ordered."""
_MOST_INTERVALS = 3
"""Deliveries that are not weekly combine at most this many of the intervals in `WEEKS`."""
_MOST_FILLINGS = 8
"""On the way from the items' own rhythms to one for all, so many steps are priced for their free deliveries."""
_TIE_BREAK = 1e-9
"""Ranks a choice with idle days behind the same one without them, even if deliveries are free."""


@dataclass
class Choice:
    """A set of delivery days, the `slots`, with the best that the items can do on them.

    `total` is the yearly loss of all items with the charge for the deliveries. `ways` has each item's way to pay, and
    `rhythms` the place of its rhythm, or `NOT_STOCKED`. `mean_value` is that of a delivery, at list prices.
    `waived` are the charges of a year's free deliveries.
    """

    total: float
    slots: Slots
    ways: Array
    rhythms: Array
    mean_value: float
    waived: float = 0.0


def price_choices(supplier: Supplier, tables: list[RhythmTable], rhythms: list[ReviewSchedule]) -> list[Choice]:
    """List every set of deliveries under which all items meet their targets, the cheapest first."""
    pricing = _Pricing(supplier, tables, rhythms)
    cheapest: dict[Slots, Choice] = {}
    for offer in _offers(supplier.weekdays or (), rhythms):
        allowed = rhythms_within(offer, rhythms)
        choice = pricing.best_choice(allowed)
        for each in (choice, *pricing.fuller_choices(choice, offer)):
            total_to_beat = cheapest[each.slots].total if each.slots in cheapest else math.inf
            if each.total < total_to_beat:
                cheapest[each.slots] = each

        # Kept for `explain`: a day that no item wants would only add its charge.
        offered = slots_of_all(itertools.compress(rhythms, allowed))
        has_idle_days = choice.slots != 0 and offered != choice.slots
        is_weekly = offered.bit_count() >= ALL_WEEKS
        if has_idle_days and is_weekly and choice.total < math.inf:
            cheapest.setdefault(offered, _with_idle_days(choice, offered, supplier))

    if np.isfinite(pricing.unstocked_losses).all():
        no_deliveries = pricing.stock_nothing()
        cheapest[no_deliveries.slots] = no_deliveries
    return sorted(cheapest.values(), key=lambda choice: choice.total)


def _offers(weekdays: Weekdays, rhythms: list[ReviewSchedule]) -> list[Slots]:
    """List the sets of deliveries to try: some weekdays every week, or one weekday in some weeks."""
    offers = [slots_of(rhythm) for rhythm in rhythms if rhythm.weeks == 1]
    for day in weekdays:
        for interval_count in range(1, _MOST_INTERVALS + 1):
            for intervals in itertools.combinations(WEEKS, interval_count):
                offers.append(slots_of_all(ReviewSchedule((day,), weeks) for weeks in intervals))
    return list(dict.fromkeys(offers))


class _Pricing:
    """The items' tables as arrays, from which any set of deliveries is priced quickly."""

    def __init__(self, supplier: Supplier, tables: list[RhythmTable], rhythms: list[ReviewSchedule]) -> None:
        self.supplier = supplier
        self.rhythms = rhythms
        self.tables = tables
        self.item_count = len(tables)
        self._lines: dict[tuple[int, int], LineValues] = {}
        self.unstocked_losses = np.array([table.unstocked_loss for table in tables])
        self.annual_values = np.array([table.annual_values for table in tables])
        self.invoices = invoices(table.item.offer.terms for table in tables)
        self.invoice_losses = []  # for each invoice, by [item, rhythm, way to pay]
        for items in self.invoices:
            self.invoice_losses.append(np.array([tables[item].losses for item in items]))

    def best_choice(self, allowed: Array) -> Choice:
        """Choose each invoice's way to pay and each item's rhythm, among the `allowed` rhythms."""
        allowed_places = np.flatnonzero(allowed)
        total = 0.0
        ways = np.zeros(self.item_count, dtype=int)
        chosen = np.zeros(self.item_count, dtype=int)
        for items, losses in zip(self.invoices, self.invoice_losses, strict=True):
            stocked_losses = losses[:, allowed].min(axis=1)  # by [item, way to pay], each under its best rhythm
            unstocked_losses = self.unstocked_losses[items]
            loss_by_way = np.minimum(stocked_losses, unstocked_losses[:, None]).sum(axis=0)
            way = cheapest_way(loss_by_way)
            best_rhythms = allowed_places[losses[:, allowed, way].argmin(axis=1)]
            worth_stocking = stocked_losses[:, way] < unstocked_losses
            total += loss_by_way[way]
            ways[items] = way
            chosen[items] = np.where(worth_stocking, best_rhythms, NOT_STOCKED)
        return self._with_deliveries(total, ways, chosen)

    def fuller_choices(self, choice: Choice, offer: Slots) -> Iterator[Choice]:
        """Move ever more items to every delivery of an offer, so that the deliveries may become free.

        Those come first for which that costs least for their value.
        """
        if not (has_free_delivery(self.supplier) and choice.total < math.inf):
            return
        every = next((place for place, rhythm in enumerate(self.rhythms) if slots_of(rhythm) == offer), None)
        if every is None:
            return
        extra_losses = {}
        for item, (table, way, own) in enumerate(zip(self.tables, choice.ways, choice.rhythms, strict=True)):
            if own not in (every, NOT_STOCKED) and table.annual_values[every] > 0:
                extra_losses[item] = table.losses[every, way] - table.losses[own, way]
        movable = sorted(extra_losses, key=lambda item: extra_losses[item] / self.annual_values[item, every])
        own_losses = choice.total + choice.waived - self.supplier.fixed_cost * deliveries_per_year(choice.slots)
        for count in {math.ceil(len(movable) * (step + 1) / _MOST_FILLINGS) for step in range(_MOST_FILLINGS)} - {0}:
            chosen = choice.rhythms.copy()
            chosen[movable[:count]] = every
            yield self._with_deliveries(
                own_losses + sum(map(extra_losses.__getitem__, movable[:count])), choice.ways, chosen
            )

    def _with_deliveries(self, losses: float, ways: Array, chosen: Array) -> Choice:
        """Return the choice of some rhythms, with the cost of their deliveries on top of the items' `losses`."""
        used_places = set(chosen.tolist()) - {NOT_STOCKED}
        slots = slots_of_all(self.rhythms[place] for place in used_places)
        waived = 0.0
        if has_free_delivery(self.supplier):
            lines = [self._line(item, place) for item, place in enumerate(chosen.tolist()) if place != NOT_STOCKED]
            waived = waived_on_calendar(self.supplier, lines)
        total = losses + self.supplier.fixed_cost * deliveries_per_year(slots) - waived
        return Choice(total, slots, ways, chosen, self._mean_value(chosen, slots), waived)

    def _line(self, item: int, place: int) -> LineValues:
        if (item, place) not in self._lines:
            annual_value = self.annual_values[item, place]
            self._lines[item, place] = line_values(self.tables[item].item, self.rhythms[place], annual_value)
        return self._lines[item, place]

    def stock_nothing(self) -> Choice:
        """Return the choice of having no deliveries at all."""
        return Choice(
            total=self.unstocked_losses.sum(),
            slots=0,
            ways=np.zeros(self.item_count, dtype=int),
            rhythms=np.full(self.item_count, NOT_STOCKED),
            mean_value=math.inf,
        )

    def _mean_value(self, chosen: Array, slots: Slots) -> float:
        """Return the value of a mean delivery. Without deliveries it is infinite, since none is then too small."""
        if not slots:
            return math.inf
        stocked = np.flatnonzero(chosen != NOT_STOCKED)
        annual_value = self.annual_values[stocked, chosen[stocked]].sum()
        return annual_value / deliveries_per_year(slots)


def _with_idle_days(choice: Choice, offered: Slots, supplier: Supplier) -> Choice:
    """Return the same choice with a charge on every offered day, even those on which nothing is due."""
    used_per_year = deliveries_per_year(choice.slots)
    offered_per_year = deliveries_per_year(offered)
    idle_charge = supplier.fixed_cost * (offered_per_year - used_per_year)
    return replace(
        choice,
        total=choice.total + idle_charge + _TIE_BREAK,
        slots=offered,
        mean_value=choice.mean_value * used_per_year / offered_per_year,
    )


def list_alternatives(choices: list[Choice], best: Choice, weekdays: Weekdays) -> tuple[Alternative, ...]:
    """Describe the cheapest choice for each number of days a week, and for less than weekly, against the `best`."""
    by_days_a_week: dict[int, Alternative] = {}
    for choice in (best, *choices):
        days_a_week = choice.slots.bit_count() // ALL_WEEKS
        if not choice.slots or days_a_week in by_days_a_week:
            continue
        # All rhythms deliver in the first week, so its bits show every weekday in use.
        words = weekday_words(day for day in weekdays if choice.slots >> day & 1)
        if days_a_week == 0:
            words += ", not every week"
        by_days_a_week[days_a_week] = Alternative(words, deliveries_per_year(choice.slots), choice.total - best.total)

    for days_a_week in range(1, len(weekdays) + 1):
        if days_a_week not in by_days_a_week:
            words = f"any {days_a_week} of {weekday_words(weekdays)}"
            by_days_a_week[days_a_week] = Alternative(words, days_a_week * DAYS_A_YEAR / 7, math.inf)
    return tuple(by_days_a_week[days_a_week] for days_a_week in sorted(by_days_a_week))
