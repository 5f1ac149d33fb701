"""What needs a person this morning."""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from ...data.calendar import DAYS_A_WEEK, DAYS_IN_SIGHT, day_words
from ...data.stock import Stock
from ...data.text.figures import about, amount
from .doubt import Ground
from .line import Line
from .policies import policy_of
from .risk import Risk, risk_of
from .stock import ArticleShelf

_EXPIRY_DAYS_AHEAD = 14
_UNUSUAL = 2.5
"""A quantity or a rate of sales is remarked on if it is so many times the usual one, or that share of it."""


class Matter(StrEnum):
    """The kinds of thing that need a person, the most pressing first."""

    RUNS_OUT = "runs out"
    LEFT_OUT = "left out"
    EXPIRED = "expired"
    EXPIRES = "expires"
    OVERDUE = "overdue"
    COUNT = "check the count"
    UNUSUAL = "unusual"
    STOPPED = "no deliveries"
    NOT_ORDERED = "not ordered"
    BLOCKED = "cannot be ordered"
    CHANGED = "sales changed"
    FEW_RECORDS = "few records"


class Remark(NamedTuple):
    """One such thing, and the `day` that it is about, if any."""

    matter: Matter
    message: str
    day: int | None = None


def remarks_on_stock(stock: Stock, today: int, customers_wait: bool) -> Iterator[Remark]:
    """Yield what is not counted as it was reported."""
    expired = stock.expired(today)
    if expired:
        last_day = max(batch.expires_on or 0 for batch in expired)
        units = amount(sum(batch.units for batch in expired))
        yield Remark(Matter.EXPIRED, f"{units} expired after {day_words(last_day)}, and count as 0", last_day)
    for order in stock.open_orders:
        if order.due_on is not None and order.is_overdue(today):
            counts = "no longer count" if order.is_given_up(today) else "count as due tomorrow"
            overdue = f"{amount(order.units)} on order are overdue since {day_words(order.due_on)}, and {counts}"
            yield Remark(Matter.OVERDUE, overdue, order.due_on)
        if order.expires_on is not None and order.comes_expired(today) and not order.is_given_up(today):
            too_late = f"{amount(order.units)} on order come after their last day, {day_words(order.expires_on)}"
            yield Remark(Matter.EXPIRED, f"{too_late}, and count as 0", order.expires_on)
    if stock.on_hand < 0:
        taken = "customers waiting" if customers_wait else "0: check the count"
        yield Remark(Matter.COUNT, f"the negative stock ({amount(stock.on_hand)}) is taken as {taken}")


def remarks_on_line(line: Line, runs_out_on: int | None) -> Iterator[Remark]:
    """Yield what the buyer should know of an article's coming days."""
    article = line.article
    yield from remarks_on_risk(line, runs_out_on)
    if line.left_out:
        day = line.lasts_until() if line.quantity else runs_out_on
        lasts = f"it then runs out on {day_words(day)}" if day else "it should still last until the next order"
        yield Remark(Matter.LEFT_OUT, f"{amount(line.left_out)} left out for want of money; {lasts}", day)
    yield from _expiring(line.shelf)
    yield from _short_dated(line.shelf)
    yield from _unusual(line)
    yield from _in_doubt(line)
    if article.obstacle and not line.quantity:
        yield Remark(Matter.BLOCKED, f"it is not ordered, since {article.obstacle}")


def remarks_on_risk(line: Line, runs_out_on: int | None) -> Iterator[Remark]:
    """Yield that the stock is expected to run out; or that it well may, where the plan can do nothing about it."""
    article = line.article
    until = line.should_last_until if runs_out_on or line.was_cut else line.delivery
    shelf = line.shelf.with_order(line.delivery, line.quantity)
    unit = min(article.item.rules.pack, 1.0)
    risk = risk_of(shelf, article.today, article.outlook.daily(until), article.variance, unit)
    if runs_out_on:
        risk = Risk(risk.chance if risk else 0.0, runs_out_on)
    if risk and (runs_out_on or risk.is_notable):
        yield Remark(Matter.RUNS_OUT, f"{_risk_words(line, risk)}; {_relief_words(line, risk.day)}", risk.day)


def remarks_if_not_ordered(line: Line) -> Iterator[Remark]:
    """Yield the risk that is run if a line's quantity is not sent."""
    left_out = replace(line, quantity=0.0, was_cut=True)
    left_out.next_order = policy_of(line.article).next_order(left_out)
    yield from remarks_on_risk(left_out, left_out.runs_out_on())


def _risk_words(line: Line, risk: Risk) -> str:
    today = line.article.today
    if risk.day == today and not line.shelf.free and not line.shelf.due_before(today + 1):
        return "it is out of stock"
    return f"it {risk.words(today)}"


def _relief_words(line: Line, day: int) -> str:
    """Say what ends a gap that begins on a day. Only what is on order, and not overdue, is said to come."""
    article = line.article
    calendar = article.calendar
    planned = calendar.arrival(line.next_order)
    dated = [lot.arrival for lot in line.shelf.coming if not lot.guessed]
    reliefs = [(arrival, "more comes on {}") for arrival in dated if arrival <= article.today + DAYS_IN_SIGHT]
    reliefs += [(line.delivery, "today's order would come on {}")] if line.quantity else []
    reliefs += (
        [] if article.obstacle or calendar.has_stopped_by(planned) else [(planned, "the next order would come on {}")]
    )
    later = [(arrival, words) for arrival, words in reliefs if arrival > day]
    if not later and calendar.has_stopped_by(planned):
        return calendar.stop_words(article.today)
    if not later and article.obstacle:
        return "no order is planned"
    if not later:
        return f"the next order is planned for {day_words(line.next_order)}"
    arrival, words = min(later, key=lambda relief: relief[0])
    in_time = calendar.order_day(calendar.next_delivery_day(day, step=-1))
    # Where no delivery can come in time, the first that can still shortens the gap.
    order_day = max(in_time, calendar.order_day(line.delivery))
    is_to_come = order_day > article.today and calendar.arrival(order_day) < arrival
    if article.ordering.rhythm and not line.quantity and is_to_come:
        proposal = f"an extra delivery will be proposed around {day_words(order_day)}, if it pays"
        return f"{words.format(day_words(arrival))}, but {proposal}"
    return words.format(day_words(arrival))


def _in_doubt(line: Line) -> Iterator[Remark]:
    """Yield that an item is new, or that today's order rests on a changed level and is looked at again."""
    doubt = line.article.doubt
    if doubt and doubt.ground is Ground.FEW_RECORDS:
        words = f"{doubt.words}, so it is ordered in small steps"
        yield Remark(Matter.FEW_RECORDS, "; ".join([words, *_look_again(line)]))
    elif doubt and _rests_on_doubt(line):
        yield Remark(Matter.CHANGED, "; ".join([doubt.words, *_look_again(line)]))


def doubt_reasons(line: Line) -> list[str]:
    """Return what ends the reason of an order on little evidence. A cap has named its ground already."""
    doubt = line.article.doubt
    if not doubt or not _rests_on_doubt(line):
        return []
    return [*([] if line.was_cut else [doubt.words]), *_look_again(line)]


def _rests_on_doubt(line: Line) -> bool:
    doubt = line.article.doubt
    return bool(doubt and line.quantity and (line.was_cut or doubt.days <= DAYS_A_WEEK or not doubt.is_shift))


def _look_again(line: Line) -> list[str]:
    day = line.announced_order
    return [f"look again by {day_words(day)}"] if line.quantity and day else []


def _expiring(shelf: ArticleShelf) -> Iterator[Remark]:
    """Yield the first day within two weeks on which stock that is here now is expected to expire unsold."""
    article = shelf.article
    for lot in shelf.in_stock:
        if lot.last_day > article.today + _EXPIRY_DAYS_AHEAD:
            return
        unsold = _unsold(shelf, lot.last_day)
        if unsold >= 1:
            guess = ", if it is as old as its deliveries suggest" if lot.guessed else ""
            words = f"about {about(unsold)} will be unsold after {day_words(lot.last_day)}, their last day{guess}"
            yield Remark(Matter.EXPIRES, words, lot.last_day)
            return


def _short_dated(shelf: ArticleShelf) -> Iterator[Remark]:
    """Yield each day after which a delivery that has less than the usual life is expected to be left unsold."""
    article = shelf.article
    short = [lot for lot in shelf.coming if lot.last_day < article.fresh_lot(lot.arrival, lot.units).last_day]
    for last_day in sorted({lot.last_day for lot in short if lot.last_day <= article.today + DAYS_IN_SIGHT}):
        units = sum(lot.units for lot in short if lot.last_day == last_day)
        unsold = min(_unsold(shelf, last_day), units)
        if unsold >= 1:
            words = f"about {about(unsold)} of {amount(units)} on order will be unsold after {day_words(last_day)}"
            yield Remark(Matter.EXPIRES, f"{words}, their last day", last_day)


def _unsold(shelf: ArticleShelf, last_day: int) -> float:
    """Return what is expected to expire after a day."""
    article = shelf.article
    running = shelf.with_order(last_day, 0.0)
    *earlier, last = article.outlook.daily(last_day + 1)
    for day, units in enumerate(earlier, article.today):
        running.run_day(day, units)
    running.loss_at = ()
    return running.run_day(last_day, last).spoiled


def _unusual(line: Line) -> Iterator[Remark]:
    """Yield a quantity that is far above the usual one, or that follows sales far below those planned for."""
    if not line.quantity:
        return
    article = line.article
    planned_sales = article.decision.daily_sales
    usual = max(article.ordering.largest_order(planned_sales), article.item.rules.least)
    has_collapsed = article.outlook.usual.mean < planned_sales / _UNUSUAL and line.quantity < usual / _UNUSUAL
    if line.quantity > _UNUSUAL * usual or has_collapsed:
        yield Remark(Matter.UNUSUAL, f"{amount(line.quantity)} are ordered, where about {about(usual)} are usual")
