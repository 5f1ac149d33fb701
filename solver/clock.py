"""A limit on the time of a search. Its loops ask whether it is late, and then end with what they have."""

import contextlib
import contextvars
import math
import time
from collections.abc import Iterator

from ..errors import InputError

USUAL_SECONDS = 60.0

_deadline = contextvars.ContextVar("deadline", default=math.inf)


def checked_seconds(seconds: object) -> float:
    """Return a user's limit, which must be a number above 0."""
    if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"seconds must be a number above 0, not {seconds!r}")
    return float(seconds)


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Allow so many seconds from now, unless an outer limit ends sooner."""
    token = _deadline.set(min(_deadline.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return _deadline.get() - time.monotonic()


def is_late() -> bool:
    return seconds_left() <= 0
