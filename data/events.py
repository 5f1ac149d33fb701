"""What happens on certain days: closures, promotions, empty shelves, and public holidays."""

import difflib
import functools
import re
import warnings
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

from ..errors import InputError
from .calendar import DAYS_IN_SIGHT, date_of
from .text.messages import Notice, first_few, option_name, quoted

if TYPE_CHECKING:
    from holidays import HolidayBase

_ESTIMATED = re.compile(r" \(estimated\)|, estimated(?=\))")
_OBSERVED = re.compile(r" \((observed|in lieu|substitute day)\)")
_SUBSTITUTED = re.compile(r" \(substituted from .*\)")
_MOST_PARTS_LISTED = 30


class Kind(Enum):
    SHOP_CLOSED = "the shop is shut"
    NO_DELIVERIES = "the supplier does not deliver"
    OUT_OF_STOCK = "the shelf was empty"
    SALES_CHANGE = "more or less is sold"


@dataclass(frozen=True)
class Event:
    """Something that lasts from the `first` day to the `last`. `change` is its stated effect on sales: 0.4 is +40 %."""

    first: int
    last: int
    kind: Kind
    name: str
    change: float | None = None

    def __lt__(self, other: "Event") -> bool:
        """Sort by date, and then by all else, so that the order of a table's rows does not count."""
        return (self.first, self.last, repr(self)) < (other.first, other.last, repr(other))

    @property
    def hides_demand(self) -> bool:
        """Say whether the sales on its days say nothing about demand."""
        return self.kind in (Kind.SHOP_CLOSED, Kind.OUT_OF_STOCK)

    def last_day_in_sight(self, today: int) -> int:
        """Return its last day; or, if it goes on for over a year and so counts as endless, the last of that year."""
        return min(self.last, max(self.first, today) + DAYS_IN_SIGHT)

    def days_from(self, start: int) -> slice:
        """Return its days as places in an array that begins with the day `start`."""
        return slice(max(self.first - start, 0), max(self.last + 1 - start, 0))


@functools.cache
def holidays_of(country: str) -> "HolidayBase":
    """Return the calendar of a country such as "DE", or of a part such as "DE-BW". `holidays_on` has its days."""
    import holidays

    code, _, region = country.strip().upper().replace("_", "-").partition("-")
    known = holidays.list_supported_countries()
    named = option_name("--country") + f" {quoted(country)}"
    if code not in known:
        near = difflib.get_close_matches(code, known, n=1)
        hint = f"did you mean {near[0]}? " if near else ""
        raise InputError(named + f" is not known; {hint}It takes a code such as NL, GB-ENG or DE-BW")
    regions = {name.upper(): name for name in known[code]}
    if region and region not in regions:
        raise InputError(named + f": the parts of {code} are {', '.join(known[code]) or 'none'}")
    return _calendar(code, regions.get(region))


def _calendar(code: str, part: str | None, year: int | None = None, observed: bool = True) -> "HolidayBase":
    import holidays

    with warnings.catch_warnings(action="ignore"):  # about years that it does not know
        calendar = holidays.country_holidays(code, part)
        # Asked for a language that a country lacks, the package would take the machine's.
        language = "en_US" if "en_US" in calendar.supported_languages else calendar.default_language
        return holidays.country_holidays(code, part, year, expand=False, observed=observed, language=language)


class Holiday(NamedTuple):
    """A public holiday, whose `name` is the same in every year. A day `in_lieu` is only free for another's sake."""

    name: str
    in_lieu: bool


@functools.lru_cache(maxsize=200)
def _holidays_in(country: str, year: int) -> dict[int, tuple[Holiday, ...]]:
    """Return a year's holidays by day. One that is moved to a Monday, and leaves its own date, is not in lieu."""
    place = holidays_of(country)
    free, proper = (
        {(date.toordinal(), _ESTIMATED.sub("", name)) for date in calendar for name in calendar.get_list(date)}
        for calendar in (_calendar(place.country, place.subdiv, year, observed) for observed in (True, False))
    )
    moved = {name for _, name in proper - free}
    further_days = {f"{name} Holiday" for _, name in proper}  # which lie before a feast in some years
    by_day: dict[int, tuple[Holiday, ...]] = {}
    for day, name in sorted(free):
        if _OBSERVED.sub("", name) in moved:
            holiday = Holiday(_OBSERVED.sub("", name), in_lieu=False)
        elif _SUBSTITUTED.search(name):
            holiday = Holiday("a day off in lieu", in_lieu=True)
        else:
            holiday = Holiday(name, in_lieu=(day, name) not in proper or name in further_days)
        by_day[day] = (*by_day.get(day, ()), holiday)
    return by_day


@functools.lru_cache(maxsize=20_000)
def holidays_on(country: str | None, day: int) -> tuple[Holiday, ...]:
    """Return the public holidays of a day."""
    if country is None or day < 1:
        return ()
    return _holidays_in(country, date_of(day).year).get(day, ())


def holiday_on(country: str | None, day: int) -> str | None:
    """Return the name of the public holiday on a day, or None."""
    return " and ".join(holiday.name for holiday in holidays_on(country, day)) or None


@functools.lru_cache(maxsize=200)
def missing_holidays(country: str, year: int) -> Notice | None:
    """Return a warning if a country has no holidays in a year, or has parts with further ones."""
    place = holidays_of(country)
    named = option_name("--country") + f" {quoted(country)}"
    common = set(_calendar(place.country, place.subdiv, year))
    all_parts = () if place.subdiv else place.subdivisions
    parts = [f"{place.country}-{part}" for part in all_parts if set(_calendar(place.country, part, year)) - common]
    if parts:
        listed = first_few(parts, _MOST_PARTS_LISTED, write=str)
        text = f" leaves out the holidays of its parts. If the shop is in one of these, give that instead: {listed}"
        return named + text
    if not common:
        text = f" has no known holidays in {year}, so every day counts as a usual one;"
        return named + Notice(text, remedy="list the days without deliveries in --events as 'no delivery'")
    return None
