"""Which of a table's columns is which of ours. What could mean two things is reported, never guessed."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import InputError
from .catalogue import Notice
from .cells import PERIOD_WORDS, Units, as_text
from .grids import Row
from .item import COLUMNS, Column
from .numbers import CURRENCY_CODES
from .synonyms import COMPOUNDS, MONTHS, PERIODIC_DEMAND, SYNONYMS, UNCLEAR

KNOWN = COLUMNS | {"supplier": Column("Name", "text", "Joins the table of suppliers")}
_PERCENT = {"percent", "pct", "percentage", "prozent"}
_FILLERS = {"per", "pro", "in", "avg", "average", "units", "pcs", "pieces", "stuck", "m3", "dollars", "euro", "euros"}
_FILLERS |= {code.lower() for code in CURRENCY_CODES}
_FACTORS = {"000": 1e3, "000s": 1e3, "1000s": 1e3, "thousands": 1e3, "millions": 1e6, "cents": 0.01, "pence": 0.01}
_MONTH = {word: number for number, words in enumerate(MONTHS, 1) for word in words.split()}
_MONTH_FILLERS = {"demand", "sales", "usage", "forecast", "qty", "quantity", "sold", *_FILLERS}


def words_of(header: str) -> list[str]:
    """A header without letter case, accents and punctuation."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{2})", " ", unicodedata.normalize("NFKD", header[:200])).lower()
    text = "".join(c for c in text if not unicodedata.combining(c))
    text = re.sub(r"\bp\.a\b", " pa ", text).replace("%", " percent ").replace("/", " per ")
    return " ".join(COMPOUNDS.get(word, word) for word in re.findall(r"[^\W_]+", text)).split()


def key_of(header: str) -> str:
    return "".join(words_of(header))


def _split_units(header: str) -> tuple[str, Units]:
    """A header's name, and what its other words say about the numbers."""
    words = re.sub(r"\b(cost|price)s\b", r"\1", " ".join(words_of(header)))
    words = re.sub(r"(?<!^cost)(?<!^price) per (?:unit|item|piece)\b", "", words)
    found = words.split()
    periods = {PERIOD_WORDS[word] for word in found if word in PERIOD_WORDS}
    factor = next((_FACTORS[word] for word in found if word in _FACTORS), 1.0)
    # "per 100 units" and "last 3 months" keep their number, so that they match nothing.
    name = [w for w in found if not (w in PERIOD_WORDS or w in _PERCENT or w in _FILLERS or w in _FACTORS)]
    units = Units(bool(_PERCENT & set(found)), periods.pop() if len(periods) == 1 else None, factor)
    return "".join(name + sorted(periods)), units


_EXACT = {key_of(name): name for name in KNOWN}
_NAMES = {
    _split_units(spelling)[0]: (name, rank)
    for name in KNOWN
    for rank, spelling in enumerate([name, *SYNONYMS.get(name, [])], 1)
}
_UNCLEAR = {key_of(word): names for word, names in UNCLEAR.items()}
_PERIODIC = {key_of(word) for word in PERIODIC_DEMAND}


def fitting(units: Units, column: Column) -> Units:
    """The part of a header's units that applies to a column."""
    return Units(
        units.percent and column.kind in ("rate", "share", "spoilage"),
        units.period if column.kind in ("flow", "rate", "days", "spoilage") else None,
        units.factor if column.numeric else 1.0,
    )


@dataclass(frozen=True)
class Match:
    """`rank` is 0 for our own name, 1 for it with units, and higher for synonyms."""

    name: str
    units: Units = field(default_factory=Units)
    rank: int = 0


def match(header: str) -> Match | None:
    """The one column of ours that a header names."""
    if name := _EXACT.get(key_of(header)):
        return Match(name)
    key, units = _split_units(header)
    in_money = re.search(r"[$€£¥₹]", header) or {word.upper() for word in words_of(header)} & set(CURRENCY_CODES)
    if units.period and key in _PERIODIC and not units.percent:
        counted = key or {"units", "pcs"} & set(words_of(header))
        return Match("demand", units, 99) if counted and not in_money else None
    if key == "sales" and units.period and "units" in words_of(header):
        return Match("demand", units, 99)
    if key not in _NAMES:
        return None
    name, rank = _NAMES[key]
    name = "holding_rate" if name == "holding_cost" and units.percent else name
    column = KNOWN[name]
    if column.kind == "days" and not units.period:
        return None
    if in_money and name in ("demand", "max_demand", "min_order", "max_order", "credit_min_order", "holding_rate"):
        return None
    if name == "terms" and units.period == "day":
        units = Units()
    return Match(name, units, rank) if fitting(units, column) == units else None


def month_of(header: str) -> int | None:
    """The month of a header such as "Jan", "Demand Jan-25", "2025-01" or "M1"."""
    if dated := re.fullmatch(r"20\d\d[-/.](\d\d?)(?:-\d\d(?: 00:00:00)?)?|(\d\d?)[-/.]20\d\d", header):
        return int(dated[1] or dated[2])
    text = " ".join(word for word in words_of(header) if word not in _MONTH_FILLERS)
    if numbered := re.fullmatch(r"(?:m|month|monat) ?(\d\d?)", text):
        return int(numbered[1])
    named = re.fullmatch(r"(?:\d{4} )?([a-z]+) ?(?:\d\d|\d{4})?", text)
    return _MONTH.get(named[1]) if named else None


def count_known(row: Row, named: Sequence[str] = ()) -> int:
    """How many cells of a row look like headers of an item table."""
    texts = [as_text(cell) for cell in row[:500]]
    keys = {key_of(header) for header in named}
    return len({text for text in texts if text and (match(text) or month_of(text) or key_of(text) in keys)})


def suggest(word: str, choices: Sequence[str], cutoff: float = 0.6) -> str:
    """The end of a message that offers the nearest choice, if one is near."""
    keys = {key_of(choice): choice for choice in choices}
    near = difflib.get_close_matches(key_of(word), keys, 1, cutoff)
    return f"; did you mean '{keys[near[0]]}'?" if near else ""


def our_column(name: str, option: str) -> str:
    """The column that an option names."""
    if key_of(name) not in _EXACT:
        raise InputError(f"{option}: '{name}' is not an input column{suggest(name, list(KNOWN))}")
    return _EXACT[key_of(name)]


def find_header(wanted: str, headers: Sequence[str]) -> int | None:
    """The position of a header that the user names, in its spelling or failing that in any."""
    for same in (str.strip, key_of):
        if found := [i for i, header in enumerate(headers) if same(header) == same(wanted) != ""]:
            if len(found) > 1:
                raise InputError(f"{len(found)} columns are headed '{wanted}'; rename or remove all but one")
            return found[0]
    return None


def option_for(name: str, header: str) -> str:
    return f"--column {name}=" + (header if re.fullmatch(r"[\w.-]+", header) else f'"{header}"')


@dataclass
class Layout:
    """Where our columns stand in a table. `doubts` names the headers that might hold a column that was not found."""

    places: dict[str, int] = field(default_factory=dict)
    units: dict[str, Units] = field(default_factory=dict)
    months: list[int] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def _doubt(header: str, layout: Layout) -> None:
    key = _split_units(header)[0]
    if key in _UNCLEAR:
        names, why = _UNCLEAR[key], "it could mean more than one thing"
    elif key in _NAMES:
        names, why = (_NAMES[key][0],), "its unit is not clear"
        why += " (days?)" * (KNOWN[names[0]].kind == "days")
    else:
        near = difflib.get_close_matches(key_of(header), _EXACT, 1, 0.8) or difflib.get_close_matches(
            key, _NAMES, 1, 0.88
        )
        near = near or [start for start in _EXACT if len(start) > 5 and key_of(header).startswith(start)]
        names = tuple(_EXACT.get(each) or _NAMES[each][0] for each in near[:1])
        why = f"did you mean '{names[0]}'?" if names else ""
    if open_names := [name for name in names if name not in layout.places and KNOWN[name].group != "Name"]:
        layout.doubts = dict.fromkeys(open_names, header) | layout.doubts
        options = " or ".join(option_for(name, header) for name in open_names)
        layout.notices.append(
            Notice(f"column '{header}' is not read: {why}{'.' * (why[-1] != '?')} To use it, add {options}")
        )


def lay_out(headers: Sequence[str], named: Mapping[str, str]) -> Layout:
    """Find our columns among `headers`. `named` is what the user says, from our name to the header."""
    layout = Layout()
    for given, header in named.items():
        name = our_column(given, "--column")
        if (place := find_header(header, headers)) is None:
            listed = ", ".join(f"'{each}'" for each in headers[:40])
            raise InputError(
                f"--column {given}: no column is headed '{header}'{suggest(header, headers) or f'; there are {listed}'}"
            )
        own = _EXACT.get(key_of(header)) is not None
        layout.places[name] = place
        layout.units[name] = Units() if own else fitting(_split_units(header)[1], KNOWN[name])
    free = [i for i in range(len(headers)) if i not in layout.places.values()]
    matches = {i: found for i in free if (found := match(headers[i]))}
    ranks: dict[str, int] = dict.fromkeys(layout.places, -1)
    for i, found in sorted(matches.items(), key=lambda pair: pair[1].rank):
        if found.name not in layout.places:
            layout.places[found.name], layout.units[found.name], ranks[found.name] = i, found.units, found.rank
        elif KNOWN[found.name].kind != "text" and ranks[found.name] >= 0:
            both = f"'{headers[layout.places[found.name]]}' and '{headers[i]}'"
            if ranks[found.name] > 0 or found.rank == 0:
                mend = (
                    "remove one"
                    if len(set(headers)) < len(headers)
                    else f"choose with {option_for(found.name, headers[i])}"
                )
                raise InputError(f"the columns {both} could both be {found.name}; {mend}")
            layout.notices.append(Notice(f"the columns {both} could both be {found.name}; the first is read"))
    months = {i: month for i in free if i not in matches and (month := month_of(headers[i]))}
    if "demand" not in layout.places and sorted(months.values()) == list(range(1, 13)):
        layout.months = list(months)
    elif "demand" not in layout.places and len(months) > 1:
        layout.notices.append(
            Notice(f"{len(months)} columns look like months; only twelve different ones make a year's demand")
        )
    for i in free:
        if i not in matches and i not in months:
            _doubt(headers[i], layout)
    return layout
