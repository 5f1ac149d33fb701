"""The phrases in payment terms that name a day by the calendar. The text is in lower case, without accents.

`mark_due_days` puts a mark in the place of each, so that the readers of discounts and of instalments can take it as
they take a number of days. A phrase is *pieces* with *joins* between them:

    5 days | after | end of next month | , | on friday

To accept another spelling of a piece, add it to `_PIECES`.
"""

import functools
import re
import string
from collections.abc import Callable
from typing import NamedTuple

from ...errors import InputError
from ..calendar import DAYS_A_WEEK
from ..purchasing.due_days import (
    DAYS_A_MONTH,
    LAST,
    MONTH_END,
    Chain,
    DayOfMonth,
    Days,
    Months,
    PayDays,
    Statement,
    Step,
    Weekday,
)
from ..purchasing.terms import LATEST_DAY

MARK = r"@[A-Z]"
"""What stands in the place of a phrase."""
_MOST_STEPS = 6


class DueDay(NamedTuple):
    """What a phrase means. It has `doubtful_days` if it does not say whether those or the month's end come first."""

    chain: Chain
    doubtful_days: int | None = None


class Marked(NamedTuple):
    """A `text` with marks, and the due day of each."""

    text: str
    due_days: dict[str, DueDay]


# The pieces

MONTHS = r"months?|mths?|monat(?:en?)?|mois|mes(?:es|e|i)?|maand(?:en)?"
WEEKS = r"weeks?|wochen?|semaines?"
DAYS = r"days?|dys?|d|tagen?|tag|tg|t|jours?|j|dias|giorni|gg|dagen"
_DAY = r"(?:[12]\d|3[01]|0?[1-9])"
_ENDING = r"(?:st|nd|rd|th)"
_BY = r"(?:(?:payable|paid|due) )?(?:(?:on or before|on|by) )?(?:the )?"
_SINCE = r"(?:the )?(?:date of )?(?:invoice|delivery|receipt)(?: date)?"
_NTH_MONTHS = {"second": 2, "third": 3, "fourth": 4}
_LATER_MONTH = (
    rf"(?:the )?(?:(?P<nth>{'|'.join(_NTH_MONTHS)}|\d\d?{_ENDING}) )?"
    rf"(?:(?P<after_next>month after next)|(?:following|next) month|month (?:following|after)(?= {_SINCE})"
    rf"|month following)(?: (?:the month of |after )?{_SINCE})?"
)
_LATER_MONTH_ABROAD = r"(?:(?:des|im) )?(?:folgemonats?|(?:nachsten|folgenden) monats)|(?:du )?mois suivant"
_END = r"(?:(?:at|by|on) )?(?:the )?(?:end|last day) of"
_WEEKDAYS = [
    *("mon(?:days?)?|montag|lundi", "tue(?:s|sdays?)?|dienstag|mardi", "wed(?:nesdays?)?|mittwoch|mercredi"),
    *("thu(?:rs|rsdays?)?|donnerstag|jeudi", "fri(?:days?)?|freitag|vendredi", "sat(?:urdays?)?|samstag|samedi"),
    "sun(?:days?)?|sonntag|dimanche",
]
_WEEKDAY = rf"(?P<weekday>{'|'.join(_WEEKDAYS)})"
_NEXT_WEEK = r"(?:(?:of|in) )?(?:the )?(?:(?:following|next) week|week following)|der folgewoche|de la semaine suivante"
_PAY_DAY = rf"(?:{_DAY}(?:{_ENDING}|\.)?(?![\d/]| ?(?:%|(?:{DAYS})\b))|last(?: day)?)"
_PAY_DAYS = rf"(?P<days>{_PAY_DAY}(?:(?:,? (?:and|or|und|et|y|&) |, ?)(?:the |le )?{_PAY_DAY})*)"


def _period(match: re.Match[str]) -> Step:
    count = int(match["count"])
    step = Months(count) if match["months"] else Days(count * (DAYS_A_WEEK if match["weeks"] else 1))
    if count * DAYS_A_MONTH > LATEST_DAY if isinstance(step, Months) else step.count > LATEST_DAY:
        raise InputError(f"days must be whole, and at most {LATEST_DAY}")
    return step


def _day_of_later_month(match: re.Match[str]) -> Step:
    groups = match.groupdict()
    nth = groups.get("nth") or ("second" if groups.get("after_next") else "1st")
    months_later = _NTH_MONTHS.get(nth) or int(nth[:-2])
    return DayOfMonth(int(groups.get("day") or LAST), max(months_later, 1))


def _pay_days(match: re.Match[str]) -> Step:
    days = {LAST if day == "last" else int(day) for day in re.findall(r"\d+|last", match["days"])}
    return PayDays(tuple(sorted(days)))


def _weekday(match: re.Match[str]) -> Step:
    weekday = next(number for number, names in enumerate(_WEEKDAYS) if re.fullmatch(names, match["weekday"]))
    return Weekday(weekday, of_next_week=bool(match["next_week"]))


def _month_end(_: re.Match[str]) -> Step:
    return MONTH_END


# Each piece's name, its spellings, and how its step is made. The first that fits counts.
_PIECES: list[tuple[str, str, Callable[[re.Match[str]], Step]]] = [
    (
        "day",
        rf"(?:{_END}(?! (?:the )?month after (?!next))|{_BY}(?P<day>{_DAY}){_ENDING}?(?: day)?(?: of)?) {_LATER_MONTH}",
        _day_of_later_month,
    ),
    (
        "day",
        rf"(?:(?:am|bis|zum|le) )*(?:ende|fin|(?P<day>{_DAY})\.?) (?:{_LATER_MONTH_ABROAD})|eo[nf]m",
        _day_of_later_month,
    ),
    ("day", rf"{_BY}(?P<day>{_DAY}){_ENDING} ?(?:prox(?:imo)?|mfi)", _day_of_later_month),
    ("day", rf"{_END} (?:the )?(?:(?:same|current|this|invoice|delivery) month|month of {_SINCE})", _month_end),
    (
        "month end",
        rf"(?:{_END} (?:the )?month|(?:the )?month.end|eom|e\.o\.m\.?|fdm|fin d[eu] mois|fin de mes"
        r"|(?:zum )?monatsende|einde maand)",
        _month_end,
    ),
    ("italian month end", r"(?:d\.? ?f\.? ?|data fattura )?(?:f\.? ?m\.?|fine mese)", _month_end),
    ("day", r"(?:the )?(?:date of )?(?:monthly )?statement(?: date)?", lambda _: Statement()),
    (
        "pay days",
        r"(?:pay(?:ment)? (?:day|date|run)s?:?(?: on)?(?: the)?|zahl(?:ungs)?tage?|dias? de pago|le|al|zum)"
        rf" {_PAY_DAYS}",
        _pay_days,
    ),
    (
        "pay days",
        rf"{_BY}(?:next {_PAY_DAYS}(?: of the month)?)",
        _pay_days,
    ),
    ("pay days", rf"{_BY}{_PAY_DAYS} (?:day )?of (?:each|every) month", _pay_days),
    (
        "ordinal",
        rf"{_BY}(?={_DAY}{_ENDING}){_PAY_DAYS}(?: (?:day )?of the month)?",
        _pay_days,
    ),
    (
        "weekday",
        rf"{_BY}(?:every |(?P<next>next |following |first ))?{_WEEKDAY}"
        rf"(?P<next_week> (?:{_NEXT_WEEK}))?",
        _weekday,
    ),
    (
        "period",
        rf"(?P<count>\d+)(?![.,]?\d| ?[%/])"
        rf"(?:[ -]?(?:(?P<months>{MONTHS})|(?P<weeks>{WEEKS})|(?P<days>{DAYS})\.?))?"
        rf"(?: net(?:to|s)?(?! ?\d))?(?: (?:after|from) {_SINCE})?",
        _period,
    ),
]
_START = re.compile(r"(?<![a-z\d])[a-z]|(?<!\d)(?<!\d[.,])\d")
_NO_DAY = re.compile(rf"\b(?:3[2-9]|[4-9]\d){_ENDING}\b(?! ?(?:prox|mfi))")
_JOIN = re.compile(
    r"(?P<comma>[,;])? ?(?:(?P<then>(?:and )?then|plus|puis|dann|\+) ?(?:net )?"
    r"|(?P<after>after|from|following|nach|ab|apres) )?"
)
_SAYS_WHICH_MONTH = re.compile(r"(?:net|\bn|%|discount|/) ?(?:if )?$")
"""After these, "the 10th" by itself is that of the next month, as in "2% 10th, net 25th"."""
_MONTH_ENDS = ("month end", "italian month end")


class _Piece(NamedTuple):
    """One piece of a phrase. `join` ties it to the one before: "then", "after", "," or ""."""

    name: str
    step: Step
    match: re.Match[str]
    join: str = ""


def mark_due_days(text: str, leave_simple: bool = False) -> Marked:
    """Mark each phrase that follows the calendar; with `leave_simple`, not those like "1 month" and "30 eom"."""
    if "@" in text:
        raise InputError("'@' is not a word of plain credit or discount terms")
    if no_day := _NO_DAY.search(text):
        raise InputError(f"no month has a {no_day[0]}")
    marked = ""
    due_days: dict[str, DueDay] = {}
    done = searched = 0
    while start := _START.search(text, searched):
        pieces = _pieces_from(text, start.start())
        searched = pieces[-1].match.end() if pieces else start.end()
        if all(isinstance(piece.step, Days) for piece in pieces) or (leave_simple and _are_simple(pieces)):
            continue
        if len(due_days) == len(string.ascii_uppercase) or len(pieces) > _MOST_STEPS:
            raise InputError("they are too long")
        mark = "@" + string.ascii_uppercase[len(due_days)]
        due_days[mark] = _meaning(pieces, before=text[: start.start()])
        marked += text[done : start.start()] + mark
        done = searched
    return Marked(marked + text[done:], due_days)


@functools.cache
def _patterns() -> list[tuple[str, re.Pattern[str], Callable[[re.Match[str]], Step]]]:
    """Compile the pieces. That is slow, and a table without terms does not need it."""
    return [(name, re.compile(rf"(?:{pattern})(?![a-z\d])"), step) for name, pattern, step in _PIECES]


def _piece_at(text: str, place: int) -> _Piece | None:
    for name, pattern, step in _patterns():
        if match := pattern.match(text, place):
            return _Piece(name, step(match), match)
    return None


def _pieces_from(text: str, start: int) -> list[_Piece]:
    """List the pieces of the phrase that begins at a place, if one does."""
    pieces = []
    piece = _piece_at(text, start)
    while piece:
        pieces.append(piece)
        piece = _next_piece(text, piece)
    return pieces


def _next_piece(text: str, last: _Piece) -> _Piece | None:
    """Return the piece that goes on with a phrase, if any."""
    joining = _JOIN.match(text, last.match.end())
    piece = joining and _piece_at(text, joining.end())
    if not (joining and piece):
        return None
    join = "then" if joining["then"] else "after" if joining["after"] else "," if joining["comma"] else ""
    piece = piece._replace(join=join)
    return piece if _goes_on(last, piece) else None


def _goes_on(last: _Piece, piece: _Piece) -> bool:
    """Say whether two pieces are of one phrase, and not of two clauses as in "2% 10 days, end of next month"."""
    if piece.join == "then":
        return not (isinstance(last.step, Days) and piece.name == "period")
    if piece.join == "after":
        return last.name in ("period", "weekday", "ordinal", "pay days") and piece.name != "period"
    if piece.name in ("pay days", "ordinal", "weekday"):
        return last.name != "ordinal"
    if piece.name in _MONTH_ENDS:
        return last.name == "period"
    return last.name == "month end" and piece.name == "period" and not piece.join


def _are_simple(pieces: list[_Piece]) -> bool:
    """Say whether a phrase is only periods and "eom", side by side."""
    return all(piece.name in ("period", "month end") and not piece.join for piece in pieces)


def _meaning(pieces: list[_Piece], before: str) -> DueDay:
    """Put the steps of a phrase into their order. `before` is the text in front of it."""
    first, *later = pieces
    if first.name == "ordinal" and not (later and later[0].join == "after"):
        first = first._replace(step=_lone_ordinal(first, before))
    if later and first.name == "period" and later[0].name in _MONTH_ENDS and later[0].join in ("", ","):
        if isinstance(first.step, Days) and later[0].name == "month end" and len(later) == 1:
            return month_end_and_days(first.step.count, has_two_readings=bool(first.match["days"]))
        first = first._replace(step=_before_month_end(first.step, later[0]))

    chain = _steps_of(first)
    for piece in later:
        chain = _steps_of(piece) + chain if piece.join == "after" else chain + _steps_of(piece)
    return DueDay(_joined(chain))


def _joined(steps: Chain) -> Chain:
    """Join the neighbours that are one step: days and days, and the month's end and whole months."""
    chain = [steps[0]]
    for step in steps[1:]:
        if isinstance(step, Days) and isinstance(last := chain[-1], Days):
            chain[-1] = Days(last.count + step.count)
        elif isinstance(step, Months) and chain[-1] == MONTH_END:
            chain[-1] = DayOfMonth(LAST, step.months_later)
        else:
            chain.append(step)
    return tuple(chain)


def month_end_and_days(days: int, has_two_readings: bool = False) -> DueDay:
    """Return the meaning of "net 30 eom": the month's end comes first."""
    return DueDay((MONTH_END, Days(days)), days if has_two_readings else None) if days else DueDay((MONTH_END,))


def _lone_ordinal(piece: _Piece, before: str) -> Step:
    """Return the meaning of "the 10th" with nothing in front to count from."""
    days = piece.step.days if isinstance(piece.step, PayDays) else ()
    if len(days) != 1:
        return piece.step
    if _SAYS_WHICH_MONTH.search(before) and not piece.match[0].endswith("month"):
        return DayOfMonth(days[0], months_later=1)
    day = piece.match["days"]
    raise InputError(f"the month of '{day}' is unclear; write '{day} of following month' or '{day} of each month'")


def _before_month_end(period: Step, month_end: _Piece) -> Step:
    """In Italy, "60 gg fine mese" is two calendar months, however long they are."""
    if month_end.name == "italian month end" and isinstance(period, Days) and not period.count % DAYS_A_MONTH:
        return Months(period.count // DAYS_A_MONTH)
    return period


def _steps_of(piece: _Piece) -> Chain:
    """Return a piece's step. "Next Friday" is never the day itself."""
    is_strictly_later = piece.name == "weekday" and piece.match["next"] and not piece.match["next_week"]
    return (Days(1), piece.step) if is_strictly_later else (piece.step,)
