"""Instalments and deposits, from the ways that businesses spell them. The text is in lower case, without accents.

`read_instalments` drops the filler words, and then tries three forms:

| Form | Example | Reader |
|---|---|---|
| A discount for paying by the delivery | 3% discount for prepayment | `_read_early_discount` |
| Clauses, each a share and its day | 30% deposit, balance net 60 | `_read_clauses` |
| A list of days | net 30/60/90; 50/50 in 30/60 days | `_read_day_list` |

Where a day may stand, so may a phrase that `due_days.py` reads. To accept another word, add it to the lists below.
"""

import itertools
import math
import re

from ...errors import InputError
from ..calendar import DAYS_A_WEEK
from ..purchasing.due_days import DAYS_A_MONTH, Chain
from ..purchasing.terms import LATEST_DAY, ON_ORDER, Instalment, PaymentOption, Terms
from ..text.cells import single_spaced
from .due_days import DAYS, MARK, MONTHS, WEEKS, DueDay, mark_due_days

MOST_INSTALMENTS = 24
_LEAST_UNNAMED_SHARE = 0.05
"""Up to this, "2% in 10 days, balance in 30" may as well be a cash discount."""
_LARGEST_LIKELY_DISCOUNT = 10
"""A list that starts with a number up to this, such as "2/10 net", may be a percentage and its day."""
_SHORTEST_INTERVAL = 7
"""Three or more days at even intervals of at least this, such as "7/14/21", are days all the same."""
_TOTAL_TOLERANCE = 1e-7
_SHARE_DECIMALS = 12


def _either(*patterns: str) -> str:
    return "|".join(patterns)


# The words

_DEPOSIT = r"deposit|down ?payment|down|anzahlung|acompte|anticipo"
_ORDER = r"(?:purchase )?order(?:ing)?(?: confirmation| placement)?|po|signing|bestellung|auftrag(?:serteilung)?"
_AHEAD = _either(
    rf"(?:(?:up)?on|at|with|bei) (?:{_ORDER})",
    r"(?:in )?advance|up ?-?front|pre ?-?(?:paid|payment)|cia|cwo",
    r"vorkasse|vorauskasse|vorauszahlung|im voraus|a la commande",
)
_ON_DELIVERY = _either(
    r"(?:(?:up)?on|at) (?:delivery|receipt|arrival)(?: of (?:goods|invoice))?",
    r"cod|now|immediately",
    r"sofort|bei lieferung|a la livraison",
)
_BALANCE = r"(?:remaining )?balance|bal\.?|remainder|remaining|rest(?:betrag|zahlung)?|solde"
_NET = r"net|netto|n"
_WITHIN = r"in|within|at|after|innerhalb(?: von)?|nach"
_FILLER_WORDS = _either(
    r"t/?t|by (?:wire|bank) transfer",
    r"(?:after|from|of) (?:the )?(?:invoice|delivery|receipt)(?: date)?",
    r"nach (?:lieferung|rechnungsdatum)",
    r"due|payable|paid|payments?|pay|cash|the|a(?! la)|as|is|zahlbar|equal|instal?lments?|of",
)
_FILLERS = re.compile(rf"\b(?:{_FILLER_WORDS})\b|[():]")
_SHIPMENT = re.compile(r"\b(?:shipment|shipping|dispatch|b/?l|bill lading)\b")

# The parts of a clause

_DECIMAL = r"\d+(?:[.,]\d+)?"
_TIME_UNIT = rf"(?P<unit>(?P<months>{MONTHS})|(?P<weeks>{WEEKS})|{DAYS})"
_SHARE = _either(
    rf"(?P<percent>{_DECIMAL}) ?(?:%|percent|prozent)",  # 30%
    r"(?P<fraction>[1-3]/[2-4](?= )|half)",  # 1/3
    rf"(?P<balance>{_BALANCE})(?: (?P<balance_percent>{_DECIMAL}) ?%)?",  # balance, or balance 70%
)
_DAYS_AFTER_DELIVERY = (  # within 30 days net
    rf"(?:(?:{_WITHIN}) )?"
    rf"(?:(?P<net_before>{_NET}) ?/? ?)?"
    rf"(?:(?P<phrase>{MARK})|(?P<day>\d+)(?![\d.]| ?%)"  # a whole number that is no percentage
    rf" ?{_TIME_UNIT}?)"
    rf"(?P<net_after> (?:{_NET})(?! ?\d))?"  # unless that "net" starts the next clause
)
_ANY_DAY = _either(
    rf"(?P<ahead>(?:{_DEPOSIT})(?: (?:{_AHEAD}))?|(?:{_AHEAD})(?: (?:{_DEPOSIT}))?)",  # deposit with order
    rf"(?P<on_delivery>{_ON_DELIVERY})",
    r"(?P<days_early>\d+) days before (?:delivery|arrival)",
    _DAYS_AFTER_DELIVERY,
)
_WHEN = rf"(?:{_ANY_DAY})(?![a-z])"
_SEPARATOR = r"(?:[ ,;+/&]|- |\b(?:and|und|et|then|with)\b)*"

# The three forms

_EARLY_DISCOUNT = re.compile(rf"(?P<discount>{_DECIMAL}) ?% (?:discount|skonto|off) (?:for |if )?{_WHEN}")
_SHARE_THEN_DAY = re.compile(rf"(?:{_SHARE})? ?{_WHEN}{_SEPARATOR}")
_DAY_THEN_SHARE = re.compile(rf"{_WHEN} ?(?:{_SHARE}){_SEPARATOR}")
_DAY_LIST = re.compile(
    r"(?:(?P<shares>\d+%?(?:/\d+%?)+),? )?"  # 50/50
    rf"(?:(?:{_WITHIN}) )?"
    rf"(?P<net_before>(?:{_NET}) ?)?"
    r"(?P<days>\d+(?:(?: ?[/,-] ?| and | )\d+)+)"  # 30/60
    rf" ?{_TIME_UNIT}?"
    rf"(?P<net_after> (?:{_NET}))?"
)
_LIST_AND_REST = re.compile(
    rf"\D*(?:[\d%]+/[\d%/]+,? (?:(?:{_WITHIN}|{_NET}|{_FILLER_WORDS}) ?)*)?"  # net; 50/50 in
    r"(?:\d+(?: ?[/,-] ?| and | ))+(?P<last>\d+)"
    rf"(?P<rest>(?P<unit> ?(?:{MONTHS})\b)?(?:\D.*)?)"
)
"""What follows a list of days holds for each of them, as in "30/60 days, then end of month"."""

_DueDays = dict[str, DueDay]


def read_instalments(plain: str) -> Terms | None:
    """Read one way to pay. Return None if the text is nothing of the kind; refuse it if it is, but cannot be used."""
    marked, due_days = mark_due_days(plain)
    text = _without_fillers(marked)
    discounted_way = _read_early_discount(text, due_days)
    if discounted_way is not None:
        return Terms((discounted_way,))

    instalments = _read_clauses(text, due_days) or _read_day_list(plain)
    if not instalments:
        if "%" in text and _SHIPMENT.search(text):
            raise InputError("the day of shipment is not known; say how many 'days before delivery' it is")
        return None
    _check_instalments(instalments)
    in_doubt = [due_day.doubtful_days for due_day in due_days.values() if due_day.doubtful_days]
    return Terms((_as_way(instalments),), two_readings=next(iter(in_doubt), None))


def _without_fillers(text: str) -> str:
    """Drop the words that say nothing of shares or days."""
    text = text.replace("down payment", "deposit")  # before "payment" goes as a filler
    text = single_spaced(_FILLERS.sub(" ", text))
    return text.rstrip(".").replace(" ,", ",")


def _check_instalments(instalments: list[Instalment]) -> None:
    """Refuse shares that do not make up the invoice, and instalments that are too many or too far off."""
    shares = [instalment.share for instalment in instalments]
    total = sum(shares)
    if abs(total - 1) > _TOTAL_TOLERANCE or min(shares) <= 0:
        raise InputError(
            f"the shares must each be above 0 and add up to 100 %, and they add up to {100 * total:.10g} %"
        )
    too_far_off = any(LATEST_DAY < abs(day) < math.inf for day, _, _ in instalments)  # ON_ORDER is infinite
    if len(instalments) > MOST_INSTALMENTS or too_far_off:
        raise InputError(f"there may be {MOST_INSTALMENTS} instalments at most, within {LATEST_DAY} days")


def _as_way(instalments: list[Instalment]) -> PaymentOption:
    """Sort the instalments by day, and join those of the same day."""
    share_by_day: dict[tuple[float, Chain], float] = {}
    for day, share, chain in instalments:
        share_by_day[day, chain] = share_by_day.get((day, chain), 0.0) + share
    return PaymentOption.of(
        Instalment(day, round(share, _SHARE_DECIMALS) if len(share_by_day) > 1 else 1.0, chain)
        for (day, chain), share in share_by_day.items()
    )


# Days and shares, from what the patterns have matched


def _days_in_unit(match: re.Match[str]) -> int:
    """Return the days in the unit of time that was matched. A number without a unit is days."""
    return DAYS_A_MONTH if match["months"] else DAYS_A_WEEK if match["weeks"] else 1


def _instalment_of(clause: re.Match[str], share: float, due_days: _DueDays) -> Instalment:
    """Return a share with the day on which a clause is due."""
    if clause["ahead"]:
        return Instalment(ON_ORDER, share)
    if clause["on_delivery"]:
        return Instalment(0.0, share)
    if clause["days_early"]:
        return Instalment(float(-int(clause["days_early"])), share)
    if clause["phrase"]:
        return Instalment.on(due_days[clause["phrase"]].chain, share)
    return Instalment(float(int(clause["day"]) * _days_in_unit(clause)), share)


def _as_fraction(percent: str) -> float:
    return float(percent.replace(",", ".")) / 100


def _share_of(clause: re.Match[str]) -> float | None:
    """Return the share that a clause states, or None for the balance."""
    if clause["fraction"] == "half":
        return 0.5
    if clause["fraction"]:
        numerator, denominator = clause["fraction"].split("/")
        return int(numerator) / int(denominator)
    percent = clause["percent"] or clause["balance_percent"]
    return _as_fraction(percent) if percent else None


def _says_net(match: re.Match[str]) -> bool:
    return bool(match["net_before"] or match["net_after"])


# A discount for paying by the delivery


def _read_early_discount(text: str, due_days: _DueDays) -> PaymentOption | None:
    """Read a discount for paying on or before the delivery. Discounts on later days are read by `terms`."""
    offer = _EARLY_DISCOUNT.fullmatch(text)
    if not offer or (day := _instalment_of(offer, 1.0, due_days).day) > 0:
        return None
    discount = _as_fraction(offer["discount"])
    if not 0 < discount < 1:
        raise InputError("the discount must be above 0 and below 100 %")
    return PaymentOption.at_once(day, discount)


# Clauses


def _cut_into_clauses(text: str) -> list[re.Match[str]]:
    """Cut the whole text into shares with their days, each in the same order of words; or return nothing."""
    for pattern in (_SHARE_THEN_DAY, _DAY_THEN_SHARE):
        clauses = []
        end = 0
        while clause := pattern.match(text, end):
            clauses.append(clause)
            end = clause.end()
        if end == len(text):
            return clauses
    return []


def _read_clauses(text: str, due_days: _DueDays) -> list[Instalment]:
    """Read clauses such as "30% deposit, balance net 60", or return nothing. Only the last may lack its share."""
    clauses = _cut_into_clauses(text)
    shares = [_share_of(clause) for clause in clauses]
    if not any(shares) or None in shares[:-1]:
        return []
    stated_shares = [share for share in shares if share is not None]
    if shares[-1] is None:
        if not _ends_with_balance(clauses):
            return []
        stated_shares.append(_balance_after(sum(stated_shares), text))
    return [_instalment_of(clause, share, due_days) for clause, share in zip(clauses, stated_shares, strict=True)]


def _ends_with_balance(clauses: list[re.Match[str]]) -> bool:
    """Say whether the last clause is for the rest: it says so, or it is the net day after money paid ahead."""
    if clauses[-1]["balance"]:
        return True
    return bool(clauses[0]["ahead"]) and _says_net(clauses[-1])


def _balance_after(paid_share: float, text: str) -> float:
    """Return the share that is left. After 100 % or more that is 0, which `_check_instalments` refuses."""
    if paid_share <= _LEAST_UNNAMED_SHARE and not re.search(_DEPOSIT, text):
        raise InputError("the percentage may be a discount or an instalment; give each share, or say 'discount'")
    return max(1 - paid_share, 0.0)


# A list of days


def _read_day_list(plain: str) -> list[Instalment]:
    """Read a list such as "net 30/60/90", "50/50 in 30/60 days" or "30/60 days eom", or return nothing."""
    listed = _LIST_AND_REST.fullmatch(plain)
    if not listed:
        return []
    last, due_days = mark_due_days(listed["last"] + listed["rest"])
    follows_calendar = bool(re.fullmatch(MARK, _without_fillers(last)))
    rest = listed["unit"] or "" if follows_calendar else listed["rest"]
    match = _DAY_LIST.fullmatch(_without_fillers(plain[: listed.start("rest")] + rest))
    if not match or (due_days and not follows_calendar):
        return []
    numbers = _whole_numbers(match["days"])
    shares = _shares_of_list(match, numbers, says_days=follows_calendar or _says_net(match) or bool(match["unit"]))
    instalments = []
    for number, share in zip(numbers, shares, strict=False):
        due_days = mark_due_days(f"{number}{listed['rest']}").due_days
        days = float(number * _days_in_unit(match))
        chain = next((due_day.chain for due_day in due_days.values()), ())
        instalments.append(Instalment.on(chain, share) if chain else Instalment(days, share))
    return instalments


def _shares_of_list(match: re.Match[str], numbers: list[int], says_days: bool) -> list[float]:
    """Return the share of each number in a list, or nothing if the numbers may be other than days."""
    if any(later <= earlier for earlier, later in itertools.pairwise(numbers)):
        return []
    if match["shares"]:
        shares = [percent / 100 for percent in _whole_numbers(match["shares"])]
        return shares if says_days and len(shares) == len(numbers) else []
    days = [number * DAYS_A_MONTH for number in numbers] if match["months"] else numbers
    return [1 / len(numbers)] * len(numbers) if _are_surely_days(days, says_days) else []


def _whole_numbers(text: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", text)]


def _are_surely_days(numbers: list[int], says_days: bool) -> bool:
    """Say whether rising numbers can only be days: not a discount (2/10), and not bare shares (40/60)."""
    first = numbers[0]
    evenly_spaced = all(later - earlier == first for earlier, later in itertools.pairwise(numbers))
    is_schedule = evenly_spaced and first >= _SHORTEST_INTERVAL and len(numbers) > 2
    may_be_discount = 0 < first <= _LARGEST_LIKELY_DISCOUNT and not is_schedule
    may_be_shares = sum(numbers) == 100
    if may_be_discount or may_be_shares:
        return False
    return says_days or len(numbers) > 2
