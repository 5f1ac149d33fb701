"""Lists of weekdays, such as those on which a supplier delivers. Monday is 0."""

import re

from ...errors import InputError
from ..calendar import DAYS_A_WEEK, Weekdays
from ..text.cells import without_accents

_NAMES = [
    "monday mon mo m montag lundi lun lunes",
    "tuesday tues tue tu dienstag di mardi mar martes",
    "wednesday weds wed we w mittwoch mi mercredi mer miercoles",
    "thursday thurs thur thu th donnerstag do jeudi jeu jueves",
    "friday fri fr f freitag vendredi ven viernes",
    "saturday sat sa samstag sonnabend samedi sam sabado",
    "sunday sun su sonntag so dimanche dim domingo",
]
_LONGEST_WITHOUT_PLURAL = 5  # "mondays" is read, and "mons" is not

# Each is replaced in turn, which leaves names with spaces or hyphens between them.
_PHRASES = {
    r"daily|every ?day|any ?day|all week|taglich": "mon-sun",
    r"(?:week|work(?:ing)? ?|business )days": "mon-fri",
    r"weekends?": "sat-sun",
    r"\b(?:to|through|thru|bis|au)\b|–|\.\.": "-",
    r"\b(?:and|und|et|y|on|every|only)\b|[,;/&+|.]": " ",
}
_UNREADABLE = 'is not a list of weekdays, such as "Mon, Wed, Fri", "Mon-Fri" or "daily"'


_WEEKDAY_NAMED = {name: weekday for weekday, names in enumerate(_NAMES) for name in names.split()}
_WEEKDAY_NAMED |= {f"{name}s": day for name, day in _WEEKDAY_NAMED.items() if len(name) > _LONGEST_WITHOUT_PLURAL}


def _read_part(part: str) -> list[int]:
    """Read one day ("mon"), a range that may pass Sunday ("fri-mon"), or a list of three or more ("mon-wed-fri")."""
    names = part.split("-")
    if not all(name in _WEEKDAY_NAMED for name in names):
        raise InputError(_UNREADABLE)
    days = [_WEEKDAY_NAMED[name] for name in names]
    if len(days) != 2:
        return days
    first, last = days
    day_count = (last - first) % DAYS_A_WEEK + 1
    return [(first + offset) % DAYS_A_WEEK for offset in range(day_count)]


def parse_weekdays(text: str) -> Weekdays:
    """Read a list of weekdays, and return them in order.

    >>> parse_weekdays("Mo, Mi, Fr"), parse_weekdays("Fri-Mon")
    ((0, 2, 4), (0, 4, 5, 6))
    """
    plain = without_accents(text.lower())
    for phrase, meaning in _PHRASES.items():
        plain = re.sub(phrase, f" {meaning} ", plain)
    parts = re.sub(r" *- *", "-", plain).split()
    if not parts:
        raise InputError(_UNREADABLE)
    days = {day for part in parts for day in _read_part(part)}
    return tuple(sorted(days))
