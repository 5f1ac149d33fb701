"""Instalments and deposits, from the ways that businesses spell them. The text is in lower case, without accents."""

import itertools
import math
import re

from ...errors import InputError
from ..ways import LATEST_DAY, MONTH_END_DAYS, MONTH_END_NOTE, ON_ORDER, Terms, Way

MOST_INSTALMENTS = 24
_LEAST_UNNAMED_SHARE = 0.05
"""Up to this, "2% in 10 days, balance in 30" may as well be a cash discount."""

_DEPOSIT = r"deposit|down ?payment|down|anzahlung|acompte|anticipo"
_ORDER = r"(?:purchase )?order(?:ing)?(?: confirmation| placement)?|po|signing|bestellung|auftrag(?:serteilung)?"
_AHEAD = rf"(?:(?:up)?on|at|with|bei) (?:{_ORDER})|(?:in )?advance|up ?-?front|pre ?-?(?:paid|payment)|cia|cwo"
_AHEAD += r"|vorkasse|vorauskasse|vorauszahlung|im voraus|a la commande"
_DELIVERY = r"(?:(?:up)?on|at) (?:delivery|receipt|arrival)(?: of (?:goods|invoice))?|cod|now|immediately|sofort"
_DELIVERY += r"|bei lieferung|a la livraison"
_FILLERS = re.compile(
    r"\b(?:t/?t|by (?:wire|bank) transfer|(?:after|from|of) (?:the )?(?:invoice|delivery|receipt)(?: date)?|"
    r"nach (?:lieferung|rechnungsdatum)|due|payable|paid|payments?|pay|cash|the|a(?! la)|as|is|zahlbar|equal|"
    r"instal?lments?|of)\b|[():]"
)
_UNITS = {"weeks?|wochen": 7, "months?|monate?n?": 30, r"days?|d|tagen?|jours?|gg|dias": 1}
_UNIT, _NET, _WITHIN = "|".join(_UNITS), r"net|netto|n", r"in|within|at|after|innerhalb(?: von)?|nach"
_BREAK = r"(?:[ ,;+/&]|- |\b(?:and|und|et|then|with)\b)*"
_SHARE = (
    r"(?:(?P<percent>\d+(?:[.,]\d+)?) ?(?:%|percent|prozent)|(?P<fraction>[1-3]/[2-4](?= )|half)"
    r"|(?P<rest>(?:remaining )?balance|bal\.?|remainder|remaining|rest(?:betrag|zahlung)?|solde)"
    r"(?: (?P<stated>\d+(?:[.,]\d+)?) ?%)?)"
)
_WHEN = (
    rf"(?:(?P<ahead>(?:{_DEPOSIT})(?: (?:{_AHEAD}))?|(?:{_AHEAD})(?: (?:{_DEPOSIT}))?)|(?P<delivery>{_DELIVERY})"
    rf"|(?P<early>\d+) days before (?:delivery|arrival)"
    rf"|(?:(?:{_WITHIN}) )?(?:(?P<net>{_NET}) ?/? ?)?(?P<day>\d+)(?![\d.]| ?%) ?(?P<unit>{_UNIT})?"
    rf"(?P<netted> (?:{_NET})(?! ?\d))?(?P<eom> eom| end month)?)(?![a-z])"
)
_CLAUSES = [re.compile(rf"{_SHARE}? ?{_WHEN}{_BREAK}"), re.compile(rf"{_WHEN} ?{_SHARE}{_BREAK}")]
_LIST = r"\d+(?:(?: ?[/,-] ?| and | )\d+)+"
_DAY_LIST = re.compile(
    rf"(?:(?P<shares>\d+%?(?:/\d+%?)+),? )?(?:(?:{_WITHIN}) )?(?P<net>(?:{_NET}) ?)?(?P<days>{_LIST})"
    rf" ?(?P<unit>{_UNIT})?(?P<netted> (?:{_NET}))?(?P<eom> eom| end month)?"
)
_DISCOUNTED = re.compile(rf"(\d+(?:[.,]\d+)?) ?% (?:discount|skonto|off) (?:for |if )?{_WHEN}")


def _days_in(unit: str | None) -> int:
    return next((days for words, days in _UNITS.items() if re.fullmatch(words, unit or "")), 1)


def _day(found: re.Match[str]) -> float:
    if found["ahead"] or found["delivery"]:
        return ON_ORDER if found["ahead"] else 0.0
    if found["early"]:
        return 0.0 - int(found["early"])
    return float(int(found["day"]) * _days_in(found["unit"]) + MONTH_END_DAYS * bool(found["eom"]))


def _share(found: re.Match[str]) -> float | None:
    """None for the balance."""
    if found["fraction"]:
        return 0.5 if found["fraction"] == "half" else int(found["fraction"][0]) / int(found["fraction"][2])
    percent = found["percent"] or found["stated"]
    return float(percent.replace(",", ".")) / 100 if percent else None


def _clauses(text: str) -> list[re.Match[str]]:
    """The text cut into shares with their days, each in the same order of words; or nothing."""
    for pattern in _CLAUSES:
        found: list[re.Match[str]] = []
        while clause := pattern.match(text, found[-1].end() if found else 0):
            found.append(clause)
        if found and found[-1].end() == len(text):
            return found
    return []


def _with_shares(text: str) -> list[tuple[float, float]]:
    clauses = _clauses(text)
    shares = [_share(clause) for clause in clauses]
    if not any(shares) or None in shares[:-1]:
        return []
    stated = [share for share in shares if share is not None]
    if len(stated) < len(shares):
        deposit = re.search(_DEPOSIT, text)
        if not (clauses[-1]["rest"] or (clauses[0]["ahead"] and (clauses[-1]["net"] or clauses[-1]["netted"]))):
            return []
        if sum(stated) <= _LEAST_UNNAMED_SHARE and not deposit:
            raise InputError("the percentage may be a discount or an instalment; give each share, or say 'discount'")
        stated += [1 - sum(stated)] * (sum(stated) < 1)
    # The balance after 100 % has no share, and the sum is refused.
    return list(zip(map(_day, clauses), [*stated, 0.0], strict=False))


def _listed(text: str) -> list[tuple[float, float]]:
    """Such as "net 30/60/90" or "50/50 in 30/60 days"; not what may be a discount (2/10) or bare shares (40/60)."""
    if not (found := _DAY_LIST.fullmatch(text)):
        return []
    numbers = [int(each) for each in re.findall(r"\d+", found["days"])]
    shares = [int(each) / 100 for each in re.findall(r"\d+", found["shares"] or "")]
    says_days = found["net"] or found["netted"] or found["unit"] or found["eom"]
    steps = {later - earlier for earlier, later in itertools.pairwise([0, *numbers])}
    if min(steps - {0}, default=0) <= 0 or len(set(numbers)) < len(numbers):
        return []
    if shares and not (says_days and len(shares) == len(numbers)):
        return []
    like_discount = 0 < numbers[0] <= 10 and not (len(steps) == 1 and numbers[0] >= 7 and len(numbers) > 2)
    if not shares and (like_discount or sum(numbers) == 100 or not (says_days or len(numbers) > 2)):
        return []
    days = [float(number * _days_in(found["unit"]) + MONTH_END_DAYS * bool(found["eom"])) for number in numbers]
    return list(zip(days, shares or [1 / len(days)] * len(days), strict=True))


def read_instalments(plain: str) -> Terms | None:
    """One way to pay; None if the text is nothing of the kind, and an error if it is, but cannot be used."""
    text = " ".join(_FILLERS.sub(" ", re.sub(r"down payment", "deposit", plain)).split()).rstrip(".").replace(" ,", ",")
    if (offer := _DISCOUNTED.fullmatch(text)) and _day(offer) <= 0:
        if not 0 < (discount := float(offer[1].replace(",", ".")) / 100) < 1:
            raise InputError("the discount must be above 0 and below 100 %")
        return Terms((Way.at_once(_day(offer), discount),))
    if not (parts := _with_shares(text) or _listed(text)):
        if "%" in text and re.search(r"\b(?:shipment|shipping|dispatch|b/?l|bill lading)\b", text):
            raise InputError("the day of shipment is not known; say how many 'days before delivery' it is")
        return None
    total = sum(share for _, share in parts)
    if abs(total - 1) > 1e-7 or min(share for _, share in parts) <= 0:
        raise InputError(
            f"the shares must each be above 0 and add up to 100 %, and they add up to {100 * total:.10g} %"
        )
    if len(parts) > MOST_INSTALMENTS or any(LATEST_DAY < abs(day) < math.inf for day, _ in parts):
        raise InputError(f"there may be {MOST_INSTALMENTS} instalments at most, within {LATEST_DAY} days")
    shares = {day: round(sum(share for due, share in parts if due == day), 12) for day, _ in sorted(parts)}
    instalments = tuple(shares.items()) if len(shares) > 1 else ((parts[0][0], 1.0),)
    return Terms((Way(instalments),), MONTH_END_NOTE * bool(re.search(r"eom|end month", text)))
