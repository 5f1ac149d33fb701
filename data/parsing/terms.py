"""Payment terms, from the ways that businesses spell them.

Terms that are paid at once are read in four steps. "2/10 net 30" becomes

1. symbols, `#/#N#`, and the numbers that the `#`s stand for (`_as_symbols`);
2. every way of cutting those into clauses, here `#/#` and `N#` (`_cut_into_clauses`);
3. the `Terms` that each such reading stands for, if it makes sense (`_meaning`);
4. the result, only if every word was known and all sensible readings agree (`_only_meaning`).

A phrase that follows the calendar, such as "20th of the following month", is one symbol; `due_days.py` reads it.
What fails there may be instalments, or several offers with "or" between them (`_read`).

| To accept | Add to |
|---|---|
| another word for "net", "days", "discount" and so on | `_WORDS` |
| a phrase that can be put in known words | `_PHRASES` |
| another name for paying on delivery or with the order | `_ON_DELIVERY`, `_AHEAD` |
| another spelling of a day by the calendar | `due_days.py` |
| another order of words | `_CLAUSES` |
| another spelling of a deposit or of instalments | `instalments.py` |
| a new way to pay | a reader that returns its `PaymentOption`, called in `_paid_at_once`; see `purchasing/terms.py` |

Put an example in `tests/reference/terms.csv`.
"""

import contextlib
import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError
from ..calendar import DAYS_A_WEEK
from ..purchasing.due_days import DAYS_A_MONTH, LAST, MONTH_END, Chain, DayOfMonth, Months, mean_days, waits
from ..purchasing.terms import LATEST_DAY, ON_DELIVERY, ON_ORDER, Instalment, PaymentOption, Terms
from ..text.cells import single_spaced, without_accents
from .due_days import MARK, DueDay, mark_due_days, month_end_and_days

# These keep the search through all readings short.
_LONGEST_TEXT = 600
_MOST_SYMBOLS = 48
_MOST_SYMBOLS_IN_A_CLAUSE = 9

_LARGEST_UNNAMED_DISCOUNT = 25
"""A larger percentage may be an instalment, unless the text calls it a discount."""
_LARGEST_BARE_DAY = 365
"""A larger number by itself is more likely the code of some terms."""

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

_CUT_OFF = re.compile(
    r"(?P<terms>.+?)[,;]? \(?(?:statement day|cut.?off(?: day| date)?):? (?:on )?(?:the )?"
    r"(?P<day>[12]\d|3[01]|[1-9])(?:st|nd|rd|th)?\)?"
)

# Each pattern is replaced in turn, by words that `_WORDS` knows.
_PHRASES = [
    # XRechnung's form. A line of 0 % gives the net day.
    (r"#skonto#tage=(\d+)#prozent=0(?:\.0+)?#", r" net \1 "),
    (r"#skonto#tage=(\d+)#prozent=([\d.]+)#", r" \2% skonto \1 days "),
    # Days that count from the end of the month.
    (r"end of (?:the )?month|month.end|fin d[eu] mois|fin de mes|(?:zum )?monatsende|einde maand|\be\.o\.m\b", " eom "),
    # Other ways to say "net".
    (
        r"(?:\bnet(?:to)?(?: kasse)?,? )?(?:ohne (?:jeden )?(?:abzug|skonto)|without (?:deduction|discount)|in full)",
        " net ",
    ),
    # All days count from the delivery, whatever the text counts them from.
    (r"(?:after|from) receipt of goods|\br\.o\.g\b", " "),
    (r"(?:after|from|of) (?:the )?(?:date of )?(?:invoice|delivery|receipt)(?: date)?", " "),
    (r"(?:ab|nach) (?:rechnungsdatum|rechnungserhalt|lieferung|wareneingang)|up to", " "),
    # The one word that is written as two.
    (r"per cent", " % "),
]

# The words of each symbol. A number is "#", a phrase that follows the calendar is "C", a break between clauses is ",",
# and "/" and "+" stand for themselves.
_WORDS = {
    "N": "net n netto nett nets neto",
    "D": "day days d dy dys tag tage tagen tg t jour jours j dias giorni gg dagen",
    "W": "week weeks wochen woche",
    "M": "month months monat monate monaten mois mes meses",
    "S": "discount disc skonto escompte sconto korting descuento",
    "%": "percent pct prozent",
    "E": "eom fdm",  # end of month
    "P": "prox proximo mfi",  # of the next month
    "O": "st nd rd th",  # the ending of an ordinal
    # These say nothing, and are dropped.
    "": "within in due cash payable payment pay terms if paid otherwise else or and rog rein innerhalb binnen von "
    "zahlbar zahlung bei mit abzuglich abzgl oder sonst zahlungsziel sous a calendar",
}
_SYMBOL_OF_WORD = {word: symbol for symbol, words in _WORDS.items() for word in words.split()}
_DAYS_IN_UNIT = {"W": DAYS_A_WEEK, "M": DAYS_A_MONTH}

# A comma is a decimal mark only in a percentage: "2,5 %", or "1,5/10" at the start of a clause.
_TOKEN = re.compile(rf"{MARK}|(?<![\d/,])\d+,\d\d?(?= ?%|/)|\d+(?:\.\d+)?|\.\d+|[a-z]+|\S")
_DECIMAL_OR_THOUSAND = re.compile(r"[1-9]\d*\.\d{3}")
_JOINING_HYPHEN = re.compile(r"(?<=net)-(?=\d)|(?<=\d)-(?=day)")  # net-30, 30-day
_LEADING_ZERO = re.compile(r"(?<![\d.])0\d")
_BARE_DISCOUNT = re.compile(r"[\d.,]+ ?%? ?/ ?\d+")  # 2/10

# The clauses, as patterns of symbols.
_DAY = r"(?P<day>#)(?P<unit>[DWM]|O(?=P))?"
_END = r"(?P<end>[EP])?"
_CLAUSES = [
    re.compile(rf"S?(?P<percent>#)(?:%S?/?|S?/){_DAY}{_END}"),  # 2/10; 2% discount 10 days
    re.compile(rf"(?P<day>#)(?P<unit>[DW]){_END}/?S?(?P<percent>#)%S?"),  # 10 days 2%
    re.compile(r"(?P<day>#)(?P<unit>)/?(?P<percent>#)%S"),  # 10/2% discount
    re.compile(rf"N/?{_DAY}{_END}"),  # net 30; n/30 eom
    re.compile(rf"{_DAY}{_END}N"),  # 30 days net
    re.compile(r"(?P<day>#)(?P<unit>[DW])?N(?P<end>E)"),  # 30 days net eom
    re.compile(r"(?P<day>#)(?P<unit>[DWM]|O(?=P)|(?=[EP]))(?P<end>[EP])?"),  # 30 days; 30 eom; 10th prox
    re.compile(r"N?(?P<end>E)\+?(?P<day>#)(?P<unit>D)?"),  # eom + 30
    re.compile(r"S?(?P<percent>#)(?:%S?/?|S?/)(?P<phrase>C)"),  # 2% by the 10th
    re.compile(r"(?P<phrase>C)/?S?(?P<percent>#)%S?"),  # 10th prox 2%
    re.compile(r"(?:N/?)?(?P<phrase>C)"),  # net 25th; end of following month
    re.compile(r"(?P<phrase>C)N"),
]


class _Symbols(NamedTuple):
    """A text as one character for each word or number. Each "#" and "C" has its meaning under its place."""

    text: str
    numbers: dict[int, float]
    due_days: dict[int, DueDay]


class _Clause(NamedTuple):
    """A day with its discount in `percent`, or the net day without one. `month_end` is the symbol E or P, or "".

    `unit` is the symbol that follows the number. A phrase has its `due_day`, and the `day` is then its mean.
    """

    day: float
    percent: float | None
    month_end: str
    says_net: bool
    unit: str = ""
    due_day: DueDay | None = None
    doubtful_days: int | None = None


_Reading = tuple[_Clause, ...]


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
        examples = '"2/10 net 30", "20th of following month" or "30% on order, 70% in 60 days"'
        raise InputError(f"cannot be read with certainty: {fault}. Write terms like {examples}") from None


def _read(text: str) -> Terms:
    """Read terms that are paid at once, or else offers among which one has instalments or is paid ahead."""
    if len(text) > _LONGEST_TEXT:
        raise InputError("they are too long")
    plain = without_accents(text.lower())
    plain = single_spaced(plain.replace("–", "-"))
    if cut_off := _CUT_OFF.fullmatch(plain):
        terms = _read(cut_off["terms"]).with_statement_day(int(cut_off["day"]))
        if not terms.statement_day:
            raise InputError("a cut-off day needs terms that go by the month, such as '20th of following month'")
        return terms
    try:
        return _paid_at_once(plain)
    except InputError:
        from .instalments import read_instalments  # whose patterns are slow to compile

        pieces = re.split(r",? (?:or|oder) ", plain)
        if not any(read_instalments(piece) or _AHEAD.fullmatch(piece) for piece in pieces):
            raise
    return _join_offers([_one_offer(piece) for piece in pieces])


def _one_offer(plain: str) -> Terms:
    """Read what stands between two "or"s. There, a discount needs no net day of its own."""
    from .instalments import read_instalments

    with contextlib.suppress(InputError):
        return _paid_at_once(plain)
    instalments = read_instalments(plain)
    if instalments:
        return instalments
    if _BARE_DISCOUNT.fullmatch(plain) or "S" in _as_symbols(plain).text:
        with_a_net_day = _paid_at_once(f"{plain}, net {LATEST_DAY}")
        return Terms(with_a_net_day.ways[:-1])
    return _paid_at_once(plain)  # fails again, and says why


def _join_offers(offers: list[Terms]) -> Terms:
    """Return the terms that have the ways of all offers, with the discounts first."""
    ways = {way for offer in offers for way in offer.ways}
    discounted = [way for way in ways if way.discount]
    if len(discounted) == len(ways):
        raise InputError("they have no way to pay without a discount")
    if len({(way.instalments, way.chains) for way in discounted}) < len(discounted):
        raise InputError("the discounts contradict each other")
    # Any lead time will do to put "on order" before "on delivery".
    ordered = sorted(ways, key=lambda way: (not way.discount, way.pay_day(lead_days=1), way[:2], way.in_full()))
    in_doubt = [offer.two_readings for offer in offers if offer.two_readings]
    return Terms(tuple(ordered), two_readings=next(iter(in_doubt), None))


def _paid_at_once(plain: str) -> Terms:
    """Read terms whose ways are each paid on one day."""
    words = single_spaced(re.sub(r"[.,:()%-]", " ", plain))
    if _ON_DELIVERY.fullmatch(words):
        return Terms((ON_DELIVERY,))
    if _AHEAD.fullmatch(words):
        return Terms((PaymentOption.at_once(ON_ORDER),))
    symbols = _as_symbols(_JOINING_HYPHEN.sub(" ", plain))
    if symbols.text == "E":  # "eom" by itself is "0 eom"
        symbols = _Symbols("#E", {0: 0}, {})
    elif symbols.text == "#":
        if symbols.numbers[0] > _LARGEST_BARE_DAY or _LEADING_ZERO.search(plain):
            raise InputError("a bare number is days, but this one looks like a code")
        symbols = symbols._replace(text="#D")
    return _only_meaning(symbols)


def _as_symbols(text: str) -> _Symbols:
    """Turn a text into symbols. Refuse it if a word is not known."""
    text, marked_days = mark_due_days(text, leave_simple=True)
    for phrase, replacement in _PHRASES:
        text = re.sub(phrase, replacement, text)
    symbols = ""
    numbers = {}
    due_days = {}
    for token in _TOKEN.findall(text):
        symbol = "C" if token in marked_days else _symbol_of(token)
        if symbol == "C":
            due_days[len(symbols)] = marked_days[token]
        if symbol == "#":
            numbers[len(symbols)] = float(token.replace(",", "."))
        symbols += symbol
    if len(symbols) > _MOST_SYMBOLS:
        raise InputError("they are too long")
    return _Symbols(symbols, numbers, due_days)


def _symbol_of(token: str) -> str:
    """Return the symbol of a number, a sign or a word; "" if it says nothing."""
    if token[-1] in "0123456789":
        if _DECIMAL_OR_THOUSAND.fullmatch(token):
            raise InputError(f"'{token}' may be a decimal or a thousand")
        return "#"
    if token in "/%+":
        return token
    if token in ",;|-":
        return ","
    if token in ".:()":
        return ""
    if token not in _SYMBOL_OF_WORD:
        raise InputError(f"'{token}' is not a word of plain credit or discount terms")
    return _SYMBOL_OF_WORD[token]


def _cut_into_clauses(symbols: _Symbols) -> set[_Reading]:
    """Find every way of cutting all the symbols into clauses."""

    @functools.cache
    def readings_from(start: int) -> set[_Reading]:
        if start == len(symbols.text):
            return {()}
        readings: set[_Reading] = set()
        for clause, next_start in _clauses_at(start, symbols):
            readings.update((clause, *rest) for rest in readings_from(next_start))
        return readings

    return readings_from(0)


def _clauses_at(start: int, symbols: _Symbols) -> Iterator[tuple[_Clause, int]]:
    """Yield each clause that can begin at a place, with the place at which the next one would."""
    length = len(symbols.text)
    last_end = min(start + _MOST_SYMBOLS_IN_A_CLAUSE, length)
    for pattern in _CLAUSES:
        for end in range(start + 1, last_end + 1):
            match = pattern.fullmatch(symbols.text, start, end)
            if match:
                separator_follows = end + 1 < length and symbols.text[end] in ",/"
                next_start = end + 1 if separator_follows else end
                yield _as_clause(match, symbols), next_start


def _as_clause(match: re.Match[str], symbols: _Symbols) -> _Clause:
    """Return the clause that one of `_CLAUSES` has matched."""
    groups = match.groupdict()
    percent = symbols.numbers[match.start("percent")] if groups.get("percent") else None
    if groups.get("phrase"):
        due_day = symbols.due_days[match.start("phrase")]
        day = mean_days(due_day.chain)
        return _Clause(day, percent, "", says_net=True, due_day=due_day, doubtful_days=due_day.doubtful_days)
    unit = groups["unit"] or ""
    day = symbols.numbers[match.start("day")] * _DAYS_IN_UNIT.get(unit, 1)
    has_two_readings = re.search("DN?E", match[0])  # "45 days eom", but not "net 45 eom" or "eom 45 days"
    doubtful_days = int(day) if has_two_readings else None
    return _Clause(day, percent, groups.get("end") or "", "N" in match[0], unit, doubtful_days=doubtful_days)


def _only_meaning(symbols: _Symbols) -> Terms:
    """Return the terms on which all sensible readings agree, or refuse them."""
    says_discount = "S" in symbols.text
    meanings = set()
    faults = []
    for reading in sorted(_cut_into_clauses(symbols), key=repr):  # sorted, so that the first fault is always the same
        try:
            meanings.add(_meaning(reading, says_discount))
        except InputError as fault:
            faults.append(fault)
    if len(meanings) == 1:
        return meanings.pop()
    if meanings:
        raise InputError("they can be read in more than one way")
    raise faults[0] if faults else InputError("they follow no known pattern")


def _meaning(reading: _Reading, says_discount: bool) -> Terms:
    """Return the terms that one reading stands for, or refuse it if it makes no sense."""
    net_clauses = [clause for clause in reading if clause.percent is None]
    if len(net_clauses) != 1:
        raise InputError("they have several net days" if net_clauses else "they have no net day")
    net = net_clauses[0]
    discounts = [clause for clause in reading if clause.percent is not None]
    if discounts:
        _check_discounts(discounts, net, says_discount)
    if net.day > LATEST_DAY or any(clause.day != int(clause.day) for clause in reading):
        raise InputError(f"days must be whole, and at most {LATEST_DAY}")

    from_month_end = _counts_from_month_end(reading)
    ways = [_as_way(clause, from_month_end) for clause in discounts if clause.percent]
    ways = [*sorted(ways, key=lambda way: way.first_day), _as_way(net, from_month_end)]
    _check_last_days(ways)
    in_doubt = [clause.doubtful_days for clause in (net, *discounts) if clause.doubtful_days]
    return Terms(tuple(ways), two_readings=next(iter(in_doubt), None))


def _as_way(clause: _Clause, from_month_end: bool) -> PaymentOption:
    chain = _chain_of(clause, from_month_end)
    part = Instalment.on(chain, 1.0) if chain else Instalment(clause.day, 1.0)
    return PaymentOption.of([part], (clause.percent or 0) / 100)


def _chain_of(clause: _Clause, from_month_end: bool) -> Chain:
    """Return the calendar steps of a clause. Plain days have none."""
    if clause.due_day:
        return clause.due_day.chain
    day = int(clause.day)
    if clause.unit == "M" and day and not day % DAYS_A_MONTH:
        months = Months(day // DAYS_A_MONTH)
        return (months, MONTH_END) if from_month_end else (months,)
    if clause.month_end == "P" and clause.unit in ("", "O") and 0 < day <= LAST:
        return (DayOfMonth(day, months_later=1),)
    return month_end_and_days(day).chain if from_month_end else ()


def _check_discounts(discounts: list[_Clause], net: _Clause, says_discount: bool) -> None:
    """Refuse discounts that may be instalments, or that contradict each other."""
    largest_percent = max(discount.percent or 0 for discount in discounts)
    days = {(discount.day, discount.due_day) for discount in discounts}
    surely_discounts = says_discount or (net.says_net and largest_percent <= _LARGEST_UNNAMED_DISCOUNT)
    if not surely_discounts:
        raise InputError(
            "the percentage may be an instalment; if it is a discount, write it like '2% discount 10 days net 30'"
        )
    if largest_percent >= 100 or len(days) < len(discounts):
        raise InputError("the discounts contradict each other or reach 100 %")
    if any(discount.day > LATEST_DAY for discount in discounts):
        raise InputError("the discount ends after the net day")


def _check_last_days(ways: list[PaymentOption]) -> None:
    """Refuse a discount that outlasts the net day, which is that of the last way."""
    *discounted, net = ways
    for way in discounted:
        if way.first_day > net.first_day:
            raise InputError("the discount ends after the net day")
        if way.chains and not net.chains and max(waits(way.chains[0])) > net.first_day + 1:
            raise InputError("it is unclear whether the net day follows the calendar, as the discount does")


def _counts_from_month_end(reading: _Reading) -> bool:
    """Say whether all numbers of days count from the month's end, or none. Refuse a reading that leaves it open."""
    counted = [clause for clause in reading if not clause.due_day]
    marked = [clause for clause in counted if clause.month_end]
    if not marked:
        return False
    # "2/10, n/30 EOM" counts both days from the month's end; with the word elsewhere, nobody can tell.
    last = reading[-1]
    only_after_the_net_day = len(marked) == 1 and last.month_end == "E" and last.percent is None
    if len(marked) == len(counted) or only_after_the_net_day:
        return True
    raise InputError("it is unclear which days count from the end of the month")
