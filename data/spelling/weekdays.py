"""The weekdays on which a supplier delivers. Monday is 0."""

import re
import unicodedata
from collections.abc import Iterable

from ...errors import InputError

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WORKING_DAYS = (0, 1, 2, 3, 4)
Weekdays = tuple[int, ...]
_WORDS = [
    "monday mon mo m montag lundi lun lunes",
    "tuesday tues tue tu dienstag di mardi mar martes",
    "wednesday weds wed we w mittwoch mi mercredi mer miercoles",
    "thursday thurs thur thu th donnerstag do jeudi jeu jueves",
    "friday fri fr f freitag vendredi ven viernes",
    "saturday sat sa samstag sonnabend samedi sam sabado",
    "sunday sun su sonntag so dimanche dim domingo",
]
_DAY = {
    word + plural: day
    for day, words in enumerate(_WORDS)
    for word in words.split()
    for plural in ("", "s")[: 1 + (len(word) > 5)]
}
_PHRASES = {
    r"daily|every ?day|any ?day|all week|taglich": "mon-sun",
    r"(?:week|work(?:ing)? ?|business )days": "mon-fri",
    r"weekends?": "sat-sun",
    r"\b(?:to|through|thru|bis|au)\b|–|\.\.": "-",
    r"\b(?:and|und|et|y|on|every|only)\b|[,;/&+|.]": " ",
}


def parse_weekdays(text: str) -> Weekdays:
    """The days, in order.

    >>> parse_weekdays("Mo, Mi, Fr"), parse_weekdays("Fri-Mon")
    ((0, 2, 4), (0, 4, 5, 6))
    """
    plain = "".join(sign for sign in unicodedata.normalize("NFD", text.lower()) if not unicodedata.combining(sign))
    for phrase, meaning in _PHRASES.items():
        plain = re.sub(phrase, f" {meaning} ", plain)
    days: set[int] = set()
    for part in re.sub(r" *- *", "-", plain).split() or [""]:
        ends = [_DAY.get(word, -1) for word in part.split("-")]
        if -1 in ends:
            raise InputError('is not a list of weekdays, such as "Mon, Wed, Fri", "Mon-Fri" or "daily"')
        # "Mon-Wed-Fri" lists three days.
        days |= {(ends[0] + i) % 7 for i in range((ends[1] - ends[0]) % 7 + 1)} if len(ends) == 2 else set(ends)
    return tuple(sorted(days))


def weekday_words(days: Iterable[int]) -> str:
    return ", ".join(WEEKDAYS[day] for day in days)
