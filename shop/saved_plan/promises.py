"""The deliveries that an earlier plan had announced, and that a new one still makes."""

from collections.abc import Iterable

from msgspec.structs import replace

from ...data.calendar import date_of
from ..deliveries import DeliveryCalendar
from .decisions import SavedItem
from .entries import calendar_rule


def keep_promise(new: SavedItem, old: SavedItem | None, calendar: DeliveryCalendar, days: Iterable[int]) -> SavedItem:
    """Add the delivery that the `old` plan would order next, seen from any of some days, unless the new one is sooner.

    The stock was bought to last until then. That delivery in turn lasts until the first of the new rhythm.
    """
    new_rule = calendar_rule(new)
    old_rule = calendar_rule(old)
    if not (new_rule and old_rule and new.decision):
        return new
    promised = set()
    for day in days:
        announced = old_rule.on(calendar).slot(day)
        if announced.order_day < new_rule.on(calendar).slot(day).order_day:
            promised.add(date_of(announced.delivery))
    ordering = replace(new_rule, promised=tuple(sorted(promised)))
    return replace(new, decision=replace(new.decision, ordering=ordering))
