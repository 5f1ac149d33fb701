"""What a header, the words beside a number, or a number format say about numbers. This is their only reader.

`read_label` cuts the text into words, and `_LabelReader` takes those from left to right. The words are in `unit_words`.
"""

import functools
import re
from dataclasses import dataclass, field, replace

from ..calendar import DAYS_A_YEAR
from ..text.cells import plain_header
from . import unit_words
from .currencies import LIKE_WORDS, SYMBOL, currency_named
from .unit_words import CONTAINERS, MEASURES, PER, PERIODS, PIECE, PIECES, SHORT_PERIODS

_PHRASES = [(re.compile(pattern), meaning) for pattern, meaning in unit_words.PHRASES]
_WORD = re.compile(r"\d+(?:[.,]\d+)*(?!\w)|\w+|[()]")  # a number, a word or a bracket
_ROUND_BRACKETS = str.maketrans("[]{}", "()()")
_WHOLE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:[.,]000)+")
_SHORT_DECIMAL = re.compile(r"[0-9]+(?:[.,][0-9]{1,2})?")
_BEFORE_A_UNIT = (*PER, "in")
_SHORTEST_SURE_CURRENCY = 3  # "R" and "Ft" can be much else


@dataclass(frozen=True)
class Units:
    """What a text says about the numbers that it labels. Whatever is not stated has its default.

    | Attribute | Example | Value |
    |---|---|---|
    | `days` | last 13 weeks; per hour | 91; 1/24 |
    | `factor` | in thousands; cents | 1000; 0.01 |
    | `lot` | per 100; dozens | 100; 12 |
    | `counted` | cases; per kg; pcs | "case"; "kg"; `PIECE` |
    | `per` | The lot or the count follows "per" | |
    | `money`, `at_cost` | value; usage, COGS | True |
    | `unknown` | per furlong; YTD | The words that were not understood |
    """

    percent: bool = False
    days: float | None = None
    working_days: bool = False
    factor: float = 1.0
    lot: float = 1.0
    counted: str | None = None
    per: bool = False
    currency: str | None = None
    money: bool = False
    at_cost: bool = False
    unknown: tuple[str, ...] = ()

    def over(self, other: "Units") -> "Units":
        """Return these units, and the other's where these say nothing."""
        if self.counted or self.lot != 1:
            other = replace(other, counted=None, lot=1.0, per=False, money=False)
        if self.days:
            other = replace(other, working_days=False)
        stated = {name: value for name, value in vars(self).items() if value != getattr(Units, name)}
        return replace(other, **stated)


@dataclass
class Label:
    """A text taken apart: the `name` that is left, and its `units`.

    `numbered` says that its period has a number, and `average` that it has a word for that. `simple` says that it holds
    no more than a plain period, a percent sign, a currency or thousands; such a header ranks above one that took more
    reading.
    """

    name: list[str] = field(default_factory=list)
    units: Units = field(default_factory=Units)
    numbered: bool = False
    average: bool = False
    simple: bool = True

    @property
    def key(self) -> str:
        """Return the name as `key_of` gives it for a header."""
        return "".join(self.name)


@functools.lru_cache(maxsize=4096)
def read_label(text: str, strict: bool = False, of_money: bool = False) -> Label:
    """Take a text apart. With `strict`, all of it must be units; `of_money` says that it labels a price.

    >>> label = read_label("Units sold (last 13 weeks)")
    >>> label.name, label.units.days, label.units.counted
    (['sold'], 91.0, 'unit')
    >>> read_label("Cost per 100 (THB)").units.lot, read_label("Cost per firkin").units.unknown
    (100.0, ('firkin',))
    """
    words = _cut_into_words(SYMBOL.sub(" ", text))
    label = _LabelReader(words, strict, of_money).read()
    symbols = SYMBOL.findall(text)
    if symbols and not label.units.currency:
        label.units = replace(label.units, currency=symbols[0])
    return label


def _cut_into_words(text: str) -> list[str]:
    """Return a text's words, numbers and brackets, with phrases and compounds put into known words."""
    text = plain_header(text)
    for pattern, meaning in _PHRASES:
        text = pattern.sub(meaning, text)
    words: list[str] = []
    for word in _WORD.findall(text.translate(_ROUND_BRACKETS)):
        words += unit_words.COMPOUNDS.get(word, word).split()
    return words


def _number(word: str) -> float | None:
    """Return the number above 0 that a word is, in digits or in letters, or None."""
    if _WHOLE_THOUSANDS.fullmatch(word):
        return float(re.sub(r"\D", "", word))
    if _SHORT_DECIMAL.fullmatch(word):
        return float(word.replace(",", ".")) or None
    return unit_words.NUMBERS.get(word)


class _LabelReader:
    """Takes the words one by one. Each `take_` rule returns how many it has understood, or 0."""

    def __init__(self, words: list[str], strict: bool, of_money: bool) -> None:
        self.words = words
        self.of_money = of_money
        self.position = 0
        self.bracket_depth = 1 if strict else 0  # a strict text is read as if it stood in brackets
        self.label = Label()
        self.units = Units()
        # The days of each period that is named, in three kinds:
        self.rates: set[float] = set()  # as in "weekly": what each number is for
        self.windows: set[float] = set()  # as in "last 13 weeks": when it was measured
        self.dates: list[float] = []  # as in "Q1 2025"

    def read(self) -> Label:
        """Give each word to the first rule that understands it, and return the label."""
        rules = (
            self.take_period,
            self.take_date,
            self.take_factor,
            self.take_lot,
            self.take_currency,
            self.take_counted,
            self.take_other,
        )
        while self.position < len(self.words):
            for rule in rules:
                word_count = rule()
                if word_count:
                    self.position += word_count
                    break
        self.settle_period()
        self.settle_money()
        self.label.units = self.units
        return self.label

    def word(self, offset: int = 0) -> str:
        """Return the present word, or one before or after it; "" beyond the ends."""
        position = self.position + offset
        return self.words[position] if 0 <= position < len(self.words) else ""

    @property
    def after_per(self) -> bool:
        return self.word(-1) in PER

    @property
    def must_be_unit(self) -> bool:
        """Say whether the word stands where only a unit can: in brackets, or after "per" or "in"."""
        return self.bracket_depth > 0 or self.word(-1) in _BEFORE_A_UNIT

    def give_up(self, words: str) -> None:
        """Record words as not understood."""
        self.units = replace(self.units, unknown=(*self.units.unknown, words))

    def take_period(self) -> int:
        """Take a period, which may follow a number and "working": "weekly", "13 weeks", "5 working days"."""
        number = _number(self.word())
        if number and unit_words.YEAR_LABEL.fullmatch(self.word()):
            return 0
        offset = 1 if number else 0
        working = self.word(offset) in unit_words.WORKING
        if working:
            offset += 1
        word = self.word(offset)
        days = PERIODS.get(word)
        may_be_short = number or (self.must_be_unit and word != "m")  # "per m" may be a metre or a thousand
        if not days and may_be_short:
            days = SHORT_PERIODS.get(word)
        if not days:
            return 0

        if working:
            self.units = replace(self.units, working_days=True)
            if days != 1:
                self.give_up(f"{self.word(offset - 1)} {word}")
        is_window = self.word(-1) in unit_words.RECENT or (number and not self.after_per)
        periods = self.windows if is_window else self.rates
        periods.add(days * (number or 1))
        if number:
            self.label.numbered = True
        if offset or is_window or days not in unit_words.USUAL_PERIODS:
            self.label.simple = False
        return offset + 1

    def take_date(self) -> int:
        """Take a year or a named part of one: "2025", "Q1", "March"."""
        word = self.word()
        if unit_words.YEAR_LABEL.fullmatch(word) and not self.after_per:
            self.dates.append(DAYS_A_YEAR)
        elif word in unit_words.PARTS_OF_YEAR:
            self.dates.append(unit_words.PARTS_OF_YEAR[word])
        else:
            return 0
        self.label.simple = False
        return 1

    def take_factor(self) -> int:
        """Take what all numbers are multiples of: "thousands", "(k)", "cents"."""
        word = self.word()
        factor = 1e3 if word == "k" and self.must_be_unit else unit_words.FACTORS.get(word)
        if not factor or self.after_per:
            return 0
        if self.units.factor not in (1, factor):
            self.give_up(word)
        self.units = replace(self.units, factor=factor)
        return 1

    def take_lot(self) -> int:
        """Take the number of units that a figure stands for: "dozen", "per 100", "25 kg", "case of 24", "24-pack"."""
        word = self.word()
        following = self.word(1)
        lot = unit_words.LOTS.get(word) or _number(word)
        before_a_unit = following in PIECES or following in CONTAINERS or following in MEASURES
        after_a_container = self.word(-1) == "of" and self.word(-2) in CONTAINERS
        if not lot or not (word in unit_words.LOTS or self.after_per or before_a_unit or after_a_container):
            return 0

        self.label.simple = False
        if self.units.lot not in (1, lot):
            self.give_up(word)
        self.units = replace(self.units, lot=lot, per=self.after_per or self.units.per)
        if after_a_container:  # its size is known, so the container need not be
            self.units = replace(self.units, counted=None)
        if following not in CONTAINERS:
            return 1
        if following.endswith("s") or self.after_per:  # may be 24 packs, not one pack of 24
            self.give_up(f"{word} {following}")
        return 2

    def take_currency(self) -> int:
        """Take a currency. One that may be an ordinary word counts only as the unit of a price."""
        word = self.word()
        currency = currency_named(word)
        if not currency:
            return 0
        doubtful = currency in LIKE_WORDS or len(word) < _SHORTEST_SURE_CURRENCY
        if doubtful and not (self.of_money and self.must_be_unit):
            return 0
        if currency == "KGS" and self.after_per:  # kilograms, not Kyrgyz som
            return 0
        self.units = replace(self.units, currency=currency)
        return 1

    def take_counted(self) -> int:
        """Take what is counted: pieces, a measure or a container."""
        word = self.word()
        if word in PIECES or (self.must_be_unit and word in unit_words.SINGLE_PIECES):
            self.units = replace(self.units, counted=self.units.counted or PIECE)
            return 1
        if word in MEASURES and self.may_be_measure(word):
            counted = MEASURES[word]
        elif word in CONTAINERS:
            counted = CONTAINERS[word]
        else:
            return 0
        if self.units.counted not in (None, PIECE, counted):
            self.give_up(word)
        self.units = replace(self.units, counted=counted, per=self.after_per or self.units.per)
        if word != "m3":  # the plain unit of a volume
            self.label.simple = False
        return 1

    def may_be_measure(self, word: str) -> bool:
        """Say whether a word can be a measure here. A single letter needs a number before it, or a unit's place."""
        return len(word) > 1 or self.must_be_unit or _number(self.word(-1)) is not None

    def take_other(self) -> int:
        """Take any word that the other rules have left. Most are part of the name."""
        word = self.word()
        if word == "(":
            self.bracket_depth += 1
        elif word == ")":
            self.bracket_depth = max(0, self.bracket_depth - 1)
        elif word in unit_words.PERCENT:
            self.units = replace(self.units, percent=True)
        elif word in unit_words.AVERAGE:
            self.label.average = True
        elif word in unit_words.OPEN_PERIODS or word[0].isdigit():
            self.give_up(word)
        elif self.leads_to_a_unit(word):
            pass  # the rule that takes the unit looks back at it
        elif self.must_be_unit and word not in unit_words.HARMLESS:
            self.give_up(word)
        else:
            self.label.name.append(unit_words.SAME.get(word, word))
        return 1

    def leads_to_a_unit(self, word: str) -> bool:
        """Say whether a word only introduces a unit: "per", the "of" in "case of 24", the "last" in "last 13 weeks"."""
        if word == "of":
            return self.word(-1) in CONTAINERS
        if word in unit_words.RECENT:
            next_words = [self.word(1), self.word(2), self.word(3)]
            return any(later in PERIODS or later in SHORT_PERIODS for later in next_words)
        return word in _BEFORE_A_UNIT

    def settle_period(self) -> None:
        """Choose the period of the numbers: a rate before a window, that before a part of a year, and last a year."""
        parts_of_year = [days for days in self.dates if days < DAYS_A_YEAR]
        periods = self.rates or self.windows or parts_of_year or self.dates
        if len(periods) > 1:
            self.give_up("two periods")
        elif self.label.average and periods and not self.rates:
            self.give_up("average")  # of days, of weeks or of the whole?
        elif periods:
            self.units = replace(self.units, days=min(periods))

    def settle_money(self) -> None:
        """Record whether the words speak of money, and of money at cost."""
        words = set(self.words)
        says_value = len(words) > 1 and bool(words & unit_words.VALUE)
        says_money = bool(words & unit_words.MONEY)
        at_cost = bool(words & unit_words.AT_COST)
        self.units = replace(self.units, money=says_value or says_money, at_cost=at_cost)
