"""On which days an item can be ordered and delivered, and on which it is planned to be."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..data.calendar import DAYS_A_WEEK, WORKING_DAYS, ReviewSchedule, Weekdays, day_words, weekday_of
from ..data.events import Event, Kind, holiday_on


@dataclass(frozen=True)
class DeliveryCalendar:
    """When a supplier takes orders for an item, and when it can bring them.

    `lead` counts days, or with `in_working_days` those from Monday to Friday that are no holidays. Nothing is delivered
    during the `closures`, and nothing is ordered during the `order_breaks`. The `stop` is the first closure that has no
    end in sight. It is cut short among the others, so that every search for a day ends.
    """

    delivery_days: Weekdays
    order_days: Weekdays
    lead: int
    in_working_days: bool = False
    country: str | None = None
    delivers_on_holidays: bool = False
    closures: tuple[Event, ...] = ()
    order_breaks: tuple[Event, ...] = ()
    stop: Event | None = None

    def has_stopped_by(self, delivery: int) -> bool:
        return self.stop is not None and delivery >= self.stop.first

    def is_too_late(self, order_day: int) -> bool:
        """Say whether an order of some day would never come."""
        return self.stop is not None and self.has_stopped_by(self.arrival(order_day))

    def stop_words(self, today: int) -> str:
        """Say why nothing more comes."""
        assert self.stop
        is_shop = self.stop.kind is Kind.SHOP_CLOSED
        if self.stop.first <= today:
            return "the shop has shut" if is_shop else "the supplier has stopped delivering"
        return f"{'the shop shuts' if is_shop else 'the supplier stops delivering'} on {day_words(self.stop.first)}"

    def next_delivery_day(self, day: int, step: int = 1) -> int:
        """Return the first day from this one on on which a delivery is possible; with `step` −1, going back."""
        while True:
            day = _outside(self.closures, day, step)
            is_holiday = not self.delivers_on_holidays and holiday_on(self.country, day)
            if weekday_of(day) in self.delivery_days and not is_holiday:
                return day
            day += step

    def next_order_day(self, day: int, step: int = 1) -> int:
        """Return the first day from this one on on which an order is possible; with `step` −1, going back."""
        while True:
            day = _outside(self.order_breaks, day, step)
            if weekday_of(day) in self.order_days:
                return day
            day += step

    def arrival(self, day: int) -> int:
        """Return the earliest delivery of what is ordered on a day, or as soon after it as possible."""
        ready = self._after_lead_time(self.next_order_day(day), step=1)
        return self.next_delivery_day(ready)

    def order_day(self, delivery: int) -> int:
        """Return the last day on which an order leaves the lead time until a delivery."""
        latest = self._after_lead_time(delivery, step=-1)
        return self.next_order_day(latest, step=-1)

    def arrival_after(self, arrival: int) -> int:
        """Return the first delivery that can be ordered once it is too late for this one."""
        return self.arrival(self.order_day(arrival) + 1)

    def _after_lead_time(self, day: int, step: int) -> int:
        """Go one lead time forward or back. An order that is placed on a free day is seen on the next working day."""
        if not self.in_working_days or not self.lead:
            return day + step * self.lead
        day = self._working_day(day, step)
        for _ in range(self.lead):
            day = self._working_day(day + step, step)
        return day

    def _working_day(self, day: int, step: int) -> int:
        while weekday_of(day) not in WORKING_DAYS or holiday_on(self.country, day):
            day += step
        return day


def _outside(events: tuple[Event, ...], day: int, step: int) -> int:
    """Return the nearest day in one direction that lies in none of the events."""
    while True:
        covering = [event for event in events if event.first <= day <= event.last]
        if not covering:
            return day
        day = covering[0].last + 1 if step > 0 else covering[0].first - 1


class Slot(NamedTuple):
    """A planned delivery, and the day on which to order it. `weekday` is the one on which the rhythm has it."""

    order_day: int
    delivery: int
    weekday: int


@dataclass(frozen=True)
class Schedule:
    """A rhythm on the real calendar. Its weeks count from the Monday `counts_from`.

    The `promised` deliveries come besides. One that falls on a holiday or a closure moves to the next possible day.
    """

    calendar: DeliveryCalendar
    rhythm: ReviewSchedule
    counts_from: int
    promised: tuple[int, ...] = ()

    def slot(self, day: int) -> Slot:
        """Return the first planned delivery that can still be ordered on a day."""
        calendar = self.calendar
        last_missed = calendar.next_delivery_day(calendar.arrival(day) - 1, step=-1)
        planned = self._planned_day(last_missed + 1, step=1)
        delivery = calendar.next_delivery_day(planned)
        return Slot(calendar.order_day(delivery), delivery, weekday_of(planned))

    def deliveries_until(self, last_day: int, first_day: int) -> Iterator[int]:
        """Yield the days of the planned deliveries between two days, the latest first."""
        calendar = self.calendar
        possible = calendar.next_delivery_day(last_day, step=-1)
        while True:
            delivery = calendar.next_delivery_day(self._planned_day(possible, step=-1))
            if delivery < first_day:
                return
            yield delivery
            possible = calendar.next_delivery_day(delivery - 1, step=-1)

    def _planned_day(self, day: int, step: int) -> int:
        """Return the nearest day in one direction that the plan has a delivery on, whether or not one is possible."""
        period = DAYS_A_WEEK * self.rhythm.weeks
        distances = [step * (self.counts_from + weekday - day) % period for weekday in self.rhythm.weekdays]
        distances += [step * (promised - day) for promised in self.promised if step * (promised - day) >= 0]
        return day + step * min(distances)
