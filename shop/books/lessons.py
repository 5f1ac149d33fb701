"""The figures that the books belie, each as a change that the buyer may take or dismiss. Start at `Lesson`.

Only what happened since a figure was last changed counts, so the buyer's own word stands until there is news.
"""

import collections
import statistics
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

import numpy as np
from msgspec import Struct

from ...data.calendar import DAYS_A_YEAR, WEEKDAYS, date_of, weekday_of
from ...data.text.figures import amount
from ...data.text.messages import count
from ..learning.chance import MOST_DAYS, differs
from ..learning.waste import Thrown
from . import facts
from .books import Books
from .facts import Values
from .items import OwnItems, as_figure, as_number, item_of
from .store import results
from .store.database import Db

SELF_SERVICE = "self service"
"""The setting with the share of customers who pick, or "" if they do not serve themselves."""
DISMISSED = "dismissed lesson"
"""The setting with a lesson's name. It is not proposed again until all its evidence is new."""
LEAST_SUPPLY_RATE = 0.5
"""Where less comes, ordering more is no remedy."""
_LEAST_DELIVERIES = 5
_LEAST_WASTE_ENTRIES = 3
_DAYS_FRESH = 7
_LATEST_LIVES = 12
_LEAST_SHARE_OF_LIFE = 0.1
_LEAST_SUPPLY_GAP = 0.03
_LEAST_DAYS_OFF = 0.5
_LONGEST_AFTERMATH = 28
"""Stock that was bought under a former figure is taken to be gone after its life, or after so many days."""
_DECAY = ("spoilage", "decay_scale")
_SPOILING = ("shelf_life_days", *_DECAY)
_READ = (facts.Delivery, facts.Expected, facts.Waste, facts.Cells, facts.Sales, facts.Setting)

Topic = Literal["life", "supply", "late", "waste"]


class Lesson(Struct):
    """A `change` of some cells, which were otherwise `before`. Its `subject` is a row, or for "late" a supplier.

    `finding` and `proposal` are in the buyer's words. `worth` is what it saves a year, if that could be worked out.
    It rests on all cells of its rows, which `rests_on` sums up.
    """

    topic: Topic
    subject: str
    change: facts.Cells
    before: list[str]
    finding: str
    proposal: str
    rests_on: int
    worth: float | None = None

    @classmethod
    def of(cls, books: Books, topic: Topic, subject: str, change: facts.Cells, finding: str, proposal: str) -> "Lesson":
        items = books.items
        return cls(topic, subject, change, _present(items, change), finding, proposal, _digest(items, change))

    @property
    def name(self) -> str:
        return f"{self.topic} {self.subject}"

    @property
    def key(self) -> str:
        return item_of(self.subject)

    def title(self, items: OwnItems) -> str:
        return items.supplier_name(self.subject) if self.topic == "late" else items.label(self.key)

    def is_fresh(self, books: Books) -> bool:
        """Say whether one that holds was worked out lately, and from the cells of today."""
        return self.change.day > books.today - _DAYS_FRESH and self.rests_on == _digest(books.items, self.change)

    def holds_for(self, items: OwnItems) -> bool:
        """Say whether its rows are still there, with the supplier and the cells that they had."""
        return self.change.items.keys() <= items.rows.keys() and _present(items, self.change) == self.before


class Learnt(Struct):
    """The `lessons`, the most valuable first, from the facts that a `basis` sums up."""

    basis: list[int]
    lessons: list[Lesson]


def _present(items: OwnItems, change: facts.Cells) -> list[str]:
    own = [items.rows[row].get(name, "") for row, cells in change.items.items() for name in ("supplier", *cells)]
    shared = [items.suppliers.get(each, {}).get(name, "") for each, cells in change.suppliers.items() for name in cells]
    return own + shared


def _digest(items: OwnItems, change: facts.Cells) -> int:
    return zlib.crc32(repr([sorted(items.in_force(row).items()) for row in change.items]).encode(errors="replace"))


def basis_of(books: Books) -> list[int]:
    return [books.today, *(sum(fact.id for fact in books.of_kind(kind)) for kind in _READ)]


def news_since_learnt(db: Db, books: Books) -> list[int] | None:
    """Return the books' basis, if they may have something else to teach than when they were last looked at."""
    stored = results.get(db, "lessons", Learnt)
    has_deliveries = len(books.of_kind(facts.Delivery)) >= _LEAST_DELIVERIES
    if not (stored or has_deliveries or len(books.of_kind(facts.Waste)) >= _LEAST_WASTE_ENTRIES):
        return None
    basis = basis_of(books)
    return None if stored and stored.content.basis == basis else basis


def dismissed(books: Books) -> set[str]:
    settings = books.of_kind(facts.Setting)
    return {each.value for each in settings if each.name == DISMISSED and each.day > books.today - MOST_DAYS}


def open_lessons(db: Db, books: Books) -> list[Lesson]:
    """Return those that wait for an answer."""
    stored = results.get(db, "lessons", Learnt)
    names = dismissed(books)
    lessons = stored.content.lessons if stored else []
    return [each for each in lessons if each.name not in names and each.holds_for(books.items)]


def rows_without_picking(rows: Mapping[str, Values]) -> list[str]:
    """Return the rows that spoil, and do not say how many customers take the freshest."""
    return [row for row, cells in rows.items() if "freshest_first" not in cells and any(map(cells.get, _SPOILING))]


def _since(books: Books, owners: Sequence[str], names: Sequence[str]) -> int:
    """Return the first day that says something of some cells as they are now."""
    days = (books.items.changed_on.get((owner, name), 0) for owner in owners for name in names)
    return max(books.today - MOST_DAYS, *days)


def for_all_offers(books: Books, key: str, cells: Values) -> facts.Cells:
    return facts.Cells(dict.fromkeys(books.items.offers(key), cells), day=books.today)


# The life on arrival


def lives_on_arrival(books: Books) -> dict[str, list[int]]:
    """Return by item the days of life of its latest deliveries, where enough of them have a date.

    A buyer may date only those that are unusual, so at least half must have one.
    """
    lives: dict[str, list[int | None]] = collections.defaultdict(list)
    since = {key: _since(books, [key], ["shelf_life_days"]) for key in books.items.keys}
    for delivery in sorted(books.of_kind(facts.Delivery), key=lambda each: each.day):
        for came in delivery.lines:
            if delivery.day >= since.get(came.item, books.today + 1):
                lives[came.item].append(came.expires_on and max(came.expires_on - delivery.day + 1, 1))
    latest = {key: own[-_LATEST_LIVES:] for key, own in lives.items()}
    dated = {key: list(filter(None, own)) for key, own in latest.items()}
    return {key: own for key, own in dated.items() if len(own) >= max(_LEAST_DELIVERIES, len(latest[key]) / 2)}


def life_lessons(books: Books, lives: Mapping[str, list[int]]) -> Iterator[Lesson]:
    for key, own in lives.items():
        given = as_number(books.items.rows[key].get("shelf_life_days", ""))
        life = round(statistics.fmean(own))
        if differs(own, given, max(1.0, _LEAST_SHARE_OF_LIFE * given)) if given else life < DAYS_A_YEAR:
            days = count(life, "day")
            planned = f"the plan counts on {amount(given)}" if given else "it is planned as if it kept"
            finding = f"Its last {len(own)} deliveries with a date had about {days} left, and {planned}."
            change = for_all_offers(books, key, {"shelf_life_days": str(life)})
            yield Lesson.of(books, "life", key, change, finding, f"Plan with a shelf life of {days}")


# The share that comes


def supply_lessons(books: Books) -> Iterator[Lesson]:
    """Judge each line of which nothing more is awaited. What came late has come, and more than all counts as all."""
    rows = {(item_of(row), cells.get("supplier")): row for row, cells in books.items.rows.items()}
    since = {row: _since(books, [row], ["supply_rate"]) for row in rows.values()}
    shares = collections.defaultdict(list)
    for account in books.orders.values():
        order, awaited = account.order, {each.place for each in account.coming}
        for place, line in account.lines.items():
            row = rows.get((line.item, order.supplier)) or rows.get((line.item, None))
            if row and order.day >= since[row] and place not in awaited and not order.is_from_file:
                shares[row].append(min(account.received[place] / line.quantity, 1.0))
    for row, own in shares.items():
        given = as_figure(books.items.rows[row].get("supply_rate", "")) or 1.0
        rate = round(statistics.fmean(own), 2)
        if len(own) >= _LEAST_DELIVERIES and rate >= LEAST_SUPPLY_RATE and differs(own, given, _LEAST_SUPPLY_GAP):
            planned = "all" if given == 1 else f"{given:.0%}"
            finding = f"Of its last {len(own)} orders {rate:.0%} came, and the plan counts on {planned}."
            change = facts.Cells({row: {"supply_rate": f"{rate:.0%}"}}, day=books.today)
            yield Lesson.of(books, "supply", row, change, finding, f"Plan with {rate:.0%} of an order coming")


# How late it comes


def late_lessons(books: Books) -> Iterator[Lesson]:
    """Judge each delivery that was ordered by the day on which the first of it came."""
    items = books.items
    arrivals: dict[str, list[tuple[int, int, int]]] = collections.defaultdict(list)
    for account in books.orders.values():
        latest_first = sorted(account.deliveries, key=lambda each: -each.day)
        came_on = {account.lines[came.place].due_on: each.day for each in latest_first for came in each.lines}
        if not account.order.is_from_file:
            arrivals[account.order.supplier] += [(account.order.day, *days) for days in came_on.items()]
    for supplier, own in arrivals.items():
        if rows := items.rows_from(supplier):
            since = _since(books, [supplier, *rows], ["lead_time_days", "lead_time_sd_days"])
            recent = [(due_on, came_on) for ordered_on, due_on, came_on in own if ordered_on >= since]
            if len(recent) >= _LEAST_DELIVERIES:
                yield from _late_lesson(books, supplier, rows, recent)


def _late_lesson(books: Books, supplier: str, rows: list[str], arrivals: list[tuple[int, int]]) -> Iterator[Lesson]:
    """Move the lead time by the usual delay, and take what is left for its spread."""
    items = books.items
    cells = items.in_force(rows[0])
    due, came = np.array([[date_of(day) for day in pair] for pair in arrivals], dtype="datetime64[D]").T
    counted_days = "1111100" if "working" in cells.get("lead_time_days", "") else "1111111"
    delays = np.array(np.busday_count(due, came, counted_days))
    leads = {row: items.in_force(row).get("lead_time_days", "") for row in rows}
    # No longer lead time helps where a supplier comes on other weekdays than it is said to.
    weekdays = cells.get("delivery_days")
    fits = [not weekdays or WEEKDAYS[weekday_of(day)] in weekdays for due_on, day in arrivals if day != due_on]
    is_moved = differs(delays, 0.0, _LEAST_DAYS_OFF) and statistics.fmean(fits) > 0.5
    shift = int(max(np.floor(delays.mean() + 0.5), -min(map(as_number, leads.values())))) if is_moved else 0

    given = as_number(items.usual("lead_time_sd_days", rows))
    squares = (delays - shift) ** 2
    spread = round(float(np.sqrt(squares.mean())), 1)
    has_spread = abs(spread - given) >= _LEAST_DAYS_OFF and bool(shift or differs(squares, given**2, 0.0))
    if not (shift or has_spread):
        return

    change = facts.Cells(
        {row: {"lead_time_sd_days": f"{spread:g}"} if has_spread else {} for row in rows}, day=books.today
    )
    proposals = []
    if shift:
        moved = {row: f"{as_number(text) + shift:.12g} {text.partition(' ')[2]}".strip() for row, text in leads.items()}
        if "lead_time_days" in items.suppliers[supplier]:
            change.suppliers[supplier] = {"lead_time_days": moved[rows[0]]}
        else:
            change.items = {row: own | {"lead_time_days": moved[row]} for row, own in change.items.items()}
        proposals.append(f"{count(abs(shift), 'day')} {'more' if shift > 0 else 'less'} until it delivers")
    if has_spread:
        proposals.append(f"a delivery being about {_days(spread)} off its day" if spread else "deliveries on their day")
    yield Lesson.of(
        books, "late", supplier, change, _delay_words(delays.tolist()), f"Plan with {', and '.join(proposals)}"
    )


def _days(days: float) -> str:
    return f"{round(days, 1):g} day{'s' * (round(days, 1) != 1)}"


def _delay_words(delays: list[int]) -> str:
    sides = {"late": [days for days in delays if days > 0], "early": [-days for days in delays if days < 0]}
    told = [f"{len(own)} came about {_days(statistics.fmean(own))} {side}" for side, own in sides.items() if own]
    return f"Of its last {len(delays)} deliveries, {', and '.join(told) or 'all came on their day'}."


# Waste


def thrown_lately(books: Books) -> dict[str, Thrown]:
    """Return by item the waste that the buyer has entered or confirmed, on the days whose sales are known.

    What only the books take to have expired follows from the figures themselves, and so is no evidence.
    """
    entries = collections.defaultdict(list)
    for fact in books.of_kind(facts.Waste):
        for key in fact.units.keys() & books.items.rows.keys():
            entries[key].append((fact.day, fact.units[key]))
    began = min((fact.day for fact in (*books.of_kind(facts.Waste), *books.of_kind(facts.Delivery))), default=0)
    sales = books.sales
    end = min(sales.end, books.today)
    missing = sales.missing_days(books.today - MOST_DAYS)
    thrown = {}
    for key, own in entries.items():
        start = _since(books, [key], ["freshest_first", *_SPOILING])
        if start > books.today - MOST_DAYS:
            life = as_number(books.items.rows[key].get("shelf_life_days", "")) or _LONGEST_AFTERMATH
            start += int(min(life, _LONGEST_AFTERMATH))
        start = max(start, began, sales.first)
        if start < end:
            units = np.zeros(end - start)
            for day, each in own:
                if start <= day < end:
                    units[day - start] += each
            is_known = ~np.isin(np.arange(start, end), missing)
            thrown[key] = Thrown(units[is_known], sales.of(key, start, end)[is_known])
    return thrown
