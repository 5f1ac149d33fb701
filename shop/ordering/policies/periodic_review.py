"""On a calendar: each turn orders what is missing until the next delivery."""

import bisect
from dataclasses import dataclass

from ....data.shelf import FOREVER
from ...saved_plan.policies import PeriodicReview
from ..doubt import Ground
from ..line import LONGEST_CLOSURE_COVERED, Line
from ..stock import ArticleShelf
from ..worth import Cover, saving, waste_cost


@dataclass(frozen=True)
class OnCalendar:
    """A `PeriodicReview` as a morning follows it."""

    ordering: PeriodicReview

    def planned_line(self, shelf: ArticleShelf, is_hurried: bool = False) -> Line:
        ordering = self.ordering
        article = shelf.article
        today = article.today
        schedule = ordering.on(article.calendar)
        slot = schedule.slot(today)
        longest = max(ordering.rhythm.gaps) + LONGEST_CLOSURE_COVERED
        is_early = slot.order_day > today
        if is_early and not (is_hurried and _cannot_wait(shelf, slot.delivery)):
            arrival = article.calendar.arrival(today)
            is_last = article.calendar.has_stopped_by(slot.delivery)
            cover = Cover(shelf, arrival, arrival + longest if is_last else slot.delivery)
            return Line(shelf, cover, slot.order_day, reasons=[f"not due today; its turn is on {ordering.rhythm}"])

        following = schedule.slot(max(slot.order_day, today) + 1)
        cover = Cover(shelf, slot.delivery, min(following.delivery, slot.delivery + longest))
        line = Line(shelf, cover, (slot if is_early else following).order_day, is_due=True)
        line.order_what_is_missing(_to_whole_level(cover, article.safety(cover.until, slot.weekday)))
        if cover.until - cover.arrival > max(ordering.rhythm.gaps):
            _take_off_waste(line)
        line.cap()
        return line

    def join_delivery(self, line: Line) -> None:
        """Leave the line: it joins its supplier's other deliveries only as an extra."""

    def next_order(self, line: Line) -> int:
        """Return its next turn; or where its sales are in doubt, the last day to order before it may run out."""
        article = line.article
        calendar = article.calendar
        if not article.doubt:
            return line.next_order
        turn = calendar.arrival(line.next_order)
        runs_out = line.lasts_until(at_most=turn) or turn
        if article.doubt.ground is Ground.FALL:
            units = line.shelf.free + line.shelf.due_before(turn) + line.quantity
            runs_out = min(runs_out, article.today + int(units / article.doubt.high))
        in_time = calendar.order_day(calendar.next_delivery_day(runs_out, step=-1))
        if in_time <= article.today and not line.quantity:  # today's extra delivery did not pay
            return line.next_order
        return min(max(in_time, calendar.order_day(calendar.arrival_after(line.delivery))), line.next_order)


def _cannot_wait(shelf: ArticleShelf, delivery: int) -> bool:
    """Say whether a turn is ordered before its last day: an empty shelf tells no more, and a day may be missed."""
    article = shelf.article
    calendar = article.calendar
    if not shelf.is_bare or shelf.due_before(delivery + 1):
        return False
    return calendar.next_order_day(article.today) == article.today and calendar.arrival(article.today) == delivery


def _to_whole_level(cover: Cover, safety: float) -> float:
    """Return the safety that makes a whole level with the sales. The plan's are whole, so none is rounded up.

    But a level for the expected stock has its fraction on purpose.
    """
    article = cover.shelf.article
    if article.ordering.projected:
        return safety
    unit = min(1.0, article.item.rules.pack)
    sales = article.outlook.total(article.today, cover.until)
    return unit * round((sales + safety) / unit) - sales


def _take_off_waste(line: Line) -> None:
    """Take off the last packs that would cost more in waste than they save.

    The plan's safety was settled for its own gaps. Over a longer one, more of it expires.
    """
    cover = line.cover
    rules = line.article.item.rules
    if rules.life == FOREVER:
        return

    def is_wasteful(pack_count: int) -> bool:
        before = (pack_count - 1) * rules.pack
        saved = saving(cover, before + rules.pack) - saving(cover, before)
        return saved < waste_cost(cover, before, rules.pack)

    pack_counts = range(round(rules.least / rules.pack) + 1, round(line.quantity / rules.pack) + 1)
    wasteful_count = len(pack_counts) - bisect.bisect_left(pack_counts, True, key=is_wasteful)
    line.change_to(line.quantity - wasteful_count * rules.pack, "that would waste more than they save")
