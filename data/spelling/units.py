"""What a header, the words beside a number, or a number format say about numbers. This is their only reader."""

import functools
import re
from dataclasses import dataclass, field, fields, replace

from ..text import plain_header
from . import unit_words as known
from .currencies import LIKE_WORDS, currency_named, take_sign
from .unit_words import DAYS_A_YEAR, PIECE


@dataclass(frozen=True)
class Units:
    """Whatever is not stated has its default.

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
        """These units, and the other's where these say nothing."""
        if self.counted or self.lot != 1:
            other = replace(other, counted=None, lot=1.0, per=False, money=False)
        if self.days:
            other = replace(other, working_days=False)
        stated = {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}
        return replace(other, **stated)


@dataclass
class Label:
    """A text taken apart: the `name` that is left, and its `units`.

    `numbered` says that its period has a number. `simple` says that it holds no more than a plain period, a percent
    sign, a currency or thousands; such a header ranks above one that took more reading.
    """

    name: list[str] = field(default_factory=list)
    units: Units = field(default_factory=Units)
    numbered: bool = False
    average: bool = False
    simple: bool = True

    @property
    def key(self) -> str:
        return "".join(self.name)


def _tokens(text: str) -> list[str]:
    text = plain_header(text)
    for pattern, meaning in known.PHRASES:
        text = re.sub(pattern, meaning, text)
    words = re.findall(r"\d+(?:[.,]\d+)*(?!\w)|\w+|[()]", re.sub(r"[\[{]", "(", re.sub(r"[\]}]", ")", text)))
    return [part for word in words for part in known.COMPOUNDS.get(word, word).split()]


def _number(word: str) -> float | None:
    if re.fullmatch(r"[1-9][0-9]{0,2}(?:[.,]000)+", word):
        return float(re.sub(r"\D", "", word))
    if re.fullmatch(r"[0-9]+(?:[.,][0-9]{1,2})?", word):
        return float(word.replace(",", ".")) or None
    return known.NUMBERS.get(word)


class _Reader:
    """Takes the words one by one. Each rule returns how many it has understood, or 0."""

    def __init__(self, words: list[str], strict: bool, of_money: bool) -> None:
        self.words, self.of_money = words, of_money
        self.label = Label()
        self.depth = int(strict)
        self.at = 0
        self.rates: set[float] = set()  # as in "weekly": what each number is for
        self.windows: set[float] = set()  # as in "last 13 weeks": when it was measured
        self.calendar: list[float] = []  # as in "Q1 2025"

    def word(self, offset: int = 0) -> str:
        return self.words[self.at + offset] if 0 <= self.at + offset < len(self.words) else ""

    @property
    def after_per(self) -> bool:
        return self.word(-1) in known.PER

    @property
    def must_be_unit(self) -> bool:
        return self.depth > 0 or self.word(-1) in (*known.PER, "in")

    def state(self, **said: object) -> None:
        self.label.units = replace(self.label.units, **said)  # type: ignore[arg-type]

    def state_once(self, name: str, value: object) -> None:
        if getattr(self.label.units, name) not in (value, getattr(Units, name), PIECE):
            self.give_up(self.word())
        self.state(**{name: value})

    def give_up(self, words: str) -> None:
        self.state(unknown=(*self.label.units.unknown, words))

    def period(self) -> int:
        number = _number(self.word())
        working = self.word(bool(number)) in known.WORKING
        length = bool(number) + working + 1
        word = self.word(length - 1)
        short = known.SHORT_PERIODS.get(word) if number or (self.must_be_unit and word != "m") else None
        if not (days := known.PERIODS.get(word) or short) or (number and known.YEAR_LABEL.fullmatch(self.word())):
            return 0
        if working and days != 1:
            self.give_up(f"{self.word(length - 2)} {word}")
        window = self.word(-1) in known.RECENT or (number and not self.after_per)
        (self.windows if window else self.rates).add(days * (number or 1))
        self.state(working_days=working or self.label.units.working_days)
        self.label.numbered |= bool(number)
        self.label.simple &= length == 1 and not window and days in known.USUAL_PERIODS
        return length

    def date(self) -> int:
        word = self.word()
        if known.YEAR_LABEL.fullmatch(word) and not self.after_per:
            self.calendar.append(DAYS_A_YEAR)
        elif word in known.PARTS_OF_YEAR:
            self.calendar.append(known.PARTS_OF_YEAR[word])
        else:
            return 0
        self.label.simple = False
        return 1

    def amount(self) -> int:
        """Thousands, or the number of units that a figure stands for."""
        word, following = self.word(), self.word(1)
        if not self.after_per and (word in known.FACTORS or (word == "k" and self.must_be_unit)):
            self.state_once("factor", known.FACTORS.get(word, 1e3))
            return 1
        number = known.LOTS.get(word) or _number(word)
        sized = following in known.PIECES or following in known.CONTAINERS or following in known.MEASURES
        packed = self.word(-1) == "of" and self.word(-2) in known.CONTAINERS
        if not number or not (word in known.LOTS or self.after_per or sized or packed):
            return 0
        self.label.simple = False
        self.state_once("lot", number)
        self.state(per=self.after_per or self.label.units.per)
        if packed:  # "case of 24"
            self.state(counted=None)
        if following in known.CONTAINERS and (following.endswith("s") or self.after_per):
            self.give_up(f"{word} {following}")
        return 1 + (following in known.CONTAINERS)  # "24-pack"

    def count(self) -> int:
        word = self.word()
        if word in known.PIECES or (self.must_be_unit and word in known.SINGLE_PIECES):
            self.state(counted=self.label.units.counted or PIECE)
            return 1
        measure = word in known.MEASURES and (len(word) > 1 or self.must_be_unit or bool(_number(self.word(-1))))
        if not (measure or word in known.CONTAINERS):
            return 0
        self.state_once("counted", known.MEASURES[word] if measure else known.CONTAINERS[word])
        self.state(per=self.after_per or self.label.units.per)
        self.label.simple &= word == "m3"
        return 1

    def money(self) -> int:
        mark = currency_named(self.word())
        doubtful = mark in LIKE_WORDS or len(self.word()) < 3
        if not mark or (doubtful and not (self.of_money and self.must_be_unit)):
            return 0
        if mark == "KGS" and self.after_per:
            return 0
        self.state(currency=mark)
        return 1

    def other(self) -> int:
        word = self.word()
        if word in "()":
            self.depth = max(0, self.depth + (1 if word == "(" else -1))
        elif word in known.PERCENT:
            self.state(percent=True)
        elif word in known.AVERAGE:
            self.label.average = True
        elif word in known.OPEN_PERIODS or word[0].isdigit():
            self.give_up(word)
        elif (
            (word == "of" and self.word(-1) in known.CONTAINERS)
            or word in (*known.PER, "in")
            or (word in known.RECENT and self._leads_period())
        ):
            pass
        elif self.must_be_unit and word not in known.HARMLESS:
            self.give_up(word)
        else:
            self.label.name.append(known.SAME.get(word, word))
        return 1

    def _leads_period(self) -> bool:
        return any(word in known.PERIODS or word in known.SHORT_PERIODS for word in map(self.word, (1, 2, 3)))

    def settle_period(self) -> None:
        parts = [days for days in self.calendar if days < DAYS_A_YEAR]
        periods = self.rates or self.windows or set(parts or self.calendar)
        if len(periods) > 1 or (not self.rates and not self.windows and len(parts or self.calendar) > 1):
            self.give_up("two periods")
        elif self.label.average and periods and not self.rates:
            self.give_up("average")  # of days, of weeks or of the whole?
        elif periods:
            self.state(days=min(periods))

    def read(self) -> Label:
        while self.at < len(self.words):
            rules = (self.period, self.date, self.amount, self.money, self.count, self.other)
            self.at += next(taken for rule in rules if (taken := rule()))
        self.settle_period()
        said = set(self.words)
        valued = len(said) > 1 and bool(said & known.VALUE)
        self.state(money=valued or bool(said & known.MONEY), at_cost=bool(said & known.AT_COST))
        return self.label


@functools.lru_cache(maxsize=4096)
def read_label(text: str, strict: bool = False, of_money: bool = False) -> Label:
    """Take a text apart. With `strict`, all of it must be units; `of_money` says that it labels a price.

    >>> label = read_label("Units sold (last 13 weeks)")
    >>> label.name, label.units.days, label.units.counted
    (['sold'], 91.0, 'unit')
    >>> read_label("Cost per 100 (THB)").units.lot, read_label("Cost per firkin").units.unknown
    (100.0, ('firkin',))
    """
    text, signs = take_sign(text)
    label = _Reader(_tokens(text), strict, of_money).read()
    if signs and not label.units.currency:
        label.units = replace(label.units, currency=signs[0])
    return label
