"""What an order starts from, in figures that a buyer can add up: what there is, what will sell, and what is missing."""

import math
from dataclasses import replace
from typing import NamedTuple

from ...data.calendar import day_words, weekday_of
from ...data.events import Event, Kind, holiday_on
from ...data.text.figures import figure
from ...runners.stochastic.kernel import TINY
from ..deliveries import DeliveryCalendar
from .article import Article
from .worth import Cover

_STEPS = (1, 0.1, 0.01, 0.001)
_WHOLE_FROM = 10
"""Where so many units sell, no figure has decimals."""


class Need(NamedTuple):
    """The `units` that are missing, as the `words` work them out; below 0, those to spare."""

    units: float
    words: str


def _step(article: Article, size: float) -> float:
    """Return what the figures are rounded to. It divides a pack, so that rounding up never asks for one more."""
    pack = article.item.rules.pack
    steps = _STEPS if size >= _WHOLE_FROM else _STEPS[1:]
    return next((step for step in steps if math.isclose(pack / step, round(pack / step))), 1e-6)


def _rounded_up(units: float, step: float) -> float:
    return math.ceil(units / step - TINY) * step


def _conclusion(missing: float) -> str:
    if missing:
        return f"so {figure(abs(missing))} {'missing' if missing > 0 else 'to spare'}"
    return "so none missing"


def need_of(cover: Cover, safety: float) -> Need:
    """Set what there is against the sales and the safety. These two are estimates, and take up all rounding."""
    shelf = cover.shelf
    article = shelf.article
    forward = cover.expected
    all_sales = article.outlook.total(article.today, cover.until)
    step = _step(article, all_sales)
    in_stock, due, not_coming, owed, spoiled, lost, too_late, sales = (
        round(units / step) * step
        for units in (
            shelf.free,
            shelf.due_before(cover.until),
            (1 - article.supply_rate) * shelf.due_before(cover.until),
            shelf.owed,
            forward.spoiled,
            (1 - article.made_up) * forward.unmet_before,
            max(forward.left - max(safety, 0.0), 0.0) if forward.unmet > 0 else 0.0,
            all_sales,
        )
    )
    missing = _rounded_up(cover.missing(safety), step)
    margin = round(missing + in_stock + due - not_coming - spoiled - too_late - owed + lost - sales, 9)
    if margin * safety <= 0 <= sales + margin:  # rounding must not make up a safety, nor turn its sign
        sales, margin = sales + margin, 0.0

    def part(words: str, units: float) -> str:
        return words.format(figure(units)) if units else ""

    have = f"{figure(in_stock)} in stock" + part(" and {} on order", due)
    have += part(", less {} that will not come", not_coming)
    have += part(", less {} that will spoil", spoiled) + part(", less {} coming too late", too_late)
    have += part(", less {} owed to customers", owed)
    causes = "; ".join([*article.outlook.causes(cover.until), *_moved_deliveries(cover)])
    expected = f"{figure(sales)} expected to sell until {day_words(cover.until - 1)}" + f" ({causes})" * bool(causes)
    expected += part(", less {} lost before the delivery", lost)
    expected += part(", plus {} as safety" if margin > 0 else ", less {} that it does not pay to hold", abs(margin))
    return Need(missing, f"{have}; {expected}; {_conclusion(missing)}")


def need_to_fill_up(article: Article, position: float, missing: float) -> Need:
    """Set the stock and the open orders, which make the `position`, against the level that a lot would reach."""
    step = _step(article, position + missing)
    have, missing = round(position / step) * step, _rounded_up(missing, step)
    words = f"{figure(have)} in stock and on order would not last until the next delivery"
    return Need(missing, f"{words}; it is filled up to {figure(have + missing)}; {_conclusion(missing)}")


def _moved_deliveries(cover: Cover) -> list[str]:
    """Name the closures and the holidays because of which this delivery or the next is on another day."""
    article = cover.shelf.article
    calendar = article.calendar
    days = range(article.today, cover.next_arrival)

    def arrivals(on: DeliveryCalendar) -> tuple[int, int]:
        first = article.ordering.next_arrival(on, article.today)
        return first, article.ordering.next_arrival(on, max(on.order_day(first), article.today) + 1)

    causes: list[str] = []
    closures = [event for event in calendar.closures if event.first < days.stop and event.last >= days.start]
    if closures and arrivals(calendar) != arrivals(replace(calendar, closures=(), order_breaks=())):
        stop = calendar.stop
        causes += [calendar.stop_words(article.today) if each == stop else _closure_words(each) for each in closures]
    holidays = [day for day in days if holiday_on(calendar.country, day)] if calendar.country else []
    if holidays and arrivals(calendar) != arrivals(replace(calendar, country=None)):
        kept = [day for day in holidays if calendar.in_working_days or weekday_of(day) in calendar.delivery_days]
        causes += [f"no delivery on {holiday_on(calendar.country, day)}" for day in kept]
    return causes


def _closure_words(event: Event) -> str:
    who = "the supplier is closed" if event.kind is Kind.NO_DELIVERIES else "no delivery to the closed shop"
    if event.first == event.last:
        return f"{who} on {day_words(event.first)}"
    return f"{who} from {day_words(event.first)} to {day_words(event.last)}"
