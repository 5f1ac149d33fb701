"""What happens on certain days: closures, promotions, empty shelves, and public holidays."""

import difflib
import functools
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING

from ..errors import InputError
from .calendar import date_of
from .text.messages import option_name, quoted

if TYPE_CHECKING:
    from holidays import HolidayBase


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

    @property
    def hides_demand(self) -> bool:
        """Say whether the sales on its days say nothing about demand."""
        return self.kind in (Kind.SHOP_CLOSED, Kind.OUT_OF_STOCK)

    def days_from(self, start: int) -> slice:
        """Return its days as places in an array that begins with the day `start`."""
        return slice(max(self.first - start, 0), max(self.last + 1 - start, 0))


@functools.cache
def holidays_of(country: str) -> "HolidayBase":
    """Return the public holidays of a country such as "DE", or of a part such as "DE-BW", by their English names."""
    import holidays

    code, _, region = country.strip().upper().replace("_", "-").partition("-")
    known = holidays.list_supported_countries()
    named = option_name("--country") + f" {quoted(country)}"
    if code not in known:
        near = difflib.get_close_matches(code, known, n=1)
        hint = f"did you mean {near[0]}? " if near else ""
        raise InputError(named + f" is not known; {hint}It takes a code such as US, GB or DE-BW")
    regions = {name.upper(): name for name in known[code]}
    if region and region not in regions:
        raise InputError(named + f": the parts of {code} are {', '.join(known[code]) or 'none'}")
    return holidays.country_holidays(code, subdiv=regions.get(region), language="en_US")


@functools.lru_cache(maxsize=20_000)
def holiday_on(country: str | None, day: int) -> str | None:
    """Return the name of the public holiday on a day, or None."""
    if country is None:
        return None
    return holidays_of(country).get(date_of(day))
