"""Payment terms, from the ways that businesses spell them.

The text becomes a string of symbols, such as `#/#N#` for "2/10 net 30". It is accepted only if every word is known
and all ways of cutting that string into clauses agree on one sensible meaning.
"""

import contextlib
import functools
import re
import unicodedata
from collections.abc import Iterator

from ...errors import InputError
from ..ways import LATEST_DAY, MONTH_END_DAYS, MONTH_END_NOTE, ON_DELIVERY, ON_ORDER, Terms, Way
from .instalments import read_instalments

_LONGEST_TEXT, _MOST_SYMBOLS = 600, 48
_LARGEST_UNNAMED_DISCOUNT = 25
_DAYS_IN = {"W": 7, "M": 30}


_ON_DELIVERY = re.compile(
    r"(?:(?:payment|payable|pay|due|net|cash|is) )*(?:(?:up)?on|at) (?:receipt|delivery)(?: of (?:invoice|goods))?"
    r"|(?:(?:payment|payable|pay|due|net) )*immediate(?:ly)?(?: (?:payment|due|net))*(?: without deduction)?"
    r"|c ?o ?d|dor|(?:net )?cash|(?:zahlbar )?sofort(?: (?:fallig|zahlbar|rein|netto|kasse|ohne abzug))*"
    r"|netto kasse|nachnahme|bei lieferung|barzahlung|comptant|a reception|(?:al )?contado"
)
_AHEAD = re.compile(
    r"c ?i ?a|pia|cwo|cbs|cbd|(?:100 )?(?:(?:cash|payment|pay|paid) )?(?:in advance|advance(?: payment)?|with order)"
    r"|cash before (?:shipment|delivery)|pre ?(?:paid|payment)|vorkasse|vorauskasse|vorauszahlung|pro ?forma"
)
_NEXT_MONTH = r"(?:the )?(?:(?:following|next) month|month following)(?: (?:the )?(?:invoice|delivery)(?: date)?)?"
_PHRASES = [
    # XRechnung's form. A line of 0 % gives the net day.
    (r"#skonto#tage=(\d+)#prozent=0(?:\.0+)?#", r" net \1 "),
    (r"#skonto#tage=(\d+)#prozent=([\d.]+)#", r" \2% skonto \1 days "),
    (rf"(?:end|last day) of {_NEXT_MONTH}|\beo[nf]m\b|ende (?:des )?folgemonats?", " 30 eom "),
    (rf"(?:(?:on|by) )?(?:the )?\b([12]?\d|3[01])(?:st|nd|rd|th)? (?:day )?(?:of )?{_NEXT_MONTH}", r" \1th prox "),
    (r"(?:(?:am|bis|zum) )*\b([12]?\d|3[01])\. (?:des |im )?folgemonats?", r" \1th prox "),
    (r"(net|%) ?([12]?\d|3[01])(?:st|nd|rd|th)\b(?! ?(?:prox|mfi|day|of))", r"\1 \2th prox "),
    (r"end of (?:the )?month|month.end|fin de mois|fin de mes|monatsende|\be\.o\.m\b", " eom "),
    (r"ohne (?:abzug|skonto)|without (?:deduction|discount)|in full", " net "),
    (r"(?:after|from) receipt of goods|\br\.o\.g\b", " "),
    (r"(?:after|from|of) (?:the )?(?:date of )?(?:invoice|delivery|receipt)(?: date)?", " "),
    (r"(?:ab|nach) (?:rechnungsdatum|rechnungserhalt|lieferung|wareneingang)|up to", " "),
    (r"per cent", " % "),
]
_WORDS = {
    "N": "net n netto nett nets neto",
    "D": "day days d dy dys tag tage tagen tg t jour jours j dias giorni gg dagen",
    "W": "week weeks wochen woche",
    "M": "month months monat monate monaten mois mes meses",
    "S": "discount disc skonto escompte sconto korting descuento",
    "%": "percent pct prozent",
    "E": "eom fdm",
    "P": "prox proximo mfi",
    "O": "st nd rd th",
    "": "within in due cash payable payment pay terms if paid otherwise else or and rog rein innerhalb binnen von "
    "zahlbar zahlung bei mit abzuglich abzgl oder sonst zahlungsziel sous a calendar",
}
_SYMBOL = {word: symbol for symbol, words in _WORDS.items() for word in words.split()}
# A comma is a decimal mark only in a percentage: "2,5 %", or "1,5/10" at the start of a clause.
_TOKEN = re.compile(r"(?<![\d/,])\d+,\d\d?(?= ?%|/)|\d+(?:\.\d+)?|\.\d+|[a-z]+|\S")
_DAY = r"(?P<day>#)(?P<unit>[DWM]|O(?=P))?"
_END = r"(?P<end>[EP])?"
_CLAUSES = [
    re.compile(pattern)
    for pattern in (
        rf"S?(?P<percent>#)(?:%S?/?|S?/){_DAY}{_END}",
        rf"(?P<day>#)(?P<unit>[DW]){_END}/?S?(?P<percent>#)%S?",
        r"(?P<day>#)(?P<unit>)/?(?P<percent>#)%S",
        rf"N/?{_DAY}{_END}",
        rf"{_DAY}{_END}N",
        r"(?P<day>#)(?P<unit>[DW])?N(?P<end>E)",
        r"(?P<day>#)(?P<unit>[DWM]|O(?=P)|(?=[EP]))(?P<end>[EP])?",
        r"N?(?P<end>E)\+?(?P<day>#)(?P<unit>D)?",
    )
]
_Clause = tuple[float, float | None, str, bool]  # day, percent, month-end symbol, whether it says "net"


def _symbols(text: str) -> tuple[str, list[float]]:
    for phrase, replacement in _PHRASES:
        text = re.sub(phrase, replacement, text)
    symbols, numbers = [], []
    for token in _TOKEN.findall(text):
        if token[-1] in "0123456789":
            if re.fullmatch(r"[1-9]\d*\.\d{3}", token):
                raise InputError(f"'{token}' may be a decimal or a thousand")
            symbol, number = "#", float(token.replace(",", "."))
        elif token in "/%+":
            symbol, number = token, 0
        elif token in ",;|-" or token in ".:()":
            symbol, number = "," if token in ",;|-" else "", 0
        elif token in _SYMBOL:
            symbol, number = _SYMBOL[token], 0
        else:
            raise InputError(f"'{token}' is not a word of plain credit or discount terms")
        if symbol:
            symbols.append(symbol)
            numbers.append(number)
    if len(symbols) > _MOST_SYMBOLS:
        raise InputError("they are too long")
    return "".join(symbols), numbers


def _readings(symbols: str, numbers: list[float]) -> set[tuple[_Clause, ...]]:
    @functools.cache
    def starting_at(at: int) -> set[tuple[_Clause, ...]]:
        if at == len(symbols):
            return {()}
        return {(clause, *rest) for clause, end in clauses_at(at) for rest in starting_at(end)}

    def clauses_at(at: int) -> Iterator[tuple[_Clause, int]]:
        for pattern in _CLAUSES:
            for end in range(at + 1, min(at + 9, len(symbols)) + 1):
                if found := pattern.fullmatch(symbols, at, end):
                    parts = found.groupdict()
                    day = numbers[found.start("day")] * _DAYS_IN.get(parts["unit"], 1)
                    percent = numbers[found.start("percent")] if parts.get("percent") else None
                    clause = (day, percent, parts.get("end") or "", "N" in found[0])
                    yield clause, end + (symbols[end : end + 1] in (",", "/") and end + 1 < len(symbols))

    return starting_at(0)


def _meaning(clauses: tuple[_Clause, ...], named: bool) -> Terms:
    """The terms that one reading stands for. `named` says whether the text has a word for discount."""
    nets = [clause for clause in clauses if clause[1] is None]
    discounts = sorted((day, percent) for day, percent, _, _ in clauses if percent is not None)
    if len(nets) != 1:
        raise InputError("they have several net days" if nets else "they have no net day")
    net, _, _, says_net = nets[0]
    if discounts and not named and (not says_net or max(p for _, p in discounts) > _LARGEST_UNNAMED_DISCOUNT):
        raise InputError("the percentage may be an instalment; if it is a discount, write '2% discount 10 days net 30'")
    if any(day > net for day, _ in discounts):
        raise InputError("the discount ends after the net day")
    if any(percent >= 100 for _, percent in discounts) or len(dict(discounts)) < len(discounts):
        raise InputError("the discounts contradict each other or reach 100 %")
    if net > LATEST_DAY or any(day != int(day) for day, *_ in clauses):
        raise InputError(f"days must be whole, and at most {LATEST_DAY}")
    ends = [end for _, _, end, _ in clauses]
    # "2/10, n/30 EOM" counts both days from the month's end; with the word elsewhere, nobody can tell.
    if any(ends) and not all(ends) and not (ends[-1] == "E" and not any(ends[:-1]) and clauses[-1] in nets):
        raise InputError("it is unclear which days count from the end of the month")
    shift = MONTH_END_DAYS * any(ends)
    ways = [Way.at_once(day + shift, percent / 100) for day, percent in discounts if percent]
    return Terms((*ways, Way.at_once(net + shift)), MONTH_END_NOTE * bool(shift))


def _paid_at_once(plain: str) -> Terms:
    words = " ".join(re.sub(r"[.,:()%-]", " ", plain).split())
    if _ON_DELIVERY.fullmatch(words):
        return Terms((ON_DELIVERY,))
    if _AHEAD.fullmatch(words):
        return Terms((Way.at_once(ON_ORDER),))
    symbols, numbers = _symbols(re.sub(r"(?<=net)-(?=\d)|(?<=\d)-(?=day)", " ", plain))
    if symbols == "E":
        symbols, numbers = "#E", [0, 0]
    elif symbols == "#":
        if numbers[0] > 365 or re.search(r"(?<![\d.])0\d", plain):
            raise InputError("a bare number is days, but this one looks like a code")
        symbols = "#D"
    meanings, faults = set(), []
    for reading in sorted(_readings(symbols, numbers), key=repr):
        try:
            meanings.add(_meaning(reading, "S" in symbols))
        except InputError as fault:
            faults.append(fault)
    if len(meanings) == 1:
        return meanings.pop()
    if meanings:
        raise InputError("they can be read in more than one way")
    raise faults[0] if faults else InputError("they follow no known pattern")


def _one_offer(plain: str) -> Terms:
    """What stands between two "or"s. There, a discount needs no net day of its own."""
    with contextlib.suppress(InputError):
        return _paid_at_once(plain)
    if offer := read_instalments(plain):
        return offer
    if re.fullmatch(r"[\d.,]+ ?%? ?/ ?\d+", plain) or "S" in _symbols(plain)[0]:
        return Terms(_paid_at_once(f"{plain}, net {LATEST_DAY}").ways[:-1])
    return _paid_at_once(plain)


def _read(text: str) -> Terms:
    if len(text) > _LONGEST_TEXT:
        raise InputError("they are too long")
    plain = "".join(c for c in unicodedata.normalize("NFD", text.lower()) if not unicodedata.combining(c))
    plain = " ".join(plain.replace("–", "-").split())
    try:
        return _paid_at_once(plain)
    except InputError:
        pieces = re.split(r",? (?:or|oder) ", plain)
        if not any(read_instalments(piece) or _AHEAD.fullmatch(piece) for piece in pieces):
            raise
    offers = [_one_offer(piece) for piece in pieces]
    ways = {way for offer in offers for way in offer.ways}
    if all(way.discount for way in ways):
        raise InputError("they have no way to pay without a discount")
    if len({way.instalments for way in ways if way.discount}) < sum(bool(way.discount) for way in ways):
        raise InputError("the discounts contradict each other")
    ordered = sorted(ways, key=lambda way: (not way.discount, way.pay_day(1), way))
    return Terms(tuple(ordered), max(offer.note for offer in offers))


@functools.lru_cache(maxsize=4096)
def parse_terms(text: str) -> Terms:
    """Read payment terms, or refuse them whole.

    >>> str(parse_terms("14 Tage 2 % Skonto, 30 Tage netto"))
    '2/14 net 30'
    >>> str(parse_terms("30% deposit, balance net 60"))
    '30% on order, 70% in 60 days'
    """
    try:
        return _read(text)
    except InputError as fault:
        examples = '"2/10 net 30" or "30% on order, 70% in 60 days"'
        raise InputError(f"cannot be read with certainty: {fault}. Write terms like {examples}") from None
