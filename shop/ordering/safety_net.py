"""The safety net: an empty shelf hides its demand, so it is filled if that would pay at its best recent sales.

Otherwise the days without a sale lower the forecast, less is ordered, and no sale can ever show that this was wrong.
"""

import collections
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...data.calendar import DAYS_A_WEEK
from ...data.suppliers import Supplier
from ...data.text.figures import about, figure
from .line import Line, most_possible, paying_units, quantity_for
from .minimum import fill, value_on_order
from .reasons import Need
from .stock import ArticleShelf
from .worth import Cover, gain_of_line


def mostly_bare(shelves: Iterable[ArticleShelf]) -> set[Supplier]:
    """Return the suppliers with at least half of their shelves bare. Waiting for their last order day tells little."""
    votes = collections.Counter[Supplier]()
    for shelf in shelves:
        if shelf.article.supplier:
            votes[shelf.article.supplier] += 1 if shelf.is_bare else -1
    return {supplier for supplier, vote in votes.items() if vote >= 0}


def restock(supplier: Supplier | None, lines: Sequence[Line], is_hurried: bool) -> list[int]:
    """Order for the bare shelves among the lines that share deliveries, if that pays. Return the days of those."""
    trials = collections.defaultdict(list)
    for line in lines:
        if trial := _trial_order(line, is_hurried):
            trials[trial.delivery].append((line, trial))
    days = []
    for day, pairs in trials.items():
        others = sum(line.value for line in lines if line.delivery == day) + value_on_order(lines, day)
        if _pays([trial for _, trial in pairs], supplier, others):
            days.append(day)
            for line, trial in pairs:
                _take_over(line, trial)
    return days


def _trial_order(line: Line, is_hurried: bool) -> Line | None:
    """Return a small order for a bare shelf, on a twin of its line that expects its best recent sales."""
    article = line.article
    calendar = article.calendar
    today = article.today
    if line.quantity or line.stands_in_for is not None or not line.shelf.is_bare:
        return None
    arrival = calendar.arrival(today)
    has_time = calendar.order_day(arrival) > today and not is_hurried
    if has_time or calendar.next_order_day(today) != today:
        return None
    until = arrival + min(DAYS_A_WEEK, article.item.rules.life)
    if article.ordering.rhythm and not line.is_due:
        until = min(until, line.cover.next_arrival)
    hopeful = article.outlook.at_its_best()
    if hopeful is None or until <= arrival or line.shelf.due_before(until):
        return None

    cover = Cover(replace(line.shelf, article=replace(article, outlook=hopeful)), arrival, until)
    expected = quantity_for(Cover(line.shelf, arrival, until), 0.0)
    enough = max(expected, article.item.nearest_lot(paying_units(article)))
    trial = Line(cover.shelf, cover, line.next_order, min(enough, quantity_for(cover, 0.0), most_possible(cover)))
    return trial if trial.quantity and gain_of_line(cover, trial.quantity) > 0 else None


def _pays(trials: list[Line], supplier: Supplier | None, others: float) -> bool:
    """Raise the trials to the least value, less the `others`' on that delivery. Say whether they pay for its charge."""
    if supplier is None:
        return True
    lacking = supplier.least_value - others - sum(trial.value for trial in trials)
    filling = fill(trials, [trial.cover for trial in trials], lacking, most_possible)
    for trial, quantity in zip(trials, filling.quantities, strict=True):
        trial.quantity = quantity
    charge = 0.0 if others else supplier.handling + supplier.charge_on(sum(trial.value for trial in trials))
    return filling.is_possible and sum(gain_of_line(trial.cover, trial.quantity) for trial in trials) > charge


def _take_over(line: Line, trial: Line) -> None:
    sales = about(round(trial.article.outlook.usual.mean, 1))
    words = f"0 in stock, which hides its sales; it may sell {sales} a day, so {figure(trial.quantity)} are tried"
    line.cover = Cover(line.shelf, trial.delivery, trial.cover.next_arrival)
    line.is_extra = bool(line.article.ordering.rhythm) and not line.is_due
    line.was_cut = False
    line.finish_dated = None
    line.start_from(Need(trial.quantity, words))
