"""What stays from one morning to the next, and each morning's articles."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...arrays import otherwise
from ...data.assortment import articles_of, dormant_reason, other_offer_reason
from ...data.catalogue import Catalogue
from ...data.dated_prices import lapse_words
from ...data.purchasing.offer import Offer
from ...data.purchasing.prices import Costs
from ...data.sales import Sales
from ...runners.limits.kinds import SharedLimit
from ...runners.running import Running
from ...runners.stochastic.item import DayItem, fill_targets
from ..calendars import ShopCalendar
from ..forecasting.outlook import outlook_of
from ..forecasting.sales import PATTERN_DAYS
from ..saved_plan.decisions import Decision, SavedItem, SavedPlan
from ..saved_plan.in_force import PlansInForce
from .article import Article
from .attention import Matter
from .dated.room import Room
from .doubt import doubt_about

_NO_SALES = "it has no sales, so nothing is ordered"


class Idle(NamedTuple):
    """Why a row orders nothing whatever its stock. It has a `matter` if a buyer might not expect that."""

    status: str
    reason: str
    matter: Matter | None = None


class Assortment(NamedTuple):
    """The `articles` that may be ordered on a morning, and all other rows. There is `room` if they share limits.

    `rivals` has the other offers of an article, under its row.
    """

    articles: list[Article]
    idle: dict[int, Idle]
    rivals: dict[int, list[Article]]
    room: Room | None = None


class Shop:
    """A table of items with its calendar and its plans. With `only`, no other rows are planned or ordered."""

    def __init__(
        self,
        items: Catalogue,
        kept: SavedPlan | None,
        limits: Sequence[SharedLimit],
        running: Running,
        only: Collection[int] | None = None,
    ) -> None:
        self.items = items
        self.calendar = ShopCalendar(items)
        self.plans = PlansInForce(items, self.calendar, kept, limits, running, only)
        has_kept_limits = bool(kept and kept.limits)
        self._room = Room(items, limits, has_kept_limits and not limits) if limits or has_kept_limits else None
        self._rows = items.by_name(range(len(items)))
        valid = items.valid
        self._cells = items.complete(valid)
        self._place = {row: place for place, row in enumerate(valid.tolist())}
        self._fill_targets = fill_targets(self._cells).targets
        self._max_stocks = otherwise(items.number("max_stock"), math.inf)
        self._max_cover_days = items.number("max_cover_days")
        self._offers = {row: rows for rows in map(items.by_name, articles_of(items)) for row in rows}
        self._day_items: dict[int, tuple[Decision, Costs | None, DayItem]] = {}

    def assortment(self, today: int) -> Assortment:
        """Sort all rows into those that may be ordered on a day, and those that may not."""
        entries = self.plans.on(today)
        assortment = Assortment([], {}, {}, self._room)
        for row in self._rows:
            entry = entries.get(row)
            outcome = self._article(row, entry, today) if entry else self._without_entry(row, entries, today)
            if isinstance(outcome, Idle):
                assortment.idle[row] = outcome
            else:
                assortment.articles.append(outcome)
                if entry and len(self._offers[row]) > 1:
                    assortment.rivals[row] = self._rivals(row, entry, today)
        return assortment

    def _rivals(self, row: int, entry: SavedItem, today: int) -> list[Article]:
        """Return an article's other offers that hold today and are in its currency, under its own plan."""
        items = self.items
        rows = [other for other in self._offers[row] if other != row and other in self._place]
        rows = [
            other for other in rows if other not in self.plans.discontinued and not items.mixed_currencies([row, other])
        ]
        listed = [other for other in rows if other not in items.prices or items.prices[other].is_listed_on(today)]
        return [rival for other in listed if isinstance(rival := self._article(other, entry, today), Article)]

    def _article(self, row: int, entry: SavedItem, today: int) -> Article | Idle:
        decision = entry.decision
        if decision is None:
            return Idle(entry.status, entry.message)
        fault = self.calendar.fault(row)
        if fault:
            return Idle("invalid", fault)
        calendar = self.calendar.of(row, today)
        if calendar.is_too_late(today):
            return Idle("optimal", f"it is not ordered, since {calendar.stop_words(today)}", Matter.STOPPED)
        outlook = outlook_of(self.items, row, today, decision.sales_factor)
        if not outlook.usual.mean > 0:
            return Idle("optimal", _NO_SALES)
        history = self.items.history_of(row)
        days_recorded = history.before(today).known_days if history else PATTERN_DAYS
        return Article(
            row=row,
            item=self._day_item(row, decision, today),
            decision=decision,
            supplier=self.calendar.supplier.get(row),
            calendar=calendar,
            outlook=outlook,
            max_stock=float(self._max_stocks[row]),
            doubt=doubt_about(outlook, days_recorded),
            status=entry.status,
            prices=self.items.prices.get(row),
            max_cover_days=float(self._max_cover_days[row]),
            is_new=history is None and bool(self.items.records_end),
        )

    def _day_item(self, row: int, decision: Decision, today: int) -> DayItem:
        """Return a row's cells under a decision, at a day's prices. The last is remembered, with all it worked out."""
        costs = self.items.prices[row].on(today) if row in self.items.prices else None
        last = self._day_items.get(row)
        if last is None or last[0] is not decision or last[1] != costs:
            place = self._place[row]
            cells = self._cells.row(place)
            item = DayItem(
                cells=cells,
                offer=costs.applied_to(Offer.of(cells)) if costs else Offer.of(cells),
                sales=Sales(decision.daily_sales, 0.0),
                price=decision.price,
                credit=decision.customer_credit_days,
                fill_target=0.0 if decision.ordering.steady else float(self._fill_targets[place]),
                lot=0.0,
                point=0.0,
            )
            self._day_items[row] = (decision, costs, item)
        return self._day_items[row][2]

    def _without_entry(self, row: int, entries: dict[int, SavedItem], today: int) -> Idle:
        items = self.items
        if row in self.plans.discontinued:
            return Idle("optimal", self.plans.discontinued[row])
        if row in items.faults:
            return Idle("invalid", items.complaint(row))
        chosen = [other for other in self._offers[row] if other in entries]
        if chosen and row in items.prices and not items.prices[row].is_listed_on(today):
            return Idle(
                "optimal", f"{other_offer_reason(items, chosen[0])}, since {lapse_words(items.prices[row], today)}"
            )
        if chosen:
            return Idle("optimal", other_offer_reason(items, chosen[0]))
        dormant = dormant_reason(items, row, today)
        return Idle("optimal", dormant or _NO_SALES, Matter.NOT_ORDERED if dormant else None)
