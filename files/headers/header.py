"""The record of all that one header says, and the parts of it that its words alone give."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...data.columns import column_named
from ...data.parsing.unit_words import CONTAINERS, MEASURES, MONTH_NUMBERS
from ...data.parsing.units import Label, Units, read_label
from ...data.text.cells import key_of, words_of
from .synonyms import DATES, PREFIXES

# The ranks of a match, from the surest. The listed synonyms rank from SYNONYM on, in the order of their list.
NAMED = -1
"""The user has named the column."""
OWN = 0
"""The header is our own name for the column."""
SYNONYM = 1
USUAL = 2
"""The header is not listed, but is as sure as the first synonyms: "Cost per 100", "Case size"."""
PERIODIC = 99
"""The header means demand only together with its period: "Annual usage"."""
LOOSE = 1000
"""From here on, a header is read on looser grounds than a listed synonym."""
FURTHER_SYNONYM = LOOSE + 100
QUALIFIED = LOOSE + 200
"""The header is known once a word is left out: "Supplier MOQ"."""
BESIDE_TAX = LOOSE + 250
"""The header is known once its words on tax are left out. One that includes tax ranks next."""
BY_CELLS = LOOSE + 300
"""Only the cells below the header show what it means."""

_DATE_KEYS = {key_of(header) for header in DATES}
_MONTH_FILLERS = {
    *("demand", "sales", "usage", "forecast", "qty", "quantity", "sold", "per", "in", "avg", "average"),
    *("units", "pcs", "pieces", "stuck"),
}
_MONTH_AS_DATE = re.compile(r"20\d\d[-/.](?P<after>\d\d?)(?:-\d\d(?: 00:00:00)?)?|(?P<before>\d\d?)[-/.]20\d\d")
_MONTH_AS_NUMBER = re.compile(r"(?:m|month|monat) ?(\d\d?)")
_MONTH_AS_WORD = re.compile(r"(?:\d{4} )?([a-z]+) ?(?:\d\d|\d{4})?")

_ONE_CONTAINER = "|".join(word for word in CONTAINERS if not word.endswith("s") or word == "cs")
_CONTENT = "|".join(
    ["units?|qty|quantity|count|items|pcs|pieces|eaches|each|ea|stuck|stk|menge", *MEASURES, *CONTAINERS]
)
_SIZE = re.compile(
    rf"(?:(?:{'|'.join(PREFIXES)}|outer|inner|master|std|standard|no of|number of) )*"
    rf"(?:(?P<content>{_CONTENT}) (?:per|pro|je|in|in a) (?P<outer>{_ONE_CONTAINER})"  # "units per case"
    rf"|(?P<named>{_ONE_CONTAINER})(?: pack)?(?: (?:size|qty|quantity|count|units|multiple))?)"  # "case size"
    r"(?: (?:units|pcs|each))?"
)


@dataclass(frozen=True)
class Match:
    """One of our columns that a header stands for, and the units of its cells.

    A lower `rank` is surer. `trouble` says why the units cannot be used, if they cannot.
    """

    name: str
    units: Units = field(default_factory=Units)
    rank: int = OWN
    trouble: str | None = None


@dataclass(frozen=True)
class Size:
    """The `container` whose size a column gives. `counted` is the container that it is counted in, if not in units."""

    container: str
    counted: str | None = None


@dataclass(frozen=True)
class Header:
    """All that a header says by itself, without its cells and its neighbours. `matching.match_header` makes it.

    | Attribute | Header | Value |
    |---|---|---|
    | `words`, `key` | Unit Cost ($) | "unit cost"; "unitcost" |
    | `label` | Sold (last 13 weeks) | The name "sold", and a period of 91 days |
    | `own_name` | Lead time days | "lead_time_days": the header is one of our own names |
    | `size` | Cases per pallet | The size of a pallet, counted in cases |
    | `month` | Demand Jan-25 | 1 |
    | `match` | MOQ (cases) | min_order, counted in cases |
    """

    text: str
    words: str
    key: str
    label: Label
    own_name: str | None
    size: Size | None
    month: int | None
    match: Match | None = None

    @property
    def name(self) -> str | None:
        """Our name for the column that the header matches, if it matches one."""
        return self.match.name if self.match else None

    @property
    def names_date(self) -> bool:
        return self.key in _DATE_KEYS


def take_apart(text: str) -> Header:
    """Return the record of a header, still without its match."""
    words = words_of(text)
    label = read_label(text)
    return Header(
        text=text,
        words=" ".join(words),
        key="".join(words),
        label=label,
        own_name=column_named(text),
        size=_size_named(words),
        month=_month_named(text, words, label),
    )


def _size_named(words: Sequence[str]) -> Size | None:
    """Find the container whose size a header gives, as "Units per case" does, and what it counts."""
    if "".join(words) == "verpackungseinheit":
        return Size("pack")
    parts = _SIZE.fullmatch(re.sub("per purchase (?:unit|uom)$", "per purchaseunit", " ".join(words)))
    if not parts:
        return None
    container = CONTAINERS[parts["outer"] or parts["named"]]
    return Size(container, counted=CONTAINERS.get(parts["content"] or ""))


def _month_named(text: str, words: Sequence[str], label: Label) -> int | None:
    """Find the month of a header such as "Jan", "Demand Jan-25", "2025-01" or "M1"."""
    dated = _MONTH_AS_DATE.fullmatch(text)
    if dated:
        return int(dated["after"] or dated["before"])
    if label.units.currency:
        return None
    rest = " ".join(word for word in words if word not in _MONTH_FILLERS)
    numbered = _MONTH_AS_NUMBER.fullmatch(rest)
    if numbered:
        return int(numbered[1])
    named = _MONTH_AS_WORD.fullmatch(rest)
    return MONTH_NUMBERS.get(named[1]) if named else None
