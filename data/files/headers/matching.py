"""What one header names: which of our columns, in which units, and how surely."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ....errors import InputError
from ...columns import KNOWN, STOCK, column_named
from ...spelling.quantities import misfit
from ...spelling.unit_words import CONTAINERS, HARMLESS, MEASURES, MONTHS, PIECE
from ...spelling.units import Label, Units, read_label
from ...text import as_text, key_of, words_of
from ..cells.grids import Row
from .synonyms import FURTHER, FURTHER_DEMAND, PERIODIC_DEMAND, PREFIXES, QUALIFIERS, SYNONYMS

OWN, LOOSE = 0, 1000
"""The ranks of our own name, and from which on a header is read on looser grounds than a listed synonym."""
RULES = ("min_order", "min_order_value", "max_order", "pack_size", "shelf_life_days", "price_breaks", "terms")

_MONTH = {word: number for number, words in enumerate(MONTHS, 1) for word in words.split()}
_MONTH_FILLERS = {"demand", "sales", "usage", "forecast", "qty", "quantity", "sold", "per", "in", "avg", "average"}
_MONTH_FILLERS |= {"units", "pcs", "pieces", "stuck"}
_USUAL_SIZES = {"packsize", "casepack", "casesize", "packquantity", "packqty", "unitspercase", "unitsperpack"}
_USUAL_SIZES |= {"verpackungseinheit"}
_BOX = "|".join(word for word in CONTAINERS if not word.endswith("s") or word == "cs")
_AMOUNT = "|".join(
    ["units?|qty|quantity|count|items|pcs|pieces|eaches|each|ea|stuck|stk|menge", *MEASURES, *CONTAINERS]
)
_SIZE = re.compile(
    rf"(?:(?:{'|'.join(PREFIXES)}|outer|inner|master|std|standard|no of|number of) )*"
    rf"(?:(?P<count>{_AMOUNT}) (?:per|pro|je|in|in a) (?P<outer>{_BOX})"
    rf"|(?P<named>{_BOX})(?: pack)?(?: (?:size|qty|quantity|count|units|multiple))?)(?: (?:units|pcs|each))?"
)


@dataclass(frozen=True)
class Match:
    """A lower `rank` is surer. `trouble` says why the units cannot be used, if they cannot."""

    name: str
    units: Units = field(default_factory=Units)
    rank: int = OWN
    trouble: str | None = None


def name_key(spelling: str) -> str:
    return read_label(spelling).key


def _spellings() -> dict[str, list[tuple[str, int]]]:
    found: dict[str, list[tuple[str, int]]] = {}
    for name, column in KNOWN.items():
        is_loose = column.group == "Helper" or name in ("description", "min_order_value")
        ranked = list(enumerate([name, *SYNONYMS.get(name, [])], LOOSE if is_loose else 1))
        for rank, spelling in [*ranked, *enumerate(FURTHER.get(name, []), LOOSE + 100)]:
            found.setdefault(name_key(spelling), []).append((name, rank))
    return found


NAMES = _spellings()
_PERIODIC = {name_key(word): LOOSE for word in FURTHER_DEMAND} | {name_key(word): 99 for word in PERIODIC_DEMAND}


def size_named(header: str) -> tuple[str, Units] | None:
    """The container whose size a header gives, as "Units per case" does, and what it counts."""
    if key_of(header) == "verpackungseinheit":
        return "pack", Units()
    if not (found := _SIZE.fullmatch(" ".join(words_of(header)))):
        return None
    counted = CONTAINERS.get(found["count"] or "")
    return CONTAINERS[found["outer"] or found["named"]], Units(counted=counted)


def units_for(header: str, name: str) -> Units:
    """What a header says about the numbers of the column `name`."""
    column = KNOWN[name]
    if column.kind in ("text", "choice"):
        return Units()
    if name == "pack_size" and (size := size_named(header)):
        return size[1]
    label = read_label(header, of_money=column.holds_money)
    units = label.units
    if column_named(header):  # our own names state their units, but for a sign such as $
        return Units(currency=units.currency, percent=name == "discount_percent")
    if not column.timed and not label.numbered and re.search(r"(?<!\d)20\d\d(?!\d)", header):
        units = replace(units, days=None)  # as in "Unit cost 2025"
    *known, last = label.name or [""]
    if name in RULES and column.numeric and label.key not in NAMES and last not in (*HARMLESS, *QUALIFIERS):
        strange = name in dict(NAMES.get("".join(known), []))  # as in "MOQ skids"
        units = replace(units, unknown=(*units.unknown, *[last] * strange))
    if name == "terms" and units.days == 1 and not units.working_days:
        units = replace(units, days=None)
    if name == "volume" and units.counted in MEASURES.values() and not units.per:
        units = replace(units, counted=None)  # the unit of the capacity
    return units


def trouble_with(header: str, units: Units, name: str) -> str | None:
    """Why a column cannot be read in these units."""
    column = KNOWN[name]
    if column.kind == "days" and read_label(header).numbered and units == units_for(header, name):
        return "its number is not understood"
    return misfit(units, column)


def _as_demand(label: Label) -> int | None:
    """The rank of a header that means demand only because it has a period."""
    units = label.units
    if units.percent or not (units.days or units.unknown):
        return None
    if label.key in ("", "sales"):
        return 99 if units.counted and units.days and not units.per else None
    return _PERIODIC.get(label.key) if units.days or label.key in ("sold", "qtysold", "quantitysold") else None


def _candidates(label: Label) -> list[tuple[str, int]]:
    units = label.units
    if (rank := _as_demand(label)) is not None:
        return [("demand", rank)]
    if label.key in ("cost", "kosten", "unitcost") and (units.counted or units.lot != 1):
        return [("unit_cost", 2)]
    if label.key == "cost" and label.average:
        return [("unit_cost", LOOSE)]
    if label.key == "price" and (units.counted or units.lot != 1):
        return []  # as unclear as "unit price"
    if label.key not in NAMES and 0 < len(bare := [word for word in label.name if word not in QUALIFIERS]) < len(
        label.name
    ):
        return [(name, LOOSE + 200) for name, _ in _candidates(replace(label, name=bare))]
    if label.key not in NAMES and label.name[1:] and label.name[0] in PREFIXES:
        rules = (*RULES, "lead_time_days", "currency", "discount_percent", "discount_days", "net_days")
        return [(name, LOOSE + 200) for name, _ in NAMES.get("".join(label.name[1:]), []) if name in rules]
    return NAMES.get(label.key, [])


def _fitted(header: str, name: str, rank: int) -> Match | None:
    label = read_label(header)
    if name == "holding_cost" and label.units.percent:
        name = "holding_rate"
    column, units = KNOWN[name], units_for(header, name)
    if name in STOCK and (units.currency or units.money or units.days or units.percent or units.unknown):
        return None
    if name == "min_order" and (units.currency or units.money):
        name, rank = "min_order_value", LOOSE
    if column.kind == "text":
        return Match(name, rank=rank) if replace(label.units, money=False, at_cost=False) == Units() else None
    if column.kind == "days" and not units.days and not units.unknown and not re.search("tage|frist", label.key):
        return None
    if name == "discount_percent" and units.days:
        return None
    if name == "discount_percent" and not units.percent:
        units = replace(units, percent="prozent" in label.key)
    in_money = column.counts == "units" and (units.currency or units.money)
    loose = not label.simple or in_money or units.unknown or name == "cost_of_money"
    return Match(name, units, rank + LOOSE * bool(loose and rank < LOOSE), trouble_with(header, units, name))


@functools.lru_cache(maxsize=4096)
def match(header: str) -> Match | None:
    """The one column of ours that a header names."""
    if size := size_named(header):
        if size[0] in ("pallet", "layer", "container"):  # few suppliers ask for whole ones
            return None
        usual = key_of(header) in _USUAL_SIZES
        return Match("pack_size", size[1], OWN if column_named(header) else 2 if usual else LOOSE)
    name = column_named(header)
    if name and not read_label(header).units.currency:
        return Match(name, units_for(header, name))
    if month_of(header):
        return None
    fitted = (_fitted(header, name, rank) for name, rank in _candidates(read_label(header)))
    return next(filter(None, fitted), None)


def month_of(header: str) -> int | None:
    """The month of a header such as "Jan", "Demand Jan-25", "2025-01" or "M1"."""
    if dated := re.fullmatch(r"20\d\d[-/.](\d\d?)(?:-\d\d(?: 00:00:00)?)?|(\d\d?)[-/.]20\d\d", header):
        return int(dated[1] or dated[2])
    if read_label(header).units.currency:
        return None
    text = " ".join(word for word in words_of(header) if word not in _MONTH_FILLERS)
    if numbered := re.fullmatch(r"(?:m|month|monat) ?(\d\d?)", text):
        return int(numbered[1])
    named = re.fullmatch(r"(?:\d{4} )?([a-z]+) ?(?:\d\d|\d{4})?", text)
    return _MONTH.get(named[1]) if named else None


def count_known(row: Row, named: Sequence[str] = ()) -> int:
    """How many cells of a row look like headers of an item table. A few months among them may well be codes."""
    texts = {text for cell in row[:500] if (text := as_text(cell))}
    keys = {key_of(header) for header in named}
    worded = {text for text in texts if not re.fullmatch(r"[\W\d]*", text)}
    known = {text for text in worded if (found := match(text)) and not found.trouble and not _is_amount(text)}
    known |= {text for text in texts if key_of(text) in keys}
    months = sum(bool(month_of(text)) for text in texts - known)
    return len(known) + months * (months >= 6)


def _is_amount(text: str) -> bool:
    """A cell such as "50 units per week", which would do as a header but for its number."""
    return text[0].isdigit() and not read_label(text).name and read_label(text).units.counted == PIECE


def find_header(wanted: str, headers: Sequence[str]) -> int | None:
    """The position of a header that the user names, in its spelling or failing that in any."""
    for same in (str.strip, key_of):
        if found := [i for i, header in enumerate(headers) if same(header) == same(wanted) != ""]:
            if len(found) > 1:
                raise InputError(f"{len(found)} columns are headed '{wanted}'; rename or remove all but one")
            return found[0]
    return None
